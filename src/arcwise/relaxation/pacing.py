"""When the linear relaxation is built, and what share of the search it gets from then on."""

from __future__ import annotations

from typing import TYPE_CHECKING, Final

from librt.vecs import vec
from mypy_extensions import i64

from arcwise.base import thresholds
from arcwise.base.collector import PausedCollector
from arcwise.engine.facts import Facts
from arcwise.engine.store import Store
from arcwise.engine.view import View
from arcwise.flat.form import FlatModel
from arcwise.flat.tables import Member
from arcwise.search.relaxation import Relaxation

if TYPE_CHECKING:
    from arcwise.relaxation.branch_and_cut import BranchAndCut

_MOST_SHARE: Final = 3.0
_FIRST_HOPE: Final = 0.3
_FADING: Final = 0.85
#: How much of the account of one run is carried over to the next.
_MEMORY: Final = 0.7
_FIRST_ALLOWANCE: Final = 1_500_000
_TIMES_BUILDING: Final = 4


class PacedRelaxation(Relaxation):
    """Branch and cut with a share of the work. HiGHS is loaded only once search has proved slow.

    Its share then follows how much of the gap the bound at the root closes, how many of the
    dead ends in its runs the simplex finds, and whether they end in solutions.
    `suggests` lets it choose decisions.
    """

    def __init__(
        self, store: Store, flats: list[FlatModel], cost: View | None, suggests: bool
    ) -> None:
        self._store, self._flats, self._cost, self._suggests = store, flats, cost, suggests
        self._solver: BranchAndCut | None = None
        self._allowance = _FIRST_ALLOWANCE
        self._refutations = self._dead_ends = 0.0
        #: The store's work at its own start and at that of its present run, and all its runs' work.
        self._born_at = self._run_from = int(store.work)
        self._work = 0
        #: What a good bound earns by itself. It fades while the runs find nothing.
        self._hope = _FIRST_HOPE
        #: What it earns by finding solutions.
        self._luck = 0.0

    def is_due(self) -> bool:
        others = int(self._store.work) - self._born_at - self._work
        if self._solver is None:
            wait = thresholds.RELAXATION_WORK
            return others >= wait or (others >= wait // 3 and self._is_linear())
        return self._work <= self._share(self._solver) * others

    def closed_gap(self) -> float:
        """From 0 to 1: where its bound lies between that of propagation and the best cost."""
        return 0.0 if self._solver is None else self._solver.closed_gap()

    def _is_linear(self) -> bool:
        """Whether the model is all sums and clauses, so that the relaxation leaves out nothing."""
        return all(isinstance(each, Member) for flat in self._flats for each in flat.records())

    def _share(self, solver: BranchAndCut) -> float:
        """Its work, for each unit of the other runs'."""
        found = self._refutations / (self._dead_ends + 2.0)
        least = thresholds.LEAST_SHARE * (1 if solver.has_bound() else 4)
        if self._cost is None:
            return least + _MOST_SHARE * found**3
        closed = solver.closed_gap()
        earned = closed**2 * self._luck + closed**6 * (self._hope + found)
        return least + _MOST_SHARE * min(1.0, earned)

    def begin_run(self) -> None:
        self._run_from = int(self._store.work)
        if self._solver is None:
            with PausedCollector():
                from arcwise.relaxation.branch_and_cut import BranchAndCut

                self._solver = BranchAndCut(self._store, self._flats, self._cost)
            # The first answer of a large program takes far longer than building it.
            self._allowance += _TIMES_BUILDING * (int(self._store.work) - self._run_from)
        self._solver.begin_run(self._store.work + self._allowance)

    def tighten(self, is_top: bool) -> bool:
        return self._solver is None or self._solver.tighten(is_top)

    def choose(self, decisions: Facts, best: vec[i64]) -> bool:
        return self._suggests and self._solver is not None and self._solver.choose(decisions, best)

    def is_spent(self) -> bool:
        return self._solver is None or self._solver.is_spent()

    def end_run(self, dead_ends: i64, is_exhausted: bool) -> None:
        solver = self._solver
        assert solver is not None
        if solver.is_spent():
            self._allowance += self._allowance // 6
            self._hope, self._luck = self._hope * _FADING, self._luck / 4
        elif not is_exhausted and self._cost is not None:
            self._luck = 1.0
        # To settle a question is worth more than any one dead end.
        decisive = 10 if is_exhausted and solver.refutations else 0
        self._refutations = _MEMORY * self._refutations + int(solver.refutations) + decisive
        self._dead_ends = _MEMORY * self._dead_ends + max(int(dead_ends), 1) + decisive
        self._work += int(self._store.work) - self._run_from
