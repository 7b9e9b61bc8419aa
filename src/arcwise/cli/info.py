"""`arcwise info`: describe a network."""

from __future__ import annotations

import click

from arcwise.cli import options
from arcwise.cli.job import Job
from arcwise.cli.output import print_json, print_lines
from arcwise.report.summary import summarise, summary_lines


@click.command("info")
@click.argument("file")
@options.colors
@options.limits
@options.as_json
def command(
    file: str, colors: int | None, time_limit: float | None, memory_limit: int | None, as_json: bool
) -> None:
    """Show the size and shape of a network."""
    with Job(time_limit, memory_limit) as job:
        summary = summarise(job.read(file, colors), job.budget)
    if as_json:
        print_json(summary)
    else:
        print_lines(["standard input" if file == "-" else file, *summary_lines(summary)])
