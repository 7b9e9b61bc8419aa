"""Reading XCSP 2.1, in the abridged notation that its benchmarks use."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterator
from typing import Final, TypeVar

from arcwise.base.errors import ModelError, UnsupportedError, did_you_mean
from arcwise.formats.source import Source, excerpt
from arcwise.formats.xcsp.elements import Element
from arcwise.formats.xcsp.extension import read_tuples
from arcwise.formats.xcsp.parts import Builder, option
from arcwise.formats.xcsp.templates import Template, Terms
from arcwise.formats.xcsp.terms import conjunction, shifted, weighted
from arcwise.formats.xcsp.values import read_integer, read_integers
from arcwise.formats.xcsp.variables import Declarations
from arcwise.model.all_different import all_different
from arcwise.model.domain import Domain
from arcwise.model.element import element
from arcwise.model.expression import COMPARISONS, Constant, Expression, operation
from arcwise.model.scheduling import cumulative
from arcwise.model.table import Table

_Named = TypeVar("_Named")
_WORD: Final = re.compile(r"[^\s(),]+")
_BRACKETS: Final = str.maketrans("[]{}", "    ")


def read_sections(
    root: Element, sections: Iterator[Element], declarations: Declarations, source: Source
) -> None:
    """Read an instance, from its `<presentation>` on."""
    reader = _Reader(declarations, source)
    handlers: dict[str, tuple[str, Callable[[Element], None]]] = {
        "domains": ("domain", reader.read_domain),
        "variables": ("variable", reader.read_variable),
        "relations": ("relation", reader.read_relation),
        "predicates": ("predicate", reader.read_predicate),
        "constraints": ("constraint", reader.read_constraint),
    }
    for section in sections:
        if section.tag == "presentation":
            if (kind := section.attributes.get("type", "CSP")) != "CSP":
                raise UnsupportedError(f"the type {excerpt(kind)} is not supported")
            continue
        if section.tag not in handlers:
            section.refuse(root)
        section.allow(f"nb{section.tag.title()}")
        tag, read = handlers[section.tag]
        for child in section.children():
            if child.tag != tag:
                child.refuse(section)
            read(child)
    if not declarations.model.variables:
        raise ModelError("the instance has no <variables>")


class _Reader:
    def __init__(self, declarations: Declarations, source: Source) -> None:
        self._declarations = declarations
        self._model = declarations.model
        self._source = source
        self._domains: dict[str, Domain] = {}
        #: Relations and predicates, each with the number of its arguments.
        self._references: dict[str, tuple[int, Builder]] = {}
        declarations.words.update(true=Constant(1), false=Constant(0))

    def read_domain(self, node: Element) -> None:
        # Renault's `optional` only points out which of the listed values means "absent".
        _define(self._domains, node, read_integers(node.text("name", "nbValues", "optional")))

    def read_variable(self, node: Element) -> None:
        node.allow("name", "domain")
        name, domain = node.require("name"), _find(self._domains, node, "domain")
        self._declarations.words[name] = self._model.declare(name, domain)

    def read_relation(self, node: Element) -> None:
        node.require("semantics")
        allowed = option(node, "semantics", "supports", "conflicts") == "supports"
        arity = read_integer(node.require("arity"))
        if arity < 1:
            raise ModelError("the arity of a relation is 1 or more")
        text = ",".join(node.text("name", "arity", "nbTuples", "semantics").split())
        text = text.replace(",|", "|").replace("|,", "|").removesuffix("|").replace("|", ")(")
        rows = read_tuples(node, f"({text})".encode() if text else b"", arity, self._source.budget)
        if rows.symbols:
            raise ModelError(f"expected an integer in the relation, not {rows.symbols[0]!r}")
        _define(self._references, node, (arity, lambda scope: Table(scope, rows, allowed)))

    def read_predicate(self, node: Element) -> None:
        node.allow("name")
        parts = node.parts("parameters", "expression")
        if len(parts) < 2:
            raise ModelError("<predicate> needs <parameters> and an <expression>")
        words = parts["parameters"].text().split()
        if len(words) % 2 or any(word != "int" for word in words[::2]):
            raise ModelError("the parameters of a predicate look like `int X int Y`")
        places = {name: f"%{i}" for i, name in enumerate(words[1::2])}
        text = parts["expression"].text_or("functional")
        if "%" in text:
            raise ModelError(f"unexpected '%' in {excerpt(text)}")
        fill = Template(self._declarations).terms(_WORD.sub(lambda m: places.get(m[0], m[0]), text))

        def build(arguments: Terms) -> Expression:
            terms = fill(arguments)
            if len(terms) != 1:
                raise ModelError("a predicate needs exactly one condition")
            return terms[0]

        _define(self._references, node, (len(words) // 2, build))

    def read_constraint(self, node: Element) -> None:
        node.allow("name", "arity", "scope", "reference")
        parameters = node.parts("parameters").get("parameters")
        text = node.require("scope") if parameters is None else parameters.mixed_text()
        words, reference = text.translate(_BRACKETS).split(), node.require("reference")
        if reference.startswith("global:"):
            rule = self._global(reference.removeprefix("global:"), words)
        else:
            arity, build = _find(self._references, node, "reference")
            if len(words) != arity:
                raise ModelError(f"{reference} takes {arity} arguments, not {len(words)}")
            rule = build(self._terms(words))
        self._model.post(rule, node.attributes.get("name"), (self._source.name, node.line))

    def _terms(self, words: list[str]) -> Terms:
        return list(map(self._declarations.word, words))

    def _global(self, name: str, words: list[str]) -> Expression:
        match name.lower(), words:
            case "alldifferent", _:
                return all_different(self._terms(words))
            case "weightedsum", [*pairs, op, limit] if op.strip("<>") in COMPARISONS:
                terms = weighted(self._terms(pairs[1::2]), self._terms(pairs[::2]), "parameters")
                return operation(op.strip("<>"), operation("add", *terms), *self._terms([limit]))
            case "element", [_, _, *_]:
                index, *items, value = self._terms(words)
                return element(items, shifted(index, -1)) == value
            case "cumulative", [*cells, limit] if len(cells) % 4 == 0:
                tasks = [self._task(cells[i : i + 4]) for i in range(0, len(cells), 4)]
                starts, lengths, heights, links = ([task[i] for task in tasks] for i in range(4))
                rule = cumulative(starts, lengths, heights, *self._terms([limit]))
                return conjunction(rule, *(x for x in links if not isinstance(x, Constant)))
            case "weightedsum" | "element" | "cumulative", _:
                raise ModelError(f"the parameters do not fit {name}")
        raise UnsupportedError(f"the global constraint {excerpt(name)} is not supported")

    def _task(self, words: list[str]) -> Terms:
        """The start, length and height of `{origin duration end height}`, and what links them."""
        given = self._terms([word for word in words if word != "<nil>"])
        match [word == "<nil>" for word in words], given:
            case [False, False, False, False], [start, length, end, height]:
                return start, length, height, start + length == end
            case [False, False, True, False], [start, length, height]:
                return start, length, height, Constant(True)
            case [False, True, False, False], [start, end, height]:
                return start, end - start, height, Constant(True)
            case [True, False, False, False], [length, end, height]:
                return end - length, length, height, Constant(True)
        raise ModelError("a task needs a height, and two of its origin, duration and end")


def _define(known: dict[str, _Named], node: Element, meaning: _Named) -> None:
    name = node.require("name")
    if name in known:
        raise ModelError(f"{name!r} is declared twice")
    known[name] = meaning


def _find(known: dict[str, _Named], node: Element, attribute: str) -> _Named:
    name = node.require(attribute)
    if name not in known:
        hint = did_you_mean(name, known)
        raise ModelError(f"the {attribute} {excerpt(name)} is not declared{hint}")
    return known[name]
