"""An objective that is no integer: its exact value, and integer terms that stand for it."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from decimal import Decimal, localcontext
from fractions import Fraction
from math import ceil, inf, lcm
from typing import Any, NamedTuple

from arcwise.base.errors import ModelError
from arcwise.base.limits import FIXED_INTEGERS
from arcwise.model.bounds import fits_engine
from arcwise.model.constraint import constraint_of
from arcwise.model.evaluation import evaluator
from arcwise.model.expression import Expression, operation
from arcwise.model.scaled import NotScalableError, Scaler, Whole, to_whole, weighted


class Stage(NamedTuple):
    """An objective at one precision: its value is `offset` plus what `whole` stands for."""

    whole: Whole
    offset: Fraction

    def value(self, integer: int) -> Fraction:
        """Exact but for the whole's slack."""
        return self.offset + self.whole.unit * integer

    def near(self, integer: int) -> tuple[Expression, Stage]:
        """A rule that keeps all that may be as good as a solution with that integer, and a finer
        stage that tells those apart.
        """
        whole = self.whole
        steps, distance = ceil(2 * whole.slack() / whole.unit), whole.term - integer
        clamped = operation("max", operation("min", distance, steps), -steps)
        (finer,) = to_whole([[weighted(whole.unit, clamped), *whole.rest]])
        if 2 * finer.unit > whole.unit and finer.rest:
            raise ModelError(f"the objective has too many digits for its range: {FIXED_INTEGERS}")
        return (distance <= steps) & (distance >= -steps), Stage(finer, self.value(integer))


class Measure:
    """An objective in exact arithmetic, where a float counts as its shortest decimal.

    If its digits do not fit the engine's integers, `first` is rounded and further stages follow.
    """

    def __init__(self, term: Expression) -> None:
        try:
            scaled = Scaler(lambda part: part, exact=True).scale(term)
        except NotScalableError:
            raise ModelError(
                "an objective or a total has to be a number: a sum of finite weights times integer "
                "terms. Within a product, `abs`, `min` or `max` the weights must have few digits, "
                "so round those that were worked out, as with `.round(2)`"
            ) from None
        self._term = term
        self._kinds, self._constant = scaled.kinds, scaled.constant
        (self._exact,), (whole,) = to_whole([scaled.parts], inf), to_whole([scaled.parts])
        self._names = [x.name for x in constraint_of(self._exact.term).scope]
        # A relative gap is measured from 0, so most of the constant stays in the term.
        shift = round(scaled.constant / whole.unit)
        shift = shift if abs(shift) < 1 << 59 else 0
        whole = whole._replace(term=whole.term + shift if shift else whole.term)
        self.first = Stage(whole, scaled.constant - shift * whole.unit)

    def exact_value(self, solution: Mapping[str, Any]) -> Fraction:
        value_of = evaluator(self._exact.term, {name: i for i, name in enumerate(self._names)})
        integer: int = value_of([solution[name] for name in self._names])
        return self._constant + self._exact.unit * integer

    def number(self, value: Fraction) -> Any:
        """In the most exact of the types that the term has."""
        if Fraction in self._kinds:
            return value
        if Decimal in self._kinds:
            with localcontext(prec=60):
                return Decimal(value.numerator) / value.denominator
        return float(value) if self._kinds else int(value)

    def rounded_once(self) -> Expression:
        """For floats, a term whose value in Python is `number` of the exact one, if one fits."""
        whole, offset = self.first
        if self._kinds != {float} or whole.rest:
            return self._term
        below = lcm(whole.unit.denominator, offset.denominator)
        factor, added = int(whole.unit * below), int(offset * below)
        above = whole.term if factor == 1 else factor * whole.term
        above = above + added if added else above
        return above / below if fits_engine(above) else self._term

    def held_at(self, value: Fraction) -> Iterator[Expression]:
        """Rules that together say that it has a value, which some solution gives it."""
        stage = self.first
        while stage.whole.rest:
            rule, stage = stage.near(round((value - stage.offset) / stage.whole.unit))
            yield rule
        yield stage.whole.term == int((value - stage.offset) / stage.whole.unit)
