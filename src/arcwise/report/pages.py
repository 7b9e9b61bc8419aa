"""Filling the HTML templates, in which all text is escaped."""

from __future__ import annotations

from functools import cache
from typing import Any

from jinja2 import Environment, PackageLoader, StrictUndefined

from arcwise.report.wording import printable


def render(template: str, **values: Any) -> str:
    return _environment().get_template(template).render(values)


def short(text: str, most: int = 60) -> str:
    """A user's text with nothing hidden in it, and of bounded length."""
    return printable(text if len(text) <= most else text[: most - 1] + "…")


@cache
def _environment() -> Environment:
    return Environment(
        loader=PackageLoader("arcwise.report"),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
