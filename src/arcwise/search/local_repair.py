"""Changing a solution as little as it takes to fit what has been assumed since."""

from __future__ import annotations

from typing import final

from librt.vecs import vec
from mypy_extensions import i64

from arcwise.base.bits import zeros
from arcwise.engine.store import Store
from arcwise.engine.variable import Var


@final
class LocalRepair:
    """The rules of a variable that has lost its value get values for all their variables, the old
    ones if they can. Other rules still hold, so the cost follows the change and not the network.

    `solution` has the values of the store's first variables, which are all that `scopes` name.
    """

    def __init__(self, store: Store, scopes: list[list[Var]], solution: list[int]) -> None:
        self._store = store
        self._scopes = scopes
        self._solution = vec[i64]([i64(value) for value in solution])
        self._rules_of: list[list[int]] = [[] for _ in solution]
        for rule, scope in enumerate(scopes):
            store.spend(len(scope))
            for x in scope:
                self._rules_of[x.index].append(rule)
        self._stamp: i64 = 0
        self._moved = zeros(len(solution))
        self._settled = zeros(len(scopes))

    def repair(self, first: int, since: i64, reported: list[bool]) -> list[int] | None:
        """Settle one rule, and all that the changes from a trail position on have upset.

        Returns those of them that are to be `reported`, or None at a dead end.
        """
        store, changes, found = self._store, self._store.trail.changes, list[int]()
        self._stamp += 1
        rules = [first]
        while True:
            for rule in rules:
                if self._settled[rule] != self._stamp:
                    self._settled[rule] = self._stamp
                    if not self._settle(self._scopes[rule]):
                        return None
                    if reported[rule]:
                        found.append(rule)
            store.spend(len(rules))
            while since < store.trail.length and not self._has_moved(changes.vars[since]):
                since += 1
            if since == store.trail.length:
                return found
            rules = self._rules_of[changes.vars[since].index]

    def _has_moved(self, x: Var) -> bool:
        """It says so only once."""
        number = x.index
        if number >= len(self._moved) or self._moved[number] == self._stamp:
            return False
        if x.contains(self._solution[number]):
            return False
        self._moved[number] = self._stamp
        return True

    def _settle(self, scope: list[Var]) -> bool:
        for x in scope:
            if x.size > 1:
                old = self._solution[x.index]
                if not (self._try(x, old) or self._try(x, x.lo) or self._try(x, x.hi)):
                    return False
        return True

    def _try(self, x: Var, value: i64) -> bool:
        store = self._store
        store.push()
        if store.assign(x, value) and store.propagate():
            return True
        store.backtrack(store.level - 1)
        return False
