"""Spelling a solution as the list and the values of an XCSP3 `<instantiation>`."""

from __future__ import annotations

import re
from collections.abc import Mapping
from math import prod
from typing import Any, Final

from arcwise.base.tuple_text import is_symbol
from arcwise.formats.arrays import cell_names, find_arrays
from arcwise.formats.xcsp.spelling import Respelled, Spelling
from arcwise.model.domain import OTHER
from arcwise.model.model import Model

_REFERENCE: Final = re.compile(r"[A-Za-z_]\w*(?:\[[0-9]+\])*")


def spell_solution(model: Model, solution: Mapping[str, Any]) -> tuple[list[str], list[str]]:
    """The items of the list, and a word for each cell that they cover: `*` for a hole."""
    words = _words(model, solution)
    listed: list[str] = []
    values: list[str] = []
    for stem, (shape, cells) in find_arrays(words).items():
        if prod(shape) <= 2 * len(cells):
            # Not `x[]`: a model does not know the holes at the far edge of an array.
            listed.append(stem + "".join(f"[0..{n - 1}]" if n > 1 else "[0]" for n in shape))
            values += [words.pop(cell, "*") for cell in cell_names(stem, shape)]
    return [*listed, *words], [*values, *words.values()]


def _words(model: Model, solution: Mapping[str, Any]) -> dict[str, str]:
    """Names and symbols as they are if XCSP3 can have held them, and else as the writer's."""
    if _is_plain(model):
        return {name: v if isinstance(v, str) else str(int(v)) for name, v in solution.items()}
    spelling = Spelling(model)
    return {
        spelling.identifiers[name]: str(
            spelling.codes[solution[name]] if x.kind == OTHER else int(solution[name])
        )
        for name, x in model.variables.items()
    }


def _is_plain(model: Model) -> bool:
    values = (value for x in model.variables.values() if x.kind == OTHER for value in x.domain)
    return (
        not isinstance(model, Respelled)
        and all(map(_REFERENCE.fullmatch, model.variables))
        and all(isinstance(value, str) and is_symbol(value) for value in values)
    )
