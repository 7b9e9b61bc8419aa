"""`present=` and `setups=`: what they mean, what they filter, and how they are saved."""

from itertools import combinations, permutations, product
from unittest import mock

import numpy
import pytest
from hypothesis import given, settings

import arcwise as aw
from arcwise.base.budget import Budget
from arcwise.solving.session import Session
from tests.support.declarations.scheduling import declare, some_of
from tests.support.harness import check
from tests.support.random_networks import rngs


def rows(net):
    return {tuple(each.values()) for each in net.solutions()}


def three_tasks(build):
    net = aw.Network()
    starts, chosen = net.vars("s", 3, range(6)), net.vars("p", 3, [False, True])
    net.add(build(starts, chosen))
    return net


def all_plans():
    for row in product(*[range(6)] * 3, *[[False, True]] * 3):
        yield row, [i for i in range(3) if row[3 + i]]


LENGTHS, SETUPS = [1, 2, 1], [[9, 0, 4], [1, -1, 0], [0, 2, 9]]


@pytest.mark.parametrize("most_orderings", [0, 5000])
def test_a_setup_holds_for_every_later_task_and_not_only_the_next(most_orderings):
    expected = {
        row
        for row, there in all_plans()
        if all(
            row[j] >= row[i] + LENGTHS[i] + SETUPS[i][j]
            for i, j in permutations(there, 2)
            if row[i] <= row[j]
        )
    }
    assert (0, 1, 3, True, True, True) not in expected
    net = three_tasks(lambda s, p: aw.no_overlap(s, LENGTHS, present=p, setups=numpy.array(SETUPS)))
    limit = "arcwise.lowering.flatten.constraints.scheduling._MOST_ORDERINGS"
    with mock.patch(limit, most_orderings):
        assert rows(net) == expected
    for row, _ in all_plans():
        assert (row in expected) != bool(net.violations(dict(zip(net.variables, row, strict=True))))


def test_an_absent_task_demands_nothing():
    def use(row, there, time):
        return sum(1 + i for i in there if row[i] <= time < row[i] + 3)

    expected = {row for row, there in all_plans() if all(use(row, there, t) <= 3 for t in range(9))}
    net = three_tasks(lambda s, p: aw.cumulative(s, [3, 3, 3], [1, 2, 3], 3, present=p))
    assert rows(net) == expected


def test_an_absent_task_may_have_any_length():
    net = aw.Network()
    length, there = net.var("length", [-1, 1]), net.bool_var("there")
    net.add(aw.no_overlap([0, 5], [length, 1], present=[there, True]))
    net.add(aw.cumulative([0], [length], [length], 1, present=[there]))
    assert rows(net) == {(-1, False), (1, False), (1, True)}


FORMS = {
    "present": lambda s, n, p: aw.no_overlap(s, n, present=p),
    "product": lambda s, n, p: aw.no_overlap(s, [a * b for a, b in zip(n, p, strict=True)]),
    "cumulative": lambda s, n, p: aw.cumulative(s, n, [2] * len(s), 3, present=p),
    "duration": lambda s, n, p: aw.cumulative(
        s, [a * b for a, b in zip(n, p, strict=True)], [2] * len(s), 3
    ),
}


@pytest.mark.parametrize("form", FORMS)
def test_a_task_that_fits_no_gap_is_absent_and_the_rule_is_blamed(form):
    net = aw.Network()
    start, there = net.var("start", range(2000)), net.bool_var("there")
    fixed = [0, 800, 1600]
    rule = FORMS[form]([start, *fixed], [301, 500, 500, 500], [there, True, True, True])
    net.add(rule, name="press")
    closure = net.enforce("arc", exact=form in ("present", "product"))
    assert list(closure.domains[there]) == [False]
    assert len(closure.domains[start]) == 2000
    assert [each.name for each in closure.why(there, True).constraints] == ["press"]


@pytest.mark.parametrize("form", ["present", "product"])
def test_a_task_that_would_overload_a_window_is_absent(form):
    net = aw.Network()
    starts, there = net.vars("s", 4, range(2100)), net.bool_var("there")
    net.add(FORMS[form](starts, [700] * 4, [there, True, True, True]))
    assert list(net.enforce("arc", exact=False).domains[there]) == [False]


