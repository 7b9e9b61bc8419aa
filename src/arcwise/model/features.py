"""The tree of a feature model."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any, NamedTuple


class Feature(NamedTuple):
    """The place of a Boolean variable in the tree. The model's rules say what follows from it."""

    #: None for the root.
    parent: str | None
    #: "mandatory", "optional", "or", "alternative", or a cardinality such as "[2..3]".
    group: str
    attributes: Mapping[str, Any]
