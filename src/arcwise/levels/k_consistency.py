"""k-consistency: every consistent assignment of k - 1 variables extends to any other.

This is the i-consistency algorithm of Dechter's Constraint Processing, section 3.4, revising only
what has changed. One sweep takes O(n^k (2d)^k) time, and the nogoods O((nd)^(k-1)) memory.
"""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from itertools import combinations, compress
from operator import not_

from arcwise.levels.run import Run
from arcwise.levels.tuples.network import RefutedError, TupleNetwork
from arcwise.levels.tuples.recorded import record_tuples
from arcwise.levels.tuples.rows import Row, Rows, Scope, rows_bytes


def k(run: Run) -> None:
    level = run.settings.k
    assert level is not None
    strong = run.settings.strong or level <= 2
    # Strong k-consistency implies arc consistency on rules of up to k variables, and the engine
    # is much the quicker at that.
    widest = level if strong else 1
    if not run.filter([rule for rule in run.model.constraints if len(rule.scope) <= widest]):
        return
    sizes = range(1 if strong else level - 1, min(level, len(run.model.variables)))
    rules = [rule for rule in run.model.constraints if len(rule.scope) <= max(level, 2)]
    record_tuples(
        run, rules, lambda network: _Sweeps(run, network, strong).settle(sizes), not strong
    )


class _Sweeps:
    """Passes over all variables, each of which revises the scopes that have changed."""

    def __init__(self, run: Run, network: TupleNetwork, strong: bool) -> None:
        self._budget = run.budget
        self._network = network
        self._strong = strong
        #: The clock ticks at each change. A given relation dates from 0.
        self._clock = 0
        self._changed_at: dict[Scope, int] = {}
        self._swept_at: dict[tuple[int, int], int] = {}

    def settle(self, sizes: Sequence[int]) -> None:
        """Record nogoods of these sizes, the short ones first, until there are no more."""
        step, count = 0, len(self._network.variables)
        while step < len(sizes):
            before = self._clock
            for y in range(count):
                self._budget.report(f"{sizes[step] + 1}-consistency", y, count)
                self._sweep(sizes[step], y)
            step = step + 1 if self._clock == before else 0

    def _sweep(self, size: int, y: int) -> None:
        """Revise against `y` each scope of a size that a change may have affected."""
        network, changed_at = self._network, self._changed_at
        since = self._swept_at.get((size, y), -1)
        self._swept_at[size, y] = self._clock
        if changed_at.get((y,), 0) > since:
            since = -1
        scopes = [scope for scope in network.scopes_of[y] if len(scope) <= size + 1]
        if all(changed_at.get(scope, 0) <= since for scope in scopes):
            return
        for scope in combinations(self._candidates(y, scopes), size):
            self._budget.check()
            inside = network.inside(tuple(sorted((*scope, y))))
            on_y = [each for each in inside if y in each.scope]
            stale = any(changed_at.get(each.scope, 0) > since for each in on_y)
            if stale and not network.always_leaves_a_value(y, on_y):
                self._revise(scope, y, [each for each in inside if y not in each.scope], on_y)

    def _candidates(self, y: int, scopes: list[Scope]) -> Iterable[int]:
        """In the strong level, a nogood with a stranger to `y` contains a shorter one."""
        if self._strong:
            return sorted({x for scope in scopes for x in scope} - {y})
        return [x for x in range(len(self._network.variables)) if x != y]

    def _revise(self, scope: Scope, y: int, among: list[Rows], on_y: list[Rows]) -> None:
        network = self._network
        network.revised(scope, (y,))
        nogoods: set[Row] = set()
        consistent = 0
        for rows in network.join(scope, among):
            consistent += len(rows)
            nogoods.update(compress(rows, map(not_, network.supports(y, on_y, rows, scope))))
            if len(nogoods) > 1000:
                network.reserve(rows_bytes(len(nogoods), len(scope)), "the recorded tuples")
        if nogoods:
            if len(nogoods) == consistent:
                raise RefutedError(scope)
            network.record(Rows(scope, nogoods, False))
            self._clock += 1
            self._changed_at[scope] = self._clock
