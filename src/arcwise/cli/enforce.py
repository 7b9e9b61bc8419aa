"""`arcwise enforce`: filter a network to a level of consistency."""

from __future__ import annotations

from collections.abc import Iterator
from typing import TYPE_CHECKING, Any

import click

from arcwise.base.errors import OutOfTimeError
from arcwise.cli import options
from arcwise.cli.job import Job
from arcwise.cli.output import ExitStatus, print_json, print_lines
from arcwise.formats.files import write_model
from arcwise.levels.enforce import LEVELS, enforce
from arcwise.report.json_data import domain_data
from arcwise.report.variables import domain_lines
from arcwise.report.wording import counted, cut, rule_line, timings, whole_number

if TYPE_CHECKING:
    from arcwise.levels.outcome import Outcome


@click.command("enforce")
@click.argument("file")
@click.option(
    "--level",
    type=click.Choice(list(LEVELS)),
    default="arc",
    show_default=True,
    help="The level of consistency.",
)
@click.option(
    "--algorithm",
    default="auto",
    show_default=True,
    metavar="NAME",
    help="Changes the cost, never the result.",
)
@click.option(
    "--workers", type=click.IntRange(min=1), metavar="N", help="Threads; all cores by default."
)
@options.output("the tightened network")
@options.colors
@options.limits
@options.full
@options.as_json
def command(
    file: str,
    level: str,
    algorithm: str,
    workers: int | None,
    output: str | None,
    colors: int | None,
    time_limit: float | None,
    memory_limit: int | None,
    most_lines: int | None,
    as_json: bool,
) -> ExitStatus:
    """Remove what a level of consistency rules out, and show the rest."""
    with Job(time_limit, memory_limit) as job:
        try:
            model = job.read(file, colors)
        except OutOfTimeError:
            if as_json:
                print_json({**_UNREAD, "seconds": job.seconds("enforce", 0.0, 0.0)})
            raise
        outcome = enforce(model, level, job.budget, algorithm=algorithm, workers=workers)
        if output is not None:
            write_model(outcome.tightened(), output)
    seconds = job.seconds("enforce", outcome.stats.seconds, outcome.stats.build_seconds)
    if as_json:
        print_json({**_data(outcome), "seconds": seconds})
    else:
        print_lines(_lines(outcome, level, most_lines))
        if output is not None:
            print_lines([f"Wrote the tightened network to {output}."])
        print_lines([timings(seconds)])
    return ExitStatus.ANSWER if outcome.finished else ExitStatus.LIMIT


#: The answer when time ran out in the file: nothing is refuted, and nothing is known.
_UNREAD = {
    "consistent": True,
    "finished": False,
    "exact": False,
    "values": None,
    "pairs": None,
    "domains": None,
}


def _data(outcome: Outcome) -> dict[str, Any]:
    return {
        "consistent": outcome.consistent,
        "finished": outcome.finished,
        "exact": outcome.exact,
        "values": outcome.value_count,
        "pairs": outcome.pair_count,
        "domains": {name: domain_data(domain) for name, domain in outcome.domains.items()},
    }


def _lines(outcome: Outcome, level: str, most_lines: int | None) -> Iterator[str]:
    title = f"{level.capitalize()} consistency"
    if not outcome.consistent:
        yield f"{title} proves that there is no solution."
        return
    removed = _amounts(outcome.stats.removed_values, outcome.stats.removed_pairs or None)
    if not outcome.finished:
        yield f"{title} was stopped by a limit, after soundly removing {removed}."
    elif outcome.changed:
        yield f"{title} removed {removed}."
    else:
        yield f"{title} removed nothing."
    yield from domain_lines(outcome.domains, most_lines)
    left = _amounts(outcome.value_count, outcome.pair_count)
    yield f"Left: {left} over {counted(len(outcome.domains), 'variable')}."
    if outcome.weaker:
        yield f"Too large to filter in full ({whole_number(len(outcome.weaker))}):"
        yield from cut(map(rule_line, outcome.weaker), len(outcome.weaker), most_lines, "rule")


def _amounts(values: int, pairs: int | None) -> str:
    return counted(values, "value") + ("" if pairs is None else f" and {counted(pairs, 'pair')}")
