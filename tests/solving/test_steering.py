"""Ending a search early, and watching it."""

import json
import re
import threading
from concurrent.futures import ThreadPoolExecutor
from itertools import combinations
from random import Random

import pytest

import arcwise as aw
from tests.support.command import run


def hard():
    """A cut of a random graph: solutions come at once, and a proof never does."""
    rng, net = Random(1), aw.Network()
    side = net.vars("side", 70, range(3))
    net.maximize(sum(x != y for x, y in combinations(side, 2) if rng.random() < 0.3))
    return net


@pytest.fixture(params=["alone", "workers", "executor"])
def spread(request):
    if request.param == "executor":
        with ThreadPoolExecutor(2) as pool:
            yield {"executor": pool}
    else:
        yield {"workers": 2} if request.param == "workers" else {}


def assert_best_so_far(net, result):
    assert (result.status, result.interrupted) == (aw.Status.SAT, False)
    assert result.objective == result.value(net._model.objective.term) < result.bound


def test_a_gap_ends_the_search_at_the_first_solution_within_it(spread):
    net, seen = hard(), []
    result = net.solve(gap=0.45, on_solution=seen.append, **spread)
    assert_best_so_far(net, result)
    gaps = [(each.bound - each.objective) / max(1, each.objective) for each in seen]
    assert (result.bound - result.objective) / result.objective <= 0.45
    assert all(gap > 0.45 for gap in gaps[:-1])


def test_a_gap_of_0_still_proves_the_optimum():
    net = aw.Network()
    xs = net.vars("x", 6, range(6))
    net.add(aw.all_different(xs))
    net.minimize(sum(i * x for i, x in enumerate(xs)))
    result = net.solve(gap=0)
    assert (result.status, result.objective, result.bound) == (aw.Status.OPTIMUM, 20, 20)


def test_a_stall_limit_ends_the_search_but_not_before_there_is_a_solution(spread):
    net = hard()
    assert_best_so_far(net, net.solve(stall_limit=0.05, **spread))
    assert net.solve(stall_limit=0, **spread)


def test_an_event_ends_the_search_from_another_thread(spread):
    net, stop = hard(), threading.Event()
    timer = threading.Timer(0.3, stop.set)
    result = net.solve(stop=stop, on_solution=lambda _: timer.ident or timer.start(), **spread)
    assert_best_so_far(net, result)
    assert net.solve(stop=stop, **spread).status is aw.Status.UNKNOWN


def test_stop_returns_the_solution_in_hand_and_return_values_are_ignored(spread):
    net, seen = hard(), []

    def watch(result):
        seen.append(result)
        if len(seen) == 2:
            raise aw.Stop
        return True

    result = net.solve(on_solution=watch, **spread)
    assert_best_so_far(net, result)
    assert [len(seen), result.solution] == [2, seen[1].solution]


def test_stop_without_an_objective():
    net = aw.Network()
    net.add(aw.all_different(net.vars("x", 3, range(3))))

    def stop(_):
        raise aw.Stop

    assert net.solve(on_solution=stop).status is aw.Status.SAT


def test_the_log_shows_each_objective_and_bounds_that_only_tighten(capsys):
    net, seen = aw.Network(), []
    xs = net.vars("x", 9, range(9))
    net.add(aw.all_different(xs))
    net.minimize(sum(i * x for i, x in enumerate(xs)))
    net.solve(log=True, on_solution=lambda result: seen.append(result.objective))
    lines = capsys.readouterr().out.splitlines()
    form = r" *\d+\.\d\d s  (?:no solution yet|objective (\d+)), bound (\d+)(?:, gap [\d.]+%)?"
    objectives, bounds = zip(*(re.fullmatch(form, line).groups() for line in lines), strict=True)
    assert list(map(int, dict.fromkeys(filter(None, objectives)))) == seen
    assert list(map(int, bounds)) == sorted(map(int, bounds))
    assert lines[-1].endswith("objective 84, bound 84, gap 0.00%")


@pytest.mark.parametrize(
    "options",
    [
        {"gap": -1},
        {"gap": "1%"},
        {"gap": float("nan")},
        {"stall_limit": -1},
        {"stop": True},
        {"log": "no"},
    ],
    ids=str,
)
def test_bad_options_are_named(options):
    with pytest.raises(aw.ModelError, match=next(iter(options))):
        hard().solve(**options)


def test_the_command(tmp_path):
    hard().write(tmp_path / "cut.toml")
    status, out, err = run("solve", tmp_path / "cut.toml", "--gap", "0.5", "--log", "--json")
    answer = json.loads(out)
    assert (status, answer["status"]) == (0, "SAT")
    assert f"objective {answer['objective']}, bound {answer['bound']}" in err.splitlines()[-1]
    status, out, _ = run(
        "solve", tmp_path / "cut.toml", "--stall-limit=0", "--log", "--competition"
    )
    assert {line[0] for line in out.splitlines()} == set("cosv")
    assert run("solve", tmp_path / "cut.toml", "--count", "--gap", "0.5")[0] == 2
