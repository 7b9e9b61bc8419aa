"""One library does one job: `job.py LIBRARY JOB CORPUS NAME` prints its CPU seconds and answer.

The clock covers building the model and solving it. It leaves out importing the library and
loading the data, except that a formula is read on the clock.
"""

from __future__ import annotations

import json
import sys
from collections.abc import Iterator
from importlib import import_module
from pathlib import Path
from resource import RUSAGE_SELF, getrusage


def _cpu_seconds() -> float:
    """Under a CPU limit, `time.process_time` moves only with the scheduler's ticks."""
    usage = getrusage(RUSAGE_SELF)
    return usage.ru_utime + usage.ru_stime


def main(library: str, job: str, corpus: str, name: str) -> None:
    sys.path[0] = str(Path(__file__).parents[1])
    data = import_module("searching.data").JOBS[job].load(Path(corpus), name)
    work = getattr(import_module(f"searching.with_{library}"), job)
    started = _cpu_seconds()
    answer = work(data)
    seconds = max(_cpu_seconds() - started, 1e-6)
    if isinstance(answer, Iterator):  # it only rewrites finished solutions for the judge
        answer = list(answer)
    print(json.dumps({"seconds": seconds, "answer": answer}))


if __name__ == "__main__":
    main(*sys.argv[1:])
