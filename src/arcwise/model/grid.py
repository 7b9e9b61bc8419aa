"""Cells along axes: reading them from a user's data, and broadcasting two against each other."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from itertools import chain
from math import prod
from typing import Any, Final, NamedTuple

import numpy as np
from numpy.typing import NDArray

from arcwise.base.arguments import is_array, is_frame, is_list, is_series, items_of, plain_value
from arcwise.base.errors import ModelError
from arcwise.base.limits import capped_list, require
from arcwise.model.axis import MOST_AXES, Axis, paired, pandas_axis, plain_axis
from arcwise.model.domain import is_missing
from arcwise.model.expression import Expression

#: An operator and its two operands.
_TERMS_PER_CELL: Final = 3


class Grid(NamedTuple):
    """An array of objects, with an `Axis` for each dimension."""

    cells: NDArray[Any]
    axes: tuple[Axis, ...]


def filled(items: Iterable[Any], axes: Sequence[Axis]) -> Grid:
    """The items row by row, each as one cell even if it is a sequence."""
    shape = tuple(map(len, axes))
    return Grid(np.fromiter(items, object, prod(shape)).reshape(shape), tuple(axes))


def require_room(shape: Iterable[int]) -> None:
    require("terms", _TERMS_PER_CELL * prod(shape), "an array has too many terms")


def read_grid(data: Any, tuples_are_values: bool = False) -> Grid:
    """One value, nested lists, or NumPy's or pandas' data, with no cell missing."""
    if is_array(data):
        require_room(data.shape)
    if is_frame(data):
        axes = [pandas_axis(data.index), pandas_axis(data.columns)]
        items = list(chain.from_iterable(items_of(data)))
    elif is_series(data):
        axes, items = [pandas_axis(data.index)], data.tolist()
    else:
        shape, items = _unnested(data, tuples_are_values)
        axes = list(map(plain_axis, shape))
    if set(map(type, items)) <= {int, bool, str}:  # none of these can be missing
        return filled(items, axes)
    grid = filled(map(plain_value, items), axes)
    for at, cell in enumerate(grid.cells.flat):
        if not isinstance(cell, Expression) and is_missing(cell):
            places = zip(axes, np.unravel_index(at, grid.cells.shape), strict=True)
            where = f" at {[axis.keys[place] for axis, place in places]}" if axes else ""
            raise ModelError(f"a value is missing{where}: it is {cell!r}; fill it in or drop it")
    return grid


def _unnested(data: object, tuples_are_values: bool) -> tuple[list[int], list[Any]]:
    def is_row(item: object) -> bool:
        if isinstance(item, tuple | frozenset | bytes):
            return isinstance(item, tuple) and not tuples_are_values
        if isinstance(item, list | range) or is_array(item):
            return True
        if is_list(item):
            raise ModelError(
                f"an array does not combine with a {type(item).__name__}: give a list or a "
                "Series, or for one of several values write x.isin(values)"
            )
        return False

    if isinstance(data, np.ndarray):
        if hasattr(data, "mask"):
            data = np.where(data.mask, np.nan, data.astype(object))
        return list(data.shape), np.asarray(data).ravel().tolist()
    shape: list[int] = []
    level: list[Any] = [data]
    while any(rows := list(map(is_row, level))):
        if not all(rows) or len(shape) == MOST_AXES:
            raise ModelError("the lists are not nested equally deep, so they have no shape")
        shape.append(len(capped_list(level[0])))
        require_room(shape)
        if any(len(row) != shape[-1] for row in level):
            raise ModelError("the rows differ in length, so they have no shape")
        level = [item for row in level for item in items_of(row)]
    return shape, level


def broadcast(one: Grid, other: Grid) -> tuple[NDArray[Any], NDArray[Any], tuple[Axis, ...]]:
    """The cells of both, in orders that NumPy can broadcast, and the axes of the result."""
    shapes = one.cells.shape, other.cells.shape
    one, other = _along_its_labels(one, other), _along_its_labels(other, one)
    cells, shared = other.cells, min(len(one.axes), len(other.axes))
    axes = list(other.axes if len(one.axes) == shared else one.axes)
    for at in range(-shared, 0):
        axes[at], order = paired(one.axes[at], other.axes[at])
        if order is not None:
            cells = cells.take(order, at)
        lengths = one.cells.shape[at], cells.shape[at]
        if lengths[0] != lengths[1] and 1 not in lengths:
            raise ModelError(
                f"the shapes {shapes[0]} and {shapes[1]} do not broadcast: from the last axis "
                "back, lengths have to be equal or 1; x[:, None] adds an axis"
            )
    require_room(map(len, axes))
    return one.cells, cells, tuple(axes)


def _along_its_labels(line: Grid, other: Grid) -> Grid:
    """One labelled axis goes along the last of the other's axes that has those labels."""
    if len(line.axes) == 1 and len(other.axes) > 1 and not (own := line.axes[0]).plain:
        for later, axis in enumerate(reversed(other.axes)):
            if axis.has_labels_of(own) or (not later and axis.source == own.source):
                return Grid(line.cells.reshape(-1, *[1] * later), (own, *[plain_axis(1)] * later))
        for axis in other.axes if own.source is None and not own.has_integer_labels else ():
            if not axis.plain and axis.resembles(own):
                paired(axis, own)  # it is meant for this axis, so its odd labels are an error
    return line


def in_order_of(axis: Axis, grid: Grid, at: int) -> NDArray[Any]:
    """The cells of a grid whose axis `at` has to be as long as `axis`, in the order of that."""
    order = paired(axis, grid.axes[at])[1]
    cells = grid.cells if order is None else grid.cells.take(order, at)
    if cells.shape[at] != len(axis):
        raise ModelError(f"an axis of {len(axis)} does not pair with one of {cells.shape[at]}")
    return cells
