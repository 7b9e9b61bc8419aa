"""Rows for the constraints that are given by their tuples."""

from __future__ import annotations

from itertools import combinations, product
from typing import Final, final

from librt.strings import read_i64_le

from arcwise.base.packed_table import ANY_CODE
from arcwise.engine.facts import EQUAL, Fact
from arcwise.engine.variable import ABSENT, Var
from arcwise.flat.tables import Matrix, Rows
from arcwise.flat.terms import variables_of
from arcwise.relaxation.columns import Linear
from arcwise.relaxation.writer import RowWriter

#: The most cells, or words of a bit matrix, that are read for one table, and for all.
_MOST_CELLS: Final = 1 << 15
_MOST_CELLS_IN_ALL: Final = 1 << 20
#: The most tuples that get a column each, in one table and in all.
_MOST_TUPLES: Final = 512
_MOST_TUPLES_IN_ALL: Final = 8000
#: A table over so few variables of two values becomes clauses.
_MOST_CLAUSAL: Final = 4
_MOST_VALUES: Final = 256

Point = tuple[int, int]


@final
class _Table:
    """The tuples that the root's domains allow, over the variables that are open."""

    def __init__(self, scope: list[Var], tuples: list[list[int]], writer: RowWriter) -> None:
        open_places = [i for i, x in enumerate(scope) if x.size > 1]
        self.scope = [scope[i] for i in open_places]
        self.tuples = tuples
        if len(open_places) < len(scope):
            self.tuples = [[each[i] for i in open_places] for each in tuples]
        self.rule = writer.rule
        self.guard: Fact | None = writer.guard


@final
class Tables:
    """Gathers tables, and adds their rows last: the other rows decide which values have columns."""

    def __init__(self, writer: RowWriter) -> None:
        self._writer = writer
        self._tables: list[_Table] = []
        self._cells_left = _MOST_CELLS_IN_ALL
        #: Two variables whose allowed pairs are tied to their columns last.
        self._pairs: list[_Table] = []

    def note(self, record: Matrix | Rows) -> None:
        writer = self._writer
        if isinstance(record, Matrix):
            scope = [writer.var(record.x), writer.var(record.y)]
            cells = int(scope[0].size) * int(scope[1].size)
            cells = cells if cells <= _MOST_CELLS else 2 * int(record.pairs.forward.count())
        else:
            scope, cells = variables_of(writer.store, record.scope), len(record.cells) >> 3
        if cells > min(_MOST_CELLS, self._cells_left):
            return
        self._cells_left -= cells
        writer.store.spend(20 + 2 * cells)
        tuples = _allowed(record, scope)
        self._tables.append(_Table(scope, tuples, writer))

    def add_rows(self) -> None:
        writer, tuples_left = self._writer, _MOST_TUPLES_IN_ALL
        for table in sorted(self._tables, key=_size):
            writer.rule, writer.guard = table.rule, table.guard
            has_wildcards = any(ANY_CODE in each for each in table.tuples)
            is_clausal = len(table.scope) <= _MOST_CLAUSAL and all(x.size == 2 for x in table.scope)
            if not table.tuples or not table.scope:
                continue
            if is_clausal:
                _add_prime_implicates(table, writer)
            elif len(table.scope) == 2 and not has_wildcards:
                self._add_binary(table)
            elif len(table.tuples) <= min(_MOST_TUPLES, tuples_left):
                tuples_left -= len(table.tuples)
                _add_tuple_columns(table, writer)
        for table in self._pairs:
            writer.rule, writer.guard = table.rule, table.guard
            if all(writer.columns.is_encoded(x) for x in table.scope):
                _add_supports(table, 0, writer)
                _add_supports(table, 1, writer)

    def _add_binary(self, table: _Table) -> None:
        """A function that is not affine is a sum over its argument's values."""
        writer = self._writer
        points = sorted({(each[0], each[1]) for each in table.tuples})
        corners = _convex_hull(points)
        self._pairs.append(table)
        for side in (0, 1) if len(corners) > 2 else ():
            x, y = table.scope[side], table.scope[1 - side]
            image = {point[side]: point[1 - side] for point in points}
            if len(image) == len(points) and x.size <= _MOST_VALUES and writer.has_room_for(x.size):
                lowest = min(image.values())
                defined = writer.linear(lowest).value(y, -1)
                for argument, value in image.items():
                    defined.fact(x, EQUAL, argument, value - lowest)
                writer.zero(defined)
                return
        for i, (a, b) in enumerate(corners):
            c, d = corners[i - 1]
            if a != c and b != d:  # the rest only bound one variable
                outside = writer.linear((a - c) * d - (b - d) * c)
                outside.value(table.scope[0], b - d).value(table.scope[1], c - a)
                writer.at_most_zero(outside, lazy=True)


