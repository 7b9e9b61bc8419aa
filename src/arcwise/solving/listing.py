"""Listing and counting all the solutions."""

from __future__ import annotations

from collections.abc import Generator
from math import prod

from arcwise.base.budget import Budget
from arcwise.model.model import Model
from arcwise.search.search import Search
from arcwise.solving.result import ByVariable, SearchStats
from arcwise.solving.session import Session


def solutions(
    model: Model, budget: Budget, stats: SearchStats | None = None
) -> Generator[ByVariable]:
    with Session(model, budget, stats) as session:
        session.post()
        search = session.search = Search(session.store, session.vars, 0)
        while search.next_solution():
            yield session.solution()


def count(model: Model, budget: Budget, stats: SearchStats | None = None) -> int:
    """A variable that nothing is left to filter is not searched: it multiplies the count."""
    with Session(model, budget, stats) as session:
        if not session.post():
            return 0
        linked = session.lowered.linked_vars()
        free = set(session.vars).difference(linked)
        search = session.search = Search(session.store, linked, 0)
        return prod(var.size for var in free) * search.count_remaining()
