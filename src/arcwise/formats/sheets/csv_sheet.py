"""A CSV file as a sheet."""

from __future__ import annotations

import csv
import re
from collections.abc import Iterator
from itertools import chain
from typing import Final

from arcwise.base.errors import FormatError, ModelError
from arcwise.formats.sheets.sheet import Record, Sheet
from arcwise.formats.source import Source

#: A file of one column shows no separator. The tab is first, so that `1,5` stays one cell there.
_SEPARATORS: Final = "\t;,|"
_DECLARED_SEPARATOR: Final = re.compile(r'(?i)"?sep=([^"\n])"?[,;\t ]*\n')
_PADDED_QUOTE: Final = re.compile(r'(?:^|[^\w ]) +"')
_BLOCK: Final = 1 << 16


class CsvSheet(Sheet):
    """The text of a CSV file."""

    def __init__(self, source: Source) -> None:
        self.source, self.file, self.budget = source, source.name, source.budget
        self.text = source.text(legacy="windows-1252")
        if not self.text or self.text.isspace():
            raise ModelError("the file is empty")
        if (zero := self.text.find("\0")) >= 0:
            source.line = self.text.count("\n", 0, zero) + 1
            raise ModelError("there is a zero byte here, so the file is damaged or is not text")
        declared = _DECLARED_SEPARATOR.match(self.text)
        self.separators = declared[1] if declared else _SEPARATORS
        self._start = declared.end() if declared else 0
        # Spaces may belong to a value, so they are skipped only if they would hide a quote.
        self._has_padded_quotes = ' "' in self.text and bool(_PADDED_QUOTE.search(self.text))

    def records(self, separator: str) -> Iterator[Record]:
        ran_out = False

        def lines() -> Iterator[str]:
            nonlocal ran_out
            yield from chain.from_iterable(self._blocks())
            ran_out = True

        # The strict reader would refuse a space after a closing quote. The lenient one gives an
        # unclosed quote away by asking for a line after the last.
        reader = csv.reader(lines(), delimiter=separator, skipinitialspace=self._has_padded_quotes)
        line = first_line = 2 if self._start else 1
        try:
            for cells in reader:
                if ran_out:
                    raise self.error("a quote is opened and never closed", line, len(cells) - 1)
                if cells:
                    yield line, cells
                line = first_line + reader.line_num
        except csv.Error:
            cause = "a cell is too long; is a quote opened and never closed?"
            raise self.error(cause, line) from None

    def most_cells(self, width: int) -> int:
        return min(len(self.text), self.text.count("\n") * width)

    def error(self, cause: str, line: int | None = None, position: int | None = None) -> Exception:
        place = "" if position is None else f"{self.column_name(position)}: "
        return FormatError(self.file, line, place + self.source.with_encoding(cause))

    def column_name(self, position: int) -> str:
        return f"column {position + 1}"

    def row_name(self, line: int) -> str:
        return f"line {line}"

    def _blocks(self) -> Iterator[list[str]]:
        """The lines, some at a time. Unlike `splitlines`, only a line feed ends one."""
        text, start = self.text, self._start
        while start < len(text):
            self.budget.check()
            self.budget.report("reading a table", start, len(text))
            end = text.find("\n", start + _BLOCK) + 1 or len(text)
            yield [line + "\n" for line in text[start:end].removesuffix("\n").split("\n")]
            start = end
