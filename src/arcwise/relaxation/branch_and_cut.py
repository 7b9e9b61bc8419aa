"""The linear relaxation as a part of search: branch and cut, with learning."""

from __future__ import annotations

from math import inf
from typing import Final, final

from librt.vecs import vec
from mypy_extensions import i64

from arcwise.engine.facts import Facts
from arcwise.engine.propagator import NO_RULE
from arcwise.engine.store import Store
from arcwise.engine.view import View
from arcwise.flat.form import FlatModel
from arcwise.propagators.surrogate import Surrogate
from arcwise.relaxation.columns import Columns, Linear
from arcwise.relaxation.combining import Combiner
from arcwise.relaxation.cuts.cliques import Cliques
from arcwise.relaxation.cuts.rounding import rounding_cuts
from arcwise.relaxation.cuts.subtours import Subtours
from arcwise.relaxation.linearise import linearise
from arcwise.relaxation.program import Program
from arcwise.relaxation.pseudo_costs import PseudoCosts
from arcwise.relaxation.rows import CUT

_ROUNDS_AT_A_NODE: Final = 3
#: After so many rounds in a row that hardly raise the bound, only subtours are still cut off.
_MOST_STALLS: Final = 3
#: Rounding is dear, and waits until the cliques are as few as this.
_FEW_CUTS: Final = 10


@final
class BranchAndCut:
    """Bounds each node by the linear program (LP), and adds cuts to that.

    The simplex suggests multipliers, and the exact sum of the rows propagates. That one inequality
    bounds the cost, refutes the node, fixes by reduced cost, and is the reason for all of it.
    Create it at the root.
    """

    def __init__(self, store: Store, flats: list[FlatModel], cost: View | None) -> None:
        self._store, self._cost = store, cost
        columns = Columns(store)
        goal = -1 if cost is None else columns.value_column(cost.var)
        writer = linearise(columns, flats)
        self._rows = writer.rows
        self._subtours = [Subtours(successors, columns) for successors in writer.circuits]
        self._program = Program(writer.rows, goal, -1 if cost is not None and cost.scale < 0 else 1)
        self._combiner = Combiner(writer.rows)
        self._pseudo_costs = PseudoCosts(self._program)
        self._cliques: Cliques | None = None
        # Those that are the cause of a change come first, and a trailed integer counts them.
        self._surrogates: list[Surrogate] = []
        self._in_use = store.trailed_ints.allocate(1, 0)
        self._work_limit: i64 = 0
        self._cuts_until: i64 = 0
        self._runs = 0
        self._stalls: i64 = 0
        self._before_cuts = -inf
        #: The nodes that it has refuted in the present run.
        self.refutations: i64 = 0
        self._top = -inf
        self._unaided = self._least_cost()

    def begin_run(self, work_limit: i64) -> None:
        self._rows.columns.read_root()
        self._work_limit, self.refutations = work_limit, 0
        self._cuts_until = (2 * self._store.work + work_limit) // 3  # the rest is for the dive
        self._runs += 1

    def is_spent(self) -> bool:
        return self._store.work >= self._work_limit

    def has_bound(self) -> bool:
        """Whether the simplex has ever reached an answer before the first decision."""
        return self._top > -inf

    def closed_gap(self) -> float:
        """From 0 to 1: where its bound lies between that of propagation and the best cost."""
        gap = self._cutoff() - self._unaided
        return max(0.0, min(1.0, (self._top - self._unaided) / gap)) if gap > 0.0 else 0.0

    def point(self) -> dict[int, float]:
        """The latest solution of the simplex, for the variables that have a column of their own."""
        point, columns = self._program.point, self._rows.columns.of_value
        return {number: point[at] for number, at in columns.items()} if self.has_bound() else {}

    def tighten(self, is_top: bool) -> bool:
        program = self._program
        rounds: i64 = 0
        while True:
            program.read_bounds()
            if program.is_optimal and program.value() <= self._cutoff():
                self._pseudo_costs.observe(program.value())
                return True
            if self.is_spent() or (rounds >= _ROUNDS_AT_A_NODE and not is_top):
                return True
            rounds += 1
            program.solve(self._cutoff(), self._work_limit)
            if not self._impose():
                self.refutations += 1
                if is_top:
                    self._top = max(self._top, self._cutoff())
                self._pseudo_costs.observe(self._cutoff() if self._cost else 1.0)
                return False
            if not program.is_optimal or program.value() > self._cutoff():
                return True
            self._pseudo_costs.observe(program.value())
            if is_top:
                self._top = program.value()
            if not program.add_violated():
                self._cut(is_top)

    def choose(self, decisions: Facts, best: vec[i64]) -> bool:
        """Every other run rounds towards the best solution, and the rest as the point lies."""
        guide = vec[i64]() if self._runs % 2 else best
        return not self.is_spent() and self._pseudo_costs.choose(decisions, guide)

    def _least_cost(self) -> float:
        cost = self._cost
        return 0.0 if cost is None else float(cost.var.lo if cost.scale > 0 else -cost.var.hi)

    def _cutoff(self) -> float:
        """In the program's terms, a value above which there is no solution."""
        cost = self._cost
        if cost is None:
            return inf
        most = float(cost.var.hi if cost.scale > 0 else -cost.var.lo)
        return most + 0.01 + 1e-9 * abs(most)

    def _impose(self) -> bool:
        """Propagate the sum that the simplex's latest multipliers give."""
        store, program = self._store, self._program
        used = store.trailed_ints.values[self._in_use]
        if used == len(self._surrogates):
            self._surrogates.append(Surrogate(store))
            store.register(self._surrogates[used], NO_RULE)
        surrogate, length = self._surrogates[used], store.trail.length
        if not self._combiner.fill(surrogate, program.active, program.multipliers):
            return True
        store.wake(surrogate)
        is_alive = store.propagate()
        if store.level and store.trail.length > length:
            store.trailed_ints.set(self._in_use, used + 1)
        return is_alive

    def _cut(self, is_top: bool) -> None:
        program, cuts = self._program, list[Linear]()
        for subtours in self._subtours:
            cuts += subtours.separate(program.point)
        if (
            is_top
            and not cuts
            and self._stalls < _MOST_STALLS
            and self._store.work < self._cuts_until
        ):
            if self._store.level == 0:
                self._rows.columns.read_root()
            gap = min(self._cutoff() - program.value(), 1.0 + abs(program.value()))
            has_stalled = program.value() - self._before_cuts < 0.01 * gap
            self._stalls = self._stalls + 1 if has_stalled else i64(0)
            self._before_cuts = program.value()
            cliques = self._cliques = self._cliques or Cliques(self._rows)
            cuts = cliques.separate(program.point)
            if len(cuts) < _FEW_CUTS:
                cuts += rounding_cuts(program)
        if is_top:
            program.drop_idle()
        if sum([self._rows.add(cut, CUT, NO_RULE) for cut in cuts]):
            program.add_violated()
