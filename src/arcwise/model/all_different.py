"""All-different, on single values and on rows."""

from __future__ import annotations

from collections.abc import Hashable, Iterable, Sequence
from itertools import combinations
from operator import ne
from typing import Any

from arcwise.model.domain import BOOLEAN, Domain
from arcwise.model.expression import Expression, Function, as_operands, operation
from arcwise.model.operands import NO_VALUES, OverRows, as_values, is_small, values_text
from arcwise.model.printing import listed


class AllDifferent(Function):
    __slots__ = ("exceptions",)

    takes_any_values = True

    def __init__(self, args: Sequence[Expression], exceptions: Domain = NO_VALUES) -> None:
        self.exceptions = exceptions
        self._adopt(tuple(args), BOOLEAN)

    @property
    def items(self) -> tuple[Expression, ...]:
        return self.args

    def compute(self, values: Sequence[Any]) -> bool:
        if self.exceptions:
            values = [value for value in values if value not in self.exceptions]
        return len(set(values)) == len(values)

    def expansion(self) -> int:
        return len(self.args) * self.terms

    def decomposition(self) -> Expression | None:
        if not is_small(self.expansion()):
            return None
        pairs = combinations(self.args, 2)
        if self.exceptions:
            return operation("and", *((a != b) | a.isin(self.exceptions) for a, b in pairs))
        return operation("and", *(a != b for a, b in pairs))

    def negation(self) -> Expression | None:
        from arcwise.model.counting import Count, NValues

        counted = NValues(self.args, self.exceptions)
        if self.exceptions:
            return counted + Count(self.args, self.exceptions) < len(self.args)
        return counted < len(self.args)

    def parameters(self) -> Hashable:
        return self.exceptions.key

    def text(self, args: Sequence[str]) -> str:
        exceptions = f", exceptions={values_text(self.exceptions)}" if self.exceptions else ""
        return f"all_different({listed(args)}{exceptions})"


class DistinctRows(OverRows):
    __slots__ = ()

    takes_any_values = True

    def compute(self, values: Sequence[Any]) -> bool:
        return len(set(self.split(values))) == self.height

    def expansion(self) -> int:
        return self.height * self.terms

    def decomposition(self) -> Expression | None:
        if not is_small(self.expansion()):
            return None
        pairs = combinations(self.rows, 2)
        return operation("and", *(operation("or", *map(ne, row, other)) for row, other in pairs))

    def text(self, args: Sequence[str]) -> str:
        return f"distinct_rows({self.rows_text(args)})"


def all_different(items: Iterable[object], exceptions: Iterable[Hashable] = ()) -> Expression:
    """No two of the variables or expressions take the same value, unless it is an exception."""
    return AllDifferent(as_operands(items), as_values(exceptions, "all_different's exceptions"))


def distinct_rows(rows: Iterable[Iterable[object]]) -> Expression:
    """Any two of the rows, which have one length, differ in some position."""
    return DistinctRows(rows, "distinct_rows")
