"""Constraints given by a Python function."""

from __future__ import annotations

from collections.abc import Callable, Hashable, Iterable, Sequence
from typing import Any

from arcwise.base.errors import ModelError
from arcwise.model.domain import BOOLEAN
from arcwise.model.expression import Expression, Function, as_operands


class Predicate(Function):
    __slots__ = ("function",)

    def __init__(self, function: Callable[..., object], args: Sequence[Expression]) -> None:
        self.function = function
        self._adopt(tuple(args), BOOLEAN)

    def compute(self, values: Sequence[Any]) -> bool:
        return bool(self.function(*values))

    def parameters(self) -> Hashable:
        return id(self.function)

    def text(self, args: Sequence[str]) -> str:
        name = getattr(self.function, "__name__", "<lambda>")
        return f"{'predicate' if name == '<lambda>' else name}({', '.join(args)})"

    def __reduce__(self) -> tuple[Any, ...]:
        import cloudpickle

        try:
            return _unpickle, (cloudpickle.dumps(self.function), self.args)
        except Exception as error:
            raise ModelError(f"the function of {self!r} cannot be pickled: {error}") from error

    def with_args(self, args: Sequence[Expression]) -> Expression:
        return Predicate(self.function, args)


def _unpickle(function: bytes, args: Sequence[Expression]) -> Predicate:
    import pickle

    return Predicate(pickle.loads(function), args)


def predicate(function: Callable[..., object], scope: Iterable[object]) -> Expression:
    """`function`, called with the values of `scope` in order, returns something true.

    What the function reads from outside is copied now, so lambdas made in a loop each keep their
    own values. If something cannot be copied, a warning says so.
    """
    from arcwise.model.freezing import freeze

    if not callable(function):
        raise ModelError(f"a predicate takes a function and then its variables, not {function!r}")
    return Predicate(freeze(function), as_operands(scope))
