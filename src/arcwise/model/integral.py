"""Comparisons of floats, decimals and fractions as rules over integers, with the same solutions."""

from __future__ import annotations

from collections.abc import Callable, Hashable, Sequence
from decimal import Decimal, getcontext
from fractions import Fraction
from math import ceil, floor
from typing import Any, Final

from arcwise.model.bounds import is_native
from arcwise.model.constraint import constraint_of
from arcwise.model.domain import BOOLEAN, OTHER, make_domain
from arcwise.model.evaluation import evaluator
from arcwise.model.expression import (
    COMPARISONS,
    FRACTIONAL,
    Expression,
    Function,
    Holds,
    Operation,
    Variable,
    operation,
    substituted,
)
from arcwise.model.predicate import has_predicate
from arcwise.model.scaled import NotScalableError, Scaled, Scaler, add, to_whole

#: No scaled sum comes near this.
_FAR: Final = 1 << 60
#: A context of fewer digits would round what is taken to be exact.
_FEWEST_DIGITS: Final = 20
_MOST_TRIED: Final = 16


class Judged(Function):
    """Whether Python finds a condition true, or else the opposite. It filters nothing."""

    __slots__ = ("condition", "identity", "names", "sign")

    takes_any_values = True

    def __init__(self, condition: Expression) -> None:
        scope = constraint_of(condition).scope
        self.condition, self.names, self.sign = condition, [x.name for x in scope], True
        self.identity = object()  # comparing the conditions themselves would build a term
        self._adopt(scope, BOOLEAN)

    def computation(self) -> Callable[[Sequence[Any]], Any]:
        holds = evaluator(Holds(self.condition), {name: i for i, name in enumerate(self.names)})
        return lambda values: bool(holds(values)) == self.sign

    def negation(self) -> Expression:
        twin = self.with_args(self.args)
        assert isinstance(twin, Judged)
        twin.sign = not self.sign
        return twin

    def parameters(self) -> Hashable:
        return self.identity, self.sign

    def text(self, args: Sequence[str]) -> str:
        return f"{'' if self.sign else 'not '}({self.condition!r})"


def with_integers(term: Expression) -> Expression:
    """The term with each comparison scaled that can be. Others are left for Python to judge."""
    if not term.marks & FRACTIONAL or not term.args:
        return term
    has_other = any(arg.kind == OTHER for arg in term.args)
    if has_other and isinstance(term, Operation) and term.op in COMPARISONS and not is_native(term):
        try:
            return _comparison(term)
        except NotScalableError:
            return term
    args = list(map(with_integers, term.args))
    return (
        term if all(a is b for a, b in zip(args, term.args, strict=True)) else term.with_args(args)
    )


def _comparison(term: Operation) -> Expression:
    """The scaled sum decides, but for a band as wide as the error. Within that, Python does."""
    op, integers = term.op, list[Expression]()
    left, right = (_operand(arg, integers) for arg in term.args)
    if op in ("gt", "ge"):
        left, right = right, left
    add(left, right, -1)
    (whole,) = to_whole([left.parts])
    total, error = whole.term, Fraction(1.01 * left.error) + whole.slack()
    low, high = ((each - left.constant) / whole.unit for each in (-error, error))
    is_equation, is_strict = op in ("eq", "ne"), op in ("lt", "gt")
    if is_equation:
        band = range(_near(ceil(low)), _near(floor(high)) + 1)
        rule = (total >= band.start) & (total < band.stop) if len(band) != 1 else total == band[0]
        term = Operation("eq", term.args, BOOLEAN)
    else:
        ends = [_near(ceil(each) - 1 if is_strict else floor(each)) for each in (low, high)]
        band, rule = range(ends[0] + 1, ends[1] + 1), total <= ends[1]
    if error and band:
        failing = _failing(term, left, integers, band)
        if failing is None:
            judged = _judged(term)
            rule &= judged if is_equation else (total < band.start) | judged
        elif not is_equation and failing == [*band[len(band) - len(failing) :]]:
            rule = total <= band[-1] - len(failing)
        else:
            rule = operation("and", rule, *(total != each for each in failing))
    return ~rule if op == "ne" else rule


def _failing(
    term: Operation, scaled: Scaled, integers: list[Expression], band: range
) -> list[int] | None:
    """The totals of a band that Python rejects, if the total is all that it depends on."""
    if len(integers) != 1 or len(scaled.parts) != 1 or len(band) > _MOST_TRIED:
        return None
    (part,), (integer,) = scaled.parts, integers
    if len(part.numbers) != 1 or not part.numbers[0] or part.build([1]) is not integer:
        return None
    sign = 1 if part.numbers[0] > 0 else -1
    stand_in = Variable("total", make_domain(range(2)))
    alone = substituted(term, {integer: stand_in})
    if [x is stand_in for x in constraint_of(alone).scope] != [True]:
        return None
    holds = evaluator(alone, {stand_in.name: 0})
    return [total for total in band if not holds([sign * total])]


def _operand(term: Expression, integers: list[Expression]) -> Scaled:
    """The integer terms within it are added to the list."""

    def rewrite(integer: Expression) -> Expression:
        integers.append(integer)
        return with_integers(integer)

    scaled = Scaler(rewrite, exact=False).scale(term)
    # Python refuses to mix a Decimal with the others, and that error is not to be lost.
    if Decimal in scaled.kinds and (len(scaled.kinds) > 1 or getcontext().prec < _FEWEST_DIGITS):
        raise NotScalableError
    return scaled


def _near(bound: int) -> int:
    return max(-_FAR, min(_FAR, bound))


def _judged(term: Expression) -> Expression:
    if has_predicate(term):  # it may raise where the logic around would not have reached it
        raise NotScalableError
    judged = Judged(term)
    if not judged.args:
        raise NotScalableError
    return judged
