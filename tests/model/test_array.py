"""Arrays mean what NumPy's do, pair by label with pandas, and go wherever lists do."""

import operator
import pickle
import sys
from datetime import date

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from hypothesis.extra import numpy as arrays

import arcwise as aw

PEOPLE, SHIFTS = ["Ann", "Ben", "Cas"], ["day", "night", "off"]
BINARY = "add sub mul truediv floordiv mod pow eq ne lt le gt ge".split()
SHAPES = arrays.array_shapes(max_dims=3, max_side=3)
SEEDS = st.integers(0, 99)
few = settings(max_examples=40)


@pytest.fixture
def net():
    return aw.Network()


@pytest.fixture
def x(net):
    return net.array("x", [PEOPLE, 4], SHIFTS)


def names(array):
    return " ".join(each.name for each in array.flat)


def texts(array):
    return [repr(each).replace("`", "") for each in array.flat]


def assigned(seed, *shapes):
    """A result, and for each shape an array and the values that it has there."""
    net, result, rng = aw.Network(), aw.Result(), np.random.default_rng(seed)
    pairs = [
        (net.array(f"v{i}", shape, range(1, 6)), rng.integers(1, 6, shape))
        for i, shape in enumerate(shapes)
    ]
    result.solution = {
        x.name: int(value) for a, b in pairs for x, value in zip(a.flat, b.flat, strict=True)
    }
    return result, *pairs


def same(result, ours, numpys):
    np.testing.assert_array_equal(np.asarray(result.value(ours)), np.asarray(numpys), strict=True)


@few
@given(arrays.mutually_broadcastable_shapes(num_shapes=2, min_dims=1, max_dims=3), SEEDS)
def test_operators_agree_with_numpy(shapes, seed):
    result, (x, a), (y, b) = assigned(seed, *shapes.input_shapes)
    others = [(y, b), (b, b), (b.tolist(), b), (2, 2), (np.int64(2), 2), (y.flat[0], b.flat[0])]
    other, value = others[seed % len(others)]
    for apply in map(vars(operator).get, BINARY):
        same(result, apply(x, other), apply(a, value))
        same(result, apply(other, x), apply(value, a))
    for apply in operator.and_, operator.or_, operator.xor:
        same(result, apply(x > 2, y > 2), apply(a > 2, b > 2))
        same(result, apply(b > 2, x > 2), apply(b > 2, a > 2))
    same(result, (x > 2).implies(y > 3), (a <= 2) | (b > 3))
    same(result, (y.flat[0] > 3).implies(x > 2), (b.flat[0] <= 3) | (a > 2))
    same(result, abs(-x + 3) * ~x.isin([1, 4]), abs(-a + 3) * ~np.isin(a, [1, 4]))


@few
@given(SHAPES, SEEDS, st.booleans(), st.data())
def test_reductions_agree_with_numpy(shape, seed, keep, data):
    result, (x, a) = assigned(seed, shape)
    one = st.integers(-len(shape), len(shape) - 1)
    axis = data.draw(st.none() | one | arrays.valid_tuple_axes(len(shape)))
    for reduce in np.sum, np.min, np.max, np.any, np.all:
        same(result, reduce(x - 2, axis, keepdims=keep), reduce(a - 2, axis, keepdims=keep))
    same(result, (x > 2).sum(axis), (a > 2).sum(axis))


@few
@given(SHAPES, SEEDS, st.data())
def test_indexing_agrees_with_numpy(shape, seed, data):
    result, (x, a) = assigned(seed, shape)
    basic = data.draw(arrays.basic_indices(shape, allow_newaxis=True))
    lists = data.draw(arrays.integer_array_indices(shape, result_shape=st.just((2,))))
    for key in basic, lists, lists[:2], (..., lists[-1]), a > 2, np.arange(len(a)) != 1:
        assert np.shape(x[key]) == a[key].shape
        if a[key].size:
            same(result, x[key], a[key])
    same(result, x.T.flat, a.T.ravel())
    same(result, list(x), list(a))


