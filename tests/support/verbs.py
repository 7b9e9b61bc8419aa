"""Each thing that a small network can be asked, against brute force.

A check takes a random generator, the network's `BruteForce`, and a set for noting what it met.
"""

from collections import Counter
from copy import copy
from itertools import combinations
from typing import get_args

import arcwise as aw
from arcwise.api.names import Inference, Level
from tests.support import counting, definitions, replay
from tests.support.brute_force import BruteForce, agree, exact
from tests.support.declarations.mixed_only import some_decimals
from tests.support.random_models import random_rule, some_integer, some_literal
from tests.support.watching import second_worker

#: Far more than any model needs, so that a hang is a failure.
SECONDS = 20
LEVELS = get_args(Level)
DEFINED = "node bounds arc singleton path dual minimal-domains minimal-network".split()
#: Each of these removes at least what `arc` does.
BEYOND_ARC = "conservative-path", "conservative-dual", "relational-arc"


def solved(rng, net, **options):
    learning = None if "inference" in options else rng.choice([None, None, True, True, False])
    return net.solve(seed=rng.randrange(10), learning=learning, time_limit=SECONDS, **options)


def some_variables(rng, net):
    return rng.sample(net.variables, rng.randint(1, len(net.variables)))


def some_values(rng, net):
    return {x.name: rng.choice([*x.domain]) for x in some_variables(rng, net)}


def some_rule(rng, net):
    xs = [x for x in net.variables if x.name != "part"]
    return random_rule(rng, xs, 0) if rng.random() < 0.3 else some_literal(rng, net.variables)


def some_term(rng, net):
    return some_integer(rng, net.variables)


def decimal_term(rng, net):
    if net.variables[-1].name == "part":
        return net.variable("part")["price"] + some_term(rng, net)
    return sum(weight * some_integer(rng, net.variables, 0) for weight in some_decimals(rng, 2))


def some_level(rng, net, levels=LEVELS):
    # The definition of bounds tries every integer between them.
    numbers = [a for x in net.variables for a in x.domain if isinstance(a, int)]
    narrow = max(map(abs, numbers), default=0) < 10
    level = rng.choice([each for each in levels if narrow or each != "bounds"])
    return level, {"k": rng.randint(2, 3)} if level == "k" else {}


def changed(truth):
    """The same with a copy of the network, whose goals may then be changed."""
    rows, other = truth.rows, copy(truth)
    other.net, other.rows = copy(truth.net), rows
    return other


def projected(truth, rows, xs):
    return {tuple(row[truth.slots[x.name]] for x in xs) for row in rows}


# Levels.


def enforce(rng, truth, met, is_exact=True):
    net = truth.net
    level, options = some_level(rng, net, ["arc"] * 6 + [*LEVELS])
    met.add(f"level: {level}")
    closure = net.enforce(level, workers=1, time_limit=SECONDS, exact=is_exact, **options)
    found, least = definitions.domains_of(closure), truth.domains(truth.rows)
    assert closure.finished
    if level in DEFINED:
        expected = truth.closure(level)
        domains = expected[0] if isinstance(expected, tuple) else expected
        least = domains or {}
        if is_exact or closure.exact:
            agree(level, found, domains)
            if isinstance(expected, tuple):
                definitions.assert_pairs(closure, expected)
    assert all(set(least[x]) <= set(closure.domains[x]) for x in least), f"{level} is unsound"
    if level in BEYOND_ARC and is_exact and found:
        most = truth.closure("arc")
        assert most and all(set(found[x]) <= set(most[x]) for x in most), f"{level} is below arc"
    if level == "adaptive" and (is_exact or closure.exact):
        agree(level, closure.consistent, bool(truth.rows))
        assert not truth.rows or truth.row(closure.solution) in truth.rows
    if level not in DEFINED or rng.random() < 0.2:
        agree(f"the network of {level}", set(BruteForce(closure.network).rows), set(truth.rows))


def enforce_inexactly(rng, truth, met):
    enforce(rng, truth, met, is_exact=False)


def why(rng, truth, met):
    net = truth.net
    level, options = some_level(rng, net, ["arc"] * 9 + [*LEVELS])
    closure = net.enforce(level, workers=1, time_limit=SECONDS, exact=rng.random() < 0.8, **options)
    gone = [(x.name, a) for x in net.variables for a in x.domain if a not in closure.domains[x]]
    if not gone:
        return
    met.add("reached: a removal explained")
    asked = rng.choice(gone) if closure.consistent else ()
    explanation = closure.why(*asked, time_limit=SECONDS)
    rows = truth.keeping(explanation.constraints, truth.everything)
    left = asked[1] in truth.domains(rows)[asked[0]] if asked else rows
    assert explanation and not left, f"the rules of why{asked} at {level} do not suffice"
    if level in ("bounds", "arc", "singleton") and "left out" not in str(explanation):
        replay.check(net, explanation, dict([asked]) if asked else None)


