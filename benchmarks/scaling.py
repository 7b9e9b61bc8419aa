"""How time and memory grow when a job is made ten times as large.

Each job runs in a process of its own, from building the network to the answer.
"""

from __future__ import annotations

import argparse
import random
import time
from collections.abc import Callable

import measure

import arcwise as aw


def _booleans(count: int) -> tuple[aw.Network, list[aw.Variable]]:
    net = aw.Network()
    return net, net.vars("p", count, [False, True])


def _implications(literals: int) -> aw.Network:
    """Each variable follows from two earlier ones. The clauses come in no useful order."""
    net, p = _booleans(literals // 3)
    rng = random.Random(1)
    heads = rng.sample(range(1, len(p)), len(p) - 1)
    net.add(aw.clause([~p[i - 1], ~p[rng.randrange(i)], p[i]]) for i in heads)
    net.add(p[0])
    return net


def unit_propagation(literals: int) -> None:
    assert _implications(literals).enforce().stats.removed_values == literals // 3


def horn(literals: int) -> None:
    assert _implications(literals).solve().method == "Horn"


def two_sat(literals: int) -> None:
    net, p = _booleans(literals // 4)
    rng = random.Random(1)
    for _ in range(literals // 2):
        # The first literal holds when just the even variables are true.
        i, j = rng.sample(range(len(p)), 2)
        net.add(aw.clause([~p[i] if i % 2 else p[i], rng.choice([p[j], ~p[j]])]))
    result = net.solve()
    assert result and result.method == "2-SAT"


def forest(variables: int) -> None:
    net, rng = aw.Network(), random.Random(1)
    x = net.vars("x", variables, range(5))
    net.add(abs(x[i] - x[rng.randrange(i)]) > 2 for i in range(1, variables))
    result = net.solve()
    assert result and result.method == "forest"


def all_different(variables: int) -> None:
    """A staircase of three values each, whose first two variables start a chain of removals."""
    net = aw.Network()
    xs = [net.var(f"x{i}", range(max(0, i - 2), max(2, i + 1))) for i in range(variables)]
    net.add(aw.all_different(xs))
    assert net.enforce().stats.removed_values == 2 * (variables - 2)


def permutation(variables: int) -> None:
    net = aw.Network()
    xs = net.vars("x", variables, range(variables))
    net.add([aw.all_different(xs), xs[0] < 2, xs[1] < 2])
    assert len(net.enforce().domains[xs[-1]]) == variables - 2


def long_sum(terms: int) -> None:
    net = aw.Network()
    xs = net.vars("x", terms, range(100))
    net.add(sum((i % 7 + 1) * x for i, x in enumerate(xs)) <= 50)
    assert len(net.enforce().domains[xs[0]]) == 51


def table(rows: int) -> None:
    net, rng = aw.Network(), random.Random(1)
    xs = net.vars("x", 5, range(50))
    net.add(aw.table(xs, [tuple(rng.choices(range(40), k=5)) for _ in range(rows)]))
    net.add(xs[0] < 5)
    assert len(net.enforce().domains[xs[1]]) == 40


#: Each job, the unit of its size, and the smaller size.
JOBS: dict[str, tuple[Callable[[int], None], str, int]] = {
    "unit propagation": (unit_propagation, "literals", 100_000),
    "Horn": (horn, "literals", 100_000),
    "2-SAT": (two_sat, "literals", 100_000),
    "forest": (forest, "variables", 100_000),
    "all-different, small domains": (all_different, "variables", 1_000),
    "all-different, a permutation": (permutation, "variables", 1_000),
    "sum": (long_sum, "terms", 10_000),
    "table": (table, "rows", 100_000),
}


def _row(name: str, idle_bytes: int) -> list[object]:
    _, unit, size = JOBS[name]
    small, large = (
        measure.run(measure.python(__file__, name, "--size", each)) for each in (size, 10 * size)
    )
    seconds = [float(run.output) for run in (small, large)]
    mebibytes = [(run.peak_bytes - idle_bytes) / 2**20 for run in (small, large)]
    growth = [f"{later / earlier:.1f}x" for earlier, later in (seconds, mebibytes)]
    return [name, f"{size:,} {unit}", *seconds, growth[0], *mebibytes, growth[1]]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("jobs", nargs="*", metavar="JOB", help=f"any of: {', '.join(JOBS)}")
    parser.add_argument("--size", type=int, help="run one job at this size, and print its seconds")
    arguments = parser.parse_args()
    if arguments.size is not None:
        started = time.process_time()
        JOBS[arguments.jobs[0]][0](arguments.size)
        print(time.process_time() - started)
        return
    print(measure.describe_machine())
    idle_bytes = measure.run(measure.python(__file__, "forest", "--size", 2)).peak_bytes
    headings = ["job", "size", "CPU s", "at ten times", "growth", "MiB", "at ten times", "growth"]
    rows = (_row(name, idle_bytes) for name in arguments.jobs or JOBS)
    measure.print_table("Ten times the size", headings, rows)


if __name__ == "__main__":
    main()
