"""Sums of floats, and products by their logarithms, as sums of integers that prune for them."""

from __future__ import annotations

from collections.abc import Callable
from math import log
from typing import Any, Final

import arcwise as aw
from arcwise.bridges.constraint.columns import Column
from arcwise.bridges.constraint.formula import Linear

#: A sum is scaled until its terms come to about this much.
_SCALED_SIZE: Final = 1 << 40
_MOST_TABULATED: Final = 2000
#: Between these, rounding changes a logarithm by less than the tolerance, and nothing overflows.
_LEAST_FACTOR: Final = 1e-3
_MOST_LOGARITHM: Final = 700
_TOLERANCE: Final = 1e-6
#: The logarithm of a size at which NumPy's integers are about to wrap around.
_WRAP: Final = log(1 << 62)


def rough_sum(network: aw.Network, prefix: str, linear: Linear, columns: list[Column]) -> list[Any]:
    """Rules that `linear` implies, with room for every rounding error; or none, if it has no use.

    The names of their helper variables start with `prefix`.
    """
    numbers = [*linear.constants, *(weight for _, weight in linear.weights)]
    if len(columns) < 3 or not all(isinstance(each, int | float) for each in numbers):
        return []
    tabulated = [linear.is_logarithmic or not x.is_integer for x in columns]
    for x, needs_table in zip(columns, tabulated, strict=True):
        if not x.is_real or (needs_table and len(x.values) > _MOST_TABULATED):
            return []
    measure: Callable[[Any], float] = _logarithm if linear.is_logarithmic else float
    try:
        sizes = [list(map(measure, x.values)) for x in columns]
        largest = [max(map(abs, each)) for each in sizes]
        size = 1 + sum(map(abs, linear.constants))
        size += sum(abs(weight) * (1 + largest[i]) for i, weight in linear.weights)
        if linear.is_logarithmic and size > _MOST_LOGARITHM:
            return []
        if any(x.wraps for x in columns) and (size if linear.is_logarithmic else log(size)) > _WRAP:
            return []
        scale = _SCALED_SIZE / size
        total: Any = round(sum(linear.constants) * scale)
        factors = [round(weight * scale) for _, weight in linear.weights]
        scaled = [
            [round(weight * scale * each) for each in sizes[i]] if tabulated[i] else []
            for i, weight in linear.weights
        ]
    except (OverflowError, ValueError):  # infinite, not a number, or without a logarithm
        return []
    room = 1 + len(numbers) + round(scale * _TOLERANCE)
    rules: list[Any] = []
    for (i, _), factor, values in zip(linear.weights, factors, scaled, strict=True):
        x = columns[i]
        if tabulated[i]:
            helper = network.var(f"{prefix}.{len(rules)}", values)
            rules.append(aw.table([x.variable, helper], zip(x.stand_ins, values, strict=True)))
            total += helper
        else:
            total += factor * x.variable
            room += int(largest[i]) + 1
    if linear.side <= 0:
        rules.append(total <= room)
    if linear.side >= 0:
        rules.append(total >= -room)
    return rules


def _logarithm(value: Any) -> float:
    if not value >= _LEAST_FACTOR:
        raise ValueError(value)
    return log(value)


def of_product(
    weights: list[tuple[int, int]], numbers: list[tuple[Any, int]], side: int
) -> Linear | None:
    """A comparison of two products, whose factors weigh 1 on the left and -1 on the right."""
    try:
        return Linear(weights, [sign * _logarithm(each) for each, sign in numbers], side, True)
    except (ValueError, TypeError):
        return None
