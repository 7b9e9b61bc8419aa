"""Floats, decimals and fractions in rules and objectives, against Python's own arithmetic."""

from decimal import Decimal, localcontext
from fractions import Fraction
from itertools import product
from operator import mul
from random import Random
from unittest import mock

import pytest
from hypothesis import given, settings

import arcwise as aw
from arcwise.lowering import thresholds
from arcwise.model.expression import COMPARISONS, operation
from arcwise.model.integral import Judged, with_integers
from tests.support import definitions
from tests.support.counting import by_counter
from tests.support.harness import NO_TABULATION
from tests.support.random_networks import rngs

NUMBERS = {
    "tenths": lambda rng: rng.randint(-4, 9) / 10,
    "quarters": lambda rng: rng.randint(-4, 9) / 4,
    "long": lambda rng: rng.choice([1 / 3, 2 / 3, 0.1 + 0.2, rng.random(), 1e-20, 1e17]),
    "decimal": lambda rng: Decimal(rng.randint(-40, 90)) / rng.choice([10, 100, 3]),
    "fraction": lambda rng: Fraction(rng.randint(-4, 9), rng.choice([1, 3, 7, 10**30 + 1])),
}


def variables(rng, net, number):
    xs = net.vars("x", 3, range(rng.choice([-1, 0]), 3))
    return [*xs, net.var("p", {number(rng) for _ in range(3)})]


def random_sum(rng, xs, number, depth, is_linear=False):
    x, kind = rng.choice(xs), rng.randrange(5 if is_linear else 11) if depth else 0
    if kind == 0:
        picked = aw.element([number(rng) for _ in range(3)], rng.choice(xs[:3]))
        x = xs[0] + 2 * xs[1] - xs[2] if rng.random() < 0.3 else x
        return rng.choice([x, number(rng) * x, x * number(rng), picked, number(rng) * (x == 1)])
    a, b = (random_sum(rng, xs, number, depth - 1, is_linear) for _ in range(2))
    return [
        lambda: a + b,
        lambda: a - b + number(rng),
        lambda: -a + b,
        lambda: a * number(rng) + b,
        lambda: a * b,
        lambda: abs(a - b),
        lambda: aw.maximum([a, b]),
        lambda: aw.if_then_else(xs[0] > 0, a, b),
        lambda: a / (number(rng) or 1),
        lambda: aw.element([a, b, number(rng)], xs[1]),
    ][kind - 1]()


@given(rngs)
@settings(max_examples=250)
def test_rules_agree_with_python(rng):
    net, number = aw.Network(), NUMBERS[rng.choice(list(NUMBERS))]
    xs = variables(rng, net, number)
    left = random_sum(rng, xs, number, rng.randint(0, 2))
    point = aw.Result()
    point.solution = {
        x.name: rng.choice([v for v in x.domain if v >= 0] or [*x.domain]) for x in xs
    }
    tie = point.value(left)
    tie = rng.choice([tie, round(tie, 6), number(rng)])
    rule = operation(rng.choice(sorted(COMPARISONS)), left, tie)
    net.add(rng.choice([rule, rule, ~rule, rule | (xs[0] == 1), rule == (xs[2] > 0)]))
    rows = definitions.all_solutions(net)
    with mock.patch.multiple(thresholds, **NO_TABULATION):
        assert sorted(tuple(each.values()) for each in net.solutions()) == sorted(rows)
        assert by_counter(net) == len(rows)
        closure = net.enforce("arc")
        assert definitions.domains_of(closure) == definitions.arc(
            net.constraints, definitions.declared(net)
        )


def test_ties_are_pythons():
    net = aw.Network()
    xs = net.vars("x", 3, range(100))
    net.add([0.1 * xs[0] + 0.2 * xs[1] + 0.3 * xs[2] <= 0.3, sum(xs) > 0])
    found = {tuple(each.values()) for each in net.solutions()}
    assert found == {(1, 0, 0), (2, 0, 0), (0, 1, 0), (0, 0, 1)}  # 0.1 + 0.2 and 3 * 0.1 are more
    exact = aw.Network()
    xs = exact.vars("x", 3, range(100))
    exact.add(sum(Decimal(n) / 10 * x for n, x in enumerate(xs, 1)) <= Decimal("0.3"))
    assert exact.count() == 7


def has_judge(term):
    return isinstance(term, Judged) or any(map(has_judge, term.args))


def test_python_is_asked_only_where_a_tie_could_go_either_way():
    x, y = aw.Network().vars("x", 2, range(1000))
    for rule in (
        12.34 * x + y <= 150.005,
        0.5 * x - y / 4 == 3,
        Fraction(1, 3) * x < y,
        (x + y) / 30 > 0.4,
    ):
        assert not has_judge(with_integers(rule)) and with_integers(rule) is not rule
    assert has_judge(with_integers(12.34 * x + y <= 150))


