"""Arrays of expressions, whose operators work element by element."""

from __future__ import annotations

import sys
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence, Set
from functools import partial
from math import prod
from typing import TYPE_CHECKING, Any, ClassVar, Final, NoReturn, overload

import numpy as np
from numpy.typing import NDArray

from arcwise.base.arguments import is_array, is_frame, is_list, is_series, plain_value, shown
from arcwise.base.collector import PausedCollector
from arcwise.base.errors import ModelError
from arcwise.base.limits import capped_list
from arcwise.model.axis import Axis, plain_axis, plain_label
from arcwise.model.domain import BOOLEAN, OTHER, Domain, make_domain
from arcwise.model.expression import Constant, Expression, Variable, as_expression, operation
from arcwise.model.grid import Grid, broadcast, filled, in_order_of, read_grid, require_room
from arcwise.model.selection import selected

Axes = int | tuple[int, ...]
_Binary = Callable[[Any, Any], Any]
#: NumPy's functions that are the matrix product, for operands with so many axes.
_PRODUCTS: Final[dict[Any, set[int]]] = {np.dot: {1, 2}, np.inner: {1}, np.vdot: {1}}


def _operator(apply: _Binary, reflected: bool = False) -> Callable[[Array, object], Array]:
    def method(self: Array, other: object) -> Array:
        if type(other) is str or type(other) is int:  # the commonest case has nothing to pair
            (own, axes), others = self._grid, np.array(as_expression(other))
            require_room(own.shape)
        else:
            own, others, axes = broadcast(self._grid, self._operand(other))
        operands = (others, own) if reflected else (own, others)
        with PausedCollector():
            return Array(Grid(np.frompyfunc(apply, 2, 1)(*operands), axes))

    return method


def _implies(condition: Expression, then: Expression) -> Any:
    # Unwrapped, so that text is read as a rule.
    return condition.implies(then.value if isinstance(then, Constant) else then)


