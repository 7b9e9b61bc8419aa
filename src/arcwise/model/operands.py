"""What the counting and comparing constraints share: sets of values, rows, and their text."""

from __future__ import annotations

from collections.abc import Hashable, Iterable, Sequence
from typing import Any, Final, TypeVar

from arcwise.base.arguments import is_list, shown
from arcwise.base.errors import ModelError
from arcwise.base.limits import capped_list, limits
from arcwise.model.domain import BOOLEAN, Domain, ListedDomain, make_domain
from arcwise.model.expression import Expression, Function, as_operands
from arcwise.model.printing import listed, membership_text

Item = TypeVar("Item")

NO_VALUES: Final = ListedDomain(())


class OverRows(Function):
    """A constraint on `height` rows of `width` operands each."""

    __slots__ = ("height", "width")

    def __init__(self, rows: Iterable[Iterable[object]], name: str) -> None:
        if not is_list(rows):
            raise ModelError(f"{name} takes a list of rows, not {shown(rows)}")
        matrix = [as_operands(row) for row in capped_list(rows)]
        self.height, self.width = len(matrix), len(matrix[0]) if matrix else 0
        for number, row in enumerate(matrix):
            if len(row) != self.width:
                raise ModelError(
                    f"in {name}, row {number} has {len(row)} items, but row 0 has {self.width}"
                )
        self._adopt(tuple(item for row in matrix for item in row), BOOLEAN)

    @property
    def rows(self) -> list[tuple[Expression, ...]]:
        return self.split(self.args)

    def split(self, flat: Sequence[Item]) -> list[tuple[Item, ...]]:
        """One thing for each operand, arranged in rows."""
        return [tuple(flat[i * self.width : (i + 1) * self.width]) for i in range(self.height)]

    def parameters(self) -> Hashable:
        return self.height

    def rows_text(self, args: Sequence[str]) -> str:
        return listed(map(listed, self.split(args)))


def as_values(values: Iterable[Any], what: str) -> Domain:
    """Constants that a user gave as a list, a set or a range."""
    if values.__class__ is tuple and not values:
        return NO_VALUES
    if not is_list(values):
        raise ModelError(f"{what} are a list of values, not {shown(values)}")
    if not isinstance(values, range | Domain):
        values = capped_list(values)
        for value in values:
            if isinstance(value, Expression):
                raise ModelError(f"{what} are constants, and {value!r} is not")
    return make_domain(values)


def is_small(terms: int) -> bool:
    """Whether a decomposition of about so many terms is worth writing."""
    return 4 * terms <= limits.terms


def values_text(values: Domain) -> str:
    return membership_text("", values).removeprefix(" in ")
