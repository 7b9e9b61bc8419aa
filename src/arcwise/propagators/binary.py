"""Arc consistency on a binary constraint held as bit matrices."""

from __future__ import annotations

from typing import final

from librt.vecs import append, vec
from mypy_extensions import i64

from arcwise.base.bits import bit, lowest_bit, without_lowest, zeros
from arcwise.base.relation import Relation
from arcwise.engine.propagator import CONSTANT_TIME, Propagator
from arcwise.engine.reason import Reason
from arcwise.engine.store import Store
from arcwise.engine.variable import ABSENT, Var


@final
class Matrices:
    """A relation in both directions, shared by all the constraints that have it.

    `rows` and `columns` are the values that it was tabulated on, as `Var.slots` gives them.
    """

    def __init__(self, forward: Relation, rows: vec[i64], columns: vec[i64]) -> None:
        self.forward = forward
        self.backward = forward.transposed()
        self.rows = rows
        self.columns = columns
        self._most_conflicts: tuple[int, int] | None = None

    def arcs(self, x: Var, y: Var) -> list[Propagator]:
        """The two propagators that enforce the relation between two listed variables."""
        if self._most_conflicts is None:
            self._most_conflicts = (
                _most_conflicts(self.forward, self.rows, self.columns),
                _most_conflicts(self.backward, self.columns, self.rows),
            )
        of_x, of_y = self._most_conflicts
        return [
            Arc(x, y, self.forward, self.backward, of_x),
            Arc(y, x, self.backward, self.forward, of_y),
        ]


def _most_conflicts(relation: Relation, slots: vec[i64], others: vec[i64]) -> i64:
    other_size: i64 = 0
    for value in others:
        other_size += 0 if value == ABSENT else 1
    most: i64 = 0
    for a in range(relation.rows):
        if slots[a] != ABSENT:
            most = max(most, other_size - relation.count_row(a))
    return most


@final
class Arc(Propagator):
    """Removes the values of `target` that have no support in `source`.

    AC3bit+rm, on words with residues (Lecoutre and Vion 2008): O(d^2 / 64) a revision. It sleeps
    while `source` has more values than any one value has conflicts (Boussemart et al. 2004).
    """

    def __init__(
        self, target: Var, source: Var, supports: Relation, supported: Relation, conflicts: i64
    ) -> None:
        super().__init__([target, source], CONSTANT_TIME, True)
        self.wake_size = conflicts
        self._target = target
        self._source = source
        self._supports = supports
        self._supported = supported
        #: For each value, the word where its support was last found.
        self._residues = vec[i64]()

    def attach(self, store: Store) -> None:
        source = self._source
        if self.guard is not None or source.capacity > 64 or self._target.capacity > 64:
            store.watch_at_once(source, self)
            return
        watchers = store.watchers_of(source)
        fan = watchers.fan
        if not isinstance(fan, _Fan):
            fan = watchers.fan = _Fan(source)
            store.watch_at_once(source, fan)
        fan.add(self, self._target, self._supported.words)

    def propagate(self, store: Store) -> bool:
        target, source = self._target, self._source
        if source.size > self.wake_size:
            return True
        for w in range(target.first >> 6, (target.last >> 6) + 1):
            lost = target.word(w)
            if source.size == 1:
                lost &= ~self._supported.words[source.first * self._supported.stride + w]
            elif source.size <= 2 * target.size and (source.size < 8 or target.capacity <= 64):
                lost = self._not_covered(w, lost)
            else:
                lost = self._without_support(w, lost)
            if lost and not store.remove_bits(target, w, lost):
                return False
        return True

    def is_refuted(self, store: Store) -> bool:
        target = self._target
        if self._source.size > self.wake_size:
            return False
        index = target.first
        while index >= 0:
            if self._has_support(index):
                return False
            index = target.next_index(index + 1)
        return True

    def explain(self, reason: Reason) -> None:
        rows = self._supports
        reason.lacked(self._source, rows.words, self._target.index_from(reason.value) * rows.stride)

    def explain_refutation(self, reason: Reason) -> None:
        """The target had lost some values, and the source all supports of the rest."""
        target, rows = self._target, self._supports
        then, lost, supports = (
            zeros(len(target.words)),
            zeros(len(target.words)),
            zeros(rows.stride),
        )
        reason.words(target, then, lost)
        for w in range(len(then)):
            lost[w] &= ~then[w]
            while then[w]:
                start = ((w << 6) + lowest_bit(then[w])) * rows.stride
                then[w] = without_lowest(then[w])
                for v in range(rows.stride):
                    supports[v] |= rows.words[start + v]
        reason.lacked(target, lost, 0)
        reason.lacked(self._source, supports, 0)

    def _not_covered(self, w: i64, candidates: i64) -> i64:
        """Strike out the candidates that each value of the source supports."""
        source, rows = self._source, self._supported
        for v in range(source.first >> 6, (source.last >> 6) + 1):
            word = source.words[v]
            while word and candidates:
                candidates &= ~rows.words[((v << 6) + lowest_bit(word)) * rows.stride + w]
                word = without_lowest(word)
        return candidates

    def _without_support(self, w: i64, candidates: i64) -> i64:
        lost: i64 = 0
        while candidates:
            position = lowest_bit(candidates)
            candidates = without_lowest(candidates)
            if not self._has_support((w << 6) + position):
                lost |= bit(position)
        return lost

    def _has_support(self, a: i64) -> bool:
        source, rows = self._source, self._supports
        if rows.stride == 1:
            return rows.words[a] & source.words[0] != 0
        if len(self._residues) == 0:
            self._residues = zeros(rows.rows)
        row, residue = a * rows.stride, self._residues[a]
        if rows.words[row + residue] & source.word(residue):
            return True
        for w in range(source.first >> 6, (source.last >> 6) + 1):
            if rows.words[row + w] & source.words[w]:
                self._residues[a] = w
                return True
        return False


