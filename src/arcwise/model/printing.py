"""Expressions as the text that a user would type."""

from __future__ import annotations

import re
from collections.abc import Iterable
from keyword import iskeyword
from typing import Final

from arcwise.model.domain import INTEGER, Domain
from arcwise.model.expression import (
    COMPARISONS,
    Constant,
    Expression,
    Function,
    Membership,
    Operation,
    Unparsed,
    Variable,
)

_CHOICE, _OR, _AND, _NOT, _COMPARISON, _XOR, _SUM, _PRODUCT, _SIGN, _POWER, _ATOM = range(11)
_INFIX: Final = {
    "or": ("or", _OR),
    "and": ("and", _AND),
    "eq": ("==", _COMPARISON),
    "ne": ("!=", _COMPARISON),
    "lt": ("<", _COMPARISON),
    "le": ("<=", _COMPARISON),
    "gt": (">", _COMPARISON),
    "ge": (">=", _COMPARISON),
    "xor": ("^", _XOR),
    "sub": ("-", _SUM),
    "mul": ("*", _PRODUCT),
    "truediv": ("/", _PRODUCT),
    "floordiv": ("//", _PRODUCT),
    "mod": ("%", _PRODUCT),
}
#: Python's parser refuses a much longer run of `+`, so these are written as `sum([...])`.
_LONGEST_SUM: Final = 200


def to_text(term: Expression) -> str:
    return _render(term)[0]


def listed(items: Iterable[object]) -> str:
    """The text of a list, from that of its items."""
    return f"[{', '.join(map(str, items))}]"


def name_text(name: str) -> str:
    """A variable's name as a rule spells it: in backticks unless Python could."""
    stem = re.sub(r"(\[(0|[1-9][0-9]*)\])+\Z", "", name)
    if stem.isidentifier() and not iskeyword(stem):
        return name
    return "`" + name.replace("`", "``") + "`"


def membership_text(operand: str, values: Domain) -> str:
    pieces = list(values.pieces())
    if values.kind != INTEGER or len(values) <= max(8, 4 * len(pieces)):
        return f"{operand} in {list(values)!r}"
    return (
        f"{operand} in [{', '.join(f'*{run!r}' for run in pieces)}]"
        if pieces[1:]
        else (f"{operand} in {pieces[0]!r}")
    )


def _within(term: Expression, strength: int) -> str:
    text, own_strength = _render(term)
    return text if own_strength >= strength else f"({text})"


def _render(term: Expression) -> tuple[str, int]:
    """The text, and how tightly its outermost operator binds."""
    if isinstance(term, Variable):
        return name_text(term.name), _ATOM
    if isinstance(term, Constant):
        huge = isinstance(term.value, int) and term.value.bit_length() > 10_000
        text = hex(term.value) if huge else repr(term.value)
        return text, _SIGN if text.startswith("-") else _ATOM
    if isinstance(term, Unparsed):
        return term.text, _CHOICE
    if isinstance(term, Membership):
        return term.text([_within(term.args[0], _XOR)]), _COMPARISON
    if isinstance(term, Function):
        return term.text([to_text(arg) for arg in term.args]), _ATOM
    assert isinstance(term, Operation)
    return _render_operation(term.op, term.args)


def _render_operation(op: str, args: tuple[Expression, ...]) -> tuple[str, int]:
    if not args:
        return "False", _ATOM  # the empty clause
    if op in _INFIX:
        symbol, strength = _INFIX[op]
        first = _within(args[0], strength + (op in COMPARISONS))
        rest = [_within(arg, strength + 1) for arg in args[1:]]
        return f" {symbol} ".join([first, *rest]), strength
    match op:
        case "add" if len(args) > _LONGEST_SUM:
            return f"sum([{', '.join(map(to_text, args))}])", _ATOM
        case "add":
            return " ".join([_within(args[0], _SUM), *map(_signed, args[1:])]), _SUM
        case "neg":
            return "-" + _within(args[0], _POWER), _SIGN
        case "not":
            return "not " + _within(args[0], _XOR), _NOT
        case "pow":
            return f"{_within(args[0], _ATOM)} ** {_within(args[1], _SIGN)}", _POWER
        case "if":
            test, then, otherwise = (_within(arg, _OR) for arg in args)
            return f"{then} if {test} else {otherwise}", _CHOICE
    return f"{op}({', '.join(map(to_text, args))})", _ATOM


def _signed(term: Expression) -> str:
    if isinstance(term, Operation) and term.op == "neg":
        return "- " + _within(term.args[0], _PRODUCT)
    if isinstance(term, Constant) and term.kind == INTEGER and term.value < 0:
        return f"- {-term.value}"
    return "+ " + _within(term, _PRODUCT)
