"""Subtour elimination (Dantzig, Fulkerson and Johnson 1954) for a circuit with optional nodes."""

from __future__ import annotations

from typing import Final

from librt.vecs import vec
from mypy_extensions import i64

from arcwise.engine.facts import EQUAL
from arcwise.engine.variable import Var
from arcwise.relaxation.columns import Columns, Linear

_LEAST_EXCESS: Final = 0.02


class Subtours:
    """Finds cuts: if nodes are visited inside a set and outside it, some arc leaves the set."""

    def __init__(self, successors: list[Var], columns: Columns) -> None:
        self._columns = columns
        count = len(successors)
        #: For each node and successor, the truth of that arc. A node that is left out is its own.
        self._arcs = [[Linear(columns).fact(x, EQUAL, j) for j in range(count)] for x in successors]

    def separate(self, point: vec[float]) -> list[Linear]:
        """Try the cut of each phase of Stoer and Wagner's (1997) minimum cut. O(n^3)."""
        count = len(self._arcs)
        flows = [[arc.at(point) for arc in arcs] for arcs in self._arcs]
        joint = vec[float]([flows[i][j] + flows[j][i] for i in range(count) for j in range(count)])
        self._columns.store.spend(4 * count * count + (count**3 >> 5))
        groups = {node: [node] for node in range(count)}
        cuts: list[Linear] = []
        while len(groups) > 1:
            before, last, crossing = _phase(joint, count, vec[i64](list(groups)))
            inside = groups.pop(last)
            if crossing < 2.0 - 2 * _LEAST_EXCESS:
                outside = [node for group in groups.values() for node in group]
                i, j = _most_visited(inside, flows), _most_visited(outside, flows)
                if crossing / 2 + flows[i][i] + flows[j][j] < 1.0 - _LEAST_EXCESS:
                    cuts.append(self._cut(inside, outside, i, j))
            groups[before] += inside
            for node in range(count):
                joint[before * count + node] += joint[last * count + node]
                joint[node * count + before] = joint[before * count + node]
        return cuts

    def _cut(self, inside: list[int], outside: list[int], i: int, j: int) -> Linear:
        """Said of the arcs within the smaller side, which are fewer than those that leave it."""
        side = inside if len(inside) <= len(outside) else outside
        cut = Linear(self._columns, 1 - len(side))
        cut.plus(self._arcs[i][i], -1).plus(self._arcs[j][j], -1)
        for a in side:
            for b in side:
                cut.plus(self._arcs[a][b])
        self._columns.store.spend(4 * len(side) ** 2)
        return cut


def _most_visited(nodes: list[int], flows: list[list[float]]) -> int:
    return min([(flows[node][node], node) for node in nodes])[1]


def _phase(joint: vec[float], count: i64, nodes: vec[i64]) -> tuple[int, int, float]:
    """Order by maximum adjacency. Gives the last two nodes, and the weight that joins the last."""
    ties = vec[float]([0.0] * len(nodes))
    for done in range(1, len(nodes)):
        best = done
        for at in range(done, len(nodes)):
            ties[at] += joint[nodes[done - 1] * count + nodes[at]]
            if ties[at] > ties[best]:
                best = at
        nodes[done], nodes[best] = nodes[best], nodes[done]
        ties[done], ties[best] = ties[best], ties[done]
    return nodes[-2], nodes[-1], ties[-1]
