"""The configurator against brute force, the corpus, limits and bad files."""

import copy
import enum
import gzip
import json
import pickle
import random
import tracemalloc
from datetime import date
from functools import partial
from itertools import combinations

import pytest

import arcwise as aw
from arcwise.base.budget import Budget
from arcwise.configuring import exact_oracle
from arcwise.levels.registry import LEVELS
from tests.support.corpus import CORPUS
from tests.support.definitions import all_solutions
from tests.support.random_networks import random_binary_network, random_network


def said(holder):
    return [(*c, True) for c in holder.choices] + [(*e, False) for e in holder.exclusions]


def as_lists(domains):
    return {name: list(values) for name, values in domains.items()}


def by_brute_force(net):
    names = [x.name for x in net.variables]
    solutions = [dict(zip(names, row, strict=True)) for row in all_solutions(net)]

    def offer(clicks):
        left = [s for s in solutions if all((s[x] == v) == chosen for x, v, chosen in clicks)]
        return {
            x.name: [v for v in x.domain if any(s[x.name] == v for s in left)]
            for x in net.variables
        }

    return offer


def by_enforcing(net, level, k):
    def offer(clicks):
        narrowed = aw.Network()
        for x in net.variables:
            own = [(v, chosen) for name, v, chosen in clicks if name == x.name]
            narrowed.var(x.name, [w for w in x.domain if all((w == v) == c for v, c in own)])
        narrowed.add(net.constraints)
        return as_lists(narrowed.enforce(level, k=k, workers=1).domains)

    return offer


def click_about(rng, net, shop, offer, steps):
    """Random clicks, with every answer judged by `offer`."""

    def fits(clicks):
        return all(offer(clicks).values())

    state = []
    for _ in range(steps):
        x = rng.choice(net.variables)
        name, value, action = x.name, rng.choice(list(x.domain)), rng.random()
        if action < 0.7:
            chosen = action < 0.4
            click = name, value, chosen
            kept = [c for c in state if not (chosen and c[2] and c[0] == name) and c != click]
            try:
                (shop.choose if chosen else shop.exclude)(x, value)
                state = [*kept, click]
                assert fits(state)
            except aw.ChoiceError as error:
                assert not fits([*kept, click])
                rest = [c for c in kept if c not in said(error)] + [click]
                assert fits(rest) if said(error) else not fits([click])
                assert not any(fits([*rest, c]) for c in said(error))
        elif action < 0.8:
            whole = rng.random() < 0.5
            shop.retract(*((name,) if whole else (name, value)))
            state = [c for c in state if c[0] != name or not (whole or c[1] == value)]
        else:
            why, wanted = shop.why_not(name, value), [(name, value, True)]
            assert bool(why) != fits(state + wanted)
            if why:
                assert set(said(why)) <= set(state)
                assert not fits(said(why) + wanted)
                assert all(fits([c for c in said(why) if c != d] + wanted) for d in said(why))
        assert sorted(said(shop)) == sorted(state)
        if rng.random() < 0.7:
            assert as_lists(shop.options()) == offer(state)
    return state


@pytest.mark.parametrize("seed", range(80))
def test_random_clicks_match_brute_force(seed):
    rng = random.Random(seed)
    net = random_network(rng, 5) if seed % 2 else random_binary_network(rng, 6, 4)
    cost = sum(rng.randint(-2, 2) * x for x in net.variables)
    if seed % 3 == 0:
        net.minimize(cost)
    shop, offer = net.configurator(), by_brute_force(net)
    state = click_about(rng, net, shop, offer, 25)
    result = shop.complete()
    assert bool(result) == all(offer(state).values())
    if result:
        assert not net.violations(result.solution)
        assert all((result.solution[x] == v) == chosen for x, v, chosen in state)
        assert (result.status is aw.Status.OPTIMUM) == (seed % 3 == 0)


@pytest.mark.parametrize("level", LEVELS)
def test_every_level_offers_what_enforcing_it_leaves(level):
    k = 3 if level == "k" else None
    for seed in range(6):
        rng = random.Random(seed)
        net = random_network(rng) if seed % 2 else random_binary_network(rng)
        click_about(rng, net, net.configurator(level, k=k), by_enforcing(net, level, k), 10)


@pytest.mark.parametrize("most_dead_ends", [50, 10**6])
def test_options_that_take_a_real_search(monkeypatch, most_dead_ends):
    monkeypatch.setattr(exact_oracle, "_MOST_DEAD_ENDS", most_dead_ends)
    net = aw.Network()
    pigeons, holes = net.vars("p", 7, range(8)), net.var("holes", range(5, 9))
    net.add([a != b for a, b in combinations(pigeons, 2)] + [p < holes for p in pigeons])
    shop = net.configurator()
    shop.exclude(pigeons[0], 0)
    assert list(shop.options(holes)) == [7, 8]
    shop.choose(holes, 7)
    assert list(shop.options(pigeons[0])) == [1, 2, 3, 4, 5, 6]
    shop.retract(holes)
    shop.retract(pigeons[0])
    assert list(shop.options(pigeons[0])) == list(range(8))


