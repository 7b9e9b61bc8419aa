"""The flat form, unpacked so that it can be rewritten."""

from __future__ import annotations

from typing import NamedTuple, final

from mypy_extensions import i64

from arcwise.engine.facts import AT_LEAST, AT_MOST, NOT_EQUAL, Fact, canonical, is_true, negated
from arcwise.engine.store import Store
from arcwise.engine.variable import Var
from arcwise.flat.form import CLAUSE, GLOBAL, NO_GUARD, FlatModel
from arcwise.flat.tables import Matrix, Member


class Clause(NamedTuple):
    facts: list[Fact]
    rule: int


class Sum(NamedTuple):
    """A linear entry of the flat form, unpacked."""

    kind: int
    weights: dict[Var, int]
    constant: int
    rule: int
    guard: int


@final
class Problem:
    """What the root's domains leave to be enforced: no fact, term or guard in it is decided."""

    def __init__(self, store: Store, flats: list[FlatModel]) -> None:
        self.store = store
        self.clauses: list[Clause] = []
        self.sums: list[Sum] = []
        self._records: list[tuple[object, int, int]] = []
        for flat in flats:
            entry: i64 = 0
            while entry < flat.end():
                self._read(flat, entry)
                entry = flat.after(entry)

    def _read(self, flat: FlatModel, entry: i64) -> None:
        variables, kind = self.store.variables, flat.kind(entry)
        rule, guard = flat.rule(entry), flat.guard(entry)
        if guard != NO_GUARD and variables[guard >> 1].size == 1:
            if variables[guard >> 1].lo != guard & 1:
                return
            guard = NO_GUARD
        if kind == GLOBAL:
            self._add_record(flat.record(entry), rule, guard)
        elif kind == CLAUSE:
            self.add_clause(flat.facts(entry), rule)
        else:
            self.add_sum(Sum(kind, flat.weights(entry), flat.constant(entry), rule, guard))

    def _add_record(self, record: object, rule: int, guard: int) -> None:
        self.store.spend(10)
        if guard == NO_GUARD and isinstance(record, Member):
            return
        if guard == NO_GUARD and isinstance(record, Matrix):
            x, y = self.store.variables[record.x], self.store.variables[record.y]
            if x.capacity == 2 and y.capacity == 2 and record.pairs.forward.rows == 2:
                for a in range(2):
                    for b in range(2):
                        if not record.pairs.forward.allows(a, b):
                            one: Fact = x, NOT_EQUAL, x.value_at(a)
                            self.add_clause([one, (y, NOT_EQUAL, y.value_at(b))], rule)
                return
        self._records.append((record, rule, guard))

    def add_clause(self, facts: list[Fact], rule: int) -> None:
        self.store.spend(10 * len(facts))
        kept: dict[Fact, None] = {}
        for fact in facts:
            if is_true(*fact):
                return
            if not is_true(*negated(fact)):
                if canonical(negated(fact)) in kept:
                    return
                kept[canonical(fact)] = None
        self.clauses.append(Clause(list(kept), rule))

    def add_sum(self, total: Sum) -> None:
        self.store.spend(5 * len(total.weights))
        fixed = sum([weight * int(x.lo) for x, weight in total.weights.items() if x.size == 1])
        weights = {x: weight for x, weight in total.weights.items() if weight and x.size > 1}
        self.sums.append(Sum(total.kind, weights, total.constant - fixed, total.rule, total.guard))

    def packed(self) -> FlatModel:
        flat = FlatModel(self.store)
        for facts, rule in self.clauses:
            flat.begin_clause(rule, len(facts))
            for x, kind, value in facts:
                flat.add_fact(x.index, kind, value)
        for total in self.sums:
            length = len(total.weights)
            flat.begin_linear(total.kind, total.rule, total.guard, length, total.constant)
            for x, weight in total.weights.items():
                flat.add_term(x.index, weight)
        for record, rule, guard in self._records:
            flat.add_global(record, rule, guard)
        return flat


def at_most(x: Var, weight: int, most: int) -> Fact:
    """The fact `weight * x <= most`."""
    return (x, AT_MOST, most // weight) if weight > 0 else (x, AT_LEAST, -(most // -weight))
