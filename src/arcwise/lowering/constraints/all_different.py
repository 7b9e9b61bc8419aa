"""Lowering all-different."""

from __future__ import annotations

from itertools import combinations

from arcwise.lowering.flattening import Flattener
from arcwise.model.all_different import AllDifferent
from arcwise.propagators import all_different
from arcwise.propagators.member import Contradiction


def lower_all_different(term: AllDifferent, flat: Flattener) -> bool:
    if term.exceptions:
        pairs = combinations(term.args, 2)
        flat.require(*((a != b) | a.isin(term.exceptions) for a, b in pairs))
        return False
    views = flat.views(term.args, by_value=True)
    if len({(view.var.index, view.scale, view.offset) for view in views}) < len(views):
        flat.add(Contradiction())
    elif len(views) > 1:
        flat.add(all_different.AllDifferent(flat.distinct(views)))
    return True
