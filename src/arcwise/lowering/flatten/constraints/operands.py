"""Operands for the propagators that need a variable of its own in each place."""

from __future__ import annotations

from collections.abc import Sequence

from arcwise.engine.variable import Var
from arcwise.engine.view import View
from arcwise.lowering.flatten.flattener import Flattener
from arcwise.model.expression import Expression


def separate_vars(operands: Sequence[Expression], flat: Flattener) -> list[Var]:
    """A variable of the engine for each term. Only a constant may come twice."""
    found = [flat.var(operand) for operand in operands]
    twins = iter(flat.distinct(View(x) for x in found if x.capacity > 1))
    return [next(twins).var if x.capacity > 1 else x for x in found]
