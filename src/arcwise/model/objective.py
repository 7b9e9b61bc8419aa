"""What makes one solution better than another."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

from arcwise.model.bounds import is_native
from arcwise.model.constraint import Constraint
from arcwise.model.expression import Constant, Expression, Holds, operation
from arcwise.model.totality import is_partial


class Objective(NamedTuple):
    term: Expression
    maximize: bool


class Wish(Constraint):
    """A rule that a solution may break, at the price of its `weight`."""

    __slots__ = ("weight",)

    def __init__(self, rule: Constraint, weight: int) -> None:
        super().__init__(rule.expression, rule.scope, rule.label, rule.origin)
        self.weight = weight

    def __copy__(self) -> Wish:
        return Wish(self, self.weight)

    def portable(self) -> Wish:
        """For a broken wish, one that pickles even if it calls a lambda, and is broken too."""
        if is_native(self.expression):
            return self
        return Wish(Constraint(Constant(False), (), self.name, self.origin), self.weight)


def with_wishes(objective: Objective | None, wishes: Sequence[Wish]) -> Objective | None:
    """One objective, which each broken wish worsens by its weight."""
    if not wishes:
        return objective
    term, maximize = objective or (Constant(0), False)
    penalties = [
        (-wish.weight if maximize else wish.weight)
        * ~(Holds(wish.expression) if is_partial(wish.expression) else wish.expression)
        for wish in wishes
    ]
    return Objective(operation("add", term, *penalties), maximize)
