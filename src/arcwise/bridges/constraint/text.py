"""Constraints given as strings. They are Python expressions, and are run as such."""

from __future__ import annotations

import ast
import builtins
import re
from collections.abc import Callable, Iterator, Mapping
from itertools import pairwise
from keyword import iskeyword
from typing import Any, Final

from arcwise.bridges.constraint.constraints import Posted
from arcwise.bridges.constraint.formula import Formula, Linear
from arcwise.bridges.constraint.scaling import of_product

_FILE: Final = "<constraint>"
_TOKEN: Final = r"""'(?:\\.|[^'\\])*'|"(?:\\.|[^"\\])*"|[\w.]+|\S"""
_PLACE: Final[dict[str, Any]] = {"lineno": 1, "col_offset": 0}
_COMPARISONS: Final = {ast.Eq: 0, ast.Lt: -1, ast.LtE: -1, ast.Gt: 1, ast.GtE: 1, ast.NotEq: None}
_ARITHMETIC: Final = {
    ast.Name,
    ast.Load,
    ast.BinOp,
    ast.Add,
    ast.Sub,
    ast.Mult,
    ast.UnaryOp,
    ast.USub,
}


def function_from_source(source: str) -> Callable[..., Any]:
    """The function that a `lambda` gives, or that a `def` defines."""
    last = ast.parse(source.strip()).body[-1:]
    if last and isinstance(last[0], ast.FunctionDef):
        names: dict[str, Any] = {}
        exec(source.strip(), names)
        function = names[last[0].name]
    else:
        function = eval(source.strip(), {})
    if not callable(function):
        raise ValueError(f"{source!r} is not the source of a function")
    return function  # type: ignore[no-any-return]


def formulas(text: str, variables: Mapping[Any, Any]) -> Posted:
    """A constraint for each part of an `and` or a chain, so that each can act as soon as it can."""
    source = text.strip()
    keywords = {
        word for word in re.findall(r"\w+", source) if iskeyword(word) and word in variables
    }
    suffix = "_" * (len(source) + 1)  # so long that no name in the text has it
    try:
        tree = _parse(_renamed(source, keywords & {"True", "False", "None"}, suffix))
    except SyntaxError:
        if not keywords:
            raise
        tree = _parse(_renamed(source, keywords, suffix))
    aliases = {word + suffix: word for word in keywords}
    known = {**variables, **aliases} if aliases else variables
    # A name that `:=` binds in one part may be read in the next.
    posted = [_formula(part, text, known) for part in ([tree] if ":=" in text else _parts(tree))]
    return [(formula, [aliases.get(name, name) for name in scope]) for formula, scope in posted]


def _parse(source: str) -> ast.expr:
    try:
        return ast.parse(source, _FILE, "eval").body
    except SyntaxError:
        if "\n" not in source:
            raise
        return ast.parse(f"({source}\n)", _FILE, "eval").body


def _renamed(source: str, keywords: set[str], suffix: str) -> str:
    """With a suffix on each of these keywords that stands where a value is expected."""
    expects_value = True

    def rename(match: re.Match[str]) -> str:
        nonlocal expects_value
        token = match[0] + suffix * (expects_value and match[0] in keywords)
        if token != "not":  # it comes before a value, or between one and `in`
            is_word = token[-1].isalnum() or token[-1] in "_.'\")]}"
            is_operator = iskeyword(token) and token not in ("True", "False", "None")
            expects_value = is_operator or not is_word
        return token

    return re.sub(_TOKEN, rename, source) if keywords else source


def _parts(node: ast.expr) -> Iterator[ast.expr]:
    if isinstance(node, ast.BoolOp) and isinstance(node.op, ast.And):
        for value in node.values:
            yield from _parts(value)
    elif isinstance(node, ast.Compare):
        for op, (left, right) in zip(
            node.ops, pairwise([node.left, *node.comparators]), strict=True
        ):
            yield ast.Compare(left, [op], [right], **_PLACE)
    else:
        yield node


def _formula(part: ast.expr, text: str, variables: Mapping[Any, Any]) -> tuple[Formula, list[Any]]:
    nodes = list(ast.walk(part))
    names = [node for node in nodes if isinstance(node, ast.Name)]
    bound = {name.id for name in names if isinstance(name.ctx, ast.Store)}
    bound.update(node.arg for node in nodes if isinstance(node, ast.arg))
    for name in names:
        if not (name.id in variables or name.id in bound or hasattr(builtins, name.id)):
            raise ValueError(f"in {text!r}: there is no variable named {name.id!r}")
    scope = list(dict.fromkeys(name.id for name in names if name.id in variables))
    parameters = [ast.arg(name, **_PLACE) for name in scope or ["_"]]
    signature = ast.arguments([], parameters, None, [], [], None, [])
    function = eval(
        compile(ast.Expression(ast.Lambda(signature, part, **_PLACE)), _FILE, "eval"), {}
    )
    if not scope:
        return Formula(function), [next(iter(variables))]
    if not isinstance(part, ast.Compare) or type(part.ops[0]) not in _COMPARISONS:
        return Formula(function), scope
    kinds = {
        type(node.value if isinstance(node, ast.Constant) else node)
        for node in nodes[1:]
        if node is not part.ops[0]
    }
    if not kinds <= _ARITHMETIC | {int, float} or any(name.id not in variables for name in names):
        return Formula(function), scope
    return Formula(
        function, float not in kinds, _linear(part, scope) or _product(part, scope)
    ), scope


def _linear(comparison: ast.Compare, scope: list[str]) -> Linear | None:
    """The weights of a comparison of sums, if it is one."""
    side = _COMPARISONS[type(comparison.ops[0])]
    weights: list[tuple[int, Any]] = []
    constants: list[Any] = []
    pending: list[tuple[Any, Any]] = [(comparison.left, 1), (comparison.comparators[0], -1)]
    while pending:
        node, factor = pending.pop()
        match node:
            case ast.Name(id=name):
                weights.append((scope.index(name), factor))
            case ast.Constant(value=value):
                constants.append(factor * value)
            case ast.UnaryOp(operand=operand):
                pending.append((operand, -factor))
            case ast.BinOp(left=left, op=ast.Add() | ast.Sub() as op, right=right):
                pending += [(left, factor), (right, factor if isinstance(op, ast.Add) else -factor)]
            case (
                ast.BinOp(left=ast.Constant(value=value), right=other)
                | ast.BinOp(left=other, right=ast.Constant(value=value))
            ):
                pending.append((other, factor * value))
            case _:
                return None
    return None if side is None else Linear(weights, constants, side)


def _product(comparison: ast.Compare, scope: list[str]) -> Linear | None:
    """The logarithm of a comparison of products, if it is one."""
    side = _COMPARISONS[type(comparison.ops[0])]
    weights: list[tuple[int, int]] = []
    numbers: list[tuple[Any, int]] = []
    pending = [(comparison.left, 1), (comparison.comparators[0], -1)]
    while pending:
        node, sign = pending.pop()
        match node:
            case ast.Name(id=name):
                weights.append((scope.index(name), sign))
            case ast.Constant(value=value):
                numbers.append((value, sign))
            case ast.BinOp(left=left, op=ast.Mult(), right=right):
                pending += [(left, sign), (right, sign)]
            case _:
                return None
    return None if side is None else of_product(weights, numbers, side)
