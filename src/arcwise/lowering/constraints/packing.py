"""Lowering bin packing. A knapsack is its two sums."""

from __future__ import annotations

from typing import Final

from arcwise.base.limits import MAX_INTEGER
from arcwise.engine.view import View
from arcwise.lowering import whole
from arcwise.lowering.constraints.scheduling import separate_vars
from arcwise.lowering.flattening import Flattener
from arcwise.lowering.sums import Comparison, Sum
from arcwise.model.constraint import constraint_of
from arcwise.model.packing import BinPacking
from arcwise.model.scheduling import cumulative
from arcwise.propagators.packing import BinLoads

#: With more possible bins than this, and no list of them, they get no loads.
_MOST_UNLISTED_BINS: Final = 4096


def lower_bin_packing(term: BinPacking, flat: Flattener) -> bool:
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
        return whole.post_support_search(constraint_of(term), flat)
    loads = loads or [flat.new_var(0, min(total, most.hi())) for most in capacities]
    for load, most in zip(loads, capacities, strict=False):
        Comparison(Sum([(1, View(load)), (-1, most)]), "le").post(flat)
    Comparison(Sum([(1, View(load)) for load in loads], -total), "eq").post(flat)
    order = sorted(range(n), key=lambda item: -term.sizes[item])
    flat.add(BinLoads([bins[i] for i in order], [term.sizes[i] for i in order], loads, first))
    return False
