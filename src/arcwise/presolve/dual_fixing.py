"""Dual fixing: a variable that nothing keeps from moving one way goes all the way."""

from __future__ import annotations

from arcwise.engine.facts import AT_LEAST, AT_MOST
from arcwise.engine.variable import Var
from arcwise.engine.view import View
from arcwise.flat.form import EQUAL, EQUAL_BY_VALUE, LESS_EQUAL, NO_GUARD
from arcwise.flat.terms import span
from arcwise.presolve.problem import Problem, Sum
from arcwise.propagators.linear import LinearLessEqual
from arcwise.propagators.member import Member


def fix_dominated(problem: Problem, cost: View | None) -> None:
    """Fix such variables. That loses solutions, but keeps a best one (Achterberg et al. 2020).

    The store's propagators show which variables the global constraints have.
    """
    store, definition = problem.store, None if cost is None else _definition(problem, cost)
    # The variables that some constraint may keep from rising, and from falling.
    no_rise = _in_other_constraints(problem)
    no_fall = no_rise.copy()
    for facts, _ in problem.clauses:
        no_rise.update([x for x, kind, _ in facts if kind != AT_LEAST])
        no_fall.update([x for x, kind, _ in facts if kind != AT_MOST])
    for total in problem.sums:
        if total is not definition:
            is_equation = total.kind != LESS_EQUAL
            no_rise.update([x for x, weight in total.weights.items() if weight > 0 or is_equation])
            no_fall.update([x for x, weight in total.weights.items() if weight < 0 or is_equation])
        if total.guard != NO_GUARD:
            (no_rise if total.guard & 1 else no_fall).add(store.variables[total.guard >> 1])
    if cost is not None:
        is_held = cost.var in (no_fall if cost.scale > 0 else no_rise)
        (no_rise if cost.scale > 0 else no_fall).add(cost.var)
        if definition is not None:
            sign = -definition.weights[cost.var] * int(cost.scale)
            for x, weight in definition.weights.items():
                if is_held or x is cost.var or sign * weight > 0:
                    no_rise.add(x)
                if is_held or x is cost.var or sign * weight < 0:
                    no_fall.add(x)
    for x in store.variables:
        if x.size > 1 and (x not in no_fall or x not in no_rise):
            store.assign(x, x.hi if x in no_fall else x.lo)


def _definition(problem: Problem, cost: View) -> Sum | None:
    """An equation by which the cost follows its terms down as far as they can go."""
    z = cost.var
    for total in problem.sums:
        is_equation = total.kind in (EQUAL, EQUAL_BY_VALUE) and total.guard == NO_GUARD
        if is_equation and abs(total.weights.get(z, 0)) == 1:
            sign = total.weights[z]
            least, most = span({x: -sign * w for x, w in total.weights.items() if x is not z})
            shift = sign * total.constant
            is_free = least + shift >= z.lo if cost.scale > 0 else most + shift <= z.hi
            return total if is_free and z.size == z.hi - z.lo + 1 else None
    return None


def _in_other_constraints(problem: Problem) -> set[Var]:
    found: set[Var] = set()
    store = problem.store
    for number in range(store.retired, len(store.propagators)):
        each = store.propagators[number]
        store.spend(2 + len(each.scope))
        guard = each.guard
        if isinstance(each, LinearLessEqual) or (guard is None and isinstance(each, Member)):
            continue
        found.update(each.scope)
        if guard is not None:
            found.add(guard)
    return found
