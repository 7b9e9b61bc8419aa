"""What the searches of a portfolio tell each other: solutions, root facts and short clauses.

A search's root facts and clauses hold in every solution that is better than the best it knows.
That stays true of shared ones: a worker sends a solution before anything that follows from it, and
the caller takes it up first too.

News speaks only of the cost, of assumptions by their positions, and of the `common` variables,
which are the first ones of every member's engine. A fork has all of its parent's in common. An
engine that was built apart has only the model's own, since its helpers may mean something else.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable
from typing import Final, NamedTuple

from arcwise.base.errors import Error
from arcwise.engine.facts import NOT_EQUAL, Facts, opposite_value, packed
from arcwise.engine.propagator import NO_RULE
from arcwise.engine.store import Store
from arcwise.engine.view import View
from arcwise.propagators.clauses import clauses_of
from arcwise.search.search import NEVER, SOLUTION, Search, values_of

#: A variable's number, a kind and a value.
Fact = tuple[int, int, int]
#: A longer run of removed values is not shared.
_LONGEST_GAP: Final = 64
#: Another member's clause is kept only while it is used.
_SHARED_GLUE: Final = 3


class Solution(NamedTuple):
    cost: int
    #: Of the common variables.
    values: list[int]


class Units(NamedTuple):
    facts: list[Fact]
    #: A lower bound on the cost.
    least: int


class Nogood(NamedTuple):
    """Assumptions that do not all hold. With none, there is nothing left to find."""

    positions: list[int]


class Learned(NamedTuple):
    """Short clauses of low LBD."""

    clauses: list[list[Fact]]


News = Solution | Units | Nogood | Learned


class _BetterSolutionArrivedError(Exception):
    """Leaves the search between two runs."""


class Member:
    """One search's side of the exchange. `cost` is to be made least, and `given` is assumed."""

    def __init__(
        self,
        store: Store,
        cost: View | None,
        given: Facts,
        send: Callable[[News], None],
        receive: Callable[[], Iterable[News]],
    ) -> None:
        self._store, self._cost, self._send, self._receive = store, cost, send, receive
        self._given = given
        #: How much of the trail has been shared, and the bound that was.
        self._shared = 0
        self._least: int | None = None
        self._common = 0
        self._offer: Solution | None = None
        self._announced: int | None = None
        self._waiting: list[Units | Nogood | Learned] = []

    def solve(
        self,
        search: Search,
        assumptions: Facts,
        on_restart: Callable[[], object] | None,
        patience: int = NEVER,
    ) -> bool | None:
        """As `search.attempt`, but the solution left in the store may be another member's."""
        try:
            return search.attempt(assumptions, patience, on_restart)
        except _BetterSolutionArrivedError:
            self._replay_offer(search)
            return True

    def announce_solution(self) -> None:
        cost = 0 if self._cost is None else self._cost.lo()
        self._send(Solution(cost, values_of(list(self._store.variables[: self._common]))))

    def announce_best(self, search: Search) -> None:
        """The same for the best that a search has kept, however it was found, if that is news."""
        cost, best = self._cost, search.value_order.best
        if cost is not None and search.has_best:
            least = int(cost.value_in(best))
            if least != self._announced:
                self._announced = least
                self._send(Solution(least, list(best[: self._common])))

    def begin_sharing(self, common: int) -> None:
        """At the root: the others start from here."""
        self._shared, self._common = self._store.trail.length, common
        clauses_of(self._store).exports = []

    def exchange(self) -> None:
        """To be called at each restart, while `solve` runs."""
        if self._store.refuted:
            return
        units, least = self._new_units(), 0 if self._cost is None else self._cost.lo()
        if units or least != self._least:
            self._least = least
            self._send(Units(units, least))
        if learned := self._new_clauses():
            self._send(Learned(learned))
        most = 0 if self._cost is None else self._cost.hi()
        for news in self._receive():
            if not isinstance(news, Solution):
                self._waiting.append(news)
            elif news.cost <= most:
                self._offer, most = news, news.cost - 1
        if self._offer is not None:
            raise _BetterSolutionArrivedError
        for news in self._waiting:
            self._take_up(news)
        self._waiting.clear()

    def _new_units(self) -> list[Fact]:
        trail, units = self._store.trail, list[Fact]()
        for position in range(self._shared, trail.length):
            change = trail.changes[position]
            if change.kind != NOT_EQUAL:
                units.append((change.var.index, change.kind, change.value))
            elif change.word >= 0 or change.removed - change.value < _LONGEST_GAP:
                removed = change.excluded_between(change.old_lo, change.old_hi)
                units += [(change.var.index, NOT_EQUAL, value) for value in removed]
        self._shared = trail.length
        return [fact for fact in units if fact[0] < self._common]

    def _new_clauses(self) -> list[list[Fact]]:
        clauses, found = clauses_of(self._store), list[list[Fact]]()
        while clauses.exports:
            facts = Facts()
            for literal in clauses.exports.pop():
                clauses.literals.add_fact(literal, facts)
            if max(facts.vars) < self._common:
                found.append(list(zip(facts.vars, facts.kinds, facts.values, strict=True)))
        return found

    def _take_up(self, news: Units | Nogood | Learned) -> None:
        store, given = self._store, self._given
        if isinstance(news, Learned):
            for shared in news.clauses:
                if store.propagate():
                    clause = [(store.variables[x], kind, value) for x, kind, value in shared]
                    clauses_of(store).add(packed(clause), NO_RULE, _SHARED_GLUE)
        elif isinstance(news, Units):
            holds = all(store.assert_fact(store.variables[x], k, v) for x, k, v in news.facts)
            if not (holds and (self._cost is None or self._cost.set_lo(store, news.least))):
                store.refuted = True
        elif store.propagate():
            facts = [(given.vars[i], given.kinds[i], given.values[i]) for i in news.positions]
            clause = [(store.variables[x], k ^ 1, opposite_value(k, v)) for x, k, v in facts]
            clauses_of(store).add(packed(clause), NO_RULE)

    def _replay_offer(self, search: Search) -> None:
        store, offer, self._offer = self._store, self._offer, None
        assert offer is not None
        alive = store.propagate()
        store.push()
        if not (
            alive
            and all(map(store.assign, store.variables, offer.values))
            and (self._cost is None or self._cost.set_hi(store, offer.cost))
            and search.dive(NEVER) == SOLUTION  # for the helpers that are not common
        ):
            raise Error("the workers disagree about a solution: does a predicate change its mind?")
