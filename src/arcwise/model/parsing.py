"""Rules given as text: Python's syntax, parsed into expressions and never executed."""

from __future__ import annotations

import ast
import re
import warnings
from collections.abc import Callable, Mapping
from functools import partial
from itertools import groupby, pairwise
from typing import Any, Final, NoReturn

from arcwise.base.errors import LimitError, ModelError, did_you_mean
from arcwise.base.limits import exceeded, limits
from arcwise.base.packed_table import ANY
from arcwise.model.all_different import all_different, distinct_rows
from arcwise.model.arithmetic import if_then_else, maximum, minimum
from arcwise.model.automata import mdd, regular
from arcwise.model.comparing import all_equal, channel, lex, ordered, precedence
from arcwise.model.counting import count, global_cardinality, n_values
from arcwise.model.domain import Domain, merge_intervals
from arcwise.model.element import element
from arcwise.model.expression import (
    Constant,
    Expression,
    Holds,
    Variable,
    as_condition,
    as_expression,
    as_operands,
    operation,
)
from arcwise.model.packing import bin_packing, knapsack
from arcwise.model.routing import circuit, cycle
from arcwise.model.scheduling import cumulative, no_overlap
from arcwise.model.table import table

_ARITHMETIC: Final = {
    ast.Add: "add",
    ast.Sub: "sub",
    ast.Mult: "mul",
    ast.Div: "truediv",
    ast.FloorDiv: "floordiv",
    ast.Mod: "mod",
    ast.Pow: "pow",
}
_LOGIC: Final = {
    ast.BitAnd: Expression.__and__,
    ast.BitOr: Expression.__or__,
    ast.BitXor: Expression.__xor__,
}
_COMPARISONS: Final = {
    ast.Eq: "eq",
    ast.NotEq: "ne",
    ast.Lt: "lt",
    ast.LtE: "le",
    ast.Gt: "gt",
    ast.GtE: "ge",
}
#: Python can read a longer number in hexadecimal, but would refuse to print it.
_MOST_LITERAL_BITS: Final = 14_000
_WORDS: Final = {"true": True, "false": False, "ANY": ANY}
#: A string, which is left alone; a comment; or a name that Python could reject or respell.
_TEXT_OR_ODD_NAME: Final = re.compile(
    r"""'(?:\\.|[^'\\])*+'?|"(?:\\.|[^"\\])*+"?|(?P<comment>#[^\r\n]*)"""
    r"|`(?P<quoted>(?:``|[^`])+)`"
    r"|(?<!\w)(?P<bare>(?a:\w)*+[^\x00-\x7f][\w\x80-\U0010ffff]*|__name\d+__(?!\w))"
)


def _spread(build: Callable[[list[Any]], Any]) -> Callable[..., Any]:
    """Let a function of a list take the items as arguments too, as `max` does."""
    return lambda *items: build(items[0] if len(items) == 1 and _is_list(items[0]) else list(items))


def _with_exceptions(build: Callable[..., Any]) -> Callable[..., Any]:
    """As `_spread`, with the exceptions given by keyword."""
    return lambda *items, exceptions=(): build(items, exceptions)


def _fold(op: str, items: list[Any]) -> Expression:
    flat = (as_operands(item) if isinstance(item, list | range) else [item] for item in items)
    return operation(op, *(operand for group in flat for operand in group))


def _is_in_names(char: str) -> bool:
    """Accents and the vowel signs of Indic scripts are no letters, but belong to names."""
    return char.isalnum() or f"_{char}".isidentifier()


def _is_odd(name: str) -> bool:
    return not name.isascii() or name.startswith("__name")


def _require_listable(value: object) -> None:
    """A few characters make a range that it would take hours to list."""
    most = limits.listed_values
    if (isinstance(value, range) and value[most:]) or (
        isinstance(value, Domain) and value.size > most
    ):
        raise exceeded("listed_values", "a range in a rule is too long to list")
    if isinstance(value, list | tuple):
        for item in value:
            _require_listable(item)


