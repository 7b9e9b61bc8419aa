"""Opening a file as sheets, whether it is CSV or a workbook."""

from __future__ import annotations

import os
from collections.abc import Sequence
from contextlib import ExitStack, closing
from typing import TYPE_CHECKING, Final

from arcwise.base.arguments import shown
from arcwise.base.budget import Budget
from arcwise.base.errors import FormatError, ModelError
from arcwise.formats.sheets.csv_sheet import CsvSheet
from arcwise.formats.sheets.sheet import Sheet
from arcwise.formats.source import open_source

if TYPE_CHECKING:
    from arcwise.formats.sheets.workbook import Workbook

#: A zip archive, as .xlsx and .ods are, and the compound file of .xls.
_WORKBOOK_MARKS: Final = (b"PK\x03\x04", b"\xd0\xcf\x11\xe0")


class SheetFiles(ExitStack):
    """Opens files, and keeps each workbook open for its other sheets until the block ends."""

    def __init__(self, budget: Budget | None = None) -> None:
        super().__init__()
        self._budget = budget
        self._workbooks: dict[str, Workbook] = {}

    def sheets(self, path: str | os.PathLike[str], name: object = None) -> list[Sheet]:
        """The sheet of that name, or else all that are visible and not empty: one or more."""
        if name is not None and not isinstance(name, str):
            raise ModelError(f"`sheet` is the name of a sheet, in quotes, not {shown(name)}")
        path = os.fsdecode(path)
        if path not in self._workbooks:
            with open_source(path, self._budget) as source:
                if not source.head.startswith(_WORKBOOK_MARKS):
                    if name is not None:
                        raise ModelError(f"this is not a workbook, so it has no sheet {name!r}")
                    return [CsvSheet(source)]
                from arcwise.formats.sheets.workbook import Workbook

                self._workbooks[path] = self.enter_context(closing(Workbook(source)))
        return self._workbooks[path].sheets(name)


def which_sheet(sheets: Sequence[Sheet], cause: str) -> FormatError:
    """The error that asks for one of these sheets of a workbook to be named."""
    names = ", ".join(repr(sheet.name) for sheet in sheets)
    return FormatError(sheets[0].file, None, f"{cause}; choose one with `sheet`: {names}")
