"""A worker's side: a slice of time on a subproblem, which returns what remains of it.

Subproblems and bounds are assumed, never imposed at the root. All that an engine learns therefore
holds for the whole network, and no task's answer depends on which tasks came before.
"""

from __future__ import annotations

from collections.abc import Collection
from typing import Final, NamedTuple

from librt.vecs import vec

from arcwise.engine.facts import EQUAL, Facts
from arcwise.engine.variable import Var
from arcwise.engine.view import View
from arcwise.model.model import Model
from arcwise.parallel.worker import Slice
from arcwise.search.paths import GuidingPath, fork, remainder, resume, rows_until_paused
from arcwise.search.search import NEVER, Search
from arcwise.solving.assumptions import Assumptions, joined, posted_again
from arcwise.solving.factors import listing_search
from arcwise.solving.guidance import guided_search
from arcwise.solving.improving import with_lns
from arcwise.solving.optimise import BranchAndBound, Find
from arcwise.solving.options import Options
from arcwise.solving.session import Session

#: The values that the solutions of one answer may hold.
MOST_CELLS: Final = 1 << 17

#: The numbers of the variables that a solution fixes, each with its value.
Values = list[tuple[int, int]]


class Answer(NamedTuple):
    #: None if the subproblem is done with.
    rest: GuidingPath | None
    nodes: int
    dead_ends: int
    solutions: int = 0
    cells: list[int] | None = None
    #: The best solution that it found, and its cost.
    found: tuple[Values, int] | None = None
    #: The numbers of the assumptions by which it was refuted.
    blamed: tuple[int, ...] = ()


class Engine:
    """A worker's copy of the network, with the search that it runs on each subproblem."""

    def __init__(
        self, session: Session, budget: Slice, search: Search, cost: View | None, given: Assumptions
    ) -> None:
        self._session, self._search, self._cost, self._given = session, search, cost, given
        self._budget = budget
        self._best: Values | None = None
        #: The subproblem in hand. LNS is not held to it.
        self._path = GuidingPath()
        self._find: Find = self._look
        budget.when_over = lambda: setattr(search, "paused", True)

    @staticmethod
    def for_solving(model: Model, budget: Slice, options: Options) -> Engine:
        goal = model.goal()
        session, cost, given = posted_again(model, goal, budget, options)
        search = guided_search(session, options, goal, cost)
        engine = Engine(session, budget, search, cost, given)
        engine._find = with_lns(session, search, cost, options, engine._look)
        return engine

    @staticmethod
    def for_listing(
        model: Model, budget: Slice, linked: list[int], shown: Collection[str]
    ) -> Engine:
        session = Session(model, budget, None)
        session.post()
        search = listing_search(session, [session.vars[number] for number in linked], set(shown))
        return Engine(session, budget, search, None, Assumptions(session, Options()))

    def list_solutions(self, path: GuidingPath, first: list[int], columns: list[int]) -> Answer:
        """With no `columns` it only counts them."""
        search, variables = self._start(), self._session.vars
        search.branching.put_first(vec[Var]([variables[number] for number in first]))
        if not resume(search, path):
            return self._answer(None)
        most = max(1, MOST_CELLS // len(columns)) if columns else NEVER
        cells, finished = rows_until_paused(search, [variables[each] for each in columns], most)
        answer = self._answer(None if finished else remainder(search))
        return answer._replace(solutions=search.solutions, cells=list(cells))

    def seek(self, path: GuidingPath, most: int, best: Values | None) -> Answer:
        """Look for a solution, or for ever better ones of a cost up to `most`, near the `best`."""
        search, store, cost = self._start(), self._session.store, self._cost
        if best is not None and best != self._best and search.attempt(facts_of(best), NEVER):
            self._keep_as_best(best)
        found, find, self._path = None, self._find, path
        if cost is not None:
            better = BranchAndBound(store, cost, find, most)
            for least in better:
                found = self._values(), least
                self._keep_as_best(found[0])
            is_done = not better.gave_up
        elif outcome := find(Facts(), NEVER):
            return self._answer(None)._replace(found=(self._values(), 0))
        else:
            is_done = outcome is False
        if is_done:
            search.paused = False
            blames = self._given.count and not found and not store.refuted
            blamed = search.blamed_assumptions() if blames else []
            own = tuple(number for number in blamed if number < self._given.count)
            return self._answer(None)._replace(found=found, blamed=own)
        is_left = resume(search, GuidingPath(path.closed_steps()))
        return self._answer(fork(search) if is_left else None)._replace(found=found)

    def _look(self, wanted: Facts, patience: int) -> bool | None:
        facts = self._given.and_also(joined(self._path.closed_steps(), wanted))
        return None if self._search.paused else self._search.attempt(facts, patience)

    def _values(self) -> Values:
        return [(x.index, x.lo) for x in self._session.vars if x.size == 1]

    def _keep_as_best(self, values: Values) -> None:
        self._search.keep_as_best()
        self._best = values

    def _start(self) -> Search:
        search = self._search
        search.paused = self._budget.is_over()
        search.nodes = search.dead_ends = search.solutions = 0
        return search

    def _answer(self, rest: GuidingPath | None) -> Answer:
        return Answer(rest, self._search.nodes, self._search.dead_ends)


def facts_of(values: Values) -> Facts:
    facts = Facts()
    for number, value in values:
        facts.add(number, EQUAL, value)
    return facts
