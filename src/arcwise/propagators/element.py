"""The element constraint: the item of a list of views that an index picks."""

from __future__ import annotations

from typing import Final, final

from librt.vecs import vec
from mypy_extensions import i64

from arcwise.base.bits import bit, lowest_bit, without_lowest, zeros
from arcwise.engine.facts import AT_MOST, EQUAL, NOT_EQUAL
from arcwise.engine.propagator import CONSTANT_TIME, LINEAR_TIME, Propagator
from arcwise.engine.reason import Reason
from arcwise.engine.store import Store
from arcwise.engine.variable import Var
from arcwise.engine.view import View
from arcwise.propagators.view_facts import (
    asked_bound,
    asks_lower,
    at_least,
    at_most,
    had,
    hi_then,
    lo_then,
    not_equal,
)

#: A domain of at most this many values is filtered value by value. It is a power of two.
FEW_VALUES: Final = 128

# A payload says what was narrowed: the item of that number, or one of these.
_RESULT: Final = -1
_INDEX_TO_RANGE: Final = -2
_INDEX: Final = -3


@final
class Element(Propagator):
    """`result = items[index]` (Van Hentenryck and Carillon 1988), with residual supports.

    `by_value`, it is domain consistent on distinct variables if the result has `FEW_VALUES` and the
    items are listed: O(n + d) a run while the residues hold, O(n d) at worst. Otherwise it filters
    bounds, in O(n).
    """

    def __init__(self, items: list[View], index: View, result: View, by_value: bool) -> None:
        scope = [*[item.var for item in items], index.var, result.var]
        super().__init__(scope, CONSTANT_TIME if len(items) <= 2 else LINEAR_TIME, False)
        self._items = vec[View](items)
        self._index = index
        self._result = result
        self._by_value = by_value
        #: For each item, the value that it last shared with the result; and, hashed, the reverse.
        self._shared = zeros(len(items))
        self._holders = zeros(min(FEW_VALUES, result.var.capacity))
        fits = _is_plain(index) and max(index.var.capacity, result.var.capacity) <= 64
        self._in_words = (
            by_value and fits and _is_plain(result) and all([_is_plain(item) for item in items])
        )

    def propagate(self, store: Store) -> bool:
        index, result, x = self._index, self._result, self._index.var
        last: i64 = len(self._items) - 1
        if index.lo() < 0 and not index.set_lo(store, 0, _INDEX_TO_RANGE):
            return False
        if index.hi() > last and not index.set_hi(store, last, _INDEX_TO_RANGE):
            return False
        if self._in_words:
            return self._filter_in_words(store) and (
                x.size > 1 or self._filter_item(store, index.lo())
            )
        lo, hi = result.hi(), result.lo()
        slot = x.first
        while slot >= 0:
            i = index.value_at(slot)
            if self._meets_result(i):
                lo, hi = min(lo, self._items[i].lo()), max(hi, self._items[i].hi())
            elif not index.remove(store, i, _INDEX):
                return False
            slot = x.next_index(slot + 1)
        if lo > result.lo() and not result.set_lo(store, lo, _RESULT):
            return False
        if hi < result.hi() and not result.set_hi(store, hi, _RESULT):
            return False
        if self._by_value and result.var.size <= FEW_VALUES and not self._filter_result(store):
            return False
        return x.size > 1 or self._filter_item(store, index.lo())

    def _filter_in_words(self, store: Store) -> bool:
        """The index and the result at once, where each is one word of consecutive values."""
        x, z = self._index.var, self._result.var
        first, start = x.base + self._index.offset, z.base + self._result.offset
        positions, wanted = x.words[0], z.words[0]
        offered: i64 = 0
        apart: i64 = 0
        while positions:
            slot = lowest_bit(positions)
            positions = without_lowest(positions)
            item = self._items[first + slot]
            values = item.var.window(start - item.offset)
            if values & wanted:
                offered |= values
            else:
                apart |= bit(slot)
        if apart and not store.remove_bits(x, 0, apart, _INDEX):
            return False
        lost = z.words[0] & ~offered
        return lost == 0 or store.remove_bits(z, 0, lost, _RESULT)

    def _meets_result(self, i: i64) -> bool:
        item, result = self._items[i], self._result
        if item.hi() < result.lo() or item.lo() > result.hi():
            return False
        if not self._by_value and item.var.size > 1 and result.var.size > 1:
            return True
        if _is_plain(item) and _is_plain(result):
            x, shift = result.var, result.offset - item.offset
            for w in range(x.first >> 6, (x.last >> 6) + 1):
                if x.words[w] & item.var.window(x.base + (w << 6) + shift):
                    return True
            return False
        few, other = (item, result) if item.var.size < result.var.size else (result, item)
        if few.var.size > FEW_VALUES:
            return True
        if few.contains(self._shared[i]) and other.contains(self._shared[i]):
            return True
        slot = few.var.first
        while slot >= 0:
            if other.contains(few.value_at(slot)):
                self._shared[i] = few.value_at(slot)
                return True
            slot = few.var.next_index(slot + 1)
        return False

    def _filter_result(self, store: Store) -> bool:
        result = self._result
        slot = result.var.first
        while slot >= 0:
            value = result.value_at(slot)
            if not self._is_held(value, slot & (FEW_VALUES - 1)) and not result.remove(
                store, value, _RESULT
            ):
                return False
            slot = result.var.next_index(slot + 1)
        return True

    def _is_held(self, value: i64, place: i64) -> bool:
        index, holder = self._index, self._holders[place]
        if self._items[holder].contains(value) and index.contains(holder):
            return True
        slot = index.var.first
        while slot >= 0:
            if self._items[index.value_at(slot)].contains(value):
                self._holders[place] = index.value_at(slot)
                return True
            slot = index.var.next_index(slot + 1)
        return False

    def _filter_item(self, store: Store, i: i64) -> bool:
        item, result = self._items[i], self._result
        if not (item.set_lo(store, result.lo(), i) and item.set_hi(store, result.hi(), i)):
            return False
        if not self._by_value:
            return True
        if item.var.size > FEW_VALUES and not (item.var.listed and result.var.size <= FEW_VALUES):
            return True
        if item.var.size == 1 and result.var.size == 1:
            return True
        slot = item.var.first
        while slot >= 0:
            value = item.value_at(slot)
            if not result.contains(value) and not item.remove(store, value, i):
                return False
            slot = item.var.next_index(slot + 1)
        return True

    def inequality(self, payload: i64, kind: i64) -> tuple[list[tuple[Var, int]], int] | None:
        """Once the index is fixed, the result and one item bound each other."""
        if self._index.var.size > 1 or payload < _RESULT or kind > AT_MOST:
            return None
        item = self._items[self._index.lo()]
        own, other = (self._result, item) if payload == _RESULT else (item, self._result)
        sign = 1 if (kind == AT_MOST) == (own.scale > 0) else -1
        terms = [(own.var, sign * int(own.scale)), (other.var, -sign * int(other.scale))]
        return terms, sign * (int(other.offset) - int(own.offset))

    def premises(self) -> list[tuple[Var, int, int]]:
        return [(self._index.var, EQUAL, self._index.var.lo)]

    def explain(self, reason: Reason) -> None:
        index, result = self._index, self._result
        if reason.payload == _INDEX:
            self._explain_apart(reason, self._items[index.scale * reason.value + index.offset])
        elif reason.payload == _RESULT:
            self._explain_result(reason)
        elif reason.payload >= 0:
            reason.equal(index.var, index.preimage(reason.payload))
            _pass_on(reason, self._items[reason.payload], result)

    def is_refuted(self, store: Store) -> bool:
        index, slot = self._index, self._index.var.first
        while slot >= 0:
            i = index.value_at(slot)
            if 0 <= i < len(self._items) and self._meets_result(i):
                return False
            slot = index.var.next_index(slot + 1)
        return True

    def explain_refutation(self, reason: Reason) -> None:
        index = self._index
        for i in range(len(self._items)):
            if had(reason, index, i):
                self._explain_apart(reason, self._items[i])
            else:
                not_equal(reason, index, i)

    def _explain_result(self, reason: Reason) -> None:
        """Each item was out of the index's reach, or had the fact itself."""
        index, result = self._index, self._result
        first, last = lo_then(reason, index), hi_then(reason, index)
        if first == last:
            reason.equal(index.var, index.preimage(first))
            _pass_on(reason, result, self._items[first])
            return
        for i in range(len(self._items)):
            if not index.is_image(i) or index.var.initial_index(index.preimage(i)) < 0:
                continue
            if first <= i <= last and had(reason, index, i):
                _pass_on(reason, result, self._items[i])
            else:
                not_equal(reason, index, i)

    def _explain_apart(self, reason: Reason, item: View) -> None:
        """Say why an item and the result had no value in common."""
        below, above = item, self._result
        if lo_then(reason, below) > lo_then(reason, above):
            below, above = above, below
        lo = lo_then(reason, above)
        if hi_then(reason, below) < lo:
            at_most(reason, below, lo - 1)
            at_least(reason, above, lo)
            return
        few, other = (item, self._result)
        if few.var.capacity > other.var.capacity:
            few, other = other, few
        if reason.was_fixed(other.var):
            few, other = other, few
        if reason.was_fixed(few.var):
            reason.equal(few.var, few.var.lo)
            not_equal(reason, other, few.lo())
            return
        if few.var.capacity > FEW_VALUES or few.var is other.var:
            reason.domain(few.var)
            reason.domain(other.var)
            return
        for slot in range(few.var.capacity):
            value = few.value_at(slot)
            not_equal(reason, other if had(reason, few, value) else few, value)


def _is_plain(view: View) -> bool:
    return view.scale == 1 and view.var.capacity <= FEW_VALUES and view.var.is_dense()


def _pass_on(reason: Reason, subject: View, source: View) -> None:
    """Answer that `source` had the fact which is asked of `subject`."""
    if reason.kind == NOT_EQUAL:
        not_equal(reason, source, subject.scale * reason.value + subject.offset)
    elif asks_lower(reason, subject):
        at_least(reason, source, asked_bound(reason, subject))
    else:
        at_most(reason, source, asked_bound(reason, subject))
