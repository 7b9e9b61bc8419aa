"""Depth-first search that maintains arc consistency."""

from __future__ import annotations

from typing import Final, final

from librt.vecs import append, vec
from mypy_extensions import i64

from arcwise.engine.reason import Facts
from arcwise.engine.store import Store
from arcwise.engine.trail import AT_LEAST, AT_MOST
from arcwise.engine.variable import Var
from arcwise.propagators.clauses import clauses_of
from arcwise.search.analysis import Analysis
from arcwise.search.branching import ValueOrder, WeightedDegree

#: A larger domain is halved instead.
_MOST_TRIED_IN_TURN: Final = 512
_FIRST_CUTOFF: Final = 50_000
_FIRST_CLAUSE_LIMIT: Final = 2000
_NODES_BETWEEN_REPORTS: Final = 1 << 12
NEVER: Final = 1 << 62

# How a run ends.
SOLUTION: Final = 0
EXHAUSTED: Final = 1
UNFINISHED: Final = 2


@final
class Search:
    """MAC (Sabin and Freuder 1994) with two-way branching: x = a, then x != a.

    A solution is left in the store, with the variables fixed.
    """

    def __init__(self, store: Store, variables: list[Var], seed: int) -> None:
        self._store = store
        self._branching = WeightedDegree(store, variables, seed)
        #: Backtracking does not go below this level.
        self._floor: i64 = 0
        self._analysis = Analysis(store)
        self._learning = False
        self._assumptions = Facts()
        self._clause_limit: i64 = _FIRST_CLAUSE_LIMIT
        self.value_order = ValueOrder()
        self.nodes: i64 = 0
        self.dead_ends: i64 = 0
        self.solutions: i64 = 0

    def solve(self, assumptions: Facts) -> bool:
        """Find a solution in which some facts hold. What it learns serves later calls too.

        It restarts after a growing amount of work, and in every other run a dead end yields a
        clause and a backjump.
        """
        store, clauses = self._store, clauses_of(self._store)
        cutoff: i64 = _FIRST_CUTOFF
        self._assumptions, self._learning, self._floor = assumptions, False, assumptions.count
        self._branching.helpers_last = False
        while True:
            store.backtrack(0)
            if not store.propagate():
                return False
            if clauses.learned_count > self._clause_limit:
                self._clause_limit += self._clause_limit // 20
                clauses.forget_half()
            self._learning, cutoff = not self._learning, cutoff + cutoff // 5
            outcome = self._run(store.work + cutoff)
            if outcome != UNFINISHED:
                return outcome == SOLUTION

    def assume(self, assumptions: Facts) -> bool:
        """Leave the store propagated under some facts, and no decision. False if that fails."""
        store = self._store
        store.backtrack(0)
        for i in range(assumptions.count):
            if not (store.propagate() and self._assume_next(assumptions, i)):
                return False
        return store.propagate()

    def next_solution(self) -> bool:
        """Go on to the next of all the solutions, by chronological backtracking."""
        store = self._store
        # Helpers are decided last, and one set of values for them is enough.
        while store.level > 0 and store.trail.changes[store.start_of(store.level)].var.is_helper:
            store.backtrack(store.level - 1)
        if not (self._refute_decisions() if self.solutions else store.propagate()):
            return False
        return self._run(NEVER) == SOLUTION

    def dive(self, work_limit: i64) -> i64:
        """Look for a solution below the present level, without learning or restarts."""
        self._floor = self._store.level
        if not self._store.propagate():
            return EXHAUSTED
        return i64(UNFINISHED) if self._store.work >= work_limit else self._run(work_limit)

    def count_remaining(self) -> int:
        before = self.solutions
        while self.next_solution():
            pass
        return self.solutions - before

    def _run(self, work_limit: i64) -> i64:
        store = self._store
        while True:
            if store.level < self._assumptions.count:
                x = store.variables[self._assumptions.vars[store.level]]
                if not self._assume_next(self._assumptions, store.level):
                    return EXHAUSTED
            else:
                chosen = self._branching.choose()
                if chosen is None:
                    self.solutions += 1
                    return SOLUTION
                x = chosen
                self._decide(x)
            if self._propagate(x):
                continue
            if not (self._learn(x) if self._learning else self._refute_decisions()):
                return EXHAUSTED
            if store.work >= work_limit:
                return UNFINISHED

    def _assume_next(self, facts: Facts, i: i64) -> bool:
        store = self._store
        store.push()
        return store.assert_fact(store.variables[facts.vars[i]], facts.kinds[i], facts.values[i])

    def _decide(self, x: Var) -> None:
        self.nodes += 1
        if self.nodes % _NODES_BETWEEN_REPORTS == 0:
            self._store.budget.report("searching", self.nodes, 0)
        self._store.push()
        value = self.value_order.choose(x)
        if x.size <= _MOST_TRIED_IN_TURN:
            self._store.assign(x, value)
        else:
            middle = x.lo + ((x.hi - x.lo) >> 1)
            lower = value <= middle
            self._store.assert_fact(x, AT_MOST if lower else AT_LEAST, middle + (0 if lower else 1))

    def _propagate(self, decided: Var) -> bool:
        if self._store.propagate():
            return True
        self.dead_ends += 1
        self._branching.note_failure(decided)
        return False

    def _refute_decisions(self) -> bool:
        """Take back the latest decisions until the opposite of one survives propagation."""
        store = self._store
        while store.level > self._floor:
            decision = store.trail.changes[store.start_of(store.level)]
            x, kind, value = decision.var, decision.kind, decision.value
            store.backtrack(store.level - 1)
            store.assert_fact(
                x, kind ^ 1, value + (i64(-1) if kind == AT_LEAST else 1 if kind == AT_MOST else 0)
            )
            if self._propagate(x):
                return True
        store.refuted = store.refuted or store.level == 0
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
        store.refuted = True
        return False


def values_of(variables: list[Var]) -> list[int]:
    return [x.lo for x in variables]
