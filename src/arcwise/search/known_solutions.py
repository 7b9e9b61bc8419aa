"""Remembering solutions, so that no value is searched for twice."""

from __future__ import annotations

from typing import Final, final

from librt.vecs import append, vec
from mypy_extensions import i64

from arcwise.base.bits import bit, filled, lowest_bit, zeros
from arcwise.engine.facts import EQUAL, Facts
from arcwise.engine.store import Store
from arcwise.engine.variable import Var
from arcwise.search.values import ValueOrder

#: Past this, or past `most_kept` of them, a new solution takes the place of the oldest.
_MOST_WORDS: Final = 1 << 20


@final
class KnownSolutions(ValueOrder):
    """The solutions found so far, and a value order that prefers what none of them has shown.

    A solution is kept as a row of words: a bit for each value of a listed variable, and a whole
    word for the value of a wide one. Only listed variables count as shown or not.
    """

    def __init__(self, store: Store, variables: list[Var], most_kept: i64) -> None:
        super().__init__(store)
        self._store = store
        self._vars = vec[Var](variables)
        #: By a variable's number, its first bit in a row, or -1.
        self._starts = filled(len(store.variables), -1)
        bits: i64 = 0
        for x in variables:
            length = x.capacity if x.listed else i64(64)
            if (bits & 63) + length > 64:
                bits = (bits + 63) & ~63
            self._starts[x.index] = bits
            bits += length
        self._width = (bits >> 6) + 1
        self._seen = zeros(self._width)
        self._rows = vec[i64]()
        self._room: i64 = max(1, min(most_kept, _MOST_WORDS // self._width))
        self._found: i64 = 0

    def choose(self, x: Var) -> i64:
        index = self.first_unseen(x)
        if index >= 0:
            return x.value_at(index)
        return x.hi if self.descending[x.index] else x.lo

    def first_unseen(self, x: Var) -> i64:
        """The index of a present value that has not been shown, or -1."""
        start = self._starts[x.index]
        if start < 0 or not x.listed:
            return -1
        for w in range(x.first >> 6, (x.last >> 6) + 1):
            word = x.words[w] & ~(self._seen[(start >> 6) + w] >> (start & 63))
            if word:
                return (w << 6) + lowest_bit(word)
        return -1

    def see_solution(self) -> None:
        """Keep the solution that is in the store."""
        row = (self._found % self._room) * self._width
        self._found += 1
        for w in range(self._width):
            if row + w == len(self._rows):
                self._rows = append(self._rows, 0)
            self._rows[row + w] = 0
        for x in self._vars:
            start = self._starts[x.index]
            if x.listed:
                self._rows[row + ((start + x.first) >> 6)] |= bit((start + x.first) & 63)
            else:
                self._rows[row + (start >> 6)] = x.lo
        self._see(row)

    def has_solution(self, given: Facts) -> bool:
        """Whether a kept solution agrees with some `EQUAL` and `NOT_EQUAL` facts."""
        return self._next_agreeing(given, 0) >= 0

    def recall(self, given: Facts) -> bool:
        """Count as shown only the values of the kept solutions that agree. False if none does."""
        self.forget_shown()
        first = row = self._next_agreeing(given, 0)
        while row >= 0:
            self._see(row)
            row = self._next_agreeing(given, row + self._width)
        return first >= 0

    def forget_shown(self) -> None:
        self._seen = zeros(self._width)

    def _see(self, row: i64) -> None:
        for w in range(self._width):
            self._seen[w] |= self._rows[row + w]

    def _next_agreeing(self, given: Facts, row: i64) -> i64:
        while row < len(self._rows):
            if self._agrees(given, row):
                return row
            row += self._width
        return -1

    def _agrees(self, given: Facts, row: i64) -> bool:
        for i in range(given.count):
            x, value = self._store.variables[given.vars[i]], given.values[i]
            start = self._starts[x.index]
            if start < 0:
                continue
            if x.listed:
                at = start + x.initial_index(value)
                has_it = at >= start and (self._rows[row + (at >> 6)] >> (at & 63)) & 1 != 0
            else:
                has_it = self._rows[row + (start >> 6)] == value
            if has_it != (given.kinds[i] == EQUAL):
                return False
        return True
