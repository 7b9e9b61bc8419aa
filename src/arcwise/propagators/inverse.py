"""One direction of the inverse constraint, which channels two lists of positions."""

from __future__ import annotations

from typing import final

from librt.vecs import vec
from mypy_extensions import i64

from arcwise.engine.facts import EQUAL
from arcwise.engine.propagator import DOMAIN, FIXED, LINEAR_TIME, Propagator
from arcwise.engine.reason import Reason
from arcwise.engine.store import Store
from arcwise.engine.variable import Var


@final
class Inverse(Propagator):
    """`items[i] == j` implies `others[j] == i`. Variables may repeat.

    It is unit propagation on those implications, at O(n) for each variable that has changed.
    """

    def __init__(self, items: list[Var], others: list[Var]) -> None:
        super().__init__(list(dict.fromkeys(items + others)), LINEAR_TIME, False)
        self._items, self._others = vec[Var](items), vec[Var](others)
        #: Trailed integers: the size of each of the others when it was last read.
        self._sizes: i64 = 0

    def attach(self, store: Store) -> None:
        self._sizes = store.trailed_ints.allocate(len(self._others), 0)
        for x in self._items:
            store.watch(x, FIXED, self)
        for y in self._others:
            store.watch(y, DOMAIN, self)

    def propagate(self, store: Store) -> bool:
        for i in range(len(self._items)):
            x = self._items[i]
            points = x.size == 1 and 0 <= x.lo < len(self._others)
            if points and not store.assign(self._others[x.lo], i, i):
                return False
        for j in range(len(self._others)):
            y = self._others[j]
            if store.trailed_ints.values[self._sizes + j] == y.size:
                continue
            store.trailed_ints.set(self._sizes + j, y.size)
            store.spend(len(self._items))
            for i in range(len(self._items)):
                x = self._items[i]
                if x.contains(j) and not y.contains(i) and not store.remove(x, j, i):
                    return False
        return True

    def explain(self, reason: Reason) -> None:
        if reason.kind == EQUAL:
            x = self._items[reason.payload]
            reason.equal(x, x.lo)
        else:
            reason.not_equal(self._others[reason.value], reason.payload)
