"""Making partial functions total: what a term needs to be defined, apart from what it then says."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Final

from arcwise.model.bounds import bounds, is_native
from arcwise.model.domain import BOOLEAN, OTHER
from arcwise.model.expression import (
    Constant,
    Expression,
    Function,
    Holds,
    Operation,
    Precondition,
    operation,
)

_DIVISIONS: Final = frozenset({"truediv", "floordiv", "mod", "div", "rem"})


def made_total(term: Expression, reached: bool = True) -> tuple[list[Expression], Expression]:
    """Conditions under which a term is defined, and a term that equals it when they hold.

    Both are always defined, except for parts that every assignment has `reached`: a propagator
    for those may simply refuse a zero divisor or an index out of range.
    """
    if not is_partial(term):
        return [], term
    if term.kind == BOOLEAN and not is_native(term):
        return [Holds(term) | Holds(~term)], Holds(term)
    lazy = isinstance(term, Operation) and term.op in ("and", "or", "implies", "if")
    conditions: list[Expression] = []
    args: list[Expression] = []
    for arg in term.args:
        needs, total = made_total(arg, reached and not (lazy and args))
        if needs and lazy and args:
            assert isinstance(term, Operation)
            needs = [operation("or", *_skips(term.op, args), need) for need in needs]
        conditions += needs
        args.append(total)
    total = term.with_args(args)
    for position, condition, substitute in _preconditions(total):
        conditions.append(condition)
        if not reached:
            args[position] = operation("if", condition, args[position], substitute)
    return conditions, total if reached else term.with_args(args)


def is_partial(term: Expression) -> bool:
    """Whether some assignment may leave a term undefined, as by a zero divisor."""
    if isinstance(term, Holds):
        return False
    for arg in term.args:
        if arg.args and is_partial(arg):
            return True
    return len(term.args) > 0 and len(_preconditions(term)) > 0


def _skips(op: str, earlier: Sequence[Expression]) -> list[Expression]:
    """The conditions, any of which keeps the next operand from being reached."""
    if op == "if":
        return [earlier[0] if len(earlier) == 2 else ~earlier[0]]
    return list(earlier) if op == "or" else [~each for each in earlier]


def _preconditions(term: Expression) -> list[Precondition]:
    if isinstance(term, Function):
        return term.preconditions()
    if isinstance(term, Operation) and term.op in _DIVISIONS:
        divisor = term.args[1]
        lo, hi = (0, 0) if divisor.kind == OTHER else bounds(divisor)
        return [(1, divisor != 0, Constant(1))] if lo <= 0 <= hi else []
    if isinstance(term, Operation) and term.op == "pow" and term.kind == OTHER:
        return [(0, term.args[0] != 0, Constant(1))]  # never native, so only `is_partial` asks
    return []
