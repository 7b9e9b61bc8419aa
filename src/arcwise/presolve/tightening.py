"""Each sum by itself: divisors, coefficient tightening, and sums that are clauses or entailed."""

from __future__ import annotations

from math import gcd

from arcwise.engine import facts as kinds
from arcwise.engine.facts import Fact
from arcwise.flat.form import LESS_EQUAL, NO_GUARD, NOT_EQUAL
from arcwise.flat.terms import span
from arcwise.presolve.problem import Problem, Sum, at_most


def tighten(problem: Problem) -> None:
    """Simplify each sum, in linear time (Savelsbergh 1994; Achterberg et al. 2020)."""
    sums, problem.sums = problem.sums, []
    for total in sums:
        problem.store.spend(10 * len(total.weights))
        if total.kind == LESS_EQUAL:
            _add_inequality(total, problem)
        else:
            _add_equation(total, problem)


def _add_inequality(total: Sum, problem: Problem) -> None:
    least, most = span(total.weights)
    excess, constant, weights = most - total.constant, total.constant, dict(total.weights)
    if excess <= 0:
        return
    if least > constant:
        _add_clause([], total, problem)
        return
    if len(weights) == 1 or all(x.size == 2 and abs(w) >= excess for x, w in weights.items()):
        # One step away from the worst value, by any term, is enough; or there is only one term.
        facts = [
            at_most(x, w, max(w * int(x.lo), w * int(x.hi)) - excess) for x, w in weights.items()
        ]
        _add_clause(facts, total, problem)
        return
    for x, weight in total.weights.items():
        if abs(weight) > excess:  # no weight need exceed the most by which the sum can fail
            weights[x] = excess if weight > 0 else -excess
            constant -= (weight - weights[x]) * int(x.hi if weight > 0 else x.lo)
    divisor = gcd(*weights.values())
    weights = {x: weight // divisor for x, weight in weights.items()}
    problem.sums.append(Sum(LESS_EQUAL, weights, constant // divisor, total.rule, total.guard))


def _add_equation(total: Sum, problem: Problem) -> None:
    """Add an `==` or a `!=` in lowest terms, or as a clause if it has under two terms."""
    (least, most), divisor = span(total.weights), gcd(*total.weights.values())
    is_denied = total.kind == NOT_EQUAL
    is_possible = least <= total.constant <= most and total.constant % (divisor or 1) == 0
    if not is_possible or not divisor:
        if is_possible == is_denied:
            _add_clause([], total, problem)
        return
    weights, constant = (
        {x: w // divisor for x, w in total.weights.items()},
        total.constant // divisor,
    )
    if len(weights) > 1:
        problem.sums.append(Sum(total.kind, weights, constant, total.rule, total.guard))
    else:
        kind = kinds.NOT_EQUAL if is_denied else kinds.EQUAL
        _add_clause([(x, kind, sign * constant) for x, sign in weights.items()], total, problem)


def _add_clause(facts: list[Fact], total: Sum, problem: Problem) -> None:
    if total.guard != NO_GUARD:
        facts.append((problem.store.variables[total.guard >> 1], kinds.NOT_EQUAL, total.guard & 1))
    problem.add_clause(facts, total.rule)
