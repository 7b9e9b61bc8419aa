"""The constraints that add and count."""

from __future__ import annotations

from typing import Any

from arcwise.formats.xcsp.elements import Element
from arcwise.formats.xcsp.parts import Builder, Parts, flag
from arcwise.formats.xcsp.templates import Filler, Template, Terms
from arcwise.formats.xcsp.terms import (
    among,
    conjunction,
    constants,
    require_constants,
    require_one_each,
    weighted,
)
from arcwise.model.counting import count, global_cardinality, n_values
from arcwise.model.expression import Constant, Expression, operation


def read_weighted_list(parts: Parts) -> Filler:
    """The items of `<list>`, each times its entry in `<coeffs>` if there is one."""
    fill_items = parts.numbers("list")
    if "coeffs" not in parts:
        return fill_items
    fill_weights = parts.numbers("coeffs")
    return lambda arguments: weighted(fill_items(arguments), fill_weights(arguments), "coeffs")


def read_sum(element: Element, template: Template) -> Builder:
    parts = Parts(element, template, "list coeffs condition")
    fill_terms, fill_condition = read_weighted_list(parts), parts.condition()
    return lambda arguments: fill_condition(arguments).on(operation("add", *fill_terms(arguments)))


def read_count(element: Element, template: Template) -> Builder:
    parts = Parts(element, template, "list values condition")
    fill_items, fill_values = parts.terms("list"), parts.terms("values")
    fill_condition = parts.condition()
    return lambda arguments: fill_condition(arguments).on(
        count(fill_items(arguments), fill_values(arguments))
    )


def read_n_values(element: Element, template: Template) -> Builder:
    parts = Parts(element, template, "list except condition")
    fill_items, fill_exceptions = parts.terms("list"), parts.optional("except")
    fill_condition = parts.condition()
    return lambda arguments: fill_condition(arguments).on(
        n_values(fill_items(arguments), require_constants(fill_exceptions(arguments), "except"))
    )


def read_cardinality(element: Element, template: Template) -> Builder:
    parts = Parts(element, template, "list values occurs")
    fill_items, fill_values = parts.terms("list"), parts.terms("values", "closed")
    fill_counts, closed = parts.ranges("occurs"), flag(parts["values"], "closed")

    def build(arguments: Terms) -> Expression:
        items, wanted = fill_items(arguments), fill_values(arguments)
        counts = fill_counts(arguments)
        require_one_each(wanted, counts, "occurs")
        values = constants(wanted)
        if values is not None and len(set(values)) == len(values):
            plain: list[Any] = [c.value if isinstance(c, Constant) else c for c in counts]
            return global_cardinality(items, dict(zip(values, plain, strict=True)), closed)
        return conjunction(
            *(among(count(items, v), [c]) for v, c in zip(wanted, counts, strict=True)),
            *(among(item, wanted) for item in items if closed),
        )

    return build
