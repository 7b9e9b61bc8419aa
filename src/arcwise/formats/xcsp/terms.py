"""Checking and combining the terms that the readers of constraints are given."""

from __future__ import annotations

from collections.abc import Sized
from typing import Any

from arcwise.base.errors import ModelError
from arcwise.formats.xcsp.templates import Terms
from arcwise.model.domain import OTHER
from arcwise.model.expression import Constant, Expression, operation


def shifted(term: Expression, offset: int) -> Expression:
    if isinstance(term, Constant):
        return Constant(term.value + offset)
    return term + offset if offset else term


def among(term: Expression, members: Terms) -> Expression:
    """Whether the term equals one of the members, or lies in one that is a range or a set."""
    values = constants(members)
    if values is not None and not any(isinstance(value, range | frozenset) for value in values):
        return term.isin(values)
    return operation("or", *(_matches(term, member) for member in members))


def _matches(term: Expression, member: Expression) -> Expression:
    if isinstance(member, Constant) and isinstance(member.value, range | frozenset):
        return term.isin(member.value)
    return term == member


def constants(terms: Terms) -> list[Any] | None:
    """The values of the terms, if all are constants."""
    values = [term.value for term in terms if isinstance(term, Constant)]
    return values if len(values) == len(terms) else None


def require_constants(terms: Terms, tag: str) -> list[Any]:
    values = constants(terms)
    if values is None:
        raise ModelError(f"<{tag}> holds values, not variables")
    return values


def require_numbers(terms: Terms, tag: str) -> Terms:
    for term in terms:
        if term.kind == OTHER:
            raise ModelError(f"<{tag}> takes integers here, and {term!r} is not one")
    return terms


def require_one_each(items: Sized, terms: Sized, tag: str) -> None:
    if len(terms) != len(items):
        raise ModelError(f"<{tag}> needs {len(items)} entries, not {len(terms)}")


def require_rectangle(rows: list[Terms]) -> list[Terms]:
    if len(set(map(len, rows))) > 1:
        raise ModelError("the lists or rows differ in length")
    return rows


def columns(rows: list[Terms]) -> list[Terms]:
    return list(zip(*rows, strict=True))


def conjunction(*conditions: Expression) -> Expression:
    return operation("and", *conditions)


def weighted(items: Terms, weights: Terms, tag: str) -> Terms:
    require_one_each(items, weights, tag)
    return [
        item if isinstance(weight, Constant) and weight.value == 1 else weight * item
        for item, weight in zip(items, weights, strict=True)
    ]
