"""Finding a proof that a person can follow: propagation, Farkas sums, then suppositions."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from functools import cached_property
from typing import TYPE_CHECKING, Final, NamedTuple

from arcwise.base.intervals import FAR, Intervals, complement
from arcwise.explain.removals import Removals, discharge, include
from arcwise.explain.why.linking import Link, Linker
from arcwise.explain.why.rule_stores import RuleStores, has_none_of, lowered_over, rule_out
from arcwise.model.constraint import Constraint
from arcwise.model.expression import Function, Variable
from arcwise.model.linear_form import linear_comparison
from arcwise.model.table import Table

if TYPE_CHECKING:
    from arcwise.explain.why.farkas import FarkasFinder

#: How deeply suppositions may nest.
DEEPEST: Final = 24
_MOST_LINKS: Final = 20_000
#: Links among several suppositions count this many times, since they multiply.
_NESTED_LINK: Final = 10
_MOST_WORK: Final = 150_000_000
#: A variable with more values is halved, and not tried value by value.
_MOST_PROBED: Final = 64
#: The nodes at which a Farkas sum is looked for.
_MOST_SUMS: Final = 40


class TooLongError(Exception):
    """The proof would be of no use to a reader."""


class _Lemma(NamedTuple):
    """Values that were ruled out by a supposition. A probe's link is worked out only if needed."""

    level: int
    start: int
    removes: Removals
    link: Link | None


