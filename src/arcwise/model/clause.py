"""Disjunctions of Boolean variables and their negations."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Mapping

from arcwise.model.constraint import Constraint
from arcwise.model.domain import BOOLEAN, Domain
from arcwise.model.expression import (
    Constant,
    Expression,
    Operation,
    Variable,
    as_operands,
    operation,
)


class Clause(Operation):
    """An `or` that is quick to build, of Boolean variables and their negations."""

    __slots__ = ()

    def __init__(self, literals: tuple[Expression, ...]) -> None:
        self.op, self.kind, self.args = "or", BOOLEAN, literals
        self.depth, self.terms = 2, 2 * len(literals) + 1


def clause(literals: Iterable[object]) -> Expression:
    """At least one of the literals, such as `p`, `~q` or `x > 3`, is true."""
    return operation("or", *as_operands(literals))


def clause_literals(term: Expression) -> list[tuple[Variable, bool]] | None:
    """Each Boolean variable with the value that satisfies the term, if the term is a clause."""
    found: list[tuple[Variable, bool]] = []
    for part, sign in disjuncts(term):
        if isinstance(part, Constant) and part.value != sign:
            continue
        if not isinstance(part, Variable):
            return None
        found.append((part, sign))
    return found


def simplify_clauses(
    rules: Iterable[Constraint], domains: Mapping[str, Domain]
) -> Iterator[Constraint]:
    """The rules without the clauses that the domains satisfy, or the literals that they falsify."""
    for rule in rules:
        literals = clause_literals(rule.expression)
        if literals is None:
            yield rule
            continue
        left = {(x.name, sign): x for x, sign in literals if sign in domains[x.name]}
        if any(len(domains[name]) == 1 or (name, not sign) in left for name, sign in left):
            continue
        if len(left) < len(literals):
            scope = tuple(left.values())
            shorter = Clause(tuple(x if sign else ~x for (_, sign), x in left.items()))
            rule = Constraint(shorter, scope, rule.label, rule.origin)
        yield rule


def disjuncts(term: Expression, sign: bool = True) -> list[tuple[Expression, bool]]:
    """Conditions, each with a truth value, such that the term is `sign` if any of them has it."""
    if not isinstance(term, Operation):
        return [(term, sign)]
    if term.op == "not":
        return disjuncts(term.args[0], not sign)
    if term.op == "implies" and sign:
        return disjuncts(term.args[0], False) + disjuncts(term.args[1])
    if term.op != ("or" if sign else "and"):
        return [(term, sign)]
    found: list[tuple[Expression, bool]] = []
    for arg in term.args:
        if isinstance(arg, Variable):
            found.append((arg, sign))
        elif isinstance(arg, Operation) and arg.op == "not" and isinstance(arg.args[0], Variable):
            found.append((arg.args[0], not sign))
        else:
            found += disjuncts(arg, sign)
    return found
