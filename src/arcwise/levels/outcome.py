"""What enforcing a level left."""

from __future__ import annotations

from collections.abc import Iterable
from functools import cached_property
from itertools import product
from typing import TYPE_CHECKING, Any

from arcwise.base.errors import ModelError
from arcwise.lowering.encoding import EMPTY
from arcwise.model.constraint import Constraint
from arcwise.model.domain import Domain, ListedDomain, require_listable
from arcwise.model.expression import Variable
from arcwise.model.model import Model

if TYPE_CHECKING:
    from arcwise.levels.pairs import Pairs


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
        pairs = self._outcome.pairs
        return pairs.removed() if pairs is not None and self._outcome.consistent else 0

    def __repr__(self) -> str:
        names = "removed_values", "removed_pairs", "revisions", "checks", "seconds"
        return f"Stats({', '.join(f'{name}={getattr(self, name)}' for name in names)})"


class Outcome:
    """Filled in by a level's driver as it goes, so that a limit leaves a sound partial answer."""

    def __init__(self, model: Model, level: str) -> None:
        self.model = model
        self.level = level
        self.consistent = True
        self.finished = False
        self.weaker: list[Constraint] = []
        self.domains = {name: x.domain for name, x in model.variables.items()}
        self.counts_pairs = False
        self.pairs: Pairs | None = None
        self.stats = Stats(self)

    def refute(self) -> None:
        self.consistent = False
        self.domains = dict.fromkeys(self.domains, EMPTY)

    @property
    def exact(self) -> bool:
        return self.finished and not self.weaker

    @property
    def changed(self) -> bool:
        return not self.consistent or bool(self.stats.removed_values or self.stats.removed_pairs)

    @property
    def value_count(self) -> int:
        return sum(domain.size for domain in self.domains.values())

    @property
    def pair_count(self) -> int | None:
        if self.counts_pairs and not self.consistent:
            return 0
        return None if self.pairs is None else self.pairs.count(self.domains)

    @cached_property
    def derived(self) -> list[Constraint]:
        """The constraints that the closure adds to the model's."""
        if self.pairs is None or not self.consistent:
            return []
        return [self.model.constraint(term) for term in self.pairs.derived()]

    def tightened(self) -> Model:
        """A model with the same solutions, and all that was inferred."""
        return self.model.narrowed(self.domains, [*self.model.constraints, *self.derived])

    def allowed_pairs(self, x: Variable, y: Variable) -> Domain:
        if x is y:
            raise ModelError(f"pairs are between two different variables, not {x.name!r} twice")
        xs, ys = self.domains[x.name], self.domains[y.name]
        require_listable(xs.size * ys.size, f"the pairs of {x.name} and {y.name}")
        found: Iterable[tuple[Any, Any]] = product(xs, ys)
        if self.consistent and self.pairs is not None and self.pairs.covers(x, y):
            return ListedDomain(filter(self.pairs.between(x, y).__contains__, found))
        for rule in self.model.constraints:
            if len(rule.scope) == 2 and {each.name for each in rule.scope} == {x.name, y.name}:
                holds, step = rule.judge(), 1 if rule.scope[0] is x else -1
                found = [pair for pair in found if holds(pair[::step])]
        return ListedDomain(found)
