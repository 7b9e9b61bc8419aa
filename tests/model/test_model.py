import pickle
from functools import cache, partial
from itertools import product

import numpy as np
import pytest
from hypothesis import given, settings

import arcwise as aw
from tests.support.definitions import all_solutions
from tests.support.random_networks import random_condition, random_domain, rngs

LIMIT = 0


@pytest.fixture
def net():
    net = aw.Network()
    net.var("x", range(-3, 4))
    net.var("y", range(-3, 4))
    return net


def found(net):
    return sorted(tuple(each.values()) for each in net.solutions())


@pytest.mark.parametrize(
    "text",
    [
        "x // y == -1",
        "x % y == 1",
        "x / y == 1.5",
        "x ** y == 0.25",
        "x ** 40 * y > 2 ** 63",
        "y == 0 or x // y > 1",
        "x // y > 1 or y == 0",
        "not x % y",
        "-2 < x <= y != 1",
        "(x if x > y else 6 // y) in (2, 3)",
        "x not in range(0, 3, 2) and y in [x, 1]",
        "abs(x) + min(x, y, 1) == max([x, y])",
        "(x > 0) + (y > 0) == 1",
        "(x > 0) ^ (y > 0)",
        "sum([x, y, -x]) - (x - y) == 1",
    ],
)
def test_text_means_what_python_means(net, text):
    def holds(x, y):
        try:
            return eval(text)
        except ZeroDivisionError:
            return False

    net.add(text)
    assert found(net) == [row for row in product(range(-3, 4), repeat=2) if holds(*row)]


@settings(max_examples=200)
@given(rngs)
def test_printed_rules_parse_back(rng):
    net, twin = aw.Network(), aw.Network()
    domains = {name: random_domain(rng) for name in ["x", "a `b", "ﬁ[0]"]}
    rule = net.add(random_condition(rng, [net.var(*each) for each in domains.items()], 3))
    for each in domains.items():
        twin.var(*each)
    twin.add(str(rule))
    assert all_solutions(twin) == all_solutions(net)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("x = 1", "write `==`"),
        ("x <", "invalid syntax"),
        ("", "empty"),
        ("X > 1", "did you mean 'x'"),
        ("__import__('os').system('true')", "not allowed"),
        ("open('f')", "no function named 'open'"),
        ("x.real > 0", "no catalogue"),
        ("x & y", "not a Boolean"),
        ("abs(x, y)", "wrong arguments"),
    ],
)
def test_bad_text_is_refused(net, text, message):
    with pytest.raises(aw.ModelError, match=message):
        net.add(["x > 0", text])
    assert not net.constraints


def test_any_hashable_values_keep_their_order_and_type():
    net = aw.Network()
    a, b = net.var("a", ["red", (1, 2), None, 1.0, 2.5, 10**30]), net.var("b", [True, 1, "red"])
    net.add(aw.all_different(["a", b]))
    net.add(aw.table([a, "b"], [(None, aw.ANY)], allowed=False))
    net.add(b == 1)
    assert list(net.enforce().domains[a]) == ["red", (1, 2), 2.5, 10**30]
    assert net.solve().solution[b] is True
    assert net.count() == 4


def test_numpy_input(net):
    z = net.var("z", np.arange(3))
    net.add(aw.table(np.array([z, net.variable("x")]), np.array([[0, 1], [2, 3]])))
    net.add(np.int64(2) * z == net.variable("y"))
    assert found(net) == [(1, 0, 0)]


def test_expressions_have_no_truth_value(net):
    x, y = net.variables
    for misuse in (lambda: 1 < x < 3), (lambda: x > 1 and y > 1), (lambda: bool(net.enforce())):
        with pytest.raises(aw.ModelError, match="no truth value"):
            misuse()


def test_long_sums_stay_flat():
    net = aw.Network()
    xs = net.vars("x", 100_000, range(2))
    rule = net.add(sum(xs) - xs[0] >= len(xs) - 1)
    assert len(rule.expression.args[0].args) == len(xs) + 1
    assert net.enforce().stats.removed_values == len(xs) - 1


def test_deep_nesting_is_refused(net):
    term = net.variable("x")
    with pytest.raises(aw.LimitError, match="nested"):
        for _ in range(1000):
            term = abs(term - 1)


