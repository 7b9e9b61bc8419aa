"""The codes that a condition on one variable allows, found without trying them all."""

from __future__ import annotations

from typing import Final

from arcwise.base.intervals import EVERYTHING, FAR, Intervals, complement, of_values, union
from arcwise.base.packed_table import ANY_CODE, Coder
from arcwise.engine.facts import AT_LEAST, AT_MOST, EQUAL, NOT_EQUAL, Fact
from arcwise.lowering.encoding import Encoding
from arcwise.lowering.flatten.bytecode import code_intervals
from arcwise.model.domain import INTEGER, OTHER
from arcwise.model.expression import (
    MIRRORED,
    Constant,
    Expression,
    Membership,
    Operation,
    Variable,
    operation,
)
from arcwise.model.linear_form import NEGATED, linear_comparison
from arcwise.model.table import Table

_FACTS: Final = {
    "eq": (EQUAL, 0),
    "ne": (NOT_EQUAL, 0),
    "ge": (AT_LEAST, 0),
    "gt": (AT_LEAST, 1),
    "le": (AT_MOST, 0),
    "lt": (AT_MOST, -1),
}


def as_fact(term: Expression, sign: bool, encoding: Encoding) -> Fact | None:
    """What the engine's fact is for "`term` is `sign`", if that compares a variable and a value."""
    if isinstance(term, Variable):
        return encoding.vars[term.name], EQUAL, int(sign)
    if not isinstance(term, Operation) or term.op not in NEGATED:
        return None
    x, value, op = term.args[0], term.args[1], term.op if sign else NEGATED[term.op]
    if isinstance(x, Constant):
        x, value, op = term.args[1], term.args[0], MIRRORED[op]
    if not isinstance(x, Variable) or not isinstance(value, Constant):
        return None
    if op not in ("eq", "ne") and (x.kind == OTHER or value.kind == OTHER):
        return None
    kind, shift = _FACTS[op]
    return encoding.vars[x.name], kind, encoding.code(value) + shift


def allowed_intervals(term: Expression, coder: Coder) -> Intervals | None:
    """Increasing, disjoint intervals; or None if the condition is not of a simple form."""
    if isinstance(term, Variable):
        return of_values([1])
    if isinstance(term, Membership) and isinstance(term.args[0], Variable):
        return code_intervals(term.values, coder)
    if isinstance(term, Table) and len(term.args) == 1 and isinstance(term.args[0], Variable):
        codes = set(memoryview(term.rows.recoded(coder)).cast("q"))
        listed = EVERYTHING if ANY_CODE in codes else of_values(codes)
        return listed if term.allowed else complement(listed)
    if not isinstance(term, Operation):
        return None
    if term.op in ("not", "and", "or", "implies"):
        return _of_connective(term, coder)
    if term.op in ("eq", "ne"):
        left, right = term.args
        if isinstance(left, Variable) and isinstance(right, Constant):
            equal = of_values([coder.encode(right.value)])
            return equal if term.op == "eq" else complement(equal)
    return _of_comparison(_without_power(term))


def _of_connective(term: Operation, coder: Coder) -> Intervals | None:
    parts: list[tuple[int, int]] = []
    for position, arg in enumerate(term.args):
        part = allowed_intervals(arg, coder)
        if part is None:
            return None
        negate = term.op in ("not", "and") or (term.op == "implies" and position == 0)
        parts.extend(complement(part) if negate else part)
    return complement(union(parts)) if term.op == "and" else union(parts)


def _without_power(term: Operation) -> Expression:
    """A comparison like `2 ** x < 1000` as one of the exponent, whose powers may be vast."""
    if term.op not in NEGATED:
        return term
    power, limit, op = term.args[0], term.args[1], term.op
    if isinstance(power, Constant):
        power, limit, op = term.args[1], term.args[0], MIRRORED[op]
    # A power is of this kind only if its exponent is never negative.
    if not isinstance(power, Operation) or power.op != "pow" or power.kind != INTEGER:
        return term
    base, exponent = power.args
    if not isinstance(base, Constant) or base.value < 2:
        return term
    if not isinstance(limit, Constant) or not isinstance(limit.value, int):
        return term
    least, reached = 0, 1
    while reached < limit.value:
        least, reached = least + 1, reached * base.value
    # A limit between two powers lies at an odd number, if the exponents are doubled.
    return operation(op, 2 * exponent, 2 * least - (reached != limit.value))


def _of_comparison(term: Expression) -> Intervals | None:
    comparison = linear_comparison(term)
    if comparison is None or not comparison[0].is_over_variables():
        return None
    form, op = comparison
    weight, rest = sum(weight for weight, _ in form.weighted()), -form.constant
    if weight == 0:
        return EVERYTHING if {"le": rest >= 0, "eq": rest == 0, "ne": rest != 0}[op] else union([])
    if op == "le":
        return union([(-FAR, rest // weight) if weight > 0 else (-(rest // -weight), FAR)])
    equal = of_values([] if rest % weight else [rest // weight])
    return equal if op == "eq" else complement(equal)
