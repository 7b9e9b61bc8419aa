"""Enumerating all solutions by chronological backtracking."""

from __future__ import annotations

from typing import final

from librt.vecs import append, vec
from mypy_extensions import i64

from arcwise.engine.variable import Var
from arcwise.search.search import NEVER, SOLUTION, Search


@final
class Enumeration:
    """Visits each solution once, from the root. Two that differ only in helpers are the same.

    Nothing else may use the search once this has begun. At the end the store is refuted.
    """

    def __init__(self, search: Search) -> None:
        self._search = search
        self._has_begun = False

    def next_solution(self) -> bool:
        """Leave the next solution in the store, if there is one."""
        search = self._search
        if self._has_begun:
            return leave_solution(search) and search.run(NEVER) == SOLUTION
        return self._begin() and search.run(NEVER) == SOLUTION

    def _begin(self) -> bool:
        self._has_begun = True
        self._search.backtrack(0)
        self._search.begin_dive(0, False)
        return self._search.store.propagate()

    def count_until(self, work_limit: i64) -> i64:
        """Pass solutions until the store has done so much work, and say how many.

        Only this may follow, since it may stop between two solutions.
        """
        search, store = self._search, self._search.store
        if not self._has_begun:
            self._begin()
        found: i64 = 0
        while not store.refuted and store.work < work_limit:
            if search.run(work_limit) == SOLUTION:
                found += 1
                leave_solution(search)
        return found

    def next_rows(self, variables: list[Var], most: i64, patience: i64) -> vec[i64]:
        """The values in the next solutions, row by row; none if there are no more.

        It stops early after `patience` dead ends, so that what it has found is not held back.
        """
        cells, columns, stop = vec[i64](), vec[Var](variables), self._search.dead_ends + patience
        for _row in range(most):
            if not self.next_solution():
                break
            for x in columns:
                cells = append(cells, x.lo)
            if self._search.dead_ends >= stop:
                break
        return cells


def leave_solution(search: Search) -> bool:
    """Go from a solution to the next unexplored node, if there is one."""
    store = search.store
    # Helpers are decided last, and one set of values for them is enough.
    while store.level > search.floor and search.branch.decided(store.level - 1).is_helper:
        search.backtrack(store.level - 1)
    return search.refute_decisions()
