"""Tasks on a `concurrent.futures.Executor`, for the length of one call."""

from __future__ import annotations

import pickle
import sys
from collections.abc import Callable
from concurrent.futures import CancelledError, Executor, Future
from contextlib import suppress
from hashlib import sha256
from queue import Empty, SimpleQueue
from time import monotonic
from typing import Any, Final, NamedTuple

from arcwise.base.arguments import shown
from arcwise.base.budget import Budget, available_cores
from arcwise.base.errors import Error, ModelError
from arcwise.model.model import Model, pickled
from arcwise.parallel.executor import NoWorkersError, ProcessExecutor
from arcwise.parallel.failure import Failure
from arcwise.parallel.worker import Missing, Task, arcwise_task

#: A running task cannot be stopped, so a worker may go on for a few of these after the call.
_SLICE_SECONDS: Final = 0.25
#: With many workers, slices grow so that the caller and the scheduler get this long for each.
_SECONDS_FOR_A_TASK: Final = 0.01
_SECONDS_BETWEEN_POLLS: Final = 0.05
_SECONDS_BETWEEN_HEADCOUNTS: Final = 5.0
_MOST_LOSSES: Final = 3


class Parcel(NamedTuple):
    digest: str
    data: bytes


def parcel_of(data: bytes) -> Parcel:
    return Parcel(sha256(data).hexdigest(), data)


class _Call(NamedTuple):
    task: Task
    network: Parcel
    news: tuple[Parcel, ...]
    label: Any
    misses: int = 0
    losses: int = 0


class Cluster:
    """A task names its network by digest, and is sent again with it if the worker lacks it.

    Tasks must be pure, since a lost one is repeated. Leaving a `with` block cancels the rest.
    """

    def __init__(self, executor: Executor, budget: Budget) -> None:
        require_executor(executor)
        self._executor, self._budget = executor, budget
        self._dask = None
        if "distributed" in sys.modules:
            from arcwise.parallel.dask import DaskWorkers

            self._dask = DaskWorkers.behind(executor)
        self._running: dict[Future[Any], _Call] = {}
        self._done: SimpleQueue[Future[Any]] = SimpleQueue()
        self._offered: set[str] = set()
        self._workers, self._counted = 0, float("-inf")

    def __enter__(self) -> Cluster:
        return self

    def __exit__(self, *_: object) -> None:
        while self._running:
            self._running.popitem()[0].cancel()

    @property
    def workers(self) -> int:
        if monotonic() >= self._counted + _SECONDS_BETWEEN_HEADCOUNTS:
            known = getattr(self._executor, "_max_workers", 0) or available_cores()
            self._workers = max(1, known if self._dask is None else self._dask.count())
            self._counted = monotonic()
        return self._workers

    @property
    def is_busy(self) -> bool:
        return bool(self._running)

    @property
    def has_room(self) -> bool:
        """Each worker has a second task waiting, so that it does not idle during messages."""
        return len(self._running) < 2 * self.workers

    @property
    def slice_seconds(self) -> float:
        return max(_SLICE_SECONDS, self.workers * _SECONDS_FOR_A_TASK)

    def pack(self, build: Callable[..., Any], model: Model, *settings: Any) -> Parcel:
        """A worker's engine will be `build(model, budget, *settings)`."""
        executor = self._executor
        dumps = executor.pickled if isinstance(executor, ProcessExecutor) else pickled
        return parcel_of(dumps((build, vars(model), settings, self._budget.memory_limit)))

    def submit(
        self,
        network: Parcel,
        function: Callable[..., Any],
        *arguments: Any,
        news: tuple[Parcel, ...] = (),
        label: Any = None,
        slices: int = 1,
    ) -> None:
        digests = tuple(each.digest for each in news)
        task = Task(function, arguments, network.digest, digests, slices * self.slice_seconds, 0.0)
        is_new = network.digest not in self._offered
        self._offered.add(network.digest)
        # The first task carries the network. Any other worker asks for it by missing it.
        self._send(_Call(task, network, news, label), [network] if is_new else [], news[-1:])

    def broadcast(self, network: Parcel) -> None:
        """For a network that every worker will need. Only Dask can reach them all."""
        if self._dask is not None:
            self._dask.send_to_all(*network, self._budget)
            self._offered.add(network.digest)

    def next_answer(self) -> tuple[Any, Any]:
        """The label and the result of a task, whichever ends first."""
        while True:
            self._check()
            with suppress(Empty):
                future = self._done.get(timeout=_SECONDS_BETWEEN_POLLS)
                if (call := self._running.pop(future, None)) is not None:
                    answer = self._answer_of(future, call)
                    if not isinstance(answer, Missing):
                        return call.label, answer

    def _check(self) -> None:
        self._budget.check()
        if self._dask is not None:
            self._dask.require_connection()

    def _answer_of(self, future: Future[Any], call: _Call) -> Any:
        try:
            answer = future.result()
        except (Exception, CancelledError) as error:
            if call.losses == _MOST_LOSSES:
                raise _executor_failed(error) from error
            self._send(call._replace(losses=call.losses + 1), [], call.news[-1:])
            return Missing()
        if isinstance(answer, Failure):
            raise answer.error()
        if isinstance(answer, Missing):
            by_broadcast = self._dask is not None and not call.misses
            if by_broadcast:
                self.broadcast(call.network)
            again = call._replace(misses=call.misses + 1)
            self._send(again, [] if by_broadcast else [call.network], call.news)
        return answer

    def _send(self, call: _Call, network: list[Parcel], news: tuple[Parcel, ...]) -> None:
        self._check()
        message = pickle.dumps(call.task._replace(seconds_left=self._budget.seconds_left))
        # Dask would take two tasks with equal arguments for one.
        options = {} if self._dask is None else {"pure": False}
        try:
            future = self._executor.submit(
                arcwise_task, message, dict([*network, *news]), **options
            )
        except Exception as error:
            raise _executor_failed(error) from error
        self._running[future] = call
        future.add_done_callback(self._done.put)


def _executor_failed(error: BaseException) -> Error:
    if isinstance(error, NoWorkersError):
        return NoWorkersError(str(error))
    return Error(f"the executor failed: {type(error).__name__}: {error}".removesuffix(": "))


def require_executor(executor: object) -> None:
    if not isinstance(executor, Executor):
        hint = "; call its get_executor()" if hasattr(executor, "get_executor") else ""
        raise ModelError(f"{shown(executor)} is not a concurrent.futures.Executor{hint}")
