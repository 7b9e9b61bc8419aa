"""Tying an expression to one model: its variables by name, and its text parsed."""

from __future__ import annotations

from typing import Any

from arcwise.base.errors import ModelError, did_you_mean
from arcwise.model.constraint import Constraint
from arcwise.model.domain import Domain
from arcwise.model.expression import SUSPECT, Constant, Expression, Unparsed, Variable, as_condition


def named(variables: dict[str, Variable], name: str) -> Variable:
    x = variables.get(name)
    if x is None:
        raise ModelError(f"there is no variable named {name!r}{did_you_mean(name, variables)}")
    return x


def resolved(
    term: Expression, variables: dict[str, Variable], totals: dict[str, Expression]
) -> Constraint:
    """The term over these variables, with its scope. Its text may name `totals`."""
    found: dict[str, Variable] = {}
    own = _resolve(term, variables, totals, found)
    return Constraint(own, _as_scope(found, own.args))


def resolved_rule(
    term: Expression,
    variables: dict[str, Variable],
    totals: dict[str, Expression],
    label: str | None,
    origin: Any,
) -> Constraint:
    rule = resolved(as_condition(term), variables, totals)
    rule.expression, rule.label, rule.origin = as_condition(rule.expression), label, origin
    return rule


def warned_of_typos(rule: Constraint) -> Constraint:
    if rule.expression.marks & SUSPECT:
        from arcwise.model.typos import warn_of_typos

        warn_of_typos(rule)
    return rule


def _resolve(
    term: Expression,
    variables: dict[str, Variable],
    totals: dict[str, Expression],
    found: dict[str, Variable],
) -> Expression:
    if isinstance(term, Variable):
        own = found[term.name] = named(variables, term.name)
        return own
    if isinstance(term, Constant):
        return term
    if isinstance(term, Unparsed):
        if term.text in variables:
            return _resolve(variables[term.text], variables, totals, found)
        if term.text in totals:
            return _resolve(totals[term.text], variables, totals, found)
        from arcwise.model.parsing import parse

        return _resolve(parse(term.text, variables, totals), variables, totals, found)
    args = term.args
    rebuilt: list[Expression] | None = None
    for position in range(len(args)):
        new = _resolve(args[position], variables, totals, found)
        if new is not args[position]:
            rebuilt = list(args) if rebuilt is None else rebuilt
            rebuilt[position] = new
    return term if rebuilt is None else term.with_args(rebuilt)


def _as_scope(found: dict[str, Variable], args: tuple[Any, ...]) -> tuple[Variable, ...]:
    """Operands that are distinct variables serve as the scope, which saves a tuple a rule."""
    is_scope = len(args) == len(found)
    for arg in args:
        is_scope = is_scope and isinstance(arg, Variable)
    return args if is_scope else tuple(found.values())


def declared(variables: dict[str, Variable], names: list[str], domain: Domain) -> list[Variable]:
    """New variables, which are added in order up to the first name that is taken."""
    made: list[Variable] = []
    for name in names:
        if name in variables:
            raise ModelError(f"there is already a variable named {name!r}")
        x = variables[name] = Variable(name, domain)
        made.append(x)
    return made
