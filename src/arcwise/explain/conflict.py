"""A minimal set of rules that cannot all hold."""

from __future__ import annotations

from collections.abc import Iterable

from arcwise.base.budget import Budget
from arcwise.base.errors import OutOfTimeError
from arcwise.explain.blame import Unit, rules_of, units_of_blame
from arcwise.explain.guarded import Guarded
from arcwise.explain.steps import Reasoning
from arcwise.explain.why import why
from arcwise.model.constraint import Constraint
from arcwise.model.model import Model


def conflict(model: Model, budget: Budget, keep: Iterable[Constraint | str] = ()) -> Reasoning:
    units, kept = units_of_blame(model, keep)
    core = Guarded(model, budget, units, [kept]).core(units)
    if core is None:
        return Reasoning()
    minimal = True
    try:
        core = _shrunk(model, budget, core, [kept])
        core = _shrunk(model, budget, [(at,) for unit in core for at in unit], [kept])
        kept = tuple(at for (at,) in _shrunk(model, budget, [(at,) for at in kept], core))
    except OutOfTimeError:
        minimal = False
    return why(model, rules_of(model, [*core, kept]), budget)._replace(
        constraints=tuple(rules_of(model, core)),
        kept=tuple(rules_of(model, [kept])),
        minimal=minimal,
    )


def _shrunk(model: Model, budget: Budget, core: list[Unit], fixed: list[Unit]) -> list[Unit]:
    engine = Guarded(model, budget, core, fixed)
    for unit in list(core):
        if unit in core:
            smaller = engine.core([other for other in core if other != unit])
            core = core if smaller is None else smaller
    return core
