"""The state of one propagation: variables, propagators, the trail and the queue."""

from __future__ import annotations

from typing import Final, final

from librt.vecs import append, vec
from mypy_extensions import i32, i64, u8

from arcwise.base.bits import bit, count_bits, from_bit, highest_bit, lowest_bit, through_bit
from arcwise.base.budget import Budget
from arcwise.engine.changes import CHANGE_BYTES, Change
from arcwise.engine.facts import AT_LEAST, AT_MOST, EQUAL, NOT_EQUAL
from arcwise.engine.gaps import Gaps
from arcwise.engine.propagator import (
    DOMAIN,
    FIXED,
    LOWER,
    PRIORITIES,
    UPPER,
    Propagator,
    TrailReader,
)
from arcwise.engine.queue import Ring, rings
from arcwise.engine.trail import DECISION, GUARD_REFUTED, Trail
from arcwise.engine.trailed_ints import TrailedInts
from arcwise.engine.variable import WIDE, Var
from arcwise.engine.watchers import Watchers

#: Fewer moves among the holes of a wide domain are not counted as work.
_FEW_MOVES: Final = 1000
#: Units of work, each some tens of nanoseconds, between two looks at the clock and Ctrl-C.
_WORK_BETWEEN_CHECKS: Final = 50_000
#: The changed variables among which the one with the fewest values goes first.
_MOST_COMPARED: Final = 16
#: The most turns in a row that a redundant propagator misses.
_LONGEST_REST: Final = 31


