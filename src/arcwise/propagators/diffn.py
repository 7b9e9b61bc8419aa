"""Diffn: boxes that may not overlap."""

from __future__ import annotations

from typing import Final, final

from mypy_extensions import i64

from arcwise.engine.facts import AT_LEAST
from arcwise.engine.reason import Reason
from arcwise.engine.store import Store
from arcwise.engine.variable import Var
from arcwise.propagators.no_overlap import NoOverlap

_NO_WAY: Final = -1
_SEVERAL_WAYS: Final = -2


@final
class Diffn(NoOverlap):
    """Keeps boxes apart in pairs, where they are too many to have Booleans for each pair.

    Where two boxes that cannot pass each other have one way left to lie apart, it is enforced:
    O(nk) for each box that has changed. `starts` and `lengths` go box by box, and a position in
    them is called a side.
    """

    def __init__(
        self, starts: list[Var], lengths: list[Var], dimensions: i64, zero_ignored: bool
    ) -> None:
        super().__init__(starts, lengths)
        self._dimensions = dimensions
        self._zero_ignored = zero_ignored
        #: A trailed integer for each box: the trail's length when it was last compared.
        self._compared_at: i64 = 0
        self._clash = (i64(0), i64(0))

    def attach(self, store: Store) -> None:
        super().attach(store)
        self._compared_at = store.trailed_ints.allocate(len(self._starts) // self._dimensions, -1)

    def propagate(self, store: Store) -> bool:
        k = self._dimensions
        count = len(self._starts) // k
        for box in range(count):
            if not self._changed_since(box * k, store.trailed_ints.values[self._compared_at + box]):
                continue
            store.trailed_ints.set(self._compared_at + box, store.trail.length)
            if self._may_be_exempt(box * k):
                continue
            store.spend(count)
            for other in range(count):
                if other != box and not self._separate(store, box * k, other * k):
                    return False
        return True

    def _changed_since(self, box: i64, position: i64) -> bool:
        for side in range(box, box + self._dimensions):
            if self._starts[side].latest >= position or self._lengths[side].latest >= position:
                return True
        return False

    def _may_be_exempt(self, box: i64) -> bool:
        for side in range(box, box + self._dimensions):
            if self._zero_ignored and self._lengths[side].lo == 0:
                return True
        return False

    def _separate(self, store: Store, box: i64, other: i64) -> bool:
        before: i64 = _NO_WAY
        after: i64 = _NO_WAY
        for axis in range(self._dimensions):
            if self._may_precede(box + axis, other + axis):
                before, after = (
                    box + axis if before == _NO_WAY else i64(_SEVERAL_WAYS),
                    other + axis,
                )
            if self._may_precede(other + axis, box + axis):
                before, after = (
                    other + axis if before == _NO_WAY else i64(_SEVERAL_WAYS),
                    box + axis,
                )
            if before == _SEVERAL_WAYS:
                return True
        if self._may_be_exempt(other):
            return True
        if before == _NO_WAY:
            self._clash = box, other
            return False
        first, second, length = self._starts[before], self._starts[after], self._lengths[before].lo
        if first.lo + length <= second.lo and first.hi + length <= second.hi:
            return True
        note = self._reasons.push(store, box, other, before, after)
        pushed = store.set_lo(second, first.lo + length, note)
        return pushed and store.set_hi(first, second.hi - length, note)

    def _may_precede(self, side: i64, other: i64) -> bool:
        return self._starts[side].lo + self._lengths[side].lo <= self._starts[other].hi

    def explain(self, reason: Reason) -> None:
        notes, at = self._reasons.values, reason.payload
        before, after = notes[at + 2], notes[at + 3]
        self._give_closed_ways(reason, notes[at], notes[at + 1], before)
        length = reason.lo(self._lengths[before])
        if reason.kind == AT_LEAST:
            reason.at_least(self._starts[before], reason.value - length)
        else:
            reason.at_most(self._starts[after], reason.value + length)

    def explain_failure(self, reason: Reason) -> None:
        self._give_closed_ways(reason, self._clash[0], self._clash[1], _NO_WAY)

    def _give_closed_ways(self, reason: Reason, box: i64, other: i64, open_side: i64) -> None:
        for axis in range(self._dimensions):
            self._give_side(reason, box + axis, other + axis, open_side)
            self._give_side(reason, other + axis, box + axis, open_side)

    def _give_side(self, reason: Reason, side: i64, other: i64, open_side: i64) -> None:
        length, latest = reason.lo(self._lengths[side]), reason.hi(self._starts[other])
        reason.at_least(self._lengths[side], length)
        if side != open_side:
            reason.at_most(self._starts[other], latest)
            reason.at_least(self._starts[side], latest + 1 - length)
