"""The cumulative constraint. Open variables are distinct, and only a start may be negative.

A task is taken at its least duration and demand, and the resource at its greatest capacity.
"""

from __future__ import annotations

from typing import Final, final

from librt.vecs import vec
from mypy_extensions import i64

from arcwise.base.bits import zeros
from arcwise.engine.facts import AT_LEAST
from arcwise.engine.propagator import BOUNDS, LINEAR_TIME, QUADRATIC_TIME, UPPER, Propagator
from arcwise.engine.reason import Reason
from arcwise.engine.store import Store
from arcwise.engine.variable import Var
from arcwise.propagators.energy_tree import EnergyTree
from arcwise.propagators.optional import if_present, watch_amount
from arcwise.propagators.ranking import Ranking
from arcwise.propagators.reason_stack import ReasonStack

# What a note says was narrowed. It goes on with a task and the first and last crowded time.
_START: Final = 0
_DURATION: Final = 1
_DEMAND: Final = 2
_CAPACITY: Final = 3
_TOO_TALL: Final = 4
#: This one goes on with a task, its length and demand if present, a count, and such pairs of times.
_PRESENCE: Final = 5
#: A task that needs more steps than this to pass a peak passes it in one, with a weaker reason.
_MOST_STEPS: Final = 8


class _Resource(Propagator):
    """Tasks that share a resource: what time-tabling and overload checking have in common."""

    def __init__(
        self, starts: list[Var], durations: list[Var], demands: list[Var], capacity: Var
    ) -> None:
        scope = [x for x in [*starts, *durations, *demands, capacity] if x.capacity > 1]
        super().__init__(scope, LINEAR_TIME, False)
        self._starts = vec[Var](starts)
        self._durations = vec[Var](durations)
        self._demands = vec[Var](demands)
        self._capacity = capacity

    def attach(self, store: Store) -> None:
        for i in range(len(self._starts)):
            store.watch(self._starts[i], BOUNDS, self)
            watch_amount(store, self._durations[i], self)
            watch_amount(store, self._demands[i], self)
        store.watch(self._capacity, UPPER, self)

    def _give_task(self, reason: Reason, task: i64, earliest: i64, latest: i64) -> None:
        reason.at_least(self._starts[task], earliest)
        reason.at_most(self._starts[task], latest)
        _give_least(reason, self._durations[task])
        _give_least(reason, self._demands[task])


