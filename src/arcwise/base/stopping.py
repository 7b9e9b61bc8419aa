"""Being stopped by another program: by a signal, or by its closing our output."""

from __future__ import annotations

import errno
import signal
import sys
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager, suppress
from functools import partial
from types import FrameType
from typing import Final

#: On Windows, one program asks another to stop by SIGBREAK.
_STOP_SIGNALS: Final = [
    getattr(signal, name) for name in ("SIGTERM", "SIGINT", "SIGBREAK") if hasattr(signal, name)
]


class Stopper:
    """Turns the first of these signals into a `KeyboardInterrupt`, until the search is over."""

    def __init__(self) -> None:
        self.armed = True
        self.received: int | None = None

    def listen(self, until: ExitStack) -> None:
        for number in _STOP_SIGNALS:
            until.callback(signal.signal, number, signal.signal(number, self))

    def __call__(self, number: int, _frame: FrameType | None) -> None:
        if self.armed:
            self.armed, self.received = False, number
            raise KeyboardInterrupt


@contextmanager
def signals_held() -> Iterator[None]:
    """Python's handlers of these signals run only after the block, so none can cut it short."""
    held: list[Callable[[], object]] = []

    def hold(handler: Callable[..., object], number: int, frame: FrameType | None) -> None:
        held.append(partial(handler, number, frame))

    try:
        with ExitStack() as handlers:
            with suppress(ValueError):  # this is not the main thread, and no handler runs in it
                for number in _STOP_SIGNALS:
                    if callable(handler := signal.getsignal(number)):
                        signal.signal(number, partial(hold, handler))
                        handlers.callback(signal.signal, number, handler)
            yield
    finally:
        for answer in held:
            answer()


def print_whole(text: str) -> None:
    """Print at once, since the reader may kill this process, and whole, whatever signal comes."""
    with signals_held():
        if hasattr(sys.stdout, "buffer"):
            sys.stdout.flush()
            data = memoryview(text.encode())
            while data:  # an unbuffered stream takes only a part if a signal comes
                data = data[sys.stdout.buffer.write(data) :]
        else:
            sys.stdout.write(text)
        sys.stdout.flush()


def is_closed_pipe(error: OSError) -> bool:
    """Whether the reader of our output has left. Windows calls that an invalid argument."""
    is_invalid = error.errno == errno.EINVAL and error.filename is None
    return isinstance(error, BrokenPipeError) or (sys.platform == "win32" and is_invalid)