@pytest.mark.parametrize("left", [(3,), (2, 3)])
@pytest.mark.parametrize("right", [(3,), (3, 4)])
def test_products_agree_with_numpy(left, right):
    result, (x, a), (y, b) = assigned(1, left, right)
    for product in x @ y, a @ y, x @ b, a.tolist() @ y, x @ b.tolist():
        same(result, product, a @ b)


def test_labels_name_and_find_variables(net, x):
    assert x["Ann", 3] is x[0][-1] is net.variable("x[Ann][3]")
    assert names(x["Ben":"Cas", 0]) == names(x[1:, 0]) == "x[Ben][0] x[Cas][0]"
    assert names(x["Ben":"Ann":-1, 0]) == names(x[["Ben", "Ann"], 0]) == "x[Ben][0] x[Ann][0]"
    assert names(x[pd.Series({"Cas": True, "Ann": False, "Ben": False}), 1]) == "x[Cas][1]"
    assert x[1:, 2:].T.labels == (None, ("Ben", "Cas"))
    assert names(x[1:]["Cas", :1]) == "x[Cas][0]"
    assert names(pickle.loads(pickle.dumps(x))) == names(x)
    assert repr(x[0, :1]) == "Array([`x[Ann][0]`])"
    assert net.array("s", [{"b", "a"}, (n for n in [7])], [0]).labels == (("a", "b"), (7,))


def test_an_integer_is_a_label_where_labels_are_integers_but_not_in_a_slice(net):
    y = net.array("y", [[2027, 1, 0]], range(3))
    assert (y[0].name, names(y[:1]), names(y[[1]])) == ("y[0]", "y[2027]", "y[1]")
    with pytest.raises(aw.ModelError, match="an integer is a label here"):
        y[-1]


def test_a_day_is_one_label_in_any_type(net):
    days = pd.date_range("2027-01-04", periods=3, unit="ns")
    for name, labels in ("a", days), ("b", days.to_numpy()), ("c", days.date):
        y = net.array(name, [labels], range(3))
        for day in days[1], date(2027, 1, 5), days.to_numpy()[1], "2027-01-05":
            assert y[day].name == y[[day]][0].name == f"{name}[2027-01-05]"
        assert texts(y <= pd.Series([1, 2, 3], days)[::-1])[0] == f"{name}[2027-01-04] <= 1"
    assert len(y["2027-01-05":]) == 2


def test_pandas_pairs_by_label_on_either_side(net):
    y = net.array("y", [PEOPLE, ["p", "q"]], range(9))
    frame = pd.DataFrame([[1, 2], [3, 4], [5, 6]], PEOPLE, ["p", "q"])
    mixed = frame.iloc[::-1, ::-1]
    assert texts(y <= mixed) == texts(mixed >= y) == texts(y <= frame.to_numpy())
    assert texts(mixed * y) == texts(frame.to_numpy() * y)
    assert texts(mixed.loc["Ann"] - y) == texts([1, 2] - y)
    assert texts(y * mixed["p"]) == texts(y * [[1], [3], [5]])
    assert texts(y.T @ mixed["p"]) == texts(y.T @ [1, 3, 5])
    assert repr(mixed["p"] @ y[:, "p"]) == repr([5, 3, 1] @ y[::-1, "p"])
    assert (y["Ann", "p"] * mixed).labels == (("Cas", "Ben", "Ann"), ("q", "p"))
    with pytest.raises(aw.ModelError, match=r"x\.T @ a\.T"):
        frame @ y["Ann"]


def test_arrays_pair_by_position_only_if_declared_alike(net):
    y, z = (net.array(name, [PEOPLE], range(3)) for name in "yz")
    assert texts(y[1:] > z[:-1]) == ["y[Ben] > z[Ann]", "y[Cas] > z[Ben]"]
    assert (y[1:] > z[:-1]).labels == (None,)
    assert texts(y == y[::-1])[0] == "y[Ann] == y[Cas]"
    assert texts(y == net.array("w", [PEOPLE[::-1]], range(3)))[0] == "y[Ann] == w[Ann]"
    with pytest.raises(aw.ModelError, match="lacks 'Ann', 'Ben', 'Cas' and has 'a', 'b', 'c'"):
        y + net.array("v", [["a", "b", "c"]], range(3))


