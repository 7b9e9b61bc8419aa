"""Mixed-integer rounding (MIR) of single rows, and of rows of the tableau (Gomory's cuts)."""

from __future__ import annotations

from math import floor, gcd, sqrt
from typing import Final, NamedTuple

from librt.vecs import vec
from mypy_extensions import i64

from arcwise.relaxation.columns import Linear
from arcwise.relaxation.program import Program
from arcwise.relaxation.rows import CUT, EQUATION, Rows

#: A multiplier of 1 becomes this integer, so that common fractions are exact.
_UNIT: Final = 720720 << 16
#: A cut's coefficients are multiples of 1 over this, or of something coarser.
_FINEST: Final = 360
_LEAST_FRACTION: Final = 0.02
_LEAST_EFFICACY: Final = 1e-3
_MOST_TABLEAU_ROWS: Final = 30
_MOST_DIVISORS: Final = 4
_LARGEST_MULTIPLIER: Final = 1e6


class _Shifted(NamedTuple):
    """A term whose integer unknown runs from 0 to `width`: a slack, or a column from a bound."""

    weight: int
    width: int
    #: A column; or for a slack, -1 less its row.
    source: int
    from_top: bool


def rounding_cuts(program: Program) -> list[Linear]:
    """MIR cuts (Marchand and Wolsey 2001) that the program's point breaks.

    Rounding a knapsack whose full items are complemented gives its cover cuts. All arithmetic on
    the cuts is exact, and only their choice is in floating point.
    """
    rows, point, found = program.rows, program.point, list[Linear | None]()
    for place in range(len(program.multipliers)):
        row = program.active[place]
        if program.multipliers[place] != 0.0 and rows.sorts[row] != CUT:
            sign = 1 if program.multipliers[place] > 0.0 else -1
            found.append(_best_cut(rows, {int(row): sign}, _divisors(rows, row, point), point))
    fractional = [
        (abs(point[column] - floor(point[column]) - 0.5), place)
        for place, column in enumerate(program.simplex.basic_columns())
        if 0 <= column < len(point) and _is_fractional(point[column])
    ]
    for _, place in sorted(fractional)[:_MOST_TABLEAU_ROWS]:
        inverse = program.simplex.inverse_row(place)[: len(program.active)]
        rows.columns.store.spend(1000 + 3 * len(inverse))
        times = {
            int(program.active[at]): round(each * float(_UNIT))
            for at, each in enumerate(inverse)
            if 1e-9 < abs(each) < _LARGEST_MULTIPLIER
        }
        found.append(_best_cut(rows, times, [_UNIT], point))
    return [cut for cut in found if cut is not None]


def _is_fractional(value: float) -> bool:
    return abs(value) < 1e15 and _LEAST_FRACTION < value - floor(value) < 1.0 - _LEAST_FRACTION


def _divisors(rows: Rows, row: i64, point: vec[float]) -> list[int]:
    """The weights of the columns that lie between their bounds."""
    columns, found = rows.columns, set[int]()
    for at in range(rows.starts[row], rows.starts[row + 1]):
        column = rows.indexes[at]
        if float(columns.lo[column]) + 1e-4 < point[column] < float(columns.hi[column]) - 1e-4:
            found.add(abs(int(rows.weights[at])))
    found.discard(1)
    return sorted(found, reverse=True)[:_MOST_DIVISORS]


def _best_cut(
    rows: Rows, times: dict[int, int], divisors: list[int], point: vec[float]
) -> Linear | None:
    if not divisors:
        return None
    terms, bound = _shifted_sum(rows, times, point)
    best, best_efficacy = None, _LEAST_EFFICACY
    for divisor in divisors:
        cut = _rounded(rows, terms, bound, divisor)
        if cut is None or len(cut.weights) > 200 + len(point) // 4:
            continue
        norm = sqrt(sum([float(weight) ** 2 for weight in cut.weights.values()]))
        efficacy = cut.at(point) / max(norm, 1.0)
        if efficacy > best_efficacy:
            best, best_efficacy = cut, efficacy
    return best


def _shifted_sum(
    rows: Rows, times: dict[int, int], point: vec[float]
) -> tuple[list[_Shifted], int]:
    """The sum of some rows as an equation, with each column measured from its nearer bound."""
    columns, total, terms = rows.columns, Linear(rows.columns), list[_Shifted]()
    for row, weight in times.items():
        linear = rows.linear(row)
        total.plus(linear, weight)
        columns.store.spend(20 + 12 * len(linear.weights))
        if rows.sorts[row] != EQUATION:
            terms.append(_Shifted(weight, linear.opposite().greatest(), -1 - row, False))
    bound = -total.constant
    for column, weight in total.weights.items():
        lo, hi = int(columns.lo[column]), int(columns.hi[column])
        from_top = 2.0 * point[column] > float(lo + hi)
        bound -= weight * (hi if from_top else lo)
        if weight and lo < hi:
            terms.append(_Shifted(-weight if from_top else weight, hi - lo, column, from_top))
    return terms, bound


def _rounded(rows: Rows, terms: list[_Shifted], bound: int, divisor: int) -> Linear | None:
    """The MIR inequality of the sum over the divisor, scaled and rounded to small integers."""
    remainder = bound % divisor
    gap = divisor - remainder
    if not _is_fractional(remainder / divisor):
        return None
    scale = min(_FINEST, gap // gcd(gap, divisor))
    columns, cut = rows.columns, Linear(rows.columns, -scale * (bound // divisor))
    columns.store.spend(15 * len(terms))
    # A weight that falls short of an integer by a rounding error goes up, and the bound pays.
    paid = 0
    for weight, width, source, from_top in terms:
        exact = scale * (weight // divisor * gap + max(0, weight % divisor - remainder))
        rounded = (exact + gap // (1024 * max(1, width))) // gap
        paid += max(0, rounded * gap - exact) * max(0, width)
        if rounded and source < 0:
            cut.plus(rows.linear(-1 - source), -rounded)
        elif rounded and from_top:
            cut.column(source, -rounded).constant += rounded * int(columns.hi[source])
        elif rounded:
            cut.column(source, rounded).constant -= rounded * int(columns.lo[source])
    cut.constant -= paid // gap
    cut.weights = {column: weight for column, weight in cut.weights.items() if weight}
    return cut
