"""The columns of a table in a sheet: the codes of their cells, and which are left out."""

from __future__ import annotations

from typing import Final

from arcwise.base.errors import ModelError
from arcwise.base.packed_table import ANY_CODE, Coder, as_integer
from arcwise.formats.cell_values import Spellings, ValueMatcher, tidy
from arcwise.formats.sheets.sheet import CellError, Header, Unreadable
from arcwise.formats.source import excerpt
from arcwise.model.expression import Variable

_MOST_CELLS_REMEMBERED: Final = 1 << 16


class Column(dict[str, int]):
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
            raise CellError(self.position, f"{error}{spills}") from None
        if type(cell) is str and len(self) < _MOST_CELLS_REMEMBERED:
            self[cell] = code
        return code

    def accepts(self, cells: list[str]) -> bool:
        cell = cells[self.position]
        return tidy(cell) == self._star or bool(self._matcher.candidates(cell))

    def has_value(self, text: str) -> bool:
        return text in self._domain

    def _code(self, cell: str) -> int:
        if isinstance(cell, Unreadable):
            raise ModelError(cell)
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


def ignored_positions(header: Header, headings: list[str]) -> set[int]:
    """The columns that have these headings."""
    present = Spellings((cell, position) for position, cell in enumerate(header.cells))
    for heading in headings:
        if not present.find(heading):
            cause = f"there is no column {excerpt(heading)} to ignore"
            raise ModelError(cause + present.hint(heading))
    return {position for heading in headings for position in present.find(heading)}
