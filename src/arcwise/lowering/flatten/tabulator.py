"""Rules as checks, bit matrices and rows, each made once and then shared."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any, TypeVar, final

from arcwise.base.intervals import Intervals, of_values
from arcwise.base.packed_table import PackedTable
from arcwise.engine.variable import Var
from arcwise.flat.tables import Rows
from arcwise.flat.terms import ids
from arcwise.lowering.encoding import Encoding
from arcwise.lowering.flatten.bytecode import to_bytecode
from arcwise.lowering.flatten.columns import merge_columns
from arcwise.model.constraint import Constraint
from arcwise.model.expression import Constant, Expression, Function, Operation, Variable
from arcwise.model.table import Table
from arcwise.propagators.binary import Matrices
from arcwise.propagators.checks import Callback, Check, NoRowMatches
from arcwise.propagators.program import Program
from arcwise.propagators.tabulation import (
    relation_from_check,
    relation_from_rows,
    rows_from_check,
    rows_of_function,
)

_Made = TypeVar("_Made")


@final
class Tabulator:
    """Turns rules into tables. Those of one shape over equal domains get the same object."""

    def __init__(self, encoding: Encoding, shares_nothing: bool) -> None:
        #: Whether no two rules may have a helper in common, since that makes filtering stronger.
        self._shares_nothing = shares_nothing
        self._functions: dict[object, tuple[bytes, list[int]]] = {}
        self._results: dict[object, Var] = {}
        self._encoding = encoding
        self._store = encoding.store
        self._matrices: dict[object, Matrices] = {}
        self._rows: dict[object, bytes] = {}
        self._recoded: dict[PackedTable, bytes] = {}
        self._shared: dict[object, Any] = {}
        self._asked: dict[object, int] = {}

    def shared(self, key: object, make: Callable[[], _Made]) -> _Made:
        """What `make` returned when the key first came."""
        if key not in self._shared:
            self._shared[key] = make()
        found: _Made = self._shared[key]
        return found

    def times_asked(self, rule: Constraint) -> int:
        """How many rules, this one included, have come here that could share a table."""
        key = self.key(rule)
        times = self._asked[key] = self._asked.get(key, 0) + 1
        return times

    def check(self, rule: Constraint) -> Check:
        """A judge of tuples of codes for the rule's scope."""
        term = rule.expression
        if isinstance(term, Table) and not term.allowed and is_plain_table(term):
            return NoRowMatches(self.cells(rule), len(rule.scope))
        code = to_bytecode(term, _slots(rule), self._encoding.coder)
        return (
            Callback(self._judge_of_codes(rule), self._store.budget)
            if code is None
            else Program(code)
        )

    def _judge_of_codes(self, rule: Constraint) -> Callable[[list[int]], bool]:
        holds = rule.judge()
        decoders = [self._encoding.decoder(x) for x in rule.scope]
        if not any(decoders):
            return holds

        def on_codes(codes: list[int]) -> bool:
            pairs = zip(decoders, codes, strict=True)
            return holds([code if of is None else of[code] for of, code in pairs])

        return on_codes

    def matrices(self, rule: Constraint, compact: bool = False) -> Matrices:
        """A binary rule over the slots of its variables or, if `compact`, their present values."""
        x, y = self._listed_vars(rule)
        key = self.key(rule), compact
        found = self._matrices.get(key)
        if found is None:
            store, term = self._store, rule.expression
            xs, ys = (x.values(), y.values()) if compact else (x.slots(), y.slots())
            if isinstance(term, Table) and is_plain_table(term):
                relation = relation_from_rows(store, self.cells(rule), term.allowed, xs, ys)
            else:
                relation = relation_from_check(store, self.check(rule), xs, ys)
            found = self._matrices[key] = Matrices(relation, xs, ys)
        return found

    def rows(self, rule: Constraint) -> Rows:
        """The allowed rows of a rule of any arity."""
        scope, term = self._listed_vars(rule), rule.expression
        if isinstance(term, Table) and term.allowed and is_plain_table(term):
            return Rows(ids(scope), self.cells(rule))
        key = self.key(rule)
        if key not in self._rows:
            domains = [x.values() for x in scope]
            self._rows[key] = rows_from_check(self._store, self.check(rule), domains)
        return Rows(ids(scope), self._rows[key])

    def intervals(self, rule: Constraint) -> Intervals:
        """The present codes that a unary rule allows."""
        values = self._encoding.vars[rule.scope[0].name].values()
        allowed = memoryview(rows_from_check(self._store, self.check(rule), [values])).cast("q")
        return of_values(allowed)

    def function(self, rule: Constraint) -> tuple[Var, Rows | None] | None:
        """A helper for the value of an integer term; and, if it is new, the rows that tie them."""
        scope = self._listed_vars(rule)
        key = self.key(rule)
        place = key, tuple(ids(scope))
        if place in self._results and not self._shares_nothing:
            return self._results[place], None
        if key not in self._functions:
            code = to_bytecode(rule.expression, _slots(rule), self._encoding.coder)
            if code is None:
                return None
            cells = rows_of_function(self._store, Program(code), [var.values() for var in scope])
            image = sorted(set(memoryview(cells).cast("q")[len(scope) :: len(scope) + 1]))
            self._functions[key] = cells, image or [0]
        cells, image = self._functions[key]
        result = self._results[place] = self._store.new_listed(image)
        result.is_helper = True
        return result, Rows(ids([*scope, result]), cells)

    def _listed_vars(self, rule: Constraint) -> list[Var]:
        scope = self._encoding.of_scope(rule.scope)
        for var in scope:
            var.list_values()
        return scope

    def key(self, rule: Constraint) -> object:
        parts: list[Any] = [self._encoding.signature(x) for x in rule.scope]
        _append_shape(rule.expression, _slots(rule), parts)
        return tuple(parts)

    def cells(self, rule: Constraint) -> bytes:
        """The rows of a plain table, with one column for each variable of the scope."""
        term, coder = rule.expression, self._encoding.coder
        assert isinstance(term, Table)
        cells = self._recoded.get(term.rows)
        if cells is None:
            cells = self._recoded[term.rows] = term.rows.recoded(coder)
        if len(term.args) == len(rule.scope):
            return cells
        return merge_columns(cells, term.args, _slots(rule), coder)


def is_plain_table(term: Table) -> bool:
    """Whether each column is a variable or a constant."""
    return not any(len(arg.args) > 0 or isinstance(arg, Function) for arg in term.args)


def _slots(rule: Constraint) -> dict[str, int]:
    return {x.name: i for i, x in enumerate(rule.scope)}


def _append_shape(term: Expression, slots: dict[str, int], parts: list[Any]) -> None:
    """Describe a term in prefix order, with its variables numbered."""
    if isinstance(term, Variable):
        parts.append(slots[term.name])
    elif isinstance(term, Constant):
        parts.append((type(term.value), term.value))
    else:
        args = term.args
        if isinstance(term, Operation):
            parts.append((term.op, len(args)))
        else:
            assert isinstance(term, Function)
            parts.append((type(term), len(args), term.parameters()))
        for arg in args:
            _append_shape(arg, slots, parts)
