"""Keeping only the values that are part of a solution."""

from __future__ import annotations

from typing import final

from librt.vecs import vec
from mypy_extensions import i64

from arcwise.base.bits import bit, lowest_bit, zeros
from arcwise.engine.reason import Facts
from arcwise.engine.store import Store
from arcwise.engine.trail import EQUAL, NOT_EQUAL
from arcwise.engine.variable import Var
from arcwise.search.branching import ValueOrder
from arcwise.search.search import Search


@final
class Coverage(ValueOrder):
    """The values of some listed variables that solutions have shown. It prefers the others."""

    def __init__(self, store: Store, variables: list[Var]) -> None:
        self._vars = vec[Var](variables)
        self._starts = zeros(len(store.variables))
        words: i64 = 0
        for x in variables:
            self._starts[x.index] = words + 1
            words += len(x.words)
        self._seen = zeros(words + 1)

    def choose(self, x: Var) -> i64:
        index = self.first_unseen(x) if self._starts[x.index] else -1
        return x.lo if index < 0 else x.value_at(index)

    def first_unseen(self, x: Var) -> i64:
        for w in range(x.first >> 6, (x.last >> 6) + 1):
            word = x.words[w] & ~self._seen[self._starts[x.index] + w]
            if word:
                return (w << 6) + lowest_bit(word)
        return -1

    def has_seen(self, x: Var, index: i64) -> bool:
        return (self._seen[self._starts[x.index] + (index >> 6)] >> (index & 63)) & 1 != 0

    def see(self, x: Var, index: i64) -> None:
        self._seen[self._starts[x.index] + (index >> 6)] |= bit(index & 63)

    def see_solution(self) -> None:
        for x in self._vars:
            self.see(x, x.first)


def keep_supported(
    store: Store, search: Search, variables: list[Var], coverage: Coverage, given: Facts
) -> bool:
    """Leave the store with the `given` facts assumed, and only values that have a solution then.

    One search for each value that no earlier solution has shown: exponential at worst. False if
    there is no solution. With nothing given, each removal is made at the root as it is proved.
    """
    search.value_order = coverage
    if not search.solve(given):
        return False
    coverage.see_solution()
    for done, x in enumerate(variables):
        store.budget.report("looking for solutions", done, len(variables))
        while search.assume(given) and (index := coverage.first_unseen(x)) >= 0:
            value = x.value_at(index)
            given.add(x.index, EQUAL, value)
            found = search.solve(given)
            given.count -= 1
            if found:
                coverage.see_solution()
            elif given.count:
                given.add(x.index, NOT_EQUAL, value)
            else:
                store.backtrack(0)
                store.remove(x, value)
    return search.assume(given)
