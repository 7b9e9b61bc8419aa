"""The parts of a network that no constraint joins."""

from __future__ import annotations

from librt.vecs import vec
from mypy_extensions import i64

from arcwise.engine.store import Store
from arcwise.engine.variable import Var


def components(store: Store, scopes: list[list[Var]]) -> list[list[int]]:
    """The numbers of the scopes, grouped by the unfixed variables that connect them.

    A scope with no unfixed variable is in no group. Union-find with path halving (Tarjan and van
    Leeuwen 1984): nearly linear.
    """
    parents = vec[i64]([i64(index) for index in range(len(store.variables))])
    anchors: list[tuple[int, int]] = []
    for number, scope in enumerate(scopes):
        store.spend(len(scope))
        root: i64 = -1
        for x in scope:
            if x.size > 1:
                found = _root(parents, x.index)
                root = parents[found] = found if root < 0 else root
        if root >= 0:
            anchors.append((number, root))
    groups: dict[int, list[int]] = {}
    for number, anchor in anchors:
        groups.setdefault(_root(parents, anchor), []).append(number)
    return list(groups.values())


def _root(parents: vec[i64], index: i64) -> i64:
    while parents[index] != index:
        parents[index] = parents[parents[index]]
        index = parents[index]
    return index
