"""A set of tuples as the simplest constraint that says the same."""

from __future__ import annotations

from collections.abc import Callable, Collection, Iterator, Mapping, Sequence, Set
from itertools import combinations, islice, product
from math import gcd
from operator import ge, gt, le, lt, mul
from typing import Any, Final, NamedTuple

from arcwise.model.clause import clause
from arcwise.model.domain import BOOLEAN, INTEGER, OTHER, Domain
from arcwise.model.expression import Constant, Expression, Variable, operation
from arcwise.model.table import table

Row = tuple[Any, ...]

#: The forbidden rows that a candidate is tried on, before it is tried on them all.
_SAMPLE: Final = 24
#: A table of this many rows is easier to read than a weighted sum that happens to fit it.
_SHORT_TABLE: Final = 3
_MOST_LISTED: Final = 4
_MOST_SUMMED: Final = 6
_STEEPEST: Final = 1000
_WEIGHTS: Final = [
    (a, sign * b)
    for a, b in sorted(product(range(1, 6), repeat=2), key=sum)[1:]
    for sign in (-1, 1)
    if gcd(a, b) == 1
]


def separating(
    scope: Sequence[Variable],
    domains: Mapping[str, Domain],
    allowed: Set[Row],
    forbidden: Sequence[Row],
) -> Expression:
    """The simplest constraint that holds on the `allowed` rows and on none of the `forbidden`.

    It may say anything of the other tuples, and may leave out variables of the scope.
    """
    if not allowed or not forbidden:
        return Constant(not forbidden)
    columns = [domains[x.name] for x in scope]
    found = _Search(scope, columns, allowed, forbidden).formula()
    if found is not None:
        return found
    if len(forbidden) < len(allowed):
        return listing(scope, domains, forbidden, allowed=False)
    return listing(scope, domains, allowed, allowed=True)


def listing(
    scope: Sequence[Variable], domains: Mapping[str, Domain], rows: Collection[Row], allowed: bool
) -> Expression:
    """Rows as a table in the order of the domains, or one forbidden row as a clause."""
    if len(rows) == 1 and not allowed:
        (row,) = rows
        return _any_of([_outside(x, domains[x.name], {a}) for x, a in zip(scope, row, strict=True)])
    places = [{a: place for place, a in enumerate(domains[x.name])} for x in scope]
    ordered = sorted(rows, key=lambda row: tuple(map(dict.__getitem__, places, row)))
    return table(scope, ordered, allowed)


class _Sum(NamedTuple):
    """A weight for each variable of the scope."""

    weights: tuple[int, ...]
    absolute: bool = False

    def function(self) -> Callable[[Row], int]:
        weights = self.weights
        if len(weights) == 2:
            a, b = weights
            if self.absolute:
                return lambda row: abs(a * row[0] + b * row[1])
            return lambda row: a * row[0] + b * row[1]
        if self.absolute:
            return lambda row: abs(sum(map(mul, weights, row)))
        return lambda row: sum(map(mul, weights, row))

    def compared(self, scope: Sequence[Variable], op: str, bound: int) -> Expression:
        plus, minus = self._side(scope, 1), self._side(scope, -1)
        if minus and not self.absolute:
            op, bound = {("ge", 1): ("gt", 0), ("le", -1): ("lt", 0)}.get((op, bound), (op, bound))
            if bound == 0:
                return operation(op, operation("add", *plus), operation("add", *minus))
        return operation(op, self.term(scope), bound)

    def term(self, scope: Sequence[Variable]) -> Expression:
        total = operation("add", *self._side(scope, 1), *(-x for x in self._side(scope, -1)))
        return abs(total) if self.absolute else total

    def _side(self, scope: Sequence[Variable], sign: int) -> list[Expression]:
        weighted = zip((sign * weight for weight in self.weights), scope, strict=True)
        return [x if weight == 1 else weight * x for weight, x in weighted if weight > 0]


