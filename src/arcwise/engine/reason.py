"""A question to a propagator, "why this fact?", and the earlier facts that it answers with."""

from __future__ import annotations

from typing import final

from librt.vecs import vec
from mypy_extensions import i64

from arcwise.base.bits import lowest_bit, without_lowest
from arcwise.engine.facts import AT_LEAST, AT_MOST, EQUAL, NOT_EQUAL, Facts
from arcwise.engine.trail import Trail
from arcwise.engine.variable import Var


@final
class Reason:
    """A lazy explanation: the question put to a propagator, and the facts of its answer.

    The question is `var`, `kind` and `value`, asserted with `payload` at `position`. It has the
    kind that was asserted, but a bound may be weaker. When a failure is to be explained, only
    `position` counts. The methods that read domains show them as they were then, and every fact of
    the answer must have held then.
    """

    def __init__(self, trail: Trail) -> None:
        self._trail = trail
        self.facts = Facts()
        #: Facts from before this position are taken for granted, and may be left out.
        self.floor: i64 = 0
        self.position: i64 = 0
        self.var: i64 = -1
        self.kind: i64 = EQUAL
        self.value: i64 = 0
        self.payload: i64 = 0

    def spend(self, steps: i64) -> None:
        """Count the steps of a costly answer, so that search can judge what learning costs."""
        self._trail.steps += steps

    def lo(self, x: Var) -> i64:
        return self._trail.lo_before(x, self.position)

    def hi(self, x: Var) -> i64:
        return self._trail.hi_before(x, self.position)

    def was_fixed(self, x: Var) -> bool:
        return x.size == 1 and x.latest < self.position

    def had(self, x: Var, value: i64) -> bool:
        return self._trail.contained_before(x, value, self.position)

    def words(self, x: Var, then: vec[i64], given: vec[i64]) -> None:
        """Fill in the bits of a listed `x`: as they were, and as they need no explaining."""
        self._trail.words_before(x, self.position, then)
        self._trail.words_before(x, min(self.floor, self.position), given)

    def given_lo(self, x: Var) -> i64:
        """The least value that needs no explaining."""
        return self._trail.lo_before(x, self.floor)

    def given_hi(self, x: Var) -> i64:
        return self._trail.hi_before(x, self.floor)

    def at_least(self, x: Var, value: i64) -> None:
        self.facts.add(x.index, AT_LEAST, value)

    def at_most(self, x: Var, value: i64) -> None:
        self.facts.add(x.index, AT_MOST, value)

    def equal(self, x: Var, value: i64) -> None:
        self.facts.add(x.index, EQUAL, value)

    def not_equal(self, x: Var, value: i64) -> None:
        self.facts.add(x.index, NOT_EQUAL, value)

    def bounds(self, x: Var) -> None:
        """Answer with both bounds of `x`."""
        if self.was_fixed(x):
            self.equal(x, x.lo)
        else:
            self.at_least(x, self.lo(x))
            self.at_most(x, self.hi(x))

    def domain(self, x: Var) -> None:
        """Answer with all that was known of `x`."""
        self.bounds(x)
        if self.was_fixed(x):
            return
        self.holes(x, self.lo(x), self.hi(x), self.position)

    def holes(self, x: Var, lo: i64, hi: i64, before: i64) -> None:
        """Answer with the values from `lo` to `hi` that were removed singly before a position."""
        changes, at = self._trail.changes, x.latest
        while at >= self.floor:
            self._trail.steps += 1
            if at < before and changes.kind(at) == NOT_EQUAL:
                for value in changes[at].excluded_between(lo, hi):
                    self.not_equal(x, value)
            at = changes.previous(at)

    def lacked(self, x: Var, words: vec[i64], start: i64) -> None:
        """Answer that a listed `x` had no value whose bit is set, from `words[start]` on."""
        lo, hi, before = self.lo(x), self.hi(x), self.facts.count
        below: i64 = 0
        above: i64 = 0
        highest_below: i64 = 0
        lowest_above: i64 = 0
        for w in range(len(x.words)):
            word = words[start + w]
            while word and above < 2:
                value = x.value_at((w << 6) + lowest_bit(word))
                word = without_lowest(word)
                if value < lo:
                    below, highest_below = below + 1, value
                elif value > hi:
                    above, lowest_above = above + 1, lowest_above if above else value
                else:
                    self.not_equal(x, value)
        if lo == hi and below and above and below + above > 2:
            self.facts.count = before
            self.equal(x, lo)
            return
        if below == 1:
            self.not_equal(x, highest_below)
        elif below:
            self.at_least(x, highest_below + 1)
        if above == 1:
            self.not_equal(x, lowest_above)
        elif above:
            self.at_most(x, lowest_above - 1)
