"""Four vans with a capacity, and 30 stops in a square."""

from __future__ import annotations

from itertools import permutations
from math import dist
from typing import Any

import numpy

STOPS, VANS = 30, 4


def _round(seed: int) -> tuple[list[list[int]], list[int], int]:
    """The distances, the orders and the capacity. Place 0 is the depot."""
    rng = numpy.random.default_rng(seed)
    places = rng.integers(0, 100, (STOPS + 1, 2)).tolist()
    orders = [0, *rng.integers(1, 10, STOPS).tolist()]
    distances = [[round(dist(a, b)) for b in places] for a in places]
    return distances, orders, int(sum(orders) / VANS * 1.15)


def for_arcwise(seed: int, style: str = "implies") -> Any:
    """One circuit, through a copy of the depot for each van. The style is how loads add up."""
    import arcwise as aw

    (distances, orders, capacity), net = _round(seed), aw.Network()
    places = [0] * VANS + list(range(1, STOPS + 1))
    nodes, orders = range(len(places)), [orders[place] for place in places]
    after = net.vars("after", len(nodes), nodes)
    net.add([aw.circuit(after), *(after[i] != i for i in nodes)])
    load = net.vars("load", len(nodes), range(capacity + 1))
    net.add(x == 0 for x in load[:VANS])
    for i, x in enumerate(after):
        if style == "element":
            net.add((x >= VANS).implies(aw.element(load, x) == load[i] + aw.element(orders, x)))
        else:
            net.add(
                (x == j).implies(load[j] >= load[i] + orders[j]) for j in nodes[VANS:] if j != i
            )
    legs = ([distances[a][b] for b in places] for a in places)
    net.minimize(sum(map(aw.element, legs, after)))
    return net


def for_cp_sat(seed: int) -> Any:
    from ortools.sat.python import cp_model

    (distances, orders, capacity), model = _round(seed), cp_model.CpModel()
    drives = {leg: model.new_bool_var("") for leg in permutations(range(STOPS + 1), 2)}
    model.add_multiple_circuit([(*leg, x) for leg, x in drives.items()])
    model.add(sum(x for (a, _), x in drives.items() if a == 0) <= VANS)
    load = [model.new_int_var(order, capacity, "") for order in orders]
    for (a, b), x in drives.items():
        if a and b:
            model.add(load[b] >= load[a] + orders[b]).only_enforce_if(x)
    model.minimize(sum(distances[a][b] * x for (a, b), x in drives.items()))
    return model
