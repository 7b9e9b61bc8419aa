"""The constraint classes. Each judges assignments itself, for subclasses and users' own solvers."""

from __future__ import annotations

import operator
from collections.abc import Callable, Container, Iterable, Sequence
from contextlib import suppress
from itertools import chain
from math import inf, prod
from typing import Any, ClassVar, Final

from arcwise.bridges.constraint.domain import Domain, Unassigned
from arcwise.bridges.constraint.raising import RAISED, outcome

__all__ = [
    "AllDifferentConstraint",
    "AllEqualConstraint",
    "CompilableFunctionConstraint",
    "Constraint",
    "ExactProdConstraint",
    "ExactSumConstraint",
    "FunctionConstraint",
    "InSetConstraint",
    "MaxProdConstraint",
    "MaxSumConstraint",
    "MinProdConstraint",
    "MinSumConstraint",
    "NotInSetConstraint",
    "SomeInSetConstraint",
    "SomeNotInSetConstraint",
    "VariableExactProdConstraint",
    "VariableExactSumConstraint",
    "VariableMaxProdConstraint",
    "VariableMaxSumConstraint",
    "VariableMinProdConstraint",
    "VariableMinSumConstraint",
]

Scope = Sequence[Any]
Domains = dict[Any, Domain]
Assignments = dict[Any, Any]
#: Constraints with their scopes; and for each variable, those that are on it.
Posted = list[tuple["Constraint", Scope]]
PostedOn = dict[Any, Posted]

#: Floats are equal if they differ by this share of the numbers involved: some tens of roundings.
_TOLERANCE: Final = 1e-14
#: Pruning leaves much more room than that: one part in this many.
_MARGIN: Final = 10**9
_PLAIN: Final = {int, float, str, type(None)}


class Constraint:
    """The base of all constraints. A subclass overrides `__call__`."""

    def __call__(
        self,
        variables: Scope,
        domains: Domains,
        assignments: Assignments,
        forwardcheck: Any = False,
    ) -> Any:
        """False if the assignments so far break it. With `forwardcheck` it may hide values."""
        return True

    def preProcess(
        self, variables: Scope, domains: Domains, constraints: Posted, vconstraints: PostedOn
    ) -> None:
        """Narrow domains before the search. By default, only a constraint on one variable does."""
        if len(variables) != 1:
            return
        domain = domains[variables[0]]
        verdicts = [outcome(self, variables, domains, {variables[0]: each}) for each in domain[:]]
        if verdicts and all(verdict is RAISED for verdict in verdicts):
            bool(self(variables, domains, {variables[0]: domain[0]}))  # raises for the user
        domain[:] = [each for each, verdict in zip(domain, verdicts, strict=True) if verdict]
        if RAISED not in verdicts:
            _withdraw(self, variables, constraints, vconstraints)

    def forwardCheck(
        self,
        variables: Scope,
        domains: Domains,
        assignments: Assignments,
        _unassigned: Any = Unassigned,
    ) -> bool:
        """If one variable is unassigned, hide its values that fail. False if none is left."""
        missing = {name for name in variables if name not in assignments}
        if len(missing) != 1:
            return True
        last = missing.pop()
        domain = domains[last]
        try:
            for value in domain[:]:
                assignments[last] = value
                if not self(variables, domains, assignments):
                    domain.hideValue(value)
        finally:
            assignments.pop(last, None)
        return bool(domain)


def _withdraw(
    constraint: Constraint, variables: Scope, constraints: Posted, vconstraints: PostedOn
) -> None:
    for posted in (constraints, *(vconstraints[name] for name in set(variables))):
        posted.remove((constraint, variables))


def _has_numpy(values: Iterable[Any]) -> bool:
    """NumPy's values may wrap around, round coarsely, or be equal with different hashes."""
    kinds = set(map(type, values)) - _PLAIN
    return bool(kinds) and any(kind.__module__ == "numpy" for kind in kinds)


def _hide(domain: Domain, is_wrong: Callable[[Any], Any]) -> bool:
    for value in list(filter(is_wrong, domain)):
        domain.hideValue(value)
    return bool(domain)


class FunctionConstraint(Constraint):
    """`func` of the values is true. Unless `assigned`, it gets `Unassigned` for missing ones."""

    def __init__(self, func: Callable[..., Any], assigned: bool = True) -> None:
        self._func = func
        self._assigned = assigned

    def __call__(
        self,
        variables: Scope,
        domains: Domains,
        assignments: Assignments,
        forwardcheck: Any = False,
        _unassigned: Any = Unassigned,
    ) -> Any:
        values = [assignments.get(name, _unassigned) for name in variables]
        if all(map(assignments.__contains__, variables)):
            return self._func(*values)
        if not self._assigned and not self._func(*values):
            return False
        return not forwardcheck or self.forwardCheck(variables, domains, assignments)


