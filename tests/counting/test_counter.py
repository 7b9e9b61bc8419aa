"""The counter on models that are far too large to list, and under its limits."""

import csv
import signal
import threading
from _thread import interrupt_main
from concurrent.futures import ThreadPoolExecutor
from functools import cache, partial
from itertools import chain, pairwise, repeat
from math import comb, inf, prod
from operator import call
from unittest import mock

import pytest
from hypothesis import given, settings

import arcwise as aw
from arcwise.api.network import network_of
from arcwise.base import thresholds
from arcwise.base.budget import Budget
from arcwise.counting.elimination import MinFill
from arcwise.engine.store import Store
from arcwise.experiments.generators import queens
from arcwise.flat.scopes import OPERANDS
from arcwise.lowering.post.poster import POSTING
from arcwise.parallel import cluster
from arcwise.parallel.spread.counting import spread_count
from arcwise.parallel.spread.listing import SpreadLister
from arcwise.search.paths import GuidingPath
from arcwise.search.search import NEVER
from arcwise.solving.compiling import counter_on
from arcwise.solving.factors import factors_of
from arcwise.solving.session import Session
from tests.support.corpus import CORPUS, needs_corpus
from tests.support.counting import by_counter, check_counting, formula, groups
from tests.support.random_networks import rngs


def nodes_for(net):
    counter, _ = counter_on(Session(net._model, Budget(), None), net._model.variables)
    counter.advance(NEVER)
    return counter.count, counter.nodes


def colourings(side):
    net = aw.Network()
    cells = net.vars("x", (side, side), range(3))
    for line in (*cells, *zip(*cells, strict=True)):
        net.add(a != b for a, b in pairwise(line))
    return net


def test_a_feature_tree():
    net = aw.Network()
    pack = net.bool_var("pack")
    for g in range(300):
        group, kids = net.bool_var(f"g{g}"), net.vars(f"k{g}", 3, [False, True])
        net.add([group.implies(pack), group.implies(aw.clause(kids))])
        net.add(kid.implies(group) for kid in kids)
    assert net.count() == 1 + 8**300
    assert net.count(over=[pack, "g0", "k1[0]"]) == 5


def test_a_deep_chain_takes_no_stack_and_little_work():
    net = aw.Network()
    xs = net.vars("x", 5000, [False, True])
    net.add(b.implies(a) for a, b in pairwise(xs))
    session = Session(net._model, Budget(), None)
    counter, _ = counter_on(session, net._model.variables)
    assert counter.advance(3_000_000) and counter.count == 5001  # 12 million without cuts


@pytest.mark.parametrize(("least", "most"), [(1, 1), (1, 3000), (2, 3)])
def test_a_wide_group_is_halved(least, most):
    net = aw.Network()
    parent, xs = net.bool_var("parent"), net.vars("x", 3000, [False, True])
    net.add(x.implies(parent) for x in xs)
    net.add([sum(xs) >= least * parent, sum(xs) <= most])
    session = Session(net._model, Budget(), None)
    counter, _ = counter_on(session, net._model.variables)
    assert counter.advance(session.store.work + 5_000_000)  # 20 million or more with no trees
    assert counter.count == 1 + sum(comb(3000, n) for n in range(least, most + 1))


@given(rngs)
@settings(max_examples=60)
def test_trees_of_counts_keep_the_solutions(rng):
    net = groups(rng)
    rows = [tuple(each.values()) for each in net.solutions()]
    with mock.patch.object(thresholds, "LONG_CONSTRAINT", rng.choice([1, 2, 3])):
        check_counting(rng, net, rows)


def test_a_sum_is_known_by_its_total():
    net = aw.Network()
    net.add(sum(net.vars("x", 80, [0, 1])) == 30)
    count, nodes = nodes_for(net)
    assert count == comb(80, 30) and nodes < 2 * 80 * 31


def test_matrices_with_given_margins():
    net = aw.Network()
    cells = net.vars("x", (6, 6), [0, 1])
    net.add(sum(line) == 3 for line in (*cells, *zip(*cells, strict=True)))
    assert net.count() == 297_200  # OEIS A058527


def test_derangements_cost_subsets_and_not_permutations():
    net = aw.Network()
    xs = net.vars("x", 12, range(12))
    net.add([aw.all_different(xs), *(x != i for i, x in enumerate(xs))])
    count, nodes = nodes_for(net)
    assert count == 176_214_841 and nodes < 12 << 12


