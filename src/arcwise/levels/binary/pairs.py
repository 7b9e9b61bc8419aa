"""The binary part of a network in bits, and its answers in the user's terms."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Mapping
from functools import cached_property
from time import perf_counter
from typing import Any, Final, Generic, Protocol, TypeVar

from arcwise.base.packed_table import PackedTable
from arcwise.base.relation import Relation
from arcwise.consistency.bit_matrix import BitMatrix
from arcwise.levels.binary.given import GivenRelations
from arcwise.levels.inferred import all_pairs
from arcwise.lowering.lowered import Lowered
from arcwise.model.domain import Domain
from arcwise.model.expression import Expression, Variable
from arcwise.model.rules import Rules
from arcwise.model.table import Table

#: Past this many pairs in all, looking for a formula takes too long, and the rest get tables.
_MOST_PAIRS_TO_WORD: Final = 3_000_000


class Matrix(Protocol):
    """Live values and allowed pairs, by number. `BitMatrix` says what each member means."""

    @property
    def revisions(self) -> int: ...
    @property
    def checks(self) -> int: ...
    def restrict(self, x: int, y: int, forward: bytes, backward: bytes) -> None: ...
    def remove_value(self, x: int, a: int) -> None: ...
    def domain(self, x: int) -> list[int]: ...
    def relation(self, x: int, y: int) -> bytes: ...
    def count_pairs(self) -> int: ...
    def constrained_scopes(self) -> list[tuple[int, int]]: ...


M = TypeVar("M", bound=Matrix)


class PairsIn(Generic[M]):
    """A matrix that is tied to the engine, over the variables of some binary rules and `also`.

    Any other is compatible with everything. `make` is given the sizes of their domains.
    """

    def __init__(
        self,
        lowered: Lowered,
        rules: Rules,
        make: Callable[[list[int]], M],
        also: Iterable[Variable] = (),
    ) -> None:
        started = perf_counter()
        self._store, self._encoding = lowered.store, lowered.encoding
        constrained = {x.name for scope in rules.scopes() for x in scope} | {x.name for x in also}
        self._variables = [x for x in lowered.model.variables.values() if x.name in constrained]
        self._numbers = {x.name: number for number, x in enumerate(self._variables)}
        #: The engine's variable for each of the matrix's.
        self.vars = [self._encoding.vars[x.name] for x in self._variables]
        self.matrix = make([var.size for var in self.vars])
        self._codes = [list(var.values()) for var in self._store.budget.polling(self.vars)]
        try:
            self._given = GivenRelations(lowered, list(self._numbers), self.vars)
            self._given.load(rules, self.matrix.restrict)
        finally:
            lowered.build_seconds += perf_counter() - started

    def values(self, x: int) -> tuple[Variable, list[Any]]:
        """The user's variable for one of the matrix's, and its values by number."""
        return self._variables[x], self._encoding.decode(self._variables[x], self._codes[x])

    def narrow_store(self) -> None:
        """Remove from the engine the values that the matrix has lost."""
        for x, var in enumerate(self.vars):
            live, codes = self.matrix.domain(x), self._codes[x]
            if len(live) < len(codes):
                for code in set(codes).difference(codes[a] for a in live):
                    if not self._store.remove(var, code):
                        self._store.refuted = True

    def narrow_matrix(self) -> bool:
        """Remove from the matrix the values that the engine has lost, and say if there were any."""
        lost = [
            (x, a)
            for x, var in enumerate(self.vars)
            for a in self.matrix.domain(x)
            if not var.contains(self._codes[x][a])
        ]
        for x, a in lost:
            self.matrix.remove_value(x, a)
        return bool(lost)

    def is_empty(self) -> bool:
        return self.removed() == 0

    def count(self, domains: Mapping[str, Domain]) -> int:
        """The allowed pairs over all unordered pairs of variables."""
        inside = all_pairs(domains[name] for name in self._numbers)
        return self.matrix.count_pairs() + all_pairs(domains.values()) - inside

    def removed(self) -> int:
        """The pairs of remaining values that the rules allow and the matrix does not."""
        return self._settled.count_all() - self.matrix.count_pairs()

    def between(self, x: Variable, y: Variable) -> set[tuple[Any, Any]] | None:
        if x.name not in self._numbers or y.name not in self._numbers:
            return None
        first, second = self._numbers[x.name], self._numbers[y.name]
        return set(self._decoded(first, second, self._relation(first, second)))

    def derived(self, readable: bool = True) -> Iterator[Expression]:
        """A constraint for each scope that has lost a pair."""
        from arcwise.levels.readable import separating

        domains = {x.name: self._encoding.domain(x) for x in self._variables}
        effort = _MOST_PAIRS_TO_WORD if readable else 0
        for x, y in self.matrix.constrained_scopes():
            relation = self._relation(x, y)
            if (count := relation.count()) < self._settled.count(x, y):
                effort -= count
                if effort < 0:
                    yield self._table(x, y, relation)
                    continue
                scope = self._variables[x], self._variables[y]
                allowed = set(self._decoded(x, y, relation))
                yield separating(scope, domains, allowed, self._lost(x, y, relation, domains))

    def _table(self, x: int, y: int, allowed: Relation) -> Table:
        forbidden = self._settled.outside(x, y, allowed)
        rows = min(allowed, forbidden, key=Relation.count)
        cells = rows.cells(self._codes[x], self._codes[y])
        packed = PackedTable(2, cells, tuple(self._encoding.coder.symbols))
        return Table((self._variables[x], self._variables[y]), packed, rows is allowed)

    def _lost(
        self, x: int, y: int, allowed: Relation, domains: Mapping[str, Domain]
    ) -> list[tuple[Any, Any]]:
        """The pairs that the rules allow and the matrix does not, in the order of the domains."""
        xs, ys = (
            {value: place for place, value in enumerate(domains[self._variables[each].name])}
            for each in (x, y)
        )
        lost = self._decoded(x, y, self._settled.lost(x, y, allowed))
        kept = [(a, b) for a, b in lost if a in xs and b in ys]
        return sorted(kept, key=lambda pair: (xs[pair[0]], ys[pair[1]]))

    @cached_property
    def _settled(self) -> GivenRelations:
        """The given relations, over the values that are left at the end."""
        for x in range(len(self._variables)):
            self._given.keep_live(x, self.matrix.domain(x))
        return self._given

    def _relation(self, x: int, y: int) -> Relation:
        data = self.matrix.relation(x, y)
        return Relation.from_bytes(len(self._codes[x]), len(self._codes[y]), data)

    def _decoded(self, x: int, y: int, relation: Relation) -> list[tuple[Any, Any]]:
        xs = self._encoding.decode(self._variables[x], self._codes[x])
        ys = self._encoding.decode(self._variables[y], self._codes[y])
        return relation.labelled_pairs(xs, ys)


class Pairs(PairsIn[BitMatrix]):
    """The pairs in the kernel's matrix, which has room for every two variables."""

    def __init__(self, lowered: Lowered, rules: Rules, also: Iterable[Variable] = ()) -> None:
        super().__init__(lowered, rules, lambda sizes: BitMatrix(sizes, lowered.store.budget), also)
