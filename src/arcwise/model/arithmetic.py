"""Builders for the operations that Python's operators cannot express."""

from __future__ import annotations

from collections.abc import Iterable

from arcwise.model.expression import Expression, as_operand, as_operands, operation


def minimum(items: Iterable[object]) -> Expression:
    """The least of the variables, expressions or constants."""
    return operation("min", *as_operands(items))


def maximum(items: Iterable[object]) -> Expression:
    """The greatest of the variables, expressions or constants."""
    return operation("max", *as_operands(items))


def if_then_else(test: object, then: object, otherwise: object) -> Expression:
    """`then if test else otherwise`. A string is a rule as the test, and a value as a branch."""
    return operation("if", as_operand(test), then, otherwise)
