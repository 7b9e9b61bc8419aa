"""The features as constraints know them: by name, before any copies are made."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Mapping
from itertools import product
from math import prod
from typing import Any

from arcwise.base.errors import ModelError, UnsupportedError, did_you_mean
from arcwise.base.limits import exceeded, limits, require
from arcwise.formats.source import Source
from arcwise.formats.uvl.syntax import Node

#: For some features with a cardinality, the number of one copy of each.
Copies = Mapping[str, int]


class Outline:
    """The whole tree, checked for repeated names and for its size."""

    def __init__(self, root: Node, source: Source) -> None:
        self.root = root
        self.nodes: dict[str, Node] = {}
        #: For each feature, those above it that have a cardinality, from the top down.
        self.repeaters: dict[str, tuple[str, ...]] = {}
        #: The number of features, with all their copies.
        self.size = 0
        self._most: dict[str, int] = {}
        pending: list[tuple[Node, tuple[str, ...], int]] = [(root, (), 1)]
        while pending:
            node, above, times = pending.pop()
            source.point_at(node.origin)
            self._enter(node)
            self.repeaters[node.name] = above
            self.size += times
            if node.cardinality:
                self._most[node.name] = node.cardinality[1]
                above, times = (*above, node.name), times * node.cardinality[1]
                require("depth", len(above), "feature cardinalities are nested too deeply")
                self.size += times
            if self.size > limits.variables:
                raise exceeded("variables", f"with {node.name!r} there are too many features")
            for group in reversed(node.groups):
                pending += [(member, above, times) for member in reversed(group.members)]
            if not len(self.nodes) % 256:
                source.budget.check()

    def _enter(self, node: Node) -> None:
        first = self.nodes.setdefault(node.name, node)
        if first is not node:
            file, line = first.origin
            place = f"on line {line}" if file == node.origin[0] else f"at {file}:{line}"
            raise ModelError(f"there is already a feature named {node.name!r}, {place}")
        if node.is_integer and node.cardinality:
            raise UnsupportedError(
                f"the Integer feature {node.name!r} has a cardinality; give that to a parent of it"
            )

    def feature(self, prefix: str, path: tuple[str, ...]) -> Node | None:
        return self.nodes.get(prefix + ".".join(path))

    def resolve(self, prefix: str, path: tuple[str, ...]) -> tuple[Node, Any]:
        """The feature that a reference begins with, and the value of its attribute or None."""
        for length in range(len(path), 0, -1):
            if node := self.feature(prefix, path[:length]):
                return node, _attribute(node, path[length:]) if path[length:] else None
        names = [name[len(prefix) :] for name in self.nodes if name.startswith(prefix)]
        is_imported = any(name.startswith(f"{path[0]}.") for name in names)
        unknown = ".".join(path) if is_imported else path[0]
        raise ModelError(f"there is no feature named {unknown!r}{did_you_mean(unknown, names)}")

    def count_copies(self, repeaters: Iterable[str]) -> int:
        return prod(self._most[name] for name in repeaters)

    def copies(self, repeaters: list[str]) -> Iterator[Copies]:
        """Each way to pick one copy of each of these features."""
        if self.count_copies(repeaters):
            for numbers in product(*(range(1, self._most[name] + 1) for name in repeaters)):
                yield dict(zip(repeaters, numbers, strict=True))

    def name_in(self, name: str, copies: Copies) -> str:
        """What a feature is called within those copies."""
        return name + "".join([f"-{copies[above]}" for above in self.repeaters[name]])


def _attribute(node: Node, keys: tuple[str, ...]) -> Any:
    value: Any = node.attributes
    for place, key in enumerate(keys):
        known = value if isinstance(value, dict) else {}
        if key not in known:
            owner = ".".join([node.name, *keys[:place]])
            raise ModelError(f"{owner!r} has no attribute {key!r}{did_you_mean(key, known)}")
        value = known[key]
    return value
