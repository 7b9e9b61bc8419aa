"""What only adding up rules can prove, and that no step on the way is unsound."""

import math
import random
import subprocess
import sys
from itertools import combinations, permutations

import pytest

import arcwise as aw
from arcwise.base.limits import MAX_INTEGER
from tests.support import differential
from tests.support.inspector import corrupted, early


def roster(people, days):
    net = aw.Network()
    on = net.vars("on", (people, days, 3), [0, 1])
    net.add(sum(p[d][s] for p in on) == 1 for d in range(days) for s in range(3))
    net.add(sum(day) <= 1 for p in on for day in p)
    return net, [sum(map(sum, p)) for p in on]


@pytest.mark.parametrize("workers", [1, 2])
def test_too_few_people(workers):
    net, loads = roster(5, 7)
    net.add(load <= 4 for load in loads)
    assert net.solve(time_limit=30, workers=workers).status is aw.Status.UNSAT


def test_a_shortage_blames_the_assumptions_behind_it():
    net, loads = roster(5, 7)
    limits = [load <= 4 for load in loads]
    result = net.solve(assume=[*limits, loads[0] >= 1], time_limit=30)
    assert result.status is aw.Status.UNSAT
    assert list(map(str, result.core)) == list(map(str, limits))


def test_shifts_that_do_not_divide():
    net, loads = roster(7, 10)
    net.minimize(aw.maximum(loads) - aw.minimum(loads))
    result, again = net.solve(time_limit=30), net.solve(time_limit=30)
    assert (result.status, result.objective) == (aw.Status.OPTIMUM, 1)
    assert (result.solution, result.stats.nodes) == (again.solution, again.stats.nodes)


@pytest.mark.long
def test_a_tour_needs_subtour_cuts():
    rng, net = random.Random(1), aw.Network()
    towns = [(rng.randrange(1000), rng.randrange(1000)) for _ in range(30)]
    far = [[round(math.dist(p, q)) for q in towns] for p in towns]
    after = [net.var(f"after{i}", [j for j in range(30) if j != i]) for i in range(30)]
    net.add(aw.circuit(after))
    net.minimize(sum(map(aw.element, far, after)))
    result = net.solve(time_limit=30)
    assert (result.status, result.objective) == (aw.Status.OPTIMUM, 5390)  # as CP-SAT finds


def test_pigeons_that_are_kept_apart_in_pairs():
    net = aw.Network()
    sits = net.vars("sits", (15, 14), [0, 1])
    net.add(sum(pigeon) >= 1 for pigeon in sits)
    net.add(a + b <= 1 for hole in zip(*sits, strict=True) for a, b in combinations(hole, 2))
    assert net.solve(time_limit=30).status is aw.Status.UNSAT


@pytest.mark.parametrize("seed", range(12))
def test_coefficients_at_the_end_of_the_range(seed):
    rng, net = random.Random(seed), aw.Network()
    large = MAX_INTEGER // rng.choice([17, 40, 2**9])
    costs = [[large + rng.randint(-3, 3) for _ in range(4)] for _ in range(4)]
    picks = net.vars("picks", (4, 4), [0, 1])
    net.add(sum(line) == 1 for line in [*picks, *zip(*picks, strict=True)])
    net.minimize(sum(costs[i][j] * picks[i][j] for i in range(4) for j in range(4)))
    with early(), corrupted(rng) if seed % 2 else early():
        result = net.solve(time_limit=30)
    best = min(sum(costs[i][j] for i, j in enumerate(each)) for each in permutations(range(4)))
    assert (result.status, result.objective) == (aw.Status.OPTIMUM, best)


@pytest.mark.long
def test_no_step_excludes_a_known_solution():
    seen, failures = differential.run(range(400), linear=True)
    assert not failures, failures[0]
    kinds = "presolved", "dominated", "rows", "cuts", "cores", "learned clauses", "UNSAT"
    assert min(seen[kind] for kind in kinds) >= 10, seen


_SHORTAGE = """
import arcwise as aw
net = aw.Network()
on = net.vars("on", (5, 21), [0, 1])
net.add([sum(shift) == 1 for shift in zip(*on)])
assert net.solve() and "highspy" not in sys.modules
net.add([sum(person) <= 4 for person in on])
assert net.solve().status is aw.Status.UNSAT and "highspy" in sys.modules
"""
_CP_SAT = """
from ortools.sat.python import cp_model
model = cp_model.CpModel()
model.maximize(model.new_int_var(0, 3, "x"))
assert cp_model.CpSolver().solve(model) == cp_model.OPTIMAL
"""


@pytest.mark.parametrize(
    "script", [_SHORTAGE + _CP_SAT, _CP_SAT + _SHORTAGE], ids=["first", "last"]
)
def test_highs_is_loaded_late_and_beside_ortools(script):
    pytest.importorskip("ortools")
    subprocess.run([sys.executable, "-c", "import sys" + script], check=True, timeout=60)
