"""The tables, queues and lists that algorithms keep beside a binary network."""

from __future__ import annotations

from typing import Final, final

from librt.vecs import append, vec
from mypy_extensions import i32, i64

from arcwise.base.errors import LimitError
from arcwise.consistency.binary_network import NONE, BinaryNetwork
from arcwise.engine.queue import Ring

_MOST_ENTRIES: Final = (1 << 31) - 1
_ENTRIES_BETWEEN_POLLS: Final = 1 << 20
_BLOCK_BITS: Final = 18
_BLOCK_MASK: Final = (1 << _BLOCK_BITS) - 1


def table(network: BinaryNetwork, length: int, value: i32, what: str) -> vec[i32]:
    """`length` copies of a value, if they fit."""
    network.reserve(4 * length, what)
    count: i64 = length
    entries = vec[i32](capacity=count)
    for i in range(count):
        if i % _ENTRIES_BETWEEN_POLLS == 0:
            network.budget.check()
        entries = append(entries, value)
    return entries


@final
class Worklist:
    """A first-in, first-out queue of numbers below `limit`, with none in it twice."""

    def __init__(self, network: BinaryNetwork, limit: int, holds: str) -> None:
        network.reserve(16 * limit, "its queue")
        self._waiting = table(network, limit, 0, "its queue")
        self._ring = Ring()
        self._network = network
        self._holds = holds

    def __bool__(self) -> bool:
        return self._ring.length > 0

    def add(self, item: i64) -> None:
        if not self._waiting[item]:
            self._waiting[item] = 1
            self._ring.push(item)
            self._network.tell_queued(self._holds, item)

    def pop(self) -> i64:
        self._network.tell_taken(self._holds)
        item = self._ring.pop()
        self._waiting[item] = 0
        return item

    def clear(self) -> None:
        while self:
            self.pop()


@final
class _Block:
    """Some entries of linked lists: for each, its item and then the next entry."""

    def __init__(self, capacity: i64) -> None:
        self.cells = vec[i32](capacity=2 * capacity)


@final
class Lists:
    """For each key, a linked list of numbers; all together hold at most `capacity`.

    They grow by blocks, since one allocation of a gigabyte takes seconds and cannot be stopped.
    """

    def __init__(self, network: BinaryNetwork, keys: int, capacity: int, what: str) -> None:
        network.reserve(8 * capacity, what)
        if capacity > _MOST_ENTRIES:
            raise LimitError(
                f"{what} would have {capacity:,} entries, of {_MOST_ENTRIES:,} at most"
            )
        self._heads = table(network, keys, NONE, what)
        self._blocks = vec[_Block]()
        self._block_capacity: i64 = min(capacity, _BLOCK_MASK + 1)
        self._count: i64 = 0
        self._budget = network.budget

    def add(self, key: i64, item: i64) -> None:
        if self._count & _BLOCK_MASK == 0:
            self._budget.check()
            self._blocks = append(self._blocks, _Block(self._block_capacity))
        block = self._blocks[self._count >> _BLOCK_BITS]
        block.cells = append(block.cells, i32(item))
        block.cells = append(block.cells, self._heads[key])
        self._heads[key] = i32(self._count)
        self._count += 1

    def pop(self, key: i64) -> i64:
        """Take an item off a list, or `NONE`."""
        entry = i64(self._heads[key])
        if entry == NONE:
            return NONE
        block, at = self._blocks[entry >> _BLOCK_BITS], 2 * (entry & _BLOCK_MASK)
        self._heads[key] = block.cells[at + 1]
        return i64(block.cells[at])
