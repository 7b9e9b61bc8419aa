"""The all-different constraint."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from itertools import combinations
from typing import Any

from arcwise.model.domain import BOOLEAN
from arcwise.model.expression import Expression, Function, as_operands, operation


class AllDifferent(Function):
    __slots__ = ()

    takes_any_values = True

    def __init__(self, args: Sequence[Expression]) -> None:
        self._adopt(tuple(args), BOOLEAN)

    def compute(self, values: Sequence[Any]) -> bool:
        return len(set(values)) == len(values)

    def decomposition(self) -> Expression:
        return operation("and", *(a != b for a, b in combinations(self.args, 2)))

    def text(self, args: Sequence[str]) -> str:
        return f"all_different([{', '.join(args)}])"


def all_different(items: Iterable[object]) -> Expression:
    """No two of the variables or expressions take the same value."""
    return AllDifferent(as_operands(items))
