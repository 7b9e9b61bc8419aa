"""Generalised arc consistency on a table of allowed rows."""

from __future__ import annotations

from typing import Final, final

from librt.strings import read_i64_le
from librt.vecs import append, vec
from mypy_extensions import i64

from arcwise.base.bits import (
    all_set,
    bit,
    count_bits,
    filled,
    lowest_bit,
    without_lowest,
    words_for,
    zeros,
)
from arcwise.engine.propagator import LINEAR_TIME, Propagator
from arcwise.engine.reason import Reason
from arcwise.engine.store import Store
from arcwise.engine.variable import Var
from arcwise.propagators.tabulation import EVERY_SLOT, NO_SLOT, SlotFinder

#: Past this many words of masks, scanning the rows is the better use of memory.
_MOST_MASK_WORDS: Final = 1 << 24


@final
class IndexedTable:
    """The rows that are valid for some listed variables, as value indexes.

    It is shared by all tables with the same rows over the same domains.
    """

    def __init__(self, store: Store, cells: bytes, scope: list[Var]) -> None:
        self.arity: i64 = len(scope)
        self.indexes = _valid_rows(store, cells, scope)
        self.rows = len(self.indexes) // self.arity
        self.width = words_for(self.rows)
        #: The values of all the variables are numbered in a row, from `starts[i]` for the i-th.
        self.starts = zeros(self.arity + 1)
        for i in range(self.arity):
            self.starts[i + 1] = self.starts[i] + scope[i].capacity
        #: For each value, the rows that name it; and for each variable, the rows that take any.
        self.masks = vec[i64]()
        self.starred = vec[i64]()
        #: A bit for each value that some row names.
        self.named = [zeros(len(x.words)) for x in scope]
        self.has_stars = False
        self.has_masks = self.starts[self.arity] * self.width <= _MOST_MASK_WORDS
        if self.has_masks:
            self._fill_masks()

    def _fill_masks(self) -> None:
        self.masks = zeros(self.starts[self.arity] * self.width)
        self.starred = zeros(self.arity * self.width)
        for row in range(self.rows):
            for i in range(self.arity):
                index = self.indexes[row * self.arity + i]
                if index == EVERY_SLOT:
                    self.has_stars = True
                    self.starred[i * self.width + (row >> 6)] |= bit(row & 63)
                else:
                    self.masks[(self.starts[i] + index) * self.width + (row >> 6)] |= bit(row & 63)
                    self.named[i][index >> 6] |= bit(index & 63)

    def propagator(self, scope: list[Var]) -> Propagator:
        return CompactTable(self, scope) if self.has_masks else TabularReduction(self, scope)


def _valid_rows(store: Store, cells: bytes, scope: list[Var]) -> vec[i64]:
    finders = vec[SlotFinder]([SlotFinder(x.slots()) for x in scope])
    arity = len(finders)
    indexes, row = vec[i64](), zeros(arity)
    start: i64 = 0
    while start < len(cells):
        valid = True
        for i in range(arity):
            row[i] = finders[i].find(read_i64_le(cells, start + 8 * i))
            valid = valid and row[i] != NO_SLOT
        if valid:
            for index in row:
                indexes = append(indexes, index)
        start += 8 * arity
        store.spend(1)
    return indexes


