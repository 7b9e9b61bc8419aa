"""Ways to ask whether one tuple of engine values satisfies a constraint."""

from __future__ import annotations

from collections.abc import Callable
from typing import final

from librt.strings import read_i64_le
from librt.vecs import vec
from mypy_extensions import i64

from arcwise.base.budget import Budget
from arcwise.base.packed_table import ANY_CODE


class Check:
    """A test of one tuple."""

    def __init__(self, cost: i64) -> None:
        #: The work of one call, in the units of `Store.spend`.
        self.cost = cost

    def holds(self, values: vec[i64]) -> bool:
        raise NotImplementedError


@final
class Callback(Check):
    """Asks a Python function. It may be slow, so the clock is read before each call."""

    def __init__(self, function: Callable[[list[int]], bool], budget: Budget) -> None:
        super().__init__(30)
        self._check_budget = budget.check
        self._function = function

    def holds(self, values: vec[i64]) -> bool:
        self._check_budget()
        return self._function([int(value) for value in values])


@final
class NoRowMatches(Check):
    """Looks the tuple up among forbidden rows: one hash lookup for each pattern of `ANY` cells."""

    def __init__(self, cells: bytes, arity: i64) -> None:
        self._rows: dict[tuple[int, ...], set[tuple[int, ...]]] = {}
        for start in range(0, len(cells), 8 * arity):
            row = [int(read_i64_le(cells, start + 8 * i)) for i in range(arity)]
            columns = tuple([i for i, code in enumerate(row) if code != ANY_CODE])
            self._rows.setdefault(columns, set()).add(tuple([row[i] for i in columns]))
        super().__init__(4 * len(self._rows) + 1)

    def holds(self, values: vec[i64]) -> bool:
        for columns, rows in self._rows.items():
            if tuple([int(values[i]) for i in columns]) in rows:
                return False
        return True
