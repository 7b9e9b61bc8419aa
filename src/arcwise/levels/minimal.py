"""The levels at which all that is left is part of a solution."""

from __future__ import annotations

from librt.vecs import vec
from mypy_extensions import i64

from arcwise.engine.reason import Facts
from arcwise.levels.run import Run
from arcwise.search.minimal import Coverage, keep_supported, supported_pairs
from arcwise.search.search import Search


def minimal_domains(run: Run) -> None:
    _filter_domains(run)


def minimal_network(run: Run) -> None:
    from arcwise.levels.pairs import Pairs

    search = _filter_domains(run)
    if search is None:
        return
    linked = [x for rule in run.model.constraints if len(rule.scope) > 1 for x in rule.scope]
    pairs = run.outcome.inferred = Pairs(run.lowered, run.rules(2), also=linked)
    solutions: list[vec[i64]] = []
    for x in range(len(pairs.vars) - 1):
        relations = supported_pairs(run.store, search, pairs.vars, x, solutions)
        for y, relation in enumerate(relations, x + 1):
            pairs.matrix.restrict(x, y, relation.to_bytes(), relation.transposed().to_bytes())


def _filter_domains(run: Run) -> Search | None:
    """The search, with all that it has learned, unless there is no solution."""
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
    return search
