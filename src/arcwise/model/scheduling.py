"""Tasks that share a resource, and boxes that share a space."""

from __future__ import annotations

from collections import Counter
from collections.abc import Hashable, Iterable, Iterator, Sequence, Sized
from itertools import accumulate, combinations, compress
from operator import mul
from typing import Any, Final, TypeVar

from arcwise.base.arguments import flag, is_list, shown
from arcwise.base.errors import ModelError
from arcwise.base.limits import MAX_INTEGER, capped_list
from arcwise.model.domain import BOOLEAN
from arcwise.model.expression import Expression, Function, operation
from arcwise.model.printing import listed
from arcwise.model.quantities import (
    amounts,
    conditions,
    in_order,
    numbers,
    one_each,
    whole_term,
    whole_terms,
)

#: With more tasks than this, a term for each pair is too large a decomposition.
_MOST_SPELLED_OUT: Final = 300

Item = TypeVar("Item")


#: By the task that comes first, and then the task that follows.
Setups = tuple[tuple[int, ...], ...]


class Tasks(Function):
    """A constraint on tasks.

    If some may be absent, the operands end with a condition for each: that it is present.
    """

    __slots__ = ("optional",)
    #: How many such conditions there are.
    optional: int

    @property
    def present(self) -> Sequence[Expression]:
        return self.split(self.args)[1]

    def split(self, operands: Sequence[Item]) -> tuple[Sequence[Item], Sequence[Item]]:
        """Of whatever stands for the operands: those before the conditions, and those."""
        at = len(operands) - self.optional
        return operands[:at], operands[at:]

    def _if_present(self, task: int, rule: Expression) -> Expression:
        return self.present[task].implies(rule) if self.optional else rule

    def _present_text(self, args: Sequence[str]) -> str:
        return f", present={listed(self.split(args)[1])}" if self.optional else ""


class Cumulative(Tasks):
    __slots__ = ()

    def __init__(self, args: Sequence[Expression], optional: int = 0) -> None:
        """The operands are the starts, the durations, the demands and the capacity."""
        self.optional = optional
        self._adopt(tuple(args), BOOLEAN)

    @property
    def starts(self) -> Sequence[Expression]:
        return self._thirds(self.args)[0]

    @property
    def durations(self) -> Sequence[Expression]:
        return self._thirds(self.args)[1]

    @property
    def demands(self) -> Sequence[Expression]:
        return self._thirds(self.args)[2]

    @property
    def capacity(self) -> Expression:
        return self.args[-1 - self.optional]

    def _thirds(self, operands: Sequence[Item]) -> list[Sequence[Item]]:
        n = (len(operands) - self.optional) // 3
        return [operands[:n], operands[n : 2 * n], operands[2 * n : 3 * n]]

    def compute(self, values: Sequence[Any]) -> bool:
        changes: Counter[int] = Counter()
        tasks = zip(*self._thirds(values), strict=True)
        for start, duration, demand in _chosen(tasks, self.split(values)[1]):
            if duration < 0 or demand < 0:
                return False
            changes[start] += demand
            changes[start + duration] -= demand
        peak = max(accumulate(changes[time] for time in sorted(changes)), default=0)
        return bool(peak <= values[-1 - self.optional])

    def expansion(self) -> int:
        return len(self.args) * self.terms

    def decomposition(self) -> Expression | None:
        if len(self.starts) > _MOST_SPELLED_OUT:
            return None
        plain = self.as_zeros()
        tasks = list(zip(plain.starts, plain.durations, plain.demands, strict=True))
        signs = (term >= 0 for term in plain.args[len(tasks) :])
        uses = (
            operation("add", *(need * ((s <= time) & (time < s + d)) for s, d, need in tasks))
            for time in self.starts  # the use only rises when a task starts
        )
        return operation("and", *signs, *(use <= self.capacity for use in uses))

    def as_zeros(self) -> Cumulative:
        """The same rule with no conditions: an absent task has no duration and no demand."""
        if not self.optional:
            return self
        scaled = map(mul, (*self.durations, *self.demands), tuple(self.present) * 2)
        return Cumulative((*self.starts, *scaled, self.capacity))

    def parameters(self) -> Hashable:
        return self.optional

    def text(self, args: Sequence[str]) -> str:
        lists, capacity = ", ".join(map(listed, self._thirds(args))), args[-1 - self.optional]
        return f"cumulative({lists}, {capacity}{self._present_text(args)})"


