"""Users' code that raises on some values, which other constraints may yet rule out."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any, Final

#: Neither True nor False. It is truthy, so the values stay until a solution has them.
RAISED: Final = "raised"


def outcome(function: Callable[..., Any], *arguments: Any) -> bool | str:
    """True, False or `RAISED`."""
    try:
        return bool(function(*arguments))
    except Exception:
        if raises_again(function, *arguments):
            return RAISED
        raise


def raises_again(function: Callable[..., Any], *arguments: Any) -> bool:
    """If not, the values were not the cause: it may have been an alarm, and must not be lost."""
    try:
        bool(function(*arguments))
    except Exception:
        return True
    return False
