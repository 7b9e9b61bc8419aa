"""What is wrong with a model's rules: dead values, fixed variables and rules that add nothing."""

from __future__ import annotations

from typing import Any, Final

from arcwise.base.budget import Budget
from arcwise.base.errors import ModelError
from arcwise.configuring.choice import Choice
from arcwise.configuring.exact_oracle import ExactOracle
from arcwise.explain.redundancy import opposite, redundant_rules
from arcwise.explain.steps import Reasoning
from arcwise.explain.why.question import why
from arcwise.lowering.encoding import EMPTY
from arcwise.model.constraint import Constraint
from arcwise.model.domain import Domain
from arcwise.model.domain_sets import in_order_of, without
from arcwise.model.expression import Variable
from arcwise.model.model import Model

#: The work of searching for the values of one wide range.
_MOST_WORK: Final = 20_000_000


class Findings:
    """An audit. Dead values and fixed variables are found at once, and the rest on request."""

    def __init__(self, model: Model, budget: Budget) -> None:
        self.model = model
        self.dead: dict[str, Domain] = {}
        self.fixed: dict[str, Any] = {}
        #: Wide ranges that may have more dead values than were proved.
        self.unsettled: list[str] = []
        self._oracle = oracle = ExactOracle(model, budget)
        offer = oracle.offer(())
        self.is_satisfiable = offer is not None
        for name, x in budget.polling(model.variables.items()):
            left = EMPTY if offer is None else offer[name]
            if left is None:
                left, is_exact = oracle.values_left((), x, _MOST_WORK)
                self.unsettled += [] if is_exact else [name]
            if left.size < x.domain.size:
                self.dead[name] = in_order_of(x.domain, without(x.domain, left))
            if left.size == 1:
                self.fixed[name] = next(iter(left))
        self._solution = None if offer is None else oracle.solution()
        self._redundant: list[int] | None = None

    def redundant(self, budget: Budget) -> list[Constraint]:
        """But for the rules of a feature tree, which nobody can drop."""
        if self._redundant is None:
            self._redundant = redundant_rules(self.model, budget, self._solution)
        rules = (self.model.constraints[at] for at in self._redundant)
        return [rule for rule in rules if rule not in self.model.tree_rules]

    def false_optional(self) -> list[str]:
        """The features that are not mandatory, yet in every product that has their parent."""
        found = []
        for name, (parent, group, _) in (self.model.features or {}).items():
            if parent is None or group == "mandatory" or True in self.dead.get(name, ()):
                continue
            if not self._oracle.allows((Choice(parent, True, True), Choice(name, False, True))):
                found.append(name)
        return found

    def why_dead(self, x: Variable, value: Any, budget: Budget) -> Reasoning:
        if value not in self.dead.get(x.name, ()):
            raise ModelError(f"{x.name} = {value!r} is not dead, so there is nothing to explain")
        return why(self.model, self.model.constraints, budget, [(x, value)])

    def why_fixed(self, x: Variable, budget: Budget) -> Reasoning:
        if x.name not in self.fixed:
            hint = f"; ask about a dead value, as in why({x.name!r}, value)"
            raise ModelError(f"{x.name!r} is not fixed{hint if x.name in self.dead else ''}")
        if x.domain.size == 2:
            return self.why_dead(x, next(iter(self.dead[x.name])), budget)
        claim = Constraint(
            x.isin([self.fixed[x.name]]), (x,), f"{x.name} is {self.fixed[x.name]!r}"
        )
        return self._why_implied(claim, list(self.model.constraints), budget)

    def why_redundant(self, rule: Constraint, budget: Budget) -> Reasoning:
        if rule not in self.redundant(budget):
            raise ModelError(f"{rule.describe()} is not among the redundant ones")
        dropped = set(self._redundant or ())
        rest = [each for at, each in enumerate(self.model.constraints) if at not in dropped]
        return self._why_implied(rule, rest, budget)

    def why_false_optional(self, name: str, budget: Budget) -> Reasoning:
        assert self.model.features is not None
        variables = self.model.variables
        asked = [(variables[str(self.model.features[name].parent)], True), (variables[name], False)]
        return why(self.model, self.model.constraints, budget, asked)

    def _why_implied(self, claim: Constraint, rules: list[Constraint], budget: Budget) -> Reasoning:
        denial = opposite(claim, "the opposite")
        denial.origin = None
        found = why(self.model, [denial, *rules], budget)
        used = tuple(rule for rule in found.constraints if rule is not denial)
        return found._replace(constraints=used, implied=claim)
