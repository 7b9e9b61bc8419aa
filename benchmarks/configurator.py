"""Opening a configurator and clicking through it, beside searches written over other solvers.

    python benchmarks/configurator.py CORPUS

Every entrant gives the exact options after each click, and they are checked against each other.
"""

from __future__ import annotations

import argparse
import json
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path
from random import Random
from statistics import median
from time import process_time
from typing import Any, NamedTuple

from configuring_peers import ChocoShop, MinisatShop, Options, Table
from measure import Ratio, describe_machine, positive, print_table
from searching.data import read_clauses

import arcwise as aw

Clicks = list[tuple[str, Any]]
LINUX = "dimacs/fm-linux-2.6.33.cnf.gz"


class ArcwiseShop:
    def __init__(self, net: aw.Network) -> None:
        self._shop = net.configurator()
        self.choose, self.options = self._shop.choose, self._shop.options


class Times(NamedTuple):
    """CPU seconds. Opening is building the solver and finding the first options."""

    opening: float
    first_click: float
    median_click: float
    all_clicks: float


def session(open_shop: Callable[[], Any], clicks: Clicks) -> tuple[list[float], list[Options]]:
    started = process_time()
    shop = open_shop()
    offers = [shop.options()]
    seconds = [process_time() - started]
    for name, value in clicks:
        started = process_time()
        shop.choose(name, value)
        offers.append(shop.options())
        seconds.append(process_time() - started)
    return seconds, [{name: set(values) for name, values in each.items()} for each in offers]


def race(
    title: str, net: aw.Network, peer: Callable[[], Any], clicks: Clicks, repeats: int
) -> Iterator[list[object]]:
    """The two take turns, and each step counts at its best."""
    runs: list[list[list[float]]] = [[], []]
    for _ in range(repeats):
        (ours, offers), (theirs, expected) = (
            session(entrant, clicks) for entrant in (partial(ArcwiseShop, net), peer)
        )
        if offers != expected:
            raise SystemExit(f"{title}: the options differ")
        runs[0].append(ours)
        runs[1].append(theirs)
    best = [list(map(min, zip(*each, strict=True))) for each in runs]
    times = [Times(each[0], each[1], median(each[1:]), sum(each[1:])) for each in best]
    for step, own, other in zip(Times._fields, *times, strict=True):
        yield [f"{title}: {step.replace('_', ' ')}", 1000 * own, 1000 * other, Ratio(other / own)]


def renault(corpus: Path, size: str, repeats: int) -> Iterator[list[object]]:
    net = aw.read(next((corpus / "jobs").glob(f"renault_{size}.xml*")))
    script = json.loads((corpus / "jobs" / f"renault_{size}_clicks.json").read_text())
    clicks = [tuple(click["choose"]) for click in script["clicks"]]
    domains = {x.name: list(x.domain) for x in net.variables}
    tables = [
        Table(
            [x.name for x in rule.expression.args],
            list(map(list, rule.expression.rows)),
            rule.expression.allowed,
        )
        for rule in net.constraints
    ]
    return race(f"Renault {size}", net, partial(ChocoShop, domains, tables), clicks, repeats)


def linux(corpus: Path, repeats: int) -> Iterator[list[object]]:
    """Ten features, each drawn from those still open, are switched on."""
    net, random = aw.read(corpus / LINUX), Random(1)
    shop = net.configurator()
    for _ in range(10):
        shop.choose(random.choice([x for x, left in shop.options().items() if len(left) > 1]), True)
    peer = partial(MinisatShop, [x.name for x in net.variables], read_clauses(corpus / LINUX))
    yield from race("Plain loop", net, partial(peer, steered=False), shop.choices, repeats)
    yield from race("Steered loop", net, partial(peer, steered=True), shop.choices, repeats)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("corpus", type=Path, help="the folder that holds jobs/ and dimacs/")
    parser.add_argument("--repeats", type=positive, default=3)
    parser.add_argument("--only", choices=["renault", "linux"])
    arguments = parser.parse_args()
    corpus, repeats = arguments.corpus, arguments.repeats
    print(describe_machine())
    if arguments.only != "linux":
        rows = (row for size in ("medium", "big") for row in renault(corpus, size, repeats))
        print_table("Cars", ["step", "arcwise, ms", "pychoco, ms", "speed-up"], rows)
    if arguments.only != "renault":
        headings = ["step", "arcwise, ms", "MiniSat, ms", "speed-up"]
        print_table("The Linux feature model", headings, linux(corpus, repeats))


if __name__ == "__main__":
    main()
