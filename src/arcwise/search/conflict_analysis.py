"""Turning a failure into a clause."""

from __future__ import annotations

from typing import Final, final

from librt.vecs import append, vec
from mypy_extensions import i64

from arcwise.engine.facts import AT_LEAST, AT_MOST, EQUAL, NOT_EQUAL, Facts
from arcwise.engine.store import Store
from arcwise.engine.tracing import Tracer
from arcwise.engine.trail import DECISION
from arcwise.engine.variable import Var
from arcwise.propagators.clauses import HEADER, SIZE, clauses_of
from arcwise.propagators.literals import MANY_VALUED

_NONE: Final = -1
_DROPPED: Final = -2
#: How far minimising follows reasons back, which also bounds its recursion.
_DEEPEST: Final = 24


def implies(kind: i64, value: i64, other_kind: i64, other: i64) -> bool:
    """Whether one fact implies another, both true now and about the same variable."""
    if kind == EQUAL or kind == other_kind == NOT_EQUAL:
        return kind == EQUAL or value == other
    if kind == AT_LEAST:
        return other < value if other_kind == NOT_EQUAL else other_kind == kind and other <= value
    if kind == AT_MOST:
        return other > value if other_kind == NOT_EQUAL else other_kind == kind and other >= value
    return False


@final
class ConflictAnalysis:
    """First-UIP learning (Marques-Silva and Sakallah 1999) over facts about domains (Ohrimenko et
    al. 2009), with recursive minimisation (Sorensson and Biere 2009). Linear in the reasons used.

    Each needed fact is filed under the trail position that made it true. A clause that is a reason
    is read in place, since its literals over two-valued variables know their positions.
    """

    def __init__(self, store: Store) -> None:
        self._store = store
        self._changes = store.trail.changes
        self._clauses = clauses_of(store)
        self._tracer = Tracer(store)
        #: What holds at this level is taken for granted, as if it were the root.
        self.base: i64 = 0
        #: The result: facts that cannot hold together, the latest first and the next latest second.
        self.nogood = Facts()
        self.backjump_level: i64 = 0
        self.glue: i64 = 0
        #: Every fact that the analysis met. Those resolved away or implied have no position.
        self.met = Facts()
        self._positions = vec[i64]()
        self._next = vec[i64]()
        self._first = vec[i64]()
        self._pending: i64 = 0
        self._level: i64 = 0
        # Marks that hold for one analysis: by level, and verdicts by position.
        self._stamp: i64 = 0
        self._level_stamps = vec[i64]()
        self._verdicts = vec[i64]()
        self._verdict_values = vec[i64]()
        self._effort: i64 = 0
        # The levels of the reason in hand, counted to keep a learned clause's LBD up to date.
        self._level_marks = vec[i64]()
        self._mark: i64 = 0
        self._levels_met: i64 = 0

    def analyse(self) -> bool:
        """Analyse the failure that has just happened. False if it holds at the root."""
        reason = self._tracer.reason
        self._begin()
        self._tracer.failure()
        latest: i64 = -1
        for i in range(reason.facts.count):
            latest = max(latest, self._position(reason.facts, i))
        if latest < reason.floor:
            return False
        self._level = self._changes.level(latest)
        self._require_all()
        while True:
            while self._first[latest] == _NONE:
                latest -= 1
            if self._pending == 1:
                break
            self._resolve_one(latest)
        self._collect(self._first[latest])
        return True

    def kept(self, fact: i64) -> bool:
        """Whether a fact of `met` was left when resolving stopped."""
        return self._positions[fact] >= 0

    def decisions_behind(self, x: Var, kind: i64, value: i64) -> set[int]:
        """The levels of the decisions that a true fact follows from."""
        store, reason = self._store, self._tracer.reason
        facts, levels, seen = reason.facts, set[int](), set[tuple[int, int, int]]()
        facts.count, reason.floor = 0, store.start_of(1)
        facts.add(x.index, kind, value)
        while facts.count:
            facts.count -= 1
            position = self._position(facts, facts.count)
            kind, value = facts.kinds[facts.count], facts.values[facts.count]
            if position >= reason.floor and (position, kind, value) not in seen:
                seen.add((position, kind, value))
                changes = self._changes
                if changes.cause(position) == DECISION and changes.asserts(position, kind, value):
                    levels.add(changes.level(position))
                else:
                    self._tracer.step_back(position, kind, value)
        return levels

    def _begin(self) -> None:
        store = self._store
        while len(self._first) < store.trail.length:
            self._first = append(self._first, _NONE)
            self._verdicts = append(self._verdicts, 0)
            self._verdict_values = append(self._verdict_values, 0)
        while len(self._level_stamps) <= store.level:
            self._level_stamps = append(self._level_stamps, 0)
            self._level_marks = append(self._level_marks, 0)
        self._stamp += 8
        self._pending = self.met.count = self.nogood.count = self._tracer.reason.facts.count = 0
        self._tracer.reason.floor = store.start_of(self.base + 1)

    def _position(self, facts: Facts, i: i64) -> i64:
        x = self._store.variables[facts.vars[i]]
        if x.latest < self._tracer.reason.floor:
            return -1
        return self._store.trail.position_of(x, facts.kinds[i], facts.values[i])

    def _require_all(self) -> None:
        reason = self._tracer.reason
        facts = reason.facts
        for i in range(facts.count):
            position = self._position(facts, i)
            if position >= reason.floor:
                self._count_level(position)
                if not self._is_filed(position, facts, i):
                    self._file(position, facts.kinds[i], facts.values[i])
        trail = self._store.trail
        self._store.spend(2 * facts.count + (trail.steps >> 2))
        facts.count, trail.steps = 0, trail.steps & 3

    def _count_level(self, position: i64) -> None:
        level = self._changes.level(position)
        if self._level_marks[level] != self._mark:
            self._level_marks[level] = self._mark
            self._levels_met += 1

    def _is_filed(self, position: i64, facts: Facts, i: i64) -> bool:
        at = self._first[position]
        if at != _NONE and self._store.variables[facts.vars[i]].capacity == 2:
            return True
        while at != _NONE:
            if implies(self.met.kinds[at], self.met.values[at], facts.kinds[i], facts.values[i]):
                return True
            at = self._next[at]
        return False

    def _is_only_fact(self, position: i64) -> bool:
        """With two values, all the facts that a change makes true are the one that it asserted."""
        changes = self._changes
        return changes.vars[position].capacity == 2 and changes.kind(position) != NOT_EQUAL

    def _file(self, position: i64, kind: i64, value: i64) -> None:
        met, changes = self.met, self._changes
        if self._is_only_fact(position):
            kind, value = changes.kind(position), changes.value(position)
        at = self._first[position]
        while at != _NONE:
            if implies(kind, value, met.kinds[at], met.values[at]):
                self._unfile(at)
            at = self._next[at]
        if met.count == len(self._next):
            self._next, self._positions = append(self._next, 0), append(self._positions, 0)
        self._next[met.count], self._positions[met.count] = self._first[position], position
        self._first[position] = met.count
        met.add(changes.vars[position].index, kind, value)
        if changes.level(position) == self._level:
            self._pending += 1

    def _unfile(self, fact: i64) -> None:
        position = self._positions[fact]
        if self._first[position] == fact:
            self._first[position] = self._next[fact]
        else:
            before = self._first[position]
            while self._next[before] != fact:
                before = self._next[before]
            self._next[before] = self._next[fact]
        self._positions[fact] = _DROPPED
        if self._changes.level(position) == self._level:
            self._pending -= 1

    def _resolve_one(self, position: i64) -> None:
        """Replace a fact by its reason; first one that merely follows from what was asserted."""
        met, changes, fact = self.met, self._changes, self._first[position]
        while self._next[fact] != _NONE and changes.asserts(
            position, met.kinds[fact], met.values[fact]
        ):
            fact = self._next[fact]
        self._unfile(fact)
        kind, value = met.kinds[fact], met.values[fact]
        if self._has_clause(position, kind, value):
            self._mark, self._levels_met = self._mark + 1, 0
            self._require_clause(changes.payloads[position])
            self._require_all()
            self._clauses.lower_glue(changes.payloads[position] >> 1, self._levels_met + 1)
        else:
            self._tracer.step_back(position, kind, value)
            self._require_all()

    def _has_clause(self, position: i64, kind: i64, value: i64) -> bool:
        """Whether the reason for a fact is a clause."""
        changes = self._changes
        is_implied = changes.cause(position) == self._clauses.index
        return is_implied and changes.asserts(position, kind, value)

    def _require_clause(self, payload: i64) -> None:
        """File the reason's facts about two-valued variables, and list the others."""
        clauses, reason, clause = self._clauses, self._tracer.reason, payload >> 1
        literals, size = clauses.literals, i64(clauses.arena[clause + SIZE])
        clauses.note_use(clause)
        self._store.work += 2 * size
        for place in range(size):
            if place == payload & 1:
                continue
            held = i64(clauses.arena[clause + HEADER + place]) ^ 1
            position = i64(literals.fixed_at[held >> 1])
            if position == MANY_VALUED:
                literals.add_fact(held, reason.facts)
            elif position >= reason.floor:
                self._count_level(position)
                if self._first[position] == _NONE:
                    value = literals.atoms.values[held >> 1] - (held & 1)
                    self._file(position, AT_LEAST + (held & 1), value)

    def _collect(self, pivot: i64) -> None:
        met, changes = self.met, self._changes
        left = vec[i64](capacity=met.count)
        for fact in range(met.count):
            if self._positions[fact] >= 0 and fact != pivot:
                left = append(left, fact)
                self._level_stamps[changes.level(self._positions[fact])] = self._stamp
        self._effort = 200 + 20 * len(left)
        needed = vec[i64](capacity=len(left))
        for fact in left:
            if not self._follows(self._positions[fact], met.kinds[fact], met.values[fact], 0):
                needed = append(needed, fact)
        for fact in left:
            self._first[self._positions[fact]] = _NONE
        self._write_nogood(pivot, needed)

    def _write_nogood(self, pivot: i64, needed: vec[i64]) -> None:
        met, nogood, changes = self.met, self.nogood, self._changes
        self._first[self._positions[pivot]] = pivot
        for fact in needed:
            self._next[fact] = self._first[self._positions[fact]]
            self._first[self._positions[fact]] = fact
        nogood.add(met.vars[pivot], met.kinds[pivot], met.values[pivot])
        self.backjump_level, self.glue = self.base, 1
        for fact in needed:
            if self._is_implied_later(fact):
                continue
            level = changes.level(self._positions[fact])
            if self._level_stamps[level] == self._stamp:
                self._level_stamps[level] = 0
                self.glue += 1
            nogood.add(met.vars[fact], met.kinds[fact], met.values[fact])
            if level > self.backjump_level:
                self.backjump_level = level
                nogood.swap(1, nogood.count - 1)
        self._first[self._positions[pivot]] = _NONE
        for fact in needed:
            self._first[self._positions[fact]] = _NONE

    def _is_implied_later(self, fact: i64) -> bool:
        """Whether a later fact of the nogood about the same variable implies this one."""
        at = self._store.variables[self.met.vars[fact]].latest
        while at > self._positions[fact]:
            if self._is_filed(at, self.met, fact):
                return True
            at = self._changes.previous(at)
        return False

    def _follows(self, position: i64, kind: i64, value: i64, depth: i64) -> bool:
        """Whether a fact follows from the filed facts at earlier positions."""
        changes, reason = self._changes, self._tracer.reason
        if self._level_stamps[changes.level(position)] != self._stamp:
            return False
        if changes.cause(position) == DECISION:
            return False
        if self._is_only_fact(position):
            kind, value = changes.kind(position), changes.value(position)
        mark = self._stamp + 2 * kind
        if self._verdicts[position] & ~1 == mark and self._verdict_values[position] == value:
            return self._verdicts[position] & 1 != 0
        if depth > _DEEPEST or self._effort < 0:
            return False
        facts, start, follows = reason.facts, reason.facts.count, True
        if self._has_clause(position, kind, value):
            follows = self._clause_follows(changes.payloads[position], depth)
        else:
            self._tracer.step_back(position, kind, value)
        self._effort -= facts.count - start
        self._store.spend(2 * (facts.count - start))
        i = start
        while follows and i < facts.count:
            at = self._position(facts, i)
            if at >= reason.floor and not (at < position and self._is_filed(at, facts, i)):
                follows = self._follows(at, facts.kinds[i], facts.values[i], depth + 1)
            i += 1
        facts.count = start
        self._verdicts[position] = mark + 1 if follows else mark
        self._verdict_values[position] = value
        return follows

    def _clause_follows(self, payload: i64, depth: i64) -> bool:
        """Whether the reason's facts about two-valued variables follow. It lists the others."""
        clauses, reason, clause = self._clauses, self._tracer.reason, payload >> 1
        literals, size = clauses.literals, i64(clauses.arena[clause + SIZE])
        clauses.note_use(clause)
        for place in range(size):
            if place == payload & 1:
                continue
            held = i64(clauses.arena[clause + HEADER + place]) ^ 1
            position = i64(literals.fixed_at[held >> 1])
            if position == MANY_VALUED:
                literals.add_fact(held, reason.facts)
                continue
            self._effort -= 1
            self._store.work += 2
            if position >= reason.floor and self._first[position] == _NONE:
                value = literals.atoms.values[held >> 1] - (held & 1)
                if not self._follows(position, AT_LEAST + (held & 1), value, depth + 1):
                    return False
        return True
