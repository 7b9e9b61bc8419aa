"""Constraints given by their rows."""

from __future__ import annotations

from collections.abc import Hashable, Iterable, Sequence
from typing import Any, Final

from arcwise.base.errors import ModelError
from arcwise.base.limits import guarded
from arcwise.base.packed_table import ANY, PackedTable
from arcwise.model.domain import BOOLEAN
from arcwise.model.expression import Expression, Function, as_operands, operation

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
    """
    args = as_operands(scope)
    if not args:
        raise ModelError("a table needs at least one variable")
    if not isinstance(rows, Iterable):
        raise ModelError(f"a table's rows are an iterable of tuples, not {rows!r}")
    return Table(args, PackedTable.from_rows(len(args), rows), bool(allowed))
