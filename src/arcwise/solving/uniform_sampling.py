"""Uniform sampling of solutions, by unranking random numbers in a compiled circuit."""

from __future__ import annotations

from collections.abc import Collection
from random import Random

from arcwise.base.arguments import whole_number
from arcwise.base.budget import Budget
from arcwise.base.limits import require
from arcwise.model.model import Model
from arcwise.solving.compiling import CompiledModel
from arcwise.solving.confirming import Referee
from arcwise.solving.result import ByVariable, Result, SearchStats


def samples(
    model: Model,
    budget: Budget,
    number: int,
    seed: int,
    over: Collection[str] | None,
    stats: SearchStats | None = None,
) -> list[ByVariable]:
    """Each is the solution of a random number below the count, so all are exactly as likely."""
    number = whole_number(number, "the number of samples", 0)
    random, names = Random(hex(whole_number(seed, "a seed"))), model.variables
    names = names if over is None else {name: names[name] for name in over}
    require("table_cells", number * max(1, len(names)), "the samples would hold too many values")
    if not number:
        return []
    referee = Referee(model, budget)
    compiled = CompiledModel(model, budget, model.counted(over), stats=stats)
    total = compiled.count([], budget)
    found = compiled.solutions(
        (random.randrange(total) for _ in range(number if total else 0)), names
    )
    for solution in found if over is None else ():
        result = Result()
        result.solution = solution
        referee.confirm(result)
    return found
