"""Race arcwise and its peers on industrial models, on one worker each.

    python benchmarks/realistic.py --corpus DIR solve --peer cp-sat
    python benchmarks/realistic.py --corpus DIR singleton-inexact --peer ace

Each file gets a process of its own, and times are CPU seconds. `--other SRC` adds another build of
arcwise, by the folder that holds its package. Every third file is held out from tuning, and the
totals show both parts. The exit status is 1 if an answer of ours contradicts `expected.tsv`.
"""

from __future__ import annotations

import argparse
import json
import lzma
import sys
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from pathlib import Path
from statistics import geometric_mean
from tempfile import TemporaryDirectory
from typing import NamedTuple

from measure import Ratio, cache_bytecode, describe_machine, find_ace, positive, print_table, python
from searching.data import expected_rows
from searching.processes import attempt

JOBS = {"solve": 10.0, "arc": 5.0, "arc-inexact": 5.0, "singleton": 5.0, "singleton-inexact": 5.0}
#: CPU seconds that a process may spend off the clock, on imports and translation.
_PREPARATION = 60

Row = dict[str, str]


class Report(NamedTuple):
    status: str
    seconds: float = 0.0
    objective: int | None = None
    bound: int | None = None
    values: int | None = None


def _library(name: str, source: Path | None, job: str, limit: float, file: Path) -> Report:
    script = Path(__file__).with_name("searching") / "realistic_job.py"
    path = [] if source is None else ["env", f"PYTHONPATH={source}"]
    run = attempt([*path, *python(script, name, job, file, limit)], limit + _PREPARATION)
    reports = [line[7:] for line in run.output.splitlines() if line.startswith("report ")]
    if not reports:
        print(f"{name} on {file.name}: {run.output[-300:].strip()}", file=sys.stderr)
    return Report(**json.loads(reports[0])) if reports else Report("error", limit)


def _ace(command: list[object], limit: float, file: Path) -> Report:
    """Its singleton checks use its ordinary propagators. The start of Java counts."""
    with TemporaryDirectory() as scratch:
        plain = Path(scratch, file.stem)
        plain.write_bytes(lzma.decompress(file.read_bytes()))
        run = attempt([*command, plain, "-p=SAC", "-search=false", "-npc"], limit)
    is_done = run.exit_status == 0 and run.seconds <= limit
    return Report("weaker" if is_done else "unfinished", run.seconds)


def _is_done(report: Report, row: Row, limit: float) -> bool:
    """Whether it gave a final answer. A level's own time limit does not cover reading."""
    if report.status in ("exact", "weaker"):
        return True
    is_final = report.status in ("OPTIMUM", "UNSAT") or (report.status, row["sense"]) == (
        "SAT",
        "sat",
    )
    return is_final and report.seconds <= limit


def _is_wrong(report: Report, row: Row, job: str) -> bool:
    if job != "solve":
        known = row[job.removesuffix("-inexact") + "_values"]
        if not known or report.values is None:
            return report.status == "error"
        return (
            report.values != int(known) if report.status == "exact" else report.values < int(known)
        )
    if report.status == "UNSAT" or row["status"] == "UNSAT":
        return report.status not in (row["status"], "UNKNOWN")
    if not row["best"]:
        return report.status in ("WRONG", "error")
    sign, best = -1 if row["sense"] == "max" else 1, int(row["best"])
    if report.bound is not None and sign * report.bound > sign * best:
        return True
    is_too_good = report.objective is not None and sign * report.objective < sign * best
    return report.status in ("WRONG", "error") or (is_too_good and row["status"] == "OPTIMUM")


def _is_as_good(report: Report, row: Row, limit: float) -> bool:
    """Whether it closed the file, or has a solution that no known one beats."""
    if _is_done(report, row, limit) or report.objective is None:
        return _is_done(report, row, limit)
    sign = -1 if row["sense"] == "max" else 1
    return not row["best"] or sign * report.objective <= sign * int(row["best"])


def _cell(report: Report, row: Row, job: str, limit: float) -> str:
    if job != "solve":
        return f"{report.status} {report.seconds:.2f}"
    if _is_done(report, row, limit):
        return f"closed {report.seconds:.2f}"
    found = report.status if report.objective is None else str(report.objective)
    return found if report.bound is None else f"{found}, bound {report.bound}"


