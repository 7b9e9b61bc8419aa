"""Completion: a support search that brings any rule to domain or bounds consistency.

It runs on a private store that holds the rule alone.
"""

from __future__ import annotations

from arcwise.engine.store import Store
from arcwise.flat.tables import Completion, RuleAlone
from arcwise.flat.terms import ids
from arcwise.lowering import thresholds
from arcwise.lowering.aims import SEARCH
from arcwise.lowering.encoding import Encoding
from arcwise.lowering.flatten import whole
from arcwise.lowering.flatten.flattener import Flattener, scaled
from arcwise.lowering.flatten.registry import BOUNDING
from arcwise.lowering.flatten.sliders import slider_of
from arcwise.lowering.flatten.sums import Comparison, Sum
from arcwise.model.bounds import is_native
from arcwise.model.constraint import Constraint
from arcwise.model.domain import OTHER, make_domain
from arcwise.model.expression import Expression, Variable
from arcwise.model.linear_form import linear_comparison
from arcwise.model.model import Model
from arcwise.model.predicate import Predicate
from arcwise.model.table import Table


class Completer:
    """Adds completions. Rules of one shape over equal domains share one private store."""

    def __init__(self, flat: Flattener) -> None:
        self._flat = flat
        self._alone: dict[object, RuleAlone] = {}

    def to_domain_consistency(self, rule: Constraint) -> None:
        flat = self._flat
        if len(rule.scope) < 2 or not whole.add_tabulated(rule, flat):
            alone = self._rule_alone(rule, [False] * len(rule.scope), slides=True)
            flat.add(
                Completion(ids(flat.encoding.of_scope(rule.scope)), alone, None, rule.describe)
            )

    def to_bounds_consistency(self, rule: Constraint) -> None:
        """A support may use the holes of integer domains, but not in a table or a predicate."""
        flat = self._flat
        if not rule.scope:
            whole.add_whole(rule, flat)
            return
        if self._add_own_bounds_filter(rule):
            return
        by_rows = _has_rows(rule.expression)
        relaxed = [not by_rows and x.kind != OTHER for x in rule.scope]
        orders = [self._codes_in_order(x) if x.kind == OTHER else [] for x in rule.scope]
        alone = self._rule_alone(rule, relaxed, slides=False)
        flat.add(Completion(ids(flat.encoding.of_scope(rule.scope)), alone, orders, rule.describe))

    def _add_own_bounds_filter(self, rule: Constraint) -> bool:
        """Some propagators reach exactly bounds consistency by themselves."""
        flat, term = self._flat, scaled(rule.expression)
        linear = linear_comparison(term) if is_native(term) else None
        if linear is None or not linear[0].is_over_variables():
            lower = BOUNDING.get(type(term).__name__)
            plain = all(isinstance(arg, Variable) and arg.kind != OTHER for arg in term.args)
            distinct = plain and len(rule.scope) == len(term.args)
            return lower is not None and distinct and bool(lower(term, flat))
        form, op = linear
        comparison = Comparison(
            Sum([(w, flat.view(x)) for w, x in form.weighted()], form.constant), op
        )
        if op == "ne" or (op == "eq" and any(abs(w) > 1 for w in comparison.sum.weights)):
            return False
        comparison.add_to(flat, by_value=False)
        return True

    def _rule_alone(self, rule: Constraint, relaxed: list[bool], slides: bool) -> RuleAlone:
        key = self._flat.tabulator.key(rule), tuple(relaxed), slides
        if key not in self._alone:
            model = Model()
            for x, to_interval in zip(rule.scope, relaxed, strict=True):
                lo, hi, size = x.domain.lo, x.domain.hi, x.domain.size
                has_holes = to_interval and hi - lo >= size
                model.declare(x.name, make_domain(range(lo, hi + 1)) if has_holes else x.domain)
            encoding = Encoding(model, Store(self._flat.store.budget), self._flat.encoding.coder)
            private = Flattener(encoding, SEARCH)
            private.table_allowance = 0 if slides else thresholds.TABLE_WORK
            private.flatten(model.constraint(rule))
            scope = ids(encoding.of_scope(rule.scope))
            slider = slider_of(rule, encoding.coder) if slides else None
            self._alone[key] = RuleAlone(private.take(), scope, relaxed, slider)
        return self._alone[key]

    def _codes_in_order(self, x: Variable) -> list[int]:
        try:
            values = sorted(x.domain)
        except TypeError:
            values = list(x.domain)
        return list(map(self._flat.encoding.coder.encode, values))


def _has_rows(term: Expression) -> bool:
    return isinstance(term, Table | Predicate) or any(map(_has_rows, term.args))
