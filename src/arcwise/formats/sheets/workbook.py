"""An .xlsx, .xls or .ods workbook as sheets.

It is parsed in a child process. A damaged file or a far-away cell can make the parser panic or
ask for gigabytes, and Rust answers a failed allocation by ending its process.
"""

from __future__ import annotations

import io
import sys
import zipfile
from collections.abc import Iterator
from contextlib import ExitStack, suppress
from importlib.util import find_spec
from typing import Any, Final

from arcwise.base.budget import Budget, format_bytes
from arcwise.base.errors import FormatError, LimitError, UnsupportedError
from arcwise.base.limits import require
from arcwise.base.packed_table import require_cells
from arcwise.formats.cell_values import Number, Spellings
from arcwise.formats.sheets.sheet import Record, Sheet, Unreadable
from arcwise.formats.source import Source
from arcwise.parallel.spawning import Pipes, Spawned

#: The parser may take this much memory, and so much more for each byte of unpacked content.
_BASE_MEMORY: Final = 256 << 20
_MEMORY_PER_BYTE: Final = 40


class Workbook:
    def __init__(self, source: Source) -> None:
        if not find_spec("python_calamine"):
            raise UnsupportedError(
                "reading a workbook needs python-calamine: pip install 'arcwise[excel]', "
                "or save the sheet as CSV"
            )
        self._file, self._budget = source.name, source.budget
        self._read: dict[str, WorkbookSheet] = {}
        data = b"".join(source.chunks())
        size = _unpacked_size(data)
        require("file_bytes", size, "the workbook unpacks to too many bytes")
        self._budget.reserve(4 * size, "the workbook")
        self._memory = _BASE_MEMORY + _MEMORY_PER_BYTE * size
        with ExitStack() as opened:
            self._parser = Spawned(_parse)
            opened.callback(self._parser.close)
            self._parser.send(self._memory)
            self._parser.send(data)
            #: Whether each worksheet is visible.
            self._visible: dict[str, bool] = self._answer("")
            self.close = opened.pop_all().close

    def sheets(self, name: str | None) -> list[Sheet]:
        """The sheet of that name, or else all that are visible and not empty."""
        listed = ", ".join(map(repr, self._visible))
        if name is None:
            visible = [self._sheet(each) for each, shown in self._visible.items() if shown]
            if filled := [sheet for sheet in visible if sheet.most_cells(1)]:
                return [*filled]
            cause = f"every sheet is empty or hidden; name a hidden one with `sheet`: {listed}"
        else:
            names = Spellings((each, each) for each in self._visible)
            if len(found := names.find(name)) == 1:
                return [self._sheet(found[0])]
            cause = f"there is no sheet {name!r} among {listed}{names.hint(name)}"
        raise FormatError(self._file, None, cause)

    def _sheet(self, name: str) -> WorkbookSheet:
        if name not in self._read:
            self._parser.send(name)
            rows = self._answer(f"sheet {name!r}: ")
            self._read[name] = WorkbookSheet(self._file, name, rows, self._budget)
        return self._read[name]

    def _answer(self, place: str) -> Any:
        while not self._parser.poll(0.05):
            self._budget.check()
            if _resident_bytes(self._parser.pid) > self._memory:
                self._parser.kill()  # not every system lets a process limit itself
        try:
            kind, answer = self._parser.recv()
        except EOFError:
            kind = "too large" if self._parser.has_started else "unusable"
            answer = f"reading a workbook takes a process, and {sys.executable} could not start one"
        if kind == "unusable":
            raise UnsupportedError(answer)
        if kind == "too large":
            cause = (
                f"{place}reading it would take over {format_bytes(self._memory)}; delete any cell "
                "that lies far from the rest, or the file may be damaged"
            )
            # While the file is being opened, its name is added by `open_source`.
            raise LimitError(f"{self._file}: {cause}" if place else cause)
        if kind == "refused":
            raise FormatError(self._file, None, place + answer)
        return answer


class WorkbookSheet(Sheet):
    def __init__(self, file: str, name: str, rows: list[Any], budget: Budget) -> None:
        self.file, self.name, self.budget = file, name, budget
        self._width = max((len(cells) for _, cells in rows), default=0)
        with self.locating():
            require_cells(len(rows) * self._width)
        self._rows = [(line, list(map(_text, cells))) for line, cells in budget.polling(rows)]

    def records(self, separator: str) -> Iterator[Record]:
        for line, cells in self.budget.polling(self._rows):
            yield line, cells + [""] * (self._width - len(cells))

    def most_cells(self, width: int) -> int:
        return len(self._rows) * width

    def error(self, cause: str, line: int | None = None, position: int | None = None) -> Exception:
        place = f"sheet {self.name!r}"
        if line is not None:
            place += f", row {line}" if position is None else f", cell {_letters(position)}{line}"
        return FormatError(self.file, None, f"{place}: {cause}")

    def column_name(self, position: int) -> str:
        return f"column {_letters(position)}"

    def row_name(self, line: int) -> str:
        return f"row {line}"


def _parse(parent: Pipes) -> None:
    try:
        from arcwise.formats.sheets.workbook_parser import serve  # only the child loads the parser
    except ImportError as error:
        parent.send(("unusable", f"python-calamine is installed, but does not load: {error}"))
    else:
        serve(parent)


def _resident_bytes(pid: int) -> int:
    import psutil

    with suppress(psutil.Error):
        process = psutil.Process(pid)
        # On Windows, a virtual environment's Python only launches the real one.
        return sum(each.memory_info().rss for each in [process, *process.children()])
    return 0


def _unpacked_size(data: bytes) -> int:
    try:
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            return sum(member.file_size for member in archive.infolist())
    except Exception:  # an .xls file, or damage that the parser will report
        return len(data)


def _text(cell: str | float | list[str]) -> str:
    if isinstance(cell, str):
        return cell
    return Unreadable(cell[0]) if isinstance(cell, list) else Number(cell)


def _letters(position: int) -> str:
    return (_letters(position // 26 - 1) if position >= 26 else "") + chr(65 + position % 26)
