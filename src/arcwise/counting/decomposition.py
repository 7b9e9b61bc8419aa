"""A branching order from a tree decomposition, after Korhonen and Järvisalo (2021)."""

from __future__ import annotations

from math import inf, log2
from typing import Final, final

from librt.vecs import vec
from mypy_extensions import i64

from arcwise.counting.elimination import MinFill
from arcwise.counting.hypergraph import Hypergraph
from arcwise.counting.projection import HIDDEN
from arcwise.counting.residuals import Residual
from arcwise.counting.sums import Sum
from arcwise.engine.variable import Var

#: A longer constraint is a vertex of its own, and not a clique. A sum passes on only its total,
#: so it is one sooner.
_LARGEST_CLIQUE: Final = 64
_LARGEST_SUM: Final = 4
#: A subtree is cut in the middle if it has this many vertices for each state of the bag there.
_VERTICES_PER_STATE: Final = 8
_FEW_VERTICES: Final = 64


def clusters(graph: Hypergraph, roles: vec[i64]) -> list[list[Var]]:
    """All the variables, in groups within which any order has the same width, and the most
    connected come first.

    The bags are visited depth first, so a subtree is finished before the next is begun even if a
    long sum keeps the two together.
    """
    variables = list(graph.store.variables)
    open_count = sum([x.size > 1 for x in variables])
    local = [each for each in graph.residuals if not _is_budget(each, open_count)]
    neighbours = _primal_graph(graph, local)
    degrees = [-len(each) for each in neighbours]
    # The vertex of a constraint cannot be branched on, any more than a hidden variable.
    can_cut = len(local) == len(graph.residuals)
    bits = [log2(x.size) if can_cut and roles[x.index] != HIDDEN else inf for x in variables]
    bits += [inf] * (len(neighbours) - len(variables))
    groups = _Tree(MinFill(graph.store, neighbours), bits).walk()
    graph.store.spend(20 * len(neighbours))
    for group in groups:
        group.sort(key=degrees.__getitem__)
    return [[variables[v] for v in group if v < len(variables)] for group in groups]


def _is_budget(residual: Residual, open_count: int) -> bool:
    """Whether it is a sum with many totals over much of the model. It stays out of the graph: it
    would hide the structure of the rest, and its totals multiply the states in any order.
    """
    is_long = len(residual.scope) > max(_LARGEST_SUM, open_count // 8)
    return is_long and isinstance(residual, Sum) and residual.has_many_totals


def _primal_graph(graph: Hypergraph, residuals: list[Residual]) -> list[set[int]]:
    neighbours = [set[int]() for _ in range(len(graph.store.variables))]
    for clause in range(graph.clause_count()):
        start, end = graph.starts[clause], graph.starts[clause + 1]
        graph.store.spend(end - start)
        if end - start == 2:
            neighbours[graph.owners[start]].add(graph.owners[start + 1])
            neighbours[graph.owners[start + 1]].add(graph.owners[start])
        else:
            scope = [int(graph.owners[at]) for at in range(start, end)]
            _add_constraint(neighbours, scope, _LARGEST_CLIQUE)
    for residual in residuals:
        graph.store.spend(len(residual.scope))
        most = _LARGEST_SUM if isinstance(residual, Sum) else _LARGEST_CLIQUE
        _add_constraint(neighbours, [int(x.index) for x in residual.scope], most)
    for v, each in enumerate(neighbours):
        each.discard(v)
    return neighbours


def _add_constraint(neighbours: list[set[int]], scope: list[int], largest_clique: int) -> None:
    added = scope
    if len(scope) > largest_clique:
        added = [len(neighbours)]
        neighbours.append(set(scope))
    for v in scope:
        neighbours[v].update(added)


@final
class _Tree:
    """The bags of an elimination order, each known by its vertex."""

    def __init__(self, eliminated: MinFill, bits: list[float]) -> None:
        count = len(bits)
        self._eliminated = eliminated
        self._bits = bits
        self._children: list[list[int]] = [[] for _ in range(count)]
        self._sizes = [1] * count
        self._roots: list[int] = []
        self._is_listed = [False] * count
        places = eliminated.places
        for v in eliminated.order:
            if eliminated.neighbours[v]:
                parent = eliminated.order[min([places[u] for u in eliminated.neighbours[v]])]
                self._children[parent].append(v)
                self._sizes[parent] += self._sizes[v]
            else:
                self._roots.append(v)

    def walk(self) -> list[list[int]]:
        """The vertices in the order in which the bags bring them in.

        A tree is entered at its centroid. So is a long, thin subtree: a chain of n variables then
        costs n log n, and not n^2.
        """
        groups: list[list[int]] = []
        sizes, bags = self._sizes, self._eliminated.neighbours
        # A subtree, the bag before it, and its greatest size for another try at a cut.
        waiting = [(root, -1, sizes[root]) for root in sorted(self._roots, key=self._weight)]
        while waiting:
            v, before, cut_from = waiting.pop()
            if before < 0 and not self._is_core(v):
                v = self._reroot(self._path_to_centroid(v))
            elif _FEW_VERTICES < sizes[v] <= cut_from:
                path = self._path_to_centroid(v)
                width = sum([self._bits[u] for u in self._unlisted(path[-1])])
                if width <= log2(sizes[v] / _VERTICES_PER_STATE):
                    v = self._reroot(path)
                else:
                    cut_from = sizes[v] // 2
            new = self._unlisted(v)
            for u in new:
                self._is_listed[u] = True
            is_nested = before >= 0 and len(bags[v]) > len(bags[before])
            if before >= 0 and (self._is_core(v) or (is_nested and groups[-1][-1] == before)):
                groups[-1] += new
            elif new:
                groups.append(new)
            for _, child in sorted([(self._weight(child), child) for child in self._children[v]]):
                waiting.append((child, v, cut_from))
        return groups

    def _weight(self, v: int) -> int:
        """The heaviest child goes first."""
        return len(self._sizes) if self._is_core(v) else self._sizes[v]

    def _is_core(self, v: int) -> bool:
        return self._eliminated.places[v] >= self._eliminated.core

    def _unlisted(self, v: int) -> list[int]:
        """Of its bag, the last to be eliminated first."""
        places, order = self._eliminated.places, self._eliminated.order
        found = [int(places[u]) for u in self._eliminated.neighbours[v] if not self._is_listed[u]]
        if not self._is_listed[v]:
            found.append(places[v])
        return [order[place] for place in sorted(found, reverse=True)]

    def _path_to_centroid(self, root: int) -> list[int]:
        path = [root]
        for v in path:
            path += [u for u in self._children[v] if 2 * self._sizes[u] > self._sizes[root]]
        return path

    def _reroot(self, path: list[int]) -> int:
        total = self._sizes[path[0]]
        for at in range(1, len(path)):
            above, below = path[at - 1], path[at]
            self._children[above].remove(below)
            self._children[below].append(above)
            self._sizes[above], self._sizes[below] = total - self._sizes[below], total
        return path[-1]