# Search.


def inference(rng, truth, met):
    name = rng.choice(get_args(Inference))
    met.add(f"inference: {name}")
    truth.check_result(solved(rng, truth.net, inference=name), truth.rows)


def preprocess(rng, truth, met):
    level, options = some_level(rng, truth.net)
    truth.check_result(solved(rng, truth.net, preprocess=level, **options), truth.rows)


def assume(rng, truth, met):
    net = truth.net
    rules = [some_rule(rng, net) for _ in range(rng.randint(1, 3))]
    options = {"inference": rng.choice(get_args(Inference))} if rng.random() < 0.15 else {}
    result = solved(rng, net, assume=rules, **options)
    truth.check_result(result, truth.keeping(rules, truth.rows))
    if not result:
        met.add("reached: a core")
        assert all(any(each is rule for rule in rules) for each in result.core)
        agree("rows in the core", truth.scores(truth.keeping(result.core, truth.rows)), {})


def hint(rng, truth, met):
    net = truth.net
    options = {"hint": some_values(rng, net)}
    if rng.random() < 0.3:
        options["order"] = some_variables(rng, net)
    if rng.random() < 0.3:
        options["value_order"] = rng.choice(["min", "max"])
    truth.check_result(solved(rng, net, **options), truth.rows)


def wishes(rng, truth, met):
    truth = changed(truth)
    for weight in rng.choice([rng.choices(range(5), k=3), some_decimals(rng, 2)]):
        truth.net.prefer(some_rule(rng, truth.net), abs(weight))
    truth.check_result(solved(rng, truth.net), truth.rows)


def several_objectives(rng, truth, met):
    truth = changed(truth)
    kinds = rng.choices([some_term, decimal_term], [5, 1], k=rng.choice([2, 2, 3]))
    rng.choice([truth.net.minimize, truth.net.maximize])(*(kind(rng, truth.net) for kind in kinds))
    truth.check_result(solved(rng, truth.net), truth.rows)


def decimal_objective(rng, truth, met):
    truth = changed(truth)
    rng.choice([truth.net.minimize, truth.net.maximize])(decimal_term(rng, truth.net))
    truth.check_result(solved(rng, truth.net), truth.rows)


def workers(rng, truth, met):
    """So small a search listens to another only if it has a poor solution to improve on."""
    truth = changed(truth)
    net, hint = truth.net, None
    if len(truth.rows) > 1:
        literals = [x == value for x in net.variables for value in x.domain]
        net.minimize(sum(rng.randint(-9, 9) * literal for literal in literals))
        scores = truth.scores(truth.rows)
        hint = dict(zip(truth.slots, max(scores, key=scores.get), strict=True))
    with second_worker(met):
        truth.check_result(solved(rng, net, workers=2, hint=hint), truth.rows)


# Listing and counting.


def solutions(rng, truth, met):
    xs = rng.choice([truth.net.variables, some_variables(rng, truth.net)])
    over = None if xs is truth.net.variables else xs
    found = (
        tuple(map(each.get, xs)) for each in truth.net.solutions(None, over, time_limit=SECONDS)
    )
    agree(f"solutions over {over}", Counter(found), Counter(projected(truth, truth.rows, xs)))


def count(rng, truth, met):
    over = rng.choice([None, some_variables(rng, truth.net)])
    expected = len(projected(truth, truth.rows, over or truth.net.variables))
    agree(f"the count over {over}", truth.net.count(over, time_limit=SECONDS), expected)


def circuits(rng, truth, met):
    counting.check_counting(rng, truth.net, truth.rows)


def sample(rng, truth, met):
    weights = {name: {value: 5} for name, value in some_values(rng, truth.net).items()}
    result = truth.net.sample(rng.randrange(99), rng.choice([None, weights]), SECONDS)
    agree("sample", result.status, aw.Status.SAT if truth.rows else aw.Status.UNSAT)
    assert not result or truth.row(result.solution) in truth.rows


def samples(rng, truth, met):
    """So many draws miss one of the solutions less than once in 10**12 times."""
    xs = some_variables(rng, truth.net)
    expected = projected(truth, truth.rows, xs)
    draws = 30 * len(expected) if 0 < len(expected) <= 4 else 3
    found = truth.net.samples(draws, rng.randrange(99), over=xs, time_limit=SECONDS)
    agree("draws", len(found), draws if expected else 0)
    drawn = {tuple(each[x] for x in xs) for each in found}
    assert drawn <= expected and (drawn == expected or draws == 3), f"drew {drawn} over {xs}"


