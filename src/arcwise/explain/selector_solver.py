"""An incremental solver in which each unit of rules has a selector that switches it on."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from contextlib import suppress
from functools import cached_property
from typing import Any, Final

from arcwise.base import thresholds
from arcwise.base.budget import Budget
from arcwise.base.collector import PausedCollector
from arcwise.base.errors import ModelError
from arcwise.engine.facts import EQUAL, Fact, Facts, packed
from arcwise.engine.propagator import NO_RULE
from arcwise.engine.variable import Var
from arcwise.engine.view import View
from arcwise.explain.blame import Unit, is_satisfiable, part_of, rules_of
from arcwise.flat import form
from arcwise.flat.form import FlatModel
from arcwise.model.model import Model
from arcwise.model.rules import Rules
from arcwise.search.branching import Branching
from arcwise.search.runs import VSIDS_LEARNING
from arcwise.search.schedule import Schedule
from arcwise.search.search import NEVER, Search
from arcwise.solving.core_guided import CoreGuided
from arcwise.solving.guidance import guided_search, relaxed
from arcwise.solving.optimise import BranchAndBound
from arcwise.solving.options import Options
from arcwise.solving.session import Session

#: The dead ends in one turn of a search.
_TURN: Final = 50
#: The work on one question, for each rule, after which the ordinary search is worth building.
_HEAD_START: Final = 20_000
#: The search with selectors gets this many times the other's work, since only it finds cores.
_SHARE: Final = 3
#: Up to so many rules, selectors are tried before it is known that anything is to blame.
_FEW_RULES: Final = 3_000


class TooHardError(Exception):
    """A search for a core has used up its work."""


def check_satisfiable(
    model: Model, budget: Budget, units: list[Unit], kept: Unit
) -> tuple[bool, SelectorSolver | None]:
    """Whether there is a solution; and a solver for these units, if one was built to find out.

    Most of the time for a small, easy network goes into posting it, so that is done only once.
    """
    solver = None
    if len(model.constraints) <= _FEW_RULES:
        with suppress(ModelError):  # a predicate may fail without the rules that shield it
            built = SelectorSolver(model, budget, units, [kept])
            found, solver = built.limited_solve(list(built.units)), built
            if found is not None:
                return found, solver
    return is_satisfiable(model, budget, [*units, kept]), solver


class SelectorSolver:
    """Solving under assumptions (Eén and Sörensson 2003). A unit holds if its selector is on.

    The `fixed` units always hold. What the search learns for one question serves all later ones.
    But selectors lengthen its clauses, and some networks are far easier without learning, so on a
    hard question the ordinary search takes turns with it.
    """

    def __init__(
        self, model: Model, budget: Budget, units: Sequence[Unit], fixed: Sequence[Unit]
    ) -> None:
        self._model, self._fixed = model, list(fixed)
        self._session = self._solved = Session(part_of(model, [*units, *fixed]), budget, None)
        self.store = self._session.store
        self._session.post(rules_of(model, fixed))
        with PausedCollector():
            self.selectors = {unit: self._new_selector() for unit in budget.polling(units)}
            self.units = {selector: unit for unit, selector in self.selectors.items()}
            for unit, selector in self.selectors.items():
                self._session.lowered.post(rules_of(model, [unit]), selector)

    def limited_solve(self, on: Sequence[Var]) -> bool | None:
        """Whether these selectors can all be on, if one turn of search can tell."""
        self._solved = self._session
        return self._search.attempt(packed(_switched(on, 1)), _TURN)

    def core(self, on: Sequence[Var], off: Sequence[Var] = ()) -> list[Var] | None:
        """Some of the selectors that cannot be `on` together, or None if there is a solution.

        The others are free. Naming those that may as well be `off` saves watching their rules.
        """
        return self.refute(_switched(on, 1), off)

    def refute(self, assumed: Sequence[Fact], off: Sequence[Var] = ()) -> list[Var] | None:
        """A `core` of assumed facts, of which those about selectors say that they are on.

        With others among them, it gives up a hard question by raising `TooHardError`.
        """
        store, search, on = self.store, self._search, [x for x, _, _ in assumed]
        facts = packed([*_switched(off, 0), *assumed])
        started = store.work + _HEAD_START * len(self._session.model.constraints)
        is_plain = all(selector in self.units for selector in on)
        give_up_at = NEVER if is_plain else store.work + thresholds.PRESOLVE_WORK
        rival: _OrdinarySearch | None = None
        while (found := search.attempt(facts, _TURN)) is None:
            if store.work > give_up_at:
                raise TooHardError
            if store.work > started and is_plain:
                rival = rival or self._ordinary_search(on)
                found = rival.work_until((store.work - started) // _SHARE)
                if found is not None:
                    self._solved = rival.session
                    return None if found else on
        if found:
            self._solved = self._session
            search.value_order.aim_at_solution(store)
            return None
        return [on[at - len(off)] for at in search.blamed_assumptions() if at >= len(off)]

    def fewest_broken(self, least: int) -> list[Unit]:
        """The fewest units to break, known to be `least` or more, by all the means of `solve`."""
        store, lowered, count = self.store, self._session.lowered, len(self.units)
        store.backtrack(0)
        cost, flat = View(store.new_range(least, count)), FlatModel(store)
        cost.var.is_helper = True
        flat.begin_linear(form.EQUAL, NO_RULE, form.NO_GUARD, count + 1, count)
        for x in (*self.units, cost.var):
            flat.add_term(x.index, 1)
        lowered.post_flat(flat)
        schedule = Schedule([VSIDS_LEARNING], None, relaxed(lowered, cost))
        search = Search(Branching(store, self._session.vars), schedule)
        for selector in self.units:
            search.value_order.descending[selector.index] = 1
        self._solved, broken = self._session, list(self.selectors)
        for _ in BranchAndBound(store, cost, CoreGuided(search, cost, [flat], search.attempt).find):
            broken = self.broken()
            search.keep_as_best()
        return broken

    def solution(self) -> dict[str, Any]:
        """The values that the latest search found."""
        return dict(self._solved.solution())

    def broken(self) -> list[Unit]:
        """The units that those values break."""
        violated = set(self._session.model.violations(self.solution()))
        return [u for u in self.selectors if not violated.isdisjoint(rules_of(self._model, [u]))]

    def settle(self, units: Iterable[Unit], hold: bool) -> None:
        """Switch units on or off for good."""
        self.store.backtrack(0)
        for unit in units:
            if not self.store.assign(self.selectors[unit], int(hold)):
                self.store.refuted = True
            if hold:
                self._fixed.append(unit)

    def _new_selector(self) -> Var:
        selector = self.store.new_range(0, 1)
        selector.is_helper = True
        return selector

    @cached_property
    def _search(self) -> Search:
        schedule = Schedule([VSIDS_LEARNING], None, relaxed(self._session.lowered))
        return Search(Branching(self.store, self._session.vars), schedule)

    def _ordinary_search(self, on: Sequence[Var]) -> _OrdinarySearch:
        part = self._session.model.copy()
        part.constraints = Rules(
            rules_of(self._model, [*self._fixed, *(self.units[g] for g in on)])
        )
        return _OrdinarySearch(part, self.store.budget)


def _switched(selectors: Sequence[Var], value: int) -> list[Fact]:
    return [(selector, EQUAL, value) for selector in selectors]


class _OrdinarySearch:
    """The ordinary search, a turn at a time."""

    def __init__(self, model: Model, budget: Budget) -> None:
        self.session = Session(model, budget, None)
        self.session.post()
        self._search = guided_search(self.session, Options(), None)

    def work_until(self, work: int) -> bool | None:
        found = None
        while found is None and self.session.store.work < work:
            found = self._search.attempt(Facts(), _TURN)
        return found
