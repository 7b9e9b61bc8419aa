"""Which kind of run comes next."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Final, final

from mypy_extensions import i64

from arcwise.search.annotation import SearchAnnotation
from arcwise.search.cdcl import CDCL
from arcwise.search.relaxation import Relaxation
from arcwise.search.restarts import RestartPolicy
from arcwise.search.runs import (
    ANNOTATED_BACKTRACKING,
    BRANCH_AND_CUT,
    HINT_REPAIR,
    USUAL_KINDS,
    VSIDS_LEARNING,
    WDEG_BACKTRACKING,
    RunKind,
)

_CONFLICTS_TO_JUDGE: Final = 90
#: The least share of learning once there is a solution to improve on. Most proofs need it.
_LEAST_FOR_PROOF: Final = 0.6


@final
class Turn:
    """One kind of run in one search: its state, and its account of work."""

    def __init__(self, kind: RunKind, restarts: RestartPolicy) -> None:
        self.kind: Final = kind
        self.restarts: Final = restarts
        self.share = 0.0
        #: Its work so far, divided by its share. A hint, or else backtracking, goes first.
        self.spent = 0.0 if kind is WDEG_BACKTRACKING or kind is HINT_REPAIR else 1.0
        self.runs: i64 = 0


@final
class Schedule:
    """Gives each kind of run its share of the work. Work, unlike time, is the same on every run.

    Given `kinds`, it takes turns at those, and otherwise judges for itself. Given `restarts`, all
    runs follow that one policy. A schedule serves one search.
    A `relaxation` says itself when its runs are due.
    """

    def __init__(
        self,
        kinds: Sequence[RunKind] = (),
        restarts: RestartPolicy | None = None,
        relaxation: Relaxation | None = None,
    ) -> None:
        self._restarts = restarts
        self.relaxation = relaxation
        self._turns = [self._new_turn(kind) for kind in USUAL_KINDS]
        self._relaxed_turn = Turn(BRANCH_AND_CUT, BRANCH_AND_CUT.restarts())
        self.kinds: list[RunKind] = []
        #: The share of clause learning, once there are enough conflicts to judge by; or else -1.
        self._learning_share = -1.0
        self.keep_to(kinds)

    def keep_to(self, kinds: Sequence[RunKind]) -> None:
        """From now on take turns at these kinds, or with none, judge for itself."""
        self.kinds = list(kinds)
        for kind in self.kinds:
            if not any(turn.kind is kind for turn in self._turns):
                self._turns.append(self._new_turn(kind))

    def next_turn(
        self, cdcl: CDCL | None, annotation: SearchAnnotation, has_best: bool, repairs: bool
    ) -> Turn:
        """The kind that is furthest behind its share. Ask at the root."""
        if self.relaxation is not None and self.relaxation.is_due():
            return self._relaxed_turn
        if not self.kinds and cdcl is not None and cdcl.conflicts > _CONFLICTS_TO_JUDGE:
            # Where it cannot choose the decisions too, learning pays only if its clauses are good.
            worth = max(cdcl.worth(), _LEAST_FOR_PROOF if has_best else 0.0)
            self._learning_share = min(worth, 2.0 * worth**3) if annotation.is_binding else worth
        due: Turn | None = None
        for turn in self._turns:
            turn.share = self._share(turn, annotation, repairs)
            if turn.share > 0.0 and (due is None or turn.spent < due.spent):
                due = turn
        assert due is not None
        return due

    def restarts_by_lbd(self, turn: Turn) -> bool:
        """Whether the run also goes back to its first decision whenever its clauses get worse."""
        return turn.kind is VSIDS_LEARNING and self._restarts is None

    def charge(self, turn: Turn, work: i64) -> None:
        """Account for a run that has ended."""
        if turn is self._relaxed_turn:
            return
        before = turn.spent
        turn.spent += float(work) / max(turn.share, 0.01)
        for idle in self._turns:
            if idle.share == 0.0:  # it saves nothing up while it has no share
                idle.spent = before

    def _new_turn(self, kind: RunKind) -> Turn:
        given = self._restarts
        return Turn(kind, kind.restarts() if given is None else given)

    def _share(self, turn: Turn, annotation: SearchAnnotation, repairs: bool) -> float:
        kind, learning = turn.kind, self._learning_share
        if self.kinds and kind not in self.kinds:
            return 0.0
        if kind is HINT_REPAIR:  # a hint that takes long to repair is far from any solution
            return 100.0 / float(1 + turn.runs**2) if repairs else 0.0
        if self.kinds:
            return 1.0
        if kind is VSIDS_LEARNING:
            return 1.0 if learning < 0.0 else learning
        if kind is WDEG_BACKTRACKING:
            return 1.0 if learning < 0.0 else 1.0 - learning
        if kind is ANNOTATED_BACKTRACKING and len(annotation.vars) and not annotation.is_binding:
            return 1.5
        return 0.0
