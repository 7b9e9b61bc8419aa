"""Strongly connected components, for the propagators that filter by matching or flow."""

from __future__ import annotations

from typing import final

from librt.vecs import append, vec
from mypy_extensions import i64

from arcwise.base.bits import zeros


@final
class StrongComponents:
    """Tarjan's algorithm (1972) without recursion, in O(nodes + edges).

    Give the graph node by node with `add_edge` and `end_node`, then call `find`. Components are
    numbered so that edges lead only to the same or a lower number.
    """

    def __init__(self, most_nodes: i64) -> None:
        self.nodes: i64 = 0
        self.component = zeros(most_nodes)
        self._starts = zeros(most_nodes + 1)
        self._targets = vec[i64]()
        self._edge_count: i64 = 0
        self._next_edge = zeros(most_nodes)
        self._rank = zeros(most_nodes)
        self._low = zeros(most_nodes)
        self._path = zeros(most_nodes)
        self._unfinished = zeros(most_nodes)

    def clear(self) -> None:
        self.nodes = self._edge_count = 0

    def add_edge(self, target: i64) -> None:
        if self._edge_count == len(self._targets):
            self._targets = append(self._targets, target)
        self._targets[self._edge_count] = target
        self._edge_count += 1

    def end_node(self) -> None:
        self.nodes += 1
        self._starts[self.nodes] = self._edge_count

    def find(self) -> i64:
        """Fill `component`, and return how many there are."""
        rank, low, path, component = self._rank, self._low, self._path, self.component
        for node in range(self.nodes):
            rank[node], component[node], self._next_edge[node] = -1, -1, self._starts[node]
        ranked: i64 = 0
        found: i64 = 0
        unfinished: i64 = 0
        for root in range(self.nodes):
            path[0] = root
            depth: i64 = 0 if rank[root] < 0 else -1
            while depth >= 0:
                node = path[depth]
                if rank[node] < 0:
                    rank[node], low[node], self._unfinished[unfinished] = ranked, ranked, node
                    ranked, unfinished = ranked + 1, unfinished + 1
                child = self._unvisited_child(node)
                if child >= 0:
                    depth += 1
                    path[depth] = child
                    continue
                if low[node] == rank[node]:
                    while component[node] < 0:
                        unfinished -= 1
                        component[self._unfinished[unfinished]] = found
                    found += 1
                depth -= 1
                if depth >= 0:
                    low[path[depth]] = min(low[path[depth]], low[node])
        return found

    def _unvisited_child(self, node: i64) -> i64:
        for edge in range(self._next_edge[node], self._starts[node + 1]):
            target = self._targets[edge]
            if self._rank[target] < 0:
                self._next_edge[node] = edge + 1
                return target
            if self.component[target] < 0:
                self._low[node] = min(self._low[node], self._rank[target])
        return -1
