"""Moves from an algorithm on a binary network: every revision, and its queues."""

from __future__ import annotations

from bisect import bisect_right
from collections import Counter, defaultdict, deque
from itertools import islice
from typing import Any, Final

from arcwise.consistency import observer
from arcwise.consistency.binary_network import Arc, BinaryNetwork, Node
from arcwise.explain.trace.log import Combination, Item, Kind, Log, Queue
from arcwise.explain.trace.trail import TrailFollower
from arcwise.levels.binary.pairs import PairsIn
from arcwise.model.constraint import Constraint
from arcwise.model.domain import ListedDomain

#: How much of each end of a long queue is kept.
_FRONT: Final = 24
_BACK: Final = 12


class NetworkFollower:
    """A `NetworkObserver`. It keeps a copy of each queue, and notes it when a move is over."""

    def __init__(
        self,
        log: Log,
        trail: TrailFollower,
        pairs: PairsIn[BinaryNetwork],
        edges: list[Constraint] | None,
    ) -> None:
        self._log = log
        self._trail = trail
        self._network = pairs.matrix
        self._edges = edges
        decoded = [pairs.values(x) for x in range(len(pairs.vars))]
        self._names = [x.name for x, _ in decoded]
        self._values = [values for _, values in decoded]
        self._firsts = [node.first for node in self._network.nodes]
        self._queues: defaultdict[str, deque[int]] = defaultdict(deque)
        self._taken: dict[str, int] = {}
        self._joined: Counter[str] = Counter()
        self._noted = len(log.moves)
        self._proved_in: dict[frozenset[tuple[str, Any]], int] = {}
        self._read_before_supposing = 0
        #: What a failed supposition left in its queue, which is emptied without being worked on.
        self._dropped = 0

    def starting(self, stage: str) -> None:
        self._end_move()
        self._taken.clear()
        self._queues = defaultdict(deque, {k: items for k, items in self._queues.items() if items})
        self._log.begin(Kind.FILL if stage == observer.FILL else Kind.SWEEP)

    def queued(self, queue: str, item: int) -> None:
        self._log.spend(2)
        self._queues[queue].append(item)
        self._joined[queue] += 1

    def taken(self, queue: str) -> None:
        self._log.spend(1)
        if self._dropped:
            self._dropped -= 1
            return
        self.note_queues()
        self._taken[queue] = self._queues[queue].popleft()

    def revising(self, arc: Arc, third: Node | None) -> None:
        self._end_move()
        x, y = self._names[arc.x.index], self._names[arc.y.index]
        rules = [self._edges[arc.index >> 1]] if self._edges else self._log.rules_between(x, y)
        if third is None:
            self._log.begin(Kind.REVISE, [x], [y], rules)
        else:
            self._log.begin(Kind.REVISE, [x, y], [self._names[third.index]], rules)

    def removing(self, x: Node, w: int, bits: int) -> None:
        self._trail.catch_up()
        name, values = self._names[x.index], self._values[x.index][w << 6 : (w + 1) << 6]
        left = self._log.domains[name]
        lost = [value for a, value in enumerate(values) if bits >> a & 1 and value in left]
        if lost:
            self._log.remove(name, ListedDomain(lost))

    def forbidding(self, arc: Arc, a: int, b: int) -> None:
        pair = self._pair(arc, a, b)
        proved_in = self._proved_in.pop(frozenset(pair), None)
        if proved_in is not None and self._log.moves[-1].kind is Kind.REVISE:
            self._end_move()
            self._log.begin(Kind.CONCLUDE)
        self._log.forbid(pair, proved_in)

    def supposing(self, x: Node, a: int) -> None:
        self._end_move()
        self._taken.pop(observer.VARIABLES, None)
        self._read_before_supposing = self._trail.read
        self._log.suppose(self._names[x.index], self._values[x.index][a])

    def refuting(self, arc: Arc, a: int, b: int) -> None:
        self._log.spend(10)
        self._trail.catch_up()
        pair, moves = self._pair(arc, a, b), self._log.moves
        if self._log.supposed is not None:
            proved_in = len(moves)  # the move that ends the supposition comes next
        else:  # sDC3 revises two sides of a triangle at once
            proved_in = len(moves) - (1 if moves[-1].names == tuple(dict(pair)) else 2)
        self._proved_in[frozenset(pair)] = proved_in

    def restoring(self, survived: bool) -> None:
        self._trail.catch_up()
        if not survived:
            self._trail.failed()
        self.note_queues()
        self._log.retract(survived)
        self._dropped = len(self._queues[observer.VARIABLES])
        self._queues[observer.VARIABLES].clear()
        self._trail.read = self._read_before_supposing
        self._taken.pop(observer.VARIABLES, None)

    def _end_move(self) -> None:
        self._trail.catch_up()
        self.note_queues()

    def note_queues(self) -> None:
        """Give the moves that lack them the queues and the checks as they are now."""
        moves = self._log.moves[self._noted :]
        if moves:
            queues = [self._snapshot(holds) for holds in self._queues]
            for move in moves:
                move.queues, move.checks = queues, self._network.checks
            self._noted += len(moves)
            self._joined.clear()

    def _snapshot(self, holds: str) -> Queue:
        items, taken = self._queues[holds], self._taken.get(holds)
        front = list(islice(items, _FRONT))
        back = list(islice(reversed(items), min(_BACK, len(items) - len(front))))[::-1]
        return Queue(
            holds,
            None if taken is None else self._item(holds, taken),
            [self._item(holds, number) for number in front],
            len(items) - len(front) - len(back),
            [self._item(holds, number) for number in back],
            min(self._joined[holds], len(items)),
        )

    def _item(self, holds: str, number: int) -> Item:
        names, network = self._names, self._network
        if holds == observer.VARIABLES:
            return Item((names[number],))
        if holds in (observer.VALUES, observer.LOST_VALUES):
            return self._values_item(number)
        if holds == observer.LOST_PAIRS:
            return self._values_item(*divmod(number, network.value_count))
        if holds == observer.ARCS:
            arc = network.arcs[number]
            return Item((names[arc.x.index],), (), names[arc.y.index])
        if holds == observer.EDGES:
            return Item(self._ends(number))
        number, z = divmod(number, len(names))
        item = self._values_item(number) if holds == observer.ROWS else Item(self._ends(number))
        return item._replace(against=names[z])

    def _ends(self, edge: int) -> tuple[str, str]:
        arc = self._network.arcs[2 * edge]
        return self._names[arc.x.index], self._names[arc.y.index]

    def _values_item(self, *numbers: int) -> Item:
        owners = [(bisect_right(self._firsts, number) - 1, number) for number in numbers]
        values = (self._values[x][number - self._firsts[x]] for x, number in owners)
        return Item(tuple(self._names[x] for x, _ in owners), tuple(values))

    def _pair(self, arc: Arc, a: int, b: int) -> Combination:
        x, y = arc.x.index, arc.y.index
        return (self._names[x], self._values[x][a]), (self._names[y], self._values[y][b])
