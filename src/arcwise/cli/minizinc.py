"""`arcwise minizinc`: let MiniZinc find arcwise."""

from __future__ import annotations

import os

import click

from arcwise.bridges.minizinc.configuration import register, solver_folder
from arcwise.cli.output import print_lines


@click.command("minizinc")
@click.option("--path", "shows_path", is_flag=True, help="Print a folder for MZN_SOLVER_PATH.")
@click.option("--register", "registers", is_flag=True, help="Add arcwise to this user's solvers.")
def command(shows_path: bool, registers: bool) -> None:
    """Make `minizinc --solver arcwise` work."""
    if shows_path == registers:
        raise click.UsageError("give either --path or --register")
    if shows_path:
        click.echo(os.fsencode(solver_folder()))
    else:
        print_lines([f"Wrote {register()}", "Now run: minizinc --solver arcwise MODEL.mzn"])
