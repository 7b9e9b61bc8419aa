"""A smallest set of rules to drop: a minimum correction set, found by OLL."""

from __future__ import annotations

from collections.abc import Iterable

from arcwise.base.budget import Budget
from arcwise.base.errors import ModelError
from arcwise.engine.variable import Var
from arcwise.explain.blame import Unit, is_satisfiable, rules_of, units_of_blame
from arcwise.explain.selector_solver import SelectorSolver, TooHardError, check_satisfiable
from arcwise.model.constraint import Constraint
from arcwise.model.model import Model
from arcwise.solving.oll import OLL


def repair(model: Model, budget: Budget, keep: Iterable[Constraint | str] = ()) -> list[Constraint]:
    """The fewest units of rules, none of `keep`, without which there is a solution."""
    units, kept = units_of_blame(model, keep)
    for name, x in model.variables.items():
        if not x.domain.size:
            raise ModelError(f"dropping rules cannot help: variable {name!r} has no values")
    satisfiable, solver = check_satisfiable(model, budget, units, kept)
    if satisfiable:
        return []
    if not is_satisfiable(model, budget, [kept]):
        raise ModelError("dropping rules cannot help: the kept ones have no solution by themselves")
    solver = solver or SelectorSolver(model, budget, units, [kept])
    return rules_of(model, _fewest_broken(solver, budget))


def _fewest_broken(solver: SelectorSolver, budget: Budget) -> list[Unit]:
    store, selectors = solver.store, list(solver.units)
    oll = OLL(store, dict.fromkeys(selectors, -1), len(selectors))
    guess: set[Var] | None = set()
    while True:
        store.backtrack(0)
        store.propagate()
        bound = oll.bound()
        budget.report("finding a repair", bound, 0)
        try:
            core = solver.refute(oll.assumptions())
        except TooHardError:
            return solver.fewest_broken(bound)
        if core is not None:
            store.backtrack(0)
            oll.relax(core)
            guess = None if guess is None else guess | {core[-1]}
            continue
        if len(broken := solver.broken()) <= bound:
            return broken
        # If the first cores are independent, one rule of each will do, and saves the counting.
        found = guess and solver.limited_solve([each for each in selectors if each not in guess])
        if found and len(broken := solver.broken()) <= bound:
            return broken
        store.backtrack(0)
        guess = None
        oll.widen()
