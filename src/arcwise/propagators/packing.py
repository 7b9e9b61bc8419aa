"""Bin packing: items of fixed sizes in bins with variable loads. Open variables are distinct."""

from __future__ import annotations

from typing import Final, final

from librt.vecs import vec
from mypy_extensions import i64

from arcwise.base.bits import zeros
from arcwise.engine.facts import AT_LEAST, AT_MOST, NOT_EQUAL
from arcwise.engine.propagator import BOUNDS, DOMAIN, QUADRATIC_TIME, Propagator
from arcwise.engine.reason import Reason
from arcwise.engine.store import Store
from arcwise.engine.variable import Var

#: The payload of a change that keeps an item among the bins, which needs no reason.
_IN_RANGE: Final = -1


@final
class BinLoads(Propagator):
    """The load and single-item rules of Shaw 2004; O(items + bins + open choices) a run.

    Items come by decreasing size, so that a reason names few. The first bin is number `first`.
    A payload is the bin whose load changed, or the item that did.
    """

    def __init__(self, bins: list[Var], sizes: list[int], loads: list[Var], first: i64) -> None:
        super().__init__(bins + loads, QUADRATIC_TIME, False)
        self._bins = vec[Var](bins)
        self._sizes = vec[i64]([i64(size) for size in sizes])
        self._loads = vec[Var](loads)
        self._first = first
        self._total: i64 = sum(sizes)
        #: For each bin, the size of the items that are in it, and of those that are or may be.
        self._packed = zeros(len(loads))
        self._possible = zeros(len(loads))

    def attach(self, store: Store) -> None:
        for x in self._bins:
            store.watch(x, DOMAIN, self)
        for load in self._loads:
            store.watch(load, BOUNDS, self)

    def propagate(self, store: Store) -> bool:
        if not self._add_up(store):
            return False
        # Items up to this size are neither too large for any open bin, nor needed by one.
        harmless = self._total
        for b in range(len(self._loads)):
            load, packed, possible = self._loads[b], self._packed[b], self._possible[b]
            if not (store.set_lo(load, packed, b) and store.set_hi(load, possible, b)):
                return False
            if packed < possible:
                harmless = min(harmless, min(load.hi - packed, possible - load.lo))
        for item in range(len(self._bins)):
            if self._sizes[item] <= harmless:
                break
            if self._bins[item].size > 1 and not self._filter(store, item):
                return False
        return True

    def _add_up(self, store: Store) -> bool:
        first, count = self._first, len(self._loads)
        for b in range(count):
            self._packed[b] = self._possible[b] = 0
        for item in range(len(self._bins)):
            x, size = self._bins[item], self._sizes[item]
            if not store.set_lo(x, first, _IN_RANGE):
                return False
            if not store.set_hi(x, first + count - 1, _IN_RANGE):
                return False
            if x.size == 1:
                self._packed[x.lo - first] += size
            index = x.first
            while index >= 0:
                self._possible[x.value_at(index) - first] += size
                index = x.next_index(index + 1)
            store.spend(x.size >> 2)
        return True

    def _filter(self, store: Store, item: i64) -> bool:
        x, size = self._bins[item], self._sizes[item]
        index = x.first
        while index >= 0:
            place = x.value_at(index)
            b = place - self._first
            if self._packed[b] + size > self._loads[b].hi:
                if not store.remove(x, place, item):
                    return False
            elif self._possible[b] - size < self._loads[b].lo:
                return store.assign(x, place, item)
            index = x.next_index(index + 1)
        return True

    def explain(self, reason: Reason) -> None:
        subject, value = reason.payload, reason.value
        if subject == _IN_RANGE:
            return
        if reason.kind == AT_LEAST:
            self._give_packed(reason, self._first + subject, value, -1)
        elif reason.kind == AT_MOST:
            self._give_excluded(reason, self._first + subject, self._total - value)
        elif reason.kind == NOT_EQUAL:
            load, size = self._loads[value - self._first], self._sizes[subject]
            packed = self._give_packed(reason, value, reason.hi(load) + 1 - size, subject)
            reason.at_most(load, packed + size - 1)
        else:
            load, rest = self._loads[value - self._first], self._total - self._sizes[subject]
            excluded = self._give_excluded(reason, value, rest + 1 - reason.lo(load))
            reason.at_least(load, rest + 1 - excluded)

    def _give_packed(self, reason: Reason, place: i64, need: i64, skipped: i64) -> i64:
        """Give items that were in a bin until their sizes, whose sum is returned, reach `need`."""
        total: i64 = 0
        for item in range(len(self._bins)):
            x = self._bins[item]
            if total < need and item != skipped and x.lo == place and reason.was_fixed(x):
                reason.equal(x, place)
                total += self._sizes[item]
        return total

    def _give_excluded(self, reason: Reason, place: i64, need: i64) -> i64:
        """The same for items that were kept out of it."""
        total: i64 = 0
        for item in range(len(self._bins)):
            if total < need and not reason.had(self._bins[item], place):
                reason.not_equal(self._bins[item], place)
                total += self._sizes[item]
        return total
