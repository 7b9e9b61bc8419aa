"""Writing constraints as XCSP3, in the forms that other solvers are most sure to take."""

from __future__ import annotations

from collections.abc import Hashable, Iterator, Sequence
from contextlib import suppress
from itertools import chain, product
from math import prod
from typing import Final

from arcwise.base.budget import Budget
from arcwise.base.packed_table import ANY, ANY_CODE, PackedTable, as_integer
from arcwise.formats.tabulating import tabulate
from arcwise.formats.xcsp.formula_writer import FormulaWriter, NoFormulaError, is_ordinary
from arcwise.formats.xcsp.global_writer import GlobalWriter, markup
from arcwise.formats.xcsp.notes import Note
from arcwise.formats.xcsp.spelling import Spelling, ascending_runs, runs_text
from arcwise.model.constraint import Constraint, constraint_of
from arcwise.model.domain import INTEGER, OTHER
from arcwise.model.expression import Constant, Expression, Function, Membership, Operation, Variable
from arcwise.model.model import Model
from arcwise.model.routing import Circuit, Cycle
from arcwise.model.table import Table
from arcwise.model.totality import is_partial

#: A tag, its content, and the scope that goes with that content if the tag is `extension`.
_Entry = tuple[str, str, str]
_Row = tuple[int, ...]

#: Up to this many assignments, a table is written in place of an unusual formula.
_SMALL: Final = 10_000
#: Rows that a table of conflicts may grow to when its stars are written out.
_MOST_UNSTARRED: Final = 1_000_000


