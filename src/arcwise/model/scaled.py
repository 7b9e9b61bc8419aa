"""Terms over floats, decimals and fractions as exact sums of integer terms.

A float counts as its shortest decimal, and each term carries a bound on how far Python's own
value can be from that: a running error analysis (Wilkinson 1963).
"""

from __future__ import annotations

from collections.abc import Callable, Sequence
from decimal import Decimal
from fractions import Fraction
from functools import partial
from math import ceil, gcd, lcm
from typing import Any, Final, NamedTuple

from arcwise.model.bounds import bounds, fits_engine
from arcwise.model.domain import OTHER
from arcwise.model.element import Element
from arcwise.model.expression import Constant, Expression, Operation, Variable, operation
from arcwise.model.lookup import Lookup

#: More than the relative error of one operation, with the conversion of both its operands.
_ROUNDING: Final = 2.0**-51
#: Floats neither overflow nor lose digits between this and its inverse.
_LARGEST: Final = 1e100
#: The sizes that a scaled sum may have: in any case, for each value of its terms, and at most.
_ROOM: Final = 1 << 44
_ROOM_PER_VALUE: Final = 1 << 20
_MOST_ROOM: Final = 1 << 58
#: That of each factor of a product, if it may be rounded.
_ROOM_OF_FACTOR: Final = 1 << 26


class NotScalableError(Exception):
    """Some part is no finite number, or no arithmetic that integers can follow."""


class Part(NamedTuple):
    """A weight times an integer term, or one of some numbers that a term picks."""

    numbers: Sequence[Fraction]
    #: The same with integers in their place.
    build: Callable[[list[int]], Expression]
    #: The greatest magnitude of the term that is weighted; 1 for numbers that are picked.
    reach: int

    def magnitude(self) -> Fraction:
        return max(map(abs, self.numbers)) * self.reach

    def times(self, factor: Fraction) -> Part:
        return self._replace(numbers=[each * factor for each in self.numbers])


def weighted(weight: Fraction, term: Expression) -> Part:
    if not fits_engine(term):
        raise NotScalableError
    lo, hi = bounds(term)
    return Part([weight], lambda n: term if n[0] == 1 else n[0] * term, max(1, -lo, hi))


class Whole(NamedTuple):
    """An integer `term` that stands for some parts: they add up to `unit * term`, plus the `rest`
    that rounding has left.
    """

    term: Expression
    unit: Fraction
    rest: list[Part]

    def slack(self) -> Fraction:
        return sum((part.magnitude() for part in self.rest), Fraction())


def to_whole(sums: Sequence[list[Part]], room: float | None = None) -> list[Whole]:
    """All in one unit: the greatest exact one, or a multiple of it that keeps them in `room`."""
    parts = [part for each in sums for part in each]
    numbers = [number for part in parts for number in part.numbers]
    above, below = gcd(*(n.numerator for n in numbers)), lcm(*(n.denominator for n in numbers))
    unit = Fraction(above or 1, below)
    if room is None:
        room = min(_MOST_ROOM, max(_ROOM, _ROOM_PER_VALUE * sum(part.reach for part in parts)))
    size = sum(part.magnitude() for part in parts) / unit
    if size > room:
        unit *= ceil(size / int(room))
    found = []
    for each in sums:
        terms, rest = [], []
        for part in each:
            integers = [round(number / unit) for number in part.numbers]
            terms.append(part.build(integers))
            if size > room:
                left = [a - b * unit for a, b in zip(part.numbers, integers, strict=True)]
                rest += [part._replace(numbers=left)] if any(left) else []
        found.append(Whole(operation("add", *terms), unit, rest))
    return found


class Scaled:
    """A numeric term as a `constant` plus some `parts`."""

    def __init__(self, parts: list[Part], constant: Fraction, magnitude: float) -> None:
        self.parts = parts
        self.constant = constant
        #: Bounds on its value, and on the distance to the value that Python works out.
        self.magnitude = magnitude
        self.error = 0.0
        #: Its values times this are whole.
        self.grain = 1
        #: The classes of its numbers, but for `int`.
        self.kinds: set[type] = set()

    def with_constant(self) -> list[Part]:
        return [*self.parts, Part([self.constant], lambda n: Constant(n[0]), 1)]

    def multiply(self, factor: Fraction) -> None:
        self.parts = [part.times(factor) for part in self.parts]
        self.constant *= factor

    def note_rounding(self, divides: bool = False) -> None:
        """Allow for that of the operation which has just given this value."""
        if not self.magnitude + self.error < _LARGEST or self.grain.bit_length() > 2000:
            raise NotScalableError
        is_short = not self.error and self.grain < 1 << 53 and self.magnitude * self.grain < 2.0**52
        if float in self.kinds or divides:
            is_exact = is_short and self.grain.bit_count() == 1 and Decimal not in self.kinds
        else:
            is_exact = is_short or (not self.error and Decimal not in self.kinds)
        if not is_exact:
            self.error += _ROUNDING * (self.magnitude + self.error) + 1e-300


