"""What a FlatZinc file says, with its names looked up."""

from __future__ import annotations

from typing import Any, Final, NamedTuple

from arcwise.model.domain import Domain

#: Stands for a missing bound. Sums and quotients of it stay far beyond any real one.
UNBOUNDED: Final = 1 << 200


class Unknown:
    """A variable as declared. Its values are those from `lo` to `hi` that are in `values`."""

    __slots__ = ("hi", "is_boolean", "is_introduced", "line", "lo", "name", "values")

    def __init__(self, name: str, line: int, kind: Type) -> None:
        self.name, self.line = name, line
        self.is_boolean = kind.base == "bool"
        self.lo, self.hi, self.values = kind.lo, kind.hi, kind.values
        #: Whether the compiler made it up, and nothing but constraints mentions it.
        self.is_introduced = False


class Type(NamedTuple):
    base: str
    lo: int = -UNBOUNDED
    hi: int = UNBOUNDED
    #: For a set that is not given as a range.
    values: Domain | None = None


#: A variable, or a constant in its place.
Scalar = Unknown | int


class Annotation(NamedTuple):
    name: str
    args: list[Any]


class Call(NamedTuple):
    """A constraint item."""

    name: str
    args: list[Any]
    line: int
    defines: Unknown | None = None
    #: Whether it is annotated `domain`, which asks that holes be passed on.
    passes_holes: bool = False


class Output(NamedTuple):
    """A variable or an array that solutions show."""

    name: str
    items: list[Scalar]
    #: The least and greatest index in each dimension, or None if it is not an array.
    ranges: list[tuple[int, int]] | None


class Program:
    def __init__(self) -> None:
        self.unknowns: list[Unknown] = []
        self.calls: list[Call] = []
        self.outputs: list[Output] = []
        self.objective: Scalar | None = None
        self.maximize = False
        #: The annotations of the solve item.
        self.search: list[Annotation] = []
