"""Why some values cannot be, from a model's own rules."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from contextlib import suppress
from typing import Any, Final

from arcwise.base.budget import Budget
from arcwise.base.errors import ModelError, OutOfTimeError
from arcwise.base.intervals import complement
from arcwise.explain.removals import Removals, include
from arcwise.explain.steps import Reasoning, Statement, Step, each_step
from arcwise.explain.why.linking import Link, each_link, rules_used
from arcwise.explain.why.proving import DEEPEST, Prover, TooLongError
from arcwise.explain.why.rule_stores import RuleStores
from arcwise.explain.why.telling import Teller
from arcwise.model.constraint import Constraint
from arcwise.model.domain import ListedDomain
from arcwise.model.expression import Variable
from arcwise.model.model import Model
from arcwise.model.rules import Rules

Assignment = Sequence[tuple[Variable, Any]]

#: A proof from no more rules than this is tried again without each of them.
_MOST_RECONSIDERED: Final = 24


def why(
    model: Model,
    rules: Sequence[Constraint],
    budget: Budget,
    impossible: Assignment = (),
    choices: Assignment = (),
    exclusions: Assignment = (),
    all_needed: bool = False,
) -> Reasoning:
    """Why no solution of `rules`, `choices` and `exclusions` has the `impossible` values.

    The caller knows that none has, and may know that the rules are `all_needed` for it.
    If the proof is too long, or time runs out, one step says so.
    """
    goal = Statement([(x, ListedDomain([value])) for x, value in impossible])
    question = _Question(model, budget, impossible, choices, exclusions)
    steps = _from_empty_domain(model, question.premises())
    with suppress(OutOfTimeError):
        if steps is None:
            steps = question.steps(rules, all_needed)
        if steps is None and not all_needed:
            supposed = [Constraint(x.isin([value]), (x,)) for x, value in impossible]
            rules = _core(model, rules, [*question.premises(), *supposed], budget)
            steps = question.steps(rules, all_needed)
    if steps is None:
        steps = (Step(None, question.premises(), goal, together=tuple(rules)),)
    used = {rule for step in each_step(steps) for rule in (step.constraint, *step.together)}
    return Reasoning(
        steps,
        goal,
        tuple(rule for rule in rules if rule in used),
        choices=tuple((x.name, value) for x, value in choices),
        exclusions=tuple((x.name, value) for x, value in exclusions),
    )


def _from_empty_domain(model: Model, premises: Sequence[Statement]) -> tuple[Step, ...] | None:
    """The one step, if a variable has no value to begin with. Its rule is the declaration."""
    for x in model.variables.values():
        if not x.domain.size:
            return (Step(Constraint(x.isin(x.domain), (x,)), (), Statement()),)
    for premise in premises:
        (x,) = premise.scope
        if premise.rules_out[x.name].size == x.domain.size:
            return (Step(Constraint(x.isin(x.domain), (x,)), (premise,), Statement()),)
    return None


def _core(
    model: Model, rules: Sequence[Constraint], facts: Sequence[Constraint], budget: Budget
) -> list[Constraint]:
    """The rules that a learning search uses to refute some facts."""
    from arcwise.explain.selector_solver import SelectorSolver

    whole = model.copy()
    whole.constraints = Rules([*rules, *facts])
    given = tuple(range(len(rules), len(whole.constraints)))
    solver = SelectorSolver(whole, budget, [(at,) for at in range(len(rules))], [given])
    core = solver.core(list(solver.units))
    assert core is not None, "only what is impossible can be explained"
    return [rules[at] for (at,) in sorted(solver.units[selector] for selector in core)]


class _Question:
    """A goal and its premises, which can be proved from any list of rules."""

    def __init__(
        self,
        model: Model,
        budget: Budget,
        impossible: Assignment,
        choices: Assignment,
        exclusions: Assignment,
    ) -> None:
        self._model, self._rule_stores = model, RuleStores(budget)
        self._teller = Teller(model.variables, self._rule_stores)
        code_of = self._rule_stores.codes.of
        self._goal = {x.name: code_of(value) for x, value in impossible}
        self._premises: Removals = {}
        for x, value in choices:
            include(self._premises, {x.name: complement(code_of(value))})
        for x, value in exclusions:
            include(self._premises, {x.name: code_of(value)})

    def premises(self) -> tuple[Statement, ...]:
        return self._teller.statements(self._premises)

    def steps(self, rules: Sequence[Constraint], all_needed: bool) -> tuple[Step, ...] | None:
        links = self._prove(rules, DEEPEST)
        if links is None:
            return None
        if not all_needed:
            links = self._from_fewer_rules(links, rules)
        return self._teller.steps(links, self._premises)

    def _from_fewer_rules(self, links: list[Link], rules: Sequence[Constraint]) -> list[Link]:
        """Propagation takes the first way that it comes to, which may be a detour."""
        used = rules_used(links)
        if (
            not 1 < len(used) <= _MOST_RECONSIDERED
            or len(list(each_link(links))) > 4 * _MOST_RECONSIDERED
        ):
            return links
        ordered = [rule for rule in rules if rule in used]
        for dropped in reversed(ordered):
            if dropped in used:
                rest = [rule for rule in ordered if rule in used and rule is not dropped]
                shorter = self._prove(rest, _depth(links))
                if shorter is not None:
                    links, used = shorter, rules_used(shorter)
        return links

    def _prove(self, rules: Sequence[Constraint], depth: int) -> list[Link] | None:
        names = {x.name for rule in rules for x in rule.scope} | {*self._goal, *self._premises}
        variables = [x for name, x in self._model.variables.items() if name in names]
        # A predicate may fail on values that a rule which is left out here would keep from it.
        with suppress(TooLongError, ModelError):
            return Prover(variables, rules, self._premises, self._rule_stores).prove(
                self._goal, depth
            )
        return None


def _depth(links: Iterable[Link]) -> int:
    return max((1 + _depth(link.links) for link in links if link.links), default=0)
