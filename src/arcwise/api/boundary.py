"""The guard on public methods, which turns running out of memory or stack into a `LimitError`."""

from __future__ import annotations

import sys
from functools import cached_property
from types import FunctionType
from typing import TypeVar

from arcwise.base.limits import guarded

_Class = TypeVar("_Class", bound=type)


def guard_methods(cls: _Class) -> _Class:
    """Guard each public method, cached property and `__str__`. It adds one frame to a call."""
    for name, member in list(vars(cls).items()):
        if isinstance(member, cached_property):
            member.func = guarded(member.func)
        elif isinstance(member, FunctionType) and (name[0] != "_" or name == "__str__"):
            setattr(cls, name, guarded(member))
    return cls


def caller_origin() -> tuple[str, int]:
    """The file and line that called the guarded method which calls this."""
    caller = sys._getframe(3)  # past this function, the method and its guard
    return caller.f_code.co_filename, caller.f_lineno