def _size(table: _Table) -> int:
    return len(table.tuples)


def _allowed(record: Matrix | Rows, scope: list[Var]) -> list[list[int]]:
    found: list[list[int]] = []
    if isinstance(record, Matrix):
        xs, ys = record.pairs.rows, record.pairs.columns
        for a, b in record.pairs.forward.pairs():
            if xs[a] != ABSENT and scope[0].contains(xs[a]) and scope[1].contains(ys[b]):
                found.append([xs[a], ys[b]])
        return found
    for start in range(0, len(record.cells), 8 * len(scope)):
        cells = [int(read_i64_le(record.cells, start + 8 * i)) for i in range(len(scope))]
        if all(cell == ANY_CODE or scope[i].contains(cell) for i, cell in enumerate(cells)):
            found.append(cells)
    return found


def _convex_hull(points: list[Point]) -> list[Point]:
    """The corners, anticlockwise, of some sorted points, by the monotone chain (Andrew 1979)."""
    corners: list[Point] = []
    for ordered in points, points[::-1]:
        chain: list[Point] = []
        for x, y in ordered:
            while len(chain) > 1:
                (a, b), (c, d) = chain[-2], chain[-1]
                if (c - a) * (y - b) > (d - b) * (x - a):
                    break
                chain.pop()
            chain.append((x, y))
        corners += chain[:-1]
    return corners


def _add_supports(table: _Table, side: int, writer: RowWriter) -> None:
    """The values of one side that have the same partners need one of those."""
    x, y = table.scope[side], table.scope[1 - side]
    partners: dict[int, set[int]] = {int(value): set() for value in x.values()}
    for each in table.tuples:
        partners[each[side]].add(each[1 - side])
    writer.store.spend(4 * len(table.tuples))
    unsupported: dict[frozenset[int], Linear] = {}
    for value, allowed in partners.items():
        key = frozenset(allowed)
        if len(key) < y.size and key not in unsupported:
            is_dense = 2 * len(key) > y.size
            linear = unsupported[key] = writer.linear(-1 if is_dense else 0)
            for other in y.values():
                if (other in key) != is_dense:
                    linear.fact(y, EQUAL, other, 1 if is_dense else -1)
        if key in unsupported:
            unsupported[key].fact(x, EQUAL, value)
    for linear in unsupported.values():
        writer.at_most_zero(linear, lazy=True)


def _add_prime_implicates(table: _Table, writer: RowWriter) -> None:
    """Forbid each least partial assignment that no tuple has."""
    scope, forbidden = table.scope, list[set[tuple[int, int]]]()
    writer.store.spend(20 * len(table.tuples) * len(scope))
    for length in range(1, len(scope) + 1):
        for places in combinations(range(len(scope)), length):
            for values in product(*[(int(scope[i].lo), int(scope[i].hi)) for i in places]):
                partial = set(zip(places, values, strict=True))
                if any(smaller <= partial for smaller in forbidden) or any(
                    _has(each, partial) for each in table.tuples
                ):
                    continue
                forbidden.append(partial)
                together = writer.linear(1 - length)
                for i, value in partial:
                    together.fact(scope[i], EQUAL, value)
                writer.at_most_zero(together, lazy=True)


def _has(cells: list[int], partial: set[tuple[int, int]]) -> bool:
    return all(cells[i] == value or cells[i] == ANY_CODE for i, value in partial)


def _add_tuple_columns(table: _Table, writer: RowWriter) -> None:
    """One tuple is picked, and the variables agree with it: the table's convex hull."""
    picks = [int(writer.columns.new_extra()) for _ in table.tuples]
    picked = writer.linear(-1)
    for pick in picks:
        picked.column(pick)
    writer.zero(picked)
    for i, x in enumerate(table.scope):
        cells = [each[i] for each in table.tuples]
        if ANY_CODE not in cells and x.size > _MOST_VALUES:
            total = writer.linear().value(x, -1)
            for at, pick in enumerate(picks):
                total.column(pick, cells[at])
            writer.zero(total)
            continue
        with_value = {cell: writer.linear() for cell in cells if cell != ANY_CODE}
        for at, pick in enumerate(picks):
            if cells[at] != ANY_CODE:
                with_value[cells[at]].column(pick)
        for value, linear in with_value.items():
            if ANY_CODE in cells:
                writer.at_most_zero(linear.fact(x, EQUAL, value, -1))
            else:
                writer.zero(linear.fact(x, EQUAL, value, -1))
