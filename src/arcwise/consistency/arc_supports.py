"""Arc consistency by following each removed value to those that it supported: AC-4 and AC-6.

Each returns False if a domain empties. Costs are for e edges and d values.
"""

from __future__ import annotations

from mypy_extensions import i32, i64

from arcwise.consistency.binary_network import NONE, Arc, BinaryNetwork, Node
from arcwise.consistency.bookkeeping import Lists, table
from arcwise.consistency.observer import LOST_VALUES
from arcwise.engine.queue import Ring


def ac4(network: BinaryNetwork) -> bool:
    """Count all the supports of each value (Mohr and Henderson 1986): O(e d^2) time and space."""
    allowed = sum([int(arc.relation.count()) for arc in network.arcs])
    supported = Lists(network, network.slot_count, allowed, "the support lists of AC-4")
    counters = table(network, network.slot_count, 0, "the counters of AC-4")
    removed = Ring()
    for arc in network.arcs:
        network.count_revision(arc)
        back = network.reverse(arc)
        for a in arc.x.values():
            b = network.support(arc, a, 0)
            while b != NONE:
                counters[arc.slot + a] += 1
                supported.add(back.slot + b, a)
                b = network.support(arc, a, b + 1)
            if counters[arc.slot + a] == 0 and not _remove(network, removed, arc.x, a):
                return False

    while removed.length:
        network.tell_taken(LOST_VALUES)
        y, b = network.nodes[removed.pop()], removed.pop()
        for back in network.arcs_from(y):
            arc = network.reverse(back)
            network.count_revision(arc)
            while (a := supported.pop(back.slot + b)) != NONE:
                counters[arc.slot + a] -= 1
                is_lost = counters[arc.slot + a] == 0 and arc.x.has(a)
                if is_lost and not _remove(network, removed, arc.x, a):
                    return False
    return True


def ac6(network: BinaryNetwork) -> bool:
    """Keep only the least support of each value (Bessiere 1994): O(e d^2) time, O(e d) space."""
    dependants, removed = _Dependants(network), Ring()
    for arc in network.arcs:
        network.count_revision(arc)
        for a in arc.x.values():
            if not dependants.attach(arc, a, 0) and not _remove(network, removed, arc.x, a):
                return False

    while removed.length:
        network.tell_taken(LOST_VALUES)
        y, b = network.nodes[removed.pop()], removed.pop()
        for back in network.arcs_from(y):
            arc = network.reverse(back)
            network.count_revision(arc)
            while (a := dependants.detach(arc, b)) != NONE:
                is_lost = arc.x.has(a) and not dependants.attach(arc, a, b + 1)
                if is_lost and not _remove(network, removed, arc.x, a):
                    return False
    return True


class _Dependants:
    """On each arc, the values whose current support is `b`. A value is in one list at a time."""

    def __init__(self, network: BinaryNetwork) -> None:
        self._network = network
        self._heads = table(network, network.slot_count, NONE, "the support lists of AC-6")
        self._next = table(network, network.slot_count, NONE, "the support lists of AC-6")

    def attach(self, arc: Arc, a: i64, start: i64) -> bool:
        """List `a` under its least support from `start` up, if it has one."""
        b = self._network.support(arc, a, start)
        if b != NONE:
            head = self._network.reverse(arc).slot + b
            self._next[arc.slot + a] = self._heads[head]
            self._heads[head] = i32(a)
        return b != NONE

    def detach(self, arc: Arc, b: i64) -> i64:
        """Take a value of `arc.x` off the list of `b`, or `NONE`."""
        head = self._network.reverse(arc).slot + b
        a = i64(self._heads[head])
        if a != NONE:
            self._heads[head] = self._next[arc.slot + a]
        return a


def _remove(network: BinaryNetwork, removed: Ring, x: Node, a: i64) -> bool:
    """Remove a value and list it; False if it was the last."""
    network.remove(x, a)
    removed.push(x.index)
    removed.push(a)
    network.tell_queued(LOST_VALUES, x.first + a)
    return x.size > 0
