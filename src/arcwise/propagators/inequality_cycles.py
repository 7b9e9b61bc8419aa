"""Refuting a cycle of inequalities, such as x < y and y < x, without going round it."""

from __future__ import annotations

from math import gcd
from typing import Final

from mypy_extensions import i64

from arcwise.engine.facts import AT_LEAST, AT_MOST, EQUAL
from arcwise.engine.propagator import Propagator
from arcwise.engine.reason import Reason
from arcwise.engine.store import Store
from arcwise.engine.trail import GUARD_REFUTED
from arcwise.engine.variable import Var

_FIRINGS_BEFORE_A_LOOK: Final = 32


class CycleAware(Propagator):
    """A propagator of inequalities, which looks for a cycle when it keeps on narrowing."""

    def __init__(self, scope: list[Var], priority: i64, idempotent: bool) -> None:
        super().__init__(scope, priority, idempotent)
        #: How often it has narrowed something in one call of `Store.propagate`, and in which.
        self._firings: i64 = 0
        self._propagation: i64 = -1
        #: The facts that refute the cycle which it has just found. Each run starts by clearing it.
        self.cycle: list[tuple[Var, int, int]] | None = None

    def is_creeping(self, store: Store) -> bool:
        """Whether bounds go round a cycle that can only end in a failure, a step at a time."""
        if self._propagation != store.propagations:
            self._propagation, self._firings = store.propagations, 0
        self._firings += 1
        due = self._firings >= _FIRINGS_BEFORE_A_LOOK and self._firings & (self._firings - 1) == 0
        # On a long chain every link creeps, and each would walk all of it in vain.
        if due and store.work_on_cycles <= store.work:
            self.cycle = refute_cycle(store)
        return self.cycle is not None

    def failed_for_a_cycle(self) -> bool:
        return self.cycle is not None

    def explain_failure(self, reason: Reason) -> None:
        if self.cycle is None:
            self.explain_refutation(reason)
        for x, kind, value in self.cycle or []:
            reason.facts.add(x.index, kind, value)


def refute_cycle(store: Store) -> list[tuple[Var, int, int]] | None:
    """Facts that contradict the inequalities behind the latest change, if those form a cycle.

    It follows each bound back to the latest one that it came from, and adds up the inequalities
    on the way so that those variables cancel: Fourier-Motzkin elimination, linear in the cycle.
    """
    cycle = _cycle_before(store, store.trail.length - 1)
    total: dict[Var, int] = {}
    limit = 0
    facts: list[tuple[Var, int, int]] = []
    for position in cycle:
        change = store.trail.changes[position]
        cause = store.propagators[change.cause]
        inequality = cause.inequality(change.payload, change.kind)
        assert inequality is not None
        terms, constant = inequality
        own, so_far = terms[0][1], total.get(change.var, 0)
        if total and own * so_far >= 0:
            break
        total = {x: weight * abs(own) for x, weight in total.items()}
        factor = abs(so_far) or 1
        for x, weight in terms:
            total[x] = total.get(x, 0) + factor * weight
        divisor = gcd(*total.values()) or 1
        limit = (limit * abs(own) + factor * constant) // divisor
        total = {x: weight // divisor for x, weight in total.items()}
        facts += cause.premises()
        if cause.guard is not None:
            facts.append((cause.guard, EQUAL, cause.guard_value))
    for x, weight in total.items():
        if weight:
            bound: int = x.lo if weight > 0 else x.hi
            limit -= weight * bound
            facts.append((x, AT_LEAST if weight > 0 else AT_MOST, bound))
    return facts if limit < 0 else None


def _cycle_before(store: Store, position: int) -> list[int]:
    """Trail positions, the latest first, each of a bound that the one before it came from."""
    path: list[int] = []
    places: dict[tuple[int, int], int] = {}
    while position >= 0:
        change = store.trail.changes[position]
        if change.cause < 0 or change.payload == GUARD_REFUTED:
            break
        inequality = store.propagators[change.cause].inequality(change.payload, change.kind)
        if inequality is None:
            break
        start = places.setdefault((change.var.index, change.kind), len(path))
        if start < len(path):
            return path[start:]
        path.append(position)
        latest = -1
        for x, weight in inequality[0][1:]:
            if weight > 0:
                since = store.trail.position_of(x, AT_LEAST, store.trail.lo_before(x, position))
            else:
                since = store.trail.position_of(x, AT_MOST, store.trail.hi_before(x, position))
            latest = max(latest, since)
        # Going back in time passes over the later changes.
        store.work_on_cycles += position - max(latest, 0)
        position = latest
    return []
