"""The constraints that every FlatZinc solver has, as terms."""

from __future__ import annotations

from collections.abc import Callable
from functools import partial
from typing import Final

from arcwise.formats.flatzinc.signatures import VOCABULARY, same_length
from arcwise.model.bounds import bounds
from arcwise.model.domain import BOOLEAN
from arcwise.model.expression import Constant, Expression, Membership, Operation, operation

Terms = list[Expression]

_WORD_BITS: Final = 64
FALSE: Final = Constant(False)
add = VOCABULARY.add


def _of_array(op: str) -> Callable[[Terms], Expression]:
    return lambda items: operation(op, *items)


def undefined() -> Expression:
    """A term that has no value, so that a constraint on it fails."""
    return operation("floordiv", 1, 0)


def _side(terms: Terms) -> Expression:
    return operation("add", *terms)


def _linear(op: str, weights: list[int], items: Terms, total: int | Expression) -> Expression:
    """Terms with a negative weight go to the right, as people write them."""
    same_length(coefficients=weights, variables=items)
    left: Terms = []
    right: Terms = []
    for weight, item in zip(weights, items, strict=True):
        if weight:
            term = item if abs(weight) == 1 else operation("mul", abs(weight), item)
            (left if weight > 0 else right).append(term)
    if not left and isinstance(total, int):
        return Operation("ge" if op == "le" else op, (_side(right), Constant(-total)), BOOLEAN)
    if not isinstance(total, int) or total:
        right.append(Constant(total) if isinstance(total, int) else total)
    return Operation(op, (_side(left), _side(right)), BOOLEAN)


def zero_based(term: Expression, origin: int) -> Expression:
    """An index that counts from `origin` as one that counts from 0."""
    return term + -origin if origin else term


def _element(index: Expression, items: Terms) -> Expression:
    from arcwise.model.element import element

    return element(items, zero_based(index, 1)) if items else undefined()


def _power(base: Expression, exponent: Expression) -> Expression:
    """For a negative exponent, `1 div base ** -exponent`, worked out without that power."""
    if bounds(exponent)[1] > _WORD_BITS + 1:
        # From here on a power is larger than any result, or depends only on the exponent's parity.
        exponent = operation("min", exponent, _WORD_BITS + operation("mod", exponent, 2))
    if bounds(exponent)[0] >= 0:
        return base**exponent
    reciprocal = operation("div", 1, base) ** (1 + operation("mod", exponent + 1, 2))
    return operation("if", exponent >= 0, base ** operation("max", exponent, 0), reciprocal)


def _extreme(op: str, items: Terms) -> Expression:
    return operation(op, *items) if items else undefined()


for _op in "eq", "ne", "le", "lt", "ge", "gt":
    add(f"int_{_op}", "ii", partial(operation, _op))
    add(f"bool_{_op}", "bb", partial(operation, _op))
for _op in "eq", "ne", "le":
    add(f"int_lin_{_op}", "NIn", partial(_linear, _op))
add("bool_lin_eq", "NBi", partial(_linear, "eq"))
add("bool_lin_le", "NBi", partial(_linear, "le"))
add("set_in", "is", Membership)

for _name, _op in ("plus", "add"), ("times", "mul"), ("div", "div"), ("mod", "rem"):
    add(f"int_{_name}", "iii", partial(operation, _op), result=-1)
for _op in "min", "max":
    add(f"int_{_op}", "iii", partial(operation, _op), result=-1)
    add(f"array_int_{_op}imum", "iI", partial(_extreme, _op), result=0)
add("int_abs", "ii", abs, result=-1)
add("int_pow int_pow_fixed", "iii", _power, result=-1)

add("bool2int", "bi", lambda b: b, result=-1)
add("bool_not", "bb", lambda b: ~b, result=-1)
add("bool_xor", "bb", partial(operation, "ne"))
add("bool_clause", "BB", lambda yes, no: operation("or", *yes, *(~b for b in no)))
add("array_bool_xor", "B", _of_array("xor"))
for _op in "and", "or", "xor":
    add(f"bool_{_op}", "bbb", partial(operation, _op), result=-1)
for _op in "and", "or":
    add(f"array_bool_{_op}", "Bb", _of_array(_op), result=-1)

add("array_int_element array_var_int_element", "iIi", _element, result=-1)
add("array_bool_element array_var_bool_element", "iBb", _element, result=-1)
