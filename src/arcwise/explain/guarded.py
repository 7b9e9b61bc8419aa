"""One engine on which units of rules can be switched on and off."""

from __future__ import annotations

from collections.abc import Sequence

from arcwise.base.budget import Budget
from arcwise.engine.reason import Facts
from arcwise.engine.trail import EQUAL
from arcwise.explain.blame import Unit, rules_of
from arcwise.model.model import Model
from arcwise.search.schedule import LEARNING
from arcwise.search.search import Search
from arcwise.solving.session import Session


class Guarded:
    """Each unit holds when its guard is assumed (Eén and Sörensson 2003); `fixed` ones always."""

    def __init__(
        self, model: Model, budget: Budget, units: Sequence[Unit], fixed: Sequence[Unit]
    ) -> None:
        session = Session(model, budget, None)
        session.post(rules_of(model, fixed))
        self._guards = {unit: session.store.new_range(0, 1) for unit in units}
        for unit, guard in self._guards.items():
            guard.is_helper = True
            session.lowered.post(rules_of(model, [unit]), guard)
        self._search = Search(session.store, session.vars, 0)
        self._search.kinds = [LEARNING]

    def core(self, units: Sequence[Unit]) -> list[Unit] | None:
        """Some of these units that cannot hold together, or None if all of them can."""
        facts = Facts()
        for unit in units:
            facts.add(self._guards[unit].index, EQUAL, 1)
        if self._search.solve(facts):
            return None
        return [units[number] for number in self._search.blamed_assumptions()]
