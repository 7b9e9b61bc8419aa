"""Restart policies: when a run of the search ends and the next starts from the root."""

from __future__ import annotations

from typing import Final, final

from mypy_extensions import i64

_ENDLESS: Final = 1 << 60


class RestartPolicy:
    """Ends each run after a number of dead ends, its cutoff. This one never ends a run.

    A policy with a fixed series overrides `cutoff`. One that watches the run overrides `is_due`.
    """

    def __init__(self) -> None:
        self._runs: i64 = 0
        self._cutoff: i64 = _ENDLESS

    def begin_run(self) -> None:
        self._runs += 1
        self._cutoff = self.cutoff(self._runs)

    def cutoff(self, run: i64) -> i64:
        """The dead ends that a run may meet. It is asked once for each run, from number 1 on."""
        return _ENDLESS

    def is_due(self, dead_ends: i64) -> bool:
        """Whether to restart, now that the run has recovered from so many dead ends."""
        return dead_ends >= self._cutoff


@final
class LinearRestarts(RestartPolicy):
    """The cutoff of run number n is n times `scale`."""

    def __init__(self, scale: i64) -> None:
        super().__init__()
        self._scale = scale

    def cutoff(self, run: i64) -> i64:
        return _times(self._scale, run)


@final
class GeometricRestarts(RestartPolicy):
    """Each cutoff is `base` times the one before (Walsh 1999). With base 1 they are constant."""

    def __init__(self, scale: i64, base: float) -> None:
        super().__init__()
        self._next = float(scale)
        self._base = base

    def cutoff(self, run: i64) -> i64:
        cutoff = min(self._next, float(_ENDLESS))
        self._next = cutoff * self._base
        return int(cutoff)


@final
class LubyRestarts(RestartPolicy):
    """The cutoffs are Luby's series times `scale`."""

    def __init__(self, scale: i64) -> None:
        super().__init__()
        self._scale = scale

    def cutoff(self, run: i64) -> i64:
        return _times(self._scale, luby(run))


@final
class PolynomialRestarts(RestartPolicy):
    """Cutoffs that grow slowly at first and then fast, after a `first` one of any size."""

    def __init__(self, first: i64) -> None:
        super().__init__()
        self._first = first

    def cutoff(self, run: i64) -> i64:
        if run == 1:
            return self._first
        return 20 + run * run // 2 + (_times(run * run, run * run) >> 11)


def restart_policy(name: str, scale: int, base: float) -> RestartPolicy:
    """The policy that one of MiniZinc's restart annotations names."""
    scale = min(max(1, scale), _ENDLESS)
    if name == "none":
        return RestartPolicy()
    if name == "constant":
        return GeometricRestarts(scale, 1.0)
    if name == "linear":
        return LinearRestarts(scale)
    if name == "geometric":
        return GeometricRestarts(scale, max(1.0, base))
    if name == "luby":
        return LubyRestarts(scale)
    raise ValueError(f"there is no restart policy {name!r}")


def luby(i: i64) -> i64:
    """Term `i`, from 1, of 1, 1, 2, 1, 1, 2, 4, ... (Luby, Sinclair and Zuckerman 1993)."""
    while True:
        size: i64 = 1
        while size < i:
            size = 2 * size + 1
        if size == i:
            return (size + 1) >> 1
        i -= size >> 1


def _times(a: i64, b: i64) -> i64:
    return i64(_ENDLESS) if a > _ENDLESS // b else a * b
