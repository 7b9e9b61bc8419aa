"""The not-first and not-last rules, for tasks that may not overlap."""

from __future__ import annotations

from typing import final

from mypy_extensions import i64

from arcwise.base.bits import zeros
from arcwise.engine.propagator import BOUNDS, LOWER
from arcwise.engine.reason import Reason
from arcwise.engine.store import Store
from arcwise.engine.variable import Var
from arcwise.propagators.energy_tree import MINUS_INFINITY
from arcwise.propagators.no_overlap import NoOverlap
from arcwise.propagators.ranking import Ranking


@final
class NotLast(NoOverlap):
    """The not-last rule (Baptiste and Le Pape 1996), on least lengths; O(n²) a run.

    A task that cannot wait for all of a set ends before the last of those starts. If `mirrored`,
    time runs backwards, which gives the not-first rule.
    """

    def __init__(self, starts: list[Var], lengths: list[Var], mirrored: bool) -> None:
        super().__init__(starts, lengths)
        self._mirrored = mirrored
        self._earliest = Ranking(len(starts))
        self._latest = zeros(len(starts))
        self._least_lengths = zeros(len(starts))

    def attach(self, store: Store) -> None:
        self._reasons.attach(store)
        for task in range(len(self._starts)):
            store.watch(self._starts[task], BOUNDS, self)
            store.watch(self._lengths[task], LOWER, self)

    def propagate(self, store: Store) -> bool:
        n, earliest, latest = len(self._starts), self._earliest.keys, self._latest
        for task in range(n):
            start, length = self._starts[task], self._lengths[task].lo
            earliest[task] = -start.hi - length if self._mirrored else start.lo
            latest[task] = -start.lo - length if self._mirrored else start.hi
            self._least_lengths[task] = length
        self._earliest.sort(n)
        store.spend(n * n >> 3)
        for task in range(n):
            is_open = self._least_lengths[task] > 0 and earliest[task] < latest[task]
            if is_open and not self._filter(store, task):
                return False
        return True

    def _filter(self, store: Store, task: i64) -> bool:
        """Of the tasks that must start before it may end, take those after the last idle time."""
        earliest, latest, lengths = self._earliest.keys, self._latest, self._least_lengths
        begin = end = last_start = i64(MINUS_INFINITY)
        for other in self._earliest.order:
            if latest[other] < latest[task] + lengths[task] and lengths[other] and other != task:
                if earliest[other] > end:
                    begin, end, last_start = earliest[other], earliest[other], MINUS_INFINITY
                end += lengths[other]
                last_start = max(last_start, latest[other])
        if end <= latest[task]:
            return True
        note = self._reasons.push(store, task, begin, end, last_start)
        if self._mirrored:
            return store.set_lo(self._starts[task], -last_start, note)
        return store.set_hi(self._starts[task], last_start - lengths[task], note)

    def explain(self, reason: Reason) -> None:
        notes, at = self._reasons.values, reason.payload
        task, begin, end, last_start = notes[at], notes[at + 1], notes[at + 2], notes[at + 3]
        for other in range(len(self._starts)):
            start, length = self._starts[other], reason.lo(self._lengths[other])
            lo, hi = begin, end - 1 if other == task else last_start
            if self._mirrored:
                lo, hi = -hi - length, -lo - length
            if other == task and self._mirrored:
                reason.at_least(start, lo)
            elif other == task:
                reason.at_most(start, hi)
            elif length and reason.lo(start) >= lo and reason.hi(start) <= hi:
                reason.at_least(start, lo)
                reason.at_most(start, hi)
            else:
                continue
            reason.at_least(self._lengths[other], length)