@pytest.mark.parametrize("is_deterministic", [True, False])
def test_words_of_an_automaton(is_deterministic):
    """Those that hold `ab`. The others are some b's and then some a's."""
    arcs = [(0, "b", 0), (0, "a", 1), (1, "b", 2), (2, "a", 2), (2, "b", 2)]
    arcs.append((1, "a", 1) if is_deterministic else (0, "a", 0))
    net = aw.Network()
    net.add(aw.regular(net.vars("x", 200, "ab"), arcs, 0, [2]))
    assert net.count() == 2**200 - 201


def test_values_that_leave_the_same_rows_share_a_count():
    net = aw.Network()
    x, y, z = net.var("x", range(200)), net.var("y", range(9)), net.var("z", range(9))
    net.add(aw.table([x, y, z], [(a, b, (a % 2 + b) % 9) for a in range(200) for b in range(9)]))
    net.add(x != net.var("w", range(200)))
    count, nodes = nodes_for(net)
    assert count == 200 * 9 * 199 and nodes < 500


def test_wide_ranges_are_halved():
    net = aw.Network()
    x, y = net.var("x", range(10**12)), net.var("y", range(3))
    net.add(x + 10**11 * y < 10**12)
    assert net.count(time_limit=20) == 27 * 10**11


def test_a_wide_function_of_few_values_is_not_branched_on():
    net = aw.Network()
    xs, top = net.vars("x", 4, range(5)), net.var("top", range(10**13))
    net.add([top == aw.maximum([10**12 * xs[0] + xs[1], 10**11 * xs[2]]), top != 10**11 * xs[3]])
    count, nodes = nodes_for(net)
    assert count == len(list(net.solutions())) and nodes < 1000


def test_a_total_costs_nothing_and_can_still_be_asked_about():
    net, weights = aw.Network(), [3**i for i in range(14)]
    xs, total = net.vars("x", 14, range(3)), net.var("total", range(3**14 - 5))
    net.add(total == sum(w * x for w, x in zip(weights, xs, strict=True)))
    count, nodes = nodes_for(net)
    assert count == 3**14 - 5 and nodes < 200
    assert all(not net.violations(each) for each in net.samples(5))
    shop = net.configurator()
    for x in xs[2:]:
        shop.choose(x, 0)
    shop.exclude(total, 4)
    assert shop.count() == 8 and shop.counts(xs[0]) == {0: 3, 1: 2, 2: 3}
    assert shop.counts(total) == dict.fromkeys([0, 1, 2, 3, 5, 6, 7, 8], 1)


def test_a_small_cache_forgets_and_stays_right():
    net = colourings(6)
    assert by_counter(net, budget=Budget(memory_limit=60_000)) == 101_596_896  # OEIS A068253
    assert net.count(memory_limit=200_000) == 101_596_896


def test_limits():
    net = formula(150, 300)
    with pytest.raises(aw.LimitError, match="time limit"):
        net.count(time_limit=0.1)
    with pytest.raises(aw.LimitError, match=r"circuit .* memory limit of 97.7 KiB"):
        net.samples(1, memory_limit=100_000)
    with pytest.raises(aw.LimitError, match=r"search for the count .* 100 bytes"):
        colourings(7).count(memory_limit=100)
    shop = net.configurator()
    with mock.patch.dict(vars(aw.limits), counting_bytes=100_000):
        for _ in range(2):
            with pytest.raises(aw.LimitError, match=r"aw.limits.counting_bytes"):
                shop.count()
        for x, value in list(net.solve().solution.items())[1:140]:
            shop.choose(x, value)
        left = net.__copy__()
        left.add(f"{x} == {value}" for x, value in shop.choices)
        assert shop.count() == len(list(left.solutions()))


def test_ctrl_c():
    threading.Timer(0.15, signal.raise_signal, [signal.SIGINT]).start()
    with pytest.raises(KeyboardInterrupt):
        formula(150, 300).count(time_limit=20)


def test_ctrl_c_within_a_long_product():
    net = aw.Network()
    for name in "abcd":
        x, y = net.vars(name, 2, range(1 << 20))
        net.add((x < 1 << 19) | (y < 1 << 19))
    counter, _ = counter_on(Session(net._model, Budget(), None), net._model.variables)
    with pytest.raises(KeyboardInterrupt):  # no Python runs between the two calls
        list(map(call, [interrupt_main, partial(counter.advance, NEVER)]))


@given(rngs)
@settings(max_examples=6)
def test_workers_share_a_count_however_their_tasks_are_cut(rng):
    net = rng.choice([colourings(4), formula(22, 40, rng.randrange(99))])
    shown = [x.name for x in net.variables if rng.random() < 0.9]
    expected = sum(1 for _ in net.solutions(over=shown))
    with (
        ThreadPoolExecutor(2) as executor,
        mock.patch.object(thresholds, "COUNTING_TURN", rng.choice([3000, 10_000])),
        mock.patch.multiple(cluster, _SLICE_SECONDS=1e-5, _SECONDS_FOR_A_TASK=0),
    ):
        session = Session(net._model, Budget(20), None)
        counter, _ = counter_on(session, shown)
        if not counter.advance(session.store.work + rng.randrange(3000)):
            done = counter.remainder(rest := GuidingPath())
            assert done + sum(spread_count(session, shown, rest, executor)) == expected


