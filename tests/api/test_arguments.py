"""NumPy's and pandas' values stand for Python's own, and absurd arguments get arcwise's errors."""

import subprocess
import sys
from contextlib import suppress
from math import inf, nan

import pytest

import arcwise as aw

np = pytest.importorskip("numpy")

WIDTHS = [np.int8, np.int16, np.int32, np.int64, np.uint8, np.uint16, np.uint32, np.uint64]
STEPS = [(0, 1, 1), (0, 2, 1), (1, 0, 2)]

#: `c` is applied to every constant, and to every list of constants.
RULES = {
    "operators": lambda v, c: c(100) * v[0] + v[1] * c(100) - c(1) >= c(120) + v[1] ** c(2),
    "division": lambda v, c: v[0] / c(2) + v[1] // c(2) + v[1] % c(2) > c(0.5),
    "logic": lambda v, c: (c(True) & (v[0] > 0)).implies(c("b == 1")) | c(False),
    "isin": lambda v, c: v[0].isin(c([0, 2])),
    "table": lambda v, c: aw.table(c(["a", "b"]), c([[0, 1], [2, 2]]), c(False)),
    "clause": lambda v, c: aw.clause([v[0] > 1, c(False)]),
    "predicate": lambda v, c: aw.predicate(lambda a, n: a * n > 127, [v[0], c(100)]),
    "minimum": lambda v, c: aw.minimum([*v, c(1)]) == 1,
    "maximum": lambda v, c: aw.maximum([v, c([0, 1])]) == 1,
    "if_then_else": lambda v, c: aw.if_then_else(c(True), c(1), c(2)) == v[0],
    "element": lambda v, c: aw.element(c([[1, 2], [0, 1]]), v[0], c(1)) == v[1],
    "element of text": lambda v, c: aw.element(c(["p", "q"]), c("a")) == c("q"),
    "all_different": lambda v, c: aw.all_different([*v, c(1)], c([0])),
    "all_equal": lambda v, c: aw.all_equal([*v, c(1)]),
    "distinct_rows": lambda v, c: aw.distinct_rows([v, c([1, 1])]),
    "ordered": lambda v, c: aw.ordered(v, c("<"), c([1])),
    "lex": lambda v, c: aw.lex([v, c([1, 1])], c(">")),
    "precedence": lambda v, c: aw.precedence(v, c([1, 2]), c(True)),
    "channel": lambda v, c: aw.channel(v, c([1, 0])),
    "count": lambda v, c: aw.count(v, c(1)) + aw.count(v, c([1, 2])) == c(2),
    "n_values": lambda v, c: aw.n_values(v, c([0])) == 1,
    "global_cardinality": lambda v, c: aw.global_cardinality(v, {1: c(1), 2: c(1)}, c(True)),
    "no_overlap": lambda v, c: aw.no_overlap(v, c([2, 1]), c(False)),
    "boxes": lambda v, c: aw.no_overlap([v, c([1, 1])], c([[1, 1], [1, 2]])),
    "cumulative": lambda v, c: aw.cumulative(v, c([2, 1]), c([100, 100]), c(127)),
    "bin_packing": lambda v, c: aw.bin_packing(v, c([100, 100]), capacity=c(120)),
    "bin loads": lambda v, c: aw.bin_packing(v, c([2, 1]), c([1, 2]), c([2, 2])),
    "knapsack": lambda v, c: aw.knapsack(v, c([100, 20]), c(127), c([1, 1]), c(1)),
    "circuit": lambda v, c: aw.circuit([*v, c(0)], c(3)),
    "cycle": lambda v, c: aw.cycle(c(1), v),
    "regular": lambda v, c: aw.regular(v, c(STEPS), c(0), c([2])),
    "mdd": lambda v, c: aw.mdd(v, c(STEPS)),
}


def steered(net, c):
    order, values = c(["b", "a"]), {"b": c([2, 1])}
    return net.solve(order=order, value_order=values, hint={"a": c(1)}, learning=c(False)).solution


def clicked(net, c):
    shop = net.configurator(c("k"), k=c(2), time_limit=c(60))
    shop.choose(c("a"), c(1))
    shop.exclude("b", c(0))
    shop.retract("b", c(0))
    return shop.choices, shop.options(c("b")), str(shop.why_not("b", c(1)))


def wished(net, c):
    net.prefer(c("a == 0"), c(100), c("low"))
    net.prefer("b == 0", c(100))
    net.minimize(c(5))
    return net.solve().objective


def limited(net, c):
    before = aw.limits.tabulated
    try:
        aw.limits.tabulated = c(100)
        return aw.limits.tabulated
    finally:
        aw.limits.tabulated = before


