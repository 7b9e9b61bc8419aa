"""A model on the engine."""

from __future__ import annotations

from collections.abc import Iterable
from time import perf_counter

from arcwise.base.budget import Budget
from arcwise.base.collector import PausedCollector
from arcwise.engine.store import Store
from arcwise.engine.variable import Var
from arcwise.lowering.encoding import Encoding
from arcwise.lowering.rules import Poster
from arcwise.model.constraint import Constraint
from arcwise.model.model import Model


class Lowered:
    """A store with a variable for each of the model's. Rules can be posted at any time at the root.

    If `exact`, every rule is filtered to domain consistency as far as effort allows. Otherwise
    the propagators are chosen for the speed of search.
    """

    def __init__(self, model: Model, budget: Budget, exact: bool) -> None:
        started = perf_counter()
        self.model = model
        self.store = Store(budget)
        with PausedCollector():
            self.encoding = Encoding(model, self.store)
        #: The rules posted so far. A propagator's `rule` is a position in this list.
        self.rules: list[Constraint] = []
        self._poster = Poster(model, self.encoding, exact)
        self.tabulator = self._poster.tabulator
        self.build_seconds = perf_counter() - started

    def post(self, rules: Iterable[Constraint], guard: Var | None = None) -> None:
        """Post rules that hold always, or whenever a Boolean `guard` is 1.

        Unary rules go first and act at once, so the rest is tabulated on what they leave.
        """
        started, store = perf_counter(), self.store
        rules = list(rules)
        try:
            unary = [rule for rule in rules if len(rule.scope) <= 1]
            with PausedCollector():
                self._post_each(unary, guard)
                if unary:
                    store.propagate()
                self._post_each([rule for rule in rules if len(rule.scope) > 1], guard)
        finally:
            self.build_seconds += perf_counter() - started

    def _post_each(self, rules: list[Constraint], guard: Var | None) -> None:
        store = self.store
        for done, rule in enumerate(rules):
            if store.refuted:
                return
            if done % 256 == 0:
                store.budget.check()
                store.budget.report("building", done, len(rules))
            self.rules.append(rule)
            self._poster.post(rule, len(self.rules) - 1, guard)

    def linked_vars(self) -> list[Var]:
        """The variables that need a search. Any value of another goes with every solution."""
        open_rules = [rule for rule in self.rules if len(rule.scope) > 1] + self.weaker()
        linked = {x.name for rule in open_rules for x in rule.scope}
        return [var for name, var in self.encoding.vars.items() if name in linked]

    def weaker(self, ever: bool = False) -> list[Constraint]:
        """The rules that were filtered less than asked, in their latest run or `ever`."""
        numbers = {
            each.rule
            for each in self.store.propagators
            if (each.ever_gave_up if ever else each.gave_up)
        }
        return [self.rules[number] for number in sorted(numbers)]
