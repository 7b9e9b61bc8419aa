"""Integers, ranges and sets of them, as XCSP3 spells them."""

from __future__ import annotations

import re
from typing import Final

from arcwise.base.errors import LimitError, ModelError, UnsupportedError
from arcwise.base.limits import FIXED_INTEGERS, MAX_INTEGER
from arcwise.formats.source import excerpt
from arcwise.model.domain import Domain, merge_intervals

INTEGER_TEXT: Final = re.compile(r"[-+]?[0-9]+")


def read_integer(text: str) -> int:
    if not INTEGER_TEXT.fullmatch(text):
        if text.lstrip("+-") == "infinity":
            raise UnsupportedError("an infinite domain is not supported")
        raise ModelError(f"expected an integer, not {excerpt(text)}")
    if len(text) > 100 or abs(value := int(text)) >= MAX_INTEGER:
        raise LimitError(
            f"{excerpt(text)} is not strictly between -2**61 and 2**61: {FIXED_INTEGERS}"
        )
    return value


def read_interval(text: str) -> tuple[int, int]:
    """The ends of `3..7`, or of `3`."""
    first, dots, last = text.partition("..")
    lo = read_integer(first)
    hi = read_integer(last) if dots else lo
    if lo > hi:
        raise ModelError(f"the range {text} runs backwards")
    return lo, hi


def read_integers(text: str) -> Domain:
    return merge_intervals(map(read_interval, text.split()))
