"""The children of a global constraint or an objective: lists, matrices, options and conditions."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterator
from typing import Final, NamedTuple

from arcwise.base.errors import ModelError, UnsupportedError
from arcwise.formats.source import excerpt
from arcwise.formats.xcsp.elements import Element
from arcwise.formats.xcsp.templates import Filler, Template, Terms
from arcwise.formats.xcsp.terms import among, require_numbers, require_rectangle, shifted
from arcwise.formats.xcsp.values import read_integer
from arcwise.model.expression import COMPARISONS, Expression, operation

#: Gives a constraint for the arguments `%0`, `%1`, ...
Builder = Callable[[Terms], Expression]
RowsFiller = Callable[[Terms], list[Terms]]

_CONDITION: Final = re.compile(r"\s*\(\s*(\w+)\s*,(.*)\)\s*", re.DOTALL)
_SET: Final = re.compile(r"\s*(?:\{(.*)\}|set\((.*)\))\s*", re.DOTALL)
_PUNCTUATION: Final = re.compile(r"([(),])")


class Condition(NamedTuple):
    """A comparison with one operand, or `in` or `notin` with values, variables and ranges."""

    op: str
    operands: Terms

    def on(self, term: Expression) -> Expression:
        if self.op in COMPARISONS:
            return operation(self.op, term, self.operands[0])
        member = among(term, self.operands)
        return member if self.op == "in" else ~member

    def limit(self, op: str) -> Expression | None:
        """The operand with which `op`, "le" or "ge", says the same, if there is one."""
        if self.op == op:
            return self.operands[0]
        if self.op != op[0] + "t":
            return None
        return shifted(self.operands[0], -1 if op == "le" else 1)


class Parts:
    """The children of an element, of which only the `repeated` tags may appear more than once.

    Text in place of children stands for the first tag. Each part is parsed once, into a function
    of the template's arguments.
    """

    def __init__(
        self,
        element: Element,
        template: Template,
        tags: str,
        *,
        repeated: str = "",
        attributes: str = "",
    ) -> None:
        self.element = element
        self._template = template
        self._own_attributes = attributes.split()
        self._found: dict[str, list[Element]] = {}
        element.allow(*self._own_attributes)
        known = tags.split()
        if not element.has_children():
            self._found[known[0]] = [element]
            return
        for child in element.children():
            if child.tag not in known:
                child.refuse(element)
            if child.tag in self._found and child.tag not in repeated.split():
                raise UnsupportedError(
                    f"a second <{child.tag}> in <{element.tag}> is not supported"
                )
            self._found.setdefault(child.tag, []).append(child)

    def __contains__(self, tag: str) -> bool:
        return tag in self._found

    def __getitem__(self, tag: str) -> Element:
        return self.every(tag)[0]

    def every(self, tag: str) -> list[Element]:
        return self._found[self.one_of(tag)]

    def one_of(self, *tags: str) -> str:
        """The tag that is there, of some that exclude each other."""
        present = [tag for tag in tags if tag in self._found]
        if len(present) != 1:
            self.element.blame()
            wanted = " or ".join(f"<{tag}>" for tag in tags)
            raise ModelError(f"<{self.element.tag}> needs {'one ' * bool(present)}{wanted}")
        return present[0]

    def text(self, tag: str, *attributes: str) -> str:
        return self._text(self[tag], attributes)

    def terms(self, tag: str, *attributes: str) -> Filler:
        """A list, which may be symbolic."""
        return self._template.terms(self.text(tag, *attributes))

    def numbers(self, tag: str, *attributes: str) -> Filler:
        fill = self.terms(tag, *attributes)
        return lambda arguments: require_numbers(fill(arguments), tag)

    def optional(self, tag: str) -> Filler:
        """A list that is empty if it is left out."""
        return self.terms(tag) if tag in self else lambda arguments: ()

    def single(self, tag: str, *attributes: str) -> Builder:
        fill = self.terms(tag, *attributes)

        def only(arguments: Terms) -> Expression:
            terms = fill(arguments)
            if len(terms) != 1:
                raise ModelError(f"<{tag}> holds one term, not {len(terms)}")
            return terms[0]

        return only

    def ranges(self, tag: str) -> Filler:
        return self._template.ranges(self.text(tag))

    def lists(self, tag: str, *attributes: str) -> RowsFiller:
        """One row for each child with this tag."""
        fills = [self._template.terms(self._text(each, attributes)) for each in self.every(tag)]
        return lambda arguments: [fill(arguments) for fill in fills]

    def rows(self, tag: str, *attributes: str) -> RowsFiller:
        """A matrix, written as `(a,b)(c,d)` or as `x[][]`."""
        text = self.text(tag, *attributes).strip()
        if text.startswith("("):
            fills = [self._template.terms(" ".join(cells)) for cells in split_tuples(text)]
            return lambda arguments: require_rectangle([fill(arguments) for fill in fills])
        rows = require_rectangle(self._template.matrix(text))
        return lambda arguments: rows

    def condition(self, position: int = 0) -> Callable[[Terms], Condition]:
        return read_condition(self.every("condition")[position].text(), self._template)

    def _text(self, child: Element, attributes: tuple[str, ...]) -> str:
        return child.text(*(self._own_attributes if child is self.element else attributes))


def read_condition(text: str, template: Template) -> Callable[[Terms], Condition]:
    match = _CONDITION.fullmatch(text)
    if match is None or (match[1] not in COMPARISONS and match[1] not in ("in", "notin")):
        raise ModelError(f"a condition looks like (le,10) or (in,2..5), not {excerpt(text)}")
    op, operand = match.groups()
    if op not in COMPARISONS:
        if members := _SET.fullmatch(operand):
            operand = (members[1] or members[2] or "").replace(",", " ")
        fill_set = template.ranges(operand)
        return lambda arguments: Condition(op, fill_set(arguments))
    fill = template.terms(operand)

    def compare(arguments: Terms) -> Condition:
        operands = fill(arguments)
        if len(operands) != 1:
            raise ModelError(f"the condition {excerpt(text)} needs one operand")
        if op not in ("eq", "ne"):
            require_numbers(operands, "condition")
        return Condition(op, operands)

    return compare


def split_tuples(text: str) -> Iterator[list[str]]:
    """The cells of each of `(a,b)(c,add(d,1))`."""
    depth, cells = 0, [""]
    for piece in _PUNCTUATION.split(text):
        if depth == 0:
            if piece.strip() not in ("(", ""):
                raise ModelError(f"expected a tuple such as (a,b), not {excerpt(piece)}")
            cells = [""]
        elif depth > 1 or piece not in (",", ")"):
            cells[-1] += piece.strip()
        elif not cells[-1]:
            raise ModelError("a tuple has an empty place")
        elif piece == ",":
            cells.append("")
        else:
            yield cells
        depth += (piece == "(") - (piece == ")")
    if depth:
        raise ModelError("the last tuple is never closed")


def option(element: Element, name: str, *choices: str) -> str:
    """An attribute that has one of some values, and the first if it is left out."""
    value = element.attributes.get(name, choices[0])
    if value not in choices:
        element.blame()
        raise ModelError(f"{name} is {' or '.join(choices)}, not {excerpt(value)}")
    return value


def flag(element: Element, name: str) -> bool:
    return option(element, name, "false", "true") == "true"


def first_index(element: Element, name: str = "startIndex") -> int:
    element.blame()
    return read_integer(element.attributes.get(name, "0"))
