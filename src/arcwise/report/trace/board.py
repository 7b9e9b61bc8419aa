"""Variables that form a small two-dimensional array, as a board."""

from __future__ import annotations

import re
from collections.abc import Iterable
from itertools import combinations
from typing import Any, Final

from arcwise.model.constraint import Constraint

_LONGEST_SIDE: Final = 12
_CELL: Final = re.compile(r"(.*)\[([0-9]{1,2})(?:\]\[|, ?)([0-9]{1,2})\]")

Cell = tuple[int, int]


def board_of(names: list[str], rules: Iterable[Constraint]) -> dict[str, Any] | None:
    """The numbers of its rows and columns, the place of each variable, and the size of a box."""
    matches = [match for match in map(_CELL.fullmatch, names) if match]
    if len(matches) < len(names) or len({match[1] for match in matches}) != 1:
        return None
    indices = [(int(match[2]), int(match[3])) for match in matches]
    rows, columns = (range(min(axis), max(axis) + 1) for axis in zip(*indices, strict=True))
    if max(len(rows), len(columns)) > _LONGEST_SIDE or len(set(indices)) < len(indices):
        return None
    cells = [(rows.index(row), columns.index(column)) for row, column in indices]
    is_square = len(rows) == len(columns) and len(cells) == len(rows) ** 2
    box = _box(dict(zip(names, cells, strict=True)), len(rows), rules) if is_square else None
    return {"rows": list(rows), "columns": list(columns), "cells": cells, "box": box}


def _box(cells: dict[str, Cell], side: int, rules: Iterable[Constraint]) -> Cell | None:
    """The height and width of a sudoku's boxes: within each, every two cells share a rule."""
    linked: set[tuple[Cell, Cell]] = set()
    for rule in rules:
        if len(rule.scope) <= side:
            linked.update(
                combinations(sorted(cells[x.name] for x in rule.scope if x.name in cells), 2)
            )
    pairs = list(combinations(sorted(cells.values()), 2))
    shapes = [(height, side // height) for height in range(2, side) if side % height == 0]
    for height, width in shapes:
        boxes = {cell: (cell[0] // height, cell[1] // width) for cell in cells.values()}
        if len(linked) < len(pairs) and all(
            (a, b) in linked for a, b in pairs if boxes[a] == boxes[b]
        ):
            return height, width
    return None
