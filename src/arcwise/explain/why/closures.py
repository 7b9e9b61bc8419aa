"""Why a closure lacks a value, a pair or any solution."""

from __future__ import annotations

from typing import Any

from arcwise.base.budget import Budget
from arcwise.base.errors import ModelError
from arcwise.explain.steps import Reasoning
from arcwise.explain.why.question import Assignment, why
from arcwise.levels.outcome import Outcome
from arcwise.model.model import declared_value


def why_removed(outcome: Outcome, variables: Any, values: Any, budget: Budget) -> Reasoning:
    """For one variable and its value, two of each, or None for the refutation."""
    model = outcome.model
    if variables is None and values is not None:
        raise ModelError(f"say which variable cannot be {values!r}, as in why(x, {values!r})")
    if variables is None:
        asked: Assignment = []
    elif not isinstance(variables, tuple | list):
        x = model.variable(variables)
        if values is None and None not in x.domain:
            raise ModelError(f"say which value of {x.name!r} to explain, as in why(x, 3)")
        asked = [(x, values)]
    elif len(variables) == 2 and isinstance(values, tuple | list) and len(values) == 2:
        asked = list(zip(map(model.variable, variables), values, strict=True))
    else:
        raise ModelError("ask about a pair as why((x, y), (a, b))")
    asked = [(x, declared_value(x, value)) for x, value in asked]
    if is_left(outcome, asked):
        what = " with ".join(f"{x.name} = {value!r}" for x, value in asked)
        state = f"has not ruled out {what}" if asked else "has not refuted the network"
        raise ModelError(f"the level {outcome.level!r} {state}, so there is nothing to explain")
    return why(model, model.constraints, budget, asked)


def require_distinct(asked: Assignment) -> None:
    if len(asked) == 2 and asked[0][0] is asked[1][0]:
        raise ModelError(f"a pair is of two different variables, not {asked[0][0].name!r} twice")


def is_left(outcome: Outcome, asked: Assignment) -> bool:
    """Whether the closure still allows a value or a pair; for none, whether it is consistent."""
    require_distinct(asked)
    if not outcome.consistent or any(value not in outcome.domains[x.name] for x, value in asked):
        return False
    if len(asked) < 2:
        return True
    (x, a), (y, b) = asked
    return bool(outcome.allowed_among(x, y, [(a, b)]))
