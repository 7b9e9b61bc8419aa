"""A table from a sheet whose header names the variables, with one combination in each row."""

from __future__ import annotations

import re
from array import array
from collections.abc import Iterator
from operator import getitem
from typing import Final

from arcwise.base.errors import ModelError
from arcwise.base.packed_table import Coder, PackedTable
from arcwise.formats.cell_values import Spellings, tidy
from arcwise.formats.sheets.columns import Column, ignored_positions
from arcwise.formats.sheets.sheet import CellError, Header, Record, Sheet, filled_positions
from arcwise.formats.source import excerpt
from arcwise.model.expression import Variable
from arcwise.model.table import Table

#: pandas writes its index with no heading, and gives it this one when it reads the file back.
_INDEX_HEADING: Final = re.compile(r"|Unnamed: \d+(?:\.\d+)?")


class RowList:
    """A sheet seen as a list of rows, but for the columns with the headings `ignore`."""

    def __init__(self, sheet: Sheet, names: Spellings, ignore: list[str]) -> None:
        self._sheet = sheet
        self._names = names
        self._ignore = ignore
        self._ignored = Spellings((text, text) for text in ignore)
        self._top = [row for rows in sheet.tops() for row in rows]
        best = max(self._top, key=self._merit, default=None)
        #: The first row that names a variable and another column, else one variable.
        self.header = best if best and count_names(best.cells, names) else None
        #: Whether the header names two columns, as a title would not.
        self.is_evident = self.header is not None and self._merit(self.header)[0] == 2

    def read(self, allowed: bool, star: str) -> Table:
        sheet, header, coder = self._sheet, self.header, Coder()
        if header is None:
            raise self._no_header()
        sheet.line = header.line
        index, ignored = self._index_width(header), ignored_positions(header, self._ignore)
        scope = self._scope(header, ignored.union(range(index)))
        columns = [Column(position, x, star, coder) for position, x in scope.items()]
        sheet.budget.reserve(16 * sheet.most_cells(len(columns)), "the table")
        records = sheet.records(header.separator)
        for sheet.line, cells in records:
            if sheet.line == header.line:
                break
            self._require_title(cells, columns, header)
        codes = _pack(sheet, records, _Layout(header, columns, index, ignored))
        if allowed and not codes:
            sheet.line = header.line
            raise ModelError("there are no rows below the header, so nothing would be allowed")
        rows = PackedTable(len(columns), codes.tobytes(), tuple(coder.symbols))
        return Table(list(scope.values()), rows, allowed)

    def _merit(self, row: Header) -> tuple[int, bool, int, int, int]:
        named = count_names(row.cells, self._names)
        if named:
            others = [cell for cell in row.cells if not self._names.find(cell)]
            named += count_names(others, self._ignored)
        # The header `size` beats the title `Size, in cm`.
        stands_alone = named == len(filled_positions(row.cells)) == 1
        return min(named, 2), stands_alone, -row.line, named, len(row.cells)

    def _no_header(self) -> Exception:
        sheet = self._sheet
        widest = max(self._top, key=lambda row: len(filled_positions(row.cells)), default=None)
        # Reading again lets an unclosed quote, which may have swallowed the header, be the error.
        rows = list(sheet.top_rows(widest.separator if widest else sheet.separators[0]))
        cause = (
            "there is no header: a row of the names of variables must come before the values, "
            "or a cross-tab must have the values of two variables as its labels"
        )
        for line, cells in rows[:5]:
            for position in filled_positions(cells)[:5]:
                if hint := self._names.hint(cells[position]):
                    nearest = f"{sheet.column_name(position)} has {excerpt(cells[position])}{hint}"
                    return sheet.error(f"{cause}; {nearest}", line)
        return sheet.error(cause, rows[0][0] if rows else 1)

    def _index_width(self, header: Header) -> int:
        """How many columns at the left hold the labels of rows."""
        return next(
            position
            for position, heading in enumerate(header.cells)
            if not _INDEX_HEADING.fullmatch(tidy(heading)) or count_names([heading], self._names)
        )

    def _scope(self, header: Header, skipped: set[int]) -> dict[int, Variable]:
        """The variable of each column that has a heading and is not skipped."""
        scope: dict[int, Variable] = {}
        positions: dict[str, int] = {}
        for position in filled_positions(header.cells):
            if position in skipped:
                continue
            variable = scope[position] = self._variable(header.cells[position], position)
            if (first := positions.setdefault(variable.name, position)) != position:
                cause = (
                    f"{variable.name!r} is already the heading of {self._sheet.column_name(first)}"
                )
                raise CellError(position, cause)
        if not scope:
            raise ModelError("every column is ignored, so the table has no variables")
        return scope

    def _variable(self, heading: str, position: int) -> Variable:
        found: list[Variable] = self._names.find(heading)
        if len(found) == 1:
            return found[0]
        if found:
            choices = " or ".join(repr(x.name) for x in found[:4])
            cause = f"{excerpt(heading)} is ambiguous: write {choices}"
        else:
            advice = f"to leave the column out, add ignore=[{tidy(heading[:200])!r}]"
            hint = self._names.hint(heading)
            cause = f"there is no variable named {excerpt(heading)} ({advice}){hint}"
        raise CellError(position, cause)

    def _require_title(self, cells: list[str], columns: list[Column], header: Header) -> None:
        """Refuse to skip a part of the table, as where the header was sorted with the rows."""
        filled = filled_positions(cells)
        values = sum(column.accepts(cells) for column in columns if column.position in filled)
        if filled == [column.position for column in columns] and count_names(cells, self._names):
            for position in filled:  # the true header, misspelt, above values that look like names
                self._variable(cells[position], position)
        if 2 * values > len(columns):
            place = self._sheet.row_name(header.line)
            raise ModelError(f"this row of values stands above the header, on {place}")


