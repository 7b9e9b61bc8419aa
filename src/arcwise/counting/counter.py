"""Exact counting by search with components and a cache: #DPLL."""

from __future__ import annotations

from itertools import islice
from typing import Final, final

from librt.vecs import append, vec
from mypy_extensions import i32, i64

from arcwise.base.bits import zeros
from arcwise.base.errors import OutOfRoomError
from arcwise.counting.circuit import AND, OR, Circuit
from arcwise.counting.components import Splitter
from arcwise.counting.hypergraph import Hypergraph
from arcwise.counting.keys import ENTRY_BYTES
from arcwise.counting.projection import HIDDEN, SHOWN
from arcwise.engine.facts import AT_LEAST, AT_MOST, Facts
from arcwise.engine.variable import WIDE, Var
from arcwise.search.paths import GuidingPath

#: With fewer nodes for each dead end, it branches where failure is likeliest.
_NODES_PER_DEAD_END: Final = 16
_MOST_HELPER_VALUES: Final = 256
_NODES_BETWEEN_REPORTS: Final = (1 << 12) - 1


@final
class _Component:
    """A stretch of the splitter's members and, once it is begun, the state of its search."""

    def __init__(self, start: i64, end: i64, key: bytes) -> None:
        self.start = start
        self.end = end
        self.key = key
        #: The rank of the variable that it branches on, and how far that has got.
        self.rank: i64 = 0
        self.tried: i64 = -1
        #: The bounds that the present branch gives that variable.
        self.lo: i64 = 0
        self.hi: i64 = 0
        #: Whether it has no shown variable, so that one solution settles it.
        self.is_existential = False
        #: The solutions of the finished branches, and of the finished parts of the present one.
        self.total = 0
        self.product = 0
        # The heights, when the present branch began, of the stacks of members, parts and nodes.
        self.members_at: i64 = 0
        self.parts_at: i64 = 0
        self.nodes_at: i64 = 0
        #: The same when its first branch began.
        self.branches_at: i64 = 0


