"""Kinds of run: what decides, whether it learns, and when it restarts."""

from __future__ import annotations

from collections.abc import Callable
from typing import Final, final

from mypy_extensions import i64

from arcwise.base import thresholds
from arcwise.search.restarts import (
    GeometricRestarts,
    LubyRestarts,
    PolynomialRestarts,
    RestartPolicy,
)

# What decides. Each leaves to dom/wdeg the variables about which it has nothing to say.
BY_WDEG: Final = 0
BY_VSIDS: Final = 1  # only in a run that learns clauses
BY_ANNOTATION: Final = 2
BY_RELAXATION: Final = 3  # and then VSIDS
BY_HINT: Final = 4  # likewise

# What a run learns.
NOGOODS: Final = 0  # it backtracks chronologically, and keeps its refutations at the restart
CLAUSES: Final = 1  # CDCL: a clause from each dead end


@final
class RunKind:
    """A kind of run, shared by all searches. Each makes its own restart policy from it."""

    def __init__(self, decides: i64, learns: i64, restarts: Callable[[], RestartPolicy]) -> None:
        self.decides: Final = decides
        self.learns: Final = learns
        self.restarts: Final = restarts


VSIDS_LEARNING: Final = RunKind(BY_VSIDS, CLAUSES, lambda: LubyRestarts(thresholds.LUBY_UNIT))
WDEG_BACKTRACKING: Final = RunKind(
    BY_WDEG, NOGOODS, lambda: PolynomialRestarts(thresholds.FIRST_CUTOFF)
)
WDEG_LEARNING: Final = RunKind(BY_WDEG, CLAUSES, lambda: LubyRestarts(thresholds.LUBY_UNIT))
#: For the short searches of LNS.
VSIDS_BRIEF: Final = RunKind(BY_VSIDS, CLAUSES, lambda: GeometricRestarts(10, 1.0))
#: It decides the hinted values first. Learning then gives up only those that cannot be kept.
HINT_REPAIR: Final = RunKind(BY_HINT, CLAUSES, lambda: GeometricRestarts(500, 1.0))
ANNOTATED_BACKTRACKING: Final = RunKind(BY_ANNOTATION, NOGOODS, lambda: PolynomialRestarts(20))
#: The one kind in which the relaxation filters at each node.
BRANCH_AND_CUT: Final = RunKind(BY_RELAXATION, CLAUSES, RestartPolicy)

#: The kinds for which every schedule keeps a turn. Of two that are due, the first runs.
USUAL_KINDS: Final = [
    HINT_REPAIR,
    VSIDS_LEARNING,
    WDEG_BACKTRACKING,
    WDEG_LEARNING,
    ANNOTATED_BACKTRACKING,
]
