"""The branch of the search tree that leads from the root to the present node."""

from __future__ import annotations

from typing import Final, final

from librt.vecs import append, vec
from mypy_extensions import i64

from arcwise.engine.facts import Facts, opposite_value
from arcwise.engine.store import Store
from arcwise.engine.variable import Var


@final
class Branch:
    """The decisions so far, and the refutations of those that were tried before them."""

    def __init__(self, store: Store) -> None:
        self._store = store
        #: Number `i` opened level `i + 1`. Those from the store's level on are stale.
        self.decisions: Final = Facts()
        #: The opposites of refuted decisions, each with the level from which it holds.
        self.refutations: Final = Facts()
        self.refutation_levels = vec[i64]()

    def next_decision(self) -> Facts:
        """The decisions, ready for the one that opens the next level to be added."""
        decisions, level = self.decisions, self._store.level
        while decisions.count < level:  # placeholders for the levels that a caller opened
            decisions.add(0, 0, 0)
        decisions.count = level
        return decisions

    def open_level(self) -> bool:
        """Assert the decision that has just been added. False if it is plainly false."""
        store, decisions, at = self._store, self.decisions, self._store.level
        store.push()
        store.spend(2)
        return store.assert_fact(self.decided(at), decisions.kinds[at], decisions.values[at])

    def decide(self, facts: Facts, i: i64) -> bool:
        """Open a level with one of some facts."""
        self.next_decision().add(facts.vars[i], facts.kinds[i], facts.values[i])
        return self.open_level()

    def decided(self, i: i64) -> Var:
        return self._store.variables[self.decisions.vars[i]]

    def note_refutation(self, var: i64, kind: i64, value: i64) -> None:
        if self.refutations.count == len(self.refutation_levels):
            self.refutation_levels = append(self.refutation_levels, 0)
        self.refutation_levels[self.refutations.count] = self._store.level
        self.refutations.add(var, kind, value)

    def backtrack(self, level: i64) -> None:
        refutations = self.refutations
        while refutations.count and self.refutation_levels[refutations.count - 1] > level:
            refutations.count -= 1

    def nogood_clause(self, i: i64) -> Facts:
        """The clause that refutation `i` holds, or some decision above it does not."""
        clause, refutations, decisions = Facts(), self.refutations, self.decisions
        clause.add(refutations.vars[i], refutations.kinds[i], refutations.values[i])
        for at in range(self.refutation_levels[i]):
            kind = decisions.kinds[at]
            clause.add(decisions.vars[at], kind ^ 1, opposite_value(kind, decisions.values[at]))
        return clause
