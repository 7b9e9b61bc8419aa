"""Several workers give the answers of one, and leave no process behind."""

import json
import os
import signal
import subprocess
import sys
import time
from decimal import Decimal, localcontext
from importlib import import_module
from itertools import combinations, pairwise, permutations, product
from random import Random

import psutil
import pytest

import arcwise as aw
from arcwise.parallel import portfolio, process, rounds
from arcwise.parallel.sharing import Member

pytestmark = pytest.mark.filterwarnings("ignore:.*fork.*:DeprecationWarning")  # xdist has threads
WAYS = ["fork", "spawn"] if process.FORKS else ["spawn"]
only_spawned = pytest.mark.parametrize("children", ["spawn"], indirect=True)


@pytest.fixture(params=WAYS)
def children(request, monkeypatch):
    """The children started, none of which may be left at the end of the test."""
    monkeypatch.setattr(process, "FORKS", request.param == "fork")
    started, start = [], process.Children.start
    monkeypatch.setattr(process.Children, "start", lambda *a: (started.append(a), start(*a)))
    before = set(psutil.Process().children())
    yield started
    assert set(psutil.Process().children()) <= before


@pytest.fixture
def at_once(monkeypatch, children):
    monkeypatch.setattr(portfolio, "SECONDS_ALONE", 0)
    return children


@pytest.fixture
def others_first(monkeypatch, at_once):
    """The caller goes on only once another worker has answered, so that one does all the search."""
    caller, on_restart = os.getpid(), portfolio.Portfolio._on_restart
    take_up, ends = Member._take_up, []

    def noting_ends(self, news):
        if isinstance(news, portfolio.Nogood) and os.getpid() == caller:
            ends.append(self)
        take_up(self, news)

    def wait(self):
        given_up = time.monotonic() + 120
        on_restart(self)
        while self._member not in ends and not self._store.refuted:
            assert time.monotonic() < given_up, "no other worker took part"
            time.sleep(0.001)
            on_restart(self)

    monkeypatch.setattr(Member, "_take_up", noting_ends)
    monkeypatch.setattr(portfolio.Portfolio, "_on_restart", wait)


def random_network(seed):
    random, net = Random(seed), aw.Network()
    xs = net.vars("x", 7, range(4))
    for x, y in random.sample(list(combinations(xs, 2)), 15):
        pairs = [(a, b) for a in range(4) for b in range(4)]
        net.add(aw.table([x, y], random.sample(pairs, 5), allowed=False))
    net.add(aw.predicate(lambda a, b, c: a + b != c, xs[:3]))
    total = sum(random.randint(-9, 9) * x for x in xs)
    if seed % 3:
        (net.minimize if seed % 3 == 1 else net.maximize)(total)
    return net, [x != random.randrange(4) for x in random.sample(xs, 7)]


def pigeons(holes):
    net = aw.Network()
    net.add(x != y for x, y in combinations(net.vars("p", holes + 1, range(holes)), 2))
    return net


def check_against_one_worker(seed, workers):
    net, rules = random_network(seed)
    for assume in None, rules:
        seen = []
        alone = net.solve(assume=assume)
        result = net.solve(workers=workers, assume=assume, on_solution=seen.append)
        assert (result.status, result.objective) == (alone.status, alone.objective)
        assert result.bound == alone.bound
        assert all(net.violations(each.solution) == [] for each in seen)
        assert [each.solution for each in seen[-1:]] == ([result.solution] if result else [])
        for before, after in pairwise(each.objective for each in seen):
            assert after < before if seed % 3 == 1 else after > before
        if assume and result:
            assert net.solve(assume=[*rules, *(f"{k} == {v}" for k, v in result.solution.items())])
        elif assume:
            assert net.solve(assume=result.core).status is aw.Status.UNSAT


@pytest.mark.parametrize("seed", range(6))
def test_racing_workers_agree_with_one(at_once, seed):
    check_against_one_worker(seed, 2 + seed % 4)


