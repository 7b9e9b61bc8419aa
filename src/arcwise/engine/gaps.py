"""The holes of a domain that is too wide for a bitset."""

from __future__ import annotations

from typing import final

from librt.vecs import append, vec
from mypy_extensions import i64


@final
class Gaps:
    """Disjoint intervals of missing indexes, in order. Memory follows their number, not width.

    They are kept in a gap buffer, so a sweep in either direction costs O(1) moves for each change.
    """

    def __init__(self) -> None:
        self._starts = vec[i64]()
        self._ends = vec[i64]()
        self._count: i64 = 0
        #: The unused slots, which come after so many intervals.
        self._cursor: i64 = 0
        self._unused: i64 = 0

    def add(self, start: i64, end: i64) -> i64:
        """Returns how many intervals had to move."""
        if not self._unused:
            self._cursor, self._unused = self._count, self._count + 1
            for slot in range(self._unused):
                self._starts, self._ends = append(self._starts, slot), append(self._ends, slot)
        at = self._place(start)
        moved = self._move_cursor(at)
        self._starts[at], self._ends[at] = start, end
        self._resize(1)
        return moved

    def discard(self, start: i64) -> None:
        self._move_cursor(self._place(start) + 1)
        self._resize(-1)

    def _resize(self, change: i64) -> None:
        self._count += change
        self._cursor += change
        self._unused -= change

    def _move_cursor(self, to: i64) -> i64:
        starts, ends, unused, cursor = self._starts, self._ends, self._unused, self._cursor
        for at in range(cursor - 1, to - 1, -1):
            starts[at + unused], ends[at + unused] = starts[at], ends[at]
        for at in range(cursor, to):
            starts[at], ends[at] = starts[at + unused], ends[at + unused]
        self._cursor = to
        return max(to - cursor, cursor - to)

    def _start(self, at: i64) -> i64:
        return self._starts[at if at < self._cursor else at + self._unused]

    def _end(self, at: i64) -> i64:
        return self._ends[at if at < self._cursor else at + self._unused]

    def _place(self, index: i64) -> i64:
        """The first gap that ends at an index or after it."""
        low: i64 = 0
        high = self._count
        while low < high:
            middle = (low + high) >> 1
            if self._end(middle) < index:
                low = middle + 1
            else:
                high = middle
        return low

    def skip_up(self, index: i64) -> i64:
        """The first index from this one that is in no gap."""
        at = self._place(index)
        while at < self._count and self._start(at) <= index:
            index = self._end(at) + 1
            at += 1
        return index

    def skip_down(self, index: i64) -> i64:
        at = self._place(index)
        while 0 <= at < self._count and self._start(at) <= index <= self._end(at):
            index = self._start(at) - 1
            at -= 1
        return index

    def end_of_run(self, index: i64, last: i64) -> i64:
        """Where the run of present indexes that holds `index` stops, at `last` at the latest."""
        at = self._place(index)
        return min(last, self._start(at) - 1) if at < self._count else last

    def missing(self, first: i64, last: i64) -> i64:
        """How many indexes are missing between two that are present."""
        total: i64 = 0
        for at in range(self._place(first), self._place(last)):
            total += self._end(at) - self._start(at) + 1
        return total
