"""Floats through the CPMpy back end."""

import pytest

cp = pytest.importorskip("cpmpy")

from cpmpy.expressions.core import Operator  # noqa: E402

from arcwise.bridges.cpmpy import CPM_arcwise  # noqa: E402


def test_a_float_sum_is_reported_as_by_other_solvers():
    x, b = cp.intvar(0, 3), cp.boolvar()
    solver = CPM_arcwise(cp.Model(b.implies(x < 2)))
    goal = cp.FloatSum([0.5, -1.25], [x, ~b], 0.25)
    solver.maximize(goal)
    assert solver.solve() and (goal.value(), solver.objective_value()) == (0.75, None)
    solver.minimize(goal)
    assert solver.solve() and repr(solver.objective_value()) == "-1"


def test_all_optima_are_tied_as_decimals():
    x = cp.boolvar(shape=3)
    solver = CPM_arcwise(cp.Model(x[0] + x[2] <= 1, x[1] + x[2] <= 1))
    solver.maximize(cp.FloatSum([0.1, 0.2, 0.3], x))
    assert solver.solveAll() == 2


def test_rules_agree_with_cpmpy():
    x, y = cp.intvar(0, 3, shape=2)
    total = Operator("wsum", [[0.1, 0.2], [x, y]])
    for rule in total <= 0.3, x < 1.5, (total > 0.45) | (x == 0):
        expected = 0
        for x._value in range(4):
            for y._value in range(4):
                expected += rule.value()
        assert CPM_arcwise(cp.Model(rule, x + y >= 0)).solveAll() == expected
