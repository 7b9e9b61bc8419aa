"""The item at a position that is itself unknown."""

from __future__ import annotations

import warnings
from collections.abc import Hashable, Iterable, Mapping, Sequence, Set
from typing import Any

from arcwise.base.arguments import (
    is_array,
    is_list,
    is_series,
    items_of,
    members_of,
    plain_value,
    shown,
)
from arcwise.base.errors import ModelError
from arcwise.base.limits import capped_list
from arcwise.model.bounds import Interval, bounds, possible_values
from arcwise.model.domain import BOOLEAN, INTEGER, OTHER, covering, is_missing, make_domain
from arcwise.model.expression import (
    Constant,
    Expression,
    Function,
    Operation,
    Precondition,
    UndefinedError,
    Unparsed,
    Variable,
    as_expression,
    as_operand,
)
from arcwise.model.lookup import Lookup


class Element(Function):
    """One of the `items`, listed row by row, of an array with one length in `shape` per index.

    The operands are the items and then the indexes. If all items are constants they are kept
    as `constants` instead, so that a look-up takes constant time.
    """

    __slots__ = ("_span", "constants", "shape")

    takes_any_values = True

    def __init__(
        self, items: Sequence[Expression], shape: tuple[int, ...], indexes: Sequence[Expression]
    ) -> None:
        self.shape = shape
        kind = max(item.kind for item in items)
        values = tuple(item.value for item in items if isinstance(item, Constant))
        self.constants = values if len(values) == len(items) else ()
        self._span = (int(min(values)), int(max(values))) if values and kind != OTHER else (0, 0)
        self._adopt((*(() if self.constants else items), *indexes), kind)
        self._check_indexes()

    @property
    def items(self) -> tuple[Expression, ...]:
        return tuple(map(Constant, self.constants)) or self.args[: -len(self.shape)]

    @property
    def indexes(self) -> tuple[Expression, ...]:
        return self.args[-len(self.shape) :]

    def _check_indexes(self) -> None:
        for index in self.indexes:
            if index.kind == OTHER:
                raise ModelError(f"an index is a whole number, and {index!r} may not be one")

    def with_args(self, args: Sequence[Expression]) -> Expression:
        twin = super().with_args(args)
        assert isinstance(twin, Element)
        twin._check_indexes()
        return twin

    def compute(self, values: Sequence[Any]) -> Any:
        position = 0
        for length, index in zip(self.shape, values[-len(self.shape) :], strict=True):
            if not 0 <= index < length:
                raise UndefinedError
            position = position * length + index
        return (self.constants or values)[position]

    def bounds(self, parts: Sequence[Interval]) -> Interval:
        items = parts[: -len(self.shape)] or [self._span]
        return min(lo for lo, _ in items), max(hi for _, hi in items)

    def result_values(self) -> Iterable[Any] | None:
        if self.constants or self.kind != OTHER:
            return self.constants or None
        return covering(map(possible_values, self.items))

    def preconditions(self) -> list[Precondition]:
        found: list[Precondition] = []
        for position, length in enumerate(self.shape, len(self.args) - len(self.shape)):
            index = self.args[position]
            lo, hi = bounds(index)
            if lo < 0 or hi >= length:
                found.append((position, (index >= 0) & (index < length), Constant(0)))
        return found

    def parameters(self) -> Hashable:
        return self.shape, self.kind, self.constants

    def text(self, args: Sequence[str]) -> str:
        count = len(self.shape)
        rows = list(map(repr, self.items)) if self.constants else list(args[:-count])
        for length in reversed(self.shape):
            rows = [f"[{', '.join(rows[i : i + length])}]" for i in range(0, len(rows), length)]
        return f"element({', '.join([*rows, *args[-count:]])})"


class BooleanElement(Element):
    """One of several conditions, which is a condition itself."""

    __slots__ = ()

    def decomposition(self) -> Expression:
        number = Element(self.items, self.shape, self.indexes)
        number.kind = INTEGER
        return number == 1


