"""Choosing a rule's slider, which stretches one support over whole intervals of values."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator
from typing import Final

from arcwise.base.packed_table import Coder
from arcwise.lowering.flatten.bytecode import to_bytecode
from arcwise.lowering.post.resources import ROOM
from arcwise.model.bounds import bounds
from arcwise.model.constraint import Constraint
from arcwise.model.expression import Expression, Variable
from arcwise.model.scheduling import Cumulative, NoOverlap
from arcwise.propagators.program import Program
from arcwise.propagators.sliding import ProgramSlider, Slider
from arcwise.propagators.sliding_tasks import BoxSlider, CumulativeSlider

_MOST_SPELLED_OUT: Final = 1000


def slider_of(rule: Constraint, coder: Coder) -> Slider | None:
    term, slots = rule.expression, {x.name: place for place, x in enumerate(rule.scope)}
    if isinstance(term, Cumulative | NoOverlap) and (plain := term.as_zeros()) is not None:
        return _task_slider(plain, slots, coder)
    code = to_bytecode(term, slots, coder, _MOST_SPELLED_OUT)
    return None if code is None else ProgramSlider(code, len(slots))


def _task_slider(
    term: Cumulative | NoOverlap, slots: dict[str, int], coder: Coder
) -> Slider | None:
    codes = [to_bytecode(arg, slots, coder) for arg in term.args]
    operands = [Program(code) for code in codes if code is not None]
    if len(operands) < len(codes) or sum(max(map(abs, bounds(arg))) for arg in term.args) >= ROOM:
        return None
    uses = Counter(_names(term))
    starts = term.starts if isinstance(term, Cumulative) else term.args[: len(term.args) // 2]
    places = [
        slots[x.name] if isinstance(x, Variable) and uses[x.name] == 1 else -1 for x in starts
    ]
    if isinstance(term, Cumulative):
        return CumulativeSlider(operands, places)
    return BoxSlider(operands, places, term.dimensions, term.zero_ignored)


def _names(term: Expression) -> Iterator[str]:
    if isinstance(term, Variable):
        yield term.name
    for arg in term.args:
        yield from _names(arg)