class Array:
    """Expressions along axes that may have labels, as `Network.array` makes them.

    It is immutable. Operators work element by element and broadcast as NumPy's do.
    """

    __slots__ = ("_grid",)

    # These make NumPy and pandas hand over to the reflected operators.
    __array_ufunc__: ClassVar[None] = None
    __pandas_priority__: ClassVar[int] = 5000

    def __init__(self, grid: Grid) -> None:
        # An axis from pandas is the array's own from now on, and can be shifted against itself.
        axes = [axis.part(slice(None)) if axis.source is None else axis for axis in grid.axes]
        self._grid = Grid(grid.cells, tuple(axes))

    @property
    def shape(self) -> tuple[int, ...]:
        return self._grid.cells.shape

    @property
    def ndim(self) -> int:
        return self._grid.cells.ndim

    @property
    def size(self) -> int:
        return self._grid.cells.size

    @property
    def labels(self) -> tuple[tuple[Any, ...] | None, ...]:
        """Those of each axis, or None for one that has only a length."""
        axes = self._grid.axes
        return tuple(None if axis.plain else tuple(map(plain_label, axis.labels)) for axis in axes)

    @property
    def T(self) -> Array:
        """The same with its axes in reverse order."""
        return Array(Grid(self._grid.cells.T, self._grid.axes[::-1]))

    @property
    def flat(self) -> Array:
        """All its items row by row, along one axis without labels."""
        return Array(Grid(self._grid.cells.ravel(), (plain_axis(self.size),)))

    def tolist(self) -> list[Any]:
        """Its items in nested lists."""
        return list(self._grid.cells.tolist())

    def to_numpy(self) -> NDArray[Any]:
        """Its items in a NumPy array of objects, which pairs with any array by position."""
        return self._grid.cells.copy()

    def _by_label(self) -> dict[Any, Any] | None:
        """Its cells as `element` looks them up, if it has one axis and that has labels."""
        cells, axes = self._grid
        return (
            dict(zip(axes[0].keys, cells, strict=True))
            if len(axes) == 1 and not axes[0].plain
            else None
        )

    def __len__(self) -> int:
        return self.shape[0]

    def __iter__(self) -> Iterator[Any]:
        cells, axes = self._grid
        return (Array(Grid(row, axes[1:])) for row in cells) if axes[1:] else iter(cells)

    def __reversed__(self) -> Iterator[Any]:
        return iter(self[::-1])

    @overload
    def __getitem__(self, key: slice | list[Any]) -> Array: ...
    @overload
    def __getitem__(self, key: object) -> Any: ...
    def __getitem__(self, key: object) -> Any:
        """An expression if every axis gets one label or position, and else an array."""
        return _result(selected(self._grid, key))

    __add__ = _operator(Expression.__add__)
    __radd__ = _operator(Expression.__add__, reflected=True)
    __sub__ = _operator(Expression.__sub__)
    __rsub__ = _operator(Expression.__sub__, reflected=True)
    __mul__ = _operator(Expression.__mul__)
    __rmul__ = _operator(Expression.__mul__, reflected=True)
    __truediv__ = _operator(Expression.__truediv__)
    __rtruediv__ = _operator(Expression.__truediv__, reflected=True)
    __floordiv__ = _operator(Expression.__floordiv__)
    __rfloordiv__ = _operator(Expression.__floordiv__, reflected=True)
    __mod__ = _operator(Expression.__mod__)
    __rmod__ = _operator(Expression.__mod__, reflected=True)
    __pow__ = _operator(Expression.__pow__)
    __rpow__ = _operator(Expression.__pow__, reflected=True)
    __and__ = _operator(Expression.__and__)
    __rand__ = _operator(Expression.__and__, reflected=True)
    __or__ = _operator(Expression.__or__)
    __ror__ = _operator(Expression.__or__, reflected=True)
    __xor__ = _operator(Expression.__xor__)
    __rxor__ = _operator(Expression.__xor__, reflected=True)
    __eq__ = _operator(Expression.__eq__)  # type: ignore[assignment]
    __ne__ = _operator(Expression.__ne__)  # type: ignore[assignment]
    __lt__ = _operator(Expression.__lt__)
    __le__ = _operator(Expression.__le__)
    __gt__ = _operator(Expression.__gt__)
    __ge__ = _operator(Expression.__ge__)

    def implies(self, consequence: object) -> Array:
        """For each item: true unless it holds and its `consequence` does not."""
        return _operator(_implies)(self, consequence)

    def implied_by(self, condition: object) -> Array:
        """The same the other way round."""
        return _operator(_implies, reflected=True)(self, condition)

    def isin(self, values: Iterable[Any]) -> Array:
        """For each item, whether it equals one of `values`."""
        if is_list(values) and not isinstance(values, range | Domain):
            listed = capped_list(values.flat if isinstance(values, Array) else values)
            has_terms = any(isinstance(value, Expression) for value in listed)
            require_room([self.size, len(listed) if has_terms else 1])
            values = listed if has_terms else make_domain(listed)
        return self._map(lambda cell: cell.isin(values))

    def __neg__(self) -> Array:
        return self._map(Expression.__neg__)

    def __pos__(self) -> Array:
        return self

    def __abs__(self) -> Array:
        return self._map(abs)

    def __invert__(self) -> Array:
        return self._map(lambda cell: ~cell)

    def __matmul__(self, other: object) -> Any:
        return _product(self._grid, self._operand(other), reflected=False)

    def __rmatmul__(self, other: object) -> Any:
        return _product(self._grid, self._operand(other), reflected=True)

    def __array_function__(self, function: Any, types: Any, args: Any, options: Any) -> Any:
        """`np.dot` pairs labels, as `@` does. NumPy's other functions go their own way."""
        if function in _PRODUCTS and len(args) == 2 and not options:
            left, right = map(self._operand, args)
            if {len(left.axes), len(right.axes)} <= _PRODUCTS[function]:
                is_left = args[0] is self
                return _product(self._grid, right if is_left else left, reflected=not is_left)
        return self._grid.cells.__array_function__(function, (), args, options)

    @overload
    def sum(self, axis: None = None, *, out: None = None) -> Expression: ...
    @overload
    def sum(self, axis: Axes, *, keepdims: bool = False, out: None = None) -> Array: ...
    def sum(self, axis: Axes | None = None, *, keepdims: bool = False, out: None = None) -> Any:
        """The total of all items, or of those along `axis`. A condition counts as 0 or 1."""
        return self._reduce(_total, axis, keepdims, out)

    @overload
    def min(self, axis: None = None, *, out: None = None) -> Expression: ...
    @overload
    def min(self, axis: Axes, *, keepdims: bool = False, out: None = None) -> Array: ...
    def min(self, axis: Axes | None = None, *, keepdims: bool = False, out: None = None) -> Any:
        """The least of all items, or of those along `axis`."""
        return self._reduce(partial(operation, "min"), axis, keepdims, out)

    @overload
    def max(self, axis: None = None, *, out: None = None) -> Expression: ...
    @overload
    def max(self, axis: Axes, *, keepdims: bool = False, out: None = None) -> Array: ...
    def max(self, axis: Axes | None = None, *, keepdims: bool = False, out: None = None) -> Any:
        """The greatest of all items, or of those along `axis`."""
        return self._reduce(partial(operation, "max"), axis, keepdims, out)

    @overload
    def any(self, axis: None = None, *, out: None = None) -> Expression: ...
    @overload
    def any(self, axis: Axes, *, keepdims: bool = False, out: None = None) -> Array: ...
    def any(self, axis: Axes | None = None, *, keepdims: bool = False, out: None = None) -> Any:
        """Whether some item holds, of all or of those along `axis`."""
        return self._reduce(partial(operation, "or"), axis, keepdims, out)

    @overload
    def all(self, axis: None = None, *, out: None = None) -> Expression: ...
    @overload
    def all(self, axis: Axes, *, keepdims: bool = False, out: None = None) -> Array: ...
    def all(self, axis: Axes | None = None, *, keepdims: bool = False, out: None = None) -> Any:
        """Whether every item holds, of all or of those along `axis`."""
        return self._reduce(partial(operation, "and"), axis, keepdims, out)

    def __bool__(self) -> NoReturn:
        raise ModelError(
            "an array has no truth value until it is solved: give it to `net.add`, or join its "
            "items with `.all()` or `.any()`; write `a & b` for `and`, `a | b` for `or`, `~a` "
            "for `not`, and `(1 < x) & (x < 3)` for `1 < x < 3`"
        )

    def __repr__(self) -> str:
        cells = np.array2string(self._grid.cells, separator=", ", prefix="Array(", threshold=50)
        return f"Array({cells})"

    if not TYPE_CHECKING:  # NumPy's stubs would claim the result of `ndarray * array`

        def __array__(self, dtype=None, copy=None):
            # pandas does not hand `@` over. Its `dot` would pair by position, whatever the labels.
            caller = sys._getframe(1)
            left = caller.f_locals.get("self") if caller.f_code.co_name == "dot" else None
            if is_series(left) and self.ndim == 1:
                series = read_grid(left)
                in_order_of(self._grid.axes[0], series, 0)  # so that an error blames the Series
                return in_order_of(series.axes[0], self._grid, 0)
            if is_series(left) or is_frame(left):
                raise ModelError("pandas cannot make an array of `a @ x`: write `(x.T @ a.T).T`")
            return self.to_numpy()

    def _operand(self, other: object) -> Grid:
        if isinstance(other, Array):
            return other._grid
        has_tuples = isinstance(other, list | tuple) and self.size and _takes_tuples(self._grid)
        return _terms(read_grid(other, bool(has_tuples)))

    def _map(self, apply: Callable[[Any], Any]) -> Array:
        with PausedCollector():
            return Array(filled(map(apply, self._grid.cells.flat), self._grid.axes))

    def _reduce(self, join: Callable[..., Any], axis: object, keepdims: bool, out: None) -> Any:
        if out is not None:  # it is there because `np.sum` passes it
            raise ModelError("an array is immutable, so there is no `out`")
        cells, axes = self._grid
        gone = _axis_numbers(axis, self.ndim)
        kept = [at for at in range(self.ndim) if at not in gone]
        shape = [prod(self.shape[at] for at in part) for part in (kept, gone)]
        rows = cells.transpose(*kept, *gone).reshape(shape).tolist()
        left = [axes[at] for at in kept]
        for at in gone if keepdims else ():
            left.insert(at, plain_axis(1))
        return _result(filled((join(*row) for row in rows), left))


