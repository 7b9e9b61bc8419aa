"""Choosing the value to try first."""

from __future__ import annotations

from librt.vecs import extend
from mypy_extensions import i64

from arcwise.base.bits import filled
from arcwise.engine.store import Store
from arcwise.engine.variable import ABSENT, Var


class ValueOrder:
    """Tries a variable's target, such as a hint or its value in the best solution, if it can."""

    def __init__(self, store: Store) -> None:
        self.targets = filled(len(store.variables), ABSENT)
        #: Not zero for a term of the objective, which aims at its best value and not at a target.
        self.greedy = filled(len(store.variables), 0)
        self.reversed = False
        #: Whether a large domain may be halved when the choice is one of its bounds.
        self.may_halve = True
        #: The values of the best solution so far.
        self.best = filled(len(store.variables), ABSENT)
        #: By a variable's number, the values that come next, in order.
        self.preferences: dict[int, list[int]] = {}
        #: Not zero for a variable whose greatest value comes next.
        self.descending = filled(len(store.variables), 0)

    def make_room(self, count: i64) -> None:
        """Allow for variables that have been added to the store."""
        more = count - len(self.targets)
        self.targets = extend(self.targets, filled(more, ABSENT))
        self.best = extend(self.best, filled(more, ABSENT))
        self.greedy = extend(self.greedy, filled(more, 0))
        self.descending = extend(self.descending, filled(more, 0))

    def choose(self, x: Var) -> i64:
        target = self.targets[x.index]
        if x.contains(target):
            return target
        if self.preferences:
            for value in self.preferences.get(x.index, []):
                if x.contains(value):
                    return value
        return x.hi if (self.descending[x.index] != 0) != self.reversed else x.lo

    def aim_at_solution(self, store: Store) -> None:
        """Solution-based phase saving: the values in the store become the targets."""
        for i in range(len(self.targets)):
            x = store.variables[i]
            self.best[i] = x.lo if x.size == 1 else i64(ABSENT)
            self.targets[i] = i64(ABSENT) if self.greedy[i] else self.best[i]
