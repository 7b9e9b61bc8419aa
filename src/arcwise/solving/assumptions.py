"""The rules that one solve assumes, as facts of its engine."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from typing import Any

from arcwise.base.budget import Budget
from arcwise.engine.facts import Facts, packed
from arcwise.engine.view import View
from arcwise.model.model import Model
from arcwise.model.objective import Objective
from arcwise.solving.optimise import cost_of
from arcwise.solving.options import Options
from arcwise.solving.session import Session


def joined(first: Facts, second: Facts) -> Facts:
    facts = Facts()
    for part in first, second:
        for i in range(part.count):
            facts.add(part.vars[i], part.kinds[i], part.values[i])
    return facts


class Assumptions:
    """The user's assumptions as facts. Make them before the search, since they may add helpers."""

    def __init__(self, session: Session, options: Options) -> None:
        model, self._given = session.model, options.assume
        if isinstance(self._given, Mapping):
            rules = [model.variable(key) == value for key, value in self._given.items()]
        else:
            rules = list(self._given or ())
        self.rules = list(map(model.constraint, rules))
        self._facts = list(map(session.lowered.fact, self.rules))

    @property
    def count(self) -> int:
        return len(self._facts)

    def and_also(self, more: Facts) -> Facts:
        return joined(packed(self._facts), more)

    def core(self, blamed: Callable[[], list[int]] | None) -> Any:
        """Those to blame for a failure, in the form in which they were given."""
        if self._given is None:
            return None
        numbers = list(range(len(self._facts)))
        if blamed is not None and numbers:
            numbers = blamed()
        if isinstance(self._given, Mapping):
            items = list(self._given.items())
            return dict(items[number] for number in numbers)
        given = list(self._given)
        return [given[number] for number in numbers]


def posted_again(
    model: Model, goal: Objective | None, budget: Budget, options: Options
) -> tuple[Session, View | None, Assumptions]:
    """Another engine for a model that is being solved, with its cost and the user's assumptions.

    These are the steps of `solve`, so each variable and helper gets the same number as there.
    """
    session = Session(model, budget, None)
    session.post()
    cost = None if goal is None else cost_of(session.lowered.view(goal.term), goal.maximize)
    return session, cost, Assumptions(session, options)
