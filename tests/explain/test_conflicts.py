"""Conflicts are minimal and repairs smallest, by brute force."""

import json
import random
import runpy
from itertools import combinations, pairwise, product
from types import SimpleNamespace

import pytest

import arcwise as aw
from arcwise.base.budget import Budget
from arcwise.base.errors import OutOfTimeError
from arcwise.explain import selector_solver
from arcwise.explain.conflict import conflict
from arcwise.explain.repair import repair
from tests.support.corpus import CORPUS
from tests.support.declarations import arithmetic, basic, counting, scheduling
from tests.support.inspector import early
from tests.support.paths import ROOT
from tests.support.random_networks import random_condition, random_domain, random_table

DECLARATIONS = {
    name: declaration
    for module in (
        basic,
        arithmetic,
        counting,
        scheduling,
    )
    for name, declaration in module.DECLARATIONS.items()
}
ROSTER = runpy.run_path(str(ROOT / "benchmarks" / "roster.py"))


class BruteForce:
    """The sets of rules that some assignment breaks."""

    def __init__(self, net):
        names = [x.name for x in net.variables]
        judges = [(rule, rule.judge()) for rule in net.constraints]
        self.broken = set()
        for row in product(*(x.domain for x in net.variables)):
            values = dict(zip(names, row, strict=True))
            broken = [r for r, holds in judges if not holds([values[x.name] for x in r.scope])]
            self.broken.add(frozenset(broken))

    def can_hold(self, rules):
        return any(broken.isdisjoint(rules) for broken in self.broken)

    def fewest_units(self, kept):
        sizes = [len(set(map(unit, broken))) for broken in self.broken if broken.isdisjoint(kept)]
        return min(sizes, default=None)


def unit(rule):
    return rule.label or rule


def check_conflict(net, kept, truth):
    found = conflict(net._model, Budget(), kept)
    if truth.can_hold(net.constraints):
        assert found.concluded is None and not found.constraints
        return
    blamed, needed = set(found.constraints), set(found.kept)
    assert found.minimal and needed <= kept and not blamed & kept
    assert list(found.constraints) == [rule for rule in net.constraints if rule in blamed]
    assert not truth.can_hold(blamed | needed)
    assert all(truth.can_hold((blamed | needed) - {rule}) for rule in needed)
    assert all(truth.can_hold((blamed | kept) - {rule}) for rule in blamed)
    units = set(map(unit, blamed))
    for each in units:
        assert truth.can_hold(kept | {r for r in net.constraints if unit(r) in units - {each}})


def check_repair(net, kept, truth):
    fewest = truth.fewest_units(kept)
    if fewest is None:
        with pytest.raises(aw.ModelError, match="kept ones have no solution"):
            net.repair(keep=kept)
        return
    dropped = net.repair(keep=kept)
    units = set(map(unit, dropped))
    assert len(units) == fewest
    assert dropped == [rule for rule in net.constraints if unit(rule) in units and rule not in kept]
    assert truth.can_hold(set(net.constraints) - set(dropped))


def check(net, rng):
    share, truth = rng.choice([0, 0, 0.3]), BruteForce(net)
    kept = {rule for rule in net.constraints if rng.random() < share}
    check_conflict(net, kept, truth)
    check_repair(net, kept, truth)


def mixed_network(rng):
    net = aw.Network()
    xs = [net.var(f"x{i}", random_domain(rng, 4)) for i in range(rng.randint(2, 5))]
    for _ in range(rng.randint(2, 12)):
        scope = rng.choices(xs, k=rng.randint(1, 4))
        rule = rng.choice(
            [
                random_table(rng, scope[:3], stars=0, share=0.7),
                aw.predicate(lambda *values: sum(values) % 3 != 1, scope),
                aw.count(scope, [0, 1, 2]) != rng.randint(0, 2),
                *(random_condition(rng, scope, depth) for depth in range(3)),
            ]
        )
        net.add(rule, name=rng.choice([None, None, None, "a", "b", "c"]))
    return net


