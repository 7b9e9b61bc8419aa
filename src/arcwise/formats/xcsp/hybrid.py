"""Hybrid tables, whose cells are restrictions such as `≤3`, `{1,4}` or `≠c0+1`."""

from __future__ import annotations

import re
from collections.abc import Hashable
from typing import Final

from arcwise.base.errors import ModelError
from arcwise.base.tuple_text import is_symbol
from arcwise.formats.source import excerpt
from arcwise.formats.xcsp.elements import Element
from arcwise.formats.xcsp.operators import apply_operator
from arcwise.formats.xcsp.parts import Builder
from arcwise.formats.xcsp.templates import Terms
from arcwise.formats.xcsp.terms import conjunction
from arcwise.formats.xcsp.values import read_integer
from arcwise.formats.xcsp.variables import Declarations
from arcwise.model.domain import OTHER, make_domain
from arcwise.model.expression import Constant, Expression, Membership, operation

#: PyCSP3 writes the small forms of `<` and `>`, which need no escape in XML.
_SIGNS: Final = {
    **{"=": "eq", "≠": "ne", "≤": "le", "≥": "ge"},
    **{"<": "lt", "\N{SMALL LESS-THAN SIGN}": "lt", ">": "gt", "\N{SMALL GREATER-THAN SIGN}": "gt"},
}
_COMPLEMENT: Final = "\N{COMPLEMENT}"
_ROW: Final = re.compile(r"\(([^()]*)\)|\S[^)]*\)?")
#: A comma that is not inside a set.
_COMMA: Final = re.compile(r",(?![^{}]*\})")
_VALUES: Final = re.compile(r"([-+]?[0-9]+)\.\.([-+]?[0-9]+)|\{(.*)\}")
_SUM: Final = re.compile(r"([-+c]?[0-9]+)(?:([-+])([-+c]?[0-9]+))?")


def read_hybrid_rows(body: Element, scope: Terms, declarations: Declarations) -> Builder:
    """Whether some row fits, as a function of any scope as long as this one."""
    text = body.text()
    rows = []
    known: dict[tuple[int, str], Builder] = {}
    lines = counted = 0
    for row in _ROW.finditer(text):
        declarations.budget.check()
        lines, counted = lines + text.count("\n", counted, row.start()), row.start()
        body.blame(lines)
        cells = [cell.strip() for cell in _COMMA.split(row[1] or "")]
        if len(cells) != len(scope) or not all(cells):
            raise ModelError(f"expected a tuple of {len(scope)} cells, not {excerpt(row[0])}")
        places = [(column, cell) for column, cell in enumerate(cells) if cell != "*"]
        for place in places:
            if place not in known:
                known[place] = _read_cell(*place, scope, declarations)
        rows.append([known[place] for place in places])
    size = sum(map(len, rows))

    def build(terms: Terms) -> Expression:
        declarations.count_expanded(size)
        tests = {cell: cell(terms) for cell in known.values()}
        fits = []
        for row in rows:
            declarations.budget.check()
            fits.append(conjunction(*(tests[cell] for cell in row)))
        return operation("or", *fits)

    return build


def _read_cell(column: int, text: str, scope: Terms, declarations: Declarations) -> Builder:
    symbolic = scope[column].kind == OTHER
    if match := _VALUES.fullmatch(text.removeprefix(_COMPLEMENT).lstrip()):
        if match[3] is None:
            values = make_domain(range(read_integer(match[1]), read_integer(match[2]) + 1))
        else:
            words = match[3].replace(",", " ").split()
            values = make_domain(_read_value(word, symbolic) for word in words)
        if text.startswith(_COMPLEMENT):
            return lambda terms: ~Membership(terms[column], values)
        return lambda terms: Membership(terms[column], values)
    op, operand = (_SIGNS[text[0]], text[1:].lstrip()) if text[0] in _SIGNS else ("eq", text)
    match = _SUM.fullmatch("".join(operand.split()))
    # A declared symbol may itself be spelled like a column.
    if symbolic and is_symbol(operand) and (match is None or operand in declarations.words):
        return lambda terms: apply_operator(op, [terms[column], Constant(operand)])
    if match is None or re.search(r"[0-9]\s+[0-9]", operand):
        raise ModelError(f"a cell looks like 2, ≤2, 1..3, {{1,3}} or ≠c0+1, not {excerpt(text)}")
    first, *second = (_read_operand(word, len(scope)) for word in match.group(1, 3) if word)

    def compare(terms: Terms) -> Expression:
        other = first(terms)
        if second:
            other = apply_operator("add" if match[2] == "+" else "sub", [other, second[0](terms)])
        return apply_operator(op, [terms[column], other])

    return compare


def _read_value(word: str, symbolic: bool) -> Hashable:
    return word if symbolic and is_symbol(word) else read_integer(word)


def _read_operand(word: str, arity: int) -> Builder:
    """An integer, or a column such as `c2`."""
    number = read_integer(word.removeprefix("c"))
    if not word.startswith("c"):
        return lambda terms: Constant(number)
    if number >= arity:
        raise ModelError(f"the table has no column {word}: the last is c{arity - 1}")
    return lambda terms: terms[number]
