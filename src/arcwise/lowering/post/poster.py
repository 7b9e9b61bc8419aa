"""Giving each entry of a flat model its propagators."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any, Final, final

from mypy_extensions import i64

from arcwise.base.registry import Registry
from arcwise.engine.facts import Facts
from arcwise.engine.propagator import NO_RULE, Propagator
from arcwise.engine.store import Store
from arcwise.engine.variable import Var
from arcwise.engine.view import View
from arcwise.flat.form import CLAUSE, GLOBAL, NO_GUARD, FlatModel
from arcwise.flat.terms import Term, variables_of, views_of
from arcwise.lowering.aims import SEARCH
from arcwise.lowering.post.linear import linear_propagators
from arcwise.lowering.signatures import Signatures
from arcwise.propagators.clauses import clauses_of
from arcwise.propagators.differences import Differences, is_difference
from arcwise.propagators.linear import LinearLessEqual

#: For each record of the flat form, the function that posts it. It takes a `Poster` second.
POSTING: Final[Registry[Callable[[Any, Any], None]]] = Registry(
    "arcwise.lowering.post",
    {
        "Member": "tables:post_member",
        "Matrix": "tables:post_matrix",
        "Rows": "tables:post_rows",
        "Checked": "supports:post_checked",
        "LazyCall": "supports:post_lazy_call",
        "Narrowed": "supports:post_narrowed",
        "Completion": "supports:post_completion",
        "AllDifferent": "all_different:post_all_different",
        "DistinctRows": "comparing:post_distinct_rows",
        "NValues": "comparing:post_n_values",
        "Cardinality": "comparing:post_cardinality",
        "Lex": "comparing:post_lex",
        "Inverse": "comparing:post_inverse",
        "Element": "functions:post_element",
        "Maximum": "functions:post_maximum",
        "Arithmetic": "functions:post_arithmetic",
        "Cumulative": "resources:post_cumulative",
        "Disjunctive": "resources:post_disjunctive",
        "Diffn": "resources:post_diffn",
        "BinPacking": "resources:post_bin_packing",
        "Circuit": "routing:post_circuit",
        "Cycles": "routing:post_cycles",
    },
)
#: What posting a record costs, in units of `Store.spend`.
_WORK_PER_RECORD: Final = 100


@final
class Poster:
    """Posts flat models, with the filters that suit one of the aims of `lowering/aims.py`."""

    def __init__(self, store: Store, aim: int, signatures: Signatures) -> None:
        self.store = store
        self.aim = aim
        self.signatures = signatures
        #: What the posting functions have made, for constraints that can share it.
        self.shared: dict[object, Any] = {}
        #: Whether it has posted nothing but clauses.
        self.only_clauses = True
        #: The rule and the guard of the entry in hand. Posting stops at one that fails.
        self.rule: i64 = NO_RULE
        self.guard: i64 = NO_GUARD
        self._facts = Facts()
        self._differences: Differences | None = None
        self._functions: dict[object, Callable[[Any, Any], None]] = {}

    def begin_again(self) -> None:
        """The propagators that it has posted have been retired."""
        self._differences = None

    def post(self, flat: FlatModel) -> None:
        store = self.store
        entry: i64 = 0
        while entry < flat.end() and not store.refuted:
            kind = flat.kind(entry)
            self.rule, self.guard = flat.rule(entry), flat.guard(entry)
            self.only_clauses = self.only_clauses and kind == CLAUSE
            store.spend(i64(_WORK_PER_RECORD) if kind == GLOBAL else 4 * flat.length(entry))
            if kind == CLAUSE:
                self._post_clause(flat, entry)
            elif kind == GLOBAL:
                self._post_record(flat.record(entry))
            else:
                for propagator in linear_propagators(flat, entry, self.aim):
                    self.add(propagator)
            entry = flat.after(entry)

    def _post_clause(self, flat: FlatModel, entry: i64) -> None:
        facts = self._facts
        facts.count = 0
        for i in range(flat.length(entry)):
            facts.add(flat.variable(entry, i), flat.fact_kind(entry, i), flat.number(entry, i))
        clauses_of(self.store).add(facts, self.rule)

    def _post_record(self, record: object) -> None:
        post = self._functions.get(type(record))
        if post is None:
            post = self._functions[type(record)] = POSTING[type(record).__name__]
        post(record, self)

    def add(self, propagator: Propagator) -> None:
        """Post a propagator for the entry in hand."""
        store, guard = self.store, self.guard
        if isinstance(propagator, LinearLessEqual) and is_difference(propagator):
            if self._differences is None:
                self._differences = Differences(store)
            self._differences.add(propagator, self.rule, guard)
        elif guard == NO_GUARD:
            store.post(propagator, self.rule)
        else:
            store.post_guarded(propagator, self.rule, store.variables[guard >> 1], guard & 1)

    def add_spare(self, propagator: Propagator) -> None:
        """The same for one that only prunes more. Search runs it less while it finds nothing."""
        if self.aim == SEARCH:
            propagator.idle = 0
        self.add(propagator)

    def var(self, number: i64) -> Var:
        return self.store.variables[number]

    def vars(self, numbers: list[int]) -> list[Var]:
        return variables_of(self.store, numbers)

    def views(self, operands: list[Term]) -> list[View]:
        return views_of(self.store, operands)
