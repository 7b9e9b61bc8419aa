"""Unit propagation on all the clauses of a store, given and learned."""

from __future__ import annotations

from typing import Final, final

from librt.vecs import append, extend, pop, vec
from mypy_extensions import i32, i64, u8

from arcwise.base import thresholds
from arcwise.base.bits import MOST_I32
from arcwise.engine.facts import Facts
from arcwise.engine.propagator import NO_RULE, TrailReader
from arcwise.engine.reason import Reason
from arcwise.engine.store import Store
from arcwise.engine.trail import DECISION
from arcwise.propagators.literals import FALSE, OPEN, TRUE, Literals, initial_truth
from arcwise.propagators.ranking import Ranking
from arcwise.propagators.watch_lists import END, SPAN, START, WatchLists

# A clause is a stretch of the arena: these fields, and then its literals, the watched two first.
SIZE: Final = 0
_GLUE: Final = 1  # the levels that a learned clause spans (its LBD), or _GIVEN
_RULE: Final = 2  # of a given clause
_LAST_USED: Final = 2  # of a learned one
_RESUME: Final = 3  # where the search for a new watch goes on from
HEADER: Final = 4

_GIVEN: Final = 0
_DROPPED: Final = -1
#: Tiers (Oh 2015): up to this LBD a learned clause is kept for good, and up to the next one it is
#: vivified. The rest compete by LBD and age.
_KEPT_GLUE: Final = 2
MIDDLE_GLUE: Final = 6
_LONGEST_EXPORT: Final = 8


