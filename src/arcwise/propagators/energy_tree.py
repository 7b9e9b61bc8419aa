"""The theta-lambda tree of task energies, for edge-finding and overload checking."""

from __future__ import annotations

from typing import Final, final

from mypy_extensions import i64

from arcwise.base.bits import filled, zeros
from arcwise.propagators.ranking import Ranking

#: Before every time, even with the energy of all tasks added.
MINUS_INFINITY: Final = -(1 << 62)


@final
class EnergyTree:
    """The Θ-Λ tree of Vilím 2004, over leaves in order of earliest start; O(log n) a change.

    A leaf is white, grey or empty. `envelope[1]` is the most that the base of a white leaf and
    the energy of the white leaves from it on add up to. `grey_envelope[1]` may use one grey leaf.
    """

    def __init__(self, count: i64) -> None:
        #: The tasks by earliest start, which is the order of the leaves, and by latest end.
        self.begins = Ranking(count)
        self.ends = Ranking(count)
        self.leaf_of = zeros(count)
        self._task_energy = zeros(count)
        self._sure_energy = zeros(count)
        self._leaves: i64 = 1
        while self._leaves < count:
            self._leaves *= 2
        self._energy = zeros(2 * self._leaves)
        self._grey_energy = zeros(2 * self._leaves)
        self.envelope = filled(2 * self._leaves, MINUS_INFINITY)
        self.grey_envelope = filled(2 * self._leaves, MINUS_INFINITY)

    def set_task(self, task: i64, begin: i64, end: i64, energy: i64, is_sure: bool) -> None:
        """Give a task's window and energy. Call `build` after the last."""
        self.begins.keys[task], self.ends.keys[task], self._task_energy[task] = begin, end, energy
        self._sure_energy[task] = energy if is_sure else i64(0)

    def build(self, capacity: i64) -> None:
        """Make each task a leaf, white if it is sure. Its base is its start times the capacity."""
        count = len(self.leaf_of)
        self.begins.sort(count)
        self.ends.sort(count)
        for leaf in range(count):
            task = self.begins.order[leaf]
            self.leaf_of[task] = leaf
            base = capacity * self.begins.keys[task]
            self._place(leaf, base, self._sure_energy[task], self._task_energy[task])
        for node in range(self._leaves - 1, 0, -1):
            self._combine(node)

    def start_of(self, leaf: i64) -> i64:
        return self.begins.keys[self.begins.order[leaf]]

    def _place(self, leaf: i64, base: i64, white: i64, grey: i64) -> None:
        node = self._leaves + leaf
        self._energy[node], self._grey_energy[node] = white, grey
        self.envelope[node] = base + white if white else i64(MINUS_INFINITY)
        self.grey_envelope[node] = base + grey if grey else i64(MINUS_INFINITY)

    def make_grey(self, leaf: i64) -> None:
        node = self._leaves + leaf
        self._energy[node], self.envelope[node] = 0, MINUS_INFINITY
        self._update_above(node)

    def remove(self, leaf: i64) -> None:
        self._place(leaf, 0, 0, 0)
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
