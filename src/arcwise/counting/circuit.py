"""A smooth decision-DNNF circuit (Darwiche 2004), and the questions that it answers."""

from __future__ import annotations

from typing import Final, final

from librt.vecs import append, vec
from mypy_extensions import i32, i64, u8

from arcwise.base.budget import Budget
from arcwise.counting.keys import ENTRY_BYTES, Key
from arcwise.engine.variable import Var

_LEAF: Final = 0
AND: Final = 1
OR: Final = 2
#: The nodes with no solution and with one that says nothing.
FALSE: Final = 0
TRUE: Final = 1
_NODES_BETWEEN_CHECKS: Final = (1 << 14) - 1

#: The first and last index of each run of some values of a variable.
Runs = list[tuple[int, int]]


@final
class Condition:
    """The values, by index, that a variable may have: any but those `excluded`, or one `chosen`."""

    def __init__(self) -> None:
        self.chosen: int | None = None
        self.excluded: set[int] = set()

    def allows(self, index: int) -> bool:
        return index not in self.excluded and (self.chosen is None or index == self.chosen)

    def count(self, runs: Runs) -> int:
        if self.chosen is not None:
            return int(self.allows(self.chosen) and _holds(runs, self.chosen))
        size = sum([last - first + 1 for first, last in runs])
        return size - sum([_holds(runs, index) for index in self.excluded])


def _holds(runs: Runs, index: int) -> bool:
    return any(first <= index <= last for first, last in runs)


@final
class Circuit:
    """A graph of AND and OR nodes over leaves, each of which allows a variable some values.

    The children of an AND share no variable, and those of an OR have the same variables and share
    no solution. Children come before their parents.
    """

    def __init__(self) -> None:
        self.root: i64 = FALSE
        #: The solutions of each node.
        self.counts = [0, 1]
        self.bytes_used: i64 = 0
        self._kinds = vec[u8]([OR, AND])
        self._starts = vec[i64]([0, 0, 0])
        self._children = vec[i32]()
        self._leaves: dict[int, tuple[Var, Runs]] = {}
        self._leaves_of: dict[Var, list[int]] = {}
        self._by_domain: dict[bytes, int] = {}
        # Three for each variable of two values, by its number: for each value, and for both.
        self._boolean_leaves = vec[i32]()
        self._key = Key()

    def size(self) -> i64:
        """The number of edges."""
        return len(self._children)

    def leaf(self, x: Var) -> i64:
        """The node for the values that a variable has now."""
        if x.capacity == 2:
            at = 3 * x.index + (x.first if x.size == 1 else i64(2))
            while len(self._boolean_leaves) <= at:
                self._boolean_leaves = append(self._boolean_leaves, 0)
            if self._boolean_leaves[at] == 0:
                self._boolean_leaves[at] = i32(self._new_leaf(x))
            return i64(self._boolean_leaves[at])
        self._key.put(x.index)
        self._key.put_domain(x)
        key = self._key.take()
        node = self._by_domain.get(key)
        if node is None:
            node = self._by_domain[key] = self._new_leaf(x)
        return node

    def _new_leaf(self, x: Var) -> i64:
        runs: Runs = [(x.index_from(lo), x.index_from(hi)) for lo, hi in x.runs()]
        node = self._close(_LEAF, x.size)
        self._leaves[node] = x, runs
        self._leaves_of.setdefault(x, []).append(node)
        self.bytes_used += ENTRY_BYTES * (2 + len(runs))
        return node

    def gate(self, kind: i64, nodes: vec[i32], start: i64, end: i64, count: int) -> i64:
        """The node over a stretch of `nodes`, which has `count` solutions."""
        if start == end:
            return i64(TRUE) if count else i64(FALSE)
        if start + 1 == end:
            return i64(nodes[start])
        for at in range(start, end):
            self._children = append(self._children, nodes[at])
        self.bytes_used += 6 * (end - start) + (count.bit_length() >> 3)
        return self._close(kind, count)

    def _close(self, kind: i64, count: int) -> i64:
        self._kinds = append(self._kinds, u8(kind))
        self._starts = append(self._starts, len(self._children))
        self.counts.append(count)
        self.bytes_used += 56
        return len(self.counts) - 1

    def conditioned(self, conditions: dict[Var, Condition], budget: Budget) -> list[int]:
        """`counts` under some conditions. Only the nodes above a changed leaf are worked out."""
        counts, children = self.counts.copy(), self._children
        changed = vec[u8]([u8(0)] * len(counts))
        first: i64 = len(counts)
        for x, condition in conditions.items():
            for leaf in self._leaves_of.get(x, []):
                count = condition.count(self._leaves[leaf][1])
                if count != counts[leaf]:
                    counts[leaf], changed[leaf], first = count, 1, min(first, leaf)
        for node in range(first, len(counts)):
            if node & _NODES_BETWEEN_CHECKS == 0:
                budget.check()
            if self._has_marked_child(node, changed):
                is_product, changed[node] = self._kinds[node] == AND, 1
                count = 1 if is_product else 0
                for at in range(self._starts[node], self._starts[node + 1]):
                    part = counts[i64(children[at])]
                    if not is_product:
                        count += part
                    elif part != 1:
                        count *= part
                counts[node] = count
        return counts

    def _has_marked_child(self, node: i64, marks: vec[u8]) -> bool:
        for at in range(self._starts[node], self._starts[node + 1]):
            if marks[i64(self._children[at])]:
                return True
        return False

    def marginals(self, x: Var, counts: list[int], budget: Budget) -> list[tuple[Runs, int]]:
        """For each leaf of a variable: its values, and the solutions that each allowed one has
        there. These are the partial derivatives of the root (Darwiche 2001).
        """
        has_it = vec[u8]([u8(0)] * len(counts))
        for leaf in self._leaves_of.get(x, []):
            has_it[leaf] = 1
        for node in range(len(counts)):
            if self._has_marked_child(node, has_it):
                has_it[node] = 1
        weights = [0] * len(counts)
        weights[self.root] = 1
        for node in range(self.root, TRUE, -1):
            if node & _NODES_BETWEEN_CHECKS == 0:
                budget.check()
            if not (has_it[node] and weights[node] and counts[node]):
                continue
            for at in range(self._starts[node], self._starts[node + 1]):
                child = i64(self._children[at])
                if has_it[child]:
                    siblings = counts[node] // counts[child] if self._kinds[node] == AND else 1
                    weights[child] += weights[node] * siblings
        return [(self._leaves[leaf][1], weights[leaf]) for leaf in self._leaves_of.get(x, [])]

    def unrank(self, number: int, codes: vec[i64]) -> None:
        """Write the solution of that number, from 0, into `codes`, by the variables' numbers."""
        counts, children = self.counts, self._children
        nodes, numbers = [int(self.root)], [number]
        while nodes:
            node: i64 = nodes.pop()
            number = numbers.pop()
            at = self._starts[node]
            if self._kinds[node] == _LEAF:
                x, runs = self._leaves[node]
                for first, last in runs:
                    if 0 <= number <= last - first:
                        codes[x.index] = x.value_at(first + number)
                    number -= last - first + 1
            elif self._kinds[node] == OR:
                while number >= counts[i64(children[at])]:
                    number -= counts[i64(children[at])]
                    at += 1
                nodes.append(children[at])
                numbers.append(number)
            else:
                for place in range(at, self._starts[node + 1]):
                    count, own = counts[i64(children[place])], 0
                    if count != 1:
                        number, own = divmod(number, count)
                    nodes.append(children[place])
                    numbers.append(own)