@final
class CompactTable(Propagator):
    """Compact-table (Demeulenaere et al. 2016), with the starred rows of Verhaeghe et al. 2017.

    A bitset holds the live rows. A run costs O(values * live words).
    """

    def __init__(self, table: IndexedTable, scope: list[Var]) -> None:
        super().__init__(scope, LINEAR_TIME, True)
        self._table = table
        self._vars = vec[Var](scope)
        #: The numbers of the words of live rows, those that are not zero first.
        self._order = vec[i64]([w for w in range(table.width)])
        self._residues = zeros(table.starts[table.arity])
        # Trailed integers: the live rows, how many of their words are not zero, and for each
        # variable its size and words when last seen.
        self._live: i64 = 0
        self._limit: i64 = 0
        self._sizes: i64 = 0
        self._seen = zeros(table.arity)
        self._mask = zeros(table.width)
        #: While it explains, the words of `_mask` that are not zero.
        self._unexplained = zeros(table.width)
        self._unexplained_count: i64 = 0
        longest: i64 = max([len(x.words) for x in scope])
        self._then, self._given = zeros(longest), zeros(longest)

    def attach(self, store: Store) -> None:
        super().attach(store)
        ints, table = store.trailed_ints, self._table
        self._live = ints.allocate(table.width, -1)
        if table.rows:
            ints.values[self._live + table.width - 1] = all_set((table.rows - 1) % 64 + 1)[0]
        self._limit = ints.allocate(1, table.width)
        self._sizes = ints.allocate(table.arity, -1)
        for i in range(table.arity):
            self._seen[i] = ints.allocate(len(self._vars[i].words), -1)

    def propagate(self, store: Store) -> bool:
        ints = store.trailed_ints
        changed: i64 = 0
        sole_change: i64 = -1
        for i in range(len(self._vars)):
            seen_size = ints.values[self._sizes + i]
            if seen_size != self._vars[i].size:
                changed += 1 if seen_size >= 0 else 2
                sole_change = i
                if not self._update(store, i, seen_size):
                    return False
        if changed == 0:
            return True
        for i in range(len(self._vars)):
            if self._vars[i].size > 1 and (changed > 1 or i != sole_change):
                self._filter(store, i)
            self._remember(store, i)
        return True

    def explain(self, reason: Reason) -> None:
        table, i = self._table, reason.payload
        start = (table.starts[i] + self._vars[i].index_from(reason.value)) * table.width
        for w in range(table.width):
            self._mask[w] = table.masks[start + w] | table.starred[i * table.width + w]
        self._explain_dead_rows(reason, i)

    def explain_failure(self, reason: Reason) -> None:
        self._mask = all_set(self._table.rows)
        self._explain_dead_rows(reason, -1)

    def explain_refutation(self, reason: Reason) -> None:
        self.explain_failure(reason)

    def _explain_dead_rows(self, reason: Reason, skipped: i64) -> None:
        """Give lost values, greedily, until each row of `_mask` has one."""
        table, then, given = self._table, self._then, self._given
        self._unexplained_count = 0
        for w in range(table.width):
            if self._mask[w]:
                self._unexplained[self._unexplained_count] = w
                self._unexplained_count += 1
        for needs_fact in range(2):
            for i in range(len(self._vars)):
                x = self._vars[i]
                if i == skipped or (
                    x.latest < reason.floor if needs_fact else x.size == x.capacity
                ):
                    continue
                if self._unexplained_count == 0:
                    return
                reason.words(x, then, given)
                for w in range(len(x.words)):
                    lost = table.named[i][w] & (given[w] & ~then[w] if needs_fact else ~given[w])
                    reason.spend(count_bits(lost) * self._unexplained_count >> 1)
                    then[w] = 0
                    while lost:
                        index = (w << 6) + lowest_bit(lost)
                        lost = without_lowest(lost)
                        if self._strike(table.starts[i] + index):
                            then[w] |= bit(index & 63)
                if needs_fact:
                    reason.lacked(x, then, 0)

    def _strike(self, value: i64) -> bool:
        """Take the rows that name a value out of `_mask`, and say if there were any."""
        masks, mask, start = self._table.masks, self._mask, value * self._table.width
        struck: i64 = 0
        k: i64 = 0
        while k < self._unexplained_count:
            w = self._unexplained[k]
            struck |= mask[w] & masks[start + w]
            mask[w] &= ~masks[start + w]
            if mask[w]:
                k += 1
            else:
                self._unexplained_count -= 1
                self._unexplained[k] = self._unexplained[self._unexplained_count]
        return struck != 0

    def _update(self, store: Store, i: i64, seen_size: i64) -> bool:
        """Drop the rows that variable `i` has ruled out, by its lost or its remaining values."""
        x, table, ints, mask = self._vars[i], self._table, store.trailed_ints, self._mask
        limit = ints.values[self._limit]
        by_loss = 0 <= seen_size < 2 * x.size
        for k in range(limit):
            mask[k] = i64(0) if by_loss else table.starred[i * table.width + self._order[k]]
        for w in range(len(x.words)):
            word = x.word(w)
            if by_loss:
                word = ints.values[self._seen[i] + w] & ~word
            while word:
                start = (table.starts[i] + (w << 6) + lowest_bit(word)) * table.width
                word = without_lowest(word)
                for k in range(limit):
                    mask[k] |= table.masks[start + self._order[k]]
        store.spend(x.size * limit >> 4)
        for k in range(limit - 1, -1, -1):
            w = self._order[k]
            old = ints.values[self._live + w]
            new = old & ~mask[k] if by_loss else old & mask[k]
            if new != old:
                ints.set(self._live + w, new)
                if new == 0:
                    limit -= 1
                    self._order[k] = self._order[limit]
                    self._order[limit] = w
        ints.set(self._limit, limit)
        return limit > 0

    def _filter(self, store: Store, i: i64) -> None:
        x, table, live = self._vars[i], self._table, store.trailed_ints.values
        limit = live[self._limit]
        if table.has_stars and self._meets(live, table.starred, i * table.width, limit) >= 0:
            return
        for w in range(x.first >> 6, (x.last >> 6) + 1):
            word = x.word(w)
            lost: i64 = 0
            while word:
                position = lowest_bit(word)
                word = without_lowest(word)
                value = table.starts[i] + (w << 6) + position
                residue = self._residues[value]
                if table.masks[value * table.width + residue] & live[self._live + residue] == 0:
                    residue = self._meets(live, table.masks, value * table.width, limit)
                    if residue < 0:
                        lost |= bit(position)
                    else:
                        self._residues[value] = residue
            if lost:
                store.remove_bits(x, w, lost, i)

    def _meets(self, live: vec[i64], masks: vec[i64], start: i64, limit: i64) -> i64:
        """A word in which a mask has a live row, or -1."""
        for k in range(limit):
            w = self._order[k]
            if masks[start + w] & live[self._live + w]:
                return w
        return -1

    def _remember(self, store: Store, i: i64) -> None:
        x, ints = self._vars[i], store.trailed_ints
        if ints.values[self._sizes + i] != x.size:
            ints.set(self._sizes + i, x.size)
            for w in range(len(x.words)):
                if ints.values[self._seen[i] + w] != x.word(w):
                    ints.set(self._seen[i] + w, x.word(w))