@pytest.fixture
def net():
    net = aw.Network()
    net.var("frame", ["steel", "carbon"])
    net.var("size", range(48, 52))
    net.bool_var("rack")
    net.add(["frame != 'carbon' or not rack", "size != 50"])
    return net


def test_a_refusal_says_what_to_give_up(net):
    shop = net.configurator()
    shop.choose("size", 49.0)
    shop.choose("rack", 1)
    assert repr(shop) == "<Configurator: size = 49, rack = True>"
    with pytest.raises(
        aw.ModelError, match=r"'carbon' is impossible unless you give up rack = True$"
    ) as caught:
        shop.choose("frame", "carbon")
    shop.retract("rack")
    for error in caught.value, pickle.loads(pickle.dumps(caught.value)):
        assert error.choices == error.explanation.choices == [("rack", True)]
    with pytest.raises(aw.ChoiceError, match="whatever else is chosen"):
        shop.choose("size", 50)
    assert copy.deepcopy(shop).choices == shop.choices == [("size", 49)]


def test_bad_arguments(net):
    shop = net.configurator()
    for verb in shop.choose, shop.exclude, shop.retract, shop.why_not:
        with pytest.raises(aw.ModelError, match="did you mean 'frame'"):
            verb("fram", "steel")
        with pytest.raises(aw.ModelError, match="its values are 'steel', 'carbon'"):
            verb("frame", ["wood"])
    for wrong in {"level": "ark"}, {"level": "k"}, {"time_limit": -1}:
        with pytest.raises(aw.ModelError):
            net.configurator(**wrong)


def test_an_unsatisfiable_network_offers_nothing(net):
    net.add(["rack", "frame == 'carbon'"])
    shop = net.configurator()
    assert as_lists(shop.options()) == {"frame": [], "size": [], "rack": []}
    with pytest.raises(aw.ChoiceError, match="the rules have no solution"):
        shop.choose("size", 48)
    assert shop.complete().status is aw.Status.UNSAT


def test_complete_finds_the_best_that_keeps_the_choices(net):
    net.maximize("size + 10 * rack")
    shop = net.configurator()
    shop.choose("frame", "carbon")
    shop.exclude("size", 51)
    assert shop.complete().objective == 49


def test_wide_ranges_are_not_listed():
    net = aw.Network()
    parts = net.vars("part", 3, [0, 1000, 250_000])
    price, budget = net.var("price", range(10**9)), net.var("budget", range(10**12, 0, -5))
    spare = net.var("spare", range(10**15))
    net.add([price == sum(parts), price <= budget, parts[0] != parts[1]])
    shop = net.configurator()
    shop.choose(parts[2], 1000)
    shop.exclude(spare, 7)
    assert list(shop.options(price)) == [2000, 251_000, 252_000]
    assert shop.options(budget).runs == (range(10**12, 1995, -5),)
    assert len(shop.options(spare)) == 10**15 - 1
    shop.choose(budget, 251_500)
    shop.exclude(price, 2000)
    assert list(shop.options(price)) == [251_000]
    assert list(shop.options(parts[0])) == [0, 250_000]


@pytest.mark.parametrize("seed", range(6))
def test_wide_ranges_match_brute_force(seed):
    rng, net = random.Random(seed), aw.Network()
    x, a = net.var("x", range(-100, 4200)), net.var("a", range(1, 4))
    m, n = rng.randint(200, 900), rng.randint(1, 60)
    net.add([x % m < n * a, (x > 1000 * a) | (x < n), x != 7 * a])
    click_about(rng, net, net.configurator(), by_wide_force(net), 6)


def by_wide_force(net):
    solutions = all_solutions(net)

    def offer(clicks):
        left = [s for s in solutions if all((s[x == "a"] == v) == c for x, v, c in clicks)]
        return {"x": sorted({s[0] for s in left}), "a": sorted({s[1] for s in left})}

    return offer


def test_too_many_options_are_a_limit_for_that_variable_alone(monkeypatch):
    monkeypatch.setattr(exact_oracle, "_MOST_SEARCHES", 50)
    net = aw.Network()
    x, y = net.vars("x", 2, range(10**9))
    net.add(x == 3 * y + net.bool_var("odd"))
    shop = net.configurator()
    with pytest.raises(aw.LimitError, match=r"'x\[0\]' are too many"):
        shop.options()
    assert list(shop.options("odd")) == [False, True]
    shop.choose(y, 5)
    assert list(shop.options(x)) == [15, 16]