@final
class _Spoke:
    """What a `_Fan` reads of one arc."""

    def __init__(self, arc: Arc, target: Var, rows: vec[i64]) -> None:
        self.cause = arc.index
        self.wake_size = arc.wake_size
        self.target = target
        self.rows = rows


@final
class _Fan(Propagator):
    """Runs in one loop all the arcs out of a variable, where both ends fit in a word.

    Each removal still has its own arc as its cause.
    """

    def __init__(self, source: Var) -> None:
        super().__init__([source], CONSTANT_TIME, True)
        self.wake_size = 64
        self._source = source
        self._spokes = vec[_Spoke]()
        self._is_sorted = True
        self._present = zeros(source.capacity)

    def add(self, arc: Arc, target: Var, rows: vec[i64]) -> None:
        self._spokes, self._is_sorted = append(self._spokes, _Spoke(arc, target, rows)), False

    def propagate(self, store: Store) -> bool:
        if not self._is_sorted:
            self._spokes = vec[_Spoke](sorted(self._spokes, key=_wake_size, reverse=True))
            self._is_sorted = True
        size, word, present = self._source.size, self._source.words[0], self._present
        if size > self._spokes[0].wake_size:
            return True
        for k in range(size):
            present[k] = lowest_bit(word)
            word = without_lowest(word)
        revised: i64 = 0
        for spoke in self._spokes:
            if spoke.wake_size < size:
                break
            revised += 1
            # A target that was fixed earlier has already had its say on the source.
            if spoke.target.size == 1 and spoke.target.events == 0:
                continue
            lost = spoke.target.words[0]
            for k in range(size):
                lost &= ~spoke.rows[present[k]]
                if lost == 0:
                    break
            if lost:
                store.cause = spoke.cause
                if not store.remove_bits(spoke.target, 0, lost):
                    return False
        store.revisions += revised - 1
        store.spend(revised >> 2)
        return True


def _wake_size(spoke: _Spoke) -> int:
    return spoke.wake_size