@pytest.mark.parametrize(
    ("children", "seed"),
    [(way, seed) for way in WAYS for seed in range(18 if way == "fork" else 3)],
    indirect=["children"],
)
def test_the_answers_of_other_workers_are_taken_up(others_first, seed):
    check_against_one_worker(seed, 2 + seed % 2)


@pytest.mark.parametrize("seed", range(2))
def test_symbols_helpers_and_several_objectives_against_brute_force(others_first, seed):
    """A spawned worker hashes strings in its own way."""
    random, net, colours = Random(seed), aw.Network(), ["red", "green", "blue", "grey"]
    price = {colour: random.randint(1, 9) for colour in colours}
    cs, xs = net.vars("c", 3, colours), net.vars("x", 3, range(5))
    net.add([aw.all_different(cs), (cs[0] == "red") | (abs(xs[0] - xs[1]) > 2)])
    net.add([aw.predicate(lambda c, x: len(c) != x, [cs[1], xs[2]]), aw.maximum(xs) * xs[2] >= 8])
    net.minimize(sum(aw.element(price, c) * (x + 1) for c, x in zip(cs, xs, strict=True)), -xs[0])
    best = min(
        (sum(price[each] * (n + 1) for each, n in zip(c, x, strict=True)), -x[0])
        for c in permutations(colours, 3)
        for x in product(range(5), repeat=3)
        if (c[0] == "red" or abs(x[0] - x[1]) > 2) and len(c[1]) != x[2] and max(x) * x[2] >= 8
    )
    result = net.solve(workers=2)
    assert (result.status, result.objective) == (aw.Status.OPTIMUM, best)


OWN_RULES = """
import os
MOST, HOME = 0, os.getpid()

class Rule:
    def __call__(self, *values): return sum(values) <= MOST

class Refusal(Exception):
    def most(self): return MOST

def importing(*values):
    import own_rules
    return sum(values) <= own_rules.MOST

def refusing(*values):
    if os.getpid() != HOME: raise Refusal
    return True
"""


@pytest.fixture
def own(request, tmp_path, monkeypatch):
    """A module of the user's, which has changed since it was imported."""
    folder = tmp_path / getattr(request, "param", "project")
    folder.mkdir()
    (folder / "own_rules.py").write_text(OWN_RULES)
    monkeypatch.syspath_prepend(folder)
    module = import_module("own_rules")
    module.MOST = 11
    yield module
    del sys.modules["own_rules"]


def greatest_sum(judge):
    net = aw.Network()
    xs = net.vars("x", 4, range(5))
    net.add(aw.predicate(judge, xs))
    net.maximize(sum(xs))
    return net.solve(workers=2).objective


@only_spawned
@pytest.mark.parametrize("own", ["project", "site-packages"], indirect=True)
def test_a_worker_has_the_users_module_as_it_stands_now(others_first, own):
    assert greatest_sum(own.Rule()) == 11


@only_spawned
def test_a_worker_imports_pandas_with_all_that_it_needs(others_first):
    pandas = pytest.importorskip("pandas")
    first = pandas.Timestamp("2024-01-01")
    assert greatest_sum(lambda *days: (first + pandas.Timedelta(days=sum(days))).day <= 10) == 9


@only_spawned
@pytest.mark.parametrize("own", ["project", "site-packages"], indirect=True)
def test_a_worker_does_not_import_the_users_module_again(others_first, own):
    with pytest.raises(UserWarning, match=r"fewer workers .* import own_rules again"):
        greatest_sum(own.importing)


@only_spawned
def test_nor_does_one_that_makes_checks(reports, own):
    net = aw.Network()
    net.add(aw.predicate(own.importing, net.vars("x", 3, range(3, 9))))
    with pytest.warns(UserWarning, match="fewer workers"):
        assert list(net.enforce("singleton", workers=2).domains["x[0]"]) == [3, 4, 5]


@only_spawned
def test_a_worker_has_the_callers_decimal_context(others_first):
    with localcontext(prec=1):
        assert greatest_sum(lambda *values: +Decimal(sum(values)) <= 10) == 14


