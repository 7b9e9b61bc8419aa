"""A new Python process that runs one of our functions, and exchanges pickles with its parent.

Unlike `multiprocessing`, it does not run the user's script again. It needs only standard input and
output, which work alike on every system.
"""

from __future__ import annotations

import json
import os
import pickle
import subprocess
import sys
from collections.abc import Callable
from contextlib import suppress
from importlib import import_module
from queue import Empty, SimpleQueue
from threading import Thread
from typing import IO, Any, Final

from arcwise.base.limits import limits

#: What a worker imports for itself, besides the standard library.
LIBRARIES: Final = frozenset(
    "arcwise cloudpickle highspy librt mypy_extensions networkx numpy pandas psutil scipy".split()
)
_PROGRAM: Final = f"import sys; sys.path[:] = sys.argv[4:]; import {__name__} as m; m._serve()"
#: Whatever Python prints as it starts comes before this.
_GREETING: Final = b"arcwise is listening\n"
_BUFFER_BYTES: Final = 1 << 16
_SECONDS_FOR_THREADS: Final = 1.0
_END: Final = object()


class Spawned:
    """The parent's side. Threads work the pipes, so only `recv` ever waits for the child.

    The child calls `main` with its `Pipes`. It has our `sys.path` and `limits`, and what it prints
    goes to `log`.
    """

    def __init__(self, main: Callable[[Pipes], object], log: IO[bytes] | None = None) -> None:
        if getattr(sys, "frozen", False) or not sys.executable:
            raise OSError("this program has no Python interpreter to start")
        settings = main.__module__, main.__name__, json.dumps(vars(limits))
        self._process = process = subprocess.Popen(
            [sys.executable, "-P", "-c", _PROGRAM, *settings, *map(str, sys.path)],
            _BUFFER_BYTES,
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=log or subprocess.DEVNULL,
            creationflags=getattr(subprocess, "CREATE_NO_WINDOW", 0),
        )
        self.pid = process.pid
        self.has_started = False
        self._inbox: SimpleQueue[Any] = SimpleQueue()
        self._outbox: SimpleQueue[bytes] = SimpleQueue()
        self._polled: list[Any] = []
        self._threads = [
            Thread(target=self._read, args=[process.stdout], daemon=True),
            Thread(target=self._write, args=[process.stdin], daemon=True),
        ]
        for thread in self._threads:
            thread.start()

    def send(self, message: object) -> None:
        if self._threads[1].is_alive():
            self._outbox.put(pickle.dumps(message))

    def poll(self, seconds: float = 0.0) -> bool:
        """Whether `recv` would end at once."""
        if not self._polled:
            with suppress(Empty):
                self._polled.append(self._inbox.get(timeout=seconds))
        return bool(self._polled)

    def recv(self) -> Any:
        """The next message. After the child's last, it raises `EOFError`."""
        message = self._polled.pop() if self._polled else self._inbox.get()
        if message is _END:
            self._polled.append(_END)
            raise EOFError
        return message

    def wait(self) -> int:
        """The exit status."""
        return self._process.wait()

    def kill(self) -> None:
        self._process.kill()
        self._process.wait()

    def close(self) -> None:
        self.kill()
        self._outbox.put(b"")
        for thread in self._threads:
            thread.join(_SECONDS_FOR_THREADS)

    def _read(self, pipe: IO[bytes]) -> None:
        try:
            with pipe, suppress(EOFError, OSError, pickle.UnpicklingError):  # killed in mid-message
                self.has_started = any(line.endswith(_GREETING) for line in pipe)
                while True:
                    self._inbox.put(pickle.load(pipe))
        finally:
            self._inbox.put(_END)

    def _write(self, pipe: IO[bytes]) -> None:
        with suppress(OSError), pipe:
            while data := self._outbox.get():
                pipe.write(data)
                if self._outbox.empty():
                    pipe.flush()


class Pipes:
    """The child's side. Once the parent is gone, `recv` raises `EOFError`."""

    def __init__(self) -> None:
        # The pipes move, so that a predicate which prints or reads cannot disturb them.
        self._incoming = os.fdopen(os.dup(0), "rb", _BUFFER_BYTES)
        self._outgoing = os.fdopen(os.dup(1), "wb")
        os.dup2(os.open(os.devnull, os.O_RDONLY), 0)
        os.dup2(2, 1)
        self._write(_GREETING)

    def send(self, message: object) -> None:
        self._write(pickle.dumps(message))

    def recv(self) -> Any:
        return pickle.load(self._incoming)

    def _write(self, data: bytes) -> None:
        self._outgoing.write(data)
        self._outgoing.flush()


def _serve() -> None:
    module, function, sizes = sys.argv[1:4]
    for name, size in json.loads(sizes).items():
        setattr(limits, name, size)
    getattr(import_module(module), function)(Pipes())