def element(items: Iterable[object], *indexes: object) -> Expression:
    """`items[index]`, or `matrix[row][column]`. Undefined for an index out of range or negative.

    A string among the items is a value; as an index, it names a variable. The items may also be a
    mapping or a Series, which is undefined for a key that it lacks.
    """
    if not indexes:
        raise ModelError("element needs an index: element(items, i) or element(matrix, i, j)")
    if (labels := getattr(items, "_by_label", None)) is not None and len(indexes) == 1:
        items = labels() or items
    if is_series(items) and len(indexes) == 1:
        key = as_operand(indexes[0])
        if isinstance(key, Unparsed):
            return _SeriesItem(items, key)
        items = _by_label(items, key)
    if isinstance(items, Mapping):
        return _by_value(items, indexes)
    level: list[object] = [items]
    shape = []
    for depth in range(len(indexes)):
        rows = [_row(each, depth, depth == len(indexes) - 1) for each in level]
        lengths = sorted(set(map(len, rows)))
        if len(lengths) > 1:
            raise ModelError(f"the rows given to element differ in length: {lengths}")
        if lengths == [0]:
            raise ModelError("element needs at least one item")
        shape.append(lengths[0])
        level = [item for row in rows for item in row]
    terms = list(map(_item, level))
    build = BooleanElement if all(term.kind == BOOLEAN for term in terms) else Element
    return build(terms, tuple(shape), list(map(as_operand, indexes)))


def _by_value(mapping: Mapping[Any, Any], keys: Sequence[object]) -> Expression:
    from arcwise.model.equivalents import equivalent_in  # it loads datetime and decimal

    if len(keys) > 1 or not mapping:
        raise ModelError("element takes a mapping with at least one item, and one key for it")
    known = list(make_domain(mapping))
    terms, key = list(map(_item, mapping.values())), as_operand(keys[0])
    for each, term in zip(known, terms, strict=True):
        if isinstance(term, Constant) and is_missing(term.value):
            raise ModelError(f"element's value for {each!r} is missing; fill it in or drop it")
    if isinstance(key, Variable) and key.kind == OTHER:
        known = [
            each if (own := equivalent_in(key.domain, each)) in mapping else own for each in known
        ]
    values = [term.value for term in terms if isinstance(term, Constant)]
    if len(values) == len(terms) and any(term.kind != BOOLEAN for term in terms):
        return Lookup(dict(zip(known, values, strict=True)), key)
    return element(terms, Lookup({each: at for at, each in enumerate(known)}, key))


def _by_label(series: Any, key: Expression) -> Any:
    """A Series as a mapping, unless the key is better read as a position in it."""
    labels = list(map(plain_value, series.index))
    if key.kind != OTHER and _is_position(key, labels):
        return series
    if len(set(labels)) < len(labels):
        raise ModelError("the Series given to element has a label twice")
    return dict(zip(labels, items_of(series), strict=True))


def _is_position(key: Expression, labels: list[Any]) -> bool:
    """Whether an integer key is a position among these labels. It warns if that is a guess."""
    values, positions = make_domain(possible_values(key)), range(len(labels))
    by_label = {(label, at) for at, label in enumerate(labels) if label in values}
    by_position = {(at, at) for at in positions if at in values}
    if by_label <= by_position:
        return True
    all_labels = len(dict(by_label)) == values.size
    all_positions = len(by_position) == values.size
    # The values of a computed key are only estimated, so it proves nothing that all are labels.
    if not by_position or (all_labels and not all_positions and not isinstance(key, Operation)):
        return False
    if all_labels or not all_positions:
        warnings.warn(
            f"{key!r} could be a label of the Series or a position in it, and is taken as a "
            "position; say which with .to_dict() or .to_numpy()",
            stacklevel=4,
        )
    return True


class _SeriesItem(Function):
    """An item of a Series, until its key is resolved and shows itself a label or a position."""

    __slots__ = ("series",)

    def __init__(self, series: Any, key: Expression) -> None:
        self.series = series
        self._adopt((key,), max(term.kind for term in map(_item, capped_list(series) or [0])))

    def with_args(self, args: Sequence[Expression]) -> Expression:
        return element(self.series, args[0])

    def text(self, args: Sequence[str]) -> str:
        return f"element(<Series>, {args[0]})"


def _row(row: object, depth: int, is_last: bool) -> list[object]:
    if isinstance(row, Mapping | Set) or not is_list(row):
        wanted = "a row for each index but the last" if depth else "a list of items"
        raise ModelError(f"element needs {wanted}, not {shown(row)}")
    return capped_list(members_of(row) if is_last else row)


def _item(item: object) -> Expression:
    has_terms = isinstance(item, tuple) and any(isinstance(each, Expression) for each in item)
    if has_terms or isinstance(item, list) or is_array(item):
        raise ModelError("element needs one index for each dimension, as in element(matrix, i, j)")
    return as_expression(item)
