"""The constraints in which values are positions: element, extremes, channel and circuit."""

from __future__ import annotations

from collections.abc import Callable
from typing import Final

from arcwise.base.errors import ModelError
from arcwise.formats.xcsp.elements import Element
from arcwise.formats.xcsp.parts import Builder, Condition, Parts, first_index, option
from arcwise.formats.xcsp.templates import Template, Terms
from arcwise.formats.xcsp.terms import conjunction, require_numbers, shifted
from arcwise.model.arithmetic import maximum, minimum
from arcwise.model.comparing import channel
from arcwise.model.element import element
from arcwise.model.expression import Constant, Expression, operation
from arcwise.model.routing import circuit

_RANKS: Final = ("any", "first", "last")


def read_element(node: Element, template: Template) -> Builder:
    parts = Parts(node, template, "list matrix index value condition")
    fill_condition = _read_target(parts)
    if parts.one_of("list", "matrix") == "matrix":
        return _read_matrix_element(parts, fill_condition)
    fill_items = parts.terms("list", "startIndex")
    if "index" not in parts:
        return lambda arguments: operation(
            "or", *map(fill_condition(arguments).on, fill_items(arguments))
        )
    fill_index, rank = _read_index(parts)
    return lambda arguments: _found_at(
        fill_items(arguments), fill_index(arguments), fill_condition(arguments), rank
    )


def _read_target(parts: Parts) -> Callable[[Terms], Condition]:
    if parts.one_of("value", "condition") == "condition":
        return parts.condition()
    fill_value = parts.single("value")
    return lambda arguments: Condition("eq", [fill_value(arguments)])


def _read_index(parts: Parts) -> tuple[Builder, str]:
    """The position in the list, counted from 0, and its rank."""
    fill, start = parts.single("index", "rank"), first_index(parts["list"])
    rank = option(parts["index"], "rank", *_RANKS)
    return lambda arguments: _from_zero([fill(arguments)], start)[0], rank


def _from_zero(positions: Terms, start: int) -> Terms:
    return [shifted(position, -start) for position in require_numbers(positions, "index")]


def _found_at(items: Terms, index: Expression, condition: Condition, rank: str) -> Expression:
    """The item at `index` meets the condition, and is the first or last such if `rank` says so."""
    found = condition.on(element(items, index))
    if rank == "any":
        return found
    side = "le" if rank == "first" else "ge"
    bounded = (condition.on(x).implies(operation(side, index, i)) for i, x in enumerate(items))
    return conjunction(found, *bounded)


def _read_matrix_element(parts: Parts, fill_condition: Callable[[Terms], Condition]) -> Builder:
    names = "startRowIndex", "startColIndex"
    fill_rows, fill_indexes = parts.rows("matrix", *names), parts.numbers("index")
    top, left = (first_index(parts["matrix"], name) for name in names)

    def build(arguments: Terms) -> Expression:
        indexes = fill_indexes(arguments)
        if len(indexes) != 2:
            raise ModelError("the <index> of a matrix holds a row and a column")
        row, column = shifted(indexes[0], -top), shifted(indexes[1], -left)
        return fill_condition(arguments).on(element(fill_rows(arguments), row, column))

    return build


def read_extreme(node: Element, template: Template) -> Builder:
    """`<minimum>` and `<maximum>`."""
    parts = Parts(node, template, "list index condition")
    extreme = minimum if node.tag == "minimum" else maximum
    fill_items = parts.numbers("list", "startIndex")
    indexed = _read_index(parts) if "index" in parts else None
    fill_condition = parts.condition() if "condition" in parts or not indexed else None

    def build(arguments: Terms) -> Expression:
        items = fill_items(arguments)
        best = extreme(items)
        rules = [fill_condition(arguments).on(best)] if fill_condition else []
        if indexed:
            fill_index, rank = indexed
            rules.append(_found_at(items, fill_index(arguments), Condition("eq", [best]), rank))
        return conjunction(*rules)

    return build


def read_extreme_position(node: Element, template: Template) -> Builder:
    """`<minimumArg>` and `<maximumArg>`."""
    parts = Parts(node, template, "list condition", attributes="rank")
    extreme = minimum if node.tag == "minimumArg" else maximum
    fill_items, fill_condition = parts.numbers("list", "startIndex"), parts.condition()
    start, rank = first_index(parts["list"]), option(node, "rank", *_RANKS)

    def build(arguments: Terms) -> Expression:
        items, condition = fill_items(arguments), fill_condition(arguments)
        is_best = Condition("eq", [extreme(items)])
        if condition.op == "eq":
            return _found_at(items, _from_zero(condition.operands, start)[0], is_best, rank)
        hits = [is_best.on(item) for item in items]
        cases = []
        for i, hit in enumerate(hits):
            rivals = {"any": [], "first": hits[:i], "last": hits[i + 1 :]}[rank]
            allowed = condition.on(Constant(start + i))
            cases.append(conjunction(allowed, hit, *(~rival for rival in rivals)))
        return operation("or", *cases)

    return build


def read_channel(node: Element, template: Template) -> Builder:
    parts = Parts(node, template, "list value", repeated="list")
    fill_lists = parts.lists("list", "startIndex")
    starts = [first_index(each) for each in parts.every("list")]
    fill_value = parts.single("value") if "value" in parts else None
    if len(starts) > (1 if fill_value else 2):
        raise ModelError("<channel> holds one list, two lists, or a list and a value")

    def build(arguments: Terms) -> Expression:
        lists = fill_lists(arguments)
        if fill_value:
            return _only_one_at(lists[0], _from_zero([fill_value(arguments)], starts[0])[0])
        # The values of each list are positions in the other.
        return channel(*map(_from_zero, lists, reversed(starts)))

    return build


def _only_one_at(flags: Terms, index: Expression) -> Expression:
    linked = ((each == 1) == (index == i) for i, each in enumerate(flags))
    return conjunction(index >= 0, index < len(flags), *linked)


def read_circuit(node: Element, template: Template) -> Builder:
    parts = Parts(node, template, "list size", attributes="startIndex")
    fill_items = parts.numbers("list", "startIndex")
    start = first_index(parts["list"]) or first_index(node)  # PyCSP3 puts it on the circuit
    fill_size = parts.single("size") if "size" in parts else None
    return lambda arguments: circuit(
        _from_zero(fill_items(arguments), start), fill_size(arguments) if fill_size else None
    )
