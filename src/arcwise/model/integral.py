"""Comparisons of floats, decimals and fractions as rules over integers, with the same solutions."""

from __future__ import annotations

from collections.abc import Callable, Hashable, Sequence
from decimal import Decimal, getcontext
from fractions import Fraction
from math import ceil, floor
from typing import Any, Final

from arcwise.model.bounds import is_native
from arcwise.model.constraint import constraint_of
from arcwise.model.domain import BOOLEAN, OTHER
from arcwise.model.evaluation import evaluator
from arcwise.model.expression import (
    COMPARISONS,
    FRACTIONAL,
    Expression,
    Function,
    Holds,
    Operation,
)
from arcwise.model.predicate import Predicate
from arcwise.model.scaled import NotScalableError, Scaled, Scaler, add, to_whole

#: No scaled sum comes near this.
_FAR: Final = 1 << 60
#: A context of fewer digits would round what is taken to be exact.
_FEWEST_DIGITS: Final = 20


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
    op, (left, right) = term.op, map(_operand, term.args)
    if op in ("gt", "ge"):
        left, right = right, left
    add(left, right, -1)
    (whole,) = to_whole([left.parts])
    total, error = whole.term, Fraction(1.01 * left.error) + whole.slack()
    low, high = ((each - left.constant) / whole.unit for each in (-error, error))
    if op in ("eq", "ne"):
        least, most = _near(ceil(low)), _near(floor(high))
        rule = total == least if least == most else (total >= least) & (total <= most)
        if error and least <= most:
            rule &= _judged(Operation("eq", term.args, BOOLEAN))
        return rule if op == "eq" else ~rule
    is_strict = op in ("lt", "gt")
    surely, perhaps = (_near(ceil(each) - 1 if is_strict else floor(each)) for each in (low, high))
    rule = total <= perhaps
    return rule if surely == perhaps else rule & ((total <= surely) | _judged(term))


def _operand(term: Expression) -> Scaled:
    scaled = Scaler(with_integers, exact=False).scale(term)
    # Python refuses to mix a Decimal with the others, and that error is not to be lost.
    if Decimal in scaled.kinds and (len(scaled.kinds) > 1 or getcontext().prec < _FEWEST_DIGITS):
        raise NotScalableError
    return scaled


def _near(bound: int) -> int:
    return max(-_FAR, min(_FAR, bound))


def _judged(term: Expression) -> Expression:
    if _has_predicate(term):  # it may raise where the logic around would not have reached it
        raise NotScalableError
    judged = Judged(term)
    if not judged.args:
        raise NotScalableError
    return judged


def _has_predicate(term: Expression) -> bool:
    return isinstance(term, Predicate) or any(map(_has_predicate, term.args))