class _Search:
    """Tries formulas, the simplest first. A wrong one usually fails within a few rows."""

    def __init__(
        self,
        scope: Sequence[Variable],
        domains: Sequence[Domain],
        allowed: Set[Row],
        forbidden: Sequence[Row],
    ) -> None:
        self._scope = scope
        self._domains = domains
        self._allowed = allowed
        self._forbidden = forbidden
        self._sample = forbidden[:: len(forbidden) // _SAMPLE + 1]
        self._allowed_sample = list(islice(allowed, _SAMPLE))

    def formula(self) -> Expression | None:
        return next((found for found in self._attempts() if found is not None), None)

    def _attempts(self) -> Iterator[Expression | None]:
        literals = self._literals()
        if literals and (len(literals) == 1 or all(x.kind == BOOLEAN for x in self._scope)):
            yield _any_of(literals)
        yield from map(self._equality, combinations(range(len(self._scope)), 2))
        yield from map(self._ordering, combinations(range(len(self._scope)), 2))
        yield from map(self._comparison, self._plain_sums())
        if literals:
            yield _any_of(literals)
        if min(len(self._allowed), len(self._forbidden)) > _SHORT_TABLE:
            yield from map(self._comparison, self._weighted_sums())
        if len(self._forbidden) > 2:
            yield from map(self._band, self._plain_sums())
            distances_first = sorted(self._plain_sums(), key=lambda total: not total.absolute)
            yield from map(self._membership, distances_first)

    def _literals(self) -> list[Expression] | None:
        """Those of the clause that forbids the least box around the forbidden rows, if it may."""
        for rows in self._sample, self._forbidden:
            box = [set(column) for column in zip(*rows, strict=True)]
            if not self._allowed.isdisjoint(islice(product(*box), len(self._forbidden) + _SAMPLE)):
                return None
        if any(all(map(set.__contains__, box, row)) for row in self._allowed):
            return None
        sides = zip(self._scope, self._domains, box, strict=True)
        return [_outside(x, domain, side) for x, domain, side in sides if len(side) < domain.size]

    def _equality(self, columns: tuple[int, int]) -> Expression | None:
        i, j = columns
        same = self._forbidden[0][i] == self._forbidden[0][j]
        if any((row[i] == row[j]) != same for row in self._forbidden):
            return None
        if any((row[i] == row[j]) == same for row in self._allowed):
            return None
        return operation("ne" if same else "eq", self._scope[i], self._scope[j])

    def _ordering(self, columns: tuple[int, int]) -> Expression | None:
        """Between strings or floats, which the sums leave out."""
        i, j = columns
        x, y = self._scope[i], self._scope[j]
        if OTHER not in (x.kind, y.kind):
            return None
        types = {type(value) for k in columns for value in self._domains[k]}
        if types != {str} and not types <= {int, float}:
            return None
        for holds in lt, le, gt, ge:
            if not any(holds(row[i], row[j]) for row in self._forbidden) and all(
                holds(row[i], row[j]) for row in self._allowed
            ):
                return operation(holds.__name__, x, y)
        return None

    def _plain_sums(self) -> Iterator[_Sum]:
        """Sums and differences: of two variables, then of more; and distances."""
        count = len(self._scope)
        if any(x.kind == OTHER for x in self._scope):
            return
        if count > _MOST_SUMMED:
            yield _Sum((1,) * count)
            return
        signs = [w for w in product((1, -1, 0), repeat=count) if next(filter(None, w), 0) == 1]
        signs.sort(key=lambda weights: (-weights.count(0), sum(weights)))
        yield from (_Sum(weights) for weights in signs if count - weights.count(0) > 1)
        yield from (_Sum(w, True) for w in signs if count - w.count(0) == 2 and sum(w) == 0)

    def _weighted_sums(self) -> Iterator[_Sum]:
        if len(self._scope) == 2 and all(x.kind == INTEGER for x in self._scope):
            yield from map(_Sum, _WEIGHTS)
            # The line through the outermost rows, as in `minutes == 60 * hours`.
            (x1, y1), (x2, y2) = min(self._allowed), max(self._allowed)
            a, b = abs(y2 - y1), x2 - x1 if y2 < y1 else x1 - x2
            if a and b and max(a, abs(b)) <= _STEEPEST * (common := gcd(a, b)):
                yield _Sum((a // common, b // common))

    def _images(self, total: _Sum) -> tuple[set[int], set[int]] | None:
        """Its values on the allowed rows and on the forbidden, unless they share one."""
        value_of = total.function()
        if not set(map(value_of, self._sample)).isdisjoint(map(value_of, self._allowed)):
            return None
        good, bad = set(map(value_of, self._allowed)), set(map(value_of, self._forbidden))
        return (good, bad) if good.isdisjoint(bad) else None

    def _is_hemmed_in(self, total: _Sum) -> bool:
        """Whether the samples show that no one comparison parts the rows."""
        value_of = total.function()
        good, bad = list(map(value_of, self._allowed_sample)), set(map(value_of, self._sample))
        lo, hi = min(good), max(good)
        return (len(bad) > 1 or len(self._forbidden) == 1) and any(lo < each < hi for each in bad)

    def _comparison(self, total: _Sum) -> Expression | None:
        images = None if self._is_hemmed_in(total) else self._images(total)
        if images is None:
            return None
        good, bad = images
        if len(good) == 1:
            return total.compared(self._scope, "eq", min(good))
        if max(bad) < min(good):
            return total.compared(self._scope, "ge", min(good))
        if min(bad) > max(good):
            return total.compared(self._scope, "le", max(good))
        # One forbidden row reads better as a clause.
        if len(bad) == 1 and len(self._forbidden) > 1:
            return total.compared(self._scope, "ne", min(bad))
        return None

    def _band(self, total: _Sum) -> Expression | None:
        """The sum lies between two bounds, or leaves one remainder."""
        images = self._images(total)
        if images is None:
            return None
        good, bad = images
        term, lo, hi = total.term(self._scope), min(good), max(good)
        if not any(lo < value < hi for value in bad):
            return (term >= lo) & (term <= hi)
        for modulus in range(2, 6):
            rests = {value % modulus for value in good}
            if len(rests) == 1 and rests.isdisjoint(value % modulus for value in bad):
                return term % modulus == min(rests)
        return None

    def _membership(self, total: _Sum) -> Expression | None:
        images = self._images(total)
        if images is None:
            return None
        (good, bad), term = images, total.term(self._scope)
        fewest = min(len(good), len(bad))
        if fewest > _MOST_LISTED or fewest >= min(len(self._allowed), len(self._forbidden)):
            return None
        return term.isin(sorted(good)) if len(good) == fewest else ~term.isin(sorted(bad))


def _outside(x: Variable, domain: Domain, values: Set[Any]) -> Expression:
    """That `x`, over `domain`, has none of `values`."""
    if x.kind == BOOLEAN:
        return ~x if True in values else x
    if len(values) == 1:
        return operation("ne", x, *values)
    rest = [value for value in domain if value not in values]
    if len(rest) == 1:
        return operation("eq", x, *rest)
    if x.kind == INTEGER and min(rest) > max(values):
        return operation("ge", x, min(rest))
    if x.kind == INTEGER and max(rest) < min(values):
        return operation("le", x, max(rest))
    if len(rest) <= len(values):
        return x.isin(rest)
    return ~x.isin([value for value in domain if value in values])


def _any_of(literals: Sequence[Expression]) -> Expression:
    return literals[0] if len(literals) == 1 else clause(literals)
