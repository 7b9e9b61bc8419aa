"""Keeping only the values that are part of a solution."""

from __future__ import annotations

from typing import Final, final

from librt.vecs import vec
from mypy_extensions import i64

from arcwise.base.bits import bit, lowest_bit, zeros
from arcwise.base.relation import Relation
from arcwise.engine.reason import Facts
from arcwise.engine.store import Store
from arcwise.engine.trail import EQUAL, NOT_EQUAL
from arcwise.engine.variable import Var
from arcwise.search.branching import ValueOrder
from arcwise.search.search import Search

#: Cells of earlier solutions that are kept, to save finding the same pairs again.
_MOST_KEPT: Final = 1 << 22


@final
class Coverage(ValueOrder):
    """The values of some listed variables that solutions have shown. It prefers the others."""

    def __init__(self, store: Store, variables: list[Var]) -> None:
        super().__init__(store)
        self._vars = vec[Var](variables)
        self._starts = zeros(len(store.variables))
        words: i64 = 0
        for x in variables:
            self._starts[x.index] = words + 1
            words += len(x.words)
        self._seen = zeros(words + 1)
        #: If not None, it gets each solution as the indexes of the values.
        self.solutions: list[vec[i64]] | None = None

    def choose(self, x: Var) -> i64:
        index = self.first_unseen(x) if self._starts[x.index] else i64(-1)
        return x.lo if index < 0 else x.value_at(index)

    def first_unseen(self, x: Var) -> i64:
        for w in range(x.first >> 6, (x.last >> 6) + 1):
            word = x.words[w] & ~self._seen[self._starts[x.index] + w]
            if word:
                return (w << 6) + lowest_bit(word)
        return -1

    def see(self, indexes: vec[i64]) -> None:
        for i in range(len(indexes)):
            start = self._starts[self._vars[i].index]
            self._seen[start + (indexes[i] >> 6)] |= bit(indexes[i] & 63)

    def see_solution(self) -> None:
        indexes = vec[i64]([x.first for x in self._vars])
        self.see(indexes)
        if self.solutions is not None and len(self.solutions) * len(indexes) < _MOST_KEPT:
            self.solutions.append(indexes)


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


def supported_pairs(
    store: Store, search: Search, variables: list[Var], i: int, solutions: list[vec[i64]]
) -> list[Relation]:
    """The pairs that have a solution, between variable `i` and each later one.

    All values have to have one. Values are numbered as they are at the root. `solutions` carries
    what has been found from call to call.
    """
    x, later = variables[i], variables[i + 1 :]
    store.backtrack(0)
    xs, columns = x.values(), [y.values() for y in later]
    relations = [Relation(len(xs), len(ys)) for ys in columns]
    for a in range(len(xs)):
        coverage, given, index = Coverage(store, variables), Facts(), x.index_from(xs[a])
        for indexes in solutions:
            if indexes[i] == index:
                coverage.see(indexes)
        coverage.solutions = solutions
        given.add(x.index, EQUAL, xs[a])
        keep_supported(store, search, later, coverage, given)
        for y, ys, relation in zip(later, columns, relations, strict=True):
            for b in range(len(ys)):
                if y.contains(ys[b]):
                    relation.allow(a, b)
    return relations
