"""What a user passes in, as Python's own values. NumPy and pandas are known but never imported."""

from __future__ import annotations

import sys
from collections.abc import Iterable
from math import inf
from operator import is_
from os import PathLike, fsdecode
from typing import Any, TypeGuard

from arcwise.base.errors import ModelError


def plain_value(value: Any) -> Any:
    """A NumPy scalar or array of one item as the Python value that it stands for, in tuples too.

    NumPy's integers wrap, and its values do not print or save as Python's do.
    """
    kind = type(value)
    if kind.__module__ == "numpy" and getattr(value, "size", None) == 1:
        item = value.item()
        if type(item) is not kind:
            return plain_value(item)
        return complex(item) if item.imag else float(item.real)  # extended precision has no twin
    if kind is tuple and "numpy" in sys.modules:
        items = tuple(map(plain_value, value))
        return value if all(map(is_, items, value)) else items
    return value


def is_list(value: object) -> TypeGuard[Iterable[Any]]:
    """Whether it is an iterable of items, which text and an array of no dimensions are not."""
    return (
        isinstance(value, Iterable)
        and not isinstance(value, str)
        and getattr(value, "ndim", 1) != 0
    )


def is_array(value: object) -> bool:
    """Whether it is an array, a Series or a DataFrame, of one dimension or more."""
    return hasattr(value, "ndim") and is_list(value)


def is_frame(value: object) -> bool:
    """Whether it is a pandas DataFrame."""
    return isinstance(value, getattr(sys.modules.get("pandas"), "DataFrame", ()))


def is_series(value: object) -> bool:
    """Whether it is a pandas Series."""
    return isinstance(value, getattr(sys.modules.get("pandas"), "Series", ()))


def items_of(items: Any) -> Iterable[Any]:
    """An array's items as Python's values, a DataFrame's rows as tuples, or else the iterable."""
    if is_frame(items):  # iterating gives its labels, and an array of it would mix the types
        return list(items.itertuples(index=False, name=None))
    found: Iterable[Any] = items.tolist() if hasattr(items, "tolist") else items
    return found


def members_of(values: Any) -> Iterable[Any]:
    """What iterating gives, where single values are expected: of a DataFrame, its headings."""
    return iter(values) if getattr(values, "ndim", 1) > 1 else items_of(values)


def whole_number(value: object, name: str, least: int | None = None) -> int:
    """An option that has to be an integer."""
    number = plain_value(value)
    if not isinstance(number, int) or (least is not None and number < least):
        floor = "" if least is None else f", {least} or more"
        raise ModelError(f"{name} must be a whole number{floor}, not {shown(value)}")
    return int(number)


def amount(value: object, name: str, unit: str) -> float:
    """An option that has to be a number, 0 or more. One too large for a float is infinite."""
    number = plain_value(value)
    if not (isinstance(number, int | float) and number >= 0):
        raise ModelError(f"{name} must be a number of {unit}, 0 or more, not {shown(value)}")
    return inf if number > sys.float_info.max else float(number)


def flag(value: object, name: str) -> bool:
    """An option that is on or off. Text is refused, since "no" would count as true."""
    setting = plain_value(value)
    if setting is None or (isinstance(setting, int | float) and setting == setting):
        return bool(setting)
    raise ModelError(f"{name} is True or False, not {shown(value)}")


def path_name(value: object) -> str:
    """An argument that has to name a file."""
    path = plain_value(value)
    if not isinstance(path, str | bytes | PathLike) or "\0" in fsdecode(path):
        raise ModelError(f"expected the path of a file, not {shown(value)}")
    return fsdecode(path)


def shown(value: object) -> str:
    """A refused value for a message. Python will not print the very longest integers."""
    if isinstance(value, int) and value.bit_length() > 256:
        return f"{'a negative' if value < 0 else 'an'} integer of {value.bit_length():,} bits"
    return repr(value)
