"""What an algorithm on a binary network tells whoever records its run."""

from __future__ import annotations

from typing import TYPE_CHECKING, Final, Protocol

if TYPE_CHECKING:
    from arcwise.consistency.binary_network import Arc, Node

# What a queue holds, and how its items are numbered. There are n variables and v values.
ARCS: Final = "arcs"
EDGES: Final = "edges"
VARIABLES: Final = "variables"
VALUES: Final = "values"
LOST_VALUES: Final = "lost values"
LOST_PAIRS: Final = "lost pairs"  # value * v + value
TRIANGLES: Final = "triangles"  # edge * n + variable
ROWS: Final = "rows"  # value * n + variable

# The start of a stage.
FILL: Final = "fill"
SWEEP: Final = "sweep"


class NetworkObserver(Protocol):
    """Each call comes before the change that it tells of, and may raise `OutOfTimeError`."""

    def starting(self, stage: str) -> None: ...
    def queued(self, queue: str, item: int) -> None: ...
    def taken(self, queue: str) -> None: ...
    def revising(self, arc: Arc, third: Node | None) -> None: ...
    def removing(self, x: Node, w: int, bits: int) -> None: ...
    def forbidding(self, arc: Arc, a: int, b: int) -> None: ...
    def supposing(self, x: Node, a: int) -> None: ...
    def refuting(self, arc: Arc, a: int, b: int) -> None:
        """A pair has been proved impossible, and will be forbidden later."""

    def restoring(self, survived: bool) -> None:
        """The supposition is over."""
