"""Arrays of variables, which a model knows only by names such as `x[3][4]`."""

from __future__ import annotations

import re
from collections.abc import Iterable, Sequence
from math import prod
from typing import Final

from arcwise.base.budget import Budget
from arcwise.base.limits import exceeded, limits
from arcwise.model.domain import Domain
from arcwise.model.expression import Variable
from arcwise.model.model import Model

_CELL: Final = r"([^][]+)((?:\[(?:0|[1-9][0-9]{0,8})\])+)"


def cell_names(stem: str, shape: Sequence[int], model: Model | None = None) -> list[str]:
    """The names of an array's cells, row by row, provided that `model` has room for them."""
    if prod(shape) + (len(model.variables) if model else 0) > limits.variables:
        raise exceeded("variables", f"with {stem!r} there are too many variables")
    names = [stem]
    for size in shape:
        names = [f"{name}[{index}]" for name in names for index in range(size)]
    return names


def declare_polling(
    model: Model, names: Iterable[str], domain: Domain, budget: Budget
) -> list[Variable]:
    """New variables over one domain, with a look at the clock now and then."""
    return [model.declare(name, domain) for name in budget.polling(names)]


def find_arrays(names: Iterable[str]) -> dict[str, tuple[tuple[int, ...], list[str]]]:
    """For each stem whose cells have equally many indexes: its least shape, and those cells."""
    cells: dict[str, dict[str, tuple[int, ...]]] = {}
    for match in filter(None, map(re.compile(_CELL).fullmatch, names)):
        cells.setdefault(match[1], {})[match[0]] = tuple(map(int, match[2][1:-1].split("][")))
    return {
        stem: (
            tuple(max(axis) + 1 for axis in zip(*indexes.values(), strict=True)),
            sorted(indexes, key=indexes.__getitem__),
        )
        for stem, indexes in cells.items()
        if len(set(map(len, indexes.values()))) == 1
    }
