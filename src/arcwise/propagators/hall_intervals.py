"""All-different over views of distinct variables: bounds consistency."""

from __future__ import annotations

from typing import final

from librt.vecs import vec
from mypy_extensions import i64

from arcwise.base.bits import zeros
from arcwise.engine.propagator import BOUNDS, Propagator
from arcwise.engine.reason import Reason
from arcwise.engine.store import Store
from arcwise.engine.view import View
from arcwise.propagators.ranking import Ranking
from arcwise.propagators.reason_stack import ReasonStack
from arcwise.propagators.view_facts import at_least, at_most, hi_then, lo_then


@final
class HallIntervals(Propagator):
    """Raises each lower bound out of the intervals that other terms fill, in O(n log n).

    The algorithm of Lopez-Ortiz, Quimper, Tromp and van Beek (2003). For the upper bounds, post
    another on the negated terms.
    """

    def __init__(self, store: Store, terms: list[View], priority: i64) -> None:
        super().__init__([term.var for term in terms], priority, False)
        count: i64 = len(terms)
        self._terms = vec[View](terms)
        self._reasons = ReasonStack()
        self._reasons.attach(store)
        # A term spans from its start to just before its end. Those points cut the line into
        # stretches, and stretch r ends at `_points[r]`.
        self._starts, self._ends = Ranking(count), Ranking(count)
        self._start_rank, self._end_rank = zeros(count), zeros(count)
        self._points = zeros(2 * count + 2)
        self._room = zeros(2 * count + 2)
        # Two forests. A link up leads past what is full, or in a Hall interval; the link down
        # from a root says where that run begins.
        self._full = zeros(2 * count + 2)
        self._hall = zeros(2 * count + 2)
        self._crowded_lo: i64 = 0
        self._crowded_hi: i64 = 0

    def attach(self, store: Store) -> None:
        for term in self._terms:
            term.watch(store, BOUNDS, self)

    def propagate(self, store: Store) -> bool:
        points, room, full, hall = self._points, self._room, self._full, self._hall
        store.spend(2 * len(self._terms))
        for r in range(1, self._rank_points() + 1):
            full[r], hall[r], room[r] = r - 1, r - 1, points[r] - points[r - 1]
        for i in self._ends.order:
            start, end = self._start_rank[i], self._end_rank[i]
            stretch = _root(full, start + 1)
            run_start = full[stretch]
            room[stretch] -= 1
            if room[stretch] == 0:
                full[stretch] = stretch + 1
                stretch = _root(full, stretch + 1)
                full[stretch] = run_start
            _relink(full, start + 1, stretch, stretch)
            spare = room[stretch] - (points[stretch] - points[end])
            if spare < 0:
                self._crowded_lo, self._crowded_hi = points[run_start], points[end] - 1
                return False
            if hall[start] > start:
                past = _root(hall, start)
                _relink(hall, start, past, past)
                if not self._raise(store, i, points[hall[past] + 1], points[past] - 1):
                    return False
            if spare == 0:
                _relink(hall, hall[end], run_start - 1, end)
                hall[end] = run_start - 1
        return True

    def _rank_points(self) -> i64:
        """Fill `_points`, with one more at each side, and return the rank of the last."""
        starts, ends, points = self._starts, self._ends, self._points
        count: i64 = len(self._terms)
        for i in range(count):
            starts.keys[i], ends.keys[i] = self._terms[i].lo(), self._terms[i].hi() + 1
        starts.sort(count)
        ends.sort(count)
        points[0] = starts.keys[starts.order[0]] - 2
        rank: i64 = 0
        started: i64 = 0
        for ending in ends.order:
            while started < count and starts.keys[starts.order[started]] <= ends.keys[ending]:
                starting = starts.order[started]
                rank = _place(points, rank, starts.keys[starting])
                self._start_rank[starting] = rank
                started += 1
            rank = _place(points, rank, ends.keys[ending])
            self._end_rank[ending] = rank
        points[rank + 1] = points[rank] + 2
        return rank + 1

    def _raise(self, store: Store, i: i64, lo: i64, hi: i64) -> bool:
        at = self._reasons.reserve(store, 3)
        notes = self._reasons.values
        notes[at], notes[at + 1], notes[at + 2] = i, lo, hi
        return self._terms[i].set_lo(store, hi + 1, at)

    def explain(self, reason: Reason) -> None:
        notes, at = self._reasons.values, reason.payload
        at_least(reason, self._terms[notes[at]], notes[at + 1])
        self._explain_filling(reason, notes[at + 1], notes[at + 2], notes[at])

    def explain_failure(self, reason: Reason) -> None:
        self._explain_filling(reason, self._crowded_lo, self._crowded_hi, -1)

    def _explain_filling(self, reason: Reason, lo: i64, hi: i64, skipped: i64) -> None:
        for i in range(len(self._terms)):
            term = self._terms[i]
            if i != skipped and lo <= lo_then(reason, term) and hi_then(reason, term) <= hi:
                at_least(reason, term, lo)
                at_most(reason, term, hi)


def _place(points: vec[i64], rank: i64, point: i64) -> i64:
    if point == points[rank]:
        return rank
    points[rank + 1] = point
    return rank + 1


def _root(links: vec[i64], node: i64) -> i64:
    while links[node] > node:
        node = links[node]
    return node


def _relink(links: vec[i64], node: i64, end: i64, target: i64) -> None:
    while node != end:
        following = links[node]
        links[node] = target
        node = following
