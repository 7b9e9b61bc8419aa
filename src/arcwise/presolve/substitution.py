"""Equal and affine variables: sums and clauses name one variable of each class."""

from __future__ import annotations

from typing import final

from arcwise.base.limits import MAX_INTEGER
from arcwise.engine.facts import AT_LEAST, AT_MOST, EQUAL, Fact, canonical, negated
from arcwise.engine.variable import Var
from arcwise.flat import form
from arcwise.flat.terms import reach
from arcwise.presolve.problem import Clause, Problem, Sum, at_most

#: `scale * variable + offset`.
_Affine = tuple[Var, int, int]


@final
class _Classes:
    """Union-find, in which each variable is an affine function of its parent."""

    def __init__(self) -> None:
        self.parents: dict[Var, _Affine] = {}

    def find(self, x: Var) -> _Affine:
        path: list[Var] = []
        while x in self.parents:
            path.append(x)
            x = self.parents[x][0]
        scale, offset = 1, 0
        for each in reversed(path):
            _, factor, shift = self.parents[each]
            scale, offset = factor * scale, factor * offset + shift
            self.parents[each] = x, scale, offset
        return x, scale, offset

    def join(self, weights: dict[Var, int], constant: int) -> bool:
        """Take in an equation of two terms. False if that defines no variable by another."""
        (x, a), (y, b) = [self._term(each, weight) for each, weight in weights.items()]
        constant -= sum([weight * self.find(each)[2] for each, weight in weights.items()])
        if abs(a) != 1 or (abs(b) == 1 and x.index < y.index):
            x, a, y, b = y, b, x, a
        if x is y or abs(a) != 1:
            return False
        self.parents[x] = y, -a * b, a * constant
        return True

    def _term(self, x: Var, weight: int) -> tuple[Var, int]:
        root, scale, _ = self.find(x)
        return root, weight * scale


def substitute(problem: Problem) -> None:
    """Rewrite sums and clauses over one variable of each class.

    The equations that make the classes stay, so every variable still gets its value.
    """
    classes, sums, clauses = _Classes(), problem.sums, problem.clauses
    defining = {
        id(each) for each in sums if _may_define(each) and classes.join(each.weights, each.constant)
    }
    defining.update(_join_equivalences(clauses, classes))
    if not classes.parents:
        return
    problem.sums, problem.clauses = [], []
    for total in sums:
        problem.add_sum(total if id(total) in defining else _substituted(total, classes))
    for clause in clauses:
        facts = clause.facts
        moved = facts if id(clause) in defining else [_moved(fact, classes) for fact in facts]
        problem.add_clause(moved, clause.rule)


def _may_define(total: Sum) -> bool:
    """Whether an equation may join two classes.

    It has to pass on holes too, or the other constraints on its variables would see less.
    """
    return (
        total.kind == form.EQUAL_BY_VALUE
        and len(total.weights) == 2
        and total.guard == form.NO_GUARD
    )


def _join_equivalences(clauses: list[Clause], classes: _Classes) -> list[int]:
    """Two binary clauses can say that two Booleans are equal or opposite. Gives their ids."""
    seen: dict[frozenset[Fact], Clause] = {}
    used: list[int] = []
    for clause in clauses:
        facts = clause.facts
        if len(facts) == 2 and facts[0][0].is_boolean and facts[1][0].is_boolean:
            seen[frozenset(facts)] = clause
            other = seen.get(frozenset([canonical(negated(fact)) for fact in facts]))
            weights = {x: 1 if kind == AT_LEAST else -1 for x, kind, _ in facts}
            constant = 1 - [kind for _, kind, _ in facts].count(AT_MOST)
            if other is not None and classes.join(weights, constant):
                used += [id(clause), id(other)]
    return used


def _substituted(total: Sum, classes: _Classes) -> Sum:
    weights: dict[Var, int] = {}
    constant = total.constant
    for x, weight in total.weights.items():
        root, scale, offset = classes.find(x)
        weights[root], constant = weights.get(root, 0) + weight * scale, constant - weight * offset
    fits = reach(weights) + abs(constant) < MAX_INTEGER
    return Sum(total.kind, weights, constant, total.rule, total.guard) if fits else total


def _moved(fact: Fact, classes: _Classes) -> Fact:
    x, kind, value = fact
    root, scale, offset = classes.find(x)
    if root is x or abs(value - offset) >= MAX_INTEGER:
        return fact
    if kind < EQUAL:
        sign = 1 if kind == AT_MOST else -1
        return at_most(root, sign * scale, sign * (value - offset))
    return fact if (value - offset) % scale else (root, kind, (value - offset) // scale)
