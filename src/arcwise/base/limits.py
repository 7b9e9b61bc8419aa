"""The sizes past which arcwise refuses a model, and the refusal when memory or stack runs out."""

from __future__ import annotations

import sys
from collections.abc import Callable, Iterable, Iterator
from functools import wraps
from itertools import islice
from types import GeneratorType
from typing import Final, ParamSpec, TypeVar, cast

from arcwise.base.arguments import items_of, plain_value, whole_number
from arcwise.base.errors import LimitError, ModelError, did_you_mean

#: Engine integers stay strictly inside +-MAX_INTEGER, so a sum of three never leaves 64 bits.
MAX_INTEGER: Final = 1 << 61
#: The tail of a refusal for that reason.
FIXED_INTEGERS: Final = "the engine's integers have 61 bits, a limit that cannot be raised"
#: Walking an expression takes Python frames for each level, and the C stack has an end.
_FRAMES_PER_LEVEL: Final = 5
_GREATEST_DEPTH: Final = 1000

_Arguments = ParamSpec("_Arguments")
_Item = TypeVar("_Item")
_Answer = TypeVar("_Answer")


class Limits:
    """The sizes past which a model is refused. Assign to one to change it for this process.

    Attributes:
        variables: in one network.
        listed_values: in one domain or list. A range counts only where it must be listed.
        table_cells: rows times columns of one table.
        depth: levels of nesting. A run of one operator, such as a long sum, is one level.
        terms: in one expression, a shared part counted each time that it is used; and in all
            that the shorthands of one file stand for.
        integer_bits: in an exact power. The engine's own 61 bits cannot be raised.
        file_bytes: in one input file, after decompression.
        tabulated: assignments that a writer tries in order to turn one rule into a table.
        counting_bytes: in the counter's cache, which then forgets, and in a circuit.
    """

    def __init__(self) -> None:
        self.variables = 2_000_000
        self.listed_values = 10_000_000
        self.table_cells = 50_000_000
        self.depth = 200
        self.terms = 10_000_000
        self.integer_bits = 1 << 16
        self.file_bytes = 1 << 28
        self.tabulated = 5_000_000
        self.counting_bytes = 1 << 31

    def __setattr__(self, name: str, value: int) -> None:
        if name not in NAMES:
            hint = did_you_mean(name, NAMES) or f"; there are {', '.join(NAMES)}"
            raise ModelError(f"there is no limit {name!r}{hint}")
        if isinstance(plain_value(value), bool):
            raise ModelError(f"the limit {name} must be a whole number, not {value!r}")
        value = whole_number(value, f"the limit {name}", 1)
        if name == "depth" and name in vars(self):
            if value > _GREATEST_DEPTH:
                raise ModelError(f"the limit depth cannot be raised past {_GREATEST_DEPTH:,}")
            sys.setrecursionlimit(max(sys.getrecursionlimit(), _FRAMES_PER_LEVEL * value))
        super().__setattr__(name, min(value, sys.maxsize - 1))

    def __delattr__(self, name: str) -> None:
        raise ModelError("a limit can be raised, but not removed")

    def __repr__(self) -> str:
        return f"<limits: {', '.join(f'{name}={getattr(self, name):_}' for name in NAMES)}>"


NAMES: Final = (
    "variables listed_values table_cells depth terms integer_bits file_bytes tabulated "
    "counting_bytes"
).split()
limits: Final = Limits()


def exceeded(name: str, cause: str) -> LimitError:
    """The refusal for passing the limit `name`, which says how to raise it."""
    return LimitError(
        f"{cause} (the limit is {getattr(limits, name):,}; "
        f"raise it with aw.limits.{name} = N or --limit {name}=N)"
    )


def require(name: str, amount: int, cause: str) -> None:
    """Refuse an `amount` that is past the limit `name`."""
    if amount > getattr(limits, name):
        raise exceeded(name, cause)


def capped_list(items: Iterable[_Item]) -> list[_Item]:
    """`items_of` an iterable, which may be giant or have no end, if they are few enough to list."""
    most = limits.listed_values
    if not (isinstance(items, range) and items[most:]):
        found = list(islice(items_of(items), most + 1))
        if len(found) <= most:
            return found
    raise exceeded("listed_values", "a list has too many items")


def exhausted(error: Exception) -> LimitError:
    """The refusal for running out of memory or stack."""
    if not isinstance(error, RecursionError):
        # The frames hold all that was being built, and a notebook keeps the last error for ever.
        error.__traceback__ = error.__context__ = None
        return LimitError("the memory limit was reached: the process could not allocate more")
    return exceeded("depth", "something is nested too deeply")


def guarded(function: Callable[_Arguments, _Answer]) -> Callable[_Arguments, _Answer]:
    """The function with `LimitError` for exhaustion, also in a generator that it returns."""

    @wraps(function)
    def guard(*args: _Arguments.args, **keywords: _Arguments.kwargs) -> _Answer:
        try:
            answer = function(*args, **keywords)
        except Exception as error:
            if _is_exhaustion(error):
                raise exhausted(error) from error
            raise
        if isinstance(answer, GeneratorType):
            return cast(_Answer, _guarded_items(answer))
        return answer

    return guard


def _guarded_items(items: Iterator[object]) -> Iterator[object]:
    try:
        yield from items
    except Exception as error:
        if _is_exhaustion(error):
            raise exhausted(error) from error
        raise


def _is_exhaustion(error: Exception) -> bool:
    # CPython 3.11 forgets to raise MemoryError when it has no room for a new frame.
    forgot = isinstance(error, SystemError) and "without exception set" in str(error)
    return forgot or isinstance(error, MemoryError | RecursionError)
