"""Rows for global constraints and arithmetic. What has none is left out of the relaxation."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any, Final

from arcwise.engine.facts import AT_LEAST, AT_MOST, EQUAL
from arcwise.engine.variable import Var
from arcwise.engine.view import View
from arcwise.flat import globals as records
from arcwise.flat.tables import Member
from arcwise.flat.terms import variables_of
from arcwise.relaxation.writer import RowWriter

#: A larger domain gets no column for each value.
_MOST_VALUES: Final = 256
#: The most items of an element that each get rows of their own.
_MOST_CHOICES: Final = 32
_MOST_TANGENTS: Final = 16
#: The most different starts and ends of the windows in which energy is counted.
_MOST_INSTANTS: Final = 8


def linearise_global(record: object, writer: RowWriter) -> None:
    add_rows = _ROWS.get(type(record))
    if add_rows is not None:
        add_rows(record, writer)


def _can_encode(variables: list[Var], writer: RowWriter) -> bool:
    sizes = [int(x.size) for x in variables]
    fresh = [int(x.size) for x in variables if not writer.columns.is_encoded(x)]
    return max(sizes, default=0) <= _MOST_VALUES and writer.has_room_for(sum(fresh))


def _member(member: Member, writer: RowWriter) -> None:
    if writer.guard is None or not member.intervals:
        return
    x, outside = writer.var(member.x), writer.linear(1)
    if x.size > _MOST_VALUES:
        lo, hi = member.intervals[0][0], member.intervals[-1][1]
        writer.at_most_zero(writer.linear(1).fact(x, AT_LEAST, max(lo, int(x.lo)), -1))
        writer.at_most_zero(writer.linear(1).fact(x, AT_MOST, min(hi, int(x.hi)), -1))
        return
    for value in x.values():
        if any(lo <= value <= hi for lo, hi in member.intervals):
            outside.fact(x, EQUAL, value, -1)
    writer.at_most_zero(outside)


def _all_different(constraint: records.AllDifferent, writer: RowWriter) -> None:
    views = [writer.view(item) for item in constraint.items]
    if _can_encode([view.var for view in views], writer):
        takers = writer.by_value(views)
        is_permutation = len(takers) == len(views) and not constraint.exceptions
        for value, taken in takers.items():
            taken.constant -= 1
            if is_permutation:
                writer.zero(taken)
            elif value not in constraint.exceptions:
                writer.at_most_zero(taken)
    elif not constraint.exceptions:
        total, count = writer.linear(), len(views)
        for item in constraint.items:
            total.term(item)
        steps = count * (count - 1) // 2
        least = count * min([int(view.lo()) for view in views]) + steps
        most = count * max([int(view.hi()) for view in views]) - steps
        writer.at_most_zero(writer.linear(least).plus(total, -1))
        writer.at_most_zero(writer.linear(-most).plus(total))


def _cardinality(constraint: records.Cardinality, writer: RowWriter) -> None:
    items = variables_of(writer.store, constraint.items)
    if _can_encode(items, writer):
        takers = writer.by_value([View(x) for x in items])
        for k, value in enumerate(constraint.values):
            taken = takers.get(value) or writer.linear()
            writer.at_most_zero(taken.opposite().value(writer.var(constraint.least[k])), lazy=True)
            writer.at_most_zero(taken.value(writer.var(constraint.most[k]), -1), lazy=True)


def _inverse(constraint: records.Inverse, writer: RowWriter) -> None:
    items = variables_of(writer.store, constraint.items)
    others = variables_of(writer.store, constraint.others)
    if _can_encode(items + others, writer):
        for i, x in enumerate(items):
            for j in x.values():
                if 0 <= j < len(others):
                    unanswered = writer.linear().fact(x, EQUAL, j).fact(others[j], EQUAL, i, -1)
                    writer.at_most_zero(unanswered, lazy=True)


def _bin_packing(constraint: records.BinPacking, writer: RowWriter) -> None:
    bins = variables_of(writer.store, constraint.bins)
    if _can_encode(bins, writer):
        contents = writer.by_value([View(x) for x in bins], constraint.sizes)
        for k, load in enumerate(constraint.loads):
            packed = contents.get(constraint.first + k) or writer.linear()
            writer.zero(packed.value(writer.var(load), -1))


def _circuit(constraint: records.Circuit, writer: RowWriter) -> None:
    successors = variables_of(writer.store, constraint.successors)
    if writer.guard is None and _can_encode(successors, writer):
        writer.by_value([View(x) for x in successors])
        writer.circuits.append(successors)


def _maximum(constraint: records.Maximum, writer: RowWriter) -> None:
    """It is at least each item, and rises no more than they do together."""
    least = [int(writer.view(item).lo()) for item in constraint.items]
    risen = writer.linear(sum(least) - max(least)).term(constraint.result)
    for item in constraint.items:
        writer.at_most_zero(writer.linear().term(item).term(constraint.result, -1), lazy=True)
        risen.term(item, -1)
    writer.at_most_zero(risen, lazy=True)


def _element(constraint: records.Element, writer: RowWriter) -> None:
    position = writer.view(constraint.position)
    if not _can_encode([position.var], writer):
        return
    chosen = writer.by_value([position])
    places = [at for at in chosen if 0 <= at < len(constraint.items)]
    for sign in 1, -1:
        # With the sign applied, the result is at most the item that is chosen.
        spans = {at: _span(writer.view(constraint.items[at]), sign) for at in places}
        beyond = writer.linear().term(constraint.result, sign)
        for at in places:
            beyond.plus(chosen[at], -spans[at][1])
        writer.at_most_zero(beyond, lazy=True)
        for at in places if len(places) <= _MOST_CHOICES else []:
            if spans[at][0] == spans[at][1]:
                continue
            beyond = writer.linear().term(constraint.result, sign).term(constraint.items[at], -sign)
            for other in places:
                if other != at:
                    beyond.plus(chosen[other], spans[at][0] - spans[other][1])
            writer.at_most_zero(beyond, lazy=True)


def _span(view: View, sign: int) -> tuple[int, int]:
    return (int(view.lo()), int(view.hi())) if sign > 0 else (-int(view.hi()), -int(view.lo()))


def _arithmetic(constraint: records.Arithmetic, writer: RowWriter) -> None:
    left, right, result = constraint.left, constraint.right, constraint.result
    (a, b), (c, d) = _span(writer.view(left), 1), _span(writer.view(right), 1)
    if constraint.op == "mul":  # McCormick 1976: (x - p)(y - q) has a known sign at each corner
        for p, q, sign in (a, c, -1), (b, d, -1), (a, d, 1), (b, c, 1):
            product = writer.linear(p * q).term(result).term(left, -q).term(right, -p)
            writer.at_most_zero(writer.linear().plus(product, sign), lazy=True)
    elif constraint.op == "pow" and c == d == 2:  # below the chord, and above each step's secant
        writer.at_most_zero(writer.linear(a * b).term(result).term(left, -a - b), lazy=True)
        for k in range(a, b, 1 + (b - a) // _MOST_TANGENTS):
            secant = writer.linear(-k * (k + 1)).term(left, 2 * k + 1).term(result, -1)
            writer.at_most_zero(secant, lazy=True)
    elif c == d and c > 0 and (constraint.op == "floordiv" or (constraint.op == "div" and a >= 0)):
        writer.at_most_zero(writer.linear().term(result, c).term(left, -1))
        writer.at_most_zero(writer.linear(1 - c).term(result, -c).term(left))


def _cumulative(constraint: records.Cumulative, writer: RowWriter) -> None:
    """The energy of the tasks within a window of time is at most what the resource has there."""
    starts = variables_of(writer.store, constraint.starts)
    durations = variables_of(writer.store, constraint.durations)
    demands = variables_of(writer.store, constraint.demands)
    for width, inside in _windows(starts, durations, writer):
        energy = writer.linear().value(writer.var(constraint.capacity), -width)
        for i in inside:
            short, low = int(durations[i].lo), int(demands[i].lo)
            energy.value(durations[i], low).value(demands[i], short)
            energy.constant -= short * low
        writer.at_most_zero(energy, lazy=True)


def _windows(
    starts: list[Var], lengths: list[Var], writer: RowWriter
) -> list[tuple[int, list[int]]]:
    """For some windows of time: the width, and the two or more tasks that have to lie within."""
    ends = [int(x.hi) + int(lengths[i].hi) for i, x in enumerate(starts)]
    found: list[tuple[int, list[int]]] = []
    for opens in _spread([int(x.lo) for x in starts]):
        for closes in [-each for each in _spread([-end for end in ends])]:
            writer.store.spend(len(starts))
            inside = [i for i, x in enumerate(starts) if x.lo >= opens and ends[i] <= closes]
            if len(inside) > 1:
                found.append((closes - opens, inside))
    return found


def _spread(values: list[int]) -> list[int]:
    """A few of them, from the least on."""
    ordered = sorted(set(values))
    return ordered[:: 1 + len(ordered) // _MOST_INSTANTS]


def _disjunctive(constraint: records.Disjunctive, writer: RowWriter) -> None:
    """Weighted by length, the starts add up to no less than with no pause (Queyranne 1993).

    Lengths that are still open, as those of optional tasks are, have to fit each window.
    """
    starts = variables_of(writer.store, constraint.starts)
    spans = variables_of(writer.store, constraint.lengths)
    for width, inside in _windows(starts, spans, writer) if any(x.size > 1 for x in spans) else []:
        busy = writer.linear(-width)
        for i in inside:
            busy.value(spans[i])
        writer.at_most_zero(busy, lazy=True)
    lengths = [int(x.lo) for x in spans]
    for opens in _spread([int(x.lo) for x in starts]):
        early, time = writer.linear(), opens
        for i, x in enumerate(starts):
            if x.lo >= opens and lengths[i] > 0:
                early.value(x, -lengths[i]).constant += lengths[i] * time
                time += lengths[i]
        writer.at_most_zero(early, lazy=True)


_ROWS: Final[dict[type, Callable[[Any, RowWriter], None]]] = {
    Member: _member,
    records.AllDifferent: _all_different,
    records.Cardinality: _cardinality,
    records.Inverse: _inverse,
    records.BinPacking: _bin_packing,
    records.Circuit: _circuit,
    records.Maximum: _maximum,
    records.Element: _element,
    records.Arithmetic: _arithmetic,
    records.Cumulative: _cumulative,
    records.Disjunctive: _disjunctive,
}
