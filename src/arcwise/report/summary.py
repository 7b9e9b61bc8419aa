"""The size and shape of a model."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Iterator
from math import comb
from typing import TypedDict

from arcwise.model.constraint import Constraint
from arcwise.model.expression import Function, Membership
from arcwise.model.model import Model
from arcwise.report.wording import aligned, whole_number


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


def summarise(model: Model) -> Summary:
    sizes = [variable.domain.size for variable in model.variables.values()]
    rules = model.constraints
    edges = {frozenset(x.name for x in rule.scope) for rule in rules if len(rule.scope) == 2}
    return Summary(
        variables=len(sizes),
        values=sum(sizes),
        smallest_domain=min(sizes, default=0),
        largest_domain=max(sizes, default=0),
        constraints=len(rules),
        kinds=dict(Counter(map(_kind, rules)).most_common()),
        arities=dict(sorted(Counter(len(rule.scope) for rule in rules).items())),
        density=len(edges) / comb(len(sizes), 2) if edges else 0.0,
    )


def summary_lines(summary: Summary) -> Iterator[str]:
    least, most = summary["smallest_domain"], summary["largest_domain"]
    each = f"{least:,}" if least == most else f"{least:,} to {most:,}"
    kinds = (f"{count:,} {kind}" for kind, count in summary["kinds"].items())
    arities = (f"{count:,} of arity {arity}" for arity, count in summary["arities"].items())
    return aligned(
        [
            ("variables", whole_number(summary["variables"])),
            ("values", f"{whole_number(summary['values'])} ({each} a variable)"),
            ("constraints", whole_number(summary["constraints"])),
            ("kinds", ", ".join(kinds) or "none"),
            ("arities", ", ".join(arities) or "none"),
            ("density", f"{summary['density']:.3g}"),
        ]
    )


def _kind(rule: Constraint) -> str:
    """Named after the rule's class, so that a new kind of constraint needs no entry here."""
    if not isinstance(rule.expression, Function) or isinstance(rule.expression, Membership):
        return "expression"
    return re.sub(r"\B(?=[A-Z])", "_", type(rule.expression).__name__).lower()
