"""Fourier-Motzkin elimination, which composes and projects sums that are too wide to tabulate.

This is section 3.6 of Dechter's Constraint Processing. It misses what follows only in integers,
and it need not end, so it is cut short: the closure is not exact.
"""

from __future__ import annotations

from collections import defaultdict, deque
from collections.abc import Container, Iterable, Iterator, Mapping
from math import gcd, prod
from typing import Any, Final

from arcwise.levels.inferred import Inferred, PairsWhere
from arcwise.levels.run import Run
from arcwise.model.bounds import is_native
from arcwise.model.constraint import Constraint, constraint_of
from arcwise.model.domain import Domain
from arcwise.model.expression import Expression, Variable, operation
from arcwise.model.linear_form import linear_comparison
from arcwise.model.rules import Rules

#: Too wide: a variable of more values for a bit matrix, and a sum of more tuples for a table.
_MOST_VALUES: Final = 1 << 15
_MOST_TUPLES: Final = 1 << 24
#: The terms that may be written in all, and the inequalities that may be derived for one scope.
_EFFORT: Final = 1 << 19
_MOST_ON_A_SCOPE: Final = 8

#: The name and weight of each variable of a sum, by name and in lowest terms.
Terms = tuple[tuple[str, int], ...]


class WideSums:
    """The linear `rules` that a level cannot tabulate, and inequalities that follow from them."""

    def __init__(self, run: Run, rules: Rules, in_matrix: bool) -> None:
        self._run = run
        self._vars = run.lowered.encoding.vars
        self.rules: list[Constraint] = []
        if not in_matrix or any(var.size > _MOST_VALUES for var in self._vars.values()):
            for number, scope in enumerate(run.budget.polling(rules.scopes())):
                if len(scope) > 1 and self._is_wide(scope, in_matrix) and _is_linear(rules[number]):
                    self.rules.append(rules[number])
        wide = set(self.rules)
        #: The rest of the given rules.
        self.others = Rules(rule for rule in rules if rule not in wide) if wide else rules
        #: The most that each sum can be, and which of those limits are news.
        self._limits: dict[Terms, int] = {}
        self._derived: dict[Terms, None] = {}
        self._counts: defaultdict[tuple[str, ...], int] = defaultdict(int)
        self._pending: deque[Terms] = deque()
        self._effort = _EFFORT

    def _is_wide(self, scope: tuple[Variable, ...], in_matrix: bool) -> bool:
        sizes = [self._vars[x.name].size for x in scope]
        return max(sizes) > _MOST_VALUES if in_matrix else prod(sizes) > _MOST_TUPLES

    def compose(self) -> bool:
        """Eliminate the variable that two binary sums share. False if that refutes the network."""
        self._load()
        having: defaultdict[tuple[str, bool], dict[Terms, None]] = defaultdict(dict)

        def index(terms: Terms) -> None:
            for name, weight in terms:
                having[name, weight > 0][terms] = None

        for terms in self._limits:
            index(terms)
        for terms in self._agenda():
            index(terms)
            for name, weight in terms:
                for other in having[name, weight < 0] if self._effort > 0 else ():
                    self._cancel(name, terms, other)
        return self._run.filter(list(map(constraint_of, self.expressions())))

    def project(self) -> None:
        """Drop each variable from each sum in turn, by giving it its most favourable bound."""
        self._load()
        for terms in self._agenda():
            for name, weight in terms if len(terms) > 2 else ():
                if self._effort > 0:
                    x, rest = self._vars[name], {key: w for key, w in terms if key != name}
                    self._derive(rest, self._limits[terms] - min(weight * x.lo, weight * x.hi))

    def _load(self) -> None:
        wide = set(self.rules)
        for rule in [*self.rules, *self.others] if wide else ():
            for weights, limit in _inequalities(rule):
                terms, limit = _lowest_terms(weights, limit)
                self._limits[terms] = min(limit, self._limits.get(terms, limit))
                if rule in wide:
                    self._pending.append(terms)

    def _agenda(self) -> Iterator[Terms]:
        while self._pending and self._effort > 0 and not self._run.store.refuted:
            self._run.budget.check()
            self._run.store.revisions += 1
            yield self._pending.popleft()

    def _cancel(self, name: str, left: Terms, right: Terms) -> None:
        weights: defaultdict[str, int] = defaultdict(int)
        limit = 0
        for terms, other in (left, right), (right, left):
            factor = abs(dict(other)[name])
            limit += factor * self._limits[terms]
            for key, weight in terms:
                weights[key] += factor * weight
        self._derive(weights, limit)

    def _derive(self, weights: Mapping[str, int], limit: int) -> None:
        """Keep an inequality, unless the bounds or one with the same weights imply it."""
        self._effort -= len(weights)
        terms, limit = _lowest_terms(weights, limit)
        ends = [(w * self._vars[name].lo, w * self._vars[name].hi) for name, w in terms]
        least = max(sum(map(min, ends)), -self._limits.get(_negated(terms), 1 << 200))
        if limit < least:
            if self._run.observer is not None and not self._run.store.refuted:
                self._run.observer.sums_clashed()
            self._run.store.refuted = True
        elif limit < min(sum(map(max, ends)), self._limits.get(terms, limit + 1)):
            scope = tuple(name for name, _ in terms)
            self._counts[scope] += terms not in self._limits
            has_room = terms in self._limits or self._counts[scope] <= _MOST_ON_A_SCOPE
            if has_room and is_native(self._sum(terms) <= limit):
                self._limits[terms], self._derived[terms] = limit, None
                self._pending.append(terms)

    def _sum(self, terms: Terms) -> Expression:
        variables = self._run.model.variables
        parts = [(w, abs(w) * variables[x] if abs(w) > 1 else variables[x]) for x, w in terms]
        return operation("add", *(part if weight > 0 else -part for weight, part in parts))

    def expressions(self) -> Iterator[Expression]:
        """What was derived, with a first weight that is positive."""
        for terms in self._derived:
            limit, opposite = self._limits[terms], _negated(terms)
            is_equality = self._limits.get(opposite) == -limit
            if terms[0][1] > 0:
                yield operation("eq" if is_equality else "le", self._sum(terms), limit)
            elif not (is_equality and opposite in self._derived):
                yield operation("eq" if is_equality else "ge", self._sum(opposite), -limit)

    def report(self) -> None:
        """Add to the outcome what was derived, and name the rules that got less than the level."""
        if self.rules:
            outcome = self._run.outcome
            weaker = {*self.rules, *self._run.lowered.weaker()}
            outcome.weaker = [rule for rule in outcome.model.constraints if rule in weaker]
            # A rule on one variable has gone into its domain.
            derived = map(constraint_of, self.expressions())
            sums = [rule for rule in derived if len(rule.scope) > 1]
            outcome.inferred = _WithSums(outcome.inferred, list(outcome.model.constraints), sums)


