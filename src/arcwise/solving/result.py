"""The answers of search."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from enum import Enum
from typing import Any, NoReturn

from arcwise.model.expression import Variable


class Status(Enum):
    """`UNKNOWN` means that a limit came first. It says nothing about the network."""

    SAT = "SAT"
    UNSAT = "UNSAT"
    OPTIMUM = "OPTIMUM"
    UNKNOWN = "UNKNOWN"


class ByVariable(dict[Any, Any]):
    """A read-only mapping from names, in which a variable stands for its name.

    It is a dict so that making one, reading it and copying it all run at the speed of C.
    """

    __slots__ = ()

    def __init__(self, names: Iterable[str], values: Iterable[Any]) -> None:
        super().__init__(zip(names, values, strict=True))

    def __missing__(self, key: Any) -> Any:
        if isinstance(key, Variable):
            return self[key.name]
        raise KeyError(key)

    def __contains__(self, key: object) -> bool:
        return super().__contains__(key.name if isinstance(key, Variable) else key)

    def get(self, key: Any, default: Any = None) -> Any:
        return super().get(key.name if isinstance(key, Variable) else key, default)

    def __reduce__(self) -> tuple[Any, ...]:
        return ByVariable, (list(self), list(self.values()))

    def _refuse(self, *_: Any, **__: Any) -> NoReturn:
        raise TypeError("this mapping is read-only; dict() makes a copy that can be changed")

    __setitem__ = __delitem__ = __ior__ = clear = pop = popitem = setdefault = update = _refuse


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
