"""Constraints given by their rows."""

from __future__ import annotations

from collections.abc import Hashable, Iterable, Sequence
from typing import Any, Final

from arcwise.base.arguments import flag, is_frame, is_list, shown
from arcwise.base.errors import ModelError
from arcwise.base.limits import guarded
from arcwise.base.packed_table import ANY, PackedTable
from arcwise.model.domain import BOOLEAN
from arcwise.model.expression import (
    Expression,
    Function,
    as_operands,
    operation,
)

_MOST_ROWS_SHOWN: Final = 12


class Table(Function):
    __slots__ = ("allowed", "rows")

    takes_any_values = True

    def __init__(self, args: Sequence[Expression], rows: PackedTable, allowed: bool) -> None:
        self.rows = rows
        self.allowed = allowed
        self._adopt(tuple(args), BOOLEAN)

    def compute(self, values: Sequence[Any]) -> bool:
        return self.rows.matches(values) == self.allowed

    def expansion(self) -> int:
        return 3 * len(self.rows) * len(self.args)

    def negation(self) -> Expression:
        return Table(self.args, self.rows, not self.allowed)

    def decomposition(self) -> Expression:
        matches = (
            operation(
                "and",
                *(x == cell for x, cell in zip(self.args, row, strict=True) if cell is not ANY),
            )
            for row in self.rows
        )
        some_row = operation("or", *matches)
        return some_row if self.allowed else ~some_row

    def parameters(self) -> Hashable:
        return self.rows, self.allowed

    def text(self, args: Sequence[str]) -> str:
        short = len(self.rows) <= _MOST_ROWS_SHOWN
        rows = repr(list(self.rows)) if short else f"<{len(self.rows):,} rows>"
        return f"table([{', '.join(args)}], {rows}{'' if self.allowed else ', allowed=False'})"


@guarded
def table(
    scope: Iterable[object], rows: Iterable[Sequence[Hashable]], allowed: bool = True
) -> Expression:
    """The variables of `scope` take the values of one of the `rows`.

    With `allowed=False` they take those of none. A cell that is `ANY` matches every value.
    A DataFrame's columns are taken by name if they name all the variables, and else in order.
    It may also be a cross-tab: the values of two variables as its labels, and ticks in its cells.
    """
    args = as_operands(scope)
    if not args:
        raise ModelError("a table needs at least one variable")
    if is_frame(rows):
        from arcwise.model.frame_table import frame_rows

        rows = frame_rows(rows, args)
    elif not is_list(rows) or (isinstance(rows, range) and rows):
        raise ModelError(f"a table's rows are an iterable of tuples, not {shown(rows)}")
    return Table(args, PackedTable.from_rows(len(args), rows), flag(allowed, "allowed"))
