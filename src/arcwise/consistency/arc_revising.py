"""Arc consistency by revising arcs: AC-1, AC-3, AC-2001 and AC3rm.

Each returns False if a domain empties. Costs are for e edges, n variables and d values.
"""

from __future__ import annotations

from typing import final

from mypy_extensions import i32, i64

from arcwise.base.bits import lowest_bit, without_lowest
from arcwise.consistency.binary_network import NONE, Arc, BinaryNetwork
from arcwise.consistency.bookkeeping import Worklist, table
from arcwise.consistency.observer import ARCS, FILL, SWEEP


def ac1(network: BinaryNetwork) -> bool:
    """Revise every arc until none changes (Mackworth 1977): O(e n d^3) time."""
    reviser, changed = Reviser(network), True
    while changed:
        changed = False
        network.tell_stage(SWEEP)
        for arc in network.arcs:
            if reviser.revise(arc):
                if arc.x.size == 0:
                    return False
                changed = True
    return True


def ac3(network: BinaryNetwork) -> bool:
    """Revise only arcs into a changed domain (Mackworth 1977): O(e d^3) time, O(e) space."""
    return _revise_from_queue(network, Reviser(network))


def ac2001(network: BinaryNetwork) -> bool:
    """AC-3 that resumes each search (Bessiere and Regin 2001): O(e d^2) time, O(e d) space."""
    return _revise_from_queue(network, LastSupports(network))


def ac3rm(network: BinaryNetwork) -> bool:
    """AC-3 with residues (Lecoutre and Hemery 2007): O(e d^3) time, O(e d) space."""
    return _revise_from_queue(network, Residues(network))


def _revise_from_queue(network: BinaryNetwork, reviser: Reviser) -> bool:
    queue = Worklist(network, len(network.arcs), ARCS)
    network.tell_stage(FILL)
    for arc in network.arcs:
        queue.add(arc.index)
    while queue:
        arc = network.arcs[queue.pop()]
        if reviser.revise(arc):
            if arc.x.size == 0:
                return False
            # Only this very constraint is spared: another on the same scope is not.
            for other in network.arcs_from(arc.x):
                if other is not arc:
                    queue.add(network.reverse(other).index)
    return True


class Reviser:
    """Seeks each support from scratch."""

    def __init__(self, network: BinaryNetwork) -> None:
        self.network = network

    def revise(self, arc: Arc) -> bool:
        """Remove the values of `arc.x` that have no support in `arc.y`; say if there were any."""
        self.network.count_revision(arc)
        before = arc.x.size
        for a in arc.x.values():
            if not self.is_supported(arc, a):
                self.network.remove(arc.x, a)
        return arc.x.size < before

    def is_supported(self, arc: Arc, a: i64) -> bool:
        return self.network.support(arc, a, 0) != NONE

    def forget(self, arc: Arc, a: i64, b: i64) -> None:
        """Told when `b` has stopped supporting `a` because the pair was forbidden."""


@final
class LastSupports(Reviser):
    """No value before the last support is one, as long as only values are removed."""

    def __init__(self, network: BinaryNetwork) -> None:
        super().__init__(network)
        self._last = table(network, network.slot_count, NONE, "the last supports")

    def is_supported(self, arc: Arc, a: i64) -> bool:
        b = i64(self._last[arc.slot + a])
        if b == NONE or not arc.y.has(b):
            b = self.network.support(arc, a, b + 1)
            self._last[arc.slot + a] = i32(b)
        return b != NONE


@final
class Residues(Reviser):
    """Tries first the support that was last found, from either side. Nothing needs restoring."""

    def __init__(self, network: BinaryNetwork) -> None:
        super().__init__(network)
        self._residues = table(network, network.slot_count, NONE, "the residues")

    def revise(self, arc: Arc) -> bool:
        """It walks the bits of the domain, since a list of its values seldom stays valid."""
        network, x, y, before = self.network, arc.x, arc.y, arc.x.size
        network.count_revision(arc)
        residues, own, live = self._residues, x.live, y.live
        slot, back_slot = arc.slot, network.arcs[arc.index ^ 1].slot
        rows, stride = arc.relation.words, arc.relation.stride
        # Forward checking is most of a singleton check, and needs no search.
        only = y.least() if y.size == 1 else i64(NONE)
        for a in range(x.capacity):
            if not (own[a >> 6] >> (a & 63)) & 1:
                continue
            b = i64(residues[slot + a])
            if b != NONE and (live[b >> 6] >> (b & 63)) & 1:
                continue
            if only == NONE:
                b = network.support(arc, a, 0)
            else:
                network.checks += 1
                b = only if (rows[a * stride + (only >> 6)] >> (only & 63)) & 1 else i64(NONE)
            if b == NONE:
                network.remove(x, a)
            else:
                residues[slot + a], residues[back_slot + b] = i32(b), i32(a)
        return x.size < before

    def forget(self, arc: Arc, a: i64, b: i64) -> None:
        if i64(self._residues[arc.slot + a]) == b:
            self._residues[arc.slot + a] = NONE


@final
class ByWords(Reviser):
    """Each value of `arc.y` vouches for 64 values at once, which counts as one check."""

    def revise(self, arc: Arc) -> bool:
        network, x, y = self.network, arc.x, arc.y
        network.count_revision(arc)
        rows, before = network.reverse(arc).relation, x.size
        for w in range(rows.stride):
            unsupported = x.live[w]
            for v in range(len(y.live)):
                others = y.live[v]
                while others and unsupported:
                    unsupported &= ~rows.words[((v << 6) + lowest_bit(others)) * rows.stride + w]
                    others = without_lowest(others)
                    network.checks += 1
            if unsupported:
                network.remove_bits(x, w, unsupported)
        return x.size < before
