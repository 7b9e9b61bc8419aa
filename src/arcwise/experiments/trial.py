"""Enforcing a level in a process of its own, so that its peak memory can be measured."""

from __future__ import annotations

import re
import sys
from contextlib import closing, suppress
from pathlib import Path
from tempfile import TemporaryFile
from time import process_time
from typing import Literal, NamedTuple

from arcwise.base.budget import Budget
from arcwise.base.errors import Error, LimitError, OutOfTimeError
from arcwise.experiments.generators import queens
from arcwise.levels.enforce import enforce
from arcwise.levels.run import Settings
from arcwise.model.model import Model
from arcwise.parallel.spawning import Pipes, Spawned


class Trial(NamedTuple):
    """What to run."""

    level: str
    algorithm: str = "auto"
    k: int | None = None
    workers: int = 1
    time_limit: float | None = None
    memory_limit: float | None = None


class Measurement(NamedTuple):
    """How a trial went. After a timeout, the figures are those reached by then."""

    level: str
    algorithm: str
    status: Literal["finished", "timeout", "too-large", "refused", "failed"]
    consistent: bool | None = None
    exact: bool | None = None
    values: int | None = None
    pairs: int | None = None
    checks: int | None = None
    revisions: int | None = None
    seconds: float | None = None
    cpu_seconds: float | None = None
    #: The peak of resident memory, above what the process held with the model loaded.
    peak_bytes: int | None = None
    reason: str | None = None
    file: str | None = None


def measure(model: Model, trial: Trial) -> Measurement:
    with TemporaryFile() as log, closing(Spawned(_serve, log)) as child:
        child.send((model, trial))
        with suppress(EOFError):
            while not child.poll(0.1):  # on Windows, Ctrl-C does not end a wait
                pass
            measurement: Measurement = child.recv()
            return measurement
        status = child.wait()
        log.seek(0)
        said = log.read().decode(errors="replace").strip().rpartition("\n")[2]
    reason = said or f"the process ended with status {status}"
    return Measurement(trial.level, trial.algorithm, "failed", reason=reason)


def refusal(trial: Trial, error: BaseException) -> Measurement:
    status: Literal["timeout", "too-large", "refused"] = "refused"
    if isinstance(error, LimitError | MemoryError):
        status = "timeout" if isinstance(error, OutOfTimeError) else "too-large"
    reason = str(error) or "the memory ran out"
    return Measurement(trial.level, trial.algorithm, status, reason=reason)


def _serve(parent: Pipes) -> None:
    """The child's side of `measure`."""
    model, trial = parent.recv()
    try:
        measurement = _run(model, trial)
    except (Error, MemoryError) as error:
        measurement = refusal(trial, error)
    parent.send(measurement)


def _run(model: Model, trial: Trial) -> Measurement:
    level, algorithm = trial.level, trial.algorithm
    settings = Settings(algorithm=algorithm, k=trial.k, workers=trial.workers)
    # A tiny run loads the code, which should count as neither time nor memory.
    enforce(queens(4), level, Budget(), settings)
    with suppress(OSError):
        Path("/proc/self/clear_refs").write_bytes(b"5")  # Linux forgets the peak so far
    held, started = _peak_bytes(), process_time()
    outcome = enforce(model, level, Budget(trial.time_limit, trial.memory_limit), settings)
    cpu_seconds, peak = process_time() - started, _peak_bytes()
    return Measurement(
        level,
        algorithm,
        "finished" if outcome.finished else "timeout",
        outcome.consistent,
        outcome.exact,
        outcome.value_count,
        outcome.pair_count,
        outcome.stats.checks,
        outcome.stats.revisions,
        round(outcome.stats.seconds, 6),
        round(cpu_seconds, 6),
        None if peak is None or held is None else max(0, peak - held),
    )


def _peak_bytes() -> int | None:
    # On Linux, getrusage would start from the peak of the parent process.
    with suppress(OSError):
        status = Path("/proc/self/status").read_bytes() if sys.platform == "linux" else b""
        if found := re.search(rb"VmHWM:\s*(\d+) kB", status):
            return 1024 * int(found[1])
    with suppress(ImportError):
        import resource

        peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
        return peak if sys.platform == "darwin" else 1024 * peak
    import psutil

    return getattr(psutil.Process().memory_info(), "peak_wset", None)  # Windows
