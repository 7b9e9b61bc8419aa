"""Functions and comparisons of exact sums, as integer variables and constraints of a program."""

from __future__ import annotations

from collections.abc import Sequence
from fractions import Fraction
from math import ceil, floor
from typing import Any, Final

from arcwise.base.errors import LimitError
from arcwise.base.limits import FIXED_INTEGERS, MAX_INTEGER, require
from arcwise.formats.flatzinc.bounding import is_bounded
from arcwise.formats.flatzinc.decimals import (
    ROUNDING,
    combined,
    difference,
    exactly,
    span,
    unit_of,
)
from arcwise.formats.flatzinc.program import UNBOUNDED, Call, Program, Scalar, Sum, Type, Unknown
from arcwise.model.bounds import Interval, operator_bounds

#: Both sides of an equation of this size fit the engine.
_ROOM: Final = MAX_INTEGER // 4
#: Longer sums get a variable when others build on them, or a running total would cost n².
_MOST_TERMS: Final = 16


def of_integer(x: Scalar, unit: Fraction = Fraction(1), is_rounded: bool = False) -> Sum:
    if isinstance(x, Unknown):
        return Sum({x: unit}, Fraction(), is_rounded)
    return Sum({}, x * unit, is_rounded)


def _interval(x: Scalar) -> Interval:
    return (x.lo, x.hi) if isinstance(x, Unknown) else (x, x)


def _size(total: Sum) -> Fraction:
    """The greatest magnitude of a partial sum. A variable with no bounds counts as 1."""
    sizes = (
        abs(weight) * (max(1, -x.lo, x.hi) if is_bounded(x.lo, x.hi) else 1)
        for x, weight in total.weights.items()
    )
    return sum(sizes, abs(total.constant))


def _unit(sums: Sequence[Sum]) -> Fraction:
    return unit_of([n for each in sums for n in (each.constant, *each.weights.values())])


class Scaler:
    """Posts integer constraints for sums.

    Each variable that it adds is a function of others, so the solutions stay as many.
    """

    def __init__(self, program: Program) -> None:
        self._program = program
        #: The line of the constraint which is being rewritten.
        self.line = 0
        #: The error of a rounded operand outlasts its size, as in `abs(x - 1000.123…)`.
        self._largest_rounded = Fraction()

    def compare(self, op: str, total: Sum, ending: str = "", truth: Sequence[Scalar] = ()) -> None:
        """Compare a sum with 0. The `ending` `_reif` or `_imp` comes with a Boolean in `truth`."""
        unit = unit_of(list(total.weights.values()))
        weights: list[Any] = [int(weight / unit) for weight in total.weights.values()]
        limit: Any = -total.constant / unit
        if op in ("le", "lt"):
            op, limit = "le", floor(limit) if op == "le" else ceil(limit) - 1
        elif limit.denominator > 1:  # never equal
            weights, limit = [0] * len(weights), 1
        limit = int(limit)
        if _size(total) > _ROOM * unit:  # the model rounds fractions to filter, and judges exactly
            weights, limit = [weight * unit for weight in weights], limit * unit
        self._post(f"int_lin_{op}{ending}", weights, list(total.weights), limit, *truth)

    def restrict(self, total: Sum, ranges: Sequence[tuple[float, float]]) -> None:
        """Keep a sum in one of some ranges, whose ends the compiler may have rounded inwards."""
        least, most = span(total)
        options = []
        for lo, hi in ranges:
            excesses = []
            for sign, end, reach in (-1, lo, least), (1, hi, most):
                limit = self._loosened(total, max(-1e80, min(sign * end, 1e80)))
                if sign * reach > limit:
                    excesses.append(combined([(sign, total), (-1, exactly(limit))]))
            options.append(excesses)
        if len(options) == 1:
            for excess in options[0]:
                self.compare("le", excess)
        elif all(options):
            self._post("bool_clause", list(map(self._none_positive, options)), [])

    def _loosened(self, total: Sum, limit: float) -> Fraction:
        written = Fraction(repr(limit))
        if total.is_rounded:
            return written + ROUNDING * max(_size(total), abs(written), self._largest_rounded)
        is_short = float(f"{limit:.12g}") == limit
        return written if is_short else written + _unit([total]) / 1000 + abs(written) / 10**15

    def _none_positive(self, sums: list[Sum]) -> Unknown:
        every, *truths = (self._declare(Type("bool", 0, 1)) for _ in range(len(sums) + 1))
        for total, truth in zip(sums, truths, strict=True):
            self.compare("le", total, "_reif", [truth])
        self._post("array_bool_and", truths, every)
        return every

    def shortened(self, total: Sum) -> Sum:
        if len(total.weights) <= _MOST_TERMS or _size(total) > _ROOM * (unit := _unit([total])):
            return total
        return of_integer(self._whole(total, unit), unit, total.is_rounded)

    def product(self, one: Sum, other: Sum) -> Sum:
        is_rounded = one.is_rounded or other.is_rounded
        for factor, rest in (one, other), (other, one):
            if not factor.weights:
                return combined([(factor.constant, rest)], is_rounded)
        units = _unit([one]), _unit([other])
        factors = list(map(self._whole, (one, other), units))
        _require_room(_size(one) * _size(other) / (units[0] * units[1]))
        result = self._integer(*operator_bounds("mul", list(map(_interval, factors))))
        self._post("int_times", *factors, result)
        return combined([(units[0], of_integer(result, units[1]))], is_rounded)

    def one_of(self, op: str, sums: Sequence[Sum], index: Scalar = 0) -> Sum:
        """The `min` or `max` of some sums, the `abs` of one, or the `element` at an index."""
        if not sums:
            self._post("bool_clause", [], [])
            return exactly(0)
        unit = _unit(sums)
        items = [self._whole(each, unit) for each in sums]
        parts = list(map(_interval, items))
        if op == "element":
            result = self._integer(min(lo for lo, _ in parts), max(hi for _, hi in parts))
            self._post("array_var_int_element", index, items, result)
        else:
            result = self._integer(*operator_bounds(op, parts))
            if op == "abs":
                self._post("int_abs", *items, result)
            else:
                self._post(f"array_int_{op}imum", result, items)
        return of_integer(result, unit, any(each.is_rounded for each in sums))

    def _whole(self, total: Sum, unit: Fraction) -> Scalar:
        """An integer, or an integer variable, for the sum divided by `unit`."""
        _require_room((size := _size(total)) / unit)
        if total.is_rounded:
            self._largest_rounded = max(self._largest_rounded, size)
        if not total.weights:
            return int(total.constant / unit)
        if not total.constant and list(total.weights.values()) == [unit]:
            return next(iter(total.weights))
        result = self._integer(*(int(end / unit) for end in span(total)))
        self.compare("eq", difference(total, of_integer(result, unit)))
        return result

    def _integer(self, lo: int, hi: int) -> Unknown:
        lo, hi = lo if lo > -MAX_INTEGER else -UNBOUNDED, hi if hi < MAX_INTEGER else UNBOUNDED
        return self._declare(Type("int", lo, hi))

    def _declare(self, kind: Type) -> Unknown:
        unknowns = self._program.unknowns
        require("variables", len(unknowns) + 1, "there are too many variables")
        unknowns.append(Unknown(f"scaled[{self.line}:{len(unknowns)}]", self.line, kind))
        return unknowns[-1]

    def _post(self, name: str, *args: Any) -> None:
        self._program.calls.append(Call(name, list(args), self.line))


def _require_room(size: Fraction) -> None:
    if size > _ROOM:
        raise LimitError(f"these floats have too many digits for their range: {FIXED_INTEGERS}")