class NoOverlap(Tasks):
    """The disjunctive constraint in one dimension, and diffn in more."""

    __slots__ = ("dimensions", "setups", "zero_ignored")

    def __init__(
        self,
        args: Sequence[Expression],
        dimensions: int,
        zero_ignored: bool,
        optional: int = 0,
        setups: Setups = (),
    ) -> None:
        """The operands are all the starts, box by box, and then all the lengths."""
        self.dimensions, self.zero_ignored = dimensions, zero_ignored
        self.optional, self.setups = optional, setups
        self._adopt(tuple(args), BOOLEAN)

    @property
    def starts(self) -> list[Sequence[Expression]]:
        """For each box, its start in each dimension, even if there is only one."""
        return [starts for starts, _ in self.boxes(self.args)]

    @property
    def lengths(self) -> list[Sequence[Expression]]:
        return [lengths for _, lengths in self.boxes(self.args)]

    def boxes(self, operands: Sequence[Item]) -> list[tuple[Sequence[Item], Sequence[Item]]]:
        """The starts and lengths of each box, from whatever stands for the operands."""
        k, half = self.dimensions, (len(operands) - self.optional) // 2
        return [(operands[i : i + k], operands[half + i : half + i + k]) for i in range(0, half, k)]

    def setup(self, first: int, second: int) -> int:
        return self.setups[first][second] if self.setups else 0

    def compute(self, values: Sequence[Any]) -> bool:
        boxes = list(_chosen(enumerate(self.boxes(values)), self.split(values)[1]))
        if any(length < 0 for _, (_, lengths) in boxes for length in lengths):
            return False
        boxes = [(i, box) for i, box in boxes if all(box[1]) or not self.zero_ignored]
        # A sweep along the first axis meets only the pairs that come close there.
        boxes.sort(key=lambda each: (each[1][0][0], each[1][1][0]))
        for at, (i, one) in enumerate(boxes):
            clear = one[0][0] + one[1][0] + (max(self.setups[i]) if self.setups else 0)
            for j, other in map(boxes.__getitem__, range(at + 1, len(boxes))):
                if clear <= other[0][0]:
                    break
                if not any(self._ways_apart(i, one, j, other)):
                    return False
        return True

    def _ways_apart(self, i: int, one: Any, j: int, other: Any) -> Iterator[Any]:
        """For two boxes of numbers, or of terms."""
        there, back = self.setup(i, j), self.setup(j, i)
        for s, a, t, b in zip(*one, *other, strict=True):
            yield (s + a + there if there else s + a) <= t
            yield (t + b + back if back else t + b) <= s

    def expansion(self) -> int:
        return 2 * len(self.args) // self.dimensions * self.terms

    def decomposition(self) -> Expression | None:
        boxes, present = list(enumerate(self.boxes(self.args))), self.present
        if len(boxes) > _MOST_SPELLED_OUT:
            return None
        rules = [
            self._if_present(i, length >= 0) for i, (_, lengths) in boxes for length in lengths
        ]
        for (i, one), (j, other) in combinations(boxes, 2):
            ways = [~present[i], ~present[j]] if present else []
            ways += [length == 0 for length in (*one[1], *other[1]) if self.zero_ignored]
            rules.append(operation("or", *ways, *self._ways_apart(i, one, j, other)))
        return operation("and", *rules)

    @property
    def needs_pairs(self) -> bool:
        """Whether it says something that starts and lengths alone cannot."""
        return bool(self.setups or (self.optional and not self.zero_ignored))

    def as_zeros(self) -> NoOverlap | None:
        """The same rule with no conditions, if lengths of 0 can say it."""
        if self.needs_pairs:
            return None
        if not self.optional:
            return self
        boxes = zip(self.lengths, self.present, strict=True)
        lengths = [length * present for sides, present in boxes for length in sides]
        return NoOverlap((*self.args[: len(lengths)], *lengths), self.dimensions, True)

    def parameters(self) -> Hashable:
        return self.dimensions, self.zero_ignored, self.optional, self.setups

    def text(self, args: Sequence[str]) -> str:
        boxes = self.boxes(args)
        show = listed if self.dimensions > 1 else "".join
        starts, lengths = (listed(show(box[side]) for box in boxes) for side in (0, 1))
        options = ("" if self.zero_ignored else ", zero_ignored=False") + self._present_text(args)
        if self.setups:
            options += f", setups={listed(map(listed, self.setups))}"
        return f"no_overlap({starts}, {lengths}{options})"