@final
class Counter:
    """A model counter with component caching.

    After each decision and its propagation, what is left falls into components, whose counts
    multiply (Bayardo and Pehoushek 2000) and are cached (Bacchus, Dalmao and Pitassi 2003).

    It branches within the first of the `clusters` that is open. It learns no clauses, and the
    store may have none, since they would tie components together. If it is given a `circuit`, it
    keeps its trace there (Huang and Darwiche 2007). Its cost is exponential in the order's width.
    """

    def __init__(
        self,
        graph: Hypergraph,
        clusters: list[list[Var]],
        roles: vec[i64],
        room: i64,
        circuit: Circuit | None,
    ) -> None:
        order = [x for cluster in clusters for x in cluster]
        self._store = graph.store
        self._subtables = graph.subtables
        self._splitter = Splitter(graph, order)
        self._roles = vec[i64]([roles[x.index] for x in order])
        self._clusters = vec[i64]([i for i in range(len(clusters)) for _x in clusters[i]])
        #: For each variable, the dead ends that branching on it has met.
        self._failures = zeros(len(order))
        self._circuit = circuit
        #: A component's node if there is a circuit, and else its count.
        self._cache: dict[bytes, int] = {}
        self._cache_bytes: i64 = 0
        self._room = room
        #: The components that are begun, each a part of the one before; and those that wait.
        self._path: list[_Component] = []
        self._parts: list[_Component] = []
        self._path_bytes: i64 = 0
        #: The circuit's nodes for the finished branches and parts along the path.
        self._nodes = vec[i32]()
        self._height: i64 = 0
        self.nodes: i64 = 0
        self.dead_ends: i64 = 0
        #: The answer, once `advance` has said that it is done.
        self.count = 0
        self.restart()

    def restart(self) -> None:
        """Begin again from the store's present level, with all that is in the cache."""
        whole = _Component(0, len(self._roles), b"")
        self._path, self._parts, self._height, self._path_bytes = [whole], [], 0, 0
        self._splitter.top = whole.end
        self._split(whole)

    def advance(self, work_limit: i64) -> bool:
        """Go on until the store has done so much work. True if the count is finished."""
        store, path, parts = self._store, self._path, self._parts
        while store.work < work_limit:
            current = path[-1]
            if current.product and len(parts) > current.parts_at:
                current = parts.pop()
                self._begin(current)
            elif len(path) == 1:
                self._finish_whole(current)
                return True
            else:
                self._end_branch(current)
            if not self._next_branch(current):
                self._finish(current)
        return False

    def found(self) -> int:
        """The solutions so far, if each part that is not begun has one."""
        below = 1
        for component in reversed(self._path):
            below = max(1, component.total + component.product * below)
        return below

    def remainder(self, path: GuidingPath) -> int:
        """Extend the path to its level so that it holds all that is left; return the rest's count.

        Below a component with parts that wait, all is left, since those would multiply it.
        """
        steps, done, factor = Facts(), 0, 1
        for depth in range(1, len(self._path)):
            above, component = self._path[depth - 1], self._path[depth]
            if component.parts_at > above.parts_at or component.is_existential:
                break
            factor *= above.product
            done += factor * component.total
            number = self._splitter.variables[component.rank].index
            steps.add(number, AT_LEAST, component.lo)
            path.add(steps, steps.count - 1, False)
            steps.add(number, AT_MOST, component.hi)
            path.add(steps, steps.count - 1, True)
        return done

    def _begin(self, component: _Component) -> None:
        members, roles = self._splitter.members, self._roles
        at = component.start
        while at < component.end and roles[i64(members[at])] != SHOWN:
            at += 1
        component.is_existential = at == component.end
        at = component.start if component.is_existential else at
        for place in range(component.start, component.end):
            if self._is_worth_a_branch(i64(members[place]), component.is_existential):
                at = place
                break
        component.rank = i64(members[at])
        if _NODES_PER_DEAD_END * self.dead_ends > self.nodes:
            component.rank = self._likeliest_to_fail(component, at)
        component.branches_at = self._height
        self._path.append(component)
        self._path_bytes += _bytes_of(component)
        self._make_room()

    def _is_worth_a_branch(self, rank: i64, is_existential: bool) -> bool:
        """A variable of very many values is likely a function of others, so it comes last."""
        role, size = self._roles[rank], self._splitter.variables[rank].size
        if role == SHOWN:
            return size <= WIDE
        return size <= _MOST_HELPER_VALUES and (is_existential or role != HIDDEN)

    def _likeliest_to_fail(self, component: _Component, first: i64) -> i64:
        """The member of `first`'s cluster with most failures for its size.

        Only where dead ends are common is that worth losing the cache hits of a fixed order.
        """
        members, variables, failures = (
            self._splitter.members,
            self._splitter.variables,
            self._failures,
        )
        best = i64(members[first])
        for at in range(first + 1, component.end):
            rank = i64(members[at])
            if self._clusters[rank] != self._clusters[best]:
                break
            if self._is_worth_a_branch(rank, component.is_existential):
                own = float(1 + failures[rank]) * float(variables[best].size)
                if own > float(1 + failures[best]) * float(variables[rank].size):
                    best = rank
        return best

    def _next_branch(self, component: _Component) -> bool:
        """Enter and split its next branch that survives propagation, if there is one."""
        store, x = self._store, self._splitter.variables[component.rank]
        while not (component.is_existential and component.total):
            if x.size > WIDE:  # by halves, so that bounds can settle whole stretches
                component.tried += 1
                if component.tried == 2:
                    break
                middle = x.lo + ((x.hi - x.lo) >> 1)
                store.push()
                if component.tried == 0:
                    store.set_hi(x, middle)
                else:
                    store.set_lo(x, middle + 1)
            else:
                component.tried = x.next_index(component.tried + 1)
                if component.tried < 0:
                    break
                store.push()
                store.assign(x, x.value_at(component.tried))
            component.lo, component.hi = x.lo, x.hi
            self.nodes += 1
            if self.nodes & _NODES_BETWEEN_REPORTS == 0:
                store.budget.report("counting", self.nodes, 0)
            store.spend(8)
            if store.propagate():
                self._split(component)
                return True
            self.dead_ends += 1
            self._failures[component.rank] += 1
            store.backtrack(store.level - 1)
        return False

    def _split(self, component: _Component) -> None:
        """Multiply what is free or cached, and leave the other parts to wait."""
        splitter, circuit, parts = self._splitter, self._circuit, self._parts
        component.members_at, component.nodes_at = splitter.top, self._height
        component.parts_at, component.product = len(parts), 1
        splitter.begin(component.start, component.end)
        doublings: i64 = 0
        for at in range(component.start, component.end):
            rank = i64(splitter.members[at])
            x = splitter.variables[rank]
            if x.size > 1:
                if not splitter.is_waiting(rank):
                    continue
                start = splitter.top
                key = splitter.push_component(rank)
                if splitter.top > start:
                    known = self._cache.get(key)
                    if known is None:
                        parts.append(_Component(start, splitter.top, key))
                        continue
                    splitter.top = start
                    self._multiply(component, known)
                    if not component.product:
                        return
                    continue
            if self._roles[rank] == SHOWN:
                if x.size == 2:
                    doublings += 1
                elif x.size > 2:
                    component.product *= int(x.size)
                if circuit is not None:
                    self._stack(circuit.leaf(x))
        if doublings:
            component.product <<= int(doublings)
        if len(parts) > component.parts_at + 1:  # the smallest first: one may have no solution
            parts[component.parts_at :] = sorted(parts[component.parts_at :], key=_negated_size)

    def _multiply(self, component: _Component, cached: int) -> None:
        circuit = self._circuit
        if circuit is None:
            component.product *= cached
        else:
            component.product *= circuit.counts[cached]
            self._stack(cached)

    def _end_branch(self, component: _Component) -> None:
        circuit, height = self._circuit, self._height
        self._height, self._splitter.top = component.nodes_at, component.members_at
        while len(self._parts) > component.parts_at:
            self._parts.pop()
        if component.product:
            component.total += component.product
            if circuit is not None and not component.is_existential:
                self._stack(circuit.gate(AND, self._nodes, self._height, height, component.product))
        self._store.backtrack(self._store.level - 1)

    def _finish(self, component: _Component) -> None:
        circuit, cached = self._circuit, component.total
        self._cache_bytes += ENTRY_BYTES + len(component.key) + (cached.bit_length() >> 3)
        if circuit is not None:
            cached = circuit.gate(OR, self._nodes, component.branches_at, self._height, cached)
            self._height = component.branches_at
        self._cache[component.key] = cached
        self._path.pop()
        self._path_bytes -= _bytes_of(component)
        self._multiply(self._path[-1], cached)

    def _finish_whole(self, whole: _Component) -> None:
        self.count, circuit = whole.product, self._circuit
        if circuit is not None:
            height = self._height if whole.product else i64(0)
            circuit.root = circuit.gate(AND, self._nodes, 0, height, whole.product)

    def _stack(self, node: i64) -> None:
        if self._height == len(self._nodes):
            self._nodes = append(self._nodes, 0)
        self._nodes[self._height] = i32(node)
        self._height += 1

    def _make_room(self) -> None:
        """The cache can be forgotten, its older half at a time. The rest cannot."""
        circuit, subtables = self._circuit, self._subtables
        needed = self._path_bytes + (i64(0) if circuit is None else circuit.bytes_used)
        if needed + self._cache_bytes + subtables.bytes_used <= self._room:
            return
        if needed > self._room - (self._room >> 2):
            raise OutOfRoomError("the counter does not fit in its memory")
        if subtables.bytes_used > self._cache_bytes:
            subtables.forget()
            return
        self._cache = dict(islice(self._cache.items(), (len(self._cache) + 1) >> 1, None))
        self._cache_bytes = 0
        for key, cached in self._cache.items():
            self._cache_bytes += ENTRY_BYTES + len(key) + (cached.bit_length() >> 3)


def _bytes_of(component: _Component) -> i64:
    return 2 * ENTRY_BYTES + len(component.key) + 6 * (component.end - component.start)


def _negated_size(component: _Component) -> int:
    return component.start - component.end
