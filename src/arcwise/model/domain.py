"""Read-only ordered sets of values."""

from __future__ import annotations

from bisect import bisect_right
from collections.abc import Hashable, Iterable, Iterator, Set
from functools import lru_cache
from itertools import chain, islice
from numbers import Number
from typing import Any, Final

from arcwise.base.arguments import members_of, plain_value
from arcwise.base.errors import ModelError
from arcwise.base.intervals import union
from arcwise.base.limits import FIXED_INTEGERS, MAX_INTEGER, exceeded, limits
from arcwise.base.packed_table import ANY, as_integer

# What a domain or an expression holds. The greater kind includes the lesser.
BOOLEAN: Final = 0
INTEGER: Final = 1
OTHER: Final = 2
#: A wider range is not listed to join it with other values.
_MOST_MERGED: Final = 1 << 16


class Domain(Set[Any]):
    """A read-only ordered set. `lo` and `hi` are its bounds, if its `kind` is not `OTHER`."""

    __slots__ = ("hi", "key", "kind", "lo", "size")

    kind: int
    lo: int
    hi: int
    size: int
    #: Equal for domains that list the same values, of the same types, in the same order.
    key: Hashable
    #: Whether it holds a number that is no integer.
    is_fractional: bool = False

    def __len__(self) -> int:
        return self.size

    def __repr__(self) -> str:
        return "{" + self.text() + "}"

    @classmethod
    def _from_iterable(cls, values: Iterable[Any]) -> Domain:
        return ListedDomain(values)

    def pieces(self) -> Iterable[Any]:
        """The values in order, with each run of integers as one `range`."""
        raise NotImplementedError

    def text(self, most: int = 40) -> str:
        """The values as people write them, such as `1..9, 12`, cut after `most` items."""
        parts: list[str] = []
        for piece in self.pieces():
            if len(parts) >= most:
                return ", ".join([*parts, f"... ({self.size:,} values)"])
            if self.kind != INTEGER or not isinstance(piece, range):
                parts.append(repr(piece))
            elif len(piece) <= (2 if piece.step == 1 else 8):
                parts.extend(map(str, piece))
            else:
                step = "" if piece.step == 1 else f" by {piece.step}"
                parts.append(f"{piece[0]}..{piece[-1]}{step}")
        return ", ".join(parts)


class ListedDomain(Domain):
    """Any hashable values, in the order given. Of equal values the first is kept."""

    __slots__ = ("_members", "is_fractional", "values")

    def __init__(self, values: Iterable[Any]) -> None:
        self._members = dict.fromkeys(values)
        self.values = tuple(self._members)
        self.size = len(self.values)
        types = tuple(map(type, self.values))
        self.key = (self.values, types)
        self.kind, self.lo, self.hi = OTHER, 0, -1
        self.is_fractional = any(map(is_fractional, set(types)))
        if all(issubclass(each, int) for each in set(types)):
            lo, hi = int(min(self.values, default=0)), int(max(self.values, default=-1))
            if lo > -MAX_INTEGER and hi < MAX_INTEGER:
                self.kind = BOOLEAN if set(types) <= {bool} else INTEGER
                self.lo, self.hi = lo, hi

    def __iter__(self) -> Iterator[Any]:
        return iter(self.values)

    def __contains__(self, value: object) -> bool:
        try:
            return value in self._members
        except TypeError:
            return False

    def pieces(self) -> Iterable[Any]:
        if self.kind != INTEGER:
            return self.values
        runs: list[range] = []
        for value in self.values:
            if runs and runs[-1].stop == value:
                runs[-1] = range(runs[-1].start, value + 1)
            else:
                runs.append(range(value, value + 1))
        return runs


class RangeDomain(Domain):
    """Integers that are never listed: disjoint, ordered, non-empty runs with one common step."""

    __slots__ = ("_lows", "ascending", "runs")

    def __init__(self, runs: Iterable[range]) -> None:
        self.runs = self.key = tuple(run for run in runs if run)
        descending = bool(self.runs) and self.runs[0].step < 0
        self.ascending = tuple(run[::-1] for run in self.runs[::-1]) if descending else self.runs
        self._lows = [run.start for run in self.ascending]
        self.size = sum(map(len, self.runs))
        self.kind = INTEGER
        self.lo, self.hi = (self._lows[0], self.ascending[-1][-1]) if self.runs else (0, -1)

    def __iter__(self) -> Iterator[int]:
        return chain.from_iterable(self.runs)

    def __contains__(self, value: object) -> bool:
        number = as_integer(value)
        if number is None or not self.runs:
            return False
        return number in self.ascending[bisect_right(self._lows, number) - 1]

    def __eq__(self, other: object) -> bool:
        if isinstance(other, RangeDomain) and self.ascending == other.ascending:
            return True
        return super().__eq__(other)

    __hash__ = None  # type: ignore[assignment]

    def pieces(self) -> Iterable[Any]:
        return self.runs


