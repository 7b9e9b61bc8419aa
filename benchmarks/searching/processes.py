"""Running a solver that may not finish."""

from __future__ import annotations

import os
import subprocess
from collections.abc import Sequence
from math import ceil
from threading import Timer
from time import perf_counter
from typing import NamedTuple

#: A process that waits without working is stopped after this many times its CPU limit.
_PATIENCE = 20


class Attempt(NamedTuple):
    seconds: float
    output: str
    exit_status: int


def attempt(command: Sequence[object], limit: float, by_wall_clock: bool = False) -> Attempt:
    """Run until it ends or passes the limit. Seconds are CPU seconds, unless `by_wall_clock`."""
    words = [str(word) for word in command]
    if not by_wall_clock:
        words = ["sh", "-c", f'ulimit -c 0; ulimit -t {ceil(limit)}; exec "$@"', "sh", *words]
    started = perf_counter()
    with subprocess.Popen(
        words, stdout=subprocess.PIPE, stderr=subprocess.STDOUT, text=True, errors="replace"
    ) as process:
        assert process.stdout is not None
        alarm = Timer(limit if by_wall_clock else _PATIENCE * limit, process.kill)
        alarm.start()
        try:
            output = process.stdout.read()
        finally:
            alarm.cancel()
            alarm.join()
        if by_wall_clock:
            return Attempt(perf_counter() - started, output, process.wait())
        _, status, usage = os.wait4(process.pid, 0)
        process.returncode = os.waitstatus_to_exitcode(status)
    return Attempt(usage.ru_utime + usage.ru_stime, output, process.returncode)
