"""The backbone, or minimal domains: only the values that are part of some solution."""

from __future__ import annotations

from typing import Final, final

from librt.vecs import vec
from mypy_extensions import i64

from arcwise.base.relation import Relation
from arcwise.engine.facts import EQUAL, NOT_EQUAL, Facts
from arcwise.engine.store import Store
from arcwise.engine.variable import Var
from arcwise.search.branching import Branching
from arcwise.search.known_solutions import KnownSolutions
from arcwise.search.schedule import Schedule
from arcwise.search.search import EXHAUSTED, SOLUTION, UNFINISHED, Search

#: After this much work, a dive that meets a dead end gives way to a search that learns.
_DIVE_WORK: Final = 4000
#: After this many dead ends, that search gives up the dive's order for its own.
_ORDERED_PATIENCE: Final = 50
#: Solutions. Each question looks through them all.
_MOST_KEPT: Final = 1 << 13


@final
class Backbone:
    """Asks one search many questions, and keeps the solutions and clauses from each for the next.

    `variables` are all that need a search. Except for `find`, facts say `EQUAL` or `NOT_EQUAL`.
    """

    def __init__(
        self, store: Store, variables: list[Var], schedule: Schedule | None = None
    ) -> None:
        self._store = store
        self._known = KnownSolutions(store, variables, _MOST_KEPT)
        self.search = Search(Branching(store, variables, values=self._known), schedule)
        # Each value of the largest domain needs a solution of its own, which serves others too.
        self._vars = vec[Var](sorted(variables, key=_size, reverse=True))
        self._dive_order = vec[Var](variables)
        #: By a variable's number, its value in the latest solution that `find` found.
        self.latest = vec[i64]([0] * len(store.variables))

    def is_possible(self, given: Facts) -> bool:
        """Whether there is a solution. If so, the store is left with the facts assumed."""
        return self.search.assume(given) and (self._known.has_solution(given) or self.find(given))

    def keep_supported(self, given: Facts, variables: list[Var]) -> bool:
        """Leave the store with the facts assumed, and only values that have a solution then.

        One search for each value of a listed variable that no solution has shown, as for the
        backbone of a formula (Janota, Lynce and Marques-Silva 2015): exponential at worst.
        False if there is no solution. Each removal is added to `given` as it is proved, or made
        at the root if nothing is given.
        """
        store, known = self._store, self._known
        if not (self.search.assume(given) and (known.recall(given) or self.find(given))):
            return False
        for done, x in enumerate(sorted(variables, key=_size, reverse=True)):
            while (index := known.first_unseen(x)) >= 0:
                store.budget.report("looking for solutions", done, len(variables))
                value = x.value_at(index)
                given.add(x.index, EQUAL, value)
                found = self.find(given)
                given.count -= 1
                if not found:
                    self._rule_out(given, x, value)
        return True

    def find(self, given: Facts) -> bool:
        """Look for a solution, from a store that has assumed the first few facts, one a level.

        The store comes back to that level, unless those few have no solution.
        """
        store, search = self._store, self.search
        level, count = store.level, given.count
        outcome = self._dive(given)
        is_hard = outcome == UNFINISHED
        answer = search.attempt(given, _ORDERED_PATIENCE) if is_hard else outcome == SOLUTION
        search.branching.put_first(vec[Var]())
        found = search.solve(given) if answer is None else answer
        if found:
            self._known.see_solution()
            for x in self._vars:
                self.latest[x.index] = x.lo
        if is_hard:
            given.count = level
            search.assume(given)
            given.count = count
        else:
            store.backtrack(level)
        return found

    def start_from(self, high: bool) -> None:
        """Have searches try the greatest or the least value, where none is left to be shown."""
        for x in self._vars:
            self._known.descending[x.index] = 1 if high else 0

    def _dive(self, given: Facts) -> i64:
        """A short search in a fixed order, which spares propagating the assumptions again."""
        store, search = self._store, self.search
        level = store.level
        store.push()
        for i in range(level, given.count):
            x = store.variables[given.vars[i]]
            if not store.assert_fact(x, given.kinds[i], given.values[i]):
                return EXHAUSTED
        if not store.propagate():
            return EXHAUSTED
        self._put_unseen_first()
        search.branching.put_first(self._dive_order)
        return search.dive(store.work + _DIVE_WORK)

    def _put_unseen_first(self) -> None:
        front: i64 = 0
        back = len(self._vars)
        for x in self._vars:
            if x.size > 1 and self._known.first_unseen(x) >= 0:
                self._dive_order[front] = x
                front += 1
            else:
                back -= 1
                self._dive_order[back] = x
        last = len(self._vars) - 1
        while back < last:  # the rest went in backwards
            held = self._dive_order[back]
            self._dive_order[back] = self._dive_order[last]
            self._dive_order[last] = held
            back, last = back + 1, last - 1
        self._store.spend(len(self._vars) >> 3)

    def _rule_out(self, given: Facts, x: Var, value: i64) -> None:
        store = self._store
        if given.count:
            given.add(x.index, NOT_EQUAL, value)
            store.push()
        store.remove(x, value)
        store.propagate()


def _size(x: Var) -> int:
    return x.size


def supported_pairs(
    store: Store, backbone: Backbone, variables: list[Var], i: int
) -> list[Relation]:
    """The pairs that have a solution, between variable `i` and each later one.

    All values have to have one. Values are numbered as they are at the root.
    """
    x, later = variables[i], variables[i + 1 :]
    store.backtrack(0)
    xs, columns = x.values(), [y.values() for y in later]
    relations = [Relation(len(xs), len(ys)) for ys in columns]
    for a in range(len(xs)):
        given = Facts()
        given.add(x.index, EQUAL, xs[a])
        backbone.keep_supported(given, later)
        for y, ys, relation in zip(later, columns, relations, strict=True):
            for b in range(len(ys)):
                if y.contains(ys[b]):
                    relation.allow(a, b)
    return relations