@final
class Clauses(TrailReader):
    """Two watched literals (Moskewicz et al. 2001) with circular search (Gent 2013).

    A binary clause is instead listed under both its literals, and propagates without a look at
    the arena. Propagating along one branch takes time linear in the size of the clauses.

    The payload of a change is twice its clause, plus the place, 0 or 1, of the literal it implied.
    """

    def __init__(self, store: Store) -> None:
        super().__init__()
        self.literals = Literals(store)
        self.read = store.trail.length
        self.learned_count: i64 = 0
        self.arena = vec[i32]()
        self._store = store
        # By the literal that becomes false. For a binary clause: the other literal, and a payload.
        self._binaries = WatchLists()
        # For a longer one: a literal whose truth saves looking at the clause, and the clause.
        self._watches = WatchLists()
        self._clock: i64 = 0
        self._limit: i64 = thresholds.LEARNED_CLAUSES
        #: If set, it gathers the learned clauses that are worth passing on to other searches.
        self.exports: list[vec[i64]] | None = None
        #: The clauses from this address on have not been vivified.
        self.fresh_from: i64 = 0
        self._failed: i64 = 0
        # The distinct literals of the clause that is being added, and for each atom which of its
        # literals is among them: 1 for the even one, 2 for the odd one, or 0.
        self._adding = vec[i64]()
        self._signs = vec[u8]()

    def add(self, facts: Facts, rule: i64, glue: i64 = _GIVEN) -> None:
        """At the root, add that one of some facts holds. With a `glue` it counts as learned."""
        while len(self._adding) < facts.count:
            self._adding = append(self._adding, 0)
        adding, is_true = self._adding, False
        count: i64 = 0
        for i in range(facts.count):
            x, kind, value = self._store.variables[facts.vars[i]], facts.kinds[i], facts.values[i]
            truth = initial_truth(x, kind, value)
            if truth == OPEN:
                literal = self.literals.of(x, kind, value)
                while len(self._signs) <= literal >> 1:
                    self._signs = append(self._signs, 0)
                sign, seen = u8(1 + (literal & 1)), self._signs[literal >> 1]
                if seen == 0:
                    self._signs[literal >> 1], adding[count] = sign, literal
                    count += 1
                elif seen != sign:
                    truth = TRUE
            if truth == TRUE:
                is_true = True
                break
        for i in range(count):
            self._signs[adding[i] >> 1] = 0
        if not is_true:
            self._add_distinct(adding, count, rule, glue)

    def _add_distinct(self, literals: vec[i64], count: i64, rule: i64, glue: i64) -> None:
        """As `add`, for literals of which no two are equal or opposite."""
        truth = self.literals.truth
        left: i64 = 0
        for i in range(count):
            literal = literals[i]
            if truth[literal] == TRUE:
                return
            if truth[literal] != FALSE:
                literals[i] = literals[left]
                literals[left] = literal
                left += 1
        clause = self._keep(literals, count, glue, rule if glue == _GIVEN else self._clock)
        if left == 0 or (left == 1 and not self._imply(clause)):
            self._store.refuted = True
        self._store.cause = DECISION

    def learn(self, literals: vec[i64], glue: i64) -> bool:
        """Add a clause whose literals are false but for the first, the latest second; assert it."""
        self._clock = min(self._clock + 1, MOST_I32)
        self.learned_count += 1
        exports = self.exports
        if exports is not None and glue <= _KEPT_GLUE and 1 < len(literals) <= _LONGEST_EXPORT:
            exports.append(literals)
        return self._imply(self._keep(literals, len(literals), max(1, glue), self._clock))

    def rule_of(self, payload: i64) -> i64:
        """The rule behind a change of its own."""
        clause = payload >> 1
        is_given = self.arena[clause + _GLUE] == _GIVEN
        return i64(self.arena[clause + _RULE]) if is_given else i64(NO_RULE)

    def failed_rule(self) -> i64:
        return self.rule_of(2 * self._failed)

    def count_occurrences(self, counts: vec[float]) -> None:
        """Add to each variable's count the clauses that it is in."""
        arena, variables = self.arena, self.literals.atoms.vars
        clause: i64 = 0
        while clause < len(arena):
            end = self.end_of(clause)
            for at in range(clause + HEADER, end):
                counts[variables[i64(arena[at]) >> 1]] += 1.0
            clause = end

    def end_of(self, clause: i64) -> i64:
        return clause + HEADER + i64(self.arena[clause + SIZE])

    def _imply(self, clause: i64) -> bool:
        self._store.cause = self.index
        return self.literals.enforce(i64(self.arena[clause + HEADER]), 2 * clause)

    def _keep(self, literals: vec[i64], count: i64, glue: i64, rule_or_time: i64) -> i64:
        clause = len(self.arena)
        if 2 * (clause + HEADER + count) > MOST_I32:
            raise MemoryError("there are too many clauses")
        arena = append(append(self.arena, i32(count)), i32(glue))
        arena = append(append(arena, i32(rule_or_time)), 2)
        for i in range(count):
            arena = append(arena, i32(literals[i]))
        self.arena = arena
        self._watch(clause)
        return clause

    def _watch(self, clause: i64) -> None:
        size = self.arena[clause + SIZE]
        if size < 2:
            return
        first, second = i64(self.arena[clause + HEADER]), i64(self.arena[clause + HEADER + 1])
        if size == 2:
            self._binaries.add(first, second, 2 * clause + 1)
            self._binaries.add(second, first, 2 * clause)
        else:
            self._watches.add(first, second, clause)
            self._watches.add(second, first, clause)

    def unread(self, length: i64) -> None:
        self.literals.forget(length)
        self.read = min(self.read, length)

    def propagate(self, store: Store) -> bool:
        literals = self.literals
        visited: i64 = 0
        while True:
            if visited < literals.falsified_count:
                literal = i64(literals.falsified[visited])
                visited += 1
                if not (self._visit_binaries(literal) and self._visit(literal)):
                    store.refused = None
                    return False
            elif literals.read < store.trail.length:
                literals.read_next()
            else:
                literals.falsified_count, self.read = 0, literals.read
                store.spend(visited)
                return True

    def _visit_binaries(self, false_literal: i64) -> bool:
        lists, span = self._binaries, SPAN * false_literal
        if span >= len(lists.spans):
            return True
        items, truth = lists.items, self.literals.truth
        for at in range(i64(lists.spans[span + START]), i64(lists.spans[span + END]), 2):
            other = i64(items[at])
            if truth[other] != TRUE:
                payload = i64(items[at + 1])
                if truth[other] == FALSE or not self.literals.enforce(other, payload):
                    self._failed = payload >> 1
                    return False
        return True

    def _visit(self, false_literal: i64) -> bool:
        """Move the watches off a literal that has become false."""
        lists, span = self._watches, SPAN * false_literal
        if span >= len(lists.spans):
            return True
        items, arena, truth, alive = lists.items, self.arena, self.literals.truth, True
        at, end = i64(lists.spans[span + START]), i64(lists.spans[span + END])
        kept = at
        while at < end:
            other, clause = i64(items[at]), i64(items[at + 1])
            at += 2
            if truth[other] != TRUE and alive:
                start = clause + HEADER
                other = i64(arena[start] ^ arena[start + 1]) ^ false_literal
                if truth[other] != TRUE:
                    arena[start] = i32(other)
                    found = _open_literal(arena, truth, clause)
                    if found:
                        substitute = arena[start + found]
                        arena[start + 1], arena[start + found] = substitute, i32(false_literal)
                        lists.add(i64(substitute), other, clause)
                        if len(items) != len(lists.items):
                            items = lists.items
                        continue
                    arena[start + 1] = i32(false_literal)
                    if truth[other] == FALSE or not self.literals.enforce(other, 2 * clause):
                        self._failed, alive = clause, False
            items[kept], items[kept + 1] = i32(other), i32(clause)
            kept += 2
        lists.spans[span + END] = i32(kept)
        return alive

    def explain(self, reason: Reason) -> None:
        self._deny(reason, reason.payload >> 1, reason.payload & 1)

    def explain_failure(self, reason: Reason) -> None:
        self._deny(reason, self._failed, -1)

    def note_use(self, clause: i64) -> None:
        """It has served as a reason, so it is less likely to be forgotten."""
        if self.arena[clause + _GLUE] != _GIVEN:
            self.arena[clause + _LAST_USED] = i32(self._clock)

    def glue_of(self, clause: i64) -> i64:
        """Not positive if the clause is given, or dropped."""
        return i64(self.arena[clause + _GLUE])

    def lower_glue(self, clause: i64, glue: i64) -> None:
        """A learned clause has been seen to span so many levels."""
        if 0 < glue < self.glue_of(clause):
            self.arena[clause + _GLUE] = i32(glue)

    def drop(self, clause: i64) -> None:
        """A learned clause goes at the next `forget_half`."""
        self.arena[clause + _GLUE] = _DROPPED

    def drop_given(self) -> None:
        """At the root, drop all clauses but the learned ones."""
        clause: i64 = 0
        while clause < len(self.arena):
            if self.glue_of(clause) == _GIVEN:
                self.drop(clause)
            clause = self.end_of(clause)
        self._compact()

    def drop_from(self, address: i64) -> None:
        """Drop the latest clauses, which are learned ones and the reason for no change."""
        clause = address
        while clause < len(self.arena):
            size = self.arena[clause + SIZE]
            for at in range(clause + HEADER, clause + HEADER + (2 if size > 1 else 0)):
                if size == 2:
                    self._binaries.drop_from(i64(self.arena[at]), 2 * address)
                else:
                    self._watches.drop_from(i64(self.arena[at]), address)
            clause, self.learned_count = self.end_of(clause), self.learned_count - 1
        while len(self.arena) > address:
            self.arena, _ = pop(self.arena)

    def is_crowded(self) -> bool:
        return self.learned_count > self._limit

    def _deny(self, reason: Reason, clause: i64, implied: i64) -> None:
        self.note_use(clause)
        for place in range(i64(self.arena[clause + SIZE])):
            if place != implied:
                self.literals.add_fact(i64(self.arena[clause + HEADER + place]) ^ 1, reason.facts)

    def forget_half(self) -> None:
        """At the root, drop the learned clauses that span most levels and were used longest ago."""
        arena, candidates = self.arena, vec[i64]()
        self._limit += thresholds.LEARNED_CLAUSES * 3 // 20
        clause: i64 = 0
        while clause < len(arena):
            if self.glue_of(clause) > _KEPT_GLUE:
                candidates = append(candidates, clause)
            clause = self.end_of(clause)
        count = len(candidates)
        ranking = Ranking(count)
        for k in range(count):
            age = self._clock - i64(arena[candidates[k] + _LAST_USED])
            ranking.keys[k] = (age + 100) * i64(arena[candidates[k] + _GLUE])
        ranking.sort(count)
        for k in range(count >> 1, count):
            arena[candidates[ranking.order[k]] + _GLUE] = _DROPPED
        self._compact()
        self.learned_count = count >> 1

    def _compact(self) -> None:
        """Close the gaps. A root change keeps its given clause, which its explanation needs."""
        old, truth = self.arena, self.literals.truth
        self.arena = vec[i32](capacity=len(old))
        self._binaries.clear()
        self._watches.clear()
        end: i64 = 0
        while end < len(old):
            clause, end = end, end + HEADER + i64(old[end + SIZE])
            glue, moved, satisfied = old[clause + _GLUE], len(self.arena), False
            for at in range(clause + HEADER, end):
                satisfied = satisfied or truth[i64(old[at])] == TRUE
            if glue == _DROPPED or (satisfied and glue != _GIVEN):
                old[clause + _RESUME] = -1
                continue
            self.arena = extend(self.arena, old[clause:end])
            old[clause + _RESUME] = i32(moved)
            if not satisfied:
                self._watch(moved)
        self.fresh_from = len(self.arena)
        self._follow_moves(old)

    def _follow_moves(self, old: vec[i32]) -> None:
        """Point the trail at the new addresses, which the old clauses hold in `_RESUME`."""
        changes = self._store.trail.changes
        for position in range(self._store.trail.length):
            if changes.cause(position) == self.index:
                payload = changes.payloads[position]
                moved = i64(old[(payload >> 1) + _RESUME])
                cause = i64(DECISION) if moved < 0 else self.index
                changes.set_cause(position, cause, 2 * moved + (payload & 1))


def _open_literal(arena: vec[i32], truth: vec[u8], clause: i64) -> i64:
    """The place of an unwatched literal that is not false, or 0."""
    size, resume = i64(arena[clause + SIZE]), i64(arena[clause + _RESUME])
    for at in range(resume, size):
        if truth[i64(arena[clause + HEADER + at])] != FALSE:
            arena[clause + _RESUME] = i32(at)
            return at
    for at in range(2, resume):
        if truth[i64(arena[clause + HEADER + at])] != FALSE:
            arena[clause + _RESUME] = i32(at)
            return at
    return 0


def clauses_of(store: Store) -> Clauses:
    """The store's clauses, set up on first use."""
    reader = store.reader
    if isinstance(reader, Clauses):
        return reader
    clauses = store.reader = Clauses(store)
    store.post(clauses, NO_RULE)
    return clauses