CALLS = {
    "var": lambda net, c: (net.var(c("z"), c([3, 1])).domain, net.variables[-1].name),
    "var of text": lambda net, c: net.var("z", c(["p", "q"])).domain,
    "var of tuples": lambda net, c: net.var("z", [(c(1), c("p"))]).domain,
    "vars": lambda net, c: (net.vars(c("y"), c(2), [0]), net.vars("z", c([2, 1]), [0])),
    "add": lambda net, c: (net.add(c(True), c("fine")), net.add(c(["a < 2", "b < 2"]))),
    "variable": lambda net, c: net.variable(c("a")),
    "prefer": wished,
    "solve": lambda net, c: net.solve(seed=c(3), workers=c(1), time_limit=c(60.5)).solution,
    "steered": steered,
    "assume": lambda net, c: net.solve(assume={"a": c(2)}, value_order=c("max")).solution,
    "inference": lambda net, c: net.solve(inference=c("arc"), preprocess=c("k"), k=c(2)).solution,
    "solutions": lambda net, c: list(net.solutions(c(2), c(["a"]), time_limit=c(60))),
    "count": lambda net, c: net.count(c(["a", "b"]), time_limit=c(60)),
    "sample": lambda net, c: net.sample(c(5), {2: c(2.5), "b": {1: c(9)}}, c(60)).solution,
    "violations": lambda net, c: net.violations({"a": c(1), "b": c(1)}),
    "enforce": lambda net, c: net.enforce(c("k"), k=c(2), strong=c(False), memory_limit=c(1e9)),
    "kernel": lambda net, c: net.enforce("path", workers=c(2), time_limit=c(60)),
    "algorithm": lambda net, c: net.enforce(algorithm=c("ac3")),
    "order": lambda net, c: net.enforce("adaptive", order=c(["b", "a"])).order,
    "why": lambda net, c: str(net.enforce().why(c(["a", "b"]), c([1, 1]), time_limit=c(60))),
    "conflict": lambda net, c: bool(net.conflict(keep=c(["apart"]), time_limit=c(60))),
    "repair": lambda net, c: net.repair(keep=c("apart"), time_limit=c(60)),
    "configurator": clicked,
    "limits": limited,
}


def network():
    net = aw.Network()
    net.add(net.var("a", range(3)) != net.var("b", range(3)), name="apart")
    return net


def posted(name):
    def call(_, c):
        net = aw.Network()
        rule = net.add(RULES[name]([net.var(x, range(3)) for x in "ab"], c))
        return str(rule), sorted(tuple(each.values()) for each in net.solutions())

    return call


EVERYTHING = {name: posted(name) for name in RULES} | {f"net {k}": v for k, v in CALLS.items()}


def scalars(whole, real=np.float32):
    def convert(value):
        if isinstance(value, list | tuple):
            return [convert(each) for each in value]
        return {int: whole, float: real, bool: np.bool_, str: np.str_}[type(value)](value)

    return convert


def no_dimensions(value):
    return list(map(no_dimensions, value)) if isinstance(value, list | tuple) else np.array(value)


@pytest.mark.parametrize("name", EVERYTHING)
def test_numpy_values_mean_and_print_what_pythons_do(name):
    call = EVERYTHING[name]
    expected = repr(call(network(), lambda value: value))
    for c in [*map(scalars, WIDTHS), scalars(np.intp, np.longdouble), np.array, no_dimensions]:
        assert repr(call(network(), c)) == expected


ABSURD = [nan, inf, -1, 10**400, -(10**400), 1j, "?", b"?", None, object(), {}, [[]], range(2**70)]
ABSURD += [np.array([1, 2]), np.array([]), np.array(1.5), np.array(None), np.dtype(int)]


@pytest.mark.parametrize("name", EVERYTHING)
def test_an_absurd_argument_is_taken_or_gets_our_error(name):
    call, given = EVERYTHING[name], []
    call(network(), lambda value: given.append(value) or value)
    for position in range(len(given)):
        for absurd in ABSURD:
            values = iter([*given[:position], absurd, *given[position + 1 :]])
            with suppress(aw.Error):
                call(network(), lambda _, values=values: next(values))


def test_limits_too_large_for_a_float_are_no_limits():
    assert network().count(time_limit=10**400) == 6
    assert network().enforce("path", memory_limit=10**400, workers=10**400).finished


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"time_limit": nan}, "time_limit must be a number of seconds"),
        ({"time_limit": -(10**5000)}, "a negative integer of 16,610 bits"),
        ({"workers": 10**400}, "1,024 at most"),
        ({"seed": 1.5}, "a seed must be a whole number"),
        ({"learning": "no"}, "learning is True or False"),
        ({"order": range(2**70)}, "too many items"),
    ],
)
def test_a_refused_option_is_named(options, cause):
    with pytest.raises(aw.Error, match=cause):
        network().solve(**options)


