"""The combinations of values that no solution has shown yet."""

from __future__ import annotations

from math import comb
from typing import final

from librt.vecs import vec
from mypy_extensions import i64

from arcwise.base.bits import bit, filled, lowest_bit, without_lowest, words_for, zeros
from arcwise.engine.store import Store


def bytes_for(values: int, strength: int) -> int:
    return 8 * comb(values, strength - 1) * (2 + values // 64)


@final
class Uncovered:
    """Sets of `strength` values, which are numbered from 0. Each set of one value less has a row,
    with a bit for each value that completes it, so a set is in `strength` rows.

    Rows are in colexicographic order.
    """

    def __init__(self, store: Store, values: i64, strength: i64) -> None:
        self._store = store
        self._values = values
        self._length = strength - 1
        self.width = words_for(values)
        self._binomials = vec[i64](
            [min(comb(v, k + 1), 1 << 62) for k in range(strength) for v in range(values + 1)]
        )
        #: The bits of each row, and of each value in all rows.
        self.in_row = zeros(comb(values, strength - 1))
        self.of_value = zeros(values)
        self.words = zeros(len(self.in_row) * self.width)

    def row_of(self, increasing: list[int]) -> i64:
        row: i64 = 0
        for k in range(len(increasing)):
            row += self._binomial(increasing[k], k)
        return row

    def values_of(self, row: i64) -> list[int]:
        found: list[int] = []
        v = self._values
        for k in range(self._length - 1, -1, -1):
            while self._binomial(v, k) > row:
                v -= 1
            row -= self._binomial(v, k)
            found.append(v)
        return found[::-1]

    def _binomial(self, v: i64, k: i64) -> i64:
        return self._binomials[k * (self._values + 1) + v]

    def has(self, row: i64, v: i64) -> bool:
        return (self.words[row * self.width + (v >> 6)] >> (v & 63)) & 1 != 0

    def add(self, row: i64, v: i64) -> None:
        self.words[row * self.width + (v >> 6)] |= bit(v & 63)
        self.in_row[row] += 1
        self.of_value[v] += 1

    def add_everything(self) -> None:
        """The numbers of bits mean nothing afterwards."""
        self.words = filled(len(self.words), -1)

    def remove(self, values: list[int]) -> None:
        for v in values:
            row = self.row_of(sorted([other for other in values if other != v]))
            self._clear(row, v >> 6, bit(v & 63))

    def fullest_row(self) -> i64:
        """-1 if all are empty."""
        best: i64 = -1
        most: i64 = 0
        for row in range(len(self.in_row)):
            if self.in_row[row] > most:
                best, most = row, self.in_row[row]
        self._store.spend(len(self.in_row) >> 4)
        return best

    def cover(self, solution: vec[i64]) -> bool:
        """Remove all sets of some increasing values, and say if there were any."""
        mask = zeros(self.width)
        for v in solution:
            mask[v >> 6] |= bit(v & 63)
        return self._cover(solution, mask, len(solution), self._length, 0)

    def _cover(self, solution: vec[i64], mask: vec[i64], end: i64, left: i64, row: i64) -> bool:
        is_new = False
        if left == 0:
            for w in range(self.width):
                if self.words[row * self.width + w] & mask[w]:
                    self._clear(row, w, mask[w])
                    is_new = True
            return is_new
        self._store.spend(1 + (end * self.width >> 4))
        for at in range(left - 1, end):
            if self._cover(
                solution, mask, at, left - 1, row + self._binomial(solution[at], left - 1)
            ):
                is_new = True
        return is_new

    def _clear(self, row: i64, w: i64, bits: i64) -> None:
        bits &= self.words[row * self.width + w]
        self.words[row * self.width + w] ^= bits
        while bits:
            self.of_value[(w << 6) + lowest_bit(bits)] -= 1
            self.in_row[row] -= 1
            bits = without_lowest(bits)

    def credit(self, gains: vec[i64], taken: vec[i64], count: i64, place: i64) -> None:
        """Add to each value's gain the sets that it completes with the one at `place` among the
        first `count` values, which increase, and with any others of those.
        """
        if self._length:
            self._credit(gains, taken, count, place, self._length, 0)

    def _credit(
        self, gains: vec[i64], taken: vec[i64], end: i64, place: i64, left: i64, row: i64
    ) -> None:
        """`left` more are to be picked before `end`. Unless `place` is -1, it has to be one."""
        if left == 0:
            for w in range(self.width if self.in_row[row] else i64(0)):
                bits = self.words[row * self.width + w]
                while bits:
                    gains[(w << 6) + lowest_bit(bits)] += 1
                    bits = without_lowest(bits)
            self._store.spend(1 + (self.in_row[row] >> 4))
            return
        for at in range(max(left - 1, place), place + 1 if left == 1 and place >= 0 else end):
            below = row + self._binomial(taken[at], left - 1)
            self._credit(gains, taken, at, i64(-1) if at == place else place, left - 1, below)
