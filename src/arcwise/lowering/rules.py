"""Choosing the propagators for a constraint."""

from __future__ import annotations

from typing import Final

from arcwise.base.limits import MAX_LISTED_VALUES
from arcwise.base.packed_table import ANY_CODE
from arcwise.engine.propagator import Propagator
from arcwise.engine.trail import EQUAL
from arcwise.engine.variable import Var
from arcwise.engine.view import View
from arcwise.lowering.encoding import Encoding
from arcwise.lowering.linear_form import LinearForm, linear_comparison
from arcwise.lowering.tabulator import Tabulator, is_plain_table
from arcwise.lowering.unary import allowed_intervals, as_fact, union
from arcwise.model.all_different import AllDifferent as AllDifferentRule
from arcwise.model.clause import disjuncts
from arcwise.model.constraint import Constraint
from arcwise.model.domain import OTHER
from arcwise.model.expression import Constant, Expression, Operation, Variable
from arcwise.model.model import Model
from arcwise.model.table import Table
from arcwise.propagators.checks import Callback
from arcwise.propagators.member import Contradiction, Member

#: A binary rule over at most this many pairs is a bit matrix, whatever its form.
_SMALL_MATRIX: Final = 1 << 12
#: The work, in units of `Store.spend`, that tabulating one rule may take.
_MATRIX_WORK: Final = 1 << 22
_TABLE_WORK: Final = 1 << 18
#: The work that one run of support search may take: for a closure, and within search.
_EXACT_EFFORT: Final = 1 << 25
_SEARCH_EFFORT: Final = 1 << 12


