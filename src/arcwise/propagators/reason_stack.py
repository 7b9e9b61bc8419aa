"""What a propagator writes down when it prunes, so that it can say why later."""

from __future__ import annotations

from typing import final

from librt.vecs import append, vec
from mypy_extensions import i64

from arcwise.engine.store import Store


@final
class ReasonStack:
    """A stack of integers that backtracking cuts back.

    What a propagator puts on it for one pruning is a note, whose address serves as the payload.
    """

    def __init__(self) -> None:
        self.values = vec[i64]()
        self._top: i64 = -1

    def attach(self, store: Store) -> None:
        self._top = store.trailed_ints.allocate(1, 0)

    def reserve(self, store: Store, count: i64) -> i64:
        """The address of `count` new places in `values`."""
        address = store.trailed_ints.values[self._top]
        while len(self.values) < address + count:
            self.values = append(self.values, 0)
        store.trailed_ints.set(self._top, address + count)
        return address

    def push(self, store: Store, first: i64, second: i64, third: i64, fourth: i64) -> i64:
        """The address of a new record of four integers."""
        at = self.reserve(store, 4)
        values = self.values
        values[at], values[at + 1], values[at + 2], values[at + 3] = first, second, third, fourth
        return at
