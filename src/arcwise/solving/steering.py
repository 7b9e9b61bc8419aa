"""Watching a search: telling how its objective and bound move, and ending it early."""

from __future__ import annotations

from collections.abc import Callable
from math import inf
from time import monotonic
from typing import Any, Final

from arcwise.base.budget import Budget
from arcwise.solving.options import Options
from arcwise.solving.result import Move, Result

#: A bound that moves by itself is told no more often than this.
_SECONDS_BETWEEN_BOUNDS: Final = 0.1


class Steering:
    """The watcher of one solve, for `gap`, `stall_limit`, `stop` and `on_move`.

    Search with its `budget` and `options`: that budget is spent once an option says to stop.
    """

    def __init__(self, budget: Budget, options: Options) -> None:
        self._given, self._started = options, monotonic()
        self.budget, self.options = budget, options
        #: The bound as it is now. It is asked in the middle of propagation.
        self.read_bound: Callable[[], int | None] = lambda: self._bound
        self._objective: int | None = None
        self._bound: int | None = None
        self._told: tuple[int | None, int | None] = None, None
        self._stalls_at, self._quiet_until = inf, 0.0
        if options.has_solution and options.stall_limit is not None:
            self._stalls_at = self._started + options.stall_limit
        self._is_over = False
        steers = options.gap, options.stall_limit, options.stop, options.on_move
        if any(each is not None for each in steers):
            from copy import copy

            self.budget = copy(budget)
            self.budget.is_cut_short = self._should_stop
            self.options = options._replace(
                on_solution=self._note_solution, gap=None, stall_limit=None, stop=None, on_move=None
            )

    def finish(self, result: Result) -> None:
        self._objective, self._bound = result.objective, result.bound
        self._tell()

    def _note_solution(self, result: Result) -> None:
        given = self._given
        self._objective, self._bound = result.objective, result.bound
        self._tell()
        if given.on_solution is not None:
            given.on_solution(result)
        if given.stall_limit is not None:
            self._stalls_at = monotonic() + given.stall_limit

    def _should_stop(self) -> bool:
        if not self._is_over:
            given, now = self._given, monotonic()
            self._bound = self.read_bound()
            if now >= self._quiet_until:
                self._tell()
            self._is_over = (
                now >= self._stalls_at
                or (given.stop is not None and bool(given.stop.is_set()))
                or (given.gap is not None and self._is_within(given.gap))
            )
        return self._is_over

    def _is_within(self, wanted: float) -> bool:
        gap = relative_gap(self._objective, self._bound)
        return gap is not None and gap <= wanted

    def _tell(self) -> None:
        listener, state, now = self._given.on_move, (self._objective, self._bound), monotonic()
        if listener is not None and state != self._told:
            self._told, self._quiet_until = state, now + _SECONDS_BETWEEN_BOUNDS
            listener(Move(now - self._started, *state, relative_gap(*state)))


def relative_gap(objective: Any, bound: Any) -> float | None:
    if objective is None or bound is None:
        return None
    return float(abs(objective - bound) / max(1, abs(objective)))
