"""Kinds of neighbourhood: what is kept of the present solution, and which kinds a model gets."""

from __future__ import annotations

from collections.abc import Collection
from typing import Final

from librt.vecs import vec
from mypy_extensions import i64

from arcwise.engine.facts import AT_LEAST, AT_MOST, EQUAL, NOT_EQUAL, Fact
from arcwise.engine.variable import Var
from arcwise.engine.view import View
from arcwise.lns.choosing import Choose, Chooser

#: A variable with more values than this can stay near its value without keeping it.
_FEW_VALUES: Final = 16


class Neighbourhood:
    """Frees some of its variables, and keeps the values of the rest.

    Its size adapts, so that about half of its searches finish.
    """

    def __init__(self, variables: list[Var], choose: Choose, promise: float) -> None:
        self.variables, self.choose = variables, choose
        #: How much it is expected to gain, before it has been tried.
        self.promise = promise
        #: The part of its variables that it frees.
        self.size = min(0.3, max(0.03, 6 / len(variables)))
        self._uses = 0

    def draw(self, chooser: Chooser) -> tuple[list[Fact], list[Var]]:
        """The facts to keep, and the variables that are freed."""
        among, values = self._candidates(chooser.values), chooser.values
        freed = self._freed(chooser, among)
        is_free = set(freed)
        return [(x, EQUAL, values[x.index]) for x in among if x not in is_free], freed

    def kick(self, chooser: Chooser, x: Var) -> list[Fact]:
        """Facts that force a freed variable to change."""
        return [(x, NOT_EQUAL, chooser.values[x.index])]

    def adapt(self, was_easy: bool) -> None:
        self._uses += 1
        factor = 1.0 + max(0.08, 0.8 / self._uses**0.5)
        size = self.size * factor if was_easy else self.size / factor
        self.size = min(1.0, max(size, min(0.01, 1 / len(self.variables))))

    def _candidates(self, values: vec[i64]) -> list[Var]:
        return self.variables

    def _freed(self, chooser: Chooser, among: list[Var]) -> list[Var]:
        count = int(self.size * len(among) + chooser.random.random())
        return self.choose(chooser, among, min(len(among), max(1, count)))


class TrueBooleans(Neighbourhood):
    """For Booleans, of which it keeps only true ones. A false one would block most changes."""

    def _candidates(self, values: vec[i64]) -> list[Var]:
        return [x for x in self.variables if values[x.index] != x.base] or self.variables


class NearbyValues(Neighbourhood):
    """All variables stay near their values: within the part `size ** 2` of each one's range."""

    def draw(self, chooser: Chooser) -> tuple[list[Fact], list[Var]]:
        facts = list[Fact]()
        for x in self.variables:
            value, reach = chooser.values[x.index], 1 + int(self.size**2 * int(x.hi - x.lo))
            facts += (x, AT_LEAST, max(x.lo, value - reach)), (x, AT_MOST, min(x.hi, value + reach))
        return facts, []


class PartialOrder(Neighbourhood):
    """For times, of which it keeps the order: a partial order schedule (Godard et al. 2005)."""

    def draw(self, chooser: Chooser) -> tuple[list[Fact], list[Var]]:
        freed, values = self._freed(chooser, self.variables), chooser.values
        is_free = set(freed)
        facts: list[Fact] = [
            (guard, EQUAL, on)
            for guard, on, one, other in chooser.structure.orderings
            if values[guard.index] == on and one not in is_free and other not in is_free
        ]
        return facts, freed

    def kick(self, chooser: Chooser, x: Var) -> list[Fact]:
        """Undo its order with one of the two nearest times."""
        values = chooser.values
        held = [
            (abs(values[one.index] - values[other.index]), guard.index, on)
            for guard, on, one, other in chooser.structure.orderings
            if (one is x or other is x) and values[guard.index] == on
        ]
        if not held:
            return super().kick(chooser, x)
        _, number, on = chooser.random.choice(sorted(held)[:2])
        return [(chooser.structure.store.variables[number], NOT_EQUAL, on)]


def neighbourhoods(
    chooser: Chooser, cost: View, cost_terms: Collection[Var]
) -> list[Neighbourhood]:
    """The kinds that suit a model. Call it at the root, once the chooser has a solution."""
    structure, found = chooser.structure, list[Neighbourhood]()
    everything = [x for x in structure.variables if x not in cost_terms] or structure.variables
    families = [everything, *(each for each in structure.families if len(each) != len(everything))]
    promises = _promises(families, chooser, cost, cost_terms)
    for family, promise in zip(families, promises, strict=True):
        found += _of_family(family, promise, chooser)
    times = {x.index: x for _, _, one, other in structure.orderings for x in (one, other)}
    if times:
        in_order = [times[number] for number in sorted(times)]
        ways: list[Choose] = [Chooser.at_random, Chooser.in_stretches, Chooser.by_graph]
        ways += [Chooser.by_value, Chooser.by_resource][: 2 if structure.resources else 1]
        is_schedule = not structure.circuits and (
            structure.resources or len(structure.orderings) > 3 * len(times)
        )
        found += [PartialOrder(in_order, way, 3.0 if is_schedule else 0.3) for way in ways]
    return found + [Neighbourhood(each, Chooser.by_route, 6.0) for each in structure.circuits]


def _of_family(family: list[Var], promise: float, chooser: Chooser) -> list[Neighbourhood]:
    ways: list[Choose] = [Chooser.at_random, Chooser.in_stretches]
    ways += [Chooser.by_graph, Chooser.by_constraint]
    found = list[Neighbourhood]()
    if all(x.capacity == 2 for x in family):
        found += [TrueBooleans(family, way, promise) for way in ways]
    else:
        ways.append(Chooser.by_value)
    if 1 < len({chooser.structure.columns.get(x.index) for x in family}) <= len(family) // 2:
        ways.append(Chooser.by_column)
    if chooser.relaxed:
        ways.append(Chooser.around_relaxation)
    if wide := [x for x in family if x.size > _FEW_VALUES]:
        found.append(NearbyValues(wide, Chooser.at_random, promise))
    return found + [Neighbourhood(family, way, promise) for way in ways]


def _promises(
    families: list[list[Var]], chooser: Chooser, cost: View, cost_terms: Collection[Var]
) -> list[float]:
    """How much each family is expected to gain.

    The decisions of a model are a small family whose values settle the cost and most else.
    """
    store, values = chooser.structure.store, chooser.values
    value = cost.value_in(values)
    fixed = []
    for family in families:
        store.push()
        for x in family:
            store.assign(x, values[x.index])
        is_cost = 2 * sum(x in cost_terms for x in family) > len(family)
        settles = store.propagate() and cost.lo() == value and not is_cost
        fixed.append(sum(x.size == 1 for x in store.variables) if settles else 0)
        store.backtrack(0)
    deciding = [at for at, count in enumerate(fixed) if count and 2 * count >= max(fixed)]
    deciding.sort(key=lambda at: len(families[at]))
    promises = [0.1 if deciding else 1.0] * len(families)
    for rank, at in enumerate(deciding):
        promises[at] = max(0.1, 0.5**rank)
    return promises
