"""Why some values cannot be, from a model's own rules."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

from arcwise.base.budget import Budget
from arcwise.explain.steps import Fact, Reasoning, Step
from arcwise.model.constraint import Constraint
from arcwise.model.domain import ListedDomain
from arcwise.model.expression import Variable
from arcwise.model.model import Model

Assignment = Sequence[tuple[Variable, Any]]


def why(
    model: Model,
    rules: Sequence[Constraint],
    budget: Budget,
    impossible: Assignment = (),
    choices: Assignment = (),
    exclusions: Assignment = (),
) -> Reasoning:
    """Why no solution of `rules`, `choices` and `exclusions` has the `impossible` values.

    The caller knows that none has. If time runs out, the answer is one step that says so.
    """
    goal = Fact([(x, ListedDomain([value])) for x, value in impossible])
    return Reasoning(
        (Step(None, (), goal),),
        goal,
        tuple(rules),
        choices=tuple((x.name, value) for x, value in choices),
        exclusions=tuple((x.name, value) for x, value in exclusions),
    )
