"""The time and memory that one call may use.

This module is never compiled: compiled code does not notice Ctrl-C until it calls a plain
Python function, and `Budget.check` is that function.
"""

from __future__ import annotations

import os
from collections.abc import Callable, Iterable, Iterator
from contextlib import suppress
from functools import cache
from math import inf
from time import monotonic
from typing import Final, TypeVar

from arcwise.base.arguments import amount
from arcwise.base.errors import LimitError, OutOfTimeError

#: Told what is being done, how much of it is finished, and the total (0 if unknown).
Progress = Callable[[str, int, int], None]
_Item = TypeVar("_Item")
#: Python itself takes as much, so a small job need not load what measures the machine.
_SURELY_FITS: Final = 16 << 20


class Budget:
    """A deadline, a memory limit and a listener for progress, shared by all phases of a call."""

    def __init__(
        self,
        time_limit: float | None = None,
        memory_limit: float | None = None,
        progress: Progress | None = None,
    ) -> None:
        seconds = inf if time_limit is None else amount(time_limit, "time_limit", "seconds")
        if memory_limit is not None:
            memory_limit = amount(memory_limit, "memory_limit", "bytes")
        self._deadline = monotonic() + seconds
        self.is_timed = time_limit is not None
        self.memory_limit = memory_limit
        self._progress = progress
        #: Asked at each `check`. It may say that the time is up.
        self.is_cut_short: Callable[[], bool] | None = None

    def renew(self, other: Budget) -> None:
        """Take another's deadline, for an engine that outlives the call that it was built in."""
        self._deadline = other._deadline

    def check(self) -> None:
        """Raise `OutOfTimeError` once the deadline has passed."""
        if monotonic() >= self._deadline or (self.is_cut_short is not None and self.is_cut_short()):
            raise OutOfTimeError("the time limit was reached")

    def polling(self, items: Iterable[_Item]) -> Iterator[_Item]:
        """The items of a long pass that does little with each, with a `check` now and then."""
        for count, item in enumerate(items, 1):
            if count % 256 == 0:
                self.check()
            yield item

    @property
    def seconds_left(self) -> float:
        return max(0.0, self._deadline - monotonic())

    def is_spent(self) -> bool:
        try:
            self.check()
        except OutOfTimeError:
            return True
        return False

    def reserve(self, size: int, what: str) -> None:
        """Refuse, with the estimate, a structure of `size` bytes that would not fit."""
        if self.memory_limit is None and size <= _SURELY_FITS:
            return
        limit = available_memory() if self.memory_limit is None else self.memory_limit
        if size > limit:
            raise LimitError(
                f"{what} would take about {format_bytes(size)}, "
                f"and the memory limit is {format_bytes(limit)}"
            )

    def report(self, label: str, done: int, total: int) -> None:
        if self._progress is not None:
            self._progress(label, done, total)


class Allowance(Budget):
    """A part of a budget, counted in polls and not in seconds so that runs repeat."""

    def __init__(self, whole: Budget, polls: float) -> None:
        vars(self).update(vars(whole))
        self._polls = polls

    def check(self) -> None:
        super().check()
        self._polls -= 1
        if self._polls < 0:
            raise OutOfTimeError("the allowance is used up")


def available_memory() -> int:
    """The default limit: four fifths of the least that machine, container and process may use."""
    caps = [_physical_memory()]
    with suppress(ImportError):
        import resource

        caps.append(resource.getrlimit(resource.RLIMIT_AS)[0])
    with suppress(OSError, ValueError), open("/sys/fs/cgroup/memory.max", "rb") as container_limit:
        caps.append(int(container_limit.read()))
    return min(cap for cap in caps if cap > 0) * 4 // 5


@cache
def _physical_memory() -> int:
    with suppress(AttributeError, ValueError, OSError):  # psutil is slow to import for a tiny count
        return os.sysconf("SC_PAGE_SIZE") * os.sysconf("SC_PHYS_PAGES")
    import psutil

    return int(psutil.virtual_memory().total)


def available_cores() -> int:
    if hasattr(os, "sched_getaffinity"):
        return len(os.sched_getaffinity(0))
    return os.cpu_count() or 1


def format_bytes(size: float) -> str:
    for unit in ("bytes", "KiB", "MiB", "GiB", "TiB"):
        if size < 1024:
            return f"{size:.0f} {unit}" if unit == "bytes" else f"{size:.1f} {unit}"
        size /= 1024
    return f"{size:.3g} PiB"
