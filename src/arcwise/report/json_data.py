"""Values, domains, solutions and rules as data that JSON can hold."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from math import isfinite
from typing import Any, Final

from arcwise.model.constraint import Constraint
from arcwise.model.domain import INTEGER, Domain

_LONGEST_LISTED_RUN: Final = 1000
_LONGEST_LISTED_STEPS: Final = 1_000_000


def value_data(value: Any) -> Any:
    """A tuple becomes a list, and what JSON has no type for (a date, infinity) its text."""
    if value is None or isinstance(value, int | str):
        return value
    if isinstance(value, float) and isfinite(value):
        return value
    if isinstance(value, tuple):
        return [value_data(item) for item in value]
    return str(value)


def domain_data(domain: Domain) -> list[Any]:
    """The values in order, with a long run of consecutive integers as its two ends."""
    if domain.kind != INTEGER:
        return [value_data(value) for value in domain]
    items: list[Any] = []
    for run in domain.pieces():
        if run.step == 1 and len(run) > _LONGEST_LISTED_RUN:
            items.append({"from": run[0], "to": run[-1]})
        elif len(run) > _LONGEST_LISTED_STEPS:
            items.append({"from": run[0], "to": run[-1], "step": run.step})
        else:
            items.extend(run)
    return items


def solution_data(solution: Mapping[str, Any]) -> dict[str, Any]:
    return {name: value_data(value) for name, value in solution.items()}


def settings_data(pairs: Iterable[tuple[str, Any]]) -> list[list[Any]]:
    return [[name, value_data(value)] for name, value in pairs]


def rule_data(rule: Constraint) -> dict[str, Any]:
    file, line = rule.origin or (None, None)
    return {"name": rule.name, "rule": str(rule), "file": file, "line": line}
