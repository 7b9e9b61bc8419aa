"""A network of explicit relations, one a scope, for the levels that record tuples."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from itertools import combinations, compress, repeat
from operator import and_
from time import perf_counter
from typing import Final, Protocol

from arcwise.levels.tuples.rows import Row, Rows, Scope, rows_bytes
from arcwise.levels.tuples.rule_rows import RuleReader
from arcwise.lowering.lowered import Lowered
from arcwise.model.constraint import Constraint
from arcwise.model.expression import Variable

#: The rows that a join handles between two looks at the clock.
_CHUNK: Final = 1 << 13
_VALUE_BYTES: Final = 250
_RELATION_BYTES: Final = 600


class RefutedError(Exception):
    """A relation has lost its last tuple."""

    def __init__(self, scope: Scope) -> None:
        self.scope = scope


class TupleObserver(Protocol):
    """What a `TupleNetwork` tells whoever records its run."""

    def projecting(self, network: TupleNetwork, scope: Scope, against: Iterable[int]) -> None: ...
    def narrowing(self, network: TupleNetwork, before: Rows, after: Rows) -> None: ...


class TupleNetwork:
    """Relations over variables that are numbered as listed.

    A value that is removed here leaves the engine too.
    """

    def __init__(
        self, lowered: Lowered, variables: Sequence[Variable], observer: TupleObserver | None
    ) -> None:
        self._lowered, self._observer = lowered, observer
        self._store, self._budget = lowered.store, lowered.store.budget
        self._held_bytes = self._reserved_bytes = 0
        #: Whether the time limit still applies. It does not to questions about the answer.
        self.running = True
        self.variables = variables
        self.numbers = {x.name: number for number, x in enumerate(variables)}
        self._vars = [lowered.encoding.vars[x.name] for x in variables]
        self.hold(_VALUE_BYTES * sum(var.size for var in self._vars))
        self._codes = [list(var.values()) for var in self._budget.polling(self._vars)]
        #: The user's values, and the places among them of those that are left: also as bits.
        self.values = list(map(lowered.encoding.decode, variables, self._codes))
        self.live = [set(range(var.size)) for var in self._budget.polling(self._vars)]
        self._live_bits = [(1 << len(places)) - 1 for places in self.live]
        #: On each scope, what the given rules allow together; and what is still allowed.
        self.given: dict[Scope, Rows] = {}
        self.relations: dict[Scope, Rows] = {}
        self.scopes_of: list[list[Scope]] = [[] for _ in variables]

    def load(self, rules: Sequence[Constraint]) -> None:
        """Take in rules of two variables or more, before anything is recorded."""
        started, budget = perf_counter(), self._budget
        try:
            reader = RuleReader(self._lowered, self.numbers, self._codes, self.live)
            for done, rule in enumerate(rules):
                budget.check()
                budget.report("building", done, len(rules))
                relation = reader.read(rule)
                if relation.scope in self.given:
                    relation = relation.intersection(self.given[relation.scope])
                self.given[relation.scope] = relation
                self._keep(relation)
        finally:
            self._lowered.build_seconds += perf_counter() - started

    def record(self, inferred: Rows) -> bool:
        """Intersect the relation on a scope with another, and say whether that removed anything."""
        scope, live = inferred.scope, self.live
        before = self.relations.get(scope, Rows(scope, set(), False)).within(live)
        after = inferred.intersection(before).shortest(live)
        if self._observer is not None:
            self._observer.narrowing(self, before, after)
        if not after.size(live):
            raise RefutedError(scope)
        if after.size(live) == before.size(live):
            return False
        if len(scope) > 1:
            self._keep(after)
            return True
        (x,) = scope
        for (a,) in list(after.listed(live, allowed=False)):
            self._store.remove(self._vars[x], self._codes[x][a])
            live[x].remove(a)
            self._live_bits[x] ^= 1 << a
        return True

    def _keep(self, relation: Rows) -> None:
        scope = relation.scope
        replaced = self.relations.get(scope)
        if replaced is None:
            self.hold(_RELATION_BYTES)
            for x in scope:
                self.scopes_of[x].append(scope)
        freed = 0 if replaced is None else len(replaced.rows)
        self.hold(rows_bytes(len(relation.rows) - freed, len(scope)))
        self.relations[scope] = relation

    def hold(self, size: int) -> None:
        """Count more memory as in use, and refuse once it is too much."""
        self._held_bytes += size
        if self._held_bytes > self._reserved_bytes:
            self._reserved_bytes = self._held_bytes * 9 // 8
            self.reserve(self._reserved_bytes - self._held_bytes, "the recorded tuples")

    def reserve(self, size: int, what: str) -> None:
        """Refuse something that would not fit beside what is held."""
        self._budget.reserve(self._held_bytes + size, what)

    def revised(self, scope: Scope, against: Iterable[int]) -> None:
        """Count one revision of a scope against other variables, and let a limit interrupt."""
        if self._observer is not None:
            self._observer.projecting(self, scope, against)
        self._store.revisions += 1
        self._budget.check()

    def inside(self, scope: Scope) -> list[Rows]:
        """The relations that have no variable outside a scope."""
        candidates: Iterable[Scope]
        if 1 << len(scope) <= sum(len(self.scopes_of[x]) for x in scope):
            sizes = range(2, len(scope) + 1)
            candidates = (part for size in sizes for part in combinations(scope, size))
        else:
            touching = (part for x in scope for part in self.scopes_of[x] if part[0] == x)
            candidates = filter(set(scope).issuperset, touching)
        return list(filter(None, map(self.relations.get, candidates)))

    def always_leaves_a_value(self, x: int, relations: Iterable[Rows]) -> bool:
        """A quick proof that no tuple makes these relations rule out every value of `x`."""
        return sum(each.most_lost(x, self.live) for each in relations) < len(self.live[x])

    def supports(
        self, x: int, relations: Iterable[Rows], rows: list[Row], source: Sequence[int]
    ) -> Iterator[int]:
        """For each row over `source`, the values of `x` that its relations leave, as bits."""
        masks: Iterator[int] = repeat(self._live_bits[x], len(rows))
        for count, relation in enumerate(relations, 1):
            left = relation.supports(x, rows, source)
            if left is not None:
                masks = map(and_, masks, left)
                if self.running:
                    self._store.checks += len(rows)
            if count % 64 == 0:  # a very long chain of maps would overflow the C stack
                masks = iter(list(masks))
        return masks

    def join(
        self, scope: Scope, relations: Sequence[Rows], extending_to: int | None = None
    ) -> Iterator[list[Row]]:
        """In chunks, the tuples over a scope that the relations allow.

        The relations may also hold the variable `extending_to`, and then must leave it a value.
        It is a depth-first generic join, so its memory does not grow with its answer.
        """
        on = {x: [each for each in relations if x in each.scope] for x in scope}
        on_last = [each for each in relations if extending_to in each.scope]
        pending: list[list[Row]] = [[()]]
        while pending:
            if self.running:
                self._budget.check()
            rows = pending.pop()
            assigned = scope[: len(rows[0])]
            if extending_to is not None:
                rows = list(compress(rows, self.supports(extending_to, on_last, rows, assigned)))
            if len(assigned) == len(scope):
                if rows:
                    yield rows
                continue
            x = scope[len(assigned)]
            masks = list(self.supports(x, on[x], rows, assigned))
            endings = {mask: _endings(mask) for mask in set(masks)}
            rows = [
                row + end for row, mask in zip(rows, masks, strict=True) for end in endings[mask]
            ]
            if len(assigned) + 1 < len(scope):
                step = _CHUNK // len(self.live[scope[len(assigned) + 1]]) + 1
            else:
                step = _CHUNK
            pending += [rows[start : start + step] for start in range(0, len(rows), step)]


def _endings(mask: int) -> list[Row]:
    """Each set bit, as a row of one value."""
    return [(a,) for a, digit in enumerate(bin(mask)[:1:-1]) if digit == "1"]
