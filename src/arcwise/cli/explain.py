"""`arcwise explain`: why a value is impossible, or why nothing fits."""

from __future__ import annotations

from typing import Any

import click

from arcwise.base.budget import Budget
from arcwise.base.errors import OutOfTimeError
from arcwise.cli import options
from arcwise.cli.job import Job
from arcwise.cli.output import ExitStatus, print_json, print_lines
from arcwise.cli.settings import parse_setting
from arcwise.explain.conflict import conflict
from arcwise.explain.repair import repair
from arcwise.explain.steps import Reasoning
from arcwise.explain.why.closures import is_left, require_distinct
from arcwise.explain.why.question import Assignment, why
from arcwise.levels.enforce import enforce
from arcwise.levels.registry import LEVELS
from arcwise.levels.run import Settings
from arcwise.model.model import Model
from arcwise.report.json_data import rule_data
from arcwise.report.phrases import value_words
from arcwise.report.reasoning import reasoning_lines, repair_lines
from arcwise.report.reasoning_data import reasoning_data
from arcwise.solving.options import Options
from arcwise.solving.result import Status
from arcwise.solving.solve import solve


@click.command("explain")
@click.argument("file")
@click.argument("settings", nargs=-1, metavar="[VAR=VALUE]...")
@click.option(
    "--level",
    type=click.Choice(list(LEVELS)),
    help="Explain only what this level rules out, without a search for solutions.",
)
@options.k
@click.option("--keep", multiple=True, metavar="NAME", help="Never blame this rule. Repeatable.")
@click.option("--repair", "repairs", is_flag=True, help="Also find the fewest rules to drop.")
@options.colors
@options.limits
@options.as_json
def command(
    file: str,
    settings: tuple[str, ...],
    level: str | None,
    k: int | None,
    keep: tuple[str, ...],
    repairs: bool,
    colors: int | None,
    time_limit: float | None,
    memory_limit: int | None,
    as_json: bool,
) -> ExitStatus:
    """Say why a value or a pair is impossible, or why nothing fits.

    With no VAR=VALUE it finds a minimal set of rules that cannot all hold.
    """
    if len(settings) > 2:
        raise click.UsageError("give one VAR=VALUE, or two for a pair")
    if (keep or repairs) and (settings or level):
        raise click.UsageError("--keep and --repair are for a conflict: no VAR=VALUE or --level")
    if k is not None and level != "k":
        raise click.UsageError("-k is for --level k")
    if k is None and level == "k":
        raise click.UsageError("--level k needs -k K")
    with Job(time_limit, memory_limit) as job:
        model = job.read(file, colors)
        asked = [parse_setting(model, text) for text in settings]
        if not asked and level is None:
            reasoning = conflict(model, job.budget, keep)
        elif _is_possible(model, asked, level, k, job.budget):
            reasoning = Reasoning()
        else:
            reasoning = why(model, model.constraints, job.budget, asked)
        job.bar.clear()
        if not as_json:
            is_plain = reasoning.concluded is None and (asked or level)
            print_lines([_nothing_to_say(asked, level)] if is_plain else reasoning_lines(reasoning))
        dropped = repair(model, job.budget, keep) if repairs else None
    if as_json:
        data: dict[str, Any] = reasoning_data(reasoning)
        print_json({**data, "repair": None if dropped is None else list(map(rule_data, dropped))})
    elif dropped:
        print_lines(repair_lines(dropped))
    return ExitStatus.ANSWER


def _is_possible(
    model: Model, asked: Assignment, level: str | None, k: int | None, budget: Budget
) -> bool:
    if level is not None:
        outcome = enforce(model, level, budget, Settings(k=k))
        possible, is_sure = is_left(outcome, asked), outcome.finished
    else:
        require_distinct(asked)
        plain = model.copy()
        plain.optimise_in_turn([])
        plain.wishes = []
        result = solve(plain, budget, Options(assume={x.name: value for x, value in asked}))
        if result.interrupted:
            raise KeyboardInterrupt
        possible, is_sure = result.status != Status.UNSAT, result.status != Status.UNKNOWN
    if possible and not is_sure:
        raise OutOfTimeError("the time limit was reached before there was an answer")
    return possible


def _nothing_to_say(asked: Assignment, level: str | None) -> str:
    what = " with ".join(f"{x.name} = {value_words(value)}" for x, value in asked)
    if level is None:
        return f"{what} is possible: it is part of a solution."
    return f"The level {level} does not rule out {what or 'a solution'}."
