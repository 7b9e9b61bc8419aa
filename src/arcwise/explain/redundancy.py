"""Rules that the others imply: the complement of a minimal equivalent subset (MES)."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from typing import Any, Final

from arcwise.base.budget import Budget
from arcwise.base.collector import PausedCollector
from arcwise.base.errors import ModelError
from arcwise.engine.facts import EQUAL, Fact, negated
from arcwise.engine.propagator import NO_RULE
from arcwise.explain.blame import is_satisfiable
from arcwise.explain.conflict import conflict
from arcwise.flat.form import FlatModel
from arcwise.lowering.flatten.unary import as_fact
from arcwise.model.clause import disjuncts
from arcwise.model.constraint import Constraint
from arcwise.model.expression import Holds
from arcwise.model.model import Model
from arcwise.model.rules import Rules
from arcwise.model.table import Table
from arcwise.model.totality import is_partial
from arcwise.search.branching import Branching
from arcwise.search.local_repair import LocalRepair
from arcwise.search.runs import VSIDS_LEARNING
from arcwise.search.schedule import Schedule
from arcwise.search.search import EXHAUSTED, SOLUTION, Search
from arcwise.solving.session import Session

#: The dead ends after which the ordinary search takes a question over.
_PATIENCE: Final = 2000
_DIVE_WORK: Final = 1_000_000


def redundant_rules(model: Model, budget: Budget, solution: dict[str, Any] | None) -> list[int]:
    """The positions of rules that can all be dropped. Of equivalent rules, the first stays.

    By deletion (Belov, Janota, Lynce and Marques-Silva 2012): one question for each rule.
    """
    if solution is None:
        needed = set(conflict(model, budget).constraints)
        first = {rule: at for at, rule in reversed(list(enumerate(model.constraints)))}
        stay = {first[rule] for rule in needed}
        return [at for at in range(len(model.constraints)) if at not in stay]
    kept = [True] * len(model.constraints)
    try:
        _Deletion(model, budget, solution, kept).settle(0, len(kept))
    except ModelError:  # a predicate fails without the rules that shield it
        kept = [True] * len(kept)
        for at in reversed(range(len(kept))):
            kept[at] = _is_needed(model, budget, kept, at)
    return [at for at, stays in enumerate(kept) if not stays]


def opposite(rule: Constraint, label: str | None = None) -> Constraint:
    """The rule that holds just where this one is false or undefined."""
    term = rule.expression
    return Constraint(~(Holds(term) if is_partial(term) else term), rule.scope, label, rule.origin)


def _rows_of(rule: Constraint) -> int:
    """The number of rows of a table of supports, whose negation filters badly. Else 0."""
    term = rule.expression
    return len(term.rows) if isinstance(term, Table) and term.allowed else 0


def _is_needed(model: Model, budget: Budget, kept: list[bool], at: int) -> bool:
    """Whether the other kept rules allow this one to be broken, by the ordinary search."""
    question = model.copy()
    question.constraints = Rules([*model.constraints, opposite(model.constraints[at])])
    rest = tuple(other for other, stays in enumerate(kept) if stays and other != at)
    try:
        return is_satisfiable(question, budget, [rest, (len(kept),)])
    except ModelError:
        return True


class _Deletion:
    """All rules on one engine, each with a fact that switches it on and facts that break it.

    They are switched on by halves, so that n questions take n log n switches. Most rules are then
    shown to be needed by a local change to one solution.
    """

    def __init__(
        self, model: Model, budget: Budget, solution: dict[str, Any], kept: list[bool]
    ) -> None:
        self._model, self._budget, self._kept = model, budget, kept
        session = Session(model, budget, None)
        self._store, self._encoding = store, encoding = session.store, session.lowered.encoding
        self._on: list[Fact] = []
        self._broken: list[list[Fact]] = []
        #: Whether Python has to judge a rule: with its variables fixed, its helpers may be open.
        self._is_judged: list[bool] = []
        self._judges: dict[int, Callable[[Sequence[Any]], bool]] = {}
        self._scopes = []
        #: The rules that cannot be broken on the engine, only switched off.
        self._tables: set[int] = set()
        clauses = FlatModel(store)
        with PausedCollector():
            for rule in budget.polling(model.constraints.in_passing()):
                self._scopes.append(encoding.of_scope(rule.scope))
                self._add(rule, session, clauses)
            session.lowered.post_flat(clauses)
        store.propagate()
        codes = [encoding.coder.encode(value) for value in solution.values()]
        self._repair = LocalRepair(store, self._scopes, codes)
        self._search = Search(Branching(store, session.vars), Schedule([VSIDS_LEARNING]))
        for x, code in zip(session.vars, codes, strict=True):
            self._search.value_order.targets[x.index] = code
        #: The rules that each level has switched on.
        self._levels: list[list[int]] = []

    def _add(self, rule: Constraint, session: Session, clauses: FlatModel) -> None:
        parts = [as_fact(part, sign, self._encoding) for part, sign in disjuncts(rule.expression)]
        facts = [fact for fact in parts if fact is not None]
        self._is_judged.append(len(facts) < len(parts))
        if self._is_judged[-1] and not _rows_of(rule):
            self._on.append(session.lowered.fact(rule))
            self._broken.append([negated(self._on[-1])])
            return
        selector = self._store.new_range(0, 1)
        selector.is_helper = True
        self._on.append((selector, EQUAL, 1))
        if self._is_judged[-1]:
            self._tables.add(len(self._broken))
            self._broken.append([(selector, EQUAL, 0)])
            session.lowered.post([rule], selector)
            return
        self._broken.append([negated(fact) for fact in facts])
        clauses.begin_clause(NO_RULE, len(facts) + 1)
        for x, kind, value in (*facts, (selector, EQUAL, 0)):
            clauses.add_fact(x.index, kind, value)

    def settle(self, start: int, end: int) -> None:
        """Decide on a stretch of the rules, from its end, with all other kept ones switched on."""
        if end - start == 1:
            self._budget.report(
                "looking for redundant rules", len(self._kept) - end, len(self._kept)
            )
            if not self._can_be_broken(start):
                self._kept[start] = self._is_judged[start] = False
        elif end > start:
            middle = (start + end) // 2
            with self._switched_on(range(start, middle)):
                self.settle(middle, end)
            with self._switched_on(range(middle, end)):
                self.settle(start, middle)

    @contextmanager
    def _switched_on(self, rules: range) -> Iterator[None]:
        self._levels.append([at for at in rules if self._kept[at]])
        self._assume(self._on[at] for at in self._levels[-1])
        yield
        self._levels.pop()
        self._store.backtrack(len(self._levels))

    def _assume(self, facts: Iterable[Fact]) -> bool:
        store = self._store
        store.push()
        return all(store.assert_fact(*fact) for fact in facts) and store.propagate()

    def _can_be_broken(self, at: int) -> bool:
        store, level = self._store, len(self._levels)
        self._budget.check()
        since, found = store.trail.length, None
        if not self._assume(self._broken[at]):
            found = False
        elif at in self._tables:
            found = self._has_missing_row(at, since)
        elif self._repairs(at, since):
            found = True
        else:
            store.backtrack(level + 1)
            found = self._search.attempt_below(_PATIENCE)
            self._search.leave()
            store.propagate()
            for rules in self._levels:
                self._assume(self._on[each] for each in rules)
        store.backtrack(level)
        return _is_needed(self._model, self._budget, self._kept, at) if found is None else found

    def _repairs(self, at: int, since: int) -> bool:
        upset = self._repair.repair(at, since, self._is_judged)
        return upset is not None and all(self._holds(each) == (each != at) for each in upset)

    def _has_missing_row(self, at: int, since: int) -> bool | None:
        """Try the tuples that the other rules leave. If the table is implied, they are its rows."""
        store, scope = self._store, self._scopes[at]
        steps_left = _PATIENCE + 2 * len(scope) * _rows_of(self._model.constraints[at])
        waiting: list[tuple[int, Iterable[Fact]]] = [(store.level, [])]
        while waiting and (steps_left := steps_left - 1):
            level, facts = waiting.pop()
            store.backtrack(level)
            if not self._assume(facts):
                continue
            if x := next((x for x in scope if x.size > 1), None):
                fact = x, EQUAL, self._search.value_order.choose(x)
                waiting += [(store.level, [negated(fact)]), (store.level, [fact])]
            elif not self._holds(at):
                if self._repairs(at, since):
                    return True
                store.backtrack(level + 1)  # which `_assume` opened for this tuple
                if (outcome := self._search.dive(store.work + _DIVE_WORK)) != EXHAUSTED:
                    return True if outcome == SOLUTION else None
        return None if waiting else False

    def _holds(self, at: int) -> bool:
        rule = self._model.constraints[at]
        if at not in self._judges:
            self._judges[at] = rule.judge()
        variables = {x.name: x for x in rule.scope}
        return self._judges[at](self._encoding.values(variables, self._scopes[at]))
