"""The columns of the relaxation, and linear expressions over them."""

from __future__ import annotations

from typing import Final, final

from librt.vecs import append, vec
from mypy_extensions import i64

from arcwise.engine.facts import (
    AT_LEAST,
    EQUAL,
    Fact,
    Facts,
    holds_for,
    is_true,
    negated,
    opposite_value,
)
from arcwise.engine.store import Store
from arcwise.engine.variable import Var
from arcwise.flat.terms import Term
from arcwise.propagators.surrogate import VALUE, greatest_of, least_of

#: The kind of a column, 0 or 1, that no variable of the engine stands for.
EXTRA: Final = 5


@final
class Columns:
    """The LP's integer unknowns: a variable's `VALUE`, the truth of a fact, or an `EXTRA`.

    A fact is `x >= v` or `x == v`. They are made on demand, at the root. A variable with two values
    has one column for everything.
    """

    def __init__(self, store: Store) -> None:
        self.store: Final = store
        #: The variable, kind and value of each column.
        self.meanings: Final = Facts()
        #: The bounds at the root.
        self.lo = vec[i64]()
        self.hi = vec[i64]()
        #: By a variable's number: its column, and by value those of `x >= v` and of `x == v`.
        self.of_value: dict[int, int] = {}
        self.of_bound: dict[int, dict[int, int]] = {}
        self.of_equality: dict[int, dict[int, int]] = {}
        #: For a variable of two values: a fact that holds just when it has the greater.
        self._aliases: dict[int, Fact] = {}

    def count(self) -> i64:
        return self.meanings.count

    def variable(self, column: i64) -> Var:
        return self.store.variables[self.meanings.vars[column]]

    def least(self, column: i64) -> i64:
        """By the present domains."""
        kind = self.meanings.kinds[column]
        if kind == EXTRA:
            return 0
        return least_of(self.variable(column), kind, self.meanings.values[column])

    def greatest(self, column: i64) -> i64:
        kind = self.meanings.kinds[column]
        if kind == EXTRA:
            return 1
        return greatest_of(self.variable(column), kind, self.meanings.values[column])

    def is_binary(self, column: i64) -> bool:
        return self.lo[column] == 0 and self.hi[column] == 1

    def read_root(self) -> None:
        for column in range(self.count()):
            self.lo[column], self.hi[column] = self.least(column), self.greatest(column)

    def new_extra(self) -> i64:
        return self._new(-1, EXTRA, 0)

    def value_column(self, x: Var) -> int:
        if x.index not in self.of_value:
            self.of_value[x.index] = self._new(x.index, VALUE, 0)
        return self.of_value[x.index]

    def fact_column(self, x: Var, kind: i64, value: i64) -> int:
        by_variable = self.of_bound if kind == AT_LEAST else self.of_equality
        known = by_variable.get(x.index)
        if known is None:
            known = by_variable[x.index] = {}
        if value not in known:
            known[value] = self._new(x.index, kind, value)
        return known[value]

    def is_encoded(self, x: Var) -> bool:
        """Whether most of its values have a column."""
        return x.size <= 2 or 2 * len(self.of_equality.get(x.index, {})) > x.size

    def equate(self, one: Fact, other: Fact) -> None:
        """Let two open facts that hold together or not at all share their columns, if they can."""
        one, other = self.resolved(one), self.resolved(other)
        if one[0].size != 2 or (other[0].size == 2 and other[0].index > one[0].index):
            one, other = other, one
        x, kind, value = one
        if x.size == 2 and x is not other[0]:
            self._aliases[x.index] = other if holds_for(kind, value, x.hi) else negated(other)

    def resolved(self, fact: Fact) -> Fact:
        """An open fact in terms of a variable that has no alias."""
        while fact[0].index in self._aliases:
            x, kind, value = fact
            alias = self._aliases[x.index]
            fact = alias if holds_for(kind, value, x.hi) else negated(alias)
        return fact

    def _new(self, number: i64, kind: i64, value: i64) -> i64:
        column = self.count()
        self.meanings.add(number, kind, value)
        self.lo = append(self.lo, self.least(column))
        self.hi = append(self.hi, self.greatest(column))
        return column


@final
class Linear:
    """A constant plus weighted columns, in Python's integers. Each method adds to it."""

    def __init__(self, columns: Columns, constant: int = 0) -> None:
        self._columns = columns
        self.weights: dict[int, int] = {}
        self.constant = constant

    def column(self, column: int, weight: int = 1) -> Linear:
        self.weights[column] = self.weights.get(column, 0) + weight
        return self

    def plus(self, other: Linear, weight: int = 1) -> Linear:
        self.constant += weight * other.constant
        for column, each in other.weights.items():
            self.column(column, weight * each)
        return self

    def value(self, x: Var, weight: int = 1) -> Linear:
        if x.size > 2:
            return self.column(self._columns.value_column(x), weight)
        self.constant += weight * int(x.lo)
        return self.fact(x, AT_LEAST, x.hi, weight * (int(x.hi) - int(x.lo)))

    def term(self, operand: Term, weight: int = 1) -> Linear:
        number, scale, offset = operand
        self.constant += weight * offset
        return self.value(self._columns.store.variables[number], weight * scale)

    def fact(self, x: Var, kind: i64, value: i64, weight: int = 1) -> Linear:
        """Add the weight times 1 if a fact holds, and else 0."""
        if is_true(x, kind, value):
            self.constant += weight
            return self
        if is_true(x, kind ^ 1, opposite_value(kind, value)):
            return self
        if x.size == 2:
            x, kind, value = self._columns.resolved((x, kind, value))
        is_negated = kind & 1 != 0
        if x.size == 2:
            is_negated, kind, value = not holds_for(kind, value, x.hi), AT_LEAST, x.hi
        elif kind >= EQUAL:
            kind = EQUAL
        else:
            kind, value = AT_LEAST, x.value_at(x.next_index(x.index_from(value + kind)))
        if is_negated:
            self.constant += weight
        column = self._columns.fact_column(x, kind, value)
        return self.column(column, -weight if is_negated else weight)

    def greatest(self) -> int:
        """By the bounds at the root."""
        total, columns = self.constant, self._columns
        for column, weight in self.weights.items():
            total += weight * int(columns.hi[column] if weight > 0 else columns.lo[column])
        return total

    def at(self, point: vec[float]) -> float:
        total = float(self.constant)
        for column, weight in self.weights.items():
            total += float(weight) * point[column]
        return total

    def opposite(self) -> Linear:
        return Linear(self._columns).plus(self, -1)
