"""A catalogue from a DataFrame, a CSV file or a workbook: items and their attributes."""

from __future__ import annotations

import re
from collections.abc import Hashable, Sequence
from contextlib import suppress
from decimal import Decimal
from fractions import Fraction
from itertools import pairwise
from math import isclose
from typing import Any, Final

from arcwise.base.arguments import is_frame, path_name, plain_value
from arcwise.base.budget import Budget
from arcwise.base.errors import ModelError
from arcwise.base.limits import require
from arcwise.base.packed_table import require_cells
from arcwise.formats.cell_values import tidy
from arcwise.formats.sheets.attributes import ColumnError, column_values, is_number
from arcwise.formats.sheets.files import SheetFiles, which_sheet
from arcwise.formats.sheets.frame_sheet import FrameSheet
from arcwise.formats.sheets.sheet import (
    CellError,
    Header,
    Record,
    Sheet,
    Unreadable,
    cell_at,
    filled_positions,
)
from arcwise.formats.source import excerpt
from arcwise.model.catalogue import Catalogue

_TOTAL: Final = re.compile(r"(?i)\b(?:grand |sub)?(?:totals?|sum|summe|gesamt|average)\b:?")
_NUMBERS: Final = {int, float, Decimal, Fraction}


def read_catalogue(
    source: object, sheet: str | None = None, budget: Budget | None = None
) -> Catalogue:
    """The catalogue in a DataFrame, or in the CSV file or workbook at a path."""
    if not is_frame(source):
        with SheetFiles(budget) as files:
            return catalogue_in(files.sheets(path_name(source), sheet))
    if sheet is not None:
        raise ModelError("`sheet` is for a workbook, not a DataFrame")
    return _frame_catalogue(FrameSheet(source, budget or Budget()))


def _frame_catalogue(frame: FrameSheet) -> Catalogue:
    with frame.locating():
        header = Header("", 0, frame.headings)
        rows = _filled_rows(frame, header)
        given = frame.columns[0].tolist()
        items = [plain_value(given[line - 1]) for line, _ in rows]
        items = [tidy(item) if isinstance(item, str) else item for item in items]
        return _catalogue(frame, header, rows, 0, items)


def catalogue_in(sheets: Sequence[Sheet]) -> Catalogue:
    """The catalogue in the only one of these sheets that has rows and columns."""
    if len(sheets) > 1:
        fitting = [sheet for sheet in sheets if _split_rows(next(sheet.tops())) > 1]
        if len(fitting) != 1:
            raise which_sheet(fitting or sheets, "several sheets could be the catalogue")
        sheets = fitting
    sheet = sheets[0]
    with sheet.locating():
        header = _header(sheet)
        rows = _filled_rows(sheet, header)
        first = _item_column(header, rows)
        cells = [cell_at(cells, first) for _, cells in rows]
        return _catalogue(sheet, header, rows, first, _items(cells, sheet.budget))


def _header(sheet: Sheet) -> Header:
    """The first row that is about as wide as those below it, and is no title."""
    rows = max(sheet.tops(), key=_split_rows)
    if not rows:
        list(sheet.top_rows(sheet.separators[0]))  # an unclosed quote may be the cause
        raise ModelError("the sheet is empty")
    widest = max(len(filled_positions(row.cells)) for row in rows)
    header = next((row for row, below in pairwise(rows) if not _is_title(row, below, widest)), None)
    header = header or rows[0]
    if _groups_headings(*rows[rows.index(header) :][:3]):
        header = rows[rows.index(header) + 1]
    sheet.line = header.line
    for position, cell in enumerate(header.cells):
        if is_number(cell):
            cause = "is a number, not a heading: a row of headings must come before the items"
            raise CellError(position, f"{excerpt(cell)} {cause}")
    return header


def _groups_headings(row: Header, *below: Header) -> bool:
    """Whether a row has merged cells over the true headings, which have numbers under them."""
    is_merged = any(tidy(left) and left == right for left, right in pairwise(row.cells))
    return is_merged and [any(map(is_number, each.cells)) for each in below] == [False, True]


def _split_rows(rows: list[Header]) -> int:
    """How many of the rows have more than one filled cell."""
    return sum(len(filled_positions(row.cells)) > 1 for row in rows)


def _is_title(row: Header, below: Header, widest: int) -> bool:
    """Whether a row stands above the header, judged by the next filled row."""
    own, next_ = filled_positions(row.cells), filled_positions(below.cells)
    width = len(own) + (own[0] > next_[0])  # the items need no heading
    if widest == 1:
        return below.line > row.line + 1
    # Such as `Exported, 2030-01-02`, above an empty row and the headings.
    signs = (
        width < len(next_),
        below.line > row.line + 1,
        any(re.match(r"\s*\d", row.cells[at]) for at in own),
    )
    is_above_text = not any(is_number(below.cells[at]) for at in next_)
    is_label = row.cells[own[0]].rstrip().endswith(":") or not set(next_[1:]) <= set(own)
    return width == 1 or (is_above_text and (is_label or sum(signs) > 1 or 2 * width <= widest))


def _filled_rows(sheet: Sheet, header: Header) -> list[Record]:
    cells = sheet.most_cells(len(header.cells))
    sheet.budget.reserve(200 * cells, "the catalogue")
    rows = [
        (sheet.line or 0, cells)
        for cells in sheet.below(header)
        if filled_positions(cells) and cells != header.cells  # a long list may repeat its headings
    ]
    sheet.line = header.line
    require("listed_values", len(rows), "the catalogue has too many items")
    require_cells(len(rows) * len(header.cells))
    if not rows:
        raise ModelError("there are no items below the header")
    return rows


