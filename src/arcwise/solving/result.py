"""The answers of search."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from enum import Enum
from typing import Any

from arcwise.model.expression import Variable


class Status(Enum):
    """`UNKNOWN` means that a limit came first. It says nothing about the network."""

    SAT = "SAT"
    UNSAT = "UNSAT"
    OPTIMUM = "OPTIMUM"
    UNKNOWN = "UNKNOWN"


class ByVariable(Mapping[Any, Any]):
    """A read-only mapping from names, in which a variable stands for its name."""

    __slots__ = ("_positions", "_values")

    def __init__(self, positions: Mapping[str, int], values: Sequence[Any]) -> None:
        self._positions = positions
        self._values = values

    def __getitem__(self, key: Any) -> Any:
        return self._values[self._positions[key.name if isinstance(key, Variable) else key]]

    def __iter__(self) -> Iterator[str]:
        return iter(self._positions)

    def __len__(self) -> int:
        return len(self._positions)

    def __repr__(self) -> str:
        return repr(dict(self))


class SearchStats:
    """What a search cost. `seconds` includes `build_seconds`."""

    def __init__(self) -> None:
        self.nodes = 0
        self.dead_ends = 0
        self.seconds = 0.0
        self.build_seconds = 0.0

    def __repr__(self) -> str:
        return f"SearchStats({', '.join(f'{k}={v!r}' for k, v in vars(self).items())})"


class Result:
    """The answer of `solve`. It is true if it holds a solution."""

    def __init__(self) -> None:
        self.status = Status.UNKNOWN
        self.solution: Mapping[Any, Any] | None = None
        self.objective: int | None = None
        #: No solution has a better objective than this.
        self.bound: int | None = None
        #: If there is no solution under some assumptions: those of them that are to blame.
        self.core: Any = None
        #: Whether Ctrl-C ended the search.
        self.interrupted = False
        #: "search"; "backtracking" under a named inference; or, if the answer took no
        #: backtracking because the network is of such a class, "forest", "Horn" or "2-SAT".
        self.method = "search"
        self.stats = SearchStats()

    def snapshot(self) -> Result:
        twin = Result()
        vars(twin).update(vars(self))
        return twin

    def __bool__(self) -> bool:
        return self.solution is not None

    def __repr__(self) -> str:
        objective = "" if self.objective is None else f", objective={self.objective}"
        return f"Result({self.status.name}{objective}, solution={self.solution!r})"
