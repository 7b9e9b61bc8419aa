"""Random models against brute force, or with --large against CP-SAT.

    python -m tests.support.differential --start 0 --models 100000

In two of three, all of search's methods start early, and in one of those the simplex lies.
A seed fixes the model and all settings, so `--start SEED --models 1` repeats a failure.
"""

import argparse
import gc
import random
import sys
import traceback
from collections import Counter
from contextlib import ExitStack, suppress
from types import SimpleNamespace
from unittest import mock

import arcwise as aw
from arcwise.lowering import thresholds
from arcwise.model.evaluation import evaluator
from arcwise.model.expression import UndefinedError
from arcwise.solving import compiling
from tests.support import definitions
from tests.support.counting import check_audit, check_counting, check_covering, mosaic
from tests.support.harness import NO_TABULATION
from tests.support.inspector import corrupted, early, inspected_solve
from tests.support.linear_models import linear_model
from tests.support.random_models import described, remembering, small_model

#: Far more than any model needs, so that a hang is a failure.
SECONDS = 20
MOST_COUNTED = 100
LEVELS = "node bounds singleton path dual minimal-domains minimal-network".split()


def agree(what, found, expected):
    if found != expected:
        raise AssertionError(f"{what}: found {found}, expected {expected}")


def scores(net, rows):
    """The objective of each row where it is defined, less or plus the broken wishes."""
    model = net._model
    slots = {name: i for i, name in enumerate(model.variables)}
    value_of = evaluator(model.objective.term, slots) if model.objective else lambda row: 0
    sign = -1 if model.objective and model.objective.maximize else 1
    wishes = [(wish.judge(), definitions.names(wish), wish.weight) for wish in model.wishes]
    found = {}
    for row in rows:
        broken = (w for holds, scope, w in wishes if not holds([row[slots[x]] for x in scope]))
        with suppress(UndefinedError):
            found[row] = value_of(row) + sign * sum(broken)
    return found


def check_solving(rng, net, solvable, optimum):
    result = net.solve(
        seed=rng.randrange(10),
        learning=rng.choice([None, None, True, True, False]),
        time_limit=SECONDS,
    )
    success = aw.Status.SAT if optimum is None else aw.Status.OPTIMUM
    agree("status", result.status, success if solvable else aw.Status.UNSAT)
    agree("optimum", result.objective, optimum)
    if result:
        row = tuple(result.solution.values())
        agree("broken rules", net.violations(result.solution), [])
        agree("the solution's objective", scores(net, [row]), {row: optimum or 0})
    return result


def check_closure(net, judged, level):
    if level.startswith("minimal"):
        expected = definitions.minimal(judged)
    else:
        expected = getattr(definitions, level)(judged.constraints, definitions.declared(net))
    closure = net.enforce(level, workers=1, time_limit=SECONDS)
    has_pairs = isinstance(expected, tuple)
    agree(level, definitions.domains_of(closure), expected[0] if has_pairs else expected)
    if has_pairs and level != "minimal-domains":
        definitions.assert_pairs(closure, expected)


def check_small(rng, net):
    rules = list(map(remembering, net.constraints))
    judged = SimpleNamespace(variables=net.variables, constraints=rules)
    rows = definitions.all_solutions(judged)
    goal, values = net._model.goal(), scores(net, rows).values()
    optimum = goal and (max if goal.maximize else min)(values, default=None)
    result = check_solving(rng, net, bool(values), optimum)
    agree("count", net.count(time_limit=SECONDS), len(rows))
    check_counting(rng, net, rows)
    check_closure(net, judged, "arc" if rng.random() < 0.5 else another_level(rng, net))
    return result


def check_mosaic(rng, net):
    rules = list(map(remembering, net.constraints))
    rows = definitions.all_solutions(SimpleNamespace(variables=net.variables, constraints=rules))
    for check in check_counting, rng.choice([check_covering, check_audit]):
        check(rng, net, rows)
    return net.solve()


