"""Propagating one rule alone, to find the fewest facts that it needs for a removal."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from typing import Final

from arcwise.base.budget import Budget
from arcwise.base.intervals import Intervals, complement
from arcwise.engine.store import Store
from arcwise.engine.variable import Var
from arcwise.explain.mus import Oracle, mus
from arcwise.explain.removals import Removals
from arcwise.explain.why.codes import Codes
from arcwise.lowering.aims import EXACT
from arcwise.lowering.lowered import Lowered
from arcwise.model.constraint import Constraint
from arcwise.model.expression import Variable
from arcwise.model.model import Model

#: Some values of one variable, all ruled out.
Piece = tuple[str, Intervals]

#: Over wider domains a proof reasons by bounds and suppositions, not value by value.
_WIDEST_SEARCHED: Final = 1024
#: So many pieces are quicker to assume again than to give levels of their own.
_FEW_PIECES: Final = 8


def lowered_over(
    variables: Iterable[Variable], codes: Codes, budget: Budget, aim: int = EXACT
) -> Lowered:
    """An engine with these variables and no rules yet."""
    model = Model()
    model.variables = {x.name: x for x in variables}
    lowered = Lowered(model, budget, aim, codes.coder)
    lowered.widest = _WIDEST_SEARCHED
    return lowered


def rule_out(store: Store, var: Var, intervals: Intervals) -> bool:
    """Remove some values. False if that leaves none."""
    return all(store.remove_between(var, lo, hi) for lo, hi in intervals)


class RuleStore:
    """An engine store with only these rules, over the declared domains.

    The reasons that propagators give to search take the root for granted and speak of helper
    variables. Asking the rule itself avoids both, and finds the fewest facts that it needs.
    """

    def __init__(self, rules: Sequence[Constraint], codes: Codes, budget: Budget) -> None:
        lowered = lowered_over((x for rule in rules for x in rule.scope), codes, budget)
        lowered.post(rules)
        self.store, self._vars = lowered.store, lowered.encoding.vars
        self.store.propagate()

    def fewest(self, pieces: list[Piece], goal: Piece | None) -> list[Piece] | None:
        """A minimal part of the pieces that leads to the goal, or to failure; the earliest win.

        None if even all do not.
        """
        if not self._reaches(pieces, goal):
            return None
        if self._reaches([], goal):
            return []
        needed = mus(_PieceOracle(self, goal), pieces)
        # A rule that is filtered only as far as effort allows may not be monotonic.
        return needed if len(needed) == len(pieces) or self._reaches(needed, goal) else pieces

    def removed(self, given: Removals, name: str) -> Intervals:
        """All that the rules rule out for a variable; nothing if they fail."""
        self.store.backtrack(0)
        if not self._assume(given.items()):
            return ()
        return complement(tuple(self._vars[name].runs()))

    def push(self, pieces: list[Piece], goal: Piece | None) -> bool:
        """Assume pieces on a new level, and say whether that leads to the goal or to failure."""
        if not self._assume(pieces):
            return True
        return goal is not None and has_none_of(self._vars[goal[0]], goal[1])

    def _reaches(self, pieces: list[Piece], goal: Piece | None) -> bool:
        self.store.backtrack(0)
        return self.push(pieces, goal)

    def _assume(self, pieces: Iterable[Piece]) -> bool:
        store = self.store
        store.push()
        return all(rule_out(store, self._vars[name], gone) for name, gone in pieces) and (
            store.propagate()
        )


class _PieceOracle(Oracle[Piece]):
    """Pieces fail if they lead to the goal. It is asked only about prefixes of one list.

    A long prefix is assumed in halves, a level for each, so that a shorter one undoes little:
    a MUS of n pieces assumes O(n log n) in all.
    """

    def __init__(self, rule_store: RuleStore, goal: Piece | None) -> None:
        self._rule_store, self._goal = rule_store, goal
        self._kept: list[Piece] = []
        #: For each level of the store, how much of the prefix and of the kept pieces it holds.
        self._levels = [(0, 0)]

    def core(self, items: list[Piece]) -> list[Piece] | None:
        levels, size = self._levels, len(items)
        while levels[-1][0] > size:
            levels.pop()
        self._rule_store.store.backtrack(len(levels) - 1)
        while True:
            start, kept = levels[-1]
            end = size if size - start <= _FEW_PIECES else (start + size) // 2
            if self._rule_store.push(self._kept[kept:] + items[start:end], self._goal):
                return items
            levels.append((end, len(self._kept)))
            if end == size:
                return None

    def keep(self, items: list[Piece]) -> None:
        self._kept += items


def has_none_of(var: Var, intervals: Intervals) -> bool:
    for lo, hi in intervals:
        if lo <= var.hi and hi >= var.lo:
            first = var.next_index(var.index_from(max(lo, var.lo)))
            if var.value_at(first) <= hi:
                return False
    return True


class RuleStores:
    """A cache of stores: one for each rule, built when it is first asked about."""

    def __init__(self, budget: Budget) -> None:
        self.codes = Codes()
        self.budget = budget
        self._known: dict[tuple[Constraint, ...], RuleStore] = {}

    def __getitem__(self, rules: tuple[Constraint, ...]) -> RuleStore:
        if rules not in self._known:
            self._known[rules] = RuleStore(rules, self.codes, self.budget)
        return self._known[rules]
