"""The choices, exclusions and requirements that a user has made."""

from __future__ import annotations

from contextlib import suppress
from typing import Any, NamedTuple

from arcwise.model.constraint import Constraint, Origin
from arcwise.model.expression import Constant, Expression, Variable, operation
from arcwise.model.model import Model, declared_value


class Choice(NamedTuple):
    """A value that is chosen for a variable, or else excluded."""

    name: str
    value: Any
    chosen: bool

    def rule(self, model: Model) -> Expression:
        x = model.variables[self.name]
        return operation("eq" if self.chosen else "ne", x, Constant(self.value))

    def __str__(self) -> str:
        return f"{self.name} {'=' if self.chosen else '!='} {self.value!r}"


class Requirement:
    """A rule as a choice. Two are the same if their terms have the same text."""

    def __init__(self, model: Model, rule: object, origin: Origin | None = None) -> None:
        from arcwise.model.full_text import NoTextError, full_text

        self.constraint = constraint = model.constraint(rule, None, origin)
        #: As it is saved; None if it cannot be.
        self.text: str | None = None
        with suppress(NoTextError):
            self.text = full_text(constraint.expression, has_catalogues=True)
        # The term is kept alive, so that no other takes over its identity.
        self._given = rule.expression if isinstance(rule, Constraint) else rule
        self._key = self.text or (rule if isinstance(rule, str) else id(self._given))
        if isinstance(rule, str):
            self.text = constraint.label = rule.strip()

    def rule(self, model: Model) -> Expression:
        return self.constraint.expression

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Requirement) and self._key == other._key

    def __hash__(self) -> int:
        return hash(self._key)

    def __str__(self) -> str:
        return self.constraint.name


#: Oldest first.
Choices = tuple[Choice | Requirement, ...]


def choice_of(x: Variable, value: Any, chosen: bool) -> Choice:
    """A choice that holds the value as it was declared: True, say, for 1."""
    return Choice(x.name, declared_value(x, value), chosen)


def picks(choices: Choices) -> list[Choice]:
    """The choices and exclusions of single values, without the requirements."""
    return [choice for choice in choices if isinstance(choice, Choice)]


def requirements(choices: Choices) -> list[Requirement]:
    return [choice for choice in choices if isinstance(choice, Requirement)]


def settings(choices: Choices, chosen: bool) -> list[tuple[str, Any]]:
    """The names and values of the choices, or else of the exclusions."""
    return [(choice.name, choice.value) for choice in picks(choices) if choice.chosen == chosen]