class _WithSums:
    """What a level inferred from the other rules, and the derived sums. Those are not counted."""

    def __init__(
        self, listed: Inferred | None, given: list[Constraint], sums: list[Constraint]
    ) -> None:
        self._listed = listed
        self._given = given
        self._sums = sums

    def count(self, domains: Mapping[str, Domain]) -> None:
        return None

    def removed(self) -> int:
        return 0 if self._listed is None else self._listed.removed()

    def is_empty(self) -> bool:
        return not self._sums and (self._listed is None or self._listed.is_empty())

    def between(self, x: Variable, y: Variable) -> Container[tuple[Any, Any]]:
        listed = None if self._listed is None else self._listed.between(x, y)
        judges = [
            (rule.judge(), 1 if rule.scope[0] is x else -1)
            for rule in [*self._given, *self._sums]
            if {each.name for each in rule.scope} == {x.name, y.name}
        ]
        return PairsWhere(
            lambda pair: (
                (listed is None or pair in listed)
                and all(holds(pair[::step]) for holds, step in judges)
            )
        )

    def derived(self, readable: bool = True) -> Iterable[Expression]:
        if self._listed is not None:
            yield from self._listed.derived(readable)
        yield from (rule.expression for rule in self._sums)


def _is_linear(rule: Constraint) -> bool:
    linear = linear_comparison(rule.expression)
    return linear is not None and linear[0].is_over_variables()


def _inequalities(rule: Constraint) -> Iterator[tuple[dict[str, int], int]]:
    """The weights and the limit of each: two for an equality, and none for `!=` or other rules."""
    linear = linear_comparison(rule.expression)
    if linear is not None and linear[0].is_over_variables():
        form, op = linear
        weights = {x.name: w for w, x in form.weighted() if isinstance(x, Variable)}
        for sign in {"le": [1], "eq": [1, -1], "ne": []}[op]:
            yield {name: sign * w for name, w in weights.items()}, -sign * form.constant


def _lowest_terms(weights: Mapping[str, int], limit: int) -> tuple[Terms, int]:
    divisor = gcd(*weights.values()) or 1
    return tuple(sorted((x, w // divisor) for x, w in weights.items() if w)), limit // divisor


def _negated(terms: Terms) -> Terms:
    return tuple((name, -weight) for name, weight in terms)
