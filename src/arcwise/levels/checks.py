"""The checks of a level as numbered tasks, which may run anywhere and in any order."""

from __future__ import annotations

from abc import ABC, abstractmethod
from functools import partial
from typing import TYPE_CHECKING, Final

from arcwise.engine.facts import Facts
from arcwise.engine.store import Store
from arcwise.engine.variable import Var

if TYPE_CHECKING:
    from arcwise.consistency.bit_matrix import BitMatrix
    from arcwise.consistency.dual_classic import SCDC1
    from arcwise.consistency.singleton import Singleton, Tried
    from arcwise.levels.binary.pairs import Matrix
    from arcwise.search.backbone import Backbone

_MOST_GROUPS: Final = 16


class Checks(ABC):
    """The tasks of one level. Each only removes, so any order reaches the same fixpoint.

    Each method says False if the network is refuted.
    """

    #: Whether a task that has run once has nothing more to find.
    is_final = False

    def __init__(self, count: int, state: Matrix | Store, variables: list[Var]) -> None:
        self.count = count
        #: What the tasks remove from, and the variables that it has.
        self.state, self.variables = state, variables

    @abstractmethod
    def run_all(self) -> bool:
        """Reach the closure here."""

    @abstractmethod
    def run(self, task: int) -> bool: ...

    def catch_up(self) -> bool:
        """Needed before `run`, at first and after removals from outside."""
        return not isinstance(self.state, Store) or self.state.propagate()


class SingletonChecks(Checks):
    """SAC. A task is a group of variables, so that greedy branches prove many values at once."""

    def __init__(
        self, store: Store, variables: list[Var], widest: int, tried: Tried | None
    ) -> None:
        from arcwise.consistency.singleton import Singleton

        super().__init__(min(len(variables), _MOST_GROUPS), store, variables)
        self._of = partial(Singleton, store, widest=widest, tried=tried)
        self._groups: dict[int, Singleton] = {}

    def run_all(self) -> bool:
        return self._of(self.variables).enforce()

    def run(self, task: int) -> bool:
        if task not in self._groups:
            self._groups[task] = self._of(self.variables[task :: self.count])
        return self._groups[task].enforce()


class SolutionChecks(Checks):
    """Minimal domains. A task looks for a solution with each value of one variable."""

    is_final = True

    def __init__(self, store: Store, variables: list[Var], backbone: Backbone) -> None:
        super().__init__(len(variables), store, variables)
        self._backbone = backbone

    def run_all(self) -> bool:
        return self._backbone.keep_supported(Facts(), self.variables)

    def run(self, task: int) -> bool:
        return self._backbone.keep_supported(Facts(), [self.variables[task]])


class KernelChecks(Checks):
    """A level on the bit matrix, in the tasks that the kernel divides it into."""

    def __init__(self, matrix: BitMatrix, variables: list[Var], level: str, threads: int) -> None:
        super().__init__(matrix.task_count(level), matrix, variables)
        self._matrix, self._level, self._threads = matrix, level, threads

    def run_all(self) -> bool:
        return self._matrix.enforce(self._level, self._threads)

    def run(self, task: int) -> bool:
        return self._matrix.enforce(self._level, 1, only_task=task)


class DualChecks(Checks):
    """Dual consistency. A task is the singleton checks of one variable."""

    def __init__(self, algorithm: SCDC1, variables: list[Var]) -> None:
        super().__init__(len(variables), algorithm.network, variables)
        self._algorithm = algorithm

    def run_all(self) -> bool:
        return self._algorithm.run()

    def run(self, task: int) -> bool:
        return self._algorithm.take_turn(task)

    def catch_up(self) -> bool:
        self._algorithm.count_conflicts()
        return self._algorithm.propagate_all()
