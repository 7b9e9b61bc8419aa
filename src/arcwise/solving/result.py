"""The answers of search."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from enum import Enum
from typing import Any, NamedTuple, NoReturn

from arcwise.base.errors import ModelError
from arcwise.base.limits import guarded
from arcwise.model.expression import Variable, as_operand
from arcwise.model.model import Model
from arcwise.model.objective import Wish


class Status(Enum):
    """How a search ended.

    `UNKNOWN` means that a limit came first. It says nothing about the network.
    """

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


class Move(NamedTuple):
    """Where a search stands. As text it is a line of the log."""

    seconds: float
    objective: Any
    bound: Any
    gap: float | None

    def standing(self) -> str:
        found = "no solution yet" if self.objective is None else f"objective {self.objective}"
        bound = "" if self.bound is None else f", bound {self.bound}"
        return found + bound + ("" if self.gap is None else f", gap {self.gap:.2%}")

    def __str__(self) -> str:
        return f"{self.seconds:7.2f} s  {self.standing()}"


class Result:
    """The answer of `solve`. It is true if it holds a solution."""

    _wishes: Sequence[Wish] = ()
    _model: Model | None = None

    def __init__(self, model: Model | None = None) -> None:
        self._model, self._wishes = model, () if model is None else model.wishes
        self.status = Status.UNKNOWN
        #: None without one. It is typed so because `if result:` cannot narrow an attribute.
        self.solution: Mapping[Any, Any] | Any = None
        #: A number, or with several objectives a tuple of them; None without a solution.
        self.objective: Any = None
        #: No solution has a better objective than this.
        self.bound: Any = None
        #: If there is no solution under some assumptions: those of them that are to blame.
        self.core: Any = None
        #: Whether Ctrl-C ended the search.
        self.interrupted = False
        #: "search"; "backtracking" under a named inference; or, if the answer took no
        #: backtracking because the network is of such a class, "forest", "Horn" or "2-SAT".
        self.method = "search"
        self.stats = SearchStats()

    @property
    def broken(self) -> list[Wish]:
        """The wishes that the solution breaks, in the order in which they were made."""
        found = self.solution
        if found is None:
            return []
        return [w for w in self._wishes if not w.judge()([found[x.name] for x in w.scope])]

    @guarded
    def value(self, thing: Any) -> Any:
        """The value in the solution of an expression, or of a list, dict or array of them.

        An `Array` gives an ndarray, or a Series or DataFrame if it has labels and pandas is there.
        """
        from arcwise.solving.values import Valuation

        if self.solution is None:
            raise ModelError(f"there is no solution to take a value from: it is {self.status.name}")
        valuation = vars(self).get("_valuation")
        if valuation is None or valuation.solution is not self.solution:
            valuation = self._valuation = Valuation(self.solution, self._model)
        return valuation.of(as_operand(thing) if isinstance(thing, str) else thing)

    def __getstate__(self) -> dict[str, Any]:
        state = {
            name: each for name, each in vars(self).items() if name not in ("_valuation", "_model")
        }
        return {**state, "_wishes": [wish.portable() for wish in self.broken]}

    def take_effort(self, part: Result) -> None:
        """Add what one of several searches cost, and note how it went."""
        for name, spent in vars(part.stats).items():
            setattr(self.stats, name, getattr(self.stats, name) + spent)
        self.interrupted, self.method = part.interrupted, part.method

    def snapshot(self) -> Result:
        twin = Result()
        vars(twin).update(vars(self))
        return twin

    def __bool__(self) -> bool:
        return self.solution is not None

    def __repr__(self) -> str:
        objective = "" if self.objective is None else f", objective={self.objective}"
        return f"Result({self.status.name}{objective}, solution={self.solution!r})"
