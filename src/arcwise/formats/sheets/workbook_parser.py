"""The child process that parses a workbook with python-calamine, within a limit on memory.

It is sent that limit and the file, and answers with the sheets; then with the rows of each sheet
whose name it is sent.
A cell is text, a number with decimals, or a list of the reason why it has no value.
"""

from __future__ import annotations

import io
import math
from collections.abc import Iterable
from contextlib import suppress
from pathlib import Path
from typing import Any
from zipfile import ZipFile

import python_calamine as calamine

from arcwise.formats.sheets.workbook_xml import Marks, Merge, ods_marks, xlsx_faults
from arcwise.parallel.spawning import Pipes

_Rows = dict[int, list[Any]]


class _Parser:
    def __init__(self, data: bytes) -> None:
        self._archive = archive = ZipFile(io.BytesIO(data)) if data.startswith(b"PK") else None
        # The check also shows that no member is longer than the size by which it was let in.
        if archive and (member := archive.testzip()):
            raise ValueError(f"{member} has a wrong checksum")
        self._book = _load(data)
        is_ods = archive and "content.xml" in archive.namelist()
        self._ods = ods_marks(archive) if archive and is_ods else None

    def sheets(self) -> dict[str, bool]:
        return {
            sheet.name: sheet.visible == calamine.SheetVisibleEnum.Visible
            for sheet in self._book.sheets_metadata
            if sheet.typ == calamine.SheetTypeEnum.WorkSheet
        }

    def rows(self, name: str) -> list[tuple[int, list[Any]]]:
        """The filled rows with their numbers, each from column A to its last filled cell."""
        sheet = self._book.get_sheet_by_name(name, load_merged_cells=self._ods is None)
        if self._ods is not None:
            marks = self._ods.get(name, Marks([], {}))
        else:
            faults = xlsx_faults(self._archive, name) if self._archive else {}
            marks = Marks(sheet.merged_cell_ranges, faults)
        rows: _Rows = {}
        if sheet.start:
            # These rows begin at the top of the sheet, but at its first filled column.
            grid: Iterable[list[Any]] = sheet.iter_rows(preserve_errors=True)
            for row, values in enumerate(grid):
                if values.count("") < len(values):
                    for column, value in enumerate(values, sheet.start[1]):
                        if value != "":
                            _put(rows, row, column, _cell(value))
        for (row, column), error in marks.faults.items():
            _put(rows, row, column, _fault(error))
        _spread(rows, marks.merges)
        return [(row + 1, rows[row]) for row in sorted(rows)]


def _load(data: bytes) -> calamine.CalamineWorkbook:
    try:
        return calamine.load_workbook(io.BytesIO(data))
    except calamine.CalamineError:
        # It tells why it cannot read a file only when a name has given it the format.
        from tempfile import TemporaryDirectory

        with TemporaryDirectory() as folder:
            for ending in (".xlsx", ".xls", ".ods"):
                file = Path(folder, f"workbook{ending}")
                file.write_bytes(data)
                try:
                    calamine.load_workbook(str(file)).close()
                except calamine.CalamineError as error:
                    if isinstance(error, calamine.PasswordError) or _is_too_large(error):
                        raise
        raise


def _is_too_large(error: BaseException) -> bool:
    return isinstance(error, MemoryError) or "limit exceeded" in str(error)


def _put(rows: _Rows, row: int, column: int, cell: Any) -> None:
    cells = rows.setdefault(row, [])
    cells += [""] * (column + 1 - len(cells))
    cells[column] = cell


def _cell(value: Any) -> Any:
    if isinstance(value, calamine.CellError):
        return _fault(value.value)
    if isinstance(value, bool):
        return str(value).upper()
    if not isinstance(value, float) or not math.isfinite(value):
        return str(value)
    # A formula's 0.30000000000000004 is shown, and meant, as 0.3. A third keeps all its digits.
    if (shown := float(f"{value:.15g}")) == float(f"{value:.13g}") and abs(value) < 1e13:
        value = shown
    return str(int(value)) if value.is_integer() and abs(value) < 1e15 else value


def _fault(error: str | None) -> list[str]:
    if error is None:
        return ["the formula has no saved value; open the workbook in a spreadsheet and save it"]
    return [f"the cell holds the error {error}"]


def _spread(rows: _Rows, merges: list[Merge]) -> None:
    """Give a merged cell's value to all that it covers in filled rows, unless it is a title."""
    height, width = max(rows, default=0) + 1, max(map(len, rows.values()), default=0)
    room = height * width
    for (top, left), (bottom, right) in merges:
        cells = rows.get(top, [])
        if left >= len(cells) or (left < right and len(cells) - cells.count("") == 1):
            continue
        down, across = range(top, min(bottom + 1, height)), range(left, min(right + 1, width))
        if (room := room - len(down) * len(across)) < 0:
            raise ValueError("merged cells overlap")
        for row in filter(rows.__contains__, down):
            for column in across:
                _put(rows, row, column, cells[left])


def _failure(error: BaseException) -> tuple[str, str]:
    if _is_too_large(error):
        return "too large", ""
    if isinstance(error, calamine.PasswordError):
        return "refused", "the workbook is encrypted; save it without a password"
    detail = f" ({str(error)[:100]})" if isinstance(error, Exception) else ""
    return "refused", f"the file is damaged, or is not an .xlsx, .xls or .ods workbook{detail}"


def _limit_memory(memory: int) -> None:
    with suppress(ImportError):
        import resource

        for limit, most in ((resource.RLIMIT_CORE, 0), (resource.RLIMIT_AS, memory)):
            with suppress(ValueError, OSError):  # it is lower already, or there is no such limit
                resource.setrlimit(limit, (most, most))


def serve(parent: Pipes) -> None:
    try:
        _limit_memory(parent.recv())
        parser = _Parser(parent.recv())
        parent.send(("read", parser.sheets()))
        while True:
            parent.send(("read", parser.rows(parent.recv())))
    except BaseException as error:  # a panic in Rust is no `Exception`
        parent.send(_failure(error))
