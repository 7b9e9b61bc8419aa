"""Optimising a term that is no integer, through integer terms that stand for it."""

from __future__ import annotations

from fractions import Fraction
from time import monotonic
from typing import Any

from arcwise.base.budget import Budget
from arcwise.model.measure import Measure
from arcwise.model.model import Model
from arcwise.model.objective import Objective
from arcwise.solving.options import Options
from arcwise.solving.result import Move, Result, Status
from arcwise.solving.stages import Solve, Stages


def solve_scaled(
    model: Model, goal: Objective, budget: Budget, options: Options, solve: Solve
) -> Result:
    """One search, unless the digits are too many. Then the next looks among the nearly best."""
    inner, rounds = model.copy(), _Rounds(model, goal, options)
    best, inner.wishes = rounds.best, []
    on_move = None if options.on_move is None else rounds.note_move
    steered = options._replace(on_solution=rounds.note_solution, on_move=on_move)
    while True:
        inner.objective = Objective(rounds.stage.whole.term, goal.maximize)
        if (found := rounds.run(solve, inner, budget, steered)) is None:
            return best
        rounds.note_bound(found.bound)
        if found.status is Status.UNSAT:
            best.status, best.core = found.status, found.core
        if found.status is not Status.OPTIMUM or (rounds.is_stopped and rounds.stage.whole.rest):
            return best
        if not rounds.stage.whole.rest:
            best.status = Status.OPTIMUM
            return best
        rule, rounds.stage = rounds.stage.near(found.objective)
        inner.post(rule)
        steered = steered._replace(hint=None if options.inference else best.solution)


class _Rounds(Stages):
    """Translates what the searches report into the user's numbers."""

    def __init__(self, model: Model, goal: Objective, options: Options) -> None:
        super().__init__(model, options)
        self._measure = Measure(goal.term)
        self._sign = -1 if goal.maximize else 1
        self.stage = self._measure.first
        self._least: Fraction | None = None

    def note_solution(self, found: Result) -> None:
        assert found.solution is not None
        self.note_bound(found.bound)
        value, best = self._measure.exact_value(found.solution), self.best
        if self._least is None or self._sign * value < self._least:
            self._least, objective = self._sign * value, self._measure.number(value)
            vars(best).update(status=Status.SAT, objective=objective, solution=found.solution)
            self._announce_best()

    def note_bound(self, bound: int | None) -> None:
        if bound is not None:
            self.best.bound = self._number(bound, self._sign * self.stage.whole.slack())

    def note_move(self, move: Move) -> None:
        assert self._options.on_move is not None
        self.note_bound(move.bound)
        objective = self.best.objective if move.objective is None else self._number(move.objective)
        self._options.on_move(
            Move(monotonic() - self._started, objective, self.best.bound, move.gap)
        )

    def _number(self, integer: int, less: Fraction | int = 0) -> Any:
        return self._measure.number(self.stage.value(integer) - less)