class RuleWriter:
    def __init__(self, model: Model, spelling: Spelling, budget: Budget) -> None:
        self._budget = budget
        self._model = model
        self._spelling = spelling
        self._formulas = FormulaWriter(spelling)
        self._globals = GlobalWriter(spelling, self._formulas)
        self._bodies: dict[Hashable, str] = {}
        self._starred: dict[PackedTable, bool] = {}

    def lines(self) -> Iterator[str]:
        # Rules with the same label and table become one group, in the place of the first.
        scopes: dict[tuple[str | None, str, str], list[str]] = {}
        for label, (tag, content, scope) in self._labelled_entries():
            scopes.setdefault((label, tag, content), []).append(scope)
        for (label, tag, content), shared in scopes.items():
            yield from self._element(label, tag, content, shared)

    def _labelled_entries(self) -> Iterator[tuple[str | None, _Entry]]:
        if all(x.domain for x in self._model.variables.values()):
            rules = self._model.constraints
            return ((rule.label, entry) for rule in rules for entry in self._entries(rule))
        return ((None, entry) for entry in self._contradiction())

    def _element(self, label: str | None, tag: str, body: str, scopes: list[str]) -> Iterator[str]:
        if label is not None and self._spelling.claim(label):
            naming = f' id="{label}"'
        else:
            naming = Note(label).attribute()
        if tag != "extension":
            yield markup(tag, body, naming)
        elif len(scopes) == 1:
            yield f"<extension{naming}> <list> {scopes[0]} </list> {body} </extension>"
        else:
            parameters = " ".join(f"%{index}" for index in range(scopes[0].count(" ") + 1))
            yield f"<group{naming}>"
            yield f"  <extension> <list> {parameters} </list> {body} </extension>"
            yield from (f"  <args> {scope} </args>" for scope in scopes)
            yield "</group>"

    def _entries(self, rule: Constraint) -> list[_Entry]:
        self._budget.check()
        term = rule.expression
        with suppress(NoFormulaError):
            return self._as_own_element(term)
        small = prod(len(x.domain) for x in rule.scope) <= _SMALL
        if not small and (parts := _conjuncts(term)):
            return [entry for part in parts for entry in self._entries(constraint_of(part, rule))]
        if rule.scope and (not small or is_ordinary(term)):
            with suppress(NoFormulaError):
                return [("intension", self._formulas.condition(term), "")]
        table = tabulate(rule, self._budget)
        if isinstance(table, Table):
            return self._table(rule.scope, table.rows, table.allowed)
        return [] if isinstance(table, Constant) and table.value else self._contradiction()

    def _as_own_element(self, term: Expression) -> list[_Entry]:
        negated = isinstance(term, Operation) and term.op == "not"
        core = term.args[0] if negated else term
        variables = [arg for arg in core.args if isinstance(arg, Variable)]
        if len(variables) == len(core.args):
            if isinstance(core, Table):
                return self._table(variables, core.rows, core.allowed != negated)
            if isinstance(core, Membership) and variables[0].kind == core.values.kind == INTEGER:
                body = _body(runs_text(ascending_runs(core.values)), not negated)
                return self._extension(variables, body, not negated)
        return [(*self._globals.constraint(term), "")]

    def _contradiction(self) -> list[_Entry]:
        """Two rules that clash, if possible: other solvers reject one that is false by itself."""
        entries = [("intension", "eq(0,1)", "")]
        for variable in self._model.variables.values():
            name = self._spelling.identifiers[variable.name]
            least = next((run.start for run in self._spelling.integers(variable)), 0)
            if len(variable.domain) != 1:
                return [("intension", f"{op}({name},{least})", "") for op in ("eq", "ne")]
            entries = [("intension", f"ne({name},{least})", "")]
        return entries

    def _extension(self, scope: Sequence[Variable], body: str, allowed: bool) -> list[_Entry]:
        if not body and allowed:
            return self._contradiction()
        if not body and len(scope) == 1:
            return []
        # Other solvers stumble over an empty table, but even that rule is an edge of the network.
        body = body or _body(f"({','.join('*' * len(scope))})", True)
        return [("extension", body, " ".join(self._spelling.identifiers[x.name] for x in scope))]

    def _table(self, args: Sequence[Variable], table: PackedTable, allowed: bool) -> list[_Entry]:
        scope = list({x.name: x for x in args}.values())
        places = {x.name: index for index, x in enumerate(scope)}
        columns = tuple((places[x.name], x.kind == OTHER) for x in args)
        if table not in self._starred:
            self._starred[table] = ANY_CODE in table.codes()
        # Other solvers take a star only in the tuples of supports.
        unstar = self._starred[table] and (not allowed or len(scope) == 1)
        key = table, allowed, columns, unstar and tuple(x.domain.key for x in scope)
        if key not in self._bodies:
            rows = self._coded_rows(table, columns, len(scope))
            self._bodies[key] = _body(
                _rows_text(self._unstarred(rows, scope) if unstar else rows, self._budget), allowed
            )
        return self._extension(scope, self._bodies[key], allowed)

    def _coded_rows(
        self, table: PackedTable, columns: Sequence[tuple[int, bool]], arity: int
    ) -> list[_Row]:
        """The rows that can match, in the file's integers, with one cell for each variable."""
        if arity == len(columns) and not table.symbols and not any(coded for _, coded in columns):
            return list(self._budget.polling(zip(*[iter(table.codes())] * arity, strict=True)))
        rows = []
        for row in self._budget.polling(table):
            cells = [ANY_CODE] * arity
            for value, (place, coded) in zip(row, columns, strict=True):
                if value is not ANY:
                    number = self._spelling.codes.get(value) if coded else as_integer(value)
                    if number is None or cells[place] not in (ANY_CODE, number):
                        break
                    cells[place] = number
            else:
                rows.append(tuple(cells))
        return rows

    def _unstarred(self, rows: list[_Row], scope: Sequence[Variable]) -> list[_Row]:
        sizes = (
            prod(len(x.domain) for x, cell in zip(scope, row, strict=True) if cell == ANY_CODE)
            for row in rows
        )
        if sum(sizes) > _MOST_UNSTARRED:
            raise NoFormulaError
        plain: list[_Row] = []
        for row in rows:
            choices = (
                chain(*self._spelling.integers(x)) if cell == ANY_CODE else [cell]
                for x, cell in zip(scope, row, strict=True)
            )
            plain += product(*choices)
        return plain


def _rows_text(rows: list[_Row], budget: Budget) -> str:
    """The rows in order and without repeats, as XCSP3 asks."""
    if not rows:
        return ""
    pattern = f"({','.join(['%d'] * len(rows[0]))})" if rows[0][1:] else "%d "
    text = "".join(dict.fromkeys(map(pattern.__mod__, budget.polling(sorted(rows)))))
    return text.replace(str(ANY_CODE), "*").rstrip()


def _body(rows: str, allowed: bool) -> str:
    return rows and markup("supports" if allowed else "conflicts", rows)


def _conjuncts(term: Expression) -> Sequence[Expression]:
    """Simpler rules that together say the same as a global constraint, or none."""
    if isinstance(term, Operation) and term.op == "and":
        return term.args if _has_global(term) else ()
    if not isinstance(term, Function) or is_partial(term):
        return ()
    if isinstance(term, Cycle) and isinstance(term.count, Constant) and term.count.value == 1:
        leaves = [successor != node for node, successor in enumerate(term.successors)]
        return [Circuit(term.successors, None), *leaves] if leaves[1:] else ()
    simpler = term.decomposition()
    if isinstance(simpler, Operation) and simpler.op == "and":
        return simpler.args
    return () if simpler is None else [simpler]


def _has_global(term: Expression) -> bool:
    own = isinstance(term, Function) and not isinstance(term, Membership)
    return own or any(map(_has_global, term.args))