def test_the_numbers_of_a_series_are_those_of_the_names(net):
    y, k, data = net.array("y", 3, range(9)), net.var("k", [1]), pd.Series([5, 6, 7])
    assert texts(y[1:] <= data[1:]) == texts(y[1:] <= pd.Series([6, 7])) == texts(y[1:] <= [6, 7])
    assert texts(y <= k * data[::-1]) == texts(y <= k * data)
    assert (y <= data).labels == (None,)


@pytest.mark.parametrize("form", [list, tuple, np.array, pd.Series, lambda v: pd.Series(v)[::-1]])
def test_night_cover(net, x, form):
    added = net.add((x == "night").sum(axis=0) >= form([0, 1, 2, 3]), name="night cover")
    assert [str(rule)[-4:] for rule in added] == [">= 0", ">= 1", ">= 2", ">= 3"]
    assert (net.solve().value(x)[3] == "night").all()


def test_an_expression_with_numpys_array_gives_an_array(net):
    k = net.var("k", range(3))
    assert texts(k * np.array([2, 3])) == ["k * 2", "k * 3"]
    assert texts(np.array([2, 3]) * k) == ["2 * k", "3 * k"]
    assert texts(np.array([2, 3]) <= k) == ["2 <= k", "3 <= k"]


def test_tuples_may_be_values(net):
    y = net.array("y", 2, [(0, 1), (1, 0)])
    assert texts(y == (0, 1)) == texts(y == [(0, 1), (0, 1)])


REFUSED = {
    "lacks 'Cas'": lambda x: x[:, 0] == pd.Series({"Ann": 1, "Ben": 2}),
    "lacks 'Ben', 'Cas';": lambda x: pd.Series({"Ann": 1}) @ x[:, 0],
    "has 'Dee', which": lambda x: x[:, 0] == pd.Series(1, [*PEOPLE, "Dee"]),
    "lacks 0 and has 4": lambda x: x[0] == pd.Series(1, [1, 2, 3, 4]),
    "lacks 1, 2, 3": lambda x: x[0] == pd.Series([1]),
    "'Ann' more than once": lambda x: x[:, 0] == pd.Series(1, [*PEOPLE, "Ann"]),
    r"missing at \['Ben'\]": lambda x: x[:, 0] == pd.Series([1, None, 2], PEOPLE),
    r"missing at \[1\]": lambda x: x == np.ma.array([1, 2, 3, 4], mask=[0, 1, 0, 0]),
    "it is <NA>": lambda x: x == pd.Series([1, None, 2, 3], dtype="Int64"),
    r"\(3, 4\) and \(3,\) do not broadcast": lambda x: x == SHIFTS,
    "differ in length": lambda x: x == [[1], [1, 2]],
    "equally deep": lambda x: x == [[1], 1],
    "isin": lambda x: x == {"day"},
    r"\.all\(\)": lambda x: bool(x == "day"),
    "did you mean 'Ann'": lambda x: x["Anne"],
    "no position 4": lambda x: x[0, 4],
    "takes positions": lambda x: x[0, "Mon"],
    "too many indexes": lambda x: x[0, 0, 0],
    "aw.element": lambda x: x[x[0, 0]],
    "multiply by a condition": lambda x: x[x == "day"],
    "one length": lambda x: x[[0, 1], [0, 1, 2]],
    "on its own": lambda x: x[[True, True, False], [0, 1]],
    "axis of 3 does not pair with one of 1": lambda x: x[[True]],
    "axis of 4 does not pair with one of 2": lambda x: x @ [1, 2],
    "numbered 0 to 1": lambda x: x.sum(axis=2),
    "at least one": lambda x: x[:0].max(),
    "is logical": lambda x: x & True,
    r"write \[labels\]": lambda x: aw.Network().array("y", PEOPLE, [0]),
    "are a list": lambda x: aw.Network().array("y", range(3), [0]),
    "label 'a' more than once": lambda x: aw.Network().array("y", [["a", "a"]], [0]),
    "label nan": lambda x: aw.Network().array("y", [[np.nan]], [0]),
    "net.array": lambda x: x.to_numpy() == "day",
}


