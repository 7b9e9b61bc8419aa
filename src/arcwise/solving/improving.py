"""Giving large neighbourhood search (LNS) its turns beside branch and bound."""

from __future__ import annotations

from functools import cached_property
from typing import TYPE_CHECKING, Final

from arcwise.base import thresholds
from arcwise.base.collector import PausedCollector
from arcwise.engine.facts import Facts
from arcwise.engine.view import View
from arcwise.lns.account import Account
from arcwise.relaxation.pacing import PacedRelaxation
from arcwise.search.search import NEVER, Search
from arcwise.solving.assumptions import posted_again
from arcwise.solving.fresh_starts import FreshStarts
from arcwise.solving.optimise import Find
from arcwise.solving.options import Options
from arcwise.solving.session import Session, move_counts

if TYPE_CHECKING:
    from arcwise.lns.walk import LNS

#: The work that the search may go on for, past the time when LNS is due.
_LONGEST_WAIT: Final = 2_000_000
#: LNS gets a relaxation too, once that of the search has closed this part of the gap.
_STRONG_BOUND: Final = 0.8


def with_lns(
    session: Session, search: Search, cost: View | None, options: Options, find: Find
) -> Find:
    """`find` with the help of LNS, unless the options say where the search has to look."""
    is_bound = options.value_order or (options.phases and options.phases_bind)
    if cost is None or is_bound or options.learning is False:
        return find
    if not (options.assume or options.order or options.hint):
        find = FreshStarts(search, options.seed, find).find
    return _LNSTurns(session, search, cost, options, find).find


class _LNSTurns:
    """Wraps a `Find`, and runs LNS in between once the search has proved not to be quick.

    LNS lowers the model again, since the search's own engine admits only better solutions.
    """

    def __init__(
        self, session: Session, search: Search, cost: View, options: Options, find: Find
    ) -> None:
        self._model, self._main, self._cost = session.model, search, cost
        self._options, self._find = options, find
        building = session.building_work
        self._due_at = building + thresholds.LNS_WORK + building * thresholds.LNS_AFTER_BUILDING
        self._account = Account(int(cost.lo()))

    def find(self, wanted: Facts, patience: int) -> bool | None:
        main = self._main
        while True:
            while main.has_best and main.store.work >= self._due_at and not main.paused:
                if self._take_turn():
                    return True
            # One long run would keep LNS waiting. The limit grows, so that any run can end.
            work = main.store.work
            main.yield_at = min(NEVER, max(self._due_at, work) + _LONGEST_WAIT + work // 8)
            try:
                found = self._find(wanted, 1 if patience == NEVER else patience)
            finally:
                main.yield_at = NEVER
            if found is not None or patience != NEVER or main.paused:
                return found

    def _take_turn(self) -> bool:
        """Whether it has left a better solution in the search's store."""
        main, cost, lns, best = self._main, self._cost, self._lns, self._main.value_order.best
        if lns is None:
            self._due_at = NEVER // 2
            return False
        store, search = lns.search.store, lns.search
        incumbent = int(cost.value_in(best))
        if len(lns.best) == 0 or incumbent < lns.best_cost:
            lns.start_from(best[: len(store.variables)], incumbent)
        main.backtrack(0)
        relaxation = main.schedule.relaxation
        if isinstance(relaxation, PacedRelaxation) and relaxation.closed_gap() >= _STRONG_BOUND:
            lns.use_relaxation()
        started = store.work
        try:
            while store.work < started + thresholds.LNS_TURN and not main.paused:
                lns.step()
        finally:
            move_counts(search, main)
        work, now = int(store.work - started), int(main.store.work)
        self._account.note_turn(work, lns.best_cost < incumbent)
        share = self._account.share(now, main.glue(), int(cost.lo()), lns.best_cost)
        self._due_at = max(self._due_at, now - _LONGEST_WAIT) + 1 + int(work / share)
        return lns.best_cost < incumbent and main.adopt(lns.best, cost, lns.best_cost)

    @cached_property
    def _lns(self) -> LNS | None:
        from arcwise.lns.structure import Structure
        from arcwise.lns.walk import LNS
        from arcwise.solving.cost_terms import cost_terms

        goal, budget = self._model.goal(), self._main.store.budget
        with PausedCollector():
            session, cost, assumed = posted_again(self._model, goal, budget, self._options)
            assert goal is not None
            assert cost is not None
            lowered, store, given = session.lowered, session.store, assumed.and_also(Facts())
            for i in range(given.count):
                store.assert_fact(store.variables[given.vars[i]], given.kinds[i], given.values[i])
            if not store.propagate() or all(x.size == 1 for x in session.vars):
                return None
            weights = cost_terms(cost, lowered.flats or [])[0]
            return LNS(Structure(lowered, goal.term, weights), cost, weights, self._options.seed)