class CompilableFunctionConstraint(FunctionConstraint):
    """The same, given the source of a `def` or a `lambda`."""

    def __init__(self, func: str, assigned: bool = True) -> None:
        from arcwise.bridges.constraint.text import function_from_source

        super().__init__(function_from_source(func), assigned)


class AllDifferentConstraint(Constraint):
    """No two variables have equal values."""

    def __call__(
        self,
        variables: Scope,
        domains: Domains,
        assignments: Assignments,
        forwardcheck: Any = False,
        _unassigned: Any = Unassigned,
    ) -> Any:
        values = [assignments[name] for name in variables if name in assignments]
        try:
            if len(set(values)) < len(values):
                return False
            hashes_tell = not _has_numpy(values)
        except TypeError:
            hashes_tell = False
        if not hashes_tell and any(value in values[:i] for i, value in enumerate(values)):
            return False
        return not forwardcheck or all(
            _hide(domains[name], values.__contains__)
            for name in variables
            if name not in assignments
        )


class AllEqualConstraint(Constraint):
    """All the variables have equal values."""

    def __call__(
        self,
        variables: Scope,
        domains: Domains,
        assignments: Assignments,
        forwardcheck: Any = False,
        _unassigned: Any = Unassigned,
    ) -> Any:
        values = [assignments[name] for name in variables if name in assignments]
        if any(value != values[0] for value in values[1:]):
            return False
        return not (forwardcheck and values) or all(
            _hide(domains[name], lambda value: value != values[0])
            for name in variables
            if name not in assignments
        )


class Total(Constraint):
    """Compares a sum or product with a bound: a number, or else the last of its own variables."""

    is_product: ClassVar[bool] = False
    compare: ClassVar[Callable[[Any, Any], Any]]

    def __init__(
        self, bound: Any, multipliers: Sequence[Any] | None = None, own_scope: Scope = ()
    ) -> None:
        self._bound = bound
        self._multipliers = [] if multipliers is None else list(multipliers)
        self._own_scope = own_scope

    def _weights(self, count: int) -> list[Any]:
        if 0 < len(self._multipliers) < count:
            name, given = type(self).__name__, len(self._multipliers)
            raise ValueError(f"{name} has {count} variables, but multipliers for only {given}")
        return self._multipliers[:count] or [1] * count

    def _accepts(self, *values: Any) -> Any:
        terms, bound = (values[:-1], values[-1]) if self._own_scope else (values, self._bound)
        if self._multipliers:
            terms = tuple(map(operator.mul, terms, self._multipliers))
        total = prod(terms) if self.is_product else sum(terms)
        if type(self).compare(total, bound):
            return True
        if isinstance(total, int) and isinstance(bound, float) and bound.is_integer():
            return False  # nothing was rounded
        if isinstance(total, float) or isinstance(bound, float):
            with suppress(OverflowError):
                size = abs(total)
                if not self.is_product:  # the errors of floats stay when the floats cancel
                    size = max(size, sum(abs(each) for each in terms if isinstance(each, float)))
                return abs(complex(total) - complex(bound)) <= _TOLERANCE * float(size) < inf
        return False

    def preProcess(
        self, variables: Scope, domains: Domains, constraints: Posted, vconstraints: PostedOn
    ) -> None:
        self._weights(len(self._own_scope[:-1] if self._own_scope else variables))
        if len(self._own_scope) < 2:
            super().preProcess(variables, domains, constraints, vconstraints)

    def __call__(
        self,
        variables: Scope,
        domains: Domains,
        assignments: Assignments,
        forwardcheck: Any = False,
    ) -> Any:
        scope = self._own_scope or variables
        if all(map(assignments.__contains__, scope)):
            return self._accepts(*map(assignments.__getitem__, scope))
        options = [[assignments[name]] if name in assignments else domains[name] for name in scope]
        if not all(options) or not self._is_in_reach(options):
            return False
        return not forwardcheck or self.forwardCheck(scope, domains, assignments)

    def _is_in_reach(self, options: list[Any]) -> bool:
        """By interval arithmetic, with a margin for rounding."""
        spans = [(min(values), max(values)) for values in options]
        least, most = spans.pop() if self._own_scope else (self._bound, self._bound)
        lo = hi = size = int(self.is_product)
        for weight, (a, b) in zip(self._weights(len(spans)), spans, strict=True):
            if self.is_product:
                ends = [lo * a, lo * b, hi * a, hi * b]
            else:
                a, b = (weight * a, weight * b) if weight >= 0 else (weight * b, weight * a)
                ends = [lo + a, hi + b]
            lo, hi = min(ends), max(ends)
            size = max(size, hi, -lo)
        compare = type(self).compare
        too_high = compare is not operator.ge and (lo - most) * _MARGIN > size + 1
        too_low = compare is not operator.le and (least - hi) * _MARGIN > size + 1
        if not (too_high or too_low):
            return True
        return _has_numpy(chain(*options, self._multipliers, [self._bound]))


