"""The number of different values that some variables take."""

from __future__ import annotations

from typing import final

from librt.vecs import vec
from mypy_extensions import i64

from arcwise.engine.propagator import BOUNDS, FIXED, LINEAR_TIME, Propagator
from arcwise.engine.reason import Reason
from arcwise.engine.store import Store
from arcwise.engine.variable import Var
from arcwise.engine.view import View
from arcwise.propagators.ranking import Ranking


@final
class ValueCount(Propagator):
    """NValue by forward checking, in O(n) memory however wide the domains; O(n log n) a run.

    The count lies between the number of values taken so far, and that plus the open items. At the
    one end the open items have to repeat a value, and at the other to avoid them all.
    """

    def __init__(self, items: list[Var], result: View) -> None:
        super().__init__([*items, result.var], LINEAR_TIME, False)
        self._items = vec[Var](items)
        self._result = result
        #: The fixed items, with their values as keys.
        self._fixed = Ranking(len(items))
        #: A trailed integer for each item: whether its value has been removed from the open ones.
        self._avoided: i64 = 0

    def attach(self, store: Store) -> None:
        self._avoided = store.trailed_ints.allocate(len(self._items), 0)
        store.watch(self._result.var, BOUNDS, self)
        for x in self._items:
            store.watch(x, FIXED, self)

    def propagate(self, store: Store) -> bool:
        items, order, keys = self._items, self._fixed.order, self._fixed.keys
        fixed: i64 = 0
        for k in range(len(items)):  # in the last order, which leaves little to sort
            i = order[k]
            if items[i].size == 1:
                order[k] = order[fixed]
                order[fixed], keys[i] = i, items[i].lo
                fixed += 1
        self._fixed.sort(fixed)
        taken: i64 = 0
        for k in range(fixed):
            taken += 1 if k == 0 or keys[order[k]] != keys[order[k - 1]] else 0
        result, most = self._result, taken + len(items) - fixed
        if not (result.set_lo(store, taken) and result.set_hi(store, most)):
            return False
        if result.hi() == taken:
            for k in range(fixed, len(items)):
                if not self._repeat(store, items[order[k]], fixed):
                    return False
        return result.lo() < most or self._avoid(store, fixed)

    def _repeat(self, store: Store, x: Var, fixed: i64) -> bool:
        """Only the bounds of a wide variable move: a wide hole has a fact for each value."""
        order, keys = self._fixed.order, self._fixed.keys
        while True:
            first = self._fixed.first_from(x.lo, fixed)
            last = self._fixed.first_from(x.hi + 1, fixed) - 1
            if first > last:
                return False
            lo, hi = keys[order[first]], keys[order[last]]
            if lo == x.lo and hi == x.hi:
                break
            if not (store.set_lo(x, lo) and store.set_hi(x, hi)):
                return False
        if x.listed:
            store.spend(x.size)
            for value in x.values():
                if keys[order[self._fixed.first_from(value, fixed)]] != value:
                    store.remove(x, value)
        return True

    def _avoid(self, store: Store, fixed: i64) -> bool:
        items, order = self._items, self._fixed.order
        for k in range(fixed):
            if store.trailed_ints.values[self._avoided + order[k]] == 0:
                store.trailed_ints.set(self._avoided + order[k], 1)
                store.spend(len(items) - fixed)
                for other in range(fixed, len(items)):
                    if not store.remove(items[order[other]], items[order[k]].lo):
                        return False
        return True

    def explain(self, reason: Reason) -> None:
        reason.bounds(self._result.var)
        for x in self._items:
            if x.index == reason.var or reason.was_fixed(x):
                reason.bounds(x)
