"""Removing the pairs that singleton checks refute: sCDC1, sDC1, sDC2 and sDC3.

All are from Lecoutre, Cardon and Vion (2007), and return False if a domain empties. The sDC
algorithms take a complete network, and make it strongly path consistent. Costs are for n
variables, d values, e edges and p allowed pairs.
"""

from __future__ import annotations

from typing import final

from librt.vecs import vec
from mypy_extensions import i32, i64

from arcwise.base.bits import bit, count_bits, filled, lowest_bit, without_lowest, zeros
from arcwise.consistency.arc_revising import Residues, Reviser
from arcwise.consistency.binary_network import NONE, Arc, BinaryNetwork, Node
from arcwise.consistency.bookkeeping import Worklist, table
from arcwise.consistency.observer import FILL, VALUES, VARIABLES
from arcwise.consistency.path_classic import Grid
from arcwise.engine.queue import Ring


def scdc1(network: BinaryNetwork) -> bool:
    """On a complete network, this is sDC1."""
    return SCDC1(network, Residues(network)).run()


def sdc2(network: BinaryNetwork) -> bool:
    return SDC2(network, Residues(network)).run()


def sdc3(network: BinaryNetwork) -> bool:
    return SDC3(network, Residues(network)).run()


class SingletonChecks:
    """Arc consistency from a queue of variables, at the root or after an assignment.

    By the revision condition (Boussemart et al. 2004), an arc is skipped while `y` has more
    values than any one value of `x` has conflicts with it.
    """

    def __init__(self, network: BinaryNetwork, reviser: Reviser) -> None:
        self.network = network
        self.n: i64 = len(network.nodes)
        self.queue = Worklist(network, self.n, VARIABLES)
        #: The pairs that are to be removed, each as three numbers: the arc and its two values.
        self.refuted = Ring()
        self._reviser = reviser
        self._conflicts = table(network, network.slot_count, 0, "the counts of conflicts")
        self._most_conflicts = zeros(len(network.arcs))
        #: The most conflicts on any arc into each variable.
        self._harmless_above = zeros(self.n)
        #: While a variable is checked, its arc to each neighbour.
        self._arc_to = filled(self.n, NONE)
        self.count_conflicts()

    def count_conflicts(self) -> None:
        """Needed again after pairs were removed from outside."""
        for arc in self.network.arcs:
            self.network.budget.check()
            for a in arc.x.values():
                self._conflicts[arc.slot + a] = 0
                self._add_conflicts(arc, a, arc.y.size - arc.count_supports(a))

    def propagate_all(self) -> bool:
        self.network.tell_stage(FILL)
        for x in self.network.nodes:
            self.queue.add(x.index)
        return self.propagate()

    def propagate(self) -> bool:
        while self.queue:
            if not self.revise_neighbours(self.network.nodes[self.queue.pop()], True):
                return False
        return True

    def revise_neighbours(self, y: Node, requeue: bool) -> bool:
        """Without `requeue`, this is forward checking."""
        if y.size > self._harmless_above[y.index]:
            return True
        for back in self.network.arcs_from(y):
            if y.size <= self._most_conflicts[back.index ^ 1]:
                arc = self.network.reverse(back)
                if self._reviser.revise(arc):
                    if arc.x.size == 0:
                        return False
                    if requeue:
                        self.queue.add(arc.x.index)
        return True

    def check(self, x: Node, a: i64) -> bool:
        """Whether x=a survives arc consistency. If so, the pairs that do not go on `refuted`."""
        network, start = self.network, self.network.trail_length
        observer = network.observer
        if observer is not None:
            observer.supposing(x, a)
        try:
            for w in range(len(x.live)):
                others = x.live[w] & ~bit(a & 63) if w == a >> 6 else x.live[w]
                if others:
                    network.remove_bits(x, w, others)
            survived = self.propagate_assignment(x, a)
            if survived:
                self._list_refuted(x, a, start)
            if observer is not None:
                observer.restoring(survived)
            return survived
        finally:
            self.queue.clear()
            network.restore(start)

    def propagate_assignment(self, x: Node, a: i64) -> bool:
        self.queue.add(x.index)
        return self.propagate()

    def forbid(self, arc: Arc, a: i64, b: i64) -> None:
        self.network.forbid(arc, a, b)
        back = self.network.reverse(arc)
        self._reviser.forget(arc, a, b)
        self._reviser.forget(back, b, a)
        self._add_conflicts(arc, a, 1)
        self._add_conflicts(back, b, 1)

    def _list_refuted(self, x: Node, a: i64, start: i64) -> None:
        network = self.network
        for arc in network.arcs_from(x):
            self._arc_to[arc.y.index] = arc.index
        for at in range(start, network.trail_length, 3):
            index, w, lost = (
                self._arc_to[network.trail[at]],
                network.trail[at + 1],
                network.trail[at + 2],
            )
            if index != NONE:
                relation = network.arcs[index].relation
                network.checks += count_bits(lost)
                lost &= relation.words[a * relation.stride + w]
                while lost:
                    self.refute(index, a, (w << 6) + lowest_bit(lost))
                    lost = without_lowest(lost)
        for arc in network.arcs_from(x):
            self._arc_to[arc.y.index] = NONE

    def refute(self, arc_index: i64, a: i64, b: i64) -> None:
        if self.network.observer is not None:
            self.network.observer.refuting(self.network.arcs[arc_index], a, b)
        self.refuted.push(arc_index)
        self.refuted.push(a)
        self.refuted.push(b)

    def _add_conflicts(self, arc: Arc, a: i64, more: i64) -> None:
        count = i64(self._conflicts[arc.slot + a]) + more
        self._conflicts[arc.slot + a] = i32(count)
        if count > self._most_conflicts[arc.index]:
            self._most_conflicts[arc.index] = count
            self._harmless_above[arc.y.index] = max(self._harmless_above[arc.y.index], count)


