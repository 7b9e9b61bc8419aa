"""Flattening element."""

from __future__ import annotations

from itertools import product
from typing import Final

from arcwise.engine.facts import EQUAL, NOT_EQUAL, Fact, negated
from arcwise.engine.view import View
from arcwise.flat import globals as records
from arcwise.flat.terms import term as flat_term
from arcwise.flat.terms import terms
from arcwise.lowering.flatten.builder import is_one
from arcwise.lowering.flatten.flattener import Flattener
from arcwise.model.element import Element
from arcwise.model.expression import Constant
from arcwise.model.lookup import Lookup
from arcwise.model.table import table
from arcwise.propagators.element import FEW_VALUES

#: In search, a choice among so few Booleans is clauses, which are quicker and give sharper reasons.
_FEW_BOOLEANS: Final = 8


def flatten_element(term: Element, result: View, flat: Flattener) -> bool:
    if term.constants:
        _add_as_table(term, result, flat)
        return True
    items, index = term.items, term.indexes[0]
    if len(term.shape) > 1:
        index = Element(list(map(Constant, range(len(items)))), term.shape, term.indexes)
    return add_choice(flat.views(items), flat.view(index, by_value=True), result, flat)


def flatten_lookup(term: Lookup, result: View, flat: Flattener) -> bool:
    key = flat.variable(term.args[0])
    result = flat.distinct([flat.view(key), result])[1]
    rows = list(term.mapping.items())
    if (result.scale, result.offset) != (1, 0):
        rows = [(k, result.preimage(int(v))) for k, v in rows if result.is_image(int(v))]
    flat.require(table([key, flat.expression(View(result.var), term)], rows))
    return True


def add_choice(items: list[View], index: View, result: View, flat: Flattener) -> bool:
    """Add `result == items[index]`, and say whether that is domain consistent."""
    if result.var.capacity == 1 and index.var.listed:
        _add_as_clauses(items, index, result.lo(), flat)
        return True
    is_switch = len(items) <= _FEW_BOOLEANS and index.var.listed and not flat.exact
    if is_switch and all(view.lo() >= 0 and view.hi() <= 1 for view in (*items, result)):
        _add_switch([_truth(item, flat) for item in items], index, _truth(result, flat), flat)
        return False
    flat.add(records.Element(terms(items), flat_term(index), flat_term(result)))
    return result.var.size <= FEW_VALUES and all(item.var.listed for item in items)


def _truth(view: View, flat: Flattener) -> Fact:
    return is_one(view) if view.lo() < view.hi() else (flat.constant(1), EQUAL, view.lo())


def _add_switch(items: list[Fact], index: View, result: Fact, flat: Flattener) -> None:
    """A choice among Booleans."""
    for code in index.var.values():
        position, elsewhere = index.scale * code + index.offset, (index.var, NOT_EQUAL, code)
        if 0 <= position < len(items):
            flat.clause([elsewhere, items[position], negated(result)])
            flat.clause([elsewhere, negated(items[position]), result])
        else:
            flat.clause([elsewhere])
    flat.clause([*items, negated(result)])
    flat.clause([*map(negated, items), result])


def _add_as_clauses(items: list[View], index: View, value: int, flat: Flattener) -> None:
    """With a constant result, each position implies one fact."""
    for code in index.var.values():
        position = index.scale * code + index.offset
        item = items[position] if 0 <= position < len(items) else None
        has_it = [(item.var, EQUAL, item.preimage(value))] if item and item.is_image(value) else []
        flat.clause([(index.var, NOT_EQUAL, code), *has_it])


def _add_as_table(term: Element, result: View, flat: Flattener) -> None:
    """A row for each item, over the variables behind the views."""
    *indexes, result = flat.distinct([*flat.views(term.indexes, by_value=True), result])
    columns = [
        [index.preimage(i) if index.is_image(i) else None for i in range(length)]
        for index, length in zip(indexes, term.shape, strict=True)
    ]
    is_plain = (result.scale, result.offset) == (1, 0)
    rows = [
        (*place, value if is_plain else result.preimage(value))
        for place, value in flat.store.budget.polling(
            zip(product(*columns), term.constants, strict=True)
        )
        if None not in place and (is_plain or result.is_image(value))
    ]
    scope = [flat.expression(View(index.var)) for index in indexes]
    flat.require(table([*scope, flat.expression(View(result.var), term)], rows))
