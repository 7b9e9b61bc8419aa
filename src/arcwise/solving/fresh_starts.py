"""Rapid randomised restarts that keep no weights or phases, as a quick way to a first solution."""

from __future__ import annotations

from itertools import cycle
from typing import Final

from arcwise.base import thresholds
from arcwise.engine.facts import Facts
from arcwise.search.runs import VSIDS_LEARNING, WDEG_BACKTRACKING
from arcwise.search.schedule import Schedule
from arcwise.search.search import NEVER, Search
from arcwise.solving.optimise import Find
from arcwise.solving.session import move_counts

#: Their work, for each unit of the search's own.
_SHARE: Final = 0.7
#: A run that learns takes as long as several that do not.
_KINDS: Final = [WDEG_BACKTRACKING] * 3 + [VSIDS_LEARNING]


class FreshStarts:
    """Wraps a `Find`, and takes turns with it until there is a solution.

    The time to that is heavy-tailed (Gomes et al. 2000), and ordinary restarts do not cut the tail,
    since the weights and phases that they keep lead back to the same place.
    """

    def __init__(self, search: Search, seed: int, find: Find) -> None:
        self._main, self._seed, self._find = search, seed, find
        self._kinds = cycle(_KINDS)
        self._due_at = int(search.store.work) + thresholds.PRESOLVE_WORK

    def find(self, wanted: Facts, patience: int) -> bool | None:
        main = self._main
        while not main.has_best:
            if main.store.work >= self._due_at and not main.paused and self._start_afresh(wanted):
                return True
            found = self._find(wanted, 1 if patience == NEVER else patience)
            if found is not None or patience != NEVER or main.paused:
                return found
        return self._find(wanted, patience)

    def _start_afresh(self, wanted: Facts) -> bool:
        main, store = self._main, self._main.store
        main.backtrack(0)
        while store.work >= self._due_at and store.propagate():
            started, self._seed = store.work, self._seed + 7919
            search = main.variant(self._seed, Schedule([next(self._kinds)]))
            try:
                if search.attempt(wanted, thresholds.FIRST_CUTOFF):
                    return True
            finally:
                move_counts(search, main)
            search.backtrack(0)
            store.spend(len(store.variables) + len(store.propagators))
            self._due_at += int(int(store.work - started) * (1 + 1 / _SHARE))
        return False
