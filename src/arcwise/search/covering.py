"""Covering arrays under constraints, a solution at a time."""

from __future__ import annotations

from typing import Final, final

from librt.random import Random
from librt.vecs import vec
from mypy_extensions import i64

from arcwise.base.bits import zeros
from arcwise.engine.facts import EQUAL, NOT_EQUAL, Facts
from arcwise.engine.variable import Var
from arcwise.search.search import Search
from arcwise.search.uncovered import Uncovered

#: The greedy choices are made so many times, with what the search has learned from each failure.
_TRIES: Final = 3


@final
class Covering:
    """Builds a covering array greedily, as AETG with a solver (Cohen, Dwyer and Shi 2008).

    A solution starts from a set of values that none has yet, and then takes the value that
    completes most other such sets.

    A set is given up only when a search has proved it impossible. Create it at the root, for at
    least `strength` open variables.
    """

    def __init__(self, search: Search, variables: list[Var], strength: i64, seed: i64) -> None:
        self._search = search
        self._store = search.store
        self._variables = vec[Var](variables)
        self._strength = strength
        self._random = Random(seed)
        # The values are numbered in a row, from `_starts[i]` for the i-th variable.
        self._owners = vec[Var]([x for x in variables for _each in range(x.size)])
        self._codes = vec[i64]([code for x in variables for code in x.values()])
        self._starts = zeros(len(variables) + 1)
        for i in range(len(variables)):
            self._starts[i + 1] = self._starts[i] + variables[i].size
        self._uncovered = Uncovered(self._store, len(self._codes), strength)
        self._rows: list[vec[i64]] = []
        self._add_sets([], 0)

    def _add_sets(self, chosen: list[int], first: i64) -> None:
        """All those that propagation does not refute."""
        store, owners, codes = self._store, self._owners, self._codes
        store.spend(len(codes) >> 1)
        if len(chosen) + 1 == self._strength:
            row, decided = self._uncovered.row_of(chosen), vec[Var]([owners[v] for v in chosen])
            for v in range(len(codes)):
                if owners[v].contains(codes[v]) and not _is_among(owners[v], decided):
                    self._uncovered.add(row, v)
            return
        for i in range(first, len(self._variables)):
            for v in range(self._starts[i], self._starts[i + 1]):
                store.push()
                if store.assign(owners[v], codes[v]) and store.propagate():
                    self._add_sets([*chosen, v], i + 1)
                store.backtrack(store.level - 1)

    def next_solution(self) -> bool:
        """Leave in the store a solution that shows some new set. False if none is left."""
        uncovered = self._uncovered
        while (row := uncovered.fullest_row()) >= 0:
            values = uncovered.values_of(row)
            while uncovered.in_row[row]:
                wanted = [*values, int(self._neediest(row))]
                if self._solve(wanted):
                    self._rows.append(
                        vec[i64]([self._value_of(i) for i in range(len(self._variables))])
                    )
                    uncovered.cover(self._rows[-1])
                    return True
                uncovered.remove(wanted)
        return False

    def needed(self) -> list[bool]:
        """At the end: whether each solution shows a set that no later one does."""
        self._uncovered.add_everything()
        return [self._uncovered.cover(row) for row in self._rows[::-1]][::-1]

    def _neediest(self, row: i64) -> i64:
        uncovered = self._uncovered
        best: i64 = -1
        for v in range(len(self._codes)):
            if uncovered.has(row, v) and (
                best < 0 or uncovered.of_value[v] > uncovered.of_value[best]
            ):
                best = v
        return best

    def _value_of(self, i: i64) -> i64:
        """The number of a fixed variable's value."""
        v = self._starts[i]
        while self._codes[v] != self._variables[i].lo:
            v += 1
        return v

    def _solve(self, wanted: list[int]) -> bool:
        search, given = self._search, Facts()
        for v in wanted:
            given.add(self._owners[v].index, EQUAL, self._codes[v])
        for attempt in range(_TRIES):
            given.count = len(wanted)
            if not search.assume(given):
                return False
            self._extend(given)
            if search.solve(given):
                return True
            count, given.count = given.count, len(wanted)
            if attempt == 0 and not search.solve(given):
                return False
            given.count = count
        dropped: i64 = 1
        while not search.solve(given):
            given.count, dropped = max(len(wanted), given.count - dropped), 2 * dropped
        return True

    def _extend(self, given: Facts) -> None:
        """Add choices while any is of use. If the last fails, all have been seen to."""
        store, count = self._store, len(self._variables)
        gains, taken = zeros(len(self._codes)), zeros(count)
        # The variables whose value is not yet taken, in random order, since the first wins a tie.
        waiting = zeros(count)
        for i in range(count):
            other = self._random.randint(0, i)
            waiting[i] = waiting[other]
            waiting[other] = i
        while True:
            count = self._take_fixed(waiting, count, taken, gains)
            v = self._best_value(waiting, count, gains)
            if v < 0:
                return
            x, code = self._owners[v], self._codes[v]
            store.push()
            is_alive = store.assign(x, code) and store.propagate()
            given.add(x.index, EQUAL if is_alive else NOT_EQUAL, code)
            if not is_alive:
                store.backtrack(store.level - 1)
                store.push()
                if not (store.remove(x, code) and store.propagate()):
                    given.count -= 1
                    return

    def _take_fixed(self, waiting: vec[i64], count: i64, taken: vec[i64], gains: vec[i64]) -> i64:
        """Move the values of fixed variables among those `taken`, and say how many still wait."""
        length = len(taken) - count
        left: i64 = 0
        for at in range(count):
            i = waiting[at]
            if self._variables[i].size > 1:
                waiting[left] = i
                left += 1
                continue
            v, place = self._value_of(i), length
            while place and taken[place - 1] > v:
                taken[place] = taken[place - 1]
                place -= 1
            taken[place] = v
            length += 1
            self._uncovered.credit(gains, taken, length, place)
        self._store.spend(count)
        return left

    def _best_value(self, waiting: vec[i64], count: i64, gains: vec[i64]) -> i64:
        """By its gain, and then by all its sets that are left. -1 if none has any."""
        needs = self._uncovered.of_value
        best: i64 = -1
        gain: i64 = 0
        need: i64 = 0
        for at in range(count):
            i = waiting[at]
            for v in range(self._starts[i], self._starts[i + 1]):
                is_better = gains[v] > gain or (gains[v] == gain and needs[v] > need)
                if is_better and self._variables[i].contains(self._codes[v]):
                    best, gain, need = v, gains[v], needs[v]
        return best


def _is_among(x: Var, variables: vec[Var]) -> bool:
    for other in variables:
        if other is x:
            return True
    return False
