"""The limits, the progress bar and the clock of one command."""

from __future__ import annotations

from contextlib import ExitStack
from time import perf_counter
from typing import TYPE_CHECKING, Self

from arcwise.base.budget import Budget
from arcwise.cli.output import print_error
from arcwise.cli.progress import ProgressBar
from arcwise.formats.files import read_model
from arcwise.model.model import Model

if TYPE_CHECKING:
    from concurrent.futures import Executor


class Job:
    """One budget for all phases, reading included.

    Leaving the `with` block clears the bar, and leaves the cluster.
    """

    def __init__(
        self, time_limit: float | None, memory_limit: int | None, cluster: str | None = None
    ) -> None:
        self.bar = ProgressBar()
        self.budget = Budget(time_limit, memory_limit, self.bar)
        self._read_seconds = 0.0
        self._cluster, self._connection = cluster, ExitStack()
        #: The workers of the cluster, once the `with` block is entered.
        self.executor: Executor | None = None

    def __enter__(self) -> Self:
        if self._cluster is not None:
            from arcwise.parallel.dask import connected

            self.executor, workers = self._connection.enter_context(
                connected(self._cluster, self.budget)
            )
            if not workers:
                print_error(f"the scheduler at {self._cluster} has no workers yet; tasks will wait")
        return self

    def __exit__(self, *_exception: object) -> None:
        self.bar.clear()
        self._connection.close()

    def read(self, source: str, colors: int | None) -> Model:
        start = perf_counter()
        try:
            return read_model(source, self.budget, colors)
        finally:
            self._read_seconds += perf_counter() - start

    def seconds(self, verb: str, total: float, build: float) -> dict[str, float]:
        """The time of each phase, given the verb's `total`, of which `build` is a part."""
        phases = {"read": self._read_seconds, "build": build, verb: max(0.0, total - build)}
        return {phase: round(spent, 6) for phase, spent in phases.items()}
