"""The worker processes of one call, which exchange messages with it and do not outlive it.

They are forked where that is safe, and spawned elsewhere. Neither way runs the user's script again.
"""

from __future__ import annotations

import decimal
import os
import signal
import sys
import warnings
from collections.abc import Callable
from contextlib import suppress
from functools import partial
from queue import SimpleQueue
from threading import Thread
from time import sleep
from traceback import walk_stack
from typing import TYPE_CHECKING, Any, Final, NamedTuple, NoReturn

from arcwise.base.stopping import signals_held
from arcwise.parallel.failure import Failure

if TYPE_CHECKING:
    from arcwise.parallel.forking import Forked
    from arcwise.parallel.spawning import Pipes, Spawned

#: Windows has no fork, and the system libraries of macOS may crash in one.
FORKS = hasattr(os, "fork") and sys.platform != "darwin"
_SECONDS_BETWEEN_LOOKS_AT_PARENT: Final = 0.2


class Unfit(NamedTuple):
    """A child's message that it cannot take part."""

    reason: str

    @staticmethod
    def to_load(error: Exception) -> Unfit:
        return Unfit(f"one could not load the model: {type(error).__name__}: {error}")


def warn_of_fewer_workers(reason: object) -> None:
    warnings.warn(f"fewer workers are used than were asked for: {reason}", stacklevel=2)


class Parent:
    """What a child sees. A thread listens, so the parent never waits for the child's work."""

    def __init__(self, pid: int, send: Callable[[Any], None], recv: Callable[[], Any]) -> None:
        self.send = send
        self._inbox: SimpleQueue[Any] = SimpleQueue()
        Thread(target=self._listen, args=[recv]).start()
        self.watcher = Thread(target=self._watch, args=[pid])
        self.watcher.start()

    def receive(self) -> list[Any]:
        """The messages that have arrived."""
        return [self._inbox.get() for _ in range(self._inbox.qsize())]

    def next_message(self) -> Any:
        return self._inbox.get()

    def _listen(self, recv: Callable[[], Any]) -> NoReturn:
        try:
            while True:
                self._inbox.put(recv())
        finally:
            os._exit(0)

    @staticmethod
    def _watch(pid: int) -> NoReturn:
        """The parent's death does not close a pipe that a fork of it still holds."""
        while os.getppid() == pid:
            sleep(_SECONDS_BETWEEN_LOOKS_AT_PARENT)
        os._exit(0)


class Children:
    """One that the system kills is done without. One that cannot start gives a warning too."""

    def __init__(self) -> None:
        self.all: list[Forked | Spawned] = []
        self._silent: set[Forked | Spawned] = set()

    def start(self, work: Callable[[Parent], None]) -> None:
        """Unless it `FORKS`, `work` is pickled."""
        try:
            # Ctrl-C must not come between making a process and noting it.
            with signals_held():
                self.all.append(_forked(work) if FORKS else _spawned(work))
        except OSError as error:
            warn_of_fewer_workers(error)

    def send(self, message: object) -> None:
        for child in self.all:
            child.send(message)

    def receive(self) -> list[Any]:
        """The messages that have arrived, each child's in order. A child's error is raised."""
        messages = []
        for child in self.all:
            try:
                while child not in self._silent and child.poll():
                    messages.append(child.recv())
            except (EOFError, OSError):
                self._silent.add(child)
                if not child.has_started:
                    messages.append(Unfit(f"{sys.executable} could not start one"))
        for message in messages:
            if isinstance(message, Failure):
                raise message.error()
            if isinstance(message, Unfit):
                warn_of_fewer_workers(message.reason)
        return [message for message in messages if not isinstance(message, Unfit)]

    def stop(self) -> None:
        with signals_held():
            while self.all:
                self.all.pop().close()


def _forked(work: Callable[[Parent], None]) -> Forked:
    from arcwise.parallel.forking import Forked

    return Forked(partial(_be_child, work, os.getpid()))


def _spawned(work: Callable[[Parent], None]) -> Spawned:
    from arcwise.parallel.by_value import users_modules
    from arcwise.parallel.spawning import Spawned

    child = Spawned(_be_spawned_child)
    child.send((work, set(users_modules()), decimal.getcontext()))
    return child


def _be_spawned_child(pipes: Pipes) -> None:
    with suppress(EOFError):
        work, users_modules, context = pipes.recv()
        sys.meta_path.insert(0, _ImportGuard(users_modules, pipes.send))
        decimal.setcontext(context)
        _be_child(work, os.getppid(), pipes.send, pipes.recv)


class _ImportGuard(NamedTuple):
    """Ends a spawned child that would run one of the user's modules again, and so lack what the
    program has set in it. It raises nothing, since a predicate might catch that.
    """

    names: set[str]
    send: Callable[[Any], None]

    def find_spec(self, name: str, path: object, target: object = None, /) -> None:
        if name in self.names and not _is_loading_a_library():
            self.send(Unfit(f"one would have to import {name} again"))
            os._exit(0)


def _is_loading_a_library() -> bool:
    from arcwise.parallel.spawning import LIBRARIES

    loading = (frame for frame, _ in walk_stack(None) if frame.f_code.co_name == "<module>")
    return any(frame.f_globals.get("__name__", "").split(".")[0] in LIBRARIES for frame in loading)


def _be_child(
    work: Callable[[Parent], None], pid: int, send: Callable[[Any], None], recv: Callable[[], Any]
) -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # Ctrl-C is for the parent to answer
    signal.signal(signal.SIGTERM, signal.SIG_DFL)
    parent = Parent(pid, send, recv)
    try:
        work(parent)
    except BaseException as error:
        parent.send(Failure(error))
    parent.watcher.join()
