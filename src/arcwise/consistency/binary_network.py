"""A binary network with one relation for each edge, which counts the work done on it."""

from __future__ import annotations

from typing import Final, final

from librt.vecs import append, vec
from mypy_extensions import i64

from arcwise.base.bits import (
    TOP_BIT,
    all_set,
    bit,
    count_bits,
    from_bit,
    lowest_bit,
    without_lowest,
)
from arcwise.base.budget import Budget
from arcwise.base.relation import Relation
from arcwise.consistency.observer import NetworkObserver

NONE: Final = -1

_WORK_BETWEEN_POLLS: Final = 1 << 17
#: What the objects and lists take, beside the bits of the relations.
_VARIABLE_BYTES: Final = 400
_VALUE_BYTES: Final = 72
_EDGE_BYTES: Final = 700


def edge_bytes(rows: int, columns: int) -> int:
    """A relation in both directions, twice: as it was posted, and as it is narrowed."""
    return _EDGE_BYTES + 16 * (rows * ((columns + 63) // 64) + columns * ((rows + 63) // 64))


def complete_bytes(sizes: list[int]) -> int:
    """The sum of `edge_bytes` over every two variables."""
    words = sum([(size + 63) // 64 for size in sizes])
    rows = sum([size * (words - (size + 63) // 64) for size in sizes])
    return _EDGE_BYTES * len(sizes) * (len(sizes) - 1) // 2 + 16 * rows


def variable_bytes(sizes: list[int]) -> int:
    return _VARIABLE_BYTES * len(sizes) + _VALUE_BYTES * sum(sizes)


@final
class Node:
    """A variable over `range(capacity)`. In the whole network, value `a` is number `first + a`."""

    def __init__(self, index: i64, first: i64, capacity: i64) -> None:
        self.index = index
        self.first = first
        self.capacity = capacity
        self.size = capacity
        self.live = all_set(capacity)
        self._values = vec[i64]()
        self._stale = True

    def has(self, a: i64) -> bool:
        return (self.live[a >> 6] >> (a & 63)) & 1 != 0

    def least(self) -> i64:
        """The first live value. There has to be one."""
        w: i64 = 0
        while not self.live[w]:
            w += 1
        return (w << 6) + lowest_bit(self.live[w])

    def values(self) -> vec[i64]:
        """The live values, in a list that later removals leave alone."""
        if self._stale:
            found = vec[i64](capacity=self.size)
            for w in range(len(self.live)):
                word = self.live[w]
                while word:
                    found = append(found, (w << 6) + lowest_bit(word))
                    word = without_lowest(word)
            self._values, self._stale = found, False
        return self._values

    def flip(self, w: i64, bits: i64) -> None:
        """Remove some values of word `w` that are all live, or restore some that are all dead."""
        self.size += -count_bits(bits) if self.live[w] & bits else count_bits(bits)
        self.live[w] ^= bits
        self._stale = True


@final
class Arc:
    """An edge seen from `x`: its relation has a row for each value of `x`."""

    def __init__(
        self, index: i64, x: Node, y: Node, relation: Relation, slot: i64, first_pair: i64
    ) -> None:
        #: Edge number `e` has the arcs `2 * e` and `2 * e + 1`.
        self.index = index
        self.x = x
        self.y = y
        self.relation = relation
        #: In a table with an entry for each value on each arc, that of `a` is `slot + a`.
        self.slot = slot
        self._first_pair = first_pair

    def pair(self, a: i64, b: i64) -> i64:
        """The number of a pair of values in the whole network, the same from either side."""
        if self.index & 1:
            return self._first_pair + b * self.x.capacity + a
        return self._first_pair + a * self.y.capacity + b

    def word(self, a: i64, w: i64) -> i64:
        """Word `w` of the live values of `y` that `a` allows."""
        return self.relation.words[a * self.relation.stride + w] & self.y.live[w]

    def count_supports(self, a: i64) -> i64:
        total: i64 = 0
        for w in range(self.relation.stride):
            total += count_bits(self.word(a, w))
        return total


@final
class BinaryNetwork:
    """Live values, and the allowed pairs of each edge. It is driven as a `BitMatrix` is.

    A check is one look-up of one pair of values. A revision is one visit to an arc, or to an edge
    and a third variable. Either may raise `OutOfTimeError`, and never amid a removal.

    `size` is the estimate of its memory. Unless `merge` is set, two relations on one scope are
    two edges.
    """

    def __init__(self, sizes: list[int], size: int, budget: Budget, merge: bool) -> None:
        budget.reserve(size, "the binary network")
        self._bytes = size
        self.budget = budget
        self._merge = merge
        self.checks: i64 = 0
        self.revisions: i64 = 0
        self._poll_at: i64 = 0
        #: How many values, values on arcs, and pairs of values have a number.
        self.value_count: i64 = 0
        self.slot_count: i64 = 0
        self.pair_count: i64 = 0
        self.nodes = vec[Node]()
        for capacity in sizes:
            self.nodes = append(self.nodes, Node(len(self.nodes), self.value_count, capacity))
            self.value_count += capacity
        self.arcs = vec[Arc]()
        self._arc_to: list[dict[int, Arc]] = [{} for _ in sizes]
        self._neighbours: list[list[Arc]] = [[] for _ in sizes]
        #: Each removal as three numbers: the variable, the word and its bits.
        self.trail = vec[i64]()
        self.trail_length: i64 = 0
        self.observer: NetworkObserver | None = None

    # The graph.

    def restrict(self, x: int, y: int, forward: bytes, backward: bytes) -> None:
        """Add a relation from `x` to `y`; `backward` must be its transpose."""
        first, second = self.nodes[x], self.nodes[y]
        there = Relation.from_bytes(first.capacity, second.capacity, forward)
        back = Relation.from_bytes(second.capacity, first.capacity, backward)
        arc = self.between(first, second) if self._merge else None
        if arc is None:
            self._add_edge(first, second, there, back)
        else:
            arc.relation = arc.relation.intersection(there)
            self.reverse(arc).relation = self.reverse(arc).relation.intersection(back)

    def complete(self) -> None:
        """Join each two variables that have no edge by one that allows everything."""
        for x in self.nodes:
            self.budget.check()
            for y in self.nodes:
                if x.index < y.index and self.between(x, y) is None:
                    self._add_edge(x, y, _universal(x, y), _universal(y, x))

    def _add_edge(self, x: Node, y: Node, forward: Relation, backward: Relation) -> None:
        self._add_arc(x, y, forward)
        self._add_arc(y, x, backward)
        self.pair_count += x.capacity * y.capacity

    def _add_arc(self, x: Node, y: Node, relation: Relation) -> None:
        arc = Arc(len(self.arcs), x, y, relation, self.slot_count, self.pair_count)
        self.arcs = append(self.arcs, arc)
        self._neighbours[x.index].append(arc)
        self._arc_to[x.index][y.index] = arc
        self.slot_count += x.capacity

    def arcs_from(self, x: Node) -> list[Arc]:
        return self._neighbours[x.index]

    def between(self, x: Node, y: Node) -> Arc | None:
        return self._arc_to[x.index].get(y.index)

    def reverse(self, arc: Arc) -> Arc:
        return self.arcs[arc.index ^ 1]

    # Counted work. The inner loops call nothing, since a call costs more than a check.

    def allows(self, arc: Arc, a: i64, b: i64) -> bool:
        self.checks += 1
        return arc.relation.allows(a, b)

    def support(self, arc: Arc, a: i64, start: i64) -> i64:
        """The least live value of `arc.y`, from `start` up, that `a` allows; or `NONE`."""
        self.poll()
        stride, wanted = arc.relation.stride, from_bit(start & 63)
        for w in range(start >> 6, stride):
            untried, row = arc.y.live[w] & wanted, arc.relation.words[a * stride + w]
            while untried:
                rest = i64(0) if untried == TOP_BIT else untried & (untried - 1)
                self.checks += 1
                if row & (untried ^ rest):
                    return (w << 6) + lowest_bit(untried)
                untried = rest
            wanted = -1
        return NONE

    def witness(self, xz: Arc, a: i64, yz: Arc, b: i64, start: i64) -> i64:
        """The least live value of z, from `start` up, that both x=a and y=b allow; or `NONE`."""
        self.poll()
        stride, wanted, checks = xz.relation.stride, from_bit(start & 63), self.checks
        for w in range(start >> 6, stride):
            untried = xz.y.live[w] & wanted
            of_a, of_b = xz.relation.words[a * stride + w], yz.relation.words[b * stride + w]
            while untried:
                rest = i64(0) if untried == TOP_BIT else untried & (untried - 1)
                c = untried ^ rest
                checks += 2 if of_a & c else 1
                if of_a & of_b & c:
                    self.checks = checks
                    return (w << 6) + lowest_bit(untried)
                untried = rest
            wanted = -1
        self.checks = checks
        return NONE

    def without_witness(self, xy: Arc, a: i64, xz: Arc, yz: Arc) -> vec[i64]:
        """Each live `b` that `a` allows, but for which `witness` would find nothing."""
        self.poll()
        xy_bits, xz_bits, yz_bits = xy.relation.words, xz.relation.words, yz.relation.words
        stride, candidates, checks = xz.relation.stride, xz.y.values(), self.checks
        a_to_y, a_to_z, lost = a * xy.relation.stride, a * stride, vec[i64]()
        for b in xy.y.values():
            checks += 1
            if (xy_bits[a_to_y + (b >> 6)] >> (b & 63)) & 1:
                for c in candidates:
                    of_a = (xz_bits[a_to_z + (c >> 6)] >> (c & 63)) & 1
                    checks += 1 + of_a
                    if of_a & (yz_bits[b * stride + (c >> 6)] >> (c & 63)):
                        break
                else:
                    lost = append(lost, b)
        self.checks = checks
        return lost

    def count_revision(self, arc: Arc, third: Node | None = None) -> None:
        if self.observer is not None:
            self.observer.revising(arc, third)
        self.revisions += 1
        self.poll()

    def poll(self) -> None:
        if self.checks + self.revisions >= self._poll_at:
            self._poll_at = self.checks + self.revisions + _WORK_BETWEEN_POLLS
            self.budget.check()

    def reserve(self, size: int, what: str) -> None:
        """Refuse a structure that would not fit beside the network and the earlier ones."""
        self.budget.reserve(self._bytes + size, f"the binary network with {what}")
        self._bytes += size

    # Removing and restoring.

    def remove(self, x: Node, a: i64) -> None:
        self.remove_bits(x, a >> 6, bit(a & 63))

    def remove_bits(self, x: Node, w: i64, bits: i64) -> None:
        """Remove some values of word `w`, all live."""
        if self.observer is not None:
            self.observer.removing(x, w, bits)
        x.flip(w, bits)
        top = self.trail_length
        while len(self.trail) < top + 3:
            self.trail = append(self.trail, 0)
        self.trail[top], self.trail[top + 1], self.trail[top + 2] = x.index, w, bits
        self.trail_length = top + 3

    def restore(self, trail_length: i64) -> None:
        """Bring back the values that were removed since the trail had that length."""
        for at in range(trail_length, self.trail_length, 3):
            self.nodes[self.trail[at]].flip(self.trail[at + 1], self.trail[at + 2])
        self.trail_length = trail_length

    def forbid(self, arc: Arc, a: i64, b: i64) -> None:
        if self.observer is not None:
            self.observer.forbidding(arc, a, b)
        forward, backward = arc.relation, self.reverse(arc).relation
        forward.words[a * forward.stride + (b >> 6)] &= ~bit(b & 63)
        backward.words[b * backward.stride + (a >> 6)] &= ~bit(a & 63)

    # For the observer alone.

    def tell_stage(self, stage: str) -> None:
        if self.observer is not None:
            self.observer.starting(stage)

    def tell_queued(self, queue: str, item: i64) -> None:
        if self.observer is not None:
            self.observer.queued(queue, item)

    def tell_taken(self, queue: str) -> None:
        if self.observer is not None:
            self.observer.taken(queue)

    # What is left, by the numbers of the variables.

    def remove_value(self, x: int, a: int) -> None:
        if self.nodes[x].has(a):
            self.remove(self.nodes[x], a)

    def domain(self, x: int) -> list[int]:
        return list(self.nodes[x].values())

    def relation(self, x: int, y: int) -> bytes:
        """The allowed pairs of live values."""
        first, second = self.nodes[x], self.nodes[y]
        arc, left = self.between(first, second), Relation(first.capacity, second.capacity)
        for a in first.values():
            for w in range(left.stride):
                left.words[a * left.stride + w] = second.live[w] if arc is None else arc.word(a, w)
        return left.to_bytes()

    def count_pairs(self) -> int:
        """The allowed pairs of live values, over all unordered pairs of variables."""
        sizes = [int(x.size) for x in self.nodes]
        ordered = sum(sizes) ** 2 - sum([size * size for size in sizes])
        return (ordered - sum([_count_forbidden(arc) for arc in self.arcs])) // 2

    def constrained_scopes(self) -> list[tuple[int, int]]:
        """Each `(x, y)` with `x < y` that forbids a pair of live values, in order."""
        arcs = [arc for arc in self.arcs if arc.x.index < arc.y.index and _count_forbidden(arc)]
        return sorted([(int(arc.x.index), int(arc.y.index)) for arc in arcs])


def _universal(x: Node, y: Node) -> Relation:
    relation, row = Relation(x.capacity, y.capacity), all_set(y.capacity)
    for i in range(len(relation.words)):
        relation.words[i] = row[i % relation.stride]
    return relation


def _count_forbidden(arc: Arc) -> int:
    return arc.x.size * arc.y.size - arc.relation.count_within(arc.x.values(), arc.y.live)
