"""The `<variables>` section, and the names that it gives to the rest of the file."""

from __future__ import annotations

import re
from collections.abc import Iterable, Sequence
from itertools import groupby, product
from operator import itemgetter
from typing import Final

from arcwise.base.budget import Budget
from arcwise.base.errors import ModelError, UnsupportedError, did_you_mean
from arcwise.base.limits import require
from arcwise.base.tuple_text import is_symbol
from arcwise.formats.arrays import cell_names, declare_polling
from arcwise.formats.source import excerpt
from arcwise.formats.xcsp.elements import Element
from arcwise.formats.xcsp.values import read_integer, read_integers, read_interval
from arcwise.model.domain import Domain, make_domain, require_listable
from arcwise.model.expression import Constant, Expression, Variable
from arcwise.model.model import Model

_INDEXES: Final = re.compile(r"(?:\[[^][]*\])+")


def select_cells(reference: str, shapes: dict[str, tuple[int, ...]]) -> list[str]:
    """The names that a reference such as `x[2..4][]` covers, row by row, holes included."""
    stem = reference.partition("[")[0]
    if stem not in shapes:
        raise ModelError(f"there is no array named {excerpt(stem)}{did_you_mean(stem, shapes)}")
    shape, brackets = shapes[stem], reference[len(stem) :]
    indexes = brackets[1:-1].split("][")
    if not _INDEXES.fullmatch(brackets) or len(indexes) != len(shape):
        raise ModelError(f"{excerpt(reference)} is not of the form {stem}{'[]' * len(shape)}")
    axes = []
    for index, size in zip(indexes, shape, strict=True):
        axis = _axis(index, size)
        if axis.start < 0 or axis.stop > size:
            raise ModelError(f"{reference} is outside the array: the index must be 0..{size - 1}")
        axes.append([f"[{i}]" for i in axis])
    return [stem + "".join(cell) for cell in product(*axes)]


def _axis(index: str, size: int) -> range:
    lo, hi = read_interval(index) if index else (0, size - 1)
    return range(lo, hi + 1)


def split_repetition(text: str) -> tuple[str, int]:
    """What `3x4` repeats, and how often."""
    value, _, count = text.partition("x")
    times = read_integer(count)
    if times < 1:
        raise ModelError(f"{text} repeats a value fewer than once")
    require_listable(times, f"the values of {text}")
    return value, times


