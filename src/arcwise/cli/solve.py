"""`arcwise solve`: find one solution, all of them, or their number."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from typing import Any

import click

from arcwise.base.errors import OutOfTimeError
from arcwise.cli import options
from arcwise.cli.job import Job
from arcwise.cli.output import ExitStatus, print_json, print_lines
from arcwise.levels.enforce import LEVELS
from arcwise.model.model import Model
from arcwise.report.json_data import solution_data
from arcwise.report.variables import solution_lines
from arcwise.report.wording import counted, timings
from arcwise.solving.listing import count, solutions
from arcwise.solving.result import SearchStats, Status
from arcwise.solving.solve import INFERENCES, solve


class _Answer:
    """What is known so far, which is what gets printed if time runs out."""

    def __init__(self) -> None:
        self.status = Status.UNKNOWN
        self.objective: int | None = None
        self.solution: Mapping[str, Any] | None = None
        self.count: int | None = None
        self.stats = SearchStats()
        self.method = "search"
        self.finished = False

    def find_one(self, model: Model, job: Job, **settings: Any) -> None:
        result = solve(model, job.budget, **settings)
        self.method = result.method
        self.status, self.objective = result.status, result.objective
        self.solution, self.stats = result.solution, result.stats
        self.finished = result.status is not Status.UNKNOWN

    def find_all(self, model: Model, job: Job) -> Iterator[Mapping[str, Any]]:
        found = 0
        for solution in solutions(model, job.budget, self.stats):
            if not found:
                self.status, self.solution = Status.SAT, solution
            found += 1
            yield solution
        self._settle(found)

    def find_count(self, model: Model, job: Job) -> None:
        self._settle(count(model, job.budget, self.stats))

    def _settle(self, total: int) -> None:
        self.status = Status.SAT if total else Status.UNSAT
        self.count, self.finished = total, True


@click.command("solve")
@click.argument("file")
@click.option("--all", "list_all", is_flag=True, help="List every solution.")
@click.option("--count", "count_only", is_flag=True, help="Count the solutions.")
@click.option("--seed", type=int, default=0, metavar="S", help="Varies the search for a solution.")
@options.colors
@click.option(
    "--inference",
    type=click.Choice(INFERENCES),
    help="Backtrack in declared order, with this after each assignment.",
)
@click.option("--preprocess", type=click.Choice(list(LEVELS)), help="Enforce a level first.")
@click.option("-k", type=click.IntRange(min=1), metavar="K", help="The k of --preprocess k.")
@click.option("--stats", is_flag=True, help="Add the method, nodes and dead ends to the JSON.")
@options.limits
@options.full
@options.as_json
def command(
    file: str,
    list_all: bool,
    count_only: bool,
    seed: int,
    colors: int | None,
    inference: str | None,
    preprocess: str | None,
    k: int | None,
    stats: bool,
    time_limit: float | None,
    memory_limit: int | None,
    most_lines: int | None,
    as_json: bool,
) -> ExitStatus:
    """Find a solution, list all of them, or count them."""
    if list_all and count_only:
        raise click.UsageError("give --all or --count, not both")
    if (list_all or count_only) and (inference or preprocess or k):
        raise click.UsageError("--inference, --preprocess and -k are for finding one solution")
    answer = _Answer()
    listed: list[dict[str, Any]] = []
    with Job(time_limit, memory_limit) as job:
        try:
            model = job.read(file, colors)
            if count_only:
                answer.find_count(model, job)
            elif not list_all:
                answer.find_one(
                    model, job, seed=seed, inference=inference, preprocess=preprocess, k=k
                )
            elif as_json:
                listed.extend(map(solution_data, answer.find_all(model, job)))
            else:
                for number, solution in enumerate(answer.find_all(model, job), 1):
                    job.bar.clear()
                    print_lines([f"Solution {number:,}:", *solution_lines(solution, most_lines)])
        except OutOfTimeError:
            pass  # the answer says that it is not finished
    seconds = job.seconds("solve", answer.stats.seconds, answer.stats.build_seconds)
    if as_json:
        data = _data(answer)
        if list_all:
            data["solutions"] = listed
        if stats or inference:
            effort = {"nodes": answer.stats.nodes, "dead_ends": answer.stats.dead_ends}
            data["search"] = {"method": answer.method, **effort}
        print_json({**data, "seconds": seconds})
    else:
        print_lines([_verdict(answer)])
        if answer.solution is not None and not list_all:
            print_lines(solution_lines(answer.solution, most_lines))
        print_lines([_effort(answer), timings(seconds)])
    return ExitStatus.ANSWER if answer.finished else ExitStatus.LIMIT


def _data(answer: _Answer) -> dict[str, Any]:
    return {
        "status": answer.status.name,
        "objective": answer.objective,
        "solution": None if answer.solution is None else solution_data(answer.solution),
        "count": answer.count,
    }


def _verdict(answer: _Answer) -> str:
    if answer.status is Status.UNKNOWN:
        meaning = "a limit was reached before there was an answer"
    elif answer.status is Status.UNSAT:
        meaning = "there is no solution"
    elif not answer.finished:
        meaning = "a limit was reached, and there may be more solutions"
    elif answer.count is not None:
        meaning = counted(answer.count, "solution")
    else:
        meaning = "found a solution"
    return f"{answer.status.name}: {meaning}."


def _effort(answer: _Answer) -> str:
    stats = answer.stats
    if answer.method not in ("search", "backtracking"):
        return f"Search: no backtracking, since the network's class is {answer.method}"
    return f"Search: {counted(stats.nodes, 'node')}, {counted(stats.dead_ends, 'dead end')}"
