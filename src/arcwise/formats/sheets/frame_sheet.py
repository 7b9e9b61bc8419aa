"""A pandas DataFrame as a sheet. Its labels are line 0."""

from __future__ import annotations

from collections.abc import Hashable, Iterator
from datetime import date, datetime, time
from math import isfinite
from typing import Any

from arcwise.base.arguments import plain_value
from arcwise.base.budget import Budget
from arcwise.base.errors import ModelError
from arcwise.formats.cell_values import Number
from arcwise.formats.sheets.sheet import Record, Sheet, Typed


class FrameSheet(Sheet):
    """The index is the first column, unless it only numbers the rows."""

    def __init__(self, frame: Any, budget: Budget) -> None:
        self.file, self.budget, self._index = "the DataFrame", budget, frame.index
        self.headings = list(map(str, frame.columns))
        self.columns = [column for _, column in frame.items()]
        # Filtering or sorting leaves of a RangeIndex only integers that have no name.
        if frame.index.name is not None or frame.index.dtype.kind != "i":
            self.headings.insert(0, "")
            self.columns.insert(0, frame.index.to_flat_index())

    def records(self, separator: str) -> Iterator[Record]:
        # Unlike the column, its array keeps a float32, which prints as it was written.
        texts = [map(_text, column.array, column.isna()) for column in self.columns]
        return enumerate(map(list, self.budget.polling(zip(*texts, strict=True))), 1)

    def most_cells(self, width: int) -> int:
        return len(self._index) * width

    def error(self, cause: str, line: int | None = None, position: int | None = None) -> Exception:
        place = [self.file, self.row_name(line)] if line else [self.file]
        if position is not None:
            place.append(self.column_name(position))
        return ModelError(f"{', '.join(place)}: {cause}")

    def column_name(self, position: int) -> str:
        return f"column {self.headings[position]!r}" if self.headings[position] else "the index"

    def row_name(self, line: int) -> str:
        return f"row {plain_value(self._index[line - 1])!r}"


def _text(value: Any, is_missing: bool) -> str:
    if is_missing:
        return ""
    if type(value) is str:
        return value
    if isinstance(value, datetime):
        return str(value).removesuffix(" 00:00:00")
    plain = plain_value(value)
    if isinstance(plain, float) and isfinite(plain):
        return Number(value)
    is_text = isinstance(plain, str | int | float | date | time) or not isinstance(plain, Hashable)
    return str(value) if is_text else Typed(plain)
