"""`arcwise solve`: find one solution or the best, all of them, or their number."""

from __future__ import annotations

import sys
from contextlib import suppress
from typing import Any

import click

from arcwise.base.errors import OutOfTimeError
from arcwise.cli import options
from arcwise.cli.answer import Answer
from arcwise.cli.job import Job
from arcwise.cli.output import ExitStatus, print_json, print_lines
from arcwise.formats.dimacs.problems import FewestColours
from arcwise.levels.registry import LEVELS
from arcwise.report.json_data import solution_data
from arcwise.report.variables import solution_lines
from arcwise.report.wording import counted, timings
from arcwise.solving.options import INFERENCES
from arcwise.solving.result import Move, Result, Status


@click.command("solve")
@click.argument("file")
@click.option("--all", "list_all", is_flag=True, help="List every solution.")
@click.option("--count", "count_only", is_flag=True, help="Count the solutions.")
@click.option("--seed", type=int, default=0, metavar="S", help="Varies the search for a solution.")
@click.option(
    "--workers",
    type=click.IntRange(min=1),
    default=1,
    metavar="N",
    help="Processes; 1 by default. --all and --count use only one.",
)
@options.cluster
@options.colors
@click.option(
    "--inference",
    type=click.Choice(INFERENCES),
    help="Backtrack in declared order, with this after each assignment.",
)
@click.option("--preprocess", type=click.Choice(list(LEVELS)), help="Enforce a level first.")
@click.option("-k", type=click.IntRange(min=1), metavar="K", help="The k of --preprocess k.")
@click.option(
    "--gap",
    type=click.FloatRange(min=0),
    metavar="FRACTION",
    help="Stop once the bound is this near the objective, such as 0.01.",
)
@click.option(
    "--stall-limit",
    type=click.FloatRange(min=0),
    metavar="SECONDS",
    help="Stop once the best solution is this old.",
)
@click.option("--log", is_flag=True, help="Print time, objective, bound and gap as they move.")
@click.option("--stats", is_flag=True, help="Add the method, nodes and dead ends to the JSON.")
@click.option("--competition", is_flag=True, help="Answer as in the XCSP3 or SAT competition.")
@options.limits
@options.full
@options.as_json
def command(
    file: str,
    list_all: bool,
    count_only: bool,
    seed: int,
    workers: int,
    cluster: str | None,
    colors: int | None,
    inference: str | None,
    preprocess: str | None,
    k: int | None,
    gap: float | None,
    stall_limit: float | None,
    log: bool,
    stats: bool,
    competition: bool,
    time_limit: float | None,
    memory_limit: int | None,
    most_lines: int | None,
    as_json: bool,
) -> int:
    """Find a solution or the best one, list all of them, or count them."""
    if list_all and count_only:
        raise click.UsageError("give --all or --count, not both")
    if (list_all or count_only) and (inference or preprocess or k):
        raise click.UsageError("--inference, --preprocess and -k are for finding one solution")
    if (list_all or count_only) and (gap is not None or stall_limit is not None or log):
        raise click.UsageError("--gap, --stall-limit and --log are for finding the best solution")
    if cluster is not None and (inference or workers > 1):
        raise click.UsageError("--cluster does not go with --workers or --inference")
    if competition and (list_all or count_only or as_json):
        raise click.UsageError("--competition does not go with --all, --count or --json")
    job, stream = Job(time_limit, memory_limit, cluster), sys.stderr if as_json else sys.stdout

    def follow(move: Move) -> None:
        job.bar.note = move.standing()
        if log:
            job.bar.clear()
            print(f"c {move}" if competition else move, file=stream, flush=True)
        else:
            job.bar.refresh()

    settings: dict[str, Any] = {"inference": inference, "preprocess": preprocess, "k": k}
    settings.update(seed=seed, workers=workers, gap=gap, stall_limit=stall_limit, on_move=follow)
    if competition:
        from arcwise.cli.competition import compete

        return compete(job, lambda: job.read(file, colors), **settings)

    def announce(result: Result) -> None:
        if not log:
            job.bar.clear()
            print(f"Found a solution with objective {result.objective}.", file=stream, flush=True)

    answer = Answer()
    listed: list[dict[str, Any]] = []
    with job, suppress(OutOfTimeError):  # the answer says that it is not finished
        model = job.read(file, colors)
        if not list_all and not count_only:
            answer.find_one(model, job, announce, **settings)
        elif isinstance(model, FewestColours):
            raise click.UsageError("to list or count the colourings of a graph, give --colors K")
        elif count_only:
            answer.find_count(model, job)
        elif as_json:
            listed.extend(map(solution_data, answer.find_all(model, job)))
        else:
            for number, solution in enumerate(answer.find_all(model, job), 1):
                job.bar.clear()
                print_lines([f"Solution {number:,}:", *solution_lines(solution, most_lines)])
    result = answer.result
    seconds = job.seconds("solve", result.stats.seconds, result.stats.build_seconds)
    if as_json:
        data = _data(answer)
        if list_all:
            data["solutions"] = listed
        if stats or inference:
            effort = {"nodes": result.stats.nodes, "dead_ends": result.stats.dead_ends}
            data["search"] = {"method": result.method, **effort}
        print_json({**data, "seconds": seconds})
    else:
        print_lines([f"{result.status.name}: {_meaning(answer)}."])
        if result.solution is not None and not list_all:
            print_lines(solution_lines(result.solution, most_lines))
        print_lines([_effort(result), timings(seconds)])
    if answer.interrupted:
        return ExitStatus.INTERRUPTED
    return ExitStatus.ANSWER if answer.finished else ExitStatus.LIMIT


def _data(answer: Answer) -> dict[str, Any]:
    result = answer.result
    return {
        "status": result.status.name,
        "objective": result.objective,
        **({"bound": result.bound} if answer.optimising else {}),
        "solution": None if result.solution is None else solution_data(result.solution),
        "count": answer.count,
    }


def _meaning(answer: Answer) -> str:
    result = answer.result
    if result.status is Status.UNKNOWN:
        return "a limit was reached before there was an answer"
    if result.status is Status.UNSAT:
        return "there is no solution"
    if result.status is Status.OPTIMUM:
        return f"the best objective is {result.objective}"
    if answer.optimising:
        cause = "interrupted" if answer.interrupted else "a limit was reached"
        best = f"the best objective so far is {result.objective}"
        return f"{cause}; {best}, and none is better than {result.bound}"
    if not answer.finished:
        return "a limit was reached, and there may be more solutions"
    return "found a solution" if answer.count is None else counted(answer.count, "solution")


def _effort(result: Result) -> str:
    stats = result.stats
    if result.method not in ("search", "backtracking"):
        return f"Search: no backtracking, since the network's class is {result.method}"
    return f"Search: {counted(stats.nodes, 'node')}, {counted(stats.dead_ends, 'dead end')}"
