"""The CSV files and workbooks that a TOML model names."""

from __future__ import annotations

from contextlib import ExitStack
from functools import cached_property
from typing import TYPE_CHECKING

from arcwise.base.errors import ModelError
from arcwise.formats.beside import file_beside
from arcwise.formats.source import Source
from arcwise.model.domain import Domain
from arcwise.model.expression import Expression
from arcwise.model.model import Model

if TYPE_CHECKING:  # most models name no file, so the readers are imported late
    from arcwise.formats.sheets.files import SheetFiles
    from arcwise.formats.sheets.sheet import Sheet
    from arcwise.formats.sheets.table_reader import TableReader


class TableFiles:
    """Finds files beside the model, or in the working directory if the model is piped in."""

    def __init__(self, source: Source, model: Model) -> None:
        self._source = source
        self._model = model
        self._opened = ExitStack()

    def table(
        self,
        name: object,
        sheet: object,
        scope: list[str] | None,
        allowed: bool,
        star: object,
        ignore: object,
    ) -> Expression:
        from arcwise.formats.sheets.table_reader import TableReader

        if not isinstance(star, str):
            raise ModelError("`any` is text, for a table in a file")
        if scope is None:
            reader = self._reader
        else:
            reader = TableReader(map(self._model.variable, scope), is_ordered=True)
        return reader.read(self._sheets(name, sheet, "table"), allowed, star, ignore)

    def catalogue(self, name: object, sheet: object) -> Domain:
        from arcwise.formats.catalogue import catalogue_in

        return catalogue_in(self._sheets(name, sheet, "catalogue"))

    def close(self) -> None:
        self._opened.close()

    def _sheets(self, name: object, sheet: object, key: str) -> list[Sheet]:
        if not isinstance(name, str) or not name:
            raise ModelError(f"`{key}` is the name of a CSV file or a workbook, in quotes")
        return self._files.sheets(file_beside(self._source.name, name, key), sheet)

    @cached_property
    def _files(self) -> SheetFiles:
        from arcwise.formats.sheets.files import SheetFiles

        return self._opened.enter_context(SheetFiles(self._source.budget))

    @cached_property
    def _reader(self) -> TableReader:
        from arcwise.formats.sheets.table_reader import TableReader

        return TableReader(self._model.variables.values())
