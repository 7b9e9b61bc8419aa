"""Constraints and options that have no propagator of their own, for the random models."""

from decimal import Decimal
from fractions import Fraction

import arcwise as aw
from arcwise.model.expression import COMPARISONS, operation
from tests.support.declarations.counting import SMALL
from tests.support.harness import Declaration


def some_decimals(rng, count):
    """Of one type, since a `Decimal` does not mix with the others."""
    tenths = [rng.choice([-15, -1, 1, 2, 3, 5, 10, 25]) for _ in range(count)]
    kind = rng.choice([float, Decimal, Fraction])
    return [kind(each) / (30 if kind is Fraction else 10) for each in tenths]


def decimal_sum(rng, x, y, z):
    a, b, c, limit = some_decimals(rng, 4)
    total = rng.choice([a * x + b * y + c * z, aw.maximum([a * x, b * y]) - z, abs(a * x + b * y)])
    return operation(rng.choice(sorted(COMPARISONS)), total, limit)


def by_mapping(rng, x, y):
    keys = rng.sample([0, 1, 2, 3, "red"], 4)
    values = rng.choice([rng.choices(range(-1, 4), k=4), some_decimals(rng, 4)])
    found = aw.element(dict(zip(keys, values, strict=True)), x)
    return operation(rng.choice(sorted(COMPARISONS)), found, y)


def filtered(rng, *xs):
    """The filter sees only a part of the rule, so the judge has the last word."""
    gap, banned = rng.randint(-1, 1), rng.randint(0, 3)

    def narrowed(a, b, c):
        return a + gap <= b and b != c and c != banned and (a + c) % 3 != 1

    def narrow(a, b, c):
        if a.min + gap > b.max:
            return False
        a.at_most(b.max - gap)
        b.at_least(a.min + gap)
        if len(b) == 1:
            c.remove(b.min)
        c.keep([value for value in c if value != banned])

    return aw.predicate(narrowed, xs, propagate=narrow)


def loads_and_capacities(rng, a, b, c, d):
    sizes = [rng.randint(0, 2) for _ in range(2)]
    return aw.bin_packing([a, b], sizes, [c, d], rng.choice([2, [1, 3]]))


DECLARATIONS = {
    build.__name__: Declaration("", "check", arity, build, SMALL)
    for build, arity in [
        (decimal_sum, 3),
        (by_mapping, 2),
        (filtered, 3),
        (loads_and_capacities, 4),
    ]
}