class Scaler:
    """Turns terms into `Scaled` sums.

    `rewrite` gets each integer term that is met. If it is to be `exact`, it rounds nothing.
    """

    def __init__(self, rewrite: Callable[[Expression], Expression], exact: bool) -> None:
        self._rewrite, self._exact = rewrite, exact

    def scale(self, term: Expression) -> Scaled:
        if isinstance(term, Constant):
            found = _picked([term.value], lambda n: Constant(n[0]))
            found.constant = found.parts.pop().numbers[0]
            return found
        if term.kind != OTHER:
            part = weighted(Fraction(1), self._rewrite(term))
            return Scaled([part], Fraction(), part.reach)
        if isinstance(term, Variable):
            term = Lookup({value: value for value in term.domain}, term)
        if isinstance(term, Lookup):
            keys, key = list(term.mapping), self._rewrite(term.args[0])
            values = list(term.mapping.values())
            return _picked(values, lambda n: Lookup(dict(zip(keys, n, strict=True)), key))
        if isinstance(term, Element):
            pick = partial(Element, shape=term.shape, indexes=[*map(self._rewrite, term.indexes)])
            if term.constants:
                return _picked(term.constants, lambda n: pick(list(map(Constant, n))))
            return self._one_of(term.items, pick)
        if isinstance(term, Operation):
            return self._of_operation(term.op, term.args)
        raise NotScalableError

    def _of_operation(self, op: str, args: Sequence[Expression]) -> Scaled:
        if op in ("min", "max", "abs"):
            return self._one_of(args, lambda terms: operation(op, *terms))
        if op == "if":
            test = self._rewrite(args[0])
            return self._one_of(args[1:], lambda terms: operation(op, test, *terms))
        if op == "pow" and isinstance(args[1], Constant) and args[1].value in (1, 2, 3):
            found = self._of_operation("mul", [args[0]] * int(args[1].value))
            found.error += _ROUNDING * found.magnitude  # `pow` need not round as products do
            found.kinds |= self.scale(args[1]).kinds
            return found
        if op not in ("neg", "add", "sub", "mul", "truediv"):
            raise NotScalableError
        total = self.scale(args[0])
        if op == "neg":
            total.multiply(Fraction(-1))
        for other in map(self.scale, args[1:]):
            total.kinds |= other.kinds
            if op == "mul":
                self._multiply(total, other)
            elif op == "truediv":
                _divide(total, other)
            else:
                add(total, other, 1 if op == "add" else -1)
            total.note_rounding(op == "truediv")
        return total

    def _multiply(self, total: Scaled, other: Scaled) -> None:
        if not other.parts:
            total.multiply(other.constant)
        elif not total.parts:
            other.multiply(total.constant)
            total.parts, total.constant = other.parts, other.constant
        else:
            one, two = (self._wholes([each], _ROOM_OF_FACTOR)[0] for each in (total, other))
            total.parts = [weighted(one.unit * two.unit, one.term * two.term)]
            total.constant = Fraction()
        total.error = total.error * (other.magnitude + other.error) + other.error * total.magnitude
        total.magnitude *= other.magnitude
        total.grain *= other.grain

    def _one_of(
        self, args: Sequence[Expression], build: Callable[[list[Expression]], Expression]
    ) -> Scaled:
        """For a function whose value is that of an operand, or its negation."""
        operands = list(map(self.scale, args))
        wholes = self._wholes(operands, _ROOM)
        part = weighted(wholes[0].unit, build([each.term for each in wholes]))
        found = Scaled([part], Fraction(), max(each.magnitude for each in operands))
        found.error = max(each.error for each in operands)
        found.grain = lcm(*(each.grain for each in operands))
        found.kinds = set().union(*(each.kinds for each in operands))
        found.note_rounding()
        return found

    def _wholes(self, operands: list[Scaled], room: int) -> list[Whole]:
        sums = [each.with_constant() if each.constant else each.parts for each in operands]
        wholes = to_whole(sums, _MOST_ROOM if self._exact else room)
        for operand, whole in zip(operands, wholes, strict=True):
            if whole.rest and self._exact:
                raise NotScalableError
            operand.error += float(whole.slack())
            operand.magnitude += float(whole.slack())
        return wholes


def add(total: Scaled, other: Scaled, sign: int) -> None:
    if sign < 0:
        other.multiply(Fraction(-1))
    total.parts += other.parts
    total.constant += other.constant
    total.magnitude += other.magnitude
    total.error += other.error
    total.grain = lcm(total.grain, other.grain)


def _divide(total: Scaled, divisor: Scaled) -> None:
    size = abs(float(divisor.constant))
    if divisor.parts or size < 1 / _LARGEST or size <= 4 * divisor.error:
        raise NotScalableError
    total.multiply(1 / divisor.constant)
    total.magnitude /= size
    total.error = 2 * (total.error + total.magnitude * divisor.error) / size
    total.grain *= abs(divisor.constant.numerator)
    total.kinds = total.kinds or {float}


def _picked(values: Sequence[Any], build: Callable[[list[int]], Expression]) -> Scaled:
    numbers = list(map(exactly, values))
    if not numbers:
        raise NotScalableError
    found = Scaled([Part(numbers, build, 1)], Fraction(), 0.0)
    for value, number in zip(values, numbers, strict=True):
        kind = next((k for k in _KINDS if isinstance(value, k)), int)
        found.magnitude = max(found.magnitude, abs(float(number)))
        found.grain = lcm(found.grain, number.denominator)
        if kind is float and number != value:
            found.error = max(found.error, _ROUNDING * abs(value))
        elif kind is Decimal:  # its digits, and not its lowest terms, decide when it rounds
            found.grain = lcm(found.grain, 10 ** max(0, -value.as_tuple().exponent))
        found.kinds.add(kind)
    found.kinds.discard(int)
    return found


_KINDS: Final = float, Decimal, Fraction


def exactly(value: object) -> Fraction:
    """A finite number of a moderate size. A float counts as its shortest decimal."""
    if isinstance(value, float):
        value = Decimal(float.__repr__(value))
    if isinstance(value, Decimal) and not (value.is_finite() and abs(value.adjusted()) < 100):
        raise NotScalableError
    if (
        not isinstance(value, int | Decimal | Fraction)
        or not -_LARGEST < Fraction(value) < _LARGEST
    ):
        raise NotScalableError
    return Fraction(value)
