"""The domains that a user's own filter reads and narrows. They are copies, in the user's values."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Mapping
from itertools import chain
from math import ceil, floor
from typing import Any, final

from arcwise.base.packed_table import as_integer


class EmptiedError(BaseException):
    """Ends a filter at once. It is no `Exception`, so the filter's own handlers let it pass."""


class UserDomain:
    """The values that are left to one variable, as the user's filter is given them."""

    def __len__(self) -> int:
        raise NotImplementedError

    def __iter__(self) -> Iterator[Any]:
        raise NotImplementedError

    def __repr__(self) -> str:
        shown = [repr(value) for _, value in zip(range(10), self, strict=False)]
        return "{" + ", ".join(shown) + (", ...}" if len(self) > 10 else "}")


@final
class ListedValues(UserDomain):
    """A domain whose `codes` have the engine's code for each value. Iterating goes over a copy."""

    def __init__(self, codes: Mapping[Any, int]) -> None:
        self.codes = dict(codes)

    @property
    def min(self) -> Any:
        return min(self.codes)

    @property
    def max(self) -> Any:
        return max(self.codes)

    def __len__(self) -> int:
        return len(self.codes)

    def __contains__(self, value: Any) -> bool:
        return value in self.codes

    def __iter__(self) -> Iterator[Any]:
        return iter(list(self.codes))

    def remove(self, value: Any) -> None:
        self.codes.pop(value, None)
        if not self.codes:
            raise EmptiedError

    def keep(self, values: Iterable[Any]) -> None:
        kept: Any = values if isinstance(values, (range, UserDomain)) else set(values)
        self._leave([value for value in self.codes if value in kept])

    def at_least(self, bound: Any) -> None:
        self._leave([value for value in self.codes if value >= bound])

    def at_most(self, bound: Any) -> None:
        self._leave([value for value in self.codes if value <= bound])

    def _leave(self, values: list[Any]) -> None:
        if not values:
            raise EmptiedError
        if len(values) < len(self.codes):
            self.codes = {value: self.codes[value] for value in values}


@final
class WideValues(UserDomain):
    """Too many integers to list: increasing `runs` of one step."""

    def __init__(self, runs: list[range]) -> None:
        self.runs = runs

    @property
    def min(self) -> Any:
        return self.runs[0][0]

    @property
    def max(self) -> Any:
        return self.runs[-1][-1]

    def __len__(self) -> int:
        return sum([len(run) for run in self.runs])

    def __contains__(self, value: Any) -> bool:
        number = as_integer(value)
        return number is not None and any([number in run for run in self.runs])

    def __iter__(self) -> Iterator[Any]:
        return chain.from_iterable(self.runs)

    def remove(self, value: Any) -> None:
        number = as_integer(value)
        if number is not None:
            self._leave([(self.min, number - 1), (number + 1, self.max)])

    def keep(self, values: Iterable[Any]) -> None:
        runs = values.runs if isinstance(values, WideValues) else [values]
        spans: list[tuple[int, int]] = []
        for run in runs:
            if isinstance(run, range) and run.step in (1, self.runs[0].step):
                aligned = run.step == 1 or (run.start - self.min) % run.step == 0
                spans += [(run.start, run.stop - 1)] if aligned else []
            else:
                is_longer = isinstance(run, range) and len(run[: len(self) + 1]) > len(self)
                tried = [v for v in self if v in run] if is_longer else run
                numbers = {as_integer(v) for v in tried}
                spans += [(each, each) for each in sorted([n for n in numbers if n is not None])]
        self._leave(spans)

    def at_least(self, bound: Any) -> None:
        if bound > self.min:
            self._leave([(ceil(bound), self.max)] if bound <= self.max else [])

    def at_most(self, bound: Any) -> None:
        if bound < self.max:
            self._leave([(self.min, floor(bound))] if bound >= self.min else [])

    def _leave(self, spans: list[tuple[int, int]]) -> None:
        """Keep what lies in some increasing intervals."""
        left: list[range] = []
        at = 0
        for run in self.runs:
            while at < len(spans) and spans[at][0] <= run[-1]:
                lo, hi = spans[at]
                first, stop = -((run.start - lo) // run.step), (hi - run.start) // run.step + 1
                if part := run[max(0, first) : max(0, stop)]:
                    left.append(part)
                if hi > run[-1]:
                    break
                at += 1
        if not left:
            raise EmptiedError
        self.runs = left


def run_filter(narrow: Any, domains: list[UserDomain]) -> bool:
    """False if the filter finds that its rule cannot hold. It may return anything else too."""
    try:
        verdict = narrow(*domains)
    except EmptiedError:
        return False
    return type(verdict).__name__ not in ("bool", "bool_") or bool(verdict)  # NumPy's too