class ExactSumConstraint(Total):
    """The values, each times its multiplier, add up to `exactsum`."""

    compare = operator.eq

    def __init__(self, exactsum: Any, multipliers: Sequence[Any] | None = None) -> None:
        super().__init__(exactsum, multipliers)


class MinSumConstraint(Total):
    """The values, each times its multiplier, add up to `minsum` or more."""

    compare = operator.ge

    def __init__(self, minsum: Any, multipliers: Sequence[Any] | None = None) -> None:
        super().__init__(minsum, multipliers)


class MaxSumConstraint(Total):
    """The values, each times its multiplier, add up to `maxsum` or less."""

    compare = operator.le

    def __init__(self, maxsum: Any, multipliers: Sequence[Any] | None = None) -> None:
        super().__init__(maxsum, multipliers)


class ExactProdConstraint(Total):
    """The values multiply to `exactprod`."""

    is_product, compare = True, operator.eq

    def __init__(self, exactprod: Any) -> None:
        super().__init__(exactprod)


class MinProdConstraint(Total):
    """The values multiply to `minprod` or more."""

    is_product, compare = True, operator.ge

    def __init__(self, minprod: Any) -> None:
        super().__init__(minprod)


class MaxProdConstraint(Total):
    """The values multiply to `maxprod` or less."""

    is_product, compare = True, operator.le

    def __init__(self, maxprod: Any) -> None:
        super().__init__(maxprod)


class _VariableSum(Total):
    def __init__(
        self, target_var: Any, sum_vars: Scope, multipliers: Sequence[Any] | None = None
    ) -> None:
        self.target_var, self.sum_vars = target_var, sum_vars
        super().__init__(None, multipliers, [*sum_vars, target_var])
        self._weights(len(sum_vars))
        if self._multipliers[len(sum_vars) :] not in ([], [1]):
            raise ValueError("only a 1, for the target, may follow the multipliers of the sum")


class VariableExactSumConstraint(_VariableSum):
    """The weighted sum of `sum_vars` equals `target_var`."""

    compare = operator.eq


class VariableMinSumConstraint(_VariableSum):
    """The weighted sum of `sum_vars` is `target_var` or more."""

    compare = operator.ge


class VariableMaxSumConstraint(_VariableSum):
    """The weighted sum of `sum_vars` is `target_var` or less."""

    compare = operator.le


class _VariableProduct(Total):
    is_product = True

    def __init__(self, target_var: Any, product_vars: Scope) -> None:
        self.target_var, self.product_vars = target_var, product_vars
        super().__init__(None, None, [*product_vars, target_var])


class VariableExactProdConstraint(_VariableProduct):
    """The product of `product_vars` equals `target_var`."""

    compare = operator.eq


class VariableMinProdConstraint(_VariableProduct):
    """The product of `product_vars` is `target_var` or more."""

    compare = operator.ge


class VariableMaxProdConstraint(_VariableProduct):
    """The product of `product_vars` is `target_var` or less."""

    compare = operator.le


class SetCount(Constraint):
    """Counts the variables whose values are inside a set, or outside it."""

    inside: ClassVar[bool]

    def __init__(self, set: Container[Any], n: int = 1, exact: bool = False) -> None:
        self._set = set
        self._n = n
        self._exact = exact

    def _counts(self, value: Any) -> bool:
        return (value in self._set) == self.inside

    def __call__(
        self,
        variables: Scope,
        domains: Domains,
        assignments: Assignments,
        forwardcheck: Any = False,
    ) -> Any:
        missing = [name for name in variables if name not in assignments]
        found = sum(self._counts(assignments[name]) for name in variables if name in assignments)
        wanted = self._n - found
        if wanted > len(missing) or (self._exact and wanted < 0):
            return False
        if forwardcheck and (wanted == len(missing) or (self._exact and wanted == 0)):
            return all(
                _hide(domains[name], lambda value: self._counts(value) != bool(wanted))
                for name in missing
            )
        return True


class SomeInSetConstraint(SetCount):
    """At least `n` values are in the set, or just that many if `exact`."""

    inside = True


class SomeNotInSetConstraint(SetCount):
    """At least `n` values are outside the set, or just that many if `exact`."""

    inside = False


class _SetFilter(Constraint):
    inside: ClassVar[bool]

    def __init__(self, set: Container[Any]) -> None:
        self._set = set

    def __call__(
        self,
        variables: Scope,
        domains: Domains,
        assignments: Assignments,
        forwardcheck: Any = False,
    ) -> Any:
        values = (assignments[name] for name in variables if name in assignments)
        return all((value in self._set) == self.inside for value in values)

    def preProcess(
        self, variables: Scope, domains: Domains, constraints: Posted, vconstraints: PostedOn
    ) -> None:
        for name in variables:
            domains[name][:] = [
                each for each in domains[name] if (each in self._set) == self.inside
            ]
        _withdraw(self, variables, constraints, vconstraints)


class InSetConstraint(_SetFilter):
    """Every value is in the set."""

    inside = True


class NotInSetConstraint(_SetFilter):
    """No value is in the set."""

    inside = False
