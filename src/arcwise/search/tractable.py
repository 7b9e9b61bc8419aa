"""Finding a solution with no dead end, in the networks where that is always possible."""

from __future__ import annotations

from librt.vecs import vec
from mypy_extensions import i64

from arcwise.base.bits import zeros
from arcwise.engine.store import Store
from arcwise.engine.variable import Var
from arcwise.propagators.strong_components import StrongComponents


def take_least_values(store: Store, variables: list[Var]) -> bool:
    """Give each variable in turn its least value, and propagate. False at a dead end.

    There is none in an arc-consistent forest (Freuder 1982), nor in a Horn theory after unit
    propagation (Dowling and Gallier 1984). Since nothing is undone, the cost is that of one
    propagation.
    """
    store.push()
    for x in variables:
        if x.size > 1 and not (store.assign(x, x.lo) and store.propagate()):
            store.backtrack(0)
            return False
    return True


def solve_two_sat(count: i64, nogoods: list[int]) -> list[int] | None:
    """2-SAT: 0 or 1 for each of `count` variables, or None if there is no solution.

    Value `a` of variable `x` is number `2 * x + a`, and `nogoods` lists forbidden pairs of them one
    after another. By the components of the implication graph (Aspvall, Plass and Tarjan 1979), in
    linear time.
    """
    values = vec[i64]([i64(value) for value in nogoods])
    ends, targets = zeros(2 * count + 1), zeros(len(values))
    for value in values:
        ends[value + 1] += 1
    for node in range(2 * count):
        ends[node + 1] += ends[node]
    for i in range(len(values)):
        targets[ends[values[i]]] = values[i ^ 1] ^ 1
        ends[values[i]] += 1

    graph = StrongComponents(2 * count)
    for node in range(2 * count):
        for edge in range(ends[node - 1] if node else i64(0), ends[node]):
            graph.add_edge(targets[edge])
        graph.end_node()
    graph.find()
    chosen: list[int] = []
    for x in range(count):
        if graph.component[2 * x] == graph.component[2 * x + 1]:
            return None
        chosen.append(0 if graph.component[2 * x] < graph.component[2 * x + 1] else 1)
    return chosen
