"""What a FlatZinc file says, with its names looked up."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any, Final, NamedTuple

from arcwise.model.domain import Domain

if TYPE_CHECKING:
    from fractions import Fraction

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


class Real:
    """A float variable. Its declared bounds are a call of `float_in` or `float_dom`."""

    __slots__ = ("line", "name")

    def __init__(self, name: str, line: int) -> None:
        self.name, self.line = name, line


class Sum(NamedTuple):
    """The exact value of a float: a constant plus weighted integer variables."""

    weights: dict[Unknown, Fraction]
    constant: Fraction
    #: Whether some literal in it has lost digits.
    is_rounded: bool = False


class Type(NamedTuple):
    base: str
    lo: int = -UNBOUNDED
    hi: int = UNBOUNDED
    #: For a set that is not given as a range.
    values: Domain | None = None
    #: For floats with bounds, the two ends of each range.
    ends: list[float] | None = None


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
    items: list[Scalar | Real | Sum | float]
    #: The least and greatest index in each dimension, or None if it is not an array.
    ranges: list[tuple[int, int]] | None


class Program:
    def __init__(self) -> None:
        self.unknowns: list[Unknown] = []
        self.reals: list[Real] = []
        self.calls: list[Call] = []
        self.outputs: list[Output] = []
        self.objective: Scalar | Real | Sum | float | None = None
        self.maximize = False
        #: The annotations of the solve item.
        self.search: list[Annotation] = []
