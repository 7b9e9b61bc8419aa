"""The propagators that wait for one variable to change."""

from __future__ import annotations

from typing import final

from librt.vecs import vec
from mypy_extensions import i64

from arcwise.engine.propagator import Propagator


@final
class Watchers:
    """One variable's watchers, by event. Only a variable that a propagator watches has them."""

    def __init__(self) -> None:
        self.on_lo = vec[Propagator]()
        self.on_hi = vec[Propagator]()
        self.on_fix = vec[Propagator]()
        self.on_domain = vec[Propagator]()
        #: Propagators that run at once, by decreasing `wake_size`.
        self.arcs = vec[Propagator]()
        #: The one of them, if any, that stands in for many.
        self.fan: Propagator | None = None
        #: Pairs of a slack's address among the trailed integers, and the variable's weight in it.
        self.slacks = vec[i64]()

    def has_only_arcs(self) -> bool:
        queued = len(self.on_lo) + len(self.on_hi) + len(self.on_fix) + len(self.on_domain)
        return queued == 0 and len(self.arcs) > 0
