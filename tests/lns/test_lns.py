"""LNS by itself, and beside the search."""

from collections import Counter
from concurrent.futures import ThreadPoolExecutor
from math import dist
from random import Random
from unittest import mock

import pytest
from librt.vecs import vec
from mypy_extensions import i64

import arcwise as aw
from arcwise.base.budget import Budget
from arcwise.engine.facts import Facts, holds_for
from arcwise.lns.bandit import Bandit
from arcwise.lns.choosing import Chooser
from arcwise.lns.neighbourhoods import NearbyValues, PartialOrder, TrueBooleans
from arcwise.lns.structure import Structure
from arcwise.lns.walk import LNS
from arcwise.search.search import values_of
from arcwise.solving.cost_terms import cost_terms
from arcwise.solving.fresh_starts import FreshStarts
from arcwise.solving.optimise import cost_of
from arcwise.solving.session import Session
from tests.support.inspector import early


def job_shop(rng):
    net, jobs = aw.Network(), range(5)
    start, on = net.vars("start", (5, 3), range(90)), net.vars("on", (5, 3), range(3))
    length = [[rng.randint(2, 8) for _ in range(3)] for _ in jobs]
    net.add(start[j][k] + length[j][k] <= start[j][k + 1] for j in jobs for k in range(2))
    net.add(x != rng.randrange(3) for row in on for x in row)
    starts, lengths, machines = ([x for row in each for x in row] for each in (start, length, on))
    net.add(aw.no_overlap(starts, lengths, present=[x == m for x in machines]) for m in range(3))
    net.minimize(aw.maximum(start[j][2] + length[j][2] for j in jobs))
    return net


def tour(rng):
    net, places = aw.Network(), [(rng.randrange(99), rng.randrange(99)) for _ in range(10)]
    after = net.vars("after", 10, range(10))
    net.add(aw.circuit(after, 10))
    legs = ([round(dist(a, b)) for b in places] for a in places)
    net.minimize(sum(map(aw.element, legs, after)))
    return net


def knapsacks(rng):
    net = aw.Network()
    items = net.vars("take", 20, [0, 1])
    net.add(sum(rng.randint(1, 30) * x for x in items) <= 120 for _ in range(3))
    net.maximize(sum(rng.randint(1, 30) * x for x in items))
    return net


def started(net):
    """LNS at its first solution."""
    session, goal = Session(net._model, Budget(), None), net._model.goal()
    session.post()
    cost = cost_of(session.lowered.view(goal.term), goal.maximize)
    session.store.propagate()
    weights = cost_terms(cost, session.lowered.flats)[0]
    lns = LNS(Structure(session.lowered, goal.term, weights), cost, weights, 1)
    assert lns.search.solve(Facts())
    first = vec[i64](values_of(list(session.store.variables))), cost.lo()
    lns.search.backtrack(0)
    lns.start_from(*first)
    return lns, session, cost


@pytest.mark.parametrize(
    ("model", "kinds", "ways"),
    [
        (job_shop, {PartialOrder, NearbyValues}, {Chooser.by_resource, Chooser.by_column}),
        (tour, set(), {Chooser.by_route, Chooser.by_value}),
        (knapsacks, {TrueBooleans}, {Chooser.around_relaxation}),
    ],
)
def test_it_walks_on_solutions_to_the_optimum(model, kinds, ways):
    """On the tour it also has to go uphill."""
    net = model(Random(3))
    (lns, session, cost), optimum = started(net), abs(net.solve().objective)
    if model is knapsacks:
        lns.use_relaxation()
    costs = [lns.best_cost]
    while abs(lns.best_cost) != optimum or (model is tour and sorted(costs)[::-1] == costs):
        lns.step()
        present = lns._chooser.values
        costs.append(cost.scale * present[cost.var.index] + cost.offset)
        named = zip(net.variables, session.vars, strict=True)
        assert not net.violations({x: present[var.index] for x, var in named})
        assert len(costs) < 1000
    assert abs(costs[0]) != optimum
    assert kinds <= set(map(type, lns._kinds))
    assert ways <= {kind.choose for kind in lns._kinds}
    for kind in lns._kinds:
        kept, _ = kind.draw(lns._chooser)
        assert all(holds_for(how, value, present[x.index]) for x, how, value in kept)


