"""A solution that keeps a configurator's choices, and as many defaults as fit."""

from __future__ import annotations

from contextlib import suppress

from arcwise.base.budget import Budget
from arcwise.base.errors import OutOfTimeError
from arcwise.configuring.choice import Choices, requirements
from arcwise.configuring.exact_oracle import ExactOracle
from arcwise.explain.mus import PredicateOracle, mcs
from arcwise.model.model import Model
from arcwise.solving.options import Options
from arcwise.solving.result import Result
from arcwise.solving.solve import solve


def complete(model: Model, choices: Choices, defaults: Choices, budget: Budget) -> Result:
    """Defaults only break ties: each is taken if some best solution has it with those before."""
    best = _solve(model, choices, budget)
    if not defaults or best.solution is None or best.interrupted:
        return best
    ties = model.copy()
    ties.optimise_in_turn([])
    ties.wishes = []
    for goal in model.goals():
        for rule in goal.held_at(best.solution):
            ties.post(rule)
    with suppress(OutOfTimeError):
        oracle = ExactOracle(ties, budget, requirements(choices))
        dropped = set(mcs(PredicateOracle(oracle.allows, choices), defaults))
        found = _solve(
            ties, (*choices, *(each for each in defaults if each not in dropped)), budget
        )
        best.take_effort(found)
        best.solution = found.solution if found else best.solution
    return best


def _solve(model: Model, choices: Choices, budget: Budget) -> Result:
    return solve(model, budget, Options(assume=[each.rule(model) for each in choices] or None))