class Declarations:
    """The variables, arrays and symbols of a file, and what the words of its lists mean."""

    def __init__(self, model: Model, budget: Budget) -> None:
        self.model = model
        self.budget = budget
        self.shapes: dict[str, tuple[int, ...]] = {}
        #: What each single word stands for: variables, symbols and the integers seen so far.
        self.words: dict[str, Expression] = {}
        #: The terms that slices, repetitions, groups and slides have stood for so far.
        self.expanded = 0
        self._slices: dict[str, list[Expression]] = {}
        self._distinct_domains: dict[str, list[Domain]] = {}
        self._domains: dict[tuple[str, str], Domain] = {}

    def declare(self, element: Element) -> list[str]:
        """Read a `<var>` or an `<array>`, and return the names of its variables."""
        stem = element.require("id")
        if not stem.isidentifier():
            raise ModelError(f"{excerpt(stem)} is not an identifier")
        if stem in self.shapes or stem in self.model.variables:
            raise ModelError(f"{stem!r} is declared twice")
        if element.tag == "array":
            element.allow("type", "as", "size")
            shape = self.shapes[stem] = _read_shape(element.require("size"))
        else:
            element.allow("type", "as")
            shape = ()
        names = cell_names(stem, shape, self.model)
        declared: list[str] = []
        cells = zip(names, self._cell_domains(element, names), strict=True)
        for _, run in groupby(cells, lambda cell: id(cell[1])):
            alike = list(run)
            if (domain := alike[0][1]) is not None:
                some = list(map(itemgetter(0), alike))
                variables = declare_polling(self.model, some, domain, self.budget)
                self.words.update(zip(some, variables, strict=True))
                declared += some
        return declared

    def word(self, text: str) -> Expression:
        """The variable, symbol or integer that a word stands for."""
        term = self.words.get(text)
        if term is None:
            if text[0] not in "+-0123456789":
                hint = did_you_mean(text, self.model.variables)
                raise ModelError(f"there is no variable or symbol named {excerpt(text)}{hint}")
            term = self.words[text] = Constant(read_integer(text))
        return term

    def expand(self, text: str) -> Sequence[Expression]:
        """What one item of a list stands for, with the holes of an array left out."""
        if "[]" in text or ("[" in text and ".." in text):
            if text not in self._slices:
                cells = map(self.model.variables.get, select_cells(text, self.shapes))
                self._slices[text] = [x for x in cells if x is not None]
            self.count_expanded(len(self._slices[text]))
            return self._slices[text]
        if text[0] in "+-0123456789" and "x" in text:
            value, times = split_repetition(text)
            self.count_expanded(times)
            return [self.word(value)] * times
        return [self.word(text)]

    def count_expanded(self, terms: int) -> None:
        self.expanded += terms
        require("terms", self.expanded, "the file's shorthands stand for too many terms")

    def matrix(self, text: str) -> list[Sequence[Expression]]:
        """The rows of a reference that leaves two indexes open, such as `x[2][][1..4]`."""
        cells = list(map(self.word, select_cells(text, self.shapes)))
        stem, _, brackets = text.partition("[")
        lengths = [
            len(_axis(index, size))
            for index, size in zip(brackets[:-1].split("]["), self.shapes[stem], strict=True)
            if not index or ".." in index or len(self.shapes[stem]) == 2
        ]
        if len(lengths) != 2:
            raise ModelError(f"a matrix has two dimensions, and {text} has {len(lengths)}")
        return [cells[start : start + lengths[1]] for start in range(0, len(cells), lengths[1])]

    def _cell_domains(self, element: Element, names: list[str]) -> Iterable[Domain | None]:
        kind = element.attributes.get("type", "integer")
        if kind not in ("integer", "symbolic"):
            raise UnsupportedError(f"variables of type {excerpt(kind)} are not supported")
        if element.tag == "array" and "as" not in element.attributes and element.has_children():
            return map(self._domains_by_cell(element, kind, names).get, names)
        text = element.text("type", "as", "size")
        if "as" not in element.attributes:
            return [self._domain(kind, text)] * len(names)
        if text.strip():
            raise ModelError("give either `as` or a domain, not both")
        return self._borrowed(element.attributes["as"], element.attributes["id"], names)

    def _borrowed(self, lender: str, stem: str, names: list[str]) -> Sequence[Domain | None]:
        if lender not in self.shapes or lender == stem:
            return [self.model.variable(lender).domain] * len(names)
        if self.shapes[lender] != self.shapes.get(stem):
            return [self._sole_domain(lender, stem)] * len(names)
        twins = (self.model.variables.get(lender + name[len(stem) :]) for name in names)
        return [None if twin is None else twin.domain for twin in twins]

    def _sole_domain(self, lender: str, stem: str) -> Domain:
        if lender not in self._distinct_domains:
            cells = self.expand(lender + "[]" * len(self.shapes[lender]))
            found = {x.domain.key: x.domain for x in cells if isinstance(x, Variable)}
            self._distinct_domains[lender] = list(found.values())
        domains = self._distinct_domains[lender]
        if len(domains) != 1:
            raise ModelError(
                f"{stem!r} and {lender!r} differ in size, so `as` needs the cells of {lender!r} "
                f"to have one domain, not {len(domains)}"
            )
        return domains[0]

    def _domains_by_cell(self, array: Element, kind: str, names: list[str]) -> dict[str, Domain]:
        stem = array.attributes["id"]
        given: dict[str, Domain] = {}
        others: dict[str, Domain] = {}
        for child in array.children():
            if child.tag != "domain":
                child.refuse(array)
            domain = self._domain(kind, child.text("for"))
            for reference in child.require("for").split():
                if reference == "others":
                    if others:
                        raise ModelError("`others` is given two domains")
                    others = dict.fromkeys(names, domain)
                    continue
                for name in select_cells(reference, {stem: self.shapes[stem]}):
                    if given.setdefault(name, domain) is not domain:
                        raise ModelError(f"{name} is given two domains")
        return others | given

    def _domain(self, kind: str, text: str) -> Domain:
        key = kind, " ".join(text.split())
        if key not in self._domains:
            if not key[1]:
                raise ModelError("the domain is missing")
            self._domains[key] = read_integers(text) if kind == "integer" else self._symbols(text)
        return self._domains[key]

    def _symbols(self, text: str) -> Domain:
        for symbol in text.split():
            if not is_symbol(symbol):
                raise ModelError(f"the symbol {excerpt(symbol)} does not begin with a letter")
            self.words.setdefault(symbol, Constant(symbol))
        return make_domain(text.split())


def _read_shape(text: str) -> tuple[int, ...]:
    compact = "".join(text.split())
    if not re.fullmatch(r"(?:\[0*[1-9][0-9]*\])+", compact):
        raise ModelError(f"a size looks like [4] or [9][9], not {excerpt(text)}")
    return tuple(map(read_integer, compact[1:-1].split("][")))
