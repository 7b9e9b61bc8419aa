"""The rows of the relaxation, in exact integers."""

from __future__ import annotations

from math import gcd, sqrt
from typing import Final, final

from librt.vecs import append, vec
from mypy_extensions import i64, u8

from arcwise.relaxation.columns import Columns, Linear

# The sorts of row.
EQUATION: Final = 0
INEQUALITY: Final = 1
#: An inequality that the simplex is given only once it is violated.
LAZY: Final = 2
CUT: Final = 3

#: A row that reaches further is left out: floating point could not work with it.
_MOST_REACH: Final = 1 << 52


@final
class Rows:
    """Sparse rows, each a weighted sum of columns that equals its bound or is at most that.

    The terms of row `i` lie from `starts[i]` to `starts[i + 1]`. No two rows are the same.
    """

    def __init__(self, columns: Columns) -> None:
        self.columns: Final = columns
        self.starts = vec[i64]([0])
        self.indexes = vec[i64]()
        self.weights = vec[i64]()
        self.bounds = vec[i64]()
        self.sorts = vec[u8]()
        #: The number of the user's rule behind each.
        self.rules = vec[i64]()
        #: The magnitudes of its bound and its terms, added up.
        self.reaches = vec[float]()
        self.norms = vec[float]()
        self._hashes: set[int] = set()

    def count(self) -> i64:
        return len(self.bounds)

    def add(self, linear: Linear, sort: i64, rule: i64) -> bool:
        """Add that an expression is 0, or at most 0. False if that is of no use."""
        columns, bound = self.columns, -linear.constant
        terms: list[tuple[int, int]] = []
        for column, weight in linear.weights.items():
            if columns.lo[column] == columns.hi[column]:
                bound -= weight * int(columns.lo[column])
            elif weight:
                terms.append((column, weight))
        columns.store.spend(20 + 6 * len(terms))
        if sort != EQUATION:
            excess = linear.greatest()
            if excess <= 0:
                return False
            bound = self._tighten(terms, bound, excess)
        divisor = gcd(*[weight for _, weight in terms])
        if divisor > 1 and (sort != EQUATION or bound % divisor == 0):
            terms, bound = [(column, w // divisor) for column, w in terms], bound // divisor
        reach = abs(bound)
        for column, weight in terms:
            reach += abs(weight) * int(max(-columns.lo[column], columns.hi[column]))
        if reach > _MOST_REACH or (not terms and bound == 0):
            return False
        return self._keep(terms, bound, sort, rule, reach)

    def _tighten(self, terms: list[tuple[int, int]], bound: int, excess: int) -> int:
        """Coefficient tightening: no weight need exceed the most by which the row can fail."""
        columns = self.columns
        for at, (column, weight) in enumerate(terms):
            if abs(weight) > excess:
                tight = excess if weight > 0 else -excess
                bound -= (weight - tight) * int((columns.hi if weight > 0 else columns.lo)[column])
                terms[at] = column, tight
        return bound

    def _keep(
        self, terms: list[tuple[int, int]], bound: int, sort: i64, rule: i64, reach: int
    ) -> bool:
        terms.sort()
        # A clash of hashes loses a row, which is safe. Doubling avoids that of -1 and -2.
        key = hash((2 * bound, sort == EQUATION, *[(column, 2 * w) for column, w in terms]))
        if key in self._hashes:
            return False
        self._hashes.add(key)
        squares = 0.0
        for column, weight in terms:
            self.indexes, self.weights = append(self.indexes, column), append(self.weights, weight)
            squares += float(weight) * float(weight)
        self.starts = append(self.starts, len(self.indexes))
        self.bounds, self.sorts = append(self.bounds, bound), append(self.sorts, u8(sort))
        self.rules, self.reaches = append(self.rules, rule), append(self.reaches, float(reach))
        self.norms = append(self.norms, max(1.0, sqrt(squares)))
        return True

    def linear(self, row: i64) -> Linear:
        """The sum less the bound."""
        found = Linear(self.columns, -int(self.bounds[row]))
        for at in range(self.starts[row], self.starts[row + 1]):
            found.weights[self.indexes[at]] = self.weights[at]
        return found

    def violation(self, row: i64, point: vec[float]) -> float:
        """How far a point lies beyond a row, as a distance; negative inside."""
        total = -float(self.bounds[row])
        for at in range(self.starts[row], self.starts[row + 1]):
            total += float(self.weights[at]) * point[self.indexes[at]]
        return total / self.norms[row]
