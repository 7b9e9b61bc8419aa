"""The constraints of XCSP3, by tag.

A handler reads its element once and returns a function from arguments to an expression. The same
handler then serves a constraint that stands alone, in a `<group>` and in a `<slide>`.
"""

from __future__ import annotations

from collections.abc import Callable
from typing import Final

from arcwise.base.errors import ModelError
from arcwise.base.registry import Registry
from arcwise.formats.xcsp.elements import Element
from arcwise.formats.xcsp.operators import apply_operator
from arcwise.formats.xcsp.parts import Builder, Parts
from arcwise.formats.xcsp.reification import take_reification
from arcwise.formats.xcsp.templates import Template, Terms
from arcwise.formats.xcsp.terms import conjunction, require_constants, require_one_each
from arcwise.model.clause import clause
from arcwise.model.domain import OTHER
from arcwise.model.expression import Expression

#: The constraints on constraints, each with the operator that means the same.
_CONNECTIVES: Final = {
    **{name: name for name in ("not", "and", "or", "xor", "iff")},
    "ifThen": "imp",
    "ifThenElse": "if",
}


def read_constraint(element: Element, parent: Element, template: Template) -> Builder:
    if element.tag not in _HANDLERS:
        element.refuse(parent)
    reification = take_reification(element, template.terms)
    build = _HANDLERS[element.tag](element, template)
    if reification is None:
        return build
    return lambda arguments: reification.on(build(arguments), arguments)


def _read_intension(element: Element, template: Template) -> Builder:
    fill = template.terms(element.text_or("function"))

    def build(arguments: Terms) -> Expression:
        terms = fill(arguments)
        if len(terms) != 1 or terms[0].kind == OTHER:
            raise ModelError("<intension> needs exactly one condition")
        return terms[0]

    return build


def _read_clause(element: Element, template: Template) -> Builder:
    fill = Parts(element, template, "list").numbers("list")
    return lambda arguments: clause(fill(arguments))


def _read_instantiation(element: Element, template: Template) -> Builder:
    parts = Parts(element, template, "list values")
    fill_items, fill_values = parts.terms("list"), parts.terms("values")

    def build(arguments: Terms) -> Expression:
        items, values = fill_items(arguments), fill_values(arguments)
        require_one_each(items, values, "values")
        pairs = zip(items, require_constants(values, "values"), strict=True)
        return conjunction(*(item == value for item, value in pairs))

    return build


def _read_connective(element: Element, template: Template) -> Builder:
    element.allow()
    builders = [read_constraint(child, element, template) for child in element.children()]
    name = _CONNECTIVES[element.tag]
    return lambda arguments: apply_operator(name, [build(arguments) for build in builders])


_HANDLERS: Final = Registry[Callable[[Element, Template], Builder]](
    "arcwise.formats.xcsp",
    {
        "extension": "extension:read_extension",
        "intension": "constraints:_read_intension",
        "clause": "constraints:_read_clause",
        "instantiation": "constraints:_read_instantiation",
        "regular": "languages:read_regular",
        "mdd": "languages:read_mdd",
        "allDifferent": "comparing:read_all_different",
        "allEqual": "comparing:read_all_equal",
        "ordered": "comparing:read_ordered",
        "lex": "comparing:read_lex",
        "precedence": "comparing:read_precedence",
        "sum": "counting:read_sum",
        "count": "counting:read_count",
        "nValues": "counting:read_n_values",
        "cardinality": "counting:read_cardinality",
        "element": "indexing:read_element",
        "minimum": "indexing:read_extreme",
        "maximum": "indexing:read_extreme",
        "minimumArg": "indexing:read_extreme_position",
        "maximumArg": "indexing:read_extreme_position",
        "channel": "indexing:read_channel",
        "circuit": "indexing:read_circuit",
        "noOverlap": "packing:read_no_overlap",
        "cumulative": "packing:read_cumulative",
        "binPacking": "packing:read_bin_packing",
        "knapsack": "packing:read_knapsack",
        "flow": "flow:read_flow",
        **dict.fromkeys(_CONNECTIVES, "constraints:_read_connective"),
    },
)
