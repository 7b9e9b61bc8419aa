"""A relation of any arity, as the rows that it allows or the rows that it forbids.

Variables are numbers, and a value is its place in its variable's list. Loops over rows are
chains of `map` and `compress`, which run at the speed of C.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Sequence, Set
from functools import lru_cache
from itertools import compress, filterfalse, product, repeat
from math import prod
from operator import itemgetter

#: Variables in increasing order.
Scope = tuple[int, ...]
Row = tuple[int, ...]
#: For each variable, the values that are left.
Live = Sequence[Set[int]]


def rows_bytes(count: int, arity: int) -> int:
    """The memory for rows, in a set and in the indexes; capped so that it fits a float."""
    return min(count * (200 + 16 * arity), 1 << 1000)


def picker(source: Sequence[int], wanted: Iterable[int]) -> Callable[[Row], Row]:
    """From a row over the variables `source` to its part over those `wanted`."""
    return _columns_picker(tuple(map(source.index, wanted)))


@lru_cache(maxsize=4096)
def _columns_picker(columns: tuple[int, ...]) -> Callable[[Row], Row]:
    if len(columns) > 1:
        return itemgetter(*columns)
    return itemgetter(slice(columns[0], columns[0] + 1) if columns else slice(0))


def minus(scope: Scope, x: int) -> Scope:
    place = scope.index(x)
    return scope[:place] + scope[place + 1 :]


class Rows:
    """An immutable relation. Unless `allowed`, the rows are nogoods, so a clause is one row."""

    __slots__ = ("_most_lost", "_supports", "allowed", "rows", "scope")

    def __init__(self, scope: Scope, rows: Set[Row], allowed: bool) -> None:
        self.scope = scope
        self.rows = rows
        self.allowed = allowed
        self._supports: dict[tuple[int, Scope], dict[Row, int]] = {}
        self._most_lost: dict[int, int] = {}

    def tuples(self, live: Live) -> int:
        return prod(len(live[x]) for x in self.scope)

    def size(self, live: Live) -> int:
        """How many tuples it allows, if all its rows are live."""
        return len(self.rows) if self.allowed else self.tuples(live) - len(self.rows)

    def within(self, live: Live) -> Rows:
        """Without the rows that hold a removed value."""
        rows = self.rows
        for column, x in enumerate(self.scope):
            value_of = itemgetter(column)
            if not live[x] >= set(map(value_of, rows)):
                rows = set(compress(rows, map(live[x].__contains__, map(value_of, rows))))
        return self if rows is self.rows else Rows(self.scope, rows, self.allowed)

    def shortest(self, live: Live) -> Rows:
        """The same relation by the fewer of its allowed and its forbidden rows, all live."""
        kept = self.within(live)
        if 2 * len(kept.rows) <= kept.tuples(live):
            return kept
        return Rows(self.scope, set(kept._unlisted(live)), not self.allowed)

    def listed(self, live: Live, allowed: bool) -> Iterable[Row]:
        """The allowed tuples or the forbidden, if all its rows are live."""
        return self.rows if allowed == self.allowed else self._unlisted(live)

    def _unlisted(self, live: Live) -> Iterator[Row]:
        return filterfalse(self.rows.__contains__, product(*(live[x] for x in self.scope)))

    def keep(self, rows: Iterable[Row], source: Sequence[int], allowed: bool = True) -> list[Row]:
        """Of some rows over the variables `source`, those that it allows, or that it forbids."""
        rows = list(rows)
        listed = map(self.rows.__contains__, map(picker(source, self.scope), rows))
        return list(compress(rows, map((allowed == self.allowed).__eq__, listed)))

    def intersection(self, other: Rows) -> Rows:
        if self.allowed == other.allowed:
            rows = self.rows & other.rows if self.allowed else self.rows | other.rows
            return Rows(self.scope, rows, self.allowed)
        good, bad = (self, other) if self.allowed else (other, self)
        return Rows(self.scope, good.rows - bad.rows, True)

    def without(self, x: int, live: Live) -> Rows:
        """Its projection on the rest of its scope, if all its rows are live."""
        rest = minus(self.scope, x)
        parts = map(picker(self.scope, rest), self.rows)
        if self.allowed:
            return Rows(rest, set(parts), True)
        values = len(live[x])
        return Rows(rest, {row for row, count in Counter(parts).items() if count == values}, False)

    def supports(self, x: int, rows: list[Row], source: Sequence[int]) -> Iterator[int] | None:
        """For each row over `source`, the values of `x` that it leaves possible, as bits.

        None if the rows say too little for a nogood to apply.
        """
        over = tuple([y for y in self.scope if y in source])
        if not self.allowed and len(over) < len(self.scope) - 1:
            return None
        keys = map(picker(source, over), rows)
        return map(self._index(x, over).get, keys, repeat(0 if self.allowed else -1))

    def most_lost(self, x: int, live: Live) -> int:
        """No tuple over the rest of the scope rules out more values of `x` than this."""
        if self.allowed:
            return len(live[x])
        if x not in self._most_lost:
            masks = self._index(x, minus(self.scope, x)).values()
            self._most_lost[x] = max(((~mask).bit_count() for mask in masks), default=0)
        return self._most_lost[x]

    def _index(self, x: int, over: Scope) -> dict[Row, int]:
        index = self._supports.get((x, over))
        if index is None:
            index, column, key_of = {}, self.scope.index(x), picker(self.scope, over)
            for row in self.rows:
                key = key_of(row)
                index[key] = index.get(key, 0) | 1 << row[column]
            if not self.allowed:
                index = {key: ~mask for key, mask in index.items()}
            self._supports[x, over] = index
        return index