@final
class TimeTable(_Resource):
    """Time-tabling, with the pointwise reasons of Schutt et al. 2011.

    The tasks' compulsory parts, which run wherever they start, make a profile that all must fit.
    An optional task that fits nowhere becomes absent.
    A run costs O(n log n), and O(n) for each task that may not fit; never more for a long horizon.
    """

    def __init__(
        self, starts: list[Var], durations: list[Var], demands: list[Var], capacity: Var
    ) -> None:
        super().__init__(starts, durations, demands, capacity)
        n = len(starts)
        self._by_latest_start = Ranking(n)
        self._by_earliest_end = Ranking(n)
        #: Step k of the profile has `heights[k]` from `times[k]` until the next. The last is at 0.
        self._times = zeros(2 * n)
        self._heights = zeros(2 * n)
        self._steps: i64 = 0
        self._blocks_met = zeros(4 * n)
        self._reasons = ReasonStack()

    def attach(self, store: Store) -> None:
        super().attach(store)
        self._reasons.attach(store)

    def propagate(self, store: Store) -> bool:
        top = self._build_profile()
        peak = self._heights[top] if self._steps else i64(0)
        if peak > self._capacity.lo:
            time = (self._times[top] + self._times[top + 1] - 1) >> 1
            note = self._reasons.push(store, _CAPACITY, -1, time, time)
            if not store.set_lo(self._capacity, peak, note):
                return False
        for task in range(len(self._starts)):
            if self._demands[task].hi + peak > self._capacity.hi and not self._fit(store, task):
                return False
        return True

    def _build_profile(self) -> i64:
        """Return the number of the highest step."""
        n = len(self._starts)
        rises, falls = self._by_latest_start, self._by_earliest_end
        for task in range(n):
            rises.keys[task] = self._starts[task].hi
            falls.keys[task] = self._starts[task].lo + self._durations[task].lo
        rises.sort(len(rises.order))
        falls.sort(len(falls.order))
        risen: i64 = 0
        fallen: i64 = 0
        height: i64 = 0
        steps: i64 = 0
        while fallen < n:
            task = falls.order[fallen]
            time, change = falls.keys[task], -self._demands[task].lo
            if risen < n and rises.keys[rises.order[risen]] < time:
                task = rises.order[risen]
                time, change = rises.keys[task], self._demands[task].lo
                risen += 1
            else:
                fallen += 1
            if rises.keys[task] < falls.keys[task]:
                if steps == 0 or self._times[steps - 1] != time:
                    steps += 1
                height += change
                self._times[steps - 1], self._heights[steps - 1] = time, height
        self._steps = steps
        top: i64 = 0
        for k in range(steps):
            if self._heights[k] > self._heights[top]:
                top = k
        return top

    def _fit(self, store: Store, task: i64) -> bool:
        start, duration, demand = self._starts[task], self._durations[task], self._demands[task]
        most = self._capacity.hi
        if demand.lo > most:
            return store.set_hi(duration, 0, self._reasons.push(store, _TOO_TALL, task, 0, 0))
        if duration.lo > 0 and demand.hi > most:
            store.set_hi(demand, most, self._reasons.push(store, _TOO_TALL, task, 0, 0))
        if demand.size > 1:
            self._limit_demand(store, task)
        if (demand.lo == 0) != (duration.lo == 0) and demand.hi > 0 and duration.hi > 0:
            self._drop_if_blocked(store, task)
        if demand.lo == 0:
            return True
        movable = start.size > 1 and duration.lo > 0
        if movable and not (self._push_later(store, task) and self._push_earlier(store, task)):
            return False
        return duration.size == 1 or self._limit_duration(store, task)

    def _step_at(self, time: i64) -> i64:
        """The last step that begins no later than `time`, or -1."""
        low: i64 = 0
        high = self._steps
        while low < high:
            middle = (low + high) >> 1
            if self._times[middle] <= time:
                low = middle + 1
            else:
                high = middle
        return low - 1

    def _blocks(self, step: i64, task: i64) -> bool:
        if self._heights[step] + self._demands[task].lo <= self._capacity.hi:
            return False
        time = self._times[step]
        return time < self._by_latest_start.keys[task] or time >= self._by_earliest_end.keys[task]

    def _push_later(self, store: Store, task: i64) -> bool:
        start, length = self._starts[task], self._durations[task].lo
        step = max(i64(0), self._step_at(start.lo))
        while step < self._steps and self._times[step] < start.lo + length:
            while self._blocks(step, task) and start.lo < self._times[step + 1]:
                end = self._times[step + 1] - 1
                first = min(end, start.lo + length - 1)
                last = end if (end - first) // _MOST_STEPS > length else first
                note = self._reasons.push(store, _START, task, first, last)
                if not store.set_lo(start, last + 1, note):
                    return False
            step += 1
            store.spend(1)
        return True

    def _push_earlier(self, store: Store, task: i64) -> bool:
        start, length = self._starts[task], self._durations[task].lo
        step = min(self._steps - 2, self._step_at(start.hi + length - 1))
        while step >= 0 and self._times[step + 1] > start.hi:
            while self._blocks(step, task) and start.hi + length > self._times[step]:
                begin = self._times[step]
                last = max(begin, start.hi)
                first = begin if (last - begin) // _MOST_STEPS > length else last
                note = self._reasons.push(store, _START, task, first, last)
                if not store.set_hi(start, first - length, note):
                    return False
            step -= 1
            store.spend(1)
        return True

    def _drop_if_blocked(self, store: Store, task: i64) -> None:
        """Slide an optional task along the profile, in which it has no part, until it fits."""
        start, duration, demand = self._starts[task], self._durations[task], self._demands[task]
        length, need, blocks = if_present(duration), if_present(demand), self._blocks_met
        time, step = start.lo, max(i64(0), self._step_at(start.lo))
        count: i64 = 0
        while time <= start.hi:
            if step >= self._steps - 1 or self._times[step] >= time + length:
                return
            if self._heights[step] + need > self._capacity.hi:
                end = self._times[step + 1] - 1
                blocks[count] = first = min(end, time + length - 1)
                blocks[count + 1] = min(end, max(first, start.hi))
                time, count = end + 1, count + 2
            step += 1
            store.spend(1)
        note = self._reasons.push(store, _PRESENCE, task, length, need)
        at = self._reasons.reserve(store, count + 1)
        self._reasons.values[at] = count
        for k in range(count):
            self._reasons.values[at + 1 + k] = blocks[k]
        if demand.lo == 0:
            store.set_hi(demand, need - 1, note)
        else:
            store.set_hi(duration, length - 1, note)

    def _limit_duration(self, store: Store, task: i64) -> bool:
        """A task ends before the first time, from its latest start on, that has no room."""
        start, duration = self._starts[task], self._durations[task]
        step = max(i64(0), self._step_at(start.hi))
        while step < self._steps and self._times[step] < start.lo + duration.hi:
            if self._blocks(step, task):
                time = max(start.hi, self._times[step])
                if time - start.lo >= duration.hi:
                    return True
                note = self._reasons.push(store, _DURATION, task, time, time)
                return store.set_hi(duration, time - start.lo, note)
            step += 1
            store.spend(1)
        return True

    def _limit_demand(self, store: Store, task: i64) -> None:
        begin, end = self._by_latest_start.keys[task], self._by_earliest_end.keys[task]
        if begin >= end:
            return
        demand, step = self._demands[task], self._step_at(begin)
        while self._times[step] < end:
            room, time = self._capacity.hi - self._heights[step] + demand.lo, self._times[step]
            if room < demand.hi:
                store.set_hi(demand, room, self._reasons.push(store, _DEMAND, task, time, time))
            step += 1
            store.spend(1)

    def explain(self, reason: Reason) -> None:
        notes, at, value = self._reasons.values, reason.payload, reason.value
        narrowed, task, first, last = notes[at], notes[at + 1], notes[at + 2], notes[at + 3]
        if narrowed == _CAPACITY:
            self._give_crowd(reason, task, first, last, value)
            return
        start, duration, demand = self._starts[task], self._durations[task], self._demands[task]
        most, length = reason.hi(self._capacity), reason.lo(duration)
        reason.at_most(self._capacity, most)
        if narrowed == _PRESENCE:
            self._explain_absence(reason, task, first, last, at + 5)
            return
        if narrowed == _TOO_TALL:
            if reason.var == duration.index and reason.lo(demand) > most:
                reason.at_least(demand, most + 1)
            else:
                reason.at_least(duration, 1)
            return
        if narrowed == _DEMAND:
            reason.at_least(start, first + 1 - length)
            reason.at_most(start, first)
            _give_least(reason, duration)
            self._give_crowd(reason, task, first, last, most - value)
            return
        if narrowed == _DURATION:
            reason.at_least(start, first - value)
            reason.at_most(start, first)
        elif reason.kind == AT_LEAST:
            last = max(first, value - 1)
            reason.at_least(start, first + 1 - length)
            _give_least(reason, duration)
        else:
            first = min(last, value + length)
            reason.at_most(start, last)
            _give_least(reason, duration)
        _give_least(reason, demand)
        self._give_crowd(reason, task, first, last, most - reason.lo(demand) + 1)

    def _explain_absence(self, reason: Reason, task: i64, length: i64, need: i64, at: i64) -> None:
        notes = self._reasons.values
        end, crowd = at + notes[at - 1], reason.hi(self._capacity) - need + 1
        reason.at_least(self._starts[task], notes[at] + 1 - length)
        reason.at_most(self._starts[task], notes[end - 1])
        _give_least(reason, self._durations[task])
        _give_least(reason, self._demands[task])
        for k in range(at, end, 2):
            self._give_crowd(reason, task, notes[k], notes[k + 1], crowd)

    def _give_crowd(self, reason: Reason, skipped: i64, first: i64, last: i64, need: i64) -> None:
        """Give other tasks that demand `need` between them, and run from `first` through `last`."""
        spare = -need
        for task in range(len(self._starts)):
            if task != skipped and self._covered(reason, task, first, last):
                spare += reason.lo(self._demands[task])
        for task in range(len(self._starts)):
            if task != skipped and self._covered(reason, task, first, last):
                demand = reason.lo(self._demands[task])
                if demand <= spare:
                    spare -= demand
                else:
                    earliest = last + 1 - reason.lo(self._durations[task])
                    self._give_task(reason, task, earliest, first)

    def _covered(self, reason: Reason, task: i64, first: i64, last: i64) -> bool:
        start, duration = self._starts[task], self._durations[task]
        if start.hi > first or start.lo + duration.lo <= last:  # not even now
            return False
        return reason.hi(start) <= first and reason.lo(start) + reason.lo(duration) > last


