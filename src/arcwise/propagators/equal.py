"""Equalities of two variables, at domain consistency."""

from __future__ import annotations

from typing import final

from mypy_extensions import i64

from arcwise.engine.facts import NOT_EQUAL
from arcwise.engine.propagator import CONSTANT_TIME, LINEAR_TIME, Propagator
from arcwise.engine.reason import Reason
from arcwise.engine.store import Store
from arcwise.engine.variable import Var
from arcwise.engine.view import View
from arcwise.propagators.view_facts import not_equal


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

    def is_refuted(self, store: Store) -> bool:
        """Only a pair of listed variables has a guard."""
        few, other = self._left, self._right
        if few.var.size > other.var.size:
            few, other = other, few
        index = few.var.first
        while index >= 0:
            if other.contains(few.value_at(index)):
                return False
            index = few.var.next_index(index + 1)
        return True

    def explain(self, reason: Reason) -> None:
        mine, other = self._left, self._right
        if reason.var != mine.var.index:
            mine, other = other, mine
        if reason.kind != NOT_EQUAL:
            self.explain_by_domains(reason)
            return
        not_equal(reason, other, mine.scale * reason.value + mine.offset)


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


@final
class SameValues(Propagator):
    """`x == y + offset` on dense variables, a word at a time. Domain consistent; O(d / 64)."""

    def __init__(self, x: Var, y: Var, offset: i64) -> None:
        super().__init__([x, y], CONSTANT_TIME, True)
        self._x = x
        self._y = y
        self._offset = offset

    def propagate(self, store: Store) -> bool:
        x, y = self._x, self._y
        return _follow(store, x, y, self._offset) and _follow(store, y, x, -self._offset)

    def is_refuted(self, store: Store) -> bool:
        x = self._x
        for w in range(x.first >> 6, (x.last >> 6) + 1):
            if x.words[w] & self._y.window(x.base + (w << 6) - self._offset):
                return False
        return True

    def explain(self, reason: Reason) -> None:
        if reason.var == self._x.index:
            reason.facts.add(self._y.index, reason.kind, reason.value - self._offset)
        else:
            reason.facts.add(self._x.index, reason.kind, reason.value + self._offset)

    def explain_refutation(self, reason: Reason) -> None:
        x, y, offset = self._x, self._y, self._offset
        if reason.was_fixed(y) or reason.lo(x) > reason.hi(y) + offset:
            x, y, offset = y, x, -offset
        if reason.was_fixed(x):
            reason.equal(x, x.lo)
            reason.not_equal(y, x.lo - offset)
            return
        lo, hi = reason.lo(x), reason.hi(x)
        start, end = max(lo, reason.lo(y) + offset), min(hi, reason.hi(y) + offset)
        reason.at_least(x if start == lo else y, start if start == lo else start - offset)
        reason.at_most(x if end == hi else y, end if end == hi else end - offset)
        reason.spend(max(0, end - start))
        for value in range(start, end + 1):
            if reason.had(x, value):
                reason.not_equal(y, value - offset)
            else:
                reason.not_equal(x, value)


def _follow(store: Store, x: Var, y: Var, offset: i64) -> bool:
    """Keep in `x` the values of `y + offset`."""
    if y.size == 1:
        return store.assign(x, y.lo + offset)
    if not (store.set_lo(x, y.lo + offset) and store.set_hi(x, y.hi + offset)):
        return False
    for w in range(x.first >> 6, (x.last >> 6) + 1):
        lost = x.word(w) & ~y.window(x.base + (w << 6) - offset)
        if lost and not store.remove_bits(x, w, lost):
            return False
    return True
