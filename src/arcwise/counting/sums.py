"""The residual of a linear constraint."""

from __future__ import annotations

from typing import Final, final

from librt.vecs import vec
from mypy_extensions import i64

from arcwise.base.bits import bit, first_at_least
from arcwise.counting.keys import Key
from arcwise.counting.residuals import Residual
from arcwise.engine.variable import Var
from arcwise.flat.terms import span

#: Beyond any sum of the engine's.
UNBOUNDED: Final = 1 << 62
_FEW_TOTALS: Final = 256
#: The totals that are listed for one set of open terms, and for all such sets of one sum.
_MOST_TOTALS: Final = 1 << 14
_MOST_KEPT: Final = 1 << 17


@final
class Sum(Residual):
    """A weighted sum lies from `least` to `most` or, if it `differs`, is not `most`.

    All that matters of the fixed terms is their total. Once few terms of an inequality are open,
    all that matters is how many of their totals still fit.
    """

    def __init__(self, weights: dict[Var, int], least: i64, most: i64, differs: bool) -> None:
        super().__init__(list(weights))
        self.terms = vec[Var](list(weights))
        self.weights = vec[i64]([i64(weight) for weight in weights.values()])
        self.least = least
        self.most = most
        self.differs = differs
        lowest, highest = span(weights)
        self.has_many_totals = highest - lowest > _FEW_TOTALS
        #: What each term could add at the root, if that is of use; and by a bit for each open
        #: term, what those could add together.
        self._amounts: list[list[int]] = []
        self._totals: dict[int, vec[i64]] = {}
        self._room: i64 = 0
        if self.has_many_totals and not differs and least <= lowest and 4 < len(weights) < 63:
            self._room = _MOST_KEPT
            for x, weight in weights.items():
                values = x.values() if x.size <= _FEW_TOTALS else vec[i64]()
                self._amounts.append([weight * int(value) for value in values])

    def by_variable(self) -> dict[Var, int]:
        return {self.terms[i]: int(self.weights[i]) for i in range(len(self.terms))}

    def describe(self, key: Key, is_filtered: bool) -> bool:
        fixed: i64 = 0
        lo: i64 = 0
        hi: i64 = 0
        open_terms: i64 = 0
        for i in range(len(self.terms)):
            x, weight = self.terms[i], self.weights[i]
            if x.size == 1:
                fixed += weight * x.lo
            else:
                lo += weight * (x.lo if weight > 0 else x.hi)
                hi += weight * (x.hi if weight > 0 else x.lo)
                open_terms += 1
        if self.differs:
            if not lo <= self.most - fixed <= hi or (is_filtered and open_terms == 1):
                return False
        elif self.least <= fixed + lo and fixed + hi <= self.most:
            return False
        totals = self._open_totals() if self._amounts else vec[i64]()
        key.put(len(totals))
        key.put_word(first_at_least(totals, self.most - fixed + 1) if len(totals) else fixed)
        return True

    def _open_totals(self) -> vec[i64]:
        """In increasing order; none if they are too many."""
        terms: i64 = 0
        ways: i64 = 1
        for i in range(len(self.terms)):
            if self.terms[i].size > 1:
                terms, ways = terms | bit(i), ways * len(self._amounts[i])
                if not 0 < ways <= _MOST_TOTALS:
                    return vec[i64]()
        if terms not in self._totals:
            if ways > self._room:
                return vec[i64]()
            self._room -= ways
            found = {0}
            for i in range(len(self.terms)):
                if self.terms[i].size > 1:
                    found = {total + amount for total in found for amount in self._amounts[i]}
            self._totals[terms] = vec[i64]([i64(total) for total in sorted(found)])
        return self._totals[terms]

    def determines(self, x: Var) -> bool:
        return self.least == self.most and not self.differs
