"""The exact domain oracle: every option leads to a solution."""

from __future__ import annotations

from collections.abc import Sequence
from functools import cached_property
from math import inf
from typing import Any, Final

from arcwise.base.budget import Budget
from arcwise.base.intervals import Intervals, difference, union
from arcwise.configuring.assuming import Selectors
from arcwise.configuring.choice import Choice, Choices, Requirement, requirements
from arcwise.configuring.domain_oracle import (
    IncrementalOracle,
    PropagatingOracle,
)
from arcwise.engine.facts import AT_LEAST, AT_MOST, Facts
from arcwise.model.domain import BOOLEAN, Domain, RangeDomain
from arcwise.model.domain_sets import in_order_of, intervals_of, within
from arcwise.model.expression import Variable
from arcwise.model.model import Model
from arcwise.search.backbone import Backbone
from arcwise.search.runs import VSIDS_LEARNING
from arcwise.search.schedule import Schedule
from arcwise.solving.guidance import relaxed

#: Some of what a search learns it never forgets, so after this many dead ends it is replaced.
_MOST_DEAD_ENDS: Final = 300_000
#: The searches that the options of one wide range may take.
_MOST_SEARCHES: Final = 20_000


class ExactOracle(IncrementalOracle):
    """Minimal domains. Solutions and clauses from earlier choices spare most of the searches."""

    def __init__(self, model: Model, budget: Budget, known: Sequence[Requirement] = ()) -> None:
        super().__init__(model, budget, known, exact=False)
        self.lowered.post(model.constraints)
        selectors = Selectors(self.lowered, known, self.lowered.post)
        self.facts = selectors.facts
        self.store.propagate()
        # Among Booleans it is quicker to search the free ones too than to pick them out.
        is_boolean = all(x.kind == BOOLEAN for x in model.variables.values())
        self._linked = self.lowered.vars if is_boolean else self.lowered.linked_vars()
        relaxation = relaxed(self.lowered, suggests=False)
        schedule = Schedule([VSIDS_LEARNING] if is_boolean else [], None, relaxation)
        self._backbone = Backbone(
            self.store, [*self._linked, *selectors.by_requirement.values()], schedule
        )
        wide = {var.index for var in self._linked if not var.listed}
        named = zip(model.variables, self.lowered.vars, strict=True)
        self._wide = {name: var for name, var in named if var.index in wide}
        #: The choices of the latest offer, and the values that it took a search to rule out.
        self._offered: frozenset[Choice | Requirement] = frozenset()
        self._ruled_out: list[tuple[int, int, int]] = []

    def is_worn(self) -> bool:
        return self._backbone.search.dead_ends > _MOST_DEAD_ENDS

    def allows(self, choices: Choices) -> bool:
        return self._backbone.is_possible(self.facts(choices))

    def offer(self, choices: Choices) -> dict[str, Domain | None] | None:
        facts, offered = self.facts(choices), frozenset(choices)
        if self._offered <= offered:
            for fact in self._ruled_out:
                facts.add(*fact)
        if not self._backbone.keep_supported(facts, self._linked):
            return None
        self._offered = offered
        self._ruled_out = [
            (facts.vars[i], facts.kinds[i], facts.values[i])
            for i in range(len(choices), facts.count)
        ]
        return self.domains() | {name: None for name, var in self._wide.items() if var.size > 1}

    def wide_options(self, choices: Choices, x: Variable) -> Domain | None:
        left, is_exact = self.values_left(choices, x)
        return left if is_exact else None

    def values_left(self, choices: Choices, x: Variable, work: float = inf) -> tuple[Domain, bool]:
        """Those of a wide range that so much work does not rule out, and whether all are options.

        It splits the range at each value found: the cost follows the options, not the width.
        """
        assert isinstance(x.domain, RangeDomain)
        var, backbone, facts = self._wide[x.name], self._backbone, self.facts(choices)
        backbone.search.assume(facts)
        unsettled, least, stop_at = [(var.lo, var.hi)], var.lo, int(self.store.work) + work
        found: list[tuple[int, int]] = []
        for searches in range(_MOST_SEARCHES):
            if not unsettled or int(self.store.work) > stop_at:
                break
            # The two ends first, so that they are right even if it stops.
            lo, hi = unsettled.pop(0 if unsettled[0][0] == least else -1)
            # Now and then, try for a whole stretch at once, from each end in turn.
            is_greedy = searches < 8 or searches.bit_count() == 1
            backbone.start_from(high=is_greedy and searches.bit_length() % 2 == 1)
            facts.count = len(choices)
            facts.add(var.index, AT_LEAST, lo)
            facts.add(var.index, AT_MOST, hi)
            if backbone.find(facts):
                value = backbone.latest[var.index]
                gained = (self._alternatives(choices, x) if is_greedy else ()) or ((value, value),)
                found += gained
                at = 0 if lo == least else len(unsettled)
                unsettled[at:at] = difference(((lo, hi),), gained)
        backbone.start_from(high=False)
        return in_order_of(x.domain, within(x.domain, union(found + unsettled))), not unsettled

    def solution(self) -> dict[str, Any]:
        """Any one. There has to be one."""
        backbone, linked, found = self._backbone, set(self._linked), {}
        backbone.search.assume(Facts())
        backbone.find(Facts())
        for x, var in zip(self.model.variables.values(), self.lowered.vars, strict=True):
            code = backbone.latest[var.index] if var in linked else var.lo
            found[x.name] = self.lowered.encoding.decode(x, [code])[0]
        return found

    def _alternatives(self, choices: Choices, x: Variable) -> Intervals:
        """The values of `x` that go with the rest of the latest solution, if that is easy to tell.

        With all other variables fixed, exact arc consistency leaves no others.
        """
        rules = [*self.model.constraints, *(each.constraint for each in requirements(choices))]
        rest = {y.name: y for rule in rules if _is_on(rule.scope, x) for y in rule.scope}
        rest.pop(x.name, None)
        encoding, latest = self.lowered.encoding, self._backbone.latest
        solution = [
            Choice(name, encoding.decode(y, [latest[encoding.vars[name].index]])[0], True)
            for name, y in rest.items()
        ]
        arc = self._arc
        if not arc.allows((*choices, *solution)) or arc.lowered.weaker():
            return ()
        left = arc.lowered.encoding.domain(x)
        return intervals_of(left) if isinstance(left, RangeDomain) else ()

    @cached_property
    def _arc(self) -> PropagatingOracle:
        return PropagatingOracle(self.model, self.budget, self.known, "arc")


def _is_on(scope: tuple[Variable, ...], x: Variable) -> bool:
    return any(y is x for y in scope)
