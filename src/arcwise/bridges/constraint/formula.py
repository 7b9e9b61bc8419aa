"""What is known of a function that came from a string."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

from arcwise.bridges.constraint.constraints import FunctionConstraint


class Linear:
    """Weighted variables, by place in a scope, and constants, whose sum is on one `side` of 0.

    The side is -1 for at most, 0 for equal, and 1 for at least.
    """

    def __init__(
        self,
        weights: list[tuple[int, Any]],
        constants: list[Any],
        side: int,
        is_logarithmic: bool = False,
    ) -> None:
        self.weights = weights
        self.constants = constants
        self.side = side
        #: Whether the variables count by their logarithms.
        self.is_logarithmic = is_logarithmic


class Formula(FunctionConstraint):
    """If `is_polynomial`, it compares sums and products of its variables and of integers."""

    def __init__(
        self, func: Callable[..., Any], is_polynomial: bool = False, linear: Linear | None = None
    ) -> None:
        super().__init__(func)
        self.is_polynomial = is_polynomial
        self.linear = linear
