"""Ending a search when another program asks for that."""

from __future__ import annotations

import signal
from contextlib import ExitStack
from types import FrameType
from typing import Final

STOP_SIGNALS: Final = (signal.SIGTERM, signal.SIGINT)


class Stopper:
    """Turns the first SIGTERM or SIGINT into a `KeyboardInterrupt`, until the search is over."""

    def __init__(self) -> None:
        self.armed = True
        self.received: int | None = None

    def listen(self, until: ExitStack) -> None:
        for number in STOP_SIGNALS:
            until.callback(signal.signal, number, signal.signal(number, self))

    def __call__(self, number: int, _frame: FrameType | None) -> None:
        if self.armed:
            self.armed, self.received = False, number
            raise KeyboardInterrupt
