"""Ways to catch an unsound step of search, even where it does not change the answer."""

from contextlib import contextmanager
from math import inf, nan
from unittest import mock

from arcwise.base import thresholds
from arcwise.base.budget import Budget
from arcwise.engine.facts import EQUAL, Facts, holds_for, packed
from arcwise.presolve import presolver
from arcwise.propagators.clauses import HEADER, clauses_of
from arcwise.propagators.linear import LinearLessEqual
from arcwise.propagators.surrogate import VALUE
from arcwise.relaxation.columns import EXTRA
from arcwise.relaxation.rows import CUT, EQUATION
from arcwise.relaxation.simplex import Simplex
from arcwise.solving.guidance import guided_search
from arcwise.solving.options import Options
from arcwise.solving.session import Session
from arcwise.solving.solve import solve

_EARLY = {
    "RELAXATION_WORK": 0,
    "PRESOLVE_WORK": 0,
    "PRESOLVE_AFTER_BUILDING": 0,
    "LNS_WORK": 0,
    "LNS_AFTER_BUILDING": 0,
    "LNS_TURN": 10_000,
    "LEAST_SHARE": 1.0,
    "LEARNED_CLAUSES": 7,
    "FIRST_CUTOFF": 2,
    "LUBY_UNIT": 2,
}


def early(**others):
    """Presolve, the relaxation, cores, LNS, restarts and forgetting all happen on small models."""
    return mock.patch.multiple(thresholds, **(_EARLY | others))


@contextmanager
def corrupted(rng):
    """The simplex lies: about its multipliers, its point, and whether it has finished."""
    run, inverse_row = Simplex.run, Simplex.inverse_row

    def spoilt(numbers):
        rate = rng.choice([0, 0.05, 0.5])
        lies = [0.0, 1.0, -1.0, 1e-12, 1e18, -1e300, inf, -inf, nan]
        return [
            rng.choice([rng.choice(lies), -each, each * rng.uniform(0.5, 2)])
            if rng.random() < rate
            else each
            for each in numbers
        ]

    def lying_run(self, *arguments):
        answer = run(self, *arguments)
        return answer._replace(
            is_optimal=answer.is_optimal != (rng.random() < 0.1),
            point=spoilt(answer.point),
            multipliers=spoilt(answer.multipliers),
        )

    def lying_row(self, place):
        return spoilt(inverse_row(self, place))

    with mock.patch.multiple(Simplex, run=lying_run, inverse_row=lying_row):
        yield


def inspected_solve(net, known, objective, seen, **options):
    """Solve, and fail on any inference that excludes a `known` best solution before one as good
    has been found. `seen` counts what was checked.
    """
    inspector = _Inspector(_with_helpers(net._model, known), seen)
    fix_dominated = presolver.fix_dominated

    def follow_fixing(problem, cost):
        """Dual fixing may move the known solution. It must stay one, which the next look checks."""
        inspector.look()
        free = [x for x in problem.store.variables if x.size > 1]
        fix_dominated(problem, cost)
        for x in free:
            if x.size == 1:
                inspector.values[x.index] = x.lo
                seen["dominated"] += 1

    def note(found):
        inspector.is_over = found.objective == objective

    with mock.patch.object(presolver, "fix_dominated", follow_fixing):
        settings = Options(on_solution=note, **options)
        return solve(net._model.copy(), Budget(20), settings, runner=inspector.running)


def _with_helpers(model, known):
    """The value of each variable of the engine, which numbers them alike each time."""
    session, goal = Session(model, Budget(), None), model.goal()
    session.post()
    if goal is not None:
        session.lowered.view(goal.term)
    encoding = session.lowered.encoding
    facts = [(encoding.vars[name], EQUAL, encoding.coder.encode(known[name])) for name in known]
    assert guided_search(session, Options(learning=False), None).solve(packed(facts))
    return [x.lo for x in session.store.variables]


class _Inspector:
    def __init__(self, values, seen):
        self.values, self._seen, self.is_over, self._rows_checked = values, seen, False, 0

    @contextmanager
    def running(self, problem):
        self._search, self._store = problem.search, problem.search.store
        yield self

    def attempt(self, assumptions, patience):
        found = self._search.attempt(assumptions, patience, self.look)
        self._check_rows()
        return found

    def blamed_assumptions(self):
        return self._search.blamed_assumptions()

    def look(self):
        if self.is_over:
            return
        assert not self._store.refuted, "the root is refuted"
        self._check_sums()
        for x in self._store.variables:
            assert x.contains(self.values[x.index]), f"variable {x.index} has lost its value"
        self._check_clauses()
        self._check_rows()

    def _check_sums(self):
        store, values = self._store, self.values
        self._seen["presolved"] += store.retired > 0
        for each in list(store.propagators)[store.retired :]:
            if not isinstance(each, LinearLessEqual):
                continue
            terms = [(x.index, each.weight(i)) for i, x in enumerate(each.scope)]
            if (len(values), -1) in terms:  # the first mention of a core's sum defines it
                values.append(sum(w * values[x] for x, w in terms if x < len(values)))
                self._seen["cores"] += 1
            if each.guard is None or values[each.guard.index] == each.guard_value:
                assert sum(w * values[x] for x, w in terms) <= each.constant(), "a sum excludes it"

    def _check_clauses(self):
        clauses, clause = clauses_of(self._store), 0
        while clause < len(clauses.arena):
            facts, end = Facts(), clauses.end_of(clause)
            for literal in clauses.arena[clause + HEADER : end]:
                clauses.literals.add_fact(literal, facts)
            values = [self.values[x] for x in facts.vars]
            assert any(map(holds_for, facts.kinds, facts.values, values)), "a clause excludes it"
            self._seen["learned clauses"] += clauses.glue_of(clause) > 0
            clause = end

    def _check_rows(self):
        solver = getattr(self._search.schedule.relaxation, "_solver", None)
        if solver is None or self.is_over:
            return
        rows, meanings = solver._rows, solver._rows.columns.meanings
        for row in range(self._rows_checked, rows.count()):
            linear = rows.linear(row)
            least = most = linear.constant
            for column, weight in linear.weights.items():
                kind = meanings.kinds[column]
                if kind == EXTRA:
                    least, most = least + min(weight, 0), most + max(weight, 0)
                    continue
                value = self.values[meanings.vars[column]]
                value = value if kind == VALUE else holds_for(kind, meanings.values[column], value)
                least, most = least + weight * value, most + weight * value
            assert least <= 0 and (most >= 0 or rows.sorts[row] != EQUATION), "a row excludes it"
            self._seen["cuts" if rows.sorts[row] == CUT else "rows"] += 1
        self._rows_checked = rows.count()
