"""Race arcwise and CP-SAT to good schedules and rounds that neither can prove in the time.

    python benchmarks/plans.py

Each run has a process of its own, one worker and a time limit that includes building the
model. A cell is the median objective over the seeds, with the best and the worst. All are to be
made least. CP-SAT's is the better median of two linearisation levels.
"""

from __future__ import annotations

import argparse
import subprocess
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from math import inf
from statistics import median
from time import process_time
from typing import Any

from measure import cache_bytecode, describe_machine, positive, print_table, python
from planning import job_shop, project, vans

#: The module, the arguments for both solvers, and arcwise's style if it has several.
MODELS: dict[str, tuple[Any, tuple[Any, ...], tuple[str, ...]]] = {
    "job shop, makespan": (job_shop, ("makespan", 2), ()),
    "job shop, tardiness": (job_shop, ("tardiness", 2), ()),
    "the same by pairs": (job_shop, ("tardiness", 2), ("pairs",)),
    "the same by pairs and no_overlap": (job_shop, ("tardiness", 2), ("both",)),
    "project": (project, (1, 0.1), ()),
    "vans, loads by implication": (vans, (4,), ("implies",)),
    "vans, loads by element": (vans, (4,), ("element",)),
}


def _with_arcwise(name: str, seed: int, limit: float) -> float:
    import arcwise  # noqa: F401

    (module, arguments, style), started = MODELS[name], process_time()
    net = module.for_arcwise(*arguments, *style)
    result = net.solve(seed=seed, time_limit=limit - (process_time() - started))
    assert not (result and net.violations(result.solution))
    return result.objective if result else inf


def _with_cp_sat(name: str, seed: int, limit: float, level: int) -> float:
    from ortools.sat.python import cp_model

    (module, arguments, _), started = MODELS[name], process_time()
    model, solver = module.for_cp_sat(*arguments), cp_model.CpSolver()
    settings = solver.parameters
    settings.num_workers, settings.random_seed, settings.linearization_level = 1, seed, level
    settings.max_time_in_seconds = limit - (process_time() - started)
    is_found = solver.solve(model) in (cp_model.OPTIMAL, cp_model.FEASIBLE)
    return solver.objective_value if is_found else inf


def _lines(seeds: int, limit: float, jobs: int) -> Iterator[list[object]]:
    def run(name: str, level: int, seed: int) -> float:
        command = python(__file__, "--time-limit", limit, "--run", name, level, seed)
        return float(subprocess.check_output(list(map(str, command))))

    def cell(found: list[float]) -> str:
        return f"{median(found):g} ({min(found):g} to {max(found):g})".replace("inf", "none")

    theirs: dict[object, list[float]] = {}
    with ThreadPoolExecutor(jobs) as pool:
        for name, (module, arguments, _) in MODELS.items():
            levels = [0] if (module, arguments) in theirs else [0, 1, 2]
            runs = [[pool.submit(run, name, at, seed) for seed in range(seeds)] for at in levels]
            ours, *others = ([each.result() for each in row] for row in runs)
            if others:
                theirs[module, arguments] = min(others, key=median)
            yield [name, cell(ours), cell(theirs[module, arguments])]


def main() -> None:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("--time-limit", type=float, default=10.0, metavar="SECONDS")
    parser.add_argument("--seeds", type=positive, default=5, metavar="N")
    parser.add_argument("--jobs", type=positive, default=1, metavar="N", help="runs at a time")
    parser.add_argument("--run", nargs=3, help=argparse.SUPPRESS)
    options = parser.parse_args()
    if options.run:
        name, level, seed, limit = options.run[0], *map(int, options.run[1:]), options.time_limit
        print(_with_cp_sat(name, seed, limit, level) if level else _with_arcwise(name, seed, limit))
        return
    cache_bytecode()
    print(describe_machine())
    lines = _lines(options.seeds, options.time_limit, options.jobs)
    print_table(f"objective after {options.time_limit:g} s", ["", "arcwise", "CP-SAT"], lines)


if __name__ == "__main__":
    main()
