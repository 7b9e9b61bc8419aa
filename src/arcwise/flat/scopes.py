"""The variables of the flat form's records."""

from __future__ import annotations

from typing import Final

#: For each record, the fields that hold variables or terms, alone or in a list.
OPERANDS: Final = {
    "Member": "x",
    "Matrix": "x y",
    "Rows": "scope",
    "Checked": "scope",
    "LazyCall": "scope",
    "Narrowed": "scope",
    "Completion": "scope",
    "AllDifferent": "items",
    "DistinctRows": "cells",
    "NValues": "items result",
    "Cardinality": "items least most",
    "Lex": "low high",
    "Inverse": "items others",
    "Element": "items position result",
    "Maximum": "items result",
    "Arithmetic": "left right result",
    "Cumulative": "starts durations demands capacity",
    "Disjunctive": "starts lengths",
    "Diffn": "starts lengths",
    "BinPacking": "bins loads",
    "Circuit": "successors",
    "Cycles": "successors number",
}


def scope_of(record: object) -> list[int]:
    """The numbers of its variables, in the order of its fields. One may come twice."""
    numbers = []
    for field in OPERANDS[type(record).__name__].split():
        operands = getattr(record, field)
        for operand in operands if isinstance(operands, list) else [operands]:
            numbers.append(operand[0] if isinstance(operand, tuple) else operand)
    return numbers