class Poster:
    """Posts rules at the root. Propagator modules are imported on first use, to start quickly."""

    def __init__(self, model: Model, encoding: Encoding, exact: bool) -> None:
        self._model = model
        self.tabulator = Tabulator(encoding)
        self._encoding = encoding
        self._store = encoding.store
        self._exact = exact
        self._number = 0
        self._guard: Var | None = None

    def post(self, rule: Constraint, number: int, guard: Var | None) -> None:
        self._number, self._guard = number, guard
        for propagator in self._propagators(rule):
            self._add(propagator)

    def _post_as_clause(self, rule: Constraint) -> bool:
        """Unit propagation is domain consistent unless a variable of many values comes twice."""
        facts = []
        for part, sign in disjuncts(rule.expression):
            fact = as_fact(part, sign, self._encoding)
            if fact is None:
                return False
            facts.append(fact)
        if len(facts) > len(rule.scope) and any(x.domain.size > 2 for x in rule.scope):
            return False
        from arcwise.propagators.clauses import clauses_of

        unguarded = [] if self._guard is None else [(self._guard, EQUAL, 0)]
        clauses_of(self._store).add(facts + unguarded, self._number)
        return True

    def _add(self, propagator: Propagator) -> None:
        if self._guard is None:
            self._store.post(propagator, self._number)
        else:
            self._store.post_guarded(propagator, self._number, self._guard, 1)

    def _propagators(self, rule: Constraint) -> list[Propagator]:
        term, scope = rule.expression, self._vars(rule)
        if not scope:
            return [] if rule.judge()(()) else [Contradiction()]
        if len(scope) == 1:
            intervals = allowed_intervals(term, self._encoding.coder)
            if intervals is not None:
                return [Member(scope[0], intervals)]
            return self._support_search(rule, _EXACT_EFFORT)
        if self._post_as_clause(rule):
            return []
        if len(scope) == 2 and scope[0].size * scope[1].size <= _SMALL_MATRIX:
            return self.tabulator.matrices(rule).arcs(*scope)
        if isinstance(term, Table) and is_plain_table(term):
            return self._table(rule, term)
        if isinstance(term, AllDifferentRule):
            return self._all_different(rule)
        comparison = linear_comparison(term)
        if comparison and comparison[0].is_over_variables() and comparison[0].fits_engine():
            return self._linear(rule, *comparison)
        return self._general(rule)

    def _vars(self, rule: Constraint) -> list[Var]:
        engine_vars = self._encoding.vars
        return [engine_vars[x.name] for x in rule.scope]

    def _general(self, rule: Constraint) -> list[Propagator]:
        effort = _EXACT_EFFORT if self._exact else _SEARCH_EFFORT
        return self._tabulated(rule) or self._conjuncts(rule) + self._support_search(rule, effort)

    def _conjuncts(self, rule: Constraint) -> list[Propagator]:
        """The propagators for the parts of a conjunction, up to one that an earlier may guard."""
        term, found = rule.expression, []
        for part in term.args if isinstance(term, Operation) and term.op == "and" else ():
            conjunct = self._model.constraint(part, rule.label, rule.origin)
            if isinstance(self.tabulator.check(conjunct), Callback):
                break
            found += self._propagators(conjunct)
        return found

    def _tabulated(self, rule: Constraint) -> list[Propagator]:
        """Nothing, if the rule is too large."""
        scope = self._vars(rule)
        most = _MATRIX_WORK if len(scope) == 2 else _TABLE_WORK
        tuples = 1
        for x in scope:
            tuples *= x.size
            if tuples > most:
                return []
        if tuples > _SMALL_MATRIX and tuples * self.tabulator.check(rule).cost > most:
            return []
        if len(scope) == 2:
            return self.tabulator.matrices(rule).arcs(*scope)
        return [self.tabulator.table(rule).propagator(scope)]

    def _support_search(self, rule: Constraint, effort: int) -> list[Propagator]:
        from arcwise.propagators.support_search import SupportSearch

        scope = self._vars(rule)
        for x in scope:
            if x.size <= 1 << 20:
                x.list_values()
        return [SupportSearch(self.tabulator.check(rule), scope, effort)]

    def _table(self, rule: Constraint, term: Table) -> list[Propagator]:
        scope = self._vars(rule)
        if term.allowed and not all(x.listed for x in scope) and not self._narrow_to_columns(rule):
            return []
        if len(scope) == 2 and scope[0].size * scope[1].size <= _MATRIX_WORK:
            return self.tabulator.matrices(rule).arcs(*scope)
        if term.allowed and all(x.size <= MAX_LISTED_VALUES for x in scope):
            return [self.tabulator.table(rule).propagator(scope)]
        return self._general(rule)

    def _narrow_to_columns(self, rule: Constraint) -> bool:
        """Cut wide variables down to the values that a table names, so that they can be listed."""
        codes = memoryview(self.tabulator.cells(rule)).cast("q")
        for column, x in enumerate(self._vars(rule)):
            named = set(codes[column :: len(rule.scope)])
            if not x.listed and ANY_CODE not in named:
                self._add(Member(x, union([(code, code) for code in named])))
        return self._store.propagate()

    def _all_different(self, rule: Constraint) -> list[Propagator]:
        from arcwise.propagators.all_different import AllDifferent

        views = [view for view in map(self._view, rule.expression.args) if view is not None]
        if len({(view.var.index, view.scale, view.offset) for view in views}) < len(views):
            return [Contradiction()]
        distinct = list({view.var.index: view for view in views}.values())
        matching: list[Propagator] = [AllDifferent(distinct)] if len(distinct) > 1 else []
        if len(distinct) == len(rule.expression.args):
            return matching
        return matching + self._general(rule)

    def _view(self, term: Expression) -> View | None:
        if isinstance(term, Variable):
            return View(self._encoding.vars[term.name])
        if isinstance(term, Constant):
            return View(self._store.new_listed([self._encoding.coder.encode(term.value)]))
        if term.kind != OTHER:
            form = LinearForm(term)
            if len(form.weighted()) == 1 and form.is_over_variables() and form.fits_engine():
                ((weight, x),) = form.weighted()
                assert isinstance(x, Variable)
                return View(self._encoding.vars[x.name], weight, form.constant)
        return None

    def _linear(self, rule: Constraint, form: LinearForm, op: str) -> list[Propagator]:
        from arcwise.propagators.linear import SumAtMost, SumDiffers

        weights = [weight for weight, _ in form.weighted()]
        scope = [self._encoding.vars[x.name] for _, x in form.weighted() if isinstance(x, Variable)]
        if op == "ne":
            return [SumDiffers(weights, scope, -form.constant)]
        at_most = SumAtMost(weights, scope, -form.constant)
        if op == "le":
            return [at_most]
        if (self._exact or len(scope) == 2) and (tabulated := self._tabulated(rule)):
            return tabulated
        at_least = SumAtMost([-weight for weight in weights], scope, form.constant)
        return [at_most, at_least, *(self._general(rule) if self._exact else [])]
