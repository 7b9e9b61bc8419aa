"""Choosing the next variable and value."""

from __future__ import annotations

from typing import Final, final

from librt.random import Random
from librt.vecs import vec
from mypy_extensions import i64

from arcwise.engine.reason import Facts
from arcwise.engine.store import Store
from arcwise.engine.variable import Var
from arcwise.propagators.clauses import Clauses

#: Each failure weighs this much more than the one before, so that old ones fade.
_GROWTH: Final = 1.001


class ValueOrder:
    def choose(self, x: Var) -> i64:
        """The value to try first."""
        return x.lo


@final
class WeightedDegree:
    """dom/wdeg (Boussemart et al. 2004) with last conflict (Lecoutre et al. 2009); O(n) a choice.

    The weights are kept on the variables of each constraint that fails. The seed breaks ties.
    """

    def __init__(self, store: Store, variables: list[Var], seed: int) -> None:
        self._store = store
        self._open = vec[Var](variables + [x for x in store.variables if x.is_helper])
        self._open_count = store.cells.allocate(1, len(self._open))
        self.helpers_last = True
        self._weights = vec[float]([0.0] * len(store.variables))
        self._increment = 1.0
        self._last_conflict: Var | None = None
        for propagator in store.propagators:
            for x in propagator.scope:
                self._weights[x.index] += 1.0
        clauses = store.reader
        if isinstance(clauses, Clauses):
            clauses.count_occurrences(self._weights)
        if seed:
            random = Random(seed % (1 << 62))
            for i in range(1, len(self._open)):
                self._swap(i, random.randint(0, i))

    def choose(self) -> Var | None:
        """An unfixed variable, or None if all are fixed."""
        culprit = self._last_conflict
        if (
            culprit is not None
            and culprit.size > 1
            and not (culprit.is_helper and self.helpers_last)
        ):
            return culprit
        self._last_conflict = None
        count = self._store.cells.values[self._open_count]
        self._store.spend(count >> 3)
        best: i64 = -1
        best_score = -2.0
        k: i64 = 0
        while k < count:
            x = self._open[k]
            if x.size == 1:
                count -= 1
                self._swap(k, count)
                continue
            score = self._weights[x.index] / float(x.size)
            if x.is_helper and self.helpers_last:
                score = -1.0 / (1.0 + score)
            if score > best_score:
                best, best_score = k, score
            k += 1
        self._store.cells.set(self._open_count, count)
        return self._open[best] if best >= 0 else None

    def note_failure(self, decided: Var) -> None:
        if self._last_conflict is None:
            self._last_conflict = decided
        if self._store.cause >= 0:
            for x in self._store.propagators[self._store.cause].scope:
                self._weights[x.index] += self._increment
        self._increment *= _GROWTH
        if self._increment > 1e100:
            self._increment *= 1e-100
            for i in range(len(self._weights)):
                self._weights[i] *= 1e-100

    def note_nogood(self, facts: Facts) -> None:
        for i in range(facts.count):
            self._weights[facts.vars[i]] += self._increment

    def _swap(self, i: i64, j: i64) -> None:
        held = self._open[i]
        self._open[i] = self._open[j]
        self._open[j] = held