def covering(rng, truth, met):
    counting.check_covering(rng, truth.net, truth.rows)


def audit(rng, truth, met):
    counting.check_audit(rng, truth.net, truth.rows)


# Networks with no solution.


def overconstrained(rng, truth):
    net, rows = copy(truth.net), truth.rows
    for _ in range(5):
        if rows:
            rows = truth.keeping([net.add(some_rule(rng, net))], rows)
    return net, rows


def conflict(rng, truth, met):
    net, rows = overconstrained(rng, truth)
    found = net.conflict(time_limit=SECONDS)
    agree("a conflict", bool(found), not rows)
    if found:
        rules = found.constraints
        agree("rows in the conflict", truth.keeping(rules, truth.everything), [])
        for fewer in combinations(rules, len(rules) - 1):
            assert truth.keeping(fewer, truth.everything), f"{rules} is not minimal"


def repair(rng, truth, met):
    net, _ = overconstrained(rng, truth)
    kept = {rule: set(truth.keeping([rule], truth.everything)) for rule in net.constraints}
    broken = [{rule for rule in kept if row not in kept[rule]} for row in truth.everything]
    dropped = set(net.repair(time_limit=SECONDS))
    assert dropped in broken, f"{dropped} is no repair"
    agree("the size of a repair", len(dropped), min(map(len, broken)))


# The configurator.


def configured(rng, truth, met, steps):
    """A configurator after some steps, each refused just if it leaves nothing; and its rows."""
    net, rows = truth.net, truth.rows
    shop = net.configurator(time_limit=SECONDS)
    for x in rng.sample(net.variables, min(steps, len(net.variables))):
        value, step = rng.choice([*x.domain]), rng.choice(["choose", "exclude", "require"])
        met.add(f"configurator: {step}")
        if step == "require":
            arguments = (some_rule(rng, net),)
            left = truth.keeping(arguments, rows)
        else:
            arguments, place = (x, value), truth.slots[x.name]
            left = [row for row in rows if (row[place] == value) == (step == "choose")]
        try:
            getattr(shop, step)(*arguments)
        except aw.ChoiceError:
            agree(f"rows after the refused {step}{arguments} in {shop}", left, [])
            continue
        assert left, f"{shop} has no solution"
        if step != "require" and rng.random() < 0.15:
            met.add("configurator: retract")
            shop.retract(x, value)
        else:
            rows = left
    return shop, rows


def options(rng, truth, met):
    shop, rows = configured(rng, truth, met, 3)
    found = {name: set(values) for name, values in shop.options().items()}
    agree(f"the options of {shop}", found, truth.domains(rows))
    x = rng.choice(truth.net.variables)
    value = rng.choice([*x.domain])
    agree(
        f"why not {x} = {value} in {shop}", bool(shop.why_not(x, value)), value not in found[x.name]
    )


def bounds(rng, truth, met):
    shop, rows = configured(rng, truth, met, 1)
    term = rng.choice([some_term, some_term, decimal_term])(rng, truth.net)
    found, values = shop.bounds(term), truth.values(term, rows).values()
    expected = (min(values), max(values)) if values else None
    agree(f"the bounds of {term} in {shop}", found and tuple(map(exact, found)), expected)


def complete(rng, truth, met):
    shop, rows = configured(rng, truth, met, 1)
    defaults = rng.choice([{}, some_values(rng, truth.net)])
    best = truth.best(rows)[0]
    for name, value in defaults.items():
        best = [row for row in best if row[truth.slots[name]] == value] or best
    truth.check_result(shop.complete(defaults), best)


def counts(rng, truth, met):
    shop, rows = configured(rng, truth, met, 2)
    x = rng.choice(truth.net.variables)
    agree(f"the count of {shop}", shop.count(), len(rows))
    expected = Counter(row[truth.slots[x.name]] for row in rows)
    agree(f"the counts of {x} in {shop}", shop.counts(x), expected)


#: How often each is drawn. The dear ones are rarer.
VERBS = {
    enforce: 10,
    enforce_inexactly: 4,
    why: 3,
    inference: 6,
    preprocess: 2,
    assume: 4,
    hint: 3,
    wishes: 3,
    several_objectives: 2,
    decimal_objective: 2,
    workers: 2,
    solutions: 4,
    count: 4,
    circuits: 2,
    sample: 2,
    samples: 2,
    covering: 2,
    audit: 2,
    conflict: 2,
    repair: 2,
    options: 2,
    bounds: 2,
    complete: 2,
    counts: 2,
}
