"""The value that a mapping has for a term: `element` by value, and a catalogue's attributes."""

from __future__ import annotations

from collections.abc import Hashable, Iterable, Mapping, Sequence
from typing import Any

from arcwise.base.errors import ModelError, did_you_mean
from arcwise.model.bounds import Interval, has_codes, possible_values
from arcwise.model.catalogue import Catalogue
from arcwise.model.domain import BOOLEAN, INTEGER, Domain, make_domain
from arcwise.model.expression import (
    Constant,
    Expression,
    Function,
    Precondition,
    UndefinedError,
    Unparsed,
    Variable,
    operation,
)
from arcwise.model.printing import name_text


class Lookup(Function):
    """A mapping's value for a key.

    It is undefined for a key that the mapping lacks. `attribute` is its name in a catalogue.
    """

    __slots__ = ("attribute", "image", "mapping")

    takes_any_values = True

    def __init__(
        self, mapping: Mapping[Any, Any], key: Expression, attribute: str | None = None
    ) -> None:
        self.mapping = mapping
        self.attribute = attribute
        self.image: Domain = make_domain(mapping.values())
        self._adopt((key,), max(INTEGER, self.image.kind))

    def compute(self, values: Sequence[Any]) -> Any:
        if values[0] not in self.mapping:
            raise UndefinedError
        return self.mapping[values[0]]

    def bounds(self, parts: Sequence[Interval]) -> Interval:
        return self.image.lo, self.image.hi

    def result_values(self) -> Iterable[Any]:
        return self.image

    def preconditions(self) -> list[Precondition]:
        key = self.args[0]
        if has_codes(key) and not isinstance(key, Unparsed):
            possible = make_domain(possible_values(key))
            if possible.size <= len(self.mapping) and all(map(self.mapping.__contains__, possible)):
                return []
        return [(0, key.isin(self.mapping), Constant(next(iter(self.mapping))))]

    def decomposition(self) -> Expression | None:
        if self.kind != INTEGER or self.preconditions():
            return None
        pairs = self.mapping.items()
        return operation("add", *(value * (self.args[0] == key) for key, value in pairs if value))

    def parameters(self) -> Hashable:
        return tuple(self.mapping.items()), self.image.key

    def text(self, args: Sequence[str]) -> str:
        if self.attribute is None:
            return f"element({dict(self.mapping)!r}, {args[0]})"
        name = name_text(self.attribute)
        return f"{args[0]}.{name}" if "[" not in name else f"{args[0]}[{self.attribute!r}]"


def attribute_of(x: Variable, attribute: object) -> Expression:
    catalogue = x.domain
    if not isinstance(catalogue, Catalogue):
        raise ModelError(f"{x.name!r} is no catalogue, so it has no attribute {attribute!r}")
    name = str(attribute)
    if name in catalogue.faults:
        raise ModelError(catalogue.faults[name])
    if name not in catalogue.attributes:
        known = [*catalogue.attributes, *catalogue.faults]
        hint = did_you_mean(name, known) or f"; it has {', '.join(known) or 'none'}"
        raise ModelError(f"{x.name!r} has no attribute {attribute!r}{hint}")
    term = Lookup(catalogue.attributes[name], x, name)
    return term == True if term.image.kind == BOOLEAN else term  # noqa: E712
