"""Float literals as exact numbers, and arithmetic on sums that are weighted by them."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from fractions import Fraction
from functools import lru_cache
from math import gcd, lcm
from typing import Final

from arcwise.base.errors import LimitError
from arcwise.formats.flatzinc.program import Sum, Unknown

#: More than the relative error of a literal that is rounded to 12 digits.
ROUNDING: Final = Fraction(1, 10**11)
#: More than the relative error that the compiler's own arithmetic usually leaves.
_NOISE: Final = Fraction(2, 10**15)
_MOST_BITS: Final = 300


def exactly(number: Fraction | int) -> Sum:
    return Sum({}, Fraction(number))


@lru_cache(maxsize=4096)
def literal(value: float) -> Sum:
    """The number that was meant: 0.07 for 0.06999999999999999, a third for 0.3333333333333333.

    Any other is rounded to 12 digits or 6 places, whichever is finer.
    """
    if value and not 1e-60 < abs(value) < 1e60:
        raise LimitError(f"a float has to be 0 or of a size from 1e-60 to 1e60, not {value}")
    written = Fraction(repr(value))
    short = Fraction(f"{value:.12g}") if abs(value) < 1e6 else round(written, 6)
    if abs(short - written) <= 5 * _NOISE * abs(written):
        return exactly(short)
    # With larger denominators, square roots would pass for fractions and have no common unit.
    simple = (100 * written).limit_denominator(1000) / 100
    if abs(simple - written) <= _NOISE * min(abs(written), Fraction(100)):
        return exactly(simple)
    return Sum({}, short, is_rounded=True)


def combined(parts: Iterable[tuple[Fraction | int, Sum]], is_rounded: bool = False) -> Sum:
    """Each sum times its factor, added up."""
    weights: dict[Unknown, Fraction] = {}
    constant = Fraction()
    for factor, part in parts:
        for x, weight in part.weights.items():
            weights[x] = weights.get(x, 0) + factor * weight
        constant += factor * part.constant
        is_rounded |= part.is_rounded
    if any((abs(n.numerator) | n.denominator) >> _MOST_BITS for n in (constant, *weights.values())):
        raise LimitError("a float has too many digits to be worked out exactly")
    return Sum({x: weight for x, weight in weights.items() if weight}, constant, is_rounded)


def difference(left: Sum, right: Sum) -> Sum:
    return combined([(1, left), (-1, right)])


def unit_of(numbers: Sequence[Fraction]) -> Fraction:
    """The greatest number of which all are multiples."""
    above, below = gcd(*(n.numerator for n in numbers)), lcm(*(n.denominator for n in numbers))
    return Fraction(above or 1, below)


def span(total: Sum) -> tuple[Fraction, Fraction]:
    """Its least and greatest value, as far as the declarations tell."""
    lo = hi = total.constant
    for x, weight in total.weights.items():
        least, most = (x.lo, x.hi) if weight > 0 else (x.hi, x.lo)
        lo, hi = lo + weight * least, hi + weight * most
    return lo, hi
