"""The one harness for all propagators. A constraint joins it by a `Declaration`.

The constraint is lowered over small random domains, with tabulation turned off so that its own
propagator is chosen. A random walk then narrows domains and backtracks, and after every step
brute force checks the solutions, the strength, the fixpoint, the reasons and the restored state.
"""

import operator
from collections.abc import Callable
from dataclasses import dataclass, field
from itertools import product
from unittest import mock

from random_networks import random_domain

from arcwise.base.budget import Budget
from arcwise.engine.tracing import Tracer
from arcwise.engine.trail import NOT_EQUAL
from arcwise.lowering import whole
from arcwise.lowering.lowered import Lowered
from arcwise.model.model import Model
from arcwise.search.search import Search, values_of

HOLDS = [operator.ge, operator.le, operator.eq, operator.ne]
NO_TABULATION = {"SMALL_MATRIX": 0, "MATRIX_WORK": 0, "_TABLE_WORK": 0, "_FUNCTION_TUPLES": 0}


@dataclass
class Declaration:
    #: The class name of a propagator that the constraint should get.
    propagator: str
    #: "domain", "bounds" (on the reals), or "check" if it promises no more than its solutions.
    strength: str
    arity: int
    #: Takes a random generator and the variables, and gives the constraint.
    build: Callable
    domain: Callable = random_domain
    thresholds: dict = field(default_factory=lambda: NO_TABULATION)


def check(declaration, rng, repeated=False, guarded=False):
    """Run one random trial, and return the class names of the propagators that took part."""
    model = Model()
    xs = [model.declare(f"x{i}", declaration.domain(rng)) for i in range(declaration.arity)]
    scope = rng.choices(xs, k=len(xs)) if repeated else xs
    rule = model.constraint(declaration.build(rng, *scope))
    trial = Trial(model, rule, declaration, guarded)
    trial.strength = "check" if repeated else declaration.strength
    trial.walk(rng)
    trial.compare_search()
    return {type(each).__name__ for each in trial.store.propagators}


class Trial:
    def __init__(self, model, rule, declaration, guarded):
        lowered = Lowered(model, Budget(), exact=False)
        self.store, self.vars = lowered.store, list(lowered.encoding.vars.values())
        holds = rule.judge()
        columns = [list(model.variables).index(x.name) for x in rule.scope]
        rows = list(product(*self.domains()))
        self.solutions = {row for row in rows if holds([row[i] for i in columns])}
        guard = None
        if guarded:
            guard = self.store.new_range(0, 1)
            self.vars.append(guard)
            self.solutions = {(*row, 1) for row in self.solutions} | {(*row, 0) for row in rows}
        with mock.patch.multiple(whole, _SEARCH_EFFORT=1 << 30, **declaration.thresholds):
            lowered.post([rule], guard)
        # Reasons may mention the constants and helper variables that lowering made.
        constants = [x.lo for x in list(self.store.variables)[len(self.vars) :]]
        self.rows = [(*row, *constants) for row in self.solutions]

    def domains(self):
        return [list(x.values()) for x in self.vars]

    def propagate(self, before):
        possible = [row for row in self.solutions if all(map(list.__contains__, before, row))]
        start, alive = self.store.trail.length, self.store.propagate()
        self.assert_reasons(start, failed=not alive and self.store.cause >= 0 and self.store.level)
        if not alive:
            assert not possible, "a solution was lost in a failure"
            return False
        after = self.domains()
        supported = [sorted({row[i] for row in possible}) for i in range(len(after))]
        assert all(set(s) <= set(a) for s, a in zip(supported, after, strict=True)), (
            "a lost solution"
        )
        if all(len(values) == 1 for values in after):
            assert possible, "a false solution"
        if self.strength == "domain":
            assert after == supported, "weaker than declared"
        self.assert_fixpoint(after)
        return True

    def assert_reasons(self, start, failed):
        """Each reason held before its change, and forces it in every solution."""
        trail, tracer = self.store.trail, Tracer(self.store)
        for position in range(start, trail.length):
            change = trail.changes[position]
            values = [change.value]
            if change.kind == NOT_EQUAL:
                values = change.excluded_between(change.old_lo, change.old_hi)
            for value in values:
                tracer.step_back(position, change.kind, value)
                rows = self.rows_with(tracer.reason.facts, position)
                assert all(HOLDS[change.kind](row[change.var.index], value) for row in rows), (
                    "a reason is too weak"
                )
        if failed:
            tracer.failure()
            assert not self.rows_with(tracer.reason.facts, trail.length), "a reason is too weak"

    def rows_with(self, facts, position):
        """The solutions that agree with some facts, which are used up."""
        rows = self.rows
        for i in range(facts.count):
            x, kind, value = self.store.variables[facts.vars[i]], facts.kinds[i], facts.values[i]
            assert all(HOLDS[kind](each, value) for each in x.values()), "a reason is false"
            assert self.store.trail.position_of(x, kind, value) < position, "a reason came later"
            rows = [row for row in rows if HOLDS[kind](row[x.index], value)]
        facts.count = 0
        return rows

    def assert_fixpoint(self, domains):
        for each in self.store.propagators:
            if each.guard is None or (each.guard.size, each.guard.lo) == (1, each.guard_value):
                assert each.propagate(self.store)
        assert self.domains() == domains, "a propagator stopped short of its fixpoint"

    def walk(self, rng):
        store, saved = self.store, []
        declared = [sorted({row[i] for row in self.solutions}) for i in range(len(self.vars))]
        if not self.propagate(declared):
            return
        for _ in range(25):
            open_vars = [x for x in self.vars if x.size > 1]
            alive = False
            if open_vars:
                saved.append(self.domains())
                store.push()
                for x in rng.sample(open_vars, min(len(open_vars), rng.randint(1, 2))):
                    narrow = rng.choice([store.assign, store.remove, store.set_lo, store.set_hi])
                    narrow(x, rng.choice(list(x.values())))
                alive = self.propagate(self.domains())
            if saved and (not alive or rng.random() < 0.2):
                level = rng.randrange(len(saved))
                store.backtrack(level)
                assert self.domains() == saved[level], "backtracking did not restore the domains"
                del saved[level:]
        store.backtrack(0)

    def compare_search(self):
        search, found = Search(self.store, self.vars, 0), []
        while search.next_solution():
            found.append(tuple(values_of(self.vars)))
        assert sorted(found) == sorted(self.solutions)
