"""The flat form as the counter sees it: the constraints that the root leaves open."""

from __future__ import annotations

from typing import Final, final

from librt.vecs import append, pop, vec
from mypy_extensions import i64

from arcwise.base.relation import Relation
from arcwise.counting.keys import Key
from arcwise.counting.residuals import Distinct, Occurrences, Pair, Residual
from arcwise.counting.sums import UNBOUNDED, Sum
from arcwise.counting.tables import SortedTable, Subtables, Table
from arcwise.engine.facts import is_true, opposite_value
from arcwise.engine.store import Store
from arcwise.engine.variable import Var
from arcwise.flat.form import CLAUSE, GLOBAL, LESS_EQUAL, NO_GUARD, NOT_EQUAL, FlatModel
from arcwise.flat.globals import AllDifferent, Cardinality
from arcwise.flat.scopes import scope_of
from arcwise.flat.tables import Matrix, Member, Rows
from arcwise.flat.terms import variables_of
from arcwise.lowering.signatures import Signatures
from arcwise.propagators.clauses import clauses_of
from arcwise.propagators.tabulation import relation_from_rows

_MOST_PAIRS: Final = 1 << 22


@final
class Hypergraph:
    """The clauses and residuals of all that is posted on a store, at its propagated root."""

    def __init__(self, store: Store, flats: list[FlatModel]) -> None:
        self.store = store
        #: Clause `c` is the `literals` from `starts[c]` up to `starts[c + 1]`. Each has its
        #: variable's number in `owners`.
        self.literals = vec[i64]()
        self.owners = vec[i64]()
        self.starts = vec[i64]([0])
        self.residuals: list[Residual] = []
        self.subtables = Subtables(store)
        self._signatures = Signatures()
        self._tables: dict[object, SortedTable] = {}
        self._relations: dict[object, Relation] = {}
        for flat in flats:
            entry: i64 = 0
            while entry < flat.end():
                store.spend(4)
                if flat.kind(entry) == CLAUSE:
                    self._read_clause(flat, entry)
                else:
                    self._read(flat, entry)
                entry = flat.after(entry)
        self.drop_entailed()

    def clause_count(self) -> i64:
        return len(self.starts) - 1

    def _read_clause(self, flat: FlatModel, entry: i64) -> None:
        for i in range(flat.length(entry)):
            x = self.store.variables[flat.variable(entry, i)]
            kind, value = flat.fact_kind(entry, i), flat.number(entry, i)
            if is_true(x, kind, value):
                while len(self.literals) > self.starts[self.clause_count()]:
                    self.literals, _ = pop(self.literals)
                    self.owners, _ = pop(self.owners)
                return
            if not is_true(x, kind ^ 1, opposite_value(kind, value)):
                literal = clauses_of(self.store).literals.of(x, kind, value)
                self.literals = append(self.literals, literal)
                self.owners = append(self.owners, x.index)
        self.starts = append(self.starts, len(self.literals))

    def _read(self, flat: FlatModel, entry: i64) -> None:
        kind, packed = flat.kind(entry), flat.guard(entry)
        guard = None if packed == NO_GUARD else self.store.variables[packed >> 1]
        if guard is not None and guard.size == 1:
            if guard.lo != packed & 1:
                return
            guard = None
        if kind == GLOBAL:
            residual = self._of_record(flat.record(entry), guard is not None)
        else:
            most = flat.constant(entry)
            least = i64(-UNBOUNDED) if kind == LESS_EQUAL else most
            residual = Sum(flat.weights(entry), least, most, kind == NOT_EQUAL)
        if guard is not None:
            residual.set_guard(guard, packed & 1)
        if len(residual.scope):
            self.residuals.append(residual)

    def drop_entailed(self) -> None:
        key, live = Key(), list[Residual]()
        for residual in self.residuals:
            self.store.spend(len(residual.scope))
            if residual.is_live(key) and (
                not isinstance(residual, Pair) or residual.forbids_some()
            ):
                live.append(residual)
            key.take()
        self.residuals = live

    def _of_record(self, record: object, is_guarded: bool) -> Residual:
        store = self.store
        scope = variables_of(store, scope_of(record))
        if isinstance(record, Matrix) and not is_guarded:
            return Pair(scope[0], scope[1], record.pairs.forward)
        if isinstance(record, Rows):
            return self._of_rows(record.cells, scope, is_guarded)
        if isinstance(record, AllDifferent) and not record.bounds_only:
            return Distinct(scope, True)
        if isinstance(record, Cardinality):
            return Occurrences(
                scope[: len(record.items)], record.values, scope[len(record.items) :]
            )
        return Residual(scope, isinstance(record, (Matrix, Member)))

    def _of_rows(self, cells: bytes, scope: list[Var], is_guarded: bool) -> Residual:
        key = cells, tuple([self._signatures.of(x) for x in scope])
        if len(scope) == 2 and not is_guarded:
            x, y = scope[0], scope[1]
            if x.capacity * y.capacity <= _MOST_PAIRS:
                if key not in self._relations:
                    allowed = relation_from_rows(self.store, cells, True, x.slots(), y.slots())
                    self._relations[key] = allowed
                return Pair(x, y, self._relations[key])
        if key not in self._tables:
            self._tables[key] = SortedTable(len(self._tables), self.store, cells, scope)
        return Table(scope, self._tables[key], self.subtables)
