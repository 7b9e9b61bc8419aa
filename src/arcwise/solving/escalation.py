"""Bringing in presolve and core-guided search once a search has proved not to be quick."""

from __future__ import annotations

from typing import Final

from arcwise.base import thresholds
from arcwise.base.collector import PausedCollector
from arcwise.engine.facts import Facts
from arcwise.engine.view import View
from arcwise.lowering.lowered import Lowered
from arcwise.search.search import NEVER, Search
from arcwise.solving.optimise import Find
from arcwise.solving.options import Options

_LEAST_ALLOWANCE: Final = 500_000


class Escalation:
    """Wraps a `Find`. An easy model pays for neither, and is searched as it was written."""

    def __init__(
        self, lowered: Lowered, search: Search, cost: View | None, options: Options, find: Find
    ) -> None:
        self._lowered, self._search, self._cost, self._find = lowered, search, cost, find
        is_directed = options.order or options.value_order or options.phases or options.hint
        # Another worker's solution has to hold here too.
        self._keeps_all = bool(is_directed or options.assume) or options.workers > 1
        is_bound = options.order or options.value_order or (options.phases and options.phases_bind)
        self._seeks_cores = not (is_bound or options.assume or options.restarts)
        self._wait = thresholds.PRESOLVE_WORK + thresholds.PRESOLVE_AFTER_BUILDING * int(
            search.store.work
        )
        self._due_at: int | None = search.store.work + self._wait

    def find(self, wanted: Facts, patience: int) -> bool | None:
        while self._due_at is not None and patience == NEVER:
            if self._search.store.work >= self._due_at:
                self._due_at = None
                self._escalate()
            elif (found := self._find(wanted, 1)) is not None:
                return found
        return self._find(wanted, patience)

    def _escalate(self) -> None:
        from arcwise.presolve.presolver import presolve
        from arcwise.solving.core_guided import CoreGuided

        lowered, search, cost = self._lowered, self._search, self._cost
        search.backtrack(0)
        if lowered.store.propagate():
            with PausedCollector():
                presolve(lowered, cost, self._keeps_all, max(_LEAST_ALLOWANCE, self._wait // 2))
        if cost is not None and self._seeks_cores:
            self._find = CoreGuided(search, cost, lowered.flats or [], self._find).find
