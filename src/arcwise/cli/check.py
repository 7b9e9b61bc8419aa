"""`arcwise check`: judge an assignment, without the engine."""

from __future__ import annotations

from typing import Any

import click

from arcwise.cli import options
from arcwise.cli.job import Job
from arcwise.cli.output import ExitStatus, print_json, print_lines
from arcwise.formats.assignment import read_assignment
from arcwise.model.constraint import constraint_of
from arcwise.model.expression import UndefinedError
from arcwise.model.objective import Objective
from arcwise.report.json_data import rule_data
from arcwise.report.wording import counted, cut, rule_line


@click.command("check")
@click.argument("file")
@click.argument("solution")
@options.colors
@options.limits
@options.full
@options.as_json
def command(
    file: str,
    solution: str,
    colors: int | None,
    time_limit: float | None,
    memory_limit: int | None,
    most_lines: int | None,
    as_json: bool,
) -> ExitStatus:
    """List the constraints that an assignment breaks.

    SOLUTION holds a value for every variable, such as the output of `solve --json`.
    """
    if file == solution == "-":
        raise click.UsageError("only one of FILE and SOLUTION can be standard input")
    with Job(time_limit, memory_limit) as job:
        model = job.read(file, colors)
        assignment = read_assignment(solution, model, job.budget)
    broken = model.violations(assignment)
    goals = model.goals()
    values = [] if broken else [_value(goal, assignment) for goal in goals]
    if None in values:
        undefined = goals[values.index(None)].term
        broken, values = [constraint_of(undefined == undefined)], []
        broken[0].label = "the objective has a value"
    objective = tuple(values) if values[1:] else values[0] if values else None
    if as_json:
        data = {"valid": not broken, "violations": [rule_data(rule) for rule in broken]}
        print_json({**data, "objective": objective} if goals else data)
    elif broken:
        print_lines([f"Not a solution: it breaks {counted(len(broken), 'constraint')}."])
        print_lines(cut(map(rule_line, broken), len(broken), most_lines, "constraint"))
    else:
        print_lines([f"A solution: it satisfies {counted(len(model.constraints), 'constraint')}."])
        if objective is not None:
            print_lines([f"Its objective is {objective}."])
    return ExitStatus.VIOLATION if broken else ExitStatus.ANSWER


def _value(goal: Objective, assignment: dict[str, Any]) -> Any:
    try:
        return goal.value(assignment)
    except UndefinedError:
        return None
