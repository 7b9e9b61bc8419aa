"""Enforcing a level by name."""

from __future__ import annotations

from importlib import import_module
from time import perf_counter
from typing import Final

from arcwise.base.budget import Budget, available_cores
from arcwise.base.errors import ModelError, OutOfTimeError, did_you_mean
from arcwise.levels.outcome import Outcome
from arcwise.levels.run import Run
from arcwise.model.model import Model

#: Each level's module in this package. Its driver there is the function named after the level.
LEVELS: Final = {
    "node": "domain_levels",
    "arc": "domain_levels",
    "singleton": "domain_levels",
    "path": "pair_levels",
}


def enforce(
    model: Model, level: str, budget: Budget, algorithm: str = "auto", workers: int | None = None
) -> Outcome:
    if not isinstance(level, str) or level not in LEVELS:
        hint = did_you_mean(str(level), LEVELS) or f"; the levels are {', '.join(LEVELS)}"
        raise ModelError(f"there is no level {level!r}{hint}")
    if algorithm != "auto":
        raise ModelError(f"the level {level!r} has no algorithm {algorithm!r}; it has: auto")
    if workers is not None and (not isinstance(workers, int) or workers < 1):
        raise ModelError(f"workers must be a whole number, 1 or more, not {workers!r}")
    driver = getattr(import_module(f"arcwise.levels.{LEVELS[level]}"), level.replace("-", "_"))

    started, outcome, run = perf_counter(), Outcome(model.copy(), level), None
    try:
        run = Run(outcome, budget, workers or available_cores())
        driver(run)
        outcome.finished = True
    except OutOfTimeError:
        pass
    if run is not None:
        run.collect()
    outcome.stats.seconds = perf_counter() - started
    return outcome
