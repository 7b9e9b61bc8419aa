"""The circuit constraint, and counting cycles, on successors that all-different keeps apart."""

from __future__ import annotations

from typing import Final, final

from librt.vecs import vec
from mypy_extensions import i64

from arcwise.base.bits import zeros
from arcwise.engine.facts import EQUAL, NOT_EQUAL
from arcwise.engine.propagator import BOUNDS, FIXED, LINEAR_TIME, QUADRATIC_TIME, Propagator
from arcwise.engine.reason import Reason
from arcwise.engine.store import Store
from arcwise.engine.variable import Var
from arcwise.propagators.strong_components import StrongComponents

#: The payload of a change that keeps a successor among the nodes, which needs no reason.
_IN_RANGE: Final = -1


class _Graph(Propagator):
    """A graph with a successor variable for each node.

    A chain is a longest path of fixed arcs, from its head to a tail whose successor is open.
    """

    def __init__(self, successors: list[Var], others: list[Var], priority: i64) -> None:
        super().__init__(successors + others, priority, False)
        self._next = vec[Var](successors)
        #: For each node, whether a fixed arc enters it, and the head of its chain, or -1.
        self._entered = zeros(len(successors))
        self._head_of = zeros(len(successors))
        #: For each head, its tail.
        self._tail_of = zeros(len(successors))

    def _keep_in_range(self, store: Store) -> bool:
        last = len(self._next) - 1
        for x in self._next:
            if not (store.set_lo(x, 0, _IN_RANGE) and store.set_hi(x, last, _IN_RANGE)):
                return False
        return True

    def _find_chains(self) -> bool:
        """False if two fixed arcs enter one node, which is for all-different to report."""
        n = len(self._next)
        for node in range(n):
            self._entered[node], self._head_of[node] = 0, -1
        for x in self._next:
            if x.size == 1:
                if self._entered[x.lo]:
                    return False
                self._entered[x.lo] = 1
        for head in range(n):
            if not self._entered[head]:
                node = self._head_of[head] = head
                while self._next[node].size == 1:
                    node = self._next[node].lo
                    self._head_of[node] = head
                self._tail_of[head] = node
        return True


@final
class NoSubtour(_Graph):
    """Subtour elimination (Caseau and Laburthe 1997); O(n) a run.

    No chain closes while a node outside it has to be on the circuit.
    """

    def __init__(self, successors: list[Var]) -> None:
        super().__init__(successors, [], LINEAR_TIME)

    def propagate(self, store: Store) -> bool:
        if not self._keep_in_range(store):
            return False
        if not self._find_chains():
            return True
        n = len(self._next)
        # Of two required nodes from different chains, one is outside any given chain.
        one: i64 = -1
        other: i64 = -1
        for node in range(n):
            if not self._next[node].contains(node):
                if one < 0:
                    one = node
                elif self._head_of[node] != self._head_of[one]:
                    other = node
                    break
        if one < 0:
            return True
        for head in range(n):
            if self._entered[head] or self._tail_of[head] == head:
                continue
            outside = other if self._head_of[one] == head else one
            tail = self._next[self._tail_of[head]]
            if outside >= 0 and not store.remove(tail, head, outside):
                return False
        return True

    def explain(self, reason: Reason) -> None:
        if reason.payload == _IN_RANGE:
            return
        reason.not_equal(self._next[reason.payload], reason.payload)
        x = self._next[reason.value]
        while x.index != reason.var:
            reason.equal(x, x.lo)
            x = self._next[x.lo]


