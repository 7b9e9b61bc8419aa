"""Orders of the variables, and the graphs that eliminating along them induces."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from heapq import heapify, heappop, heappush
from typing import Final

from arcwise.base.budget import Budget

_EDGE_BYTES: Final = 100


def min_fill(count: int, scopes: Sequence[Sequence[int]], budget: Budget) -> list[int]:
    """The min-fill order. From the back, take the variable whose neighbours lack the fewest edges.

    Those edges are then added. Of tied variables the greatest number goes last. Counts are updated
    edge by edge, so an order of induced width w takes about O(n w^3 log n) time.
    """
    widest = max(map(len, scopes), default=0)
    budget.reserve(_EDGE_BYTES * widest * widest, "the constraint graph")
    neighbours: list[set[int]] = [set() for _ in range(count)]
    for scope in scopes:
        for x in scope:
            budget.check()
            neighbours[x].update(scope)
            neighbours[x].remove(x)
    # The edges among each variable's neighbours.
    links = []
    for around in neighbours:
        budget.check()
        links.append(sum(len(around & neighbours[y]) for y in around) // 2)

    def rank(x: int) -> tuple[int, int]:
        degree = len(neighbours[x])
        return degree * (degree - 1) // 2 - links[x], -x

    heap = list(map(rank, range(count)))
    heapify(heap)
    placed: dict[int, None] = {}
    while heap:
        budget.check()
        entry = heappop(heap)
        x = -entry[1]
        if x in placed or entry != rank(x):
            continue
        placed[x] = None
        around = neighbours[x]
        touched = set(around)
        for a in around:
            budget.check()
            for b in around - neighbours[a] - {a}:
                common = neighbours[a] & neighbours[b]
                links[a] += len(common)
                links[b] += len(common)
                for c in common:
                    links[c] += 1
                touched |= common
                neighbours[a].add(b)
                neighbours[b].add(a)
        for a in around:
            neighbours[a].remove(x)
            links[a] -= len(around) - 1
        for a in touched:
            heappush(heap, rank(a))
    return list(reversed(placed))


def induced_parents(
    order: Sequence[int], scopes: Iterable[Sequence[int]], budget: Budget
) -> list[set[int]]:
    """For each variable, its earlier neighbours once all the later ones are eliminated."""
    place = {x: i for i, x in enumerate(order)}.__getitem__
    parents: list[set[int]] = [set() for _ in order]
    for scope in filter(None, budget.polling(scopes)):
        parents[max(scope, key=place)].update(scope)
    edges, reserved = 0, 1 << 16
    for x in reversed(order):
        budget.check()
        parents[x].discard(x)
        if parents[x]:
            parents[max(parents[x], key=place)] |= parents[x]
        edges += len(parents[x])
        if edges > reserved:
            reserved = 2 * edges
            budget.reserve(_EDGE_BYTES * reserved, "the induced graph")
    return parents
