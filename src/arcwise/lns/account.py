"""What share of the work LNS deserves beside the search."""

from __future__ import annotations

from collections import deque
from typing import Final

# Its work, for each unit of the search's.
_MOST_SHARE: Final = 3.0
_LEAST_SHARE: Final = 0.08
#: The work after which, with no success at all, its share has fallen to a quarter.
_FIRST_CREDIT: Final = 1_000_000
#: The further credit for each unit of work up to its latest success: at most, and for each success.
_MOST_TRUST: Final = 4.0
_TRUST_PER_SUCCESS: Final = 1 / 3
#: Searches that end in a proof mostly have clauses of the first LBD, and seldom of the second.
_PROVING_GLUE: Final = 5.0
_HOPELESS_GLUE: Final = 12.0
#: No one sign of a coming proof takes the share below this part.
_LEAST_PART: Final = 0.3


class Account:
    """The record of LNS's work and successes, from which its share follows.

    Successes buy credit to fail on. They buy less while a proof looks near: while the search's
    clauses span few levels, or its bound has of late closed much of the gap.
    """

    def __init__(self, bound: int) -> None:
        self._work = self._useful_work = self._successes = 0
        #: The search's work and its bound, through the latest half of that work.
        self._bounds = deque([(0, bound)])

    def note_turn(self, work: int, has_improved: bool) -> None:
        self._work += work
        if has_improved:
            self._useful_work, self._successes = self._work, self._successes + 1

    def share(self, search_work: int, glue: float, bound: int, best_cost: int) -> float:
        bounds = self._bounds
        bounds.append((search_work, bound))
        while 2 * bounds[1][0] < search_work:
            bounds.popleft()
        closed = (bound - bounds[0][1]) / max(1, best_cost - bounds[0][1])
        doubt = max(0.1, min(1.0, (glue - _PROVING_GLUE) / (_HOPELESS_GLUE - _PROVING_GLUE)))
        trust = min(_MOST_TRUST * doubt, _TRUST_PER_SUCCESS * self._successes)
        credit = trust * self._useful_work + _FIRST_CREDIT
        hope = credit / (credit + self._work - self._useful_work) * max(_LEAST_PART, 1.0 - closed)
        return max(_LEAST_SHARE, _MOST_SHARE * max(_LEAST_PART, doubt) * hope**2)
