"""Constraints that compare the items of a list, or lists with each other."""

from __future__ import annotations

import operator
from collections.abc import Hashable, Iterable, Iterator, Sequence, Sized
from itertools import pairwise
from typing import Any, Final

from arcwise.base.arguments import flag, plain_value
from arcwise.base.errors import ModelError
from arcwise.base.limits import capped_list
from arcwise.model.bounds import possible_values
from arcwise.model.domain import BOOLEAN, require_listable
from arcwise.model.expression import Expression, Function, Unparsed, as_operands, operation
from arcwise.model.operands import OverRows, as_values, is_small
from arcwise.model.printing import listed

_ORDERS: Final = {"<": operator.lt, "<=": operator.le, ">": operator.gt, ">=": operator.ge}


class AllEqual(Function):
    __slots__ = ()

    takes_any_values = True

    def __init__(self, items: Sequence[Expression]) -> None:
        self._adopt(tuple(items), BOOLEAN)

    @property
    def items(self) -> tuple[Expression, ...]:
        return self.args

    def compute(self, values: Sequence[Any]) -> bool:
        return len(set(values)) <= 1

    def decomposition(self) -> Expression:
        return operation("and", *(a == b for a, b in pairwise(self.args)))

    def text(self, args: Sequence[str]) -> str:
        return f"all_equal({listed(args)})"


class Ordered(Function):
    """Each item compares with the next.

    `op` is a symbol such as "<=". There are no `lengths`, or one fewer than `items`.
    """

    __slots__ = ("length", "op")

    def __init__(self, items: Sequence[Expression], op: str, lengths: Sequence[Expression]) -> None:
        self.length, self.op = len(items), op
        self._adopt((*items, *lengths), BOOLEAN)

    @property
    def items(self) -> tuple[Expression, ...]:
        return self.args[: self.length]

    @property
    def lengths(self) -> tuple[Expression, ...]:
        return self.args[self.length :]

    def links(self, operands: Sequence[Any]) -> list[Any]:
        """Each item compared with the next, on expressions or on values."""
        items, lengths = operands[: self.length], operands[self.length :]
        ends = list(map(operator.add, items, lengths)) if lengths else items
        return list(map(_ORDERS[self.op], ends, items[1:]))

    def compute(self, values: Sequence[Any]) -> bool:
        return all(self.links(values))

    def decomposition(self) -> Expression:
        return operation("and", *self.links(self.args))

    def parameters(self) -> Hashable:
        return self.length, self.op

    def text(self, args: Sequence[str]) -> str:
        lengths = f", lengths={listed(args[self.length :])}" if self.lengths else ""
        return f"ordered({listed(args[: self.length])}, {self.op!r}{lengths})"


class Lex(OverRows):
    """Rows in lexicographic order. `op` is a symbol such as "<="."""

    __slots__ = ("op",)

    breaks_symmetry = True

    def __init__(self, rows: Iterable[Iterable[object]], op: str) -> None:
        super().__init__(rows, "lex")
        self.op = op

    @property
    def strict(self) -> bool:
        return self.op in ("<", ">")

    @property
    def rising_rows(self) -> list[tuple[Expression, ...]]:
        return self.rows if self.op in ("<", "<=") else self.rows[::-1]

    def compute(self, values: Sequence[Any]) -> bool:
        return all(_ORDERS[self.op](*pair) for pair in pairwise(self.split(values)))

    def decomposition(self) -> Expression | None:
        if not is_small(self.terms * self.width.bit_length()):
            return None
        pairs = pairwise(self.rising_rows)
        return operation("and", *(_comes_before(*pair, self.strict) for pair in pairs))

    def parameters(self) -> Hashable:
        return self.height, self.op

    def text(self, args: Sequence[str]) -> str:
        return f"lex({self.rows_text(args)}, {self.op!r})"


def _comes_before(
    low: Sequence[Expression], high: Sequence[Expression], strict: bool
) -> Expression:
    """By halves, which keeps the nesting shallow."""
    if not low:
        return operation("or" if strict else "and")
    if len(low) == 1:
        return low[0] < high[0] if strict else low[0] <= high[0]
    half = len(low) // 2
    tied = operation("and", *map(operator.eq, low[:half], high[:half]))
    rest = _comes_before(low[half:], high[half:], strict)
    return _comes_before(low[:half], high[:half], True) | (tied & rest)


