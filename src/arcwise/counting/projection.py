"""The role of each variable in a projected count."""

from __future__ import annotations

from typing import Final, final

from librt.vecs import vec
from mypy_extensions import i64

from arcwise.base.bits import zeros
from arcwise.counting.hypergraph import Hypergraph
from arcwise.counting.residuals import Residual
from arcwise.counting.sums import Sum
from arcwise.engine.variable import Var

#: It only has to have some value.
HIDDEN: Final = 0
#: The shown variables determine it, so branching on it counts nothing twice.
DEFINED: Final = 1
SHOWN: Final = 2

#: A shown total of no more values stays in the count, where a circuit can be asked about it.
_FEW_TOTALS: Final = 64

#: A variable, and others that determine it.
Definition = tuple[Var, list[Var]]


def roles(
    graph: Hypergraph, shown: list[Var], kept: list[Var], definitions: list[Definition]
) -> vec[i64]:
    """`SHOWN`, `DEFINED` or `HIDDEN`, by the variables' numbers.

    Defined variables are found as by Lagniez, Lonca and Marquis (2016), but only from single
    constraints and gates, in linear time.

    A total that is in nothing but its equation leaves the graph, unless it is to be `kept`: the
    sum then only has to stay within its range, and soon cannot fail to.
    """
    totals = _lone_totals(graph, set(kept))
    closure, counted = _Closure(graph, definitions, shown, totals), set(shown)
    for x in totals:
        if x in counted and closure.roles[x.index] == HIDDEN:
            closure.settle(x, SHOWN)
    for x, place in totals.items():
        total = graph.residuals[place]
        if closure.roles[x.index] != SHOWN and isinstance(total, Sum):
            graph.residuals[place], closure.roles[x.index] = _without(total, x), HIDDEN
    if totals:
        graph.drop_entailed()
    return closure.roles


def _lone_totals(graph: Hypergraph, kept: set[Var]) -> dict[Var, int]:
    """The totals that are in only their equation, at most one of each, with that one's place."""
    uses = zeros(len(graph.store.variables))
    for number in graph.owners:
        uses[number] += 1
    for residual in graph.residuals:
        for x in residual.scope:
            uses[x.index] += 1
    found: dict[Var, int] = {}
    for place, total in enumerate(graph.residuals):
        if isinstance(total, Sum) and total.guard is None and total.determines(total.terms[0]):
            best: Var | None = None
            for i in range(len(total.terms)):
                x = total.terms[i]
                is_lone = uses[x.index] == 1 and abs(int(total.weights[i])) == 1 and x not in kept
                is_large = x.size > (1 if x.is_helper else _FEW_TOTALS)
                is_better = best is None or x.size > best.size
                if is_lone and is_large and is_better and x.size == x.hi - x.lo + 1:
                    best = x
            if best is not None:
                found[best] = place
    return found


def _without(total: Sum, x: Var) -> Sum:
    weights = total.by_variable()
    lo, hi = (x.lo, x.hi) if weights.pop(x) > 0 else (-x.hi, -x.lo)
    return Sum(weights, total.most - hi, total.most - lo, False)


@final
class _Dependency:
    """Variables of which the last to be unknown may follow from the others."""

    def __init__(self, scope: list[Var], source: Residual | Var | int) -> None:
        self.scope = scope
        #: A constraint, the one variable that is defined, or the number of a clause.
        self.source = source
        self.unknown: i64 = 0


@final
class _Closure:
    """The shown variables but for some totals, and all that they determine."""

    def __init__(
        self,
        graph: Hypergraph,
        definitions: list[Definition],
        shown: list[Var],
        totals: dict[Var, int],
    ) -> None:
        variables = graph.store.variables
        self._graph = graph
        self.roles = vec[i64]([i64(HIDDEN if x.size > 1 else DEFINED) for x in variables])
        for x in shown:
            self.roles[x.index] = HIDDEN if x in totals else SHOWN
        self._dependencies: dict[Var, list[_Dependency]] = {}
        self._ready: list[_Dependency] = []
        self._binary_clauses: set[tuple[int, int]] = set()
        if HIDDEN not in self.roles:
            return
        for x, given in definitions:
            self._add(list(dict.fromkeys([x, *given])), x)
        for residual in graph.residuals:
            if residual.guard is None:
                self._add(list(residual.scope), residual)
        for clause in range(graph.clause_count()):
            start, end = graph.starts[clause], graph.starts[clause + 1]
            scope = [variables[graph.owners[at]] for at in range(start, end)]
            if self._add(scope, clause) and end - start == 2:
                one, other = int(graph.literals[start]), int(graph.literals[start + 1])
                self._binary_clauses.update([(one, other), (other, one)])
        self._follow()

    def settle(self, x: Var, role: i64) -> None:
        self._know(x, role)
        self._follow()

    def _add(self, scope: list[Var], source: Residual | Var | int) -> bool:
        self._graph.store.spend(len(scope))
        dependency = _Dependency(scope, source)
        for x in scope:
            if self.roles[x.index] == HIDDEN:
                self._dependencies.setdefault(x, []).append(dependency)
                dependency.unknown += 1
        if dependency.unknown == 1:
            self._ready.append(dependency)
        return dependency.unknown > 0

    def _know(self, x: Var, role: i64) -> None:
        self.roles[x.index] = role
        for dependency in self._dependencies.get(x, []):
            dependency.unknown -= 1
            if dependency.unknown == 1:
                self._ready.append(dependency)

    def _follow(self) -> None:
        while self._ready:
            dependency = self._ready.pop()
            self._graph.store.spend(len(dependency.scope))
            for x in dependency.scope:
                if self.roles[x.index] == HIDDEN and self._determines(dependency.source, x):
                    self._know(x, DEFINED)

    def _determines(self, source: Residual | Var | int, x: Var) -> bool:
        if isinstance(source, Residual):
            return source.determines(x)
        return source is x if isinstance(source, Var) else self._is_gate(source, x)

    def _is_gate(self, clause: i64, x: Var) -> bool:
        """Whether binary clauses say that its literal in a clause is true only if no other is."""
        graph = self._graph
        places = range(graph.starts[clause], graph.starts[clause + 1])
        own = [int(graph.literals[at]) for at in places if graph.owners[at] == x.index]
        others = [int(graph.literals[at]) for at in places if graph.owners[at] != x.index]
        pairs = [(own[0] ^ 1, other ^ 1) for other in others]
        return x.size == 2 and self._binary_clauses.issuperset(pairs)
