"""The counter on the workers of an executor. Each keeps a cache of its own between tasks."""

from __future__ import annotations

from collections.abc import Collection, Generator
from concurrent.futures import Executor
from contextlib import closing

from arcwise.base import thresholds
from arcwise.model.model import Model
from arcwise.parallel.cluster import Cluster
from arcwise.parallel.spread.frontier import explore
from arcwise.parallel.spread.slices import Answer
from arcwise.parallel.worker import Slice
from arcwise.search.paths import GuidingPath
from arcwise.solving.compiling import counter_on
from arcwise.solving.session import Session


def spread_count(
    session: Session, shown: Collection[str], whole: GuidingPath, executor: Executor
) -> Generator[int]:
    """A `CountRunner`."""
    cluster = Cluster(executor, session.store.budget)
    network = cluster.pack(_Engine, session.model, [*shown])
    with closing(explore(session, cluster, network, [whole], _Engine.count, tuple, False)) as done:
        yield from (answer.solutions for answer in done)


class _Engine:
    def __init__(self, model: Model, budget: Slice, shown: list[str]) -> None:
        session = Session(model, budget, None)
        made = counter_on(session, shown)
        assert made is not None, "the caller's own root has not failed"
        self._budget, self._store, self._counter = budget, session.store, made[0]

    def count(self, path: GuidingPath) -> Answer:
        """The nodes of a path, the deepest first, until the slice is over."""
        store, counter, total = self._store, self._counter, 0
        counter.nodes = counter.dead_ends = 0
        rest: GuidingPath | None = path
        while rest is not None:
            if self._enter(rest):
                counter.restart()
                while not counter.advance(store.work + thresholds.COUNTING_TURN):
                    if self._budget.is_over():
                        total += counter.remainder(rest)
                        return Answer(rest, counter.nodes, counter.dead_ends, total)
                total += counter.count
            rest = rest.after_its_node()
        return Answer(None, counter.nodes, counter.dead_ends, total)

    def _enter(self, path: GuidingPath) -> bool:
        store, steps = self._store, path.steps
        store.backtrack(0)
        store.push()
        facts = [
            (store.variables[steps.vars[i]], steps.kinds[i], steps.values[i])
            for i in range(steps.count)
        ]
        return all(store.assert_fact(*fact) for fact in facts) and store.propagate()
