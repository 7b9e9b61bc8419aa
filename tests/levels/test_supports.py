"""Supports that slide and are kept, shaving, and `exact=False`, against the definitions."""

from unittest import mock

import pytest
from hypothesis import given, settings

import arcwise as aw
from arcwise.lowering import thresholds
from tests.support import definitions
from tests.support.definitions import declared, domains_of
from tests.support.harness import NO_TABULATION
from tests.support.random_networks import random_condition, random_network, rngs


def roomy_domain(rng):
    """Enough values for supports to slide, with steps and holes."""
    start, size = rng.randint(-12, 3), rng.randint(17, 22)
    holed = [a for a in range(start, start + size + 4) if rng.random() < 0.9]
    return rng.choice([range(start, start + size), range(start, start + 2 * size, 2), holed])


def roomy_rule(rng, x, y, z):
    lengths = [rng.randint(0, 9) for _ in range(3)]
    return rng.choice(
        [
            lambda: random_condition(rng, [x, y, z], 2),
            lambda: (x + lengths[0] <= y) | (y + lengths[1] <= x - z),
            lambda: abs(x - y) + abs(y - z) == lengths[0],
            lambda: aw.maximum([x, y + lengths[0]]) - aw.minimum([x, z]) == 2 * lengths[1],
            lambda: aw.no_overlap([x, y, z], [2 * each for each in lengths]),
            lambda: aw.cumulative([x, y, z], [2 * each for each in lengths], [1, 2, 2], 3),
            lambda: aw.all_different([x + y, y + z, 2 * x]),
            lambda: aw.element([x, y, x + y], z % 3) == lengths[0],
        ]
    )()


@pytest.mark.long
@settings(max_examples=150)
@given(rngs)
def test_arc_is_exact_where_supports_slide(rng):
    net = aw.Network()
    xs = [net.var(name, roomy_domain(rng)) for name in "xyz"]
    net.add(roomy_rule(rng, *rng.sample(xs, 3)) for _ in range(rng.randint(1, 2)))
    with mock.patch.multiple(thresholds, **NO_TABULATION):
        closure = net.enforce("arc")
    assert domains_of(closure) == definitions.arc(net.constraints, declared(net))
    assert closure.exact


@settings(max_examples=40)
@given(rngs)
def test_singleton_is_exact_where_ranges_are_shaved(rng):
    net = aw.Network()
    xs = [net.var(name, roomy_domain(rng)) for name in "xyz"]
    for x, y in zip(xs, xs[1:] + xs[:1], strict=True):
        gap = rng.randint(1, 12)
        net.add(rng.choice([abs(x - y) >= gap, (x + y) % gap == 0, x + y <= gap, x + y >= -gap]))
    closure = net.enforce("singleton", memory_limit=0)  # too little for the matrix
    assert domains_of(closure) == definitions.singleton(net.constraints, declared(net))


@pytest.mark.parametrize("level", ["bounds", "arc", "singleton"])
@settings(max_examples=100)
@given(rngs.map(random_network))
def test_an_inexact_closure_keeps_more_and_says_so(level, net):
    expected = getattr(definitions, level)(net.constraints, declared(net))
    with mock.patch.multiple(thresholds, **NO_TABULATION):
        closure = net.enforce(level, exact=False, memory_limit=0)
    found = domains_of(closure)
    assert closure.finished
    assert expected is None or all(set(expected[x]) <= set(found[x]) for x in expected)
    assert found == expected or (closure.weaker and not closure.exact)


def test_the_command_can_leave_out_the_search_for_supports(cli, tmp_path):
    net = aw.Network()
    x, y, z = (net.var(name, range(200)) for name in "xyz")
    net.add(x * y + y * z == 3 * z + 1)
    net.write(tmp_path / "m.toml")
    quick, exact = cli("enforce m.toml --no-exact --json"), cli("enforce m.toml --json")
    assert (quick["finished"], quick["exact"], exact["exact"]) == (True, False, True)
    assert quick["values"] > exact["values"]


def test_a_wide_range_is_shaved_by_halves():
    net = aw.Network()
    x, y, z = (net.var(name, range(10**12)) for name in "xyz")
    net.add([y >= x, z >= x, y + z <= 10**9])
    closure = net.enforce("singleton", exact=False, time_limit=30)
    assert closure.finished
    assert len(closure.domains[x]) == 5 * 10**8 + 1


def test_workers_reach_the_same_singleton_closure():
    net = aw.Network()
    xs = net.vars("x", 7, range(24))
    gaps = [b - a for i, a in enumerate(xs) for b in xs[i + 1 :]]
    net.add([xs[0] == 0, aw.ordered(xs, "<"), aw.all_different(gaps)])
    alone, shared = (net.enforce("singleton", exact=False, workers=n) for n in (1, 2))
    assert domains_of(alone) == domains_of(shared)
    assert domains_of(alone) != domains_of(net.enforce("arc", exact=False))
