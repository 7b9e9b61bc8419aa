import operator
from itertools import product

import pytest
from hypothesis import given, settings

import arcwise as aw
from arcwise.base.budget import Budget
from arcwise.lowering.aims import SEARCH
from arcwise.lowering.lowered import Lowered
from arcwise.model.expression import operation
from tests.support.declarations.arithmetic import (
    DECLARATIONS,
)
from tests.support.harness import FORMS, check_declaration
from tests.support.random_networks import rngs

WIDE = range(-(10**9), 10**9 + 1)


@pytest.mark.parametrize("name", DECLARATIONS)
@pytest.mark.parametrize("form", FORMS)
def test_against_brute_force(name, form):
    check_declaration(DECLARATIONS[name], form)


def towards_zero(a, b):
    return -(-a // b) if a * b < 0 else a // b


MEANINGS = {
    "mul": operator.mul,
    "floordiv": operator.floordiv,
    "mod": operator.mod,
    "div": towards_zero,
    "rem": lambda a, b: a - b * towards_zero(a, b),
    "min": min,
}


@pytest.mark.parametrize("op", MEANINGS)
@settings(max_examples=25)
@given(rng=rngs)
def test_large_operands_give_pythons_results(op, rng):
    most = [2**29, 2**29] if op == "mul" else [2**59, rng.choice([9, 2**31, 2**59])]
    starts = [rng.randint(-each, each) for each in most]
    net = aw.Network()
    x, y = (
        net.var(name, range(-each - 9, each + 9)) for name, each in zip("xy", most, strict=True)
    )
    z = net.var("z", range(-(2**60), 2**60))
    net.add(operation(op, x, y) == z)
    net.add(v - start <= 2 * (z > -(2**60)) for v, start in zip((x, y), starts, strict=True))
    net.add(v - start >= (z < -(2**60)) for v, start in zip((x, y), starts, strict=True))
    pairs = product(*(range(start, start + 3) for start in starts))
    expected = {(a, b, MEANINGS[op](a, b)) for a, b in pairs if b or op in ("mul", "min")}
    assert {(s["x"], s["y"], s["z"]) for s in net.solutions()} == expected


@pytest.mark.parametrize(
    ("rules", "expected"),
    [
        (["x * y == 999999937 * 7", "x > 1"], {(7, 999999937), (999999937, 7)}),
        (["x * y == -10007 * 10009", "1 < x < -y"], {(10007, -10009)}),
        (["x * x == 987654321 ** 2", "y == 0"], {(-987654321, 0), (987654321, 0)}),
        (["x // 1000 == -123456", "x % 1000 == 789", "y == rem(x, 1000)"], {(-123455211, -211)}),
        (["x == 999999937", "x % y == 0", "y > 1"], {(999999937, 999999937)}),
        (["abs(x - y) == 2 * 10**9", "max(x, 0) == 0"], {(-(10**9), 10**9)}),
        (["max(x, y) < x"], set()),
        (["min(x, y, 10**8) > y"], set()),
        (["abs(x) < y", "y <= -x"], set()),
        (["[x, 5, -x][y] == 10**9"], {(10**9, 0), (-(10**9), 2)}),
        (["[10**8, 7, 10**9][y] == x", "x > 7"], {(10**8, 0), (10**9, 2)}),
        (["(x if y > 0 else -x) == 10**9", "abs(y) == 1"], {(10**9, 1), (-(10**9), -1)}),
    ],
)
def test_wide_domains(rules, expected):
    net = aw.Network()
    net.var("x", WIDE), net.var("y", WIDE)
    net.add(rules)
    assert {(s["x"], s["y"]) for s in net.solutions()} == expected


def test_powers_near_the_limit():
    net = aw.Network()
    x, y = net.var("x", range(-1000, 1001)), net.var("y", range(7))
    z = net.var("z", range(-(10**18), 10**18 + 1))
    net.add([x**y == z, z.isin([-(999**5), 10**18, 64])])
    found = {(s["x"], s["y"]) for s in net.solutions()}
    assert found == {
        (a, b) for a in range(-1000, 1001) for b in range(7) if a**b in (-(999**5), 10**18, 64)
    }


def lower(net):
    lowered = Lowered(net._model, Budget(), SEARCH)
    lowered.post(net.constraints)
    return lowered


def test_a_maximum_of_thousands():
    net = aw.Network()
    xs = [net.var(f"x{i}", range(i, 10**6 + i)) for i in range(2000)]
    net.add([aw.maximum(xs) >= 10**6 + 1998, aw.minimum(xs) >= 5000])
    lowered = lower(net)
    assert lowered.store.propagate()
    assert (lowered.vars[0].lo, lowered.vars[-1].lo) == (5000, 10**6 + 1998)


@pytest.mark.parametrize(
    ("rule", "holds"),
    [
        ("q[i] == 1", lambda q, i, j: i in (0, 1) and q[i] == 1),
        ("q[i] != 1", lambda q, i, j: i in (0, 1) and q[i] != 1),
        ("i < 0 or [3, 5, 8][i] > 3", lambda q, i, j: i != 0),
        ("not [True, q[0] > 0][i]", lambda q, i, j: i == 1 and q[0] == 0),
        ("['i', 'j', (1, 2)][i] == 'j'", lambda q, i, j: i == 1),
        ("[[1, 2], [3, 4]][i][j] == 3", lambda q, i, j: (i, j) == (1, 0)),
        ("[0.5, 1.5][i] + j > 3", lambda q, i, j: (i, j) == (1, 2)),
        ("element([q, [7, 8]], 0, j) == 1", lambda q, i, j: j in (0, 1) and q[j] == 1),
        ("minimum(q) < if_then_else(i > 0, j, 0)", lambda q, i, j: i > 0 and min(q) < j),
    ],
)
def test_meanings_and_text(rule, holds):
    net = aw.Network()
    net.vars("q", 2, range(2)), net.var("i", range(-1, 3)), net.var("j", range(-1, 3))
    added = net.add(rule)
    rows = product(range(2), range(2), range(-1, 3), range(-1, 3))
    expected = {row for row in rows if holds(row[:2], *row[2:])}
    assert {tuple(s.values()) for s in net.solutions()} == expected
    assert str(net.add(str(added))) == str(added)


def test_arrays_take_any_mix_of_indexes():
    net = aw.Network()
    g, i = net.vars("g", (2, 2), range(2)), net.var("i", range(2))
    assert str(net.add("g[1][i] == g[i][0]")) == repr(aw.element(g[1], "i") == aw.element(g, i, 0))


@pytest.mark.parametrize(
    ("rule", "message"),
    [
        ("element([], i)", "at least one item"),
        ("element([1])", "needs an index"),
        ("[[1, 2], [3]][i][i]", "differ in length"),
        ("[[1], [2]][i]", "one index for each dimension"),
        ("[1, 2][i][i]", "a row for each index"),
        ("i[i]", "a list of items"),
        ("[1, 2][i / 2]", "whole number"),
        ("[1, 2]['i']", "not allowed"),
        ("q[i]", "no variable named 'q'"),
    ],
)
def test_bad_elements_are_refused(rule, message):
    net = aw.Network()
    net.var("i", range(2))
    with pytest.raises(aw.ModelError, match=message):
        net.add(rule)


@pytest.mark.parametrize(
    "rule",
    [
        "x / y >= 1.5",
        "not x / y >= 1.5",
        "x / y >= 1.5 or x > 5",
        "(x / y >= 1.5) + (x > 5) == 1",
        "x**5 % y == 1",
    ],
)
def test_a_division_that_needs_python_and_is_too_large_to_tabulate(rule):
    net = aw.Network()
    x, y = net.var("x", range(10**4)), net.var("y", range(10**4))
    net.add([rule, x + y <= 8])
    pairs = [{"x": a, "y": b} for a in range(9) for b in range(1, 9 - a)]
    assert net.count() == sum(eval(rule, {}, pair) for pair in pairs)