class Precedence(Function):
    """Value precedence. Without `values`, they are settled as soon as every name is resolved."""

    __slots__ = ("_values", "covered")

    breaks_symmetry = True

    takes_any_values = True

    def __init__(
        self, items: Sequence[Expression], values: tuple[Any, ...] | None, covered: bool
    ) -> None:
        if values is None and not any(map(_has_names, items)):
            values = _sorted_values(items)
        self._values, self.covered = values, covered
        self._adopt(tuple(items), BOOLEAN)

    @property
    def items(self) -> tuple[Expression, ...]:
        return self.args

    @property
    def values(self) -> tuple[Any, ...]:
        return self._values or ()

    def with_args(self, args: Sequence[Expression]) -> Expression:
        return Precedence(args, self._values, self.covered)

    def compute(self, values: Sequence[Any]) -> bool:
        chain = set(self.values)
        met = tuple(value for value in dict.fromkeys(values) if value in chain)
        return met == (self.values if self.covered else self.values[: len(met)])

    def expansion(self) -> int:
        return len(self.values) * len(self.args) * self.terms

    def decomposition(self) -> Expression | None:
        items = self.args
        if not is_small(self.expansion()):
            return None
        parts = [
            operation("or", item != later, *(other == earlier for other in items[:i]))
            for earlier, later in pairwise(self.values)
            for i, item in enumerate(items)
        ]
        if self.covered and self.values:
            parts.append(operation("or", *(item == self.values[-1] for item in items)))
        return operation("and", *parts)

    def parameters(self) -> Hashable:
        return self._values, self.covered

    def text(self, args: Sequence[str]) -> str:
        values = "" if self._values is None else f", {list(self._values)!r}"
        return f"precedence({listed(args)}{values}{', covered=True' if self.covered else ''})"


def _has_names(term: Expression) -> bool:
    return isinstance(term, Unparsed) or any(map(_has_names, term.args))


def _sorted_values(items: Sequence[Expression]) -> tuple[Any, ...]:
    values: dict[Any, None] = {}
    for item in items:
        own: Any = possible_values(item)
        require_listable(len(own), f"in precedence, the values of {item!r}")
        values.update(dict.fromkeys(own))
    try:
        return tuple(sorted(values))
    except TypeError:
        raise ModelError("precedence cannot sort its items' values; list them in order") from None


class Channel(Function):
    """The inverse constraint. `others` is None if the `items` are their own inverse."""

    __slots__ = ("length",)

    def __init__(self, items: Sequence[Expression], others: Sequence[Expression] = ()) -> None:
        self.length = len(items)
        self._adopt((*items, *others), BOOLEAN)

    @property
    def items(self) -> tuple[Expression, ...]:
        return self.args[: self.length]

    @property
    def others(self) -> tuple[Expression, ...] | None:
        return self.args[self.length :] or None

    def compute(self, values: Sequence[Any]) -> bool:
        items, others = values[: self.length], values[self.length :] or values
        return all(j in range(len(others)) and others[int(j)] == i for i, j in enumerate(items))

    def expansion(self) -> int:
        return 2 * self.length * self.terms

    def decomposition(self) -> Expression | None:
        others = self.others or self.items
        if not is_small(self.expansion()):
            return None
        parts = [item.isin(range(len(others))) for item in self.items]
        for i, item in enumerate(self.items):
            parts += [(item != j) | (other == i) for j, other in enumerate(others)]
        return operation("and", *parts)

    def parameters(self) -> Hashable:
        return self.length

    def text(self, args: Sequence[str]) -> str:
        others = f", {listed(args[self.length :])}" if self.others else ""
        return f"channel({listed(args[: self.length])}{others})"


def all_equal(items: Iterable[object]) -> Expression:
    """The variables or expressions all take the same value."""
    return AllEqual(as_operands(items))


def ordered(
    items: Iterable[object], op: str = "<=", lengths: Iterable[object] | None = None
) -> Expression:
    """`items[i] + lengths[i] op items[i + 1]` for each i, where `op` is <, <=, > or >=."""
    terms, gaps = as_operands(items), () if lengths is None else as_operands(lengths)
    wanted = max(0, len(terms) - 1)
    if lengths is not None and len(gaps) != wanted:
        raise ModelError(f"ordered needs {wanted} lengths for {len(terms)} items, not {len(gaps)}")
    return Ordered(terms, _checked_order(op, "ordered"), gaps)


def lex(rows: Iterable[Iterable[object]], op: str = "<=") -> Expression:
    """Each row compares with the next as Python's tuples do, where `op` is <, <=, > or >=."""
    return Lex(rows, _checked_order(op, "lex"))


def precedence(
    items: Iterable[object], values: Iterable[Hashable] | None = None, covered: bool = False
) -> Expression:
    """Each of `values` may be taken only after the one before it has been.

    By default they are all the items' values, in increasing order. If `covered`, all are taken.
    """
    if values is None:
        return Precedence(as_operands(items), None, flag(covered, "covered"))
    given = capped_list(values) if isinstance(values, Iterator) else values
    chain = as_values(given, "precedence's values")
    require_listable(len(chain), "precedence's values")
    if isinstance(given, Sized) and len(given) != len(chain):
        raise ModelError(f"precedence's values hold one twice: {given!r}")
    return Precedence(as_operands(items), tuple(chain), flag(covered, "covered"))


def channel(items: Iterable[object], others: Iterable[object] | None = None) -> Expression:
    """Each item is a position in `others`, and `items[i] == j` implies `others[j] == i`.

    Lists of one length are then inverse permutations. Without `others`, `items` is its own inverse.
    """
    first, second = as_operands(items), () if others is None else as_operands(others)
    if others is not None and len(first) > len(second):
        raise ModelError(
            f"channel's first list has {len(first)} items, more than the second's {len(second)}"
        )
    return Channel(first, second)


def _checked_order(op: object, name: str) -> str:
    op = plain_value(op)
    if not isinstance(op, str) or op not in _ORDERS:
        raise ModelError(f"{name}'s op is one of '<', '<=', '>' and '>=', not {op!r}")
    return op
