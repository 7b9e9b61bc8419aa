"""What a constraint's `__call__` is shown, so that every search gets the same verdicts from it."""

from __future__ import annotations

from functools import cached_property, lru_cache
from types import CodeType
from typing import Any

from arcwise.bridges.constraint.constraints import Assignments, Constraint, Domains, Scope
from arcwise.bridges.constraint.domain import fresh_copy


class Stage:
    """The domains of a problem, and whether its solver lets constraints hide values."""

    def __init__(self, domains: Domains, forwardcheck: bool) -> None:
        self.domains = domains
        self.forwardcheck = forwardcheck

    @cached_property
    def shown(self) -> Domains:
        """Copies from which nothing can be hidden, for all users' constraints to share."""
        copies = {name: fresh_copy(domain) for name, domain in self.domains.items()}
        for copy in copies.values():
            vars(copy)["hideValue"] = _keep
        return copies


class Caller:
    """Shows a constraint every domain, and the assignments of its own variables.

    Only the domains of its own unassigned variables ever differ from those before the search.
    """

    def __init__(self, constraint: Constraint, scope: Scope, stage: Stage) -> None:
        self._constraint, self._scope, self._stage = constraint, scope, stage
        self.names = list(dict.fromkeys(scope))
        kind = type(constraint)
        self.is_built_in = kind.__call__.__module__ == Constraint.__module__
        #: If not, it can be called with any domains, and hides nothing that it would accept.
        self.heeds_domains = not self.is_built_in and _may_read_domains(
            getattr(kind.__call__, "__code__", None)
        )
        self._shown = stage.shown if self.heeds_domains else stage.domains

    def holds(self, *values: Any) -> Any:
        """The verdict on a value for each place in the scope."""
        return self.allows(dict(zip(self._scope, values, strict=False)))

    def allows(self, assignments: Assignments) -> Any:
        """The verdict on some or all of its own variables. Nothing stays hidden."""
        if len(assignments) < len(self.names):
            return self._constraint(self._scope, self._shown, assignments, False)
        forwardcheck = self._stage.forwardcheck
        if not self._constraint(self._scope, self._shown, assignments, forwardcheck):
            return False
        if not (forwardcheck and self.heeds_domains):
            return True
        # It may forbid values just by hiding them. A pair is never narrowed, so try both ways.
        return self._survives(assignments, self.names) and (
            len(self.names) != 2 or self._survives(assignments, self.names[::-1])
        )

    def narrow(self, scope: Scope, left: Domains, assignments: Assignments, hides: bool) -> Any:
        """Like `__call__`, given the values that are `left` to its own variables."""
        if len(assignments) == len(self.names):
            return self.allows(assignments)
        shown = self._shown
        whole = {name: shown[name] for name in self.names if name not in assignments}
        try:
            for name in whole:
                shown[name] = left[name]
            return self._constraint(scope, shown, assignments, hides)
        finally:
            shown.update(whole)

    def _survives(self, assignments: Assignments, order: list[Any]) -> bool:
        """Whether none of the values gets hidden while they are assigned one by one."""
        left, so_far = self._spare, {}
        for name, domain in left.items():
            domain.resetState()
            domain[:] = [assignments[name]]
        for name in order[:-1]:
            so_far[name] = assignments[name]
            if not self.narrow(self._scope, left, so_far, True) or not all(left.values()):
                return False
        return True

    @cached_property
    def _spare(self) -> Domains:
        return {name: fresh_copy(self._stage.domains[name]) for name in self.names}


def _keep(value: Any) -> None:
    pass


@lru_cache(maxsize=256)
def _may_read_domains(code: CodeType | None) -> bool:
    """False only if the code of a `__call__` never mentions that parameter."""
    from dis import get_instructions

    if code is None or code.co_argcount < 3 or {"locals", "vars", "eval"} & set(code.co_names):
        return True
    name = code.co_varnames[2]
    return any(
        name in each.argval if isinstance(each.argval, tuple) else name == each.argval
        for each in get_instructions(code)
    )
