"""Residual constraints: what a constraint still asks of its open variables."""

from __future__ import annotations

from typing import final

from librt.vecs import append, vec
from mypy_extensions import i64

from arcwise.base.bits import zeros
from arcwise.base.relation import Relation
from arcwise.counting.keys import Key
from arcwise.engine.variable import Var


class Residual:
    """Any constraint, known only by the values of its fixed variables. That is always safe.

    It is asked only at a fixpoint of propagation, and while one of its variables is open.
    """

    def __init__(self, operands: list[Var], is_consistent: bool = False) -> None:
        #: The variables that were open at the root, and among them any guard.
        self.scope = vec[Var]([x for x in dict.fromkeys(operands) if x.size > 1])
        self.guard: Var | None = None
        self.guard_value: i64 = 1
        self._operands = self.scope
        #: Whether propagation leaves its last open variable only the values that fit.
        self._is_consistent = is_consistent

    def set_guard(self, guard: Var, value: i64) -> None:
        self.guard, self.guard_value = guard, value
        if guard not in self.scope:
            self.scope = append(vec[Var](list(self.scope)), guard)

    def is_live(self, key: Key) -> bool:
        """False if all the values that are left satisfy it. Else what it asks is on the key."""
        guard = self.guard
        is_filtered = guard is None or guard.size == 1
        if guard is not None and is_filtered and guard.lo != self.guard_value:
            return False
        if is_filtered and self._is_consistent and not self._has_two_open():
            return False
        return self.describe(key, is_filtered)

    def describe(self, key: Key, is_filtered: bool) -> bool:
        """As `is_live`, but for the guard. It `is_filtered` unless its guard is still open."""
        put_fixed(self._operands, key)
        return True

    def determines(self, x: Var) -> bool:
        """Whether, with no guard, any values of its other variables leave `x` at most one."""
        return False

    def _has_two_open(self) -> bool:
        seen = False
        for x in self._operands:
            if x.size > 1:
                if seen:
                    return True
                seen = True
        return False


def put_fixed(variables: vec[Var], key: Key) -> None:
    for x in variables:
        key.put(x.first + 1 if x.size == 1 else i64(0))


@final
class Pair(Residual):
    """A bit matrix with no guard. The two domains say all that is left of it."""

    def __init__(self, x: Var, y: Var, allowed: Relation) -> None:
        super().__init__([x, y], True)
        self.x = x
        self.y = y
        self._allowed = allowed

    def forbids_some(self) -> bool:
        x, y, allowed = self.x, self.y, self._allowed
        a = x.first
        while a >= 0:
            for w in range(y.first >> 6, (y.last >> 6) + 1):
                if y.words[w] & ~allowed.words[a * allowed.stride + w]:
                    return True
            a = x.next_index(a + 1)
        return False

    def determines(self, x: Var) -> bool:
        given = self.x if x is self.y else self.y
        allowed = self._allowed if x is self.y else self._allowed.transposed()
        return all([allowed.count_row(a) < 2 for a in range(allowed.rows) if given.has_index(a)])


@final
class Distinct(Residual):
    """All-different. Its fixed values have left the other domains, which then say it all."""

    def describe(self, key: Key, is_filtered: bool) -> bool:
        key.put(1 if is_filtered else 0)
        if not is_filtered:
            put_fixed(self.scope, key)
        return True


@final
class Occurrences(Residual):
    """Global cardinality. What matters of the fixed items is how often each value is taken."""

    def __init__(self, items: list[Var], values: list[int], limits: list[Var]) -> None:
        super().__init__([*items, *limits])
        self._items = vec[Var](items)
        self._limits = vec[Var]([x for x in limits if x.size > 1])
        self._places = {value: place for place, value in enumerate(values)}
        self._taken = zeros(len(values))

    def describe(self, key: Key, is_filtered: bool) -> bool:
        for x in self._items:
            place: i64 = self._places.get(x.lo, -1) if x.size == 1 else -1
            if place >= 0:
                self._taken[place] += 1
        for place in range(len(self._taken)):
            key.put(self._taken[place])
            self._taken[place] = 0
        put_fixed(self._limits, key)
        return True