def crowded_colouring(rng):
    """Many overlapping conflicts, none of which propagation finds."""
    net = aw.Network()
    xs = net.vars("x", 6, range(rng.randint(2, 3)))
    for x, y in combinations(xs, 2):
        if rng.random() < 0.85:
            net.add(x != y, name=rng.choice([None] * 8 + ["a", "b"]))
    return net


@pytest.mark.parametrize(("build", "trials"), [(mixed_network, 150), (crowded_colouring, 25)])
def test_random_networks(build, trials):
    for seed in range(trials):
        rng = random.Random(seed)
        check(build(rng), rng)


def test_large_networks_and_hard_questions_get_the_same_guarantees(monkeypatch):
    monkeypatch.setattr(selector_solver, "_FEW_RULES", 0)
    monkeypatch.setattr(selector_solver, "_HEAD_START", 0)
    for seed in range(30):
        rng = random.Random(seed)
        net = (mixed_network if seed % 3 else crowded_colouring)(rng)
        check(net, rng)
        with monkeypatch.context() as patch:
            patch.setattr(selector_solver.SelectorSolver, "_search", property(getting_nowhere))
            check_conflict(net, set(net.constraints[:1]), BruteForce(net))


def test_a_repair_survives_a_guess_that_finds_nothing(monkeypatch):
    def undecided(engine, on):
        engine.store.backtrack(0)

    monkeypatch.setattr(selector_solver.SelectorSolver, "limited_solve", undecided)
    for seed in range(40):
        net = mixed_network(random.Random(seed))
        check_repair(net, set(), BruteForce(net))


def getting_nowhere(engine):
    """In place of the guarded search, so that the ordinary one has to answer."""
    return SimpleNamespace(attempt=lambda *_: engine.store.spend(10_000))


@pytest.mark.parametrize("name", DECLARATIONS)
def test_every_kind_of_constraint(name):
    declaration = DECLARATIONS[name]
    for seed in range(2):
        rng, net = random.Random(f"{name} {seed}"), aw.Network()
        domains = [list(declaration.domain(rng)) for _ in range(declaration.arity)]
        most = 3 if declaration.arity < 6 else 2
        xs = [net.var(f"x{i}", values[:most]) for i, values in enumerate(domains)]
        for _ in range(3):
            net.add(declaration.build(rng, *xs), name=rng.choice([None, "a"]))
        for x in rng.choices(xs, k=4):
            net.add(x == rng.choice(list(x.domain)), name=rng.choice([None, None, "a", "b"]))
        check(net, rng)


def cycle(length=3, values=range(10**9)):
    net = aw.Network()
    xs = net.vars("x", length, values)
    net.add(xs[0] != 5, name="spare")
    return net, [net.add(x < y, name=f"before {y.name}") for x, y in pairwise([*xs, xs[0]])]


def test_wide_domains_are_not_walked_through():
    net, rules = cycle(5)
    assert net.conflict().constraints == rules
    assert net.repair(keep=rules[1:]) == rules[:1]


def test_many_separate_conflicts_and_many_equal_wishes():
    net = aw.Network()
    for x in net.vars("x", 40, range(3)):
        net.add([x > 1, x < 1])
    ps = net.vars("p", 16, [False, True])
    net.add(ps)
    room = net.add(sum(ps) <= 7)
    assert len(net.repair(keep=room)) == 40 + 9


