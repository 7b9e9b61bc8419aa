"""What a user may say about a search."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Mapping, Sequence
from typing import TYPE_CHECKING, Any, Final, NamedTuple, Protocol

from arcwise.base.arguments import amount, flag, is_list, plain_value, shown, whole_number
from arcwise.base.errors import ModelError
from arcwise.base.limits import capped_list
from arcwise.solving.result import Move, Result

if TYPE_CHECKING:
    from concurrent.futures import Executor

INFERENCES: Final = ("none", "forward-checking", "arc", "singleton", "path")
_MOST_WORKERS: Final = 1024


class Phase(NamedTuple):
    """Variables to decide, by name, with the two rules of `search/annotation.py` for doing so."""

    names: Sequence[str]
    variable_rule: int
    value_rule: int


class Restarts(NamedTuple):
    """A restart policy: how many dead ends each run of the search may meet."""

    #: "none", "constant", "linear", "geometric" or "luby", as in MiniZinc's annotations.
    kind: str
    scale: int = 1
    #: The factor from one run to the next, if geometric.
    base: float = 1.0


class Event(Protocol):
    """As in `threading` and `multiprocessing`."""

    def is_set(self) -> bool: ...


class Options(NamedTuple):
    """The arguments of `Network.solve`, which says what they mean, and search annotations.

    Build it by keyword.
    """

    seed: int = 0
    workers: int = 1
    assume: Mapping[Any, Any] | Iterable[Any] | None = None
    hint: Mapping[Any, Any] | None = None
    order: Iterable[Any] | None = None
    value_order: str | Mapping[Any, Iterable[Any]] | None = None
    learning: bool | None = None
    inference: str | None = None
    preprocess: str | None = None
    k: int | None = None
    on_solution: Callable[[Result], object] | None = None
    executor: Executor | None = None
    gap: float | None = None
    stall_limit: float | None = None
    stop: Event | None = None
    #: Whether the caller has a solution already, so that a stall counts from the start.
    has_solution: bool = False
    #: Told whenever the objective or the bound has moved.
    on_move: Callable[[Move], object] | None = None
    phases: Sequence[Phase] = ()
    #: Whether the search keeps to the phases, or only gives them a share of its runs.
    phases_bind: bool = True
    #: If None, the search chooses its own.
    restarts: Restarts | None = None

    def checked(self) -> Options:
        """The same in Python's own values, with a copy of each collection."""
        workers = whole_number(self.workers, "workers", 1)
        if workers > _MOST_WORKERS:
            raise ModelError(f"workers are processes, {_MOST_WORKERS:,} at most: {shown(workers)}")
        inference = plain_value(self.inference)
        if inference is not None and not (isinstance(inference, str) and inference in INFERENCES):
            known = ", ".join(INFERENCES)
            raise ModelError(f"there is no inference {shown(inference)}; choose from {known}")
        if self.k is not None and self.preprocess is None:
            raise ModelError("k is for preprocess='k'")
        if self.on_solution is not None and not callable(self.on_solution):
            raise ModelError(f"on_solution is a function, not {shown(self.on_solution)}")
        if self.stop is not None and not callable(getattr(self.stop, "is_set", None)):
            raise ModelError(f"stop is an event, such as threading.Event(), not {shown(self.stop)}")
        hint, value_order = _hint(self.hint), _value_order(self.value_order)
        if inference is not None and (hint or value_order or workers > 1):
            raise ModelError("a named inference takes no hint, value_order or workers")
        if self.executor is not None and (inference is not None or workers > 1):
            raise ModelError("an executor takes the place of workers, and of a named inference")
        return self._replace(
            seed=whole_number(self.seed, "a seed"),
            workers=workers,
            assume=dict(self.assume) if isinstance(self.assume, Mapping) else _listed(self.assume),
            hint=hint,
            order=_listed(self.order),
            value_order=value_order,
            learning=None if self.learning is None else flag(self.learning, "learning"),
            inference=inference,
            gap=None if self.gap is None else _gap(self.gap),
            stall_limit=None
            if self.stall_limit is None
            else amount(self.stall_limit, "stall_limit", "seconds"),
        )

    @property
    def guides_search(self) -> bool:
        """Whether it asks for something that only a search can honour."""
        guides = self.assume, self.hint, self.order, self.value_order, self.inference, self.learning
        return bool(self.phases) or any(each is not None for each in guides)


def _gap(value: object) -> float:
    gap = plain_value(value)
    if isinstance(gap, bool) or not (isinstance(gap, int | float) and gap >= 0):
        raise ModelError(f"gap is a fraction, such as 0.01 for one per cent, not {shown(value)}")
    return float(min(gap, 1 << 64))


def _listed(items: object) -> list[Any] | None:
    if items is None:
        return None
    return capped_list(items) if is_list(items) else [items]


def _hint(hint: object) -> dict[Any, Any] | None:
    if hint is None:
        return None
    if not isinstance(hint, Mapping):
        raise ModelError(f"a hint maps variables to values; {shown(hint)} does not")
    return {key: plain_value(value) for key, value in hint.items()}


def _value_order(order: object) -> str | dict[Any, Any] | None:
    if isinstance(order, Mapping):
        # What is not a list is refused later, with the name of its variable.
        return {
            key: list(map(plain_value, capped_list(each))) if is_list(each) else plain_value(each)
            for key, each in order.items()
        }
    order = plain_value(order)
    if order is None or (isinstance(order, str) and order in ("min", "max")):
        return order
    raise ModelError("value_order is 'min', 'max', or a list of values for each variable")