def as_array(data: object) -> Array:
    """An array as it is, or one of the constants and expressions in lists, NumPy or pandas."""
    return data if isinstance(data, Array) else Array(_terms(read_grid(data)))


def array_of(items: Iterable[Expression], axes: Sequence[Axis]) -> Array:
    return Array(filled(items, axes))


def weighted(rules: Any, weights: Any) -> Iterator[tuple[Any, Any]]:
    """Each rule with its weight, once the weights are broadcast to the shape of the rules."""
    if isinstance(weights, Mapping | Set):
        raise ModelError("weights are a number, a list, or NumPy's or pandas' data")
    own, others = (
        each._grid
        if isinstance(each, Array)
        else read_grid(capped_list(each) if is_list(each) and not is_array(each) else each)
        for each in (rules, weights)
    )
    cells, amounts, axes = broadcast(own, others)
    if tuple(map(len, axes)) != own.cells.shape:
        raise ModelError(
            f"weights of shape {others.cells.shape} do not fit rules of shape {own.cells.shape}"
        )
    return zip(cells.flat, np.broadcast_to(amounts, cells.shape).flat, strict=True)


def labelled(values: NDArray[Any], array: Array) -> Any:
    """Values in the shape of an array, under its labels if it has some and pandas is there."""
    axes = array._grid.axes
    if all(axis.plain for axis in axes):
        return values
    try:
        import pandas as pd
    except ImportError:
        return values
    indexes = [pd.Index(list(map(plain_label, axis.labels))) for axis in axes]
    for index, axis in zip(indexes, axes, strict=True):
        if len(axis.names) == index.nlevels:
            index.names = axis.names
    if len(axes) == 2:
        return pd.DataFrame(values, *indexes)
    if len(axes) > 2:
        indexes = [pd.MultiIndex.from_product([each.to_flat_index() for each in indexes])]
    return pd.Series(values.ravel(), indexes[0])


