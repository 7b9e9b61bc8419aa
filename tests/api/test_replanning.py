"""Taking rules out, broken wishes, values of expressions, and hints that no longer hold."""

import copy
import pickle

import numpy
import pandas
import pytest

import arcwise as aw


@pytest.fixture
def net():
    net = aw.Network()
    net.vars("x", 2, range(4))
    net.var("shift", ["day", "night"])
    return net


def test_remove_takes_a_rule_a_list_a_wish_or_a_name(net):
    x, y, _ = net.variables
    one, pair = net.add(x < y), net.add([x > 0, y > 0])
    net.add([x != 2, y != 2], name="not two")
    wish, closure = net.prefer(x == 0, name="low"), net.enforce()
    net.prefer(y == 3, name="not two")
    assert (net.count(), len(net.constraints)) == (2, 5)
    net.remove("not two")
    assert (net.count(), net.wishes) == (6, (wish,))
    net.remove([wish, pair])
    assert copy.copy(wish).weight == 1
    assert (net.count(), net.constraints, net.solve().objective) == (12, (one,), None)
    net.remove(one)
    again = net.add(x == y)
    assert (net.count(), net.constraints) == (8, (again,))
    assert one in closure.why(x, 3).constraints


def test_remove_refuses_all_if_one_is_unknown(net):
    rule, gone = net.add("x[0] < x[1]", name="order"), net.add("x[0] > 0")
    net.remove(gone)
    for unknown, message in (gone, "not in this"), ("ordre", "did you mean 'order'"), (3, "takes"):
        with pytest.raises(aw.ModelError, match=message):
            net.remove([rule, unknown])
    assert net.constraints == (rule,)


def test_remove_a_clause_of_a_file(tmp_path):
    (tmp_path / "f.cnf").write_text("p cnf 2 3\n1 2 0\n-1 0\n-2 0\n")
    net = aw.read(tmp_path / "f.cnf")
    net.remove(net.repair())
    assert net.count() == 1


def test_broken_wishes_add_up_to_the_cost(net):
    x, y, _ = net.variables
    net.add(x == y)
    wishes = [net.prefer(x == 1, 3, "one"), net.prefer(y == 2, 2), net.prefer(x // (y - 1) == 9, 1)]
    wishes.append(net.prefer(aw.predicate(lambda v: v == 0, [x]), name="zero"))
    result = net.solve()
    net.remove("one")
    assert result.broken == wishes[1:] == list(net.wishes)
    assert sum(wish.weight for wish in result.broken) == result.objective == 4
    twin = pickle.loads(pickle.dumps(result))
    assert [(w.name, w.weight) for w in twin.broken] == [(w.name, w.weight) for w in wishes[1:]]
    assert twin.value("x[0] + 1") == 2
    assert net.solve(assume=[x > y]).broken == []


def test_a_result_pickles_with_a_lambda_deep_in_a_broken_wish(net):
    x, y, _ = net.variables
    net.prefer(aw.predicate(lambda value: value > 99, [x]) | (y > 99), 3, name="too much")
    twin = pickle.loads(pickle.dumps(net.solve()))
    assert [(w.name, w.weight) for w in twin.broken] == [("too much", 3)]


def test_values_keep_their_shape(net):
    x, y, shift = net.variables
    rule = net.add(x < y)
    result = net.solve(assume={x: 1, y: 3, shift: "night"})
    things = {
        "a": [x, (2 * y, 7)],
        "b": shift == "day",
        "c": ["x[1]", "9-17"],
        "d": rule,
        "e": shift,
    }
    assert result.value(things) == {
        "a": [1, (6, 7)],
        "b": False,
        "c": [3, "9-17"],
        "d": True,
        "e": "night",
    }
    grid = result.value(numpy.array([[x, y], [x + y, 0]], object))
    assert (grid.tolist(), grid.dtype.kind) == ([[1, 3], [4, 0]], "i")
    assert result.value(numpy.array([x, shift], object)).tolist() == [1, "night"]
    frame = result.value(pandas.DataFrame({"Ann": [x, y]}, index=["Mon", "Tue"]))
    assert frame.to_dict() == {"Ann": {"Mon": 1, "Tue": 3}}


def test_values_that_there_are_not(net):
    x, y, _ = net.variables
    result = net.solve(assume={y: 0})
    for thing, message in (x // y, "has no value"), (net.var("late", [0]), "no variable named"):
        with pytest.raises(aw.ModelError, match=message):
            result.value(thing)
    with pytest.raises(aw.ModelError, match="no solution"):
        net.solve(assume=[x > 9]).value(x)


@pytest.mark.parametrize("options", [{}, {"learning": True}, {"value_order": "max"}], ids=str)
def test_a_roster_with_one_person_ill_starts_near_the_old_one(options):
    net = aw.Network()
    roster = net.vars("on", (16, 14), ["-", "day", "night"])
    for day in zip(*roster, strict=True):
        net.add([sum(x == "day" for x in day) >= 6, sum(x == "night" for x in day) >= 3])
    for days in roster:
        net.add(sum(x != "-" for x in days) <= 9)
        net.add((days[d] == "night").implies(days[d + 1] != "day") for d in range(13))
        net.add(sum(x == "-" for x in days[d : d + 5]) >= 1 for d in range(10))
    old = net.solve(seed=5).solution
    for ill in roster[::5]:
        new = net.solve(hint=old, assume=[x == "-" for x in ill[3:9]], **options).solution
        assert 0 < sum(new[x] != old[x] for x in net.variables) <= 30
