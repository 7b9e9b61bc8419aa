"""The `<objectives>` section."""

from __future__ import annotations

from collections.abc import Callable
from typing import Final

from arcwise.base.errors import ModelError, UnsupportedError
from arcwise.formats.xcsp.counting import read_weighted_list
from arcwise.formats.xcsp.elements import Element
from arcwise.formats.xcsp.parts import Parts, option
from arcwise.formats.xcsp.templates import Template, Terms
from arcwise.formats.xcsp.variables import Declarations
from arcwise.model.arithmetic import maximum, minimum
from arcwise.model.bounds import bounds
from arcwise.model.counting import n_values
from arcwise.model.expression import Expression, operation


def _only(terms: Terms) -> Expression:
    if len(terms) != 1:
        raise ModelError("an objective is one expression, or a list with a type such as sum")
    return terms[0]


def _lexicographic(terms: Terms) -> Expression:
    """A sum in which one step of a term outweighs all the terms after it."""
    weight, weighted = 1, []
    for term in reversed(terms):
        weighted.append(weight * term)
        lo, hi = bounds(term)
        weight *= hi - lo + 1
    return operation("add", *reversed(weighted))


_TYPES: Final[dict[str, Callable[[Terms], Expression]]] = {
    "expression": _only,
    "sum": lambda terms: operation("add", *terms),
    "product": lambda terms: operation("mul", *terms),
    "minimum": minimum,
    "maximum": maximum,
    "nValues": n_values,
    "lex": _lexicographic,
}


def read_objectives(section: Element, declarations: Declarations) -> None:
    section.allow("combination")
    combination = option(section, "combination", "pareto", "lexico")
    model = declarations.model
    found: list[tuple[object, bool]] = [*model.objectives]
    for element in section.children():
        if element.tag not in ("minimize", "maximize"):
            element.refuse(section)
        if found and combination != "lexico":
            raise UnsupportedError('several objectives need combination="lexico"')
        template = Template(declarations)
        fill = read_weighted_list(Parts(element, template, "list coeffs", attributes="type"))
        element.blame()
        if template.arity or template.variadic:
            raise ModelError("a parameter cannot stand in an objective")
        combine = _TYPES[option(element, "type", *_TYPES)]
        found.append((combine(fill(())), element.tag == "maximize"))
        model.optimise(*found[-1])  # so that a fault is blamed on its own line
    if found[1:]:
        model.optimise_in_turn(found)