def _terms(grid: Grid) -> Grid:
    return filled(map(as_expression, grid.cells.flat), grid.axes)


def _result(grid: Grid) -> Any:
    return Array(grid) if grid.axes else grid.cells[()]


def _takes_tuples(grid: Grid) -> bool:
    x = grid.cells.flat[0]
    is_listed = isinstance(x, Variable) and x.kind == OTHER
    return is_listed and any(isinstance(value, tuple) for value in x.domain)


def _total(*terms: Expression) -> Expression:
    is_one_condition = len(terms) == 1 and terms[0].kind == BOOLEAN  # its total is a number
    return operation("add", *terms, *[0] * is_one_condition)


def _axis_numbers(axis: object, count: int) -> list[int]:
    if axis is None:
        return list(range(count))
    given = list(map(plain_value, axis if isinstance(axis, tuple) else [axis]))
    found = {at % count for at in given if type(at) is int and -count <= at < count}
    if len(found) < len(given):
        raise ModelError(f"the array's axes are numbered 0 to {count - 1}, not {shown(axis)}")
    return sorted(found)


def _product(own: Grid, other: Grid, reflected: bool) -> Any:
    """The matrix product. The axis that is summed over keeps the order that it has in `own`."""
    if not (0 < len(own.axes) <= 2 and 0 < len(other.axes) <= 2):
        raise ModelError("`@` takes one or two axes on each side; use `*` and `sum(axis)`")
    mine, theirs = (0, -1) if reflected else (-1, 0)
    other = Grid(in_order_of(own.axes[mine], other, theirs), other.axes)
    left, right = (other, own) if reflected else (own, other)
    axes = [*left.axes[:-1], *right.axes[1:]]
    require_room([*map(len, axes), len(right.cells)])
    rows, columns = np.atleast_2d(left.cells).tolist(), np.atleast_2d(right.cells.T).tolist()
    with PausedCollector():
        sums = (_total(*map(Expression.__mul__, row, each)) for row in rows for each in columns)
        return _result(filled(sums, axes))