def _decimal(text: object) -> object:
    from decimal import Decimal

    if not (
        isinstance(text, str) and re.fullmatch(r"(?i)[-+]?(\d+\.?\d*|\.\d+)(e[-+]?\d\d?)?", text)
    ):
        raise ModelError("Decimal takes a number in quotes, as in Decimal('1.25')")
    return Decimal(text)


def _fraction(numerator: object, denominator: object = 1) -> object:
    from fractions import Fraction

    if not (isinstance(numerator, int) and isinstance(denominator, int) and denominator):
        raise ModelError("Fraction takes two whole numbers, as in Fraction(1, 3)")
    return Fraction(numerator, denominator)


def _is_list(value: object) -> bool:
    return isinstance(value, list | tuple)


#: What text may call. Constant arguments arrive as plain values, and the rest as expressions.
FUNCTIONS: Final[dict[str, Callable[..., Any]]] = {
    "abs": lambda operand: operation("abs", operand),
    "div": lambda left, right: operation("div", left, right),
    "rem": lambda left, right: operation("rem", left, right),
    "implies": lambda test, then: operation("implies", test, then),
    "min": _spread(partial(_fold, "min")),
    "max": _spread(partial(_fold, "max")),
    "minimum": _spread(minimum),
    "maximum": _spread(maximum),
    "if_then_else": if_then_else,
    "element": element,
    "sum": _spread(partial(_fold, "add")),
    "all": _spread(partial(_fold, "and")),
    "any": _spread(partial(_fold, "or")),
    "holds": lambda condition: Holds(as_condition(condition)),
    "range": range,
    "Decimal": _decimal,
    "Fraction": _fraction,
    "table": table,
    "mdd": mdd,
    "regular": regular,
    "bin_packing": bin_packing,
    "knapsack": knapsack,
    "circuit": circuit,
    "cycle": cycle,
    "cumulative": cumulative,
    "no_overlap": no_overlap,
    "clause": _spread(partial(_fold, "or")),
    "all_different": _with_exceptions(all_different),
    "distinct_rows": distinct_rows,
    "all_equal": _spread(all_equal),
    "channel": channel,
    "lex": lex,
    "ordered": ordered,
    "precedence": precedence,
    "count": count,
    "global_cardinality": global_cardinality,
    "n_values": _with_exceptions(n_values),
}
#: After their first argument these take sets of values, which they do not list.
_TAKE_WIDE_RANGES: Final = ("count", "global_cardinality")


def parse(
    text: str, variables: Mapping[str, Variable], totals: Mapping[str, Expression] | None = None
) -> Expression:
    return _Parser(text, variables, totals or {}).parse()


