"""Generalised arc consistency on any constraint that can judge a tuple."""

from __future__ import annotations

from typing import Final, final

from librt.vecs import vec
from mypy_extensions import i64

from arcwise.base.bits import filled, zeros
from arcwise.engine.propagator import EXPONENTIAL_TIME, Propagator
from arcwise.engine.store import Store
from arcwise.engine.variable import Var
from arcwise.propagators.checks import Check

_MOST_RESIDUE_CELLS: Final = 1 << 20
#: Each value that a wide variable loses takes a place on the trail.
_WIDE_VALUE_COST: Final = 128
_FOUND: Final = 0
_NONE: Final = 1
_OUT_OF_EFFORT: Final = 2


@final
class SupportSearch(Propagator):
    """GAC3rm: GAC3 with multidirectional residues (Lecoutre and Hemery 2007).

    The variables are distinct. A run tries up to d^(r-1) tuples for each value. Past `effort` units
    of work it keeps the values that it has not settled, and says so in `gave_up`.
    """

    def __init__(self, check: Check, scope: list[Var], effort: i64) -> None:
        super().__init__(scope, EXPONENTIAL_TIME, True)
        self._check = check
        self._vars = vec[Var](scope)
        self._effort = max(effort, check.cost)
        self._effort_left: i64 = 0
        self._indexes = zeros(len(scope))
        self._values = zeros(len(scope))
        #: Where each variable's residues start, or -1: a tuple of indexes for each value.
        self._starts = filled(len(scope), -1)
        cells: i64 = 0
        for i, x in enumerate(scope):
            if x.listed and cells + x.capacity * len(scope) <= _MOST_RESIDUE_CELLS:
                self._starts[i] = cells
                cells += x.capacity * len(scope)
        self._residue_cells = cells
        self._residues = vec[i64]()

    def propagate(self, store: Store) -> bool:
        if len(self._residues) != self._residue_cells:
            self._residues = filled(self._residue_cells, -1)
        self._effort_left, self.gave_up = self._effort, False
        for i in range(len(self._vars)):
            if not self._revise(store, i):
                return False
        self.support_work += self._effort - self._effort_left
        if self.gave_up and not self._holds_if_fixed():
            return False
        self.ever_gave_up = self.ever_gave_up or self.gave_up
        return True

    def _revise(self, store: Store, i: i64) -> bool:
        x = self._vars[i]
        index = x.first
        while index >= 0:
            outcome = i64(_FOUND) if self._has_residue(i, index) else self._seek(store, i, index)
            if outcome == _NONE and not store.remove(x, x.value_at(index)):
                return False
            self._effort_left -= i64(0) if x.listed else i64(_WIDE_VALUE_COST)
            # A domain too large to go through gets a supported least value, and no more.
            if outcome == _OUT_OF_EFFORT or (outcome == _FOUND and x.size > self._effort):
                self.gave_up = True
                break
            index = x.next_index(index + 1)
        return True

    def _holds_if_fixed(self) -> bool:
        for i in range(len(self._vars)):
            if self._vars[i].size > 1:
                return True
            self._values[i] = self._vars[i].lo
        self.gave_up = False
        return self._check.holds(self._values)

    def _has_residue(self, i: i64, index: i64) -> bool:
        if self._starts[i] < 0:
            return False
        start = self._starts[i] + index * len(self._vars)
        for j in range(len(self._vars)):
            if self._starts[j] < 0 or not self._vars[j].has_index(self._residues[start + j]):
                return False
        return True

    def _seek(self, store: Store, fixed: i64, index: i64) -> i64:
        if self._effort_left <= 0:
            return _OUT_OF_EFFORT
        for j in range(len(self._vars)):
            self._place(j, index if j == fixed else self._vars[j].first)
        while self._effort_left > 0:
            self._effort_left -= self._check.cost + (len(self._vars) >> 4)
            store.checks += 1
            store.spend(self._check.cost)
            if self._check.holds(self._values):
                self._keep_residue()
                return _FOUND
            if not self._advance(fixed):
                return _NONE
        return _OUT_OF_EFFORT

    def _advance(self, fixed: i64) -> bool:
        for j in range(len(self._vars) - 1, -1, -1):
            if j != fixed:
                index = self._vars[j].next_index(self._indexes[j] + 1)
                self._place(j, self._vars[j].first if index < 0 else index)
                if index >= 0:
                    return True
        return False

    def _place(self, j: i64, index: i64) -> None:
        self._indexes[j] = index
        self._values[j] = self._vars[j].value_at(index)

    def _keep_residue(self) -> None:
        arity = len(self._vars)
        for i in range(arity):
            if self._starts[i] >= 0:
                start = self._starts[i] + self._indexes[i] * arity
                for j in range(arity):
                    self._residues[start + j] = self._indexes[j]
