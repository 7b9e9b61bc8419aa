"""A python-constraint problem as a `Network`, and its solutions as dicts."""

from __future__ import annotations

import operator
from collections.abc import Callable, Iterable, Iterator
from contextlib import suppress
from functools import reduce
from typing import Any, Final

import arcwise as aw
from arcwise.base.budget import Budget
from arcwise.base.errors import OutOfTimeError
from arcwise.bridges.constraint.columns import Column, columns_of
from arcwise.bridges.constraint.constraints import (
    AllDifferentConstraint,
    AllEqualConstraint,
    Assignments,
    Constraint,
    FunctionConstraint,
    Posted,
    Scope,
    SetCount,
    Total,
)
from arcwise.bridges.constraint.domain import fresh_copy
from arcwise.bridges.constraint.formula import Formula, Linear
from arcwise.bridges.constraint.protocol import Caller, Stage
from arcwise.bridges.constraint.raising import is_due_to_values
from arcwise.bridges.constraint.scaling import of_product, rough_sum
from arcwise.model.bounds import is_native
from arcwise.model.predicate import lazy_predicate

_SIDES: Final[dict[Any, int]] = {operator.le: -1, operator.eq: 0, operator.ge: 1}


def plain_function(constraint: Constraint) -> Callable[..., Any] | None:
    """Its function, if it does no more than call one on complete assignments."""
    if type(constraint).__call__ is FunctionConstraint.__call__:
        assert isinstance(constraint, FunctionConstraint)
        return constraint._func if constraint._assigned else None
    return None


class _Record:
    """How the calls of one function have ended."""

    has_returned = False
    error: Exception | None = None


