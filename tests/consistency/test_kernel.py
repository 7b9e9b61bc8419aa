"""The bit-matrix kernel against the definitions, on every vector path and with several threads."""

from __future__ import annotations

import itertools
import signal
from collections.abc import Callable, Sequence
from functools import cache

import numpy as np
import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st
from numpy.typing import NDArray

from arcwise.base.budget import Budget
from arcwise.base.errors import LimitError, UnsupportedError
from arcwise.consistency import _kernel, bit_matrix
from arcwise.consistency.bit_matrix import BitMatrix, estimate_bytes, vector_path

Bits = NDArray[np.bool_]
LEVELS = ["arc", "singleton", "path"]


@pytest.fixture(params=_kernel.vector_paths())
def every_path(request: pytest.FixtureRequest, monkeypatch: pytest.MonkeyPatch) -> None:
    """Runs a test on each vector path, with threads started at once however small the network."""
    monkeypatch.setenv("ARCWISE_VECTOR", request.param)
    monkeypatch.setattr(bit_matrix, "SOLO_CHECKS", 0)


def pack(relation: Bits) -> bytes:
    padded = np.zeros((len(relation), -(-relation.shape[1] // 64) * 64), bool)
    padded[:, : relation.shape[1]] = relation
    return np.packbits(padded, bitorder="little").tobytes()


class Reference:
    """A network over values numbered across all variables, filtered by the definitions."""

    def __init__(self, sizes: Sequence[int]) -> None:
        self.sizes = sizes
        ends = [0, *itertools.accumulate(sizes)]
        self.spans = [slice(*span) for span in itertools.pairwise(ends)]
        self.live = np.ones(ends[-1], bool)
        self.allowed = np.ones((ends[-1], ends[-1]), bool)
        for span, size in zip(self.spans, sizes, strict=True):
            self.allowed[span, span] = np.eye(size, dtype=bool)

    def restrict(self, x: int, y: int, relation: Bits) -> None:
        self.allowed[self.spans[x], self.spans[y]] &= relation
        self.allowed[self.spans[y], self.spans[x]] &= relation.T

    def relation(self, x: int, y: int) -> Bits:
        rows, columns = self.spans[x], self.spans[y]
        live_pairs = np.outer(self.live[rows], self.live[columns])
        return np.asarray(self.allowed[rows, columns] & live_pairs)

    def to_matrix(self, budget: Budget | None = None) -> BitMatrix:
        matrix = BitMatrix(self.sizes, budget or Budget())
        for x, y in itertools.combinations(range(len(self.sizes)), 2):
            relation = self.allowed[self.spans[x], self.spans[y]]
            matrix.restrict(x, y, pack(relation), pack(relation.T))
        return matrix

    def arc_closures(self, domains: Bits) -> Bits:
        """The arc closure of each row of `domains`, which is empty if it is refuted."""
        while True:
            before, domains = domains, domains.copy()
            for span in self.spans:
                domains &= product(domains[:, span], self.allowed[span])
            if np.array_equal(domains, before):
                return domains

    def enforce(self, level: str) -> bool:
        while True:
            before = self.live.sum(), self.allowed.sum()
            self.live = self.arc_closures(self.live[None])[0]
            if level == "singleton":
                self.live &= self.arc_closures(self.allowed & self.live).any(axis=1)
            if level == "path":
                self.allowed &= np.outer(self.live, self.live)
                for span in self.spans:
                    self.allowed &= product(self.allowed[:, span], self.allowed[span])
            if before == (self.live.sum(), self.allowed.sum()):
                return all(self.live[span].any() for span in self.spans)

    def assert_equals(self, matrix: BitMatrix) -> None:
        for x, span in enumerate(self.spans):
            assert matrix.domain(x) == np.flatnonzero(self.live[span]).tolist()
        pairs, scopes = 0, []
        for x, y in itertools.combinations(range(len(self.sizes)), 2):
            relation = self.relation(x, y)
            assert matrix.relation(x, y) == pack(relation)
            assert matrix.relation(y, x) == pack(relation.T)
            pairs += int(relation.sum())
            if relation.sum() < self.live[self.spans[x]].sum() * self.live[self.spans[y]].sum():
                scopes.append((x, y))
        assert matrix.count_pairs() == pairs
        assert matrix.constrained_scopes() == scopes


def product(left: Bits, right: Bits) -> Bits:
    return np.asarray(left.astype(np.float32) @ right.astype(np.float32) > 0)


def random_relation(rng: np.random.Generator, rows: int, columns: int) -> Bits:
    """Of several kinds, since large domains are filtered only by sparse or ordered relations."""
    gap = np.subtract.outer(np.arange(rows) / max(rows, 1), np.arange(columns) / max(columns, 1))
    kinds = [
        rng.random((rows, columns)) < rng.uniform(0.5, 1),
        rng.random((rows, columns)) < rng.uniform(2, 6) / max(min(rows, columns), 1),
        abs(gap) >= rng.uniform(0, 0.4),
        gap <= rng.uniform(-0.1, 0.5),
    ]
    return kinds[rng.integers(len(kinds))]


@cache
def planted(sizes: tuple[int, ...], constraints: int, level: str | None = None) -> Reference:
    """A random network with a few solutions put in, or its closure."""
    rng = np.random.default_rng(len(sizes))
    network = Reference(sizes)
    solutions = rng.integers(sizes, size=(2, len(sizes)))
    for _ in range(constraints):
        x, y = rng.choice(len(sizes), 2, replace=False)
        relation = random_relation(rng, sizes[x], sizes[y])
        relation[solutions[:, x], solutions[:, y]] = True
        network.restrict(x, y, relation)
    if level:
        assert network.enforce(level)
    return network


@cache
def langford(numbers: int) -> Reference:
    size = 3 * numbers
    network = Reference([size] * size)
    step = -np.subtract.outer(np.arange(size), np.arange(size))
    for x, y in itertools.combinations(range(size), 2):
        next_copy = y == x + 1 and x // 3 == y // 3
        network.restrict(x, y, step == x // 3 + 2 if next_copy else step != 0)
    return network


def totals(matrix: BitMatrix, variables: int) -> tuple[int, int]:
    return sum(len(matrix.domain(x)) for x in range(variables)), matrix.count_pairs()


@pytest.mark.long
@pytest.mark.usefixtures("every_path")
@settings(
    max_examples=200,
    derandomize=True,
    deadline=None,
    database=None,
    suppress_health_check=list(HealthCheck),
)
@given(
    sizes=st.lists(st.integers(1, 7), min_size=3, max_size=12)
    | st.lists(st.sampled_from([2, 9, 31, 63, 64, 65, 129]), min_size=3, max_size=6),
    levels=st.lists(st.sampled_from(LEVELS), min_size=1, max_size=3),
    workers=st.sampled_from([1, 3]),
    seed=st.integers(0, 2**32),
)
def test_matches_the_definitions_as_the_network_tightens(
    sizes: list[int], levels: list[str], workers: int, seed: int
) -> None:
    rng = np.random.default_rng(seed)
    network, matrix = Reference(sizes), BitMatrix(sizes, Budget())
    for level in levels:
        for _ in range(rng.integers(2 * len(sizes))):
            x, y = rng.choice(len(sizes), 2, replace=False)
            relation = random_relation(rng, sizes[x], sizes[y])
            network.restrict(x, y, relation)
            matrix.restrict(x, y, pack(relation), pack(relation.T))
        x = int(rng.integers(len(sizes)))
        if sizes[x] > 2:
            value = int(rng.integers(sizes[x]))
            network.live[network.spans[x].start + value] = False
            matrix.remove_value(x, value)
        consistent = network.enforce(level)
        assert matrix.enforce(level, workers) == consistent
        if not consistent:
            return
        network.assert_equals(matrix)


@pytest.mark.usefixtures("every_path")
@pytest.mark.parametrize("workers", [1, 4])
@pytest.mark.parametrize("level", LEVELS)
@pytest.mark.parametrize(
    ("sizes", "constraints"),
    [
        ((65, 127, 3, 64, 200, 33, 1, 90) * 2, 30),
        pytest.param((5, 9, 14, 11) * 14, 130, marks=pytest.mark.long),
        ((515, 7, 70, 30), 6),
    ],
)
def test_matches_the_definitions_across_blocks(
    sizes: tuple[int, ...], constraints: int, level: str, workers: int
) -> None:
    matrix = planted(sizes, constraints).to_matrix()
    assert matrix.enforce(level, workers)
    assert (matrix.threads > 1) == (workers > 1 and level != "arc")
    planted(sizes, constraints, level).assert_equals(matrix)


@pytest.mark.usefixtures("every_path")
@pytest.mark.parametrize("workers", [1, 4])
@pytest.mark.parametrize("level", ["singleton", "path"])
@pytest.mark.parametrize("length", [400, 401])
def test_two_colours_a_long_cycle(length: int, level: str, workers: int) -> None:
    matrix = BitMatrix([2] * length, Budget())
    different = pack(~np.eye(2, dtype=bool))
    order = np.random.default_rng(0).permutation(length)
    for x, y in zip(order, np.roll(order, 1), strict=True):
        matrix.restrict(x, y, different, different)
    assert matrix.enforce(level, workers) == (length % 2 == 0)
    if length % 2 == 0 and level == "path":
        assert totals(matrix, length) == (2 * length, length * (length - 1))


@pytest.mark.usefixtures("every_path")
@pytest.mark.parametrize("workers", [1, 2, 10**30])
def test_langford_closure(workers: int) -> None:
    matrix = langford(16).to_matrix()
    assert matrix.enforce("path", workers)
    assert totals(matrix, 48) == (1392, 726_684)
    work = matrix.revisions, matrix.checks
    assert min(work) > 0
    assert matrix.enforce("path", workers)
    assert (matrix.revisions, matrix.checks) == work


@pytest.mark.parametrize("level", LEVELS)
def test_degenerate_networks(level: str) -> None:
    assert BitMatrix([], Budget()).enforce(level, 2)
    assert BitMatrix([], Budget()).count_pairs() == 0
    assert BitMatrix([700], Budget()).enforce(level, 2)
    empty = BitMatrix([3, 0], Budget())
    empty.restrict(0, 1, b"", b"")
    assert not empty.enforce(level, 2)
    assert (empty.domain(1), empty.relation(0, 1), empty.constrained_scopes()) == ([], b"", [])
    emptied = BitMatrix([1, 2], Budget())
    emptied.remove_value(0, 0)
    assert not emptied.enforce(level, 2)


def test_small_networks_start_no_threads() -> None:
    matrix = langford(3).to_matrix()
    matrix.enforce("path", 8)
    assert matrix.threads == 1


class Interrupter(Budget):
    """Takes one of its actions, from the end, at each report of progress."""

    def __init__(self, action: Callable[[], object]) -> None:
        super().__init__()
        self.actions = [action]

    def report(self, label: str, done: int, total: int) -> None:
        assert 0 <= done <= total
        if self.actions:
            self.actions.pop()()


def time_out() -> None:
    Budget(time_limit=0).check()


def press_ctrl_c() -> None:
    signal.raise_signal(signal.SIGINT)


@pytest.mark.parametrize("workers", [1, 3])
@pytest.mark.parametrize("level", ["singleton", "path"])
@pytest.mark.parametrize(
    ("action", "error"), [(time_out, LimitError), (press_ctrl_c, KeyboardInterrupt)]
)
def test_an_interrupted_run_is_sound_and_can_go_on(
    action: Callable[[], None],
    error: type[BaseException],
    level: str,
    workers: int,
    monkeypatch: pytest.MonkeyPatch,
) -> None:
    monkeypatch.setattr(bit_matrix, "TICK_SECONDS", 0.0)
    monkeypatch.setattr(bit_matrix, "SOLO_CHECKS", 0)
    sizes = (65, 127, 3, 64, 200, 33, 1, 90) * 2
    budget = Interrupter(action)
    matrix = planted(sizes, 30).to_matrix(budget)
    handler = signal.signal(signal.SIGINT, signal.default_int_handler)
    try:
        with pytest.raises(error):
            matrix.enforce(level, workers)
    finally:
        signal.signal(signal.SIGINT, handler)
    assert matrix.enforce(level, workers)
    planted(sizes, 30, level).assert_equals(matrix)


@pytest.mark.parametrize("workers", [1, 3])
@pytest.mark.parametrize("level", LEVELS)
def test_stopping_over_and_over_keeps_the_matrix_symmetric(
    level: str, workers: int, monkeypatch: pytest.MonkeyPatch
) -> None:
    monkeypatch.setattr(bit_matrix, "TICK_SECONDS", 0.0)
    monkeypatch.setattr(bit_matrix, "SOLO_CHECKS", 0)
    sizes = (65, 127, 3, 64, 200, 33, 1, 90) * 2
    budget = Interrupter(time_out)
    matrix = planted(sizes, 30).to_matrix(budget)
    for attempt in itertools.count():
        budget.actions = [time_out, *[lambda: None] * attempt**2]
        try:
            assert matrix.enforce(level, workers)
            break
        except LimitError:
            for x, y in itertools.combinations(range(len(sizes)), 2):
                rows = np.frombuffer(matrix.relation(x, y), np.uint8).reshape(sizes[x], -1)
                relation = np.unpackbits(rows, axis=1, count=sizes[y], bitorder="little") > 0
                assert matrix.relation(y, x) == pack(relation.T)
    planted(sizes, 30, level).assert_equals(matrix)


def test_a_passed_deadline_stops_even_short_work() -> None:
    with pytest.raises(LimitError):
        BitMatrix([2, 2], Budget(time_limit=0)).enforce("arc", 1)


def test_the_matrix_cannot_be_used_while_it_is_filtered(monkeypatch: pytest.MonkeyPatch) -> None:
    monkeypatch.setattr(bit_matrix, "TICK_SECONDS", 0.0)
    matrix: BitMatrix = langford(3).to_matrix(Interrupter(lambda: matrix.remove_value(0, 0)))
    with pytest.raises(RuntimeError, match="being filtered"):
        matrix.enforce("path", 1)


def test_refuses_what_would_not_fit() -> None:
    with pytest.raises(LimitError, match=r"the bit matrix would take about .* MiB"):
        BitMatrix([100] * 100, Budget(memory_limit=10**6))
    with pytest.raises(LimitError, match="memory limit"):
        BitMatrix([10**9] * 3, Budget())
    for size in (10**8, 10**9, 10**30):
        with pytest.raises(LimitError, match="could not be allocated"):
            BitMatrix([size] * 3, Budget(memory_limit=float("inf")))


def test_uses_only_the_workers_that_fit(monkeypatch: pytest.MonkeyPatch) -> None:
    monkeypatch.setattr(bit_matrix, "SOLO_CHECKS", 0)
    network = langford(4)
    matrix = network.to_matrix(Budget(memory_limit=estimate_bytes(network.sizes, 2)))
    matrix.enforce("path", 8)
    assert matrix.threads == 2


@pytest.mark.parametrize(
    "sizes", [[], [1], [1] * 900, [2] * 2000, [5] * 700, [10] * 300, [100] * 50, [3000, 2, 0]]
)
def test_the_estimate_is_a_close_upper_bound(sizes: list[int]) -> None:
    matrix = _kernel.Matrix(tuple(sizes), vector_path())
    for workers in (1, 3) if len(sizes) >= 3 else (1,):
        actual = matrix.peak_bytes(workers)
        assert actual <= estimate_bytes(sizes, workers) <= 1.05 * actual + 8192


@pytest.mark.parametrize("size", [*range(2, 11), 100])
def test_takes_about_one_bit_for_each_pair(size: int) -> None:
    assert estimate_bytes([size] * (20_000 // size)) * 8 < 1.15 * 20_000**2


def test_checks_its_arguments() -> None:
    matrix = BitMatrix([2, 65], Budget())
    forward, backward = bytes(32), bytes(520)
    for x, y in [(0, 2), (-1, 0)]:
        with pytest.raises(IndexError):
            matrix.restrict(x, y, forward, backward)
        with pytest.raises(IndexError):
            matrix.relation(x, y)
    for x, value in [(0, 2), (0, -1), (2, 0)]:
        with pytest.raises(IndexError):
            matrix.remove_value(x, value)
    with pytest.raises(IndexError):
        matrix.domain(2)
    with pytest.raises(ValueError, match="two different"):
        matrix.restrict(0, 0, bytes(16), bytes(16))
    with pytest.raises(ValueError, match="32 bytes"):
        matrix.restrict(0, 1, backward, backward)
    with pytest.raises(ValueError, match="520 bytes"):
        matrix.restrict(0, 1, forward, forward)
    with pytest.raises(ValueError, match="level"):
        matrix.enforce("dual", 1)
    with pytest.raises(ValueError, match="workers"):
        matrix.enforce("path", 0)
    with pytest.raises(ValueError, match="negative"):
        BitMatrix([-1], Budget())
    assert matrix.count_pairs() == 130


def test_accepts_unaligned_buffers_with_bits_past_the_domain() -> None:
    matrix = BitMatrix([3, 3, 3], Budget())
    rows = memoryview(b"\0" + (b"\x01" + bytes(7)) + bytes(16))[1:]
    matrix.restrict(0, 1, rows, bytes(byte | 0xF8 for byte in rows))
    assert matrix.count_pairs() == 19


def test_the_vector_path_can_be_forced(monkeypatch: pytest.MonkeyPatch) -> None:
    monkeypatch.setenv("ARCWISE_VECTOR", "portable")
    assert vector_path() == "portable"
    monkeypatch.setenv("ARCWISE_VECTOR", "mmx")
    with pytest.raises(UnsupportedError, match=r"choices are .*portable"):
        BitMatrix([2], Budget())
