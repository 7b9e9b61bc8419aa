"""Solutions in bulk: reading them off the store, and turning them into mappings."""

from __future__ import annotations

from typing import Any

from librt.vecs import append, vec
from mypy_extensions import i64

from arcwise.engine.variable import ABSENT, Var
from arcwise.search.search import EXHAUSTED, SOLUTION, Search


def next_rows(search: Search, variables: list[Var], most: i64, patience: i64) -> vec[i64]:
    """The values in the next solutions, row by row; none if there are no more.

    It stops early after `patience` dead ends, so that what it has found is not held back.
    """
    cells, columns, stop = vec[i64](), vec[Var](variables), search.dead_ends + patience
    for _row in range(most):
        if not search.next_solution():
            break
        for x in columns:
            cells = append(cells, x.lo)
        if search.dead_ends >= stop:
            break
    return cells


def rows_until_paused(search: Search, variables: list[Var], most: i64) -> tuple[vec[i64], bool]:
    """From an unexplored node: the values in up to `most` solutions, and whether that was all."""
    cells, columns = vec[i64](), vec[Var](variables)
    for _row in range(most):
        outcome = search.go_on()
        if outcome != SOLUTION:
            return cells, outcome == EXHAUSTED
        for x in columns:
            cells = append(cells, x.lo)
        if not search.leave_solution():
            return cells, True
        if search.paused:
            break
    return cells, False


def mappings(
    kind: Any,
    current: dict[Any, Any],
    names: list[Any],
    decoders: list[dict[int, Any] | None],
    cells: vec[i64],
) -> list[Any]:
    """Write each row into `current`, and copy that into a new dict of the class `kind`."""
    plain: Any = dict
    blank, fill = plain.__new__, plain.update
    made: list[Any] = []
    width: i64 = len(names)
    for row in range(len(cells) // width):
        for column in range(width):
            at = row * width + column
            if cells[at] != (cells[at - width] if row else i64(ABSENT)):
                decoder = decoders[column]
                current[names[column]] = cells[at] if decoder is None else decoder[cells[at]]
        if kind is plain:
            made.append(current.copy())
        else:
            made.append(blank(kind))
            fill(made[-1], current)
    return made
