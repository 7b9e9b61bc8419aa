"""Rewriting a program's floats as sums over its integers, from the constraints that define them."""

from __future__ import annotations

import re
from collections import defaultdict, deque
from collections.abc import Callable
from fractions import Fraction
from typing import Any, Final

from arcwise.base.errors import ModelError, UnsupportedError
from arcwise.formats.flatzinc.decimals import combined, difference, exactly, literal
from arcwise.formats.flatzinc.program import Call, Program, Real, Sum
from arcwise.formats.flatzinc.scaling import Scaler, of_integer
from arcwise.formats.flatzinc.signatures import check_arguments, same_length
from arcwise.formats.source import Source

_COMPARISON: Final = re.compile(r"float_(lin_)?(eq|ne|le|lt|ge|gt)(_reif|_imp|)")
#: The signature of each function, and the place of its result.
_FUNCTIONS: Final = {
    "int2float": ("if", 1),
    "bool2float": ("bf", 1),
    "float_abs": ("ff", 1),
    **{f"float_{op}": ("fff", 2) for op in ("plus", "minus", "times", "div", "pow", "min", "max")},
    **{f"array_float_{op}imum": ("fF", 0) for op in ("min", "max")},
    **{f"array_{kind}float_element": ("iFf", 2) for kind in ("", "var_")},
}
_RELATIONS: Final = {
    "float_in": "frr",
    "float_dom": "fR",
    **{f"float_{op}": "fi" for op in ("ceil", "floor", "round")},
}
_GREATEST_EXPONENT: Final = 64


def remove_floats(program: Program, source: Source) -> None:
    """Leave only integer constraints, and a `Sum` for a float that is shown or optimised."""
    calls = [call for call in program.calls if "float" in call.name]
    program.calls = [call for call in program.calls if "float" not in call.name]
    rewriter = _Rewriter(program, source)
    rewriter.take_all(calls)
    for x in program.reals:
        if x not in rewriter.sums:
            source.line = x.line
            raise UnsupportedError(
                f"{x.name} is a float variable that no equation defines: "
                "arcwise decides integers and Booleans, but no floats"
            )
    for output in program.outputs:
        output.items[:] = [rewriter.sums[x] if isinstance(x, Real) else x for x in output.items]
    if isinstance(program.objective, Real | float):
        program.objective = rewriter.sum_of(program.objective)


def _signature(call: Call) -> str:
    if match := _COMPARISON.fullmatch(call.name):
        return ("RFr" if match[1] else "ff") + ("b" if match[3] else "")
    if call.name in _FUNCTIONS:
        return _FUNCTIONS[call.name][0]
    if call.name in _RELATIONS:
        return _RELATIONS[call.name]
    raise UnsupportedError(f"{call.name} is not among the float constraints that arcwise reads")


