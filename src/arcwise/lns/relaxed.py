"""The linear relaxation inside a neighbourhood."""

from __future__ import annotations

from typing import Final

from librt.vecs import vec
from mypy_extensions import i64

from arcwise.engine.facts import Facts
from arcwise.engine.store import Store
from arcwise.engine.view import View
from arcwise.flat.form import FlatModel
from arcwise.relaxation.branch_and_cut import BranchAndCut
from arcwise.search.relaxation import Relaxation

_WORK_FOR_A_NEIGHBOURHOOD: Final = 1_000_000
_DEAD_ENDS_IN_A_RUN: Final = 15


class LocalRelaxation(Relaxation):
    """Branch and cut for the neighbourhoods in which it is switched on. Create it at the root."""

    def __init__(self, store: Store, flats: list[FlatModel], cost: View) -> None:
        self._store, self._solver = store, BranchAndCut(store, flats, cost)
        self._dead_ends = 0
        self.switch(True)
        self._solver.tighten(True)
        #: The relaxation's solution at the root, by a variable's number.
        self.point = self._solver.point()

    def switch(self, is_on: bool) -> None:
        """At the root, for the next neighbourhood."""
        self._is_on = is_on
        if is_on:
            self._solver.begin_run(self._store.work + _WORK_FOR_A_NEIGHBOURHOOD)

    def is_due(self) -> bool:
        return self._is_on and not self._solver.is_spent()

    def begin_run(self) -> None:
        pass

    def tighten(self, is_top: bool) -> bool:
        return self._solver.tighten(False)  # a cut would have to hold outside the neighbourhood

    def choose(self, decisions: Facts, best: vec[i64]) -> bool:
        return self._solver.choose(decisions, best)

    def is_spent(self) -> bool:
        self._dead_ends += 1
        return self._dead_ends % _DEAD_ENDS_IN_A_RUN == 0

    def end_run(self, dead_ends: i64, is_exhausted: bool) -> None:
        pass
