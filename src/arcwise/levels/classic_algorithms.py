"""The classic algorithms, run by name on a binary network."""

from __future__ import annotations

from arcwise.base.errors import UnsupportedError
from arcwise.levels.binary.edges import Edges, pairs_on_edges
from arcwise.levels.pair_levels import filter_pairs
from arcwise.levels.registry import ALGORITHMS
from arcwise.levels.run import Run
from arcwise.model.rules import NON_BINARY


def arc(run: Run) -> None:
    _run_algorithm(run, Edges.FOR_EACH_RULE)


def path(run: Run) -> None:
    _run_algorithm(run, Edges.EVERYWHERE)


def conservative_dual(run: Run) -> None:
    _run_algorithm(run, Edges.FOR_EACH_SCOPE)


def _run_algorithm(run: Run, edges: Edges) -> None:
    name = run.settings.algorithm
    algorithm = ALGORITHMS[name]
    if wider := run.rules(NON_BINARY, NON_BINARY):
        raise UnsupportedError(
            f"the algorithm {name!r} is for binary networks, but {wider[0].describe()} "
            f"has {len(wider[0].scope)} variables; the algorithm 'auto' takes any"
        )
    network = None
    try:
        if run.filter(run.rules(0, 1)):
            pairs = pairs_on_edges(run, edges)
            network = pairs.matrix
            filter_pairs(run, pairs, lambda: algorithm(pairs.matrix))
    finally:
        # What the engine did for the unary rules is no part of the algorithm's count.
        run.store.revisions = 0 if network is None else network.revisions
        run.store.checks = 0 if network is None else network.checks
