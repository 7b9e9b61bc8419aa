"""What a dead end teaches: a clause, and which literals to decide next."""

from __future__ import annotations

from typing import Final, final

from librt.vecs import append, vec
from mypy_extensions import i64

from arcwise.engine.facts import Facts
from arcwise.engine.store import Store
from arcwise.propagators.clauses import clauses_of
from arcwise.search.conflict_analysis import ConflictAnalysis
from arcwise.search.vivification import vivify
from arcwise.search.vsids import VSIDS

_LEAST_BETWEEN_RESTARTS: Final = 10
_RESTART_MARGIN: Final = 1.15
#: Vivification gets one part in so many of the work.
_VIVIFYING_PART: Final = 10
#: A fact that was resolved away is worth a literal only on a domain as small as this.
_SMALL_DOMAIN: Final = 64


@final
class CDCL:
    """Conflict-driven clause learning (Marques-Silva and Sakallah 1999).

    It learns from propagators by lazy clause generation (LCG; Ohrimenko, Stuckey and Codish 2009),
    and asks for a reason only when conflict analysis needs it. A clause's glue is its literal block
    distance (LBD): the number of levels that it spans.
    """

    def __init__(self, store: Store) -> None:
        self._store = store
        self.clauses = clauses_of(store)
        self.analysis = ConflictAnalysis(store)
        self.activity = VSIDS(self.clauses.literals)
        self._tidied_at = store.work
        self._recent_glue = 0.0
        self._calm_until: i64 = 0
        self.conflicts: i64 = 0
        #: Moving averages, over conflicts, of a clause's levels, its length and the search depth.
        self.glue = 0.0
        self.length = 0.0
        self.depth = 0.0

    def learn(self) -> bool:
        """Backjump from a failure and assert what it teaches. False if it holds at the root."""
        store, analysis, literals = self._store, self.analysis, self.clauses.literals
        if store.level == analysis.base or not analysis.analyse():
            return False
        store.spend(store.trail.steps >> 2)
        store.trail.steps = 0
        met = analysis.met
        for i in range(met.count):
            x = store.variables[met.vars[i]]
            if x.capacity <= _SMALL_DOMAIN or analysis.kept(i):
                self.activity.bump(literals.of(x, met.kinds[i], met.values[i]) >> 1)
        self.activity.decay()
        self.conflicts += 1
        rate = max(1.0 / float(self.conflicts), 0.001)
        self.glue += rate * (float(analysis.glue) - self.glue)
        self._recent_glue += max(rate, 0.03) * (float(analysis.glue) - self._recent_glue)
        self.length += rate * (float(analysis.nogood.count) - self.length)
        self.depth += rate * (float(store.level) - self.depth)
        clause = self.denial(analysis.nogood)
        store.backtrack(analysis.backjump_level)
        self.activity.backtrack(store.level)
        self.clauses.learn(clause, analysis.glue)
        return True

    def worth(self) -> float:
        """Its share of the work: little, if clauses span many levels or outgrow their branch."""
        by_glue = max(0.15, 1.6 - 0.1 * self.glue)
        return min(0.85, by_glue, max(0.06, 1.45 - 0.25 * self.length / self.depth))

    def denial(self, facts: Facts) -> vec[i64]:
        """The literals that say that not all the facts hold."""
        clause = vec[i64](capacity=facts.count)
        for i in range(facts.count):
            x = self._store.variables[facts.vars[i]]
            clause = append(
                clause, self.clauses.literals.of(x, facts.kinds[i], facts.values[i]) ^ 1
            )
        return clause

    def wants_restart(self) -> bool:
        """Glucose's restarts (Audemard and Simon 2012): whether the latest LBDs are above usual."""
        if self.conflicts < self._calm_until or self._recent_glue < _RESTART_MARGIN * self.glue:
            return False
        self._calm_until = self.conflicts + _LEAST_BETWEEN_RESTARTS
        return True

    def tidy(self) -> bool:
        """At the root, vivify and forget clauses if there are too many. False if that refutes."""
        store = self._store
        if self.clauses.is_crowded():
            allowance = (store.work - self._tidied_at) // _VIVIFYING_PART
            vivify(store, self.clauses, store.work + allowance)
            self._tidied_at = store.work
            if store.propagate():
                self.clauses.forget_half()
        return not store.refuted
