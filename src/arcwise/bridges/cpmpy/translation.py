"""CPMpy's expression trees as arcwise's, with CPMpy's meaning where a term is undefined."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from math import isfinite
from numbers import Integral
from typing import Any

import numpy as np
from cpmpy.exceptions import NotSupportedError
from cpmpy.expressions.core import BoolVal, Expression
from cpmpy.expressions.globalconstraints import DirectConstraint
from cpmpy.expressions.globalfunctions import FloatSum
from cpmpy.expressions.variables import NegBoolView, _BoolVarImpl, _NumVarImpl

import arcwise as aw
from arcwise.base.arguments import is_list, plain_value
from arcwise.bridges.cpmpy.natives import GLOBALS, OPERATORS, every, plain_data
from arcwise.model.bounds import bounds
from arcwise.model.domain import OTHER
from arcwise.model.expression import FRACTIONAL, Constant

_LISTS = (list, tuple, range, np.ndarray)


def is_native(item: Any) -> bool:
    """Whether an expression, or a list of them, can be translated with nothing decomposed."""
    if isinstance(item, _NumVarImpl | BoolVal | DirectConstraint):
        return True
    if isinstance(item, Expression):
        known = item.name in OPERATORS or item.name in GLOBALS
        return known and (not item.has_subexpr() or is_native(item.args))
    if isinstance(item, np.ndarray):
        return item.dtype != object or all(map(is_native, item.flat))
    return not isinstance(item, list | tuple) or all(map(is_native, item))


class Translator:
    """Builds terms over a network, and declares each variable there when it first meets it."""

    def __init__(self, network: aw.Network, direct: Callable[[Any], aw.Expression]) -> None:
        self.variables: dict[str, aw.Variable] = {}
        #: CPMpy tells variables apart by name, but each copy holds its own value.
        self.namesakes: dict[str, dict[int, Any]] = {}
        self._network = network
        self._direct = direct

    def variable(self, x: Any) -> aw.Expression:
        if isinstance(x, NegBoolView):
            return ~self.variable(x._bv)
        if x.name not in self.variables:
            values: Any = range(x.lb, x.ub + 1)
            if isinstance(x, _BoolVarImpl):
                values = map(bool, values)
            self.variables[x.name] = self._network.var(x.name, values)
        met = self.namesakes.setdefault(x.name, {})
        first = next(iter(met.values()), x)
        if first is not x and _kind(first) != _kind(x):
            raise ValueError(f"two variables are named {x.name!r}: {_kind(first)} and {_kind(x)}")
        met[id(x)] = x
        return self.variables[x.name]

    def term(self, item: Any, needs: list[aw.Expression]) -> Any:
        """The term for an expression or constant, or nested lists of terms for lists of those.

        `needs` gains the conditions under which it is defined. In CPMpy an undefined number makes
        the nearest condition around it false, so a condition takes its operands' needs into itself.
        They come first there, since arcwise reads `and` from the left and stops at a false part.
        """
        if isinstance(item, _NumVarImpl):
            return self.variable(item)
        if isinstance(item, _LISTS) and is_list(item):
            return [self.term(each, needs) for each in item]
        if isinstance(item, FloatSum):
            weights, items, constant = self.term([item.coeffs, item.vars, item.const], needs)
            return OPERATORS["wsum"](weights, items) + constant
        if isinstance(item, BoolVal) or not isinstance(item, Expression):
            return Constant(_number(item))
        if isinstance(item, DirectConstraint):
            return self._direct(item)
        if not item.is_bool():
            return self._built(item, needs)
        own: list[aw.Expression] = []
        condition = self._built(item, own)
        return every([*own, condition])

    def _built(self, expr: Any, needs: list[aw.Expression]) -> aw.Expression:
        build = OPERATORS.get(expr.name) or GLOBALS[expr.name]
        data = plain_data(expr)
        args = self.term(expr.args if data is None else expr.args[:1], needs)
        if expr.name not in OPERATORS:
            _refuse_floats(expr.name, args)
        if data is not None:
            return build(*args, *data)
        needs += _defined_if(expr.name, args)
        return build(*args, expr.closed) if expr.name == "gcc" else build(*args)


def _kind(x: Any) -> str:
    return f"{'boolvar' if x.is_bool() else 'intvar'}({x.lb}, {x.ub})"


def _defined_if(name: str, args: list[Any]) -> Iterator[aw.Expression]:
    if name in ("div", "mod"):
        lo, hi = bounds(args[1])
        if lo <= 0 <= hi:
            yield args[1] != 0
    elif name in ("element", "nd_element"):
        row = args[0]
        for index in args[1:]:
            lo, hi = bounds(index)
            if lo < 0 or hi >= len(row):
                yield index.isin(range(len(row)))
            row = row[0]


def _refuse_floats(name: str, args: list[Any]) -> None:
    for arg in args:
        if isinstance(arg, list):
            _refuse_floats(name, arg)
        elif arg.kind == OTHER and arg.marks & FRACTIONAL:
            raise NotSupportedError(f"{name} takes integers, not {arg!r}")


def _number(value: Any) -> float:
    value = plain_value(value)
    if isinstance(value, BoolVal | bool):
        return bool(value)
    if isinstance(value, Integral) or (isinstance(value, float) and value.is_integer()):
        return int(value)
    if isinstance(value, float) and isfinite(value):
        return value
    raise NotSupportedError(f"arcwise takes integers and finite floats from CPMpy, not {value!r}")
