"""A last check of each solution by the model's own judge, which knows nothing of the engine."""

from __future__ import annotations

import os
from collections.abc import Mapping, Sequence
from time import perf_counter
from typing import Any, Final

from arcwise.base.budget import Budget
from arcwise.base.errors import Error
from arcwise.model.constraint import Constraint
from arcwise.model.expression import UndefinedError
from arcwise.model.model import Model
from arcwise.model.table import Table
from arcwise.solving.result import Result

#: If this environment variable is set, every solution is confirmed whatever that costs.
SWITCH: Final = "ARCWISE_CONFIRM_ALL"
#: The share of a call's time that confirming may take, and the seconds that it always may.
_SHARE: Final = 0.05
_FREE_SECONDS: Final = 2e-4
#: How long it may go on after the time limit.
_OVERTIME: Final = 0.1
_SECONDS_PER_TERM: Final = 1e-6


class Referee:
    """Confirms the solutions of one call, as far as that costs little beside the call itself."""

    def __init__(self, model: Model, budget: Budget) -> None:
        self._model, self._budget = model, budget
        #: Rules that hold for this call only.
        self.assumed: Sequence[Constraint] = ()
        self._started = perf_counter()
        self._spent = 0.0
        self._cost: float | None = None
        self._confirmed: Mapping[Any, Any] | None = None

    def confirm(self, result: Result, last: bool = False) -> Result:
        """Raise if a solution or its objective is wrong. The `last` one has a share of its own."""
        solution = result.solution
        if solution is None or solution is self._confirmed:
            return result
        if not (os.environ.get(SWITCH) or self._can_afford(last)):
            return result
        started = perf_counter()
        fault = self._fault(solution, result.objective)
        if fault is not None:
            raise Error(
                f"internal error: the search found a solution that {fault}. Unless a predicate "
                "changes its mind between calls, this is a fault in arcwise: please report it"
            )
        self._confirmed, self._cost = solution, perf_counter() - started
        self._spent += self._cost
        return result

    def _can_afford(self, last: bool) -> bool:
        allowed = _SHARE * (perf_counter() - self._started) - (0.0 if last else self._spent)
        allowed = min(allowed + _FREE_SECONDS, self._budget.seconds_left + _OVERTIME)
        if self._cost is None:
            if _SECONDS_PER_TERM * len(self._model.constraints) > allowed:
                return False
            self._cost = _SECONDS_PER_TERM * _terms(self._model)
        return self._cost <= allowed

    def _fault(self, solution: Mapping[Any, Any], objective: int | None) -> str | None:
        broken = self._model.violations(solution) + [
            rule
            for rule in self.assumed
            if not rule.judge()([solution[x.name] for x in rule.scope])
        ]
        if broken:
            return f"breaks {broken[0].describe()}"
        goal = None if objective is None else self._model.goal()
        if goal is None:
            return None
        try:
            value = goal.value(solution)
        except UndefinedError:
            value = None
        return None if value == objective else f"has the objective {value}, and not {objective}"


def _terms(model: Model) -> int:
    """The size of what has to be judged, with the cells of each table once."""
    rules = [*model.constraints.in_passing(), *model.wishes]
    terms = [rule.expression for rule in rules]
    tables = {id(term.rows): term.rows for term in terms if isinstance(term, Table)}
    cells = sum(len(rows) * rows.arity for rows in tables.values())
    objective = 0 if model.objective is None else model.objective.term.terms
    return len(model.variables) + objective + cells + sum(term.terms for term in terms)
