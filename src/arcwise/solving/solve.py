"""Finding one solution, or the best."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import Final

from arcwise.base.budget import Budget
from arcwise.base.errors import ModelError, OutOfTimeError
from arcwise.engine.reason import Facts
from arcwise.model.model import Model
from arcwise.search.search import Search
from arcwise.solving.result import Result, Status
from arcwise.solving.session import Session
from arcwise.solving.tractable import solve_directly, tractable_class

INFERENCES: Final = ("none", "forward-checking", "arc", "singleton", "path")


def solve(
    model: Model,
    budget: Budget,
    seed: int = 0,
    inference: str | None = None,
    preprocess: str | None = None,
    k: int | None = None,
    on_solution: Callable[[Result], object] | None = None,
) -> Result:
    if not isinstance(seed, int):
        raise ModelError(f"a seed is a whole number, not {seed!r}")
    if inference is not None and inference not in INFERENCES:
        raise ModelError(
            f"there is no inference {inference!r}; choose from {', '.join(INFERENCES)}"
        )
    if k is not None and preprocess is None:
        raise ModelError("k is for preprocess='k'")
    result = Result()
    order: Sequence[str] = list(model.variables)
    try:
        if preprocess is not None:
            from arcwise.levels.enforce import enforce

            outcome = enforce(model, preprocess, budget, k=k, workers=1)
            result.stats.seconds = outcome.stats.seconds
            budget.check()
            model, order = outcome.tightened(budget), outcome.order or order
        _solve(result, model, budget, seed, inference, order, on_solution)
    except OutOfTimeError:
        pass
    except KeyboardInterrupt:
        if not result:
            raise
        result.interrupted = True
    return result


def _solve(
    result: Result,
    model: Model,
    budget: Budget,
    seed: int,
    inference: str | None,
    order: Sequence[str],
    on_solution: Callable[[Result], object] | None,
) -> None:
    goal = model.goal()
    easy = tractable_class(model) if inference is None and goal is None else None
    with Session(model, budget, result.stats, exact=inference is not None) as session:
        found = None if easy is None else solve_directly(session, easy)
        if easy is not None and found is not None:
            result.method = easy
        else:
            if inference is None and easy is None:
                session.post()
            objective = None if goal is None else session.lowered.view(goal.term)
            if inference is None:
                search = session.search = Search(session.store, session.vars, seed)
                find: Callable[[Facts], bool] = search.solve
            else:
                from arcwise.solving.inference import backtracking

                find, result.method = backtracking(session, inference, order), "backtracking"
            if goal is not None and objective is not None:
                from arcwise.solving.optimise import optimise

                optimise(session, objective, goal.maximize, find, result, on_solution)
                return
            found = find(Facts())
        result.status = Status.SAT if found else Status.UNSAT
        result.solution = session.solution() if found else None
    if found and on_solution is not None:
        on_solution(result)
