"""One question to the engine: lowering the model, reading solutions back, and what it cost."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from time import perf_counter
from typing import Protocol

from arcwise.base.budget import Budget
from arcwise.lowering.aims import EXACT, SEARCH
from arcwise.lowering.lowered import Lowered
from arcwise.model.constraint import Constraint
from arcwise.model.model import Model
from arcwise.search.search import Search
from arcwise.solving.result import ByVariable, SearchStats


class Searcher(Protocol):
    """Any search whose effort can be read."""

    @property
    def nodes(self) -> int: ...
    @property
    def dead_ends(self) -> int: ...


class Session:
    """A model on an engine, as a `with` block that adds to the statistics however it ends."""

    def __init__(
        self, model: Model, budget: Budget, stats: SearchStats | None, exact: bool = False
    ) -> None:
        self._started = perf_counter()
        self.stats = stats or SearchStats()
        self.model = model
        self.lowered = Lowered(model, budget, EXACT if exact else SEARCH)
        self.store = self.lowered.store
        self.vars = self.lowered.vars
        self.search: Searcher | None = None
        #: The store's work when the rules had been posted.
        self.building_work = 0

    def post(self, rules: Iterable[Constraint] | None = None) -> bool:
        """Post some rules, by default all. False if propagation refutes them."""
        self.lowered.post(self.model.constraints if rules is None else rules)
        is_alive = self.store.propagate()
        self.building_work = self.store.work
        return is_alive

    def solution(self) -> ByVariable:
        """The values that the variables are fixed to."""
        values = self.lowered.encoding.values(self.model.variables, self.vars)
        return ByVariable(self.model.variables, values)

    @contextmanager
    def part(self, model: Model) -> Iterator[Session]:
        """A session for a part of the model. Its seconds are already on this one's clock."""
        part = Session(model, self.store.budget, self.stats)
        try:
            yield part
        finally:
            part._add_effort()

    def __enter__(self) -> Session:
        return self

    def __exit__(self, *_: object) -> None:
        self.stats.seconds += perf_counter() - self._started
        self._add_effort()

    def _add_effort(self) -> None:
        self.stats.build_seconds += self.lowered.build_seconds
        if self.search is not None:
            self.stats.nodes += self.search.nodes
            self.stats.dead_ends += self.search.dead_ends


def move_counts(helper: Search, main: Search) -> None:
    """Count a helping search's nodes and dead ends as the main one's, which the statistics read."""
    main.nodes += helper.nodes
    main.dead_ends += helper.dead_ends
    helper.nodes = helper.dead_ends = 0
