"""What a configurator keeps between questions, safe from time limits and Ctrl-C."""

from __future__ import annotations

from collections.abc import Callable, Collection, Iterable, Iterator
from contextlib import contextmanager, suppress
from typing import TYPE_CHECKING, Any, Final

from arcwise.base.budget import Budget
from arcwise.base.errors import LimitError, OutOfTimeError
from arcwise.configuring.choice import Choices, Requirement, picks, requirements, settings
from arcwise.configuring.counting import Circuits
from arcwise.configuring.domain_oracle import DomainOracle, EnforcingOracle, PropagatingOracle
from arcwise.configuring.exact_oracle import ExactOracle
from arcwise.explain.mus import PredicateOracle, mcs, mus
from arcwise.explain.steps import Reasoning
from arcwise.levels.enforce import check_level
from arcwise.levels.run import Settings
from arcwise.lowering.encoding import EMPTY
from arcwise.model.domain import Domain
from arcwise.model.expression import Variable, as_operand
from arcwise.model.model import Model
from arcwise.parallel.locks import ProcessLock
from arcwise.solving.result import Result

if TYPE_CHECKING:
    from arcwise.configuring.ranges import Range

_MOST_RANGES: Final = 16


class ConfiguratorState:
    """A model, its domain oracle and the latest options. The choices come with each question.

    Each question gets a new budget. Threads take turns.
    """

    def __init__(
        self, model: Model, level: str, k: int | None, new_budget: Callable[[], Budget]
    ) -> None:
        level, checked = check_level(level, Settings(k=k))
        new_budget()  # a bad limit is refused now
        self.model = model
        self.lock = ProcessLock()
        self._level, self._k, self._new_budget = level, checked.k, new_budget
        self.circuits = Circuits(model, new_budget)
        self._oracle: DomainOracle | None = None
        #: By a term's text or identity, the latest last. The term is kept alive with its engine.
        self._ranges: dict[object, tuple[object, Range | None]] = {}
        self._offer: tuple[Choices, dict[str, Domain | None]] | None = None

    def __reduce__(self) -> tuple[Any, ...]:
        return ConfiguratorState, (self.model, self._level, self._k, self._new_budget)

    def options(self, choices: Choices, names: Iterable[str]) -> list[Domain]:
        with self.lock():
            budget, found = self._new_budget(), []
            known = self._known(choices, budget)
            for name in names:
                domain = known[name]
                if domain is None:
                    domain = known[name] = self._wide_options(choices, name, budget)
                if domain is None:
                    raise LimitError(
                        f"the options of {name!r} are too many to prove one by one; "
                        "narrow its range, or use the level 'arc' or 'bounds'"
                    )
                found.append(domain)
            return found

    def offer(
        self, choices: Choices, names: Collection[str] | None = None, patience: float | None = None
    ) -> dict[str, Domain | None]:
        """The options of the named variables, or of all. None stands for too many to prove.

        Wide ranges share `patience` seconds, if given. One that overruns its part gets None too.
        """
        names = self.model.variables if names is None else names
        with self.lock():
            known = self._known(choices, self._new_budget())
            wide, shared = [name for name in names if known[name] is None], Budget(patience)
            for done, name in enumerate(wide):
                if patience is None:
                    known[name] = self._wide_options(choices, name, self._new_budget())
                else:
                    part = Budget(shared.seconds_left / (len(wide) - done))
                    with suppress(OutOfTimeError):
                        known[name] = self._wide_options(choices, name, part)
            return {name: known[name] for name in names}

    def _known(self, choices: Choices, budget: Budget) -> dict[str, Domain | None]:
        """The options that are kept for these choices. A wide range has None until it is proved."""
        if self._offer is None or self._offer[0] != choices:
            with self._opened(budget, choices) as oracle:
                offer = oracle.offer(choices)
            self._offer = choices, offer or dict.fromkeys(self.model.variables, EMPTY)
        return self._offer[1]

    def _wide_options(self, choices: Choices, name: str, budget: Budget) -> Domain | None:
        with self._opened(budget, choices) as oracle:
            return oracle.wide_options(choices, self.model.variables[name])

    def obstacles(self, choices: Choices, wanted: Choices) -> Choices | None:
        """The choices to give up for `wanted`: none if all fit, and None if nothing would do."""
        with self.lock(), self._opened(self._new_budget(), choices + wanted) as oracle:
            if oracle.allows(choices + wanted):
                return ()
            if not oracle.allows(wanted):
                return None
            return tuple(mcs(PredicateOracle(oracle.allows, wanted), choices))

    def why_not(self, choices: Choices, wanted: Choices) -> Reasoning:
        """Why `wanted` cannot be added, from a minimal part of `choices`. Empty if it can."""
        from arcwise.explain.why.question import why

        model = self.model
        # Another choice for the same variable is the dullest reason, so it is blamed last.
        names = {each.name for each in picks(wanted)}
        own = {each for each in picks(choices) if each.chosen and each.name in names}
        choices = tuple(sorted(choices, key=own.__contains__))
        with self.lock(), self._opened(budget := self._new_budget(), choices + wanted) as oracle:
            if oracle.allows(choices + wanted):
                return Reasoning(on_offer=True)
            # Asked first, since the rules alone are often the reason.
            suspects = choices if choices and oracle.allows(wanted) else ()
            blamed = tuple(mus(PredicateOracle(oracle.allows, wanted), suspects))
        rules = model.constraints.copy()
        rules.extend(each.constraint for each in requirements(blamed + wanted))
        return why(
            model,
            rules,
            budget,
            impossible=self._assignment(wanted, chosen=True),
            choices=self._assignment(blamed, chosen=True),
            exclusions=self._assignment(blamed + wanted, chosen=False),
        )

    def complete(self, choices: Choices, defaults: Choices) -> Result:
        from arcwise.configuring.completion import complete

        return complete(self.model, choices, defaults, self._new_budget())

    def bounds(self, choices: Choices, term: object) -> tuple[Any, Any] | None:
        from arcwise.configuring.ranges import Range

        with self.lock():
            budget, needed = self._new_budget(), requirements(choices)
            budget.check()
            key = term if isinstance(term, str) else id(term)
            kept = self._ranges.pop(key, (term, None))[1]
            if kept is None or not set(kept.known).issuperset(needed):
                kept = Range(self.model, budget, needed, self.model.resolve(as_operand(term))[0])
            kept.budget.renew(budget)
            ends = kept.ends(choices)
            if not kept.is_worn():
                self._ranges[key] = term, kept
            if len(self._ranges) > _MOST_RANGES:
                del self._ranges[next(iter(self._ranges))]
            return ends

    def _assignment(self, choices: Choices, chosen: bool) -> list[tuple[Variable, Any]]:
        return [(self.model.variables[name], value) for name, value in settings(choices, chosen)]

    @contextmanager
    def _opened(self, budget: Budget, choices: Choices) -> Iterator[DomainOracle]:
        """An oracle that is interrupted may be half way through anything, so it is not put back."""
        budget.check()
        oracle, self._oracle, needed = self._oracle, None, requirements(choices)
        if oracle is None or not set(oracle.known).issuperset(needed):
            oracle = self._new_oracle(budget, list(dict.fromkeys(needed)))
        oracle.begin(budget)
        yield oracle
        self._oracle = None if oracle.is_worn() else oracle

    def _new_oracle(self, budget: Budget, known: list[Requirement]) -> DomainOracle:
        if self._level in ("minimal-domains", "minimal-network"):
            return ExactOracle(self.model, budget, known)
        if self._level in ("node", "bounds", "arc", "singleton"):
            return PropagatingOracle(self.model, budget, known, self._level)
        return EnforcingOracle(self.model, budget, known, self._level, self._k)
