"""Edge-finding, for tasks that may not overlap: the disjunctive constraint."""

from __future__ import annotations

from typing import final

from mypy_extensions import i64

from arcwise.engine.reason import Reason
from arcwise.engine.store import Store
from arcwise.engine.variable import Var
from arcwise.propagators.energy_tree import EnergyTree
from arcwise.propagators.no_overlap import NoOverlap
from arcwise.propagators.optional import if_present


@final
class EdgeFinder(NoOverlap):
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
