"""What makes one solution better than another."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING, Any, NamedTuple

from arcwise.model.bounds import is_native
from arcwise.model.constraint import Constraint, constraint_of
from arcwise.model.domain import OTHER
from arcwise.model.evaluation import evaluator
from arcwise.model.expression import Constant, Expression, Holds, operation
from arcwise.model.predicate import has_predicate
from arcwise.model.totality import is_partial

if TYPE_CHECKING:
    from arcwise.model.measure import Measure


class Objective(NamedTuple):
    term: Expression
    maximize: bool

    def value(self, solution: Mapping[str, Any]) -> Any:
        """Raises `UndefinedError` if it has none."""
        if self.term.kind == OTHER:
            measure = measure_of(self.term)
            return measure.number(measure.exact_value(solution))
        names = [x.name for x in constraint_of(self.term).scope]
        value_of = evaluator(self.term, {name: i for i, name in enumerate(names)})
        return int(value_of([solution[name] for name in names]))

    def held_at(self, solution: Mapping[str, Any]) -> list[Expression]:
        """Rules that say that it has the value which it has in a solution."""
        if self.term.kind != OTHER:
            return [self.term == self.value(solution)]
        measure = measure_of(self.term)
        return list(measure.held_at(measure.exact_value(solution)))


def measure_of(term: Expression) -> Measure:
    from arcwise.model.measure import Measure  # integers need neither decimal nor fractions

    return Measure(term)


class Wish(Constraint):
    """A rule that a solution may break, at the price of its `weight`."""

    __slots__ = ("weight",)

    def __init__(self, rule: Constraint, weight: Any) -> None:
        super().__init__(rule.expression, rule.scope, rule.label, rule.origin)
        self.weight = weight

    def __copy__(self) -> Wish:
        return Wish(self, self.weight)

    def portable(self) -> Wish:
        """For a broken wish, one that pickles even if it calls a lambda, and is broken too."""
        if is_native(self.expression) and not has_predicate(self.expression):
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
