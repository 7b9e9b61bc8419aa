"""Giving LNS its turns beside branch and bound."""

from __future__ import annotations

from typing import TYPE_CHECKING, Final

from arcwise.base import thresholds
from arcwise.base.collector import PausedCollector
from arcwise.engine.facts import Facts
from arcwise.engine.view import View
from arcwise.relaxation.pacing import PacedRelaxation
from arcwise.search.search import NEVER, Search
from arcwise.solving.guidance import Assumptions
from arcwise.solving.optimise import Find, cost_of
from arcwise.solving.options import Options
from arcwise.solving.session import Session

if TYPE_CHECKING:
    from arcwise.lns.walk import LNS

#: The work that the search may go on for, past the time when LNS is due.
_LONGEST_WAIT: Final = 2_000_000
_MOST_SHARE: Final = 3.0
_LEAST_SHARE: Final = 0.08
_FIRST_CREDIT: Final = 1_000_000
#: LNS gets a relaxation too, once that of the search has closed this part of the gap.
_STRONG_BOUND: Final = 0.8


def with_lns(
    session: Session, search: Search, cost: View | None, options: Options, find: Find
) -> Find:
    """`find` with the help of LNS, unless the options say where the search has to look."""
    is_bound = options.value_order or (options.phases and options.phases_bind)
    if cost is None or is_bound or options.learning is False:
        return find
    return _Improving(session, search, cost, options, find).find


class _Improving:
    """LNS lowers the model again, since the search's own engine admits only better solutions.

    It does so once the search has proved not to be quick. Its share of the work is high while it
    finds better solutions, and falls while it does not.
    """

    def __init__(
        self, session: Session, search: Search, cost: View, options: Options, find: Find
    ) -> None:
        self._model, self._main, self._cost = session.model, search, cost
        self._options, self._find = options, find
        self._first_bound = int(cost.lo())
        self._due_at = thresholds.LNS_WORK + session.building_work * (
            1 + thresholds.LNS_AFTER_BUILDING
        )
        self._lns: LNS | None = None
        self._has_relaxation = False
        #: All the work of LNS, and how much of that was done at its latest success.
        self._work = self._useful_work = self._successes = 0

    def find(self, wanted: Facts, patience: int) -> bool | None:
        main = self._main
        while True:
            while self._is_due():
                if self._take_turn():
                    return True
            # One long run would keep LNS waiting. The limit grows, so that any run can end.
            work = main.store.work
            main.yield_at = max(self._due_at, work) + _LONGEST_WAIT + work // 8
            try:
                found = self._find(wanted, 1 if patience == NEVER else patience)
            finally:
                main.yield_at = NEVER
            if found is not None or patience != NEVER or self._main.paused:
                return found

    def _is_due(self) -> bool:
        main = self._main
        return main.has_best and main.store.work >= self._due_at and not main.paused

    def _take_turn(self) -> bool:
        """Whether it has left a better solution in the search's store."""
        main, cost, best = self._main, self._cost, self._main.value_order.best
        incumbent = int(cost.scale * best[cost.var.index] + cost.offset)
        lns = self._lns = self._lns or self._build()
        store, search = lns.search.store, lns.search
        if len(lns.best) == 0 or incumbent < lns.best_cost:
            lns.start_from(best[: len(store.variables)], incumbent)
        main.backtrack(0)
        self._share_relaxation(lns)
        started = store.work
        try:
            while store.work < started + thresholds.LNS_TURN and not main.paused:
                lns.step()
        finally:
            main.nodes, main.dead_ends = (
                main.nodes + search.nodes,
                main.dead_ends + search.dead_ends,
            )
            search.nodes = search.dead_ends = 0
        work = int(store.work - started)
        self._work += work
        if lns.best_cost < incumbent:
            self._useful_work, self._successes = self._work, self._successes + 1
        # A run of the search may go on long past the time when LNS was due.
        self._due_at = (
            max(self._due_at, int(main.store.work) - _LONGEST_WAIT)
            + 1
            + int(work / self._share(lns.best_cost))
        )
        return lns.best_cost < incumbent and main.adopt(lns.best, cost, lns.best_cost)

    def _share(self, best_cost: int) -> float:
        """Its work, for each unit of the search's.

        Its successes buy it credit to fail on. They buy less while a proof looks near: while the
        search's clauses span few levels, or its bound has closed much of the gap.
        """
        doubt = max(0.1, min(1.0, (self._main.glue() - 5.0) / 7))
        credit = min(4 * doubt, self._successes / 3) * self._useful_work + _FIRST_CREDIT
        hope = credit / (credit + self._work - self._useful_work)
        closed = (self._cost.lo() - self._first_bound) / max(1, best_cost - self._first_bound)
        return max(
            _LEAST_SHARE, _MOST_SHARE * max(0.3, doubt) * (hope * max(0.3, 1.0 - closed**2)) ** 2
        )

    def _build(self) -> LNS:
        """The same steps as for the search give each variable and helper the same number."""
        from arcwise.lns.structure import Structure
        from arcwise.lns.walk import LNS
        from arcwise.solving.cost_terms import cost_terms

        goal = self._model.goal()
        assert goal is not None
        with PausedCollector():
            session = Session(self._model, self._main.store.budget, None)
            session.post()
            lowered, store = session.lowered, session.store
            cost = cost_of(lowered.view(goal.term), goal.maximize)
            given = Assumptions(session, self._options).and_also(Facts())
            for i in range(given.count):
                store.assert_fact(store.variables[given.vars[i]], given.kinds[i], given.values[i])
            store.propagate()
            self._flats, self._own_cost = lowered.flats or [], cost
            weights = cost_terms(cost, self._flats)[0]
            return LNS(Structure(lowered, goal.term, weights), cost, weights, self._options.seed)

    def _share_relaxation(self, lns: LNS) -> None:
        relaxation = self._main.schedule.relaxation
        if self._has_relaxation or not isinstance(relaxation, PacedRelaxation):
            return
        if relaxation.closed_gap() >= _STRONG_BOUND and self._flats:
            from arcwise.lns.relaxed import LocalRelaxation

            self._has_relaxation = True
            lns.use_relaxation(LocalRelaxation(lns.search.store, self._flats, self._own_cost))
