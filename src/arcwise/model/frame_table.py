"""The rows of a table that is given as a DataFrame."""

from __future__ import annotations

from collections.abc import Hashable, Iterable, Sequence
from typing import Any

from arcwise.base.arguments import items_of, plain_value
from arcwise.base.errors import ModelError
from arcwise.base.packed_table import require_cells
from arcwise.model.cross_tab import folded, ticked_pairs
from arcwise.model.domain import OTHER, is_missing
from arcwise.model.equivalents import equivalent_in
from arcwise.model.expression import Expression, Unparsed, Variable


def frame_rows(frame: Any, args: Sequence[Expression]) -> Iterable[Sequence[Hashable]]:
    names = [_name_of(arg) for arg in args]
    frame = _with_headings_spelt_as(names, frame)
    levels = [name for name in frame.index.names if name is not None and name not in frame.columns]
    labels = [*frame.columns, *levels]
    if None not in names and set(names) <= set(labels):
        for name in names:
            if labels.count(name) > 1:
                raise ModelError(f"the table's DataFrame has more than one column named {name!r}")
        frame = (frame.reset_index(levels) if levels else frame)[names]
    elif (pairs := ticked_pairs(frame, args)) is not None:
        return pairs
    elif len(frame.columns) != len(args):
        raise ModelError(
            f"the table is over {list(args)}, but its DataFrame has the columns "
            f"{list(frame.columns)}: name a column after each variable, or give one each, in order"
        )
    for label, name in zip(frame.columns, names, strict=True):
        if label is not None and label != name and label in names:
            missing = next(arg for arg in args if _name_of(arg) not in labels)
            raise ModelError(
                f"the table's DataFrame has a column named after {label!r} but none for "
                f"{missing!r}, and its columns are not in the table's order"
            )
    require_cells(frame.size)
    for row, column in zip(*frame.isna().to_numpy().nonzero(), strict=True):
        x, cell = args[column], frame.iat[row, column]
        if is_missing(cell) or (isinstance(x, Variable) and cell not in x.domain):  # None may be
            raise ModelError(
                f"row {row} of the table's DataFrame has no value for "
                f"{plain_value(frame.columns[column])!r}; a cell that matches every value is ANY"
            )
    return zip(*map(_column, args, (column for _, column in frame.items())), strict=True)


def _with_headings_spelt_as(names: list[str | None], frame: Any) -> Any:
    """A heading that is a name but for spaces and letter case becomes that name."""
    present = {*frame.columns, *frame.index.names}
    absent = {folded(name): name for name in names if name is not None and name not in present}
    spelt = {each: absent.get(folded(each), each) for each in present if each not in names}
    spelt = {each: name for each, name in spelt.items() if name is not each}
    return frame.rename(columns=spelt).rename_axis(index=spelt) if spelt else frame


def _column(term: Expression, cells: Any) -> Iterable[Any]:
    values = items_of(cells)
    if isinstance(term, Variable) and term.kind == OTHER and set(map(type, values)) != {str}:
        return (equivalent_in(term.domain, value) for value in values)
    return values


def _name_of(term: Expression) -> str | None:
    if isinstance(term, Variable):
        return term.name
    return term.text if isinstance(term, Unparsed) else None
