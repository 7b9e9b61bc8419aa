"""The engine's variable: a current domain of 64-bit integers, which only the store changes."""

from __future__ import annotations

from typing import Final, final

from librt.vecs import append, vec
from mypy_extensions import i32, i64, mypyc_attr, u8

from arcwise.base.bits import (
    all_set,
    count_bits,
    filled,
    first_at_least,
    from_bit,
    highest_bit,
    join_words,
    lowest_bit,
    through_bit,
    without_lowest,
)
from arcwise.engine.gaps import Gaps

#: A range with more values than this gets a bitset only if a propagator asks for one.
WIDE: Final = 4096
#: Marks the place of a value that is no longer in the domain.
ABSENT: Final = -(1 << 62) - 1

# The three bitsets that all Booleans share.
_ONLY_FALSE: Final = vec[i64]([1])
_ONLY_TRUE: Final = vec[i64]([2])
_BOTH: Final = vec[i64]([3])


@final
@mypyc_attr(acyclic=True)
class Var:
    """A domain, as a bitset or as bounds and holes. Its initial values are numbered in increasing
    order, and those from `first` to `last` may be present.

    A listed variable says which by the bits of `words`. Only the words from that of `first` to
    that of `last` are kept exact, so any change of domain rewrites one word. A wide variable has
    no words, and keeps its holes in `gaps`. A Boolean's `words` are replaced, not rewritten, so
    read them afresh after a change.

    The garbage collector does not track it, so it must not refer to a propagator or a store.
    """

    def __init__(self, index: i64, base: i64, step: i64, capacity: i64) -> None:
        self.index = index
        self.lo = base
        self.hi = base + step * (capacity - 1)
        self.size = capacity
        self.first: i64 = 0
        self.last = capacity - 1
        self.words = vec[i64]()
        self.gaps: Gaps | None = None

        # Value number i is table[i], or base + step * i if there is no table.
        self.base = base
        self.step = step
        self.capacity = capacity
        self.table = vec[i64]()

        #: The trail position of the latest change, or -1.
        self.latest: i64 = -1

        # The small fields come last, where they pack.
        #: The place of its `Watchers` in the store, if it is `watched`.
        self.watched_at: i32 = -1
        #: The one cause, or -1, of the events that the queue has not yet passed on; and those.
        self.changed_by: i32 = -1
        self.events: u8 = 0
        self.watched = False
        self.moves_slacks = False
        self.listed = False
        #: Whether the values that it was numbered with are 0 and 1.
        self.is_boolean = False
        #: Whether it stands for no variable of the user's, so that counting passes over it.
        self.is_helper = False

    def list_values(self) -> None:
        """Number the current values anew and give them a bitset. For the root level only."""
        if self.listed:
            return
        if self.size != self.hi - self.lo + 1 and len(self.table) == 0:
            self.table = self.values()
        self.base, self.step, self.capacity = self.lo, 1, self.size
        self.first, self.last = 0, self.size - 1
        self.listed, self.gaps, self.is_boolean = True, None, self.lo == 0 and self.hi == 1
        self.words = _BOTH if self.is_boolean else all_set(self.size)

    def fix_boolean(self, value: i64) -> None:
        self.lo = self.hi = self.first = self.last = value
        self.size, self.words = 1, _ONLY_TRUE if value else _ONLY_FALSE

    def reopen_boolean(self) -> None:
        self.lo, self.hi, self.first, self.last, self.size, self.words = 0, 1, 0, 1, 2, _BOTH

    def value_at(self, index: i64) -> i64:
        return self.table[index] if len(self.table) else self.base + self.step * index

    def index_from(self, value: i64) -> i64:
        """The number of the least initial value that is `value` or more. There has to be one."""
        if len(self.table) == 0:
            offset = value - self.base
            return offset if self.step == 1 else (offset + self.step - 1) // self.step
        return min(first_at_least(self.table, value), len(self.table) - 1)

    def index_of(self, value: i64) -> i64:
        """The number of a present value, or -1."""
        if value < self.lo or value > self.hi:
            return -1
        index = self.index_from(value)
        return index if self.has_index(index) and self.value_at(index) == value else i64(-1)

    def contains(self, value: i64) -> bool:
        return self.index_of(value) >= 0

    def initial_index(self, value: i64) -> i64:
        """The number of a value, present or not, or -1 if it has none."""
        if value < self.value_at(0) or value > self.value_at(self.capacity - 1):
            return -1
        index = self.index_from(value)
        return index if self.value_at(index) == value else i64(-1)

    def has_index(self, index: i64) -> bool:
        if index < self.first or index > self.last:
            return False
        if self.listed:
            return (self.words[index >> 6] >> (index & 63)) & 1 != 0
        gaps = self.gaps
        return gaps is None or gaps.skip_up(index) == index

    def word(self, w: i64) -> i64:
        return self.words[w] if self.first >> 6 <= w <= self.last >> 6 else i64(0)

    def is_dense(self) -> bool:
        """Whether it is listed, with a bit for each integer between its first bounds."""
        return self.listed and len(self.table) == 0

    def window(self, start: i64) -> i64:
        """For a dense variable, whether each of the 64 values from `start` is present."""
        if start > self.hi or start + 63 < self.lo:
            return 0
        w, shift = (start - self.base) >> 6, (start - self.base) & 63
        return self.word(w) if shift == 0 else join_words(self.word(w), self.word(w + 1), shift)

    def next_index(self, index: i64) -> i64:
        """The least present index that is `index` or more, or -1."""
        if index > self.last:
            return -1
        if index <= self.first:
            return self.first
        if not self.listed:
            gaps = self.gaps
            return index if gaps is None else gaps.skip_up(index)
        w = index >> 6
        word = self.words[w] & from_bit(index & 63)
        while word == 0:
            w += 1
            word = self.words[w]
        return (w << 6) + lowest_bit(word)

    def previous_index(self, index: i64) -> i64:
        """The greatest present index that is `index` or less, or -1."""
        if index < self.first:
            return -1
        if index >= self.last:
            return self.last
        if not self.listed:
            gaps = self.gaps
            return index if gaps is None else gaps.skip_down(index)
        w = index >> 6
        word = self.words[w] & through_bit(index & 63)
        while word == 0:
            w -= 1
            word = self.words[w]
        return (w << 6) + highest_bit(word)

    def end_of_run(self, index: i64) -> i64:
        """The last index of the unbroken run of present ones that holds `index`."""
        if not self.listed:
            gaps = self.gaps
            return self.last if gaps is None else gaps.end_of_run(index, self.last)
        while self.has_index(index + 1):
            index += 1
        return index

    def count_within(self, first: i64, last: i64) -> i64:
        """How many values are present from one present index to another.

        It counts those that lie outside instead, if that is far quicker.
        """
        if self.size == self.last - self.first + 1:
            return last - first + 1
        if 2 * (last - first) < self.last - self.first + 256:
            return self._count_directly(first, last)
        below = self._count_directly(self.first, first)
        above = self._count_directly(last, self.last)
        return self.size + 2 - below - above

    def _count_directly(self, first: i64, last: i64) -> i64:
        if self.size == self.last - self.first + 1:
            return last - first + 1
        gaps = self.gaps
        if gaps is not None:
            return last - first + 1 - gaps.missing(first, last)
        total: i64 = 0
        word = self.words[first >> 6] & from_bit(first & 63)
        for w in range((first >> 6) + 1, (last >> 6) + 1):
            total += count_bits(word)
            word = self.words[w]
        return total + count_bits(word & through_bit(last & 63))

    def values(self) -> vec[i64]:
        found = vec[i64](capacity=self.size)
        if self.listed:
            for w in range(self.first >> 6, (self.last >> 6) + 1):
                word = self.words[w]
                while word:
                    found = append(found, self.value_at((w << 6) + lowest_bit(word)))
                    word = without_lowest(word)
            return found
        index = self.first
        while index >= 0:
            found = append(found, self.value_at(index))
            index = self.next_index(index + 1)
        return found

    def slots(self) -> vec[i64]:
        """The value of each index, or `ABSENT`."""
        found = filled(self.capacity, ABSENT)
        index = self.first
        while index >= 0:
            found[index] = self.value_at(index)
            index = self.next_index(index + 1)
        return found

    def runs(self) -> list[tuple[int, int]]:
        """The least and greatest value of each unbroken run of indexes."""
        found: list[tuple[int, int]] = []
        index = self.first
        while index >= 0:
            end = self.end_of_run(index)
            found.append((self.value_at(index), self.value_at(end)))
            index = self.next_index(end + 1)
        return found
