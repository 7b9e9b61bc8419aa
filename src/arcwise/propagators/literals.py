"""Facts about domains as numbered literals, made on demand, with their truth kept in an array."""

from __future__ import annotations

from typing import Final, final

from librt.vecs import append, vec
from mypy_extensions import i32, i64, u8

from arcwise.base.bits import first_at_least, lowest_bit, without_lowest
from arcwise.engine.facts import AT_LEAST, AT_MOST, EQUAL, NOT_EQUAL, Facts
from arcwise.engine.store import Store
from arcwise.engine.variable import ABSENT, Var

OPEN: Final = 0
TRUE: Final = 1
FALSE: Final = 2
_NONE: Final = -1
#: In `Literals.fixed_at`: the variable has more than two values.
MANY_VALUED: Final = -2


@final
class _ByValue:
    """One variable's literals of one kind, in the order of their values."""

    def __init__(self) -> None:
        self.values = vec[i64]()
        self.literals = vec[i64]()

    def place_of(self, value: i64) -> i64:
        """The place of the first literal whose value is `value` or more."""
        return first_at_least(self.values, value)

    def find(self, value: i64) -> i64:
        at = self.place_of(value)
        return (
            self.literals[at] if at < len(self.values) and self.values[at] == value else i64(_NONE)
        )

    def insert(self, value: i64, literal: i64) -> None:
        at = self.place_of(value)
        self.values, self.literals = append(self.values, 0), append(self.literals, 0)
        for i in range(len(self.values) - 1, at, -1):
            self.values[i], self.literals[i] = self.values[i - 1], self.literals[i - 1]
        self.values[at], self.literals[at] = value, literal


@final
class _Wider:
    """The literals of a variable with more than two values, and its latest known value."""

    def __init__(self) -> None:
        self.bounds = _ByValue()
        self.equalities = _ByValue()
        self.recent: i64 = ABSENT


def initial_truth(x: Var, kind: i64, value: i64) -> i64:
    """`TRUE` or `FALSE` if the values that `x` was numbered with decide a fact, else `OPEN`."""
    if x.is_boolean and kind < EQUAL and value + kind == 1:
        return OPEN
    truth: i64 = OPEN
    if kind >= EQUAL:
        truth = i64(FALSE) if x.initial_index(value) < 0 else TRUE if x.capacity == 1 else OPEN
    elif value + kind <= x.value_at(0):
        truth = TRUE
    elif value + kind > x.value_at(x.capacity - 1):
        truth = FALSE
    return TRUE + FALSE - truth if kind & 1 and truth != OPEN else truth


