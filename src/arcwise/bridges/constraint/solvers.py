"""The solver classes. One engine is behind them all; they differ in what they can be asked."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any, Final

from arcwise.base.budget import Allowance, Budget
from arcwise.bridges.constraint.constraints import Assignments, Domains, Posted, PostedOn
from arcwise.bridges.constraint.diving import dive
from arcwise.bridges.constraint.protocol import Stage
from arcwise.bridges.constraint.translation import Translation

__all__ = [
    "BacktrackingSolver",
    "MinConflictsSolver",
    "OptimizedBacktrackingSolver",
    "ParallelSolver",
    "RecursiveBacktrackingSolver",
    "Solver",
]

#: A lazy search passes over this many assignments on which a function raises, and then raises.
_PATIENCE: Final = 10_000
#: The engine's work between two checks of its budget is worth about this many trials of a value.
_TRIALS_PER_CHECK: Final = 20_000
_SPARE_CHECKS: Final = 4


class Solver:
    """The base of all solvers. It gets domains and constraints after their `preProcess`."""

    def getSolution(
        self, domains: Domains, constraints: Posted, vconstraints: PostedOn
    ) -> Assignments | None:
        """One solution, or None."""
        raise NotImplementedError(f"{type(self).__name__} is an abstract class")

    def getSolutions(
        self, domains: Domains, constraints: Posted, vconstraints: PostedOn
    ) -> list[Assignments]:
        """All the solutions."""
        raise NotImplementedError(f"{type(self).__name__} provides only a single solution")

    def getSolutionIter(
        self, domains: Domains, constraints: Posted, vconstraints: PostedOn
    ) -> Iterator[Assignments]:
        """All the solutions, found as they are asked for."""
        raise NotImplementedError(f"{type(self).__name__} doesn't provide iteration")


class _CompleteSolver(Solver):
    def __init__(self, forwardcheck: bool = True) -> None:
        self._forwardcheck = forwardcheck

    def getSolution(
        self, domains: Domains, constraints: Posted, vconstraints: PostedOn
    ) -> Assignments | None:
        return next(self.getSolutionIter(domains, constraints, vconstraints), None)

    def getSolutions(
        self, domains: Domains, constraints: Posted, vconstraints: PostedOn
    ) -> list[Assignments]:
        stage = Stage(domains, self._forwardcheck)
        return list(Translation(stage, _in_force(vconstraints)).solutions(0))

    def getSolutionIter(
        self, domains: Domains, constraints: Posted, vconstraints: PostedOn
    ) -> Iterator[Assignments]:
        stage, posted = Stage(domains, self._forwardcheck), _in_force(vconstraints)
        first = dive(stage, posted)
        if first is not None:
            yield first.copy()
        rest = Translation(stage, posted).solutions(_PATIENCE)
        if first is not None:
            for solution in rest:
                if all(map(_is_same, first.values(), solution.values())):
                    break
                yield solution
        yield from rest


class BacktrackingSolver(_CompleteSolver):
    """Finds one solution or all. `forwardcheck` is passed on to users' own constraints."""


class OptimizedBacktrackingSolver(_CompleteSolver):
    """The default, and the same as `BacktrackingSolver`."""


class RecursiveBacktrackingSolver(_CompleteSolver):
    """The same as `BacktrackingSolver`."""


class MinConflictsSolver(Solver):
    """Finds one solution, which varies with `rand`. The effort is in proportion to `steps`."""

    def __init__(self, steps: int = 1000, rand: Any = None) -> None:
        self._steps = steps
        self._rand = rand

    def getSolution(
        self, domains: Domains, constraints: Posted, vconstraints: PostedOn
    ) -> Assignments | None:
        import random

        rand, posted = self._rand or random, _in_force(vconstraints)
        for domain in domains.values():
            rand.shuffle(domain)
        stage = Stage(domains, True)
        found = dive(stage, posted)
        if found is not None:
            return found
        # A step of python-constraint tries every value of every variable on its constraints.
        step = sum(len(domains[name]) for _, scope in posted for name in scope)
        # Building the network checks the budget too, most of all for rules on one variable.
        building = sum(len(domains[on[0]]) if len(set(on)) == 1 else 1 / 64 for _, on in posted)
        budget = Allowance(
            Budget(), _SPARE_CHECKS + building + self._steps * step / _TRIALS_PER_CHECK
        )
        return Translation(stage, posted).sample(rand.randrange(1 << 30), _PATIENCE, budget)


class ParallelSolver(Solver):
    """Finds all the solutions, on one thread in either mode."""

    def __init__(self, process_mode: bool = False) -> None:
        self._process_mode = process_mode

    def getSolution(
        self, domains: Domains, constraints: Posted, vconstraints: PostedOn
    ) -> Assignments | None:
        raise NotImplementedError(f"{type(self).__name__} only provides all solutions")

    def getSolutions(
        self, domains: Domains, constraints: Posted, vconstraints: PostedOn
    ) -> list[Assignments]:
        return BacktrackingSolver().getSolutions(domains, constraints, vconstraints)


def _in_force(vconstraints: PostedOn) -> Posted:
    """Each constraint that `preProcess` has left on some variable, once."""
    return list(
        {(id(pair[0]), id(pair[1])): pair for on in vconstraints.values() for pair in on}.values()
    )


def _is_same(a: Any, b: Any) -> bool:
    """The engine gives back the very objects of a domain, but makes integers anew."""
    return a is b or (type(a) is int and type(b) is int and a == b)
