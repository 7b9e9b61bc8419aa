"""Running a level on a `TupleNetwork`, and its answers in the user's terms."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from functools import cached_property
from itertools import chain
from typing import Any, Final

from arcwise.levels.inferred import all_pairs
from arcwise.levels.readable import listing, separating
from arcwise.levels.run import Run
from arcwise.levels.tuples.network import RefutedError, TupleNetwork
from arcwise.levels.tuples.rows import Row, Rows, Scope
from arcwise.model.constraint import Constraint
from arcwise.model.domain import Domain
from arcwise.model.expression import Expression, Variable

#: A relation over more tuples than this is written as it is held, with no search for a formula.
_MOST_SEARCHED: Final = 1 << 18


def record_tuples(
    run: Run,
    rules: Sequence[Constraint],
    algorithm: Callable[[TupleNetwork], None],
    every_variable: bool = False,
) -> None:
    """Run an algorithm on those of the rules that have two variables or more."""
    rules = [rule for rule in rules if len(rule.scope) > 1]
    constrained = {x.name for rule in rules for x in rule.scope}
    variables = run.model.variables.values()
    chosen = [x for x in variables if every_variable or x.name in constrained]
    network = TupleNetwork(run.lowered, chosen, run.observer)
    network.load(rules)
    run.outcome.inferred = Recorded(network, run)
    try:
        algorithm(network)
    except RefutedError as error:
        run.store.refuted = True
        if run.observer is not None:
            run.observer.emptied(network, error.scope)
    finally:
        network.running = False


class Recorded:
    """The tuples that a level has removed, but for those that a rule or a narrower one forbids."""

    def __init__(self, network: TupleNetwork, run: Run) -> None:
        self._network = network
        self._outcome = run.outcome

    def count(self, domains: Mapping[str, Domain]) -> int:
        return all_pairs(domains.values()) - self._forbidden_pairs(self._network.relations)

    def removed(self) -> int:
        network = self._network
        return self._forbidden_pairs(network.relations) - self._forbidden_pairs(network.given)

    def is_empty(self) -> bool:
        return not any(map(self._is_news, self._tightened))

    def between(self, x: Variable, y: Variable) -> set[tuple[Any, Any]] | None:
        network = self._network
        first, second = network.numbers.get(x.name, -1), network.numbers.get(y.name, -1)
        relation = network.relations.get((min(first, second), max(first, second)))
        if relation is None:
            return None
        rows = relation.within(network.live).listed(network.live, allowed=True)
        pairs = self._decoded(relation.scope, rows)
        return {(a, b) if first < second else (b, a) for a, b in pairs}

    def derived(self, readable: bool = True) -> Iterator[Expression]:
        return map(self._expression, filter(self._is_news, self._tightened))

    def _forbidden_pairs(self, relations: Mapping[Scope, Rows]) -> int:
        live = self._network.live
        binary = (each.within(live) for scope, each in relations.items() if len(scope) == 2)
        return sum(each.tuples(live) - each.size(live) for each in binary)

    @cached_property
    def _tightened(self) -> list[Rows]:
        """The relations that were recorded, the narrowest first."""
        network = self._network
        found = [
            relation.within(network.live)
            for scope, relation in network.relations.items()
            if relation is not network.given.get(scope)
        ]
        return sorted(found, key=lambda relation: (len(relation.scope), relation.scope))

    def _is_news(self, relation: Rows) -> bool:
        return any(self._news(relation))

    def _known(self, scope: Scope) -> list[Rows]:
        network = self._network
        known = [each for each in network.inside(scope) if each.scope != scope]
        return [*known, network.given[scope]] if scope in network.given else known

    def _news(self, relation: Rows) -> Iterator[list[Row]]:
        """In chunks, the tuples that only this relation forbids."""
        scope, known = relation.scope, self._known(relation.scope)
        if relation.allowed:
            for rows in self._network.join(scope, known):
                yield relation.keep(rows, scope, allowed=False)
        else:
            yield _kept_by_all(known, relation.rows, scope)

    def _expression(self, relation: Rows) -> Expression:
        network, scope, domains = self._network, relation.scope, self._outcome.domains
        variables = [network.variables[x] for x in scope]
        if relation.tuples(network.live) > _MOST_SEARCHED:
            rows = self._decoded(scope, relation.rows)
            return listing(variables, domains, rows, relation.allowed)
        allowed = relation.listed(network.live, allowed=True)
        # Relational arc consistency projects one scope at a time, so it would draw more from a
        # constraint that also forbade what narrower ones do.
        if self._outcome.level != "relational-arc":
            allowed = _kept_by_all(self._known(scope), allowed, scope)
        forbidden = self._decoded(scope, chain.from_iterable(self._news(relation)))
        return separating(variables, domains, set(self._decoded(scope, allowed)), forbidden)

    def _decoded(self, scope: Scope, rows: Iterable[Row]) -> list[tuple[Any, ...]]:
        values = [self._network.values[x] for x in scope]
        return [tuple(map(list.__getitem__, values, row)) for row in rows]


def _kept_by_all(relations: Iterable[Rows], rows: Iterable[Row], scope: Scope) -> list[Row]:
    for relation in relations:
        rows = relation.keep(rows, scope)
    return list(rows)
