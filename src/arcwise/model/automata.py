"""Sequences that an automaton or a decision diagram accepts."""

from __future__ import annotations

from collections.abc import Callable, Hashable, Iterable, Sequence
from functools import lru_cache
from typing import Any, Final

from arcwise.base.arguments import is_list, plain_value, shown
from arcwise.base.errors import ModelError
from arcwise.base.limits import capped_list
from arcwise.base.packed_table import ANY
from arcwise.model.domain import BOOLEAN
from arcwise.model.expression import Expression, Function, as_operands
from arcwise.model.printing import listed

_MOST_TRANSITIONS_SHOWN: Final = 40

Transition = tuple[Hashable, Hashable, Hashable]


class Automaton:
    """An immutable finite automaton, perhaps not deterministic. Equal ones compare as equal."""

    __slots__ = ("_hash", "finals", "moves", "start", "transitions")

    def __init__(
        self, transitions: tuple[Transition, ...], start: Hashable, finals: tuple[Hashable, ...]
    ) -> None:
        self.transitions = transitions
        self.start = start
        self.finals = finals
        #: For each state and each value, the states that may come next.
        self.moves: dict[Hashable, dict[Hashable, list[Hashable]]] = {}
        for state, value, target in transitions:
            self.moves.setdefault(state, {}).setdefault(value, []).append(target)
        self._hash = hash(transitions)

    def accepts(self, word: Iterable[Hashable]) -> bool:
        states = {self.start}
        for value in word:
            states = {to for state in states for to in self.moves.get(state, {}).get(value, ())}
        return not states.isdisjoint(self.finals)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Automaton) and self.__reduce__() == other.__reduce__()

    def __hash__(self) -> int:
        return self._hash

    def __reduce__(self) -> tuple[Any, ...]:
        return Automaton, (self.transitions, self.start, self.finals)


class Regular(Function):
    __slots__ = ("automaton",)

    takes_any_values = True

    def __init__(self, items: Sequence[Expression], automaton: Automaton) -> None:
        self.automaton = automaton
        self._adopt(tuple(items), BOOLEAN)

    @property
    def transitions(self) -> tuple[Transition, ...]:
        return self.automaton.transitions

    @property
    def start(self) -> Hashable:
        return self.automaton.start

    @property
    def finals(self) -> tuple[Hashable, ...]:
        return self.automaton.finals

    def compute(self, values: Sequence[Any]) -> bool:
        return self.automaton.accepts(values)

    def parameters(self) -> Hashable:
        return self.automaton

    def text(self, args: Sequence[str]) -> str:
        return f"regular({listed(args)}, {self._shown()}, {self.start!r}, {list(self.finals)!r})"

    def _shown(self) -> str:
        count = len(self.transitions)
        short = count <= _MOST_TRANSITIONS_SHOWN
        return repr(list(self.transitions)) if short else f"<{count:,} transitions>"


class Mdd(Regular):
    """An automaton that starts at the root of a diagram, and accepts at its terminal."""

    __slots__ = ()

    def text(self, args: Sequence[str]) -> str:
        return f"mdd({listed(args)}, {self._shown()})"


def regular(
    items: Iterable[object],
    transitions: Iterable[Sequence[Hashable]],
    start: Hashable,
    finals: Iterable[Hashable],
) -> Expression:
    """The values of the items, read in order, can lead from `start` to one of the `finals`.

    A transition is a triple (state, value, next state). Several may share a state and a value.
    """
    if not is_list(finals):
        raise ModelError(f"the final states of regular must be a list, not {shown(finals)}")
    rows = _rows(transitions, "regular")
    try:
        automaton = _cached(_automaton, rows, start, tuple(capped_list(finals)))
    except TypeError as error:
        raise ModelError(f"the states and values of regular must be hashable ({error})") from None
    return Regular(as_operands(items), automaton)


def mdd(items: Iterable[object], transitions: Iterable[Sequence[Hashable]]) -> Expression:
    """The values of the items label a path from the root of a diagram to its terminal.

    A transition is a triple (node, value, next node). The root is the one node that none enters,
    and the terminal the one that none leaves.
    """
    rows = _rows(transitions, "mdd")
    try:
        automaton = _cached(_diagram, rows)
    except TypeError as error:
        raise ModelError(f"the nodes and values of mdd must be hashable ({error})") from None
    return Mdd(as_operands(items), automaton)


def _rows(transitions: Iterable[Sequence[Hashable]], name: str) -> tuple[tuple[Any, ...], ...]:
    try:
        return tuple(map(tuple, capped_list(transitions)))
    except (TypeError, OverflowError):
        raise ModelError(
            f"the transitions of {name} must be a list of triples (state, value, state)"
        ) from None


def _cached(build: Callable[..., Automaton], *parts: object) -> Automaton:
    """Converting each cell costs more than a look in the cache, so it is left to `build`."""
    try:
        return build(*parts)
    except TypeError:  # an array of no dimensions has no hash
        return build(*plain_value(parts))


# Models post one automaton on row after row, and it is checked and indexed only once.
@lru_cache(maxsize=32)
def _automaton(
    rows: tuple[tuple[Any, ...], ...], start: Hashable, finals: tuple[Hashable, ...]
) -> Automaton:
    return Automaton(_triples(rows), plain_value(start), plain_value(finals))


@lru_cache(maxsize=32)
def _diagram(rows: tuple[tuple[Any, ...], ...]) -> Automaton:
    triples = _triples(rows)
    sources, targets = ({row[end] for row in triples} for end in (0, 2))
    roots, terminals = sources - targets, targets - sources
    for role, nodes in ("root", roots), ("terminal", terminals):
        if len(nodes) != 1:
            examples = f": {', '.join(sorted(map(repr, nodes))[:5])}" if nodes else ""
            raise ModelError(f"an mdd needs one {role}, but this has {len(nodes)}{examples}")
    return Automaton(triples, roots.pop(), tuple(terminals))


def _triples(rows: tuple[tuple[Any, ...], ...]) -> tuple[Transition, ...]:
    for number, row in enumerate(rows):
        if len(row) != 3 or any(cell is ANY or isinstance(cell, Expression) for cell in row):
            raise ModelError(
                f"transition {number} is {row!r}, but it needs three constants: "
                "a state, a value and the next state"
            )
    return tuple(map(plain_value, rows))
