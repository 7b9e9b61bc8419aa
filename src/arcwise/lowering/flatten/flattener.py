"""Taking expressions apart into flat constraints, with a helper variable for each inner term.

That is Tseitin's encoding and reification, with common subexpression elimination.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable, Sequence
from typing import Any, Final, final

from arcwise.engine.facts import EQUAL, Fact, negated
from arcwise.engine.variable import Var
from arcwise.engine.view import View
from arcwise.flat.form import FlatModel
from arcwise.flat.terms import term as flat_term
from arcwise.lowering.encoding import Encoding
from arcwise.lowering.flatten import opacity, whole
from arcwise.lowering.flatten.acyclic import is_acyclic_condition, is_acyclic_sum
from arcwise.lowering.flatten.builder import Builder, is_one, opposite
from arcwise.lowering.flatten.narrowing import final_check, narrowed
from arcwise.lowering.flatten.registry import flattening_of
from arcwise.lowering.flatten.sums import Comparison, Sum, plain_sum
from arcwise.lowering.flatten.unary import as_fact
from arcwise.model.bounds import bounds, is_native, operator_bounds, possible_values
from arcwise.model.clause import disjuncts
from arcwise.model.constraint import Constraint, constraint_of
from arcwise.model.domain import BOOLEAN, OTHER
from arcwise.model.expression import (
    COMPARISONS,
    FRACTIONAL,
    Constant,
    Expression,
    Function,
    Holds,
    Membership,
    Operation,
    Variable,
    operation,
)
from arcwise.model.linear_form import LinearForm, linear_comparison, spelled
from arcwise.model.predicate import Predicate
from arcwise.model.totality import is_partial, made_total
from arcwise.propagators.literals import OPEN, initial_truth

#: A cycle of bounds over no more values than this may be gone round one value at a time.
_MOST_STEPS: Final = 1 << 16


@final
class Flattener(Builder):
    """Turns rules into the flat form. The functions in `constraints/` are written against it.

    The terms given to its methods are always defined; `flatten` sees to that for a user's rule.
    Equal terms share one helper variable, but across rules only for search.
    """

    def __init__(self, encoding: Encoding, aim: int) -> None:
        super().__init__(encoding, aim)
        self._views: dict[object, View] = {}
        self._literals: dict[object, Fact] = {}
        #: By the identity of a term, which is kept alive so that no other takes that over.
        self._seen: dict[int, tuple[Expression, Any]] = {}
        self._shields_filter = False
        #: The numbers of two variables, the less first, whose order has a Boolean by some rule.
        self.compared: set[tuple[int, int]] = set()
        self._postponed: list[tuple[Callable[[], None], int, View | None]] = []

    def postpone(self, add: Callable[[], None]) -> None:
        """Add a part of the rule in hand once the other rules have been flattened."""
        self._postponed.append((add, self.rule_number, self.guard))

    def take(self) -> FlatModel:
        postponed, self._postponed, latest = self._postponed, [], self.rule_number
        for add, rule_number, guard in postponed:
            self.rule_number = rule_number
            with self.under(guard):
                add()
        self.rule_number = latest
        return super().take()

    def definitions(self) -> list[tuple[Var, Expression]]:
        """Variables, most of them helpers, each with a term whose value decides its own."""
        found: list[tuple[Var, Expression]] = []
        for term, made in self._seen.values():
            if opacity.shields_filter(term, True):  # where its judge raises, either truth may do
                continue
            if isinstance(made, View):
                found.append((made.var, term))
            elif made[0].capacity == 2 and initial_truth(*made) == OPEN:
                found.append((made[0], term))
        return found

    def flatten(self, rule: Constraint) -> bool:
        """Add a rule, and say whether its filtering is known to be domain consistent."""
        if self.exact and (self._seen or self._views or self._literals):
            self._views, self._literals, self._seen = {}, {}, {}
        if rule.expression.marks & FRACTIONAL and not whole.is_small(rule, self):
            rule = Constraint(scaled(rule.expression), rule.scope, rule.label, rule.origin)
        term = rule.expression
        if isinstance(term, Predicate) and opacity.has_own_filter(term):
            self._require_filtered(term, True, rule)
            return False
        if isinstance(term, Function):
            if whole.add_lazy(rule, self):
                return False
            # Over plain variables, a global that is always defined has nothing to check.
            if term.depth == 1 and len(rule.scope) > 2 and not is_partial(term):
                return self._require_parts(rule)
        elif len(rule.scope) > 1 and not whole.is_small_binary(rule, self):
            linear = linear_comparison(term)
            plain = None if linear is None else plain_sum(linear[0], self.encoding)
            if linear is not None and plain is not None:
                return self._require_sum(plain, linear[1], True)
            if self.exact and linear is not None:
                if is_acyclic_sum(linear[0], self.encoding) and is_native(_without_negation(term)):
                    return self._require_sum(self._sum(linear[0]), linear[1], True)
            elif self.exact and is_acyclic_condition(term, self.encoding):
                self.require(term)
                return True
        if whole.add_whole(rule, self):
            return True
        if isinstance(term, Operation) and term.op == "and":
            for position, part in enumerate(term.args):
                if position and (opacity.calls_python(part) or opacity.shields_filter(part, True)):
                    break
                self.flatten(constraint_of(part, rule))
            else:
                return False
        if opacity.is_opaque(term) or opacity.shields_python(term):
            return whole.add_tabulated(rule, self) or whole.add_checked(rule, self)
        conditions, total = made_total(term, reached=self.guard is None)
        for condition in conditions:
            self.require(condition)
        self._shields_filter = opacity.shields_filter(term)
        is_consistent = self._require_parts(constraint_of(total, rule)) and not conditions
        if self._shields_filter:
            self._shields_filter = False
            self.add(final_check(rule, self.tabulator.check(rule), self.encoding))
        return is_consistent

    def require(self, *conditions: Expression) -> None:
        """Add that conditions hold, under the present guard."""
        for term in conditions:
            self.spend()
            rule = constraint_of(term)
            if not whole.add_whole(rule, self):
                self._require_parts(rule)

    def _require_parts(self, rule: Constraint) -> bool:
        term, parts = rule.expression, disjuncts(rule.expression)
        if len(parts) == 2 and self._require_implied_sum(parts):
            return False
        if len(parts) != 1:
            self.clause([self._enabling_literal(part, holds) for part, holds in parts])
            return False
        term, sign = parts[0]
        if isinstance(term, Predicate) and opacity.has_own_filter(term):
            self._require_filtered(term, sign, rule)
            return False
        if opacity.is_opaque(term):
            return whole.add_tabulated(rule, self) or whole.add_checked(rule, self)
        if isinstance(term, Operation) and term.op in COMPARISONS:
            return self._require_comparison(term, sign)
        if isinstance(term, Operation) and term.op in ("and", "or", "implies"):
            self.require(*(~part if holds else part for part, holds in disjuncts(term, not sign)))
        elif isinstance(term, (Membership, Holds, Operation, Variable, Constant)):
            self.clause([self._signed_literal(term, sign)])
        elif isinstance(term, Function) and sign and (lower := flattening_of(term)) is not None:
            by_value = type(term).__name__ == "AllDifferent"
            return bool(lower(term, self)) and self.exact and _are_separate(term.args, by_value)
        elif isinstance(term, Function) and (spelled_out := spelled(term)) is not None:
            self.require(spelled_out if sign else ~spelled_out)
        elif isinstance(term, Function) and not sign and (denial := term.negation()) is not None:
            self.require(denial)
        else:
            return whole.add_checked(rule, self)
        return False

    def _require_implied_sum(self, parts: list[tuple[Expression, bool]]) -> bool:
        """Add `fact implies sum <= 0` by half reification (Feydy et al. 2011), if it is that.

        A Boolean for the inequality itself would have to be decided wherever the fact is false.
        """
        if self.exact or self.guard is not None:
            return False
        facts = [as_fact(part, holds, self.encoding) for part, holds in parts]
        fact = facts[0] or facts[1]
        part, holds = parts[1 if facts[0] else 0]
        if fact is None or None not in facts or not is_native(part):
            return False
        linear = linear_comparison(part if holds else ~part)
        if linear is None or linear[1] != "le" or not linear[0].is_over_variables():
            return False
        comparison = Comparison(self._sum(linear[0]), "le")
        unless = self.boolean(negated(fact))
        if comparison.key() in self._literals or unless.var.capacity == 1:
            return False
        with self.under(unless):
            comparison.add_to(self)
        return True

    def _require_filtered(self, term: Predicate, sign: bool, rule: Constraint) -> None:
        """Add a predicate with the user's own filter, or its negation, which has only the judge."""
        scope = [view.var for view in self.distinct([View(self.var(arg)) for arg in term.args])]
        self.add(narrowed(term, sign, rule, scope, self.encoding, self._shields_filter))

    def _require_comparison(self, term: Operation, sign: bool) -> bool:
        linear = linear_comparison(term if sign else ~term)
        if linear is None:
            self._comparison(term, sign).add_to(self)
            return False
        return self._require_linear(linear[0], linear[1])

    def _require_linear(self, form: LinearForm, op: str) -> bool:
        inner = [(weight, part) for weight, part in form.weighted() if part.args]
        if op == "eq" and self.guard is None and len(inner) == 1 and len(form.terms) <= 2:
            # `z == f(...)` needs no helper: the result goes straight into z.
            weight, part = inner[0]
            if abs(weight) == 1 and part.kind != BOOLEAN and id(part) not in self._seen:
                form.add(part, -weight)
                rest = self._sum(form)
                result = self._view_of_sum(Sum(rest.terms(-weight), -weight * rest.constant))
                operands = [*part.args, *(each for _, each in form.weighted())]
                return self._define(part, result) and _are_separate(operands, False)
        return self._require_sum(self._sum(form), op, not inner)

    def _require_sum(self, total: Sum, op: str, is_plain: bool) -> bool:
        comparison = Comparison(total, op)
        is_consistent = op != "eq" or len(comparison.sum.vars) < 2 or comparison.shares_holes(self)
        comparison.add_to(self, True if self.exact and is_plain else None)
        if op == "ne" and not self.exact and self.guard is None:
            self._offer_an_order(comparison.sum)
        return is_plain and (is_consistent or (self.exact and not comparison.sum.is_vast()))

    def _offer_an_order(self, total: Sum) -> None:
        """Let search decide which of two wide terms that differ is the less.

        If other rules make them equal, either order closes a cycle, which is refuted at once.
        """
        if len(total.vars) == 2 and all(x.size > _MOST_STEPS for x in total.vars):
            below = Comparison(Sum(total.terms(), total.constant + 1), "le")
            above = Comparison(Sum(total.terms(-1), 1 - total.constant), "le")
            self._reified(lambda sign: (below if sign else above).add_to(self))

    def literal(self, term: Expression) -> Fact:
        """A fact that holds exactly when a condition does."""
        self.spend()
        fact = as_fact(term, True, self.encoding)
        if fact is not None:
            return fact
        if id(term) not in self._seen:
            with self.under(None):
                self._seen[id(term)] = term, self._new_literal(term)
        found: Fact = self._seen[id(term)][1]
        return found

    def _signed_literal(self, term: Expression, sign: bool) -> Fact:
        return self.literal(term) if sign else negated(self.literal(term))

    def _enabling_literal(self, term: Expression, sign: bool) -> Fact:
        """A fact that implies a disjunct. A global's negation is dear, and search needs none."""
        if self.exact or not sign or not isinstance(term, Function) or not is_native(term):
            return self._signed_literal(term, sign)
        if flattening_of(term) is None or spelled(term) is not None:
            return self.literal(term)
        truth = View(self.new_var(0, 1))
        with self.under(truth):
            self.require(term)
        return is_one(truth)

    def _new_literal(self, term: Expression) -> Fact:
        if isinstance(term, Constant):
            return self.constant(1), EQUAL, int(term.value)
        if isinstance(term, Holds) and is_native(_without_negation(term.args[0])):
            conditions, total = made_total(term.args[0], reached=False)
            return self.literal(operation("and", *conditions, total))
        if is_native(term) and isinstance(term, Operation):
            if whole.is_best_as_matrix(term, self):
                rules = {True: constraint_of(term), False: constraint_of(~term)}
                return self._reified(lambda sign: whole.add_tabulated(rules[sign], self))
            return self._operation_literal(term)
        if isinstance(term, Membership) and isinstance(term.args[0], Variable):
            return self._membership_literal(term, term.args[0])
        if is_native(term) and isinstance(term, Membership) and term.args[0].args:
            return self.literal(term.with_args([self.variable(term.args[0])]))
        if is_native(term) and isinstance(term, Function) and not isinstance(term, Membership):
            spelled_out = spelled(term)
            if spelled_out is not None:
                return self.literal(spelled_out)
        is_global = isinstance(term, Function) and not isinstance(term, Membership)
        if not (is_global and is_native(term)) and not opacity.has_own_filter(term):
            return self._reified(lambda sign: whole.add_opaque(term if sign else ~term, self))
        return self._reified(lambda sign: self.require(term if sign else ~term))

    def _operation_literal(self, term: Operation) -> Fact:
        if term.op in COMPARISONS:
            comparison = self._comparison(term, True)
            return comparison.as_fact(self) or self._comparison_literal(comparison)
        if term.op == "not":
            return negated(self.literal(term.args[0]))
        if term.op == "if":
            test, then, otherwise = term.args
            return self.literal((test & then) | (~test & otherwise))
        if term.op == "xor":
            parity = self.literal(term.args[0])
            for arg in term.args[1:]:
                parity = self._differ(parity, self.literal(arg))
            return parity
        sign = term.op != "and"
        either = self._any(
            [self._signed_literal(part, holds) for part, holds in disjuncts(term, sign)]
        )
        return either if sign else negated(either)

    def _comparison_literal(self, comparison: Comparison) -> Fact:
        key = comparison.key()
        if key not in self._literals:
            denial, terms = comparison.negated(), comparison.sum.key()
            if comparison.op == "le" and len(terms) == 2:
                self.compared.add((terms[0][0], terms[1][0]))
            fact = self._reified(lambda sign: (comparison if sign else denial).add_to(self))
            self._literals[key], self._literals[denial.key()] = fact, negated(fact)
        return self._literals[key]

    def _membership_literal(self, term: Membership, x: Variable) -> Fact:
        key = "in", x.name, term.parameters()
        if key not in self._literals:
            self._literals[key] = self._reified(
                lambda sign: whole.add_opaque(term if sign else ~term, self)
            )
        return self._literals[key]

    def _reified(self, add: Callable[[bool], object]) -> Fact:
        truth = View(self.new_var(0, 1))
        for sign in True, False:
            with self.under(truth if sign else opposite(truth)):
                add(sign)
        return is_one(truth)

    def _any(self, facts: list[Fact]) -> Fact:
        key = frozenset(facts)
        if key not in self._literals:
            either = self._literals[key] = is_one(View(self.new_var(0, 1)))
            self.clause([negated(either), *facts])
            for fact in facts:
                self.clause([negated(fact), either])
        return self._literals[key]

    def _differ(self, left: Fact, right: Fact) -> Fact:
        differ = is_one(View(self.new_var(0, 1)))
        self.clause([negated(left), negated(right), negated(differ)])
        self.clause([left, right, negated(differ)])
        self.clause([left, negated(right), differ])
        self.clause([negated(left), right, differ])
        return differ

    def _comparison(self, term: Operation, sign: bool) -> Comparison:
        linear = linear_comparison(term if sign else ~term)
        if linear is not None:
            return Comparison(self._sum(linear[0]), linear[1])
        left, right = self.views(term.args)  # values that are not integers, compared by code
        return Comparison(
            Sum([(1, left), (-1, right)]), "eq" if sign == (term.op == "eq") else "ne"
        )

    def _sum(self, form: LinearForm) -> Sum:
        return Sum([(weight, self.view(part)) for weight, part in form.weighted()], form.constant)

    def views(self, terms: Iterable[Expression], by_value: bool = False) -> list[View]:
        return [self.view(term, by_value) for term in terms]

    def view(self, term: Expression, by_value: bool = False) -> View:
        """A view that equals a term. `by_value` asks that a small sum pass on holes too."""
        self.spend()
        if isinstance(term, Variable):
            return View(self.encoding.vars[term.name])
        if isinstance(term, Constant):
            return View(self.constant(self.encoding.code(term)))
        if term.kind == BOOLEAN:
            return self.boolean(self.literal(term))
        if id(term) not in self._seen:
            with self.under(None):
                self._seen[id(term)] = term, self._new_view(term, by_value)
        found: View = self._seen[id(term)][1]
        return found

    def var(self, term: Expression) -> Var:
        """A variable of the engine, with no scale or offset, that equals a term."""
        view = self.view(term, by_value=True)
        if view.scale == 1 and view.offset == 0:
            return view.var
        key = "plain", flat_term(view)
        if key not in self._views:
            self._views[key] = View(self.new_image(view))
            with self.under(None):
                Comparison(Sum([(1, view), (-1, self._views[key])]), "eq").add_to(self)
        return self._views[key].var

    def distinct(self, views: Iterable[View]) -> list[View]:
        """The same values over distinct variables, for a propagator that needs those."""
        seen: set[Var] = set()
        found = []
        for view in views:
            if view.var in seen:
                twin = View(self.new_image(View(view.var)))
                with self.under(None):
                    Comparison(Sum([(1, View(view.var)), (-1, twin)]), "eq").add_to(self)
                view = View(twin.var, view.scale, view.offset)
            seen.add(view.var)
            found.append(view)
        return found

    def variable(self, term: Expression) -> Expression:
        """A variable or constant of the model's kind that equals a term."""
        if not term.args:
            return term
        values = possible_values(term) if term.kind == OTHER else None
        return self.encoding.name_helper(self.var(term), values)

    def _new_view(self, term: Expression, by_value: bool) -> View:
        form = None if term.kind == OTHER else LinearForm(term)
        linear = form is not None and id(term) not in form.terms
        if form is not None and linear and not (by_value and len(form.weighted()) == 2):
            return self._view_of_sum(self._sum(form), by_value)
        tabulated = whole.tabulated_function(term, self)
        if tabulated is not None:
            return View(tabulated)
        if form is not None and linear:
            return self._view_of_sum(self._sum(form), by_value)
        operands = self.views(term.args)
        label = term.op if isinstance(term, Operation) else _label(term)
        key = label, tuple([flat_term(operand) for operand in operands])
        if key not in self._views:
            self._views[key] = View(self._result_var(term, operands))
            self._define(term, self._views[key])
        return self._views[key]

    def _result_var(self, term: Expression, operands: list[View]) -> Var:
        if term.kind == OTHER or (isinstance(term, Function) and term.result_values() is not None):
            return self.encoding.vars[self.new_variable(possible_values(term)).name]
        if isinstance(term, Operation):
            lo, hi = operator_bounds(term.op, [(int(v.lo()), int(v.hi())) for v in operands])
        else:
            lo, hi = bounds(term)
        return self.new_var(lo, hi)

    def _view_of_sum(self, total: Sum, by_value: bool = False) -> View:
        if len(total.vars) < 2:
            var = total.vars[0] if total.vars else self.constant(0)
            return View(var, total.weights[0] if total.vars else 1, total.constant)
        key = "sum", total.key()
        if key not in self._views:
            lo, hi = total.bounds()
            result = self._views[key] = View(self.new_var(lo - total.constant, hi - total.constant))
            definition = Comparison(Sum([*total.terms(), (-1, result)]), "eq")
            definition.add_to(self, True if by_value and self.exact else None)
        return View(self._views[key].var, 1, total.constant)

    def _define(self, term: Expression, result: View) -> bool:
        lower = flattening_of(term)
        if lower is not None:
            return bool(lower(term, result, self))
        spelled_out = spelled(term) if isinstance(term, Function) else None
        if spelled_out is not None:
            Comparison(Sum([(1, self.view(spelled_out)), (-1, result)]), "eq").add_to(self)
        else:
            whole.add_opaque(self.expression(result, term) == term, self)
        return False

    def expression(self, view: View, like: Expression | None = None) -> Expression:
        """A view as a term. If its values may not be integers, say which term it is `like`."""
        values = possible_values(like) if like is not None and like.kind == OTHER else None
        x = self.encoding.name_helper(view.var, values)
        return x if view.scale == 1 and view.offset == 0 else x * int(view.scale) + int(view.offset)


def scaled(term: Expression) -> Expression:
    """With integers in the place of other numbers, wherever that can be."""
    if not term.marks & FRACTIONAL:
        return term
    from arcwise.model.integral import with_integers

    return with_integers(term)


def _without_negation(term: Expression) -> Expression:
    while isinstance(term, Operation) and term.op == "not":
        term = term.args[0]
    return term


def _label(term: Expression) -> object:
    assert isinstance(term, Function)
    return type(term).__name__, term.parameters()


def _are_separate(terms: Sequence[Expression], by_value: bool) -> bool:
    """Whether each is a constant, or a variable of its own with at most a scale and an offset.

    If their helpers are tied `by_value`, sums of variables of their own count too.
    """
    names: set[str] = set()
    for term in terms:
        parts = LinearForm(term).parts() if term.args else [term]
        if (len(parts) > 1 and not by_value) or is_partial(term):
            return False
        for part in parts:
            if part.args or (isinstance(part, Variable) and part.name in names):
                return False
            if isinstance(part, Variable):
                names.add(part.name)
    return True
