"""What every level that removes pairs or tuples can be asked, however it holds them."""

from __future__ import annotations

from collections.abc import Callable, Container, Iterable, Mapping
from typing import Any, Protocol

from arcwise.model.domain import Domain
from arcwise.model.expression import Expression, Variable


class Inferred(Protocol):
    """The pairs or tuples that a level has removed. It is asked once the level has stopped."""

    def count(self, domains: Mapping[str, Domain]) -> int | None:
        """The allowed pairs over all unordered pairs of variables, if they can be counted."""

    def removed(self) -> int:
        """The pairs of remaining values that the given binary rules allow, and it does not."""

    def is_empty(self) -> bool:
        """Whether it has removed no pair or tuple of remaining values."""

    def between(self, x: Variable, y: Variable) -> Container[tuple[Any, Any]] | None:
        """The allowed pairs, or None if they are those that the given binary rules allow."""

    def derived(self, readable: bool = True) -> Iterable[Expression]:
        """Constraints that say what it has removed; unless `readable`, in any quick form."""


class PairsWhere:
    """The pairs that pass a test, for a `between` that cannot list them."""

    def __init__(self, test: Callable[[Any], bool]) -> None:
        self._test = test

    def __contains__(self, pair: object) -> bool:
        return self._test(pair)


def all_pairs(domains: Iterable[Domain]) -> int:
    """How many pairs of values there are, over all unordered pairs of the domains."""
    sizes = [domain.size for domain in domains]
    return (sum(sizes) ** 2 - sum(size * size for size in sizes)) // 2