class MixedDomain(Domain):
    """A range of integers that is too wide to list, and some listed values outside it."""

    __slots__ = ("integers", "others")

    def __init__(self, integers: range, others: Iterable[Any]) -> None:
        self.integers = RangeDomain([integers])
        self.others = ListedDomain(value for value in others if value not in self.integers)
        self.size = self.integers.size + self.others.size
        self.key = self.integers.key, self.others.key
        self.kind, self.lo, self.hi = OTHER, 0, -1

    def __iter__(self) -> Iterator[Any]:
        return chain(self.integers, self.others)

    def __contains__(self, value: object) -> bool:
        return value in self.integers or value in self.others

    def pieces(self) -> Iterable[Any]:
        return self


def is_fractional(kind: type) -> bool:
    """Whether a class is one of numbers that need not be integers, such as `Decimal`."""
    return issubclass(kind, Number) and not issubclass(kind, int)


BOOLEANS: Final = ListedDomain((False, True))


def make_domain(values: Iterable[Any]) -> Domain:
    """The domain for what a user gave: a range stays lazy, anything else is listed."""
    if isinstance(values, range):
        return _range_domain(values.start, values.stop, values.step)
    if type(values) is list and len(values) == 1 and type(values[0]) is int:
        return _single_value(values[0])
    if isinstance(values, Domain):
        return values
    try:
        listed = list(islice(members_of(values), limits.listed_values + 1))
        if len(listed) > limits.listed_values:
            raise exceeded("listed_values", "too many values are listed; use a range")
        domain = ListedDomain(map(plain_value, listed))
    except TypeError as error:
        raise ModelError(f"a domain is an iterable of hashable values ({error})") from None
    if domain.kind == OTHER and any(value is ANY or is_missing(value) for value in domain):
        raise ModelError("a domain cannot hold ANY, or a value that differs from itself (NaN)")
    return domain


def is_missing(value: Any) -> bool:
    """Whether it differs from itself, as NaN does."""
    try:
        return bool(value != value)
    except TypeError:  # pandas' NA is neither equal nor unequal
        return True


def covering(parts: Iterable[Iterable[Any]]) -> Domain:
    """A domain with all the values of the parts. If some ranges are wide, it has all between."""
    listed: list[Iterable[Any]] = []
    ends: list[int] = []
    for part in map(make_domain, parts):
        if isinstance(part, MixedDomain):
            listed.append(part.others)
            part = part.integers
        if isinstance(part, RangeDomain) and part.size > _MOST_MERGED:
            ends += part.lo, part.hi
        else:
            listed.append(part)
    values = chain.from_iterable(listed)
    return MixedDomain(range(min(ends), max(ends) + 1), values) if ends else make_domain(values)


def require_listable(count: int, what: str) -> None:
    if count > limits.listed_values:
        raise exceeded("listed_values", f"{what} are too many to list: {count:,}")


def merge_intervals(intervals: Iterable[tuple[int, int]]) -> RangeDomain:
    """The union of intervals, each given by its least and greatest value."""
    listed = [(lo, hi) for lo, hi in intervals if lo <= hi]
    _require_small(0, *chain.from_iterable(listed))  # `union` would cut off what is too large
    return RangeDomain(range(lo, hi + 1) for lo, hi in union(listed))


@lru_cache(maxsize=256)
def _single_value(value: int) -> Domain:
    return ListedDomain([value])


@lru_cache(maxsize=256)
def _range_domain(start: int, stop: int, step: int) -> Domain:
    values = range(start, stop, step)
    if values:
        if max(abs(start), abs(stop), abs(step)) > MAX_INTEGER and not values[1 << 16 :]:
            return ListedDomain(values)
        _require_small(start, values[-1])
    return RangeDomain([values])


def _require_small(*ends: int) -> None:
    if max(map(abs, ends)) >= MAX_INTEGER:
        raise ModelError(f"a range must stay strictly between -2**61 and 2**61: {FIXED_INTEGERS}")
