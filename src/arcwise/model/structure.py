"""What the shape of a network says about how to solve it. Each test is linear."""

from __future__ import annotations

from collections.abc import Iterable

from arcwise.model.clause import Clause, clause_literals
from arcwise.model.constraint import Constraint
from arcwise.model.expression import Function
from arcwise.model.model import Model


def is_forest(model: Model) -> bool:
    """No constraint has more than two variables, and the constraint graph has no cycle."""
    parents: dict[str, str] = {}
    edges: set[tuple[str, str]] = set()

    def root(name: str) -> str:
        while (parent := parents.get(name, name)) != name:
            parents[name] = name = parents.get(parent, parent)
        return name

    for rule in model.constraints:
        if len(rule.scope) > 2:
            return False
        if len(rule.scope) == 2:
            x, y = sorted(each.name for each in rule.scope)
            if (x, y) not in edges:
                if root(x) == root(y):
                    return False
                edges.add((x, y))
                parents[root(x)] = root(y)
    return True


def is_two_sat(model: Model) -> bool:
    """No variable has more than two values, and no constraint more than two variables."""
    if any(x.domain.size > 2 for x in model.variables.values()):
        return False
    return all(len(rule.scope) <= 2 or _is_tautology(rule) for rule in model.constraints)


def is_horn(model: Model) -> bool:
    """Every constraint is a clause with at most one positive literal."""
    for rule in model.constraints:
        literals = clause_literals(rule.expression)
        if literals is None:
            return False
        if len({x.name for x, sign in literals if sign}) > 1 and not _is_tautology(rule):
            return False
    return True


def is_formula(rules: Iterable[Constraint]) -> bool:
    """Whether they are a CNF formula as a reader builds it."""
    return all(isinstance(rule.expression, Clause) for rule in rules)


def breaks_symmetry(rules: Iterable[Constraint]) -> bool:
    """Whether some rule orders rows or values. Those prune little unless search goes in order."""
    terms = (rule.expression for rule in rules if not isinstance(rule.expression, Clause))
    parts = (part for term in terms for part in (term, *term.args[:2]))
    return any(isinstance(part, Function) and part.breaks_symmetry for part in parts)


def _is_tautology(rule: Constraint) -> bool:
    literals = clause_literals(rule.expression) or []
    return len({(x.name, sign) for x, sign in literals}) > len(rule.scope)
