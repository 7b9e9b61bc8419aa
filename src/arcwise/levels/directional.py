"""Directional arc consistency (Dechter and Pearl, 1987), for rules of any arity.

A rule filters only its first variable. Taken from the last variable to the first, the rest of its
scope is already final, so each rule is revised once: O(e d^2) time on a binary network.
"""

from __future__ import annotations

from typing import Final

from arcwise.levels.run import Run
from arcwise.lowering.lowered import Lowered
from arcwise.model.constraint import Constraint
from arcwise.model.expression import Variable

#: A binary rule over at most this many pairs is revised on a matrix that its like share.
_SMALL_MATRIX: Final = 1 << 14


def directional_arc(run: Run) -> None:
    order = run.order or run.model.variables.values()
    run.outcome.order = tuple(x.name for x in order)
    places = {name: place for place, name in enumerate(run.outcome.order)}
    if not run.filter(run.rules(0, 1)):
        return
    run.outcome.weaker = run.lowered.weaker()
    arcs = [
        (min(rule.scope, key=lambda x: places[x.name]), rule)
        for rule in run.model.constraints
        if len(rule.scope) > 1
    ]
    arcs.sort(key=lambda arc: -places[arc[0].name])
    for done, (x, rule) in enumerate(arcs):
        run.budget.check()
        run.budget.report("revising", done, len(arcs))
        run.store.revisions += 1
        if run.observer is not None:
            run.observer.revising_rule(x, rule)
        sizes = [run.lowered.encoding.vars[y.name].size for y in rule.scope]
        small = len(sizes) == 2 and sizes[0] * sizes[1] <= _SMALL_MATRIX
        if not (_revise_on_matrix if small else _revise_on_engine)(run, x, rule):
            run.store.refuted = True
            return


def _revise_on_matrix(run: Run, x: Variable, rule: Constraint) -> bool:
    both, var = (
        run.lowered.tabulator.matrices(rule, compact=True),
        run.lowered.encoding.vars[x.name],
    )
    relation = both.forward if rule.scope[0] is x else both.backward
    run.store.checks += var.size
    lost = [code for a, code in enumerate(var.values()) if not relation.count_row(a)]
    return all(run.store.remove(var, code) for code in lost)


def _revise_on_engine(run: Run, x: Variable, rule: Constraint) -> bool:
    """Enforce arc consistency on the rule alone, and keep only what it says of `x`."""
    alone = run.lowered.model_of([rule])
    lowered = Lowered(alone, run.budget, run.lowered.aim)
    lowered.expect_few_runs()
    lowered.post(alone.constraints)
    consistent = lowered.store.propagate()
    run.store.checks += lowered.store.checks
    run.lowered.build_seconds += lowered.build_seconds
    if not consistent:
        return False
    if lowered.weaker():
        run.outcome.weaker.append(rule)
    twin = alone.variables[x.name]
    left = lowered.encoding.domain(twin)
    return left is twin.domain or run.filter([run.model.constraint(x.isin(left))])
