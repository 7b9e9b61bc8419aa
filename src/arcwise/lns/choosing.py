"""Choosing which variables a neighbourhood frees."""

from __future__ import annotations

from collections.abc import Callable
from math import inf
from random import Random

from librt.vecs import vec
from mypy_extensions import i64

from arcwise.engine.variable import Var
from arcwise.lns.structure import Structure

Choose = Callable[["Chooser", list[Var], int], list[Var]]


class Chooser:
    """The destroy operators. Each public method chooses about `count` of some variables to free."""

    def __init__(self, structure: Structure, random: Random) -> None:
        self.structure, self.random = structure, random
        #: The present solution, and that of the relaxation, by a variable's number.
        self.values = vec[i64]()
        self.relaxed: dict[int, float] = {}

    def at_random(self, among: list[Var], count: int) -> list[Var]:
        return self.random.sample(among, count)

    def in_stretches(self, among: list[Var], count: int) -> list[Var]:
        """One or two stretches of the order in which they come."""
        parts, found = self.random.choice([1, 2]), list[Var]()
        for part in range(parts):
            length = (count + part) // parts
            start = self.random.randrange(len(among)) - length // 2
            start = max(0, min(start, len(among) - length))
            found += among[start : start + length]
        return found

    def by_value(self, among: list[Var], count: int) -> list[Var]:
        """A window of time, or all that is on a few machines or in a few bins."""
        values = self.values
        return self.in_stretches(sorted(self._mixed(among), key=lambda x: values[x.index]), count)

    def by_column(self, among: list[Var], count: int) -> list[Var]:
        """Some days of a roster, for all its people."""
        columns = self.structure.columns
        in_order = sorted(self._mixed(among), key=lambda x: columns.get(x.index, 0))
        return self.in_stretches(in_order, count)

    def by_graph(self, among: list[Var], count: int) -> list[Var]:
        """A connected part of the constraint graph, grown by one variable at a time."""
        return self._grown(among, count, 1)

    def by_constraint(self, among: list[Var], count: int) -> list[Var]:
        """The same, grown by whole constraints."""
        return self._grown(among, count, count)

    def by_resource(self, among: list[Var], count: int) -> list[Var]:
        """What runs on some machines around one time."""
        values, wanted, found = self.values, set(among), dict[Var, None]()
        resources = self.random.sample(self.structure.resources, len(self.structure.resources))
        breadth = count * self.random.choice([1, 2, 3])
        while resources and len(found) < breadth:
            for start, length, demand in resources.pop():
                if start in wanted and values[length.index] and values[demand.index]:
                    found[start] = None
        time = values[self.random.choice([*found] or among).index]
        return sorted(found, key=lambda x: abs(values[x.index] - time))[:count]

    def by_route(self, successors: list[Var], count: int) -> list[Var]:
        """Strings of stops that pass near one stop (Christiaens and Vanden Berghe 2020)."""
        random, values, found = self.random, self.values, dict[Var, None]()
        before = {values[x.index]: node for node, x in enumerate(successors)}
        longest, centre = random.choice([2, 3, 5, max(2, count)]), random.randrange(len(before))
        costs = self.structure.arc_costs.get(successors[centre], {})
        others = random.sample(range(len(before)), len(before))
        for node in (centre, *sorted(others, key=lambda node: costs.get(node, inf))):
            length = min(random.randint(2, longest), count - len(found) + 1)
            if length < 2:
                break
            for _ in range(random.randint(1, length - 1)):
                node = before[node]
            for _ in range(length):
                found[successors[node]] = None
                node = values[successors[node].index]
        return list(found)

    def around_relaxation(self, among: list[Var], count: int) -> list[Var]:
        """Most likely those on which the relaxation disagrees, as in RINS (Danna et al. 2005)."""

        def urge(x: Var) -> float:
            value = float(self.values[x.index])
            distance = abs(self.relaxed.get(x.index, value) - value)
            return self.random.random() * (0.1 + min(1.0, distance))

        return sorted(among, key=urge, reverse=True)[:count]

    def _mixed(self, among: list[Var]) -> list[Var]:
        return self.random.sample(among, len(among))

    def _grown(self, among: list[Var], count: int, at_once: int) -> list[Var]:
        structure, random, wanted = self.structure, self.random, set(among)
        reached = [random.choice(among)]
        seen, found, steps = set(reached), reached.copy(), 0
        while len(found) < count and steps < 30 * count + 200:
            links = structure.scopes_of.get(random.choice(reached).index)
            scope = structure.scopes[random.choice(links)] if links else [random.choice(among)]
            for x in random.sample(scope, min(at_once, len(scope))):
                steps += 1
                if x not in seen:
                    seen.add(x)
                    reached.append(x)
                    found += [x] if x in wanted else []
        structure.store.spend(20 * steps)
        return found[:count]
