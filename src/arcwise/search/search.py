"""Depth-first search, in runs that each start from the root."""

from __future__ import annotations

from collections.abc import Callable
from typing import Final, final

from librt.vecs import vec
from mypy_extensions import i64

from arcwise.engine.facts import Facts, opposite_value
from arcwise.engine.propagator import NO_RULE
from arcwise.engine.variable import Var
from arcwise.engine.view import View
from arcwise.search.branch import Branch
from arcwise.search.branching import Branching
from arcwise.search.cdcl import CDCL
from arcwise.search.relaxation import Relaxation
from arcwise.search.restarts import RestartPolicy
from arcwise.search.runs import BRANCH_AND_CUT, CLAUSES, NOGOODS, VSIDS_LEARNING
from arcwise.search.schedule import Schedule
from arcwise.search.vsids import VSIDS

#: As a limit of work or of dead ends: none.
NEVER: Final = 1 << 62
_ADOPTING_WORK: Final = 1 << 22
_NODES_BETWEEN_REPORTS: Final = 1 << 12

# How a run ends.
SOLUTION: Final = 0
EXHAUSTED: Final = 1
UNFINISHED: Final = 2


@final
class Search:
    """Propagates at each node (MAC; Sabin and Freuder 1994) and branches two ways: a fact, then
    its opposite. A solution is left in the store, with the variables and all helpers fixed.

    `branching` chooses the decisions, and `schedule` the kind of each run and when it restarts.
    """

    def __init__(self, branching: Branching, schedule: Schedule | None = None) -> None:
        self.store: Final = branching.store
        self.branching: Final = branching
        self.value_order: Final = branching.values
        self.schedule: Final = Schedule() if schedule is None else schedule
        self.branch: Final = Branch(branching.store)
        self._cdcl: CDCL | None = None
        self.has_best = False
        #: The address of the first clause that `attempt_below` has learned.
        self._local_from: i64 = 0
        # The present run.
        self._assumptions = Facts()
        self._restarts: RestartPolicy | None = None
        self._relaxation: Relaxation | None = None
        self._restarts_by_lbd: CDCL | None = None
        self._learns = False
        #: Whether failures add to the weights of dom/wdeg.
        self._weighs = True
        self._notes_refutations = True
        #: Backtracking does not go below this level.
        self.floor: i64 = 0
        #: While it is set, a run ends unfinished at its next dead end.
        self.paused = False
        #: The same once the store has done so much work. Whoever sets it has to move it on.
        self.yield_at: i64 = NEVER
        self.nodes: i64 = 0
        self.dead_ends: i64 = 0
        self.solutions: i64 = 0

    def variant(self, seed: int, schedule: Schedule) -> Search:
        """A new search on the same store, with the same guidance and best solution."""
        other = Search(self.branching.reseeded(seed), schedule)
        other.has_best = self.has_best
        return other

    # Finding one solution.

    def solve(self, assumptions: Facts) -> bool:
        """Find a solution in which some facts hold. What it learns serves later calls too."""
        return bool(self.attempt(assumptions, NEVER))

    def attempt(
        self, assumptions: Facts, patience: i64, on_restart: Callable[[], object] | None = None
    ) -> bool | None:
        """As `solve`, but it gives up, with None, at the first restart after that many dead ends.

        `on_restart` is called at the root before each run. It may narrow domains and add clauses.
        """
        give_up_at = self.dead_ends + patience
        self._assumptions, self.floor = assumptions, assumptions.count
        while True:
            self.backtrack(0)
            if on_restart is not None:
                on_restart()
            if not self.store.propagate():
                return False
            if self.dead_ends >= give_up_at or self.paused:
                return None
            outcome = self._take_turn()
            if outcome != UNFINISHED:
                return outcome == SOLUTION

    def attempt_below(self, patience: i64) -> bool | None:
        """As `attempt`, from the present, propagated level, with runs that learn clauses.

        The clauses are short, since they take that level for granted. They hold until `leave`.
        """
        cdcl, give_up_at = self._learning(), self.dead_ends + patience
        if cdcl.analysis.base == 0:
            self._local_from = len(cdcl.clauses.arena)
        self.floor = cdcl.analysis.base = self.store.level
        while self.dead_ends < give_up_at:
            outcome = self._take_turn()
            if outcome != UNFINISHED:
                return outcome == SOLUTION
            self.backtrack(self.floor)
        return None

    def leave(self) -> None:
        """Go back to the root, and forget the clauses and activities of `attempt_below`."""
        self.backtrack(0)
        cdcl = self._cdcl
        if cdcl is not None and cdcl.analysis.base:
            cdcl.analysis.base = 0
            cdcl.clauses.drop_from(self._local_from)
            cdcl.activity = VSIDS(cdcl.clauses.literals)

    def adopt(self, values: vec[i64], cost: View, most: i64) -> bool:
        """Leave in the store the solution of another engine for the same model, or one as good.

        Presolve may have fixed a variable here to another value, which costs no more.
        """
        store = self.store
        self.backtrack(0)
        if not store.propagate():
            return False
        store.push()
        for i in range(len(values)):
            if store.variables[i].contains(values[i]):
                store.assign(store.variables[i], values[i])
        return cost.set_hi(store, most) and self.dive(store.work + _ADOPTING_WORK) == SOLUTION

    def glue(self) -> float:
        """How many levels its clauses span, on average; 0 before the first."""
        return 0.0 if self._cdcl is None else self._cdcl.glue

    def keep_as_best(self) -> None:
        """Have later searches look near the solution that is in the store."""
        self.value_order.aim_at_solution(self.store)
        self.has_best = True

    def blamed_assumptions(self) -> list[int]:
        """The unsatisfiable core, by place, after `solve` has failed with only runs of CDCL."""
        store, assumptions = self.store, self._assumptions
        if store.refuted:
            return []
        if store.level == 0:  # the caller has backtracked since
            self.solve(assumptions)
        failed = store.level - 1
        x, kind = store.variables[assumptions.vars[failed]], assumptions.kinds[failed]
        against = opposite_value(kind, assumptions.values[failed])
        levels = self._learning().analysis.decisions_behind(x, kind ^ 1, against)
        return sorted([level - 1 for level in levels] + [int(failed)])

    def assume(self, assumptions: Facts) -> bool:
        """Leave the store propagated under some facts, and no decision. False if that fails."""
        self.backtrack(0)
        for i in range(assumptions.count):
            if not (self.store.propagate() and self.branch.decide(assumptions, i)):
                return False
        return self.store.propagate()

    def dive(self, work_limit: i64) -> i64:
        """Look for a solution below the present level, without learning or restarts."""
        self.begin_dive(self.store.level, False)
        if not self.store.propagate():
            return EXHAUSTED
        return i64(UNFINISHED) if self.store.work >= work_limit else self.run(work_limit)

    # The steps, from which enumeration and guiding paths are built too.

    def begin_dive(self, floor: i64, notes_refutations: bool) -> None:
        """Begin a run that backtracks chronologically, down to `floor`, and never restarts."""
        self.floor, self._notes_refutations = floor, notes_refutations
        self._restarts, self._relaxation, self._learns, self._weighs = None, None, False, True
        self._restarts_by_lbd = None
        if self._assumptions.count:
            self._assumptions = Facts()
        self.branch.backtrack(-1)
        self.branching.begin_dive()

    def run(self, work_limit: i64) -> i64:
        """Go on from an unexplored node. A run that ends unfinished stops at another such."""
        store, restarts, before = self.store, self._restarts, self.dead_ends
        relaxation, by_lbd = self._relaxation, self._restarts_by_lbd
        while True:
            if store.level < self._assumptions.count:
                since = store.trail.length
                if not self.branch.decide(self._assumptions, store.level):
                    return EXHAUSTED
                if self._propagate(self.branch.decided(store.level - 1), since):
                    continue
            elif relaxation is None or relaxation.tighten(store.level == self.floor):
                since = store.trail.length
                if not self.decide():
                    self.solutions += 1
                    return SOLUTION
                if self._propagate(self.branch.decided(store.level - 1), since):
                    continue
            else:
                self.dead_ends += 1
            if not (self._learn() if self._learns else self.refute_decisions()):
                return EXHAUSTED
            if store.work >= work_limit or self.paused:
                return UNFINISHED
            if relaxation is not None and relaxation.is_spent():
                return UNFINISHED
            if restarts is not None and restarts.is_due(self.dead_ends - before):
                return UNFINISHED
            if by_lbd is not None and store.level > self.floor and by_lbd.wants_restart():
                self.backtrack(self.floor)

    def decide(self) -> bool:
        """Open a level with the next decision. False if nothing is left to decide."""
        if not self.branching.choose(self.branch.next_decision()):
            return False
        self.nodes += 1
        if self.nodes % _NODES_BETWEEN_REPORTS == 0:
            self.store.budget.report("searching", self.nodes, 0)
        self.branch.open_level()
        return True

    def backtrack(self, level: i64) -> None:
        self.store.backtrack(level)
        self.branch.backtrack(level)
        self.branching.backtrack(level)
        if self._cdcl is not None:
            self._cdcl.activity.backtrack(level)

    def refute_decisions(self) -> bool:
        """Take back the latest decisions until the opposite of one survives propagation."""
        store, branch = self.store, self.branch
        while store.level > self.floor:
            level = store.level - 1
            x, kind = branch.decided(level), branch.decisions.kinds[level]
            value = opposite_value(kind, branch.decisions.values[level])
            self.backtrack(level)
            if level > 0 and self._notes_refutations:
                branch.note_refutation(x.index, kind ^ 1, value)
            since = store.trail.length
            store.assert_fact(x, kind ^ 1, value)
            if self._propagate(x, since):
                return True
        store.refuted = store.refuted or store.level == 0
        return False

    def _take_turn(self) -> i64:
        """Make one run, of the kind that is due."""
        store, schedule = self.store, self.schedule
        repairs = self.branching.is_hinted() and not self.has_best
        turn = schedule.next_turn(self._cdcl, self.branching.annotation, self.has_best, repairs)
        self._learns = turn.kind.learns == CLAUSES
        self._weighs = schedule.kinds != [VSIDS_LEARNING]  # where dom/wdeg hardly ever decides
        self._restarts, self._notes_refutations = turn.restarts, turn.kind.learns == NOGOODS
        cdcl = self._learning() if self._learns else None
        relaxation = self._relaxation = schedule.relaxation if turn.kind is BRANCH_AND_CUT else None
        if cdcl is not None and store.level == 0 and not cdcl.tidy():
            return EXHAUSTED
        self._restarts_by_lbd = cdcl if schedule.restarts_by_lbd(turn) else None
        self.branching.begin_run(turn, cdcl, relaxation)
        turn.runs += 1
        turn.restarts.begin_run()
        before, dead_ends = store.work, self.dead_ends
        if relaxation is not None:
            relaxation.begin_run()
        outcome = self.run(self.yield_at)
        if relaxation is not None:
            relaxation.end_run(self.dead_ends - dead_ends, outcome == EXHAUSTED)
        # Learning takes about twice as long for each unit of work that it counts.
        work = (store.work - before) * (2 if self._learns else 1)
        schedule.charge(turn, work)
        if outcome == UNFINISHED and self._notes_refutations:
            self._keep_nogoods()
        return outcome

    def _learning(self) -> CDCL:
        cdcl = self._cdcl
        if cdcl is None:
            cdcl = self._cdcl = CDCL(self.store)
        return cdcl

    def _propagate(self, decided: Var, since: i64) -> bool:
        if self.store.propagate():
            return True
        self.dead_ends += 1
        if self._weighs:
            self.branching.wdeg.note_failure(decided, since)
        return False

    def _keep_nogoods(self) -> None:
        """Restart, and keep the branch's refutations as nld-nogoods (Lecoutre et al. 2007)."""
        count = self.branch.refutations.count
        self.backtrack(0)
        for i in range(count):
            self._learning().clauses.add(self.branch.nogood_clause(i), NO_RULE)

    def _learn(self) -> bool:
        """Learn and backjump until propagation succeeds."""
        store, cdcl = self.store, self._learning()
        while cdcl.learn():
            nogood = cdcl.analysis.nogood
            self.branching.backtrack(store.level)
            if self._weighs:
                self.branching.wdeg.note_nogood(nogood)
            if self._propagate(store.variables[nogood.vars[0]], store.trail.length - 1):
                return True
        store.refuted = store.refuted or cdcl.analysis.base == 0
        return False


def values_of(variables: list[Var]) -> list[int]:
    return [x.lo for x in variables]