class SCDC1(SingletonChecks):
    """Check the variables in turn until a whole lap changes nothing: O(p e n d^3) time."""

    def run(self) -> bool:
        if not self.propagate_all():
            return False
        turn: i64 = 0
        quiet: i64 = 0
        while quiet < self.n:
            x = self.network.nodes[turn % self.n]
            turn, quiet = turn + 1, quiet + 1
            if self.check_variable(x):
                if not self._propagate_from(x):
                    return False
                quiet = 1
            self.network.budget.report("singleton checks", quiet, self.n)
        return True

    def take_turn(self, number: i64) -> bool:
        """One variable's checks alone, on a network that is arc consistent."""
        x = self.network.nodes[number]
        return not self.check_variable(x) or self._propagate_from(x)

    def _propagate_from(self, x: Node) -> bool:
        self.queue.add(x.index)
        return x.size > 0 and self.propagate()

    def check_variable(self, x: Node) -> bool:
        """Remove the values of `x` and their pairs that checks refute; say if there were any."""
        if x.size == 1:
            return False
        network, refuted, modified = self.network, self.refuted, False
        for a in x.values():
            if not self.check(x, a):
                network.remove(x, a)
                modified = True
            while refuted.length:
                self.forbid(network.arcs[refuted.pop()], refuted.pop(), refuted.pop())
                modified = True
        return modified


@final
class SDC2(SCDC1):
    """After the first lap, propagate only from the variables touched since the last check.

    O(p n^3 d^3) time, and O(n) more space than sDC1.
    """

    def __init__(self, network: BinaryNetwork, reviser: Reviser) -> None:
        super().__init__(network, reviser)
        self._turn: i64 = 0
        self._last_modified = zeros(self.n)
        self._trail_length: i64 = NONE

    def check_variable(self, x: Node) -> bool:
        if self._trail_length != self.network.trail_length:
            # The last turn removed a value, which counts as touching every variable.
            self._trail_length = self.network.trail_length
            self._last_modified = filled(self.n, self._turn)
        self._turn += 1
        return super().check_variable(x)

    def propagate_assignment(self, x: Node, a: i64) -> bool:
        if self._turn <= self.n:
            return super().propagate_assignment(x, a)
        for y in range(self.n):
            if self._turn - self._last_modified[y] < self.n:
                self.queue.add(y)
        return self.revise_neighbours(x, False) and self.propagate()

    def forbid(self, arc: Arc, a: i64, b: i64) -> None:
        super().forbid(arc, a, b)
        self._last_modified[arc.x.index] = self._last_modified[arc.y.index] = self._turn


