"""The CPMpy back end, beside brute force and CPMpy's own back end for OR-Tools."""

import subprocess
import sys
from copy import deepcopy
from itertools import combinations

import cpmpy as cp
import numpy as np
import pytest
from cpmpy.exceptions import NotSupportedError
from cpmpy.expressions.core import Operator
from cpmpy.expressions.globalconstraints import GlobalConstraint
from cpmpy.expressions.globalfunctions import GlobalFunction
from cpmpy.solvers import CPM_ortools
from cpmpy.solvers.solver_interface import ExitStatus
from cpmpy.transformations.get_variables import get_variables

from arcwise.bridges.cpmpy import CPM_arcwise, register
from arcwise.lowering import thresholds
from tests.support.harness import NO_TABULATION
from tests.support.random_cpmpy import CONDITIONS, NUMBERS, assignments, random_case, value_of

NAMES = [*NUMBERS, *CONDITIONS]
FORMS = range(5)  # as it is, reified, negated, implied, and in a disjunction
#: One thread, so that a run repeats.
PLAINLY = {"num_workers": 1}


def listed(solver, variables, **options):
    found = []
    count = solver.solveAll(lambda: found.append(tuple(x.value() for x in variables)), **options)
    assert count == len(found)
    return sorted(found)


def optimum(backend, rule, goal, seed, **options):
    solver = backend(cp.Model(rule))
    solver.objective(goal, minimize=seed % 2 == 0)
    solver.solve(**options)
    return solver.objective_value()


def exit_of(solver):
    return solver.status().exitstatus


def test_the_random_models_cover_every_operator_and_global():
    classes = [*GlobalConstraint.__subclasses__(), *GlobalFunction.__subclasses__()]
    stock = {each.__name__ for each in classes if each.__module__.startswith("cpmpy.expressions")}
    assert stock | set(Operator.allowed) <= set(NAMES)


@pytest.mark.parametrize("tabulates", [True, False])
@pytest.mark.parametrize("name", NAMES)
def test_nested_models_agree_with_brute_force(name, tabulates, monkeypatch):
    if not tabulates:  # as on large domains
        for threshold, value in NO_TABULATION.items():
            monkeypatch.setattr(thresholds, threshold, value)
    for form in FORMS:
        seed = form + len(FORMS) * tabulates
        rule, goal = random_case(name, seed)
        wanted = [values for values in assignments(rule) if value_of(rule)]
        assert listed(CPM_arcwise(cp.Model(rule)), get_variables(rule)) == wanted, rule
        allowed, width = set(wanted), len(get_variables(rule))
        scores = {value_of(goal) for each in assignments(rule, goal) if each[:width] in allowed}
        best = (max if seed % 2 else min)(scores - {None}, default=None)
        assert optimum(CPM_arcwise, rule, goal, seed) == best, (rule, goal)


@pytest.mark.parametrize("name", NAMES)
def test_plain_models_agree_with_or_tools(name):
    # That back end refuses many nested operands, lists a solution again for each value of its
    # helpers, and departs from CPMpy's definition for absent tasks of negative length.
    for seed in FORMS:
        rule, goal = random_case(name, seed, nested=0, signed=not name.endswith("Optional"))
        model, variables = cp.Model(rule), get_variables(rule)
        theirs = sorted(set(listed(CPM_ortools(model), variables, **PLAINLY)))
        assert listed(CPM_arcwise(model), variables) == theirs, rule
        best = optimum(CPM_ortools, rule, goal, seed, **PLAINLY)
        assert optimum(CPM_arcwise, rule, goal, seed) == best, (rule, goal)


