"""Constraints given by a Python function."""

from __future__ import annotations

from collections.abc import Callable, Hashable, Iterable, Mapping, Sequence
from typing import TYPE_CHECKING, Any

from arcwise.base.arguments import shown
from arcwise.base.errors import ModelError
from arcwise.model.domain import BOOLEAN
from arcwise.model.expression import Expression, Function, as_operands

if TYPE_CHECKING:
    from arcwise.model.freezing import Frozen


class Predicate(Function):
    __slots__ = ("filter", "frozen", "function", "is_lazy", "lists", "narrow")

    needs_python = True

    def __init__(
        self,
        function: Callable[..., object],
        args: Sequence[Expression],
        frozen: Frozen | None,
        narrow: Callable[..., object] | None = None,
        lists: Mapping[Any, list[Any]] | None = None,
        own_filter: Frozen | None = None,
    ) -> None:
        self.function = function
        #: The copy that `function` is from. A lazy predicate has none.
        self.frozen = frozen
        self.is_lazy = frozen is None
        #: The copy of the user's `propagate` function.
        self.filter = own_filter
        self.narrow = narrow
        self.lists = dict(lists or {})
        self._adopt(tuple(args), BOOLEAN)

    def computation(self) -> Callable[[Sequence[Any]], Any]:
        if self.frozen is not None:
            self.frozen.warn_of_changes()
        function = self.function
        return lambda values: bool(function(*values))

    def parameters(self) -> Hashable:
        return id(self.frozen or self.function)

    def text(self, args: Sequence[str]) -> str:
        name = getattr(self.function, "__name__", "<lambda>")
        return f"{'predicate' if name == '<lambda>' else name}({', '.join(args)})"


def predicate(
    function: Callable[..., object],
    scope: Iterable[object],
    *,
    propagate: Callable[..., object] | None = None,
) -> Expression:
    """`function`, called with the values of `scope` in order, returns something true.

    `propagate` is your own filter. It gets the present domain of each item of `scope`, and may
    remove values that are in no solution of `function`, or return False if there is none.

    What the function reads from outside is copied now, so lambdas made in a loop each keep their
    own values. Where that cannot be done, a warning says so.
    """
    if not callable(function):
        raise ModelError(
            f"a predicate takes a function and then its variables, not {shown(function)}"
        )
    if propagate is not None and not callable(propagate):
        raise ModelError(f"propagate is a function of the domains, not {shown(propagate)}")
    from arcwise.model.freezing import Frozen

    frozen, own_filter = Frozen(function), None if propagate is None else Frozen(propagate)
    return Predicate(frozen.function, as_operands(scope), frozen, own_filter=own_filter)


def lazy_predicate(
    function: Callable[..., object],
    scope: Iterable[object],
    narrow: Callable[..., object] | None = None,
    lists: Mapping[Any, list[Any]] | None = None,
) -> Expression:
    """Nothing is copied, and search calls it only when all its variables but one are fixed.

    That holds for a whole rule over two or more distinct variables.

    Args:
        narrow: judges in the function's place during search. Whenever a variable is fixed, it gets
            a dict of the fixed values, and returns false if they cannot satisfy the function. It
            may also remove such values from `lists`.
        lists: for `narrow`, a key and a list for each variable. Before each call the lists are
            filled with the values that are left.
    """
    return Predicate(function, as_operands(scope), None, narrow, lists)


def has_predicate(term: Expression) -> bool:
    return isinstance(term, Predicate) or any(map(has_predicate, term.args))
