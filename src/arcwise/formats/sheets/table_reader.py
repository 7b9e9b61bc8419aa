"""A table constraint from a file: which sheet holds it, and whether as a list or a cross-tab."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from functools import cached_property
from typing import NamedTuple

from arcwise.base.errors import FormatError, ModelError
from arcwise.formats.cell_values import Spellings
from arcwise.formats.sheets.cross_tab import CrossTabFinder
from arcwise.formats.sheets.files import which_sheet
from arcwise.formats.sheets.row_list import RowList
from arcwise.formats.sheets.sheet import Sheet
from arcwise.formats.source import excerpt
from arcwise.model.expression import Variable
from arcwise.model.table import Table


class _Attempt(NamedTuple):
    sheet: Sheet
    outcome: Table | FormatError
    #: Whether the sheet is meant as a table of these variables, even if it has a fault.
    fits: bool


class TableReader:
    """Reads tables, each over some of the given variables.

    If there are two and `is_ordered`, they are the rows and the columns of an ambiguous cross-tab.
    """

    def __init__(self, variables: Iterable[Variable], is_ordered: bool = False) -> None:
        self._variables = {x.name: x for x in variables}
        self._names = Spellings(self._variables.items())
        self._is_ordered = is_ordered

    def read(self, sheets: Sequence[Sheet], allowed: bool, star: str, ignore: object = ()) -> Table:
        """The table in the only sheet that fits, but for the columns `ignore`."""
        headings = _headings(ignore)
        attempts = [self._attempt(sheet, allowed, star, headings) for sheet in sheets]
        if len(attempts) > 1:
            attempts = [attempt for attempt in attempts if attempt.fits]
        if not attempts:
            raise which_sheet(sheets, "no sheet has a header or a cross-tab of these variables")
        if len(attempts) > 1:
            raise which_sheet([each.sheet for each in attempts], "several sheets hold a table")
        if isinstance(outcome := attempts[0].outcome, FormatError):
            raise outcome
        return outcome

    def _attempt(self, sheet: Sheet, allowed: bool, star: str, ignore: list[str]) -> _Attempt:
        rows = RowList(sheet, self._names, ignore)
        try:
            with sheet.locating():
                return _Attempt(sheet, rows.read(allowed, star), True)
        except FormatError as error:
            failure = _Attempt(sheet, error, rows.is_evident)
        grid, header = self._cross_tabs.find(sheet, ignore), rows.header
        if grid is None:
            return failure
        is_alike = header and rows.is_evident and header.separator == grid.header.separator
        if header and is_alike and header.line < grid.header.line and not grid.is_under(header):
            return failure  # rows of a faulty list, which only look like a cross-tab
        try:
            with sheet.locating():
                return _Attempt(sheet, grid.read(allowed, star, ignore), True)
        except FormatError as error:
            return _Attempt(sheet, error, True)

    @cached_property
    def _cross_tabs(self) -> CrossTabFinder:
        return CrossTabFinder(list(self._variables.values()), self._names, self._is_ordered)


def _headings(ignore: object) -> list[str]:
    """The option `ignore`, checked: one heading or several."""
    if isinstance(ignore, str):
        return [ignore]
    if isinstance(ignore, Iterable) and not isinstance(ignore, Mapping):
        headings = list(ignore)
        if all(isinstance(heading, str) for heading in headings):
            return headings
    raise ModelError(f"`ignore` is a list of headings in quotes, not {excerpt(str(ignore))}")
