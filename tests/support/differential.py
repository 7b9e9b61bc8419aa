"""Random models against brute force, or with --large against CP-SAT.

    python -m tests.support.differential --start 0 --models 100000

Each small model is solved, and asked a few of the questions in `verbs.py`.
In most models all of search's methods start early, and in one of three the simplex lies.
A seed fixes the model and all settings, so `--start SEED --models 1` repeats a failure.
"""

import argparse
import gc
import os
import random
import re
import sys
import traceback
import warnings
from collections import Counter
from contextlib import ExitStack
from unittest import mock

import arcwise as aw
from arcwise.lowering import thresholds
from arcwise.solving import compiling
from tests.support import definitions, watching
from tests.support.brute_force import BruteForce, agree
from tests.support.counting import check_audit, check_counting, check_covering, mosaic
from tests.support.harness import NO_TABULATION
from tests.support.inspector import corrupted, early, inspected_solve
from tests.support.linear_models import linear_model
from tests.support.random_models import described, small_model
from tests.support.verbs import SECONDS, VERBS, solved

MOST_COUNTED = 100
VERBS_FOR_A_MODEL = 2
#: In a model's text: functions, their keywords, mappings, a catalogue's attributes and floats.
CONSTRUCT = re.compile(r"element\(\{|\b[A-Za-z_]+(?=\()|\b[a-z_]+=(?!=)|part\.|\d\.\d| if | or ")
CONSTRUCT_NAMES = {
    "element({": "element by mapping",
    "part.": "catalogue",
    "narrowed": "propagate=",
    " if ": "if_then_else",
    " or ": "clause",
    "min": "minimum",
    "max": "maximum",
}


def constructs(net):
    for word in set(CONSTRUCT.findall(described(net))):
        yield "constraint: " + ("float" if word[0].isdigit() else CONSTRUCT_NAMES.get(word, word))


def check_small(rng, net, met):
    met.update(constructs(net))
    truth, result = BruteForce(net), solved(rng, net)
    truth.check_result(result, truth.rows)
    for verb in rng.choices(list(VERBS), VERBS.values(), k=VERBS_FOR_A_MODEL):
        met.add(f"verb: {verb.__name__}")
        verb(rng, truth, met)
    return result


def check_mosaic(rng, net):
    rows = BruteForce(net).rows
    for check in check_counting, rng.choice([check_covering, check_audit]):
        check(rng, net, rows)
    return net.solve()


def check_large(rng, twins, met):
    net, (solvable, optimum) = twins.net, twins.optimum()
    success = aw.Status.SAT if optimum is None else aw.Status.OPTIMUM
    for workers in 1, 2:
        with watching.methods(met), watching.second_worker(met):
            result = net.solve(
                seed=rng.randrange(10),
                workers=workers,
                learning=rng.choice([None] * 4 + [True] * 4 + [False]),
                time_limit=10 * SECONDS,
            )
        agree("status", result.status, success if solvable else aw.Status.UNSAT)
        agree("optimum", result.objective, optimum)
        if result:
            truth = BruteForce(net)
            agree("broken rules", net.violations(result.solution), [])
            truth.check_result(result, [truth.row(result.solution)])
    if not twins.is_hard:
        check_all_solutions(twins, solvable, met)
    return result


def check_all_solutions(twins, solvable, met):
    net, rows = twins.net, twins.rows(MOST_COUNTED) if solvable else set()
    if len(rows) <= MOST_COUNTED:
        met.update(["verb: count", "verb: solutions"])
        agree("count", net.count(time_limit=SECONDS), len(rows))
        agree("solutions", {tuple(each.values()) for each in net.solutions()}, rows)
    met.add("level: minimal-domains")
    found = definitions.domains_of(net.enforce("minimal-domains", workers=1, time_limit=SECONDS))
    found = found and {name: set(values) for name, values in found.items()}
    agree("minimal domains", found, twins.supported(rows) if solvable else None)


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
    """Counts of the statuses and of what was met, and a report for each model that failed."""
    seen, failures = Counter(), []
    if large:
        from tests.support.twin_models import Twins
    for seed in seeds:
        rng, net, met = random.Random(seed), aw.Network(), set()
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
                if linear or seed % 3 or (large and seed % 4):
                    wait = 0 if large else rng.choice([0, 0, 1 << 60])
                    settings.enter_context(early(RELAXATION_WORK=wait))
                if seed % 5 == 0:
                    settings.enter_context(
                        mock.patch.object(compiling, "_WORK_ON_TRUST", -(1 << 40))
                    )
                if seed % 3 == 2:
                    settings.enter_context(corrupted(rng))
                if linear:
                    result = check_inspected(rng, net, seen)
                elif counting:
                    result = check_mosaic(rng, net)
                else:
                    result = check_large(rng, twins, met) if large else check_small(rng, net, met)
            seen.update([result.status.name, *met])
        except Exception as error:
            if isinstance(error, aw.LimitError) and "integer_bits" in str(error):
                seen["refused for a vast power"] += 1
                continue
            failures.append(f"seed {seed}\n{described(net)}\n{traceback.format_exc(-3)}")
    return seen, failures


def summary(seen):
    """A line for each kind of thing, such as the verbs, with how many models met each."""
    kinds = {}
    for key, number in sorted(seen.items()):
        kind, _, name = key.rpartition(": ")
        kinds.setdefault(kind or "outcome", []).append(f"{name} {number}")
    return [f"{kind}: {', '.join(counts)}" for kind, counts in kinds.items()]


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--start", type=int, default=0, help="the first seed")
    parser.add_argument("--models", type=int, default=1000, help="how many to run")
    parser.add_argument("--large", action="store_true", help="larger models, against CP-SAT")
    parser.add_argument("--linear", action="store_true", help="sums, with each step inspected")
    parser.add_argument("--counting", action="store_true", help="counts, coverings and audits")
    args = parser.parse_args()
    warnings.filterwarnings("ignore", ".* is not a value of ")
    gc.freeze()  # or each full collection walks all that was imported
    gc.set_threshold(50_000)
    seeds = range(args.start, args.start + args.models)
    seen, failures = run(seeds, args.large, args.linear, args.counting)
    print(*failures, *summary(seen), sep="\n")
    print(
        f"seeds {seeds[0]}..{seeds[-1]}: {len(failures)} failed, {sum(os.times()[:4]):.0f} s of CPU"
    )
    return bool(failures)


if __name__ == "__main__":
    sys.exit(main())
