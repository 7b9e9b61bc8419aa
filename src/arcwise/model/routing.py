"""Constraints on a graph that is given by the successor of each node."""

from __future__ import annotations

from collections.abc import Hashable, Iterable, Sequence
from typing import Any

from arcwise.model.domain import BOOLEAN
from arcwise.model.expression import Expression, Function
from arcwise.model.printing import listed
from arcwise.model.quantities import whole_term, whole_terms


class Circuit(Function):
    """One cycle through the nodes that are not their own successor, much as `subcircuit`."""

    __slots__ = ("nodes",)

    def __init__(self, successors: Sequence[Expression], size: Expression | None) -> None:
        self.nodes = len(successors)
        self._adopt((*successors, *([] if size is None else [size])), BOOLEAN)

    @property
    def successors(self) -> Sequence[Expression]:
        return self.args[: self.nodes]

    @property
    def size(self) -> Expression | None:
        return self.args[-1] if len(self.args) > self.nodes else None

    def compute(self, values: Sequence[Any]) -> bool:
        tours = [length for length in _cycle_lengths(values[: self.nodes]) or [] if length > 1]
        return len(tours) == 1 and all(size == tours[0] for size in values[self.nodes :])

    def parameters(self) -> Hashable:
        return self.nodes

    def text(self, args: Sequence[str]) -> str:
        size = "" if self.size is None else f", size={args[-1]}"
        return f"circuit({listed(args[: self.nodes])}{size})"


class Cycle(Function):
    __slots__ = ()

    def __init__(self, count: Expression, successors: Sequence[Expression]) -> None:
        self._adopt((count, *successors), BOOLEAN)

    @property
    def count(self) -> Expression:
        return self.args[0]

    @property
    def successors(self) -> Sequence[Expression]:
        return self.args[1:]

    def compute(self, values: Sequence[Any]) -> bool:
        lengths = _cycle_lengths(values[1:])
        return lengths is not None and len(lengths) == values[0]

    def text(self, args: Sequence[str]) -> str:
        return f"cycle({args[0]}, {listed(args[1:])})"


def circuit(successors: Iterable[object], size: object = None) -> Expression:
    """The nodes that are not their own successor form one cycle, of `size` nodes if that is given.

    There are at least two such nodes. Nodes are numbered from 0.
    """
    nodes = whole_terms(successors, "the successors of circuit")
    return Circuit(nodes, None if size is None else whole_term(size, "the size of circuit"))


def cycle(n: object, successors: Iterable[object]) -> Expression:
    """The successors are a permutation of 0, 1, ... with `n` cycles. A self loop is a cycle."""
    count = whole_term(n, "the number of cycles")
    return Cycle(count, whole_terms(successors, "the successors of cycle"))


def _cycle_lengths(successors: Sequence[Any]) -> list[int] | None:
    """None if the successors are not a permutation."""
    unseen = set(range(len(successors)))
    if set(successors) != unseen:
        return None
    lengths = []
    while unseen:
        before, node = len(unseen), int(successors[unseen.pop()])
        while node in unseen:
            unseen.remove(node)
            node = int(successors[node])
        lengths.append(before - len(unseen))
    return lengths