@final
class OverloadCheck(_Resource):
    """Overload checking (Wolf and Schrader 2005); O(n log n) a run.

    It fails if the tasks inside a window need more than it holds, and an optional task that would
    make them so becomes absent. The capacity times any time has to fit 60 bits, as has the total
    energy.
    """

    def __init__(
        self, starts: list[Var], durations: list[Var], demands: list[Var], capacity: Var
    ) -> None:
        super().__init__(starts, durations, demands, capacity)
        self.priority = QUADRATIC_TIME
        self._tree = EnergyTree(len(starts))
        self._reasons = ReasonStack()
        #: The window that was last found overloaded.
        self._begin: i64 = 0
        self._end: i64 = 0

    def attach(self, store: Store) -> None:
        super().attach(store)
        self._reasons.attach(store)

    def propagate(self, store: Store) -> bool:
        tree, ends, n, most = self._tree, self._tree.ends, len(self._starts), self._capacity.hi
        for task in range(n):
            start, duration, demand = self._starts[task], self._durations[task], self._demands[task]
            length = if_present(duration)
            energy = length * if_present(demand) if duration.lo or demand.lo else i64(0)
            is_sure = duration.lo > 0 and demand.lo > 0
            tree.set_task(task, start.lo, start.hi + length, energy, is_sure)
        tree.build(most)
        store.spend(2 * n)
        for k in range(n - 1, -1, -1):
            task = ends.order[k]
            if tree.envelope[1] > most * ends.keys[task]:
                self._begin = tree.start_of(tree.first_white())
                self._end = ends.keys[task]
                return False
            while tree.grey_envelope[1] > most * ends.keys[task]:
                first, leaf = tree.grey_culprit()
                self._drop(store, tree.begins.order[leaf], tree.start_of(first), ends.keys[task])
                tree.remove(leaf)
            tree.remove(tree.leaf_of[task])
        return True

    def _drop(self, store: Store, task: i64, begin: i64, end: i64) -> None:
        duration, demand = self._durations[task], self._demands[task]
        switch = demand if demand.lo == 0 else duration
        least = if_present(switch)
        store.set_hi(switch, least - 1, self._reasons.push(store, task, begin, end, least))

    def explain(self, reason: Reason) -> None:
        notes, at = self._reasons.values, reason.payload
        task, begin, end, least = notes[at], notes[at + 1], notes[at + 2], notes[at + 3]
        by_demand = reason.var == self._demands[task].index
        length = reason.lo(self._durations[task]) if by_demand else least
        need = least if by_demand else reason.lo(self._demands[task])
        self._give_task(reason, task, begin, end - length)
        self._give_window(reason, begin, end, length * need)

    def explain_failure(self, reason: Reason) -> None:
        self._give_window(reason, self._begin, self._end, 0)

    def _give_window(self, reason: Reason, begin: i64, end: i64, extra: i64) -> None:
        """Give tasks that overload a window, with some `extra` energy."""
        most = reason.hi(self._capacity)
        reason.at_most(self._capacity, most)
        spare = extra - most * (end - begin) - 1
        for task in range(len(self._starts)):
            spare += self._energy_inside(reason, task, begin, end)
        for task in range(len(self._starts)):
            energy = self._energy_inside(reason, task, begin, end)
            if energy <= spare:
                spare -= energy
            else:
                self._give_task(reason, task, begin, end - reason.lo(self._durations[task]))

    def _energy_inside(self, reason: Reason, task: i64, begin: i64, end: i64) -> i64:
        start, length = self._starts[task], reason.lo(self._durations[task])
        inside = reason.lo(start) >= begin and reason.hi(start) + length <= end
        return length * reason.lo(self._demands[task]) if inside else i64(0)


def _give_least(reason: Reason, x: Var) -> None:
    if x.latest >= 0:
        reason.at_least(x, reason.lo(x))
