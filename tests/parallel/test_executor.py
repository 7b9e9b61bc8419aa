"""Any executor gives the answers of one process, whatever becomes of its tasks."""

import pickle
from collections import OrderedDict
from concurrent.futures import Executor, Future, ProcessPoolExecutor, ThreadPoolExecutor
from itertools import combinations, pairwise
from multiprocessing import get_context
from random import Random
from unittest import mock

import pytest
from hypothesis import given, settings

import arcwise as aw
from arcwise.api.network import network_of
from arcwise.experiments.generators import queens
from arcwise.parallel import cluster, rounds, worker
from arcwise.parallel.spread import frontier, listing, slices
from tests.support import definitions
from tests.support.counting import only_listing
from tests.support.random_networks import random_binary_network, random_network, random_table, rngs

LEVELS = ["singleton", "dual", "conservative-dual", "minimal-domains", "path", "minimal-network"]


class Unreliable(Executor):
    """Workers with memories of their own, which lose answers, repeat tasks and restart."""

    _max_workers = 3

    def __init__(self, rng, mishaps=0.15):
        self.rng, self.mishaps, self.tasks, self.networks, self.lost = rng, mishaps, 0, 0, 0
        self.memories = [OrderedDict() for _ in range(self._max_workers)]

    def submit(self, function, message, parcels):
        self.tasks += 1
        self.networks += pickle.loads(message).network in parcels
        future = Future()
        for _ in range(1 + (self.rng.random() < self.mishaps)):
            memory = self.rng.choice(self.memories)
            if self.rng.random() < self.mishaps / 3:
                memory.clear()
            with mock.patch.object(worker, "_kept", memory):
                answer = pickle.loads(pickle.dumps(function(message, parcels)))
        if self.lost < cluster._MOST_LOSSES and self.rng.random() < self.mishaps:
            self.lost += 1
            future.set_exception(OSError("lost"))
        else:
            future.set_result(answer)
        return future


@pytest.fixture(scope="class")
def in_small_pieces():
    """Every task stops at once, and every round goes to the workers."""
    with (
        mock.patch.multiple(cluster, _SLICE_SECONDS=1e-6, _SECONDS_FOR_A_TASK=0),
        mock.patch.object(frontier, "_PARTS_FOR_A_WORKER", 1),
        mock.patch.object(slices, "MOST_CELLS", 12),
        mock.patch.object(listing, "_PATIENCE", 0),
        mock.patch.object(rounds, "_overhead", lambda _: -1),
    ):
        yield


def some_network(rng):
    return rng.choice([lambda: random_network(rng, 6), lambda: random_binary_network(rng, 7, 4)])()


def all_solutions(net):
    names = [x.name for x in net.variables]
    return [dict(zip(names, row, strict=True)) for row in definitions.all_solutions(net)]


def rows(solutions):
    return sorted(tuple(each.values()) for each in solutions)


def closure_of(net, level, **options):
    closure = net.enforce(level, **options)
    pairs = [set(closure.pairs(x, y)) for x, y in combinations(net.variables, 2)]
    return closure.consistent, closure.exact, dict(closure.domains), pairs


