"""The MiniZinc corpus through the real driver: arcwise, with and without -f, and Gecode.

Gecode gets `-G std`, which decomposes every global constraint. Each solution of arcwise is checked
by giving it to Gecode as data, and each status and optimum against the corpus.
"""

from __future__ import annotations

import argparse
import csv
import os
import re
import resource
import shutil
import subprocess
import sys
import tempfile
from collections.abc import Iterator, Sequence
from pathlib import Path
from time import perf_counter
from typing import NamedTuple

import measure

GECODE = ["--solver", "gecode", "-G", "std"]
ENTRANTS = {
    "arcwise": ["--solver", "arcwise"],
    "arcwise -f": ["--solver", "arcwise", "-f"],
    "Gecode": GECODE,
}


class Attempt(NamedTuple):
    """Seconds of the driver and the solver together, compiling included."""

    seconds: float
    is_finished: bool


def drive(flags: Sequence[object], files: Sequence[Path]) -> str:
    command = ["minizinc", "--output-mode", "dzn", "--output-objective", *map(str, flags), *files]
    process = subprocess.run(command, capture_output=True, text=True, check=False)
    if process.returncode:
        sys.exit(f"{files[0]}: {process.stderr[-2000:]}")
    return process.stdout


def cpu_of_children() -> float:
    usage = resource.getrusage(resource.RUSAGE_CHILDREN)
    return usage.ru_utime + usage.ru_stime


def status_of(output: str) -> str:
    marks = {"=====UNSATISFIABLE=====": "UNSAT", "==========": "OPTIMUM", "----------": "SAT"}
    return next((status for mark, status in marks.items() if mark in output), "UNKNOWN")


def attempt(row: dict[str, str], flags: list[str], options: argparse.Namespace) -> Attempt:
    files = [options.corpus / row[key] for key in ("model", "data") if row[key]]
    clock = cpu_of_children if options.cpu else perf_counter
    started = clock()
    output = drive([*flags, "--time-limit", round(1000 * options.limit)], files)
    seconds, status = clock() - started, status_of(output)
    if status == "UNKNOWN" or (status, row["status"]) == ("SAT", "OPTIMUM"):
        return Attempt(options.limit, False)
    objective = "".join(re.findall(r"^_objective = (-?\d+);", output, re.M)[-1:])
    if (status, objective) != (row["status"], row["objective"]):
        sys.exit(f"{row['model']}: {' '.join(flags)} answered {status} {objective}")
    if flags != GECODE and status != "UNSAT" and not is_solution(output, files):
        sys.exit(f"{row['model']}: Gecode rejects the solution of {' '.join(flags)}")
    return Attempt(seconds, True)


def is_solution(output: str, files: list[Path]) -> bool:
    with tempfile.TemporaryDirectory() as scratch:
        data = Path(scratch, "solution.dzn")
        data.write_text(re.sub(r"(?m)^_objective.*", "", output.partition("----------")[0]))
        return status_of(drive(GECODE, [*files, data])) in ("SAT", "OPTIMUM")


def table(rows: list[dict[str, str]], options: argparse.Namespace) -> Iterator[list[object]]:
    results = []
    for row in rows:
        best: dict[str, Attempt] = {}
        for _ in range(options.repeats):
            for name, flags in ENTRANTS.items():
                if name not in best or best[name].is_finished:
                    new = attempt(row, flags, options)
                    best[name] = min(new, best.get(name, new))
        results.append(list(best.values()))
        cells = [each.seconds if each.is_finished else "time-out" for each in best.values()]
        yield [Path(row["model"]).parent.name, *cells]
    finished = [each for each in results if all(one.is_finished for one in each)]
    for label, kept in ("a time-out as the limit", results), ("that all finish", finished):
        totals = [sum(one.seconds for one in column) for column in zip(*kept, strict=True)]
        yield [f"**{len(kept)} models, {label}**", *totals]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("families", nargs="*", help="all of them by default")
    parser.add_argument("--corpus", type=Path, required=True, metavar="DIR", help="holds minizinc")
    parser.add_argument("--limit", type=float, default=30.0, help="seconds for each run")
    parser.add_argument("--repeats", type=measure.positive, default=1, help="the best one counts")
    parser.add_argument("--cpu", action="store_true", help="CPU time, for a busy machine")
    options = parser.parse_args()
    options.corpus = options.corpus.resolve() / "minizinc"
    if shutil.which("minizinc") is None or not (options.corpus / "expected.tsv").exists():
        sys.exit(f"this needs minizinc on the PATH, and the corpus in {options.corpus}")
    with open(options.corpus / "expected.tsv", newline="") as file:
        rows = list(csv.DictReader(file, delimiter="\t"))
    if options.families:
        rows = [row for row in rows if Path(row["model"]).parent.name in options.families]
    measure.cache_bytecode()
    print(measure.describe_machine())
    with tempfile.TemporaryDirectory() as cache:
        os.environ["XDG_CACHE_HOME"] = cache
        folder = measure.run(measure.arcwise("minizinc", "--path")).output.strip()
        os.environ["MZN_SOLVER_PATH"] = folder
        title = f"MiniZinc models, {'CPU' if options.cpu else 'wall'} s (limit {options.limit:g} s)"
        measure.print_table(title, ["model", *ENTRANTS], table(rows, options))


if __name__ == "__main__":
    main()
