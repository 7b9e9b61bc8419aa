"""Products, divisions, powers and absolute values. A round of each takes constant time."""

from __future__ import annotations

from typing import final

from mypy_extensions import i64

from arcwise.engine.view import View
from arcwise.propagators.interval_arithmetic import FAR, IntervalPropagator, Signs, Span


def _times(a: i64, b: i64) -> i64:
    """The product of two magnitudes, or `FAR` if that is less."""
    if (a | b) >> 31 > 0 and a > 0 and b > FAR // a:
        return FAR
    return a * b


def _divided_up(a: i64, b: i64) -> i64:
    return -(-a // b)


def _power(base: i64, exponent: i64) -> i64:
    """The power, or `FAR` if that is less."""
    if base <= 1:
        return base if exponent else i64(1)
    result: i64 = 1
    while exponent > 0 and result < FAR:
        result = _times(result, base)
        exponent -= 1
    return result


def _root(value: i64, degree: i64) -> i64:
    """The greatest number whose power of a positive degree is at most `value`."""
    if degree == 1:
        return value
    root = i64(int(float(value) ** (1.0 / float(degree))))
    while _power(root, degree) > value:
        root -= 1
    while _power(root + 1, degree) <= value:
        root += 1
    return root


def _logarithm(value: i64, base: i64) -> i64:
    """The greatest exponent, or -1, for which a base of 2 or more gives at most `value`."""
    exponent: i64 = -1
    while value > 0:
        value //= base
        exponent += 1
    return exponent


def _narrow_product(x: Span, y: Span, z: Span) -> bool:
    if not z.keep(_times(x.lo, y.lo), _times(x.hi, y.hi)):
        return False
    if z.lo and not (x.keep(_divided_up(z.lo, y.hi), FAR) and y.keep(_divided_up(z.lo, x.hi), FAR)):
        return False
    return (y.lo == 0 or x.keep(0, z.hi // y.lo)) and (x.lo == 0 or y.keep(0, z.hi // x.lo))


def _signs_multiply() -> list[Signs]:
    return [Signs(x, y, x * y) for x in (1, -1) for y in (1, -1)]


@final
class Product(IntervalPropagator):
    """`z = x * y`. With `z` fixed, its rounds are trial division: up to the square root of `z`."""

    def __init__(self, x: View, y: View, z: View) -> None:
        super().__init__(x, y, z, _signs_multiply())

    def narrow(self, x: Span, y: Span, z: Span, signs: Signs) -> bool:
        return _narrow_product(x, y, z)


@final
class Quotient(IntervalPropagator):
    """`z = x / y`, rounded down if it `floors` and else towards zero. `y` is not 0."""

    def __init__(self, x: View, y: View, z: View, floors: bool) -> None:
        super().__init__(x, y, z, _signs_multiply())
        self._floors = floors

    def narrow(self, x: Span, y: Span, z: Span, signs: Signs) -> bool:
        # Rounding a magnitude up is `z - 1 == (x - 1) // y`.
        up: i64 = i64(1) if self._floors and signs.z < 0 else i64(0)
        if not (y.keep(1, FAR) and z.keep((x.lo - up) // y.hi + up, (x.hi - up) // y.lo + up)):
            return False
        least, past = z.lo - up, z.hi - up + 1
        if not x.keep(_times(max(least, 0), y.lo) + min(up, z.lo), _times(past, y.hi) - 1 + up):
            return False
        if past > 0 and not y.keep((x.lo - up) // past + 1, FAR):
            return False
        return least <= 0 or y.keep(1, (x.hi - up) // least)


@final
class Remainder(IntervalPropagator):
    """`z` is what `Quotient` leaves: it has the sign of `y` if that `floors`, else that of `x`."""

    def __init__(self, x: View, y: View, z: View, floors: bool) -> None:
        cases = [Signs(a, b, b if floors else a) for a in (1, -1) for b in (1, -1)]
        super().__init__(x, y, z, cases)
        self._quotient = Span()
        self._multiple = Span()

    def narrow(self, x: Span, y: Span, z: Span, signs: Signs) -> bool:
        if not (y.keep(z.lo + 1, FAR) and z.keep(0, y.hi - 1)):
            return False
        quotient, multiple = self._quotient, self._multiple
        rounds_up = signs.x != signs.z
        if rounds_up:
            quotient.reset(_divided_up(x.lo, y.hi), _divided_up(x.hi, y.lo))
            multiple.reset(x.lo + z.lo, x.hi + z.hi)
        else:
            quotient.reset(x.lo // y.hi, x.hi // y.lo)
            multiple.reset(x.lo - z.hi, x.hi - z.lo)
        # The second round carries what the first learnt of the quotient over to the multiple.
        if not (_narrow_product(quotient, y, multiple) and _narrow_product(quotient, y, multiple)):
            return False
        lo, hi = multiple.lo, multiple.hi
        if rounds_up:
            return x.keep(lo - z.hi, hi - z.lo) and z.keep(lo - x.hi, hi - x.lo)
        return x.keep(lo + z.lo, hi + z.hi) and z.keep(x.lo - hi, x.hi - lo)


@final
class Power(IntervalPropagator):
    """`z = x ** y`, for `y` of 0 or more. A round takes up to 62 products."""

    def __init__(self, x: View, y: View, z: View) -> None:
        super().__init__(x, y, z, [Signs(1, 1, 1), Signs(-1, 1, 1), Signs(-1, 1, -1)])

    def narrow(self, x: Span, y: Span, z: Span, signs: Signs) -> bool:
        odd = (1 - signs.z) >> 1
        if signs.x < 0 and not y.keep(y.lo + ((y.lo ^ odd) & 1), y.hi - ((y.hi ^ odd) & 1)):
            return False
        least = _power(x.lo, y.lo if x.lo else y.hi)
        if not z.keep(least, _power(x.hi, y.hi if x.hi else y.lo)):
            return False
        if (z.lo > 1 or z.hi == 0) and not y.keep(1, FAR):
            return False
        if y.lo and _power(x.hi, y.lo) > z.hi and not x.keep(0, _root(z.hi, y.lo)):
            return False
        if y.lo and _power(x.lo, y.hi) < z.lo and not x.keep(_root(z.lo - 1, y.hi) + 1, FAR):
            return False
        if y.lo == y.hi:
            return True
        if x.hi == 0:
            return z.lo == 0 or y.keep(0, 0)
        if x.lo > 1 and not y.keep(0, _logarithm(z.hi, x.lo)):
            return False
        return x.hi == 1 or y.keep(_logarithm(z.lo - 1, x.hi) + 1 if z.lo > 1 else i64(0), FAR)
