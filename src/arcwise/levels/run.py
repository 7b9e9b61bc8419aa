"""One call of `enforce`: its settings, its engine, and the outcome so far."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from typing import TYPE_CHECKING, Final, NamedTuple

from arcwise.base.budget import Budget, available_cores
from arcwise.levels.outcome import Outcome
from arcwise.lowering.aims import EXACT, QUICK, SEARCH
from arcwise.lowering.flatten.opacity import has_own_filter
from arcwise.lowering.lowered import Lowered
from arcwise.model.constraint import Constraint
from arcwise.model.expression import Variable
from arcwise.model.rules import Rules

if TYPE_CHECKING:
    from arcwise.levels.checks import Checks
    from arcwise.levels.observer import Observer

_MOST_THREADS: Final = 1024
#: The levels that enforce `arc` once for each value.
_PROBING: Final = "singleton", "conservative-dual", "dual"
#: Work on supports that is worth telling the user about: about a second.
_LONG_ON_SUPPORTS: Final = 1 << 25

#: Makes the function that takes a run's checks to their fixpoint on other processes.
CheckRunner = Callable[["Run", "Checks"], Callable[[], bool]]


class Settings(NamedTuple):
    """How to enforce a level. `Network.enforce` says what they mean. Build it by keyword."""

    algorithm: str = "auto"
    k: int | None = None
    strong: bool = True
    order: Iterable[str | Variable] | None = None
    workers: int | None = None
    exact: bool = True


class Run:
    """What a level's driver works on."""

    def __init__(
        self,
        outcome: Outcome,
        budget: Budget,
        settings: Settings,
        *,
        observer: Observer | None = None,
        runner: CheckRunner | None = None,
    ) -> None:
        self.outcome = outcome
        self.model = outcome.model
        self.budget = budget
        self.settings = settings
        #: Whether the level searches for solutions, which makes up for any weak filtering.
        self._complete = outcome.level.startswith("minimal")
        aim = SEARCH if self._complete else EXACT if settings.exact else QUICK
        self.lowered = Lowered(self.model, budget, aim)
        if aim == QUICK or (aim == EXACT and outcome.level not in _PROBING):
            self.lowered.expect_few_runs()
        self.store = self.lowered.store
        self.observer = observer
        self._runner = runner
        #: The positions of the posted rules that the runner's workers filtered less than asked.
        self.weaker_elsewhere: set[int] = set()
        if observer is not None:
            observer.started(self.lowered)

    @property
    def threads(self) -> int:
        """How many the kernel may use."""
        return min(self.settings.workers or available_cores(), _MOST_THREADS)

    @property
    def order(self) -> list[Variable] | None:
        """All the variables in the order that was asked for, or None for the level's default."""
        order = self.settings.order
        return None if order is None else list(map(self.model.variable, order))

    def rules(self, least: int, most: int) -> Rules:
        """Those with from `least` to `most` variables, as `Rules.with_arity` counts them."""
        return self.model.constraints.with_arity(least, most)

    def filtered_by_user(self) -> list[Constraint]:
        """The binary rules that bring their own filter. A matrix would only ask their judge."""
        rules = [part for part in self.rules(2, 2).parts if isinstance(part, Constraint)]
        return [rule for rule in rules if has_own_filter(rule.expression)]

    def filter(self, rules: Iterable[Constraint]) -> bool:
        """Post more rules and reach arc consistency on all that are posted."""
        self.lowered.post(rules)
        return self.store.propagate()

    def closer(self, checks: Checks) -> Callable[[], bool]:
        """What takes some checks to their fixpoint, here or by the runner. False refutes."""
        return checks.run_all if self._runner is None else self._runner(self, checks)

    def note_weaker_checks(self, also: Iterable[Constraint] = ()) -> None:
        elsewhere = [self.lowered.rules[at] for at in sorted(self.weaker_elsewhere)]
        weaker = [*self.lowered.weaker(ever=True), *elsewhere, *also]
        self.outcome.weaker = list(dict.fromkeys(weaker))

    def collect(self) -> None:
        """Copy into the outcome what the engine has found, finished or not."""
        outcome, store, encoding = self.outcome, self.store, self.lowered.encoding
        store.backtrack(0)
        if store.refuted:
            outcome.refute()
            outcome.weaker = []
        else:
            outcome.domains = {name: encoding.domain(x) for name, x in self.model.variables.items()}
            if not self._complete:
                outcome.weaker = outcome.weaker or self.lowered.weaker()
        costliest = self.lowered.costliest() if self.lowered.aim == EXACT else None
        if costliest is not None and (costliest[1] > _LONG_ON_SUPPORTS or not outcome.finished):
            outcome.costliest = costliest[0]
        outcome.stats.revisions += store.revisions
        outcome.stats.checks += store.checks
        outcome.stats.build_seconds = self.lowered.build_seconds
