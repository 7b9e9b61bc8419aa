import random

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from arcwise.base import bits
from arcwise.base.budget import Budget
from arcwise.engine import facts
from arcwise.engine.gaps import Gaps
from arcwise.engine.store import Store
from arcwise.engine.view import View
from arcwise.propagators.linear import LinearLessEqual
from tests.support.random_networks import rngs


@given(st.sets(st.sampled_from([0, 1, 31, 32, 33, 62, 63]), min_size=1))
def test_bit_tricks(positions):
    word = 0
    for position in positions:
        word |= bits.bit(position)
    assert bits.count_bits(word) == len(positions)
    assert (bits.lowest_bit(word), bits.highest_bit(word)) == (min(positions), max(positions))
    assert bits.count_bits(bits.without_lowest(word)) == len(positions) - 1


def new_variable(store, rng, layout):
    """A variable whose values lie in -100..200, whichever way it is stored."""
    if layout == "sparse":
        return store.new_listed(sorted(rng.sample(range(-100, 200), 150)))
    if layout == "dense":
        return store.new_range(-100, 100)
    step = 3 if layout == "wide with a step" else 1
    x = store.new_runs([range(-99, 0, step), range(30, 10**12, step)])
    store.set_hi(x, 200)
    assert not x.listed
    return x


@pytest.mark.parametrize("layout", ["dense", "sparse", "wide", "wide with a step"])
@settings(max_examples=60)
@given(rngs)
def test_a_domain_behaves_as_a_set_with_a_history(layout, rng):
    store = Store(Budget())
    x = new_variable(store, rng, layout)
    initial = list(x.values())
    history = [(store.trail.length, initial)]
    for _ in range(30):
        values, a = history[-1][1], rng.choice(history[-1][1]) + rng.randint(-1, 1)
        b = a + rng.choice([0, 2, 70])
        narrow, arguments, keep = rng.choice(
            [
                (store.set_lo, [a - 40], lambda v, a, b: v >= a - 40),
                (store.set_hi, [a + 40], lambda v, a, b: v <= a + 40),
                (store.remove, [a], lambda v, a, b: v != a),
                (store.remove, [values[0]], lambda v, a, b: v != history[-1][1][0]),
                (store.remove_between, [a, b], lambda v, a, b: not a <= v <= b),
                (store.assign, [a], lambda v, a, b: v == a),
            ]
        )
        left = [v for v in values if keep(v, a, b)]
        store.push()
        assert narrow(x, *arguments) == bool(left)
        history.append((store.trail.length, left or values))
        if len(left) < 2 or rng.random() < 0.2:
            del history[rng.randint(1, len(history) - 1) :]
            store.backtrack(len(history) - 1)

        values = history[-1][1]
        assert (list(x.values()), x.lo, x.hi, x.size) == (
            values,
            values[0],
            values[-1],
            len(values),
        )
        assert [v for v in range(-101, 202) if x.contains(v)] == values
        position, then = rng.choice(history)
        assert [v for v in initial if store.trail.contained_before(x, v, position)] == then
        assert store.trail.lo_before(x, position) == then[0]
        assert store.trail.hi_before(x, position) == then[-1]


@given(st.integers(-3, 3).filter(bool), st.integers(-5, 5), st.integers(-12, 12))
def test_views_round_inwards(scale, offset, bound):
    for narrow, keep in [(View.set_lo, bound.__le__), (View.set_hi, bound.__ge__)]:
        store = Store(Budget())
        view = View(store.new_range(-20, 20), scale, offset)
        assert narrow(view, store, bound)
        assert list(view.var.values()) == [v for v in range(-20, 21) if keep(scale * v + offset)]


def test_changes_keep_their_cause_and_rule_at_the_root_and_between_solves():
    store = Store(Budget())
    x, y = store.new_range(0, 10**15), store.new_range(0, 9)
    store.post(LinearLessEqual([1, -1], [x, y], -2), 7)
    assert store.propagate()
    store.post(LinearLessEqual([-1], [x], -7), 8)
    assert store.propagate()
    changes = [store.trail.changes[i] for i in range(store.trail.length)]
    assert [(c.var, c.kind, c.value, store.propagators[c.cause].rule) for c in changes] == [
        (x, facts.AT_MOST, 7, 7),
        (y, facts.AT_LEAST, 2, 7),
        (x, facts.AT_LEAST, 7, 8),
        (y, facts.AT_LEAST, 9, 7),
    ]


def test_holes_come_and_go_in_any_order():
    rng, gaps, missing = random.Random(1), Gaps(), set()
    for _ in range(3000):
        start = 3 * rng.randrange(1, 60)
        gaps.discard(start) if start in missing else gaps.add(start, start + 1)
        missing ^= {start, start + 1}
        index = rng.randrange(182)
        assert gaps.skip_up(index) == min(set(range(index, 190)) - missing)
        assert gaps.skip_down(index) == max(set(range(index + 1)) - missing)
        assert gaps.missing(0, 190) == len(missing)


def test_holes_made_from_the_top_down_cost_no_more():
    gaps = Gaps()
    assert sum(gaps.add(start, start) for start in range(20_000, 0, -2)) < 40_000
