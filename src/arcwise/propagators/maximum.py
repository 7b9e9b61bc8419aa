"""The greatest of some views; and, on their negations, the least."""

from __future__ import annotations

from typing import Final, final

from librt.vecs import vec
from mypy_extensions import i64

from arcwise.engine.propagator import BOUNDS, CONSTANT_TIME, LINEAR_TIME
from arcwise.engine.reason import Reason
from arcwise.engine.store import Store
from arcwise.engine.variable import Var
from arcwise.engine.view import View
from arcwise.propagators.inequality_cycles import CycleAware
from arcwise.propagators.view_facts import asked_bound, asks_lower, at_least, at_most, hi_then

# A payload is four times the number of the item concerned, plus these bits.
_ON_RESULT: Final = 1
_BY_ALL_ITEMS: Final = 2  # and not by `item <= result` alone


@final
class Maximum(CycleAware):
    """Bounds consistent on distinct variables (Beldiceanu 2001); O(n) a run."""

    def __init__(self, items: list[View], result: View) -> None:
        priority = CONSTANT_TIME if len(items) <= 3 else LINEAR_TIME
        super().__init__([*[item.var for item in items], result.var], priority, False)
        self._items = vec[View](items)
        self._result = result

    def attach(self, store: Store) -> None:
        for x in self.scope:
            store.watch(x, BOUNDS, self)

    def inequality(self, payload: i64, kind: i64) -> tuple[list[tuple[Var, int]], int] | None:
        if payload & _BY_ALL_ITEMS:
            return None
        item, result = self._items[payload >> 2], self._result
        terms = [(item.var, int(item.scale)), (result.var, -int(result.scale))]
        return terms[::-1] if payload & _ON_RESULT else terms, result.offset - item.offset

    def propagate(self, store: Store) -> bool:
        self.cycle, length = None, store.trail.length
        if not self._keep_above(store):
            return False
        return (length == store.trail.length or not self.is_creeping(store)) and self._reach(store)

    def _keep_above(self, store: Store) -> bool:
        """No item exceeds the result."""
        items, result = self._items, self._result
        floor, ceiling = result.lo(), result.hi()
        lifter: i64 = -1
        for i in range(len(items)):
            item = items[i]
            if item.hi() > ceiling and not item.set_hi(store, ceiling, 4 * i):
                return False
            if item.lo() > floor:
                floor, lifter = item.lo(), i
        return lifter < 0 or result.set_lo(store, floor, 4 * lifter + _ON_RESULT)

    def _reach(self, store: Store) -> bool:
        """Some item reaches the result."""
        items, result = self._items, self._result
        tallest: i64 = 0
        highest: i64 = -(1 << 62)
        second = highest
        for i in range(len(items)):
            hi = items[i].hi()
            if hi > highest:
                second, highest, tallest = highest, hi, i
            elif hi > second:
                second = hi
        if not result.set_hi(store, highest, _ON_RESULT + _BY_ALL_ITEMS):
            return False
        floor = result.lo()
        return second >= floor or items[tallest].set_lo(store, floor, 4 * tallest + _BY_ALL_ITEMS)

    def explain(self, reason: Reason) -> None:
        items, result, number = self._items, self._result, reason.payload >> 2
        on_result = reason.payload & _ON_RESULT != 0
        subject = result if on_result else items[number]
        bound, is_lower = asked_bound(reason, subject), asks_lower(reason, subject)
        if on_result and is_lower:
            at_least(reason, items[number], bound)
        elif on_result:
            for item in items:
                at_most(reason, item, bound)
        elif not is_lower:
            at_most(reason, result, bound)
        else:
            for i in range(len(items)):
                if i != number:
                    bound = max(bound, hi_then(reason, items[i]) + 1)
            for i in range(len(items)):
                if i != number:
                    at_most(reason, items[i], bound - 1)
            at_least(reason, result, bound)
