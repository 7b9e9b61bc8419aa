"""Writing any model as an XCSP3 instance over integers."""

from __future__ import annotations

from collections.abc import Hashable, Iterator, Sequence
from contextlib import suppress
from math import prod

from arcwise.base.packed_table import ANY, ANY_CODE, PackedTable, as_integer
from arcwise.formats.tabulating import tabulate
from arcwise.formats.values import is_literal
from arcwise.formats.xcsp.formulas import NoFormulaError, Translator
from arcwise.formats.xcsp.notes import Note
from arcwise.formats.xcsp.spelling import Declaration, Spelling, ascending_runs, runs_text
from arcwise.model.all_different import AllDifferent
from arcwise.model.constraint import Constraint
from arcwise.model.domain import BOOLEAN, INTEGER, OTHER, Domain
from arcwise.model.expression import Constant, Expression, Membership, Operation, Variable
from arcwise.model.model import Model
from arcwise.model.table import Table

#: A tag, its content, and the scope that goes with that content if the tag is `extension`.
_Entry = tuple[str, str, list[str]]


def write(model: Model) -> str:
    spelling = Spelling(model)
    lines = [
        '<instance format="XCSP3" type="CSP">',
        "  <variables>",
        *(f"    {line}" for each in spelling.declarations for line in _declare(each, spelling)),
        "  </variables>",
        "  <constraints>",
        *(f"    {line}" for line in _RuleWriter(model, spelling).lines()),
        "  </constraints>",
        "</instance>\n",
    ]
    return "\n".join(lines)


def _declare(declaration: Declaration, spelling: Spelling) -> Iterator[str]:
    cells_by_domain: dict[Hashable, list[Variable]] = {}
    for cell in declaration.cells:
        cells_by_domain.setdefault(cell.domain.key, []).append(cell)
    groups = list(cells_by_domain.values())
    # XCSP3 has no empty domain. A constraint rules out the stand-in.
    texts = [runs_text(spelling.integers(cells[0])) or "0" for cells in groups]
    note = Note(values=_meanings([cells[0] for cells in groups], spelling))
    if not declaration.shape:
        name = declaration.cells[0].name
        note.name = None if name == declaration.identifier else name
        yield f'<var id="{declaration.identifier}"{note.attribute()}> {texts[0]} </var>'
        return
    size = "".join(f"[{length}]" for length in declaration.shape)
    opening = f'<array id="{declaration.identifier}" size="{size}"{note.attribute()}>'
    if len(groups) == 1 and len(groups[0]) == prod(declaration.shape):
        yield f"{opening} {texts[0]} </array>"
        return
    yield opening
    for cells, text in zip(groups, texts, strict=True):
        yield f'  <domain for="{" ".join(cell.name for cell in cells)}"> {text} </domain>'
    yield "</array>"


def _meanings(variables: list[Variable], spelling: Spelling) -> dict[int, Hashable]:
    """What the integers of these variables, which are all of one kind, stand for."""
    if variables[0].kind == INTEGER or not all(x.domain for x in variables):
        return {}
    if variables[0].kind == BOOLEAN:
        return {0: False, 1: True}
    coded = ((spelling.codes[value], value) for x in variables for value in x.domain)
    return {
        code: value if value is None or is_literal(value) else f"{value!r} #{code}"
        for code, value in coded
    }