def another_level(rng, net):
    # The definition of bounds tries every integer between them.
    numbers = [a for x in net.variables for a in x.domain if isinstance(a, int)]
    narrow = max(map(abs, numbers), default=0) < 10
    return rng.choice([each for each in LEVELS if narrow or each != "bounds"])


def check_large(rng, twins):
    net, (solvable, optimum) = twins.net, twins.optimum()
    result = check_solving(rng, net, solvable, optimum)
    rows = twins.rows(MOST_COUNTED) if solvable else set()
    if len(rows) <= MOST_COUNTED:
        agree("count", net.count(time_limit=SECONDS), len(rows))
        agree("solutions", {tuple(each.values()) for each in net.solutions()}, rows)
    found = definitions.domains_of(net.enforce("minimal-domains", workers=1, time_limit=SECONDS))
    found = found and {name: set(values) for name, values in found.items()}
    agree("minimal domains", found, twins.supported(rows) if solvable else None)
    return result


def check_inspected(rng, net, seen):
    """Against backtracking alone, with each step held to the solution that it finds."""
    known = net.solve(learning=False, time_limit=SECONDS)
    options = {"seed": rng.randrange(10), "learning": rng.choice([None, True])}
    if known:
        result = inspected_solve(net, dict(known.solution), known.objective, seen, **options)
    else:
        result = net.solve(time_limit=SECONDS, **options)
    agree("status", result.status, known.status)
    agree("optimum", result.objective, known.objective)
    return result


def run(seeds, large=False, linear=False, counting=False):
    """Counts of the statuses and of what was inspected, and a report for each model that failed."""
    statuses, failures = Counter(), []
    if large:
        from tests.support.twin_models import Twins
    for seed in seeds:
        rng, net = random.Random(seed), aw.Network()
        try:
            twins = Twins(rng) if large else None
            if linear:
                net = linear_model(rng, rng.choice([1, 1, 1, 1 << 20, 1 << 44, 1 << 52]))
            elif counting:
                net = mosaic(rng)
            else:
                net = twins.net if large else small_model(rng)
            with ExitStack() as settings:
                if seed % 2:
                    settings.enter_context(mock.patch.multiple(thresholds, **NO_TABULATION))
                if linear or seed % 3:
                    settings.enter_context(early(RELAXATION_WORK=rng.choice([0, 0, 1 << 60])))
                if seed % 5 == 0:
                    settings.enter_context(
                        mock.patch.object(compiling, "_WORK_ON_TRUST", -(1 << 40))
                    )
                if seed % 3 == 2:
                    settings.enter_context(corrupted(rng))
                if linear:
                    result = check_inspected(rng, net, statuses)
                elif counting:
                    result = check_mosaic(rng, net)
                else:
                    result = check_large(rng, twins) if large else check_small(rng, net)
            statuses[result.status.name] += 1
        except Exception:
            failures.append(f"seed {seed}\n{described(net)}\n{traceback.format_exc(-3)}")
    return statuses, failures


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--start", type=int, default=0, help="the first seed")
    parser.add_argument("--models", type=int, default=1000, help="how many to run")
    parser.add_argument("--large", action="store_true", help="larger models, against CP-SAT")
    parser.add_argument("--linear", action="store_true", help="sums, with each step inspected")
    parser.add_argument("--counting", action="store_true", help="counts, coverings and audits")
    args = parser.parse_args()
    gc.freeze()  # or each full collection walks all that was imported
    gc.set_threshold(50_000)
    seeds = range(args.start, args.start + args.models)
    statuses, failures = run(seeds, args.large, args.linear, args.counting)
    print(
        *failures,
        f"seeds {seeds[0]}..{seeds[-1]}: {dict(statuses)}, {len(failures)} failed",
        sep="\n",
    )
    return bool(failures)


if __name__ == "__main__":
    sys.exit(main())
