"""Calls leave nothing behind: no memory, no state that threads share, no noise on a closed pipe."""

import gc
import os
import random
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from itertools import combinations
from pathlib import Path

import pytest

import arcwise as aw
from arcwise.base.collector import PausedCollector
from arcwise.cli.main import COMMANDS
from tests.support.paths import ROOT

BICYCLE = str(ROOT / "examples" / "bicycle.toml")


def queens(n):
    net, distances = aw.Network(), list(range(20))  # a list this long is copied through a cache
    q = net.vars("q", n, range(n))
    net.add(aw.all_different(q))
    for i, j in combinations(range(n), 2):
        net.add(aw.predicate(lambda a, b, gap=j - i: distances[abs(a - b)] != gap, [q[i], q[j]]))
    return net


def test_separate_networks_work_from_separate_threads(tmp_path):
    def answers(job):
        net, path = queens(3 + job % 4), tmp_path / f"{job}.{('xml', 'toml')[job % 2]}"
        net.write(path)
        return (
            aw.read(path).count(),
            dict(net.solve().solution or {}),
            net.enforce("path").stats.removed_values,
            list(net.configurator().options("q[0]")),
            len(net.conflict().constraints),
        )

    alone, interval = list(map(answers, range(4))), sys.getswitchinterval()
    assert [each[0] for each in alone] == [0, 2, 10, 4]
    sys.setswitchinterval(1e-5)
    try:
        with ThreadPoolExecutor(4) as threads:
            assert list(threads.map(answers, range(16))) == alone * 4
    finally:
        sys.setswitchinterval(interval)
    assert gc.isenabled()


def test_pauses_that_overlap_leave_the_collector_on():
    first = PausedCollector()
    first.__enter__()
    second = PausedCollector()
    first.__exit__()
    with second:
        pass
    enabled = gc.isenabled()
    gc.enable()
    assert enabled


def test_a_collector_that_was_off_stays_off():
    gc.disable()
    try:
        assert queens(4).count() == 2
        assert not gc.isenabled()
    finally:
        gc.enable()


def blocks_gained(step, times):
    """Counting blocks also finds leaked integers and vectors, which the collector cannot see."""
    counts = []
    for _ in range(2):  # the first round fills caches
        for _ in range(times):
            step()
        (getattr(sys, "_clear_internal_caches", None) or sys._clear_type_cache)()  # new in 3.13
        gc.collect()
        counts.append(sys.getallocatedblocks())
    return counts[1] - counts[0]


def mixed():
    net = aw.Network()
    x, y, z = net.vars("x", 3, range(1000, 1004))
    net.add([aw.all_different([x, y, z]), x + y + z <= 3005, (x < y) | (z == 1003), x > 1000])
    net.add(
        [aw.predicate(lambda x, z: x != z + 1, [x, z]), aw.table([y, z], [(1001, 1002)], False)]
    )
    return net


@pytest.mark.parametrize(
    "verb",
    [
        lambda net: net.solve(),
        lambda net: net.count(),
        lambda net: next(net.solutions()),
        lambda net: net.enforce("path"),
        lambda net: net.enforce().why("x[0]", 1000),
        lambda net: net.solve(assume={"x[0]": 1000, "x[1]": 1000}),
        lambda net: net.solve(time_limit=0),
        lambda net: net.configurator().options(),
    ],
)
def test_verbs_leak_nothing(verb):
    net = mixed()
    assert blocks_gained(lambda: verb(net), 80) < 40


@pytest.mark.parametrize("level", ["minimal-domains", "arc"])
def test_clicks_leak_nothing(level):
    shop, rng = mixed().configurator(level), random.Random(1)

    def click():
        with suppress(aw.ChoiceError):
            act = rng.choice([shop.choose, shop.exclude, shop.retract, shop.retract])
            act(f"x[{rng.randrange(3)}]", rng.randrange(1000, 1004))
        shop.options()

    assert blocks_gained(click, 1000) < 200


LINES = {
    "enforce": [BICYCLE],
    "solve": [BICYCLE, "--competition"],
    "sample": [BICYCLE],
    "audit": [BICYCLE],
    "explain": [BICYCLE, "frame=carbon"],
    "configure": [BICYCLE],
    "serve": [BICYCLE, "--port", "0"],
    "trace": [BICYCLE, "-o", "page.html"],
    "check": [BICYCLE, "order.json"],
    "info": [BICYCLE, "--json"],
    "generate": ["queens", "4"],
    "compare": [BICYCLE, "--level", "arc"],
    "minizinc": ["--help"],
    "--help": [],
    "--version": [],
}


@pytest.mark.parametrize("command", [*COMMANDS, "--help", "--version"])
def test_a_closed_pipe_is_quiet(command, tmp_path):
    order = '{"frame": "carbon", "gears": "hub", "drive": "chain", "rack": true, "size": 60}'
    (tmp_path / "order.json").write_text(order)
    reader, writer = os.pipe()
    os.close(reader)
    with open(writer, "wb") as closed:
        run = subprocess.run(
            [sys.executable, "-m", "arcwise", command, *LINES[command]],
            input=b"options\n",
            stdout=closed,
            stderr=subprocess.PIPE,
            cwd=tmp_path,
            env={**os.environ, "PYTHONPATH": str(Path(aw.__file__).parents[1])},
            check=False,
        )
    assert (run.returncode, run.stderr) == (141, b"")
