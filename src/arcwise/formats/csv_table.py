"""A table constraint from a CSV file whose header names the variables."""

from __future__ import annotations

import csv
import os
from array import array
from collections.abc import Iterable, Iterator
from operator import getitem
from typing import Final

from arcwise.base.budget import Budget
from arcwise.base.errors import ModelError
from arcwise.base.packed_table import ANY_CODE, Coder, PackedTable, as_integer
from arcwise.formats.csv_records import (
    Header,
    Record,
    Sheet,
    column_name,
    count_names,
    filled_positions,
)
from arcwise.formats.matching import Spellings, ValueMatcher, tidy
from arcwise.formats.source import Source, excerpt, open_source
from arcwise.model.expression import Variable
from arcwise.model.table import Table

_MOST_CELLS_REMEMBERED: Final = 1 << 16


class TableReader:
    """Reads tables, each over some of the given variables."""

    def __init__(self, variables: Iterable[Variable], budget: Budget | None = None) -> None:
        self._names = Spellings({x.name: x for x in variables}.items())
        self._budget = budget

    def read(self, path: str | os.PathLike[str], allowed: bool, star: str) -> Table:
        """The table in a file, where the cell `star` is any value."""
        with open_source(path, self._budget) as source:
            sheet = Sheet(source)
            header = sheet.header(self._names)
            source.line, coder = header.line, Coder()
            scope = self._scope(header)
            columns = [_Column(position, x, star, coder) for position, x in scope.items()]
            most_cells = min(len(sheet.text), sheet.text.count("\n") * len(columns))
            source.budget.reserve(16 * most_cells, "the table")
            records = sheet.records(header.separator)
            for source.line, cells in records:
                if source.line == header.line:
                    break
                self._require_title(cells, columns, header)
            codes = _pack(source, records, columns)
            if allowed and not codes:
                source.line = header.line
                raise ModelError("there are no rows below the header, so nothing would be allowed")
            if source.ends_open:
                _require_whole_end(sheet, header, columns[-1])
            del sheet
            rows = PackedTable(len(columns), codes.tobytes(), tuple(coder.symbols))
        return Table(list(scope.values()), rows, allowed)

    def _scope(self, header: Header) -> dict[int, Variable]:
        """The variable of each column that has a heading."""
        scope: dict[int, Variable] = {}
        positions: dict[str, int] = {}
        for position in filled_positions(header.cells):
            variable = scope[position] = self._variable(header.cells[position], position)
            if (first := positions.setdefault(variable.name, position)) != position:
                cause = f"{variable.name!r} is already the heading of {column_name(first)}"
                raise ModelError(f"{column_name(position)}: {cause}")
        return scope

    def _variable(self, heading: str, position: int) -> Variable:
        found: list[Variable] = self._names.find(heading)
        if len(found) == 1:
            return found[0]
        if found:
            choices = " or ".join(repr(x.name) for x in found[:4])
            cause = f"{excerpt(heading)} is ambiguous: write {choices}"
        else:
            cause = f"there is no variable named {excerpt(heading)}{self._names.hint(heading)}"
        raise ModelError(f"{column_name(position)}: {cause}")

    def _require_title(self, cells: list[str], columns: list[_Column], header: Header) -> None:
        """Refuse to skip a part of the table, as where the header was sorted with the rows."""
        filled = filled_positions(cells)
        values = sum(column.accepts(cells) for column in columns if column.position in filled)
        if filled == [column.position for column in columns] and count_names(cells, self._names):
            for position in filled:  # the true header, misspelt, above values that look like names
                self._variable(cells[position], position)
        if 2 * values > len(columns):
            raise ModelError(f"this row of values stands above the header, on line {header.line}")


class _Column(dict[str, int]):
    """The code for each text in one column, worked out when it is first met."""

    def __init__(self, position: int, variable: Variable, star: str, coder: Coder) -> None:
        self.position = position
        self.name = variable.name
        self._domain = variable.domain
        self._matcher = ValueMatcher(variable)
        self._star = tidy(star)
        self._coder = coder

    def __missing__(self, cell: str) -> int:
        try:
            code = self._code(cell)
        except ModelError as error:
            spills = "; its quotes span several lines" if "\n" in cell else ""
            raise ModelError(f"{column_name(self.position)}: {error}{spills}") from None
        if len(self) < _MOST_CELLS_REMEMBERED:
            self[cell] = code
        return code

    def accepts(self, cells: list[str]) -> bool:
        cell = cells[self.position]
        return tidy(cell) == self._star or bool(self._matcher.candidates(cell))

    def could_go_on(self, cell: str) -> bool:
        return self._matcher.begins_another(cell)

    def has_value(self, text: str) -> bool:
        return text in self._domain

    def _code(self, cell: str) -> int:
        name, text = self.name, tidy(cell)
        if text == self._star:
            if self.has_value(text):
                raise ModelError(
                    f"{text!r} is a value of {name!r} and also stands for any value; "
                    "choose another marker with the option `any`"
                )
            return ANY_CODE
        if not text and not self.has_value(cell):
            raise ModelError(f"the cell for {name!r} is empty; write {self._star} for any value")
        value = self._matcher.match(cell)
        code = as_integer(value)
        return self._coder.encode(value) if code is None else code


def _pack(source: Source, records: Iterator[Record], columns: list[_Column]) -> array[int]:
    codes = array("q")
    positions = [column.position for column in columns]
    arity = len(columns)
    is_compact = positions == list(range(arity))
    for source.line, cells in records:
        is_plain = is_compact and len(cells) == arity and cells[0].strip()
        picked = cells if is_plain else _pick(cells, columns)
        codes.extend(map(getitem, columns, picked))
    return codes


def _require_whole_end(sheet: Sheet, header: Header, column: _Column) -> None:
    """A cut within the last cell would turn 12 into 1."""
    cells = next(csv.reader([sheet.text.rpartition("\n")[2]], delimiter=header.separator))
    is_last = len(cells) == column.position + 1 and filled_positions(cells)
    if is_last and not sheet.text.endswith('"') and column.could_go_on(cells[-1]):
        sheet.source.refuse_open_end(cells[-1])


def _pick(cells: list[str], columns: list[_Column]) -> list[str]:
    """The cells that stand below a heading, or none for an empty row."""
    picked = [cells[column.position] for column in columns if column.position < len(cells)]
    filled = _count_filled(cells)
    if not filled:
        if len(picked) == len(columns) and all(map(_Column.has_value, columns, picked)):
            raise ModelError("this empty row could be a row of empty texts; delete it or write ''")
        return []
    if len(picked) < len(columns):
        missing = columns[len(picked)]
        raise ModelError(f"{column_name(missing.position)}: the row ends before {missing.name!r}")
    if filled > _count_filled(picked):
        stray = min(set(filled_positions(cells)) - {column.position for column in columns})
        raise ModelError(
            f"{column_name(stray)}: {excerpt(cells[stray])} has no heading; "
            "a cell that holds the separator needs quotes"
        )
    return picked


def _count_filled(cells: list[str]) -> int:
    return sum(map(bool, map(str.strip, cells)))
