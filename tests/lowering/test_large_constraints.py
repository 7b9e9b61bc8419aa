"""Posting any constraint polls the budget, and takes work in proportion to its size.

Work is counted in Python's function calls, so that neither the clock nor the library's own
accounts are trusted.
"""

import sys
from itertools import pairwise
from unittest.mock import patch

import pytest

import arcwise as aw
from arcwise.base.budget import Budget
from arcwise.base.errors import OutOfTimeError
from arcwise.lowering.aims import SEARCH
from arcwise.lowering.lowered import Lowered

SIZE = 1000
#: The calls that may pass between two polls: a fixed number, and a few passes over the operands.
MOST_CALLS, MOST_CALLS_EACH = 400_000, 200


def halves(xs):
    return xs[: len(xs) // 2], xs[len(xs) // 2 :]


def in_fours(xs):
    return [xs[i : i + 4] for i in range(0, len(xs), 4)]


def counter(limit):
    return [(count, value, count + value) for count in range(limit) for value in (0, 1)]


BUILDERS = {
    "all_different": aw.all_different,
    "all_different, exceptions": lambda xs: aw.all_different(xs, range(2, 10**5)),
    "distinct_rows": lambda xs: aw.distinct_rows(zip(*halves(xs), strict=True)),
    "n_values": lambda xs: aw.n_values(xs) == 2,
    "n_values, exceptions": lambda xs: aw.n_values(xs, range(2, 10**5)) == 2,
    "count": lambda xs: aw.count(xs, 1) == 5,
    "global_cardinality": lambda xs: aw.global_cardinality(xs, {0: xs[0], 1: range(9)}),
    "global_cardinality, repeated": lambda xs: aw.global_cardinality(xs + xs, {1: xs[0]}),
    "all_equal": aw.all_equal,
    "ordered": aw.ordered,
    "lex": lambda xs: aw.lex(in_fours(xs)),
    "precedence": lambda xs: aw.precedence(xs, [0, 1, 2]),
    "channel": lambda xs: aw.channel(*halves(xs)),
    "circuit": aw.circuit,
    "cycle": lambda xs: aw.cycle(3, xs),
    "cumulative": lambda xs: aw.cumulative(xs, [1] * len(xs), [2] * len(xs), len(xs)),
    "no_overlap": lambda xs: aw.no_overlap(xs, [1] * len(xs)),
    "no_overlap of boxes": lambda xs: aw.no_overlap(list(pairwise(xs)), [(1, 1)] * (len(xs) - 1)),
    "bin_packing": lambda xs: aw.bin_packing(xs, [1] * len(xs), capacity=len(xs) // 2),
    "knapsack": lambda xs: aw.knapsack(xs, range(len(xs)), 10**7, [3] * len(xs), 9),
    "regular": lambda xs: aw.regular(xs, counter(5), 0, [4]),
    "mdd": lambda xs: aw.mdd(xs, [(i, v, i + 1) for i in range(len(xs)) for v in (0, 1)]),
    "table": lambda xs: aw.table(xs, [[0] * len(xs), [1] * len(xs)]),
    "conflicts": lambda xs: aw.table(xs, [[0] * len(xs), [1] * len(xs)], allowed=False),
    "clause": lambda xs: aw.clause(x > 0 for x in xs),
    "predicate": lambda xs: aw.predicate(lambda *values: values[0] < 9, xs),
    "element": lambda xs: aw.element(xs[2:], xs[0]) == xs[1],
    "if_then_else": lambda xs: sum(aw.if_then_else(a > 0, a, b) for a, b in pairwise(xs)) > 9,
    "maximum": lambda xs: aw.maximum(xs) - aw.minimum(xs) <= 3,
    "minimum": lambda xs: aw.minimum(abs(a - b) for a, b in pairwise(xs)) >= 1,
}
#: These have a part for each pair of an operand and a value, or of a step and a state.
QUADRATIC = {
    "global_cardinality": lambda xs: aw.global_cardinality(xs, dict(enumerate(xs))),
    "precedence": lambda xs: aw.precedence(xs, range(len(xs))),
    "regular": lambda xs: aw.regular(xs, counter(len(xs)), 0, range(len(xs))),
    "element": lambda xs: aw.element([range(i, i + 500) for i in range(500)], *xs[:2]) == xs[2],
    "count": lambda xs: aw.count(xs, xs[: len(xs) // 2]) == 9,
    "bin_packing": lambda xs: ~aw.bin_packing(xs, [1] * len(xs), loads=xs[: len(xs) // 6]),
    "no_overlap": lambda xs: ~aw.no_overlap(xs[:300], [1] * 300),
    "cumulative": lambda xs: ~aw.cumulative(xs[:300], [1] * 300, [1] * 300, 9),
}
FORMS = {
    "plain": lambda term, b: term,
    "reified": lambda term, b: term == b,
}


def network(build, values, form="plain", size=SIZE):
    net = aw.Network()
    net.add(FORMS[form](build(net.vars("x", size, values)), net.bool_var("b")))
    return net


def calls_between_polls(net, most_polls=None):
    """Post a network, and list the calls before each poll and after the last."""
    gaps = [0]

    def count(_frame, event, _argument):
        gaps[-1] += event in ("call", "c_call")
        assert gaps[-1] < MOST_CALLS + MOST_CALLS_EACH * len(net.variables), "no poll came"

    def check(_budget):
        gaps.append(0)
        if most_polls and len(gaps) > most_polls:
            raise OutOfTimeError

    with patch.object(Budget, "check", check):
        lowered = Lowered(net._model, Budget(), SEARCH)
        sys.setprofile(count)
        try:
            lowered.post(net.constraints)
        finally:
            sys.setprofile(None)
    return gaps


def test_every_constraint_is_built():
    constraints = {name for name in aw.__all__ if name.islower()}
    assert constraints - {"check_propagator", "limits", "read", "read_table"} <= BUILDERS.keys()


@pytest.mark.long
@pytest.mark.parametrize("name", BUILDERS)
@pytest.mark.parametrize(
    ("values", "form"),
    [(range(10**6), "plain"), ([0, 1, 10**9], "reified")],
    ids=["wide", "sparse"],
)
def test_posting_polls_and_grows_with_the_operands(name, values, form):
    small, large = (
        sum(calls_between_polls(network(BUILDERS[name], values, form, size)))
        for size in (SIZE // 2, SIZE)
    )
    assert large < 2.5 * small


@pytest.mark.parametrize("name", QUADRATIC)
def test_a_limit_stops_the_posting_of_what_is_large_by_nature(name):
    net = network(QUADRATIC[name], range(SIZE))
    try:
        gaps = calls_between_polls(net, most_polls=20)
    except OutOfTimeError:
        return
    assert sum(gaps) < MOST_CALLS_EACH * SIZE


def polls_to_solve(net):
    polls = []
    with patch.object(Budget, "check", lambda _: polls.append(None)):
        return net.solve(), len(polls)


@pytest.mark.parametrize("width", [300, 30_000, 10**5, 10**15])
def test_the_least_spread_is_proved_at_once(width):
    net = aw.Network()
    x, b = net.vars("x", 3, range(width)), net.vars("b", 3, range(2))
    net.add([b[0] != b[1], b[1] != b[2]])
    net.minimize(aw.maximum(x) - aw.minimum(x) + sum(b))
    result, polls = polls_to_solve(net)
    assert (result.status, result.objective) == (aw.Status.OPTIMUM, 1)
    assert polls < 5


def test_a_bound_that_crept_is_explained_in_linear_work():
    def polls(width):
        net = aw.Network()
        (x, y), p = net.vars("x", 2, range(1, width)), net.bool_var("p")
        net.add([(x * y < x) | p])
        net.maximize(~p)
        return polls_to_solve(net)[1] + 1

    assert polls(200_000) < 15 * polls(20_000)


def test_a_repeated_sparse_variable_is_counted():
    net = aw.Network()
    x, n = net.var("x", [1, 10**9]), net.var("n", range(4))
    y, z = net.vars("y", 2, range(3))
    net.add(aw.global_cardinality([x, x, y, 5 * z - 4], {1: n}))
    assert net.count() == 17
    assert list(net.enforce().domains[n]) == [0, 1, 2, 3]


def test_many_rows_and_many_values_are_solved():
    net = aw.Network()
    net.add(aw.distinct_rows(net.vars("row", (100, 3), range(8))))
    net.add(aw.n_values(net.vars("x", 200, range(10**9)), exceptions=[0]) == 7)
    assert net.solve().status is aw.Status.SAT