@pytest.mark.parametrize("cause", REFUSED)
def test_mistakes_are_named(x, cause):
    with pytest.raises(aw.ModelError, match=cause):
        REFUSED[cause](x)


def test_giant_shapes_are_refused_before_they_are_built(net):
    y = net.array("y", 3000, range(2))
    for giant in (
        lambda: net.array("z", [10**9, 10**9], [0]),
        lambda: net.array("z", [1000, range(10**30)], [0]),
        lambda: net.array("z", [0, 10**30], [0]),
        lambda: y[:, None] + y,
        lambda: y[:, None] @ y[None],
        lambda: y + np.broadcast_to(1, (10**6, 3000)),
        lambda: y + range(10**12),
    ):
        with pytest.raises(aw.LimitError):
            giant()
    assert len(net.variables) == 3000


def test_an_array_does_for_a_list(tmp_path):
    (tmp_path / "t.csv").write_text("y[0][0],y[1][1]\n0,1\n1,1\n2,0\n")

    def answers(declare):
        net = aw.Network()
        y = declare(net, "y", (2, 2), range(4))
        rules = [
            aw.all_different(y),
            aw.count(y, 1) == 1,
            aw.regular(y[0], [(0, value, 0) for value in range(3)], 0, [0]),
            aw.element(y, y[0][0], 1) > 0,
            aw.table(y[1], [(0, 0)], allowed=False),
            aw.read_table(tmp_path / "t.csv", y),
            aw.lex(y),
            aw.predicate(lambda a, b: a != b, y[0]),
            aw.no_overlap(y[0], [1, 1]),
        ]
        net.add(rules)
        return str(rules), net.count(y), list(net.solutions(over=y[0])), net.solve(order=y).solution

    assert answers(aw.Network.array) == answers(aw.Network.vars)


def test_options_take_arrays_of_several_axes(net, x):
    assert set(net.solve(assume=x == "off").solution.values()) == {"off"}
    assert net.enforce("directional-arc", order=x.T).order[1] == "x[Ben][0]"


def test_wishes_with_broadcast_weights(net, x):
    def weights(*arguments):
        return [wish.weight for wish in net.prefer(*arguments)]

    assert weights(x == "off", 2) == [2] * 12
    assert weights(x == "off", np.arange(4)) == [0, 1, 2, 3] * 3
    assert weights(x[:, 0] == "off", pd.Series({"Cas": 3, "Ben": 2, "Ann": 1})) == [1, 2, 3]
    assert weights(["x['Ann'][0] == 'day'", x[0, 1] == "day"], (0.5, 2)) == [0.5, 2]
    wants = pd.DataFrame({"who": ["Cas", "Ann"], "day": [3, 0], "to": SHIFTS[:2]}, [1, 0])
    made = net.prefer(x[wants.who, wants.day] == wants.to, wants.day)
    assert (str(made[0]), made[0].weight) == ("`x[Cas][3]` == 'day'", 3)
    before = net.wishes
    for bad in [1, 1, 1, -1], [1, 1], [[1] * 4] * 2, {"Ann": 1}:
        with pytest.raises(aw.ModelError):
            net.prefer(x[0] == "off", bad)
    assert net.wishes == before


def test_a_typo_is_warned_of_once(net, x):
    for post in net.add, net.prefer:
        with pytest.warns(UserWarning, match="did you mean 'night'") as caught:
            post(x == "nihgt", name=post.__name__)
        assert [each.filename for each in caught] == [__file__]


def test_text_takes_labels(net, x):
    y = net.array("y", [2, PEOPLE], range(2))
    assert net.add("x['Ann'][3] == 'off' or y[1]['Ben']").scope[0] is x["Ann", 3]
    assert len(net.add("count(x['Ben'], 'off') >= y[0]['Cas']").scope) == 5
    assert net.add(str(net.add(y[0, "Ann"] > 0))).scope[0] is y[0, "Ann"]
    with pytest.raises(aw.ModelError, match=r"did you mean 'x\[Ann\]\[3\]'"):
        net.add("x['Anne'][3] == 'off'")


