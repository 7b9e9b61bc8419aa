"""Which terms only Python can judge, and which of them a short circuit shields."""

from __future__ import annotations

from arcwise.model.bounds import has_codes, is_native
from arcwise.model.domain import BOOLEAN, OTHER
from arcwise.model.expression import Expression, Function, Holds, Operation
from arcwise.model.predicate import Predicate
from arcwise.model.totality import is_partial


def is_opaque(term: Expression) -> bool:
    """Whether this is a condition whose operands the engine cannot take."""
    return term.kind == BOOLEAN and not isinstance(term, Holds) and not is_native(term)


def calls_python(term: Expression) -> bool:
    """Whether some part can be judged only by Python, and so might raise."""
    if is_opaque(term) and not has_own_filter(term):
        return True
    return any(calls_python(arg) for arg in term.args)


def has_own_filter(term: Expression) -> bool:
    """Whether it is a predicate with a filter of the user's, on operands that the engine holds."""
    if not isinstance(term, Predicate) or term.filter is None:
        return False
    return all(has_codes(arg) and not is_partial(arg) and _keeps_type(arg) for arg in term.args)


def _keeps_type(term: Expression) -> bool:
    """Whether its code says which value it has, and of which type: `True` is not 1 to a judge."""
    if term.kind == OTHER:
        return not term.args and not isinstance(term, Function)
    if not term.args or term.kind == BOOLEAN:
        return True
    if isinstance(term, Operation) and term.op not in ("if", "min", "max"):
        return True
    passed_on = term.args[1:] if isinstance(term, Operation) and term.op == "if" else term.args
    return all(arg.kind != BOOLEAN and _keeps_type(arg) for arg in passed_on)


def _short_circuits(term: Expression) -> bool:
    return isinstance(term, Operation) and term.op in ("and", "or", "implies", "if")


def shields_filter(term: Expression, is_shielded: bool = False) -> bool:
    """Whether a predicate with a filter of its own is short-circuited."""
    if is_shielded and has_own_filter(term):
        return True
    lazy = _short_circuits(term)
    for place, arg in enumerate(term.args):
        if arg.args and shields_filter(arg, is_shielded or (lazy and place > 0)):
            return True
    return False


def shields_python(term: Expression) -> bool:
    """Whether a part that only Python can judge is short-circuited.

    Judging such a part by itself could raise where the whole rule would not.
    """
    lazy = _short_circuits(term)
    for place, arg in enumerate(term.args):
        if calls_python(arg) if lazy and place else shields_python(arg):
            return True
    return False
