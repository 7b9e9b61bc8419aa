"""The options that choose a level of consistency, and the title of that choice."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any, TypeVar

import click

from arcwise.cli import options
from arcwise.levels.registry import LEVELS

_Command = TypeVar("_Command", bound=Callable[..., Any])


def _parse_order(_ctx: click.Context, _option: click.Parameter, text: str | None) -> Any:
    return None if text is None else [name.strip() for name in text.split(",")]


def level_options(command: _Command) -> _Command:
    level = click.option(
        "--level",
        type=click.Choice(list(LEVELS)),
        default="arc",
        show_default=True,
        help="The level of consistency.",
    )
    algorithm = click.option(
        "--algorithm",
        default="auto",
        show_default=True,
        metavar="NAME",
        help="Changes the cost, never the result.",
    )
    weak = click.option(
        "--weak", is_flag=True, help="For the level k: that k alone, and none below it."
    )
    order = click.option(
        "--order",
        callback=_parse_order,
        metavar="X,Y,...",
        help="For directional-arc and adaptive: all the variables, first to last.",
    )
    return level(algorithm(options.k(weak(order(command)))))


def level_title(level: str, k: int | None, weak: bool) -> str:
    if level == "k":
        return f"{'' if weak else 'Strong '}{k}-consistency"
    return f"{level.capitalize()} consistency"
