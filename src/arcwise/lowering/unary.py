"""The codes that a condition on one variable allows, found without trying them all."""

from __future__ import annotations

from typing import Final

from arcwise.base.packed_table import ANY_CODE, Coder
from arcwise.lowering.bytecode import code_intervals
from arcwise.lowering.linear_form import linear_comparison
from arcwise.model.expression import Constant, Expression, Membership, Operation, Variable
from arcwise.model.table import Table

Intervals = list[tuple[int, int]]

_FAR: Final = (1 << 62) - 1
_EVERYTHING: Final[Intervals] = [(-_FAR, _FAR)]


def allowed_intervals(term: Expression, coder: Coder) -> Intervals | None:
    """Increasing, disjoint intervals; or None if the condition is not of a simple form."""
    if isinstance(term, Variable):
        return [(1, 1)]
    if isinstance(term, Membership) and isinstance(term.args[0], Variable):
        return code_intervals(term.values, coder)
    if isinstance(term, Table) and len(term.args) == 1 and isinstance(term.args[0], Variable):
        codes = set(memoryview(term.rows.recoded(coder)).cast("q"))
        listed = _EVERYTHING if ANY_CODE in codes else union([(code, code) for code in codes])
        return listed if term.allowed else complement(listed)
    if not isinstance(term, Operation):
        return None
    if term.op in ("not", "and", "or", "implies"):
        return _of_connective(term, coder)
    if term.op in ("eq", "ne"):
        left, right = term.args
        if isinstance(left, Variable) and isinstance(right, Constant):
            code = coder.encode(right.value)
            return [(code, code)] if term.op == "eq" else [(-_FAR, code - 1), (code + 1, _FAR)]
    return _of_comparison(term)


def _of_connective(term: Operation, coder: Coder) -> Intervals | None:
    parts = []
    for position, arg in enumerate(term.args):
        part = allowed_intervals(arg, coder)
        if part is None:
            return None
        negate = term.op in ("not", "and") or (term.op == "implies" and position == 0)
        parts += complement(part) if negate else part
    return complement(union(parts)) if term.op == "and" else union(parts)


def _of_comparison(term: Expression) -> Intervals | None:
    comparison = linear_comparison(term)
    if comparison is None or not comparison[0].is_over_variables():
        return None
    form, op = comparison
    weight, rest = sum(weight for weight, _ in form.weighted()), -form.constant
    if weight == 0:
        return _EVERYTHING if {"le": rest >= 0, "eq": rest == 0, "ne": rest != 0}[op] else []
    if op == "le":
        return union([(-_FAR, rest // weight) if weight > 0 else (-(rest // -weight), _FAR)])
    equal = [] if rest % weight else union([(rest // weight, rest // weight)])
    return equal if op == "eq" else complement(equal)


def union(intervals: Intervals) -> Intervals:
    merged: Intervals = []
    for lo, hi in sorted(intervals):
        lo, hi = max(lo, -_FAR), min(hi, _FAR)
        if merged and lo <= merged[-1][1] + 1 and lo <= hi:
            merged[-1] = merged[-1][0], max(hi, merged[-1][1])
        elif lo <= hi:
            merged.append((lo, hi))
    return merged


def complement(intervals: Intervals) -> Intervals:
    starts = [-_FAR, *(hi + 1 for _, hi in intervals)]
    ends = [*(lo - 1 for lo, _ in intervals), _FAR]
    return [(lo, hi) for lo, hi in zip(starts, ends, strict=True) if lo <= hi]