class Fuse(Budget):
    """Raises at its `checks`-th look at the clock."""

    def __init__(self, state):
        super().__init__()
        self._state = state

    def check(self):
        self._state["checks"] -= 1
        if self._state["checks"] == 0:
            raise KeyboardInterrupt


@pytest.mark.parametrize("level", ["minimal-domains", "singleton", "path"])
def test_an_interrupted_call_changes_nothing(level):
    n = {"path": 12, "singleton": 30}.get(level, 20)
    net = aw.Network()
    q = net.vars("q", n, range(n))
    net.add((q[i] != q[j]) & (abs(q[i] - q[j]) != j - i) for i, j in combinations(range(n), 2))
    calm, state = net.configurator(level), {"checks": 0}
    calm.choose(q[0], 0)
    calm.choose(q[1], 2)
    interruptions = 0
    for checks in range(1, 6):
        shop = aw.Configurator(net._model, level, None, partial(Fuse, state))
        calm.retract(q[2])
        shop.choose(q[0], 0)
        shop.choose(q[1], 2)
        state["checks"] = checks
        try:
            shop.choose(q[2], 4)
            calm.choose(q[2], 4)
            shop.options()
        except KeyboardInterrupt:
            interruptions += 1
        state["checks"] = 0
        assert (shop.choices, shop.options()) == (calm.choices, calm.options())
    assert interruptions >= 3


def test_a_time_limit_is_not_a_refusal():
    net = aw.Network()
    pigeons, holes = net.vars("p", 16, range(16)), net.var("holes", [15, 16])
    net.add([a != b for a, b in combinations(pigeons, 2)] + [p < holes for p in pigeons])
    shop = net.configurator(time_limit=0.2)
    with pytest.raises(aw.LimitError):
        shop.choose(holes, 15)
    assert shop.choices == []


def test_memory_does_not_grow_with_clicks():
    net, rng = aw.Network(), random.Random(1)
    xs = net.vars("x", 4, range(6))
    net.add(aw.all_different(xs))
    shop, sizes = net.configurator(), []
    tracemalloc.start()
    for _ in range(2):
        for _ in range(1000):
            x = rng.choice(xs)
            shop.retract(x)
            shop.choose(x, rng.choice(list(shop.options(x))))
        sizes.append(tracemalloc.get_traced_memory()[0])
    tracemalloc.stop()
    assert sizes[1] - sizes[0] < 30_000


class Colour(enum.Enum):
    RED = "red"


AWKWARD = [None, 1, "1", 0.1, float("inf"), (1, ("a", None)), date(2020, 1, 2), "2020-01-02"]
AWKWARD += [Colour.RED, b"\xff", frozenset((1, 2, 3)), "\ud800é", 2**70]


@pytest.mark.parametrize("value", AWKWARD, ids=ascii)
def test_saved_values_come_back(value, tmp_path):
    net = aw.Network()
    x, y = net.vars("x", 2, AWKWARD)
    shop, other = net.configurator(), net.configurator()
    shop.choose(x, value)
    shop.exclude(y, value)
    shop.save(tmp_path / "saved.json")
    other.choose(y, value)
    other.load(tmp_path / "saved.json")
    assert repr(said(other)) == repr(said(shop))
    assert other.complete().solution[x] == value


def test_a_value_that_would_not_come_back_is_not_saved(tmp_path):
    net, thing = aw.Network(), object()
    shop = (net.var("x", [thing, 1]), net.configurator())[1]
    shop.choose("x", thing)
    with pytest.raises(aw.UnsupportedError, match="cannot be saved"):
        shop.save(tmp_path / "saved.json")
    assert list(tmp_path.iterdir()) == []


def saved(*choices, version=1):
    entries = [{"variable": name, "value": value} for name, value in choices]
    data = {"format": "arcwise-choices", "version": version, "choices": entries, "exclusions": []}
    return json.dumps(data)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("{\n,", "saved.json:2: bad JSON"),
        ("[]", "not saved choices"),
        ("[" * 100_000, "nested too deeply"),
        (saved(version=3), "version 3, and this arcwise reads up to 2"),
        (saved(version="1"), "whole number"),
        (saved().replace("[]", "[1]"), r"choices\[0\]: expected an object"),
        (saved().replace("[]", "3"), "has to be a list"),
        (saved(("rack", True), ("sise", 48)), r"choices\[1\]: .* did you mean 'size'"),
        (saved(("frame", {"repr": "x"})), "is not a value of 'frame'"),
        (saved(("size", 48), ("size", 49)), "two values"),
        (saved(("size", 50)), "saved.json: size = 50 is impossible"),
        (saved(("rack", True), ("frame", "carbon")), "unless you give up rack = True"),
    ],
    ids=lambda text: text[:20],
)
def test_a_failed_load_changes_nothing(net, tmp_path, text, message):
    shop = net.configurator()
    shop.choose("size", 51)
    (tmp_path / "saved.json").write_text(text)
    with pytest.raises(aw.Error, match=message):
        shop.load(tmp_path / "saved.json")
    assert said(shop) == [("size", 51, True)]


