"""The flat global constraints and arithmetic functions.

A plain operand is the number of a variable, and values are codes. Where a docstring says
"distinct", only a constant may stand twice among the operands.
"""

from __future__ import annotations

from typing import NamedTuple

from arcwise.flat.terms import Term


class AllDifferent(NamedTuple):
    """Over two or more distinct variables, constants too."""

    items: list[Term]
    exceptions: list[int]
    #: Whether it is to be filtered to bounds consistency, and no further.
    bounds_only: bool = False


class DistinctRows(NamedTuple):
    """No two rows of `width` cells are equal."""

    cells: list[int]
    width: int


class NValues(NamedTuple):
    """`result` is the number of different values among the items."""

    items: list[int]
    result: Term


class Cardinality(NamedTuple):
    """Distinct listed items take `values[k]` from `least[k]` to `most[k]` times."""

    items: list[int]
    values: list[int]
    least: list[int]
    most: list[int]


class Lex(NamedTuple):
    """Over distinct variables, `low` comes before `high`, or equals it unless `strict`."""

    low: list[int]
    high: list[int]
    strict: bool


class Inverse(NamedTuple):
    """`items[i] == j` implies `others[j] == i`."""

    items: list[int]
    others: list[int]


class Element(NamedTuple):
    """`result == items[position]`."""

    items: list[Term]
    position: Term
    result: Term


class Maximum(NamedTuple):
    """A minimum is the maximum of negated terms."""

    items: list[Term]
    result: Term


class Arithmetic(NamedTuple):
    """`result == left op right`, for mul, pow, floordiv, mod, div or rem."""

    op: str
    left: Term
    right: Term
    result: Term


class Cumulative(NamedTuple):
    """Over distinct variables, of which only the starts may be negative."""

    starts: list[int]
    durations: list[int]
    demands: list[int]
    capacity: int


class Disjunctive(NamedTuple):
    """No two tasks run at once. It only adds to other constraints that say the same."""

    starts: list[int]
    lengths: list[int]


class Diffn(NamedTuple):
    """No two boxes overlap. Each has `dimensions` starts and lengths in a row, all distinct."""

    starts: list[int]
    lengths: list[int]
    dimensions: int
    zero_ignored: bool


class BinPacking(NamedTuple):
    """The sizes of the items in bin `first + b` add up to `loads[b]`. Variables are distinct."""

    bins: list[int]
    sizes: list[int]
    loads: list[int]
    first: int


class Circuit(NamedTuple):
    """Distinct successors, which other constraints make a permutation, have one long cycle."""

    successors: list[int]


class Cycles(NamedTuple):
    """A permutation of distinct successors has `number` cycles, self loops included."""

    successors: list[int]
    number: int
