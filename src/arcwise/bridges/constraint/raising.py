"""Users' code that raises on some values, which other constraints may yet rule out."""

from __future__ import annotations

import re
from collections.abc import Callable
from typing import Any, Final

#: Neither True nor False. It is truthy, so the values stay until a solution has them.
RAISED: Final = "raised"
_UNBOUND: Final = r"\(\) (takes|missing|got) |expected .*arguments?, got"


def outcome(function: Callable[..., Any], *arguments: Any) -> bool | str:
    """True, False or `RAISED`."""
    try:
        return bool(function(*arguments))
    except Exception:
        if is_due_to_values(function, *arguments):
            return RAISED
        raise


def is_due_to_values(function: Callable[..., Any], *arguments: Any) -> bool:
    """Of a call that raised. A typo is not; nor is an alarm, which does not come again."""
    try:
        bool(function(*arguments))
    except Exception as error:
        return not _is_typo(error)
    return False


def _is_typo(error: Exception) -> bool:
    if isinstance(error, NameError | ImportError):
        return not isinstance(error, UnboundLocalError)  # that depends on the branch taken
    if not isinstance(error, TypeError):
        return False
    step = error.__traceback__
    while step is not None and step.tb_frame.f_globals.get("__package__") == __package__:
        step = step.tb_next
    # Arguments that do not bind fail before any of the user's code runs.
    return step is None and re.search(_UNBOUND, str(error)) is not None
