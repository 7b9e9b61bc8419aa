"""A python-constraint variable as a variable of a network."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from operator import is_
from typing import Any, Final

import arcwise as aw
from arcwise.model.expression import as_expression

_LARGEST: Final = 1 << 60
#: Beyond this, NumPy finds an integer equal to floats that Python tells from it.
_LARGEST_UNWRAPPED: Final = 1 << 53


class Column:
    """Values that a network cannot hold have stand-ins. The last value is declared first.

    That is the order in which python-constraint tries them, and programs may be fast only in it.
    """

    def __init__(self, network: aw.Network, name: str, domain: list[Any]) -> None:
        self.values = values = domain[::-1]
        self.stand_ins: list[Any] | range = values
        #: The value behind each stand-in, unless the values stand for themselves.
        self.originals: dict[Any, Any] | None = None
        self._is_faithful = True
        kinds = set(map(type, values))
        numpy_kinds = {kind.__name__ for kind in kinds if kind.__module__ == "numpy"}
        #: Whether its arithmetic wraps around at 64 bits.
        self.wraps = "int64" in numpy_kinds
        if kinds == {int} and (run := _as_range(values)):
            self.stand_ins = run
        else:
            if numpy_kinds:
                self.stand_ins = [_plain(value) for value in values]
                kinds = set(map(type, self.stand_ins))
            if not _can_be_held(self.stand_ins, kinds):
                self.stand_ins, self._is_faithful = range(len(values)), False
            if self.stand_ins is not values:
                self.originals = dict(zip(self.stand_ins, values, strict=True))
        is_wide = numpy_kinds <= {"int64", "float64"}  # narrower types calculate in their own way
        self.is_integer = is_wide and self._is_faithful and kinds <= {int, bool}
        self.is_real = is_wide and kinds <= {int, bool, float}
        self.variable = network.var(name, self.stand_ins)

    def equal_term(self) -> aw.Expression | None:
        """A term that equals the variable's value, if the network can compare all its values."""
        if self._is_faithful:
            return self.variable
        if set(map(type, self.values)) <= {int, bool, str}:  # some of them come twice
            return aw.element([as_expression(value) for value in self.values], self.variable)
        return None

    def decoded(self, stand_ins: list[Any]) -> Iterable[Any]:
        return stand_ins if self.originals is None else map(self.originals.__getitem__, stand_ins)


def columns_of(network: aw.Network, domains: Mapping[Any, list[Any]]) -> dict[Any, Column]:
    """A column for each variable. Neighbours with the very same values share the work."""
    columns: dict[Any, Column] = {}
    column: Column | None = None
    previous: list[Any] = []
    for i, (name, domain) in enumerate(domains.items()):
        if column is None or len(domain) != len(previous) or not all(map(is_, domain, previous)):
            column, previous = Column(network, f"x{i}", domain), domain
        else:
            column, neighbour = object.__new__(Column), column
            variable = network.var(f"x{i}", neighbour.variable.domain)
            vars(column).update(vars(neighbour), variable=variable)
        columns[name] = column
    return columns


def _as_range(values: list[int]) -> range | None:
    step = values[1] - values[0] if len(values) > 1 else 1
    if not step or values[-1] != values[0] + step * (len(values) - 1):
        return None
    run = range(values[0], values[-1] + step, step)
    return run if max(abs(values[0]), abs(values[-1])) < _LARGEST and values == list(run) else None


def _plain(value: Any) -> Any:
    """Python's own value for one of NumPy's, if both are equal to just the same things."""
    if type(value).__module__ != "numpy":
        return value
    import numpy as np

    if isinstance(value, np.integer) and not isinstance(value, np.timedelta64):
        return int(value) if abs(int(value)) < _LARGEST_UNWRAPPED else value
    return value.item() if isinstance(value, np.float64 | np.bool_ | np.str_) else value


def _can_be_held(values: Any, kinds: set[type]) -> bool:
    if any(issubclass(kind, aw.Expression | type(aw.ANY)) for kind in kinds):
        return False
    if any(kind.__module__ == "numpy" for kind in kinds):
        return False
    try:
        return len(set(values)) == len(values) and (
            kinds <= {int, str} or all(value == value for value in values)
        )
    except (TypeError, ValueError):
        return False
