"""What edge-finding, not-first/not-last and diffn share."""

from __future__ import annotations

from librt.vecs import vec

from arcwise.engine.propagator import BOUNDS, QUADRATIC_TIME, Propagator
from arcwise.engine.store import Store
from arcwise.engine.variable import Var
from arcwise.propagators.optional import watch_amount
from arcwise.propagators.reason_stack import ReasonStack


class NoOverlap(Propagator):
    """Tasks or boxes that may not overlap. Open variables are distinct; no length is negative."""

    def __init__(self, starts: list[Var], lengths: list[Var]) -> None:
        super().__init__([x for x in starts + lengths if x.capacity > 1], QUADRATIC_TIME, False)
        self._starts = vec[Var](starts)
        self._lengths = vec[Var](lengths)
        self._reasons = ReasonStack()

    def attach(self, store: Store) -> None:
        self._reasons.attach(store)
        for i in range(len(self._starts)):
            store.watch(self._starts[i], BOUNDS, self)
            watch_amount(store, self._lengths[i], self)