class _Rewriter:
    """Finds the sum that each float variable stands for, and posts the other float calls."""

    def __init__(self, program: Program, source: Source) -> None:
        self.sums: dict[Real, Sum] = {}
        self._source, self._scaler = source, Scaler(program)
        self._short: dict[Real, Sum] = {}

    def take_all(self, calls: list[Call]) -> None:
        """A call waits until it can define its one unknown float, or has none. Nothing recurses."""
        missing: list[set[Real]] = []
        users: dict[Real, list[int]] = defaultdict(list)
        for number, call in enumerate(calls):
            self._turn_to(call)
            check_arguments(call, _signature(call))
            items = (x for arg in call.args for x in (arg if type(arg) is list else [arg]))
            missing.append({x for x in items if type(x) is Real})
            for x in missing[-1]:
                users[x].append(number)
        # Functions go first, so that `f` is its integer, and not what an equation makes of it.
        order = sorted(range(len(calls)), key=lambda number: calls[number].name not in _FUNCTIONS)
        waiting, done = deque(order), set()
        while waiting:
            number = waiting.popleft()
            if number in done or len(missing[number]) > 1:
                continue
            call = calls[number]
            self._turn_to(call)
            if not missing[number]:
                self._state(call)
                done.add(number)
            elif (total := self._solved(call, x := next(iter(missing[number])))) is not None:
                self.sums[x] = total
                done.add(number)
                for other in users[x]:
                    missing[other].remove(x)
                    is_urgent = calls[other].name in _FUNCTIONS
                    (waiting.appendleft if is_urgent else waiting.append)(other)

    def _turn_to(self, call: Call) -> None:
        self._source.line = self._scaler.line = call.line
        self._source.budget.check()

    def sum_of(self, x: Real | float) -> Sum:
        return self.sums[x] if isinstance(x, Real) else literal(x)

    def _operand(self, x: Real | float) -> Sum:
        if not isinstance(x, Real):
            return literal(x)
        if x not in self._short:
            self._short[x] = self._scaler.shortened(self.sums[x])
        return self._short[x]

    def _solved(self, call: Call, x: Real) -> Sum | None:
        """What the call says that `x` is, if it does."""
        if call.name in ("float_eq", "float_lin_eq"):
            pairs = _pairs(call)
            own = sum(weight.constant for weight, item in pairs if item is x)
            if not own:
                return None
            rest = _total([pair for pair in pairs if pair[1] is not x], self._operand)
            is_rounded = any(weight.is_rounded for weight, _ in pairs)
            return combined([(Fraction(-1) / own, rest)], is_rounded)
        if call.name == "float_in" and call.args[1] == call.args[2]:
            return literal(call.args[1])
        if call.name in _FUNCTIONS:
            args = _operands(call)
            if not any(arg is x or (type(arg) is list and x in arg) for arg in args):
                return self._value(call.name, args)
        return None

    def _value(self, name: str, args: list[Any]) -> Sum:
        scaler, op = self._scaler, name.rpartition("_")[2]
        if name.endswith("2float"):
            return of_integer(args[0])
        if name.startswith("array_"):
            sums = list(map(self._operand, args[-1]))
            return scaler.one_of(op.removesuffix("imum"), sums, *args[:-1])
        sums = list(map(self._operand, args))
        if op in ("abs", "min", "max"):
            return scaler.one_of(op, sums)
        left, right = sums
        if op in ("plus", "minus"):
            return combined([(1, left), (1 if op == "plus" else -1, right)])
        if op == "times":
            return scaler.product(left, right)
        if right.weights:
            raise UnsupportedError(f"argument 2 of {name} has to be a constant")
        if op == "div":
            if not right.constant:
                return scaler.one_of("min", [])  # undefined as well
            return scaler.product(left, right._replace(constant=1 / right.constant))
        if right.constant not in range(_GREATEST_EXPONENT + 1):
            raise UnsupportedError(f"{name} needs a whole exponent from 0 to {_GREATEST_EXPONENT}")
        power = exactly(1)
        for _ in range(int(right.constant)):
            power = scaler.product(power, left)
        return power

    def _state(self, call: Call) -> None:
        """Post a call whose floats are all known."""
        scaler, name, args = self._scaler, call.name, call.args
        if match := _COMPARISON.fullmatch(name):
            _, op, ending = match.groups()
            total = _total(_pairs(call), self.sum_of)
            if op in ("ge", "gt"):
                op, total = f"l{op[1]}", combined([(-1, total)])
            scaler.compare(op, total, ending, args[-1:] if ending else ())
        elif name in _FUNCTIONS:
            result = self.sum_of(args[_FUNCTIONS[name][1]])
            scaler.compare("eq", difference(result, self._value(name, _operands(call))))
        elif name in ("float_in", "float_dom"):
            ends = args[1:] if name == "float_in" else args[1]
            if len(ends) % 2:
                raise ModelError(f"{name} takes two ends for each range")
            scaler.restrict(self.sum_of(args[0]), list(zip(ends[::2], ends[1::2], strict=True)))
        else:
            self._round(name, self.sum_of(args[0]), of_integer(args[1]))

    def _round(self, name: str, exact: Sum, whole: Sum) -> None:
        scaler, gap = self._scaler, difference(exact, whole)

        def require(op: str, sign: int, total: Sum, limit: Fraction | int) -> None:
            scaler.compare(op, combined([(sign, total), (-1, exactly(limit))]))

        if name == "float_round":  # a half goes away from zero
            half = Fraction(1, 2)
            require("le", 1, gap, half)
            require("le", -1, gap, half)
            require("lt", 1, difference(*(scaler.one_of("abs", [x]) for x in (exact, whole))), half)
        else:
            sign = 1 if name == "float_floor" else -1
            require("le", -sign, gap, 0)
            require("lt", sign, gap, 1)


def _operands(call: Call) -> list[Any]:
    place = _FUNCTIONS[call.name][1]
    return call.args[:place] + call.args[place + 1 :]


def _pairs(call: Call) -> list[tuple[Sum, Any]]:
    """The weights and the items of the sum that a comparison compares with 0."""
    if "_lin_" not in call.name:
        return [(exactly(1), call.args[0]), (exactly(-1), call.args[1])]
    weights, items, limit = call.args[:3]
    same_length(coefficients=weights, variables=items)
    return [*zip(map(literal, weights), items, strict=True), (exactly(-1), limit)]


def _total(pairs: list[tuple[Sum, Any]], sum_of: Callable[[Any], Sum]) -> Sum:
    parts = ((weight.constant, sum_of(item)) for weight, item in pairs)
    return combined(parts, any(weight.is_rounded for weight, _ in pairs))
