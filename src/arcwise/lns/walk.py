"""Adaptive LNS (Shaw 1998; Ropke and Pisinger 2006), with simulated annealing."""

from __future__ import annotations

from math import log
from random import Random
from typing import TYPE_CHECKING, Final

from librt.vecs import vec
from mypy_extensions import i64

from arcwise.engine.facts import Fact
from arcwise.engine.variable import ABSENT, Var
from arcwise.engine.view import View
from arcwise.lns.bandit import Bandit
from arcwise.lns.choosing import Chooser
from arcwise.lns.neighbourhoods import Neighbourhood, PartialOrder, neighbourhoods
from arcwise.lns.reinsertion import Reinsertion
from arcwise.lns.structure import Structure
from arcwise.search.branching import Branching
from arcwise.search.runs import VSIDS_BRIEF
from arcwise.search.schedule import Schedule
from arcwise.search.search import Search, values_of

if TYPE_CHECKING:
    from arcwise.lns.relaxed import LocalRelaxation

#: The dead ends that the search of one neighbourhood may meet.
_PATIENCE: Final = 30
# Counted in steps since the last best solution: when kicks begin, how often the walk returns to
# the best, and when patience grows.
_STEPS_BEFORE_KICKS: Final = 20
_STEPS_AWAY: Final = 500
_STEPS_PER_PATIENCE: Final = 1000
#: The temperature follows the part of the kicks that should end in a worse solution.
_UPHILL: Final = 0.15
#: No solution is visited whose cost exceeds the best by more than this part of the gap.
_MARGIN: Final = 0.4
_PROMISE_OF_REINSERTION: Final = 20.0

# The values that a search tries first.
_AS_THEY_WERE: Final = 0
_CHEAPEST: Final = 1  # for the terms of the cost
_AFRESH: Final = 2  # and the least for the user's other variables
_AS_RELAXED: Final = 3


