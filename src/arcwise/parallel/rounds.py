"""The checks of a level in rounds across the workers of an executor.

In a round every task runs once, and reports all that its worker knows and the caller has not
announced. A round with no such report has checked everything against what the caller knows, which
is therefore the closure. A lost report is only made again.
"""

from __future__ import annotations

import pickle
from collections import deque
from concurrent.futures import Executor
from time import perf_counter
from typing import Final, NamedTuple, NoReturn
from uuid import uuid4

from arcwise.base.errors import LimitError
from arcwise.levels.checks import Checks
from arcwise.levels.outcome import Outcome
from arcwise.levels.registry import LEVELS, driver_of
from arcwise.levels.run import Run, Settings
from arcwise.model.model import Model
from arcwise.parallel.cluster import Cluster, Parcel, parcel_of
from arcwise.parallel.ledger import Removals, ledger_for
from arcwise.parallel.worker import Slice

#: What the messages of a round are taken to cost. A cheaper round stays with the caller.
_ROUND_SECONDS: Final = 0.2
_TASKS_FOR_A_WORKER: Final = 4


class _Report(NamedTuple):
    #: None if the network is refuted.
    removals: Removals | None
    rest: range
    seconds: float
    #: Revisions and checks.
    effort: tuple[int, int]
    #: The positions, among those posted, of the rules that were filtered less than asked.
    weaker: list[int]


class Rounds:
    """Takes a run's checks to their fixpoint: here while that is cheap, and otherwise in rounds.

    `enforce` may be called again after more removals.
    """

    def __init__(self, run: Run, checks: Checks, executor: Executor) -> None:
        self._run, self._checks = run, checks
        self._cluster = Cluster(executor, run.budget)
        self._ledger = ledger_for(checks, run.outcome.counts_pairs)
        self._network: Parcel | None = None
        self._news: tuple[Parcel, ...] = ()

    def enforce(self) -> bool:
        checks, overhead = self._checks, _overhead(self._run)
        if not checks.catch_up():
            return False
        started = perf_counter()
        for task in range(checks.count):
            if not checks.run(task):
                return False
            spent = perf_counter() - started
            to_come = spent / (task + 1) * (checks.count - task - 1)
            if spent > overhead / 4 and to_come > overhead:
                return self._in_rounds()
        return (checks.is_final and checks.count > 0) or checks.run_all()

    def _in_rounds(self) -> bool:
        checks = self._checks
        self._announce()
        with self._cluster:
            while (seconds := self._round()) is not None and checks.catch_up():
                if checks.is_final or not self._announce():
                    return True
                if seconds < _overhead(None):
                    return checks.run_all()
        return False

    def _announce(self) -> bool:
        if removals := self._ledger.unshared():
            self._ledger.share(removals)
            self._news += (parcel_of(pickle.dumps(removals)),)
        return bool(removals)

    def _round(self) -> float | None:
        """The seconds that the workers spent, or None if the network is refuted."""
        run, cluster, count = self._run, self._cluster, self._checks.count
        if self._network is None:
            # A worker's engine follows this call's news, so no other call may share it.
            level, settings = run.outcome.level, run.settings._replace(workers=run.threads)
            shape = type(self._checks), self._ledger.shape
            self._network = cluster.pack(_Engine, run.model, level, settings, shape, uuid4())
            cluster.broadcast(self._network)
        size = -(-count // (_TASKS_FOR_A_WORKER * cluster.workers))
        waiting = deque(range(count)[start : start + size] for start in range(0, count, size))
        seconds, done = 0.0, 0
        while waiting or cluster.is_busy:
            while waiting and cluster.has_room:
                tasks = waiting.popleft()
                cluster.submit(self._network, _Engine.check, tasks, news=self._news, label=tasks)
            tasks, report = cluster.next_answer()
            if not self._take(report):
                return None
            half = len(report.rest) // 2
            waiting.extend(filter(None, (report.rest[:half], report.rest[half:])))
            seconds, done = seconds + report.seconds, done + len(tasks) - len(report.rest)
            run.budget.report("checks on the workers", done, count)
        return seconds

    def _take(self, report: _Report) -> bool:
        run = self._run
        run.store.revisions += report.effort[0]
        run.store.checks += report.effort[1]
        run.weaker_elsewhere.update(report.weaker)
        return report.removals is not None and self._ledger.take(report.removals)


def _overhead(first: Run | None) -> float:
    """What a round costs beside its checks. In the first, the workers build the network too."""
    return _ROUND_SECONDS + (0.0 if first is None else first.lowered.build_seconds)


class _ChecksReachedError(Exception):
    """Ends a worker's run of the level's driver, which by then has built what the caller's has."""

    def __init__(self, checks: Checks) -> None:
        self.checks = checks


def _stop_at_checks(_run: Run, checks: Checks) -> NoReturn:
    raise _ChecksReachedError(checks)


class _Engine:
    """A worker's copy of a run, on which it makes the checks that it is sent."""

    def __init__(
        self,
        model: Model,
        budget: Slice,
        level: str,
        settings: Settings,
        shape: object,
        _call: object,
    ) -> None:
        outcome = Outcome(model, level, LEVELS[level].counts_pairs)
        self._budget = budget
        self._run = Run(outcome, budget, settings, runner=_stop_at_checks)
        built = None
        try:
            driver_of(level, "auto")(self._run)
        except _ChecksReachedError as reached:
            self._checks = reached.checks
            self._ledger = ledger_for(self._checks, outcome.counts_pairs)
            self._ledger.share_present_pairs()
            built = type(self._checks), self._ledger.shape
        if built != shape:
            raise LimitError(
                "a worker built the network differently: "
                "has it less memory than the caller, or another version of arcwise?"
            )
        self._alive, self._is_behind = True, True

    def hear(self, removals: Removals) -> None:
        self._ledger.share(removals)
        self._alive, self._is_behind = self._alive and self._ledger.take(removals), True

    def check(self, tasks: range) -> _Report:
        started, checks, (revisions, looks) = perf_counter(), self._checks, self._effort()
        if self._is_behind:
            self._alive, self._is_behind = self._alive and checks.catch_up(), False
        while tasks and self._alive:
            self._alive, tasks = checks.run(tasks[0]), tasks[1:]
            if self._budget.is_over():
                break
        seconds, lowered = perf_counter() - started, self._run.lowered
        weak = set(lowered.weaker(ever=True))
        revisions_now, looks_now = self._effort()
        return _Report(
            self._ledger.unshared() if self._alive else None,
            tasks,
            seconds,
            (revisions_now - revisions, looks_now - looks),
            [at for at, rule in enumerate(lowered.rules) if rule in weak] if weak else [],
        )

    def _effort(self) -> tuple[int, int]:
        counters = dict.fromkeys([self._checks.state, self._run.store])
        return sum(each.revisions for each in counters), sum(each.checks for each in counters)
