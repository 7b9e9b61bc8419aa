"""Choices that can be made and taken back in any order."""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable, Mapping
from functools import cached_property
from os import PathLike
from typing import TYPE_CHECKING, Any, Final, overload

from arcwise.api.boundary import guard_methods
from arcwise.api.explanation import Explanation
from arcwise.base.arguments import path_name
from arcwise.base.budget import Budget
from arcwise.base.errors import ModelError
from arcwise.configuring.choice import Choice, Choices, choice_of, settings
from arcwise.model.domain import Domain
from arcwise.model.expression import Variable
from arcwise.model.model import Model
from arcwise.solving.result import ByVariable, Result

if TYPE_CHECKING:
    from arcwise.configuring.state import ConfiguratorState

_EVERYTHING: Final = object()


@guard_methods
class ChoiceError(ModelError):
    """A refused choice or exclusion. It fits once its `choices` and `exclusions` are all retracted.

    Both are empty if the rules alone forbid it.
    """

    def __init__(
        self,
        message: str,
        state: ConfiguratorState,
        earlier: Choices,
        refused: Choice,
        obstacles: Choices,
    ) -> None:
        super().__init__(message)
        self._case = state, earlier, refused, obstacles
        self.choices = settings(obstacles, chosen=True)
        self.exclusions = settings(obstacles, chosen=False)

    @cached_property
    def explanation(self) -> Explanation:
        """Why it was refused. This is worked out when it is first asked for."""
        state, earlier, refused, _ = self._case
        return Explanation(state.why_not(earlier, (refused,)))

    def __reduce__(self) -> tuple[Any, ...]:
        return ChoiceError, (str(self), *self._case)


@guard_methods
class Configurator:
    """Choices and exclusions on a network, and the options that they leave.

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

    def retract(self, x: str | Variable, value: Any = _EVERYTHING) -> None:
        """Take back all that was said of `x`, or of one of its values. That may be nothing."""
        x = self._variable(x)
        values = x.domain if value is _EVERYTHING else [choice_of(x, value, chosen=False).value]
        with self._state.lock():
            choices = self._choices
            self._choices = tuple(c for c in choices if c.name != x.name or c.value not in values)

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
        choices = self._choices
        # Another choice for x is the dullest reason, so it is the last to be blamed.
        rest = _without_choice(choices, choice.name)
        own = tuple(each for each in choices if each.chosen and each.name == choice.name)
        return Explanation(self._state.why_not(rest + own, (choice,)))

    def count(self) -> int:
        """How many solutions keep the choices and exclusions: exact, whatever the level.

        The first call compiles a circuit, and raises `LimitError` if that does not fit.
        """
        return self._state.circuits.count(self._choices)

    def counts(self, x: str | Variable) -> Counter[Any]:
        """For each value of `x`, how many of those solutions have it."""
        return self._state.circuits.counts(self._choices, self._variable(x))

    def complete(self) -> Result:
        """A solution that keeps all choices and exclusions: the best, if there is an objective."""
        return self._state.complete(self._choices)

    def save(self, path: str | PathLike[str]) -> None:
        """Write the choices and exclusions as JSON."""
        from arcwise.formats.choices import write_choices

        write_choices(self._state.model, self._choices, path_name(path))

    def load(self, path: str | PathLike[str]) -> None:
        """Replace all choices and exclusions by saved ones. They have to fit together."""
        from arcwise.formats.choices import read_choices

        path = path_name(path)
        choices = read_choices(self._state.model, path)
        misfits = self._state.obstacles(choices, ()) if choices else ()
        if misfits != ():
            first = choices.index(misfits[0]) if misfits else 0
            self._check(choices[:first], choices[first], place=f"{path}: ")
        with self._state.lock():
            self._choices = choices

    def __repr__(self) -> str:
        return f"<Configurator: {', '.join(map(str, self._choices)) or 'nothing chosen'}>"

    def _variable(self, x: object) -> Variable:
        return self._state.model.variable(x)

    def _add(self, earlier: Choices, choice: Choice) -> None:
        self._check(earlier, choice)
        self._choices = (*earlier, choice)

    def _check(self, earlier: Choices, choice: Choice, place: str = "") -> None:
        obstacles = self._state.obstacles(earlier, (choice,))
        if obstacles is None:
            solvable = bool(earlier) or self._state.obstacles((), ()) is not None
            advice = ", whatever else is chosen" if solvable else ": the rules have no solution"
        elif obstacles:
            from arcwise.report.wording import joined

            advice = f" unless you give up {joined([str(each) for each in obstacles])}"
        else:
            return
        message = f"{place}{choice} is impossible{advice}"
        raise ChoiceError(message, self._state, earlier, choice, obstacles or ())


def _without_choice(choices: Choices, name: str) -> Choices:
    return tuple(choice for choice in choices if choice.name != name or not choice.chosen)
