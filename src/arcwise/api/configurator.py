"""Choices that can be made and taken back in any order."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Callable, Mapping
from functools import cached_property
from os import PathLike
from typing import TYPE_CHECKING, Any, Final, overload

from arcwise.api.boundary import caller_origin, guard_methods
from arcwise.api.explanation import Explanation
from arcwise.api.refusal import Refusal, first_refusal, refusal_of
from arcwise.base.arguments import path_name, plain_value, shown
from arcwise.base.budget import Budget
from arcwise.base.errors import ModelError
from arcwise.configuring.choice import (
    Choice,
    Choices,
    Requirement,
    choice_of,
    picks,
    requirements,
    settings,
)
from arcwise.model.constraint import Constraint
from arcwise.model.domain import Domain
from arcwise.model.expression import Expression, Variable
from arcwise.model.model import Model
from arcwise.model.resolving import warned_of_typos
from arcwise.solving.result import ByVariable, Result

if TYPE_CHECKING:
    from arcwise.configuring.state import ConfiguratorState

_EVERYTHING: Final = object()


@guard_methods
class ChoiceError(ModelError):
    """A refused choice. It fits once its `choices`, `exclusions` and `requirements` are retracted.

    All are empty if the rules alone forbid it.
    """

    def __init__(self, message: str, state: ConfiguratorState, refusal: Refusal) -> None:
        super().__init__(message)
        self._state, self._refusal = state, refusal
        self.choices = settings(refusal.obstacles, chosen=True)
        self.exclusions = settings(refusal.obstacles, chosen=False)
        self.requirements = [each.constraint for each in requirements(refusal.obstacles)]

    @cached_property
    def explanation(self) -> Explanation:
        """Why it was refused. This is worked out when it is first asked for."""
        return Explanation(self._state.why_not(self._refusal.earlier, (self._refusal.refused,)))

    def __reduce__(self) -> tuple[Any, ...]:
        return ChoiceError, (str(self), self._state, self._refusal)


@guard_methods
class Configurator:
    """Choices, exclusions and requirements on a network, and the options that they leave.

    A call that raises, for a refusal, a limit or Ctrl-C, changes nothing. Each call is atomic,
    so threads may share one.
    """

    def __init__(
        self, model: Model, level: str, k: int | None, new_budget: Callable[[], Budget]
    ) -> None:
        from arcwise.configuring.state import ConfiguratorState

        self._state = ConfiguratorState(model, level, k, new_budget)
        #: Replaced whole, under the state's lock. So a call that only asks reads it once, unlocked.
        self._choices: Choices = ()

    @property
    def choices(self) -> list[tuple[str, Any]]:
        """The names and values that are chosen, oldest first."""
        return settings(self._choices, chosen=True)

    @property
    def exclusions(self) -> list[tuple[str, Any]]:
        """The names and values that are excluded, oldest first."""
        return settings(self._choices, chosen=False)

    @property
    def requirements(self) -> list[Constraint]:
        """The rules that are required, oldest first."""
        return [each.constraint for each in requirements(self._choices)]

    def choose(self, x: str | Variable, value: Any) -> None:
        """Choose a value, in place of any earlier choice for `x`, or raise `ChoiceError`."""
        choice = choice_of(self._variable(x), value, chosen=True)
        with self._state.lock():
            if choice not in self._choices:
                self._add(_without_choice(self._choices, choice.name), choice)

    def exclude(self, x: str | Variable, value: Any) -> None:
        """Rule a value out, or raise `ChoiceError` if it is the last."""
        choice = choice_of(self._variable(x), value, chosen=False)
        with self._state.lock():
            if choice not in self._choices:
                self._add(self._choices, choice)

    def require(self, rule: Expression | Constraint | str) -> None:
        """Make a rule a choice, or raise `ChoiceError`."""
        self._require(Requirement(self._state.model, rule, caller_origin()))

    def retract(self, x: str | Expression | Constraint, value: Any = _EVERYTHING) -> None:
        """Take back all that was said of `x`, or of one of its values, or a required rule.

        That may be nothing.
        """
        model, x = self._state.model, plain_value(x)
        is_rule = isinstance(x, Expression | Constraint) and not isinstance(x, Variable)
        if isinstance(x, str) and x not in model.variables:
            is_rule = any(str(each) == x.strip() for each in requirements(self._choices)) or bool(
                re.search(r"[<>=(.]|\b(?:and|or|not|in)\b", x)
            )
        with self._state.lock():
            choices = self._choices
            gone: list[Choice | Requirement] = []
            if value is not _EVERYTHING:
                gone += [choice_of(self._variable(x), value, chosen) for chosen in (True, False)]
            elif is_rule:
                gone.append(Requirement(model, x))
            else:
                own = self._variable(x)
                gone += [each for each in picks(choices) if each.name == own.name]
                gone += [each for each in requirements(choices) if each.rule(model) is own]
            self._choices = tuple(each for each in choices if each not in gone)

    @overload
    def options(self) -> Mapping[Any, Domain]: ...
    @overload
    def options(self, x: str | Variable) -> Domain: ...
    def options(self, x: str | Variable | None = None) -> Domain | Mapping[Any, Domain]:
        """The values on offer for one variable, or for all by name. None if nothing fits."""
        if x is not None:
            return self._state.options(self._choices, [self._variable(x).name])[0]
        names = self._state.model.variables
        return ByVariable(names, self._state.options(self._choices, names))

    def why_not(self, x: str | Variable, value: Any) -> Explanation:
        """Why a value is not on offer, from a minimal set of choices. False if it is on offer."""
        choice = choice_of(self._variable(x), value, chosen=True)
        return Explanation(self._state.why_not(self._choices, (choice,)))

    def count(self) -> int:
        """How many solutions keep the choices and exclusions: exact, whatever the level.

        The first call compiles a circuit, and raises `LimitError` if that does not fit.
        """
        return self._state.circuits.count(self._choices)

    def counts(self, x: str | Variable) -> Counter[Any]:
        """For each value of `x`, how many of those solutions have it."""
        return self._state.circuits.counts(self._choices, self._variable(x))

    def bounds(self, term: Expression | str) -> tuple[Any, Any] | Any:
        """The least and the greatest value of a numeric term in those solutions; None if none."""
        return self._state.bounds(self._choices, term)

    def complete(self, defaults: Mapping[Any, Any] | None = None) -> Result:
        """A solution that keeps the choices: the best, if there is an objective.

        Among those, it has as many of the `defaults` for variables as fit, earlier ones first.
        """
        if defaults is not None and not isinstance(defaults, Mapping):
            raise ModelError(f"defaults map variables to values; {shown(defaults)} does not")
        pairs = (defaults or {}).items()
        wanted = tuple(choice_of(self._variable(x), value, chosen=True) for x, value in pairs)
        return self._state.complete(self._choices, wanted)

    def to_json(self) -> dict[str, Any]:
        """The choices, exclusions and requirements as plain data, ready for `json.dumps`."""
        from arcwise.formats.choices import choices_data

        return choices_data(self._state.model, self._choices)

    def from_json(self, data: Mapping[str, Any]) -> None:
        """Replace all choices by those that `to_json` gave. They have to fit together."""
        from arcwise.formats.choices import choices_of

        self._replace(choices_of(self._state.model, data))

    def save(self, path: str | PathLike[str]) -> None:
        """Write what `to_json` gives to a file."""
        from arcwise.formats.choices import write_choices

        write_choices(self._state.model, self._choices, path_name(path))

    def load(self, path: str | PathLike[str]) -> None:
        """The same as `from_json`, from a file."""
        from arcwise.formats.choices import read_choices

        path = path_name(path)
        self._replace(read_choices(self._state.model, path), f"{path}: ")

    def __repr__(self) -> str:
        return f"<Configurator: {', '.join(map(str, self._choices)) or 'nothing chosen'}>"

    def _variable(self, x: object) -> Variable:
        return self._state.model.variable(x)

    def _require(self, requirement: Requirement) -> None:
        warned_of_typos(requirement.constraint)
        with self._state.lock():
            if requirement not in self._choices:
                self._add(self._choices, requirement)

    def _replace(self, choices: Choices, place: str = "") -> None:
        if refusal := first_refusal(self._state, choices):
            raise ChoiceError(place + refusal.message, self._state, refusal)
        with self._state.lock():
            self._choices = choices

    def _add(self, earlier: Choices, choice: Choice | Requirement) -> None:
        if refusal := refusal_of(self._state, earlier, choice):
            raise ChoiceError(refusal.message, self._state, refusal)
        self._choices = (*earlier, choice)


def _without_choice(choices: Choices, name: str) -> Choices:
    own = [choice for choice in picks(choices) if choice.name == name and choice.chosen]
    return tuple(choice for choice in choices if choice not in own)
