"""Constraints given by their rows."""

from __future__ import annotations

from collections.abc import Hashable, Iterable, Sequence
from typing import Any, Final

from arcwise.base.arguments import flag, is_frame, is_list, items_of, plain_value, shown
from arcwise.base.errors import ModelError
from arcwise.base.limits import guarded
from arcwise.base.packed_table import ANY, PackedTable, require_cells
from arcwise.model.cross_tab import ticked_pairs
from arcwise.model.domain import BOOLEAN, is_missing
from arcwise.model.expression import (
    Expression,
    Function,
    Unparsed,
    Variable,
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
        rows = _frame_rows(rows, args)
    elif not is_list(rows) or (isinstance(rows, range) and rows):
        raise ModelError(f"a table's rows are an iterable of tuples, not {shown(rows)}")
    return Table(args, PackedTable.from_rows(len(args), rows), flag(allowed, "allowed"))


def _frame_rows(frame: Any, args: Sequence[Expression]) -> Iterable[Sequence[Hashable]]:
    names = [_name_of(arg) for arg in args]
    levels = [name for name in frame.index.names if name is not None and name not in frame.columns]
    labels = [*frame.columns, *levels]
    if None not in names and set(names) <= set(labels):
        for name in names:
            if labels.count(name) > 1:
                raise ModelError(f"the table's DataFrame has more than one column named {name!r}")
        frame = (frame.reset_index(levels) if levels else frame)[names]
    elif (pairs := ticked_pairs(frame, args)) is not None:
        return pairs
    elif len(frame.columns) != len(args):
        raise ModelError(
            f"the table is over {list(args)}, but its DataFrame has the columns "
            f"{list(frame.columns)}: name a column after each variable, or give one each, in order"
        )
    for label, name in zip(frame.columns, names, strict=True):
        if label is not None and label != name and label in names:
            missing = next(arg for arg in args if _name_of(arg) not in labels)
            raise ModelError(
                f"the table's DataFrame has a column named after {label!r} but none for "
                f"{missing!r}, and its columns are not in the table's order"
            )
    require_cells(frame.size)
    for row, column in zip(*frame.isna().to_numpy().nonzero(), strict=True):
        if is_missing(frame.iat[row, column]):  # None may be a value
            raise ModelError(
                f"row {row} of the table's DataFrame has no value for "
                f"{plain_value(frame.columns[column])!r}; a cell that matches every value is ANY"
            )
    return items_of(frame)


def _name_of(term: Expression) -> str | None:
    if isinstance(term, Variable):
        return term.name
    return term.text if isinstance(term, Unparsed) else None