class _Parser:
    def __init__(
        self, text: str, variables: Mapping[str, Variable], totals: Mapping[str, Expression]
    ) -> None:
        self._text = text
        self._variables = variables
        self._totals = totals
        self._odd_names: dict[str, str] = {}

    def parse(self) -> Expression:
        source = _TEXT_OR_ODD_NAME.sub(self._stand_in, self._text).strip()
        if not source:
            self._refuse("the rule is empty")
        try:
            with warnings.catch_warnings(action="ignore"):
                tree = ast.parse(source.replace("\r", " ").replace("\n", " "), mode="eval").body
            return self._term(tree)
        except SyntaxError as error:
            single_equals = re.search(r"(?<![=!<>])=(?!=)", source)
            self._refuse("write `==` to compare" if single_equals else error.msg)
        except (ModelError, ValueError) as error:
            self._refuse(str(error))
        except (RecursionError, MemoryError):
            raise LimitError(
                "a rule is nested too deeply; write a long sum as sum([...])"
            ) from None

    def _refuse(self, cause: str) -> NoReturn:
        shown = self._text if len(self._text) <= 120 else self._text[:117] + "..."
        raise ModelError(f"in {shown!r}: {cause}") from None

    def _stand_in(self, match: re.Match[str]) -> str:
        if match["comment"]:  # it ends with its line, and the lines are about to be joined
            return ""
        if match["quoted"]:
            return self._placeholder(match["quoted"].replace("``", "`"))
        if not match["bare"]:
            return match[0]
        pieces = (("".join(run), is_name) for is_name, run in groupby(match[0], _is_in_names))
        return "".join(
            self._placeholder(piece) if is_name and _is_odd(piece) else re.sub(r"\s", " ", piece)
            for piece, is_name in pieces
        )

    def _placeholder(self, name: str) -> str:
        placeholder = f"__name{len(self._odd_names)}__"
        self._odd_names[placeholder] = name
        return f" {placeholder} "

    def _term(self, node: ast.expr) -> Expression:
        value = self._value(node)
        if isinstance(value, list | range | dict) or value is ANY:
            raise ModelError(f"`{self._source(node)}` cannot stand for a single value here")
        if isinstance(value, tuple) and any(isinstance(item, Expression) for item in value):
            raise ModelError("a tuple of variables can only be used with `in`")
        return as_expression(value)

    def _source(self, node: ast.expr) -> str:
        return re.sub(r"__name\d+__", lambda m: self._odd_names.get(m[0], m[0]), ast.unparse(node))

    def _value(self, node: ast.expr) -> Any:
        """An expression, a plain constant, or a list or tuple of those."""
        match node:
            case ast.Constant(value=int(value)) if value.bit_length() > _MOST_LITERAL_BITS:
                raise ModelError("a number has too many digits")
            case ast.Constant(value=value) if value is not ...:
                return value
            case ast.Attribute(value=owner, attr=name):
                return self._attribute(owner, self._odd_names.get(name, name), node)
            case ast.Subscript(value=owner, slice=ast.Constant(value=str(name))) if (
                not self._is_label(node)
            ):
                return self._attribute(owner, name, node)
            case ast.Name() | ast.Subscript():
                return self._lookup(node)
            case ast.Tuple(elts=items):
                return tuple(map(self._value, items))
            case ast.List(elts=items) | ast.Set(elts=items):
                return self._list(items)
            case ast.Dict(keys=keys, values=items) if None not in keys:
                pairs = zip(filter(None, keys), items, strict=True)
                return {self._key(key): self._value(item) for key, item in pairs}
            case ast.BinOp():
                return self._binary(node)
            case ast.UnaryOp(op=op, operand=operand):
                return self._unary(op, self._term(operand))
            case ast.BoolOp(op=op, values=items):
                return operation(
                    "and" if isinstance(op, ast.And) else "or", *map(self._term, items)
                )
            case ast.Compare(left=left, ops=ops, comparators=rest):
                links = zip(ops, pairwise([left, *rest]), strict=True)
                return operation("and", *(self._compare(op, *pair) for op, pair in links))
            case ast.IfExp(test=test, body=then, orelse=otherwise):
                return operation("if", *map(self._term, (test, then, otherwise)))
            case ast.Call(func=ast.Name(id=name)):
                return self._call(name, node)
        raise ModelError(f"`{self._source(node)}` is not allowed in a rule")

    def _is_label(self, node: ast.expr) -> bool:
        """Whether its last index is a label of an array, as in `x['Ann']`, and no attribute."""
        name = ""
        while isinstance(node, ast.Subscript) and isinstance(node.slice, ast.Constant):
            name, node = f"[{node.slice.value!s}]{name}", node.value
        if not isinstance(node, ast.Name):
            return False
        name = self._odd_names.get(node.id, node.id) + name
        return name in self._variables or f"{name}[0]" in self._variables

    def _attribute(self, owner: ast.expr, name: str, node: ast.expr) -> Expression:
        if (dotted := self._source(node)) in self._variables:
            return self._variables[dotted]
        x = self._value(owner)
        if not isinstance(x, Variable):
            raise ModelError(f"`{dotted}` is not allowed in a rule")
        return x[name]

    def _key(self, node: ast.expr) -> Any:
        key = self._term(node)
        if not isinstance(key, Constant):
            raise ModelError(f"the key `{self._source(node)}` is not a constant")
        return key.value

    def _list(self, items: list[ast.expr]) -> Any:
        if items and all(isinstance(item, ast.Starred) for item in items):
            runs = [self._value(item.value) for item in items]  # type: ignore[attr-defined]
            if all(isinstance(run, range) and run.step == 1 for run in runs):
                return merge_intervals((run.start, run.stop - 1) for run in runs)
        return list(map(self._value, items))

    def _lookup(self, node: ast.expr) -> Any:
        """Constant indexes continue a name. From the first other one on, they mean `element`."""
        indexes: list[Any] = []
        while isinstance(node, ast.Subscript):
            indexes.insert(0, self._value(node.slice))
            node = node.value
        if isinstance(node, ast.Name):
            name = self._odd_names.get(node.id, node.id)
            while indexes and isinstance(indexes[0], int | str):
                name += f"[{indexes.pop(0)}]"
            found = (self._array(name) if indexes else None) or self._named(name)
        else:
            found = self._value(node)
            _require_listable(found)
        if not all(isinstance(index, int | Expression) for index in indexes):
            raise ModelError(f"an index of `{self._source(node)}` is not a whole number")
        return element(found, *indexes) if indexes else found

    def _named(self, name: str) -> Any:
        if name in self._variables:
            return self._variables[name]
        if name in self._totals:
            return self._totals[name]
        if name in _WORDS:
            return _WORDS[name]
        if members := self._array(name):
            return members
        hint = (
            did_you_mean(name, [*self._variables, *self._totals]) or "; a text value needs quotes"
        )
        raise ModelError(f"there is no variable named {name!r}{hint}")

    def _array(self, name: str) -> list[Any]:
        """The variables `name[0]`, `name[1]`, ..., nested if they have more indexes."""
        members: list[Any] = []
        while True:
            member = f"{name}[{len(members)}]"
            if member in self._variables:
                members.append(self._variables[member])
            elif any(member + "[0]" * depth in self._variables for depth in range(1, 5)):
                members.append(self._array(member))
            else:
                return members

    def _binary(self, node: ast.expr) -> Expression:
        spine: list[ast.BinOp] = []  # a long sum leans left; walking it takes no recursion
        while isinstance(node, ast.BinOp):
            spine.append(node)
            node = node.left
        result = self._term(node)
        for step in reversed(spine):
            op, right = type(step.op), self._term(step.right)
            if op in _ARITHMETIC:
                result = operation(_ARITHMETIC[op], result, right)
            elif op in _LOGIC:
                result = _LOGIC[op](result, right)
            else:
                raise ModelError(f"the operator in `{self._source(step)}` is not allowed in a rule")
        return result

    def _unary(self, op: ast.unaryop, operand: Expression) -> Any:
        if isinstance(op, ast.Not):
            return operation("not", operand)
        if isinstance(op, ast.Invert):
            return ~operand
        if isinstance(operand, Constant) and isinstance(operand.value, int | float):
            return -operand.value if isinstance(op, ast.USub) else operand.value
        return -operand if isinstance(op, ast.USub) else operand

    def _compare(self, op: ast.cmpop, left: ast.expr, right: ast.expr) -> Expression:
        if type(op) in _COMPARISONS:
            return operation(_COMPARISONS[type(op)], self._term(left), self._term(right))
        if not isinstance(op, ast.In | ast.NotIn):
            raise ModelError("write `==` or `!=` in place of `is`")
        subject, values = self._value(left), self._value(right)
        if isinstance(values, str | Expression) or not hasattr(values, "__iter__"):
            raise ModelError("`in` takes a list or a range on its right")
        if _is_list(subject) and any(isinstance(item, Expression) for item in subject):
            return table(subject, values, allowed=isinstance(op, ast.In))
        member = self._term(left).isin(values)
        return member if isinstance(op, ast.In) else ~member

    def _call(self, name: str, node: ast.Call) -> Any:
        if name not in FUNCTIONS:
            name = self._odd_names.get(name, name)
            hint = did_you_mean(name, FUNCTIONS) or f"; a rule may call {', '.join(FUNCTIONS)}"
            raise ModelError(f"there is no function named {name!r}{hint}")
        args = list(map(self._value, node.args))
        keywords = {str(keyword.arg): self._value(keyword.value) for keyword in node.keywords}
        _require_listable(args[:1] if name in _TAKE_WIDE_RANGES else [*args, *keywords.values()])
        try:
            return FUNCTIONS[name](*args, **keywords)
        except TypeError:
            raise ModelError(f"`{self._source(node)}` has the wrong arguments") from None
