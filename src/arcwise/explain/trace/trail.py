"""Moves from the engine's trail, where each change already has its cause."""

from __future__ import annotations

from typing import Any

from arcwise.engine.changes import Change
from arcwise.engine.facts import AT_LEAST, AT_MOST, EQUAL
from arcwise.engine.variable import Var
from arcwise.explain.removals import ruled_out_by
from arcwise.explain.trace.log import Kind, Log, Move
from arcwise.lowering.lowered import Lowered
from arcwise.model.constraint import Constraint
from arcwise.model.domain import Domain, ListedDomain, RangeDomain
from arcwise.model.domain_sets import within


class TrailFollower:
    """Copies the trail's changes to the log, but for helpers and values that it has lost."""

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

    def decode(self, var: Var, code: int) -> tuple[str, Any]:
        name = self._names[var.index]
        return name, self._lowered.encoding.decode(self._log.model.variables[name], [code])[0]

    def catch_up(self, end: int | None = None) -> None:
        trail = self._store.trail
        while self.read < (trail.length if end is None else end):
            position, self.read = self.read, self.read + 1
            change = trail.changes[position]
            name = self._names.get(change.var.index)
            if name is not None and (lost := self._lost(name, change)).size:
                if self.searching:
                    self._log.begin(Kind.SEARCH, [name])
                elif not self.pinned:
                    self._move_for(self._lowered.rule_behind(position))
                self._log.remove(name, lost)

    def failed(self) -> None:
        """Log the failure that the engine has just met, unless the latest move shows it already."""
        log, refused = self._log, self._store.refused
        if log.moves and log.moves[-1].is_dead_end:
            return
        if self.searching:
            log.begin(Kind.SEARCH).failed = True
            return
        if self._failed_for_a_cycle():
            log.begin(Kind.ADD_UP).failed = True
            return
        if self.pinned:
            name = log.moves[-1].names[0]
        else:
            move = self._move_for(self._lowered.failed_rule())
            if len(move.names) == 1:
                name = move.names[0]
            elif refused is not None and refused.var.index in self._names:
                name = self._names[refused.var.index]
            else:
                move.failed = True
                return
        log.remove(name, log.domains[name])

    def _failed_for_a_cycle(self) -> bool:
        store = self._store
        return store.cause >= 0 and store.propagators[store.cause].failed_for_a_cycle()

    def _move_for(self, rule: Constraint) -> Move:
        """Successive changes by one rule are one move."""
        log = self._log
        if log.moves and log.moves[-1].kind is Kind.FILTER and log.moves[-1].rules == [rule]:
            return log.moves[-1]
        return log.begin(Kind.FILTER, [x.name for x in rule.scope], rules=[rule])

    def _lost(self, name: str, change: Change) -> Domain:
        """The values that the log still has, and a change rules out."""
        left = self._log.domains[name]
        is_bitwise = change.kind not in (AT_LEAST, AT_MOST, EQUAL) and change.word >= 0
        if not isinstance(left, RangeDomain):
            self._log.spend(left.size)
            encode = self._lowered.encoding.coder.encode
            return ListedDomain(each for each in left if change.excludes(encode(each)))
        self._log.spend(len(left.runs))
        if is_bitwise:
            codes = change.excluded_between(change.old_lo, change.old_hi)
            return ListedDomain(code for code in codes if code in left)
        return within(left, ruled_out_by(change))
