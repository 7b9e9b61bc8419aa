"""Lexicographic optimisation: each objective only breaks the ties of those before it."""

from __future__ import annotations

from time import monotonic
from typing import Any

from arcwise.base.budget import Budget
from arcwise.model.bounds import bounds
from arcwise.model.domain import OTHER
from arcwise.model.model import Model
from arcwise.model.objective import Objective, measure_of
from arcwise.model.totality import is_partial
from arcwise.solving.options import Options
from arcwise.solving.result import Move, Result, Status
from arcwise.solving.stages import Solve, Stages
from arcwise.solving.steering import relative_gap


def solve_in_turn(model: Model, budget: Budget, options: Options, solve: Solve) -> Result:
    """Optimise each objective with the earlier ones held, starting from the best so far.

    `gap` and `stall_limit` end one objective's turn. All other limits end the call.
    """
    stage, turns = model.copy(), _Turns(model, options)
    stage.tie_breakers = ()
    for later in model.tie_breakers:
        if is_partial(later.term):  # every solution has to give it a value
            whole = (
                measure_of(later.term).first.whole.term if later.term.kind == OTHER else later.term
            )
            stage.post(whole == whole)
    hint, best = options.hint, turns.best
    for goal in turns.goals:
        stage.objective, stage.wishes = goal, []
        on_move = None if options.on_move is None else turns.note_move
        steered = options._replace(
            hint=hint,
            on_solution=turns.note_solution,
            on_move=on_move,
            has_solution=bool(best) and not hint,
        )
        if (found := turns.run(solve, stage, budget, steered)) is None:
            break
        turns.end_turn(found)
        is_stopped = turns.is_stopped or (options.stop is not None and options.stop.is_set())
        if found.solution is None or found.interrupted or is_stopped or budget.is_spent():
            break
        for rule in goal.held_at(found.solution):
            stage.post(rule)
        hint = None if options.inference else found.solution
    return best


def _first_bound(goal: Objective) -> Any:
    if goal.term.kind != OTHER:
        return bounds(goal.term)[goal.maximize]
    measure = measure_of(goal.term)
    stage, sign = measure.first, 1 if goal.maximize else -1
    nearly = stage.value(bounds(stage.whole.term)[goal.maximize])
    return measure.number(nearly + sign * stage.whole.slack())


class _Turns(Stages):
    """Translates what each turn reports into tuples."""

    def __init__(self, model: Model, options: Options) -> None:
        super().__init__(model, options)
        self.goals = model.goals()
        self._turn = 0
        #: So many of the first objectives are at their optimum.
        self._proved = 0
        self._bound = list(map(_first_bound, self.goals))
        self._told: object = None

    def note_solution(self, found: Result) -> None:
        self._note_bound(found.bound)
        if self._keep(found):
            self._announce_best()

    def note_move(self, move: Move) -> None:
        """A new objective comes here first, and is told with its solution."""
        self._note_bound(move.bound)
        if move.objective is None or (
            self.best and move.objective == self.best.objective[self._turn]
        ):
            self._tell()

    def end_turn(self, found: Result) -> None:
        best = self.best
        self._note_bound(found.bound)
        if found.status is Status.UNSAT:
            best.status, best.core, best.bound = found.status, found.core, None
        if found.status is Status.OPTIMUM and self._proved == self._turn:
            self._proved += 1
        if self._proved == len(self.goals):
            best.status = Status.OPTIMUM
        self._turn += 1

    def _note_bound(self, bound: Any) -> None:
        # Once an earlier objective is held at a value that may not be its best, this is no bound.
        if bound is not None and self._proved == self._turn:
            self._bound[self._turn] = bound
        self.best.bound = tuple(self._bound)

    def _keep(self, found: Result) -> bool:
        """Keep a solution if it is better than the best."""
        values = tuple(goal.value(found.solution or {}) for goal in self.goals)
        if self.best and self._costs(values) > self._costs(self.best.objective):
            return False
        if self.best and values == self.best.objective:
            self.best.solution = found.solution  # it may be better by less than a float shows
            return False
        vars(self.best).update(status=Status.SAT, objective=values, solution=found.solution)
        self._tell()
        return True

    def _costs(self, values: tuple[Any, ...]) -> list[Any]:
        return [-v if goal.maximize else v for v, goal in zip(values, self.goals, strict=True)]

    def _tell(self) -> None:
        listener, state = self._options.on_move, (self.best.objective, self.best.bound)
        if listener is not None and state != self._told:
            self._told = state
            gaps = map(relative_gap, state[0] or [None], self._bound)
            gap = next((each for each in gaps if each != 0), 0.0)
            listener(Move(monotonic() - self._started, *state, gap))
