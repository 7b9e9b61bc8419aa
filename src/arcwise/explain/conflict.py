"""A minimal set of rules that cannot all hold (a MUS)."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from contextlib import suppress

from arcwise.base.budget import Budget
from arcwise.base.errors import ModelError, OutOfTimeError
from arcwise.explain.blame import Unit, rules_of, units_of_blame
from arcwise.explain.model_rotation import ModelRotation, Values
from arcwise.explain.mus import Oracle, deletion_mus
from arcwise.explain.selector_solver import SelectorSolver, check_satisfiable
from arcwise.explain.steps import Reasoning
from arcwise.explain.why.question import why
from arcwise.model.constraint import Constraint
from arcwise.model.model import Model


def conflict(model: Model, budget: Budget, keep: Iterable[Constraint | str] = ()) -> Reasoning:
    """A MUS of the rules, and the steps that refute it. It is empty if there is a solution.

    The units to blame are found first, then their members, then the kept rules they need.
    """
    blamed, kept_unit = units_of_blame(model, keep)
    kept, minimal = [kept_unit], False
    satisfiable, solver = check_satisfiable(model, budget, blamed, kept_unit)
    if satisfiable:
        return Reasoning()
    with suppress(OutOfTimeError):
        for smaller in _shrink(model, budget, blamed, kept, solver):
            blamed = smaller
        single = [unit for unit in blamed if len(unit) == 1]
        members = _one_by_one(unit for unit in blamed if len(unit) > 1)
        for smaller in _shrink(model, budget, members, single + kept):
            blamed = single + smaller
        with suppress(ModelError):  # a predicate fails without the kept rules that shield it
            for smaller in _shrink(model, budget, _one_by_one(kept), blamed):
                kept = smaller
        minimal = True
    return why(model, rules_of(model, blamed + kept), budget, all_needed=minimal)._replace(
        constraints=tuple(rules_of(model, blamed)),
        kept=tuple(rules_of(model, kept)),
        minimal=minimal,
    )


def _one_by_one(units: Iterable[Unit]) -> list[Unit]:
    return [(position,) for unit in units for position in unit]


def _shrink(
    model: Model,
    budget: Budget,
    units: list[Unit],
    fixed: list[Unit],
    solver: SelectorSolver | None = None,
) -> Iterator[list[Unit]]:
    """Parts of some units that have no solution with the `fixed` ones. The last is minimal."""
    oracle = _UnitOracle(model, budget, units, fixed, solver)
    # The first rules are the first to be left out.
    return (smaller[::-1] for smaller in deletion_mus(oracle, units[::-1]))


class _UnitOracle(Oracle[Unit]):
    """Asks a selector solver, with core refinement and model rotation."""

    refines = True

    def __init__(
        self,
        model: Model,
        budget: Budget,
        units: list[Unit],
        fixed: list[Unit],
        solver: SelectorSolver | None,
    ) -> None:
        self._model, self._budget, self._fixed, self._solver = model, budget, fixed, solver
        self._undecided, self._needed = dict.fromkeys(units), list[Unit]()
        self._built_for = len(units)
        self._rotation = ModelRotation(model, budget, units + fixed)
        #: The latest solution. The solver loses it at the next question.
        self._solution: Values = {}

    def core(self, items: list[Unit]) -> list[Unit] | None:
        solver, asked = self._current_solver(), set(items)
        self._budget.report("finding a conflict", len(self._needed), self._size())
        on = [solver.selectors[unit] for unit in self._undecided if unit in asked]
        off = [solver.selectors[unit] for unit in self._undecided if unit not in asked]
        core = solver.core(on, off)
        if core is None:
            self._solution = solver.solution()
            return None
        blamed = {solver.units[selector] for selector in core}
        return [unit for unit in items if unit in blamed]

    def keep(self, items: list[Unit]) -> None:
        self._needed += sorted(items)
        self._settle(items, hold=True)

    def drop(self, items: list[Unit]) -> None:
        self._rotation.forget(items)
        self._settle(items, hold=False)

    def also_necessary(self, item: Unit, rest: list[Unit]) -> list[Unit]:
        found = self._rotation.necessary(item, self._solution, set(rest))
        return [unit for unit in rest if unit in found]

    def _settle(self, units: list[Unit], hold: bool) -> None:
        for unit in units:
            del self._undecided[unit]
        if self._size() <= self._built_for // 4:
            self._solver = None  # a new one holds only what is left, which is now far less
        if self._solver is not None:
            self._solver.settle(sorted(units), hold)

    def _size(self) -> int:
        return len(self._undecided) + len(self._needed)

    def _current_solver(self) -> SelectorSolver:
        if self._solver is None:
            units, fixed = list(self._undecided), self._fixed + self._needed
            self._solver = SelectorSolver(self._model, self._budget, units, fixed)
            self._built_for = self._size()
        return self._solver
