"""Where running out of memory or stack becomes a `LimitError`, for a whole public class."""

from __future__ import annotations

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
