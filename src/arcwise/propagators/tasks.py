"""What the scheduling propagators share: sorting, notes for reasons, and Vilím's tree."""

from __future__ import annotations

from typing import Final, final

from librt.vecs import append, vec
from mypy_extensions import i64

from arcwise.base.bits import filled, zeros
from arcwise.engine.store import Store

#: Before every time, even with the energy of all tasks added.
NEVER: Final = -(1 << 62)


@final
class Ranking:
    """Tasks in `order` of their `keys`. Keys change little between runs, so sorting is quick."""

    def __init__(self, count: i64) -> None:
        self.keys = zeros(count)
        self.order = vec[i64]([i for i in range(count)])

    def sort(self) -> None:
        keys, order = self.keys, self.order
        moves_left = 32 * len(order)
        for k in range(1, len(order)):
            task, at = order[k], k
            while at > 0 and keys[order[at - 1]] > keys[task]:
                order[at] = order[at - 1]
                at -= 1
            order[at] = task
            moves_left -= k - at
            if moves_left < 0:
                self._sort_afresh()
                return

    def _sort_afresh(self) -> None:
        pairs = sorted([(self.keys[task], task) for task in self.order])
        for k in range(len(self.order)):
            self.order[k] = pairs[k][1]


@final
class Notes:
    """Records that are too long for a payload, which holds their address. They backtrack."""

    def __init__(self) -> None:
        self.values = vec[i64]()
        self._length: i64 = 0

    def attach(self, store: Store) -> None:
        self._length = store.cells.allocate(1, 0)

    def add(self, store: Store, first: i64, second: i64, third: i64, fourth: i64) -> i64:
        at = store.cells.values[self._length]
        while len(self.values) < at + 4:
            self.values = append(self.values, 0)
        values = self.values
        values[at], values[at + 1], values[at + 2], values[at + 3] = first, second, third, fourth
        store.cells.set(self._length, at + 4)
        return at


@final
class EnergyTree:
    """The Θ-Λ tree of Vilím 2004, over leaves in order of earliest start; O(log n) a change.

    A leaf is white, grey or empty. `envelope[1]` is the most that the base of a white leaf and
    the energy of the white leaves from it on add up to. `grey_envelope[1]` may use one grey leaf.
    """

    def __init__(self, count: i64) -> None:
        self._leaves: i64 = 1
        while self._leaves < count:
            self._leaves *= 2
        self._energy = zeros(2 * self._leaves)
        self._grey_energy = zeros(2 * self._leaves)
        self.envelope = filled(2 * self._leaves, NEVER)
        self.grey_envelope = filled(2 * self._leaves, NEVER)

    def place(self, leaf: i64, base: i64, energy: i64) -> None:
        """Make a leaf white, or empty if it has no energy. Call `build` after the last."""
        node = self._leaves + leaf
        self._energy[node] = self._grey_energy[node] = energy
        self.envelope[node] = self.grey_envelope[node] = base + energy if energy else i64(NEVER)

    def build(self) -> None:
        for node in range(self._leaves - 1, 0, -1):
            self._combine(node)

    def make_grey(self, leaf: i64) -> None:
        node = self._leaves + leaf
        self._energy[node], self.envelope[node] = 0, NEVER
        self._update_above(node)

    def remove(self, leaf: i64) -> None:
        self.place(leaf, 0, 0)
        self._update_above(self._leaves + leaf)

    def first_white(self, node: i64 = 1) -> i64:
        """The leaf at which the envelope begins."""
        while node < self._leaves:
            node = 2 * node + (
                i64(1) if self.envelope[node] == self.envelope[2 * node + 1] else i64(0)
            )
        return node - self._leaves

    def grey_culprit(self) -> tuple[i64, i64]:
        """The leaf at which a grey envelope, larger than the white, begins; and its grey leaf."""
        node: i64 = 1
        while node < self._leaves:
            left, right, value = 2 * node, 2 * node + 1, self.grey_envelope[node]
            if value == self.grey_envelope[right]:
                node = right
            elif value == self.envelope[left] + self._grey_energy[right]:
                return self.first_white(left), self._grey_leaf(right)
            else:
                node = left
        return node - self._leaves, node - self._leaves

    def _grey_leaf(self, node: i64) -> i64:
        while node < self._leaves:
            left = 2 * node
            on_left = self._grey_energy[node] == self._grey_energy[left] + self._energy[left + 1]
            node = left if on_left else left + 1
        return node - self._leaves

    def _update_above(self, node: i64) -> None:
        while node > 1:
            node >>= 1
            self._combine(node)

    def _combine(self, node: i64) -> None:
        left, right = 2 * node, 2 * node + 1
        energy, grey, envelope = self._energy, self._grey_energy, self.envelope
        energy[node] = energy[left] + energy[right]
        envelope[node] = max(envelope[right], envelope[left] + energy[right])
        grey[node] = max(grey[left] + energy[right], energy[left] + grey[right])
        across = max(envelope[left] + grey[right], self.grey_envelope[left] + energy[right])
        self.grey_envelope[node] = max(self.grey_envelope[right], across)
