"""A short look for one solution, which on easy problems ends before a network could be built."""

from __future__ import annotations

from collections.abc import Iterator
from functools import partial
from typing import Any, Final

from arcwise.bridges.constraint.constraints import Assignments, Posted, Total
from arcwise.bridges.constraint.protocol import Caller, Stage
from arcwise.bridges.constraint.raising import outcome
from arcwise.bridges.constraint.translation import plain_function

_SPARE_EFFORT: Final = 64


def dive(stage: Stage, posted: Posted) -> Assignments | None:
    """Plain backtracking, in python-constraint's order: most constraints first, last value first.

    It gives up after about as many checks as forward checking makes on one way down.
    """
    domains = stage.domains
    degree = dict.fromkeys(domains, 0)
    for _, scope in posted:
        for name in scope:
            degree[name] += 1
    order = sorted(domains, key=lambda name: (-degree[name], len(domains[name])))
    place = {name: i for i, name in enumerate(order)}
    checks: list[list[tuple[Any, Any, Any, int]]] = [[] for _ in order]
    effort = _SPARE_EFFORT
    chosen: Assignments = {}
    for constraint, scope in posted:
        function = plain_function(constraint)
        if function is not None:
            last = max(map(place.__getitem__, scope))
            checks[last].append((function, None, scope, 1))
            effort += len(domains[order[last]])
            continue
        size = sum(len(domains[name]) for name in scope)
        cost = len(scope) + size // 16 if isinstance(constraint, Total) else 1 + len(scope) // 8
        effort += size
        caller = Caller(constraint, scope, stage)
        for name in caller.names:
            if caller.is_built_in:
                checks[place[name]].append((None, constraint, scope, cost))
            else:
                checks[place[name]].append((partial(_ask, caller, chosen), None, (), cost))

    value_of = chosen.__getitem__
    untried: list[Iterator[Any]] = [reversed(domains[order[0]])]
    while untried:
        depth = len(untried) - 1
        for value in untried[depth]:
            chosen[order[depth]] = value
            if effort < 0:
                return None
            for function, constraint, scope, cost in checks[depth]:
                effort -= cost
                if function is None:
                    if outcome(constraint, scope, domains, chosen, False) is not True:
                        break
                elif outcome(function, *map(value_of, scope)) is not True:
                    break
            else:
                break
        else:
            del chosen[order[depth]]
            untried.pop()
            continue
        if len(untried) == len(order):
            return {name: chosen[name] for name in domains}
        untried.append(reversed(domains[order[depth + 1]]))
    return None


def _ask(caller: Caller, chosen: Assignments) -> Any:
    return caller.allows({name: chosen[name] for name in caller.names if name in chosen})
