"""The chromatic number of a graph, between a clique and a greedy colouring."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any, Final

import networkx

from arcwise.base.budget import Allowance, Budget
from arcwise.model.domain import make_domain
from arcwise.model.model import Model
from arcwise.solving.options import Options
from arcwise.solving.result import ByVariable, Result, Status
from arcwise.solving.stages import Solve
from arcwise.solving.steering import Steering

#: NetworkX's DSATUR takes vertices times edges steps. Past this, degrees alone give the order.
_MOST_DSATUR_STEPS: Final = 10_000_000
_CLIQUE_STARTS: Final = 50
_PROBE_POLLS: Final = 200
_POLLS_AN_EDGE: Final = 2


def solve_colouring(model: Model, budget: Budget, options: Options, solve: Solve) -> Result:
    """Minimise the colours of a model that has only a `!=` for each edge, and colours from 0.

    The greedy colouring (Brelaz 1979) is the first solution. Then `solve` looks for a better one
    with the colours of a clique fixed, which loses only renamings of the colours.
    """
    steering = Steering(budget, options.checked())
    result = _solve(model, steering.budget, steering.options, solve)
    steering.finish(result)
    return result


def _solve(model: Model, budget: Budget, options: Options, solve: Solve) -> Result:
    graph: Any = networkx.Graph()
    graph.add_nodes_from(model.variables)
    graph.add_edges_from((rule.scope[0].name, rule.scope[1].name) for rule in model.constraints)
    clique, colours = _large_clique(graph, budget), _greedy_colours(graph, budget)
    used = max(colours.values(), default=-1) + 1
    greedy = Result()
    greedy.status, greedy.objective, greedy.bound = Status.SAT, used, len(clique)
    greedy.solution = ByVariable({x: i for i, x in enumerate(graph)}, [colours[x] for x in graph])
    if options.on_solution is not None:
        options.on_solution(greedy.snapshot())
    if used == len(clique):
        greedy.status = Status.OPTIMUM
        return greedy
    if used - 1 > len(clique):
        # Where the clique's colours suffice, they are often easier to place than a few more.
        allowance = Allowance(budget, _PROBE_POLLS + _POLLS_AN_EDGE * len(model.constraints))
        tight = _with_colours(model, len(clique), clique)
        if probe := solve(tight, allowance, options):
            probe.status, probe.bound = Status.OPTIMUM, len(clique)
            return probe
    fewer = _with_colours(model, used - 1, clique)
    better = solve(fewer, budget, options)
    if better:
        return better
    greedy.stats, greedy.method = better.stats, better.method
    if better.status is Status.UNSAT:
        greedy.status, greedy.bound = Status.OPTIMUM, used
    return greedy


def _with_colours(model: Model, count: int, clique: list[str]) -> Model:
    domains = dict.fromkeys(model.variables, make_domain(range(count)))
    domains.update((vertex, make_domain([colour])) for colour, vertex in enumerate(clique))
    return model.narrowed(domains, model.constraints)


def _greedy_colours(graph: Any, budget: Budget) -> dict[str, int]:
    quick = len(graph) * graph.number_of_edges() <= _MOST_DSATUR_STEPS
    strategies = networkx.coloring
    strategy = (
        strategies.strategy_saturation_largest_first if quick else strategies.strategy_largest_first
    )

    def within_budget(graph: Any, colours: dict[str, int]) -> Iterator[str]:
        for vertex in strategy(graph, colours):
            budget.check()
            yield vertex

    return dict(networkx.greedy_color(graph, within_budget))


def _large_clique(graph: Any, budget: Budget) -> list[str]:
    """The largest of the cliques that grow greedily from the vertices of highest degree."""
    neighbours = {vertex: set(graph[vertex]) for vertex in graph}
    best: list[str] = []
    for start in sorted(graph, key=graph.degree, reverse=True)[:_CLIQUE_STARTS]:
        clique, candidates = [start], neighbours[start]
        while candidates:
            budget.check()
            clique.append(max((len(neighbours[x] & candidates), x) for x in candidates)[1])
            candidates = candidates & neighbours[clique[-1]]
        best = max(best, clique, key=len)
    return best
