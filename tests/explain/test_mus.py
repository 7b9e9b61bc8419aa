"""The MUS and MCS algorithms, on oracles whose conflicts are known."""

import random

import pytest

import arcwise as aw
from arcwise.base.budget import Budget
from arcwise.explain.mus import PredicateOracle, deletion_mus, mcs, mus
from arcwise.explain.why.rule_stores import RuleStores


def random_case(seed):
    rng = random.Random(seed)
    items = list(range(rng.randint(1, 40)))
    sizes = [rng.randint(1, min(6, len(items))) for _ in range(rng.randint(1, 5))]
    conflicts = [set(rng.sample(items, size)) for size in sizes]
    return rng, items, conflicts, lambda some: not any(each <= set(some) for each in conflicts)


def test_earlier_items_are_preferred():
    for seed in range(300):
        _, items, conflicts, holds = random_case(seed)
        earliest = min(sorted(each, reverse=True) for each in conflicts)
        assert mus(PredicateOracle(holds, ()), items) == earliest[::-1]
        kept = []
        for item in items:
            kept += [item] if holds([*kept, item]) else []
        assert mcs(PredicateOracle(holds, ()), items) == [a for a in items if a not in kept]


def test_a_background_that_fails_needs_no_items():
    assert mus(PredicateOracle(lambda some: "bad" not in some, ["bad"]), range(9)) == []


class Refining(PredicateOracle):
    """Its cores omit items at random, and it knows some necessary ones."""

    refines = True

    def __init__(self, holds, rng):
        super().__init__(holds, ())
        self.rng, self.dropped, self.held = rng, set(), None

    def core(self, items):
        assert self.dropped.isdisjoint(items)
        if super().core(items) is None:
            self.held = set(items)
            return None
        for item in self.rng.sample(items, len(items) // 3):
            items = super().core([a for a in items if a != item]) or items
        return items

    def drop(self, items):
        self.dropped.update(items)

    def also_necessary(self, item, rest):
        assert self.held >= set(rest) and item not in self.held
        whole = {*self._background, *rest, item}
        return [a for a in rest if self.rng.random() < 0.5 and self._holds(whole - {a})]


def test_cores_and_rotation_keep_it_minimal():
    for seed in range(300):
        rng, items, _, holds = random_case(seed)
        parts = list(deletion_mus(Refining(holds, rng), items))
        assert not any(map(holds, parts))
        assert all(holds(set(parts[-1]) - {item}) for item in parts[-1])


@pytest.mark.parametrize(("conflict", "most"), [({3}, 30), ({10, 500}, 50), (range(1000), 1000)])
def test_the_questions_follow_the_size_of_the_answer(conflict, most):
    asked = []

    def holds(some):
        asked.append(len(some))
        return not set(conflict) <= set(some)

    assert mus(PredicateOracle(holds, ()), range(1000)) == sorted(conflict)
    assert len(asked) <= most


def test_a_judge_finds_the_earliest_of_many_facts():
    for seed in range(20):
        rng, net = random.Random(seed), aw.Network()
        xs, most = net.vars("x", 60, range(2)), rng.randint(0, 400)
        weights = {x.name: rng.randint(1, 30) for x in xs}
        rule = net.add(sum(weights[x.name] * x for x in xs) <= most)
        pieces = [(name, ((0, 0),)) for name in weights]

        def fits(some, weights=weights, most=most):
            return sum(weights[name] for name, _ in some) <= most

        found = RuleStores(Budget())[rule,].fewest(pieces, None)
        assert found == mus(PredicateOracle(fits, ()), pieces)
