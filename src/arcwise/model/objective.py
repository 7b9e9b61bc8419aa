"""What makes one solution better than another."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

from arcwise.model.constraint import Constraint
from arcwise.model.expression import Constant, Expression, Holds, operation
from arcwise.model.totality import is_partial


class Objective(NamedTuple):
    term: Expression
    maximize: bool


class Wish(NamedTuple):
    rule: Constraint
    weight: int


def with_wishes(objective: Objective | None, wishes: Sequence[Wish]) -> Objective | None:
    """One objective, which each broken wish worsens by its weight."""
    if not wishes:
        return objective
    term, maximize = objective or (Constant(0), False)
    penalties = [
        (-weight if maximize else weight)
        * ~(Holds(rule.expression) if is_partial(rule.expression) else rule.expression)
        for rule, weight in wishes
    ]
    return Objective(operation("add", term, *penalties), maximize)
