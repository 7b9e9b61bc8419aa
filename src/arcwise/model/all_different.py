"""The all-different constraint."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from typing import Any

from arcwise.model.domain import BOOLEAN
from arcwise.model.expression import Expression, Function, as_operands


class AllDifferent(Function):
    __slots__ = ()

    def __init__(self, args: Sequence[Expression]) -> None:
        self._adopt(tuple(args), BOOLEAN)

    def compute(self, values: Sequence[Any]) -> bool:
        return len(set(values)) == len(values)

    def text(self, args: Sequence[str]) -> str:
        return f"all_different([{', '.join(args)}])"


def all_different(items: Iterable[object]) -> Expression:
    """No two of the variables or expressions take the same value."""
    return AllDifferent(as_operands(items))
