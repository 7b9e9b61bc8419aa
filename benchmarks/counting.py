"""Counting product lines beside Ganak; clicks, coverings and audits; and growth with size.

    python benchmarks/counting.py CORPUS

Times are CPU seconds on one core. Every count is checked against the other side's.
"""

from __future__ import annotations

import argparse
import csv
import json
import lzma
import os
import subprocess
import sys
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path
from random import Random
from statistics import median
from time import process_time
from typing import Any

from measure import Ratio, describe_machine, print_table

import arcwise as aw

GANAK = """
import json, sys, time, pyganak
size, clauses = json.load(sys.stdin)
sys.set_int_max_str_digits(0)
started = time.process_time()
counter = pyganak.Counter()
counter.new_vars(size)
counter.add_clauses(clauses)
print(json.dumps([counter.count(), time.process_time() - started]))
"""


def timed(work: Callable[..., Any], *arguments: Any) -> tuple[Any, float]:
    started = process_time()
    answer = work(*arguments)
    return answer, process_time() - started


def ganak(path: Path, seconds: float) -> tuple[int | None, float]:
    """Reading the file is not charged to it."""
    lines = [line.split() for line in lzma.decompress(path.read_bytes()).splitlines()]
    size = next(int(words[2]) for words in lines if words[:1] == [b"p"])
    clauses = [list(map(int, w[:-1])) for w in lines if w and w[0] not in (b"c", b"p")]
    try:
        done = subprocess.run(
            [sys.executable, "-c", GANAK],
            input=json.dumps([size, clauses]),
            capture_output=True,
            text=True,
            check=True,
            timeout=seconds,
            env=os.environ | {"OMP_NUM_THREADS": "1"},
        )
    except subprocess.TimeoutExpired:
        return None, seconds
    count, spent = json.loads(done.stdout.splitlines()[-1])
    return count, spent


def product_lines(folder: Path, seconds: float) -> Iterator[list[object]]:
    with open(folder / "expected.tsv", newline="") as file:
        rows = sorted(csv.DictReader(file, delimiter="\t"), key=lambda row: int(row["features"]))
    totals = [0.0] * 5
    for row in rows:
        theirs, their_seconds = ganak(folder / f"{row['name']}.cnf.xz", seconds)
        counting, auditing = [], []
        for suffix in "cnf", "uvl":
            net, reading = timed(aw.read, folder / f"{row['name']}.{suffix}.xz")
            count, spent = timed(net.count)
            audit, checking = timed(net.audit)
            assert theirs in (None, count) and len(str(count)) == int(row["digits"])
            fixed = list(audit.fixed.values())
            assert (fixed.count(True), fixed.count(False)) == (int(row["core"]), int(row["dead"]))
            counting.append(reading + spent)
            auditing.append(checking)
        times = [their_seconds, *counting, *auditing]
        if theirs is not None:
            totals = [total + each for total, each in zip(totals, times, strict=True)]
        shown = f"over {seconds:g}" if theirs is None else their_seconds
        yield [row["name"], int(row["features"]), int(row["digits"]), shown, *times[1:]]
    yield ["**all that Ganak finishes**", "", "", *totals]
    yield [
        "**Ganak's time over ours**",
        "",
        "",
        "",
        *(str(Ratio(totals[0] / t)) for t in totals[1:3]),
        "",
        "",
    ]


def catalogues(corpus: Path) -> Iterator[list[object]]:
    for name in "jobs/renault_medium.xml", "jobs/renault_big.xml.xz", "dimacs/fm-pc-richmond.cnf":
        net, random = aw.read(corpus / name), Random(1)
        shop, clicks = net.configurator(), []
        shop.options()
        count, first = timed(shop.count)
        assert count == net.count()
        while open_ones := [x for x in net.variables if len(shop.options(x)) > 1]:
            x = random.choice(open_ones)
            value = random.choice(list(shop.options(x)))
            clicks.append(timed(shop.choose, x, value)[1] + timed(shop.count)[1])
        assert shop.count() == 1
        covering, spent = timed(net.covering)
        yield [
            Path(name).name,
            f"{count:.3g}",
            first,
            1000 * median(clicks),
            1000 * max(clicks),
            timed(net.samples, 1000)[1],
            f"{len(covering):,} in {spent:.2g}",
            timed(lambda net=net: net.audit().redundant)[1],
        ]


def feature_tree(size: int, shape: str) -> aw.Network:
    """Groups of three features of all kinds, each under a feature that the shape picks."""
    net, random = aw.Network(), Random(1)
    features = net.vars("f", size + 1, [False, True])
    net.add(features[0])
    for first in range(1, size - 1, 3):
        at = {"bushy": random.randrange(first), "flat": 0, "deep": first - 1}[shape]
        parent, group = features[at], features[first : first + 3]
        net.add(child.implies(parent) for child in group)
        if first % 2:
            net.add(aw.clause([~parent, *group]))
        if first % 4 == 1:
            net.add(sum(group) <= 1)
    return net


def wide_group(size: int, least: int, most: int) -> aw.Network:
    net = aw.Network()
    parent, group = net.bool_var("parent"), net.vars("f", size, [False, True])
    net.add(child.implies(parent) for child in group)
    net.add([sum(group) >= least * parent, sum(group) <= most])
    return net


def growth() -> Iterator[list[object]]:
    shapes = {shape: partial(feature_tree, shape=shape) for shape in ("bushy", "flat", "deep")}
    for least, most in (1, 1), (2, 5):
        shapes[f"one group [{least}..{most}]"] = partial(wide_group, least=least, most=most)
    for shape, make in shapes.items():
        nets = [make(size) for size in (900, 9_000, 90_000)]
        times = [min(timed(net.count)[1] for _ in range(3)) for net in nets]
        yield [shape, *times, *(str(Ratio(times[i + 1] / times[i])) for i in (0, 1))]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("corpus", type=Path)
    parser.add_argument("--seconds", type=float, default=60, help="Ganak's limit for each file")
    args = parser.parse_args()
    sys.set_int_max_str_digits(0)
    print(describe_machine())
    headings = "model,features,digits,Ganak,DIMACS,UVL,audit of DIMACS,audit of UVL".split(",")
    print_table("Product lines", headings, product_lines(args.corpus / "features", args.seconds))
    headings = "model,solutions,first count,median click (ms),worst click (ms),1000 samples"
    headings += ",pairwise covering,redundant rules"
    print_table("Catalogues", headings.split(","), catalogues(args.corpus))
    print_table(
        "Feature trees", ["shape", "900", "9,000", "90,000", "first step", "second"], growth()
    )


if __name__ == "__main__":
    main()
