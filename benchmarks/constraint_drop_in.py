"""Unchanged programs under python-constraint2 and under the drop-in, warm and in a new process."""

from __future__ import annotations

import argparse
import gc
from importlib import import_module
from pathlib import Path
from time import process_time

from constraint_programs import PROGRAMS
from measure import Ratio, cache_bytecode, describe_machine, positive, print_table, python, run

MODULES = ["constraint", "arcwise.bridges.constraint"]
#: A run of more seconds than this is not repeated, in this process or a new one.
LONG = 3.0

_FRESH = """
import importlib, sys, time
sys.path.insert(0, sys.argv[1])
from constraint_programs import PROGRAMS
started = time.process_time()
PROGRAMS[sys.argv[2]](importlib.import_module(sys.argv[3]))
print(time.process_time() - started)
"""


def warm(name: str, module: str) -> tuple[float, int]:
    imported = import_module(module)
    gc.collect()
    started = process_time()
    count = PROGRAMS[name](imported)
    return process_time() - started, count


def fresh(name: str, module: str) -> float:
    return float(run(python("-c", _FRESH, Path(__file__).parent, name, module)).output)


def row(name: str, repeats: int) -> list[object]:
    first = [warm(name, module) for module in MODULES]
    if first[0][1] != first[1][1]:
        raise SystemExit(f"{name}: {first[0][1]} solutions against {first[1][1]}")
    warm_times = [[seconds] for seconds, _ in first]
    fresh_times: list[list[float]] = [[], []]
    for _ in range(repeats):
        for side, module in enumerate(MODULES):
            if first[side][0] < LONG:
                warm_times[side].append(warm(name, module)[0])
                fresh_times[side].append(fresh(name, module))
    cells: list[object] = [name.replace("_", " ")]
    for times in warm_times, fresh_times:
        peer, own = (1000 * min(each) if each else None for each in times)
        cells += [peer, own, str(Ratio(peer / own)) if peer and own else None]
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
        ["program", "peer", "drop-in", "speed", "peer, new", "drop-in, new", "speed, new"],
        (row(name, arguments.repeats) for name in arguments.only),
    )


if __name__ == "__main__":
    main()
