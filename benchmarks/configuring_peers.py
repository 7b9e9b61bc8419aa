"""Configurators as one would write them over other solvers.

Both keep one solver alive, skip every value that a solution has shown, and after a click try only
the values that were on offer before it.
"""

from __future__ import annotations

from functools import partial
from typing import Any, NamedTuple

from pychoco import Model, backend
from pysat.solvers import Minisat22

Options = dict[str, set[Any]]


class Table(NamedTuple):
    scope: list[str]
    rows: list[list[int]]
    allowed: bool


class ChocoShop:
    """A depth-first search in Python over Choco's propagation, trying unseen values first."""

    def __init__(self, domains: dict[str, list[int]], tables: list[Table]) -> None:
        self._model = Model()
        self._vars = {name: self._model.intvar(values) for name, values in domains.items()}
        for scope, rows, allowed in tables:
            variables = [self._vars[name] for name in scope]
            self._model.table(variables, rows, allowed, "CT+" if allowed else "GAC3rm").post()
        self._solver = self._model.get_solver()
        self._propagate = partial(backend.propagate, self._solver._handle)
        self._propagate()

    def choose(self, name: str, value: int) -> None:
        self._vars[name].instantiate_to(value)
        self._propagate()

    def options(self) -> Options:
        unseen = {name: set(x.get_domain_values()) for name, x in self._vars.items()}
        order = sorted(unseen, key=lambda name: -len(unseen[name]))
        order = [name for name in order if len(unseen[name]) > 1]
        for name in order:
            while unseen[name]:
                value = unseen[name].pop()
                if not self._extends(name, value, order, 0, unseen):
                    self._vars[name].remove_value(value)
                    self._propagate()
        return {name: set(x.get_domain_values()) for name, x in self._vars.items()}

    def _extends(self, name: str, value: int, order: list[str], at: int, unseen: Options) -> bool:
        x = self._vars[name]
        self._solver._push_state()
        assigned = backend.instantiate_intvar(x._handle, value) >= 0
        found = assigned and self._propagate() and self._completes(order, at, unseen)
        self._solver._pop_state()
        return found

    def _completes(self, order: list[str], start: int, unseen: Options) -> bool:
        for at in range(start, len(order)):
            name = order[at]
            if not self._vars[name].is_instantiated():
                values = self._vars[name].get_domain_values()
                values.sort(key=unseen[name].__contains__, reverse=True)
                return any(self._extends(name, each, order, at + 1, unseen) for each in values)
        for name in order:
            if unseen[name]:
                unseen[name].discard(self._vars[name].get_lb())
        return True


class MinisatShop:
    """The iterative backbone loop: one call for each literal that no model has shown.

    If `steered`, the phases are set after each model to the literals that are still unseen.
    """

    def __init__(self, names: list[str], clauses: list[list[int]], steered: bool) -> None:
        self._numbers = {name: number for number, name in enumerate(names, 1)}
        self._solver = Minisat22(bootstrap_with=clauses)
        self._offered = {sign * number for number in self._numbers.values() for sign in (1, -1)}
        # A variable in no clause would be missing from the models.
        self._solver.add_clause([len(names), -len(names)])
        self._chosen: list[int] = []
        self._steered = steered

    def choose(self, name: str, value: bool) -> None:
        self._chosen.append(self._numbers[name] * (1 if value else -1))

    def options(self) -> Options:
        solver, unseen, known = self._solver, set(self._offered), list(self._chosen)
        while unseen:
            literal = unseen.pop()
            if solver.solve([*known, literal]):
                unseen.difference_update(solver.get_model())
                if self._steered:
                    solver.set_phases(list(unseen))
            else:
                self._offered.remove(literal)
        return {
            name: {value for value in (False, True) if (n if value else -n) in self._offered}
            for name, n in self._numbers.items()
        }