@final
class Literals:
    """The literals of lazy clause generation, and their truth.

    An even literal says `x >= v` or `x == v`, and `literal ^ 1` is its negation. The two are an
    atom, whose number is `literal >> 1`.

    A variable with two values has one pair of literals. A truth is filed under a trail position
    of the level at which it arose, and forgotten with it.
    """

    def __init__(self, store: Store) -> None:
        self._store = store
        self.truth = vec[u8]()
        #: Phase saving: for each pair, whether its even literal was true when it last had a truth.
        self.was_true = vec[u8]()
        #: What each pair of literals says, as the fact of the even one.
        self.atoms = Facts()
        #: For each pair with a truth, the position of the change that gave it; or `MANY_VALUED`.
        self.fixed_at = vec[i32]()
        #: Literals that have become false, and whose clauses are still to be visited.
        self.falsified = vec[i32]()
        self.falsified_count: i64 = 0
        #: The changes before this trail position have settled their literals.
        self.read = store.trail.length
        # For each variable: its even literal if it has two values, `_NONE`, or else -2 less its
        # place in `_wider`.
        self._entries = vec[i32]()
        self._wider = vec[_Wider]()
        # The atoms filed under each trail position, as linked lists.
        self._first_filed = vec[i32]()
        self._next_filed = vec[i32]()

    def of(self, x: Var, kind: i64, value: i64) -> i64:
        """The literal for a fact that the variable's initial domain leaves open."""
        entry, negated = self._entry(x), kind & 1
        if entry == _NONE:
            entry = self._enter(x)
        if entry >= 0:
            return entry ^ negated ^ (i64(1) if kind >= EQUAL and value == x.base else i64(0))
        wider = self._wider[-2 - entry]
        known = wider.equalities if kind >= EQUAL else wider.bounds
        if kind < EQUAL:
            value = x.value_at(x.index_from(value + negated))
        literal = known.find(value)
        if literal == _NONE:
            literal = self._create(x, kind - negated, value, MANY_VALUED)
            known.insert(value, literal)
        return literal ^ negated

    def recent_value(self, x: Var, otherwise: i64) -> i64:
        """The value that `x`, if it has more than two, was last known to have, if it is present."""
        entry = self._entry(x)
        recent = self._wider[-2 - entry].recent if entry < _NONE else i64(ABSENT)
        return recent if x.contains(recent) else otherwise

    def mentions(self, x: Var) -> bool:
        return self._entry(x) != _NONE

    def _entry(self, x: Var) -> i64:
        return i64(self._entries[x.index]) if x.index < len(self._entries) else i64(_NONE)

    def _enter(self, x: Var) -> i64:
        while len(self._entries) <= x.index:
            self._entries = append(self._entries, _NONE)
        if x.capacity == 2:
            entry = self._create(x, AT_LEAST, x.value_at(1), _NONE)
        else:
            entry = -2 - len(self._wider)
            self._wider = append(self._wider, _Wider())
        self._entries[x.index] = i32(entry)
        return entry

    def _create(self, x: Var, kind: i64, value: i64, fixed_at: i64) -> i64:
        literal, trail = len(self.truth), self._store.trail
        self.atoms.add(x.index, kind, value)
        self.truth = append(append(self.truth, OPEN), OPEN)
        self.was_true = append(self.was_true, 0)
        self.fixed_at = append(self.fixed_at, i32(fixed_at))
        self._next_filed = append(self._next_filed, _NONE)
        if value <= x.lo if kind == AT_LEAST else x.size == 1 and x.lo == value:
            self._file(literal, trail.position_of(x, kind, value))
        elif kind == AT_LEAST and value > x.hi:
            self._file(literal ^ 1, trail.position_of(x, AT_MOST, value - 1))
        elif kind == EQUAL and not x.contains(value):
            self._file(literal ^ 1, trail.position_of(x, NOT_EQUAL, value))
        return literal

    def add_fact(self, literal: i64, facts: Facts) -> None:
        atom, atoms = literal >> 1, self.atoms
        kind, value = atoms.kinds[atom], atoms.values[atom]
        if literal & 1:
            facts.add(atoms.vars[atom], kind + 1, value - 1 if kind == AT_LEAST else value)
        else:
            facts.add(atoms.vars[atom], kind, value)

    def enforce(self, literal: i64, payload: i64) -> bool:
        """Narrow the domain so that the literal is true."""
        store, atom = self._store, literal >> 1
        x, negated = store.variables[self.atoms.vars[atom]], literal & 1
        if x.is_boolean and x.size == 2 and self.fixed_at[atom] != MANY_VALUED:
            store.fix_boolean(x, AT_LEAST + negated, 1 - negated, payload)
            self._settle(literal, x.latest)
            if self.read == x.latest:  # it decides no other literal
                self.read += 1
            return True
        kind, value = self.atoms.kinds[atom], self.atoms.values[atom]
        done = store.assert_fact(
            x, kind + negated, value - (negated if kind == AT_LEAST else i64(0)), payload
        )
        if done:
            self._settle(literal, x.latest)
        return done

    def read_next(self) -> None:
        """Settle the literals that the first unread change, one of the current level, decides."""
        position = self.read
        self.read += 1
        x = self._store.trail.changes.vars[position]
        entry = self._entry(x)
        if entry < _NONE:
            self._read_wider(x, self._wider[-2 - entry], position)
        elif entry >= 0 and x.size == 1:  # else the change came before it was numbered anew
            self._settle(entry ^ 1 ^ x.first, x.latest)

    def _read_wider(self, x: Var, wider: _Wider, position: i64) -> None:
        changes, bounds, equalities = self._store.trail.changes, wider.bounds, wider.equalities
        old_lo, old_hi = changes.old_lo(position), changes.old_hi(position)
        if x.lo != old_lo:
            self._settle_between(bounds, old_lo + 1, x.lo, 0, position)
            self._settle_between(equalities, old_lo, x.lo - 1, 1, position)
        if x.hi != old_hi:
            self._settle_between(bounds, x.hi + 1, old_hi, 1, position)
            self._settle_between(equalities, x.hi + 1, old_hi, 1, position)
        if x.size == 1:
            wider.recent = x.lo
            self._settle_between(equalities, x.lo, x.lo, 0, position)
        elif changes.kind(position) == NOT_EQUAL and len(equalities.values):
            word, removed = changes.word(position), changes.removed(position)
            if word < 0:
                self._settle_between(equalities, changes.value(position), removed, 1, position)
                return
            while removed:
                value = x.value_at((word << 6) + lowest_bit(removed))
                removed = without_lowest(removed)
                self._settle_between(equalities, value, value, 1, position)

    def forget(self, length: i64) -> None:
        """Reopen all that is filed from this trail position on."""
        self.falsified_count, self.read = 0, min(self.read, length)
        truth, first_filed, next_filed = self.truth, self._first_filed, self._next_filed
        for position in range(length, min(self._store.trail.length, len(first_filed))):
            atom = i64(first_filed[position])
            first_filed[position] = _NONE
            while atom != _NONE:
                truth[2 * atom], truth[2 * atom + 1] = OPEN, OPEN
                atom = i64(next_filed[atom])

    def _settle_between(self, known: _ByValue, lo: i64, hi: i64, sign: i64, position: i64) -> None:
        at = known.place_of(lo)
        while at < len(known.values) and known.values[at] <= hi:
            self._settle(known.literals[at] ^ sign, position)
            at += 1

    def _settle(self, literal: i64, position: i64) -> None:
        if self.truth[literal] == OPEN:
            self._file(literal, position)
            if self.falsified_count == len(self.falsified):
                self.falsified = append(self.falsified, 0)
            self.falsified[self.falsified_count] = i32(literal ^ 1)
            self.falsified_count += 1

    def _file(self, literal: i64, position: i64) -> None:
        self.truth[literal], self.truth[literal ^ 1] = TRUE, FALSE
        atom = literal >> 1
        self.was_true[atom] = u8(1 - (literal & 1))
        if self.fixed_at[atom] != MANY_VALUED:
            self.fixed_at[atom] = i32(position)
        if position >= 0:
            while len(self._first_filed) <= position:
                self._first_filed = append(self._first_filed, _NONE)
            self._next_filed[atom] = self._first_filed[position]
            self._first_filed[position] = i32(atom)
