"""Flattening a condition that Python judges once its variables are fixed."""

from __future__ import annotations

from arcwise.flat.tables import Narrowed
from arcwise.flat.terms import ids
from arcwise.lowering.flatten.flattener import Flattener
from arcwise.model.constraint import constraint_of
from arcwise.model.integral import Judged


def flatten_judged(term: Judged, flat: Flattener) -> bool:
    rule = constraint_of(term)
    scope = ids(flat.encoding.of_scope(rule.scope))
    flat.add(Narrowed(scope, flat.tabulator.check(rule), None, [], lambda error: error))
    return False
