"""All-different over views of distinct variables."""

from __future__ import annotations

from typing import Final, final

from librt.vecs import append, vec
from mypy_extensions import i64

from arcwise.base.bits import filled, zeros
from arcwise.engine.propagator import DOMAIN, FIXED, LINEAR_TIME, QUADRATIC_TIME, Propagator
from arcwise.engine.store import Store
from arcwise.engine.view import View
from arcwise.propagators.components import Components

_NOBODY: Final = -1


class DistinctValues(Propagator):
    """Removes the value of each fixed term from the others. O(n) for each newly fixed term."""

    def __init__(self, terms: list[View]) -> None:
        super().__init__([term.var for term in terms], LINEAR_TIME, True)
        self._terms = vec[View](terms)
        #: The terms' numbers: first those whose value has not been removed from the rest.
        self._open = vec[i64]([i64(i) for i in range(len(terms))])
        self._open_count: i64 = 0

    def _events(self) -> i64:
        return FIXED

    def attach(self, store: Store) -> None:
        self._open_count = store.cells.allocate(1, len(self._terms))
        for term in self._terms:
            term.watch(store, self._events(), self)

    def propagate(self, store: Store) -> bool:
        count = store.cells.values[self._open_count]
        settled: i64 = 0
        k: i64 = 0
        while settled < count:
            k = k if k < count else i64(0)
            i = self._open[k]
            if self._terms[i].var.size > 1:
                k, settled = k + 1, settled + 1
                continue
            count, settled = count - 1, 0
            self._open[k] = self._open[count]
            self._open[count] = i
            value = self._terms[i].lo()
            store.spend(count)
            for other in range(count):
                if not self._terms[self._open[other]].remove(store, value, i):
                    return False
        store.cells.set(self._open_count, count)
        return True


@final
class AllDifferent(DistinctValues):
    """Domain consistency by matching (Regin 1994). The matching is kept from run to run.

    A run costs O(edges) for each term that lost its match, and O(edges) for the components. A
    term with as many values as there are open terms is in no Hall set that matters, so it stays
    out of the graph, and wide domains cost nothing.
    """

    def __init__(self, terms: list[View]) -> None:
        super().__init__(terms)
        self.priority = QUADRATIC_TIME
        count: i64 = len(terms)
        # Values are numbered from the least, or as they are met if they lie too far apart.
        self._least = min([term.lo() for term in terms])
        span = max([term.hi() for term in terms]) - self._least + 1
        self._dense = span <= 64 * count + 1024
        self._numbers: dict[int, int] = {}
        self._owner = filled(span if self._dense else i64(0), _NOBODY)
        self._last_match = zeros(count)

        # The graph of one run. Node k is term `_members[k]`, matched to the value `_match[k]`.
        self._members = zeros(count)
        self._match = zeros(count)
        self._edge_starts = zeros(count + 1)
        self._edges = vec[i64]()
        self._edge_values = vec[i64]()
        self._reached_from = zeros(count)
        self._visited = filled(count, -1)
        self._visit: i64 = 0
        self._frontier = zeros(count)
        self._components = Components(count + 1)

    def _events(self) -> i64:
        return DOMAIN

    def propagate(self, store: Store) -> bool:
        if not super().propagate(store):
            return False
        open_count = store.cells.values[self._open_count]
        nodes = self._build_graph(open_count)
        store.spend(self._edge_starts[nodes])
        matched = self._match_all(nodes)
        if matched:
            self._prune(store, nodes, open_count)
        for k in range(nodes):
            if self._match[k] >= 0:
                self._owner[self._edges[self._match[k]]] = _NOBODY
                self._last_match[self._members[k]] = self._edge_values[self._match[k]]
        return matched

    def _number(self, value: i64) -> i64:
        if self._dense:
            return value - self._least
        number: i64 = self._numbers.setdefault(value, len(self._numbers))
        if number == len(self._owner):
            self._owner = append(self._owner, _NOBODY)
        return number

    def _build_graph(self, open_count: i64) -> i64:
        """List the edges of the terms with few values, and keep what is left of the matching."""
        nodes: i64 = 0
        edge: i64 = 0
        for k in range(open_count):
            i = self._open[k]
            term = self._terms[i]
            if term.var.size >= open_count:
                continue
            while len(self._edges) < edge + term.var.size:
                self._edges, self._edge_values = (
                    append(self._edges, 0),
                    append(self._edge_values, 0),
                )
            self._members[nodes], self._match[nodes] = i, -1
            index = term.var.first
            while index >= 0:
                value = term.value_at(index)
                number = self._number(value)
                self._edges[edge], self._edge_values[edge] = number, value
                if value == self._last_match[i] and self._owner[number] == _NOBODY:
                    self._owner[number], self._match[nodes] = nodes, edge
                edge += 1
                index = term.var.next_index(index + 1)
            nodes += 1
            self._edge_starts[nodes] = edge
        return nodes

    def _match_all(self, nodes: i64) -> bool:
        for k in range(nodes):
            if self._match[k] < 0 and not self._augment(k):
                return False
        return True

    def _augment(self, root: i64) -> bool:
        """Match one more node along a shortest alternating path."""
        self._visit += 1
        self._frontier[0], self._visited[root] = root, self._visit
        head: i64 = 0
        tail: i64 = 1
        while head < tail:
            node = self._frontier[head]
            head += 1
            for edge in range(self._edge_starts[node], self._edge_starts[node + 1]):
                owner = self._owner[self._edges[edge]]
                if owner == _NOBODY:
                    self._flip_path(node, edge, root)
                    return True
                if self._visited[owner] != self._visit:
                    self._visited[owner], self._reached_from[owner] = self._visit, node
                    self._frontier[tail] = owner
                    tail += 1
        return False

    def _flip_path(self, node: i64, edge: i64, root: i64) -> None:
        while True:
            released = self._match[node]
            self._match[node], self._owner[self._edges[edge]] = edge, node
            if node == root:
                return
            node = self._reached_from[node]
            edge = self._edge_starts[node]
            while self._edges[edge] != self._edges[released]:
                edge += 1

    def _prune(self, store: Store, nodes: i64, open_count: i64) -> None:
        """Keep a value only if its owner can give it up: on a cycle, or for a free value."""
        graph, free = self._components, nodes
        graph.clear()
        for k in range(nodes):
            for edge in range(self._edge_starts[k], self._edge_starts[k + 1]):
                owner = self._owner[self._edges[edge]]
                graph.add_edge(free if owner == _NOBODY else owner)
            graph.end_node()
        for k in range(nodes):
            graph.add_edge(k)
        graph.end_node()
        graph.find()

        for k in range(nodes):
            for edge in range(self._edge_starts[k], self._edge_starts[k + 1]):
                owner = self._owner[self._edges[edge]]
                if owner != _NOBODY and graph.component[owner] != graph.component[k]:
                    self._terms[self._members[k]].remove(store, self._edge_values[edge])
        hall_values = vec[i64]()
        for k in range(nodes if nodes < open_count else i64(0)):
            if graph.component[k] != graph.component[free]:
                hall_values = append(hall_values, self._edge_values[self._match[k]])
        # The members were taken from `_open` in order, so one pass tells them from the rest.
        member: i64 = 0
        for k in range(open_count if len(hall_values) else i64(0)):
            if member < nodes and self._members[member] == self._open[k]:
                member += 1
            else:
                for value in hall_values:
                    self._terms[self._open[k]].remove(store, value)