def test_reinsertion_finds_the_depots_and_keeps_to_the_capacity():
    rng, net, vans, nodes = Random(1), aw.Network(), 3, range(15)
    places = [(50, 50)] * vans + [(rng.randrange(99), rng.randrange(99)) for _ in nodes[vans:]]
    after, load = net.vars("after", 15, nodes), net.vars("load", 15, range(6))
    net.add([aw.circuit(after, 15), *(x == 0 for x in load[:vans])])
    net.add((after[i] == j).implies(load[j] > load[i]) for i in nodes for j in nodes[vans:])
    legs = [[round(dist(a, b)) for b in places] for a in places]
    net.minimize(sum(map(aw.element, legs, after)))
    lns, _, _ = started(net)
    (reinsertion,) = lns._reinsertions
    assert reinsertion._depots == {0, 1, 2}
    drawn = [facts for _ in range(30) if (facts := reinsertion.draw(-1))]
    assert len(drawn) > 15
    for facts in drawn:
        found = net.solve(assume={after[x.index]: value for x, _, value in facts})
        assert found.objective < lns.best_cost


def test_what_a_neighbourhood_learns_goes_with_it():
    lns, session, _ = started(job_shop(Random(1)))
    clauses = session.store.reader
    before = len(clauses.arena), clauses.learned_count, lns.search.dead_ends
    for _ in range(30):
        lns.step()
    assert (len(clauses.arena), clauses.learned_count) == before[:2]
    assert lns.search.dead_ends > before[2] + 100
    assert not session.store.refuted


@pytest.mark.parametrize("model", [job_shop, knapsacks])
@pytest.mark.parametrize("how", ["alone", "assuming", "executor"])
def test_the_search_takes_over_its_solutions(model, how):
    net, seen, step = model(Random(2)), Counter(), LNS.step
    x = net.variables[-1]
    assume = [x != min(x.domain)] if how == "assuming" else None
    expected = net.solve(assume=assume).objective

    def counted(lns):
        before = lns.best_cost
        step(lns)
        seen["better"] += lns.best_cost < before

    with early(), mock.patch.object(LNS, "step", counted), ThreadPoolExecutor(1) as pool:
        result = net.solve(assume=assume, executor=pool if how == "executor" else None)
    assert (result.status, result.objective) == (aw.Status.OPTIMUM, expected)
    assert seen["better"]


def test_a_plan_that_is_only_scored_leaves_it_nothing_to_do():
    net = knapsacks(Random(1))
    with early():
        assert net.solve(assume=dict.fromkeys(net.variables, 0)).status is aw.Status.OPTIMUM


def test_fresh_starts_find_first_solutions_and_prove_nothing_false():
    outcomes, start = Counter(), FreshStarts._start_afresh

    def counted(*arguments):
        outcomes[found := start(*arguments)] += 1
        return found

    with early(), mock.patch.object(FreshStarts, "_start_afresh", counted):
        for size in 3, 6, 8:
            net = aw.Network()
            q = net.vars("q", size, range(size))
            net.add(aw.all_different(x + k * i for i, x in enumerate(q)) for k in (-1, 0, 1))
            net.minimize(q[0])
            assert net.solve().objective == min(
                (each[q[0]] for each in net.solutions()), default=None
            )
    assert outcomes[True]


def test_the_bandit_spends_its_work_where_it_pays():
    bandit, work = Bandit([1.0] * 3, Random(1)), [0, 0, 0]
    for _ in range(500):
        arm = bandit.choose()
        reward, cost = [(0.0, 10), (1.0, 10), (1.0, 100)][arm]
        bandit.note(arm, reward, cost)
        work[arm] += cost
    assert work[1] > 3 * (work[0] + work[2]) > 0