@pytest.mark.parametrize("path", [None, 3, nan, ["a.toml"], "a\0.toml"])
def test_what_is_no_path_is_refused(path):
    shop = network().configurator()
    for call in aw.read, network().write, shop.save, shop.load:
        with pytest.raises(aw.ModelError, match="the path of a file"):
            call(path)


def test_numpy_values_are_saved_and_read_as_pythons(tmp_path):
    net = aw.Network()
    net.add(aw.table([net.var("x", np.array(["p", "q"]))], [(np.str_("q"),)]))
    net.write(np.str_(tmp_path / "net.toml"))
    assert aw.read(tmp_path / "net.toml").solve().solution == {"x": "q"}
    (tmp_path / "graph.col").write_text("p edge 2 1\ne 1 2\n")
    assert aw.read(tmp_path / "graph.col", colors=np.uint8(3)).count() == 6


def test_importing_arcwise_imports_no_reader_of_data():
    loaded = "{'numpy', 'pandas', 'python_calamine'} & set(sys.modules)"
    code = f"import sys, arcwise; arcwise.read_table, arcwise.table; sys.exit({loaded} or 0)"
    subprocess.run([sys.executable, "-c", code], check=True)


@pytest.fixture
def frame():
    return pytest.importorskip("pandas").DataFrame


def rows_of(rule):
    net = aw.Network()
    net.var("size", ["S", "L", None]), net.var("id", [1, 2, 2**53 + 1])
    net.add(rule)
    return {tuple(each.values()) for each in net.solutions()}


def test_a_frames_columns_go_by_name_or_else_in_order(frame):
    rows, scope = {("S", 2**53 + 1), ("L", 1)}, ["size", "id"]
    named = frame({"id": [2**53 + 1, 1], "note": [nan, 0.5], "size": ["S", "L"]})
    for each in named, named.set_index("size"), frame(list(rows)), frame(rows, columns=["p", "q"]):
        assert rows_of(aw.table(scope, each)) == rows
    respelt = named.rename(columns={"id": "ID", "size": "Size "})
    for each in respelt, respelt.set_index("ID"):
        assert rows_of(aw.table(scope, each)) == rows
    assert len(rows_of(aw.table(scope, named, allowed=False))) == 7
    assert rows_of(aw.table(scope, frame([(None, aw.ANY)]))) >= {(None, 1), (None, 2)}
    assert rows_of(aw.table(["id", 0.5], frame([(2**53 + 1, 0.5)]))) >= {("S", 2**53 + 1)}


def test_a_frame_that_does_not_fit_is_refused(frame):
    for bad, cause in [
        (frame({"id": [1], "sise": ["S"]}), "named after 'id' but none for size"),
        (frame({"size": ["S"]}), "name a column after each variable"),
        (frame([("S", 1, 2)], columns=["size", "id", "id"]), "more than one column named 'id'"),
        (frame({"size": ["S", "L"], "id": [1, nan]}), "row 1 .* no value for 'id'"),
        (frame({"size": ["S"], "id": [None]}).astype({"id": "Int64"}), "row 0 .* no value"),
    ]:
        with pytest.raises(aw.ModelError, match=cause):
            aw.table(["size", "id"], bad)
    with pytest.raises(aw.ModelError, match=r"row 1 .* no value for 'x'"):
        aw.table([aw.Network().var("x", "ab")], frame({"x": ["a", None]}, dtype=object))


def test_a_frame_gives_its_headings_where_values_or_names_are_expected(frame):
    net, rows = aw.Network(), frame({"a": [1, 2], "b": [2, 1]})
    a, b, key = net.var("a", [1, 2]), net.var("b", [1, 2]), net.var("key", rows)
    net.add([aw.table(rows, rows.to_numpy()), key.isin(rows), key == aw.element(rows, a - 1)])
    assert {tuple(each.values()) for each in net.solutions()} == {(1, 2, "a"), (2, 1, "b")}
    assert net.add(aw.all_different(frame({"p": [a, b]}))).scope == (a, b)
    net.add(a.isin(np.array([[2], [3]])))
    assert net.count() == 1


@pytest.mark.parametrize("name", ["element", "boxes", "regular", "mdd", "lex", "knapsack"])
def test_frames_are_rows_and_series_are_lists_everywhere(frame, name):
    def convert(value):
        if not isinstance(value, list):
            return value
        is_rows = isinstance(value[0], list | tuple)
        return frame(value).add_prefix("c") if is_rows else frame(value)[0]

    assert posted(name)(None, convert) == posted(name)(None, lambda value: value)