def _item_column(header: Header, rows: list[Record]) -> int:
    """The first column that is in use, unless it is the index that pandas writes."""
    headed = filled_positions(header.cells)[0]
    first = min(headed, *(filled_positions(cells)[0] for _, cells in rows))
    is_index = all(cell_at(cells, first).isdecimal() for _, cells in rows)
    is_text = not all(is_number(cell_at(cells, headed)) for _, cells in rows)
    return headed if is_index and is_text else first


def _items(cells: list[str], budget: Budget) -> list[Any]:
    """Numbers if all are, and else text."""
    if all(map(is_number, cells)):
        with suppress(ColumnError):
            return column_values(cells, budget)
    return list(map(tidy, cells))


def _catalogue(
    sheet: Sheet, header: Header, rows: list[Record], first: int, items: list[Any]
) -> Catalogue:
    headings = _headings(sheet, header)
    known, lines = {first, *headings.values()}, dict[Hashable, int]()
    for item, (line, cells) in zip(items, sheet.budget.polling(rows), strict=True):
        sheet.line, name = line, cell_at(cells, first)
        if isinstance(name, Unreadable) or not tidy(name):
            raise CellError(first, tidy(name) or "the item has no name")
        if not isinstance(item, Hashable):
            raise CellError(first, f"{excerpt(name)} cannot be a value, since it is not hashable")
        if (seen := lines.setdefault(item, line)) != line:
            raise CellError(first, f"{excerpt(name)} is already the item of {sheet.row_name(seen)}")
        for stray in sorted(set(filled_positions(cells)) - known):
            if stray > first:
                cause = f"has no heading on {sheet.row_name(header.line)}"
                raise CellError(stray, f"{excerpt(cells[stray])} {cause}")
    _refuse_notes(sheet, rows, first)
    _refuse_sections(sheet, rows, first)
    attributes, faults = {}, {}
    for name, position in headings.items():
        if position != first:
            try:
                values = column_values([cell_at(row, position) for _, row in rows], sheet.budget)
                attributes[name] = dict(zip(items, values, strict=True))
            except ColumnError as error:
                faults[name] = str(sheet.error(str(error), rows[error.row][0], position))
    _refuse_totals(sheet, rows, first, [list(each.values()) for each in attributes.values()])
    return Catalogue(items, attributes, faults)


def _refuse_notes(sheet: Sheet, rows: list[Record], first: int) -> None:
    """A note stands alone in its row, apart from the items and after the last of them."""
    full = [at for at, (_, cells) in enumerate(rows) if len(filled_positions(cells)) > 1]
    for (above, _), (sheet.line, cells) in pairwise(rows[full[-1] :] if full else ()):
        if sheet.line > above + 1 and not isinstance(sheet, FrameSheet):
            cause = "looks like a note: delete it, or move it up if it is an item"
            raise CellError(first, f"{excerpt(cells[first])} {cause}")


def _refuse_sections(sheet: Sheet, rows: list[Record], first: int) -> None:
    """A section's heading stands alone in its row, directly above an item that has attributes.

    So may an item such as `none`. A heading also follows an empty row, ends in a colon, or is the
    first of several.
    """
    is_bare = [len(filled_positions(cells)) == 1 for _, cells in sheet.budget.polling(rows)]
    leading = [
        at
        for at in range(len(rows) - 1)
        if is_bare[at] and not is_bare[at + 1] and rows[at + 1][0] == rows[at][0] + 1
    ]
    for at in leading:
        line, name = rows[at][0], tidy(rows[at][1][first])
        is_set_apart = at > 0 and line > rows[at - 1][0] + 1
        if is_set_apart or name.endswith(":") or (at == 0 and len(leading) > 1):
            sheet.line = line
            cause = (
                "looks like a section's heading: delete it, or give it attributes if it is an item"
            )
            raise CellError(first, f"{name!r} {cause}")


def _refuse_totals(sheet: Sheet, rows: list[Record], first: int, columns: list[list[Any]]) -> None:
    """A row of totals is named like one, and is the last or adds up the section above or below."""
    numeric = [column for column in columns if set(map(type, column)) <= _NUMBERS]
    names = [tidy(cells[first]) for _, cells in sheet.budget.polling(rows)]
    marked = [-1, *(at for at, name in enumerate(names) if _TOTAL.search(name)), len(rows)]
    for before, at, after in zip(marked, marked[1:], marked[2:], strict=False):
        adds_up = any(
            all(isclose(sum(column[start:stop]), column[at]) for column in numeric)
            for start, stop in ((before + 1, at), (at + 1, after))
            if numeric and stop - start > 1
        )
        if adds_up or (at == len(rows) - 1 and _TOTAL.fullmatch(names[at])):
            sheet.line = rows[at][0]
            cause = "looks like a row of totals: delete it, or move it if it is an item"
            raise CellError(first, f"{names[at]!r} {cause}")


def _headings(sheet: Sheet, header: Header) -> dict[str, int]:
    positions: dict[str, int] = {}
    for position in filled_positions(header.cells):
        heading = header.cells[position]
        if isinstance(heading, Unreadable):
            raise CellError(position, heading)
        if (first := positions.setdefault(tidy(heading), position)) != position:
            cause = f"{excerpt(heading)} is already the heading of {sheet.column_name(first)}"
            raise CellError(position, cause)
    return positions