class _Layout:
    """Which cells of a row are values: not those of the index, nor of ignored columns."""

    def __init__(
        self, header: Header, columns: list[Column], index_width: int, ignored: set[int]
    ) -> None:
        self._header_width = len(header.cells)
        self.columns = columns
        self._positions = [column.position for column in columns]
        self._ignored = ignored
        self._known = {*range(index_width), *ignored, *self._positions}
        #: A row of this many cells has none without a heading. It is 0 if the header has gaps.
        self._full_width = len(self._known) if max(self._known) < len(self._known) else 0

    def pick(self, cells: list[str]) -> list[str]:
        """The cell of each variable, or none for an empty row."""
        picked = [cells[position] for position in self._positions if position < len(cells)]
        if len(cells) == self._full_width and picked[0].strip():
            return picked
        if self._ignored:
            cells = ["" if at in self._ignored else cell for at, cell in enumerate(cells)]
        columns, filled = self.columns, _count_filled(cells)
        if not filled:
            if len(picked) == len(columns) and all(map(Column.has_value, columns, picked)):
                raise ModelError(
                    "this empty row could be a row of empty texts; delete it or write ''"
                )
            return []
        if len(picked) < len(columns):
            missing = columns[len(picked)]
            cause = f"the row ends before {missing.name!r}"
            raise CellError(missing.position, cause)
        if filled > _count_filled(picked) and (
            strays := set(filled_positions(cells)) - self._known
        ):
            stray = min(strays)
            advice = "in CSV, a cell that holds the separator needs quotes"
            if stray < self._header_width:
                advice = f"ignore=[''] leaves out a column with no heading, and {advice}"
            raise CellError(stray, f"{excerpt(cells[stray])} has no heading; {advice}")
        return picked


def _pack(sheet: Sheet, records: Iterator[Record], layout: _Layout) -> array[int]:
    codes = array("q")
    columns, arity = layout.columns, len(layout.columns)
    is_compact = columns[-1].position == arity - 1
    for sheet.line, cells in records:
        is_plain = is_compact and len(cells) == arity and cells[0].strip()
        codes.extend(map(getitem, columns, cells if is_plain else layout.pick(cells)))
    return codes


def _count_filled(cells: list[str]) -> int:
    return sum(map(bool, map(str.strip, cells)))


def count_names(cells: list[str], names: Spellings) -> int:
    return sum(bool(names.find(cell)) for cell in set(cells) if cell)