@pytest.mark.skipif(not CORPUS.exists(), reason="../shared is not there")
@pytest.mark.parametrize("car", ["medium.xml", pytest.param("big.xml.xz", marks=pytest.mark.long)])
def test_renault(car):
    def offers(expected):
        return shop.options() == {name: set(values) for name, values in expected.items()}

    script = json.loads((CORPUS / f"jobs/renault_{car.split('.')[0]}_clicks.json").read_text())
    shop = aw.read(CORPUS / f"jobs/renault_{car}").configurator()
    assert offers(script["opening"])
    for click in script["clicks"]:
        shop.choose(*click["choose"])
        assert offers(click["remaining"])
    wanted, clashes = script["why_not"]["value"], script["why_not"]["minimal_choice_sets"]
    why = shop.why_not(*wanted)
    assert sorted(map(list, why.choices)) in map(sorted, clashes)
    assert why.steps
    assert why.exclusions == []
    with pytest.raises(aw.ChoiceError) as refusal:
        shop.choose(*wanted)
    # Each car's clashes are disjoint, so exactly one choice of each has to go.
    given_up = refusal.value.choices
    assert [sum(tuple(c) in given_up for c in clash) for clash in clashes] == [1] * len(given_up)
    assert offers(script["clicks"][-1]["remaining"])
    shop.retract(script["retract"]["choice"][0])
    assert offers(script["retract"]["remaining"])


@pytest.mark.parametrize("seed", range(30))
def test_formulas_with_repeated_and_opposite_literals(seed, tmp_path):
    rng = random.Random(seed)
    literals = [sign * number for number in range(1, 7) for sign in (1, -1)]
    clauses = [rng.choices(literals, k=rng.choice([1, 2, 2, 3, 3, 4])) for _ in range(12)]
    lines = [" ".join(map(str, [*clause, 0])) for clause in clauses]
    (tmp_path / "f.cnf").write_text("\n".join(["p cnf 7 12", *lines]))
    net = aw.read(tmp_path / "f.cnf")
    closure = net.enforce("node")  # its network has variables with one value
    for each in [net, closure.network] if closure.consistent else [net]:
        click_about(rng, each, each.configurator(), by_brute_force(each), 12)


@pytest.mark.skipif(not CORPUS.exists(), reason="../shared is not there")
@pytest.mark.long
def test_linux_matches_minisat():
    solvers = pytest.importorskip("pysat.solvers")
    path = CORPUS / "dimacs/fm-linux-2.6.33.cnf.gz"
    lines = gzip.decompress(path.read_bytes()).decode().splitlines()
    clauses = [list(map(int, line.split()[:-1])) for line in lines if line[:1] not in "cp"]
    net, rng, chosen = aw.read(path), random.Random(2), []
    shop, variables = net.configurator(), dict(enumerate(net.variables, 1))
    with solvers.Minisat22(bootstrap_with=clauses) as referee:
        referee.add_clause([len(variables), -len(variables)])
        for _ in range(3):
            offer = shop.options()
            offered = {n if value else -n for n, x in variables.items() for value in offer[x]}
            unseen = {*variables, *(-n for n in variables)}
            while unseen:
                literal = unseen.pop()
                assert referee.solve([*chosen, literal]) == (literal in offered)
                shown = set(referee.get_model() or ())
                assert shown <= offered
                unseen -= shown
                referee.set_phases(list(unseen))
            chosen.append(rng.choice([n for n, x in variables.items() if len(offer[x]) > 1]))
            shop.choose(variables[chosen[-1]], True)


def test_why_not_says_that_a_value_is_on_offer():
    net = aw.Network()
    net.var("x", range(3))
    explanation = net.configurator().why_not("x", 1)
    assert not explanation
    assert str(explanation) == "There is nothing to explain: the value is on offer."


def test_saved_choices_that_choose_and_exclude_one_value_say_so():
    net = aw.Network()
    net.var("kits", [1, 2])
    shop = net.configurator()
    both = [{"variable": "kits", "value": 1}]
    with pytest.raises(aw.ChoiceError) as caught:
        shop.from_json(shop.to_json() | {"choices": both, "exclusions": both})
    assert str(caught.value.explanation).splitlines()[1:] == [
        "  You chose kits = 1.",
        "  You excluded kits = 1.",
        "  A value cannot be both chosen and excluded.",
    ]
