"""The ordered record of every domain change and its cause."""

from __future__ import annotations

from typing import Final, final

from librt.vecs import append, vec
from mypy_extensions import i64

from arcwise.base.bits import lowest_bit, without_lowest
from arcwise.engine.variable import Var

# The kinds of fact about a variable.
AT_LEAST: Final = 0
AT_MOST: Final = 1
EQUAL: Final = 2
NOT_EQUAL: Final = 3

#: The cause of a change that no propagator made.
DECISION: Final = -1


@final
class Change:
    """One fact that `cause` asserted about `var`, and what is needed to take it back.

    A `NOT_EQUAL` change may stand for many facts: the values of the `removed` bits of word number
    `word`, or, if `word` is -1, those from `value` to `removed`.
    """

    def __init__(self, var: Var) -> None:
        self.var = var
        self.kind: i64 = EQUAL
        self.value: i64 = 0
        self.cause: i64 = DECISION
        #: A note from the cause to itself, for when it is asked why.
        self.payload: i64 = 0
        #: The position of the variable's change before this one, or -1.
        self.previous: i64 = -1
        self.word: i64 = -1
        self.removed: i64 = 0
        self.old_lo: i64 = 0
        self.old_hi: i64 = 0
        self.old_first: i64 = 0
        self.old_last: i64 = 0
        self.old_size: i64 = 0

    def excludes(self, value: i64) -> bool:
        """Whether the asserted fact rules out a value, one that the variable had at first."""
        if self.kind == AT_LEAST:
            return value < self.value
        if self.kind == AT_MOST:
            return value > self.value
        if self.kind == EQUAL:
            return value != self.value
        if self.word < 0:
            return self.value <= value <= self.removed
        if value < self.old_lo or value > self.old_hi:
            return False
        index = self.var.index_from(value)
        named = index >> 6 == self.word and (self.removed >> (index & 63)) & 1 != 0
        return named and self.var.value_at(index) == value

    def excluded_values(self) -> list[int]:
        """The values that a `NOT_EQUAL` change on a listed variable names."""
        values: list[int] = []
        bits = self.removed
        while bits:
            values.append(self.var.value_at((self.word << 6) + lowest_bit(bits)))
            bits = without_lowest(bits)
        return values

    def undo(self) -> None:
        x = self.var
        if self.word >= 0:
            x.words[self.word] |= self.removed
        elif self.kind == NOT_EQUAL and x.first == self.old_first and x.last == self.old_last:
            assert x.gaps is not None
            x.gaps.discard(x.index_from(self.value))
        x.lo, x.hi, x.size = self.old_lo, self.old_hi, self.old_size
        x.first, x.last, x.latest = self.old_first, self.old_last, self.previous


@final
class Trail:
    """Changes in order, those at the root included. The objects are reused after backtracking."""

    def __init__(self) -> None:
        self.changes = vec[Change]()
        self.length: i64 = 0

    def record(self, x: Var, kind: i64, value: i64, cause: i64, payload: i64) -> Change:
        """Note a change that is about to be made to `x`."""
        if self.length == len(self.changes):
            self.changes = append(self.changes, Change(x))
        change = self.changes[self.length]
        change.var = x
        change.kind, change.value, change.cause, change.payload = kind, value, cause, payload
        change.previous, change.word = x.latest, -1
        change.old_lo, change.old_hi, change.old_size = x.lo, x.hi, x.size
        change.old_first, change.old_last = x.first, x.last
        x.latest = self.length
        self.length += 1
        return change

    def undo_to(self, length: i64) -> None:
        while self.length > length:
            self.length -= 1
            self.changes[self.length].undo()

    def lo_before(self, x: Var, position: i64) -> i64:
        """The least value of `x` just before the change at `position` was made."""
        lo, at = x.lo, x.latest
        while at >= position:
            lo = self.changes[at].old_lo
            at = self.changes[at].previous
        return lo

    def hi_before(self, x: Var, position: i64) -> i64:
        hi, at = x.hi, x.latest
        while at >= position:
            hi = self.changes[at].old_hi
            at = self.changes[at].previous
        return hi

    def removal_of(self, x: Var, value: i64) -> i64:
        """The position of the change that removed an initial value, or -1 if none did."""
        found: i64 = -1
        at = x.latest
        while at >= 0:
            change = self.changes[at]
            if change.old_lo <= value <= change.old_hi and change.excludes(value):
                found = at
            at = change.previous
        return found

    def contained_before(self, x: Var, value: i64, position: i64) -> bool:
        """Whether `x` still had an initial value just before the change at `position`."""
        return x.contains(value) or self.removal_of(x, value) >= position
