"""What the driver of a level tells whoever records its run."""

from __future__ import annotations

from collections.abc import Iterable
from typing import TYPE_CHECKING, Protocol

if TYPE_CHECKING:
    from arcwise.consistency.binary_network import BinaryNetwork
    from arcwise.engine.variable import Var
    from arcwise.levels.binary.pairs import Pairs, PairsIn
    from arcwise.levels.tuples.network import TupleNetwork
    from arcwise.levels.tuples.rows import Rows, Scope
    from arcwise.lowering.lowered import Lowered
    from arcwise.model.constraint import Constraint
    from arcwise.model.expression import Variable


class Observer(Protocol):
    """Records a run for a trace.

    It reads the engine's removals off the trail. Any call may raise `OutOfTimeError`.
    """

    def started(self, lowered: Lowered) -> None: ...
    def finished(self) -> None: ...
    def standing_in(self, algorithm: str) -> None:
        """This algorithm runs in place of the kernel, which tells nothing."""

    def loaded(self, pairs: PairsIn[BinaryNetwork], edges: list[Constraint] | None) -> None:
        """`edges` has the rule of each edge, unless the rules on one scope are merged."""

    def revising_rule(self, x: Variable, rule: Constraint) -> None: ...
    def tried(self, x: Var, value: int, start: int, survived: bool) -> None:
        """A singleton check is on the trail from `start`, and about to be taken back."""

    def projecting(self, network: TupleNetwork, scope: Scope, against: Iterable[int]) -> None: ...
    def narrowing(self, network: TupleNetwork, before: Rows, after: Rows) -> None: ...
    def emptied(self, network: TupleNetwork, scope: Scope) -> None: ...
    def sums_clashed(self) -> None:
        """Adding up linear rules has refuted the network."""

    def searching(self) -> None: ...
    def searched_pairs(self, pairs: Pairs, x: int, y: int) -> None: ...
