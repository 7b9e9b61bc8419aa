"""The findings of `Network.audit`."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence, Set
from functools import cached_property
from typing import TYPE_CHECKING, Any, Final, NoReturn

from arcwise.api.boundary import guard_methods
from arcwise.api.explanation import Explanation
from arcwise.base.budget import Budget
from arcwise.base.errors import ModelError
from arcwise.model.constraint import Constraint
from arcwise.model.expression import Variable
from arcwise.model.model import declared_value
from arcwise.solving.result import ByVariable

if TYPE_CHECKING:
    from arcwise.configuring.audit import Findings

_NO_VALUE: Final = object()


@guard_methods
class Audit:
    """Dead values, fixed variables and redundant rules. With no solution, all values are dead."""

    def __init__(self, findings: Findings, new_budget: Callable[[], Budget]) -> None:
        self._findings, self._new_budget = findings, new_budget

    @cached_property
    def dead(self) -> Mapping[str | Variable, Set[Any]]:
        """The values that no solution has, for each variable that has any such."""
        return ByVariable(self._findings.dead, self._findings.dead.values())

    @cached_property
    def fixed(self) -> Mapping[str | Variable, Any]:
        """For each variable that has the same value in all solutions, that value."""
        return ByVariable(self._findings.fixed, self._findings.fixed.values())

    @property
    def redundant(self) -> list[Constraint]:
        """Constraints that can all be dropped together, which leaves none that the rest imply.

        They are worked out when they are first asked for.
        """
        return self._findings.redundant(self._new_budget())

    @property
    def unsettled(self) -> Sequence[str]:
        """The wide ranges that have too many gaps for all their dead values to be found."""
        return tuple(self._findings.unsettled)

    def why(self, finding: str | Variable | Constraint, value: Any = _NO_VALUE) -> Explanation:
        """Why a value is dead: `why(x, 3)`; a variable fixed: `why(x)`; or a rule redundant."""
        findings, budget = self._findings, self._new_budget()
        if isinstance(finding, Constraint):
            if value is not _NO_VALUE:
                raise ModelError("ask about a rule with no value, as in why(rule)")
            return Explanation(findings.why_redundant(finding, budget))
        x = findings.model.variable(finding)
        if value is _NO_VALUE:
            return Explanation(findings.why_fixed(x, budget))
        return Explanation(findings.why_dead(x, declared_value(x, value), budget))

    def __reduce__(self) -> NoReturn:
        raise ModelError("an audit cannot be pickled, but `dead`, `fixed` and `redundant` can")

    def __repr__(self) -> str:
        from arcwise.report.wording import counted

        dead = counted(sum(each.size for each in self._findings.dead.values()), "dead value")
        return f"<Audit: {dead}, {counted(len(self._findings.fixed), 'fixed variable')}>"
