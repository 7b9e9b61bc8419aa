"""The moves of a run, and the domains as they stand after the latest."""

from __future__ import annotations

from collections import ChainMap
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from enum import Enum, auto
from typing import Any, Final, NamedTuple

from arcwise.base.errors import OutOfTimeError
from arcwise.model.constraint import Constraint
from arcwise.model.domain import Domain, ListedDomain, RangeDomain
from arcwise.model.domain_sets import without
from arcwise.model.model import Model

#: Units of about a microsecond that recording may take, however few the moves are.
_MOST_WORK: Final = 2_000_000

#: Some variables with a value for each.
Combination = tuple[tuple[str, Any], ...]


class Kind(Enum):
    FILL = auto()  # a queue gets its first items
    SWEEP = auto()  # a pass over everything starts
    REVISE = auto()  # the values or tuples of `names` seek support in `against`
    FILTER = auto()  # the engine filters with one rule
    SUPPOSE = auto()
    RETRACT = auto()  # a supposition ends, and what followed from it is taken back
    CONCLUDE = auto()  # pairs that were proved impossible earlier are removed
    SEARCH = auto()
    ADD_UP = auto()  # linear rules on wide ranges are combined


class Item(NamedTuple):
    """An entry of a queue: variables, the values of the first of them, and a last variable."""

    names: tuple[str, ...]
    values: tuple[Any, ...] = ()
    against: str | None = None


class Queue(NamedTuple):
    """A queue after a move. Of a long one only the two ends are kept."""

    holds: str
    taken: Item | None
    front: list[Item]
    skipped: int
    back: list[Item]
    #: How many items at its end came during the move.
    joined: int


@dataclass
class Move:
    """One step of a run, as the page shows it."""

    kind: Kind
    names: tuple[str, ...] = ()
    against: tuple[str, ...] = ()
    rules: Sequence[Constraint] = ()
    #: The supposition that it stands under, makes or ends.
    supposed: tuple[str, Any] | None = None
    #: Whether it found that a rule or a supposition cannot hold.
    failed: bool = False
    removed: dict[str, Domain] = field(default_factory=dict)
    #: What is left of the domains that it narrowed.
    left: dict[str, Domain] = field(default_factory=dict)
    #: Pairs, each with the number of the move that proved it impossible.
    pairs: list[tuple[Combination, int]] = field(default_factory=list)
    #: Longer tuples: how many went, and a few of them.
    tuple_count: int = 0
    tuples: list[Combination] = field(default_factory=list)
    queues: list[Queue] = field(default_factory=list)
    #: The checks so far, where the algorithm counts them.
    checks: int | None = None

    @property
    def is_tentative(self) -> bool:
        """Whether the values that it removes come back when the supposition ends."""
        return self.supposed is not None and self.kind is not Kind.RETRACT

    @property
    def is_dead_end(self) -> bool:
        """Whether it refutes the network, or the supposition that it stands under."""
        emptied = not all(left.size for left in self.left.values())
        return emptied or (self.failed and self.kind is not Kind.RETRACT)


def domains_before(model: Model, moves: Iterable[Move]) -> Iterator[Mapping[str, Domain]]:
    """The domains as each move finds them. They hold until the next are asked for."""
    lasting = {name: x.domain for name, x in model.variables.items()}
    tentative: dict[str, Domain] = {}
    for move in moves:
        if not move.is_tentative:
            tentative.clear()
        yield ChainMap(tentative, lasting)
        (tentative if move.is_tentative else lasting).update(move.left)


class FullError(OutOfTimeError):
    """The log is full. That stops the run as a time limit does."""


class Log:
    """The moves so far. It raises `FullError` when they are too many or too large."""

    def __init__(self, model: Model, most_moves: int) -> None:
        self.model = model
        self.moves: list[Move] = []
        self.domains = {name: x.domain for name, x in model.variables.items()}
        self.supposed: tuple[str, Any] | None = None
        self.is_full = False
        self._most_moves = most_moves
        self._work = 0
        self._before_supposing: dict[str, Domain] = {}
        self._binary: dict[frozenset[str], list[Constraint]] = {}
        for rule in model.constraints:
            if len(rule.scope) == 2:
                self._binary.setdefault(frozenset(x.name for x in rule.scope), []).append(rule)

    def rules_between(self, *names: str) -> Sequence[Constraint]:
        return self._binary.get(frozenset(names), ())

    def spend(self, work: int) -> None:
        self._work += work
        if self.is_full or self._work > _MOST_WORK:
            self.is_full = True
            raise FullError("the recording is full")

    def begin(
        self,
        kind: Kind,
        names: Iterable[str] = (),
        against: Iterable[str] = (),
        rules: Sequence[Constraint] = (),
    ) -> Move:
        self.is_full = self.is_full or len(self.moves) >= self._most_moves
        self.spend(1)
        self.moves.append(Move(kind, tuple(names), tuple(against), rules, self.supposed))
        return self.moves[-1]

    def remove(self, name: str, values: Domain) -> None:
        """Take some values, all still there, out of a domain in the latest move."""
        before, move = self.domains[name], self.moves[-1]
        after = self._without(before, values)
        earlier = move.removed.get(name)
        if earlier is not None:
            declared = self.model.variables[name].domain
            kept = self._without(self._without(declared, earlier), values)
            values = self._without(declared, kept)
        if self.supposed is not None:
            self._before_supposing.setdefault(name, before)
        move.removed[name] = values
        move.left[name] = self.domains[name] = after

    def forbid(self, pair: Combination, proved_in: int | None = None) -> None:
        self.spend(10)
        self.moves[-1].pairs.append((pair, len(self.moves) - 1 if proved_in is None else proved_in))

    def suppose(self, name: str, value: Any) -> None:
        self.begin(Kind.SUPPOSE, [name]).supposed = self.supposed = name, value
        rest = self._without(self.domains[name], ListedDomain([value]))
        if rest.size:
            self.remove(name, rest)

    def retract(self, survived: bool) -> None:
        assert self.supposed is not None
        self.begin(Kind.RETRACT, self.supposed[:1]).failed = not survived
        self.domains.update(self._before_supposing)
        self.supposed, self._before_supposing = None, {}

    def _without(self, domain: Domain, values: Domain) -> Domain:
        self.spend(_length(domain) * (_length(values) if isinstance(domain, RangeDomain) else 1))
        return without(domain, values)


def _length(domain: Domain) -> int:
    return len(domain.runs) if isinstance(domain, RangeDomain) else domain.size
