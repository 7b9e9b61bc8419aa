"""Turning a constraint into data: a bit matrix, or a list of allowed rows.

Each variable is given by its slots: its values in increasing order, with `ABSENT` in the place
of any that should not be tried.
"""

from __future__ import annotations

from typing import Final, final

from librt.strings import BytesWriter, read_i64_le, write_i64_le
from librt.vecs import vec
from mypy_extensions import i64

from arcwise.base.bits import bit, filled, words_for, zeros
from arcwise.base.packed_table import ANY_CODE
from arcwise.base.relation import Relation
from arcwise.engine.store import Store
from arcwise.engine.variable import ABSENT
from arcwise.propagators.checks import Check
from arcwise.propagators.program import Program

#: What `SlotFinder.find` gives for a cell that matches every value, and for one that matches none.
EVERY_SLOT: Final = -2
NO_SLOT: Final = -1


@final
class SlotFinder:
    """The place of a value among some slots: by direct lookup, unless the values lie far apart."""

    def __init__(self, slots: vec[i64]) -> None:
        present = [int(value) for value in slots if value != ABSENT]
        self._base: i64 = present[0] if present else i64(0)
        span: i64 = present[-1] - self._base + 1 if present else i64(0)
        self._direct = span <= 64 * len(slots) + 1024
        self._near = filled(span if self._direct else i64(0), NO_SLOT)
        self._far: dict[int, int] = {}
        for slot in range(len(slots)):
            if slots[slot] != ABSENT:
                if self._direct:
                    self._near[slots[slot] - self._base] = slot
                else:
                    self._far[slots[slot]] = slot

    def find(self, code: i64) -> i64:
        if code == ANY_CODE:
            return EVERY_SLOT
        if not self._direct:
            return self._far.get(code, NO_SLOT)
        offset = code - self._base
        return self._near[offset] if 0 <= offset < len(self._near) else i64(NO_SLOT)


def present_bits(slots: vec[i64]) -> vec[i64]:
    words = zeros(words_for(len(slots)))
    for slot in range(len(slots)):
        if slots[slot] != ABSENT:
            words[slot >> 6] |= bit(slot & 63)
    return words


def relation_from_check(store: Store, check: Check, xs: vec[i64], ys: vec[i64]) -> Relation:
    relation, pair = Relation(len(xs), len(ys)), zeros(2)
    for a in range(len(xs)):
        pair[0] = xs[a]
        if pair[0] != ABSENT:
            for b in range(len(ys)):
                pair[1] = ys[b]
                if pair[1] != ABSENT and check.holds(pair):
                    relation.allow(a, b)
                store.spend(check.cost)
    return relation


def relation_from_rows(
    store: Store, cells: bytes, allowed: bool, xs: vec[i64], ys: vec[i64]
) -> Relation:
    relation, columns = Relation(len(xs), len(ys)), present_bits(ys)
    x_slots, y_slots = SlotFinder(xs), SlotFinder(ys)
    for_every_x, for_every_y = zeros(len(columns)), zeros(len(xs))
    start: i64 = 0
    while start < len(cells):
        a, b = x_slots.find(read_i64_le(cells, start)), y_slots.find(read_i64_le(cells, start + 8))
        start += 16
        if a >= 0 and b >= 0:
            relation.allow(a, b)
        elif a == EVERY_SLOT and b >= 0:
            for_every_x[b >> 6] |= bit(b & 63)
        elif a >= 0 and b == EVERY_SLOT:
            for_every_y[a] = -1
        elif a == EVERY_SLOT and b == EVERY_SLOT:
            for_every_x = filled(len(columns), -1)
    for a in range(len(xs)):
        for w in range(relation.stride):
            at = a * relation.stride + w
            listed = relation.words[at] | for_every_x[w] | for_every_y[a]
            relation.words[at] = (
                i64(0) if xs[a] == ABSENT else columns[w] & (listed if allowed else ~listed)
            )
    store.spend(len(cells) >> 6)
    return relation


def rows_from_check(store: Store, check: Check, domains: list[vec[i64]]) -> bytes:
    """The cells of all the tuples over these values that pass the check."""
    cells, tuples = BytesWriter(), _Tuples(domains)
    while tuples.advance():
        store.spend(check.cost)
        if check.holds(tuples.row):
            for value in tuples.row:
                write_i64_le(cells, value)
    return cells.getvalue()


def rows_of_function(store: Store, program: Program, domains: list[vec[i64]]) -> bytes:
    """The cells of each tuple over these values for which a term is defined, and its value."""
    cells, tuples = BytesWriter(), _Tuples(domains)
    while tuples.advance():
        store.spend(program.cost)
        if program.evaluate(tuples.row):
            for value in tuples.row:
                write_i64_le(cells, value)
            write_i64_le(cells, program.result)
    return cells.getvalue()


@final
class _Tuples:
    """The Cartesian product of some domains, a `row` at a time, in lexicographic order."""

    def __init__(self, domains: list[vec[i64]]) -> None:
        self._domains = vec[vec[i64]](domains)
        self._places = zeros(len(domains))
        self._places[len(domains) - 1] = -1
        self.row = vec[i64]([values[0] for values in domains])

    def advance(self) -> bool:
        column = len(self._places) - 1
        while column >= 0:
            place = self._places[column] + 1
            carries = place == len(self._domains[column])
            self._places[column] = i64(0) if carries else place
            self.row[column] = self._domains[column][self._places[column]]
            if not carries:
                return True
            column -= 1
        return False
