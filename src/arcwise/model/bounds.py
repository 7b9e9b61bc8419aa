"""Interval arithmetic on integer expressions, in Python's unbounded integers."""

from __future__ import annotations

from collections.abc import Sequence
from functools import reduce
from typing import Final

from arcwise.base.limits import MAX_INTEGER
from arcwise.model.domain import BOOLEAN, OTHER
from arcwise.model.expression import Constant, Expression, Operation, Variable

Interval = tuple[int, int]

#: Stands for every magnitude that is too large to matter.
_HUGE: Final = 1 << 200


def bounds(term: Expression) -> Interval:
    """Bounds on the values of an integer term. Past the engine's limit they only say so."""
    if isinstance(term, Variable):
        return term.domain.lo, max(term.domain.lo, term.domain.hi)
    if isinstance(term, Constant):
        return int(term.value), int(term.value)
    if term.kind == BOOLEAN:
        return 0, 1
    assert isinstance(term, Operation)
    return operator_bounds(term.op, [bounds(arg) for arg in term.args])


def fits_engine(term: Expression) -> bool:
    """Whether a term is an integer that can never leave the engine's range, nor can its parts.

    A Boolean part counts as 0 or 1, whatever is inside it.
    """
    return _checked_bounds(term) is not None


def _checked_bounds(term: Expression) -> Interval | None:
    if term.kind == OTHER:
        return None
    if term.kind == BOOLEAN or not isinstance(term, Operation):
        return bounds(term)
    parts = []
    for arg in term.args:
        part = _checked_bounds(arg)
        if part is None:
            return None
        parts.append(part)
    # A sum or product is worked out from the left, so each partial result has to fit too.
    magnitudes = [max(1, -lo, hi) for lo, hi in parts]
    if term.op == "add" and sum(magnitudes) >= MAX_INTEGER:
        return None
    if term.op == "mul" and reduce(lambda a, b: min(a * b, _HUGE), magnitudes) >= MAX_INTEGER:
        return None
    lo, hi = operator_bounds(term.op, parts)
    return (lo, hi) if lo > -MAX_INTEGER and hi < MAX_INTEGER else None


def operator_bounds(op: str, parts: Sequence[Interval]) -> Interval:
    """Bounds on the result of an arithmetic operator, given bounds on its operands."""
    lows, highs = [part[0] for part in parts], [part[1] for part in parts]
    magnitude = max(-lows[0], highs[0])
    match op:
        case "add":
            return sum(lows), sum(highs)
        case "neg":
            return -highs[0], -lows[0]
        case "abs":
            return max(0, lows[0], -highs[0]), magnitude
        case "min":
            return min(lows), min(highs)
        case "max":
            return max(lows), max(highs)
        case "if":
            return min(lows[1:]), max(highs[1:])
        case "mul":
            return reduce(_product, parts)
        case "floordiv" | "div":
            if lows[0] >= 0 and lows[1] >= 0:
                return lows[0] // max(1, highs[1]), highs[0] // max(1, lows[1])
            return -magnitude, magnitude
        case "mod":
            return min(0, lows[1] + 1), max(0, highs[1] - 1)
        case "rem":
            most = max(0, max(-lows[1], highs[1]) - 1)
            return max(min(0, lows[0]), -most), min(max(0, highs[0]), most)
    assert op == "pow", op
    too_large = magnitude > 1 and highs[1] * (magnitude.bit_length() - 1) > 200
    most = _HUGE if too_large else max(1, magnitude ** max(0, highs[1]))
    even = lows[1] == highs[1] and lows[1] % 2 == 0
    return (0 if lows[0] >= 0 or even else -most), most


def _product(left: Interval, right: Interval) -> Interval:
    corners = [a * b for a in left for b in right]
    return min(max(min(corners), -_HUGE), _HUGE), max(min(max(corners), _HUGE), -_HUGE)
