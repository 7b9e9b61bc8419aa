"""Flattening a condition in one piece: as a clause, a bit matrix, a table or a check."""

from __future__ import annotations

from arcwise.engine.facts import Fact
from arcwise.engine.variable import Var
from arcwise.flat.tables import Checked, LazyCall, Matrix
from arcwise.flat.terms import ids
from arcwise.lowering import thresholds
from arcwise.lowering.aims import EXACT
from arcwise.lowering.encoding import Encoding
from arcwise.lowering.flatten.builder import Builder
from arcwise.lowering.flatten.opacity import (
    calls_python,
    has_own_filter,
)
from arcwise.lowering.flatten.unary import allowed_intervals, as_fact
from arcwise.model.bounds import is_native
from arcwise.model.clause import disjuncts
from arcwise.model.constraint import Constraint, constraint_of
from arcwise.model.domain import BOOLEAN, OTHER
from arcwise.model.expression import Expression, Function, Holds, Membership, Operation, Variable
from arcwise.model.linear_form import LinearForm, linear_comparison
from arcwise.model.predicate import Predicate
from arcwise.model.table import Table
from arcwise.propagators.program import Program


def add_whole(rule: Constraint, builder: Builder) -> bool:
    """Add a rule at domain consistency, if that is the better way. Otherwise do nothing."""
    if not rule.scope:
        if not rule.judge()(()):
            builder.fail()
        return True
    if len(rule.scope) == 1:
        return _add_unary(rule, builder.encoding.vars[rule.scope[0].name], builder)
    if _add_clause(rule, builder):
        return True
    if is_small_binary(rule, builder) or _prefers_a_table(rule, builder):
        return not _learns_from_bounds(rule, builder) and add_tabulated(rule, builder)
    return False


def _learns_from_bounds(rule: Constraint, builder: Builder) -> bool:
    """Whether it is logic over inequalities, on domains so large that search is better off with
    a Boolean for each inequality: a table's reasons name every value, and theirs name bounds.
    """
    if builder.exact or not _is_wide(rule.scope, thresholds.ORDER_VALUES, builder):
        return False
    return is_native(rule.expression) and _is_about_order(rule.expression)


def _is_wide(scope: tuple[Variable, ...], most: int, builder: Builder) -> bool:
    return sum([x.size > most for x in builder.encoding.of_scope(scope)]) > 1


def _is_about_order(term: Expression) -> bool:
    if not isinstance(term, Operation):
        return not term.args and not isinstance(term, Function)
    if term.op in ("and", "or", "not", "implies"):
        return all(_is_about_order(arg) for arg in term.args)
    comparison = linear_comparison(term)
    if comparison is None:
        return False
    parts = comparison[0].parts()
    for part in parts:
        if part.args and not (part.kind == BOOLEAN and _is_about_order(part)):
            return False
    wide = [part for part in parts if isinstance(part, Variable) and part.domain.size > 2]
    return comparison[1] == "le" or len(wide) < 2


def is_small(rule: Constraint, builder: Builder) -> bool:
    """Whether it has one or two variables, and so few tuples that Python may as well try all."""
    if len(rule.scope) == 1:
        return builder.encoding.vars[rule.scope[0].name].size <= thresholds.SMALL_MATRIX
    return is_small_binary(rule, builder)


def is_small_binary(rule: Constraint, builder: Builder) -> bool:
    if len(rule.scope) != 2:
        return False
    x, y = builder.encoding.vars[rule.scope[0].name], builder.encoding.vars[rule.scope[1].name]
    return int(x.size) * int(y.size) <= thresholds.SMALL_MATRIX


def is_best_as_matrix(term: Operation, builder: Builder) -> bool:
    """Whether search should have the truth of a comparison such as `abs(x - y) > 5` from a matrix,
    and not from a helper, whose values would each need a reason.
    """
    comparison = None if builder.exact else linear_comparison(term)
    if comparison is None or not any(
        part.args and part.kind != BOOLEAN for part in comparison[0].parts()
    ):
        return False
    return not calls_python(term) and is_small_binary(constraint_of(term), builder)


def add_lazy(rule: Constraint, builder: Builder) -> bool:
    """Add a lazy predicate for search, if the rule is one. Otherwise do nothing."""
    term = rule.expression
    if not isinstance(term, Predicate) or not term.is_lazy or builder.exact:
        return False
    if not 1 < len(term.args) == len(rule.scope):
        return False
    scope = builder.encoding.of_scope(rule.scope)
    for place, x in enumerate(scope):
        if term.args[place] is not rule.scope[place] or x.size > thresholds.MOST_LISTED:
            return False
    for x in scope:
        x.list_values()
    decoders = [builder.encoding.decoder(each) for each in rule.scope]
    builder.add(LazyCall(ids(scope), term.function, decoders, term.narrow, term.lists, rule.blame))
    return True


def add_opaque(term: Expression, builder: Builder) -> None:
    """Add a condition that cannot be taken apart."""
    rule = constraint_of(term)
    if not (add_whole(rule, builder) or add_tabulated(rule, builder)):
        add_checked(rule, builder)