def test_lambdas_made_in_a_loop_keep_their_own_values():
    global LIMIT
    net, wanted = aw.Network(), [0]

    def helper(value):
        return value == LIMIT

    for i in range(3):
        LIMIT = wanted[0] = i
        net.add(aw.predicate(lambda v: v == i, [net.var(f"a{i}", range(3))]))  # noqa: B023
        net.add(aw.predicate(lambda v: helper(v), [net.var(f"b{i}", range(3))]))
        net.add(aw.predicate(wanted.__contains__, [net.var(f"c{i}", range(3))]))
        net.add(aw.predicate(partial(lambda w, v: v in w, wanted), [net.var(f"d{i}", range(3))]))
    assert found(net) == [(0,) * 4 + (1,) * 4 + (2,) * 4]


class Room:
    size = 0

    def fits(self, value):
        return value == self.size


def test_functions_in_containers_caches_and_attributes_are_fixed_too():
    net, room = aw.Network(), Room()
    for i in range(2):
        tests, room.size, Room.size = [lambda v: v == i], i, i  # noqa: B023
        cached = cache(lambda v: v == i)  # noqa: B023
        indirect = lambda v: all(test(v) for test in tests)  # noqa: B023, E731
        for function in indirect, cached, (lambda v: v == room.size), (lambda v: v == Room.size):
            net.add(aw.predicate(function, [net.var(f"x{len(net.variables)}", range(2))]))
    assert found(net) == [(0,) * 4 + (1,) * 4]


def test_values_known_by_identity_stay_themselves():
    net, small, large = aw.Network(), Room(), Room()
    seats = {small: 1, large: 2}
    x = net.var("x", [small, large, None])
    net.add(aw.predicate(lambda room: room is not small and seats.get(room), [x]))
    assert found(net) == [(large,)]
    assert pickle.loads(pickle.dumps(net)).count() == 1


def test_a_predicate_that_cannot_be_fixed_warns(net):
    with pytest.warns(UserWarning, match="'later'"):
        aw.predicate(lambda v: v == later, ["x"])
    later = room = Room()
    room.size = 1
    net.add(aw.predicate(room.fits, ["x"]))
    room.size = 2
    with pytest.warns(UserWarning, match="`size` of the function has changed"):
        net.solve()


def test_a_long_conjunction_is_filtered_by_its_parts():
    net = aw.Network()
    net.vars("x", 12, range(12))
    net.add(" < ".join(f"x[{i}]" for i in range(12)))
    assert found(net) == [tuple(range(12))]


def test_a_failing_predicate_names_its_rule_and_values(net):
    net.add(aw.predicate(lambda a, b: a // b, ["x", "y"]), name="ratio")
    with pytest.raises(aw.ModelError, match=r"`ratio`.*x = -3, y = 0: ZeroDivisionError"):
        net.solve()


def test_violations(net):
    order, text = net.add("x < y", name="order"), net.add("6 // x > 0")
    assert net.violations({"x": 1, "y": 2}) == []
    assert net.violations({net.variable("x"): 0, "y": 0}) == [order, text]
    assert [each.name for each in net.violations({"x": 1, "y": 9})] == [
        "y in [-3, -2, -1, 0, 1, 2, 3]"
    ]
    with pytest.raises(aw.ModelError, match="no value for 'y'"):
        net.violations({"x": 1})


def test_variables_are_known_by_name_after_pickling_and_enforcing(net):
    x, y = net.variables
    net.add([aw.predicate(lambda a, b: a < b, [x, y]), aw.table([x], [(1,), (aw.ANY,)])])
    for twin in pickle.loads(pickle.dumps(net)), net.enforce().network:
        twin.add(x + y == 5)
        assert twin.solve().solution == {"x": 2, "y": 3}
    assert len(net.constraints) == 2


def test_empty_networks_and_domains():
    net = aw.Network()
    assert (net.count(), list(net.solutions()), bool(net.solve())) == (1, [{}], True)
    assert net.enforce("path").consistent
    net.var("x", [])
    assert (net.count(), net.enforce("node").consistent) == (0, False)


@pytest.mark.parametrize(
    "misuse",
    [
        lambda net: net.var("x", [1]),
        lambda net: net.var(3, [1]),
        lambda net: net.var("z", 5),
        lambda net: net.var("z", [[1]]),
        lambda net: net.var("z", range(10**30)),
        lambda net: net.vars("z", -1, [1]),
        lambda net: net.add(None),
        lambda net: net.add(lambda x: x),
        lambda net: net.add(aw.Network().var("z", [1]) == 1),
        lambda net: aw.table(["x", "y"], [(1, 2), (3,)]),
    ],
)
def test_misuse_is_a_model_error(net, misuse):
    with pytest.raises(aw.ModelError):
        misuse(net)


def test_every_public_name_is_there():
    assert dir(aw) == sorted(aw.__all__)
    assert all(getattr(aw, name) is not None for name in aw.__all__)
    assert not hasattr(aw, "alldifferent")
