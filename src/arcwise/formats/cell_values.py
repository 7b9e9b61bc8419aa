"""Cell values: which value of a variable is meant by text that was typed or saved in a sheet."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterable, Iterator
from datetime import datetime
from decimal import Decimal
from enum import Enum
from itertools import islice
from typing import Any, Final
from unicodedata import normalize

from arcwise.base.errors import ModelError, did_you_mean
from arcwise.formats.source import excerpt
from arcwise.formats.values import hashable
from arcwise.model.cross_tab import TRUTH
from arcwise.model.domain import OTHER, ListedDomain, RangeDomain
from arcwise.model.expression import Variable

_PLAIN_NUMBER: Final = re.compile(r"[-+]?(?:\d+[.,]?\d*|[.,]\d+)(?:e[-+]?\d{1,3})?")
_GROUPED_NUMBER: Final = re.compile(
    r"[-+]?[1-9]\d{0,2}([., '_])\d{3}(?:\1\d{3})*(?:(?!\1)[.,]\d+)?"
)
#: How a spreadsheet saves an integer of twelve digits or more, having dropped the last ones.
_ROUNDED_NUMBER: Final = re.compile(r"-?\d[.,]\d+e\+(?:1[1-9]|[2-9]\d)")
_RANGE: Final = re.compile(r"-?\d+ ?(?:\.\.|-|\u2013|to) ?-?\d+")
_SIGNS: Final = str.maketrans("\u2212\u2019\uff0d\uff0e\uff0c", "-'-.,")
_INVISIBLE: Final = re.compile("[\u200b\u200e\u200f\u2060\ufeff]")
_LONGEST_LITERAL: Final = 400
_MOST_VALUES_COMPARED: Final = 50_000


class Number(str):
    """A cell that was stored as a number, so that its point is surely a decimal point."""


def tidy(text: str) -> str:
    """Without stray spaces, and in one of the ways in which Unicode can write it."""
    if text.isascii():
        return " ".join(text.split())
    return normalize("NFC", " ".join(_INVISIBLE.sub("", text).split()))


def _folded(text: str) -> str:
    return normalize("NFKC", tidy(text).casefold())


class Spellings:
    """Finds things by their text: exactly, else but for spaces, else but for letter case too."""

    def __init__(self, spelled: Iterable[tuple[str, Any]]) -> None:
        self._spelled = list(spelled)
        self._indexes: dict[Callable[[str], str], dict[str, list[Any]]] = {}

    def find(self, text: str) -> list[Any]:
        """All that fit `text` equally well."""
        for key in (str, tidy, _folded):
            if key not in self._indexes:
                index = self._indexes[key] = {}
                for spelling, thing in self._spelled:
                    index.setdefault(key(spelling), []).append(thing)
            if found := self._indexes[key].get(key(text)):
                return found
        return []

    def hint(self, text: str) -> str:
        """The tail of a message that names the nearest spelling, if any is near."""
        spellings = (spelling for spelling, _ in islice(self._spelled, _MOST_VALUES_COMPARED))
        return did_you_mean(tidy(text[:_LONGEST_LITERAL]), spellings)


class ValueMatcher:
    """Turns text into a value of one variable. A range is never listed."""

    def __init__(self, variable: Variable) -> None:
        self._name = variable.name
        self._domain = domain = variable.domain
        self._listed = {x: x for x in domain.values} if isinstance(domain, ListedDomain) else {}
        self._spellings = Spellings(_spelled(self._listed) if domain.kind == OTHER else ())

    def match(self, text: str) -> Any:
        """The one value that `text` means, as the domain holds it; else a `ModelError`."""
        found = self.candidates(text)
        if len(found) == 1:
            return found[0]
        if found:
            choices = " or ".join(map(repr, found[:4]))
            raise ModelError(f"{excerpt(text)} is ambiguous for {self._name!r}: write {choices}")
        raise ModelError(f"{excerpt(text)} is not a value of {self._name!r}{self._hint(text)}")

    def candidates(self, text: str) -> list[Any]:
        """The values that fit `text` best: none, one, or several if it is ambiguous."""
        if text in self._listed:
            return [self._listed[text]]
        if self._domain.kind != OTHER and text.isdecimal() and len(text) < 20:
            return self._own([int(text)])  # a short cut for long columns of distinct numbers
        return list(
            dict.fromkeys(
                self._spellings.find(text)
                or self._numbers(text)
                or self._truths(text)
                or self._own(_literals(text))
            )
        )

    def _own(self, values: Iterable[Any]) -> list[Any]:
        """Those that the domain has, with its types: True for 1, or 48 for 48.0."""
        members = (value for value in values if value in self._domain)
        return [self._listed[value] if self._listed else int(value) for value in members]

    def _numbers(self, text: str) -> list[Any]:
        found: list[Any] = []
        for number in number_readings(text):
            # 0.1 equals no float, but a rounded reading must not become an integer.
            floats = [x for x in self._own([float(number)]) if isinstance(x, float)]
            found += self._own([number]) or floats
        if _ROUNDED_NUMBER.fullmatch(text.strip().lower()):
            return [value for value in found if not isinstance(value, int)]
        return found

    def _truths(self, text: str) -> list[Any]:
        word, domain = _folded(text), self._domain
        is_binary = domain.kind != OTHER and domain.lo >= 0 and domain.hi <= 1
        values = self._own([TRUTH[word]] if word in TRUTH else [])
        return [value for value in values if is_binary or isinstance(value, bool)]

    def _hint(self, text: str) -> str:
        if not self._domain:
            return ", which has none"
        if _ROUNDED_NUMBER.fullmatch(text.strip().lower()):
            return "; a spreadsheet may have rounded it, so write all its digits"
        if self._domain.kind != OTHER and _RANGE.fullmatch(tidy(text)):
            return "; write one value, not a range"
        for number in number_readings(text):
            if neighbours := list(self._neighbours(number)):
                nearest = min(neighbours, key=lambda value: abs(Decimal(value) - number))
                return f"; the nearest is {nearest!r}"
        return self._spellings.hint(text) or f"; its values are {self._domain.text(most=10)}"

    def _neighbours(self, number: Decimal) -> Iterator[int | float]:
        """Some numbers of the domain, among them the nearest to `number`."""
        if isinstance(self._domain, RangeDomain):
            for run in self._domain.ascending:
                below = min(max((int(number) - run.start) // run.step, 0), len(run) - 1)
                yield from run[below : below + 2]
        yield from (value for value in self._listed if type(value) in (int, float))


def _spelled(values: Iterable[Any]) -> Iterator[tuple[str, Any]]:
    for value in values:
        yield str(value), value
        if isinstance(value, Enum):
            yield value.name, value
        elif isinstance(value, datetime) and str(value).endswith(" 00:00:00"):
            yield str(value.date()), value


def number_readings(text: str) -> list[Decimal]:
    """The numbers that text may mean. `1,500` is one and a half, or else 1500: in that order."""
    if isinstance(text, Number):
        return [Decimal(text)]
    if len(text) > _LONGEST_LITERAL:
        return []
    text = tidy(text).lower().translate(_SIGNS)
    spellings = [text] if _PLAIN_NUMBER.fullmatch(text) else []
    if grouped := _GROUPED_NUMBER.fullmatch(text):
        spellings.append(text.replace(grouped[1], ""))
    return [Decimal(spelling.replace(",", ".")) for spelling in spellings]


def _literals(text: str) -> list[Any]:
    """Quoted text, as messages show it, or a tuple in either kind of brackets."""
    text = text.strip()
    if len(text) > _LONGEST_LITERAL or not text.startswith(("'", '"', "(", "[")):
        return []
    import ast
    import warnings

    try:
        with warnings.catch_warnings(action="ignore"):
            value = hashable(ast.literal_eval(text))
    except (SyntaxError, ValueError, TypeError, MemoryError, RecursionError, ModelError):
        return []
    # An accountant's (5) is not 5.
    return [value] if isinstance(value, str | tuple) else []
