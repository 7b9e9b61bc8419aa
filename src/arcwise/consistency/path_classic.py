"""Strong path consistency by triangles: PC-1, PC-2, PC-4, PC8 and PC2001.

Each takes a complete network and returns False if a domain empties. Costs are for n variables
and d values.
"""

from __future__ import annotations

from typing import final

from librt.vecs import append, vec
from mypy_extensions import i32, i64

from arcwise.consistency.arc_revising import ac3rm
from arcwise.consistency.binary_network import NONE, Arc, BinaryNetwork, Node
from arcwise.consistency.bookkeeping import Lists, Worklist, table
from arcwise.consistency.observer import FILL, LOST_PAIRS, ROWS, SWEEP, TRIANGLES
from arcwise.engine.queue import Ring


def pc1(network: BinaryNetwork) -> bool:
    return _strongly(PC1(network))


def pc2(network: BinaryNetwork) -> bool:
    return _strongly(PC2(network))


def pc4(network: BinaryNetwork) -> bool:
    return _strongly(PC4(network))


def pc8(network: BinaryNetwork) -> bool:
    return _strongly(PC8(network))


def pc2001(network: BinaryNetwork) -> bool:
    return _strongly(PC2001(network))


def _strongly(algorithm: PathAlgorithm) -> bool:
    """These algorithms remove only pairs; values that are left with none go at the end."""
    if not ac3rm(algorithm.network):
        return False
    algorithm.run()
    return ac3rm(algorithm.network)


@final
class Grid:
    """The arc between any two variables of a complete network, in constant time."""

    def __init__(self, network: BinaryNetwork) -> None:
        self._n: i64 = len(network.nodes)
        self._arcs = vec[Arc]()
        for x in network.nodes:
            for y in network.nodes:
                # The diagonal is never read.
                self._arcs = append(self._arcs, network.between(x, y) or network.arcs[0])

    def arc(self, x: Node, y: Node) -> Arc:
        return self._arcs[x.index * self._n + y.index]


class PathAlgorithm:
    def __init__(self, network: BinaryNetwork) -> None:
        self.network = network
        self.n: i64 = len(network.nodes)
        self.grid = Grid(network)
        #: One arc of each edge.
        self.edges = [arc for arc in network.arcs if arc.index & 1 == 0]

    def run(self) -> None:
        raise NotImplementedError

    def revise(self, xy: Arc, z: Node) -> bool:
        """Remove the pairs of an edge that do not extend to `z`; say if there were any."""
        if z is xy.x or z is xy.y:
            return False
        self.network.count_revision(xy, z)
        xz, yz, changed = self.grid.arc(xy.x, z), self.grid.arc(xy.y, z), False
        for a in xy.x.values():
            if self.revise_row(xy, a, xz, yz):
                changed = True
        return changed

    def revise_row(self, xy: Arc, a: i64, xz: Arc, yz: Arc) -> bool:
        lost = self.without_witness(xy, a, xz, yz)
        for b in lost:
            self.forbid(xy, a, b)
        return len(lost) > 0

    def without_witness(self, xy: Arc, a: i64, xz: Arc, yz: Arc) -> vec[i64]:
        return self.network.without_witness(xy, a, xz, yz)

    def forbid(self, xy: Arc, a: i64, b: i64) -> None:
        self.network.forbid(xy, a, b)

    def revise_all(self) -> bool:
        changed = False
        self.network.tell_stage(SWEEP)
        for xy in self.edges:
            for z in self.network.nodes:
                if self.revise(xy, z):
                    changed = True
        return changed


@final
class PC1(PathAlgorithm):
    """Revise every triangle until none changes (Mackworth 1977): O(n^5 d^5) time."""

    def run(self) -> None:
        while self.revise_all():
            pass


