"""A minimal conflict and a smallest repair of the impossible roster, beside CP-SAT.

Times are CPU seconds in this process, on one thread, from the roster's data to the answer: the
best of several runs, taken in turns. Every answer is checked against the known ones.
"""

from __future__ import annotations

import argparse
import json
import sys
from collections.abc import Callable
from functools import partial
from itertools import pairwise
from pathlib import Path
from time import process_time
from typing import Any

import measure
from ortools.sat.python import cp_model
from roster import STYLES, Json, counted_cells, roster_network, windows

Job = Callable[[Json], set[str]]


def our_conflict(style: str, roster: Json) -> set[str]:
    net, kept = roster_network(roster, style)
    return {rule.name for rule in net.conflict(keep=kept).constraints}


def our_repair(style: str, roster: Json) -> set[str]:
    net, kept = roster_network(roster, style)
    return {rule.name for rule in net.repair(keep=kept)}


def guarded_model(roster: Json) -> tuple[Any, dict[str, Any]]:
    """A Boolean for each nurse, day and shift, and one that enforces each rule."""
    model: Any = cp_model.CpModel()
    cells: Json = {
        nurse: [
            {s: model.new_bool_var("") for s in roster["shifts"]} for _ in range(roster["days"])
        ]
        for nurse in roster["nurses"]
    }
    for cell in (cell for row in cells.values() for cell in row):
        model.add_exactly_one(cell.values())
    guards = {rule["name"]: model.new_bool_var("") for rule in roster["rules"]}
    for rule in roster["rules"]:
        for posted in _post(model, rule, cells):
            posted.only_enforce_if(guards[rule["name"]])
    return model, guards


def _post(model: Any, rule: Json, cells: Json) -> list[Any]:
    def total(some: list[Any]) -> Any:
        return cp_model.LinearExpr.sum([cell[s] for cell in some for s in rule["shifts"]])

    if rule["kind"] == "count":
        counted = total(counted_cells(rule, cells))
        return [model.add_linear_constraint(counted, rule["min"], rule["max"])]
    row = cells[rule["nurse"]]
    if rule["kind"] == "max_run":
        return [model.add(total(days) <= rule["max"]) for days in windows(row, rule["max"] + 1)]
    return [
        model.add_bool_or([~today[rule["first"]], ~tomorrow[s]])
        for today, tomorrow in pairwise(row)
        for s in rule["then_not"]
    ]


def _solver() -> Any:
    solver = cp_model.CpSolver()
    solver.parameters.num_workers = 1
    return solver


def _core(model: Any, guards: dict[str, Any], names: list[str]) -> list[str] | None:
    model.clear_assumptions()
    model.add_assumptions([guards[name] for name in names])
    solver = _solver()
    if solver.solve(model) != cp_model.INFEASIBLE:
        return None
    blamed = set(solver.sufficient_assumptions_for_infeasibility())
    return [name for name in names if guards[name].index in blamed]


def their_core(roster: Json) -> set[str]:
    """One call, whose core is not promised to be minimal."""
    model, guards = guarded_model(roster)
    return set(_core(model, guards, list(guards)) or ())


def their_conflict(roster: Json) -> set[str]:
    model, guards = guarded_model(roster)
    core = _core(model, guards, list(guards)) or []
    for name in list(core):
        if name in core:
            core = _core(model, guards, [other for other in core if other != name]) or core
    return set(core)


def their_repair(roster: Json) -> set[str]:
    model, guards = guarded_model(roster)
    model.maximize(sum(guards.values()))
    solver = _solver()
    solver.solve(model)
    return {name for name, guard in guards.items() if not solver.value(guard)}


def compare(title: str, jobs: dict[str, Job], roster: Json, right: list[Any], repeats: int) -> None:
    """The first job is the yardstick."""
    best = dict.fromkeys(jobs, float("inf"))
    for _ in range(repeats):
        for name, job in jobs.items():
            started = process_time()
            answer = job(roster)
            best[name] = min(best[name], process_time() - started)
            if not any(answer == set(each) for each in right):
                sys.exit(f"{name} gave an unexpected answer: {sorted(answer)}")
    theirs = next(iter(best.values()))
    rows = [(name, seconds, str(measure.Ratio(theirs / seconds))) for name, seconds in best.items()]
    measure.print_table(title, ["solver", "seconds", "speed"], rows)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path, help="holds roster.json and roster.expected.json")
    parser.add_argument("--repeats", type=measure.positive, default=5)
    options = parser.parse_args()
    roster = json.loads((options.folder / "roster.json").read_text())
    expected = json.loads((options.folder / "roster.expected.json").read_text())
    print(measure.describe_machine())

    jobs: dict[str, Job] = {"CP-SAT, minimal": their_conflict, "CP-SAT, first core": their_core}
    jobs |= {f"arcwise, {style}": partial(our_conflict, style) for style in STYLES}
    compare("Conflict", jobs, roster, expected["minimal_conflicts"], options.repeats)

    jobs = {"CP-SAT": their_repair}
    jobs |= {f"arcwise, {style}": partial(our_repair, style) for style in STYLES}
    repairs = [[name] for name in expected["single_rule_repairs"]]
    compare("Repair", jobs, roster, repairs, options.repeats)


if __name__ == "__main__":
    main()