def cumulative(
    starts: Iterable[object],
    durations: Iterable[object],
    demands: Iterable[object],
    capacity: object,
    *,
    present: Iterable[object] | None = None,
) -> Expression:
    """At no time do the running tasks demand more than `capacity`.

    A task runs from its start up to, but not at, its start plus its duration. No duration or
    demand is negative. `present` has a condition for each task: where it is false, the rule says
    nothing about that task.
    """
    begins = whole_terms(starts, "the starts of cumulative")
    lengths = amounts(durations, "the durations of cumulative")
    needs = amounts(demands, "the demands of cumulative")
    one_each("cumulative", starts=begins, durations=lengths, demands=needs)
    limit = whole_term(capacity, "the capacity of cumulative")
    chosen = _presence("cumulative", present, begins)
    return Cumulative((*begins, *lengths, *needs, limit, *chosen), len(chosen))


def no_overlap(
    starts: Iterable[object],
    lengths: Iterable[object],
    zero_ignored: bool = True,
    *,
    present: Iterable[object] | None = None,
    setups: Iterable[Iterable[object]] | None = None,
) -> Expression:
    """No two tasks run at once; or, given a tuple for each start and length, no two boxes overlap.

    No length is negative. With `zero_ignored`, one that has a length of 0 may lie anywhere;
    without it, not strictly inside another. `present` has a condition for each task: where it is
    false, the rule says nothing about that task. If task j comes anywhere after task i, it starts
    at least `setups[i][j]` after the end of i.
    """
    corners = [whole_terms(row, "the starts of no_overlap") for row in _rows(starts, "starts")]
    sides = [amounts(row, "the lengths of no_overlap") for row in _rows(lengths, "lengths")]
    one_each("no_overlap", starts=corners, lengths=sides)
    dimensions = len(corners[0]) if corners else 1
    for number, (corner, side) in enumerate(zip(corners, sides, strict=True)):
        if not 0 < dimensions == len(corner) == len(side):
            raise ModelError(
                f"box {number} of no_overlap has {len(corner)} starts and {len(side)} lengths, "
                f"but it needs {dimensions or 'at least 1'} of each"
            )
    if setups is not None and dimensions > 1:
        raise ModelError("the setups of no_overlap are for tasks, not for boxes")
    chosen = _presence("no_overlap", present, corners)
    args = [term for row in (*corners, *sides, chosen) for term in row]
    times = () if setups is None else _setups(setups, len(corners))
    return NoOverlap(args, dimensions, flag(zero_ignored, "zero_ignored"), len(chosen), times)


def _presence(
    constraint: str, present: Iterable[object] | None, starts: Sized
) -> tuple[Expression, ...]:
    if present is None:
        return ()
    chosen = conditions(present, f"`present` of {constraint}")
    one_each(constraint, starts=starts, **{"conditions in `present`": chosen})
    return chosen


def _setups(matrix: Iterable[object], count: int) -> Setups:
    """With 0 on the diagonal, or nothing if all are 0."""
    role = "the setups of no_overlap"
    rows = in_order(matrix, role)
    if len(rows) != count:
        raise ModelError(f"{role} need a row for each of the {count} tasks, not {len(rows)} rows")
    found = []
    for i, row in enumerate(rows):
        cells = in_order(row, f"row {i} of {role}")
        if len(cells) != count:
            raise ModelError(f"row {i} of {role} has {len(cells)} times, for {count} tasks")
        times = numbers(amounts([*cells[:i], 0, *cells[i + 1 :]], f"row {i} of {role}"), role)
        if max(times) >= MAX_INTEGER >> 2:
            raise ModelError(f"{role} have to be below 2**59, and {shown(max(times))} is not")
        found.append(times)
    return tuple(found) if any(map(any, found)) else ()


def _rows(items: Iterable[object], role: str) -> list[list[object]]:
    if not is_list(items):
        raise ModelError(f"the {role} of no_overlap must be a list, not {shown(items)}")
    return [[item] for item in capped_list(items)]


def _chosen(tasks: Iterable[Item], present: Sequence[Any]) -> Iterable[Item]:
    return compress(tasks, present) if present else tasks
