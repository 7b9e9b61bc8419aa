"""`arcwise audit`: dead values, fixed variables and redundant rules."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from contextlib import suppress
from functools import partial
from time import perf_counter
from typing import Any, NamedTuple

import click

from arcwise.base.budget import Budget
from arcwise.base.errors import OutOfTimeError
from arcwise.cli import options
from arcwise.cli.job import Job
from arcwise.cli.output import ExitStatus, print_json, print_lines
from arcwise.configuring.audit import Findings
from arcwise.explain.steps import Reasoning
from arcwise.model.constraint import Constraint
from arcwise.report.json_data import domain_data, rule_data, solution_data
from arcwise.report.reasoning import reasoning_lines
from arcwise.report.reasoning_data import reasoning_data
from arcwise.report.wording import counted, cut, rule_line, timings


class _Item(NamedTuple):
    name: str
    line: str
    reason: Callable[[Budget], Reasoning]

    def why(self, budget: Budget) -> Reasoning:
        budget.check()  # an explanation that is out of time only says less
        return self.reason(budget)


@click.command("audit")
@click.argument("file")
@click.option("--why", is_flag=True, help="Give the reason for each finding.")
@click.option("--no-rules", is_flag=True, help="Do not look for redundant rules.")
@options.colors
@options.limits
@options.full
@options.as_json
def command(
    file: str,
    why: bool,
    no_rules: bool,
    colors: int | None,
    time_limit: float | None,
    memory_limit: int | None,
    most_lines: int | None,
    as_json: bool,
) -> ExitStatus:
    """Find dead values, fixed variables and redundant rules."""
    with Job(time_limit, memory_limit) as job:
        model = job.read(file, colors)
        started, redundant = perf_counter(), None
        findings = Findings(model, job.budget)
        optional = findings.false_optional()
        with suppress(OutOfTimeError):  # what was found before is still worth printing
            if not no_rules:
                redundant = findings.redundant(job.budget)
        sections = _sections(findings, optional, redundant)
        job.bar.clear()
        if as_json:
            data = _data(findings, optional, redundant)
            if why:
                data["why"] = {
                    key: [
                        {"name": item.name, **reasoning_data(item.why(job.budget))}
                        for item in items
                    ]
                    for key, (_, items) in sections.items()
                }
        else:
            print_lines(_lines(findings, sections, job.budget if why else None, most_lines))
    seconds = job.seconds("audit", perf_counter() - started, 0.0)
    del seconds["build"]
    is_cut_short = redundant is None and not no_rules
    if as_json:
        print_json({**data, "seconds": seconds})
    else:
        notice = ["The time limit came before the redundant rules were known."]
        print_lines([*(notice if is_cut_short else []), timings(seconds)])
    return ExitStatus.LIMIT if is_cut_short else ExitStatus.ANSWER


def _sections(
    findings: Findings, optional: list[str], redundant: list[Constraint] | None
) -> dict[str, tuple[str, list[_Item]]]:
    """By their keys in JSON, with their headings. A finding is listed once."""
    variables, features = findings.model.variables, findings.model.features or {}
    dead, fixed = list[_Item](), list[_Item]()
    for name, values in findings.dead.items():
        x, value = variables[name], next(iter(values))
        if name in features and name in findings.fixed:
            (dead if value else fixed).append(
                _Item(name, f"  {name}", partial(findings.why_fixed, x))
            )
        elif name not in findings.fixed:
            more = ", and perhaps more" if name in findings.unsettled else ""
            line = f"  {name}: {values.text(20)}{more}"
            dead.append(_Item(name, line, partial(findings.why_dead, x, value)))
    for name, value in findings.fixed.items():
        if name not in features:
            why = partial(findings.why_fixed, variables[name])
            fixed.append(_Item(name, f"  {name} = {value!r}", why))
    sections = {
        "dead": ("Dead features" if features else "Variables with dead values", dead),
        "fixed": ("Core features" if features else "Fixed variables", fixed),
    }
    if features:
        items = [_Item(n, f"  {n}", partial(findings.why_false_optional, n)) for n in optional]
        sections["false_optional"] = "Optional only in name", items
    if redundant is not None:
        items = [_Item(r.name, rule_line(r), partial(findings.why_redundant, r)) for r in redundant]
        sections["redundant"] = "Redundant rules", items
    return sections if findings.is_satisfiable else {}


def _lines(
    findings: Findings,
    sections: dict[str, tuple[str, list[_Item]]],
    budget: Budget | None,
    most: int | None,
) -> Iterator[str]:
    if not findings.is_satisfiable:
        yield "There is no solution, so every value is dead. `arcwise explain` says why."
    for heading, items in sections.values():
        yield f"{heading}: {len(items):,}" if items else f"{heading}: none"
        for place, line in enumerate(cut((item.line for item in items), len(items), most, "line")):
            yield line
            if budget is not None and place != most:
                yield from (f"    {each}" for each in reasoning_lines(items[place].why(budget)))
    if findings.unsettled:
        ranges = counted(len(findings.unsettled), "wide range")
        yield f"Not every value was tried in {ranges}: {', '.join(findings.unsettled)}"


def _data(
    findings: Findings, optional: list[str], redundant: list[Constraint] | None
) -> dict[str, Any]:
    return {
        "status": "SAT" if findings.is_satisfiable else "UNSAT",
        "dead": {name: domain_data(values) for name, values in findings.dead.items()},
        "fixed": solution_data(findings.fixed),
        "unsettled": findings.unsettled,
        "false_optional": None if findings.model.features is None else optional,
        "redundant": None if redundant is None else [*map(rule_data, redundant)],
    }
