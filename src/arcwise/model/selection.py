"""Indexing a grid by labels, positions, slices, lists and masks."""

from __future__ import annotations

from typing import Any

import numpy as np

from arcwise.base.arguments import is_frame, is_list, is_series, plain_value
from arcwise.base.errors import ModelError
from arcwise.base.limits import capped_list
from arcwise.model.axis import Axis, pandas_axis, plain_axis
from arcwise.model.expression import Expression
from arcwise.model.grid import Grid, broadcast, filled, in_order_of, read_grid, require_room


def selected(grid: Grid, key: Any) -> Grid:
    """What NumPy would select, given positions in place of the labels."""
    indexes = list(key) if isinstance(key, tuple) and not _is_label(key, grid) else [key]
    if len(indexes) == 1 and (mask := _mask(indexes[0])) and len(mask.axes) > 1:
        cells, truths, _ = broadcast(grid, mask)
        if truths.shape != cells.shape:
            raise ModelError(f"a mask of shape {truths.shape} is not for an array of {cells.shape}")
        chosen = cells[truths.astype(bool)]
        return Grid(chosen, (plain_axis(len(chosen)),))
    indexes = _one_for_each_axis(indexes, len(grid.axes))
    cuts: list[Any] = []
    axes: list[Axis] = []
    lists: dict[int, Any] = {}
    remaining = iter(grid.axes)
    for index in indexes:
        axis = plain_axis(1) if index is None else next(remaining)
        if isinstance(index, slice):
            cuts.append(axis.span(index))
            axes.append(axis if index == slice(None) else axis.part(cuts[-1]))
        elif index is None or (is_list(index) and not isinstance(index, tuple | bytes)):
            if index is not None:
                lists[len(axes)] = index
            cuts.append(None if index is None else slice(None))
            axes.append(axis)
        else:
            cuts.append(axis.place(index))
    cut = Grid(grid.cells[(*cuts, ...)], tuple(axes))
    return _picked(cut, lists) if lists else cut


def _is_label(key: tuple[Any, ...], grid: Grid) -> bool:
    """Whether it is meant for the only axis, whose labels are tuples as in a MultiIndex."""
    has_tuples = len(grid.axes) == 1 and any(type(each) is tuple for each in grid.axes[0].keys[:1])
    is_cut = any(each is None or each is ... or isinstance(each, slice) for each in key)
    return has_tuples and len(key) > 1 and not is_cut


def _one_for_each_axis(indexes: list[Any], count: int) -> list[Any]:
    gaps = [at for at, index in enumerate(indexes) if index is ...]
    given = sum(index is not None for index in indexes) - len(gaps)
    if given > count or gaps[1:]:
        raise ModelError(f"too many indexes for an array of {count} ax{'i' if count < 2 else 'e'}s")
    gap = gaps[0] if gaps else len(indexes)
    return [*indexes[:gap], *[slice(None)] * (count - given), *indexes[gap + 1 :]]


def _mask(index: Any) -> Grid | None:
    """The index as a grid, if it holds only Booleans."""
    if not is_list(index) or not hasattr(index, "__len__") or isinstance(index, tuple | range):
        return None
    first = index
    while is_list(first) and (items := capped_list(first)):
        first = items[0]
    if isinstance(first, Expression):
        raise ModelError(
            "an index cannot be unknown: multiply by a condition, as in (x * (x > 0)).sum(), "
            "or look an item up with aw.element"
        )
    if not isinstance(plain_value(first), bool):
        return None
    grid = read_grid(index)
    return grid if all(type(cell) is bool for cell in grid.cells.flat) else None


def _picked(grid: Grid, lists: dict[int, Any]) -> Grid:
    """One list picks along its axis. Several go in step, and pick one cell for each place."""
    places = {}
    for at, index in lists.items():
        axis = grid.axes[at]
        if (mask := _mask(index)) is None and not is_frame(index):
            places[at] = [axis.place(each) for each in _items(index)]
        elif mask is None or len(mask.axes) > 1 or len(lists) > 1:
            raise ModelError("select with a mask on its own, as in x[rows][:, columns]")
        else:
            places[at] = np.flatnonzero(in_order_of(axis, mask, 0)).tolist()
    first = min(lists)
    if len({len(each) for each in places.values()}) > 1:
        raise ModelError(
            "several lists pick cells in step, so they need one length; "
            "for a block, write x[rows][:, columns]"
        )
    along = grid.axes[first].part(places[first]) if len(lists) == 1 else None
    if along is None or along.plain:
        # The picks then line up with the other columns of the DataFrame that they came from.
        columns = [each for each in lists.values() if is_series(each) and not _mask(each)]
        if any(not each.index.equals(columns[0].index) for each in columns):
            raise ModelError("Series that pick cells in step need the same index")
        if columns:
            along = pandas_axis(columns[0].index)
    axes = [axis for at, axis in enumerate(grid.axes) if at not in lists]
    axes.insert(first, plain_axis(len(places[first])) if along is None else along)
    require_room(map(len, axes))
    picks = tuple(np.array(each, np.intp) for each in places.values())
    cells = np.moveaxis(grid.cells, list(lists), range(len(lists)))[picks]
    return filled(np.moveaxis(cells, 0, first).flat, axes)


def _items(index: Any) -> list[Any]:
    # `tolist` would turn NumPy's times into integers.
    return list(index) if isinstance(index, np.ndarray) else capped_list(index)
