"""Catalogues, totals, requirements, ranges, defaults and typos."""

import io
import json
import pickle
import warnings
from decimal import Decimal
from pathlib import Path

import pandas as pd
import pytest
from hypothesis import given, settings

import arcwise as aw
from tests.support import definitions
from tests.support.paths import ROOT
from tests.support.random_models import random_rule, some_integer
from tests.support.random_networks import random_network, rngs

SHOP = ROOT / "examples" / "pc_shop" / "shop.toml"
FRAMES = pd.DataFrame(
    {"price": [120.5, 480.0, 250.25], "rack": [True, False, True], "fork": ["a", "b", "a"]},
    index=["steel", "carbon", "aluminium"],
)


@pytest.fixture(scope="module")
def pcs():
    return aw.read(SHOP)


@pytest.fixture
def bikes():
    net = aw.Network()
    frame, bags = net.catalogue("frame", FRAMES), net.var("bags", range(4))
    net.add((bags > 0).implies(frame["rack"]), name="bags need a rack")
    return net, frame["price"] + 19.99 * bags


def test_attributes_in_python_and_in_text(bikes):
    net, price = bikes
    net.add("frame.fork == 'a' and frame['price'] < 300")
    net.maximize(price)
    result = net.solve()
    assert result.solution == {"frame": "aluminium", "bags": 3} and result.objective == 310.22
    assert result.value("frame.price") == 250.25 and repr(price) == "frame.price + 19.99 * bags"
    assert pickle.loads(pickle.dumps(net)).variable("frame")["price"] is not None
    with pytest.raises(aw.ModelError, match="no attribute 'prize'; did you mean 'price'"):
        net.add("frame.prize > 3")
    with pytest.raises(aw.ModelError, match="'bags' is no catalogue"):
        net.variable("bags")["price"]


def test_a_socket_may_be_a_number_or_a_name(tmp_path):
    (tmp_path / "cpu.csv").write_text("name,socket\na,1700\nb,1851\nc,AM5\n")
    (tmp_path / "board.csv").write_text("name,socket\nx,1700\ny,1200\n")
    net = aw.Network()
    cpu, board = (net.catalogue(name, tmp_path / f"{name}.csv") for name in ("cpu", "board"))
    net.add(cpu["socket"] == board["socket"])
    assert list(net.solutions()) == [{"cpu": "a", "board": "x"}]


def test_element_by_value():
    net = aw.Network()
    kind, n = net.var("kind", "abc"), net.var("n", [10, 20, 30])
    net.add(aw.element({"a": 1, "b": n}, kind) >= aw.element(pd.Series({10: 1, 20: 25, 30: 0}), n))
    assert {tuple(each.values()) for each in net.solutions()} == {
        ("a", 10), ("a", 30), ("b", 10), ("b", 30)
    }  # fmt: skip
    net.add(aw.element(pd.Series({"a": True, "b": False}), "kind"))
    assert net.count() == 2


def test_a_series_is_still_read_by_position_for_positions():
    net = aw.Network()
    i = net.var("i", range(2))
    net.add(aw.element(pd.Series({"a": 5, "b": 7}), i) == 7)
    with pytest.warns(UserWarning, match="taken as a position"):
        net.add(aw.element(pd.Series({1: 5, 0: 7}), "i") == 7)
    assert net.solve().solution[i] == 1


@pytest.mark.parametrize(
    ("labels", "keys", "found", "warns"),
    [
        ([0, 2, 5], range(3), {0: 7, 1: 8, 2: 9}, False),
        ("abc", range(1, 9), {1: 8, 2: 9}, False),
        ([1, 2, 3], range(1, 4), {1: 7, 2: 8, 3: 9}, False),
        ([10, 20, 30], [10, 15], {10: 7}, False),
        ([1, 2, 3], range(1, 9), {1: 8, 2: 9}, True),
        ([10, 20, 30], range(25), {0: 7, 1: 8, 2: 9}, True),
    ],
)
def test_an_integer_key_is_a_position_unless_it_is_surely_a_label(labels, keys, found, warns):
    net = aw.Network()
    key, item = net.var("key", keys), net.var("item", range(10))
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        net.add(item == aw.element(pd.Series([7, 8, 9], list(labels)), key))
    assert [each.filename for each in caught] == [__file__] * warns
    assert {each[key]: each[item] for each in net.solutions()} == found


def test_element_names_a_missing_value():
    with pytest.raises(aw.ModelError, match="value for 'b' is missing"):
        aw.element(pd.Series({"a": 1, "b": None}), aw.Network().var("kind", "ab"))


