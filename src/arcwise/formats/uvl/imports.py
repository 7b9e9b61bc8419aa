"""One tree out of a file and those that it imports."""

from __future__ import annotations

import os
import re
from dataclasses import dataclass, replace
from typing import NamedTuple

from arcwise.base.errors import ModelError, did_you_mean
from arcwise.base.limits import require
from arcwise.formats.beside import file_beside
from arcwise.formats.source import Source, open_source
from arcwise.formats.uvl.formulas import Formula
from arcwise.formats.uvl.syntax import Document, Node, parse


class Rule(NamedTuple):
    """A constraint, with its file and the aliases that lead there, as in `car.engine.`."""

    formula: Formula
    file: str
    prefix: str


@dataclass
class _Module:
    """A file, with the imports that its tree uses, by the name that their root has there."""

    document: Document
    grafts: dict[str, tuple[str, _Module]]
    #: Its size with those imports. Known beforehand, since imports of imports multiply.
    features: int
    terms: int
    characters: int


def compose(source: Source) -> tuple[Node, list[Rule]]:
    """The root of the whole tree, in which each feature has its full name; and all constraints."""
    module = _Loader(source).load(parse(source), {os.path.realpath(source.name): source.name})
    source.budget.reserve(module.characters, "the names of the features")
    rules: list[Rule] = []
    return _instance(module, "", rules, source), rules


class _Loader:
    """Reads each file once, however often it is imported."""

    def __init__(self, source: Source) -> None:
        self._source = source
        self._loaded: dict[str, _Module] = {}

    def load(self, document: Document, importers: dict[str, str]) -> _Module:
        """`importers` has the names of this file and those that lead to it, by their real paths."""
        imported = {}
        for alias, (name, line) in document.imports.items():
            self._source.point_at((document.file, line))
            imported[alias] = self._import(document.file, name, importers)
        terms = sum(len(formula.steps) for formula in document.formulas)
        characters = sum(len(node.name) for node in document.nodes)
        module = _Module(document, {}, len(document.nodes), terms, characters)
        roots = {f"{alias}.{x.document.nodes[0].name}": alias for alias, x in imported.items()}
        for node in document.nodes:
            if node.name in roots:
                self._source.point_at(node.origin)
                _graft(module, node.name, roots[node.name], imported[roots[node.name]])
            elif node.is_qualified:
                self._source.point_at(node.origin)
                raise _no_root(node.name, imported)
        return module

    def _import(self, file: str, name: str, importers: dict[str, str]) -> _Module:
        require("depth", len(importers), "imports are nested too deeply")
        path = file_beside(file, os.path.join(*re.split("[./]", name)) + ".uvl", "import")
        real = os.path.realpath(path)
        if real in importers:
            circle = [*importers.values(), path][list(importers).index(real) :]
            raise ModelError(f"the imports go round in a circle: {' imports '.join(circle)}")
        if real not in self._loaded:
            with open_source(path, self._source.budget) as opened:
                document = parse(opened)
            self._loaded[real] = self.load(document, {**importers, real: path})
        return self._loaded[real]


def _graft(module: _Module, name: str, alias: str, part: _Module) -> None:
    module.grafts[name] = alias, part
    module.features += part.features - 1
    module.terms += part.terms
    module.characters += part.characters + part.features * len(alias)
    require("variables", module.features, f"with {name!r} there are too many features")
    require("terms", module.terms, f"with {name!r} the constraints have too many terms")


def _no_root(reference: str, imported: dict[str, _Module]) -> ModelError:
    alias, _, name = reference.rpartition(".")
    if alias in imported:
        root = imported[alias].document.nodes[0].name
        return ModelError(f"the root of {alias!r} is {root!r}, not {name!r}")
    hint = did_you_mean(alias, imported) or "; a name with a dot needs double quotes"
    return ModelError(f"there is no import called {alias!r}{hint}")


def _instance(module: _Module, prefix: str, rules: list[Rule], source: Source) -> Node:
    """The module's tree under a prefix. Its constraints join `rules`."""
    document = module.document
    rules += [Rule(formula, document.file, prefix) for formula in document.formulas]
    source.budget.check()
    nodes = _renamed(document.nodes, prefix, source) if prefix else document.nodes
    for node in nodes if module.grafts else ():
        if graft := module.grafts.get(node.name[len(prefix) :]):
            root = _instance(graft[1], f"{prefix}{graft[0]}.", rules, source)
            node.groups += root.groups
            node.attributes = node.attributes | root.attributes
            node.cardinality = node.cardinality or root.cardinality
            node.is_integer |= root.is_integer
    return nodes[0]


def _renamed(nodes: list[Node], prefix: str, source: Source) -> list[Node]:
    twins: dict[int, Node] = {}
    for node in source.budget.polling(reversed(nodes)):
        groups = [replace(g, members=[twins[id(each)] for each in g.members]) for g in node.groups]
        twins[id(node)] = replace(node, name=prefix + node.name, groups=groups)
    return [*reversed(twins.values())]
