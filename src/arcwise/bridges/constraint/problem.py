"""The `Problem` of python-constraint."""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable, Hashable, Iterable, Iterator
from operator import itemgetter
from typing import Any

from arcwise.bridges.constraint.constraints import (
    Assignments,
    Constraint,
    Domains,
    FunctionConstraint,
    Posted,
    PostedOn,
    Total,
)
from arcwise.bridges.constraint.domain import Domain, fresh_copy
from arcwise.bridges.constraint.solvers import OptimizedBacktrackingSolver, Solver

__all__ = ["Problem"]

Row = tuple[Any, ...]


class Problem:
    """Variables, constraints on them, and a solver to ask. Asking never changes it."""

    def __init__(self, solver: Solver | None = None) -> None:
        self.setSolver(OptimizedBacktrackingSolver() if solver is None else solver)
        self._variables: dict[Any, Domain | range] = {}
        self._constraints: list[tuple[Constraint | str, list[Any]]] = []

    def reset(self) -> None:
        """Drop all variables and constraints."""
        self._variables.clear()
        self._constraints.clear()

    def setSolver(self, solver: Solver) -> None:
        if isinstance(solver, type) or not hasattr(solver, "getSolution"):
            raise TypeError(f"a solver is an instance of a Solver class, not {solver!r}")
        self._solver = solver

    def getSolver(self) -> Solver:
        return self._solver

    def addVariable(self, variable: Hashable, domain: Iterable[Any]) -> None:
        """Add a variable, which may be any hashable value. The domain is copied."""
        if variable in self._variables:
            raise ValueError(f"Tried to insert duplicated variable {variable!r}")
        if isinstance(domain, Domain):
            domain = fresh_copy(domain)
        elif not isinstance(domain, range):
            domain = Domain(domain)
        if not domain:
            raise ValueError("Domain is empty")
        self._variables[variable] = domain

    def addVariables(self, variables: Iterable[Hashable], domain: Iterable[Any]) -> None:
        """Add variables that each have this domain."""
        values = domain if isinstance(domain, Domain | range) else list(domain)
        for variable in variables:
            self.addVariable(variable, values)

    def addConstraint(
        self,
        constraint: Constraint | Callable[..., Any] | str | list[str],
        variables: Iterable[Hashable] | None = None,
    ) -> None:
        """Add a constraint or a function on some variables, by default all; or strings."""
        if isinstance(constraint, str | list):
            texts = [constraint] if isinstance(constraint, str) else constraint
            if not all(isinstance(text, str) for text in texts):
                raise ValueError(f"a list of constraints holds only strings, unlike {texts!r}")
            self._constraints += [(text, []) for text in texts]
            return
        if not isinstance(constraint, Constraint):
            if isinstance(constraint, type) and issubclass(constraint, Constraint):
                raise TypeError(f"add an instance of {constraint.__name__}, not the class")
            if not callable(constraint):
                raise ValueError(f"{constraint!r} is not a Constraint, a function or a string")
            constraint = FunctionConstraint(constraint)
        self._constraints.append((constraint, [] if variables is None else list(variables)))

    def getSolution(self) -> Assignments | None:
        """One solution, or None."""
        prepared = self._prepared()
        return None if prepared is None else self._solver.getSolution(*prepared)

    def getSolutions(self) -> list[Assignments]:
        """All the solutions."""
        prepared = self._prepared()
        return [] if prepared is None else self._solver.getSolutions(*prepared)

    def getSolutionIter(self) -> Iterator[Assignments]:
        """All the solutions, found as they are asked for."""
        prepared = self._prepared()
        return iter(()) if prepared is None else self._solver.getSolutionIter(*prepared)

    def getSolutionsOrderedList(self, order: Iterable[Hashable] | None = None) -> list[Row]:
        """Each solution as a tuple of the values of `order`, by default of all the variables."""
        names, solutions = list(self._variables if order is None else order), self.getSolutions()
        if len(names) < 2:
            return [tuple(solution[name] for name in names) for solution in solutions]
        return list(map(itemgetter(*names), solutions))

    def getSolutionsAsListDict(
        self, order: Iterable[Hashable] | None = None, validate: bool = True
    ) -> tuple[list[Row], dict[Row, int], int]:
        """Those tuples, the position of each, and their number. `validate` refuses repeats."""
        rows = self.getSolutionsOrderedList(order)
        positions = dict(zip(rows, range(len(rows)), strict=True))
        if validate and len(positions) < len(rows):
            example, count = Counter(rows).most_common(1)[0]
            raise ValueError(f"there are duplicate solutions: {example!r} comes {count} times")
        return rows, positions, len(rows)

    def _prepared(self) -> tuple[Domains, Posted, PostedOn] | None:
        """What a solver takes, or None if it is already plain that there is no solution."""
        if not self._variables:
            return None
        domains = {name: fresh_copy(domain) for name, domain in self._variables.items()}
        # Constraints on one variable go first, since they may keep others from raising.
        constraints = sorted(self._posted(), key=lambda pair: len(pair[1]) > 1)
        vconstraints: PostedOn = {name: [] for name in domains}
        for pair in constraints:
            for name in dict.fromkeys(pair[1]):
                vconstraints[name].append(pair)
        for constraint, scope in constraints[:]:
            constraint.preProcess(scope, domains, constraints, vconstraints)
        for domain in domains.values():
            domain.resetState()
        return (domains, constraints, vconstraints) if all(domains.values()) else None

    def _posted(self) -> Posted:
        posted: Posted = []
        for constraint, scope in self._constraints:
            if isinstance(constraint, str):
                from arcwise.bridges.constraint.text import formulas

                posted += formulas(constraint, self._variables)
            elif isinstance(constraint, Total) and type(constraint).__call__ is Total.__call__:
                posted.append((constraint, list(constraint._own_scope or scope or self._variables)))
            else:
                posted.append((constraint, list(scope or self._variables)))
        return posted
