"""Search with clause learning against search without, on networks that take many dead ends."""

from itertools import combinations

from hypothesis import given, settings
from random_networks import random_condition, rngs

import arcwise as aw


def hard_network(rng):
    """Planted rules that are mostly true, so that refuting them takes search."""
    net = aw.Network()
    domains = [range(2), range(5), [-4, 0, 1, 3, 4], range(0, 12, 2), range(5000)]
    xs = [net.var(f"x{i}", rng.choice(domains)) for i in range(12)]
    net.add(x < 7 for x in xs)
    net.add(aw.all_different(rng.sample(xs, 4)))
    for _ in range(rng.randint(3, 5)):
        net.add(sum(rng.randint(-3, 3) * x for x in rng.sample(xs, 9)) == rng.randint(-5, 5))
    for scope in rng.sample(list(combinations(xs, 2)), rng.randint(4, 14)):
        net.add(aw.table(scope, [[rng.randint(0, 4), rng.randint(0, 4)] for _ in range(6)], False))
    for _ in range(rng.randint(0, 4)):
        scope = rng.sample(xs, 3)
        net.add(random_condition(rng, scope) | random_condition(rng, scope))
    return net


def test_learning_loses_no_solution():
    dead_ends = []

    @settings(max_examples=300)
    @given(rngs)
    def trial(rng):
        net = hard_network(rng)
        # With all but one solution forbidden, any unsound clause is likely to lose it.
        found = [tuple(each.values()) for each in net.solutions(limit=300)]
        if len(found) < 300:
            net.add(aw.table(net.variables, found[1:], allowed=False))
        result = net.solve(seed=rng.randint(0, 9), learning=True)
        assert bool(result) == bool(found)
        assert not result or not net.violations(result.solution)
        dead_ends.append(result.stats.dead_ends)

    trial()
    assert sum(dead_ends) > 3000
