"""The levels at which all that is left is part of a solution."""

from __future__ import annotations

from arcwise.levels.checks import SolutionChecks
from arcwise.levels.run import Run
from arcwise.model.rules import NON_BINARY
from arcwise.search.backbone import Backbone, supported_pairs


def minimal_domains(run: Run) -> None:
    """Global inverse consistency: each value that is left is part of a solution."""
    _filter_domains(run)


def minimal_network(run: Run) -> None:
    """The minimal network (Montanari 1974): so is each pair of values that is left."""
    from arcwise.levels.binary.pairs import Pairs

    backbone = _filter_domains(run)
    if backbone is None:
        return
    linked = [x for scope in run.rules(2, NON_BINARY).scopes() for x in scope]
    pairs = run.outcome.inferred = Pairs(run.lowered, run.rules(2, 2), also=linked)
    for x in range(len(pairs.vars) - 1):
        relations = supported_pairs(run.store, backbone, pairs.vars, x)
        for y, relation in enumerate(relations, x + 1):
            pairs.matrix.restrict(x, y, relation.to_bytes(), relation.transposed().to_bytes())
            if run.observer is not None:
                run.observer.searched_pairs(pairs, x, y)


def _filter_domains(run: Run) -> Backbone | None:
    """The backbone, with all that it has learned, unless there is no solution."""
    store = run.store
    if not run.filter(run.model.constraints):
        return None
    if run.observer is not None:
        run.observer.searching()
    variables = run.lowered.linked_vars()
    run.budget.reserve(sum(x.size for x in variables if not x.listed) * 8, "listing the values")
    for x in variables:
        x.list_values()
    backbone = Backbone(store, variables)
    if not run.closer(SolutionChecks(store, variables, backbone))():
        store.refuted = True
        return None
    return backbone
