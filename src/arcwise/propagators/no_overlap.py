"""Tasks or boxes that may not overlap. Open variables are distinct, and no length is negative."""

from __future__ import annotations

from typing import Final, final

from librt.vecs import vec
from mypy_extensions import i64

from arcwise.engine.facts import AT_LEAST
from arcwise.engine.propagator import BOUNDS, QUADRATIC_TIME, Propagator
from arcwise.engine.reason import Reason
from arcwise.engine.store import Store
from arcwise.engine.variable import Var
from arcwise.propagators.energy_tree import EnergyTree
from arcwise.propagators.optional import if_present, watch_amount
from arcwise.propagators.reason_stack import ReasonStack

_NO_WAY: Final = -1
_SEVERAL_WAYS: Final = -2


class _Shapes(Propagator):
    def __init__(self, starts: list[Var], lengths: list[Var]) -> None:
        super().__init__([x for x in starts + lengths if x.capacity > 1], QUADRATIC_TIME, False)
        self._starts = vec[Var](starts)
        self._lengths = vec[Var](lengths)
        self._reasons = ReasonStack()

    def attach(self, store: Store) -> None:
        self._reasons.attach(store)
        for i in range(len(self._starts)):
            store.watch(self._starts[i], BOUNDS, self)
            watch_amount(store, self._lengths[i], self)


