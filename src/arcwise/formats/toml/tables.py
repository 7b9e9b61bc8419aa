"""The CSV files that a TOML model names."""

from __future__ import annotations

from functools import cached_property
from typing import TYPE_CHECKING

from arcwise.base.errors import ModelError
from arcwise.formats.beside import file_beside
from arcwise.formats.source import Source
from arcwise.model.expression import Expression
from arcwise.model.model import Model

if TYPE_CHECKING:
    from arcwise.formats.csv_table import TableReader


class TableFiles:
    """Finds tables beside the model, or in the working directory if the model is piped in."""

    def __init__(self, source: Source, model: Model) -> None:
        self._source = source
        self._model = model

    def read(self, name: object, allowed: bool, star: object, ignore: object) -> Expression:
        if not isinstance(name, str) or not name:
            raise ModelError("`table` is the name of a CSV file, in quotes")
        if not isinstance(star, str):
            raise ModelError("`any` is text, for a table in a CSV file")
        path = file_beside(self._source.name, name, "table")
        return self._reader.read(path, allowed, star, ignore)

    @cached_property
    def _reader(self) -> TableReader:
        from arcwise.formats.csv_table import TableReader

        return TableReader(self._model.variables.values(), self._source.budget)