@pytest.mark.parametrize("suffix", ["toml", "xml"])
def test_a_shop_can_be_written(pcs, tmp_path, suffix):
    pcs.write(tmp_path / f"shop.{suffix}")
    assert aw.read(tmp_path / f"shop.{suffix}").count() == pcs.count()


@given(rngs)
@settings(max_examples=60)
def test_requirements_ranges_and_defaults_agree_with_brute_force(rng):
    net = random_network(rng)
    xs, level = list(net.variables), rng.choice(["minimal-domains"] * 3 + ["arc", "bounds", "path"])
    if not any(x.domain and all(isinstance(v, int) for v in x.domain) for x in xs) or not all(
        x.domain for x in xs
    ):
        return
    shop, rules = net.configurator(level), []
    for _ in range(3):
        rule = net._model.constraint(random_rule(rng, xs, 0))
        try:
            shop.require(rule)
            rules.append(rule)
        except aw.ChoiceError as error:
            assert not net.solve(assume=[*rules, rule]) and error.explanation
        if rules and rng.random() < 0.3:
            shop.retract(gone := rules.pop(0))
            rules = [each for each in rules if str(each) != str(gone)]
    narrowed = net.__copy__()
    narrowed.add(rules)
    rows = [
        dict(zip(net._model.variables, r, strict=True)) for r in definitions.all_solutions(narrowed)
    ]
    assert shop.count() == len(rows)
    for x in xs:
        found, expected = set(shop.options(x)), {row[x.name] for row in rows}
        assert found == expected if level == "minimal-domains" else found >= expected

    term = rng.choice([1, 0.25, 1 / 3]) * some_integer(rng, xs, 0) + some_integer(rng, xs, 0)
    point, values = aw.Result(), []
    for point.solution in rows:
        values.append(point.value(term))
    assert shop.bounds(term) == (pytest.approx((min(values), max(values))) if rows else None)

    defaults = {x.name: rng.choice([*x.domain]) for x in rng.sample(xs, len(xs))}
    best = max(([row[x] == v for x, v in defaults.items()] for row in rows), default=None)
    found = shop.complete(defaults).solution
    assert best == (found and [found[x] == v for x, v in defaults.items()])


def test_defaults_leave_the_objective_alone(bikes):
    net, _ = bikes
    net.minimize("frame.price")
    result = net.configurator().complete(defaults={"frame": "carbon", "bags": 2})
    assert result.solution == {"frame": "steel", "bags": 2}
    assert (result.status, result.objective) == (aw.Status.OPTIMUM, 120.5)
    with pytest.raises(aw.ModelError, match="not a value of 'bags'"):
        net.configurator().complete({"bags": 9})


def test_a_requirement_is_a_choice_like_any_other(pcs):
    shop = pcs.configurator()
    everything = shop.bounds("price")
    shop.require("price <= 900")
    shop.choose("gpu", "Daybreak 60")
    assert shop.bounds("price")[1] <= 900 and "Plover 16" not in shop.options("cpu")
    assert '"price <= 900"' in str(shop.why_not("cpu", "Plover 16"))
    with pytest.raises(aw.ChoiceError, match="unless you give up price <= 900") as refusal:
        shop.choose("cpu", "Plover 16")
    assert [rule.name for rule in refusal.value.requirements] == ["price <= 900"]
    with pytest.raises(aw.ChoiceError, match="price < 100 is impossible, whatever else"):
        shop.require("price < 100")
    shop.retract(refusal.value.requirements[0])
    shop.require("gigabytes >= 64")
    shop.retract("gigabytes  >=  64")
    shop.retract("gpu")
    assert shop.requirements == [] and shop.bounds("price") == everything


def test_saved_choices_are_version_2_only_with_a_requirement(bikes, tmp_path):
    net, price = bikes
    shop, later = net.configurator(), net.configurator()
    shop.exclude("bags", 0)
    assert shop.to_json()["version"] == 1 and "requirements" not in shop.to_json()
    shop.require(price <= 200)
    data = json.loads(json.dumps(shop.to_json()))
    assert data["version"] == 2
    assert data["requirements"] == [{"rule": "frame.price + 19.99 * bags <= 200"}]
    later.from_json(data)
    assert later.options() == shop.options() and later.to_json() == data
    later.retract(price <= 200)
    shop.save(tmp_path / "order.json")
    later.load(tmp_path / "order.json")
    assert later.count() == shop.count() == 3
    for bad in [], {**data, "requirements": [3]}, {**data, "requirements": [{"rule": "open()"}]}:
        with pytest.raises(aw.ModelError):
            later.from_json(bad)
    shop.require(aw.predicate(lambda bags: bags != 2, ["bags"]))
    with pytest.raises(aw.UnsupportedError, match="cannot be saved"):
        shop.to_json()