class Translation:
    """Built-in constraints become the network's own where they can, and the rest lazy predicates.

    A function that raises lets its values pass, and is called again on each solution.
    """

    def __init__(self, stage: Stage, posted: Posted) -> None:
        self._network = network = aw.Network()
        self._stage = stage
        self._columns = columns_of(network, stage.domains)
        self._coded = [(name, x.originals) for name, x in self._columns.items() if x.originals]
        self._rough_count = 0
        self._raisers: dict[object, tuple[Callable[..., Any], Scope]] = {}
        #: By the identity of a user's function or constraint.
        self._records: dict[int, _Record] = {}
        network.add([self._rule(constraint, scope) for constraint, scope in posted])

    def solutions(self, patience: int) -> Iterator[Assignments]:
        """Past `patience` assignments that would be solutions if nothing raised, it raises."""
        return self._checked(self._listed(Budget()), patience)

    def sample(self, seed: int, patience: int, budget: Budget) -> Assignments | None:
        """A solution that varies with the seed, if one is found within the budget."""
        return next(self._checked(self._drawn(seed, budget), patience), None)

    def _drawn(self, seed: int, budget: Budget) -> Iterator[Assignments]:
        from arcwise.solving.sampling import sample

        if solution := sample(self._network._model, budget, seed, None).solution:
            yield {name: solution[x.variable] for name, x in self._columns.items()}
            with suppress(OutOfTimeError):
                yield from self._listed(budget)  # asked for only if something raised on the first

    def _listed(self, budget: Budget) -> Iterator[Any]:
        from arcwise.solving.listing import solutions

        shown = [x.variable.name for x in self._columns.values()]
        return solutions(self._network._model, budget, shown=shown, keys=list(self._columns))

    def _checked(self, found: Iterable[Assignments], patience: int) -> Iterator[Assignments]:
        coded, raisers, errors = self._coded, self._raisers, []
        try:
            for solution in found:
                if coded:
                    for name, originals in coded:
                        solution[name] = originals[solution[name]]
                if raisers and (error := self._error_on(solution)):
                    errors.append(error)
                    if len(errors) > patience:
                        break
                    continue
                yield solution
        except aw.Error as wrapped:
            errors = [wrapped.__cause__ or wrapped]
        if errors:
            raise errors[0]
        for record in self._records.values():
            if record.error is not None and not record.has_returned:
                raise record.error

    def _error_on(self, solution: Assignments) -> BaseException | None:
        try:
            for function, scope in self._raisers.values():
                bool(function(*map(solution.__getitem__, scope)))
        except Exception as error:
            return error
        return None

    def _rule(self, constraint: Constraint, scope: Scope) -> Any:
        columns = [self._columns[name] for name in scope]
        function = plain_function(constraint)
        if function is not None:
            if isinstance(constraint, Formula):
                return self._formula(constraint, scope, columns)
            return self._predicate(function, scope)
        judge: object = type(constraint).__call__
        if isinstance(constraint, Total) and judge is Total.__call__:
            if (rule := self._total(constraint, scope, columns)) is not None:
                return rule
        elif isinstance(constraint, SetCount) and judge is SetCount.__call__:
            count = sum(x.variable.isin(_counted(constraint, x)) for x in columns)
            return count == constraint._n if constraint._exact else count >= constraint._n
        elif judge is AllDifferentConstraint.__call__ or judge is AllEqualConstraint.__call__:
            terms = [x.equal_term() for x in columns]
            if all(term is not None for term in terms):
                is_different = judge is AllDifferentConstraint.__call__
                return aw.all_different(terms) if is_different else aw.all_equal(terms)
        return self._by_protocol(constraint, scope)

    def _formula(self, formula: Formula, scope: Scope, columns: list[Column]) -> Any:
        def exactly() -> Any:
            return formula._func(*(x.variable for x in columns))

        is_whole = formula.is_polynomial and len(scope) > 1
        rules = self._arithmetic(
            exactly if is_whole else None, formula.linear, formula._func, scope
        )
        return self._predicate(formula._func, scope) if rules is None else rules

    def _total(self, total: Total, scope: Scope, columns: list[Column]) -> Any:
        terms = [x.variable for x in columns]
        bound = terms.pop() if total._own_scope else total._bound
        weights, compare = total._weights(len(terms)), type(total).compare

        def exactly() -> Any:
            weighted = (x if w == 1 else w * x for w, x in zip(weights, terms, strict=True))
            return compare(
                reduce(operator.mul, terms, 1) if total.is_product else sum(weighted), bound
            )

        constants = [] if total._own_scope else [bound]
        places = list(enumerate([*weights, -1] if total._own_scope else weights))
        if total.is_product:
            linear = of_product(places, [(each, -1) for each in constants], _SIDES[compare])
        else:
            linear = Linear(places, [-each for each in constants], _SIDES[compare])
        is_whole = all(isinstance(each, int) for each in [*weights, *constants])
        return self._arithmetic(exactly if is_whole else None, linear, total._accepts, scope)

    def _arithmetic(
        self,
        exactly: Callable[[], Any] | None,
        linear: Linear | None,
        function: Callable[..., Any],
        scope: Scope,
    ) -> Any:
        """The rule on integers if it fits, or else a rough one with the exact function; or None."""
        columns = [self._columns[name] for name in scope]
        exact = None
        if exactly is not None and all(x.is_integer for x in columns):
            with suppress(aw.Error):  # too deep or too large
                exact = exactly()
            if isinstance(exact, aw.Expression) and not is_native(exact):
                exact = None
        # Logarithms are quicker to set up than the table that a product would get.
        if linear is not None and (exact is None or linear.is_logarithmic):
            self._rough_count += 1
            if rough := rough_sum(self._network, f"rough{self._rough_count}", linear, columns):
                return [*rough, self._predicate(function, scope)]
        return exact

    def _predicate(
        self, function: Callable[..., Any], scope: Scope, owner: object = None, **filtering: Any
    ) -> aw.Expression:
        names, raisers = list(dict.fromkeys(scope)), self._raisers
        columns = [self._columns[name] for name in names]
        call, record = function, self._record(function if owner is None else owner)
        if len(names) < len(scope):
            places = [names.index(name) for name in scope]

            def call(*values: Any) -> Any:
                return function(*[values[i] for i in places])

        if self._coded and any(x.originals for x in columns):
            inner = call
            tables = [x.originals or dict(zip(x.values, x.values, strict=True)) for x in columns]

            def call(*codes: Any) -> Any:
                return inner(*map(operator.getitem, tables, codes))

        def holds(*values: Any) -> bool:
            try:
                verdict = not not call(*values)  # noqa: SIM208 - faster than bool()
            except Exception as error:
                if not is_due_to_values(call, *values):
                    raise
                raisers[id(scope), id(function)] = function, scope
                record.error = record.error or error
                return True
            record.has_returned = True
            return verdict

        # A rule on one variable that is still here has returned on some values in `preProcess`.
        record.has_returned |= len(scope) == 1
        return lazy_predicate(holds, [x.variable for x in columns], **filtering)

    def _record(self, owner: object) -> _Record:
        return self._records.setdefault(id(owner), _Record())

    def _by_protocol(self, constraint: Constraint, scope: Scope) -> aw.Expression:
        """Through its `__call__`."""
        whole = {name: self._stage.domains[name] for name in scope}
        caller = Caller(constraint, scope, self._stage)
        holds = caller.holds
        if len(whole) < 3:  # the engine's forward checking finds all that its own could
            return self._predicate(holds, scope, constraint)
        domains = {name: fresh_copy(domain) for name, domain in whole.items()}
        forwardcheck, raisers, calls = self._stage.forwardcheck, self._raisers, 0
        call: Callable[..., Any] = caller.narrow if caller.heeds_domains else constraint
        record = self._record(constraint)

        def narrow(assignments: Assignments) -> bool:
            nonlocal calls
            calls += 1
            if not calls & 255:  # the engine brings hidden values back, so nothing else drops these
                for domain in domains.values():
                    domain._hidden.clear()
            try:
                verdict = not not call(scope, domains, assignments, forwardcheck)  # noqa: SIM208
            except Exception as error:
                if not is_due_to_values(call, scope, domains, assignments, forwardcheck):
                    raise
                for name, domain in domains.items():  # what it hid on the way cannot be trusted
                    domain[:] = whole[name]
                raisers[id(scope), id(holds)] = holds, scope
                record.error = record.error or error
                return True
            record.has_returned = True
            return verdict

        columns = {name: self._columns[name] for name in whole}
        if not any(x.originals for x in columns.values()):
            return self._predicate(holds, scope, constraint, narrow=narrow, lists=domains)
        lists: dict[Any, list[Any]] = {name: [] for name in whole}

        def narrow_stand_ins(fixed: Assignments) -> bool:
            for name, x in columns.items():
                domains[name][:] = x.decoded(lists[name])
            if not narrow({name: domains[name][0] for name in fixed}):
                return False
            for name, x in columns.items():
                if len(domains[name]) < len(left := lists[name]):
                    kept = set(map(id, domains[name]))
                    left[:] = [
                        code
                        for code, value in zip(left, x.decoded(left), strict=True)
                        if id(value) in kept
                    ]
            return True

        return self._predicate(holds, scope, constraint, narrow=narrow_stand_ins, lists=lists)


def _counted(constraint: SetCount, x: Column) -> list[Any]:
    return [
        code for code, value in zip(x.stand_ins, x.values, strict=True) if constraint._counts(value)
    ]
