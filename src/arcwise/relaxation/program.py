"""The linear program at the present node: which rows the simplex has, and its latest answer."""

from __future__ import annotations

from math import inf
from typing import Final, final

from librt.vecs import append, vec
from mypy_extensions import i64, u8

from arcwise.base.bits import zeros
from arcwise.relaxation.rows import CUT, EQUATION, INEQUALITY, Rows
from arcwise.relaxation.simplex import Simplex

#: Differences below this are rounding.
TOLERANCE: Final = 1e-6
_LEAST_VIOLATION: Final = 1e-4
#: With more inequalities than this, all wait until they are violated.
_MOST_AT_FIRST: Final = 3000
_MOST_ADDED: Final = 200
#: A row that so many answers in a row have not used is taken out.
_MOST_IDLE: Final = 20
#: The work of one call, so that the clock and Ctrl-C are looked at between calls.
_WORK_PER_CALL: Final = 2_000_000


@final
class Program:
    """The LP that minimises `sign` times the column `goal`. With goal -1, any point will do."""

    def __init__(self, rows: Rows, goal: i64, sign: i64) -> None:
        self.rows: Final = rows
        self.columns: Final = rows.columns
        self._store = rows.columns.store
        self._goal, self._sign = goal, sign
        count = self.columns.count()
        self._lo, self._hi = self.columns.lo[:], self.columns.hi[:]
        lower, upper = [float(each) for each in self._lo], [float(each) for each in self._hi]
        if goal >= 0:  # were it held by its own bounds, the duals would say nothing
            width = upper[goal] - lower[goal] + 1.0
            lower[goal], upper[goal] = lower[goal] - width, upper[goal] + width
        self.simplex: Final = Simplex(lower, upper, goal, sign)
        #: The rows that the simplex has, in its order, and the multiplier of each.
        self.active = vec[i64]()
        self.multipliers = vec[float]()
        self.point = vec[float]([0.0] * count)
        #: Whether `point` is a best one for the present bounds and rows.
        self.is_optimal = False
        self.is_paused = False
        self._is_active = vec[u8]()
        self._last_used = zeros(0)
        self._answers: i64 = 0
        self._cells: i64 = 0
        eager = [row for row in range(rows.count()) if rows.sorts[row] == INEQUALITY]
        self._activate([row for row in range(rows.count()) if rows.sorts[row] == EQUATION])
        self._activate(eager if len(eager) <= _MOST_AT_FIRST else [])

    def value(self) -> float:
        return float(self._sign) * self.point[self._goal] if self._goal >= 0 else 0.0

    def read_bounds(self) -> None:
        """Pass on the present domains."""
        columns = self.columns
        changed: list[int] = []
        lower: list[float] = []
        upper: list[float] = []
        for column in range(columns.count()):
            lo, hi = columns.least(column), columns.greatest(column)
            if (lo == self._lo[column] and hi == self._hi[column]) or column == self._goal:
                continue
            is_inside = float(lo) - TOLERANCE <= self.point[column] <= float(hi) + TOLERANCE
            if lo < self._lo[column] or hi > self._hi[column] or not is_inside:
                self.is_optimal = False
            self._lo[column], self._hi[column] = lo, hi
            changed.append(column)
            lower.append(float(lo))
            upper.append(float(hi))
        self._store.spend((columns.count() >> 2) + 8 * len(changed))
        if changed:
            self.simplex.set_bounds(changed, lower, upper)
            self._store.spend(400)

    def solve(self, cutoff: float, work_limit: i64) -> None:
        """Run the simplex until it ends, or the store's work reaches a limit."""
        store, size = self._store, self.columns.count() + len(self.active)
        per_iteration = 120 + (size >> 4) + (self._cells >> 6)
        while True:
            work = min(_WORK_PER_CALL, work_limit - store.work)
            answer = self.simplex.run(max(20, work // per_iteration), cutoff)
            store.spend(2500 + 8 * size + (self._cells >> 1) + per_iteration * answer.iterations)
            if not answer.is_paused or store.work >= work_limit:
                break
        is_whole = len(answer.point) == len(self.point)
        self.is_optimal, self.is_paused = answer.is_optimal and is_whole, answer.is_paused
        if is_whole:
            self.point = vec[float](answer.point)
        self.multipliers = vec[float](answer.multipliers[: len(self.active)])
        self._answers += 1
        for place in range(len(self.multipliers)):
            if self.multipliers[place] != 0.0:
                self._last_used[self.active[place]] = self._answers

    def add_violated(self) -> bool:
        """Give the simplex the rows that its point breaks most. False if there are none."""
        rows, found = self.rows, list[tuple[float, int]]()
        for row in range(rows.count()):
            if row >= len(self._is_active) or not self._is_active[row]:
                violation = rows.violation(row, self.point)
                if violation > _LEAST_VIOLATION:
                    found.append((-violation, row))
        self._store.spend((len(rows.indexes) >> 4) + (rows.count() >> 2) + 10 * len(found))
        found.sort()
        return self._activate([row for _, row in found[: _MOST_ADDED + (len(self.active) >> 2)]])

    def drop_idle(self) -> None:
        """Take out the lazy rows and cuts that are slack at the point and have not been used."""
        rows, kept, places = self.rows, vec[i64](), list[int]()
        for place in range(len(self.active)):
            row = self.active[place]
            patience: i64 = 2 if rows.sorts[row] == CUT else _MOST_IDLE
            is_idle = (
                rows.sorts[row] > INEQUALITY and self._answers - self._last_used[row] > patience
            )
            if is_idle and rows.violation(row, self.point) < -_LEAST_VIOLATION:
                places.append(place)
                self._is_active[row] = 0
                self._cells -= rows.starts[row + 1] - rows.starts[row]
            else:
                kept = append(kept, row)
        if places:
            self.simplex.delete_rows(places)
            self.active, self.multipliers, self.is_optimal = kept, vec[float](), False

    def _activate(self, chosen: list[int]) -> bool:
        rows = self.rows
        while len(self._is_active) < rows.count():
            self._is_active, self._last_used = (
                append(self._is_active, 0),
                append(self._last_used, 0),
            )
        if not chosen:
            return False
        starts: list[int] = []
        indexes: list[int] = []
        weights: list[float] = []
        for row in chosen:
            self._is_active[row], self._last_used[row] = 1, self._answers
            starts.append(len(indexes))
            for at in range(rows.starts[row], rows.starts[row + 1]):
                indexes.append(rows.indexes[at])
                weights.append(float(rows.weights[at]))
        upper = [float(rows.bounds[row]) for row in chosen]
        lower = [upper[i] if rows.sorts[row] == EQUATION else -inf for i, row in enumerate(chosen)]
        self._store.spend(2000 + 8 * len(indexes) + self._cells)
        if not self.simplex.add_rows(lower, upper, starts, indexes, weights):
            return False
        for row in chosen:
            self.active = append(self.active, row)
        self._cells += len(indexes)
        self.is_optimal = False
        return True
