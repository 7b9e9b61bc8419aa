"""The levels that remove pairs of values."""

from __future__ import annotations

from arcwise.levels.pairs import Pairs
from arcwise.levels.run import Run
from arcwise.model.constraint import Constraint


def path(run: Run) -> None:
    filter_on_matrix(run, "path")


def filter_on_matrix(run: Run, level: str) -> None:
    """Enforce a level on the binary rules in the kernel, and `arc` on the rest, to a fixpoint."""
    store, engine_vars = run.store, run.lowered.encoding.vars

    def is_for_engine(rule: Constraint) -> bool:
        # Arc consistency may bring a wide domain down to a size that the matrix can hold.
        return len(rule.scope) != 2 or not all(engine_vars[x.name].listed for x in rule.scope)

    if not run.filter(list(filter(is_for_engine, run.model.constraints))):
        return
    pairs = Pairs(run.lowered, run.rules(2))
    if run.outcome.counts_pairs:
        run.outcome.inferred = pairs
    try:
        while pairs.matrix.enforce(level, run.settings.workers):
            pairs.narrow_store()
            if not store.propagate() or not pairs.narrow_matrix():
                return
        store.refuted = True
    finally:
        if not store.refuted:
            pairs.narrow_store()
            pairs.narrow_matrix()
        store.revisions += pairs.matrix.revisions
        store.checks += pairs.matrix.checks