@final
class SDC3(SingletonChecks):
    """Give each value its own propagation queue: O(n^3 d^4) time, O(n^2 d^2) space."""

    def __init__(self, network: BinaryNetwork, reviser: Reviser) -> None:
        super().__init__(network, reviser)
        self._grid = Grid(network)
        self._owners = [x for x in network.nodes for _ in range(x.capacity)]
        self._values = Worklist(network, network.value_count, VALUES)
        self._checked: vec[i32] = table(network, network.value_count, 0, "the queues of sDC3")
        #: For each value, a flag for each variable that is in its queue.
        self._queues = table(network, network.value_count * self.n, 0, "the queues of sDC3")
        #: A flag for each pair that has been put on `refuted`.
        self._listed = table(network, network.pair_count, 0, "the refuted pairs of sDC3")
        network.reserve(48 * network.pair_count, "the refuted pairs of sDC3")

    def run(self) -> bool:
        network = self.network
        if not self.propagate_all():
            return False
        network.tell_stage(FILL)
        for value in range(network.value_count):
            self._values.add(value)
        while self._values:
            value = self._values.pop()
            x = self._owners[value]
            a = value - x.first
            if not x.has(a):
                continue
            if self.check(x, a):
                self._remove_pairs()
                continue
            network.remove(x, a)
            if x.size == 0:
                return False
            for xy in network.arcs_from(x):
                for b in xy.y.values():
                    if network.allows(xy, a, b):
                        self._wake(xy.y, b, x)
        return True

    def propagate_assignment(self, x: Node, a: i64) -> bool:
        value = x.first + a
        for y in range(self.n):
            if self._queues[value * self.n + y]:
                self._queues[value * self.n + y] = 0
                self.queue.add(y)
        is_first = not self._checked[value]
        self._checked[value] = 1
        return self.revise_neighbours(x, is_first) and self.propagate()

    def refute(self, arc_index: i64, a: i64, b: i64) -> None:
        pair = self.network.arcs[arc_index].pair(a, b)
        if not self._listed[pair]:
            self._listed[pair] = 1
            super().refute(arc_index, a, b)

    def _remove_pairs(self) -> None:
        network, refuted = self.network, self.refuted
        from_check = refuted.length // 3
        while refuted.length:
            xy, a, b = network.arcs[refuted.pop()], refuted.pop(), refuted.pop()
            self.forbid(xy, a, b)
            from_check -= 1
            if from_check < 0:
                self._wake(xy.x, a, xy.y)
            self._wake(xy.y, b, xy.x)
            for xz in network.arcs_from(xy.x):
                if xz is not xy:
                    self._revise_around(xy, a, b, xz.y)

    def _revise_around(self, xy: Arc, a: i64, b: i64, z: Node) -> None:
        """With (a, b) gone, a may have been the last witness of (c, b), and b that of (c, a).

        The paper's Algorithm 9 has the two conclusions swapped, which is unsound.
        """
        network, yx = self.network, self.network.reverse(xy)
        zx, zy = self._grid.arc(z, xy.x), self._grid.arc(z, xy.y)
        network.count_revision(zy, xy.x)
        network.count_revision(zx, xy.y)
        for c in z.values():
            if network.allows(zx, c, a) and network.allows(zy, c, b):
                if network.witness(zx, c, yx, b, 0) == NONE:
                    self.refute(zy.index, c, b)
                if network.witness(zy, c, xy, a, 0) == NONE:
                    self.refute(zx.index, c, a)

    def _wake(self, x: Node, a: i64, changed: Node) -> None:
        self._values.add(x.first + a)
        self._queues[(x.first + a) * self.n + changed.index] = 1
