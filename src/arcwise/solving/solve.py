"""Finding one solution, or the best."""

from __future__ import annotations

from collections.abc import Callable
from contextlib import AbstractContextManager, ExitStack
from functools import partial
from typing import NamedTuple, Protocol

from arcwise.base.budget import Budget
from arcwise.base.collector import PausedCollector
from arcwise.base.errors import OutOfTimeError, Stop
from arcwise.engine.facts import Facts
from arcwise.engine.view import View
from arcwise.model.model import Model
from arcwise.search.search import NEVER, Search
from arcwise.solving.assumptions import Assumptions
from arcwise.solving.confirming import Referee
from arcwise.solving.escalation import Escalation
from arcwise.solving.guidance import guided_search, named_in_order
from arcwise.solving.optimise import Find, cost_of, optimise, root_bound
from arcwise.solving.options import Options
from arcwise.solving.result import Result, Status
from arcwise.solving.session import Session
from arcwise.solving.steering import Steering
from arcwise.solving.tractable import solve_directly, tractable_class


class Finder(Protocol):
    """A `Search`, or what stands in for one. A solution is left in the caller's store."""

    def attempt(self, assumptions: Facts, patience: int, /) -> bool | None: ...
    def blamed_assumptions(self) -> list[int]: ...


class Problem(NamedTuple):
    """A posted model with its search, ready to start."""

    session: Session
    search: Search
    options: Options
    #: What the user assumes. Every attempt starts with these facts.
    given: Facts
    #: To be made least, if there is an objective.
    cost: View | None


class Preprocessed(Protocol):
    """What `solve` needs of a level's outcome."""

    @property
    def seconds(self) -> float: ...
    @property
    def order(self) -> tuple[str, ...] | None: ...
    def tightened(self, budget: Budget) -> Model: ...


#: Brings other processes into a search. They stop when the context ends.
SearchRunner = Callable[[Problem], AbstractContextManager[Finder]]


def solve(
    model: Model,
    budget: Budget,
    options: Options,
    *,
    preprocess: Callable[[Model, Budget], Preprocessed] | None = None,
    runner: SearchRunner | None = None,
) -> Result:
    """A solution, or the best one, as far as the budget allows.

    Options with a level, workers or an executor go through `parallel.dispatch.solve`.
    """
    each = partial(solve, preprocess=preprocess, runner=runner)
    if model.tie_breakers:
        from arcwise.solving.lexicographic import solve_in_turn

        return solve_in_turn(model, budget, options.checked(), each)
    if model.has_decimal_goal() and (goal := model.goal()) is not None:
        from arcwise.solving.scaling import solve_scaled

        return solve_scaled(model, goal, budget, options.checked(), each)
    steering = Steering(budget, options.checked())
    budget, options = steering.budget, steering.options
    result, referee = Result(model), Referee(model, budget)
    assert preprocess is not None or options.preprocess is None
    assert runner is not None or (options.workers == 1 and options.executor is None)
    if (listener := options.on_solution) is not None:
        options = options._replace(on_solution=lambda found: listener(referee.confirm(found)))
    try:
        if budget.is_cut_short is not None:
            budget.check()
        if preprocess is not None:
            outcome = preprocess(model, budget)
            result.stats.seconds = outcome.seconds
            budget.check()
            model = outcome.tightened(budget)
            if options.inference is not None and options.order is None:
                options = options._replace(order=outcome.order)
        exact = options.inference is not None
        with Session(model, budget, result.stats, exact) as session, ExitStack() as cleanup:
            _solve(session, options, result, referee, steering, runner, cleanup)
    except OutOfTimeError:
        if not budget.is_spent():  # a callback's own limit was reached
            raise
    except Stop:
        pass
    except KeyboardInterrupt:
        if not result:
            raise
        result.interrupted = True
    try:
        referee.confirm(result, last=True)
    except KeyboardInterrupt:
        result.interrupted = True
    steering.finish(result)
    return result


def _solve(
    session: Session,
    options: Options,
    result: Result,
    referee: Referee,
    steering: Steering,
    runner: SearchRunner | None,
    cleanup: ExitStack,
) -> None:
    goal = session.model.goal()
    building = cleanup.enter_context(ExitStack())
    building.enter_context(PausedCollector())
    easy = None if goal or options.guides_search else tractable_class(session.model)
    found = None if easy is None else solve_directly(session, easy)
    if easy is not None and found is not None:
        building.close()
        result.method = easy.name
        _settle(session, options, result, found)
        return
    if options.inference is None and easy is None:
        session.post()
    objective = None if goal is None else session.lowered.view(goal.term)
    assumptions = Assumptions(session, options)
    referee.assumed = assumptions.rules
    blamed: Callable[[], list[int]] | None = None
    look: Find
    if options.inference is None:
        cost = None if goal is None or objective is None else cost_of(objective, goal.maximize)
        search = session.search = guided_search(session, options, goal, cost)
        finder: Finder = search
        building.close()
        if runner is not None:
            problem = Problem(session, search, options, assumptions.and_also(Facts()), cost)
            finder = cleanup.enter_context(runner(problem))
        look, blamed = finder.attempt, finder.blamed_assumptions
        if cost is not None and options.executor is None:  # or else its workers have LNS
            from arcwise.solving.improving import with_lns

            look = with_lns(session, search, cost, options, look)
        is_formula = cost is None and session.lowered.is_formula()
        if options.learning is not False and options.executor is None and not is_formula:
            look = Escalation(session.lowered, search, cost, options, look).find
    else:
        from arcwise.solving.inference import backtracking

        building.close()
        order = dict.fromkeys([*named_in_order(session, options), *session.model.variables])
        look, result.method = backtracking(session, options.inference, list(order)), "backtracking"

    def find(wanted: Facts, patience: int) -> bool | None:
        return look(assumptions.and_also(wanted), patience)

    if goal is None or objective is None:
        _settle(session, options, result, bool(find(Facts(), NEVER)))
    else:
        steering.read_bound = partial(root_bound, session.store, objective, goal.maximize, result)
        optimise(session, objective, goal.maximize, find, result, options.on_solution)
    if result.status is Status.UNSAT:
        result.core = assumptions.core(blamed)


def _settle(session: Session, options: Options, result: Result, found: bool) -> None:
    result.status = Status.SAT if found else Status.UNSAT
    if found:
        result.solution = session.solution()
        if options.on_solution is not None:
            options.on_solution(result)
