"""Solving, listing and counting."""

from __future__ import annotations

from collections.abc import Generator
from contextlib import closing
from math import prod
from time import perf_counter

from arcwise.base.budget import Budget
from arcwise.base.errors import ModelError, OutOfTimeError
from arcwise.lowering.lowered import Lowered
from arcwise.model.model import Model
from arcwise.search.search import Search
from arcwise.solving.result import ByVariable, Result, SearchStats, Status


def solve(model: Model, budget: Budget, seed: int = 0) -> Result:
    stats = SearchStats()
    try:
        with closing(_solutions(model, budget, stats, seed, first_only=True)) as found:
            solution = next(found, None)
    except OutOfTimeError:
        return Result(Status.UNKNOWN, None, stats)
    return Result(Status.UNSAT if solution is None else Status.SAT, solution, stats)


def solutions(
    model: Model, budget: Budget, stats: SearchStats | None = None
) -> Generator[ByVariable]:
    return _solutions(model, budget, stats, 0, first_only=False)


def _solutions(
    model: Model, budget: Budget, stats: SearchStats | None, seed: int, first_only: bool
) -> Generator[ByVariable]:
    if not isinstance(seed, int):
        raise ModelError(f"a seed is a whole number, not {seed!r}")
    positions = {name: position for position, name in enumerate(model.variables)}
    with _Session(model, budget, stats) as session:
        encoding = session.lower().encoding
        each_decoder = map(encoding.decoder, model.variables.values())
        decoders = [(position, decoder) for position, decoder in enumerate(each_decoder) if decoder]
        search = session.search = Search(
            encoding.store, list(encoding.vars.values()), seed, first_only
        )
        while search.next_solution():
            values = search.values()
            for position, decoder in decoders:
                values[position] = decoder[values[position]]
            yield ByVariable(positions, values)


def count(model: Model, budget: Budget, stats: SearchStats | None = None) -> int:
    """A variable that nothing is left to filter is not searched: it multiplies the count."""
    with _Session(model, budget, stats) as session:
        lowered = session.lower()
        if not lowered.store.propagate():
            return 0
        open_rules = [rule for rule in model.constraints if rule.scope[1:]] + lowered.weaker()
        linked = {x.name for rule in open_rules for x in rule.scope}
        named = lowered.encoding.vars.items()
        free = prod(var.size for name, var in named if name not in linked)
        session.search = Search(
            lowered.store, [var for name, var in named if name in linked], 0, False
        )
        return free * session.search.count_remaining()


class _Session:
    """Fills in the statistics of one search, however it ends."""

    def __init__(self, model: Model, budget: Budget, stats: SearchStats | None) -> None:
        self._model, self._budget, self._stats = model, budget, stats or SearchStats()
        self._started = perf_counter()
        self.search: Search | None = None

    def lower(self) -> Lowered:
        lowered = Lowered(self._model, self._budget, exact=False)
        lowered.post(self._model.constraints)
        self._stats.build_seconds = perf_counter() - self._started
        return lowered

    def __enter__(self) -> _Session:
        return self

    def __exit__(self, *_: object) -> None:
        self._stats.seconds = perf_counter() - self._started
        if self.search is not None:
            self._stats.nodes, self._stats.dead_ends = self.search.nodes, self.search.dead_ends
