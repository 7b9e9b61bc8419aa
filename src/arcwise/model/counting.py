"""Counting how often values are taken."""

from __future__ import annotations

from collections import Counter
from collections.abc import Hashable, Iterable, Mapping, Sequence
from typing import Any

from arcwise.base.arguments import flag, is_list, shown
from arcwise.base.errors import ModelError
from arcwise.base.limits import capped_list
from arcwise.model.domain import BOOLEAN, INTEGER, OTHER, Domain
from arcwise.model.expression import (
    Constant,
    Expression,
    Function,
    as_expression,
    as_operand,
    as_operands,
    operation,
)
from arcwise.model.operands import NO_VALUES, as_values, is_small, values_text
from arcwise.model.printing import listed


class Count(Function):
    """How many `items` equal one of the constant `values` or of the expressions `targets`."""

    __slots__ = ("length", "values")

    takes_any_values = True
    is_sum = True

    def __init__(
        self, items: Sequence[Expression], values: Domain, targets: Sequence[Expression] = ()
    ) -> None:
        self.length, self.values = len(items), values
        self._adopt((*items, *targets), INTEGER)

    @property
    def items(self) -> tuple[Expression, ...]:
        return self.args[: self.length]

    @property
    def targets(self) -> tuple[Expression, ...]:
        return self.args[self.length :]

    def compute(self, values: Sequence[Any]) -> int:
        targets = values[self.length :]
        return sum(value in self.values or value in targets for value in values[: self.length])

    def bounds(self, parts: Sequence[tuple[int, int]]) -> tuple[int, int]:
        return 0, self.length

    def expansion(self) -> int:
        return 3 * self.length * len(self.targets) if self.targets[1:] else 0

    def decomposition(self) -> Expression:
        if not self.length or not (self.values or self.targets):
            # Always 0, but still undefined where an operand is.
            return operation("add", *[arg.isin(NO_VALUES) for arg in self.args])
        if len(self.values) == 1 and not self.targets:
            value = as_expression(*self.values)
            return operation("add", *[item == value for item in self.items])
        return operation("add", *map(self.is_counted, self.items))

    def is_counted(self, item: Expression) -> Expression:
        ways = [item == target for target in self.targets]
        if len(self.values) == 1:
            ways += [item == value for value in self.values]
        elif self.values:
            ways.append(item.isin(self.values))
        return operation("or", *ways)

    def parameters(self) -> Hashable:
        return self.length, self.values.key

    def text(self, args: Sequence[str]) -> str:
        targets = args[self.length :]
        counted = listed([*map(repr, self.values), *targets]) if targets else None
        return f"count({listed(args[: self.length])}, {counted or values_text(self.values)})"


class NValues(Function):
    __slots__ = ("exceptions",)

    takes_any_values = True

    def __init__(self, items: Sequence[Expression], exceptions: Domain = NO_VALUES) -> None:
        self.exceptions = exceptions
        self._adopt(tuple(items), INTEGER)

    @property
    def items(self) -> tuple[Expression, ...]:
        return self.args

    def compute(self, values: Sequence[Any]) -> int:
        return sum(value not in self.exceptions for value in set(values))

    def bounds(self, parts: Sequence[tuple[int, int]]) -> tuple[int, int]:
        return int(bool(parts) and not self.exceptions), len(parts)

    def first_occurrences(self) -> Iterable[Expression]:
        """For each item, that it brings a new value."""
        for i, item in enumerate(self.args):
            counts = [~item.isin(self.exceptions)] if self.exceptions else []
            yield operation("and", *counts, *(item != other for other in self.args[:i]))

    def expansion(self) -> int:
        return len(self.args) * self.terms

    def decomposition(self) -> Expression | None:
        small = is_small(self.expansion())
        return operation("add", *self.first_occurrences()) if small else None

    def parameters(self) -> Hashable:
        return self.exceptions.key

    def text(self, args: Sequence[str]) -> str:
        exceptions = f", exceptions={values_text(self.exceptions)}" if self.exceptions else ""
        return f"n_values({listed(args)}{exceptions})"


