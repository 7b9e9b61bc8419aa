"""Depth-first search that maintains arc consistency."""

from __future__ import annotations

from typing import Final, final

from librt.vecs import append, vec
from mypy_extensions import i64

from arcwise.engine.store import Store
from arcwise.engine.variable import Var
from arcwise.propagators.clauses import clauses_of
from arcwise.search.analysis import Analysis
from arcwise.search.branching import WeightedDegree

_FIRST_CUTOFF: Final = 50_000
_FIRST_CLAUSE_LIMIT: Final = 2000
_NODES_BETWEEN_REPORTS: Final = 1 << 12


@final
class Search:
    """MAC (Sabin and Freuder 1994) with two-way branching: x = a, then x != a.

    If only the first solution is wanted, it restarts after a growing amount of work. In every
    other run a dead end yields a clause and a backjump.
    """

    def __init__(self, store: Store, variables: list[Var], seed: int, first_only: bool) -> None:
        self._store = store
        self._variables = variables
        self._branching = WeightedDegree(store, variables, seed)
        self._analysis = Analysis(store)
        self._restarts = self._learning = first_only
        self._cutoff: i64 = _FIRST_CUTOFF
        self._restart_at = store.work + _FIRST_CUTOFF
        self._clause_limit: i64 = _FIRST_CLAUSE_LIMIT
        self.nodes: i64 = 0
        self.dead_ends: i64 = 0
        self.solutions: i64 = 0
        if first_only:
            clauses_of(store)

    def next_solution(self) -> bool:
        """Go on to the next solution, and leave the variables fixed to it. False at the end."""
        store = self._store
        if not (self._refute_decisions() if self.solutions else store.propagate()):
            return False
        while True:
            x = self._branching.choose()
            if x is None:
                self.solutions += 1
                return True
            self.nodes += 1
            if self.nodes % _NODES_BETWEEN_REPORTS == 0:
                store.budget.report("searching", self.nodes, 0)
            store.push()
            store.assign(x, x.lo)
            if self._propagate(x):
                continue
            if not (self._learn(x) if self._learning else self._refute_decisions()):
                store.refuted = True
                return False
            if self._restarts and store.work >= self._restart_at:
                self._restart()

    def count_remaining(self) -> int:
        before = self.solutions
        while self.next_solution():
            pass
        return self.solutions - before

    def values(self) -> list[int]:
        return [x.lo for x in self._variables]

    def _restart(self) -> None:
        self._cutoff += self._cutoff // 5
        self._restart_at = self._store.work + self._cutoff
        self._learning = not self._learning
        self._store.backtrack(0)
        clauses = clauses_of(self._store)
        if clauses.learned_count > self._clause_limit:
            self._clause_limit += self._clause_limit // 20
            clauses.forget_half()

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

    def _learn(self, decided: Var) -> bool:
        """Learn and backjump until propagation succeeds."""
        store, analysis = self._store, self._analysis
        clauses, nogood = clauses_of(store), analysis.nogood
        while store.level > 0 and analysis.analyse():
            self._branching.note_nogood(nogood)
            literals = vec[i64](capacity=nogood.count)
            for i in range(nogood.count):
                x = store.variables[nogood.vars[i]]
                denial = clauses.literals.of(x, nogood.kinds[i], nogood.values[i]) ^ 1
                literals = append(literals, denial)
            store.backtrack(analysis.backjump_level)
            clauses.learn(literals, analysis.glue)
            if self._propagate(decided):
                return True
        return False
