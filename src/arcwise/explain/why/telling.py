"""A proof in the user's own terms, with each statement as round as it can be made."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import Final

from arcwise.base.errors import ModelError
from arcwise.base.intervals import Intervals, complement, difference, union
from arcwise.explain.removals import Removals, discharge, include
from arcwise.explain.steps import Statement, Step
from arcwise.explain.why.linking import Link, rules_used
from arcwise.explain.why.rule_stores import RuleStores
from arcwise.model.domain import INTEGER
from arcwise.model.expression import Variable

_FEW_VALUES: Final = 3


class Teller:
    """Turns links into steps, and widens what they state where that reads better.

    A proof needs only "y is not 9", but a reader is better served by "y is at most 5".
    """

    def __init__(self, variables: Mapping[str, Variable], rule_stores: RuleStores) -> None:
        self._variables, self._rule_stores, self._codes = variables, rule_stores, rule_stores.codes
        self._places = {name: place for place, name in enumerate(variables)}

    def steps(self, links: Sequence[Link], premises: Removals) -> tuple[Step, ...]:
        return tuple(map(self._step, self._retold(links, dict(premises))[0]))

    def _retold(self, links: Sequence[Link], known: Removals) -> tuple[list[Link], Removals]:
        """The links that are still needed once rounded, and what they need from outside."""
        rounded: list[Link] = []
        for link in links:
            if link is links[-1] or not self._is_known(link.removes, known):
                rounded.append(
                    self._supposed(link, known) if link.links else self._round(link, known)
                )
                if len(link.removes) == 1:
                    include(known, rounded[-1].removes)
        return self._pruned(rounded)

    def _pruned(self, links: list[Link]) -> tuple[list[Link], Removals]:
        kept: list[Link] = []
        needs: Removals = {}
        for link in reversed(links):
            if not kept or discharge(needs, link.removes):
                kept.append(link)
                include(needs, link.needs)
                needs = self._trimmed(needs)
        return kept[::-1], needs

    def _supposed(self, link: Link, known: Removals) -> Link:
        rest = {name: complement(intervals) for name, intervals in link.removes.items()}
        inner = dict(known)
        include(inner, rest)
        links, needs = self._retold(link.links, inner)
        discharge(needs, rest)
        return Link((), self._trimmed(needs), link.removes, tuple(links))

    def _round(self, link: Link, known: Removals) -> Link:
        needs = {
            name: self._rounder(name, intervals, known[name])
            for name, intervals in link.needs.items()
        }
        removes = dict(link.removes)
        for name, intervals in link.removes.items():
            try:
                all_gone = union((*intervals, *self._rule_stores[link.rules].removed(needs, name)))
            except ModelError:
                continue
            removes[name] = self._rounder(name, intervals, all_gone)
        return link._replace(needs=self._trimmed(needs), removes=removes)

    def _rounder(self, name: str, intervals: Intervals, more: Intervals) -> Intervals:
        """`more`, if it leaves few values or an interval, or is no harder to say."""
        x, left = self._variables[name], complement(more)
        values = self._codes.values(x, left)
        if not values.size:
            return intervals
        if values.size <= _FEW_VALUES:
            return more
        if x.kind != INTEGER:
            return intervals
        if self._codes.values(x, ((values.lo, values.hi),)).size == values.size:
            return more
        pieces = self._codes.trimmed(x, intervals)
        is_long = any(hi - lo >= _FEW_VALUES for lo, hi in pieces)
        return more if is_long and len(self._codes.trimmed(x, more)) <= len(pieces) else intervals

    def _is_known(self, removes: Removals, known: Removals) -> bool:
        return not self._trimmed({n: difference(s, known.get(n, ())) for n, s in removes.items()})

    def _trimmed(self, removals: Removals) -> Removals:
        trimmed = ((n, self._codes.trimmed(self._variables[n], s)) for n, s in removals.items())
        return {name: intervals for name, intervals in trimmed if intervals}

    def _step(self, link: Link) -> Step:
        given, concluded = self.statements(link.needs), self._statement(link.removes)
        if len(rules := rules_used([link])) == 1:  # what one rule says needs no supposing
            return Step(rules.pop(), given, concluded)
        if link.links:
            rest = [{name: complement(intervals)} for name, intervals in link.removes.items()]
            supposed = tuple(map(self._statement, rest))
            return Step(None, given, concluded, supposed, tuple(map(self._step, link.links)))
        if link.added:
            return Step(
                None, given, concluded, together=link.rules, added=link.added, least=link.least
            )
        return Step(None, given, concluded, together=link.rules, circular=True)

    def statements(self, removals: Removals) -> tuple[Statement, ...]:
        names = sorted(removals, key=self._places.__getitem__)
        return tuple(self._statement({name: removals[name]}) for name in names)

    def _statement(self, removals: Removals) -> Statement:
        variables = ((self._variables[name], intervals) for name, intervals in removals.items())
        return Statement([(x, self._codes.values(x, intervals)) for x, intervals in variables])
