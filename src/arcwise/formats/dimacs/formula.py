"""The clauses and names of a CNF formula."""

from __future__ import annotations

import re
from collections.abc import Iterable, Iterator
from typing import Final

from arcwise.base.dimacs_text import DimacsScanner
from arcwise.base.errors import ModelError
from arcwise.formats.arrays import declare_polling
from arcwise.formats.dimacs.lines import Header, decoded, integers, require_count
from arcwise.formats.dimacs.problems import Formula
from arcwise.formats.source import Source
from arcwise.model.blocks import ClauseBlock
from arcwise.model.domain import BOOLEANS
from arcwise.model.model import Model

# Kconfig extractors mark the number of an auxiliary variable with a dollar sign.
_NAMING: Final = re.compile(rb"c\s+([0-9]{1,9})\$?\s+(.+)")
_SHOWING: Final = re.compile(rb"(?i)c\s+(?:ind|p\s+show)\s+([0-9][0-9\s]*)")
_REMARK: Final = re.compile(r"(?i)(?:variables?|vars?|clauses?|literals?)\b")
_BYTES_PER_VARIABLE: Final = 250


def read_formula(source: Source, header: Header, scanner: DimacsScanner) -> Model:
    """One Boolean for each declared number, and one rule for each clause."""
    size = header.size
    source.budget.reserve(size * _BYTES_PER_VARIABLE, f"{size:,} variables")
    is_sound = scanner.take_clauses(size)
    source.line = scanner.line
    if not is_sound:
        past = next(n for n in map(abs, integers(scanner.latest_line().split())) if n > size)
        raise ModelError(f"variable {past} is past the header's last one, {size}")
    if len(scanner.lines) == len(scanner.starts):
        raise ModelError("the last clause does not end in 0, so the file may be cut off")
    require_count(source, header, len(scanner.lines), "clauses")

    model = Formula()
    variables = declare_polling(model, _names(scanner.comments, size), BOOLEANS, source.budget)
    block = ClauseBlock(variables, scanner.cells, scanner.starts, source.name, scanner.lines, None)
    model.constraints.add_block(block)
    source.line = header.line
    if (shown := _projection(scanner.comments, size)) is not None:
        model.projection = tuple(variables[number - 1].name for number in shown)
    return model


def _projection(comments: Iterable[bytes], size: int) -> list[int] | None:
    """The numbers on all lines `c ind` and `c p show`, or None if there is no such line."""
    lines = [match[1].split() for match in map(_SHOWING.fullmatch, comments) if match]
    numbers = {number for words in lines for number in integers(words)} - {0}
    if (past := max(numbers, default=0)) > size:
        raise ModelError(f"the projection names variable {past}, and the header's last is {size}")
    return sorted(numbers) if lines else None


def _names(comments: Iterable[bytes], size: int) -> Iterator[str]:
    """A distinct name for each variable: that of its comment if it is free, else such as `x12`."""
    given: dict[int, list[str]] = {}
    for match in filter(None, map(_NAMING.fullmatch, comments)):
        if 1 <= (number := int(match[1])) <= size:
            given.setdefault(number, []).append(decoded(match[2]))
    owners: dict[str, int] = {}
    for number, texts in given.items():
        # `c 20 variables` is a remark, unless it stands in a full list of names.
        names = [text for text in texts if not _REMARK.match(text)]
        if names or len(given) == size:
            owners.setdefault((names or texts)[0], number)
    if not owners:
        return map("x{}".format, range(1, size + 1))
    return _distinct_names(owners, size)


def _distinct_names(owners: dict[str, int], size: int) -> Iterator[str]:
    chosen = {number: name for name, number in owners.items()}
    for number in range(1, size + 1):
        name = chosen.get(number) or f"x{number}"
        while owners.get(name, number) != number:
            name += "_"
        yield name