class LNS:
    """Walks from solution to solution, on an engine that it has to itself.

    Each step keeps most of the present solution, and searches the rest briefly for a better one.
    Where that has stopped working, it kicks: it forces one change, and may accept a worse result.
    `weights` are those of the cost as a sum. Give it a solution before the first step.
    """

    def __init__(
        self, structure: Structure, cost: View, weights: dict[Var, int], seed: int
    ) -> None:
        self._store, self._cost, self._weights = structure.store, cost, weights
        self._random = Random(seed)
        self._chooser = Chooser(structure, self._random)
        self.search = Search(
            Branching(self._store, structure.variables, seed), Schedule([VSIDS_BRIEF])
        )
        for x, weight in weights.items():
            self.search.value_order.descending[x.index] = int(weight < 0)
        self._kinds: list[Neighbourhood] = []
        self._reinsertions: list[Reinsertion] = []
        for successors in structure.circuits:
            costs = [structure.arc_costs.get(x, {}) for x in successors]
            if any(any(row.values()) for row in costs):
                self._reinsertions.append(Reinsertion(successors, costs, self._chooser))
        #: One chooses the kind of step, and one the values that its search tries first.
        self._bandits: tuple[Bandit, Bandit] | None = None
        self._relaxation: LocalRelaxation | None = None
        #: The best solution, by a variable's number, and its cost.
        self.best = vec[i64]()
        self.best_cost = self._present_cost = 0
        self._steps_in_vain = 0
        self._usual_gain = self._temperature = 0.0

    def start_from(self, values: vec[i64], cost: int) -> None:
        """Take a solution that is better than any that it has seen."""
        self.best = self._chooser.values = values
        self.best_cost = self._present_cost = cost
        self._steps_in_vain = 0
        self._cost.set_hi(self._store, cost + max(3, int(_MARGIN * (cost - int(self._cost.lo())))))
        self._store.propagate()

    def use_relaxation(self) -> None:
        """From now on, some searches have the linear relaxation."""
        flats = self._chooser.structure.flats
        if self._relaxation is None and flats:
            from arcwise.lns.relaxed import LocalRelaxation

            relaxation = self._relaxation = LocalRelaxation(self._store, flats, self._cost)
            self.search.schedule.relaxation = relaxation
            self._chooser.relaxed, self._bandits = relaxation.point, None

    def step(self) -> None:
        if self._bandits is None:
            self._kinds = neighbourhoods(self._chooser, self._cost, self._weights)
            promises = [each.promise for each in self._kinds]
            promises += [_PROMISE_OF_REINSERTION] * len(self._reinsertions)
            alike = [1.0] * (3 if self._relaxation is None else 4)
            self._bandits = Bandit(promises, self._random), Bandit(alike, self._random)
        kinds, aims = self._bandits
        arm, started, before = kinds.choose(), self._store.work, self._present_cost
        self._store.spend(2000)
        if arm < len(self._kinds):
            aim = aims.choose()
            self._search_in(self._kinds[arm], aim)
        else:
            aim = None
            self._reinsert(self._reinsertions[arm - len(self._kinds)])
        reward = self._reward(before - self._present_cost)
        kinds.note(arm, reward, self._store.work - started)
        if aim is not None:
            aims.note(aim, reward, self._store.work - started)
        self._steps_in_vain += 1
        if self._present_cost < self.best_cost:
            self.start_from(self._chooser.values, self._present_cost)
        elif self._steps_in_vain % _STEPS_AWAY == 0 and self._present_cost > self.best_cost:
            self._chooser.values, self._present_cost = self.best, self.best_cost

    def _search_in(self, kind: Neighbourhood, aim: int) -> None:
        (kept, freed), before = kind.draw(self._chooser), self._present_cost
        self._store.spend(4 * len(kind.variables))
        self._aim(aim, kind.variables if isinstance(kind, PartialOrder) else [])
        if freed and self._steps_in_vain > _STEPS_BEFORE_KICKS and self._random.random() < 0.5:
            kept += kind.kick(self._chooser, self._random.choice(freed))
            kind.adapt(self._solve(kept, self._acceptable_cost()))
            self._adapt_temperature(self._present_cost > before)
        else:
            kind.adapt(self._solve(kept, before - 1))

    def _reinsert(self, reinsertion: Reinsertion) -> None:
        before, most = self._present_cost, self._acceptable_cost()
        if facts := reinsertion.draw(most - before):
            self._aim(_AFRESH, [])
            self._solve(facts, most)
        self._adapt_temperature(self._present_cost > before)

    def _aim(self, aim: int, earliest: list[Var]) -> None:
        targets = self.search.value_order.targets = self._chooser.values[:]
        if aim >= _AFRESH:
            for x in self._chooser.structure.variables:
                targets[x.index] = ABSENT
        if aim >= _CHEAPEST:
            for x, weight in self._weights.items():
                targets[x.index] = x.lo if weight > 0 else x.hi
        for x in earliest:
            targets[x.index] = ABSENT
        if self._relaxation is not None:
            self._relaxation.switch(aim == _AS_RELAXED)

    def _acceptable_cost(self) -> int:
        temperature = self._temperature = self._temperature or max(1.0, self._usual_gain)
        most = self._present_cost + int(-temperature * log(1.0 - self._random.random()))
        return min(most, max(self._present_cost, self.best_cost + int(3 * temperature)))

    def _adapt_temperature(self, went_uphill: bool) -> None:
        hottest = max(1.0, 0.1 * (self.best_cost - int(self._cost.lo())))
        wanted = self._temperature * 1.1 ** (_UPHILL - went_uphill)
        self._temperature = max(0.1, min(wanted, hottest))

    def _solve(self, facts: list[Fact], most: int) -> bool:
        """Move to ever better solutions with these facts, up to a cost. False if it gives up."""
        store, search, cost = self._store, self.search, self._cost
        step = 1 + int(self._usual_gain) // 3  # each solution costs a whole dive
        give_up_at = search.dead_ends + _PATIENCE * (1 + self._steps_in_vain // _STEPS_PER_PATIENCE)
        store.push()
        found: bool | None = all(store.assert_fact(*fact) for fact in facts)
        while found and cost.set_hi(store, most) and store.propagate():
            if found := search.attempt_below(give_up_at - search.dead_ends):
                self._chooser.values = vec[i64](values_of(list(store.variables)))
                self._present_cost = cost.lo()
                most, step = cost.lo() - step, 2 * step
                search.backtrack(1)
        search.leave()
        return found is not None

    def _reward(self, gain: int) -> float:
        """About 1 for a usual gain, and half that for only making up lost ground."""
        if gain <= 0:
            return 0.0
        usual = self._usual_gain or gain
        self._usual_gain = usual + 0.2 * (min(gain, 3 * usual) - usual)
        return min(3.0, gain / self._usual_gain) * (
            1.0 if self._present_cost < self.best_cost else 0.5
        )