@only_spawned
def test_a_workers_error_leaves_the_users_class_as_it_was(others_first, own):
    net, method = aw.Network(), own.Refusal.most
    net.add(aw.predicate(own.refusing, net.vars("x", 8, range(50))))
    with pytest.raises(aw.ModelError) as caught:
        net.solve(workers=2)
    assert type(caught.value.__cause__) is own.Refusal and own.Refusal.most is method


class Unsendable(int):
    def __reduce__(self):
        raise TypeError("it stays at home")


class Unreceivable(int):
    def __reduce__(self):
        return int, ("no number",)


def pigeons_with(one):
    net = pigeons(13)
    net.add(aw.predicate(lambda a, b: a + one != b, list(net.variables)[:2]))
    return net


@only_spawned
@pytest.mark.parametrize(
    ("one", "python", "reason"),
    [
        (Unsendable(1), sys.executable, "cannot be pickled: it stays at home"),
        (Unreceivable(1), sys.executable, "could not load the model: ValueError"),
        (1, "", "no Python interpreter"),
    ],
    ids=["unsendable", "unreceivable", "no python"],
)
def test_a_worker_that_cannot_take_part_is_warned_of(at_once, monkeypatch, one, python, reason):
    monkeypatch.setattr(sys, "executable", python)
    with pytest.raises(UserWarning, match=f"fewer workers .*{reason}"):  # warnings are errors here
        pigeons_with(one).solve(workers=2, learning=False, time_limit=120)


@only_spawned
def test_the_caller_then_answers_alone(at_once):
    net = aw.Network()
    xs, one = net.vars("x", 3, range(4)), Unsendable(1)
    net.add(aw.predicate(lambda *values: sum(values) % 2 == one, xs))
    net.maximize(sum(xs))
    with pytest.warns(UserWarning, match="fewer workers") as warned:
        assert net.solve(workers=2).objective == 9
    assert len(warned) == 1


def singleton_closure(one, **settings):
    net = aw.Network()
    xs, wide = (
        [*net.vars("x", 2, ["a", "b"]), net.var("x[2]", ["a", "b", "c"])],
        net.var("wide", range(9)),
    )
    net.add(x != y for x, y in combinations(xs, 2))
    net.add(aw.predicate(lambda a, b, c: a != "b" or c >= one, [*xs[:2], wide]))
    return {name: list(left) for name, left in net.enforce("singleton", **settings).domains.items()}


@pytest.fixture
def reports(children, monkeypatch):
    """Every round of checks goes to two workers, and this is what they send back."""
    monkeypatch.setattr(rounds, "_overhead", lambda _: -1)
    monkeypatch.setattr("arcwise.parallel.pool.available_cores", lambda: 2)
    taken, take = [], rounds.Rounds._take
    monkeypatch.setattr(rounds.Rounds, "_take", lambda *a: taken.append(a[1]) or take(*a))
    return taken


def test_the_checks_of_a_level_go_to_the_workers(children, reports):
    assert singleton_closure(1, workers=2) == singleton_closure(1)
    assert singleton_closure(1)["x[2]"] == ["c"]
    assert len(children) == 2 and reports


def test_checks_that_cannot_be_sent_are_made_by_the_caller(reports):
    with pytest.warns(UserWarning, match="fewer workers .* cannot be pickled"):
        assert singleton_closure(Unsendable(1), workers=2) == singleton_closure(1)
    assert not reports


@only_spawned
def test_so_are_checks_that_cannot_be_loaded(reports):
    with pytest.warns(UserWarning, match="fewer workers .* could not load the model"):
        assert singleton_closure(Unreceivable(1), workers=2) == singleton_closure(1)


def test_another_workers_core_leaves_out_what_is_not_to_blame(others_first):
    net = aw.Network()
    xs, idle = net.vars("x", 4, range(4)), net.bool_var("idle")
    net.add(x != y for x, y in combinations(xs, 2))
    result = net.solve(workers=2, assume=[idle, *(x < 3 for x in xs)])
    assert [str(rule) for rule in result.core] == [str(x < 3) for x in xs]


