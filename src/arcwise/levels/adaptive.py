"""Adaptive consistency (Dechter and Pearl, 1987), also known as bucket elimination.

From the last variable to the first, the relations in which it comes last are joined, and their
projection on its parents is recorded. At induced width w that takes O(n d^(w+1)) time and
O(n d^w) memory, and then values can be chosen along the order with no dead end.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from math import prod
from operator import itemgetter
from typing import Any

from arcwise.levels.run import Run
from arcwise.levels.tuples.network import TupleNetwork
from arcwise.levels.tuples.ordering import induced_parents, min_fill
from arcwise.levels.tuples.recorded import record_tuples
from arcwise.levels.tuples.rows import Row, Rows, Scope, minus, rows_bytes


def adaptive(run: Run) -> None:
    parents = _choose_order(run)
    if not run.filter(run.rules(0, 1)):
        return

    def eliminate_and_solve(network: TupleNetwork) -> None:
        buckets = _Buckets(run, network, parents)
        buckets.eliminate()
        chosen, domain = dict(buckets.solution()), run.lowered.encoding.domain
        run.outcome.solution = {
            name: chosen[name] if name in chosen else next(iter(domain(x)))
            for name, x in run.model.variables.items()
        }

    record_tuples(run, run.model.constraints, eliminate_and_solve)


def _choose_order(run: Run) -> dict[str, list[str]]:
    """The variables in order, each with its parents. The outcome is told the order and width."""
    names = list(run.model.variables)
    numbers = {name: number for number, name in enumerate(names)}
    scopes = [
        [numbers[x.name] for x in scope]
        for scope in run.budget.polling(run.model.constraints.scopes())
    ]
    if run.order is None:
        order = min_fill(len(names), scopes, run.budget)
    else:
        order = [numbers[x.name] for x in run.order]
    parents = induced_parents(order, scopes, run.budget)
    run.outcome.order = tuple(names[x] for x in order)
    run.outcome.width = max(map(len, parents), default=0)
    return {names[x]: [names[y] for y in parents[x]] for x in order}


class _Buckets:
    """The relations of a network, each in the bucket of its last variable."""

    def __init__(self, run: Run, network: TupleNetwork, parents: Mapping[str, list[str]]) -> None:
        self._run = run
        self._network = network
        numbers = network.numbers
        #: In order, the variables that some rule ties to another.
        self._parents: dict[int, Scope] = {
            numbers[name]: tuple(sorted(numbers[each] for each in earlier))
            for name, earlier in parents.items()
            if name in numbers
        }

    def eliminate(self) -> None:
        network = self._network
        for done, (x, parents) in enumerate(reversed(self._parents.items())):
            self._run.budget.report("eliminating", done, len(self._parents))
            network.revised(parents, (x,))
            bucket = self._bucket(x)
            if not network.always_leaves_a_value(x, bucket):
                network.record(self._projection(x, parents, bucket))

    def solution(self) -> Iterator[tuple[str, Any]]:
        network = self._network
        chosen: dict[int, int] = {}
        for x, parents in self._parents.items():
            self._run.budget.check()
            row = tuple(chosen[y] for y in parents)
            (mask,) = network.supports(x, self._bucket(x), [row], parents)
            chosen[x] = (mask & -mask).bit_length() - 1
            yield network.variables[x].name, network.values[x][chosen[x]]

    def _bucket(self, x: int) -> list[Rows]:
        """The relations in which `x` comes last."""
        network, family = self._network, {x, *self._parents[x]}
        return [network.relations[s] for s in network.scopes_of[x] if family.issuperset(s)]

    def _projection(self, x: int, parents: Scope, bucket: Sequence[Rows]) -> Rows:
        network = self._network
        if len(bucket) == 1 and minus(bucket[0].scope, x) == parents:
            return bucket[0].within(network.live).without(x, network.live)
        # Tuples that a relation among the parents forbids are not worth listing: that relation
        # lies in the same bucket as the projection, or is carried with it to a later one.
        among = network.inside(parents)
        name, width = network.variables[x].name, self._run.outcome.width
        what = f"eliminating {name!r}, in an order of induced width {width},"
        expected = self._most_rows(x, parents, bucket)
        for relation in among:
            kept = relation.within(network.live)
            expected = expected * kept.size(network.live) // kept.tuples(network.live)
        found: set[Row] = set()
        network.reserve(rows_bytes(expected, len(parents)), what)
        for rows in network.join(parents, [*among, *bucket], x):
            found.update(rows)
            if len(found) > max(expected, 1000):
                network.reserve(rows_bytes(len(found), len(parents)), what)
        return Rows(parents, found, True)

    def _most_rows(self, x: int, parents: Scope, bucket: Sequence[Rows]) -> int:
        """A bound on the size of the projection, which is low where the relations are sparse."""
        live = self._network.live
        uncovered, rows_with = set(parents), dict.fromkeys(live[x], 1)
        for relation in sorted(bucket, key=lambda each: len(each.rows) / each.tuples(live)):
            if relation.allowed and uncovered.issuperset(minus(relation.scope, x)):
                uncovered.difference_update(relation.scope)
                counts = Counter(map(itemgetter(relation.scope.index(x)), relation.rows))
                rows_with = {a: rows * counts[a] for a, rows in rows_with.items()}
        joined = sum(rows_with.values()) * prod(len(live[y]) for y in uncovered)
        return min(joined, prod(len(live[y]) for y in parents))
