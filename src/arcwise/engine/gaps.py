"""The holes of a domain that is too wide for a bitset."""

from __future__ import annotations

from bisect import bisect_left, bisect_right
from typing import final

from mypy_extensions import i64


@final
class Gaps:
    """Disjoint intervals of missing indexes, in order. Memory follows their number, not width."""

    def __init__(self) -> None:
        self._starts: list[int] = []
        self._ends: list[int] = []

    def add(self, start: i64, end: i64) -> None:
        at = bisect_left(self._starts, start)
        self._starts.insert(at, start)
        self._ends.insert(at, end)

    def discard(self, start: i64) -> None:
        at = bisect_left(self._starts, start)
        del self._starts[at]
        del self._ends[at]

    def skip_up(self, index: i64) -> i64:
        """The first index from this one that is in no gap."""
        at = bisect_left(self._ends, index)
        while at < len(self._starts) and self._starts[at] <= index:
            index = self._ends[at] + 1
            at += 1
        return index

    def skip_down(self, index: i64) -> i64:
        at = bisect_right(self._starts, index) - 1
        while at >= 0 and self._ends[at] >= index:
            index = self._starts[at] - 1
            at -= 1
        return index

    def end_of_run(self, index: i64, last: i64) -> i64:
        """Where the run of present indexes that holds `index` stops, at `last` at the latest."""
        at = bisect_right(self._starts, index)
        return min(last, i64(self._starts[at] - 1)) if at < len(self._starts) else last

    def missing(self, first: i64, last: i64) -> i64:
        """How many indexes are missing between two that are present."""
        total: i64 = 0
        for at in range(bisect_left(self._starts, first), bisect_right(self._starts, last)):
            total += self._ends[at] - self._starts[at] + 1
        return total
