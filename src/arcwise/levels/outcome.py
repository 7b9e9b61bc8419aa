"""What enforcing a level left."""

from __future__ import annotations

from collections.abc import Iterable
from functools import cached_property
from itertools import product
from typing import Any

from arcwise.base.budget import Budget
from arcwise.base.errors import ModelError
from arcwise.levels.inferred import Inferred
from arcwise.lowering.encoding import EMPTY
from arcwise.model.clause import simplify_clauses
from arcwise.model.constraint import Constraint
from arcwise.model.domain import Domain, ListedDomain, require_listable
from arcwise.model.expression import Variable
from arcwise.model.model import Model
from arcwise.model.rules import Rules


class Stats:
    """What a closure cost, and what it removed.

    `removed_pairs` counts the pairs between remaining values that the posted constraints allow
    and the closure does not. `seconds` includes `build_seconds`.
    """

    def __init__(self, outcome: Outcome) -> None:
        self._outcome = outcome
        self.revisions = 0
        self.checks = 0
        self.seconds = 0.0
        self.build_seconds = 0.0

    @property
    def removed_values(self) -> int:
        declared = sum(x.domain.size for x in self._outcome.model.variables.values())
        return declared - self._outcome.value_count

    @cached_property
    def removed_pairs(self) -> int:
        inferred = self._outcome.inferred
        return inferred.removed() if inferred is not None and self._outcome.consistent else 0

    def __repr__(self) -> str:
        names = "removed_values", "removed_pairs", "revisions", "checks", "seconds"
        return f"Stats({', '.join(f'{name}={getattr(self, name)}' for name in names)})"


class Outcome:
    """Filled in by a level's driver as it goes, so that a limit leaves a sound partial answer."""

    def __init__(self, model: Model, level: str, counts_pairs: bool) -> None:
        self.model = model
        self.level = level
        self.consistent = True
        self.finished = False
        self.weaker: list[Constraint] = []
        #: If searching for supports took long, the rule on which it took longest.
        self.costliest: Constraint | None = None
        self.domains = {name: x.domain for name, x in model.variables.items()}
        self.counts_pairs = counts_pairs
        self.inferred: Inferred | None = None
        #: For the levels that work along an order: the names in it, and its induced width.
        self.order: tuple[str, ...] | None = None
        self.width: int | None = None
        #: For a level that ends with one, a value for each variable in declared order.
        self.solution: dict[str, Any] | None = None
        self.stats = Stats(self)

    def refute(self) -> None:
        self.consistent = False
        self.domains = dict.fromkeys(self.domains, EMPTY)

    @property
    def seconds(self) -> float:
        return self.stats.seconds

    @property
    def exact(self) -> bool:
        return self.finished and not self.weaker

    @property
    def changed(self) -> bool:
        if not self.consistent or self.stats.removed_values:
            return True
        return self.inferred is not None and not self.inferred.is_empty()

    @property
    def value_count(self) -> int:
        return sum(domain.size for domain in self.domains.values())

    @property
    def pair_count(self) -> int | None:
        if self.counts_pairs and not self.consistent:
            return 0
        return None if self.inferred is None else self.inferred.count(self.domains)

    def tightened(self, budget: Budget | None = None) -> Model:
        """A model with the same solutions, and all that was inferred.

        With a `budget` it is meant for search, and no time goes into making it readable.
        """
        rules = self.model.constraints.copy()
        if self.level == "arc" and self.consistent:
            rules = Rules(simplify_clauses(rules, self.domains))
        if self.inferred is not None and self.consistent:
            for term in self.inferred.derived(readable=budget is None):
                rules.append(self.model.constraint(term))
                if budget is not None:
                    budget.check()
        return self.model.narrowed(self.domains, rules)

    def allowed_pairs(self, x: Variable, y: Variable) -> Domain:
        xs, ys = self.domains[x.name], self.domains[y.name]
        require_listable(xs.size * ys.size, f"the pairs of {x.name} and {y.name}")
        return self.allowed_among(x, y, product(xs, ys))

    def allowed_among(self, x: Variable, y: Variable, found: Iterable[tuple[Any, Any]]) -> Domain:
        """Those of some pairs of remaining values that are still allowed."""
        if x is y:
            raise ModelError(f"pairs are between two different variables, not {x.name!r} twice")
        allowed = self.inferred.between(x, y) if self.consistent and self.inferred else None
        if allowed is not None:
            return ListedDomain(filter(allowed.__contains__, found))
        for rule in self.model.constraints:
            if len(rule.scope) == 2 and {each.name for each in rule.scope} == {x.name, y.name}:
                holds, step = rule.judge(), 1 if rule.scope[0] is x else -1
                found = [pair for pair in found if holds(pair[::step])]
        return ListedDomain(found)
