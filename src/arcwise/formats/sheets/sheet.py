"""A sheet: rows of cells from a CSV file or a workbook, and the places that errors name."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from itertools import islice
from typing import Any, Final, NamedTuple, Self

from arcwise.base.budget import Budget
from arcwise.base.errors import FormatError, LimitError, ModelError, OutOfTimeError
from arcwise.formats.cell_values import tidy

_ROWS_SEARCHED: Final = 100

#: The line on which a row begins, and its cells.
Record = tuple[int, list[str]]


class Header(NamedTuple):
    """A row near the top that may be the header, and the separator that split it."""

    separator: str
    line: int
    cells: list[str]


class Unreadable(str):
    """A cell that has no value to read, such as `#N/A`. Its text says why."""


class Typed(str):
    """A cell of a DataFrame whose value its text would lose, such as a `Decimal` or a tuple."""

    value: Any

    def __new__(cls, value: Any) -> Self:
        cell = super().__new__(cls, value)
        cell.value = value
        return cell


class CellError(ModelError):
    """A fault in one cell of the row that is being read."""

    def __init__(self, position: int, cause: str) -> None:
        super().__init__(cause)
        self.position = position


class Sheet(ABC):
    """Rows of cells as text, whatever they come from."""

    budget: Budget
    file: str
    #: Its name in a workbook.
    name = ""
    #: The row being read, for errors.
    line: int | None = None
    #: Each way in which the rows might split into cells. A workbook has just one.
    separators = ","

    @abstractmethod
    def records(self, separator: str) -> Iterator[Record]:
        """Every row but the blank lines."""

    @abstractmethod
    def most_cells(self, width: int) -> int:
        """A bound on the cells in so many columns."""

    @abstractmethod
    def error(self, cause: str, line: int | None = None, position: int | None = None) -> Exception:
        """The error for the sheet, a row or a cell."""

    @abstractmethod
    def column_name(self, position: int) -> str: ...

    @abstractmethod
    def row_name(self, line: int) -> str: ...

    def top_rows(self, separator: str) -> Iterator[Record]:
        """The filled rows among which a header is looked for."""
        filled = (record for record in self.records(separator) if tidy("".join(record[1])))
        return islice(filled, _ROWS_SEARCHED)

    def tops(self) -> Iterator[list[Header]]:
        """The top rows, as each separator splits them."""
        for separator in self.separators:
            rows = []
            with suppress(FormatError):  # the wrong separator may make nonsense of the quotes
                for line, cells in self.top_rows(separator):
                    rows.append(Header(separator, line, cells))
            yield rows

    def below(self, header: Header) -> Iterator[list[str]]:
        """The rows under the header, with `line` kept current."""
        for line, cells in self.records(header.separator):
            if line > header.line:
                self.line = line
                yield cells

    @contextmanager
    def locating(self) -> Iterator[None]:
        """Plain errors leave this block with their place added."""
        try:
            yield
        except ModelError as error:
            position = error.position if isinstance(error, CellError) else None
            raise self.error(str(error), self.line, position) from None
        except OutOfTimeError:
            raise
        except LimitError as error:
            raise LimitError(str(self.error(str(error), self.line))) from None


def filled_positions(cells: list[str]) -> list[int]:
    return [position for position, cell in enumerate(cells) if cell and tidy(cell)]


def cell_at(cells: list[str], position: int) -> str:
    return cells[position] if position < len(cells) else ""
