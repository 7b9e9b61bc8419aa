"""Path consistency on a network of difference constraints over ranges, by shortest paths."""

from __future__ import annotations

from collections.abc import Container, Iterator, Mapping
from functools import cached_property
from typing import Any, Final, NamedTuple

from arcwise.consistency.temporal import Distances
from arcwise.levels.inferred import PairsWhere, all_pairs
from arcwise.levels.run import Run
from arcwise.model.bounds import is_native
from arcwise.model.constraint import Constraint, constraint_of
from arcwise.model.domain import INTEGER, Domain
from arcwise.model.expression import Expression, Operation, Variable, operation
from arcwise.model.linear_form import linear_comparison
from arcwise.model.rules import NON_BINARY

#: With fewer values a variable on average, the kernel's bit matrix is smaller than the distances.
_FEWEST_VALUES: Final = 8


class _Difference(NamedTuple):
    """`x - y <= most`, which is a part of a rule."""

    x: Variable
    y: Variable
    most: int
    rule: Constraint


def filter_temporal(run: Run) -> bool:
    """Enforce `path` if the network is a simple temporal problem. Otherwise do nothing."""
    differences = _differences(run)
    if differences is None:
        return False
    names = {x.name for each in differences for x in (each.x, each.y)}
    points = [x for name, x in run.model.variables.items() if name in names]
    if sum(x.domain.size for x in points) < _FEWEST_VALUES * len(points):
        return False
    if not run.filter(run.rules(0, 1)):
        return True
    engine_vars = run.lowered.encoding.of_scope(tuple(points))
    if any(x.size != x.hi - x.lo + 1 for x in engine_vars):
        return False
    if run.filter([constraint_of(x - y <= most, rule) for x, y, most, rule in differences]):
        distances = Distances(run.store, engine_vars)
        minimal = MinimalNetwork(points, distances)
        for x, y, most, _ in differences:
            distances.give(minimal.numbers[x.name], minimal.numbers[y.name], most)
        run.outcome.inferred = minimal
        distances.find()
    return True


def _differences(run: Run) -> list[_Difference] | None:
    if run.observer is not None or run.rules(NON_BINARY, NON_BINARY) or not run.rules(2, 2):
        return None
    found: list[_Difference] = []
    for rule in run.budget.polling(run.rules(2, 2).in_passing()):
        if not _add_differences(rule.expression, rule, found):
            return None
    return found


def _add_differences(term: Expression, rule: Constraint, found: list[_Difference]) -> bool:
    """False unless the term is a conjunction of differences."""
    if not isinstance(term, Operation):
        return False
    parts = term.args if term.op == "and" else _without_abs(term)
    if parts:
        return all(_add_differences(part, rule, found) for part in parts)
    linear = linear_comparison(term)
    if linear is None or linear[1] == "ne" or len(weighted := linear[0].weighted()) != 2:
        return False
    (weight, x), (other, y) = sorted(weighted, key=lambda pair: -pair[0])
    if weight != -other or not isinstance(x, Variable) or not isinstance(y, Variable):
        return False
    constant = linear[0].constant
    found.append(_Difference(x, y, -constant // weight, rule))
    if linear[1] == "eq":
        found.append(_Difference(y, x, constant // weight, rule))
    return x.kind == y.kind == INTEGER and is_native(x - y <= abs(constant) + 1)


def _without_abs(term: Operation) -> tuple[Expression, ...]:
    """`abs(a) <= b` as two comparisons; and otherwise none."""
    if term.op not in ("le", "lt", "ge", "gt"):
        return ()
    less, more = term.args if term.op[0] == "l" else term.args[::-1]
    if not isinstance(less, Operation) or less.op != "abs":
        return ()
    op = "l" + term.op[1]
    return operation(op, less.args[0], more), operation(op, -less.args[0], more)


class MinimalNetwork:
    """The distances, as what a level has inferred."""

    def __init__(self, points: list[Variable], distances: Distances) -> None:
        self._points, self._distances = points, distances
        self.numbers = {x.name: number for number, x in enumerate(points)}

    @cached_property
    def _forbidden(self) -> int:
        return self._distances.count_forbidden(False)

    def count(self, domains: Mapping[str, Domain]) -> int:
        return all_pairs(domains.values()) - self._forbidden

    def removed(self) -> int:
        return self._forbidden - self._distances.count_forbidden(True)

    def is_empty(self) -> bool:
        return not any(map(self._distances.tightened, range(len(self._points))))

    def between(self, x: Variable, y: Variable) -> Container[tuple[Any, Any]] | None:
        if x.name not in self.numbers or y.name not in self.numbers:
            return None
        i, j = self.numbers[x.name], self.numbers[y.name]
        least, most = -self._distances.most(j, i), self._distances.most(i, j)
        return PairsWhere(lambda pair: least <= pair[0] - pair[1] <= most)

    def derived(self, readable: bool = True) -> Iterator[Expression]:
        distances = self._distances
        for i, x in enumerate(self._points):
            for j in distances.tightened(i):
                y, most, least = self._points[j], distances.most(i, j), -distances.most(j, i)
                if least == most:
                    yield _compared(x, "eq", y, most)
                    continue
                sides = [_compared(x, "ge", y, least)] * (-least < distances.given(j, i))
                sides += [_compared(x, "le", y, most)] * (most < distances.given(i, j))
                yield operation("and", *sides)


def _compared(x: Variable, op: str, y: Variable, bound: int) -> Expression:
    op, bound = {("ge", 1): ("gt", 0), ("le", -1): ("lt", 0)}.get((op, bound), (op, bound))
    return operation(op, x - y, bound) if bound else operation(op, x, y)
