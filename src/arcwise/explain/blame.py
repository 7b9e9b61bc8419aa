"""Which rules are up for blame, and which are blamed together."""

from __future__ import annotations

from collections.abc import Iterable

from arcwise.base.arguments import is_list, plain_value, shown
from arcwise.base.budget import Budget
from arcwise.base.errors import ModelError, OutOfTimeError, did_you_mean
from arcwise.base.limits import capped_list
from arcwise.model.constraint import Constraint
from arcwise.model.model import Model
from arcwise.model.rules import Rules
from arcwise.solving.options import Options
from arcwise.solving.result import Status
from arcwise.solving.solve import solve

#: Rules that are blamed as one, by their positions among the model's constraints.
Unit = tuple[int, ...]


def units_of_blame(model: Model, keep: Iterable[Constraint | str]) -> tuple[list[Unit], Unit]:
    """The rules that are not kept, grouped by their given names; and the kept ones."""
    kept = _kept_positions(model, keep)
    groups: dict[object, list[int]] = {}
    for position, rule in enumerate(model.constraints):
        if position not in kept:
            groups.setdefault(position if rule.label is None else rule.label, []).append(position)
    return [tuple(group) for group in groups.values()], tuple(sorted(kept))


def rules_of(model: Model, units: Iterable[Unit]) -> list[Constraint]:
    """The members of some units, in the model's order."""
    return [model.constraints[at] for at in sorted(at for unit in units for at in unit)]


def part_of(model: Model, units: Iterable[Unit]) -> Model:
    """Some units and their variables alone, with no objective. An empty domain stays too."""
    part = Model()
    part.constraints = Rules(rules_of(model, units))
    used = {x.name for rule in part.constraints for x in rule.scope}
    part.variables = {n: x for n, x in model.variables.items() if n in used or not x.domain.size}
    return part


def is_satisfiable(model: Model, budget: Budget, units: Iterable[Unit]) -> bool:
    """Whether some units have a solution. The ordinary search is quickest, but finds no core."""
    result = solve(part_of(model, units), budget, Options())
    if result.status is Status.UNKNOWN:
        raise OutOfTimeError("the time limit came before it was known whether there is a solution")
    return bool(result)


def _kept_positions(model: Model, keep: object) -> set[int]:
    wanted = _flattened(keep)
    by_name = any(isinstance(each, str) for each in wanted)
    positions: dict[Constraint | str, list[int]] = {}
    for position, rule in enumerate(model.constraints if wanted else ()):
        positions.setdefault(rule, []).append(position)
        if by_name:
            positions.setdefault(rule.name, []).append(position)
    for each in wanted:
        if each in positions:
            continue
        if isinstance(each, Constraint):
            raise ModelError(f"{each.describe()} cannot be kept: it is not in this network")
        hint = did_you_mean(each, (name for name in positions if isinstance(name, str)))
        raise ModelError(f"there is no rule named {each!r} to keep{hint}")
    return {position for each in wanted for position in positions[each]}


def _flattened(keep: object) -> list[Constraint | str]:
    """Lists may nest, since `add` returns a list for an iterable."""
    keep = keep if is_list(keep) else plain_value(keep)
    if isinstance(keep, Constraint | str):
        return [keep]
    if not is_list(keep):
        raise ModelError(
            f"keep takes constraints, as `add` returns them, or names; not {shown(keep)}"
        )
    return [each for part in capped_list(keep) for each in _flattened(part)]
