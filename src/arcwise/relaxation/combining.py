"""Adding up rows exactly, with multipliers that may be any numbers at all."""

from __future__ import annotations

from math import frexp, ldexp
from typing import Final, final

from librt.vecs import vec
from mypy_extensions import i64

from arcwise.base.bits import zeros
from arcwise.propagators.surrogate import Surrogate
from arcwise.relaxation.columns import EXTRA
from arcwise.relaxation.rows import EQUATION, Rows

#: The sum reaches no further than 2 to this power, so that its differences fit 64 bits too.
_BITS: Final = 59
_LARGEST_MULTIPLIER: Final = 1e30
_SMALLEST_TOTAL: Final = 1e-30


@final
class Combiner:
    """Safe bounds from inexact duals (Neumaier and Shcherbina 2004).

    It rounds the multipliers to integers, so a poor one weakens the sum but cannot falsify it.
    Linear in the columns and the rows that are used.
    """

    def __init__(self, rows: Rows) -> None:
        self._rows = rows
        self._weights = zeros(rows.columns.count())

    def fill(self, surrogate: Surrogate, active: vec[i64], multipliers: vec[float]) -> bool:
        """Make the surrogate the sum of some rows. False if no row counts."""
        rows, columns, weights, total = self._rows, self._rows.columns, self._weights, 0.0
        for place in range(len(multipliers)):
            total += (
                abs(self._usable(active[place], multipliers[place])) * rows.reaches[active[place]]
            )
        if total < _SMALLEST_TOTAL:
            return False
        scale = ldexp(1.0, _BITS - frexp(total)[1])
        bound: i64 = 0
        cells: i64 = 0
        for place in range(len(multipliers)):
            row = active[place]
            times = i64(int(self._usable(row, multipliers[place]) * scale))
            if times:
                bound += times * rows.bounds[row]
                cells += rows.starts[row + 1] - rows.starts[row]
                for at in range(rows.starts[row], rows.starts[row + 1]):
                    weights[rows.indexes[at]] += times * rows.weights[at]
        meanings = columns.meanings
        for column in range(columns.count()):
            if meanings.kinds[column] == EXTRA:
                bound -= min(weights[column], 0)
                weights[column] = 0
        surrogate.begin(bound)
        for column in range(columns.count()):
            weight, weights[column] = weights[column], 0
            if weight:
                at_root = columns.lo[column] if weight > 0 else columns.hi[column]
                kind, value = meanings.kinds[column], meanings.values[column]
                surrogate.add(columns.variable(column), kind, value, weight, at_root)
        columns.store.spend((cells >> 3) + (columns.count() >> 1))
        return True

    def _usable(self, row: i64, multiplier: float) -> float:
        """Only an equation may be subtracted. The comparison is false for NaN too."""
        least = -_LARGEST_MULTIPLIER if self._rows.sorts[row] == EQUATION else 0.0
        return multiplier if least < multiplier < _LARGEST_MULTIPLIER else 0.0
