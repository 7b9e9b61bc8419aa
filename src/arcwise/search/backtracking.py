"""Backtracking as the textbooks have it, with the inference after each assignment as an object."""

from __future__ import annotations

from collections.abc import Callable
from typing import Final, final

from librt.vecs import vec
from mypy_extensions import i64

from arcwise.base.bits import zeros
from arcwise.consistency.singleton import Singleton
from arcwise.engine.facts import Facts
from arcwise.engine.store import Store
from arcwise.engine.variable import Var
from arcwise.propagators.checks import Check
from arcwise.search.branching import Branching
from arcwise.search.search import NEVER, SOLUTION, Search

_NODES_BETWEEN_REPORTS: Final = 1 << 12


class Inference:
    """What is inferred after each assignment. This one is MAC (Sabin and Freuder 1994)."""

    def __init__(self, store: Store) -> None:
        self.store = store

    def infer(self, assigned: i64) -> bool:
        """Filter, now that the first `assigned` variables have values. False at a dead end."""
        return self.store.propagate()


@final
class SingletonInference(Inference):
    """Maintains singleton arc consistency (SAC)."""

    def __init__(self, store: Store, variables: list[Var]) -> None:
        super().__init__(store)
        self._variables = variables

    def infer(self, assigned: i64) -> bool:
        return Singleton(self.store, self._variables).enforce()


@final
class CalledInference(Inference):
    """Arc consistency, and then whatever a function adds."""

    def __init__(self, store: Store, function: Callable[[], bool]) -> None:
        super().__init__(store)
        self._function = function

    def infer(self, assigned: i64) -> bool:
        return self.store.propagate() and self._function()


@final
class _Test:
    """A constraint's check, and the place in its scope of the variable that is assigned `last`."""

    def __init__(self, check: Check, scope: list[Var], last: i64) -> None:
        self.check = check
        self.scope = vec[Var](scope)
        self.last = last
        self.values = zeros(len(scope))


@final
class Checking(Inference):
    """Backward checking: tests each constraint once all its variables are assigned.

    With `forward` it is forward checking (Haralick and Elliott 1980), which filters the last
    variable once all the others are assigned.
    """

    def __init__(self, store: Store, variables: list[Var], forward: bool) -> None:
        super().__init__(store)
        self._forward = forward
        self._depths = {x.index: depth for depth, x in enumerate(variables, 1)}
        self._due: list[list[_Test]] = [[] for _ in range(len(variables) + 1)]

    def add(self, check: Check, scope: list[Var]) -> None:
        """Take on a constraint of two or more variables."""
        by_depth = sorted([(self._depths[x.index], i) for i, x in enumerate(scope)])
        depth = by_depth[-2 if self._forward else -1][0]
        self._due[depth].append(_Test(check, scope, by_depth[-1][1]))

    def infer(self, assigned: i64) -> bool:
        store = self.store
        for test in self._due[assigned]:
            for i in range(len(test.scope)):
                test.values[i] = test.scope[i].lo
            x = test.scope[test.last]
            index = x.first
            while index >= 0:
                value = test.values[test.last] = x.value_at(index)
                store.checks += 1
                store.spend(test.check.cost)
                if not test.check.holds(test.values) and not store.remove(x, value):
                    return False
                index = x.next_index(index + 1)
        return store.propagate()


@final
class Backtracking:
    """Tries the variables in the given order, and the values of each from the least.

    The order is fixed so that a stronger inference never visits more nodes. A node is a value
    tried, and a dead end one that the inference rejects. Propagation may leave helpers open, so
    an assignment is a solution only once a search, which is not counted, has fixed those too.
    """

    def __init__(self, inference: Inference, variables: list[Var]) -> None:
        self._inference = inference
        self._vars = vec[Var](variables)
        self._helpers = Search(Branching(inference.store, []))
        self.nodes: i64 = 0
        self.dead_ends: i64 = 0

    def find(self, given: Facts) -> bool:
        """Leave the variables fixed to the first solution with the `given` facts, if any."""
        store, next_indexes = self._inference.store, zeros(len(self._vars) + 1)
        store.push()
        alive = True
        for i in range(given.count):
            x = store.variables[given.vars[i]]
            alive = alive and store.assert_fact(x, given.kinds[i], given.values[i])
        depth: i64 = 0 if alive and self._survives(0) else -1
        while 0 <= depth < len(self._vars):
            store.backtrack(depth + 1)
            x = self._vars[depth]
            index = x.next_index(next_indexes[depth])
            if index < 0:
                depth -= 1
                continue
            next_indexes[depth] = index + 1
            self.nodes += 1
            store.spend(1)
            if self.nodes % _NODES_BETWEEN_REPORTS == 0:
                store.budget.report("searching", self.nodes, 0)
            store.push()
            store.assign(x, x.value_at(index))
            if self._survives(depth + 1):
                depth += 1
                next_indexes[depth] = 0
            else:
                self.dead_ends += 1
        return depth >= 0

    def _survives(self, assigned: i64) -> bool:
        if not self._inference.infer(assigned):
            return False
        return assigned < len(self._vars) or self._helpers.dive(NEVER) == SOLUTION
