"""The least and the greatest value of a term over the solutions that some choices leave."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any, Final

from arcwise.base.budget import Budget
from arcwise.base.errors import OutOfTimeError
from arcwise.configuring.assuming import Selectors
from arcwise.configuring.choice import Choices, Requirement
from arcwise.engine.facts import Facts
from arcwise.model.domain import OTHER
from arcwise.model.expression import Expression
from arcwise.model.model import Model, require_number
from arcwise.model.objective import Objective, measure_of
from arcwise.search.runs import WDEG_BACKTRACKING
from arcwise.search.schedule import Schedule
from arcwise.search.search import Search
from arcwise.solving.assumptions import joined
from arcwise.solving.guidance import guided_search
from arcwise.solving.optimise import BranchAndBound, cost_of
from arcwise.solving.options import Options
from arcwise.solving.result import Status
from arcwise.solving.session import Session
from arcwise.solving.solve import solve

#: The dead ends after which `solve` takes an end over, with its relaxation, cores and LNS.
_PATIENCE: Final = 3000
#: Some of what a search learns it never forgets, so after this many dead ends it is replaced.
_MOST_DEAD_ENDS: Final = 100_000


class Range:
    """A term's ends, by branch and bound on an engine that stays alive until an exception.

    It learns no clauses: with them, the range of a shop's price takes five times as long.
    """

    def __init__(
        self, model: Model, budget: Budget, known: Sequence[Requirement], term: Expression
    ) -> None:
        require_number(term)
        self.known, self.budget, self._model, self._term = known, budget, model, term
        self._measure = measure_of(term) if term.kind == OTHER else None
        whole = term if self._measure is None else self._measure.first.whole.term
        self._session = session = Session(model, budget, None)
        session.post()
        self._selectors = Selectors(session.lowered, known, session.lowered.post)
        for selector in self._selectors.by_requirement.values():
            selector.is_helper = True
        view = session.lowered.view(whole)
        self._costs = [cost_of(view, maximize) for maximize in (False, True)]
        self._searches = [
            Search(
                guided_search(session, Options(), Objective(whole, bool(up)), cost).branching,
                Schedule([WDEG_BACKTRACKING]),
            )
            for up, cost in enumerate(self._costs)
        ]

    def is_worn(self) -> bool:
        return sum(search.dead_ends for search in self._searches) > _MOST_DEAD_ENDS

    def ends(self, choices: Choices) -> tuple[Any, Any] | None:
        """None if there is no solution."""
        least = self._end(choices, maximize=False)
        return None if least is None else (least, self._end(choices, maximize=True))

    def _end(self, choices: Choices, maximize: bool) -> Any:
        measure, cost, search = self._measure, self._costs[maximize], self._searches[maximize]
        if measure is not None and measure.first.whole.rest:
            return self._by_solving(choices, maximize)
        given, give_up_at = self._selectors.facts(choices), search.dead_ends + _PATIENCE

        def find(wanted: Facts, patience: int) -> bool | None:
            return search.attempt(
                joined(given, wanted), min(patience, give_up_at - search.dead_ends)
            )

        search.backtrack(0)
        better, best = BranchAndBound(search.store, cost, find, cost.hi()), None
        for found in better:
            best = -found if maximize else found
            search.keep_as_best()
        search.backtrack(0)
        if better.gave_up:
            return self._by_solving(choices, maximize)
        return (
            best if best is None or measure is None else measure.number(measure.first.value(best))
        )

    def _by_solving(self, choices: Choices, maximize: bool) -> Any:
        model = self._model.copy()
        model.wishes = []
        model.optimise(self._term, maximize)
        for choice in choices:
            model.post(choice.rule(model))
        result = solve(model, self.budget, Options())
        if result.interrupted:
            raise KeyboardInterrupt
        if result.status not in (Status.OPTIMUM, Status.UNSAT):
            raise OutOfTimeError("the time limit was reached")
        return result.objective
