"""Hall sets: why an `all_different` removes a value, or cannot hold."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from itertools import product
from math import prod
from typing import Any, Final, NamedTuple

from arcwise.model.all_different import AllDifferent
from arcwise.model.constraint import Constraint, constraint_of
from arcwise.model.domain import Domain, ListedDomain
from arcwise.model.domain_sets import without
from arcwise.model.evaluation import evaluator
from arcwise.model.expression import Expression, UndefinedError, Variable

#: Values that one finder may look at in all. After that it finds nothing.
_MOST_WORK: Final = 3_000_000
#: A term with more combinations of values is taken to have too many values for a Hall set.
_MOST_LISTED: Final = 4096

#: A variable's name and one of its values.
Setting = tuple[str, Any]


class HallSet(NamedTuple):
    """Terms that must differ, and all the values that they can take, of which there are no more.

    With as many values as terms, no other term can have one. With fewer, the rule cannot hold.
    """

    terms: tuple[Expression, ...]
    values: tuple[Any, ...]

    @property
    def is_overfull(self) -> bool:
        return len(self.values) < len(self.terms)


class HallFinder:
    """Finds Hall sets from a rule and the domains alone, whichever propagator filtered."""

    def __init__(self) -> None:
        self._work = 0
        self._terms: dict[Constraint, list[_Term]] = {}

    def overfull(self, rule: Constraint, domains: Mapping[str, Domain]) -> HallSet | None:
        """Terms of an `all_different` that have too few values between them."""
        if not isinstance(rule.expression, AllDifferent) or self._work > _MOST_WORK:
            return None
        return self._matching(rule, domains, _MOST_LISTED).overfull()

    def behind(
        self, rule: Constraint, domains: Mapping[str, Domain], removed: Mapping[str, Domain]
    ) -> dict[Setting, HallSet]:
        """The Hall set behind each value that a rule removed from `domains`, where there is one.

        A term that holds the value is preferred. A set may rest on the removals listed before it.
        """
        found: dict[Setting, HallSet] = {}
        count = sum(values.size for values in removed.values())
        if not isinstance(rule.expression, AllDifferent) or count > _MOST_LISTED:
            return found
        left = {x.name: domains[x.name] for x in rule.scope}
        pending = [(name, value) for name, values in removed.items() for value in values]
        while pending and self._work <= _MOST_WORK:
            new = self._excluded(rule, left, pending, 1)
            new = new or self._excluded(rule, left, pending, _MOST_LISTED)
            if not new:
                break
            found |= new
            pending = [setting for setting in pending if setting not in new]
            for name, value in new:
                left[name] = without(left[name], ListedDomain([value]))
        if pending and (overfull := self.overfull(rule, domains)):
            found |= dict.fromkeys(pending, overfull)
        return found

    def _excluded(
        self, rule: Constraint, domains: Mapping[str, Domain], settings: list[Setting], most: int
    ) -> dict[Setting, HallSet]:
        matching, found = self._matching(rule, domains, most), {}
        for name, value in settings:
            self._work += len(self._terms[rule])
            for term in (term for term in self._terms[rule] if name in term.names):
                values = self._values(term, {**domains, name: ListedDomain([value])}, _MOST_LISTED)
                hall = matching.using_up(values, term)
                if hall is not None:
                    self._work += len(hall.terms) ** 2
                    found[name, value] = hall
                    break
            if self._work > _MOST_WORK:
                break
        return found

    def _matching(self, rule: Constraint, domains: Mapping[str, Domain], most: int) -> _Matching:
        """A matching of the terms with at most `most` combinations and no excepted value."""
        assert isinstance(rule.expression, AllDifferent)
        if rule not in self._terms:
            self._terms[rule] = [_Term(item) for item in rule.expression.items]
        terms, exceptions = self._terms[rule], rule.expression.exceptions
        options = {}
        for term in terms:
            values = self._values(term, domains, most)
            if 0 < len(values) <= len(terms) and not any(each in exceptions for each in values):
                options[term] = values
        return _Matching(options)

    def _values(self, term: _Term, domains: Mapping[str, Domain], most: int) -> list[Any]:
        """The values of a term, or none if it has more than `most` combinations."""
        parts = [domains[name] for name in term.names]
        size = prod(part.size for part in parts)
        self._work += 1 if size > most else size
        return [] if not 0 < size <= most or self._work > _MOST_WORK else term.values(parts)


class _Term:
    """One item of an `all_different`. An item that is listed twice is two terms."""

    def __init__(self, expression: Expression) -> None:
        self.expression = expression
        self.names = [x.name for x in constraint_of(expression).scope]
        self._value_of = evaluator(expression, {name: i for i, name in enumerate(self.names)})

    def values(self, domains: list[Domain]) -> list[Any]:
        if isinstance(self.expression, Variable):
            return list(domains[0])
        found: dict[Any, None] = {}
        for combination in product(*domains):
            try:
                found[self._value_of(combination)] = None
            except UndefinedError:
                continue
            except Exception:  # a user's function, on values that other rules keep from it
                return []
        return list(found)


class _Matching:
    """A maximum matching of terms to values, by augmenting paths."""

    def __init__(self, options: dict[_Term, list[Any]]) -> None:
        self._options = options
        self._owners: dict[Any, _Term] = {}
        self._matched: dict[_Term, Any] = {}
        # Those with few values come first, so that the first to fail is in a small set.
        ranked = sorted(options, key=lambda term: len(options[term]))
        self._unmatched = next((term for term in ranked if not self._augment(term)), None)

    def overfull(self) -> HallSet | None:
        term = self._unmatched
        return None if term is None else self._closure(self._options[term], [term])

    def using_up(self, values: list[Any], outsider: _Term) -> HallSet | None:
        """A Hall set that has all of some values, and not the outsider."""
        return self._closure(values, [], outsider) if values else None

    def _closure(
        self, values: Iterable[Any], terms: list[_Term], outsider: _Term | None = None
    ) -> HallSet | None:
        """The owners of some values, the owners of their other values, and so on."""
        reached, members = list(values), set(terms)
        seen = set(reached)
        for value in reached:
            owner = self._owners.get(value)
            if owner is None or owner is outsider:
                return None
            members.add(owner)
            reached += [each for each in self._options[owner] if each not in seen]
            seen.update(self._options[owner])
        if all(isinstance(value, int) for value in reached):
            reached.sort()
        ordered = (term.expression for term in self._options if term in members)
        return HallSet(tuple(ordered), tuple(reached))

    def _augment(self, start: _Term) -> bool:
        reached_from: dict[Any, _Term] = {}
        frontier = [start]
        for term in frontier:
            for value in self._options[term]:
                if value in reached_from:
                    continue
                reached_from[value] = term
                if value not in self._owners:
                    self._flip(value, reached_from)
                    return True
                frontier.append(self._owners[value])
        return False

    def _flip(self, value: Any, reached_from: dict[Any, _Term]) -> None:
        while True:
            term = self._owners[value] = reached_from[value]
            was_matched, earlier = term in self._matched, self._matched.get(term)
            self._matched[term] = value
            if not was_matched:
                return
            value = earlier
