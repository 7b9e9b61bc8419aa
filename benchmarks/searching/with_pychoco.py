"""The everyday jobs in pychoco."""

from __future__ import annotations

from itertools import combinations
from random import Random
from typing import Any

from pychoco import Model

from searching.data import MAP_SIDE, SUDOKU_UNITS, Crossword, Tiles


def sudoku(puzzles: list[str]) -> list[list[int]]:
    grids = []
    for puzzle in puzzles:
        model = Model()
        cells = [model.intvar(1, 9) if each == "." else model.intvar(int(each)) for each in puzzle]
        for unit in SUDOKU_UNITS:
            model.all_different([cells[i] for i in unit]).post()
        grids.append(_solution(model, cells))
    return grids


def tiles(tiles: Tiles) -> list[int]:
    """Row by row, each tile drawn by weight. Choco's own random search gets stuck on a map."""
    model, random = Model(), Random(1)
    cells = model.intvars(MAP_SIDE**2, 0, len(tiles.weights) - 1)
    for allowed, neighbours in tiles.directions:
        for a, b in neighbours:
            model.table([cells[a], cells[b]], allowed).post()
    place = 0

    def next_open(cells: list[Any]) -> Any:
        nonlocal place
        for step in range(len(cells)):  # it goes round, for the cells that backtracking reopened
            at = (place + step) % len(cells)
            if cells[at].get_lb() != cells[at].get_ub():
                place = at
                return cells[at]
        return None

    def draw(cell: Any) -> int:
        values = cell.get_domain_values()
        return random.choices(values, [tiles.weights[value] for value in values])[0]

    model.get_solver().set_custom_search(cells, next_open, draw)
    return _solution(model, cells)


def crossword(grid: Crossword) -> list[int]:
    model = Model()
    cells = model.intvars(grid.cell_count, 0, 25)
    for length, slots in grid.slots.items():
        for slot in slots:
            model.table([cells[i] for i in slot], grid.words[length]).post()
        for one, other in combinations(slots, 2):
            pairs = zip(one, other, strict=True)
            model.or_([model.arithm(cells[a], "!=", cells[b]) for a, b in pairs]).post()
    model.get_solver().set_dom_over_w_deg_search(*cells)
    return _solution(model, cells)


def _solution(model: Model, cells: list[Any]) -> list[int]:
    model.get_solver().solve()
    return [cell.get_value() for cell in cells]
