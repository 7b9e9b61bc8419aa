"""Moves from the engine's trail, where each change already has its cause."""

from __future__ import annotations

from typing import Any

from arcwise.engine.trail import AT_LEAST, AT_MOST, EQUAL, Change
from arcwise.engine.variable import Var
from arcwise.explain.recording.log import Kind, Log, Move
from arcwise.explain.steps import within
from arcwise.lowering.lowered import Lowered
from arcwise.model.constraint import Constraint
from arcwise.model.domain import Domain, ListedDomain, RangeDomain
from arcwise.propagators.clauses import Clauses


class TrailFollower:
    """Passes over helper variables, and over values that the log has lost by another way."""

    def __init__(self, log: Log, lowered: Lowered) -> None:
        self._log = log
        self._lowered = lowered
        self._store = lowered.store
        self._names = {
            var.index: name for name, var in zip(log.model.variables, lowered.vars, strict=True)
        }
        #: How much of the trail is in the log.
        self.read = 0
        #: If set, all changes belong to the latest move; or else to a search.
        self.pinned = self.searching = False
        self._is_refuted = False

    def decode(self, var: Var, code: int) -> tuple[str, Any]:
        name = self._names[var.index]
        return name, self._lowered.encoding.decode(self._log.model.variables[name], [code])[0]

    def posted(self, rule: Constraint) -> None:
        self.catch_up(posting=rule)
        if self._store.refuted:
            self.refuted(rule)

    def catch_up(self, end: int | None = None, posting: Constraint | None = None) -> None:
        trail = self._store.trail
        while self.read < (trail.length if end is None else end):
            change = trail.changes[self.read]
            self.read += 1
            name = self._names.get(change.var.index)
            if name is not None and (lost := self._lost(name, change)).size:
                self._move_for(self._rule_of(change.cause, change.payload) or posting, name)
                self._log.remove(name, lost)

    def refuted(self, posting: Constraint | None = None) -> None:
        if not self._is_refuted:
            self._is_refuted = True
            self.failed(posting)

    def failed(self, posting: Constraint | None = None) -> None:
        """Log the failure that the engine has just met, unless an empty domain shows it already."""
        log, store = self._log, self._store
        if log.moves and not all(left.size for left in log.moves[-1].left.values()):
            return
        clause = store.reader.failed_clause() if isinstance(store.reader, Clauses) else 0
        rule = posting or self._rule_of(store.cause, clause)
        if self.pinned:
            name = log.moves[-1].names[0]
        elif self.searching:
            log.begin(Kind.SEARCH).failed = True
            return
        elif rule is None:
            return
        elif len(rule.scope) == 1:
            name = rule.scope[0].name
        elif store.refused is not None and store.refused.var.index in self._names and not posting:
            name = self._names[store.refused.var.index]
        else:
            self._move_for(rule, "").failed = True
            return
        self._move_for(rule, name)
        log.remove(name, log.domains[name])

    def _rule_of(self, cause: int, payload: int) -> Constraint | None:
        if cause < 0 or self.searching:
            return None
        author = self._store.propagators[cause]
        number = author.rule_of(payload) if isinstance(author, Clauses) else author.rule
        return self._lowered.rules[number] if number >= 0 else None

    def _move_for(self, rule: Constraint | None, name: str) -> Move:
        """Successive changes by one rule are one move."""
        log = self._log
        if self.pinned:
            return log.moves[-1]
        if self.searching:
            return log.begin(Kind.SEARCH, [name])
        rules = [] if rule is None else [rule]
        if log.moves and log.moves[-1].kind is Kind.FILTER and log.moves[-1].rules == rules:
            return log.moves[-1]
        names = [name] if rule is None else [x.name for x in rule.scope]
        return log.begin(Kind.FILTER, names, rules=rules)

    def _lost(self, name: str, change: Change) -> Domain:
        """The values that the log still has, and a change rules out."""
        left, value = self._log.domains[name], change.value
        is_bitwise = change.kind not in (AT_LEAST, AT_MOST, EQUAL) and change.word >= 0
        if not isinstance(left, RangeDomain):
            self._log.spend(left.size)
            encode = self._lowered.encoding.coder.encode
            return ListedDomain(each for each in left if change.excludes(encode(each)))
        self._log.spend(len(left.runs))
        if is_bitwise:
            codes = change.excluded_between(change.old_lo, change.old_hi)
            return ListedDomain(code for code in codes if code in left)
        below, above = (left.lo, value - 1), (value + 1, left.hi)
        spans = {AT_LEAST: [below], AT_MOST: [above], EQUAL: [below, above]}
        return within(left, spans.get(change.kind, [(value, change.removed)]))