def test_pythons_errors_and_contexts_are_kept():
    net = aw.Network()
    xs = net.vars("x", 3, range(90, 110))
    net.add(Decimal("1.001") * xs[0] + xs[1] <= 2 * xs[2])
    with localcontext(prec=3):
        assert net.count() == len(definitions.all_solutions(net))
    net.add(Decimal(1) * xs[0] + 0.5 * xs[1] <= xs[2])
    with pytest.raises(aw.ModelError, match="TypeError"):
        net.solve()


def shortest(number):
    return Fraction(repr(number)) if isinstance(number, float) else Fraction(number)


@given(rngs)
@settings(max_examples=120)
def test_objectives_are_exact(rng):
    net, number = aw.Network(), NUMBERS[rng.choice(list(NUMBERS))]
    xs, sign = net.vars("x", 3, range(-1, 3)), rng.choice([1, -1])
    rule = net.add(sum(rng.randint(-2, 2) * x for x in xs) + xs[0] <= 2)
    weights = [[rng.choice([number(rng), 1]) for _ in range(8)] for _ in range(rng.randint(1, 2))]
    terms = [w[3] + aw.element(w[4:], xs[0] + 1) + sum(map(mul, w, xs)) for w in weights]
    (net.minimize if sign > 0 else net.maximize)(*terms)
    wish = net.prefer(xs[1] == xs[2], weight=abs(number(rng)) % 100)

    def values(row):
        exact = [list(map(shortest, each)) for each in weights]
        found = [w[3] + w[5 + row[0]] + sum(map(mul, w, row)) for w in exact]
        found[0] += sign * shortest(wish.weight) * (row[1] != row[2])
        return found

    rows = [
        row
        for row in product(range(-1, 3), repeat=3)
        if rule.judge()([row[int(x.name[2])] for x in rule.scope])
    ]
    best = min(map(values, rows), key=lambda each: [sign * value for value in each])
    seen = []
    result = net.solve(on_solution=seen.append)
    assert result.status is aw.Status.OPTIMUM and values(list(result.solution.values())) == best
    reported = result.objective if terms[1:] else (result.objective,)
    assert [float(each) for each in reported] == [float(each) for each in best]
    assert result.bound == result.objective == seen[-1].objective


def test_an_objective_has_the_most_exact_of_its_types():
    net = aw.Network()
    a, b = net.vars("x", 2, range(2))
    for term, expected in [
        (0.1 * a + 0.2 * b, 0.3),
        (0.5 * a + Decimal("1.25") * b, Decimal("1.75")),
        (a / 4 + Fraction(1, 3) * b, Fraction(7, 12)),
    ]:
        net.maximize(term)
        result = net.solve()
        assert result.objective == expected and type(result.objective) is type(expected)
        assert result.value(term) == pytest.approx(expected)


def test_seventeen_digits_are_told_apart():
    rng, net = Random(1), aw.Network()
    weights = [1000 + rng.randrange(5) * 2.0**-43 for _ in range(12)] + [1e-9]
    xs = net.vars("x", 13, range(3))
    net.add(sum(xs[:12]) == 7)
    net.minimize(sum(map(mul, weights, xs)))
    found = net.solve().value(xs)
    least = sum(sorted(map(shortest, weights[:12] * 2))[:7])
    assert sum(shortest(w) * n for w, n in zip(weights, found, strict=True)) == least


def test_steering_speaks_in_the_users_numbers(capsys):
    net = aw.Network()
    xs = net.vars("x", 3, range(5))
    net.add(sum(xs) >= 4)
    net.minimize(sum(1.5 * x for x in xs) + 0.25)
    assert net.solve(log=True).objective == 6.25
    assert "objective 6.25, bound 6.25" in capsys.readouterr().out
    assert net.solve(assume={xs[0]: 0, xs[1]: 0, xs[2]: 0}).core


@pytest.mark.parametrize("term", ["x / y", "x * 1e999", "s", "x ** 0.5"])
def test_what_cannot_be_optimised_is_refused(term):
    net = aw.Network()
    net.var("x", range(3)), net.var("y", range(1, 3)), net.var("s", "ab")
    with pytest.raises(aw.ModelError, match="has to be a number"):
        net.minimize(term)
    for weight in float("nan"), Decimal("NaN"), -0.5, 1j, "1":
        with pytest.raises(aw.ModelError, match="weight"):
            net.prefer("x == 1", weight)


def test_through_toml(tmp_path, cli):
    net = aw.Network()
    a, b = net.vars("x", 2, range(4))
    net.add(Decimal("0.1") * a + Decimal("0.2") * b <= Decimal("0.3"))
    net.maximize(Fraction(1, 4) * a + 0.75 * b)
    net.prefer(a == 0, weight=Decimal("0.125"))
    net.write("a.toml")
    assert aw.read("a.toml").solve().objective == net.solve().objective == 0.875
    found = cli("solve a.toml --json")
    (tmp_path / "found.json").write_text(str(found["solution"]).replace("'", '"'))
    assert found["objective"] == cli("check a.toml found.json --json")["objective"] == 0.875
    with pytest.raises(aw.UnsupportedError, match="objective in XCSP3"):
        net.write("a.xml")
