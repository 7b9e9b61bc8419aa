"""Solving forests, 2-SAT and Horn theories without backtracking."""

from __future__ import annotations

from itertools import product
from typing import NamedTuple

from arcwise.base.collector import PausedCollector
from arcwise.model.clause import clause_literals
from arcwise.model.constraint import Constraint
from arcwise.model.expression import Expression, operation
from arcwise.model.model import Model
from arcwise.model.rules import Rules
from arcwise.model.structure import as_forest, is_horn, is_two_sat
from arcwise.search.tractable import solve_two_sat, take_least_values
from arcwise.solving.session import Session


class Tractable(NamedTuple):
    """A tractable class that a model is in, and the rules to post for it."""

    name: str
    rules: Rules


def tractable_class(model: Model) -> Tractable | None:
    rules = model.constraints
    if (forest := as_forest(model)) is not None:
        return Tractable("forest", _with_conjunctions(model) if forest.repeats_a_scope else rules)
    if is_horn(model):
        return Tractable("Horn", rules)
    return Tractable("2-SAT", rules) if is_two_sat(model) else None


def solve_directly(session: Session, easy: Tractable) -> bool | None:
    """Whether there is a solution, which is left in the store.

    None if a rule of a forest was too large for arc consistency, so that it takes a search.
    """
    with PausedCollector():
        if easy.name == "2-SAT":
            return session.post(easy.rules.with_arity(0, 1)) and _two_sat(session)
        if not session.post(easy.rules):
            return False
        return take_least_values(session.store, list(session.store.variables)) or None


def _with_conjunctions(model: Model) -> Rules:
    """Arc consistency on two rules of one scope is weaker than on their conjunction."""
    by_scope: dict[frozenset[str], list[Expression]] = {}
    for rule in model.constraints.with_arity(2, 2).in_passing():
        by_scope.setdefault(frozenset(x.name for x in rule.scope), []).append(rule.expression)
    rules = model.constraints.copy()
    rules.extend(
        model.constraint(operation("and", *same)) for same in by_scope.values() if same[1:]
    )
    return rules


def _two_sat(session: Session) -> bool:
    engine_vars, nogoods = session.lowered.encoding.vars, []
    for var in session.vars:
        if var.size == 1:
            nogoods += [2 * var.index + 1 - var.first] * 2
    for rule in session.model.constraints.in_passing():
        session.store.spend(50)
        if len(rule.scope) == 2:
            x, y = (engine_vars[each.name].index for each in rule.scope)
            for a, b in _forbidden_indexes(session, rule):
                nogoods += 2 * x + a, 2 * y + b
    chosen = solve_two_sat(len(session.vars), nogoods)
    for var, index in zip(session.vars, chosen or (), strict=False):
        session.store.assign(var, var.value_at(index))
    return chosen is not None


def _forbidden_indexes(session: Session, rule: Constraint) -> list[tuple[int, int]]:
    literals = clause_literals(rule.expression)
    if literals and len(literals) == 2 and all(x.domain.size == 2 for x in rule.scope):
        return [(1 - literals[0][1], 1 - literals[1][1])]
    relation = session.lowered.tabulator.matrices(rule).forward
    indexes = product(range(relation.rows), range(relation.columns))
    return [(a, b) for a, b in indexes if not relation.allows(a, b)]
