"""The size and shape of a model."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Iterator
from itertools import combinations
from math import comb, prod
from textwrap import shorten
from typing import Final, NotRequired, TypedDict

from arcwise.base.budget import Budget
from arcwise.lowering.aims import EXACT
from arcwise.lowering.lowered import Lowered
from arcwise.model.constraint import Constraint
from arcwise.model.expression import Clause, Function, Membership
from arcwise.model.model import Model
from arcwise.model.structure import is_forest, is_horn, is_two_sat
from arcwise.report.wording import aligned, whole_number

_MOST_PAIRS: Final = 1 << 22
_MOST_EDGES: Final = 1_000_000


class Summary(TypedDict):
    variables: int
    values: int
    smallest_domain: int
    largest_domain: int
    constraints: int
    kinds: dict[str, int]
    arities: dict[int, int]
    #: The share of the pairs of variables that a binary constraint joins.
    density: float
    #: The mean share of forbidden pairs, over the binary constraints small enough to tabulate.
    tightness: float | None
    #: The width of the constraint graph (Freuder 1982); None if it has too many edges to build.
    width: int | None
    forest: bool
    two_sat: bool
    horn: bool
    #: Such as "minimize x + y".
    objective: NotRequired[str]
    wishes: NotRequired[int]


def summarise(model: Model, budget: Budget) -> Summary:
    sizes = [variable.domain.size for variable in model.variables.values()]
    rules = model.constraints
    edges = {frozenset(x.name for x in rule.scope) for rule in rules if len(rule.scope) == 2}
    summary = Summary(
        variables=len(sizes),
        values=sum(sizes),
        smallest_domain=min(sizes, default=0),
        largest_domain=max(sizes, default=0),
        constraints=len(rules),
        kinds=dict(Counter(map(_kind, rules)).most_common()),
        arities=dict(sorted(Counter(len(rule.scope) for rule in rules).items())),
        density=len(edges) / comb(len(sizes), 2) if edges else 0.0,
        tightness=_tightness(model, budget),
        width=_width(model),
        forest=is_forest(model),
        two_sat=is_two_sat(model),
        horn=is_horn(model),
    )
    if model.objective is not None:
        aims = (f"{'maximize' if up else 'minimize'} {term!r}" for term, up in model.objectives)
        summary["objective"] = ", then ".join(aims)
    if model.wishes:
        summary["wishes"] = len(model.wishes)
    return summary


def _tightness(model: Model, budget: Budget) -> float | None:
    tabulator, shares = Lowered(model, budget, EXACT).tabulator, []
    for rule in model.constraints:
        pairs = prod(x.domain.size for x in rule.scope) if len(rule.scope) == 2 else 0
        if 0 < pairs <= _MOST_PAIRS:
            shares.append(1 - tabulator.matrices(rule).forward.count() / pairs)
    return sum(shares) / len(shares) if shares else None


def _width(model: Model) -> int | None:
    if sum(comb(len(rule.scope), 2) for rule in model.constraints) > _MOST_EDGES:
        return None
    import networkx

    scopes = ([x.name for x in rule.scope] for rule in model.constraints)
    graph = networkx.Graph(edge for scope in scopes for edge in combinations(scope, 2))
    return max(networkx.core_number(graph).values(), default=0)


def summary_lines(summary: Summary) -> Iterator[str]:
    least, most = summary["smallest_domain"], summary["largest_domain"]
    each = f"{least:,}" if least == most else f"{least:,} to {most:,}"
    kinds = (f"{count:,} {kind}" for kind, count in summary["kinds"].items())
    arities = (f"{count:,} of arity {arity}" for arity, count in summary["arities"].items())
    tightness = summary["tightness"]
    classes = {"forest": summary["forest"], "2-SAT": summary["two_sat"], "Horn": summary["horn"]}
    goal = [("objective", shorten(summary["objective"], 100))] if "objective" in summary else []
    if "wishes" in summary:
        goal.append(("wishes", whole_number(summary["wishes"])))
    return aligned(
        [
            ("variables", whole_number(summary["variables"])),
            ("values", f"{whole_number(summary['values'])} ({each} a variable)"),
            ("constraints", whole_number(summary["constraints"])),
            ("kinds", ", ".join(kinds) or "none"),
            ("arities", ", ".join(arities) or "none"),
            ("density", f"{summary['density']:.3g}"),
            ("tightness", "unknown" if tightness is None else f"{tightness:.3g}"),
            ("width", "unknown" if summary["width"] is None else str(summary["width"])),
            ("tractable", ", ".join(name for name, holds in classes.items() if holds) or "no"),
            *goal,
        ]
    )


def _kind(rule: Constraint) -> str:
    """Named after the rule's class, so that a new kind of constraint needs no entry here."""
    if not isinstance(rule.expression, Function | Clause) or isinstance(
        rule.expression, Membership
    ):
        return "expression"
    return re.sub(r"\B(?=[A-Z])", "_", type(rule.expression).__name__).lower()