def test_a_count_that_cannot_be_listed_goes_to_the_workers():
    with (
        ThreadPoolExecutor(2) as executor,
        mock.patch.multiple(thresholds, COUNTING_TRIAL=0, COUNTING_WORK=0),
        mock.patch("arcwise.parallel.spread.counting.spread_count", wraps=spread_count) as spread,
        mock.patch.multiple(cluster, _SLICE_SECONDS=0.005, _SECONDS_FOR_A_TASK=0),
    ):
        assert colourings(7).count(executor=executor) == 41_869_995_708
    assert spread.called


def test_a_count_that_ends_within_its_trial_needs_no_workers():
    with ThreadPoolExecutor(1) as executor, mock.patch.object(thresholds, "COUNTING_TRIAL", inf):
        executor.shutdown()
        assert network_of(queens(9)).count(executor=executor) == 352


@given(rngs)
@settings(max_examples=20)
def test_workers_list_just_what_the_caller_has_not(rng):
    net, turns = formula(16, 30, rng.randrange(99)), rng.randrange(8)
    shown = [x.name for x in net.variables if rng.random() < 0.9]
    is_due = chain([False] * turns, repeat(True)).__next__
    with (
        ThreadPoolExecutor(2) as executor,
        mock.patch.object(thresholds, "COUNTING_TURN", rng.choice([1, 300, 3000])),
    ):
        runner = partial(SpreadLister, executor=executor, is_due=is_due)
        factors = factors_of(Session(net._model, Budget(20), None), shown, runner)
        assert prod(sum(each.counts()) for each in factors) == by_counter(net, shown)


def test_few_combinations_are_listed_with_no_second_engine():
    net = aw.Network()
    x, y, z = net.var("x", range(500)), *net.vars("y", 2, range(10))
    net.add((x + y) % 10 != z)
    with (
        mock.patch("arcwise.solving.counting._HEAD_START", inf),
        mock.patch("arcwise.solving.compiling.counter_on", side_effect=AssertionError),
    ):
        assert net.count() == 45_000


@given(rngs)
def test_each_vertex_that_is_eliminated_has_the_least_fill(rng):
    size = rng.randint(1, 12)
    graph = [set() for _ in range(size)]
    for _ in range(rng.randint(0, 3 * size)):
        a, b = rng.randrange(size), rng.randrange(size)
        if a != b:
            graph[a].add(b), graph[b].add(a)
    found, left = MinFill(Store(Budget()), [each.copy() for each in graph]), dict(enumerate(graph))
    for v in found.order:
        fills = {u: sum(len(left[u] - left[w]) - 1 for w in left[u]) for u in left}
        assert fills[v] == min(fills.values()) and found.neighbours[v] == left[v]
        for u in left[v]:
            left[u] = (left[u] | left[v]) - {u, v}
        del left[v]
    assert not left


def test_every_record_has_a_scope():
    assert set(OPERANDS) == set(POSTING)


@cache
def product_lines():
    with open(CORPUS / "features" / "expected.tsv", newline="") as file:
        return list(csv.DictReader(file, delimiter="\t"))


@needs_corpus
@pytest.mark.parametrize("suffix", ["uvl", "cnf"])
@pytest.mark.long
def test_public_product_lines(suffix):
    for row in product_lines():
        net = aw.read(CORPUS / "features" / f"{row['name']}.{suffix}.xz")
        count = str(net.count(time_limit=60))
        assert len(count) == int(row["digits"]) and row["count"] in ("", count)
        if int(row["features"]) < 3000:
            fixed = list(net.audit().fixed.values())
            assert (fixed.count(True), fixed.count(False)) == (int(row["core"]), int(row["dead"]))


@needs_corpus
def test_public_catalogues():
    assert aw.read(CORPUS / "jobs/renault_medium.xml").count() == 278_744
    assert aw.read(CORPUS / "dimacs/fm-pc-richmond.cnf").count() == 3_326_549_945_784_326_553_600
    shop = aw.read(CORPUS / "jobs/renault_big.xml.xz").configurator()
    assert shop.count() == 24_566_537_954_855_761_920_000
    for name in list(shop.options())[:20]:
        counts, values = shop.counts(name), list(shop.options(name))
        assert set(+counts) == set(values) and counts.total() == shop.count()
        shop.choose(name, values[-1])
        assert shop.count() == counts[values[-1]]
