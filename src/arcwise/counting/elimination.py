"""Eliminating the vertices of a graph by least fill-in, which gives a tree decomposition."""

from __future__ import annotations

from heapq import heapify, heappop, heappush
from typing import Final, final

from librt.vecs import append, vec
from mypy_extensions import i64

from arcwise.base.bits import filled, zeros
from arcwise.engine.store import Store

#: The work after which the vertices that are left become one bag: in all, and for each edge.
_WORK: Final = 2_000_000
_WORK_PER_EDGE: Final = 20


@final
class MinFill:
    """The min-fill heuristic (Kjærulff 1990), with each vertex's fill kept up to date.

    Afterwards a vertex and its `neighbours` are a bag, and the first of those in `order` has the
    parent bag. A vertex whose neighbours are a clique costs only its degree.
    """

    def __init__(self, store: Store, neighbours: list[set[int]]) -> None:
        self._store = store
        self.neighbours = neighbours
        self.order: list[int] = []
        #: Each vertex's place in the order.
        self.places = filled(len(neighbours), -1)
        self._fill = self._missing_edges()
        self._heap = [self._entry(v) for v in range(len(neighbours))]
        heapify(self._heap)
        give_up_at = store.work + _WORK + _WORK_PER_EDGE * sum(map(len, neighbours))
        while self._heap and store.work < give_up_at:
            fill, _, v = heappop(self._heap)
            if self.places[v] < 0 and fill == self._fill[v]:
                self._eliminate(v)
        left = sorted([(len(each), v) for v, each in enumerate(neighbours) if self.places[v] < 0])
        for at in range(len(left)):
            neighbours[left[at][1]] = {each for _, each in left[at + 1 : at + 2]}
            self._place(left[at][1])
        #: The vertices from this place on are one bag, though each lists only the next.
        self.core = len(self.order) - len(left)

    def _entry(self, v: i64) -> tuple[int, int, int]:
        return self._fill[v], len(self.neighbours[v]), v

    def _place(self, v: i64) -> None:
        self.places[v] = len(self.order)
        self.order.append(v)

    def _missing_edges(self) -> vec[i64]:
        """Among each vertex's neighbours. Triangles are listed from their least degree up."""
        count: i64 = len(self.neighbours)
        degrees = vec[i64]([len(each) for each in self.neighbours])
        higher, starts = vec[i64](), vec[i64]([0])
        for v in range(count):
            for each in self.neighbours[v]:
                u: i64 = each
                if degrees[u] > degrees[v] or (degrees[u] == degrees[v] and u > v):
                    higher = append(higher, u)
            starts = append(starts, len(higher))
        missing, marks = zeros(count), filled(count, -1)
        for v in range(count):
            missing[v] += degrees[v] * (degrees[v] - 1) >> 1
            for at in range(starts[v], starts[v + 1]):
                marks[higher[at]] = v
            for at in range(starts[v], starts[v + 1]):
                u = higher[at]
                shared: i64 = 0
                for place in range(starts[u], starts[u + 1]):
                    if marks[higher[place]] == v:
                        missing[higher[place]] -= 1
                        shared += 1
                missing[u] -= shared
                missing[v] -= shared
                self._store.spend(1 + ((starts[u + 1] - starts[u]) >> 4))
        return missing

    def _eliminate(self, v: int) -> None:
        neighbours, fill, own = self.neighbours, self._fill, self.neighbours[v]
        changed: set[int] = set()
        if fill[v]:
            for a in own:
                for b in own - neighbours[a]:
                    if a != b:
                        changed |= self._join(a, b)
        for u in own:
            strangers = len(neighbours[u]) - len(own)
            neighbours[u].remove(v)
            if strangers:
                fill[u] -= strangers
                changed.add(u)
        self._place(v)
        self._store.spend(4 + 2 * len(own) + 8 * len(changed))
        for u in changed:
            heappush(self._heap, self._entry(u))

    def _join(self, a: int, b: int) -> set[int]:
        """Add an edge, and return the vertices whose fill that changes."""
        neighbours, fill = self.neighbours, self._fill
        common = neighbours[a] & neighbours[b]
        self._store.spend(4 + min(len(neighbours[a]), len(neighbours[b])) + 2 * len(common))
        for c in common:
            fill[c] -= 1
        fill[a] += len(neighbours[a]) - len(common)
        fill[b] += len(neighbours[b]) - len(common)
        neighbours[a].add(b)
        neighbours[b].add(a)
        common.add(a)
        common.add(b)
        return common
