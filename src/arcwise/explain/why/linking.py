"""Reading from the trail which rule removed some values, and which earlier removals it needed."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from typing import Final, NamedTuple

from arcwise.base.errors import ModelError
from arcwise.base.intervals import Intervals, difference, intersection, union
from arcwise.engine.facts import NOT_EQUAL
from arcwise.explain.removals import Removals, include, ruled_out_by
from arcwise.explain.steps import Addend
from arcwise.explain.why.rule_stores import Piece, RuleStores
from arcwise.lowering.lowered import Lowered
from arcwise.model.constraint import Constraint
from arcwise.model.expression import Variable

#: A change that removed more values than this is needed whole or not at all.
_MOST_WEIGHED: Final = 64
#: What handling one interval here costs, in the engine's units of work.
_WORK_PER_INTERVAL: Final = 250


class Link(NamedTuple):
    """A step in the engine's terms: with `needs` ruled out, so is `removes`, or else all fails."""

    rules: tuple[Constraint, ...]
    needs: Removals
    removes: Removals
    #: For a supposition, the way from "one of `removes` is taken" to failure.
    links: tuple[Link, ...] = ()
    #: For a Farkas sum, as in a `Step`.
    added: tuple[Addend, ...] = ()
    least: int | None = None


def each_link(links: Iterable[Link]) -> Iterator[Link]:
    for link in links:
        yield link
        yield from each_link(link.links)


def rules_used(links: Iterable[Link]) -> set[Constraint]:
    return {rule for link in each_link(links) for rule in link.rules}


class Linker:
    """Makes the link for a change on the trail, or for a failure."""

    def __init__(self, lowered: Lowered, rule_stores: RuleStores) -> None:
        self._lowered, self._rule_stores = lowered, rule_stores
        self._store, self._codes = lowered.store, rule_stores.codes
        self._variables = lowered.model.variables

    def last_removal(self, name: str, intervals: Intervals, before: int) -> int:
        """A trail position, before another, by which all of some values had gone."""
        history = self._history(self._variables[name], before)
        return max(
            (position for position, gone in history if intersection(intervals, gone)), default=-1
        )

    def removal(self, position: int, goal: Piece) -> Link:
        rules = (self._lowered.rule_behind(position),)
        pieces = self._pieces(rules, position)
        needed = self._fewest(rules, pieces, goal)
        return Link(rules, _gathered(pieces if needed is None else needed), dict([goal]))

    def failure(self) -> Link:
        """The link for the failure that has just happened."""
        now = self._store.trail.length
        for rules in self._culprits():
            pieces = self._pieces(rules, now)
            needed = self._fewest(rules, pieces, None)
            if needed is not None:
                return Link(rules, _gathered(needed), {})
        return Link(rules, _gathered(pieces), {})

    def _culprits(self) -> Iterator[tuple[Constraint, ...]]:
        """The rule that failed. An inequality may have failed for a whole cycle, so more follow."""
        store = self._store
        rules = {self._lowered.failed_rule(): None}
        yield tuple(rules)
        if store.cause < 0 or not store.propagators[store.cause].failed_for_a_cycle():
            return
        tried = 1
        for position in reversed(range(store.trail.length)):
            if store.trail.changes[position].cause >= 0:
                rules[self._lowered.rule_behind(position)] = None
            if len(rules) == 2 * tried:
                tried = len(rules)
                yield tuple(rules)
        yield tuple(rules)

    def _fewest(
        self, rules: tuple[Constraint, ...], pieces: list[Piece], goal: Piece | None
    ) -> list[Piece] | None:
        try:
            return self._rule_stores[rules].fewest(pieces, goal)
        except ModelError:  # a predicate that relies on other rules to keep some values from it
            return None

    def _pieces(self, rules: tuple[Constraint, ...], before: int) -> list[Piece]:
        """All that the rules' variables had lost before a trail position, earliest first."""
        dated: list[tuple[int, str, Intervals]] = []
        for x in {x.name: x for rule in rules for x in rule.scope}.values():
            for position, gone in self._history(x, before):
                dated += [(position, x.name, part) for part in self._parts(x, gone)]
        self._store.spend(4 * _WORK_PER_INTERVAL * len(dated))
        return [(name, intervals) for _, name, intervals in sorted(dated)]

    def _parts(self, x: Variable, intervals: Intervals) -> list[Intervals]:
        values = self._codes.values(x, intervals)
        return list(map(self._codes.of, values)) if values.size <= _MOST_WEIGHED else [intervals]

    def _history(self, x: Variable, before: int) -> Iterator[tuple[int, Intervals]]:
        """Each change of a variable, with the values that it was the first to rule out."""
        gone: Intervals = ()
        for position in self._positions(x, before):
            self._store.spend(_WORK_PER_INTERVAL * (4 + len(gone)))
            claimed = ruled_out_by(self._store.trail.changes[position])
            yield position, self._codes.trimmed(x, difference(claimed, gone))
            gone = union((*gone, *claimed))

    def _positions(self, x: Variable, before: int) -> list[int]:
        """Where a variable changed. Of a bound that crept, only the last move counts."""
        changes, found = self._store.trail.changes, []
        position = self._lowered.encoding.vars[x.name].latest
        while position >= 0:
            if position < before:
                found.append(position)
            position = changes[position].previous
        self._store.spend(10 * len(found))
        found.reverse()
        if len(found) <= _MOST_WEIGHED:
            return found
        last = {changes[at].kind: at for at in found}
        holes = [at for at in found if changes[at].kind == NOT_EQUAL] if NOT_EQUAL in last else []
        return sorted({*holes, *last.values()})


def _gathered(pieces: list[Piece]) -> Removals:
    removals: Removals = {}
    for piece in pieces:
        include(removals, dict([piece]))
    return removals