@final
class TabularReduction(Propagator):
    """Simple tabular reduction (STR; Ullmann 2007), for tables whose masks would be too large.

    A run costs O(arity * live rows).
    """

    def __init__(self, table: IndexedTable, scope: list[Var]) -> None:
        super().__init__(scope, LINEAR_TIME, True)
        self._table = table
        self._vars = vec[Var](scope)
        self._rows = vec[i64]([row for row in range(table.rows)])
        self._limit: i64 = 0

    def attach(self, store: Store) -> None:
        super().attach(store)
        self._limit = store.trailed_ints.allocate(1, self._table.rows)

    def propagate(self, store: Store) -> bool:
        limit, arity = store.trailed_ints.values[self._limit], len(self._vars)
        supported = [zeros(len(x.words)) for x in self._vars]
        unrestricted = filled(arity, 0)
        store.spend(limit)
        for k in range(limit - 1, -1, -1):
            row = self._rows[k]
            if not self._is_valid(row):
                limit -= 1
                self._rows[k] = self._rows[limit]
                self._rows[limit] = row
                continue
            for i in range(arity):
                index = self._table.indexes[row * arity + i]
                if index == EVERY_SLOT:
                    unrestricted[i] = -1
                else:
                    supported[i][index >> 6] |= bit(index & 63)
        store.trailed_ints.set(self._limit, limit)
        if limit == 0:
            return False
        for i in range(arity):
            x = self._vars[i]
            for w in range(len(x.words)):
                lost = x.word(w) & ~(supported[i][w] | unrestricted[i])
                if lost:
                    store.remove_bits(x, w, lost, i)
        return True

    def explain(self, reason: Reason) -> None:
        i = reason.payload
        self._explain_dead_rows(reason, i, self._vars[i].index_from(reason.value))

    def explain_failure(self, reason: Reason) -> None:
        self._explain_dead_rows(reason, -1, 0)

    def explain_refutation(self, reason: Reason) -> None:
        self.explain_failure(reason)

    def _explain_dead_rows(self, reason: Reason, column: i64, index: i64) -> None:
        """For each row with that index in that column, give a lost value unless one is given."""
        table, arity = self._table, len(self._vars)
        then = [zeros(len(x.words)) for x in self._vars]
        named = [zeros(len(x.words)) for x in self._vars]
        for i in range(arity):
            reason.words(self._vars[i], then[i], zeros(len(then[i])))
        reason.spend(table.rows)
        for start in range(0, table.rows * arity, arity):
            if column >= 0 and table.indexes[start + column] not in (index, EVERY_SLOT):
                continue
            lost: i64 = -1
            for i in range(arity):
                at = table.indexes[start + i]
                if i == column or at == EVERY_SLOT or then[i][at >> 6] & bit(at & 63):
                    continue
                if lost < 0 or named[i][at >> 6] & bit(at & 63):
                    lost = i
            at = table.indexes[start + lost]
            named[lost][at >> 6] |= bit(at & 63)
        for i in range(arity):
            reason.lacked(self._vars[i], named[i], 0)

    def _is_valid(self, row: i64) -> bool:
        for i in range(len(self._vars)):
            index = self._table.indexes[row * len(self._vars) + i]
            if index != EVERY_SLOT and not self._vars[i].has_index(index):
                return False
        return True
