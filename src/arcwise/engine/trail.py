"""The ordered record of every domain change and its cause."""

from __future__ import annotations

from typing import Final, final

from librt.vecs import append, vec
from mypy_extensions import i32, i64

from arcwise.base.bits import lowest_bit, without_lowest
from arcwise.engine.changes import Changes
from arcwise.engine.facts import AT_LEAST, EQUAL, NOT_EQUAL, holds_for
from arcwise.engine.variable import Var

#: The cause of a change that no propagator made.
DECISION: Final = -1
#: The payload of a change that switches off its own cause, whose constraint cannot hold.
GUARD_REFUTED: Final = -(1 << 62)
#: A walk back through more changes of one variable than this turns to binary search.
_LONG_WALK: Final = 24
#: In a search of a variable's changes: those at or after a trail position.
_FROM_POSITION: Final = -1
# Marks on the changes that are already in the index of holes, and in a history.
_INDEXED: Final = 4
_IN_HISTORY: Final = 8


@final
class _History:
    """The trail positions of one variable's changes, in order. The last ones may be stale."""

    def __init__(self) -> None:
        self.positions = vec[i64]()
        self.count: i64 = 0


@final
class Trail:
    """Changes in order, those at the root included. It can say what a domain was earlier."""

    def __init__(self) -> None:
        self.changes = Changes()
        self.length: i64 = 0
        #: Counts the longer walks back, so that whoever causes them can account for the work.
        self.steps: i64 = 0
        self.level: i64 = 0
        self._histories: dict[int, _History] = {}
        # For each listed variable that was asked about, where its values start in `_hole_made`.
        self._holes_start = vec[i64]()
        self._hole_made = vec[i32]()

    def record(self, x: Var, kind: i64, cause: i64, payload: i64, body: i64) -> None:
        """Note a change that is about to be made to `x`."""
        self.changes.write(self.length, x, kind, cause, payload, self.level, body)
        self.length += 1

    def undo_to(self, length: i64) -> None:
        self.changes.undo(length, self.length)
        self.length = length

    def lo_before(self, x: Var, position: i64) -> i64:
        """The least value of `x` just before the change at `position` was made."""
        at = self._earliest(x, _FROM_POSITION, position)
        return x.lo if at < 0 else self.changes.old_lo(at)

    def hi_before(self, x: Var, position: i64) -> i64:
        at = self._earliest(x, _FROM_POSITION, position)
        return x.hi if at < 0 else self.changes.old_hi(at)

    def _earliest(self, x: Var, kind: i64, value: i64) -> i64:
        """The first change of `x` from a position on, or after a bound held; -1 if there is none.

        O(log n) for n changes, so that explaining a bound that crept is not quadratic.
        """
        found: i64 = -1
        at = x.latest
        for _step in range(_LONG_WALK):
            if at < 0 or not self._is_late(at, kind, value):
                return found
            found, at = at, self.changes.previous(at)
        history = self._history(x)
        low: i64 = 0
        high = history.count - 1
        while low < high:
            middle = (low + high) >> 1
            if self._is_late(history.positions[middle], kind, value):
                high = middle
            else:
                low = middle + 1
        return history.positions[low]

    def _is_late(self, at: i64, kind: i64, value: i64) -> bool:
        if kind == _FROM_POSITION:
            return at >= value
        if kind == AT_LEAST:
            return self.changes.old_lo(at) >= value
        return self.changes.old_hi(at) <= value

    def _history(self, x: Var) -> _History:
        """The positions of a variable's changes, brought up to date only when they are wanted."""
        history = self._histories.get(x.index)
        if history is None:
            history = self._histories[x.index] = _History()
        fresh, at = vec[i64](), x.latest
        while at >= 0 and self.changes.mark(at, _IN_HISTORY):
            fresh, at = append(fresh, at), self.changes.previous(at)
        while history.count and history.positions[history.count - 1] > at:
            history.count -= 1
        for k in range(len(fresh) - 1, -1, -1):
            if history.count == len(history.positions):
                history.positions = append(history.positions, 0)
            history.positions[history.count] = fresh[k]
            history.count += 1
        return history

    def words_before(self, x: Var, position: i64, words: vec[i64]) -> None:
        """Fill `words` with the bits that a listed `x` had just before the change at `position`."""
        changes, first, last, at = self.changes, x.first, x.last, x.latest
        for w in range(len(x.words)):
            words[w] = x.words[w]
        while at >= position:
            if changes.word(at) < 0:  # from before it was listed
                break
            words[changes.word(at)] |= changes.removed(at)
            first, last, at = changes.old_first(at), changes.old_last(at), changes.previous(at)
        for w in range(len(x.words)):
            if w < first >> 6 or w > last >> 6:
                words[w] = 0

    def removal_of(self, x: Var, value: i64) -> i64:
        """The position of the change that removed a value, or -1 if none did."""
        index = x.initial_index(value)
        if index < 0:
            return -1
        if x.listed and x.capacity > 2:
            at = self._hole_made_at(x, index)
            if at >= 0:
                return at
        found: i64 = -1
        changes, at = self.changes, x.latest
        while at >= 0:
            self.steps += 1
            if changes.old_lo(at) <= value <= changes.old_hi(at):
                found = at if self._excludes(at, value) else found
                if changes.word(at) >= 0:  # no hole was made for it, so this bound was the first
                    break
            at = changes.previous(at)
        return found

    def _excludes(self, at: i64, value: i64) -> bool:
        kind = self.changes.kind(at)
        if kind == NOT_EQUAL:
            return self.changes[at].excludes(value)
        return not holds_for(kind, self.changes.value(at), value)  # without making a copy

    def _hole_made_at(self, x: Var, index: i64) -> i64:
        """Look a hole up in an index that is brought up to date only now, when it is wanted."""
        changes, start, at = self.changes, self._holes_of(x), x.latest
        while at >= 0 and changes.mark(at, _INDEXED):
            if changes.kind(at) == NOT_EQUAL and changes.word(at) >= 0:
                bits, base = changes.removed(at), start + (changes.word(at) << 6)
                while bits:
                    self._hole_made[base + lowest_bit(bits)] = i32(at)
                    bits = without_lowest(bits)
            at = changes.previous(at)
        at = i64(self._hole_made[start + index])
        if at >= self.length or changes.vars[at] is not x or changes.kind(at) != NOT_EQUAL:
            return -1
        is_named = changes.word(at) == index >> 6 and (changes.removed(at) >> (index & 63)) & 1 != 0
        return at if is_named else i64(-1)

    def _holes_of(self, x: Var) -> i64:
        while len(self._holes_start) <= x.index:
            self._holes_start = append(self._holes_start, -1)
        if self._holes_start[x.index] < 0:
            self._holes_start[x.index] = len(self._hole_made)
            for _index in range(x.capacity):
                self._hole_made = append(self._hole_made, 0)
        return self._holes_start[x.index]

    def position_of(self, x: Var, kind: i64, value: i64) -> i64:
        """The position of the change that made a true fact true, or -1 if it always was."""
        if kind == NOT_EQUAL:
            return self.removal_of(x, value)
        after = i64(-1) if kind == EQUAL else self._earliest(x, kind, value)
        return x.latest if after < 0 else self.changes.previous(after)

    def contained_before(self, x: Var, value: i64, position: i64) -> bool:
        """Whether `x` still had a value just before the change at `position`."""
        return x.contains(value) or self.removal_of(x, value) >= position
