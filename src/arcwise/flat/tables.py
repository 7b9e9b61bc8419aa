"""The flat constraints that are given by their tuples, or by a test of a tuple.

Variables are given by their numbers, and values by their codes.
"""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from typing import TYPE_CHECKING, Any, NamedTuple

if TYPE_CHECKING:
    from arcwise.base.intervals import Intervals
    from arcwise.flat.form import FlatModel
    from arcwise.propagators.binary import Matrices
    from arcwise.propagators.checks import Check
    from arcwise.propagators.sliding import Slider


class Member(NamedTuple):
    """`x` lies in one of the intervals."""

    x: int
    intervals: Intervals


class Matrix(NamedTuple):
    """Two listed variables take a pair that a bit matrix allows."""

    x: int
    y: int
    pairs: Matrices


class Rows(NamedTuple):
    """Distinct variables take one of some rows, which are packed as in a `PackedTable`.

    Each variable is small enough to list or, if there is no guard, has no `ANY` in its column.
    """

    scope: list[int]
    cells: bytes


class Checked(NamedTuple):
    """Distinct variables pass a check, about which nothing else is known."""

    scope: list[int]
    check: Check


class LazyCall(NamedTuple):
    """Distinct listed variables pass a `lazy_predicate`, which says what the fields mean."""

    scope: list[int]
    function: Callable[..., object]
    decoders: list[dict[int, Any] | None]
    narrow: Callable[..., object] | None
    lists: Mapping[Any, list[Any]]
    #: Turns the values and an exception of the function into the error to raise.
    blame: Callable[[Sequence[Any], Exception], Exception]


class Narrowed(NamedTuple):
    """Distinct variables pass a check, and the user's own function filters them."""

    scope: list[int]
    check: Check
    #: None if the check is to be made only once all are fixed.
    narrow: Callable[..., object] | None
    decoders: list[Mapping[int, Any] | None]
    #: Turns an exception of `narrow` into the error to raise.
    blame: Callable[[Exception], Exception]


class RuleAlone(NamedTuple):
    """One rule on a store of its own, where some domains may have had their holes filled."""

    flat: FlatModel
    scope: list[int]
    relaxed: list[bool]
    slider: Slider | None


class Completion(NamedTuple):
    """A rule again, to ask for a support of every value or, with `orders`, of every bound.

    `orders` lists the codes of each variable that is no integer, from the least value up.
    """

    scope: list[int]
    rule: RuleAlone
    orders: list[list[int]] | None
    #: How a message refers to the rule.
    name: Callable[[], str]