@final
class Store:
    """The variables, propagators, trail and queue of one problem.

    Every operation that narrows a domain returns False, and changes nothing, if it would
    empty it. The change is recorded with the running propagator as its cause.
    """

    def __init__(self, budget: Budget) -> None:
        self.budget = budget
        self.variables = vec[Var]()
        self.propagators = vec[Propagator]()
        #: So many of the first propagators no longer run.
        self.retired: i64 = 0
        self.trail = Trail()
        self.trailed_ints = TrailedInts()
        self.level: i64 = 0
        #: Whether the root level has failed: there is no solution.
        self.refuted = False
        #: The running propagator; after a failure, the one that failed.
        self.cause: i64 = DECISION
        #: After a failure, the narrowing that was refused, unless the propagator failed by itself.
        self.refused: Change | None = None
        #: The one `Change` that every refusal fills in, so that failing allocates nothing.
        self._refusal: Change | None = None
        #: The clauses, if there are any. They read the trail, and have no watchers.
        self.reader: TrailReader | None = None
        #: Only propagators of a priority below this one run. The others stay queued.
        self.priorities: i64 = PRIORITIES
        #: All changes before this trail position have been propagated.
        self.settled: i64 = 0
        self.propagations: i64 = 0
        self.revisions: i64 = 0
        self.checks: i64 = 0
        self._level_starts = vec[i64]()
        self._changed = Ring()
        self._changed_on_trial = Ring()
        self._waiting = rings(PRIORITIES)
        self._watchers = vec[Watchers]()
        self._unsorted = vec[Var]()
        #: All the work so far. Unlike the clock, it is the same on every run.
        self.work: i64 = 0
        #: What looking for cycles of inequalities has cost, in the same units.
        self.work_on_cycles: i64 = 0
        self._reserved_changes: i64 = 1 << 16
        self._check_at: i64 = _WORK_BETWEEN_CHECKS

    # Building. All of it happens at the root, before or between searches.

    def new_range(self, lo: i64, hi: i64, step: i64 = 1) -> Var:
        x = Var(len(self.variables), lo, step, (hi - lo) // step + 1)
        if x.size <= WIDE:
            x.list_values()
        self.variables = append(self.variables, x)
        return x

    def new_runs(self, runs: list[range]) -> Var:
        """A variable over increasing, disjoint ranges that share one step."""
        x = Var(len(self.variables), runs[0].start, runs[0].step, 0)
        x.hi = runs[-1][-1]
        x.last = x.index_from(x.hi)
        x.size = x.capacity = x.last + 1
        if len(runs) > 1:
            gaps = x.gaps = Gaps()
            for i in range(1, len(runs)):
                start, end = x.index_from(runs[i - 1][-1]) + 1, x.index_from(runs[i].start) - 1
                if start <= end:
                    gaps.add(start, end)
                    x.size -= end - start + 1
        if x.size <= WIDE:
            x.list_values()
        self.variables = append(self.variables, x)
        return x

    def new_listed(self, values: list[int]) -> Var:
        """A variable over distinct values in increasing order."""
        x = Var(len(self.variables), values[0], 1, len(values))
        if values[-1] != x.hi:
            x.table, x.hi = vec[i64]([i64(value) for value in values]), values[-1]
        x.list_values()
        self.variables = append(self.variables, x)
        return x

    def post(self, propagator: Propagator, rule: i64) -> None:
        """Add a propagator that comes from the user's rule of that number."""
        self.register(propagator, rule)
        propagator.attach(self)
        self._schedule(propagator)

    def register(self, propagator: Propagator, rule: i64) -> None:
        """Give it a number, so that it can be a cause. Only `post` has it run."""
        propagator.index, propagator.rule = len(self.propagators), rule
        self.propagators = append(self.propagators, propagator)

    def wake(self, propagator: Propagator) -> None:
        if not propagator.queued:
            self._schedule(propagator)

    def post_guarded(self, propagator: Propagator, rule: i64, guard: Var, value: i64) -> None:
        """Add a propagator for "if the Boolean `guard` equals `value`, the constraint holds"."""
        propagator.guard, propagator.guard_value = guard, value
        for x in propagator.scope:
            if x is guard:
                propagator.idempotent = False
        self.watch(guard, LOWER if value else UPPER, propagator)
        self.post(propagator, rule)

    def retire_propagators(self) -> None:
        """At a propagated root: none that is posted so far runs again, but for the reader."""
        self.retired, self._watchers = len(self.propagators), vec[Watchers]()
        for x in self.variables:
            x.watched = x.moves_slacks = False

    def watchers_of(self, x: Var) -> Watchers:
        """They are made on first use, and the variable then counts as watched."""
        if not x.watched:
            x.watched, x.watched_at = True, i32(len(self._watchers))
            self._watchers = append(self._watchers, Watchers())
        return self._watchers[i64(x.watched_at)]

    def watch(self, x: Var, events: i64, propagator: Propagator) -> None:
        watchers = self.watchers_of(x)
        if events & DOMAIN:
            watchers.on_domain = append(watchers.on_domain, propagator)
        if events & LOWER:
            watchers.on_lo = append(watchers.on_lo, propagator)
        if events & UPPER:
            watchers.on_hi = append(watchers.on_hi, propagator)
        if events & FIXED:
            watchers.on_fix = append(watchers.on_fix, propagator)

    def watch_at_once(self, x: Var, propagator: Propagator) -> None:
        """Run a cheap propagator, without queueing it, when `x` shrinks to its `wake_size`."""
        watchers = self.watchers_of(x)
        count = len(watchers.arcs)
        if count and watchers.arcs[count - 1].wake_size < propagator.wake_size:
            self._unsorted = append(self._unsorted, x)
        watchers.arcs = append(watchers.arcs, propagator)

    def keep_slack(self, address: i64, weight: i64, x: Var) -> None:
        """Have a trailed integer fall by as much as the least value of `weight * x` rises.

        It moves with the change itself, not with the queue, so it is exact at all times.
        """
        watchers = self.watchers_of(x)
        watchers.slacks, x.moves_slacks = append(append(watchers.slacks, address), weight), True

    # Narrowing.

    def set_lo(self, x: Var, value: i64, payload: i64 = 0) -> bool:
        if value <= x.lo:
            return True
        if value > x.hi:
            return self._refuse(x, AT_LEAST, value, payload)
        if x.is_boolean:
            return self.fix_boolean(x, AT_LEAST, 1, payload)
        first = x.next_index(x.index_from(value))
        size = x.count_within(first, x.last)
        self._record(x, AT_LEAST, value, payload, first >> 6, from_bit(first & 63))
        x.first, x.lo, x.size = first, x.value_at(first), size
        self._notify(x, LOWER)
        return True

    def set_hi(self, x: Var, value: i64, payload: i64 = 0) -> bool:
        if value >= x.hi:
            return True
        if value < x.lo:
            return self._refuse(x, AT_MOST, value, payload)
        if x.is_boolean:
            return self.fix_boolean(x, AT_MOST, 0, payload)
        last = x.previous_index(x.index_from(value + 1) - 1)
        size = x.count_within(x.first, last)
        self._record(x, AT_MOST, value, payload, last >> 6, through_bit(last & 63))
        x.last, x.hi, x.size = last, x.value_at(last), size
        self._notify(x, UPPER)
        return True

    def assign(self, x: Var, value: i64, payload: i64 = 0) -> bool:
        index = x.index_of(value)
        if index < 0:
            return self._refuse(x, EQUAL, value, payload)
        if x.size == 1:
            return True
        if x.is_boolean:
            return self.fix_boolean(x, EQUAL, value, payload)
        self._record(x, EQUAL, value, payload, index >> 6, bit(index & 63))
        events: i64 = (LOWER if value != x.lo else i64(0)) | (UPPER if value != x.hi else i64(0))
        x.first, x.last, x.lo, x.hi, x.size = index, index, value, value, 1
        self._notify(x, events)
        return True

    def fix_boolean(self, x: Var, kind: i64, value: i64, payload: i64) -> bool:
        """Give an open Boolean a value, as a fact of some kind. It cannot fail."""
        self.trail.record(x, kind, self.cause, payload, value)
        x.fix_boolean(value)
        if x.watched:
            self._notify(x, i64(LOWER) if value else i64(UPPER))
        return True

    def remove(self, x: Var, value: i64, payload: i64 = 0) -> bool:
        index = x.index_of(value)
        if index < 0:
            return True
        if x.listed:
            return self.remove_bits(x, index >> 6, bit(index & 63), payload)
        return self._remove_run(x, index, index, payload)

    def assert_fact(self, x: Var, kind: i64, value: i64, payload: i64 = 0) -> bool:
        if kind == AT_LEAST:
            return self.set_lo(x, value, payload)
        if kind == AT_MOST:
            return self.set_hi(x, value, payload)
        return self.assign(x, value, payload) if kind == EQUAL else self.remove(x, value, payload)

    def remove_bits(self, x: Var, w: i64, bits: i64, payload: i64 = 0) -> bool:
        """Remove from a listed variable the values of some bits, all set, of its word `w`."""
        count = count_bits(bits)
        if count == x.size:
            return self._refuse(x, NOT_EQUAL, x.lo, payload)
        if x.is_boolean and count == 1:
            return self.fix_boolean(x, NOT_EQUAL, bits & 1, payload)
        self._record(x, NOT_EQUAL, 0, payload, w, ~bits)
        x.size -= count
        events: i64 = 0
        if x.first >> 6 == w and (bits >> (x.first & 63)) & 1:
            low = w
            while x.words[low] == 0:
                low += 1
            x.first = (low << 6) + lowest_bit(x.words[low])
            x.lo = x.value_at(x.first)
            events = LOWER
        if x.last >> 6 == w and (bits >> (x.last & 63)) & 1:
            while x.words[w] == 0:
                w -= 1
            x.last = x.first if x.size == 1 else (w << 6) + highest_bit(x.words[w])
            x.hi = x.value_at(x.last)
            events |= UPPER
        self._notify(x, events)
        return True

    def remove_between(self, x: Var, lo: i64, hi: i64, payload: i64 = 0) -> bool:
        """Remove every value from `lo` to `hi`."""
        if lo > hi or hi < x.lo or lo > x.hi:
            return True
        if lo <= x.lo:
            return self.set_lo(x, hi + 1, payload)
        if hi >= x.hi:
            return self.set_hi(x, lo - 1, payload)
        stop = x.index_from(hi + 1) - 1
        index = x.next_index(x.index_from(lo))
        while index <= stop:
            if x.listed:
                end = min(stop, index | 63)
                bits = x.words[index >> 6] & from_bit(index & 63) & through_bit(end & 63)
                self.remove_bits(x, index >> 6, bits, payload)
            else:
                end = min(stop, x.end_of_run(index))
                self._remove_run(x, index, end, payload)
            index = x.next_index(end + 1)
        return True

    def _remove_run(self, x: Var, start: i64, end: i64, payload: i64) -> bool:
        """Remove from a wide variable a run of indexes that are all present."""
        if end - start + 1 == x.size:
            return self._refuse(x, NOT_EQUAL, x.lo, payload)
        body = self.trail.changes.new_body(x, x.value_at(start), -1, x.value_at(end))
        self.trail.record(x, NOT_EQUAL, self.cause, payload, body)
        x.size -= end - start + 1
        events: i64 = 0
        moved: i64 = 0
        if start == x.first:
            x.first = x.next_index(end + 1)
            x.lo, events = x.value_at(x.first), LOWER
        elif end == x.last:
            x.last = x.previous_index(start - 1)
            x.hi, events = x.value_at(x.last), UPPER
        else:
            gaps = x.gaps = x.gaps or Gaps()
            moved = gaps.add(start, end)
        self._notify(x, events)
        if moved > _FEW_MOVES:
            self.spend(moved >> 4)
        return True

    def _refuse(self, x: Var, kind: i64, value: i64, payload: i64) -> bool:
        """For `NOT_EQUAL`, it is the removal of all that is left that was refused."""
        refused = self._refusal
        if refused is None:
            refused = self._refusal = Change(x)
        self.refused, refused.var = refused, x
        refused.kind, refused.value, refused.payload = kind, value, payload
        return False

    def _record(self, x: Var, kind: i64, value: i64, payload: i64, w: i64, kept: i64) -> None:
        """Put a change on the trail, and if `x` is listed keep only some bits of its word `w`."""
        trail = self.trail
        if x.listed:
            word = x.words[w]
            x.words[w] = word & kept
            body = trail.changes.new_body(x, value, w, word & ~kept)
        else:
            body = trail.changes.new_body(x, value, -1, 0)
        trail.record(x, kind, self.cause, payload, body)

    def _notify(self, x: Var, events: i64) -> None:
        if not x.watched:
            return
        if x.moves_slacks and events:
            self._move_slacks(x)
        if x.events == 0:
            self._changed.push(x.index)
            x.changed_by = i32(self.cause)
        elif i64(x.changed_by) != self.cause:
            x.changed_by = DECISION
        x.events |= u8(events | (i64(DOMAIN | FIXED) if x.size == 1 else i64(DOMAIN)))

    def _move_slacks(self, x: Var) -> None:
        changes, ints = self.trail.changes, self.trailed_ints
        rise, fall = x.lo - changes.old_lo(x.latest), x.hi - changes.old_hi(x.latest)
        slacks = self._watchers[i64(x.watched_at)].slacks
        for k in range(0, len(slacks), 2):
            weight = slacks[k + 1]
            used = weight * (rise if weight > 0 else fall)
            if used:
                ints.set(slacks[k], ints.values[slacks[k]] - used)
        self.work += len(slacks) >> 2

    # Propagating.

    def propagate(self) -> bool:
        """Run propagators until none has anything to do, or one fails."""
        self.refused = None
        self.propagations += 1
        if len(self._unsorted):
            self._sort_arcs()
        if not self.refuted and self._reach_fixpoint():
            self.cause, self.settled = DECISION, self.trail.length
            return True
        self._forget_pending()
        self.refuted = self.refuted or self.level == 0
        return False

    def spend(self, work: i64) -> None:
        """Count work done, and now and then let a deadline or Ctrl-C interrupt."""
        self.work += work
        if self.work > self._check_at:
            self._check_at = self.work + _WORK_BETWEEN_CHECKS
            self.budget.check()
            if self.trail.length > self._reserved_changes:
                self._reserved_changes = 2 * self.trail.length
                self.budget.reserve(CHANGE_BYTES * self._reserved_changes, "the trail")

    def _reach_fixpoint(self) -> bool:
        reader = self.reader
        while True:
            if reader is not None and reader.read < self.trail.length and not self._run(reader):
                return False
            if self._changed.length:
                if not self._pass_on_events(self._next_changed()):
                    return False
                continue
            priority: i64 = 0
            while self._waiting[priority].length == 0:
                priority += 1
                if priority >= self.priorities:
                    return True
            propagator = self.propagators[self._waiting[priority].pop()]
            propagator.queued = False
            if propagator.rest and self.level:
                propagator.rest -= 1
                continue
            self.spend(len(propagator.scope) if propagator.slack_at < 0 else i64(2))
            if not (self._run(propagator) if propagator.idle < 0 else self._run_spare(propagator)):
                return False

    def _run_spare(self, propagator: Propagator) -> bool:
        """Run a redundant propagator. The longer it prunes nothing, the more turns it misses."""
        length = self.trail.length
        alive = self._run(propagator)
        is_vain = alive and self.trail.length == length
        propagator.idle = propagator.idle + 1 if is_vain else propagator.idle >> 2
        propagator.rest = min(propagator.idle >> 3, _LONGEST_REST)
        return alive

    def _next_changed(self) -> Var:
        """Of the first few that wait, the one with the fewest values: it prunes most."""
        changed = self._changed
        best: i64 = 0
        first = self.variables[changed.at(0)]
        least = first.size
        if least > 1 and len(self._watchers[i64(first.watched_at)].arcs):
            for place in range(1, min(changed.length, _MOST_COMPARED)):
                size = self.variables[changed.at(place)].size
                if size < least:
                    best, least = place, size
        return self.variables[changed.take(best)]

    def _pass_on_events(self, x: Var) -> bool:
        events, author = i64(x.events), i64(x.changed_by)
        watchers = self._watchers[i64(x.watched_at)]
        x.events = 0
        if len(watchers.on_domain):
            self._wake(watchers.on_domain, author)
        if events & LOWER and len(watchers.on_lo):
            self._wake(watchers.on_lo, author)
        if events & UPPER and len(watchers.on_hi):
            self._wake(watchers.on_hi, author)
        if events & FIXED and len(watchers.on_fix):
            self._wake(watchers.on_fix, author)
        done: i64 = 0
        for arc in watchers.arcs:
            if arc.wake_size < x.size:
                break
            if not self._run(arc):
                return False
            done += 1
        self.spend(1 + done)
        return True

    def _wake(self, propagators: vec[Propagator], author: i64) -> None:
        for propagator in propagators:
            if propagator.queued or (propagator.idempotent and propagator.index == author):
                continue
            at = propagator.slack_at
            if at < 0 or self.trailed_ints.values[at] < self.trailed_ints.values[at + 1]:
                self._schedule(propagator)

    def _schedule(self, propagator: Propagator) -> None:
        propagator.queued = True
        self._waiting[propagator.priority].push(propagator.index)

    def _run(self, propagator: Propagator) -> bool:
        self.cause = propagator.index
        self.revisions += 1
        guard = propagator.guard
        if guard is not None:
            if guard.size > 1:
                refuted = propagator.is_refuted(self)
                return not refuted or self.assign(guard, 1 - propagator.guard_value, GUARD_REFUTED)
            if guard.lo != propagator.guard_value:
                return True
        return propagator.propagate(self)

    def _forget_pending(self) -> None:
        self._forget_events()
        for waiting in self._waiting:
            while waiting.length:
                self.propagators[waiting.pop()].queued = False

    def _forget_events(self) -> None:
        while self._changed.length:
            self.variables[self._changed.pop()].events = 0

    def _sort_arcs(self) -> None:
        for x in {x.index: x for x in self._unsorted}.values():
            watchers = self.watchers_of(x)
            watchers.arcs = vec[Propagator](sorted(watchers.arcs, key=_wake_size, reverse=True))
        self._unsorted = vec[Var]()

    def fails_on_trial(self, propagator: Propagator) -> bool:
        """Run the running propagator once, and take back all that it did."""
        changed, self._changed = self._changed, self._changed_on_trial
        self.push()
        try:
            return not propagator.propagate(self)
        finally:
            self._forget_events()
            self._changed, self.refused = changed, None
            self._undo_to(self.level - 1)

    # Backtracking.

    def push(self) -> None:
        """Open a new level."""
        if self.level == len(self._level_starts):
            self._level_starts = append(self._level_starts, 0)
        self._level_starts[self.level] = self.trail.length
        self.trailed_ints.mark(self.level)
        self.level = self.trail.level = self.level + 1

    def backtrack(self, level: i64) -> None:
        """Return to the state in which level `level + 1` was opened."""
        if level < self.level:
            self._forget_pending()
            reader = self.reader
            if reader is not None:
                reader.unread(self._level_starts[level])
            self._undo_to(level)
            self.settled = min(self.settled, self.trail.length)
        self.cause = DECISION

    def _undo_to(self, level: i64) -> None:
        self.trail.undo_to(self._level_starts[level])
        self.trailed_ints.restore(level)
        self.level = self.trail.level = level

    def start_of(self, level: i64) -> i64:
        """The trail position of the first change made at a level above the root."""
        return self._level_starts[level - 1]


def _wake_size(propagator: Propagator) -> int:
    return propagator.wake_size