def test_a_task_that_would_overload_a_resource_is_absent():
    net = aw.Network()
    starts, there = net.vars("s", 5, range(201)), net.bool_var("there")
    net.add(aw.cumulative(starts, [200] * 5, [1] * 5, 2, present=[there, *[True] * 4]))
    assert list(net.enforce("arc", exact=False).domains[there]) == [False]


def test_pairs_that_other_rules_order_get_no_second_set_of_booleans():
    def build(is_stated_twice):
        net = aw.Network()
        s, p = net.vars("s", 4, range(5000)), net.vars("p", 4, [False, True])
        if is_stated_twice:
            net.add(aw.no_overlap(s, [1500] * 4, present=p))
        for i, j in combinations(range(4), 2):
            net.add((p[i] & p[j]).implies((s[i] + 1700 <= s[j]) | (s[j] + 1700 <= s[i])))
        net.maximize(sum(p))
        assert net.solve().objective == 3
        session = Session(net._model, Budget(), None)
        session.post()
        return sum(x.is_boolean for x in session.store.variables)

    assert build(True) == build(False)


def crowded(rng, a, b, c, d, e):
    starts, lengths = [a, b, c, rng.randint(0, 4)], [rng.randint(1, 3) for _ in range(4)]
    present = rng.sample([d > 0, e > 0, True, True], 4)
    if rng.random() < 0.5:
        return aw.no_overlap(starts, lengths, present=present)
    return aw.cumulative(starts, lengths, [rng.randint(1, 3) for _ in starts], 3, present=present)


@settings(max_examples=60)
@given(rngs)
def test_reasons_for_absence_where_time_is_short(rng):
    check(declare("", 5, crowded, some_of(range(6), 2)), rng)


def test_the_most_tasks_that_fit_are_proved():
    lengths = [3 + 7 * i % 10 for i in range(30)]
    net = aw.Network()
    starts = [net.var(f"s{i}", range(101 - n)) for i, n in enumerate(lengths)]
    done = net.vars("done", 30, [False, True])
    net.add(aw.no_overlap(starts, lengths, present=done))
    net.maximize(sum(done))
    result = net.solve()
    assert (result.status, result.objective) == (aw.Status.OPTIMUM, 18)


@pytest.mark.parametrize("suffix", [".toml", ".xml"])
def test_they_are_saved_and_read_back(suffix, tmp_path):
    net = three_tasks(
        lambda s, p: [
            aw.no_overlap(s, LENGTHS, present=[p[0], ~p[1], s[0] > 1], setups=SETUPS),
            aw.cumulative(s, [3, 3, 3], [1, 2, 3], 3, present=p),
        ]
    )
    net.write(tmp_path / f"plan{suffix}")
    assert rows(aw.read(tmp_path / f"plan{suffix}")) == rows(net)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"present": [True]}, "2 starts, 1 conditions"),
        ({"present": [True, 2]}, "conditions such as"),
        ({"present": {0: True, 1: False}}, "must be a list"),
        ({"setups": [{0: 0, 1: 1}] * 2}, "row 0 .* must be a list"),
        ({"present": True}, "must be a list"),
        ({"setups": [[0, 1]]}, "a row for each of the 2 tasks"),
        ({"setups": [[0, 1], [1]]}, "row 1 .* has 1 times"),
        ({"setups": [1, 1]}, "row 0 .* must be a list"),
        ({"setups": [[0, -1], [1, 0]]}, "cannot be negative"),
        ({"setups": [[0, 1.5], [1, 0]]}, "must be whole"),
        ({"setups": [[0, "x"], [1, 0]]}, "must be numbers"),
        ({"setups": [[0, 2**60], [1, 0]]}, "below 2"),
    ],
)
def test_bad_arguments(options, message):
    with pytest.raises(aw.ModelError, match=message):
        aw.no_overlap([0, 1], [1, 1], **options)
