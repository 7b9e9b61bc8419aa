import pickle

import pytest
from hypothesis import given, settings

import arcwise as aw
from arcwise.model.evaluation import evaluator
from arcwise.model.expression import UndefinedError, as_expression
from tests.support.definitions import all_solutions
from tests.support.random_networks import random_condition, random_network, random_term, rngs


def value_of(net, term, row):
    """By the model alone: the term's value, or None if it is undefined."""
    try:
        return evaluator(term, {x.name: i for i, x in enumerate(net.variables)})(row)
    except UndefinedError:
        return None


@settings(max_examples=200)
@given(rngs)
def test_the_optimum_is_that_of_brute_force(rng):
    net, sign = random_network(rng), rng.choice([1, -1])
    term = as_expression(random_term(rng, net.variables, 2))
    if rng.random() < 0.8:
        (net.minimize if sign > 0 else net.maximize)(term)
    else:
        term, sign = as_expression(0), 1
    wishes = [(random_condition(rng, net.variables), rng.randint(0, 3)) for _ in range(2)]
    for wish, weight in wishes:
        net.prefer(wish, weight)

    def cost(row):
        value = value_of(net, term, row)
        broken = sum(weight for wish, weight in wishes if not value_of(net, wish, row))
        return None if value is None else sign * value + broken

    costs = [each for each in map(cost, all_solutions(net)) if each is not None]
    seen = []
    options = rng.choice(
        [{}, {}, {"inference": "none"}, {"inference": "arc"}, {"preprocess": "path"}]
    )
    result = net.solve(on_solution=seen.append, **options)
    assert result.status == (aw.Status.OPTIMUM if costs else aw.Status.UNSAT)
    if costs:
        assert sign * result.objective == sign * result.bound == min(costs)
        reported = [sign * each.objective for each in seen]
        assert reported == [cost(tuple(each.solution.values())) for each in seen]
        assert reported == sorted(set(reported), reverse=True) and reported[-1] == min(costs)


def test_a_wide_objective_takes_few_steps():
    net, seen = aw.Network(), []
    x, y = net.vars("x", 2, range(10**12))
    net.add(3 * x + 5 * y <= 10**12)
    net.maximize(x - y)
    assert net.solve(on_solution=seen.append).objective == 10**12 // 3
    assert len(seen) < 200


def golomb(marks):
    net = aw.Network()
    x = net.vars("x", marks, range(marks * marks * 2))
    net.add(x[i] < x[i + 1] for i in range(marks - 1))
    net.add(aw.all_different(x[j] - x[i] for j in range(marks) for i in range(j)))
    net.minimize(x[-1])
    return net


def test_ctrl_c_keeps_the_best_so_far():
    def interrupt(result):
        raise KeyboardInterrupt

    result = golomb(9).solve(on_solution=interrupt)
    assert (result.status, result.interrupted) == (aw.Status.SAT, True)
    assert result.bound <= 44 <= result.objective == result.solution["x[8]"]


def test_the_objective_survives_enforcing_and_pickling():
    net = golomb(5)
    assert pickle.loads(pickle.dumps(net.enforce("bounds").network)).solve().objective == 11


def test_an_objective_has_to_be_a_weighted_sum():
    net = golomb(3)
    with pytest.raises(aw.ModelError, match="number"):
        net.minimize("x[0] / x[1]")
    with pytest.raises(aw.ModelError, match="weight"):
        net.prefer("x[0] > 1", weight=-0.5)


@pytest.mark.parametrize(
    ("wish", "objective", "best"),
    [
        ("x != None and 1 / x > 1", None, 0),
        ("x != None and x > 1", "y", 3),
        (None, "y - 2 * (x != None and x < 1)", -2),
        (None, "y + (5 if x == None else 1 + (x > 0.7))", 1),
    ],
)
def test_a_goal_short_circuits_as_a_rule_does(wish, objective, best):
    net = aw.Network()
    net.var("x", [None, 0, 0.5, 1]), net.var("y", range(3))
    if wish:
        net.prefer(wish, 3)
    if objective:
        net.minimize(objective)
    assert net.solve().objective == best
