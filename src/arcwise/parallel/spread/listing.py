"""Counting and listing a network's components on the workers of an executor."""

from __future__ import annotations

from collections.abc import Callable, Collection, Generator, Iterator
from concurrent.futures import Executor
from contextlib import closing
from typing import Final

from librt.vecs import vec
from mypy_extensions import i64

from arcwise.base import thresholds
from arcwise.engine.facts import EQUAL, Facts, packed
from arcwise.engine.variable import Var
from arcwise.parallel.cluster import Cluster
from arcwise.parallel.spread.frontier import explore, first_split
from arcwise.parallel.spread.seeking import Seeker
from arcwise.parallel.spread.slices import Answer, Engine
from arcwise.search.enumeration import leave_solution
from arcwise.search.paths import GuidingPath, remainder, resume
from arcwise.search.search import EXHAUSTED, NEVER, SOLUTION, Search
from arcwise.solving.factors import Factor, listing_order
from arcwise.solving.session import Session

#: The dead ends after which the caller leaves the first solution to the workers.
_PATIENCE: Final = 1000


class SpreadLister:
    """A `Lister` on an executor. All components share one network on the workers.

    It counts in the caller until it `is_due` to use them.
    """

    def __init__(
        self,
        session: Session,
        search: Search,
        linked: list[Var],
        shown: Collection[str],
        executor: Executor,
        is_due: Callable[[], bool] = lambda: True,
    ) -> None:
        self.is_due = is_due
        self.session, self._search, self._executor = session, search, executor
        numbers = [var.index for var in linked]
        self._network = self._cluster().pack(Engine.for_listing, session.model, numbers, [*shown])

    def find_first(self) -> bool:
        found = self._search.attempt(Facts(), _PATIENCE)
        if found is None:
            seeker = Seeker(self.session, self._search, None, self._cluster(), self._network)
            with closing(seeker):
                found = seeker.attempt(Facts(), NEVER)
        return bool(found)

    def factor(self, names: list[str], still: dict[Var, int]) -> Factor:
        return _Spread(names, self, still)

    def count_here(self, path: GuidingPath, first: list[Var]) -> tuple[int, GuidingPath | None]:
        """The solutions that one turn finds, and what is left of the path."""
        search, found = self._search, 0
        search.branching.put_first(vec[Var](first))
        is_left = resume(search, path)
        stop = search.store.work + thresholds.COUNTING_TURN
        while is_left and search.store.work < stop:
            outcome = search.run(stop)
            found += outcome == SOLUTION
            is_left = leave_solution(search) if outcome == SOLUTION else outcome != EXHAUSTED
        return found, remainder(search) if is_left else None

    def answers(
        self, whole: GuidingPath, first: list[Var], columns: list[int]
    ) -> Generator[Answer]:
        cluster = self._cluster()
        self._search.branching.put_first(vec[Var](first))
        paths = first_split(self.session, self._search, whole, cluster.workers)
        arguments = [var.index for var in first], columns
        function = Engine.list_solutions
        return explore(
            self.session, cluster, self._network, paths, function, lambda: arguments, False
        )

    def _cluster(self) -> Cluster:
        return Cluster(self._executor, self.session.store.budget)


class _Spread(Factor):
    """A component that the workers search while the variables of the others stand still."""

    def __init__(self, names: list[str], lister: SpreadLister, still: dict[Var, int]) -> None:
        super().__init__(names)
        self._lister, self._first = lister, listing_order(lister.session, names)
        self._whole = GuidingPath(packed((var, EQUAL, value) for var, value in still.items()))

    def counts(self) -> Generator[int]:
        rest: GuidingPath | None = self._whole
        while rest is not None and not self._lister.is_due():
            found, rest = self._lister.count_here(rest, self._first)
            yield found
        if rest is not None:
            with closing(self._lister.answers(rest, self._first, [])) as answers:
                yield from (answer.solutions for answer in answers)

    def batches(self, most: int) -> Iterator[vec[i64]]:
        engine_vars, length = self._lister.session.lowered.encoding.vars, most * len(self.names)
        columns = [engine_vars[name].index for name in self.names]
        with closing(self._lister.answers(self._whole, self._first, columns)) as answers:
            for cells in (answer.cells or [] for answer in answers):
                for start in range(0, len(cells), length):
                    yield vec[i64](cells[start : start + length])
