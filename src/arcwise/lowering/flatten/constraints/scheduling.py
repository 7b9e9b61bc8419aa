"""Flattening cumulative and no-overlap."""

from __future__ import annotations

from collections.abc import Sequence
from functools import partial
from itertools import combinations
from math import comb, prod
from typing import Final, NamedTuple

from arcwise.engine.facts import AT_LEAST, Fact, is_true, negated
from arcwise.engine.variable import Var
from arcwise.engine.view import View
from arcwise.flat import globals as records
from arcwise.flat.terms import ids
from arcwise.lowering.flatten import whole
from arcwise.lowering.flatten.builder import is_one, opposite
from arcwise.lowering.flatten.constraints.operands import separate_vars
from arcwise.lowering.flatten.flattener import Flattener
from arcwise.lowering.flatten.sums import Comparison, Sum
from arcwise.lowering.post.resources import ROOM
from arcwise.model.bounds import bounds
from arcwise.model.constraint import constraint_of
from arcwise.model.domain import BOOLEAN
from arcwise.model.expression import Constant, Expression, Operation
from arcwise.model.quantities import is_zero_or_one
from arcwise.model.scheduling import Cumulative, NoOverlap

#: Pairs of boxes, times dimensions, up to which each way of lying apart gets a Boolean.
_MOST_ORDERINGS: Final = 5_000

#: A start and a length.
Side = tuple[Var, Var]


class _Shape(NamedTuple):
    """A box as it is while some facts hold. Otherwise it may lie anywhere."""

    sides: list[Side]
    present: list[Fact]


def flatten_cumulative(term: Cumulative, flat: Flattener) -> bool:
    """An absent task demands nothing. It keeps its duration, which filters more."""
    n, lasting, asking = len(term.starts), list[Expression](), list[Expression]()
    for i, (given, demand) in enumerate(zip(term.durations, term.demands, strict=True)):
        duration, conditions = _factored(given)
        if bounds(duration)[0] < 0 or bounds(demand)[0] < 0:  # each has its own sign to check
            duration, conditions = prod(term.present[i : i + 1], start=given), []
        needed = [*conditions, *term.present[i : i + 1]]
        lasting.append(duration)
        asking.append(prod(_beyond(needed, _factored(demand)[1]), start=demand))
    *operands, capacity = separate_vars([*term.starts, *lasting, *asking, term.capacity], flat)
    starts, durations, demands = operands[:n], operands[n : 2 * n], operands[2 * n :]
    if sum(abs(x.hi) for x in demands) >= ROOM:
        return whole.add_checked(constraint_of(term), flat)
    durations, demands, [capacity] = (
        _never_negative(group, flat) for group in (durations, demands, [capacity])
    )
    tasks = [t for t in zip(starts, durations, demands, strict=True) if t[1].hi and t[2].hi]
    _share_resource(tasks, capacity, flat)
    _add_disjunctive([(s, d) for s, d, demand in tasks if 2 * demand.lo > capacity.hi], flat)
    return False


def flatten_no_overlap(term: NoOverlap, flat: Flattener) -> bool:
    """The globals see an absent task as one of length 0. Pairs see its presence."""
    k, given, present = term.dimensions, term.lengths, term.present
    taken = [prod(present[i : i + 1], start=side) for i, box in enumerate(given) for side in box]
    operands = separate_vars([*term.args[: len(taken)], *taken], flat)
    starts, lengths = operands[: len(taken)], _never_negative(operands[len(taken) :], flat)
    if sum(x.hi for x in lengths) >= ROOM:
        return whole.add_checked(constraint_of(term), flat)
    sides = list(zip(starts, lengths, strict=True))
    boxes = [sides[at : at + k] for at in range(0, len(sides), k)]
    diffn = records.Diffn(ids(starts), ids(lengths), k, term.zero_ignored)
    if comb(len(boxes), 2) * k <= _MOST_ORDERINGS or term.needs_pairs:
        shapes = [
            _shape(term, box, given[i], present[i : i + 1], flat) for i, box in enumerate(boxes)
        ]
        add = partial(_add_pairs, term, shapes, diffn, flat)
        if flat.exact:
            add()
        else:
            flat.postpone(add)
    else:
        flat.add(diffn)
    if k == 1:
        _add_disjunctive(sides, flat)
    elif k == 2 and len(boxes) > 2:
        _project(boxes, flat)
        _project([box[::-1] for box in boxes], flat)
    return False


def _add_pairs(
    term: NoOverlap, shapes: list[_Shape], diffn: records.Diffn, flat: Flattener
) -> None:
    """If other rules order every pair already, a second set of Booleans only slows search."""
    pairs = combinations(sorted(diffn.starts), 2)
    if len(shapes) > 2 and not term.needs_pairs and flat.compared.issuperset(pairs):
        flat.add(diffn)
        return
    for (i, one), (j, other) in combinations(enumerate(shapes), 2):
        _keep_apart(one, other, term.setup(i, j), term.setup(j, i), flat)


