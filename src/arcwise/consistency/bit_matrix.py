"""A binary network as one matrix of bits, filtered by the C kernel (see docs/kernel.md)."""

from __future__ import annotations

import os
from collections.abc import Sequence
from typing import TYPE_CHECKING

from arcwise.base.budget import Budget, available_cores, format_bytes
from arcwise.base.errors import LimitError, UnsupportedError
from arcwise.consistency import _kernel

if TYPE_CHECKING:
    from _typeshed import ReadableBuffer

#: The work, in `checks`, that is done on the calling thread before any other is started.
SOLO_CHECKS = 100_000
#: How often the kernel looks for Ctrl-C and the deadline, and reports its progress.
TICK_SECONDS = 0.025

_BLOCK_BITS = 512
_BLOCK_BYTES = 64
_WHAT = "the bit matrix"
#: The system takes long to hand over more memory than this.
_BYTES_WORTH_POLLING = 16 << 20


def vector_path() -> str:
    """The instruction set in use: the widest there is, unless ARCWISE_VECTOR names another."""
    available = _kernel.vector_paths()
    wanted = os.environ.get("ARCWISE_VECTOR") or available[0]
    if wanted not in available:
        raise UnsupportedError(
            f"ARCWISE_VECTOR is {wanted!r}, but on this processor the choices are "
            + ", ".join(available)
        )
    return wanted


def estimate_bytes(sizes: Sequence[int], workers: int = 1) -> int:
    """A close upper bound on the memory it takes to filter domains of these sizes at any level.

    It follows the `carve` functions in kernel/matrix.c, path.h and singleton.h.
    """
    variables, values, largest = len(sizes), sum(sizes), max(sizes, default=0)
    blocks = -(-values // _BLOCK_BITS)
    row = blocks * _BLOCK_BYTES
    fold = next((shift for shift in range(3) if values << shift >= 16 * variables), 3)
    matrix = values * (row + 4) + row + variables * ((row >> fold) + blocks // 8 + 13)

    pivot_copies = row * (largest + largest.bit_length() + 8)
    pivot = pivot_copies + values * (32 + 8 * -(-largest // 64))
    panel = 2 * row + values * _BLOCK_BYTES + variables * (_BLOCK_BYTES + 5)
    worker = max(pivot, panel) + 13 * largest + 4096
    return matrix + 1024 + _useful_workers(sizes, workers) * worker


def _useful_workers(sizes: Sequence[int], workers: int) -> int:
    """A task is a variable or a block of values, and a worker without one is never started."""
    return min(workers, max(1, len(sizes), -(-sum(sizes) // _BLOCK_BITS)))


class BitMatrix:
    """Which values are live and which pairs of them are allowed; at first, all.

    Variable `x` has the value indexes `range(sizes[x])`. A relation from `x` to `y` is
    `sizes[x]` rows of `ceil(sizes[y] / 64)` little-endian 64-bit words, where bit `b` of row `a`
    allows the pair `(a, b)`. What is left after a refutation is unspecified.
    """

    def __init__(self, sizes: Sequence[int], budget: Budget) -> None:
        self._sizes = tuple(sizes)
        self._budget = budget
        size = estimate_bytes(self._sizes)
        budget.reserve(size, _WHAT)
        poll = (budget.check,) if size > _BYTES_WORTH_POLLING else ()
        try:
            self._matrix = _kernel.Matrix(self._sizes, vector_path(), *poll)
        except MemoryError:
            raise self._out_of_memory() from None

    @property
    def revisions(self) -> int:
        """How often all the arcs out of one variable, or the paths through it, were revised."""
        return self._matrix.revisions

    @property
    def checks(self) -> int:
        """How many blocks of the matrix were examined; a block is up to 512 pairs of values."""
        return self._matrix.checks

    @property
    def threads(self) -> int:
        """How many threads the last `enforce` used, the caller's included."""
        return self._matrix.threads

    def restrict(self, x: int, y: int, forward: ReadableBuffer, backward: ReadableBuffer) -> None:
        """Intersect with a relation from `x` to `y`; `backward` must be its transpose."""
        self._matrix.restrict(x, y, forward, backward)

    def remove_value(self, x: int, a: int) -> None:
        self._matrix.remove_value(x, a)

    def task_count(self, level: str) -> int:
        """The panels of "singleton", or the pivots of "path"."""
        return -(-sum(self._sizes) // _BLOCK_BITS) if level == "singleton" else len(self._sizes)

    def enforce(self, level: str, workers: int, only_task: int | None = None) -> bool:
        """Enforce "arc", "singleton" or "path" consistency. False means refuted.

        If the deadline or Ctrl-C interrupts it, all that was removed is sound, and another call
        carries on. It uses fewer than `workers` threads if their memory would not fit.
        """
        budget, label = self._budget, f"{level} consistency"

        def tick(done: int, total: int) -> None:
            budget.check()
            budget.report(label, done, total)

        budget.check()
        workers = self._workers_that_fit(workers)
        tasks = () if only_task is None else (only_task, only_task + 1)
        try:
            return self._matrix.enforce(level, workers, SOLO_CHECKS, TICK_SECONDS, tick, *tasks)
        except MemoryError:
            raise self._out_of_memory() from None

    def domain(self, x: int) -> list[int]:
        """The live value indexes, in order."""
        return self._matrix.domain(x)

    def relation(self, x: int, y: int) -> bytes:
        """The allowed pairs of live values."""
        return self._matrix.relation(x, y)

    def count_pairs(self) -> int:
        """The allowed pairs of live values, over all unordered pairs of variables."""
        return self._matrix.count_pairs()

    def constrained_scopes(self) -> list[tuple[int, int]]:
        """Each `(x, y)` with `x < y` that forbids a pair of live values, in order."""
        return [(x, y) for x in range(len(self._sizes)) for y in self._matrix.later_neighbours(x)]

    def _workers_that_fit(self, workers: int) -> int:
        # A crowd of threads would starve the calling one, which alone notices the deadline.
        workers = min(_useful_workers(self._sizes, workers), 4 * available_cores())
        while workers > 1:
            try:
                self._budget.reserve(estimate_bytes(self._sizes, workers), _WHAT)
            except LimitError:
                workers //= 2
            else:
                break
        return workers

    def _out_of_memory(self) -> LimitError:
        size = format_bytes(estimate_bytes(self._sizes))
        return LimitError(f"{_WHAT} would take about {size}, which could not be allocated")
