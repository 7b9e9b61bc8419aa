"""Posting the constraints of scheduling and packing."""

from __future__ import annotations

from typing import Final

from arcwise.base.limits import MAX_INTEGER
from arcwise.flat.globals import BinPacking, Cumulative, Diffn, Disjunctive
from arcwise.lowering.post.poster import Poster
from arcwise.propagators import diffn
from arcwise.propagators.cumulative import OverloadCheck, TimeTable
from arcwise.propagators.edge_finding import EdgeFinder
from arcwise.propagators.not_last import NotLast
from arcwise.propagators.packing import BinLoads

#: Sums of times, lengths or energies stay below this.
ROOM: Final = MAX_INTEGER // 2
_MOST_FOR_NOT_LAST: Final = 100


def post_cumulative(constraint: Cumulative, poster: Poster) -> None:
    starts, durations, demands = map(poster.vars, constraint[:3])
    capacity = poster.var(constraint.capacity)
    poster.add(TimeTable(starts, durations, demands, capacity))
    horizon = max(max(-s.lo, s.hi + d.hi) for s, d in zip(starts, durations, strict=True))
    energy = sum(d.hi * demand.hi for d, demand in zip(durations, demands, strict=True))
    if horizon * capacity.hi + energy < ROOM:
        poster.add_spare(OverloadCheck(starts, durations, demands, capacity))


def post_disjunctive(constraint: Disjunctive, poster: Poster) -> None:
    starts, lengths = map(poster.vars, constraint)
    if sum(d.hi + max(-s.lo, s.hi) for s, d in zip(starts, lengths, strict=True)) < ROOM:
        for mirrored in False, True:
            poster.add_spare(EdgeFinder(starts, lengths, mirrored))
            if len(starts) <= _MOST_FOR_NOT_LAST:
                poster.add_spare(NotLast(starts, lengths, mirrored))


def post_diffn(boxes: Diffn, poster: Poster) -> None:
    starts, lengths = poster.vars(boxes.starts), poster.vars(boxes.lengths)
    poster.add(diffn.Diffn(starts, lengths, boxes.dimensions, boxes.zero_ignored))


def post_bin_packing(packing: BinPacking, poster: Poster) -> None:
    largest_first = sorted(range(len(packing.bins)), key=lambda item: -packing.sizes[item])
    bins, sizes = ([each[item] for item in largest_first] for each in packing[:2])
    poster.add(BinLoads(poster.vars(bins), sizes, poster.vars(packing.loads), packing.first))
