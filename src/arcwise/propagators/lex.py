"""The lexicographic order of two rows of distinct variables."""

from __future__ import annotations

from typing import final

from librt.vecs import vec
from mypy_extensions import i64

from arcwise.engine.propagator import LINEAR_TIME, LOWER, UPPER, Propagator
from arcwise.engine.reason import Reason
from arcwise.engine.store import Store
from arcwise.engine.variable import Var


@final
class LexPair(Propagator):
    """`low` comes before `high`, or equals it unless `strict`.

    Domain consistent, as in Frisch, Hnich, Kiziltan, Miguel and Walsh (2002); O(n) a run. A
    position is blocked if low's item cannot be the smaller. Only the first that is not is pruned.
    """

    def __init__(self, low: list[Var], high: list[Var], strict: bool) -> None:
        super().__init__(low + high, LINEAR_TIME, True)
        self._low, self._high, self._strict = vec[Var](low), vec[Var](high), strict
        self._width: i64 = len(low)

    def attach(self, store: Store) -> None:
        for i in range(self._width):
            store.watch(self._low[i], LOWER, self)
            store.watch(self._high[i], UPPER, self)

    def _loses_from(self, start: i64) -> i64:
        """If the rest cannot be in order, the position that shows it, or the width; else -1."""
        for i in range(start, self._width):
            if self._low[i].lo != self._high[i].hi:
                return i if self._low[i].lo > self._high[i].hi else i64(-1)
        return self._width if self._strict else i64(-1)

    def is_refuted(self, store: Store) -> bool:
        return self._loses_from(0) >= 0

    def propagate(self, store: Store) -> bool:
        if self.is_refuted(store):
            return False
        for i in range(self._width):
            x, y = self._low[i], self._high[i]
            if x.size == 1 and y.size == 1 and x.lo == y.lo:
                continue
            blocked = x.lo == y.hi
            loss: i64 = i64(-1) if blocked else self._loses_from(i + 1)
            gap: i64 = i64(1) if loss >= 0 else i64(0)
            payload = (loss + 1) * self._width + i
            store.set_hi(x, y.hi - gap, payload)
            store.set_lo(y, x.lo + gap, payload)
            if not blocked:
                break
        return True

    def explain(self, reason: Reason) -> None:
        i, loss = reason.payload % self._width, reason.payload // self._width - 1
        self._explain_blocked(reason, 0, i)
        gap: i64 = 0
        if loss >= 0:
            self._explain_loss(reason, i + 1, loss)
            gap = 1
        if reason.var == self._low[i].index:
            reason.at_most(self._high[i], reason.value + gap)
        else:
            reason.at_least(self._low[i], reason.value - gap)

    def explain_failure(self, reason: Reason) -> None:
        self.explain_refutation(reason)

    def explain_refutation(self, reason: Reason) -> None:
        loss: i64 = 0
        while loss < self._width and reason.lo(self._low[loss]) <= reason.hi(self._high[loss]):
            loss += 1
        self._explain_loss(reason, 0, loss)

    def _explain_loss(self, reason: Reason, start: i64, loss: i64) -> None:
        self._explain_blocked(reason, start, loss)
        if loss < self._width:
            most = reason.hi(self._high[loss])
            reason.at_most(self._high[loss], most)
            reason.at_least(self._low[loss], most + 1)

    def _explain_blocked(self, reason: Reason, start: i64, end: i64) -> None:
        for i in range(start, end):
            value = reason.lo(self._low[i])
            reason.at_least(self._low[i], value)
            reason.at_most(self._high[i], value)
