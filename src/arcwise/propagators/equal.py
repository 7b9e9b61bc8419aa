"""The part of an equality between two views that bounds filtering leaves."""

from __future__ import annotations

from typing import final

from arcwise.engine.propagator import LINEAR_TIME, Propagator
from arcwise.engine.reason import Reason
from arcwise.engine.store import Store
from arcwise.engine.trail import NOT_EQUAL
from arcwise.engine.view import View


@final
class SameHoles(Propagator):
    """Gives each of two views the holes of the other. O(values) if listed, else O(holes).

    A variable that is not listed has to have a step and a scale of 1 or -1.
    """

    def __init__(self, left: View, right: View) -> None:
        super().__init__([left.var, right.var], LINEAR_TIME, False)
        self._left = left
        self._right = right

    def propagate(self, store: Store) -> bool:
        left, right = self._left, self._right
        return _copy_holes(store, left, right) and _copy_holes(store, right, left)

    def explain(self, reason: Reason) -> None:
        mine, other = self._left, self._right
        if reason.var != mine.var.index:
            mine, other = other, mine
        if reason.kind != NOT_EQUAL:
            self.explain_by_domains(reason)
            return
        value = mine.scale * reason.value + mine.offset
        if other.is_image(value):
            reason.not_equal(other.var, other.preimage(value))


def _copy_holes(store: Store, source: View, target: View) -> bool:
    x, y = source.var, target.var
    if x.size == x.hi - x.lo + 1 and source.scale * source.scale == 1:
        return True
    if y.listed:
        store.spend(y.size >> 2)
        index = y.first
        while index >= 0:
            if not source.contains(target.value_at(index)) and not store.remove(
                y, y.value_at(index)
            ):
                return False
            index = y.next_index(index + 1)
        return True
    runs = [(value, value) for value in x.values()] if x.listed else x.runs()
    store.spend(len(runs))
    for i in range(1, len(runs)):
        start = target.preimage(source.scale * (runs[i - 1][1] + 1) + source.offset)
        end = target.preimage(source.scale * (runs[i][0] - 1) + source.offset)
        if runs[i][0] - runs[i - 1][1] > 1 and not store.remove_between(
            y, min(start, end), max(start, end)
        ):
            return False
    return True
