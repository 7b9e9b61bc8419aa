"""Covering arrays: few solutions that together hold every possible pair, or triple, of values."""

from __future__ import annotations

from collections.abc import Collection
from typing import Final

from arcwise.base.arguments import whole_number
from arcwise.base.budget import Budget
from arcwise.base.errors import LimitError
from arcwise.base.limits import require
from arcwise.engine.facts import Facts
from arcwise.model.model import Model
from arcwise.search.backbone import Backbone
from arcwise.search.branching import Branching
from arcwise.search.covering import Covering
from arcwise.search.search import NEVER, Search
from arcwise.search.uncovered import bytes_for
from arcwise.solving.confirming import Referee
from arcwise.solving.result import ByVariable, Result, SearchStats
from arcwise.solving.session import Session

#: Each value needs a solution of its own.
_MOST_VALUES: Final = 4096


def covering(
    model: Model,
    budget: Budget,
    strength: int,
    seed: int,
    over: Collection[str] | None,
    stats: SearchStats | None = None,
) -> list[ByVariable]:
    """Whole solutions, for the combinations of the variables that are counted."""
    strength, seed = whole_number(strength, "strength", 1), whole_number(seed, "a seed") % NEVER
    referee, result = Referee(model, budget), Result()
    with Session(model, budget, stats) as session:
        if not session.post():
            return []
        store, named = session.store, session.lowered.encoding.vars
        variables = [named[name] for name in model.counted(over)]
        for name, x in zip(model.counted(over), variables, strict=True):
            if x.size > _MOST_VALUES:
                raise LimitError(
                    f"{name!r} has {x.size:,} values, too many to cover (the most is "
                    f"{_MOST_VALUES:,}): say which variables to cover, with `over`"
                )
            x.list_values()
        if not Backbone(store, session.vars).keep_supported(Facts(), variables):
            return []
        search = session.search = Search(Branching(store, session.vars))
        variables = [x for x in variables if x.size > 1]
        if not variables:
            search.solve(Facts())
            return [session.solution()]
        strength = min(strength, len(variables))
        size = bytes_for(sum(x.size for x in variables), strength)
        budget.reserve(2 * size, f"the combinations of {strength} values")
        builder, found = Covering(search, variables, strength, seed), list[ByVariable]()
        while builder.next_solution():
            result.solution = session.solution()
            found.append(result.solution)
            referee.confirm(result)
            require("table_cells", len(found) * len(session.vars), "the covering is too large")
            budget.report("covering", len(found), 0)
        return [each for each, is_needed in zip(found, builder.needed(), strict=True) if is_needed]
