"""The constraints of XCSP3, by tag.

A handler reads its element once and returns a function from arguments to an expression. The same
handler then serves a constraint that stands alone, in a `<group>` and in a `<slide>`.
"""

from __future__ import annotations

from collections.abc import Callable
from typing import Final

from arcwise.base.errors import ModelError
from arcwise.formats.xcsp.elements import Element
from arcwise.formats.xcsp.extension import read_extension
from arcwise.formats.xcsp.templates import Template, Terms
from arcwise.model.all_different import AllDifferent
from arcwise.model.domain import OTHER
from arcwise.model.expression import Expression

Builder = Callable[[Terms], Expression]


def _read_intension(element: Element, template: Template) -> Builder:
    fill = template.terms(element.text_or("function"))

    def build(arguments: Terms) -> Expression:
        terms = fill(arguments)
        if len(terms) != 1 or terms[0].kind == OTHER:
            raise ModelError("<intension> needs exactly one condition")
        return terms[0]

    return build


def _read_all_different(element: Element, template: Template) -> Builder:
    fill = template.terms(element.text_or("list"))
    return lambda arguments: AllDifferent(fill(arguments))


HANDLERS: Final[dict[str, Callable[[Element, Template], Builder]]] = {
    "extension": read_extension,
    "intension": _read_intension,
    "allDifferent": _read_all_different,
}
