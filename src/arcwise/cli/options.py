"""Options that mean the same in every command."""

from __future__ import annotations

import re
from collections.abc import Callable
from typing import Any, Final, TypeVar

import click

_Command = TypeVar("_Command", bound=Callable[..., Any])

_MOST_LINES: Final = 40
_SIZE: Final = r"(?i)([0-9]{1,18}(?:\.[0-9]+)?) ?(?:([kmgt])i?)?b?"
_UNITS: Final = {"": 1, "k": 1 << 10, "m": 1 << 20, "g": 1 << 30, "t": 1 << 40}


def _parse_size(_ctx: click.Context, _option: click.Parameter, text: str | None) -> int | None:
    if text is None:
        return None
    size = re.fullmatch(_SIZE, text)
    if size is None:
        raise click.BadParameter(f"{text!r} is not a size such as 500M or 2G")
    return int(float(size[1]) * _UNITS[(size[2] or "").lower()])


def limits(command: _Command) -> _Command:
    time_limit = click.option(
        "--time-limit",
        type=click.FloatRange(min=0),
        metavar="SECONDS",
        help="Stop after this long, reading included.",
    )
    memory_limit = click.option(
        "--memory-limit",
        callback=_parse_size,
        metavar="SIZE",
        help="Refuse a structure larger than this, such as 500M or 2G.",
    )
    return time_limit(memory_limit(command))


colors = click.option(
    "--colors", type=click.IntRange(min=1), metavar="K", help="Colour a DIMACS graph in K colours."
)

cluster = click.option(
    "--cluster", metavar="ADDRESS", help="Use the workers of the Dask scheduler at this address."
)

as_json = click.option("--json", "as_json", is_flag=True, help="Print one JSON object.")

#: Gives the command `most_lines`: where to cut a list, or None for nowhere.
full = click.option(
    "--full",
    "most_lines",
    is_flag=True,
    callback=lambda _ctx, _option, wanted: None if wanted else _MOST_LINES,
    help="Do not cut long lists.",
)


def output(what: str) -> Callable[[_Command], _Command]:
    return click.option(
        "-o",
        "--output",
        type=click.Path(dir_okay=False, readable=False),
        metavar="OUT",
        help=f"Write {what} to this file, in the format that its name ends in.",
    )
