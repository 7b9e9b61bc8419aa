"""An engine that holds one rule alone, and is asked for its supports."""

from __future__ import annotations

from typing import Final, final

from librt.vecs import vec
from mypy_extensions import i64

from arcwise.base.bits import filled
from arcwise.engine.facts import AT_LEAST, AT_MOST, NOT_EQUAL, Facts
from arcwise.engine.store import Store
from arcwise.engine.variable import ABSENT, Var
from arcwise.propagators.cover import Cover
from arcwise.search.branching import Branching
from arcwise.search.runs import VSIDS_LEARNING
from arcwise.search.schedule import Schedule
from arcwise.search.search import EXHAUSTED, NEVER, SOLUTION, UNFINISHED, Search
from arcwise.search.values import ValueOrder

#: What a dive may take, beyond a multiple of what it took to post and propagate the rule.
_DIVE_WORK: Final = 20_000
_MOST_HOLES: Final = 256


@final
class _OpenFirst(ValueOrder):
    """After a variable's target, it tries the values that have no support yet."""

    def __init__(self, store: Store, scope: list[Var]) -> None:
        super().__init__(store)
        self.covers = vec[Cover]()
        self._places = filled(len(store.variables), -1)
        for place, x in enumerate(scope):
            self._places[x.index] = place

    def choose(self, x: Var) -> i64:
        place, target = self._places[x.index], self.targets[x.index]
        if x.contains(target):
            return target
        if target != ABSENT:
            return x.hi if target > x.hi else x.lo
        value = self.covers[place].next_open(x, x.lo) if 0 <= place < len(self.covers) else x.lo
        return x.lo if value == ABSENT else value


@final
class RuleEngine:
    """A store and a search for one rule, shared by the rules of one shape.

    Between runs it keeps only weights and learned clauses.
    """

    def __init__(self, store: Store, scope: list[Var], relaxed: list[bool]) -> None:
        self.store = store
        self.vars = scope
        self._relaxed = relaxed
        self.work_limit: i64 = 0
        store.propagate()
        self._dive_work: i64 = _DIVE_WORK + 8 * store.work
        self.values = _OpenFirst(store, scope)
        branching = Branching(store, scope, values=self.values)
        self._search = Search(branching, Schedule([VSIDS_LEARNING]))
        self._outer = scope
        #: Each interval that has been dropped since `load`, after its variable.
        self._dropped: list[tuple[Var, int, int]] = []
        self._is_alive = True

    def load(self, outer: list[Var], effort: i64) -> bool:
        """Take on the domains of the rule's real variables, or just the bounds of some."""
        self._outer, self._dropped = outer, []
        is_open = False
        for place, twin in enumerate(self.vars):
            self.values.targets[twin.index] = ABSENT
            is_open = is_open or outer[place].size > 1
        self._restore()
        self.work_limit = self.store.work + effort if is_open else i64(NEVER)
        return self._is_alive

    def _restore(self) -> None:
        store = self.store
        self._search.backtrack(0)
        alive = store.propagate()
        store.push()
        for place, twin in enumerate(self.vars):
            narrow = narrow_bounds if self._relaxed[place] else narrow_to
            alive = alive and narrow(store, twin, self._outer[place])
        for x, lo, hi in self._dropped:
            alive = alive and store.remove_between(x, lo, hi)
        self._is_alive = alive and store.propagate()

    def seek(self, x: Var, lo: i64, hi: i64, point: vec[i64]) -> i64:
        """Look for a support with `x` in an interval, and put it in `point` if there is one.

        A short dive comes first, and then a search that learns.
        """
        store, before = self.store, self.store.work
        if not self._is_alive:
            return EXHAUSTED
        store.push()
        outcome: i64 = EXHAUSTED
        if store.assign(x, lo) if lo == hi else store.set_lo(x, lo) and store.set_hi(x, hi):
            self.values.may_halve = False
            outcome = self._search.dive(min(self.work_limit, before + self._dive_work))
        self._read(outcome, point)
        store.backtrack(1)
        if outcome == UNFINISHED and store.work < self.work_limit:
            return self._seek_by_learning(x, lo, hi, point)
        return outcome

    def _seek_by_learning(self, x: Var, lo: i64, hi: i64, point: vec[i64]) -> i64:
        """The domains are assumed, so the clauses hold for every later run too."""
        store, given = self.store, Facts()
        given.add(x.index, AT_LEAST, lo)
        given.add(x.index, AT_MOST, hi)
        for twin in self.vars:
            self._describe(twin, given)
        found: bool | None = None
        self.values.may_halve = True
        while found is None and store.work < self.work_limit:
            found = self._search.attempt(given, 1)
        outcome = i64(UNFINISHED) if found is None else i64(SOLUTION) if found else i64(EXHAUSTED)
        self._read(outcome, point)
        self._restore()
        for place, twin in enumerate(self.vars):
            if outcome == SOLUTION and not twin.contains(point[place]):  # in a hole left unsaid
                outcome = UNFINISHED
        return outcome

    def _describe(self, x: Var, facts: Facts) -> None:
        """Add the facts that say what `x` has lost since the root, but for very many holes."""
        trail, start = self.store.trail, self.store.start_of(1)
        if x.lo > trail.lo_before(x, start):
            facts.add(x.index, AT_LEAST, x.lo)
        if x.hi < trail.hi_before(x, start):
            facts.add(x.index, AT_MOST, x.hi)
        if x.latest >= start and 0 < x.last - x.first + 1 - x.size <= _MOST_HOLES:
            index = x.end_of_run(x.first) + 1
            while index < x.last:
                if x.has_index(index):
                    index = x.end_of_run(index)
                else:
                    facts.add(x.index, NOT_EQUAL, x.value_at(index))
                index += 1

    def _read(self, outcome: i64, point: vec[i64]) -> None:
        for place in range(len(self.vars) if outcome == SOLUTION else 0):
            point[place] = self.vars[place].lo

    def drop(self, x: Var, lo: i64, hi: i64) -> bool:
        store = self.store
        self._dropped.append((x, lo, hi))
        self._is_alive = self._is_alive and store.remove_between(x, lo, hi) and store.propagate()
        return self._is_alive


def narrow_bounds(store: Store, x: Var, model: Var) -> bool:
    return store.set_lo(x, model.lo) and store.set_hi(x, model.hi)


def narrow_to(store: Store, x: Var, model: Var) -> bool:
    """Remove from `x` the values that another variable of the same declared domain lacks."""
    if not narrow_bounds(store, x, model):
        return False
    index = i64(-1) if model.size == model.hi - model.lo + 1 else model.first
    while index >= 0:
        end = index if len(model.table) else model.end_of_run(index)
        index = model.next_index(end + 1)
        if index >= 0 and not store.remove_between(
            x, model.value_at(end) + 1, model.value_at(index) - 1
        ):
            return False
    return True