def test_values_come_under_their_labels(net, x, monkeypatch):
    cube, bare = net.array("c", [PEOPLE, ["p"], [5, 6]], [1]), net.array("b", [2, 2], [1])
    net.add(x == "off")
    value = net.solve().value
    assert value(x[1:, 2:]).equals(pd.DataFrame("off", PEOPLE[1:], [2, 3]))
    assert value((x == "off").sum(axis=1)).to_dict() == dict.fromkeys(PEOPLE, 4)
    assert value(cube)["Cas", "p", 6] == 1
    assert type(value(bare)) is type(value(x["Ann"])) is np.ndarray
    monkeypatch.setitem(sys.modules, "pandas", None)
    assert value(x).tolist() == [["off"] * 4] * 3


def test_labels_that_are_reordered_or_misspelt_do_not_pair_by_position():
    net = aw.Network()
    x = net.array("x", [["Ann", "Bob"]], range(3))
    y = net.array("y", [["Ann", "Bob"]], range(3))
    net.add([x == pd.Series({"Ann": 1, "Bob": 2}), y[["Bob", "Ann"]] == x])
    assert net.solve().value(y).to_dict() == {"Ann": 1, "Bob": 2}
    week = net.array("week", [["Ann", "Bob"], 2], range(3))
    with pytest.raises(aw.ModelError, match="Bbo"):
        week * pd.Series({"Ann": 1, "Bbo": 2})
    with pytest.raises(aw.ModelError, match="a slice goes by position"):
        net.array("years", [[2030, 2031]], range(3))[2030:2031]


def test_element_of_an_array_goes_by_label():
    net = aw.Network()
    x, who = net.array("x", [["Ann", "Bob"]], range(3)), net.var("who", ["Bob", "Ann"])
    net.add([x == [1, 2], aw.element(x, who) == 2])
    assert [each["who"] for each in net.solutions()] == ["Bob"]


def test_numpys_products_pair_labels(net):
    y, rate = net.array("y", [PEOPLE], range(3)), pd.Series({"Cas": 1, "Ann": 10, "Ben": 100})
    result = net.solve(assume=y == [0, 1, 2])
    assert result.value([np.dot(rate, y), np.dot(y, rate), np.inner(rate, y)]) == [102] * 3
    assert result.value(np.cumsum(y)).tolist() == [0, 1, 3]


def test_pandas_hands_over_to_a_single_expression(net):
    v, data = net.var("v", [3]), pd.DataFrame({"p": [1, 2], "q": [3, 4]}, ["a", "b"])
    result = net.solve()
    assert result.value(data * v).equals(data * 3)
    assert result.value(data["q"] <= v).to_dict() == {"a": True, "b": False}


@pytest.mark.parametrize("labels", [["ann", "ben"], ["Ann ", "Ben "]])
def test_misspelt_labels_do_not_go_along_another_axis(net, labels):
    with pytest.raises(aw.ModelError, match="the labels do not match"):
        net.array("y", [["Ann", "Ben"], 2], range(3)) * pd.Series([1, 2], labels)


def test_a_multiindex_and_the_names_of_indexes(net):
    pairs = pd.MultiIndex.from_product([PEOPLE, [1, 2]], names=["who", "week"])
    y = net.array("y", [pairs, pd.Index(SHIFTS, name="shift")], [0])
    assert y[:, "day"]["Ben", 2] is y[3, 0]
    assert net.solve().value(y[1:]).stack().index.names == ["who", "week", "shift"]


def test_element_finds_a_day_whatever_its_type(net):
    days = pd.date_range("2030-01-01", periods=2)
    y, stamp, day = net.array("y", [days], [7]), net.var("stamp", days), net.var("day", days.date)
    net.add(aw.element(y, stamp) == aw.element(pd.Series([6, 7], days), day))
    assert [each[day] for each in net.solutions()] == [date(2030, 1, 2)] * 2
