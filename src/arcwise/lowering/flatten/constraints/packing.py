"""Flattening bin packing and knapsacks."""

from __future__ import annotations

from typing import Final

from arcwise.base.limits import MAX_INTEGER
from arcwise.engine.view import View
from arcwise.flat import globals as records
from arcwise.flat.terms import ids
from arcwise.lowering.flatten import whole
from arcwise.lowering.flatten.constraints.operands import separate_vars
from arcwise.lowering.flatten.flattener import Flattener
from arcwise.lowering.flatten.sums import Comparison, Sum
from arcwise.model.bounds import is_native
from arcwise.model.constraint import constraint_of
from arcwise.model.expression import operation
from arcwise.model.packing import BinPacking, Knapsack
from arcwise.model.scheduling import cumulative

#: With more possible bins than this, and no list of them, they get no loads.
_MOST_UNLISTED_BINS: Final = 4096


def flatten_bin_packing(term: BinPacking, flat: Flattener) -> bool:
    n, total, capacities = len(term.sizes), sum(term.sizes), flat.views(term.capacities)
    operands = separate_vars([*term.bins, *term.loads], flat)
    bins, loads = operands[:n], operands[n:]
    first, count = 0, term.bin_count
    if count is None:
        first = min((x.lo for x in bins), default=0)
        count = max((x.hi for x in bins), default=0) - first + 1
        if count > _MOST_UNLISTED_BINS:
            flat.require(cumulative(term.bins, [1] * n, term.sizes, term.capacities[0]))
            return False
        capacities *= count
    if total * (count + 1) + sum(max(-x.lo, x.hi) for x in loads) >= MAX_INTEGER:
        return whole.add_checked(constraint_of(term), flat)
    loads = loads or [flat.new_var(0, min(total, most.hi())) for most in capacities]
    for load, most in zip(loads, capacities, strict=False):
        Comparison(Sum([(1, View(load)), (-1, most)]), "le").add_to(flat)
    Comparison(Sum([(1, View(load)) for load in loads], -total), "eq").add_to(flat)
    flat.add(records.BinPacking(ids(bins), list(term.sizes), ids(loads), first))
    return False


def flatten_knapsack(term: Knapsack, flat: Flattener) -> bool:
    """The two sums, and a surrogate constraint priced by the critical item (Dantzig 1957)."""
    flat.require(term.decomposition())
    room, items = flat.view(term.capacity).hi(), flat.views(term.items)
    gains = zip(term.profits, term.weights, items, strict=True)
    useful = [(profit, weight, item) for profit, weight, item in gains if profit > 0 and weight > 0]
    for price, unit, item in sorted(useful, key=lambda each: -each[0] / each[1]):
        room -= unit * item.hi()
        if room < 0:
            rates = zip(term.weights, term.profits, term.items, strict=True)
            costs = operation("add", *((price * w - unit * p) * x for w, p, x in rates))
            combined = costs <= price * term.capacity - unit * term.least_profit
            flat.require(*([combined] if is_native(combined) else []))
            break
    return False
