"""Choosing the next variable by dom/wdeg."""

from __future__ import annotations

from typing import Final, final

from librt.random import Random
from librt.vecs import append, vec
from mypy_extensions import i64

from arcwise.base.bits import filled
from arcwise.engine.facts import Facts
from arcwise.engine.store import Store
from arcwise.engine.variable import Var
from arcwise.propagators.clauses import Clauses
from arcwise.search.heap import Heap

#: Each failure weighs this much more than the one before, so that old ones fade.
_GROWTH: Final = 1.0002
#: With no more variables than this, looking at all the open ones is quicker than a heap.
_MOST_SCANNED: Final = 400


@final
class DomWDeg:
    """dom/wdeg: the least domain for its weight, with last conflict (Lecoutre et al. 2009).

    There are two sets of weights. By the first, a failure counts against the open variables of the
    constraint that failed (Boussemart et al. 2004, Wattez et al. 2019). By the second, as in
    pick/dom, it counts against all that were narrowed on the way (Audemard, Lecoutre and Prud'homme
    2023).

    Many variables wait in a heap, under keys that are never below their scores: a narrowing
    raises a key at once, and one that backtracking has left too high is lowered when it comes to
    the top. A choice then takes O(log n) for each change of domain since the last.
    """

    def __init__(self, store: Store, variables: list[Var], random: Random | None) -> None:
        self._store = store
        self._open = vec[Var](variables + [x for x in store.variables if x.is_helper])
        self._open_count = store.trailed_ints.allocate(1, len(self._open))
        # The heap holds places in `_open`. Those of fixed variables are stacked from the end of
        # `_fixed` down, and `_stacked_from` lags behind the trailed count after a backtrack.
        self._heap = Heap()
        self._has_keys = False
        self._places = vec[i64]()
        self._fixed = vec[i64]()
        self._stacked_from: i64 = 0
        self._read = store.trailed_ints.allocate(1, 0)
        self._helpers_last = True
        self._by_narrowing = False
        self._failures = vec[float]([0.0] * len(store.variables))
        self._increment = 1.0
        self._last_conflict: Var | None = None
        for number in range(store.retired, len(store.propagators)):
            propagator = store.propagators[number]
            for place in range(len(propagator.scope)):
                self._failures[propagator.scope[place].index] += propagator.influence(place)
        clauses = store.reader
        if isinstance(clauses, Clauses):
            clauses.count_occurrences(self._failures)
        self._narrowings = vec[float]([0.0] * len(store.variables))
        for i in range(len(self._failures)):
            self._failures[i] = 0.01 * self._failures[i] + 1e-9
            self._narrowings[i] = self._failures[i]
        if random is not None:
            for i in range(1, len(self._open)):
                self._swap(i, random.randint(0, i))
        if len(self._open) > _MOST_SCANNED:
            self._fill_heap()

    def _fill_heap(self) -> None:
        count = self._stacked_from = len(self._open)
        self._places, self._fixed = filled(len(self._failures), -1), filled(count, 0)
        self._heap.make_room(count)
        for place in range(count):
            self._places[self._open[place].index] = place
            self._heap.insert(place)

    def make_room(self) -> None:
        """Allow for variables that have been added to the store. They are never chosen."""
        while len(self._failures) < len(self._store.variables):
            self._failures = append(self._failures, 0.0)
            self._narrowings = append(self._narrowings, 0.0)

    def rank_by(self, narrowing: bool, helpers_last: bool) -> None:
        """Say which weights count from now on, and whether helpers wait for all the rest."""
        if narrowing != self._by_narrowing or helpers_last != self._helpers_last:
            self._by_narrowing, self._helpers_last, self._has_keys = narrowing, helpers_last, False

    def choose(self) -> Var | None:
        """An unfixed variable, or None if all are fixed."""
        culprit = self._last_conflict
        if culprit is not None and culprit.size > 1 and not self._waits(culprit):
            return culprit
        self._last_conflict = None
        return self._top_of_heap() if len(self._places) else self._best_by_scan()

    def _best_by_scan(self) -> Var | None:
        count = self._store.trailed_ints.values[self._open_count]
        best: i64 = -1
        best_key = -2.0
        k: i64 = 0
        while k < count:
            x = self._open[k]
            if x.size == 1:
                count -= 1
                self._swap(k, count)
                continue
            key = self._key(x)
            if key > best_key:
                best, best_key = k, key
            k += 1
        self._store.spend(k >> 3)
        self._store.trailed_ints.set(self._open_count, count)
        return self._open[best] if best >= 0 else None

    def _top_of_heap(self) -> Var | None:
        self._update_heap()
        heap = self._heap
        best: Var | None = None
        while heap.size and best is None:
            x = self._open[heap.top()]
            self._store.spend(1)
            if x.size == 1:
                self._stacked_from -= 1
                self._fixed[self._stacked_from] = heap.pop()
            elif self._key(x) < heap.keys[heap.top()]:
                heap.lower_top(self._key(x))
            else:
                best = x
        self._store.trailed_ints.set(self._open_count, self._stacked_from)
        return best

    def _update_heap(self) -> None:
        heap, ints, trail = self._heap, self._store.trailed_ints, self._store.trail
        while self._stacked_from < ints.values[self._open_count]:
            place = self._fixed[self._stacked_from]
            heap.keys[place] = self._key(self._open[place])
            heap.insert(place)
            self._stacked_from += 1
        if self._has_keys:
            for position in range(ints.values[self._read], trail.length):
                if trail.changes.vars[position].size > 1:
                    self._raise_key(trail.changes.vars[position])
        else:
            for place in range(len(self._open)):
                heap.keys[place] = self._key(self._open[place])
            heap.reorder()
            self._store.spend(len(self._open) >> 2)
            self._has_keys = True
        ints.set(self._read, trail.length)

    def _raise_key(self, x: Var) -> None:
        place = self._places[x.index] if x.index < len(self._places) else i64(-1)
        if place >= 0 and self._key(x) > self._heap.keys[place]:
            self._heap.keys[place] = self._key(x)
            self._heap.raised(place)

    def _key(self, x: Var) -> float:
        """For a fixed variable, the most that it can be when the variable is open again."""
        weight = self._narrowings[x.index] if self._by_narrowing else self._failures[x.index]
        key = weight / float(max(x.size, 2))
        return -1.0 / (1.0 + key) if self._waits(x) else key

    def score(self, x: Var) -> float:
        return self._failures[x.index] / float(x.size)

    def _waits(self, x: Var) -> bool:
        return x.is_helper and self._helpers_last

    def note_failure(self, decided: Var, since: i64) -> None:
        """The propagation from trail position `since` has failed."""
        store, increment = self._store, self._increment
        if self._last_conflict is None:
            self._last_conflict = decided
        if store.cause >= 0:
            culprit = store.propagators[store.cause]
            scope = culprit.scope
            open_count: i64 = 0
            for x in scope:
                open_count += 1 if x.size > 1 else 0
            share = increment / float(max(open_count, 1))
            for place in range(len(scope)):
                x = scope[place]
                self._failures[x.index] += share * culprit.influence(place) / float(x.size)
                if self._has_keys and not self._by_narrowing:
                    self._raise_key(x)
        share = increment / float(max(store.trail.length - since, 1))
        for position in range(since, store.trail.length):
            x = store.trail.changes.vars[position]
            self._narrowings[x.index] += share
            if self._has_keys and self._by_narrowing:
                self._raise_key(x)
        self._increment *= _GROWTH
        if self._increment > 1e100:
            self._increment *= 1e-100
            self._has_keys = False
            for i in range(len(self._failures)):
                self._failures[i] *= 1e-100
                self._narrowings[i] *= 1e-100

    def note_nogood(self, facts: Facts) -> None:
        share = self._increment / float(facts.count)
        for i in range(facts.count):
            self._failures[facts.vars[i]] += share
            if self._has_keys and not self._by_narrowing:
                self._raise_key(self._store.variables[facts.vars[i]])

    def _swap(self, i: i64, j: i64) -> None:
        held = self._open[i]
        self._open[i] = self._open[j]
        self._open[j] = held
