"""The checks of a level on processes of our own, for a caller who gives `workers`."""

from __future__ import annotations

from collections.abc import Callable
from functools import partial

from arcwise.base.budget import available_cores
from arcwise.levels.checks import Checks, KernelChecks
from arcwise.levels.run import Run


def pooled_checks(run: Run, checks: Checks) -> Callable[[], bool]:
    """The kernel has threads. Other checks start processes only once they have proved costly."""
    workers = min(run.threads, available_cores())
    if isinstance(checks, KernelChecks) or workers == 1:
        return checks.run_all
    return partial(_in_pool, run, checks, workers)


def _in_pool(run: Run, checks: Checks, workers: int) -> bool:
    from arcwise.parallel.executor import NoWorkersError, ProcessExecutor
    from arcwise.parallel.process import warn_of_fewer_workers
    from arcwise.parallel.rounds import Rounds

    with ProcessExecutor(workers) as executor:
        try:
            return Rounds(run, checks, executor).enforce()
        except NoWorkersError as error:
            warn_of_fewer_workers(error)
    return checks.run_all()