class _RuleWriter:
    def __init__(self, model: Model, spelling: Spelling) -> None:
        self._model = model
        self._spelling = spelling
        self._translator = Translator(spelling)
        self._bodies: dict[Hashable, str] = {}

    def lines(self) -> Iterator[str]:
        if not all(x.domain for x in self._model.variables.values()):
            yield from self._element(None, *self._falsehood())
            return
        # Rules with the same label and table become one group, in the place of the first.
        scopes: dict[tuple[str | None, str, str], list[str]] = {}
        for rule in self._model.constraints:
            if entry := self._entry(rule):
                tag, content, scope = entry
                scopes.setdefault((rule.label, tag, content), []).extend(scope)
        for (label, tag, content), shared in scopes.items():
            yield from self._element(label, tag, content, shared)

    def _element(self, label: str | None, tag: str, body: str, scopes: list[str]) -> Iterator[str]:
        if label is not None and self._spelling.claim(label):
            naming = f' id="{label}"'
        else:
            naming = Note(label).attribute()
        if tag != "extension":
            yield from [f"<{tag}{naming}> {body} </{tag}>"] * len(scopes)
        elif len(scopes) == 1:
            yield f"<extension{naming}> <list> {scopes[0]} </list> {body} </extension>"
        else:
            parameters = " ".join(f"%{index}" for index in range(scopes[0].count(" ") + 1))
            yield f"<group{naming}>"
            yield f"  <extension> <list> {parameters} </list> {body} </extension>"
            yield from (f"  <args> {scope} </args>" for scope in scopes)
            yield "</group>"

    def _entry(self, rule: Constraint) -> _Entry | None:
        if rule.scope:
            with suppress(NoFormulaError):
                return self._spelled(rule.expression)
        table = tabulate(rule)
        if isinstance(table, Constant):
            return None if table.value else self._falsehood()
        return self._spelled(table)

    def _falsehood(self) -> _Entry:
        for variable in self._model.variables.values():
            least = next((run.start for run in self._spelling.integers(variable)), 0)
            return "intension", f"lt({self._spelling.identifiers[variable.name]},{least})", [""]
        return "intension", "eq(0,1)", [""]

    def _spelled(self, term: Expression) -> _Entry | None:
        negated = isinstance(term, Operation) and term.op == "not"
        core = term.args[0] if negated else term
        variables = [arg for arg in core.args if isinstance(arg, Variable)]
        if len(variables) == len(core.args):
            if isinstance(core, Table):
                return self._table(variables, core.rows, core.allowed != negated)
            if isinstance(core, Membership) and variables[0].kind == core.values.kind == INTEGER:
                return self._unary(variables[0], core.values, not negated)
        if isinstance(term, AllDifferent) and _is_plain_list(term.args):
            with suppress(NoFormulaError):
                return "allDifferent", " ".join(self._translator.comparable(term.args)), [""]
        return "intension", self._translator.condition(term), [""]

    def _unary(self, variable: Variable, values: Domain, allowed: bool) -> _Entry | None:
        body = _body(runs_text(ascending_runs(values)), allowed)
        return self._extension([variable], body, allowed)

    def _table(self, args: list[Variable], rows: PackedTable, allowed: bool) -> _Entry | None:
        scope = list({x.name: x for x in args}.values())
        places = {x.name: index for index, x in enumerate(scope)}
        columns = tuple((places[x.name], x.kind == OTHER) for x in args)
        key = rows, allowed, columns
        if key not in self._bodies:
            self._bodies[key] = _body(self._rows_text(rows, columns, len(scope)), allowed)
        if len(scope) == 1 and "*" in self._bodies[key]:  # which only a tuple may hold
            return None if allowed else self._falsehood()
        return self._extension(scope, self._bodies[key], allowed)

    def _extension(self, scope: list[Variable], body: str, allowed: bool) -> _Entry | None:
        identifiers = [self._spelling.identifiers[x.name] for x in scope]
        if body:
            return "extension", body, [" ".join(identifiers)]
        if allowed:
            return self._falsehood()
        if len(scope) == 1:
            return None
        # Other solvers stumble over an empty table, but even this rule is an edge of the network.
        return "extension", _body(f"({','.join('*' * len(scope))})", True), [" ".join(identifiers)]

    def _rows_text(self, rows: PackedTable, columns: Sequence[tuple[int, bool]], arity: int) -> str:
        if arity == len(columns) > 1 and not rows.symbols and not any(c for _, c in columns):
            text = (f"({','.join(['%d'] * arity)})" * len(rows)) % tuple(rows.codes())
            return text.replace(str(ANY_CODE), "*")
        spelled = filter(None, (self._row(row, columns, arity) for row in rows))
        if arity == 1:
            cells = {row[0] for row in spelled}
            return "*" if "*" in cells else " ".join(sorted(cells, key=int))
        return "".join(f"({','.join(row)})" for row in spelled)

    def _row(
        self, row: Sequence[Hashable], columns: Sequence[tuple[int, bool]], arity: int
    ) -> list[str] | None:
        """The row with one cell for each distinct variable, or None if it can never match."""
        cells = ["*"] * arity
        for value, (place, coded) in zip(row, columns, strict=True):
            if value is not ANY:
                number = self._spelling.codes.get(value) if coded else as_integer(value)
                if number is None or cells[place] not in ("*", str(number)):
                    return None
                cells[place] = str(number)
        return cells


def _body(rows: str, allowed: bool) -> str:
    tag = "supports" if allowed else "conflicts"
    return rows and f"<{tag}> {rows} </{tag}>"


def _is_plain_list(terms: Sequence[Expression]) -> bool:
    """Whether other solvers take these in an `<allDifferent>`."""
    distinct = len(set(map(id, terms))) == len(terms) > 1
    return distinct and not any(isinstance(term, Constant) for term in terms)
