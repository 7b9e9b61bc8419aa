"""The declarations of the scheduling, packing, routing and sequence constraints."""

from itertools import product

import arcwise as aw
from tests.support.harness import Declaration


def some_of(values, least=2):
    return lambda rng: rng.sample(values, rng.randint(least, min(least + 2, len(values))))


def numbers(rng, count, least=1, most=3):
    return [rng.randint(least, most) for _ in range(count)]


def automaton(rng, *xs):
    triples = list(product("abc", [0, 1, "x"], "abc"))
    return aw.regular(xs, rng.sample(triples, rng.randint(6, 14)), "a", rng.sample("abc", 2))


def diagram(rng, *xs):
    nodes = [["root"], *([(i, 0), (i, 1)] for i in range(len(xs) - 1)), ["end"]]
    pairs = [pair for i in range(len(xs)) for pair in product(nodes[i], nodes[i + 1])]
    return aw.mdd(xs, [(a, v, b) for a, b in pairs for v in rng.sample(range(3), 2)])


def rectangles(rng, a, b, c, d, e):
    sides = [(2, e), tuple(numbers(rng, 2)), tuple(numbers(rng, 2))]
    return aw.no_overlap([(a, b), (c, 1), (0, d)], sides, rng.random() < 0.5)


def stretchy_tasks(rng, a, b, c, d, e):
    return aw.no_overlap([a, b, c], [d, e, rng.randint(0, 2)], rng.random() < 0.5)


def optional_tasks(rng, a, b, c, d, e):
    present = [d > 0, e == 1, rng.choice([True, d != 1])]
    setups = rng.choice([None, [numbers(rng, 3, 0, 2) for _ in present]])
    lengths = rng.choice([numbers(rng, 3), [e + 1, 2, rng.randint(0, 1)]])
    return aw.no_overlap([a, b, c], lengths, rng.random() < 0.7, present=present, setups=setups)


def switched(rng, amount, condition):
    return rng.choice([amount * condition, aw.if_then_else(condition, amount, 0)])


def switched_tasks(rng, a, b, c, d, e):
    lengths = [switched(rng, 2, d > 0), switched(rng, rng.choice([3, d]), e > 0), 2]
    return aw.no_overlap([a, b, c], lengths, rng.random() < 0.8)


def optional_demands(rng, a, b, c, d, e):
    durations, demands = (rng.choice([numbers(rng, 4), [2, d, 1, 2]]) for _ in range(2))
    present = [d > 0, e > 0, rng.choice([True, e != 2]), True]
    return aw.cumulative([a, b, c, 1], durations, demands, 3, present=present)


def switched_demands(rng, a, b, c, d, e):
    chosen = d > 0
    durations = [switched(rng, 2, chosen), rng.choice([e, switched(rng, 3, e > 0)]), 2, 2]
    demands = [rng.choice([2, e, switched(rng, 2, chosen)]), 2, rng.choice([1, d]), 2]
    return aw.cumulative([a, b, c, 1], durations, demands, 3)


def optional_rectangles(rng, a, b, c, d, e):
    corners, sides = [(a, b), (c, 1), (0, 0)], [(2, 1), (1, e), (2, 2)]
    return aw.no_overlap(corners, sides, rng.random() < 0.5, present=[d > 0, d < 2, True])


def declare(propagator, arity, build, domain, strength="check"):
    return Declaration(propagator, strength, arity, build, domain, trials=10)


TIMES, SMALL, NODES = some_of(range(-1, 7), 3), some_of(range(-1, 4)), some_of(range(-1, 5), 4)
DECLARATIONS = {
    "cumulative": declare(
        "TimeTable",
        4,
        lambda rng, *xs: aw.cumulative(xs, numbers(rng, 4), numbers(rng, 4), 3),
        TIMES,
    ),
    "cumulative, all variable": declare(
        "OverloadCheck",
        5,
        lambda rng, a, b, d, r, c: aw.cumulative([a, b, 1], [d, 2, 2], [1, r, 1], c),
        SMALL,
    ),
    "tasks": declare("EdgeFinder", 4, lambda rng, *xs: aw.no_overlap(xs, numbers(rng, 4)), TIMES),
    "long tasks": declare(
        "NotLast",
        4,
        lambda rng, *xs: aw.no_overlap(xs, numbers(rng, 4, 2, 5)),
        some_of(range(14), 4),
    ),
    "tasks of variable length": declare("EdgeFinder", 5, stretchy_tasks, SMALL),
    "optional tasks": declare("EdgeFinder", 5, optional_tasks, SMALL),
    "lengths times conditions": declare("EdgeFinder", 5, switched_tasks, SMALL),
    "optional demands": declare("TimeTable", 5, optional_demands, SMALL),
    "amounts times conditions": declare("TimeTable", 5, switched_demands, SMALL),
    "optional rectangles": declare("TimeTable", 5, optional_rectangles, SMALL),
    "rectangles": declare("TimeTable", 5, rectangles, SMALL),
    "circuit": declare("Connected", 5, lambda rng, *xs: aw.circuit(xs), some_of(range(5), 3)),
    "circuit of a size": declare(
        "NoSubtour", 4, lambda rng, n, *xs: aw.circuit([*xs, n % 4], n), NODES
    ),
    "cycle": declare("CycleCount", 5, lambda rng, n, *xs: aw.cycle(n, xs), some_of(range(5), 3)),
    "one cycle": declare("NoSubtour", 4, lambda rng, *xs: aw.cycle(1, xs), NODES),
    "bins with loads": declare(
        "BinLoads",
        5,
        lambda rng, a, b, *xs: aw.bin_packing(xs, numbers(rng, 3, 0, 2), [a, b, 1]),
        some_of(range(-1, 4), 3),
    ),
    "bins with capacities": declare(
        "BinLoads",
        5,
        lambda rng, c, *xs: aw.bin_packing(xs, numbers(rng, 4), None, rng.choice([c, [c, 4, 3]])),
        SMALL,
    ),
    "knapsack": declare(
        "LinearLessEqual", 4, lambda rng, c, *xs: aw.knapsack(xs, [1, 2, 3], c, [3, 1, 2], 2), SMALL
    ),
    "regular": declare("CompactTable", 4, automaton, some_of([0, 1, "x", 5]), "domain"),
    "mdd": declare("CompactTable", 4, diagram, SMALL, "domain"),
}
