"""Variables and domains, as python-constraint's users and their constraints see them."""

from __future__ import annotations

from collections.abc import Iterable
from typing import Any, Final

__all__ = ["Domain", "Unassigned", "Variable", "check_if_compiled"]


def check_if_compiled() -> bool:
    """Whether the engine runs as compiled code."""
    from arcwise.engine import store

    return not store.__file__.endswith(".py")


class Variable:
    """A name that equals only itself. Any other hashable value can be a variable too."""

    def __init__(self, name: str) -> None:
        self.name = name

    def __repr__(self) -> str:
        return self.name


#: Takes the place of the value of a variable that has none yet.
Unassigned: Final = Variable("Unassigned")


class Domain(list[Any]):
    """A list of values, some of which can be hidden for a while."""

    def __init__(self, set: Iterable[Any]) -> None:
        super().__init__(set)
        self._hidden: list[Any] = []
        #: For each saved state, how many values were hidden.
        self._states: list[int] = []

    def resetState(self) -> None:
        """Bring back every hidden value, and forget the saved states."""
        self.extend(self._hidden)
        self._hidden, self._states = [], []

    def pushState(self) -> None:
        """Mark a state for `popState` to return to."""
        self._states.append(len(self._hidden))

    def popState(self) -> None:
        """Bring back what was hidden since the latest mark, and drop the mark."""
        mark = self._states.pop()
        self.extend(self._hidden[mark:])
        del self._hidden[mark:]

    def hideValue(self, value: Any) -> None:
        """Take a value out until the latest state is popped."""
        at = self.index(value)
        if self[at] is not value:  # 1 and True are equal, but a function can tell them apart
            at = next((i for i, each in enumerate(self) if each is value), at)
        self._hidden.append(self.pop(at))


def fresh_copy(values: Domain | range) -> Domain:
    """A domain of the same class, with nothing hidden, that shares no state with this one."""
    if isinstance(values, range):
        return Domain(values)
    twin = list.__new__(type(values))
    vars(twin).update(vars(values))
    Domain.__init__(twin, values)
    twin.extend(values._hidden)
    return twin