def test_the_options_of_a_wide_range_follow_a_requirement():
    net = aw.Network()
    x, y = net.var("x", range(10**9)), net.var("y", range(3))
    shop = net.configurator()
    shop.require(x <= 1000 * y + 5)
    shop.exclude(y, 2)
    assert shop.bounds(x) == (0, 1005) and len(shop.options(x)) == 1006


def test_the_command(cli, pcs):
    found = cli(f"configure {SHOP} --require price<=500 --bounds cpu.price --complete "
                "--default kits=2 --default assembled=true --save o.json --json")  # fmt: skip
    assert found["requirements"] == ["price<=500"] and found["solution"]["kits"] == 2
    assert found["totals"]["price"][1] <= 500 and found["totals"]["cpu.price"][0] == 89.9
    refused = cli(f"configure {SHOP} --load o.json --require watts>600 --json", 2)
    assert refused["give_up"]["requirements"] == ["price<=500"]
    assert "Required: price<=500" in cli(f"configure {SHOP} --load o.json --complete")


def typos(net, rule, **options):
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        net.add(rule, **options)
    assert all(each.filename == __file__ for each in caught)
    return [str(each.message) for each in caught]


def test_text_that_matches_nothing_gets_one_warning(bikes):
    net, _ = bikes
    frame, bags = net.variables
    for rule in (
        frame != "stele",
        "'stele' == frame or frame == 'carbn'",
        frame.isin(["carbon", "stele"]),
        aw.table([bags, frame], [(1, "steel"), (2, "stele"), (3, "stele")]),
        aw.count([frame], "stele") <= 1,
        aw.element({"stele": 1, "carbon": 2}, frame) > 0,
    ):
        assert typos(net, rule) == ["'stele' is not a value of frame; did you mean 'steel'?"]
    assert typos(net, bags != "2", name="odd") == [
        "in \"odd\": '2' is not a value of bags; its values are 0..3"
    ]
    assert "frame.fork" in typos(net, "frame.fork != 'c'")[0]
    for rule in frame != "steel", bags != 7, "frame.fork in ['a', 'b']":
        assert typos(net, rule) == []


def test_a_value_of_the_wrong_type_gets_a_warning(bikes):
    net, _ = bikes
    days = pd.date_range("2030-01-01", periods=2)
    day = net.var("day", days.date)
    assert "did you mean datetime.date(2030, 1, 1)?" in typos(net, day.isin(days))[0]
    assert "0 is not a value of frame.fork" in typos(net, "frame.fork or frame.rack")[0]
    assert typos(net, day.isin(days.shift(1).date)) == []


def test_a_rule_is_retracted_however_it_is_spaced(cli, monkeypatch):
    typed = "require kits>=2\nretract kits >= 2\nsave o.json"
    monkeypatch.setattr("sys.stdin", io.StringIO(typed))
    cli(f"configure {SHOP}")
    assert json.loads(Path("o.json").read_text())["version"] == 1


def test_a_typo_in_a_file_names_its_line(cli, tmp_path):
    (tmp_path / "a.toml").write_text(
        "[variables]\nx = ['none']\n[constraints]\nr = \"x != 'nnoe'\""
    )
    with warnings.catch_warnings():
        warnings.simplefilter("default")
        assert "a.toml:4: warning: in \"r\": 'nnoe' is not a value of x" in cli("solve a.toml")


def test_a_budget_may_be_the_price_that_is_shown(pcs):
    for name in ("cpu", "gpu", "case"):
        for item in pcs.variable(name).domain:
            shop = pcs.configurator()
            if item in shop.options(name):
                shop.choose(name, item)
                least = shop.bounds("price")[0]
                shop.require(f"price <= {least}")
                assert shop.bounds("price") == (least, least)


def test_decimals_in_a_frame_stay_exact():
    net = aw.Network()
    prices = pd.DataFrame({"price": [Decimal("0.10"), Decimal("0.20")]}, index=["a", "b"])
    x, y = net.catalogue("x", prices), net.catalogue("y", prices)
    net.add(x["price"] + y["price"] == Decimal("0.3"))
    assert net.count() == 2
