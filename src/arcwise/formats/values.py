"""Values as JSON and TOML hold them, with lists standing for tuples."""

from __future__ import annotations

from collections.abc import Hashable
from typing import Any

from arcwise.base.errors import ModelError


def hashable(value: Any) -> Hashable:
    if isinstance(value, list):
        return tuple(map(hashable, value))
    if not isinstance(value, Hashable):
        raise ModelError(f"a value is a number, a text, a Boolean or a list, not {value!r}")
    return value


def is_literal(value: object) -> bool:
    """Whether the value is a plain number, text or Boolean, or a tuple of those."""
    if type(value) is tuple:
        return all(map(is_literal, value))
    return type(value) in (bool, int, float, str)
