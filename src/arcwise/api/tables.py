"""Tables from spreadsheets."""

from __future__ import annotations

from collections.abc import Iterable
from os import PathLike
from typing import Any

from arcwise.api.network import Network
from arcwise.base.arguments import flag, path_name
from arcwise.base.errors import ModelError
from arcwise.base.limits import guarded
from arcwise.formats.sheets.files import SheetFiles
from arcwise.formats.sheets.table_reader import TableReader
from arcwise.model.expression import Expression, Variable


@guarded
def read_table(
    path: str | PathLike[str],
    variables: Network | Iterable[Variable | Iterable[Any]],
    allowed: bool = True,
    *,
    any: str = "*",
    ignore: str | Iterable[str] = (),
    sheet: str | None = None,
) -> Expression:
    """A `table` from a CSV file or a workbook, over those of the `variables` that it speaks of.

    Either a header names them, or a cross-tab has the values of two as its labels. If the labels
    fit either way round, give just those two, the rows' variable first.
    A workbook needs `sheet` unless only one of its sheets fits.
    With `allowed=False` the rows are conflicts. A cell that reads `any` matches every value.
    The columns whose headings are in `ignore` are left out, and so is a pandas index.
    """
    path = path_name(path)
    if not isinstance(any, str):
        raise ModelError(f"the marker for any value is text, not {any!r}")
    if isinstance(variables, Network):
        reader = TableReader(variables.variables)
    else:
        reader = TableReader(_flattened(variables), is_ordered=True)
    with SheetFiles() as files:
        return reader.read(files.sheets(path, sheet), flag(allowed, "allowed"), any, ignore)


def _flattened(variables: object) -> list[Variable]:
    if isinstance(variables, Variable):
        return [variables]
    if isinstance(variables, str | Expression) or not isinstance(variables, Iterable):
        raise ModelError(f"read_table needs a network or its variables, not {variables!r}")
    return [x for part in variables for x in _flattened(part)]
