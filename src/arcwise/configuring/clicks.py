"""What a customer has said so far."""

from __future__ import annotations

from collections.abc import Iterable
from typing import Any, NamedTuple

from arcwise.base.errors import ModelError
from arcwise.model.domain import ListedDomain, plain_value
from arcwise.model.expression import Constant, Expression, Variable, operation
from arcwise.model.model import Model


class Click(NamedTuple):
    """A choice of a value, or its exclusion."""

    name: str
    value: Any
    chosen: bool

    def rule(self, model: Model) -> Expression:
        x = model.variables[self.name]
        return operation("eq" if self.chosen else "ne", x, Constant(self.value))

    def __str__(self) -> str:
        return f"{self.name} {'=' if self.chosen else '!='} {self.value!r}"


#: Oldest first.
Clicks = tuple[Click, ...]


def click_on(x: Variable, value: Any, chosen: bool) -> Click:
    """It holds the value as it was declared: True, say, for 1."""
    value, domain = plain_value(value), x.domain
    if value not in domain:
        known = f"its values are {domain.text(most=10)}" if domain.size else "it has none"
        raise ModelError(f"{value!r} is not a value of {x.name!r}; {known}")
    if isinstance(domain, ListedDomain):
        return Click(x.name, domain.values[domain.values.index(value)], chosen)
    return Click(x.name, int(value), chosen)


def settings(clicks: Iterable[Click], chosen: bool) -> list[tuple[str, Any]]:
    """The names and values of the choices, or else of the exclusions."""
    return [(click.name, click.value) for click in clicks if click.chosen == chosen]