def _factored(amount: Expression) -> tuple[Expression, list[Expression]]:
    """`length * chosen` and its like, as the length and the conditions without which it is 0."""
    if isinstance(amount, Operation) and amount.op == "if":
        test, then, otherwise = amount.args
        if isinstance(otherwise, Constant) and otherwise.value == 0:
            return then, [test]
    if isinstance(amount, Operation) and amount.op == "mul":
        switches = [x for x in amount.args if not isinstance(x, Constant) and is_zero_or_one(x)]
        rest = _beyond(amount.args, switches) or [Constant(1)]
        if switches:
            return prod(rest[1:], start=rest[0]), switches
    return amount, []


def _beyond(terms: Sequence[Expression], known: Sequence[Expression]) -> list[Expression]:
    return [term for term in terms if not any(term is each for each in known)]


def _shape(
    term: NoOverlap,
    box: list[Side],
    lengths: Sequence[Expression],
    present: Sequence[Expression],
    flat: Flattener,
) -> _Shape:
    facts, sides = list(map(flat.literal, present)), []
    for (start, taken), given in zip(box, lengths, strict=True):
        length, conditions = _factored(given) if term.zero_ignored else (given, [])
        facts += [flat.literal(each if each.kind == BOOLEAN else each == 1) for each in conditions]
        own = flat.var(length) if conditions or present else taken
        if term.zero_ignored and own.lo <= 0:
            facts.append((own, AT_LEAST, 1))
            own = flat.constant(own.hi) if own.size == 2 else own
        sides.append((start, own))
    return _Shape(sides, [fact for fact in dict.fromkeys(facts) if not is_true(*fact)])


def _never_negative(amounts: list[Var], flat: Flattener) -> list[Var]:
    """Require that, and give variables that have no negative value even while a guard is open."""
    found = []
    for x in amounts:
        twin = x
        if x.lo < 0:
            twin = flat.new_var(0, x.hi)
            Comparison(Sum([(1, View(x)), (-1, View(twin))]), "eq").add_to(flat)
        found.append(twin)
    return found


def _share_resource(tasks: list[tuple[Var, Var, Var]], capacity: Var, flat: Flattener) -> None:
    if sum(demand.hi for _, _, demand in tasks) <= capacity.lo:
        return
    starts, durations, demands = (ids(list(column)) for column in zip(*tasks, strict=True))
    flat.add(records.Cumulative(starts, durations, demands, capacity.index))


def _add_disjunctive(tasks: list[Side], flat: Flattener) -> None:
    if len(tasks) > 2:
        flat.add(records.Disjunctive([s.index for s, _ in tasks], [d.index for _, d in tasks]))


def _project(boxes: list[list[Side]], flat: Flattener) -> None:
    """Seen along one axis, rectangles are tasks that share the room along the other."""
    room = max(y.hi + height.hi for _, (y, height) in boxes) - min(y.lo for _, (y, _) in boxes)
    if room < ROOM:
        tasks = [(x, width, height) for (x, width), (_, height) in boxes]
        _share_resource(tasks, flat.constant(room), flat)


def _keep_apart(one: _Shape, other: _Shape, there: int, back: int, flat: Flattener) -> None:
    """Add a Boolean for each way to lie apart. Clauses about those hold at any time of day.

    With an absent box all are false, so that search never orders what is not there.
    """
    pairs = zip(one.sides, other.sides, strict=True)
    ways = [way for a, b in pairs for way in ((a, b, there), (b, a, back))]
    if any(start.hi + length.hi + gap <= later.lo for (start, length), (later, _), gap in ways):
        return
    ways = [(a, b, gap) for a, b, gap in ways if a[0].lo + a[1].lo + gap <= b[0].hi]
    present = [*one.present, *other.present]
    if len(ways) == 2 and not present and flat.guard is None:
        choice = View(flat.new_var(0, 1))
        _precede_if(choice, *ways[0], flat)
        _precede_if(opposite(choice), *ways[1], flat)
        return
    chosen: list[Fact] = []
    for at, (first, second, gap) in enumerate(ways):
        choice = View(flat.new_var(0, 1))
        _precede_if(choice, first, second, gap, flat)
        chosen.append(is_one(choice))
        for fact in present:
            flat.clause([negated(chosen[-1]), fact])
        if at and ways[at - 1][:2] == (second, first) and first[1].lo + second[1].lo > 0:
            flat.clause([negated(chosen[-1]), negated(chosen[-2])])
    flat.clause([*map(negated, present), *chosen])


def _precede_if(choice: View, first: Side, second: Side, gap: int, flat: Flattener) -> None:
    excess = Sum([(1, View(first[0])), (1, View(first[1])), (-1, View(second[0]))], gap)
    with flat.under(choice):
        Comparison(excess, "le").add_to(flat)
