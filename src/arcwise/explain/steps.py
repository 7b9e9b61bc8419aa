"""Statements to the user, and the steps that lead from some to others."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import Any, NamedTuple

from arcwise.model.constraint import Constraint
from arcwise.model.domain import Domain
from arcwise.model.domain_sets import without
from arcwise.model.expression import Constant, Expression, Variable, operation


class Statement(Constraint):
    """A constraint that rules out some values of a variable, or one combination of several.

    It forbids that every variable of `rules_out` has one of the values listed for it. With no
    variable, it is the contradiction.
    """

    __slots__ = ("rules_out",)

    def __init__(self, ruled_out: Sequence[tuple[Variable, Domain]] = ()) -> None:
        parts = [_outside(x, values) for x, values in ruled_out] or [Constant(False)]
        term = operation("or", *parts) if parts[1:] else parts[0]
        super().__init__(term, tuple(x for x, _ in ruled_out))
        self.rules_out: Mapping[str, Domain] = {x.name: values for x, values in ruled_out}


class Addend(NamedTuple):
    """An inequality that follows from one rule: the sum of the terms is at most `most`.

    A term is a weight, a variable's name, and values. It stands for the weight if the variable has
    one of the values; or with None for them, for the weight times the variable.
    """

    constraint: Constraint
    terms: tuple[tuple[int, str, Domain | None], ...]
    most: int
    #: How many times it is added.
    times: int


class Step(NamedTuple):
    """`constraint` and the `given` statements leave no way for `concluded` to be false.

    A supposition has no constraint: its own `steps` lead from `supposed` to a contradiction.
    Where the reasoning is too long to tell, a step names the rules that do it `together`.
    """

    constraint: Constraint | None
    given: tuple[Statement, ...]
    concluded: Statement
    supposed: tuple[Statement, ...] = ()
    steps: tuple[Step, ...] = ()
    together: tuple[Constraint, ...] = ()
    #: Whether those are inequalities that would narrow each other's bounds round after round.
    circular: bool = False
    #: For a Farkas sum: inequalities of those rules, whose bounds add up to less than `least`.
    added: tuple[Addend, ...] = ()
    #: No values that the given facts leave make their terms add up to less.
    least: int | None = None


class Reasoning(NamedTuple):
    """All that an explanation holds. It is empty if there is nothing to explain."""

    steps: tuple[Step, ...] = ()
    #: What was to be shown.
    concluded: Statement | None = None
    constraints: tuple[Constraint, ...] = ()
    #: For a conflict: the rules that it needs as well, but that were not up for blame.
    kept: tuple[Constraint, ...] = ()
    #: For a conflict: whether every rule is proved to be needed.
    minimal: bool | None = None
    choices: tuple[tuple[str, Any], ...] = ()
    exclusions: tuple[tuple[str, Any], ...] = ()
    #: For a configurator: there is nothing to explain, since the value can be chosen.
    on_offer: bool = False
    #: For an audit: the rule whose opposite the steps refute.
    implied: Constraint | None = None


def each_step(steps: Iterable[Step]) -> Iterator[Step]:
    """All steps, each supposition after its own."""
    for step in steps:
        yield from each_step(step.steps)
        yield step


def conjoined(statements: Sequence[Statement]) -> Statement:
    """One statement for several about the same variable."""
    (x,) = statements[0].scope
    left = x.domain
    for statement in statements:
        left = without(left, statement.rules_out[x.name])
    return Statement([(x, without(x.domain, left))])


def _outside(x: Variable, values: Domain) -> Expression:
    """The shortest condition that `x` has none of these values."""
    left = without(x.domain, values)
    if left.size == 1:
        return operation("eq", x, Constant(next(iter(left))))
    if values.size == 1:
        return operation("ne", x, Constant(next(iter(values))))
    return x.isin(left)
