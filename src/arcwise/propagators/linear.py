"""Linear constraints over distinct variables, with coefficients other than 0."""

from __future__ import annotations

from typing import Final, final

from librt.vecs import vec
from mypy_extensions import i64

from arcwise.base.bits import zeros
from arcwise.engine.propagator import CONSTANT_TIME, FIXED, LINEAR_TIME, LOWER, UPPER
from arcwise.engine.reason import Reason
from arcwise.engine.store import Store
from arcwise.engine.variable import Var
from arcwise.propagators.inequality_cycles import CycleAware
from arcwise.propagators.ranking import Ranking

#: A sum with no more terms than this is added up afresh at each run.
_SHORT: Final = 3

# The trailed integers of a longer one, from `slack_at` on. A term's span is how far it can rise.
_SLACK: Final = 0
_THRESHOLD: Final = 1  # no span is larger; or 0 once the sum is entailed
_TAIL_SPAN: Final = 2  # the same for the terms after the first
_TAIL_START: Final = 3  # those after the first and before this one are fixed


class _Linear(CycleAware):
    """A weighted sum and a constant, with the terms in order of decreasing range."""

    def __init__(self, coefficients: list[int], scope: list[Var], constant: i64) -> None:
        # The terms that range most come first: filtering can stop early, and search favours them.
        count = len(scope)
        ranking = Ranking(count)
        for i in range(count):
            ranking.keys[i] = -abs(coefficients[i]) * (scope[i].hi - scope[i].lo)
        ranking.sort(count)
        order, ranked = ranking.order, scope.copy()
        self._coefficients, self._ranges = zeros(count), zeros(count)
        for k in range(count):
            ranked[k], self._coefficients[k] = scope[order[k]], coefficients[order[k]]
            self._ranges[k] = -ranking.keys[order[k]]
        super().__init__(ranked, CONSTANT_TIME if count <= _SHORT else LINEAR_TIME, True)
        self._vars = vec[Var](ranked)
        self._constant = constant

    def weight(self, i: i64) -> i64:
        return self._coefficients[i]

    def constant(self) -> i64:
        return self._constant

    def influence(self, i: i64) -> float:
        usual = self._ranges[min(1, len(self._ranges) - 1)]  # the first is often the total
        return min(1.0, float(self._ranges[i] + 1) / float(usual + 1))


