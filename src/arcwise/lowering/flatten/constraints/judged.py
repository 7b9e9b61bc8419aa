"""Flattening a condition that Python judges once its variables are fixed."""

from __future__ import annotations

from arcwise.lowering.flatten.flattener import Flattener
from arcwise.lowering.flatten.narrowing import final_check
from arcwise.model.constraint import constraint_of
from arcwise.model.integral import Judged


def flatten_judged(term: Judged, flat: Flattener) -> bool:
    rule = constraint_of(term)
    flat.add(final_check(rule, flat.tabulator.check(rule), flat.encoding))
    return False
