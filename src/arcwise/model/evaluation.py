"""What an expression means: its exact value, by Python's own arithmetic."""

from __future__ import annotations

import operator
from collections.abc import Callable, Mapping, Sequence
from functools import reduce
from typing import Any, Final

from arcwise.base.limits import exceeded, limits
from arcwise.model.expression import (
    Constant,
    Expression,
    Function,
    Holds,
    Operation,
    UndefinedError,
    Variable,
)

Evaluator = Callable[[Sequence[Any]], Any]


def _defined(divide: Callable[[Any, Any], Any]) -> Callable[[Any, Any], Any]:
    def checked(left: Any, right: Any) -> Any:
        _require_numbers(left, right)
        try:
            return divide(left, right)
        except ZeroDivisionError:
            raise UndefinedError from None

    return checked


def _require_numbers(left: Any, right: Any) -> None:
    # Repeating or formatting a string could take any amount of memory.
    if isinstance(left, str | bytes | tuple) or isinstance(right, str | bytes | tuple):
        raise TypeError(f"{left!r} and {right!r} are not both numbers")


def _multiply(left: Any, right: Any) -> Any:
    if left.__class__ is not int or right.__class__ is not int:
        _require_numbers(left, right)
    return left * right


def _truncated_quotient(left: Any, right: Any) -> Any:
    quotient = abs(left) // abs(right)
    return quotient if (left < 0) == (right < 0) else -quotient


def _power(base: Any, exponent: Any) -> Any:
    exact = isinstance(base, int) and isinstance(exponent, int)
    if exact and (abs(base).bit_length() - 1) * exponent > limits.integer_bits and exponent > 0:
        raise exceeded("integer_bits", "a power has too many bits")
    return base**exponent


_OPERATORS: Final[dict[str, Callable[..., Any]]] = {
    **{op: getattr(operator, op) for op in "add sub neg abs eq ne lt le gt ge".split()},
    "mul": _multiply,
    "truediv": _defined(operator.truediv),
    "floordiv": _defined(operator.floordiv),
    "mod": _defined(operator.mod),
    "div": _defined(_truncated_quotient),
    "rem": _defined(lambda left, right: left - right * _truncated_quotient(left, right)),
    "pow": _defined(_power),
    "min": min,
    "max": max,
    "not": operator.not_,
    "xor": operator.ne,
}


def evaluator(term: Expression, slots: Mapping[str, int]) -> Evaluator:
    """A function from a row of values to the term's value; `slots` places each name in the row.

    It raises `UndefinedError` on reaching a term that has no value.
    """
    if isinstance(term, Variable):
        return operator.itemgetter(slots[term.name])
    if isinstance(term, Constant):
        value = term.value
        return lambda row: value
    parts = [evaluator(arg, slots) for arg in term.args]
    if isinstance(term, Holds):
        return _false_if_undefined(parts[0])
    if isinstance(term, Function):
        compute = term.computation()
        return lambda row: compute([part(row) for part in parts])
    assert isinstance(term, Operation)
    if term.op in _OPERATORS:
        return _strict(_OPERATORS[term.op], parts)
    return _short_circuit(term.op, parts)


def _false_if_undefined(condition: Evaluator) -> Evaluator:
    def holds(row: Sequence[Any]) -> Any:
        try:
            return condition(row)
        except UndefinedError:
            return False

    return holds


def _strict(apply: Callable[..., Any], parts: list[Evaluator]) -> Evaluator:
    first, last = parts[0], parts[-1]
    if len(parts) == 1:
        return lambda row: apply(first(row))
    if len(parts) == 2:
        return lambda row: apply(first(row), last(row))
    return lambda row: reduce(apply, [part(row) for part in parts])


def _short_circuit(op: str, parts: list[Evaluator]) -> Evaluator:
    if op == "and":
        return lambda row: all(part(row) for part in parts)
    if op == "or":
        return lambda row: any(part(row) for part in parts)
    test, then, otherwise = parts[0], parts[1], parts[-1]
    if op == "implies":
        return lambda row: not test(row) or then(row)
    return lambda row: then(row) if test(row) else otherwise(row)