def test_a_partial_term_binds_nothing_once_dropped():
    net = aw.Network()
    x, y, z, w = net.vars("x", 4, range(100))
    zero, ratio = net.add(y == 0), net.add(x // y + z + w >= 0)
    net.add((y == 0) | (x // y + z + w >= 0))
    assert net.conflict().constraints == [zero, ratio]
    assert net.repair(keep=zero) == [ratio]


def test_a_kept_rule_shields_a_predicate():
    net = aw.Network()
    x, y = net.vars("x", 2, range(4))
    shield = net.add(x != 0)
    rules = [net.add(aw.predicate(lambda a, b: b / a > 1, [x, y]))]
    assert not net.conflict() and net.repair() == []
    rules.append(net.add(y <= x))
    assert net.conflict(keep=shield).constraints == rules
    assert net.repair(keep=[shield, rules[0]]) == rules[1:]


def test_objectives_and_wishes_play_no_part():
    net = aw.Network()
    x = net.var("x", range(3))
    net.minimize(6 // (x - x))
    net.prefer(x > 7)
    assert not net.conflict() and net.repair() == []


def test_an_empty_domain_is_nobodys_fault():
    net, _ = cycle()
    net.var("void", [])
    found = net.conflict()
    assert found and found.minimal and found.constraints == []
    with pytest.raises(aw.ModelError, match="'void' has no values"):
        net.repair()


def test_keep_takes_names_texts_and_nested_lists():
    net, rules = cycle()
    unnamed = net.add("x[1] != 7")
    assert net.conflict(keep="before x[1]").constraints == rules[1:]
    assert net.conflict(keep=[[rules[0]], "before x[2]", unnamed.name]).constraints == rules[2:]


@pytest.mark.parametrize(
    ("keep", "message"),
    [
        ("Spares", "no rule named 'Spares' to keep; did you mean 'spare'"),
        (cycle()[1], "not in this network"),
        ([3], "not 3"),
        (b"spare", "keep takes constraints"),
        ([cycle()[1][0].expression], "as `add` returns them"),
    ],
)
def test_a_wrong_keep_is_refused(keep, message):
    for verb in cycle()[0].conflict, cycle()[0].repair:
        with pytest.raises(aw.ModelError, match=message):
            verb(keep=keep)


class Countdown(Budget):
    """Runs out after so many looks at the clock."""

    def __init__(self, checks):
        super().__init__()
        self.left = checks

    def check(self):
        self.left -= 1
        if self.left < 0:
            raise OutOfTimeError("the time limit was reached")


def test_a_limit_at_any_moment_gives_a_true_answer_or_none():
    net = crowded_colouring(random.Random(3))
    truth, kept, seen = BruteForce(net), net.constraints[:2], set()
    for checks in range(120):
        try:
            found = conflict(net._model, Countdown(checks), kept)
            assert not truth.can_hold({*found.constraints, *found.kept})
            seen.add(found.minimal)
            dropped = repair(net._model, Countdown(checks), kept)
            assert len(set(map(unit, dropped))) == truth.fewest_units(kept)
        except aw.LimitError:
            seen.add(None)
    assert seen == {None, False, True}


@pytest.mark.skipif(not CORPUS.exists(), reason="../shared is not there")
@pytest.mark.parametrize("style", ROSTER["STYLES"])
@pytest.mark.long
def test_the_impossible_roster(style):
    roster = json.loads((CORPUS / "jobs" / "roster.json").read_text())
    expected = json.loads((CORPUS / "jobs" / "roster.expected.json").read_text())
    net, kept = ROSTER["roster_network"](roster, style)
    blamed = {rule.name for rule in net.conflict(keep=kept).constraints}
    assert sorted(blamed) in map(sorted, expected["minimal_conflicts"])
    (dropped,) = {rule.name for rule in net.repair(keep=kept)}
    assert dropped in expected["single_rule_repairs"]


def test_a_repair_is_smallest_when_cores_give_up(monkeypatch):
    refute, given_up = selector_solver.SelectorSolver.refute, []

    def only_once(solver, assumed, off=()):
        if len(assumed) < len(solver.units):
            given_up.append(solver)
            raise selector_solver.TooHardError
        return refute(solver, assumed, off)

    monkeypatch.setattr(selector_solver.SelectorSolver, "refute", only_once)
    for seed in range(40):
        net = mixed_network(random.Random(seed))
        with early():
            check_repair(net, set(), BruteForce(net))
    assert len(given_up) > 10
