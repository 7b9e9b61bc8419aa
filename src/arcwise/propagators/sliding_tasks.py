"""Sliding the starts in a support of `no_overlap` or `cumulative`."""

from __future__ import annotations

from typing import final

from librt.vecs import vec
from mypy_extensions import i64

from arcwise.base.bits import zeros
from arcwise.engine.store import Store
from arcwise.engine.variable import ABSENT, Var
from arcwise.propagators.program import Program
from arcwise.propagators.ranking import Ranking
from arcwise.propagators.residues import Residues
from arcwise.propagators.sliding import Slider


class _TaskSlider(Slider):
    """Covers every start at which a task fits among the others: O(n^2) for all tasks.

    `operands` compute the rule's operands, the starts first. For each start, `places` has its
    place in the scope if it is a variable that the rule has nowhere else, and otherwise -1.
    """

    def __init__(self, operands: list[Program], places: list[int]) -> None:
        super().__init__()
        self._operands = operands
        self._places = vec[i64]([i64(place) for place in places])
        self._values = zeros(len(operands))

    def slide(
        self, store: Store, scope: list[Var], point: vec[i64], residues: Residues, worth: i64
    ) -> None:
        for i, operand in enumerate(self._operands):
            operand.evaluate(point)
            self._values[i] = operand.result
        self._prepare()
        for start in range(len(self._places)):
            place = self._places[start]
            if place >= 0:
                x = scope[place]
                if residues.covers[place].next_open(x, x.lo) != ABSENT:
                    residues.add_slide(place, self._cover_gaps(start, x.lo, residues), x.hi)
                    store.spend(len(self._places) >> 1)

    def _prepare(self) -> None:
        raise NotImplementedError

    def _cover_gaps(self, start: i64, free_from: i64, residues: Residues) -> i64:
        """Cover the gaps between the obstacles, and give the first value after the last one."""
        raise NotImplementedError


@final
class BoxSlider(_TaskSlider):
    """Slides the tasks or boxes of `no_overlap`, one axis at a time."""

    def __init__(
        self, operands: list[Program], places: list[int], dimensions: i64, zero_ignored: bool
    ) -> None:
        super().__init__(operands, places)
        self._dimensions = dimensions
        self._zero_ignored = zero_ignored
        self._by_start = Ranking(len(places))

    def _prepare(self) -> None:
        for start in range(len(self._places)):
            self._by_start.keys[start] = self._values[start]
        self._by_start.sort(len(self._places))

    def _cover_gaps(self, start: i64, free_from: i64, residues: Residues) -> i64:
        values, half, axis = self._values, len(self._places), start % self._dimensions
        for other in self._by_start.order:
            is_rival = other != start and other % self._dimensions == axis
            if is_rival and self._is_in_line(start - axis, other - axis, axis):
                last = values[other] - values[half + start]
                residues.add_slide(self._places[start], free_from, last)
                free_from = max(free_from, values[other] + values[half + other])
        return free_from

    def _is_in_line(self, one: i64, other: i64, axis: i64) -> bool:
        """Whether only one axis keeps two boxes apart."""
        values, half = self._values, len(self._places)
        for k in range(self._dimensions):
            s, a = values[one + k], values[half + one + k]
            t, b = values[other + k], values[half + other + k]
            if self._zero_ignored and (a == 0 or b == 0):
                return False
            if k != axis and (s + a <= t or t + b <= s):
                return False
        return True


@final
class CumulativeSlider(_TaskSlider):
    """Slides the tasks of `cumulative` along the load of the others."""

    def __init__(self, operands: list[Program], places: list[int]) -> None:
        super().__init__(operands, places)
        #: The starts and then the ends of the tasks, and the load after each in order of time.
        self._events = Ranking(2 * len(places))
        self._loads = zeros(2 * len(places))

    def _prepare(self) -> None:
        values, events, n = self._values, self._events, len(self._places)
        for task in range(n):
            events.keys[task], events.keys[n + task] = values[task], values[task] + values[n + task]
        events.sort(2 * n)
        load: i64 = 0
        for k in range(2 * n):
            event = events.order[k]
            load += values[2 * n + event] if event < n else -values[n + event]
            self._loads[k] = load

    def _cover_gaps(self, start: i64, free_from: i64, residues: Residues) -> i64:
        values, events, n = self._values, self._events, len(self._places)
        duration, room = values[n + start], values[3 * n] - values[2 * n + start]
        for k in range(2 * n - 1 if duration else i64(0)):
            since, until = events.keys[events.order[k]], events.keys[events.order[k + 1]]
            is_own = values[start] <= since < values[start] + duration
            if since < until and not is_own and self._loads[k] > room:
                residues.add_slide(self._places[start], free_from, since - duration)
                free_from = max(free_from, until)
        return free_from
