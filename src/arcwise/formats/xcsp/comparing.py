"""The constraints that compare the items of lists: all different, all equal, ordered."""

from __future__ import annotations

from collections.abc import Callable
from itertools import combinations
from typing import Final

from arcwise.base.errors import ModelError
from arcwise.formats.source import excerpt
from arcwise.formats.xcsp.elements import Element
from arcwise.formats.xcsp.parts import Builder, Parts, flag, option
from arcwise.formats.xcsp.templates import Template, Terms
from arcwise.formats.xcsp.terms import (
    columns,
    conjunction,
    require_constants,
    require_numbers,
    require_one_each,
    require_rectangle,
)
from arcwise.model.all_different import all_different, distinct_rows
from arcwise.model.comparing import all_equal, lex, ordered, precedence
from arcwise.model.counting import n_values
from arcwise.model.expression import Expression, operation

_ORDERS: Final = {"lt": "<", "le": "<=", "ge": ">=", "gt": ">"}
_CASES: Final = {
    "increasing": "<=",
    "strictlyIncreasing": "<",
    "decreasing": ">=",
    "strictlyDecreasing": ">",
}


def read_all_different(element: Element, template: Template) -> Builder:
    parts = Parts(element, template, "list matrix except", repeated="list")
    if parts.one_of("list", "matrix") == "list" and len(parts.every("list")) > 1:
        return _read_distinct_lists(parts, template)
    is_matrix = "matrix" in parts
    fill_rows = parts.rows("matrix") if is_matrix else parts.lists("list")
    fill_exceptions = parts.optional("except")

    def build(arguments: Terms) -> Expression:
        rows = fill_rows(arguments)
        exceptions = require_constants(fill_exceptions(arguments), "except")
        lines = rows + columns(rows) if is_matrix else rows
        return conjunction(*(all_different(line, exceptions) for line in lines))

    return build


def _read_distinct_lists(parts: Parts, template: Template) -> Builder:
    if "except" not in parts:
        fill_rows = parts.lists("list")
        return lambda arguments: distinct_rows(require_rectangle(fill_rows(arguments)))
    return _read_pairs(parts, template, lambda row, other: ~_same(row, other))


def _read_pairs(
    parts: Parts, template: Template, related: Callable[[Terms, Terms], Expression]
) -> Builder:
    """Any two lists are related, unless one of them is a tuple of `<except>`."""
    fill_rows, fill_exceptions = parts.lists("list"), parts.rows("except")

    def build(arguments: Terms) -> Expression:
        rows, exceptions = fill_rows(arguments), fill_exceptions(arguments)
        require_rectangle(rows + exceptions)
        excuses = [[_same(row, each) for each in exceptions] for row in rows]
        rules = []
        for i, j in combinations(range(len(rows)), 2):
            template.declarations.budget.check()
            rules.append(operation("or", related(rows[i], rows[j]), *excuses[i], *excuses[j]))
        return conjunction(*rules)

    return build


def _same(row: Terms, other: Terms) -> Expression:
    return conjunction(*(a == b for a, b in zip(row, other, strict=True)))


def read_all_equal(element: Element, template: Template) -> Builder:
    parts = Parts(element, template, "list except", repeated="list")
    if "except" in parts and len(parts.every("list")) > 1:
        return _read_pairs(parts, template, _same)
    fill_rows, fill_exceptions = parts.lists("list"), parts.optional("except")

    def build(arguments: Terms) -> Expression:
        rows = require_rectangle(fill_rows(arguments))
        if exceptions := require_constants(fill_exceptions(arguments), "except"):
            return n_values(rows[0], exceptions) <= 1
        return conjunction(*map(all_equal, columns(rows) if len(rows) > 1 else rows))

    return build


def read_ordered(element: Element, template: Template) -> Builder:
    parts = Parts(element, template, "list lengths operator", attributes="case")
    fill_items, order = parts.numbers("list"), _read_order(parts)
    if "lengths" not in parts:
        return lambda arguments: ordered(fill_items(arguments), order)
    fill_lengths = parts.numbers("lengths")

    def build(arguments: Terms) -> Expression:
        items, lengths = fill_items(arguments), fill_lengths(arguments)
        require_one_each(items[1:], lengths, "lengths")
        return ordered(items, order, lengths)

    return build


def read_lex(element: Element, template: Template) -> Builder:
    parts = Parts(element, template, "list matrix operator", repeated="list")
    is_matrix = parts.one_of("list", "matrix") == "matrix"
    fill_rows = parts.rows("matrix") if is_matrix else parts.lists("list")
    order = _read_order(parts)

    def build(arguments: Terms) -> Expression:
        rows = require_rectangle([require_numbers(row, "lex") for row in fill_rows(arguments)])
        return lex(rows, order) & lex(columns(rows), order) if is_matrix else lex(rows, order)

    return build


def _read_order(parts: Parts) -> str:
    if "case" in parts.element.attributes and "operator" not in parts:
        return _CASES[option(parts.element, "case", *_CASES)]
    word = parts.text("operator").strip()
    if word not in _ORDERS:
        raise ModelError(f"the operator is lt, le, ge or gt, not {excerpt(word)}")
    return _ORDERS[word]


def read_precedence(element: Element, template: Template) -> Builder:
    parts = Parts(element, template, "list values")
    fill_items = parts.terms("list")
    if "values" not in parts:
        return lambda arguments: precedence(fill_items(arguments))
    fill_values, covered = parts.terms("values", "covered"), flag(parts["values"], "covered")
    return lambda arguments: precedence(
        fill_items(arguments), require_constants(fill_values(arguments), "values"), covered
    )
