"""Adding rows for the flat constraint in hand."""

from __future__ import annotations

from typing import Final, final

from mypy_extensions import i64

from arcwise.engine.facts import EQUAL, Fact
from arcwise.engine.propagator import NO_RULE
from arcwise.engine.variable import Var
from arcwise.engine.view import View
from arcwise.flat.terms import Term
from arcwise.relaxation.columns import Columns, Linear
from arcwise.relaxation.rows import EQUATION, INEQUALITY, LAZY, Rows

#: No global constraint asks for a column for each value once there are so many columns.
_MOST_COLUMNS: Final = 30_000


@final
class RowWriter:
    """Adds the rows of one `rule`. Under a `guard`, each gets a big-M term that switches it off."""

    def __init__(self, columns: Columns) -> None:
        self.columns: Final = columns
        self.store: Final = columns.store
        self.rows: Final = Rows(columns)
        self.rule: i64 = NO_RULE
        self.guard: Fact | None = None
        #: The successors of each circuit that always holds.
        self.circuits: list[list[Var]] = []

    def linear(self, constant: int = 0) -> Linear:
        return Linear(self.columns, constant)

    def at_most_zero(self, linear: Linear, lazy: bool = False) -> None:
        guard = self.guard
        if guard is not None:
            excess = linear.greatest()
            if excess <= 0:
                return
            linear = self.linear(-excess).plus(linear).fact(guard[0], guard[1], guard[2], excess)
        self.rows.add(linear, LAZY if lazy or guard is not None else INEQUALITY, self.rule)

    def zero(self, linear: Linear) -> None:
        if self.guard is None:
            self.rows.add(linear, EQUATION, self.rule)
        else:
            self.at_most_zero(linear)
            self.at_most_zero(linear.opposite())

    def has_room_for(self, columns: int) -> bool:
        return self.columns.count() + columns <= _MOST_COLUMNS

    def var(self, number: i64) -> Var:
        return self.store.variables[number]

    def view(self, operand: Term) -> View:
        return View(self.var(operand[0]), operand[1], operand[2])

    def by_value(self, views: list[View], weights: list[int] | None = None) -> dict[int, Linear]:
        """For each value, the number or the total weight of the views that take it."""
        found: dict[int, Linear] = {}
        for i, view in enumerate(views):
            for code in view.var.values():
                value = int(view.scale * code + view.offset)
                if value not in found:
                    found[value] = self.linear()
                found[value].fact(view.var, EQUAL, code, 1 if weights is None else weights[i])
        return found
