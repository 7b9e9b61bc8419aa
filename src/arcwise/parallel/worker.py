"""An executor's worker: it keeps the networks that it was sent, and runs tasks on them."""

from __future__ import annotations

import os
import pickle
from collections import OrderedDict
from collections.abc import Callable, Mapping
from time import monotonic
from typing import Any, Final, NamedTuple

from arcwise.base.budget import Budget
from arcwise.model.model import Model
from arcwise.parallel.failure import Failure
from arcwise.parallel.locks import ProcessLock

_MOST_NETWORKS: Final = 4


class Slice(Budget):
    """A budget with a time slice, after which a task should stop and hand back what is left."""

    def __init__(self, seconds_left: float, memory_limit: float | None) -> None:
        super().__init__(seconds_left, memory_limit)
        self._ends = float("inf")
        #: Called by `check` once the slice is over, so that the work can find a place to stop.
        self.when_over: Callable[[], object] = lambda: None

    def renew(self, other: Budget) -> None:
        """Take a task's deadline. Its slice has yet to start."""
        super().renew(other)
        self._ends = float("inf")

    def end_after(self, seconds: float) -> None:
        self._ends = monotonic() + seconds

    def is_over(self) -> bool:
        return monotonic() >= self._ends

    def check(self) -> None:
        super().check()
        if self.is_over():
            self.when_over()


class Task(NamedTuple):
    """A call of `function` with the engine of a network, and then with `arguments`."""

    function: Callable[..., Any]
    arguments: tuple[Any, ...]
    network: str
    #: The digests of the removals that the engine has to `hear` first.
    news: tuple[str, ...]
    seconds: float
    seconds_left: float


class Missing:
    """The answer of a worker that lacks the network, or some news."""


class _Kept:
    """A network that this worker holds, and its engine once built. Threads take turns at it."""

    def __init__(self, parcel: bytes) -> None:
        self.lock = ProcessLock()
        self._parcel = parcel
        self._built: tuple[Any, Slice] | None = None
        self._heard: set[str] = set()

    def run(self, task: Task, parcels: Mapping[str, bytes], limit: Budget) -> Any:
        unheard = [digest for digest in task.news if digest not in self._heard]
        if any(digest not in parcels for digest in unheard):
            return Missing()
        try:
            engine, budget = self._built = self._built or self._build(task.seconds_left)
            budget.renew(limit)
            for digest in unheard:
                engine.hear(pickle.loads(parcels[digest]))
                self._heard.add(digest)
            budget.end_after(task.seconds)
            return task.function(engine, *task.arguments)
        except BaseException:
            self._built = None  # it may have stopped in the middle of a change
            self._heard.clear()
            raise

    def _build(self, seconds_left: float) -> tuple[Any, Slice]:
        build, state, settings, memory_limit = pickle.loads(self._parcel)
        budget = Slice(seconds_left, memory_limit)
        return build(model_of(state), budget, *settings), budget


def model_of(state: dict[str, Any]) -> Model:
    """A model is sent as its `vars`, so that what is pickled beside it shares its objects."""
    model = Model()
    vars(model).update(state)
    return model


_kept: OrderedDict[str, _Kept] = OrderedDict()
_kept_lock: Final = ProcessLock()
if hasattr(os, "register_at_fork"):  # another thread may be half way through changing an engine
    os.register_at_fork(after_in_child=_kept.clear)


def keep(digest: str, parcel: bytes | None) -> bool:
    """Whether the network of a digest is here, now that it may have been given."""
    return _find(digest, parcel) is not None


def _find(digest: str, parcel: bytes | None) -> _Kept | None:
    with _kept_lock():
        if digest not in _kept:
            if parcel is None:
                return None
            _kept[digest] = _Kept(parcel)
        _kept.move_to_end(digest)
        if len(_kept) > _MOST_NETWORKS:
            _kept.popitem(last=False)
        return _kept[digest]


def arcwise_task(message: bytes, parcels: Mapping[str, bytes]) -> Any:
    """All that an executor is ever asked to run. Dask's dashboard shows it under this name."""
    try:
        task: Task = pickle.loads(message)
        limit = Budget(task.seconds_left)
        kept = _find(task.network, parcels.get(task.network))
        if kept is None:
            return Missing()
        with kept.lock():
            return kept.run(task, parcels, limit)
    except Exception as error:
        return Failure(error)
