"""Domains too wide to list."""

from itertools import product

import pytest
from hypothesis import given, settings

import arcwise as aw
from tests.support.definitions import domains_of
from tests.support.random_networks import rngs


def wide(*rules, size=10**9):
    net = aw.Network()
    for name in "xyz":
        net.var(name, range(size))
    net.add(rules)
    return net


@pytest.mark.parametrize(
    "rules",
    [
        ["x < y", "y < x"],
        ["x < y", "y < z", "z <= x + 1"],
        ["x == y + 1", "y == x + 1"],
        ["x + z < y", "3 * y <= 3 * x + 2"],
        ["2 * x < 3 * y", "3 * y < z", "z <= 2 * x"],
        ["2 * x == 2 * y + 1"],
    ],
)
def test_a_cycle_is_refuted_at_once(rules):
    for level in "bounds", "arc":
        closure = wide(*rules).enforce(level)
        assert not closure.consistent
        assert closure.stats.revisions < 2000


def test_a_cycle_that_search_closes_is_refuted_at_once():
    net = wide("x < y or x < z", "y < x or y < z", "z < x or z < y")
    assert net.solve().status == aw.Status.UNSAT


@settings(max_examples=100)
@given(rngs)
def test_a_cycle_is_refuted_only_if_stepping_would_refute_it(rng):
    weights = [1, 1, 1, 50, 51]
    rules = [
        f"{rng.choice(weights)} * {a} + {rng.randint(-2, 3)} <= {rng.choice(weights)} * {b}"
        for a, b in ["xy", "yz", "zx"]
    ]
    lo, hi = dict.fromkeys("xyz", 0), dict.fromkeys("xyz", 4999)
    while all(lo[name] <= hi[name] for name in lo):
        before = dict(lo), dict(hi)
        for p, _, a, _, gap, _, q, _, b in map(str.split, rules):
            hi[a] = min(hi[a], (int(q) * hi[b] - int(gap)) // int(p))
            lo[b] = max(lo[b], -(-(int(p) * lo[a] + int(gap)) // int(q)))
        if (lo, hi) == before:
            break
    expected = {name: list(range(lo[name], hi[name] + 1)) for name in lo}
    closure = wide(*rules, size=5000).enforce("bounds")
    assert domains_of(closure) == (expected if all(expected.values()) else None)


def test_an_equality_passes_on_holes():
    closure = wide("x == y + 5", "x < 100 or x > 10**8", "y != 7").enforce()
    assert closure.exact
    assert repr(closure.domains["y"]) == "{0..6, 8..94, 99999996..999999994}"
    assert 12 not in closure.domains["x"]


def test_a_long_equality_is_filtered_exactly():
    net = aw.Network()
    xs = net.vars("x", 40, range(0, 30, 3))
    y = net.var("y", range(10))
    net.add(sum(xs) + y == 200)
    closure = net.enforce()
    assert closure.exact and closure.domains[y] == {2, 5, 8}


def test_what_is_out_of_budget_is_named():
    net = wide("x == 2 * y")
    closure = net.enforce()
    assert (closure.finished, closure.exact, closure.weaker) == (True, False, net.constraints)
    assert net.enforce("bounds").exact
    assert max(net.enforce("bounds").domains["x"].pieces()[0][-2:]) == 10**9 - 2


def test_a_table_with_any_on_a_wide_variable():
    net = wide("y < 3", "table([x, y], [(ANY, 0), (999999999, 1)])")
    assert net.enforce().domains["y"] == {0, 1}


@pytest.mark.parametrize(
    "rules",
    [["x == y", "x != y"], ["x != z + 1", "x == y", "y == z + 1"], ["x <= y", "y <= x", "x != y"]],
)
def test_what_is_equal_cannot_differ(rules):
    assert wide(*rules).solve(time_limit=20).status == aw.Status.UNSAT
    assert wide(*rules).count(time_limit=20) == 0


def test_what_differs_may_lie_on_either_side():
    net = wide("x != y", "x + y == z", "z + x + y <= 8")
    found = sorted((each["x"], each["y"]) for each in net.solutions())
    assert found == [(a, b) for a in range(5) for b in range(5 - a) if a != b]
    assert net.count() == len(found)


@pytest.mark.parametrize("op", ["==", "!=", "<", "<=", ">", ">="])
@pytest.mark.parametrize("form", ["{base} ** x {op} {limit}", "{limit} {op} {base} ** (x + 1)"])
def test_a_power_is_compared_by_its_exponent(op, form):
    for base, limit in product([2, 3], [-1, 0, 1, 2, 1000, 1024, 3**50]):
        rule = form.format(base=base, op=op, limit=limit)
        holds = [eval(rule, {"x": x}) for x in range(100)]
        left = domains_of(wide(rule, size=100).enforce()) or {"x": []}
        assert left["x"] == [x for x in range(100) if holds[x]]
        expected = sum(holds) + holds[-1] * (10**6 - 100)
        assert wide(rule, size=10**6).count(over=["x"], time_limit=20) == expected


@pytest.mark.parametrize("choose", [aw.element, lambda items, i: aw.if_then_else(i, *items[::-1])])
def test_a_choice_between_a_wide_range_and_words(choose):
    net = aw.Network()
    x, word = net.var("x", range(10**9)), net.var("word", ["none", "all"])
    i, y = net.var("i", range(2)), net.var("y", [3, 10**8, "all", "some", -1])
    chosen = choose([x, word], i)
    net.add([y == chosen, x.isin([3, 4, 10**8]), aw.all_different([chosen, 3])])
    net.add(aw.table([chosen, i], [(10**8, 0), ("all", 1), (3, 0)]))
    found = {(each[x], each[word], each[y]) for each in net.solutions()}
    assert found == {(10**8, w, 10**8) for w in word.domain} | {
        (value, "all", "all") for value in (3, 4, 10**8)
    }
    assert list(net.enforce().domains[y]) == [3, 10**8, "all"]
    loose = aw.Network()
    loose.var("x", x.domain), loose.var("word", word.domain), loose.var("i", range(2))
    loose.add([chosen != 0, chosen != "none", chosen != "all"])
    assert loose.solve().solution[x] > 0


@pytest.mark.parametrize("scale", [3, -2])
def test_a_cycle_through_elements_and_sums_is_not_gone_round(scale):
    """Each node is later than the one before it, which no ring of them can be."""
    net = aw.Network()
    times, before = net.vars("time", 3, range(10**12)), net.vars("before", 3, range(4))
    items = [scale * x + 1 for x in times] + [-(10**13)]
    net.add(scale * x >= aw.element(items, i) for x, i in zip(times, before, strict=True))
    orders = {
        row
        for row in product(range(4), repeat=3)
        if net.solve(assume=dict(zip(before, row, strict=True)), time_limit=0.5).status.name
        != "UNSAT"
    }
    assert len(orders) == 16  # the trees on four nodes
    assert (3, 0, 1) in orders