@final
class EdgeFinder(_Shapes):
    """Edge-finding and overload checking (Vilím 2004), on least lengths; O(n log n) a run.

    It raises earliest starts. If `mirrored`, time runs backwards and it lowers the latest ones.
    An optional task that would overload a window becomes absent (Vilím, Barták and Čepek 2005).
    A reason names a window and the tasks in it, and widens the window as far as it can.
    """

    def __init__(self, starts: list[Var], lengths: list[Var], mirrored: bool) -> None:
        super().__init__(starts, lengths)
        self._mirrored = mirrored
        self._tree = EnergyTree(len(starts))
        #: The window that was last found overloaded.
        self._begin: i64 = 0
        self._end: i64 = 0

    def propagate(self, store: Store) -> bool:
        self._fill_tree(store)
        begins, ends, tree = self._tree.begins, self._tree.ends, self._tree
        for k in range(len(self._starts) - 1, -1, -1):
            end = ends.keys[ends.order[k]]
            if tree.envelope[1] > end:
                self._begin, self._end = tree.start_of(tree.first_white()), end
                return False
            while tree.grey_envelope[1] > end:
                first, leaf = tree.grey_culprit()
                task = begins.order[leaf]
                if self._lengths[task].lo == 0:
                    length = if_present(self._lengths[task])
                    note = self._reasons.push(store, task, tree.start_of(first), end, length)
                    store.set_hi(self._lengths[task], length - 1, note)
                elif tree.envelope[1] > begins.keys[task]:
                    begin, ahead = tree.start_of(first), tree.first_white()
                    note = self._reasons.push(store, task, begin, end, tree.start_of(ahead))
                    if not self._delay(store, task, tree.envelope[1], note):
                        return False
                tree.remove(leaf)
            task = ends.order[k]
            if self._lengths[task].lo > 0:
                tree.make_grey(tree.leaf_of[task])
            elif self._lengths[task].hi > 0:
                tree.remove(tree.leaf_of[task])
        return True

    def _fill_tree(self, store: Store) -> None:
        for task in range(len(self._starts)):
            start, length = self._starts[task], if_present(self._lengths[task])
            is_sure = self._lengths[task].lo > 0
            if self._mirrored:
                self._tree.set_task(task, -start.hi - length, -start.lo, length, is_sure)
            else:
                self._tree.set_task(task, start.lo, start.hi + length, length, is_sure)
        self._tree.build(1)
        store.spend(3 * len(self._starts))

    def _delay(self, store: Store, task: i64, time: i64, note: i64) -> bool:
        if self._mirrored:
            return store.set_hi(self._starts[task], -time - self._lengths[task].lo, note)
        return store.set_lo(self._starts[task], time, note)

    def explain(self, reason: Reason) -> None:
        """The task cannot join those from `begin` to `end`, so it follows those from `ahead` on."""
        notes, at = self._reasons.values, reason.payload
        task, begin, end, ahead = notes[at], notes[at + 1], notes[at + 2], notes[at + 3]
        if reason.var == self._lengths[task].index:
            self._give_overload(reason, task, notes[at + 3], begin, end)  # its length if present
            return
        length = reason.lo(self._lengths[task])
        widest_end = begin + length + self._work(reason, task, begin, end) - 1
        delayed_to = -reason.value - length if self._mirrored else reason.value
        least_ahead = delayed_to - self._work(reason, task, ahead, end)
        self._give_begin(reason, task, begin)
        for other in range(len(self._starts)):
            if other == task:
                continue
            in_window = self._length_inside(reason, other, begin, end) > 0
            if self._length_inside(reason, other, ahead, end) > 0:
                bound = max(begin, least_ahead) if in_window else least_ahead
                self._give_begin(reason, other, bound)
                self._give_end(reason, other, widest_end)
            elif in_window:
                self._give_begin(reason, other, begin)
                self._give_end(reason, other, widest_end)

    def explain_failure(self, reason: Reason) -> None:
        self._give_overload(reason, -1, 0, self._begin, self._end)

    def _give_overload(self, reason: Reason, extra: i64, length: i64, begin: i64, end: i64) -> None:
        """The tasks in a window, with an `extra` one if that had some length, do not fit it."""
        widest_end = begin + length + self._work(reason, extra, begin, end) - 1
        for task in range(len(self._starts)):
            if task == extra:
                start = self._starts[task]
                reason.at_least(start, -widest_end if self._mirrored else begin)
                reason.at_most(start, (-begin if self._mirrored else widest_end) - length)
            elif self._length_inside(reason, task, begin, end) > 0:
                self._give_begin(reason, task, begin)
                self._give_end(reason, task, widest_end)

    def _work(self, reason: Reason, skipped: i64, begin: i64, end: i64) -> i64:
        total: i64 = 0
        for task in range(len(self._starts)):
            if task != skipped:
                total += self._length_inside(reason, task, begin, end)
        return total

    def _length_inside(self, reason: Reason, task: i64, begin: i64, end: i64) -> i64:
        if self._mirrored:
            begin, end = -end, -begin
        start, length = self._starts[task], reason.lo(self._lengths[task])
        if start.lo < begin or start.hi + length > end:  # not even now
            return 0
        return length if reason.lo(start) >= begin and reason.hi(start) + length <= end else i64(0)

    def _give_begin(self, reason: Reason, task: i64, time: i64) -> None:
        length = reason.lo(self._lengths[task])
        reason.at_least(self._lengths[task], length)
        if self._mirrored:
            reason.at_most(self._starts[task], -time - length)
        else:
            reason.at_least(self._starts[task], time)

    def _give_end(self, reason: Reason, task: i64, time: i64) -> None:
        if self._mirrored:
            reason.at_least(self._starts[task], -time)
        else:
            reason.at_most(self._starts[task], time - reason.lo(self._lengths[task]))


@final
class Diffn(_Shapes):
    """For boxes too many to have Booleans for each pair; O(nk) for each box that has changed.

    Where two boxes that cannot pass each other have one way left to lie apart, it is enforced.
    `starts` and `lengths` go box by box, and a position in them is called a side.
    """

    def __init__(
        self, starts: list[Var], lengths: list[Var], dimensions: i64, zero_ignored: bool
    ) -> None:
        super().__init__(starts, lengths)
        self._dimensions = dimensions
        self._zero_ignored = zero_ignored
        #: The address of a cell for each box: the trail's length when it was last compared.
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
