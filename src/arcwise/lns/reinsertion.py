"""Ruin and recreate for a circuit whose cost is a sum over its arcs."""

from __future__ import annotations

from itertools import pairwise
from math import inf
from typing import Final

from arcwise.engine.facts import EQUAL, Fact
from arcwise.engine.variable import Var
from arcwise.lns.choosing import Chooser

_MOST_REMOVED: Final = 14
_MOST_REMEMBERED: Final = 100_000

#: A depot, the stops in order, and the next depot.
Route = tuple[int, ...]


class Reinsertion:
    """Removes strings of stops and puts each back where it costs least (Christiaens and Vanden
    Berghe 2020). That moves far more stops than a brief search can.

    It knows no loads or time windows: propagation says whether a route is possible by itself.
    Nodes that all others reach at the same cost are taken for copies of a depot.
    """

    def __init__(
        self, successors: list[Var], costs: list[dict[int, int]], chooser: Chooser
    ) -> None:
        self._successors, self._chooser, self._store = successors, chooser, chooser.structure.store
        nodes = range(len(successors))
        self._costs = [[row.get(node, inf) for node in nodes] for row in costs]
        self._depots = _depots(costs)
        self._is_possible: dict[Route, bool] = {}

    def draw(self, slack: int) -> list[Fact] | None:
        """Another circuit that costs at most `slack` more than the present one, if it finds one."""
        chooser, random, routes = self._chooser, self._chooser.random, self._routes()
        if not routes:
            return None
        before, stops = routes.copy(), {node for route in routes for node in route[1:-1]}
        freed = chooser.by_route(self._successors, random.randint(3, _MOST_REMOVED))
        removed = [chooser.values[x.index] for x in freed if chooser.values[x.index] in stops]
        random.shuffle(removed)
        if random.random() < 0.4:
            removed.sort(key=lambda node: -self._costs[before[0][0]][node])
        routes = [tuple(node for node in route if node not in removed) for route in routes]
        room = self._cost(before) + slack - self._cost(routes)
        for node in removed:
            room -= self._insert(node, routes, room)
            if not room >= 0:
                return None
        arcs = (arc for route in routes for arc in pairwise(route))
        return None if routes == before else [(self._successors[a], EQUAL, b) for a, b in arcs]

    def _routes(self) -> list[Route]:
        following = [int(self._chooser.values[x.index]) for x in self._successors]
        visited = [node for node, after in enumerate(following) if after != node]
        depots, routes = [node for node in visited if node in self._depots] or visited[:1], []
        for depot in depots:
            route = [depot, following[depot]]
            while route[-1] not in depots:
                route.append(following[route[-1]])
            routes.append(tuple(route))
        return routes

    def _cost(self, routes: list[Route]) -> float:
        return sum(self._costs[a][b] for route in routes for a, b in pairwise(route))

    def _insert(self, node: int, routes: list[Route], room: float) -> float:
        """Put a stop in its cheapest possible place, and return what that adds."""
        costs, full = self._costs, set[int]()
        self._store.spend(6 * len(costs))
        places = sorted(
            (detour, number, at)
            for number, route in enumerate(routes)
            for at, (a, b) in enumerate(pairwise(route), 1)
            if (detour := costs[a][node] + costs[node][b] - costs[a][b]) <= room
        )
        for detour, number, at in places:
            if number not in full or len(routes) == 1:
                route = (*routes[number][:at], node, *routes[number][at:])
                if self._allows(route):
                    routes[number] = route
                    return detour
                full.add(number)  # as a rule its other places would fail too
        return inf

    def _allows(self, route: Route) -> bool:
        if route not in self._is_possible:
            if len(self._is_possible) > _MOST_REMEMBERED:
                self._is_possible.clear()
            # A single route is left open, or it would shut out the stops that are yet to come.
            store, arcs = self._store, pairwise(route[:-1] if route[0] == route[-1] else route)
            store.push()
            is_alive = all(store.assign(self._successors[a], b) for a, b in arcs)
            self._is_possible[route] = is_alive and store.propagate()
            store.backtrack(0)
        return self._is_possible[route]


def _depots(costs: list[dict[int, int]]) -> set[int]:
    """The most nodes that no other node tells apart by cost, if there are several."""
    groups: list[list[int]] = []
    for node in range(len(costs)):
        for group in groups:
            pairs = [(row[node], row[group[0]]) for row in costs if node in row and group[0] in row]
            if 2 * len(pairs) > len(costs) and all(a == b for a, b in pairs):
                group.append(node)
                break
        else:
            groups.append([node])
    largest = max(groups, key=len)
    return set(largest) if len(largest) > 1 else set()
