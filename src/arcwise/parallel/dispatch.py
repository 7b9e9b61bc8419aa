"""Chooses what runs a call's work, from the caller's `workers` and `executor`.

`levels` and `solving` do not import this package. They are handed a runner, or None to work in
the calling process. Nothing is imported here until it is needed, since every call passes through.
"""

from __future__ import annotations

from functools import partial
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from collections.abc import Callable
    from concurrent.futures import Executor

    from arcwise.base.budget import Budget
    from arcwise.levels.checks import Checks
    from arcwise.levels.run import CheckRunner, Run
    from arcwise.model.model import Model
    from arcwise.solving.counting import CountRunner
    from arcwise.solving.factors import ListRunner
    from arcwise.solving.options import Options
    from arcwise.solving.result import Result
    from arcwise.solving.solve import Preprocessed, SearchRunner


def solve(model: Model, budget: Budget, options: Options) -> Result:
    """`solving.solve`, given all that the options call for."""
    from arcwise.solving.solve import solve

    options = options.checked()
    preprocess = None if options.preprocess is None else partial(_enforced, options)
    return solve(model, budget, options, preprocess=preprocess, runner=_search_runner(options))


def check_runner(executor: Executor | None, workers: object = None) -> CheckRunner | None:
    """For the checks of a level."""
    if executor is None and workers is None:
        return None
    if executor is None:
        return _pooled_checks
    from arcwise.parallel.cluster import require_executor
    from arcwise.parallel.rounds import Rounds

    require_executor(executor)
    return lambda run, checks: Rounds(run, checks, executor).enforce


def _pooled_checks(run: Run, checks: Checks) -> Callable[[], bool]:
    from arcwise.parallel.pool import pooled_checks

    return pooled_checks(run, checks)


def list_runner(executor: Executor | None) -> ListRunner | None:
    """For listing."""
    if executor is None:
        return None
    from arcwise.parallel.spread.listing import SpreadLister

    return partial(SpreadLister, executor=executor)


def count_runners(executor: Executor | None) -> tuple[ListRunner, CountRunner] | None:
    """For the two ways to count."""
    if executor is None:
        return None
    from arcwise.parallel.spread.counting import spread_count
    from arcwise.parallel.spread.listing import SpreadLister

    return partial(SpreadLister, executor=executor), partial(spread_count, executor=executor)


def _search_runner(options: Options) -> SearchRunner | None:
    if options.executor is not None:
        from arcwise.parallel.spread.seeking import seeker_for

        return seeker_for
    if options.workers > 1:
        from arcwise.parallel.portfolio import Portfolio

        return Portfolio
    return None


def _enforced(options: Options, model: Model, budget: Budget) -> Preprocessed:
    from arcwise.levels.enforce import enforce
    from arcwise.levels.run import Settings

    assert options.preprocess is not None
    settings, runner = Settings(k=options.k, workers=1), check_runner(options.executor)
    return enforce(model, options.preprocess, budget, settings, runner=runner)
