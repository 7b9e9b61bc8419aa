"""Domains and solutions, with arrays shown compactly."""

from __future__ import annotations

import re
from collections.abc import Iterable, Iterator, Mapping
from itertools import groupby
from typing import Any, Final

from arcwise.model.domain import Domain
from arcwise.report.wording import aligned, cut

_ARRAY_CELL: Final = re.compile(r"(.+)\[(0|[1-9][0-9]{0,17})\]", re.DOTALL)
_MOST_ITEMS_IN_A_DOMAIN: Final = 20
_ROW_WIDTH: Final = 76


def domain_lines(domains: Mapping[str, Domain], most: int | None) -> Iterator[str]:
    """A line for each variable, or for each stretch of an array whose cells have one domain."""
    rows = []
    for run in _runs(domains):
        for _, alike in groupby(run, key=lambda name: domains[name].key):
            names = list(alike)
            domain = domains[names[0]]
            items = domain.size if most is None else _MOST_ITEMS_IN_A_DOMAIN
            rows.append((_label(names), domain.text(items) or "(empty)"))
    return cut(aligned(rows), len(rows), most, "line")


def solution_lines(solution: Mapping[str, Any], most: int | None) -> Iterator[str]:
    """A line for each variable or row of an array. The rows of a matrix line up as a grid."""
    texts = {name: repr(value) for name, value in solution.items()}
    rows = []
    for _, runs in groupby(_runs(solution), key=lambda run: run[0].partition("[")[0]):
        array = list(runs)
        width = max(len(texts[name]) for run in array for name in run)
        per_line = max(1, _ROW_WIDTH // (width + 1))
        for run in array:
            for start in range(0, len(run), per_line):
                names = run[start : start + per_line]
                rows.append((_label(names), " ".join(texts[name].rjust(width) for name in names)))
    return cut(aligned(rows), len(rows), most, "line")


def _runs(names: Iterable[str]) -> list[list[str]]:
    """The names in order, with successive cells of one row of an array together."""
    runs: list[list[str]] = []
    successor = None
    for name in names:
        if name == successor:
            runs[-1].append(name)
        else:
            runs.append([name])
        cell = _ARRAY_CELL.fullmatch(name)
        successor = f"{cell[1]}[{int(cell[2]) + 1}]" if cell else None
    return runs


def _label(run: list[str]) -> str:
    """`q[2..5]` for the cells from `q[2]` to `q[5]`."""
    if len(run) == 1:
        return run[0]
    return f"{run[0][:-1]}..{run[-1].rpartition('[')[2]}"
