"""The given rules as `Rows`."""

from __future__ import annotations

from array import array
from collections.abc import Iterator, Mapping, Sequence
from itertools import product
from math import prod
from typing import Final

from arcwise.base.packed_table import ANY_CODE
from arcwise.levels.tuples.rows import Live, Row, Rows, picker, rows_bytes
from arcwise.lowering.flatten.tabulator import is_plain_table
from arcwise.lowering.lowered import Lowered
from arcwise.model.clause import clause_literals
from arcwise.model.constraint import Constraint
from arcwise.model.table import Table
from arcwise.propagators.binary import Matrices
from arcwise.propagators.tabulation import rows_from_check
from arcwise.solving.listing import solutions

_MANY_TUPLES: Final = 1 << 17
_WIDEST_SEARCHED: Final = 16
_MOST_SEARCHED: Final = 1 << 19


class RuleReader:
    """Turns rules into `Rows`.

    Clauses and tables are read off. Any other rule is searched, or tried on every tuple.
    """

    def __init__(
        self, lowered: Lowered, numbers: Mapping[str, int], codes: Sequence[list[int]], live: Live
    ) -> None:
        self._encoding, self._store = lowered.encoding, lowered.store
        self._lowered, self._tabulator = lowered, lowered.tabulator
        self._numbers = numbers
        self._places = [
            {code: a for a, code in enumerate(each)} for each in self._store.budget.polling(codes)
        ]
        self._live = live
        self._shared: dict[tuple[Matrices, bool], Rows] = {}

    def read(self, rule: Constraint) -> Rows:
        columns = [self._numbers[x.name] for x in rule.scope]
        scope, term = tuple(sorted(columns)), rule.expression
        literals = clause_literals(term)
        if literals is not None:
            falsifying = {self._numbers[x.name]: int(not sign) for x, sign in literals}
            if len(falsifying) < len({(x.name, sign) for x, sign in literals}):
                return Rows(scope, set(), False)  # it has both p and not p
            row = tuple(self._places[x].get(falsifying[x], -1) for x in scope)
            return Rows(scope, set() if -1 in row else {row}, False)
        cells: bytes | None
        if isinstance(term, Table) and is_plain_table(term):
            cells, allowed = self._tabulator.cells(rule), term.allowed
        elif (cells := self._by_search(rule)) is not None:
            allowed = True
        else:
            self._reserve(rule, prod(len(self._live[x]) for x in scope))
            if len(scope) == 2:
                return self._binary(rule, scope, forward=columns[0] < columns[1])
            values = [self._encoding.vars[x.name].values() for x in rule.scope]
            cells = rows_from_check(self._store, self._tabulator.check(rule), values)
            allowed = True
        rows = set(map(picker(columns, scope), self._rows(rule, columns, cells)))
        return Rows(scope, rows, allowed).shortest(self._live)

    def _by_search(self, rule: Constraint) -> bytes | None:
        """The allowed rows of a wide rule, if they are few among very many tuples."""
        encoding = self._encoding
        tuples = prod(encoding.vars[x.name].size for x in rule.scope)
        if not 3 <= len(rule.scope) <= _WIDEST_SEARCHED or tuples < _MANY_TUPLES:
            return None
        alone, cells = self._lowered.model_of([rule]), array("q")
        for count, solution in enumerate(solutions(alone, self._store.budget), 1):
            if count > min(_MOST_SEARCHED, tuples // 8):
                return None
            if count % 4096 == 0:
                self._reserve(rule, count)
            cells.extend(map(encoding.coder.encode, solution.values()))
        return cells.tobytes()

    def _binary(self, rule: Constraint, scope: tuple[int, ...], forward: bool) -> Rows:
        """Rules of one shape share their rows."""
        both = self._tabulator.matrices(rule, compact=True)
        if (both, forward) not in self._shared:
            pairs: set[Row] = set((both.forward if forward else both.backward).pairs())
            self._shared[both, forward] = Rows(scope, pairs, True).shortest(self._live)
        shared = self._shared[both, forward]
        return Rows(scope, shared.rows, shared.allowed)

    def _rows(self, rule: Constraint, columns: list[int], cells: bytes) -> Iterator[Row]:
        """The rows whose values are all present, with `ANY` spelled out."""
        places = [self._places[x] for x in columns]
        spend, expanded = self._store.spend, 0
        for codes in zip(*[iter(memoryview(cells).cast("q"))] * len(columns), strict=True):
            spend(20)
            if ANY_CODE not in codes:
                if all(map(dict.__contains__, places, codes)):
                    yield tuple(map(dict.__getitem__, places, codes))
                continue
            options = [
                range(len(of)) if code == ANY_CODE else [of[code]] if code in of else []
                for of, code in zip(places, codes, strict=True)
            ]
            expanded += prod(map(len, options))
            self._reserve(rule, min(expanded, prod(map(len, places))))
            for row in product(*options):
                spend(5)
                yield row

    def _reserve(self, rule: Constraint, rows: int) -> None:
        if rows > 1000:  # the network counts the smaller ones together
            size = rows_bytes(rows, len(rule.scope))
            self._store.budget.reserve(size, f"the tuples of {rule.describe()}")
