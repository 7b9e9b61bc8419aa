"""Unchanged programs under python-constraint2 and under the drop-in, warm and in a new process."""

from __future__ import annotations

import argparse
import gc
import signal
import subprocess
import sys
from importlib import import_module
from pathlib import Path
from time import process_time

from constraint_programs import PROGRAMS
from measure import Ratio, cache_bytecode, describe_machine, positive, print_table

MODULES = ["constraint", "arcwise.bridges.constraint"]
#: A run of more CPU seconds than the first is not repeated, and at the second it is stopped.
LONG, LIMIT = 3.0, 60

_FRESH = f"""
import importlib, resource, sys, time
resource.setrlimit(resource.RLIMIT_CPU, ({LIMIT}, {LIMIT}))
sys.path.insert(0, sys.argv[1])
from constraint_programs import PROGRAMS
started = time.process_time()
count = PROGRAMS[sys.argv[2]](importlib.import_module(sys.argv[3]))
print(time.process_time() - started, count)
"""


def warm(name: str, module: str) -> float:
    imported = import_module(module)
    gc.collect()
    started = process_time()
    PROGRAMS[name](imported)
    return process_time() - started


def fresh(name: str, module: str) -> tuple[float, int | None]:
    """The seconds and the count, or None for that if the limit came first."""
    command = [sys.executable, "-c", _FRESH, str(Path(__file__).parent), name, module]
    process = subprocess.run(command, capture_output=True, text=True, check=False)
    if process.returncode in (-signal.SIGKILL, -signal.SIGXCPU):
        return LIMIT, None
    if process.returncode:
        sys.exit(process.stderr)
    seconds, count = process.stdout.split()
    return float(seconds), int(count)


def row(name: str, repeats: int) -> list[object]:
    first = [fresh(name, module) for module in MODULES]
    (_, expected), (_, count) = first
    if count is None or expected not in (None, count):
        sys.exit(f"{name}: {count} solutions against {expected}")
    warm_times = [[seconds] for seconds, _ in first]
    fresh_times = [[seconds] for seconds, _ in first]
    for _ in range(repeats):
        for side, module in enumerate(MODULES):
            if first[side][0] < LONG:
                warm_times[side].append(warm(name, module))
                fresh_times[side].append(fresh(name, module)[0])
    cells: list[object] = [name.replace("_", " "), count]
    over = "over " if expected is None else ""
    for times in warm_times, fresh_times:
        peer, own = (1000 * min(each) for each in times)
        cells += [f"{over}{peer:,}" if over else peer, own, f"{over}{Ratio(peer / own)}"]
    return cells


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--only", nargs="+", choices=PROGRAMS, default=list(PROGRAMS))
    parser.add_argument("--repeats", type=positive, default=5)
    arguments = parser.parse_args()
    cache_bytecode()
    print(describe_machine())
    print_table(
        "CPU milliseconds, with building; in a new process, with the import too",
        [
            "program",
            "solutions",
            "peer",
            "drop-in",
            "speed",
            "peer, new",
            "drop-in, new",
            "speed, new",
        ],
        (row(name, arguments.repeats) for name in arguments.only),
    )


if __name__ == "__main__":
    main()