def test_a_small_problem_starts_no_process(children, monkeypatch):
    monkeypatch.setattr(portfolio, "SECONDS_ALONE", 3600)
    assert pigeons(3).solve(workers=4).status is aw.Status.UNSAT
    assert children == []


def test_the_time_limit_ends_the_workers(at_once):
    assert pigeons(14).solve(workers=3, time_limit=0.5).status is aw.Status.UNKNOWN
    assert len(at_once) == 2


def test_ctrl_c_ends_the_workers_and_keeps_the_best(at_once):
    net = aw.Network()
    xs = net.vars("x", 5, range(9))
    net.add(aw.all_different(xs))
    net.minimize(sum(xs))
    result = net.solve(workers=2, on_solution=lambda _: signal.raise_signal(signal.SIGINT))
    assert result.interrupted and result.status is aw.Status.SAT and at_once


def test_a_workers_error_is_raised_by_solve(others_first):
    caller = os.getpid()

    def only_at_home(*values):
        if os.getpid() != caller:
            raise KeyError("far from home")
        return True

    net = aw.Network()
    net.add(aw.predicate(only_at_home, net.vars("x", 8, range(50))))
    with pytest.raises((KeyError, aw.Error), match="far from home") as caught:
        net.solve(workers=2)
    assert "In a worker" in caught.value.__notes__[-1]


@pytest.mark.skipif(not process.FORKS, reason="only a fork has the patch")
@pytest.mark.parametrize("children", ["fork"], indirect=True)
def test_a_killed_worker_is_done_without(at_once, monkeypatch):
    monkeypatch.setattr(portfolio.Portfolio, "_work", lambda *_: os._exit(1))
    assert pigeons(5).solve(workers=2).status is aw.Status.UNSAT
    assert at_once


UNGUARDED_SCRIPT = """
import itertools, sys
import arcwise as aw
from arcwise.parallel import portfolio, process

with open(sys.argv[2], "a") as runs:
    runs.write("ran")
process.FORKS = sys.argv[1] == "fork"
receive = portfolio.Portfolio._receive

def announcing(self):
    if news := receive(self):
        portfolio.Portfolio._receive = receive
        print("heard", flush=True)
    return news

portfolio.Portfolio._receive = announcing
net = aw.Network()
pigeons = net.vars("p", 15, range(14))
net.add(aw.predicate(lambda a, b: a != b, pair) for pair in itertools.combinations(pigeons, 2))
net.solve(workers=2, time_limit=100)
"""


def is_gone(worker):
    try:
        return worker.status() == psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return True


@pytest.mark.parametrize("way", WAYS)
def test_a_script_runs_once_and_its_worker_dies_with_it(tmp_path, way):
    script, runs = tmp_path / "script.py", tmp_path / "runs"
    script.write_text(UNGUARDED_SCRIPT)
    with subprocess.Popen([sys.executable, script, way, runs], stdout=subprocess.PIPE) as parent:
        first_line = parent.stdout.readline()
        workers = psutil.Process(parent.pid).children(recursive=True)
        parent.kill()
    assert (first_line.strip(), runs.read_text()) == (b"heard", "ran") and workers
    given_up = time.monotonic() + 30
    while not all(map(is_gone, workers)):
        assert time.monotonic() < given_up
        time.sleep(0.01)


def test_the_command_takes_workers():
    def run(*words):
        command = [sys.executable, "-m", "arcwise", "solve", "-", "--workers", "2", *words]
        return subprocess.run(command, input="p cnf 1 1\n1 0\n", capture_output=True, text=True)

    assert json.loads(run("--json").stdout)["status"] == "SAT"
    assert json.loads(run("--count", "--json").stdout)["count"] == 1
    assert json.loads(run("--all", "--json").stdout)["solutions"] == [{"x1": True}]