def _add_unary(rule: Constraint, x: Var, builder: Builder) -> bool:
    if x.capacity == 2 and _add_clause(rule, builder):
        return True
    intervals = allowed_intervals(rule.expression, builder.encoding.coder)
    if intervals is None:
        if int(x.size) * int(builder.tabulator.check(rule).cost) > thresholds.UNARY_WORK:
            return False
        intervals = builder.tabulator.intervals(rule)
    builder.member(x, intervals)
    return True


def _add_clause(rule: Constraint, builder: Builder) -> bool:
    """Unit propagation is domain consistent unless a variable of many values comes twice."""
    facts: list[Fact] = []
    for part, sign in disjuncts(rule.expression):
        fact = as_fact(part, sign, builder.encoding)
        if fact is None:
            return False
        facts.append(fact)
    if len(facts) > len(rule.scope) and any(x.domain.size > 2 for x in rule.scope):
        return False
    builder.clause(facts)
    return True


def _prefers_a_table(rule: Constraint, builder: Builder) -> bool:
    """Sums and global constraints have propagators of their own, and so have their parts."""
    term = rule.expression
    if not is_native(term):
        return builder.aim == EXACT or not has_own_filter(term)
    if builder.aim != EXACT and len(rule.scope) > 3:
        return False
    comparison = linear_comparison(term)
    if comparison is not None and comparison[0].is_over_variables():
        return False
    if builder.exact:
        return not isinstance(term, Function)
    if comparison is not None and len(rule.scope) == 2 and _defines_a_distance(*comparison):
        return False
    is_conjunction = isinstance(term, Operation) and term.op == "and"
    return not is_conjunction and not _has_global(term)


def _defines_a_distance(form: LinearForm, op: str) -> bool:
    """Whether it is like `z == abs(x - 7)`, where bounds do the work of a large matrix sooner."""
    inner = [part for _, part in form.weighted() if part.args]
    if op != "eq" or len(form.terms) != 2 or len(inner) != 1:
        return False
    is_magnitude = isinstance(inner[0], Operation) and inner[0].op == "abs"
    return is_magnitude and LinearForm(inner[0].args[0]).is_over_variables()


def _has_global(term: Expression) -> bool:
    is_global = isinstance(term, Function) and not isinstance(term, (Membership, Holds))
    return is_global or any(_has_global(arg) for arg in term.args)


def add_tabulated(rule: Constraint, builder: Builder) -> bool:
    """Add a rule as a bit matrix or a table. False if it is too large."""
    scope, tabulator = builder.encoding.of_scope(rule.scope), builder.tabulator
    small = thresholds.SMALL_MATRIX
    most = max(small, thresholds.MATRIX_WORK) if len(scope) == 2 else thresholds.TABLE_WORK
    tuples = 1
    for x in scope:
        tuples *= int(x.size)
        if tuples > most:
            return False
    if tuples > small:
        check = tabulator.check(rule)
        work, allowance = tuples * int(check.cost), builder.table_allowance
        if work > most:
            return False
        # A table that is too dear for one rule is made once enough rules can share it.
        is_optional = work > allowance and (isinstance(check, Program) or _is_optional(rule))
        if is_optional and work > allowance * tabulator.times_asked(rule):
            return False
    if len(scope) == 2:
        builder.add(Matrix(scope[0].index, scope[1].index, tabulator.matrices(rule)))
    else:
        builder.add(tabulator.rows(rule))
    return True


def _is_optional(rule: Constraint) -> bool:
    """Whether propagators can take a rule that only Python can tabulate."""
    term = rule.expression
    return not isinstance(term, Table) and not calls_python(term)


def add_checked(rule: Constraint, builder: Builder) -> bool:
    """Add a rule for generic support search (GAC-Schema).

    Always True: that is domain consistent, or else says itself that it gave up.
    """
    scope = builder.encoding.of_scope(rule.scope)
    for x in scope:
        if x.size <= thresholds.MOST_LISTED:
            x.list_values()
    builder.add(Checked(ids(scope), builder.tabulator.check(rule)))
    return True


def is_small_function(scope: tuple[Variable, ...], encoding: Encoding) -> bool:
    tuples = 1
    for x in encoding.of_scope(scope[:2]):
        tuples *= int(x.size)
    return 0 < len(scope) <= 2 and tuples <= thresholds.FUNCTION_TUPLES


def tabulated_function(term: Expression, builder: Builder) -> Var | None:
    """A helper tied by a table to a small integer term of one or two variables."""
    rule = constraint_of(term)
    if term.kind == OTHER or not is_small_function(rule.scope, builder.encoding):
        return None
    if (
        not builder.exact
        and isinstance(term, Operation)
        and term.op in ("mul", "abs", "min", "max")
    ):
        sizes = [int(x.size) for x in builder.encoding.of_scope(rule.scope)]
        if max(sizes) > thresholds.FUNCTION_VALUES:
            return None
    found = builder.tabulator.function(rule)
    if found is None:
        return None
    result, rows = found
    if rows is not None:
        builder.add(rows)
    return result