def test_division_truncates_on_wide_domains():
    x, y = cp.intvar(-(10**9), 10**9, shape=2)
    q, r = cp.intvar(-(10**9), 10**9, shape=2)
    solver = CPM_arcwise(cp.Model(x == np.int32(-7), y == 2, x // y == q, x % y == r))
    assert listed(solver, [q, r]) == [(-3, -1)]


def test_an_undefined_term_falsifies_only_the_nearest_condition():
    i = cp.intvar(-(10**6), 10**6)
    item = cp.cpm_array([5, 6])[i]
    assert listed(CPM_arcwise(cp.Model(item != 5)), [i]) == [(1,)]
    either = cp.Model((item == 5) | (i == -9) | (12 // i == 12))
    assert listed(CPM_arcwise(either), [i]) == [(-9,), (0,), (1,)]


def test_globals_stay_whole_inside_logic():
    x, p = cp.intvar(0, 3, shape=4, name="x"), cp.boolvar(name="p")
    network = CPM_arcwise(cp.Model(p == cp.AllDifferent(x), p.implies(cp.Circuit(x)))).native_model
    assert len(network.variables) == 5
    assert "all_different(" in network.constraints[0].name
    assert "circuit(" in network.constraints[1].name


class Double(GlobalFunction):
    """Its decomposition has a helper that nothing fixes."""

    def __init__(self, x):
        super().__init__("double", (x,))

    def get_bounds(self):
        return -20, 20

    def decompose(self):
        result, spare = cp.intvar(-20, 20), cp.intvar(0, 5)
        return result, [result == 2 * self.args[0], spare >= 1]


def test_a_users_global_is_decomposed_and_its_helpers_are_hidden():
    x = cp.intvar(-2, 2)
    assert listed(CPM_arcwise(cp.Model((Double(4 // x) == 4) | (x == 0))), [x]) == [(0,), (2,)]
    solver = CPM_arcwise(cp.Model(minimize=Double(4 // x)))
    assert listed(solver, [x]) == [(-1,)]
    assert solver.objective_value() == -8


def test_a_direct_constraint_names_a_function_of_arcwise():
    bins = cp.intvar(0, 1, shape=3)
    rule = cp.DirectConstraint("bin_packing", (bins, [2, 2, 3], [4, 3]))
    assert listed(CPM_arcwise(cp.Model(rule)), bins) == [(0, 0, 1)]


def test_it_can_be_changed_after_solving_and_listing():
    x, p = cp.intvar(0, 3), cp.boolvar()
    solver = CPM_arcwise(cp.Model(p == (x > 0)))
    assert (solver.solveAll(), exit_of(solver)) == (4, ExitStatus.OPTIMAL)
    solver.maximize(6 // x)
    assert solver.solve() and (x.value(), solver.objective_value()) == (1, 6)
    assert p.value() is True and type(x.value()) is int
    solver.minimize(x)  # the old objective no longer keeps x from 0
    assert solver.solve() and (x.value(), exit_of(solver)) == (0, ExitStatus.OPTIMAL)
    assert solver.solveAll() == 1
    solver += x > 1
    assert solver.solve() and solver.objective_value() == 2
    solver += ~p
    assert not solver.solve() and exit_of(solver) is ExitStatus.UNSATISFIABLE
    assert (x.value(), p.value(), solver.objective_value()) == (None, None, None)
    assert (solver.solveAll(), exit_of(solver)) == (0, ExitStatus.UNSATISFIABLE)


def test_listing_stops_at_a_limit(capsys):
    x = cp.boolvar(shape=60)
    solver = CPM_arcwise(cp.Model(cp.any(x)))
    assert solver.solveAll(display=cp.any(x), solution_limit=3) == 3
    assert (capsys.readouterr().out, exit_of(solver)) == ("True\n" * 3, ExitStatus.FEASIBLE)
    count = solver.solveAll(time_limit=0.1)
    assert exit_of(solver) is (ExitStatus.FEASIBLE if count else ExitStatus.UNKNOWN)


@pytest.mark.parametrize("verb", ["solve", "solveAll"])
@pytest.mark.parametrize("optimises", [False, True])
def test_running_out_of_time_is_not_unsatisfiable(verb, optimises):
    holes = cp.boolvar(shape=(21, 20))
    apart = [~p | ~q for hole in holes.T for p, q in combinations(hole, 2)]
    solver = CPM_arcwise(cp.Model([cp.any(row) for row in holes], apart))
    if optimises:
        solver.minimize(holes[0, 0])
    assert not getattr(solver, verb)(time_limit=0.05)
    assert exit_of(solver) is ExitStatus.UNKNOWN


def test_display_sees_each_improvement():
    x = cp.intvar(0, 9, shape=4)
    solver, seen = CPM_arcwise(cp.Model(cp.AllDifferent(x), maximize=x[0] * x[1] - x[2])), []
    solver.solve(display=lambda: seen.append((x[0] * x[1] - x[2]).value()), seed=3)
    assert seen == sorted(set(seen)) and seen[-1] == 72


def test_hints_are_followed_and_replaced():
    x, p = cp.intvar(0, 9, shape=(2, 2)), cp.boolvar()
    solver = CPM_arcwise(cp.Model(cp.AllDifferent(x), p | (x[0, 0] > 0)))
    for values, sign in ([[7, 3], [5, 1]], True), ([[2, 9], [4, 6]], False):
        solver.solution_hint([x, ~p], [np.array(values), np.bool_(sign)])
        assert solver.solve() and (x.value().tolist(), p.value()) == (values, not sign)
    solver.solution_hint(x, [99, 1, 1, 1])
    assert solver.solve()


def test_assumptions_last_one_call_and_give_a_core():
    p, q, r, outside = cp.boolvar(shape=4)
    solver = CPM_arcwise(cp.Model(p.implies(q), q | r))
    assert not solver.solve(assumptions=iter([r, outside, p, ~q]))
    assert [x.name for x in solver.get_core()] == [p.name, (~q).name]
    assert solver.solveAll(assumptions=[p]) == 2
    assert solver.solveAll() == 5
    solver += False
    assert not solver.solve(assumptions=[p]) and solver.get_core() == []


@pytest.mark.parametrize(
    ("call", "error", "message"),
    [
        (lambda s, x: s.solve(time_limit=0), ValueError, "time_limit"),
        (lambda s, x: s.solveAll(solution_limit=0), ValueError, "solution_limit"),
        (lambda s, x: s.solve(assumptions=[x]), TypeError, "Boolean"),
        (lambda s, x: s.solve() and s.get_core(), ValueError, "no solution"),
        (lambda s, x: s.solution_hint([x], [1, 2]), ValueError, "2 values"),
        (lambda s, x: s.solution_hint([x + 1], [1]), TypeError, "for variables"),
        (lambda s, x: s.add([x > 1, cp.AllDifferent(x, 0.5)]), NotSupportedError, "0.5"),
        (lambda s, x: s.minimize(cp.FloatSum([np.nan], [x])), NotSupportedError, "finite"),
        (lambda s, x: s.add(cp.intvar(5, 9, name=x.name) > 0), ValueError, "two variables"),
        (lambda s, x: CPM_arcwise(subsolver="fast"), ValueError, "fast"),
    ],
)
def test_a_refusal_is_clear_and_changes_nothing(call, error, message):
    x = cp.intvar(0, 3, name="x")
    solver = CPM_arcwise(cp.Model(x > 0))
    with pytest.raises(error, match=message):
        call(solver, x)
    assert solver.solveAll() == 3


def test_a_variable_met_only_in_assumptions_gets_its_value_for_that_call():
    x, p = cp.intvar(0, 3), cp.boolvar()
    solver = CPM_arcwise(cp.Model(x > 1))
    assert solver.solve(assumptions=[~p]) and p.value() is False
    assert listed(solver, [x, p], assumptions=[p]) == [(2, True), (3, True)]
    assert not solver.solve(assumptions=[p, ~p]) and p.value() is None
    assert solver.solveAll() == 2


def test_copies_of_a_variable_all_get_its_value():
    x = cp.intvar(0, 3)
    twin = deepcopy(x)
    solver = CPM_arcwise(cp.Model(x > 1, twin < 3))
    assert solver.solve() and (x.value(), twin.value()) == (2, 2)
    solver += x != 2
    assert not solver.solve() and (x.value(), twin.value()) == (None, None)


def test_a_numpy_time_limit_is_taken_and_a_boolean_objective_is_a_number():
    solver = CPM_arcwise(cp.Model(maximize=~cp.boolvar()))
    for verb in (solver.solve, solver.solveAll):
        assert verb(time_limit=np.float32(60)) and repr(solver.objective_value()) == "1"


def test_register_adds_the_name_once_and_keeps_the_default():
    register()
    register()
    assert [name for name, _ in cp.SolverLookup().base_solvers()].count("arcwise") == 1
    assert cp.SolverLookup.lookup() is CPM_ortools
    model = cp.Model(cp.intvar(0, 3) > 2)
    assert model.solve(solver="arcwise") and model.status().solver_name == "arcwise"


def test_without_cpmpy_the_import_names_the_extra():
    code = "import sys; sys.modules['cpmpy'] = None; import arcwise.bridges.cpmpy"
    run = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True, check=False)
    assert "pip install 'arcwise[cpmpy]'" in run.stderr


@pytest.mark.parametrize("options", [{"seed": np.int64(1)}, {"value_order": "max", "workers": 2}])
def test_solve_all_takes_our_options(options):
    x = cp.intvar(0, 2, shape=2)
    solver, seen = CPM_arcwise(cp.Model(x[0] != x[1])), []
    assert solver.solveAll(lambda: seen.append(tuple(x.value())), **options) == 6
    assert len(set(seen)) == 6
    assert solver.status().exitstatus == ExitStatus.OPTIMAL
    solver.maximize(cp.sum(x))
    assert solver.solveAll(**options) == 2
    solver += x[0] == x[1]
    assert solver.solveAll(**options) == 0
    assert solver.status().exitstatus == ExitStatus.UNSATISFIABLE


def test_options_steer_the_first_of_all_solutions():
    x = cp.intvar(0, 9)
    solver = CPM_arcwise(cp.Model(x > 1))
    assert solver.solveAll(solution_limit=np.int8(1), time_limit=10**400, value_order="max") == 1
    assert x.value() == 9
    with pytest.raises(TypeError, match="sead"):
        solver.solveAll(sead=1)
    with pytest.raises(ValueError, match="solution_limit"):
        solver.solveAll(solution_limit=float("nan"))


def test_the_tuner_passes_numpy_values():
    from cpmpy.tools.tune_solver import ParameterTuner

    register()
    model = cp.Model(cp.AllDifferent(cp.intvar(0, 3, shape=3)))
    choices, defaults = {"seed": [0, 1], "learning": [False, True]}, {"seed": 0, "learning": True}
    assert ParameterTuner("arcwise", model, choices, defaults).tune()["seed"] in (0, 1)
