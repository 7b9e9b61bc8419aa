"""A model on the engine."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable, Sequence
from functools import cached_property
from time import perf_counter
from typing import TYPE_CHECKING

from arcwise.base.budget import Budget
from arcwise.base.collector import PausedCollector
from arcwise.base.packed_table import Coder
from arcwise.engine.facts import Fact, is_true
from arcwise.engine.propagator import NO_RULE
from arcwise.engine.store import Store
from arcwise.engine.variable import Var
from arcwise.engine.view import View
from arcwise.flat.form import FlatModel
from arcwise.lowering import thresholds
from arcwise.lowering.aims import EXACT, SEARCH
from arcwise.lowering.encoding import Encoding
from arcwise.lowering.flatten.batches import flatten_all, stages
from arcwise.lowering.flatten.flattener import Flattener, scaled
from arcwise.lowering.flatten.opacity import shields_python
from arcwise.lowering.flatten.sums import Sum
from arcwise.lowering.flatten.unary import as_fact
from arcwise.lowering.flatten.whole import add_opaque
from arcwise.lowering.post.poster import Poster
from arcwise.model.bounds import is_native, possible_values
from arcwise.model.clause import disjuncts
from arcwise.model.constraint import Constraint, constraint_of
from arcwise.model.domain import BOOLEAN, BOOLEANS
from arcwise.model.expression import Expression, Function, Holds, Operation
from arcwise.model.linear_form import linear_comparison
from arcwise.model.model import Model
from arcwise.model.rules import Rules
from arcwise.model.totality import is_partial, made_total
from arcwise.propagators.clauses import Clauses, clauses_of

if TYPE_CHECKING:
    from arcwise.lowering.flatten.completing import Completer


class Lowered:
    """A store with a variable for each of the model's. Rules can be posted at any time at the root.

    `aim` is one of `lowering/aims.py`.
    """

    def __init__(self, model: Model, budget: Budget, aim: int, coder: Coder | None = None) -> None:
        started = perf_counter()
        self.model = model
        self.store = Store(budget)
        with PausedCollector():
            self.encoding = Encoding(model, self.store, coder)
        #: The engine's variable for each of the model's, in order.
        self.vars = list(self.encoding.vars.values())
        #: The rules flattened so far. The `rule` of an entry or a propagator is a position here.
        self.rules = Rules()
        #: If set, no support search completes a rule that has a variable of more values.
        self.widest: int | None = None
        self.aim = aim
        #: For search, all that was posted; but None once that is too much to keep.
        self.flats: list[FlatModel] | None = [] if aim == SEARCH else None
        self.most_kept_cells: float = thresholds.MOST_KEPT_CELLS
        self._cells = 0
        #: The numbers of the rules that would have been completed, had the aim been `EXACT`.
        self._incomplete: list[int] = []
        self._flattener = Flattener(self.encoding, aim)
        self._poster = Poster(self.store, aim, self.encoding.signatures)
        self.tabulator = self._flattener.tabulator
        self.build_seconds = perf_counter() - started

    def expect_few_runs(self) -> None:
        """Say that the rules will be filtered only a few times, so that large tables do not pay."""
        self._flattener.table_allowance = thresholds.BRIEF_TABLE_WORK

    def post(self, rules: Iterable[Constraint], guard: Var | None = None) -> None:
        """Flatten and post rules that hold always, or whenever a Boolean `guard` is 1.

        Unary rules go first and act at once, so the rest is tabulated on what they leave.
        """
        rules = rules if isinstance(rules, Rules) else Rules(rules)
        with _Building(self):
            *narrowing, rest = stages(rules.parts, self.encoding)
            for parts in narrowing:
                if not self.store.refuted:
                    self.post_flat(self.flatten(rules.of_parts(parts), guard))
                    self.store.propagate()
            if not self.store.refuted:
                self.post_flat(self.flatten(rules.of_parts(rest), guard))

    def flatten(self, rules: Rules, guard: Var | None = None) -> FlatModel:
        """The flat form of some rules, over the store's variables and the helpers that it adds.

        Later rules may count on its helpers, so it has to be posted.
        """
        flattener, first = self._flattener, len(self.rules)
        self.rules.extend(rules)
        with flattener.under(None if guard is None else View(guard)):
            flatten_all(flattener, rules.parts, first, self._complete if flattener.exact else None)
        return flattener.take()

    def post_flat(self, flat: FlatModel) -> None:
        self._poster.post(flat)
        self._cells += flat.end()
        if self._cells > self.most_kept_cells:
            self.flats = None
        elif self.flats is not None and flat.end():
            self.flats.append(flat)

    def replace_all(self, flat: FlatModel) -> None:
        """At a propagated root, post a flat form in the place of all that is posted."""
        assert self.flats is not None
        self.store.retire_propagators()
        if self.store.reader is not None:
            clauses_of(self.store).drop_given()
        self._poster.begin_again()
        self.flats.clear()
        self._cells = 0
        self.post_flat(flat)

    def post_for_bounds(self, rules: Iterable[Constraint], guard: Var | None = None) -> None:
        """The same as `post`, but they are filtered to bounds consistency and no further."""
        with _Building(self):
            for rule in rules:
                self.store.budget.check()
                self._flattener.rule_number = len(self.rules)
                self.rules.append(rule)
                with self._flattener.under(None if guard is None else View(guard)):
                    self._completer.to_bounds_consistency(rule)
            self.post_flat(self._flattener.take())

    def view(self, term: Expression) -> View:
        """A view that equals an integer term, which has to be defined from now on."""
        self._flattener.rule_number = NO_RULE
        conditions, total = made_total(self._shielded(scaled(term)))
        self._flattener.require(*conditions)
        view = self._flattener.view(total)
        self.post_flat(self._flattener.take())
        return view

    def fact(self, rule: Constraint) -> Fact:
        """A fact that holds exactly when a rule does."""
        self._flattener.rule_number, term = NO_RULE, scaled(rule.expression)
        fact = self._flattener.literal(self._shielded(Holds(term) if is_partial(term) else term))
        self.post_flat(self._flattener.take())
        return fact

    def definitions(self) -> list[tuple[Var, list[Var]]]:
        """Helpers, each with variables that determine it in every solution."""
        found = []
        for x, term in self.store.budget.polling(self._flattener.definitions()):
            if x.is_helper and x.size > 1:
                given = self.encoding.of_scope(constraint_of(term).scope)
                if x not in given:
                    found.append((x, given))
        return found

    def model_of(self, rules: Sequence[Constraint]) -> Model:
        """Some rules as a model of their own, over what is left of their variables' domains."""
        alone = Model()
        for name, x in {x.name: x for rule in rules for x in rule.scope}.items():
            alone.declare(name, self.encoding.domain(x))
        for rule in rules:
            alone.post(rule)
        return alone

    def is_formula(self) -> bool:
        """Whether all that is posted is clauses over variables of two values, however written."""
        return self._poster.only_clauses and self.encoding.is_boolean()

    def _shielded(self, term: Expression) -> Expression:
        """The term with a helper for each part that could raise wrongly if it were taken apart."""
        if not shields_python(term):
            return term
        is_choice = isinstance(term, Operation) and term.op == "if"
        if term.kind != BOOLEAN and not is_choice:
            return term.with_args([self._shielded(arg) for arg in term.args])
        helper = self._flattener.new_variable(
            BOOLEANS if term.kind == BOOLEAN else possible_values(term)
        )
        add_opaque(helper == term, self._flattener)
        return helper

    def _complete(self, rule: Constraint) -> None:
        if self.aim != EXACT:
            self._incomplete.append(self._flattener.rule_number)
        elif self.widest is None or all(x.domain.size <= self.widest for x in rule.scope):
            self._completer.to_domain_consistency(rule)

    @cached_property
    def _completer(self) -> Completer:
        from arcwise.lowering.flatten.completing import Completer

        return Completer(self._flattener)

    def rule_behind(self, position: int) -> Constraint:
        """The rule that made a change of the trail, by propagation or as it was posted."""
        change = self.store.trail.changes[position]
        if change.cause < 0:
            return self.rules[self._poster.rule]
        cause = self.store.propagators[change.cause]
        return self.rules[
            cause.rule_of(change.payload) if isinstance(cause, Clauses) else cause.rule
        ]

    def failed_rule(self) -> Constraint:
        """The rule that has just failed, in propagation or as it was posted."""
        if self.store.cause < 0:
            return self.rules[self._poster.rule]
        cause = self.store.propagators[self.store.cause]
        return self.rules[cause.failed_rule() if isinstance(cause, Clauses) else cause.rule]

    def linked_vars(self) -> list[Var]:
        """The variables that need a search. Any value of another goes with every solution."""
        scopes = self.store.budget.polling(self.rules.with_arity(2).scopes())
        linked = {x.name for scope in scopes for x in scope}
        named = zip(self.model.variables, self.vars, strict=True)
        return [var for name, var in named if name in linked or var.watched or self._in_clause(var)]

    def is_entailed(self, rule: Constraint) -> bool:
        """Whether a clause or an inequality over plain variables is true whatever they become."""
        if isinstance(rule.expression, Function) and rule.expression.needs_python:
            return False
        facts = [as_fact(part, sign, self.encoding) for part, sign in disjuncts(rule.expression)]
        if None not in facts:
            return any(is_true(*fact) for fact in facts if fact)
        linear = linear_comparison(rule.expression) if is_native(rule.expression) else None
        if linear is None or linear[1] != "le" or not linear[0].is_over_variables():
            return False
        terms = [(weight, self._flattener.view(x)) for weight, x in linear[0].weighted()]
        return Sum(terms, linear[0].constant).bounds()[1] <= 0

    def _in_clause(self, var: Var) -> bool:
        return self.store.reader is not None and clauses_of(self.store).literals.mentions(var)

    def weaker(self, ever: bool = False) -> list[Constraint]:
        """The rules that were filtered less than asked, in their latest run or `ever`.

        A search for supports has the last word, since it completes the rule's other propagators.
        """
        gave_up: dict[int, bool] = {}
        for each in self.store.propagators:
            flag = each.ever_gave_up if ever else each.gave_up
            gave_up[each.rule] = flag or (gave_up.get(each.rule, False) and not each.completes)
        weak = {number for number, flag in gave_up.items() if flag and number >= 0}
        for number in self._incomplete:
            if any(x.size > 1 for x in self.encoding.of_scope(self.rules[number].scope)):
                weak.add(number)
        return [self.rules[number] for number in sorted(weak)]

    def costliest(self) -> tuple[Constraint, int] | None:
        """The rule whose supports took most work to search for, and the work on those of all."""
        work: Counter[int] = Counter()
        for each in self.store.propagators:
            if each.support_work and each.rule >= 0:
                work[each.rule] += each.support_work
        return (self.rules[max(work, key=work.__getitem__)], work.total()) if work else None


class _Building(PausedCollector):
    """A `with` block whose time counts as building."""

    def __init__(self, lowered: Lowered) -> None:
        super().__init__()
        self._lowered, self._started = lowered, perf_counter()

    def __exit__(self, *_: object) -> None:
        super().__exit__()
        self._lowered.build_seconds += perf_counter() - self._started
