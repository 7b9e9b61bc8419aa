"""A smallest set of rules to drop."""

from __future__ import annotations

from collections.abc import Iterable
from itertools import combinations

from arcwise.base.budget import Budget
from arcwise.base.errors import ModelError
from arcwise.explain.blame import Unit, rules_of, units_of_blame
from arcwise.explain.guarded import Guarded
from arcwise.model.constraint import Constraint
from arcwise.model.model import Model


def repair(model: Model, budget: Budget, keep: Iterable[Constraint | str] = ()) -> list[Constraint]:
    units, kept = units_of_blame(model, keep)
    engine = Guarded(model, budget, units, [kept])
    cores: list[set[Unit]] = []
    dropped: tuple[Unit, ...] = ()
    while (core := engine.core([unit for unit in units if unit not in dropped])) is not None:
        if not core:
            raise ModelError("no repair exists: the kept rules have no solution by themselves")
        cores.append(set(core))
        blamed = sorted(set().union(*cores))
        dropped = next(
            some
            for size in range(len(dropped), len(cores) + 1)
            for some in combinations(blamed, size)
            if all(each.intersection(some) for each in cores)
        )
    return rules_of(model, dropped)
