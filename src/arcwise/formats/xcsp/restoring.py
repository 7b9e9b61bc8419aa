"""Giving a model that was read from XCSP3 the names and values that its notes record."""

from __future__ import annotations

from collections.abc import Hashable, Sequence

from arcwise.base.errors import ModelError
from arcwise.base.packed_table import ANY, PackedTable
from arcwise.formats.source import Source
from arcwise.formats.xcsp.notes import Note
from arcwise.formats.xcsp.spelling import Respelled
from arcwise.model.all_different import AllDifferent
from arcwise.model.domain import OTHER, Domain, make_domain
from arcwise.model.expression import (
    Constant,
    Expression,
    Membership,
    Operation,
    Variable,
    operation,
)
from arcwise.model.model import Model
from arcwise.model.table import Table

_Meanings = dict[int, Hashable]


def restore(coded: Model, notes: dict[str, Note], source: Source) -> Model:
    source.line = None
    restorer = _Restorer()
    for name, variable in coded.variables.items():
        source.budget.check()
        restorer.declare(variable, notes.get(name) or Note())
    for rule in coded.constraints:
        source.budget.check()
        restorer.model.post(restorer.term(rule.expression), rule.label, rule.origin)
    restorer.model.optimise_in_turn((restorer.term(term), up) for term, up in coded.objectives)
    return restorer.model


class _Restorer:
    def __init__(self) -> None:
        self.model = Respelled()
        self._variables: dict[str, Variable] = {}
        #: For the variables whose integers are only codes. Booleans still count as 0 and 1.
        self._meanings: dict[Expression, _Meanings] = {}
        self._domains: dict[Hashable, Domain] = {}
        self._tables: dict[Hashable, PackedTable] = {}

    def declare(self, coded: Variable, note: Note) -> None:
        domain = coded.domain
        if note.values:
            if not all(code in note.values for code in domain):
                raise ModelError(f"the note on {coded.name} does not cover its domain")
            meanings = {code: note.values[code] for code in domain}
            domain = make_domain(meanings.values())
            if domain.kind == OTHER or any(code != value for code, value in meanings.items()):
                self._meanings[coded] = meanings
            domain = self._domains.setdefault(domain.key, domain)
        self._variables[coded.name] = self.model.declare(note.name or coded.name, domain)

    def term(self, term: Expression) -> Expression:
        if isinstance(term, Variable):
            return self._as_number(term)
        args = term.args
        if any(arg in self._meanings for arg in args):
            if isinstance(term, Table):
                return Table(self._decoded(args), self._rows(term.rows, args), term.allowed)
            if isinstance(term, Membership):
                return self._among(args[0], term.values)
            equality = isinstance(term, Operation) and term.op in ("eq", "ne")
            if equality and isinstance(args[1], Constant):
                meanings, code = self._meanings[args[0]], args[1].value
                if code in meanings:
                    return term.with_args([*self._decoded(args[:1]), Constant(meanings[code])])
            if (equality or isinstance(term, AllDifferent)) and self._share_codes(args):
                return term.with_args(self._decoded(args))
        return term.with_args(list(map(self.term, args)))

    def _as_number(self, coded: Variable) -> Expression:
        """The integer that the file means, for the places where a code is used as one."""
        real = self._variables[coded.name]
        meanings = self._meanings.get(coded)
        if meanings is None:
            return real
        return operation("add", *((real == value) * code for code, value in meanings.items()))

    def _decoded(self, args: Sequence[Expression]) -> list[Expression]:
        return [self._variables[x.name] if isinstance(x, Variable) else self.term(x) for x in args]

    def _among(self, coded: Expression, codes: Domain) -> Expression:
        values = [value for code, value in self._meanings[coded].items() if code in codes]
        return self._decoded([coded])[0].isin(values)

    def _share_codes(self, args: Sequence[Expression]) -> bool:
        """Whether equal codes mean equal values, and only they, among these terms."""
        if not all(arg in self._meanings for arg in args):
            return False
        pairs = {pair for arg in args for pair in self._meanings[arg].items()}
        return len(pairs) == len(dict(pairs)) == len({value for _, value in pairs})

    def _rows(self, rows: PackedTable, scope: Sequence[Expression]) -> PackedTable:
        columns = [self._meanings.get(x) for x in scope]
        key = rows, tuple(tuple(column.items()) if column else None for column in columns)
        if key not in self._tables:
            decoded = list(map(list, rows))
            for index, column in enumerate(columns):
                if column is not None:
                    meanings: dict[Hashable, Hashable] = {ANY: ANY}
                    meanings.update(column.items())
                    decoded = [row for row in decoded if row[index] in meanings]
                    for row in decoded:
                        row[index] = meanings[row[index]]
            self._tables[key] = PackedTable.from_rows(rows.arity, decoded)
        return self._tables[key]