class Prover:
    """Backtracking with singleton look-ahead (Debruyne and Bessiere 1997) and conflict-directed
    backjumping (Prosser 1993), on the user's variables alone. Exponential, so its effort is capped.

    It makes no use of how a level found a removal, which is why enforcing need record nothing.
    """

    def __init__(
        self,
        variables: Sequence[Variable],
        rules: Sequence[Constraint],
        premises: Removals,
        rule_stores: RuleStores,
    ) -> None:
        lowered = lowered_over(variables, rule_stores.codes, rule_stores.budget)
        self._store, self._linker = lowered.store, Linker(lowered, rule_stores)
        self._vars = dict(lowered.encoding.vars)
        for name, intervals in premises.items():
            rule_out(self._store, self._vars[name], intervals)
        self._after_premises = self._store.trail.length
        lowered.post([rule for rule in rules if len(rule.scope) < 2])
        self._store.propagate()
        linking = [rule for rule in rules if len(rule.scope) > 1]
        self._sums_left = _MOST_SUMS if any(map(_is_about_amounts, linking)) else 0
        #: For sums: what unary rules and the premises rule out, and then each supposition.
        self._plain = [self._gone()] if self._sums_left else []
        lowered.post(linking)
        self._farkas_arguments = variables, linking, rule_stores
        self._alive = not self._store.refuted and self._store.propagate()
        self._links_left = _MOST_LINKS
        self._work_limit = self._store.work + _MOST_WORK

    def prove(self, goal: Removals, depth: int) -> list[Link] | None:
        """Why the values of the goal do not go together, with at most `depth` nested suppositions.

        An empty goal asks why there is no solution. None if no such proof is found.
        """
        for name, intervals in goal.items():
            if has_none_of(self._vars[name], intervals):
                return self._trace_back({name: intervals}, self._after_premises, [])
        if not goal or not self._alive:
            found = self._refute(self._after_premises, depth, self._alive)
            return None if found is None else found[0]
        link = self._suppose(goal, depth) if depth else None
        if link is None:
            return None
        earlier = self._trace_back(dict(link.needs), self._after_premises, [])
        return [*earlier, *([link] if link.removes else link.links)]

    def _suppose(self, taken: Removals, depth: int) -> Link | None:
        """The link that rules out some values. It removes none if it fails without them too."""
        store, level = self._store, self._store.level
        store.push()
        rest = {name: complement(intervals) for name, intervals in taken.items()}
        for name, intervals in rest.items():
            rule_out(store, self._vars[name], intervals)
        self._plain.append(rest)
        found = self._refute(store.trail.length, depth - 1, store.propagate())
        self._plain.pop()
        store.backtrack(level)
        if found is None:
            return None
        links, needs = found
        used = {
            name: intervals
            for name, intervals in taken.items()
            if discharge(needs, {name: rest[name]})
        }
        return Link((), needs, used, tuple(links))

    def _refute(self, start: int, depth: int, alive: bool) -> tuple[list[Link], Removals] | None:
        """The links from a trail position to failure, and what they need from before it."""
        store, lemmas = self._store, list[_Lemma]()
        failure = link = None
        while alive:
            if (link is not None or not lemmas) and (failure := self._refuting_sum()) is not None:
                break
            taken, link = self._failing_probe() if depth else None, None
            if taken is None:
                taken = self._branch() if depth > 1 else None
                link = None if taken is None else self._suppose(taken, depth)
                if taken is None or link is None:
                    return None
                if not link.removes:
                    needs = link.needs
                    return [*self._trace_back(needs, start, lemmas), *link.links], needs
            lemmas.append(_Lemma(store.level, store.trail.length, taken, link))
            store.push()
            for name, intervals in taken.items():
                rule_out(store, self._vars[name], intervals)
            alive = store.propagate()
        failure = failure or self._linker.failure()
        needs = dict(failure.needs)
        return [*self._trace_back(needs, start, lemmas), failure], needs

    def _refuting_sum(self) -> Link | None:
        """A Farkas sum that refutes this node. One that needs no propagation reads best."""
        if not self._sums_left:
            return None
        self._sums_left -= 1
        found = self._farkas.refute(self._gone())
        if found is None or not found.needs:
            return found
        plain: Removals = {}
        for removals in self._plain:
            include(plain, removals)
        return self._farkas.refute(plain) or found

    @cached_property
    def _farkas(self) -> FarkasFinder:
        from arcwise.explain.why.farkas import FarkasFinder

        return FarkasFinder(*self._farkas_arguments)

    def _gone(self) -> Removals:
        self._store.spend(20 * len(self._vars))
        changed = ((name, var) for name, var in self._vars.items() if var.latest >= 0)
        return {name: complement(tuple(var.runs())) for name, var in changed}

    def _trace_back(self, needs: Removals, start: int, lemmas: list[_Lemma]) -> list[Link]:
        """The links for the needs that arose from `start` on, in order. The others are left."""
        links: list[Link] = []
        now = self._store.trail.length
        last = {
            name: self._linker.last_removal(name, intervals, now)
            for name, intervals in needs.items()
        }
        while last and (position := last[name := max(last, key=last.__getitem__)]) >= start:
            self._links_left -= _NESTED_LINK if self._store.level > 1 else 1
            if self._links_left < 0 or self._store.work > self._work_limit:
                raise TooLongError
            while lemmas and lemmas[-1].start > position:
                lemmas.pop()
            if lemmas and self._store.trail.changes[position].cause < 0:
                link = self._link_of(lemmas.pop())
            else:
                link = self._linker.removal(position, (name, needs[name]))
            links.append(link)
            discharge(needs, link.removes)
            include(needs, link.needs)
            del last[name]
            for each in (name, *link.needs):
                if each in needs:
                    last[each] = self._linker.last_removal(each, needs[each], position)
        return links[::-1]

    def _link_of(self, lemma: _Lemma) -> Link:
        self._store.backtrack(lemma.level)
        link = lemma.link or self._suppose(lemma.removes, DEEPEST)
        if link is None:
            raise TooLongError
        return link._replace(removes=lemma.removes)

    def _failing_probe(self) -> Removals | None:
        store, level = self._store, self._store.level
        for name in self._open_names():
            var = self._vars[name]
            for intervals in self._options(name):
                store.spend(100)
                store.push()
                alive = rule_out(store, var, complement(intervals)) and store.propagate()
                store.backtrack(level)
                if not alive:
                    return {name: intervals}
                if store.work > self._work_limit:
                    raise TooLongError
        return None

    def _branch(self) -> Removals | None:
        return next(({name: next(self._options(name))} for name in self._open_names()), None)

    def _open_names(self) -> list[str]:
        """Those that changed last come first, since they are the nearest to what was supposed."""
        self._store.spend(4 * len(self._vars))
        ranked = [(-var.latest, var.size, name) for name, var in self._vars.items() if var.size > 1]
        return [name for *_, name in sorted(ranked, key=lambda rank: rank[:2])]

    def _options(self, name: str) -> Iterator[Intervals]:
        var = self._vars[name]
        if var.size <= _MOST_PROBED:
            return (((code, code),) for code in list(var.values()))
        middle = (var.lo + var.hi) // 2
        lower = ((-FAR, middle),)
        return iter([lower, complement(lower)])


def _is_about_amounts(rule: Constraint) -> bool:
    """Whether it is a sum or a global constraint. Other rules are best told one by one."""
    term = rule.expression
    is_global = isinstance(term, Function) and not isinstance(term, Table) and not term.needs_python
    return len(rule.scope) > 2 and (is_global or linear_comparison(term) is not None)