@final
class Connected(_Graph):
    """A node is left out unless it is strongly connected to one that has to be on the circuit.

    O(arcs) a run. A reason is a set of nodes that no arc leaves (Francis and Stuckey 2014).
    """

    def __init__(self, successors: list[Var]) -> None:
        super().__init__(successors, [], QUADRATIC_TIME)
        self._components = StrongComponents(len(successors))
        self._reached = zeros(len(successors))
        self._queue = zeros(len(successors))

    def propagate(self, store: Store) -> bool:
        if not self._keep_in_range(store):
            return False
        n = len(self._next)
        root: i64 = 0
        while root < n and self._next[root].contains(root):
            root += 1
        if root == n:
            return True
        graph = self._components
        graph.clear()
        for x in self._next:
            index = x.first
            while index >= 0:
                graph.add_edge(x.value_at(index))
                index = x.next_index(index + 1)
            graph.end_node()
            store.spend(x.size >> 2)
        graph.find()
        for node in range(n):
            apart = graph.component[node] != graph.component[root]
            if apart and not store.assign(self._next[node], node, root):
                return False
        return True

    def explain(self, reason: Reason) -> None:
        root, left_out, n = reason.payload, reason.value, len(self._next)
        if root == _IN_RANGE:
            return
        reason.not_equal(self._next[root], root)
        count = self._reach(reason, left_out)
        if self._reached[root]:
            count = self._reach(reason, root)
        for k in range(count):
            x = self._next[self._queue[k]]
            if reason.was_fixed(x):
                reason.equal(x, x.lo)
                continue
            for node in range(n):
                if not self._reached[node] and x.initial_index(node) >= 0:
                    reason.not_equal(x, node)

    def _reach(self, reason: Reason, source: i64) -> i64:
        """Mark and queue the nodes that could then be reached from `source`, and count them."""
        for node in range(len(self._next)):
            self._reached[node] = 0
        self._reached[source], self._queue[0] = 1, source
        count: i64 = 1
        done: i64 = 0
        while done < count:
            x = self._next[self._queue[done]]
            done += 1
            for node in range(reason.lo(x), reason.hi(x) + 1):
                if not self._reached[node] and reason.had(x, node):
                    self._reached[node], self._queue[count] = 1, node
                    count += 1
        return count


@final
class CycleCount(_Graph):
    """Bounds on the number of cycles; O(n) a run.

    Beside the closed cycles, the chains make at least one and at most one each.
    """

    def __init__(self, successors: list[Var], count: Var) -> None:
        super().__init__(successors, [count], LINEAR_TIME)
        self._count = count

    def attach(self, store: Store) -> None:
        for x in self._next:
            store.watch(x, FIXED, self)
        store.watch(self._count, BOUNDS, self)

    def propagate(self, store: Store) -> bool:
        if not self._keep_in_range(store):
            return False
        if not self._find_chains():
            return True
        n, count, closed = len(self._next), self._count, self._closed_cycles()
        chains: i64 = 0
        for node in range(n):
            chains += 1 - self._entered[node]
        fewest, most = closed + min(chains, i64(1)), closed + chains
        # The payload is the trail's length now: later arcs play no part in the reason.
        now = store.trail.length
        if not (store.set_lo(count, fewest, now) and store.set_hi(count, most, now)):
            return False
        for head in range(n):
            if self._entered[head] or chains < 2:
                continue
            tail = self._next[self._tail_of[head]]
            if count.lo == most and not store.assign(tail, head, now):
                return False
            if count.hi == fewest and not store.remove(tail, head, now):
                return False
        return True

    def _closed_cycles(self) -> i64:
        closed: i64 = 0
        for first in range(len(self._next)):
            if self._head_of[first] < 0:
                closed += 1
                node = first
                while self._head_of[node] < 0:
                    self._head_of[node] = first
                    node = self._next[node].lo
        return closed

    def explain(self, reason: Reason) -> None:
        if reason.payload == _IN_RANGE:
            return
        if reason.kind == EQUAL:
            reason.at_least(self._count, reason.lo(self._count))
        elif reason.kind == NOT_EQUAL:
            reason.at_most(self._count, reason.hi(self._count))
        for x in self._next:
            if x.size == 1 and x.latest < reason.payload:
                reason.equal(x, x.lo)