@final
class LinearLessEqual(_Linear):
    """The sum is at most the constant. Bounds filtering, here domain consistent.

    The store keeps the slack of a long sum in O(1) for each bound change.
    The sum sleeps while no term can rise by more than the slack, and for good once it is entailed.
    A run is O(1) if it can prune only the widest term, often a total, and O(n) at worst.
    """

    def inequality(self, payload: i64, kind: i64) -> tuple[list[tuple[Var, int]], int] | None:
        terms = [(x, int(self._coefficients[i])) for i, x in enumerate(self.scope)]
        terms[0], terms[payload] = terms[payload], terms[0]
        return terms, self._constant

    def attach(self, store: Store) -> None:
        for i in range(len(self._vars)):
            store.watch(self._vars[i], LOWER if self._coefficients[i] > 0 else UPPER, self)
        if len(self._vars) > _SHORT:
            slack, ints = self._slack(store), store.trailed_ints
            at = self.slack_at = ints.allocate(4, 1)
            ints.values[at + _SLACK] = slack
            ints.values[at + _THRESHOLD] = self._ranges[0]
            ints.values[at + _TAIL_SPAN] = self._ranges[1]
            for i in range(len(self._vars)):
                store.keep_slack(at + _SLACK, self._coefficients[i], self._vars[i])

    def _slack(self, store: Store) -> i64:
        """The constant less the least value of the sum."""
        if self.slack_at >= 0:
            return store.trailed_ints.values[self.slack_at + _SLACK]
        slack = self._constant
        for i in range(len(self._vars)):
            weight = self._coefficients[i]
            slack -= weight * (self._vars[i].lo if weight > 0 else self._vars[i].hi)
        return slack

    def is_refuted(self, store: Store) -> bool:
        return self._slack(store) < 0

    def propagate(self, store: Store) -> bool:
        slack = self._slack(store)
        self.cycle = None
        if slack < 0:
            return False
        length = store.trail.length
        if self.slack_at >= 0:
            self._trim_long(store, slack)
        else:
            for i in range(len(self._vars)):
                self._trim(store, i, slack)
        return length == store.trail.length or not self.is_creeping(store)

    def _trim(self, store: Store, i: i64, slack: i64) -> i64:
        """Cut a term's span down to the slack, and give the span that is left."""
        weight, x = self._coefficients[i], self._vars[i]
        size = weight if weight > 0 else -weight
        if size * (x.hi - x.lo) > slack:
            if weight > 0:
                store.set_hi(x, x.lo + slack // size, i)
            else:
                store.set_lo(x, x.hi - slack // size, i)
        return size * (x.hi - x.lo)

    def _trim_long(self, store: Store, slack: i64) -> None:
        ints, at = store.trailed_ints, self.slack_at
        span = self._trim(store, 0, slack)
        if ints.values[at + _TAIL_SPAN] > slack and self._trim_tail(store, slack, span):
            ints.set(at + _THRESHOLD, 0)
        else:
            ints.set(at + _THRESHOLD, max(span, ints.values[at + _TAIL_SPAN]))

    def _trim_tail(self, store: Store, slack: i64, total_span: i64) -> bool:
        """Trim the terms after the first, whose span is given. True if the sum is seen entailed."""
        ints, at, count = store.trailed_ints, self.slack_at, len(self._vars)
        i = start = ints.values[at + _TAIL_START]
        while i < count and self._vars[i].size == 1:
            i += 1
        ints.set(at + _TAIL_START, i)
        widest: i64 = 0
        while i < count and self._ranges[i] > slack:
            span = self._trim(store, i, slack)
            widest, total_span = max(widest, span), total_span + span
            i += 1
        ints.set(at + _TAIL_SPAN, widest if i == count else max(widest, self._ranges[i]))
        store.spend(i - start)
        return i == count and total_span <= slack

    def explain(self, reason: Reason) -> None:
        weight = self._coefficients[reason.payload]
        first_excluded = reason.value + (1 if weight > 0 else -1)
        self._explain_excess(reason, reason.payload, weight * first_excluded)

    def explain_refutation(self, reason: Reason) -> None:
        self._explain_excess(reason, -1, 0)

    def _explain_excess(self, reason: Reason, skipped: i64, its_term: i64) -> None:
        """Give bounds under which the sum is too large, weakened by what it has to spare."""
        spare = its_term - self._constant - 1
        for i in range(len(self._vars)):
            weight, x = self._coefficients[i], self._vars[i]
            if i != skipped:
                spare += weight * (reason.lo(x) if weight > 0 else reason.hi(x))
        i = len(self._vars)
        while i > 0:
            i -= 1
            weight, x = self._coefficients[i], self._vars[i]
            if i == skipped or x.latest < reason.floor:
                continue
            bound = reason.lo(x) if weight > 0 else reason.hi(x)
            gain = weight * (bound - (reason.given_lo(x) if weight > 0 else reason.given_hi(x)))
            if gain <= spare:
                spare -= gain
            elif weight > 0:
                reason.at_least(x, bound - spare // weight)
                spare %= weight
            else:
                reason.at_most(x, bound + spare // -weight)
                spare %= -weight


@final
class LinearNotEqual(_Linear):
    """The sum is not the constant. Domain consistent; O(n) a run."""

    def attach(self, store: Store) -> None:
        for x in self._vars:
            store.watch(x, FIXED, self)

    def is_refuted(self, store: Store) -> bool:
        for x in self._vars:
            if x.size > 1:
                return False
        return not self.propagate(store)

    def propagate(self, store: Store) -> bool:
        rest = self._constant
        free: i64 = -1
        for i in range(len(self._vars)):
            if self._vars[i].size == 1:
                rest -= self._coefficients[i] * self._vars[i].lo
            elif free >= 0:
                return True
            else:
                free = i
        if free < 0:
            return rest != 0
        weight = self._coefficients[free]
        return rest % weight != 0 or store.remove(self._vars[free], rest // weight, free)

    def explain(self, reason: Reason) -> None:
        for x in self._vars:
            if x.index != reason.var:
                reason.equal(x, x.lo)
