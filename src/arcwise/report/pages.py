"""Filling the HTML templates, in which all text is escaped."""

from __future__ import annotations

from base64 import b64encode
from functools import cache
from hashlib import sha256
from importlib.resources import files
from typing import Any, NamedTuple

from jinja2 import Environment, PackageLoader, StrictUndefined

from arcwise.report.wording import printable


class Asset(NamedTuple):
    """Our own CSS or JavaScript, and the source by which a security policy lets it alone run."""

    text: str
    digest: str


def asset(*names: str) -> Asset:
    folder = files("arcwise.report") / "templates"
    text = "\n".join((folder / name).read_text("utf-8") for name in names)
    return Asset(text, "sha256-" + b64encode(sha256(text.encode()).digest()).decode())


def render(template: str, **values: Any) -> str:
    return _environment().get_template(template).render(values)


def short(text: str, most: int = 60) -> str:
    """A user's text with nothing hidden in it, and of bounded length."""
    return printable(text if len(text) <= most else text[: most - 1] + "…")


@cache
def _environment() -> Environment:
    environment = Environment(
        loader=PackageLoader("arcwise.report"),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.policies["json.dumps_kwargs"] = {"separators": (",", ":")}
    return environment
