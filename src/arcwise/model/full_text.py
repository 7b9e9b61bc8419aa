"""The text of a term that reads back as that term."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from math import isfinite
from typing import Any

from arcwise.base.errors import ModelError
from arcwise.model.all_different import AllDifferent
from arcwise.model.automata import Regular
from arcwise.model.comparing import Precedence
from arcwise.model.counting import Count, GlobalCardinality, NValues
from arcwise.model.domain import OTHER, RangeDomain
from arcwise.model.element import Element
from arcwise.model.expression import Constant, Expression, Function, Holds, Membership
from arcwise.model.lookup import Lookup
from arcwise.model.parsing import parse
from arcwise.model.table import Table


class NoTextError(Exception):
    """The rule's text would not read back as the rule."""


def full_text(term: Expression, has_catalogues: bool = False) -> str:
    """For a reader that `has_catalogues`, their attributes go by name."""
    return repr(_in_full(term, has_catalogues))


class _UnabridgedTable(Table):
    __slots__ = ()

    def text(self, args: Sequence[str]) -> str:
        return f"table([{', '.join(args)}], {list(self.rows)!r}, allowed={self.allowed})"


class _UnabridgedRegular(Regular):
    __slots__ = ()

    def text(self, args: Sequence[str]) -> str:
        automaton = f"{list(self.transitions)!r}, {self.start!r}, {list(self.finals)!r}"
        return f"regular([{', '.join(args)}], {automaton})"


def _in_full(term: Expression, has_catalogues: bool) -> Expression:
    """The term in a form whose text leaves nothing out."""
    args = [_in_full(arg, has_catalogues) for arg in term.args]
    if isinstance(term, Function) and not isinstance(term, Element | Lookup | Membership | Holds):
        # In a list of variables, a text would be taken for a name and a tuple for a row.
        misread = any(isinstance(arg, Constant) and arg.kind == OTHER for arg in args)
        if misread or term.needs_python:
            raise NoTextError
    if isinstance(term, Lookup):
        if has_catalogues and term.attribute is not None:
            return term
        term = Lookup(term.mapping, args[0])
    values = _own_values(term)
    if not isinstance(values, RangeDomain):
        _require_parsable(tuple(values))
    if isinstance(term, Table):
        return _UnabridgedTable(args, term.rows, term.allowed)
    if isinstance(term, Regular):
        return _UnabridgedRegular(args, term.automaton)
    return term.with_args(args)


def _own_values(term: Expression) -> Iterable[Any]:
    """The user's values that a term's text shows, apart from those of its operands."""
    match term:
        case Constant():
            return [term.value]
        case Table():
            return term.rows.symbols
        case Regular():
            return [*term.transitions, term.start, *term.finals]
        case Element():
            return term.constants
        case Lookup():
            return term.mapping.items()
        case AllDifferent() | NValues():
            return term.exceptions
        case Membership() | Count() | GlobalCardinality() | Precedence():
            return term.values
    return ()


def _require_parsable(value: Any) -> None:
    if type(value) is tuple:
        for item in value:
            _require_parsable(item)
    elif type(value).__name__ in ("Decimal", "Fraction"):
        try:
            parse(repr(value), {})
        except ModelError:
            raise NoTextError from None
    elif not (type(value) in (bool, int, str) or (type(value) is float and isfinite(value))):
        raise NoTextError
