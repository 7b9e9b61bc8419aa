"""`arcwise sample`: uniform samples, or solutions that cover all combinations of values."""

from __future__ import annotations

import click

from arcwise.cli import options
from arcwise.cli.job import Job
from arcwise.cli.output import ExitStatus, print_json, print_lines
from arcwise.formats.dimacs.problems import FewestColours
from arcwise.report.json_data import solution_data
from arcwise.report.variables import solution_lines
from arcwise.report.wording import counted, timings
from arcwise.solving.covering import covering
from arcwise.solving.listing import shown_names
from arcwise.solving.result import SearchStats
from arcwise.solving.uniform_sampling import samples


@click.command("sample")
@click.argument("file")
@click.option("-n", "number", type=click.IntRange(min=1), metavar="N", help="Draw N; 1 by default.")
@click.option(
    "--covering",
    "strength",
    type=click.IntRange(min=1),
    metavar="T",
    help="Find few solutions that hold every possible combination of T values.",
)
@click.option("--seed", type=int, default=1, metavar="S", help="Varies the answer; 1 by default.")
@click.option("--over", multiple=True, metavar="VAR", help="Only this variable counts. Repeatable.")
@options.colors
@options.limits
@options.full
@options.as_json
def command(
    file: str,
    number: int | None,
    strength: int | None,
    seed: int,
    over: tuple[str, ...],
    colors: int | None,
    time_limit: float | None,
    memory_limit: int | None,
    most_lines: int | None,
    as_json: bool,
) -> ExitStatus:
    """Draw solutions uniformly, or cover all pairs of values."""
    if number is not None and strength is not None:
        raise click.UsageError("give -n or --covering, not both")
    stats = SearchStats()
    with Job(time_limit, memory_limit) as job:
        model = job.read(file, colors)
        if isinstance(model, FewestColours):
            raise click.UsageError("to sample the colourings of a graph, give --colors K")
        names = shown_names(model, over) if over else None
        if strength is None:
            found = samples(model, job.budget, number or 1, seed, names, stats)
            meaning = f"{counted(len(found), 'solution')}, drawn uniformly"
        else:
            found = covering(model, job.budget, strength, seed, names, stats)
            values = counted(strength, "value")
            meaning = f"{counted(len(found), 'solution')} with every possible set of {values}"
    seconds = job.seconds("sample", stats.seconds, stats.build_seconds)
    if as_json:
        status = "SAT" if found else "UNSAT"
        print_json(
            {"status": status, "solutions": [*map(solution_data, found)], "seconds": seconds}
        )
        return ExitStatus.ANSWER
    for place, solution in enumerate(found, 1):
        print_lines([f"Solution {place:,}:", *solution_lines(solution, most_lines)])
    print_lines([f"SAT: {meaning}." if found else "UNSAT: there is no solution.", timings(seconds)])
    return ExitStatus.ANSWER
