"""The levels at which all that is left is part of a solution."""

from __future__ import annotations

from arcwise.engine.reason import Facts
from arcwise.engine.variable import Var
from arcwise.levels.run import Run
from arcwise.search.minimal import Coverage, keep_supported
from arcwise.search.search import Search


def minimal_domains(run: Run) -> None:
    _filter_domains(run)


def _filter_domains(run: Run) -> tuple[Search, list[Var]] | None:
    store = run.store
    if not run.filter(run.model.constraints):
        return None
    variables = run.lowered.linked_vars()
    run.budget.reserve(sum(x.size for x in variables if not x.listed) * 8, "listing the values")
    for x in variables:
        x.list_values()
    search = Search(store, variables, 0)
    if not keep_supported(store, search, variables, Coverage(store, variables), Facts()):
        return None
    return search, variables
