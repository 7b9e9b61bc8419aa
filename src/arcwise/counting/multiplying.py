"""Multiplying integers of any size in compiled code."""

from operator import mul


def times(a: int, b: int) -> int:
    """`a * b`. CPython answers Ctrl-C within a long product, and mypyc's `*` would then abort."""
    if 0 <= a < 1 << 30 and 0 <= b < 1 << 30:
        return a * b
    product: int = mul(a, b)
    return product
