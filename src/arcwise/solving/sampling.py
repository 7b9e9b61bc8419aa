"""One varied, repeatable solution, by a search that draws its values by weighted lot.

It is not uniform: see `uniform_sampling.py` for that.
"""

from __future__ import annotations

from collections.abc import Mapping
from contextlib import suppress
from math import inf
from typing import Any, Final

from librt.vecs import vec

from arcwise.base.arguments import plain_value, shown, whole_number
from arcwise.base.budget import Budget
from arcwise.base.errors import ModelError, OutOfTimeError
from arcwise.engine.facts import Facts
from arcwise.engine.variable import Var
from arcwise.model.expression import Expression
from arcwise.model.model import Model
from arcwise.search.branching import Branching
from arcwise.search.sampling import Lottery, Odds
from arcwise.search.search import NEVER, SOLUTION, Search
from arcwise.solving.confirming import Referee
from arcwise.solving.result import Result, Status
from arcwise.solving.session import Session

#: The work of plain backtracking before restarts and learning take over: in all, and by variable.
_DIVE_WORK: Final = 20_000
_DIVE_WORK_EACH: Final = 500


class Weights:
    """The user's weights, checked: those for all variables, and those for single ones."""

    def __init__(self, model: Model, given: Mapping[Any, Any] | None) -> None:
        if given is not None and not isinstance(given, Mapping):
            raise ModelError(f"weights map values to numbers; {shown(given)} does not")
        self._common: dict[Any, float] = {}
        self._own: dict[str, dict[Any, float]] = {}
        for key, entry in (given or {}).items():
            if isinstance(entry, Mapping):
                own = {value: _weight(value, each) for value, each in entry.items()}
                self._own[model.variable(key).name] = own
            else:
                self._common[key] = _weight(key, entry)

    def odds(self, session: Session) -> dict[int, Odds]:
        encode, found = session.lowered.encoding.coder.encode, {}
        common = {encode(value): weight for value, weight in self._common.items()}
        shared = Odds(common)
        for name, var in zip(session.model.variables, session.vars, strict=True):
            if name in self._own:
                own = {encode(value): weight for value, weight in self._own[name].items()}
                found[var.index] = Odds(common | own)
            elif common:
                found[var.index] = shared
        return found


def sample(model: Model, budget: Budget, seed: int, given: Mapping[Any, Any] | None) -> Result:
    seed = whole_number(seed, "a seed")
    weights, result, referee = Weights(model, given), Result(model), Referee(model, budget)
    with suppress(OutOfTimeError), Session(model, budget, result.stats) as session:
        if session.post() and _draw(session, seed % NEVER, weights):
            result.solution = session.solution()
        result.status = Status.SAT if result else Status.UNSAT
    return referee.confirm(result, last=True)


def _draw(session: Session, seed: int, weights: Weights) -> bool:
    store, linked = session.store, session.lowered.linked_vars()
    lottery = Lottery(store, seed ^ (NEVER - 1))
    lottery.odds = weights.odds(session)
    # A dive draws every value by lot, so it follows the weights best. The declared order tends to
    # sweep across a grid, which leaves no enclosed holes that cannot be filled.
    search = session.search = Search(Branching(store, linked, seed, values=lottery, first=linked))
    if search.dive(store.work + _DIVE_WORK + _DIVE_WORK_EACH * len(linked)) != SOLUTION:
        search.branching.put_first(vec[Var]())
        if not search.solve(Facts()):
            return False
    for var in session.vars:
        if var.size > 1:
            store.assign(var, lottery.choose(var))
    return True


def _weight(value: object, weight: Any) -> float:
    if isinstance(value, Expression):
        raise ModelError(f"the weights of {value!r} map its values to numbers; {weight!r} does not")
    weight = plain_value(weight)
    with suppress(TypeError, ValueError, OverflowError):
        if not isinstance(weight, str | bytes) and 0 <= float(weight) < inf:
            return float(weight)
    raise ModelError(
        f"the weight of {value!r} must be a finite number, 0 or more, not {shown(weight)}"
    )
