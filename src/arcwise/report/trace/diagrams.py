"""The pairs that the user's rules allow, for the matching diagrams."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import Any, Final

from arcwise.base.budget import Budget
from arcwise.base.errors import Error
from arcwise.explain.trace.log import Kind, Move
from arcwise.explain.trace.record import Recording
from arcwise.model.constraint import Constraint
from arcwise.model.expression import Variable

#: Pairs judged for one page.
_MOST_CHECKS: Final = 600_000


class Diagrams:
    """A diagram is a row of variables, with a relation between each and the next."""

    def __init__(self, recording: Recording, numbers: dict[str, int], budget: Budget) -> None:
        """`numbers` has the variables whose values are shown one by one."""
        self._variables = recording.model.variables
        self._rules_between = recording.rules_between
        self._numbers = numbers
        self._known: dict[tuple[str, str, tuple[Constraint, ...]], int] = {}
        self._checks = 0
        self._budget = budget
        #: Each has two variables, and a 0 or 1 for each pair of their values, row by row.
        self.relations: list[dict[str, Any]] = []
        self.is_cut = False

    def of(self, move: Move) -> list[list[int]]:
        """For a triangle there are two: the pair itself, and its paths through the third."""
        names = (*move.names, *move.against)
        if move.kind is Kind.CONCLUDE or not all(name in self._numbers for name in names):
            return []
        if len(names) == 2:
            rows = [[(names[0], names[1], move.rules)]]
        elif len(move.names) == 2 and len(move.against) == 1:
            (x, y, z), between = names, self._rules_between
            rows = [[(x, y, move.rules)], [(x, z, between(x, z)), (z, y, between(z, y))]]
        else:
            return []
        found = [[self._relation(*link) for link in row] for row in rows]
        return [] if any(-1 in row for row in found) else found

    def between(self, first: str, second: str) -> int:
        """The relation of all the rules on two variables, or -1 if there is no room for it."""
        return self._relation(first, second, self._rules_between(first, second))

    def _relation(self, first: str, second: str, rules: Sequence[Constraint]) -> int:
        key = first, second, tuple(rules)
        if key not in self._known:
            x, y = self._variables[first], self._variables[second]
            self._checks += x.domain.size * y.domain.size * max(1, len(rules))
            if self._checks > _MOST_CHECKS or self._budget.is_spent():
                self.is_cut = True
                return -1
            judges = [_judge(rule, x) for rule in rules]
            cells = (all(holds(a, b) for holds in judges) for a in x.domain for b in y.domain)
            allowed = "".join("01"[cell] for cell in cells)
            self._known[key] = len(self.relations)
            self.relations.append(
                {"x": self._numbers[first], "y": self._numbers[second], "allowed": allowed}
            )
        return self._known[key]


def _judge(rule: Constraint, first: Variable) -> Callable[[Any, Any], bool]:
    holds, is_forward = rule.judge(), rule.scope[0].name == first.name

    def allows(a: Any, b: Any) -> bool:
        try:
            return holds((a, b) if is_forward else (b, a))
        except Error:  # on a value that the run had removed before it came to this rule
            return False

    return allows
