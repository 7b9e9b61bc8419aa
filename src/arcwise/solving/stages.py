"""What the drivers share that answer one call with several solves."""

from __future__ import annotations

from collections.abc import Callable
from time import monotonic

from arcwise.base.budget import Budget
from arcwise.base.errors import Stop
from arcwise.model.model import Model
from arcwise.solving.options import Options
from arcwise.solving.result import Result

Solve = Callable[[Model, Budget, Options], Result]


class Stages:
    """The best result over several solves, in the terms of the user's own model."""

    def __init__(self, model: Model, options: Options) -> None:
        self.best = Result(model)
        #: Whether the user's `on_solution` has raised `Stop`, which ends all the stages.
        self.is_stopped = False
        self._options, self._started = options, monotonic()

    def run(self, solve: Solve, model: Model, budget: Budget, options: Options) -> Result | None:
        """Solve one stage and add up its cost. None if Ctrl-C leaves only an earlier solution."""
        try:
            found = solve(model, budget, options)
        except KeyboardInterrupt:
            if not self.best:
                raise
            self.best.interrupted = True
            return None
        self.best.take_effort(found)
        return found

    def _announce_best(self) -> None:
        if self._options.on_solution is not None:
            try:
                self._options.on_solution(self.best.snapshot())
            except Stop:
                self.is_stopped = True
                raise
