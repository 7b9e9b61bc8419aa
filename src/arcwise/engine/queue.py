"""The propagation queue: ring buffers of the variables and propagators that wait."""

from __future__ import annotations

from typing import final

from librt.vecs import append, vec
from mypy_extensions import i64

from arcwise.base.bits import zeros


@final
class Ring:
    """A first-in, first-out queue of numbers that doubles when it is full."""

    def __init__(self) -> None:
        self._items = zeros(16)
        self._head: i64 = 0
        self.length: i64 = 0

    def push(self, item: i64) -> None:
        if self.length == len(self._items):
            self._grow()
        self._items[(self._head + self.length) & (len(self._items) - 1)] = item
        self.length += 1

    def pop(self) -> i64:
        item = self._items[self._head]
        self._head = (self._head + 1) & (len(self._items) - 1)
        self.length -= 1
        return item

    def at(self, place: i64) -> i64:
        return self._items[(self._head + place) & (len(self._items) - 1)]

    def take(self, place: i64) -> i64:
        """Remove an item. The first takes its place."""
        item = self.at(place)
        self._items[(self._head + place) & (len(self._items) - 1)] = self._items[self._head]
        self.pop()
        return item

    def _grow(self) -> None:
        # With the items repeated, the stretch that starts at the head no longer wraps round.
        for i in range(self.length):
            self._items = append(self._items, self._items[i])


def rings(count: i64) -> vec[Ring]:
    return vec[Ring]([Ring() for _ in range(count)])
