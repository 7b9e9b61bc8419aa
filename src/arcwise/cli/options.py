"""Options that mean the same in every command."""

from __future__ import annotations

import re
from collections.abc import Callable
from functools import partial
from typing import Any, Final, TypeVar

import click

from arcwise.base import limits as sizes
from arcwise.base.errors import ModelError

_Command = TypeVar("_Command", bound=Callable[..., Any])

_MOST_LINES: Final = 40
_SIZE: Final = r"(?i)([0-9]{1,18}(?:\.[0-9]+)?) ?(?:([kmgt])i?)?b?"
_UNITS: Final = {"": 1, "k": 1 << 10, "m": 1 << 20, "g": 1 << 30, "t": 1 << 40}


def _parse_size(_ctx: click.Context, _option: click.Parameter, text: str | None) -> int | None:
    return None if text is None else _bytes(text)


def _bytes(text: str) -> int:
    size = re.fullmatch(_SIZE, text)
    if size is None:
        raise click.BadParameter(f"{text!r} is not a size such as 500M or 2G")
    return int(float(size[1]) * _UNITS[(size[2] or "").lower()])


def _set_limits(ctx: click.Context, _option: click.Parameter, settings: tuple[str, ...]) -> None:
    for setting in settings:
        name, _, text = setting.partition("=")
        name, text = name.replace("-", "_"), text.replace("_", "").replace(",", "")
        if not re.fullmatch(_SIZE if name.endswith("_bytes") else "[0-9]{1,30}", text):
            raise click.BadParameter(f"{setting!r} is not NAME=NUMBER, such as variables=5000000")
        before = vars(sizes.limits).get(name)
        try:
            setattr(sizes.limits, name, int(text) if text.isdigit() else _bytes(text))
        except ModelError as error:
            raise click.BadParameter(str(error)) from None
        # A command may be run inside a program that goes on.
        ctx.find_root().call_on_close(partial(setattr, sizes.limits, name, before))


size_limits = click.option(
    "--limit",
    multiple=True,
    expose_value=False,
    callback=_set_limits,
    metavar="NAME=VALUE",
    help=f"Change a limit on size; may be repeated. NAME is one of {', '.join(sizes.NAMES)}.",
)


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
    return time_limit(memory_limit(size_limits(command)))


colors = click.option(
    "--colors", type=click.IntRange(min=1), metavar="K", help="Colour a DIMACS graph in K colours."
)

k = click.option("-k", type=click.IntRange(min=1), metavar="K", help="The k of the level k.")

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