class GlobalCardinality(Function):
    """The global cardinality constraint (GCC).

    The operands are the `items`, and then those of the `counts` that are not ranges.
    """

    __slots__ = ("_ranges", "closed", "length", "values")

    takes_any_values = True

    def __init__(
        self, items: Sequence[Expression], counts: Mapping[Any, Expression | range], closed: bool
    ) -> None:
        self.length, self.values, self.closed = len(items), tuple(counts), closed
        self._ranges = tuple(each if isinstance(each, range) else None for each in counts.values())
        terms = [each for each in counts.values() if not isinstance(each, range)]
        self._adopt((*items, *terms), BOOLEAN)

    @property
    def items(self) -> tuple[Expression, ...]:
        return self.args[: self.length]

    @property
    def counts(self) -> dict[Any, Expression | range]:
        return self._by_value(self.args)

    def _by_value(self, operands: Sequence[Any]) -> dict[Any, Any]:
        rest = iter(operands[self.length :])
        pairs = zip(self.values, self._ranges, strict=True)
        return {value: next(rest) if span is None else span for value, span in pairs}

    def compute(self, values: Sequence[Any]) -> bool:
        taken, wanted = Counter(values[: self.length]), self._by_value(values)
        return (not self.closed or taken.keys() <= wanted.keys()) and all(
            taken[value] in times if isinstance(times, range) else taken[value] == times
            for value, times in wanted.items()
        )

    def expansion(self) -> int:
        return len(self.values) * self.terms

    def decomposition(self) -> Expression | None:
        if not is_small(self.expansion()):
            return None
        parts = [item.isin(self.values) for item in self.items] if self.closed else []
        for value, times in self.counts.items():
            taken = count(self.items, [value])
            parts.append(taken.isin(times) if isinstance(times, range) else taken == times)
        return operation("and", *parts)

    def parameters(self) -> Hashable:
        return self.values, self._ranges, self.closed

    def text(self, args: Sequence[str]) -> str:
        counts = ", ".join(f"{value!r}: {times}" for value, times in self._by_value(args).items())
        closed = ", closed=True" if self.closed else ""
        return f"global_cardinality({listed(args[: self.length])}, {{{counts}}}{closed})"


def count(items: Iterable[object], value: object) -> Expression:
    """How many of the items equal `value`: a constant, an expression, or any in a collection.

    A collection is a list, a set or a range. A string or a tuple is one constant.
    """
    if isinstance(value, range | Domain):
        return Count(as_operands(items), as_values(value, "count's values"))
    several = is_list(value) and not isinstance(value, bytes | tuple)
    given: list[Any] = capped_list(value) if several else [value]  # type: ignore[arg-type]
    terms = list(map(as_expression, given))
    constants = [term.value for term in terms if isinstance(term, Constant)]
    targets = [term for term in terms if not isinstance(term, Constant)]
    return Count(as_operands(items), as_values(constants, "count's values"), targets)


def n_values(items: Iterable[object], exceptions: Iterable[Hashable] = ()) -> Expression:
    """How many different values the items take, not counting the exceptions."""
    return NValues(as_operands(items), as_values(exceptions, "n_values' exceptions"))


def global_cardinality(
    items: Iterable[object], counts: Mapping[Any, object], closed: bool = False
) -> Expression:
    """Each key of `counts` is taken as often as it says: by a number, a range or a variable.

    If `closed`, the items take no other values.
    """
    if not isinstance(counts, Mapping):
        raise ModelError(
            f"global_cardinality's counts map each value to a count, not {shown(counts)}"
        )
    wanted: dict[Any, Expression | range] = {}
    values = as_values(counts, "global_cardinality's values")
    for value, times in zip(values, counts.values(), strict=True):
        if isinstance(times, range):
            wanted[value] = times
        elif isinstance(times, list | set) or (term := as_operand(times)).kind == OTHER:
            raise ModelError(
                f"in global_cardinality, the count of {value!r} is {times!r}, "
                "which is not an integer, a range or an integer variable"
            )
        else:
            wanted[value] = term
    return GlobalCardinality(as_operands(items), wanted, flag(closed, "closed"))
