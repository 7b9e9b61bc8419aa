"""Constraints given by a Python function."""

from __future__ import annotations

from collections.abc import Callable, Hashable, Iterable, Sequence
from typing import TYPE_CHECKING, Any

from arcwise.base.errors import ModelError
from arcwise.model.domain import BOOLEAN
from arcwise.model.expression import Expression, Function, as_operands

if TYPE_CHECKING:
    from arcwise.model.freezing import Frozen


class Predicate(Function):
    __slots__ = ("frozen",)

    needs_python = True

    def __init__(self, frozen: Frozen, args: Sequence[Expression]) -> None:
        self.frozen = frozen
        self._adopt(tuple(args), BOOLEAN)

    def computation(self) -> Callable[[Sequence[Any]], Any]:
        self.frozen.warn_of_changes()
        function = self.frozen.function
        return lambda values: bool(function(*values))

    def parameters(self) -> Hashable:
        return id(self.frozen)

    def text(self, args: Sequence[str]) -> str:
        name = getattr(self.frozen.function, "__name__", "<lambda>")
        return f"{'predicate' if name == '<lambda>' else name}({', '.join(args)})"


def predicate(function: Callable[..., object], scope: Iterable[object]) -> Expression:
    """`function`, called with the values of `scope` in order, returns something true.

    What the function reads from outside is copied now, so lambdas made in a loop each keep their
    own values. Where that cannot be done, a warning says so.
    """
    from arcwise.model.freezing import Frozen

    if not callable(function):
        raise ModelError(f"a predicate takes a function and then its variables, not {function!r}")
    return Predicate(Frozen(function), as_operands(scope))
