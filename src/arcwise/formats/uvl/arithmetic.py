"""Exact arithmetic on fractions, which ends in comparisons of integers."""

from __future__ import annotations

from collections.abc import Iterable
from fractions import Fraction
from math import gcd, lcm
from operator import eq, ge, gt, le, lt, ne
from typing import Final

from arcwise.base.limits import require
from arcwise.formats.uvl.tokens import Number
from arcwise.model.domain import BOOLEAN
from arcwise.model.expression import MIRRORED, Constant, Expression, operation

_COMPARE: Final = {"eq": eq, "ne": ne, "lt": lt, "le": le, "gt": gt, "ge": ge}


class Sum:
    """A constant plus integer terms with weights."""

    def __init__(self, constant: Number = 0, terms: Iterable[tuple[Number, Expression]] = ()):
        self.constant = _checked(constant)
        self.terms = {id(term): (_checked(weight), term) for weight, term in terms if weight}

    def add(self, other: Sum) -> None:
        self.constant = _checked(self.constant + other.constant)
        for key, (weight, term) in other.terms.items():
            self.terms[key] = _checked(weight + self.terms.get(key, (0,))[0]), term
            if not self.terms[key][0]:
                del self.terms[key]

    def scaled(self, factor: Number) -> Sum:
        return Sum(self.constant * factor, ((w * factor, x) for w, x in self.terms.values()))

    def times(self, other: Sum) -> Sum:
        """The product, which is one of the two if the other is 1."""
        for first, second in (self, other), (other, self):
            if not second.terms:
                return first if second.constant == 1 else first.scaled(second.constant)
        (a, x), (b, y) = self.factored(), other.factored()
        return Sum(0, [(a * b, x * y)])

    def unit(self) -> Fraction:
        """The greatest number of which the constant and all weights are whole multiples."""
        top, bottom = self.constant.numerator, self.constant.denominator
        for weight, _ in self.terms.values():
            top, bottom = gcd(top, weight.numerator), lcm(bottom, weight.denominator)
            _checked(bottom)
        return Fraction(top, bottom)

    def whole_terms(self, unit: Fraction) -> list[Expression]:
        weighted = ((int(weight / unit), term) for weight, term in self.terms.values())
        return [term if weight == 1 else weight * term for weight, term in weighted]

    def factored(self) -> tuple[Fraction, Expression]:
        """A positive number and an integer expression whose product this is. It has terms."""
        unit = self.unit()
        constant = [int(self.constant / unit)] if self.constant else []
        return unit, operation("add", *self.whole_terms(unit), *constant)

    def is_never_negative(self) -> bool:
        return self.constant >= 0 and all(
            weight > 0 and term.kind == BOOLEAN for weight, term in self.terms.values()
        )

    def compared(self, op: str) -> Expression:
        """The comparison of this with 0."""
        if not self.terms:
            return Constant(_COMPARE[op](self.constant, 0))
        unit = self.unit()
        if all(weight < 0 for weight, _ in self.terms.values()):
            unit, op = -unit, MIRRORED[op]
        return operation(op, operation("add", *self.whole_terms(unit)), int(-self.constant / unit))


class Quotient:
    """A sum over another, which is positive wherever all of `needs` hold.

    Its operations change it, and use up their operand, so that a long sum takes linear time.
    """

    def __init__(self, top: Sum, bottom: Sum | None = None) -> None:
        self.top = top
        self.bottom = bottom or Sum(1)
        self.needs: list[Expression] = []

    def negate(self) -> None:
        self.top = self.top.scaled(-1)

    def add(self, other: Quotient) -> None:
        tops = self.top.times(other.bottom), other.top.times(self.bottom)
        shorter, longer = sorted(tops, key=lambda top: len(top.terms))
        self.bottom = self.bottom.times(other.bottom)
        # A product may be one of its factors, and the bottom must not change with the top.
        self.top = longer.scaled(1) if self.bottom.terms else longer
        self.top.add(shorter)
        self.needs += other.needs

    def subtract(self, other: Quotient) -> None:
        other.negate()
        self.add(other)

    def multiply(self, other: Quotient) -> None:
        self.top, self.bottom = self.top.times(other.top), self.bottom.times(other.bottom)
        self.needs += other.needs

    def divide(self, other: Quotient) -> None:
        divisor = other.top
        if not divisor.terms:
            if not divisor.constant:
                self.needs.append(Constant(False))
            other.top, other.bottom = (
                other.bottom.scaled(1 / Fraction(divisor.constant or 1)),
                Sum(1),
            )
        elif divisor.is_never_negative():
            self.needs += [] if divisor.constant else [divisor.compared("gt")]
            other.top, other.bottom = other.bottom, divisor
        else:
            self.needs.append(divisor.compared("ne"))
            sign = Sum(1, [(-2, divisor.compared("lt"))])
            unit, term = divisor.factored()
            other.top, other.bottom = other.bottom.times(sign), Sum(0, [(unit, abs(term))])
        self.multiply(other)

    def compared(self, op: str, other: Quotient) -> Expression:
        """The comparison of the two, which is false where either divides by zero."""
        self.subtract(other)
        return operation("and", *self.needs, self.top.compared(op))


def _checked(number: Number) -> Number:
    bits = max(number.numerator.bit_length(), number.denominator.bit_length())
    if bits > 64:
        require("integer_bits", bits, "a number in this constraint is too large")
    return number
