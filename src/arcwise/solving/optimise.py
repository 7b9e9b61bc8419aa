"""Branch and bound."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from typing import Final

from arcwise.engine.facts import AT_LEAST, AT_MOST, Facts
from arcwise.engine.store import Store
from arcwise.engine.view import View
from arcwise.search.search import NEVER, Search
from arcwise.solving.result import Result, Status
from arcwise.solving.session import Session

#: Improvements in a row after which the steps start to grow.
_PLAIN_STEPS: Final = 2
#: The dead ends that a search for a much better solution may meet.
_LEAP_PATIENCE: Final = 100

#: Looks for a solution in which some facts hold, and gives up with None after so many dead ends.
Find = Callable[[Facts, int], bool | None]


def cost_of(objective: View, maximize: bool) -> View:
    """The same aim, as something to be made least."""
    sign = -1 if maximize else 1
    return View(objective.var, sign * objective.scale, sign * objective.offset)


def add_at_most(facts: Facts, cost: View, most: int) -> None:
    """Add the fact that a cost is at most `most`."""
    kind = AT_MOST if cost.scale > 0 else AT_LEAST
    facts.add(cost.var.index, kind, cost.preimage(most + min(0, cost.scale + 1)))


class BranchAndBound:
    """Finds ever better solutions. Iterating gives each cost, with the solution in the store.

    While searches keep succeeding, each asks for twice the step of the one before, so a wide
    objective takes a number of searches logarithmic in its range. Given `most`, it looks for costs
    up to that, and only assumes its bounds, so that all the store learns holds without them.
    """

    def __init__(self, store: Store, cost: View, find: Find, most: int | None = None) -> None:
        self._store, self._cost, self._find, self._most = store, cost, find, most
        #: Whether `find` gave up on a plain step, so that better solutions may be left.
        self.gave_up = False

    def __iter__(self) -> Iterator[int]:
        store, cost, streak = self._store, self._cost, 0
        most, narrows = (cost.hi(), True) if self._most is None else (self._most, False)
        store.backtrack(0)
        while store.propagate():
            most = min(most, cost.hi())
            target, wanted = _next_target(cost.lo(), most, streak), Facts()
            if target < cost.hi():
                add_at_most(wanted, cost, target)
            is_leap = target < most
            found = self._find(wanted, _LEAP_PATIENCE if is_leap else NEVER)
            if found:
                most, streak = cost.lo() - 1, streak + 1
                yield most + 1
            elif is_leap:
                streak = streak // 2 - 1
            else:
                self.gave_up = found is None
                return
            store.backtrack(0)
            if narrows and not (
                cost.set_hi(store, most) and (found is not False or cost.set_lo(store, target + 1))
            ):
                store.refuted = True


def _next_target(least: int, most: int, streak: int) -> int:
    """The cost to ask for, after some improvements in a row."""
    if streak <= _PLAIN_STEPS or most <= least:
        return most
    return most - min(1 << (streak - _PLAIN_STEPS), (most - least) // 2)


def root_bound(store: Store, objective: View, maximize: bool, result: Result) -> int:
    """The best objective that a solution can have, however deep the search is at present."""
    cost, sign = cost_of(objective, maximize), -1 if maximize else 1
    root = store.start_of(1) if store.level else store.trail.length
    before = store.trail.lo_before if cost.scale > 0 else store.trail.hi_before
    least = int(cost.scale) * int(before(cost.var, root)) + int(cost.offset)
    return sign * (least if result.objective is None else min(least, sign * result.objective))


def optimise(
    session: Session,
    objective: View,
    maximize: bool,
    find: Find,
    result: Result,
    on_solution: Callable[[Result], object] | None,
) -> None:
    """Improve `result` in place, so that it holds the best so far however this ends."""
    store, sign = session.store, -1 if maximize else 1
    cost = cost_of(objective, maximize)
    try:
        for best in BranchAndBound(store, cost, find):
            # In one step, so that Ctrl-C cannot pair a solution with another's objective.
            vars(result).update(
                status=Status.SAT,
                objective=sign * best,
                bound=root_bound(store, objective, maximize, result),
                solution=session.solution(),
            )
            if isinstance(session.search, Search):
                session.search.keep_as_best()
            if on_solution is not None:
                on_solution(result.snapshot())
            if store.budget.is_cut_short is not None:
                store.budget.check()
        result.status = Status.UNSAT if result.objective is None else Status.OPTIMUM
        result.bound = result.objective
    finally:
        store.backtrack(0)
        if result.status in (Status.SAT, Status.UNKNOWN):
            result.bound = root_bound(store, objective, maximize, result)
        if result.status is Status.SAT and result.bound == result.objective:
            result.status = Status.OPTIMUM
