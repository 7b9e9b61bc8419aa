"""A `concurrent.futures.Executor` on worker processes of our own."""

from __future__ import annotations

import pickle
from collections.abc import Callable
from concurrent.futures import Future, ThreadPoolExecutor
from queue import SimpleQueue
from typing import Any

from arcwise.base.errors import Error, ModelError
from arcwise.base.stopping import signals_held
from arcwise.model.model import pickled
from arcwise.parallel import process
from arcwise.parallel.process import Children, Parent, Unfit


class NoWorkersError(Error):
    """The work cannot be done on these processes, though the caller could do it alone."""


class _Sent:
    """A pickle that arrives as what it holds, or else as a `NoWorkersError`."""

    def __init__(self, data: bytes) -> None:
        self._data = data

    def __reduce__(self) -> tuple[Any, ...]:
        return _loaded, (self._data,)


def _loaded(data: bytes) -> Any:
    try:
        return pickle.loads(data)
    except Exception as error:
        raise NoWorkersError(Unfit.to_load(error).reason) from None


class ProcessExecutor(ThreadPoolExecutor):
    """Each of its threads hands a task to an idle process and waits. A task must not raise.

    `ProcessPoolExecutor` would run the user's script again wherever it cannot fork, and its
    processes can outlive their parent.
    """

    def __init__(self, workers: int) -> None:
        super().__init__(workers)
        self._unstarted, self._children = workers, Children()
        self._idle: SimpleQueue[Any] = SimpleQueue()

    @staticmethod
    def pickled(parts: object) -> bytes:
        from arcwise.parallel.by_value import pickled_by_value

        try:
            return pickled(parts) if process.FORKS else pickled(_Sent(pickled_by_value(parts)))
        except ModelError as error:
            raise NoWorkersError(str(error)) from error

    def submit(self, task: Callable[..., Any], /, *arguments: Any, **named: Any) -> Future[Any]:
        if self._unstarted:  # before any of the threads, which a fork would not have
            for _ in range(self._unstarted):
                self._children.start(_serve)
            self._unstarted = 0
            for child in self._children.all:
                self._idle.put(child)
        if not self._children.all:
            raise NoWorkersError("none could be started")
        return super().submit(self._hand_over, (task, arguments, named))

    def shutdown(self, wait: bool = True, *, cancel_futures: bool = True) -> None:
        """It ends the tasks that are running, too."""
        with signals_held():
            for child in self._children.all:
                child.kill()
            super().shutdown(cancel_futures=True)
            self._children.stop()

    def _hand_over(self, call: object) -> Any:
        child = self._idle.get()
        try:
            child.send(call)
            answer = child.recv()
        except (EOFError, OSError):
            raise NoWorkersError("a process has ended early") from None
        finally:
            self._idle.put(child)
        if isinstance(answer, Unfit):
            raise NoWorkersError(answer.reason)
        return answer


def _serve(parent: Parent) -> None:
    while True:
        task, arguments, named = parent.next_message()
        parent.send(task(*arguments, **named))
