"""Whether a configurator refuses a choice, and in which words."""

from __future__ import annotations

from typing import TYPE_CHECKING, NamedTuple

from arcwise.configuring.choice import Choice, Choices, Requirement

if TYPE_CHECKING:
    from arcwise.configuring.state import ConfiguratorState


class Refusal(NamedTuple):
    """A choice that does not fit the `earlier` ones."""

    message: str
    earlier: Choices
    refused: Choice | Requirement
    #: Those of the earlier ones to give up. There are none if the rules alone forbid it.
    obstacles: Choices


def refusal_of(
    state: ConfiguratorState, earlier: Choices, choice: Choice | Requirement
) -> Refusal | None:
    """None if the choice fits."""
    obstacles = state.obstacles(earlier, (choice,))
    if obstacles is None:
        solvable = bool(earlier) or state.obstacles((), ()) is not None
        advice = ", whatever else is chosen" if solvable else ": the rules have no solution"
    elif obstacles:
        from arcwise.report.wording import joined

        advice = f" unless you give up {joined([str(each) for each in obstacles])}"
    else:
        return None
    return Refusal(f"{choice} is impossible{advice}", earlier, choice, obstacles or ())


def first_refusal(state: ConfiguratorState, choices: Choices) -> Refusal | None:
    """That of the first choice which does not fit those before it. None if all fit."""
    misfits = state.obstacles(choices, ()) if choices else ()
    if misfits == ():
        return None
    first = choices.index(misfits[0]) if misfits else 0
    return refusal_of(state, choices[:first], choices[first])
