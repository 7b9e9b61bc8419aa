"""Domain oracles: the values that a level of consistency leaves after some choices."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Hashable, Iterable, Sequence
from itertools import chain
from typing import Any

from arcwise.base.budget import Budget
from arcwise.base.errors import OutOfTimeError
from arcwise.configuring.assuming import Selectors
from arcwise.configuring.choice import Choices, Requirement, picks, requirements
from arcwise.consistency.singleton import Singleton
from arcwise.engine.variable import Var
from arcwise.levels.enforce import enforce
from arcwise.levels.run import Settings
from arcwise.lowering.aims import EXACT, SEARCH
from arcwise.lowering.lowered import Lowered
from arcwise.model.constraint import Constraint
from arcwise.model.domain import Domain, ListedDomain
from arcwise.model.domain_sets import in_order_of, without
from arcwise.model.expression import Variable
from arcwise.model.model import Model


class DomainOracle(ABC):
    """Gives the options for any choices, in any order. An exception leaves it unusable.

    Their requirements have to be among those `known`.
    """

    def __init__(self, model: Model, budget: Budget, known: Sequence[Requirement]) -> None:
        self.model = model
        self.known = known
        self.budget = budget

    def begin(self, budget: Budget) -> None:
        """Give the next questions this budget's time. Propagators hold on to the first budget."""
        self.budget.renew(budget)

    @abstractmethod
    def offer(self, choices: Choices) -> dict[str, Domain | None] | None:
        """The options by name, or None if the level refutes the choices.

        A variable's options are None if they are costly, and left to `wide_options`.
        """

    @abstractmethod
    def allows(self, choices: Choices) -> bool:
        """Whether there would be an offer."""

    def wide_options(self, choices: Choices, x: Variable) -> Domain | None:
        """The options that `offer` left open, or None if they are too many to prove."""
        raise NotImplementedError

    def is_worn(self) -> bool:
        """Whether it has learned so much that a new one should take over."""
        return False


class EnforcingOracle(DomainOracle):
    """Any level, enforced anew on the network that the choices leave."""

    def __init__(
        self, model: Model, budget: Budget, known: Sequence[Requirement], level: str, k: int | None
    ) -> None:
        super().__init__(model, budget, known)
        self._level, self._k = level, k
        self._latest: tuple[Choices, dict[str, Domain | None] | None] | None = None

    def offer(self, choices: Choices) -> dict[str, Domain | None] | None:
        if self._latest is None or self._latest[0] != choices:
            self._latest = choices, self._enforce(choices)
        return self._latest[1]

    def allows(self, choices: Choices) -> bool:
        return self.offer(choices) is not None

    def _enforce(self, choices: Choices) -> dict[str, Domain | None] | None:
        domains = _chosen_domains(self.model, choices)
        if not all(domain.size for domain in domains.values()):
            return None
        required = (each.constraint for each in requirements(choices))
        narrowed = self.model.narrowed(domains, chain(self.model.constraints, required))
        outcome = enforce(narrowed, self._level, self.budget, Settings(k=self._k))
        if not outcome.finished:
            raise OutOfTimeError("the time limit was reached")
        return dict(outcome.domains) if outcome.consistent else None


class IncrementalOracle(DomainOracle):
    """One store that stays alive, on which the choices are assumed."""

    def __init__(
        self, model: Model, budget: Budget, known: Sequence[Requirement], exact: bool
    ) -> None:
        super().__init__(model, budget, known)
        self.lowered = Lowered(model, budget, EXACT if exact else SEARCH)
        self.store = self.lowered.store

    def domains(self) -> dict[str, Domain | None]:
        """What the store has left."""
        domains: dict[str, Domain | None] = {}
        fixed: dict[Hashable, Domain] = {}  # thousands of Booleans share two domains
        read = self.lowered.encoding.domain
        for x, var in zip(self.model.variables.values(), self.lowered.vars, strict=True):
            if var.size > 1:
                domains[x.name] = read(x)
            elif (key := (id(x.domain), var.lo)) in fixed:
                domains[x.name] = fixed[key]
            else:
                domains[x.name] = fixed[key] = read(x)
        return domains


class PropagatingOracle(IncrementalOracle):
    """The levels `node`, `bounds`, `arc` and `singleton`."""

    def __init__(
        self, model: Model, budget: Budget, known: Sequence[Requirement], level: str
    ) -> None:
        super().__init__(model, budget, known, exact=True)

        def post(rules: Iterable[Constraint], guard: Var | None = None) -> None:
            rules = [rule for rule in rules if level != "node" or len(rule.scope) <= 1]
            (self.lowered.post_for_bounds if level == "bounds" else self.lowered.post)(rules, guard)

        post(model.constraints)
        self.facts = Selectors(self.lowered, known, post).facts
        self.store.propagate()
        self._probed = self.lowered.linked_vars() if level == "singleton" else []

    def offer(self, choices: Choices) -> dict[str, Domain | None] | None:
        return self.domains() if self.allows(choices) else None

    def allows(self, choices: Choices) -> bool:
        """If so, the store is left with the options."""
        store, facts = self.store, self.facts(choices)
        store.backtrack(0)
        store.push()
        for i in range(facts.count):
            x = store.variables[facts.vars[i]]
            if not store.assert_fact(x, facts.kinds[i], facts.values[i]):
                return False
        return Singleton(store, self._probed).enforce() if self._probed else store.propagate()


def _chosen_domains(model: Model, choices: Choices) -> dict[str, Domain]:
    domains = {name: x.domain for name, x in model.variables.items()}
    excluded: dict[str, list[Any]] = {}
    for name, value, chosen in picks(choices):
        if not chosen:
            excluded.setdefault(name, []).append(value)
    for name, values in excluded.items():
        domains[name] = in_order_of(domains[name], without(domains[name], ListedDomain(values)))
    for name, value, chosen in picks(choices):
        if chosen:
            domains[name] = ListedDomain([value] if value in domains[name] else [])
    return domains
