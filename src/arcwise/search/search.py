"""Depth-first search that maintains arc consistency."""

from __future__ import annotations

from typing import Final, final

from mypy_extensions import i64

from arcwise.engine.store import Store
from arcwise.engine.variable import Var
from arcwise.search.branching import WeightedDegree

_FIRST_CUTOFF: Final = 20
_NODES_BETWEEN_REPORTS: Final = 1 << 12


@final
class Search:
    """MAC (Sabin and Freuder 1994) with two-way branching: x = a, then x != a.

    Until the first solution it restarts after a growing number of dead ends, keeping its weights
    and what it has refuted at the root.
    """

    def __init__(self, store: Store, variables: list[Var], seed: int) -> None:
        self._store = store
        self._variables = variables
        self._branching = WeightedDegree(store, variables, seed)
        self._cutoff: i64 = _FIRST_CUTOFF
        self._restart_at: i64 = _FIRST_CUTOFF
        self.nodes: i64 = 0
        self.dead_ends: i64 = 0
        self.solutions: i64 = 0

    def next_solution(self) -> bool:
        """Go on to the next solution, and leave the variables fixed to it. False at the end."""
        store = self._store
        if not (self._refute_decisions() if self.solutions else store.propagate()):
            return False
        while True:
            if self.solutions == 0 and self.dead_ends >= self._restart_at:
                self._cutoff += self._cutoff // 2
                self._restart_at = self.dead_ends + self._cutoff
                store.backtrack(0)
            x = self._branching.choose()
            if x is None:
                self.solutions += 1
                return True
            self.nodes += 1
            if self.nodes % _NODES_BETWEEN_REPORTS == 0:
                store.budget.report("searching", self.nodes, 0)
            store.push()
            store.assign(x, x.lo)
            if not self._propagate(x) and not self._refute_decisions():
                return False

    def count_remaining(self) -> int:
        before = self.solutions
        while self.next_solution():
            pass
        return self.solutions - before

    def values(self) -> list[int]:
        return [x.lo for x in self._variables]

    def _propagate(self, decided: Var) -> bool:
        if self._store.propagate():
            return True
        self.dead_ends += 1
        self._branching.note_failure(decided)
        return False

    def _refute_decisions(self) -> bool:
        """Take back the latest decisions until the opposite of one survives propagation."""
        store = self._store
        while store.level > 0:
            decision = store.trail.changes[store.start_of(store.level)]
            x, value = decision.var, decision.value
            store.backtrack(store.level - 1)
            store.remove(x, value)
            if self._propagate(x):
                return True
        store.refuted = True
        return False
