"""The residual of a table: its live rows, without the columns that are fixed."""

from __future__ import annotations

from typing import Final, final

from librt.vecs import vec
from mypy_extensions import i64

from arcwise.base.bits import all_set, lowest_bit, without_lowest, zeros
from arcwise.counting.keys import ENTRY_BYTES, Key
from arcwise.counting.residuals import Residual, put_fixed
from arcwise.engine.store import Store
from arcwise.engine.variable import Var
from arcwise.propagators.table import IndexedTable
from arcwise.propagators.tabulation import EVERY_SLOT

_ENTAILED: Final = -1


@final
class Subtables:
    """A number for each different residual table, and a memory of which domains leave which."""

    def __init__(self, store: Store) -> None:
        self.store = store
        self.key = Key()
        self.by_domains: dict[bytes, int] = {}
        self.bytes_used: i64 = 0
        self._by_rows: dict[bytes, int] = {}
        self._count: i64 = 0

    def number(self, rows: bytes) -> i64:
        number: i64 = self._by_rows.setdefault(rows, self._count)
        if number == self._count:
            self._count += 1
            self.bytes_used += ENTRY_BYTES + len(rows)
        return number

    def forget(self) -> None:
        """Old numbers may still be in keys, so none is given out again."""
        self.by_domains, self._by_rows, self.bytes_used = {}, {}, 0


@final
class SortedTable:
    """Distinct rows in lexicographic order, so that equal residuals are written alike."""

    def __init__(self, number: i64, store: Store, cells: bytes, scope: list[Var]) -> None:
        width = 8 * len(scope)
        rows = sorted({cells[at : at + width] for at in range(0, len(cells), width)})
        self.number = number
        self.indexed = IndexedTable(store, b"".join(rows), scope)
        self._is_function: dict[int, bool] = {}

    def is_function(self, column: i64) -> bool:
        """Whether no two rows differ in that column alone."""
        if column not in self._is_function:
            table, key, seen = self.indexed, Key(), set[bytes]()
            has_stars = EVERY_SLOT in table.indexes
            for row in range(0 if has_stars else table.rows):
                for i in range(table.arity):
                    key.put(table.indexes[row * table.arity + i] if i != column else i64(0))
                seen.add(key.take())
            self._is_function[column] = len(seen) == table.rows
        return self._is_function[column]


@final
class Table(Residual):
    """A table's residual: O(values * rows / 64 + live cells) for new domains, else O(arity).

    An automaton is a chain of these, so its residual is the set of states that are left.
    """

    def __init__(self, columns: list[Var], table: SortedTable, subtables: Subtables) -> None:
        super().__init__(columns, True)
        self._columns = vec[Var](columns)
        self._table = table
        self._subtables = subtables

    def describe(self, key: Key, is_filtered: bool) -> bool:
        if not self._table.indexed.has_masks:
            put_fixed(self._columns, key)
            return True
        subtables = self._subtables
        subtables.key.put(self._table.number)
        for x in self._columns:
            subtables.key.put_domain(x)
        domains = subtables.key.take()
        known = subtables.by_domains.get(domains)
        number: i64 = self._residual() if known is None else known
        if known is None:
            subtables.by_domains[domains] = number
            subtables.bytes_used += ENTRY_BYTES + len(domains)
        key.put(number + 1)
        return number != _ENTAILED

    def determines(self, x: Var) -> bool:
        return self._table.is_function(list(self._columns).index(x))

    def _residual(self) -> i64:
        table, key, live = self._table.indexed, self._subtables.key, self._live_rows()
        places = vec[i64]([i for i in range(table.arity) if self._columns[i].size > 1])
        rows: i64 = 0
        takes_all = False
        for w in range(table.width):
            word = live[w]
            while word:
                start = ((w << 6) + lowest_bit(word)) * table.arity
                word, rows, all_stars = without_lowest(word), rows + 1, True
                for i in places:
                    all_stars = all_stars and table.indexes[start + i] == EVERY_SLOT
                    key.put(table.indexes[start + i] - EVERY_SLOT)
                takes_all = takes_all or all_stars
        self._subtables.store.spend(1 + (rows * len(places) >> 3))
        written = key.take()
        tuples: i64 = 1
        for i in places:
            tuples = min(rows + 1, tuples * self._columns[i].size)
        if takes_all or (tuples == rows and not table.has_stars):
            return _ENTAILED
        return self._subtables.number(written)

    def _live_rows(self) -> vec[i64]:
        table = self._table.indexed
        live, kept = all_set(table.rows), zeros(table.width)
        for i in range(table.arity):
            x = self._columns[i]
            if x.size == x.capacity:
                continue
            for w in range(table.width):
                kept[w] = table.starred[i * table.width + w]
            index = x.first
            while index >= 0:
                start = (table.starts[i] + index) * table.width
                for w in range(table.width):
                    kept[w] |= table.masks[start + w]
                index = x.next_index(index + 1)
            for w in range(table.width):
                live[w] &= kept[w]
            self._subtables.store.spend(x.size * table.width >> 5)
        return live
