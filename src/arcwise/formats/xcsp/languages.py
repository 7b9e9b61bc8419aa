"""The constraints that give a language by an automaton or a decision diagram."""

from __future__ import annotations

from collections.abc import Callable, Hashable

from arcwise.base.errors import ModelError
from arcwise.base.tuple_text import is_symbol
from arcwise.formats.source import excerpt
from arcwise.formats.xcsp.elements import Element
from arcwise.formats.xcsp.parts import Builder, Parts, split_tuples
from arcwise.formats.xcsp.templates import Template, Terms
from arcwise.formats.xcsp.values import read_integer
from arcwise.model.automata import mdd, regular
from arcwise.model.expression import Expression


def read_regular(element: Element, template: Template) -> Builder:
    parts = Parts(element, template, "list transitions start final")
    transitions, finals = _read_transitions(parts, template), parts.text("final").split()
    starts = parts.text("start").split()
    if len(starts) != 1:
        raise ModelError(f"<start> holds one state, not {len(starts)}")
    return _shared(parts, lambda items: regular(items, transitions, starts[0], finals))


def read_mdd(element: Element, template: Template) -> Builder:
    parts = Parts(element, template, "list transitions")
    transitions = _read_transitions(parts, template)
    return _shared(parts, lambda items: mdd(items, transitions))


def _shared(parts: Parts, make: Callable[[Terms], Expression]) -> Builder:
    """The rows of a group share one automaton for each length."""
    fill_items = parts.terms("list")
    made: dict[int, Expression] = {}

    def build(arguments: Terms) -> Expression:
        items = fill_items(arguments)
        if len(items) not in made:
            made[len(items)] = make(items)
        return made[len(items)].with_args(items)

    return build


def _read_transitions(parts: Parts, template: Template) -> list[tuple[str, Hashable, str]]:
    transitions: list[tuple[str, Hashable, str]] = []
    for cells in split_tuples(parts.text("transitions")):
        template.declarations.budget.check()
        if len(cells) != 3:
            found = excerpt(f"({','.join(cells)})")
            raise ModelError(f"a transition is (state,value,state), not {found}")
        source, word, target = cells
        transitions.append((source, word if is_symbol(word) else read_integer(word), target))
    return transitions
