"""Checking the arguments of constraints on times, sizes and positions."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Set, Sized

from arcwise.base.arguments import is_list, shown
from arcwise.base.errors import ModelError
from arcwise.base.limits import capped_list
from arcwise.model.bounds import bounds
from arcwise.model.domain import BOOLEAN, OTHER
from arcwise.model.expression import Constant, Expression, Variable, as_operands


def whole_terms(items: Iterable[object], role: str) -> tuple[Expression, ...]:
    """Operands that have to be integers. `role` names them in an error."""
    if not is_list(items):
        raise ModelError(f"{role} must be a list, not {shown(items)}")
    terms = as_operands(items)
    for term in terms:
        if term.kind == OTHER and isinstance(term, Constant | Variable):
            raise ModelError(f"{role} must be whole, and {term!r} is not an integer")
    return terms


def whole_term(item: object, role: str) -> Expression:
    if is_list(item):
        raise ModelError(f"{role} must be one number or variable, not {item!r}")
    return whole_terms([item], role)[0]


def amounts(items: Iterable[object], role: str) -> tuple[Expression, ...]:
    """Integer operands, of which no constant is negative."""
    terms = whole_terms(items, role)
    for term in terms:
        if isinstance(term, Constant) and term.value < 0:
            raise ModelError(f"{role} cannot be negative, but one is {term.value}")
    return terms


def conditions(items: Iterable[object], role: str) -> tuple[Expression, ...]:
    """Operands that are true or false. One that can only be 0 or 1 counts as that."""
    terms = as_operands(in_order(items, role))
    for term in terms:
        if term.kind != BOOLEAN and (term.kind == OTHER or not is_zero_or_one(term)):
            raise ModelError(f"{role} must hold conditions such as `x == 2`, not {term!r}")
    return tuple(term if term.kind == BOOLEAN else term == 1 for term in terms)


def in_order(items: object, role: str) -> list[object]:
    """The items of a list. A set has no order, and a mapping would give its keys."""
    if not is_list(items) or isinstance(items, Mapping | Set):
        raise ModelError(f"{role} must be a list, not {shown(items)}")
    return capped_list(items)


def is_zero_or_one(term: Expression) -> bool:
    lo, hi = bounds(term)
    return lo >= 0 and hi <= 1


def numbers(terms: Iterable[Expression], role: str) -> tuple[int, ...]:
    """The values of integer operands that have to be constants."""
    values = []
    for term in terms:
        if not isinstance(term, Constant):
            raise ModelError(f"{role} must be numbers, and {term!r} is not one")
        values.append(int(term.value))
    return tuple(values)


def one_each(constraint: str, **lists: Sized) -> None:
    if len(set(map(len, lists.values()))) > 1:
        counts = ", ".join(f"{len(items)} {role}" for role, items in lists.items())
        raise ModelError(f"{constraint} needs lists of one length, but it got {counts}")
