"""Loading the binary rules of a run into a `BinaryNetwork`."""

from __future__ import annotations

from collections.abc import Iterable
from enum import Enum, auto

from arcwise.consistency.binary_network import (
    BinaryNetwork,
    complete_bytes,
    edge_bytes,
    variable_bytes,
)
from arcwise.levels.binary.pairs import PairsIn
from arcwise.levels.run import Run
from arcwise.model.expression import Variable
from arcwise.model.rules import Rules


class Edges(Enum):
    """Where a network has edges: one for each rule, one for each scope, or between all pairs."""

    FOR_EACH_RULE = auto()
    FOR_EACH_SCOPE = auto()
    EVERYWHERE = auto()


def pairs_on_edges(
    run: Run, edges: Edges, also: Iterable[Variable] = (), only: Rules | None = None
) -> PairsIn[BinaryNetwork]:
    """The binary rules as a network. One too large is refused before any rule is tabulated."""
    rules, engine_vars = run.rules(2, 2) if only is None else only, run.lowered.encoding.vars

    def make(sizes: list[int]) -> BinaryNetwork:
        size = sum(
            edge_bytes(*(engine_vars[x.name].size for x in scope)) for scope in rules.scopes()
        )
        if edges is Edges.EVERYWHERE:
            size = max(size, complete_bytes(sizes))
        merge = edges is not Edges.FOR_EACH_RULE
        return BinaryNetwork(sizes, size + variable_bytes(sizes), run.budget, merge)

    pairs = PairsIn(run.lowered, rules, make, also)
    if edges is Edges.EVERYWHERE:
        pairs.matrix.complete()
    if run.observer is not None:
        run.observer.loaded(pairs, list(rules) if edges is Edges.FOR_EACH_RULE else None)
    return pairs
