"""A fork of this process that runs a function, and exchanges pickles with its parent.

It starts with all that its parent has, so nothing is built twice and no predicate is pickled.
"""

from __future__ import annotations

import gc
import os
import signal
from collections.abc import Callable
from contextlib import suppress
from multiprocessing.connection import Pipe
from typing import Any, Final

from arcwise.parallel.locks import ProcessLock

#: Another thread's child must not inherit this child's pipe ends, which would hide its death.
_FORKING: Final = ProcessLock()


class Forked:
    """The parent's side. The child calls `main` with its ways to send and to receive."""

    has_started = True

    def __init__(self, main: Callable[[Callable[[Any], None], Callable[[], Any]], object]) -> None:
        parent = os.getpid()
        with _FORKING():
            (from_parent, self._outgoing), (self._incoming, to_parent) = Pipe(False), Pipe(False)
            self.poll, self.recv = self._incoming.poll, self._incoming.recv
            with from_parent, to_parent:
                try:
                    #: 0 once there is no process to end.
                    self._pid = os.fork()
                    if self._pid == 0:
                        gc.freeze()  # the parent's garbage is the parent's to finalise
                        self.close()
                        main(to_parent.send, from_parent.recv)
                finally:
                    if os.getpid() != parent:
                        os._exit(0)

    def send(self, message: object) -> None:
        with suppress(BrokenPipeError):
            self._outgoing.send(message)

    def kill(self) -> None:
        pid, self._pid = self._pid, 0
        if pid:
            with suppress(ProcessLookupError, ChildProcessError):  # if SIGCHLD is ignored
                os.kill(pid, signal.SIGKILL)
                os.waitpid(pid, 0)

    def close(self) -> None:
        self.kill()
        self._incoming.close()
        self._outgoing.close()