@pytest.mark.usefixtures("in_small_pieces")
class TestInSmallPieces:
    @given(rngs)
    @settings(max_examples=120)
    def test_counts_and_lists(self, rng):
        net, executor = some_network(rng), Unreliable(rng)
        expected = all_solutions(net)
        assert net.count(executor=executor) == len(expected)
        assert rows(net.solutions(executor=executor)) == rows(expected)
        over = rng.sample([x.name for x in net.variables], 2)
        projected = {tuple(each[name] for name in over) for each in expected}
        assert rows(net.solutions(over=over, executor=executor)) == sorted(projected)

    @given(rngs)
    @settings(max_examples=120)
    def test_optima(self, rng):
        net, sign = some_network(rng), rng.choice([1, -1])
        weights = {x.name: rng.randint(-9, 9) for x in net.variables}
        costs = [sum(weights[x] * each[x] for x in each) for each in all_solutions(net)]
        goal = sum(weights[x.name] * x for x in net.variables)
        net.minimize(goal) if sign > 0 else net.maximize(goal)
        result = net.solve(executor=Unreliable(rng))
        assert result.status is (aw.Status.OPTIMUM if costs else aw.Status.UNSAT)
        assert result.objective == min(costs, key=lambda cost: sign * cost, default=None)
        assert not result or not net.violations(result.solution)

    @given(rngs)
    @settings(max_examples=120)
    def test_assumptions_and_cores(self, rng):
        net = some_network(rng)
        assume = {x.name: rng.choice(list(x.domain)) for x in rng.sample(net.variables, 2)}
        result = net.solve(assume=assume, executor=Unreliable(rng))
        solutions = all_solutions(net)
        if result:
            assert dict(result.solution) in solutions and assume.items() <= result.solution.items()
        else:
            assert result.core.items() <= assume.items()
            assert not any(result.core.items() <= each.items() for each in solutions)

    @pytest.mark.parametrize("level", LEVELS)
    @given(rngs)
    @settings(max_examples=60)
    def test_closures(self, level, rng):
        net = random_binary_network(rng, 8, 4)
        if rng.random() < 0.5:
            net.add(random_table(rng, rng.sample(net.variables, 3), stars=0, share=0.8))
        assert closure_of(net, level, executor=Unreliable(rng)) == closure_of(net, level)

    @pytest.mark.parametrize("level", LEVELS)
    def test_each_level_uses_the_workers(self, level):
        net, executor = aw.Network(), Unreliable(Random(1))
        x, y, z = net.vars("x", 3, range(250 if level == "singleton" else 5))
        net.add([x != y, y != z, (x + z) % 4 != 1, x * y != 6])
        assert closure_of(net, level, executor=executor) == closure_of(net, level)
        assert executor.tasks

    def test_components_multiply(self):
        net = aw.Network()
        for name in "ab":
            xs = net.vars(name, 30, [False, True])
            net.add(a.implies(b) for a, b in pairwise(xs))
        net.add(aw.all_different(net.vars("c", 2, ["red", "green", "blue"])))
        assert net.count(executor=Unreliable(Random(1))) == 31 * 31 * 6
        assert rows(net.solutions(executor=Unreliable(Random(2)))) == rows(net.solutions())


def test_many_subproblems_share_one_network_a_worker():
    executor, builds = Unreliable(Random(1), mishaps=0), []
    build = worker._Kept._build
    with (
        mock.patch.object(worker._Kept, "_build", lambda *a: builds.append(1) or build(*a)),
        mock.patch.object(frontier, "_SECONDS_TO_SPLIT", 60),
        only_listing(),
    ):
        assert network_of(queens(9)).count(executor=executor) == 352
    assert executor.tasks >= 48 > 4 * executor.networks and len(builds) == 3


def test_a_cheap_round_stays_with_the_caller():
    executor = Unreliable(Random(1))
    with mock.patch.object(rounds, "_ROUND_SECONDS", 1000):
        assert network_of(queens(6)).enforce("dual", executor=executor).finished
    assert executor.tasks == 0


def test_solutions_are_asked_for_only_as_they_are_taken():
    net, executor = aw.Network(), Unreliable(Random(1), mishaps=0)
    net.add(aw.all_different(net.vars("x", 20, range(20))))
    assert len(list(net.solutions(limit=3, executor=executor))) == 3
    assert executor.tasks < 20


class Idle(Executor):
    def __init__(self):
        self.futures = []

    def submit(self, *_):
        self.futures.append(Future())
        return self.futures[-1]


def test_a_time_limit_cancels_what_is_outstanding():
    net, executor = network_of(queens(8)), Idle()
    with pytest.raises(aw.LimitError):
        net.count(executor=executor, time_limit=0.3)
    assert net.solve(executor=executor, time_limit=0.3).status is aw.Status.UNKNOWN
    assert executor.futures and all(future.cancelled() for future in executor.futures)


def test_ctrl_c_cancels_what_is_outstanding():
    executor = Idle()
    with (
        mock.patch.object(cluster.Cluster, "next_answer", side_effect=KeyboardInterrupt),
        pytest.raises(KeyboardInterrupt),
    ):
        network_of(queens(8)).count(executor=executor)
    assert executor.futures and all(future.cancelled() for future in executor.futures)


def test_process_and_thread_pools():
    net = aw.Network()
    xs = net.vars("x", 7, range(7))
    net.add([aw.all_different(xs), aw.predicate(lambda a, b: a < b, xs[:2])])
    with (
        ProcessPoolExecutor(2, get_context("spawn")) as processes,
        ThreadPoolExecutor(3) as threads,
    ):
        assert net.count(executor=processes) == net.count(executor=threads) == 2520
    with pytest.raises(aw.Error, match="the executor failed: RuntimeError") as caught:
        net.count(executor=threads)
    assert isinstance(caught.value.__cause__, RuntimeError)


def test_what_is_not_an_executor():
    net = network_of(queens(4))
    for verb in net.count, net.solve, net.enforce:
        with pytest.raises(aw.ModelError, match=r"is not a concurrent\.futures\.Executor"):
            verb(executor=2)
    with pytest.raises(aw.ModelError, match="takes the place of workers"):
        net.solve(executor=Idle(), workers=2)