def _totals(
    table: dict[str, list[Report]], rows: dict[str, Row], job: str, limit: float
) -> Iterator[list[object]]:
    def counts(names: list[str], test: Callable[[Report, Row], bool]) -> list[int]:
        columns = zip(
            *([test(each, rows[name]) for each in table[name]] for name in names), strict=True
        )
        return list(map(sum, columns))

    held_out = set(list(rows)[2::3])
    # A peer that refutes what has a solution has misread the file.
    unread = {
        name
        for name, reports in table.items()
        for each in reports
        if each.status == "unread" or (each.status == "UNSAT" and rows[name]["best"])
    }
    done = partial(_is_done, limit=limit)
    for title, names in {
        "all": list(table),
        "tuned on": [name for name in table if name not in held_out],
        "held out": [name for name in table if name in held_out],
        "read by all": [name for name in table if name not in unread],
    }.items():
        if names:
            verb = "closed" if job == "solve" else "finished"
            yield [f"**{verb}, of {len(names)} {title}**", *counts(names, done)]
    if job == "solve":
        as_good = partial(_is_as_good, limit=limit)
        yield ["**closed, or as good as the best known**", *counts(list(table), as_good)]
    else:
        yield ["**exact**", *counts(list(table), lambda each, _: each.status == "exact")]
        columns = zip(*table.values(), strict=True)
        yield ["**seconds**", *(sum(each.seconds for each in column) for column in columns)]


def _speeds(table: dict[str, list[Report]], rows: dict[str, Row], limit: float) -> list[object]:
    """Ours over each other's, by geometric mean over the files that both finish."""
    found: list[object] = ["**our speed**", ""]
    for column in range(1, len(next(iter(table.values())))):
        ratios = [
            reports[column].seconds / reports[0].seconds
            for name, reports in table.items()
            if all(_is_done(reports[at], rows[name], limit) for at in (0, column))
        ]
        found.append(str(Ratio(geometric_mean(ratios))) if ratios else None)
    return found


def main() -> int:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    add, several = parser.add_argument, {"action": "extend", "nargs": "+"}
    add("job", choices=JOBS)
    add("--corpus", type=Path, required=True, metavar="DIR", help="holds the folder realistic")
    add("--peer", choices=["cp-sat", "ace"], help="cp-sat to solve, ace for singleton")
    add("--other", type=Path, metavar="SRC", help="another build of arcwise")
    add("--workers", type=positive, metavar="N", help="also on N workers; all by the wall clock")
    add("--file", metavar="TEXT", help="only files with this in their name", **several)
    add("--tuning", action="store_true", help="leave out the files that are held out")
    add("--time-limit", type=float, metavar="SECONDS", help="for each run")
    add("--jobs", type=positive, default=1, metavar="N", help="runs at a time")
    options = parser.parse_args()
    job, folder = options.job, options.corpus / "realistic"
    limit, rows = options.time_limit or JOBS[job], expected_rows(folder)
    chosen = [
        name
        for place, name in enumerate(rows)
        if not (options.tuning and place % 3 == 2)
        and (not options.file or any(text in name for text in options.file))
    ]
    entrants = {"arcwise": partial(_library, "arcwise", None, job, limit)}
    if options.workers:
        entrants = {
            f"workers={n}": partial(_library, f"arcwise-{n}", None, job, limit)
            for n in (1, options.workers)
        }
    if options.other:
        entrants["other build"] = partial(_library, "arcwise", options.other, job, limit)
    if options.peer == "cp-sat":
        entrants["CP-SAT"] = partial(_library, "cp-sat", None, job, limit)
    elif options.peer == "ace":
        entrants["ACE"] = partial(_ace, find_ace() or sys.exit("ACE needs Java and pycsp3"), limit)
    cache_bytecode()
    print(describe_machine())
    table: dict[str, list[Report]] = {}

    def lines() -> Iterator[list[object]]:
        with ThreadPoolExecutor(options.jobs) as pool:
            runs = [
                [pool.submit(run, folder / name) for run in entrants.values()] for name in chosen
            ]
            for name, started in zip(chosen, runs, strict=True):
                reports = table[name] = [each.result() for each in started]
                mark = " WRONG" if _is_wrong(reports[0], rows[name], job) else ""
                cells = (_cell(each, rows[name], job, limit) for each in reports)
                yield [name.partition(".")[0] + mark, *cells]
        yield from _totals(table, rows, job, limit)
        if len(entrants) > 1:
            yield _speeds(table, rows, limit)

    print_table(f"{job} (limit {limit:g} s)", ["", *entrants], lines())
    return int(any(_is_wrong(reports[0], rows[name], job) for name, reports in table.items()))


if __name__ == "__main__":
    sys.exit(main())
