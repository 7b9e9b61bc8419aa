"""What every filtering algorithm offers the engine."""

from __future__ import annotations

from typing import TYPE_CHECKING, Final

from mypy_extensions import i64

if TYPE_CHECKING:
    from arcwise.engine.reason import Reason
    from arcwise.engine.store import Store
    from arcwise.engine.variable import Var

# Events, as bits. Every change is a DOMAIN event.
DOMAIN: Final = 1
LOWER: Final = 2
UPPER: Final = 4
FIXED: Final = 8
BOUNDS: Final = LOWER | UPPER

# Priorities: the cheapest propagators run first.
CONSTANT_TIME: Final = 0
LINEAR_TIME: Final = 1
QUADRATIC_TIME: Final = 2
EXPONENTIAL_TIME: Final = 3
PRIORITIES: Final = 4

#: The rule of a propagator that no single rule of the user's gave rise to.
NO_RULE: Final = -1


class Propagator:
    """Removes values that its constraint rules out, and fails if its fixed variables break it.

    It reads only current domains and keeps its backtrackable state in the store's trailed
    integers, so it can be skipped for a while, as it is when guarded.
    """

    def __init__(self, scope: list[Var], priority: i64, idempotent: bool) -> None:
        self.scope = scope
        self.priority = priority
        #: Whether one run reaches a fixpoint, so that its own changes need not wake it.
        self.idempotent = idempotent
        #: Its place among the store's propagators, and the number of the user's rule behind it.
        self.index: i64 = -1
        self.rule: i64 = NO_RULE
        self.queued = False
        #: If set, the constraint has to hold only when this variable equals `guard_value`.
        self.guard: Var | None = None
        self.guard_value: i64 = 1
        #: For one that `Store.watch_at_once` runs: larger domains cannot make it prune.
        self.wake_size: i64 = 0
        #: If not -1, the address of two trailed integers: a slack, which `Store.keep_slack` keeps
        #: up to date, and a threshold. It sleeps until the slack is less than the threshold.
        self.slack_at: i64 = -1
        #: If not -1, others enforce its constraint too, and it has had so many runs in vain. The
        #: more it has had, the more turns it misses; `rest` are left to miss.
        self.idle: i64 = -1
        self.rest: i64 = 0
        #: Whether its latest run, and any run, filtered less than it claims to.
        self.gave_up = False
        self.ever_gave_up = False
        #: Whether it filters its whole rule, and so makes up for others that gave up.
        self.completes = False
        #: The work that it has put into searching for supports.
        self.support_work: i64 = 0

    def attach(self, store: Store) -> None:
        """Ask for the events that matter, and for any trailed integers."""
        for x in self.scope:
            store.watch(x, DOMAIN, self)

    def propagate(self, store: Store) -> bool:
        """Filter. False means that the constraint cannot be satisfied."""
        raise NotImplementedError

    def is_refuted(self, store: Store) -> bool:
        """Whether `propagate` would fail. Asked while the guard is open; changes nothing."""
        return store.fails_on_trial(self)

    def influence(self, i: i64) -> float:
        """From 0 to 1, how much a variable of its scope matters to it. This guides search."""
        return 1.0

    def inequality(self, payload: i64, kind: i64) -> tuple[list[tuple[Var, int]], int] | None:
        """If a change of its own came from `weighted sum <= constant`: the terms and constant.

        The term of the changed variable is the first.
        """
        return None

    def premises(self) -> list[tuple[Var, int, int]]:
        """The facts, beside its guard, that its `inequality` rests on."""
        return []

    def failed_for_a_cycle(self) -> bool:
        """Whether its latest failure also rests on the inequalities of other propagators."""
        return False

    def explain(self, reason: Reason) -> None:
        """Give earlier facts that, with the constraint, force the fact asked about."""
        self.explain_by_domains(reason)

    def explain_failure(self, reason: Reason) -> None:
        """Give facts that contradict the constraint, when `propagate` has just said so itself."""
        self.explain_by_domains(reason)

    def explain_refutation(self, reason: Reason) -> None:
        """Give the facts for which `is_refuted` was true."""
        self.explain_by_domains(reason)

    def explain_by_domains(self, reason: Reason) -> None:
        """The answer that is always sound."""
        for x in self.scope:
            reason.domain(x)


class TrailReader(Propagator):
    """Runs before all others, whenever the trail is longer than what it has `read`."""

    def __init__(self) -> None:
        super().__init__([], CONSTANT_TIME, True)
        self.read: i64 = 0

    def unread(self, length: i64) -> None:
        """The trail is about to be cut back to `length`."""
        raise NotImplementedError