@final
class PC2(PathAlgorithm):
    """Revise only the triangles on a changed edge (Mackworth 1977; Dechter's PC-3).

    O(n^3 d^5) time, and O(n^3) space for the queue.
    """

    def run(self) -> None:
        network, n = self.network, self.n
        queue = Worklist(network, len(self.edges) * n, TRIANGLES)
        network.tell_stage(FILL)
        for xy in self.edges:
            network.budget.check()
            for z in network.nodes:
                if z is not xy.x and z is not xy.y:
                    queue.add((xy.index >> 1) * n + z.index)
        while queue:
            entry = queue.pop()
            xy = self.edges[entry // n]
            if self.revise(xy, network.nodes[entry % n]):
                for z in network.nodes:
                    if z is not xy.x and z is not xy.y:
                        queue.add((self.grid.arc(z, xy.x).index >> 1) * n + xy.y.index)
                        queue.add((self.grid.arc(z, xy.y).index >> 1) * n + xy.x.index)


class PC8(PathAlgorithm):
    """Revise only the pairs of a value that has lost a partner (Chmeiss and Jegou 1998).

    O(n^3 d^4) time, and O(n^2 d) space for the queue of (value, variable of the lost partner).
    """

    def __init__(self, network: BinaryNetwork) -> None:
        super().__init__(network)
        self._queue = Worklist(network, network.value_count * self.n, ROWS)
        self._owners = [x for x in network.nodes for _ in range(x.capacity)]

    def run(self) -> None:
        network = self.network
        self.revise_all()
        while self._queue:
            entry = self._queue.pop()
            x, z = self._owners[entry // self.n], network.nodes[entry % self.n]
            a, xz = entry // self.n - x.first, self.grid.arc(x, z)
            for xy in network.arcs_from(x):
                if xy is not xz:
                    network.count_revision(xy, z)
                    self.revise_row(xy, a, xz, self.grid.arc(xy.y, z))

    def forbid(self, xy: Arc, a: i64, b: i64) -> None:
        self.network.forbid(xy, a, b)
        self._queue.add((xy.x.first + a) * self.n + xy.y.index)
        self._queue.add((xy.y.first + b) * self.n + xy.x.index)


@final
class PC2001(PC8):
    """PC8 that resumes each search (Bessiere, Regin, Yap and Zhang 2005).

    O(n^3 d^3) time, and O(n^3 d^2) space for the last witness of each pair in each variable.
    """

    def __init__(self, network: BinaryNetwork) -> None:
        super().__init__(network)
        self._last = table(network, network.pair_count * self.n, 0, "the last witnesses of PC2001")

    def without_witness(self, xy: Arc, a: i64, xz: Arc, yz: Arc) -> vec[i64]:
        network, last, lost = self.network, self._last, vec[i64]()
        for b in xy.y.values():
            if network.allows(xy, a, b):
                entry = xz.y.index * network.pair_count + xy.pair(a, b)
                last[entry] = i32(network.witness(xz, a, yz, b, i64(last[entry])))
                if last[entry] == NONE:
                    lost = append(lost, b)
        return lost


@final
class PC4(PathAlgorithm):
    """Count all the witnesses of each pair (Han and Lee 1988): O(n^3 d^3) time and space."""

    def __init__(self, network: BinaryNetwork) -> None:
        super().__init__(network)
        pairs = network.pair_count
        #: For the pair (x=a, z=c), in that order, each y=b such that c is a witness of (a, b).
        self._served = Lists(network, 2 * pairs, _most_served(network), "the support lists of PC-4")
        self._counters = table(network, pairs * self.n, 0, "the counters of PC-4")
        #: The removed pairs whose loss the counters already show.
        self._discounted = table(network, pairs, 0, "the counters of PC-4")
        network.reserve(48 * pairs, "the queue of PC-4")
        self._removed = Ring()
        self._owners = [x for x in network.nodes for _ in range(x.capacity)]

    def run(self) -> None:
        network, removed = self.network, self._removed
        self.revise_all()
        while removed.length:
            network.tell_taken(LOST_PAIRS)
            xz, a, c = network.arcs[removed.pop()], removed.pop(), removed.pop()
            self._discount(xz, a, c)
            self._discount(network.reverse(xz), c, a)
            self._discounted[xz.pair(a, c)] = 1

    def without_witness(self, xy: Arc, a: i64, xz: Arc, yz: Arc) -> vec[i64]:
        lost = vec[i64]()
        for b in xy.y.values():
            if self.network.allows(xy, a, b) and self._count_witnesses(xy, a, b, xz, yz) == 0:
                lost = append(lost, b)
        return lost

    def _count_witnesses(self, xy: Arc, a: i64, b: i64, xz: Arc, yz: Arc) -> i32:
        counter = self._counter(xy, a, b, xz.y)
        c = self.network.witness(xz, a, yz, b, 0)
        while c != NONE:
            self._counters[counter] += 1
            self._served.add(_ordered_pair(xz, a, c), xy.y.first + b)
            self._served.add(_ordered_pair(yz, b, c), xy.x.first + a)
            c = self.network.witness(xz, a, yz, b, c + 1)
        return self._counters[counter]

    def forbid(self, xy: Arc, a: i64, b: i64) -> None:
        self.network.forbid(xy, a, b)
        self._removed.push(xy.index)
        self._removed.push(a)
        self._removed.push(b)
        pair = (xy.x.first + a) * self.network.value_count + xy.y.first + b
        self.network.tell_queued(LOST_PAIRS, pair)

    def _discount(self, xz: Arc, a: i64, c: i64) -> None:
        """With (a, c) gone, c is no longer a witness of any pair (a, b)."""
        x, z, previous = xz.x, xz.y, xz.x
        while (value := self._served.pop(_ordered_pair(xz, a, c))) != NONE:
            y = self._owners[value]
            if y is not previous:
                self.network.count_revision(self.grid.arc(x, y), z)
            xy, b, previous = self.grid.arc(x, y), value - y.first, y
            # A witness rests on two pairs, and is lost only once.
            if not self._discounted[self.grid.arc(y, z).pair(b, c)]:
                counter = self._counter(xy, a, b, z)
                self._counters[counter] -= 1
                if self._counters[counter] == 0 and self.network.allows(xy, a, b):
                    self.forbid(xy, a, b)

    def _counter(self, xy: Arc, a: i64, b: i64, z: Node) -> i64:
        return z.index * self.network.pair_count + xy.pair(a, b)


def _ordered_pair(arc: Arc, a: i64, b: i64) -> i64:
    return 2 * arc.pair(a, b) + (arc.index & 1)


def _most_served(network: BinaryNetwork) -> int:
    """The ordered pairs of values of two variables that a value of a third allows, in all."""
    total = 0
    for z in network.nodes:
        network.budget.check()
        for c in z.values():
            counts = [int(arc.count_supports(c)) for arc in network.arcs_from(z)]
            total += sum(counts) ** 2 - sum([count * count for count in counts])
    return total
