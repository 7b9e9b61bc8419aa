"""A domain whose values have attributes, such as the parts of a price list."""

from __future__ import annotations

from collections.abc import Hashable, Iterable, Mapping
from typing import Any

from arcwise.model.domain import ListedDomain


class Catalogue(ListedDomain):
    __slots__ = ("attributes", "faults")

    def __init__(
        self,
        items: Iterable[Hashable],
        attributes: Mapping[str, Mapping[Any, Hashable]],
        faults: Mapping[str, str] | None = None,
    ) -> None:
        super().__init__(items)
        #: By name, the value of every item.
        self.attributes = attributes
        #: For each column that could not be read, the error for a rule that uses it.
        self.faults = faults or {}

    def with_only(self, items: Iterable[Hashable]) -> Catalogue:
        """Some of its items, with the same attributes."""
        return Catalogue(items, self.attributes, self.faults)
