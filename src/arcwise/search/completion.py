"""Exact filtering of any constraint, by searching for supports on an engine of its own.

This is the scheme of Bessiere and Regin (1999): exponential at worst, so a run has a limit of
work, past which it keeps what it has not settled and says that it gave up.
"""

from __future__ import annotations

from collections.abc import Callable
from typing import Final, final

from mypy_extensions import i64

from arcwise.base.bits import zeros
from arcwise.engine.propagator import EXPONENTIAL_TIME, Propagator
from arcwise.engine.store import Store
from arcwise.engine.variable import ABSENT, Var
from arcwise.propagators.residues import Residues
from arcwise.propagators.sliding import Slider
from arcwise.search.rule_engine import RuleEngine, narrow_bounds, narrow_to
from arcwise.search.search import EXHAUSTED, SOLUTION, UNFINISHED

#: Unless supports can slide, a variable with more values gets them only for its bounds.
_MOST_TRIED: Final = 1 << 17
#: With more values, a variable is left to sliding and does not steer a search.
_MANY_VALUES: Final = 16
#: What is left of the effort after many runs have given up.
_LEAST_EFFORT: Final = 1 << 14
#: The effort that all rules share falls more slowly below this.
_MODEST_EFFORT: Final = 1 << 19
#: From this much work on, the progress names the rule.
_NOTABLE_WORK: Final = 1 << 20


@final
class Effort:
    """The work that one run may take, for all the rules of a store."""

    def __init__(self, most: i64) -> None:
        self.most = most


class _Completion(Propagator):
    """A propagator that asks a `RuleEngine` for supports, within a limit of work."""

    def __init__(
        self, engine: RuleEngine, scope: list[Var], effort: Effort, name: Callable[[], str]
    ) -> None:
        super().__init__(scope, EXPONENTIAL_TIME, False)
        self.completes = True
        self._engine = engine
        self._shared = effort
        self._effort = effort.most
        self._name = name
        self._label = ""
        self._point = zeros(len(scope))

    def propagate(self, store: Store) -> bool:
        engine, self.gave_up = self._engine, False
        if self._is_supported(store):
            return True
        before = engine.store.work
        self._effort = min(self._effort, self._shared.most)
        alive = engine.load(self.scope, self._effort) and self._filter(store)
        self.support_work += engine.store.work - before
        store.spend(engine.store.work - before)
        if self.support_work > _NOTABLE_WORK:
            self._label = self._label or f"supports for {self._name()}"
            store.budget.report(self._label, self.support_work >> 20, 0)
        if self.gave_up and alive:
            self.ever_gave_up = True
        # Or a rule with a billion values to remove would start again after each few thousand.
        self.idempotent = self.gave_up
        return alive

    def _is_supported(self, store: Store) -> bool:
        return False

    def _filter(self, store: Store) -> bool:
        raise NotImplementedError

    def _note_support(self, work: i64) -> None:
        """`_point` has a new support, which took so much work."""

    def _run_out(self) -> None:
        """What was too hard once is likely to be so again, so later runs try less."""
        if not self.gave_up:
            shared = self._shared
            if 4 * self._effort >= shared.most:
                cut = shared.most >> (1 if shared.most > _MODEST_EFFORT else 3)
                shared.most = max(shared.most - cut, min(shared.most, _LEAST_EFFORT))
            self._effort = max(self._effort >> 2, min(self._effort, _LEAST_EFFORT))
        self.gave_up = True

    def _settle(self, x: Var, value: i64, step: i64) -> i64:
        """Look for a support of a value. While there is none, drop ever longer runs after it.

        `EXHAUSTED` if the rule fails, and `SOLUTION` if it found one or went past a bound.
        """
        engine = self._engine
        width: i64 = 0
        while x.lo <= value <= x.hi:
            end = value + step * min(width, x.hi - x.lo)
            lo, hi, before = min(value, end), max(value, end), engine.store.work
            outcome = engine.seek(x, lo, hi, self._point)
            if outcome == SOLUTION:
                self._note_support(engine.store.work - before)
                break
            if outcome == UNFINISHED or not engine.drop(x, lo, hi):
                return outcome
            if x.size <= _MANY_VALUES:
                break
            value = max(end + 1, x.lo) if step > 0 else min(end - 1, x.hi)
            width = 2 * min(width, x.hi - x.lo) + 1
        return SOLUTION

    def _support_end(self, x: Var, step: i64) -> bool:
        """Drop values from the lower end, or with a negative step the upper, until one holds."""
        engine = self._engine
        while not self.gave_up:
            end = x.lo if step > 0 else x.hi
            outcome = self._settle(x, end, step)
            if outcome == EXHAUSTED:
                return False
            if outcome == SOLUTION and end == (x.lo if step > 0 else x.hi):
                break
            if outcome == UNFINISHED or engine.store.work > engine.work_limit:
                self._run_out()
        return True


@final
class ValueSupports(_Completion):
    """Domain consistency. A support serves all its values, and the intervals that it slides over.

    Supports are kept as residues, so that a later run searches only for what they have lost.
    """

    def __init__(
        self,
        engine: RuleEngine,
        scope: list[Var],
        effort: Effort,
        name: Callable[[], str],
        slider: Slider | None,
    ) -> None:
        super().__init__(engine, scope, effort, name)
        self._slider = slider
        self._residues = Residues(scope)
        self._earlier = zeros(len(scope))
        self._searches: i64 = 0
        self._follows_up = False

    def _is_supported(self, store: Store) -> bool:
        store.spend(self._residues.recall())
        return self._residues.covers_all()

    def _filter(self, store: Store) -> bool:
        engine, slider = self._engine, self._slider
        engine.values.covers = self._residues.covers
        self._searches, self._follows_up = 0, False
        if slider is not None:
            slider.credit = 0
        skips = False
        for x in engine.vars:
            if x.size > _MOST_TRIED and slider is None:
                if not (self._support_end(x, 1) and self._support_end(x, -1)):
                    return False
                skips = skips or x.size > _MOST_TRIED
        for place, x in enumerate(engine.vars):
            if (slider is not None or x.size <= _MOST_TRIED) and not self._cover(place, x):
                return False
        self.gave_up = self.gave_up or skips
        for place, x in enumerate(self.scope):
            if not narrow_to(store, x, engine.vars[place]):
                return False
        return True

    def _cover(self, place: i64, x: Var) -> bool:
        engine, cover = self._engine, self._residues.covers[place]
        value, is_first = cover.next_open(x, x.lo), True
        while value != ABSENT and not self.gave_up:
            self._aim(not is_first and x.size > _MANY_VALUES)
            outcome = self._settle(x, value, 1)
            if outcome == EXHAUSTED:
                return False
            value, is_first = cover.next_open(x, value), False
            if outcome == UNFINISHED or (value != ABSENT and engine.store.work > engine.work_limit):
                self._run_out()
        return True

    def _aim(self, may_follow_up: bool) -> None:
        """Have the next search find a support that is likely to slide far.

        Large variables go to their upper and lower ends in turn, out of each other's way. Between
        those, a search stays near the latest support, so that the two show a direction.
        """
        slider, targets = self._slider, self._engine.values.targets
        if slider is None:
            return
        pays = slider.credit >= 0
        self._follows_up = pays and may_follow_up and slider.extrapolates and not self._follows_up
        self._searches += i64(0) if self._follows_up else i64(1)
        for place, x in enumerate(self._engine.vars):
            if self._follows_up:
                targets[x.index] = self._earlier[place] = self._point[place]
            elif x.size <= _MANY_VALUES or not pays or (self._searches > 4 and self._searches & 6):
                targets[x.index] = ABSENT
            else:
                targets[x.index] = x.hi if self._searches & 1 else x.lo

    def _note_support(self, work: i64) -> None:
        engine, slider, residues = self._engine, self._slider, self._residues
        residues.add_support(self._point)
        engine.store.spend(len(self._point))
        if slider is not None:
            slider.credit = min(slider.credit + (work >> 1) + 1, 1 << 40)
            if self._follows_up:
                slider.extrapolate(engine.store, engine.vars, self._earlier, self._point, residues)
            slider.slide(
                engine.store, engine.vars, self._point, residues, 1 + work // len(self._point)
            )


@final
class BoundSupports(_Completion):
    """Bounds consistency on the integers. `orders` lists the codes of any other variable."""

    def __init__(
        self,
        engine: RuleEngine,
        scope: list[Var],
        effort: Effort,
        name: Callable[[], str],
        orders: list[list[int]],
    ) -> None:
        super().__init__(engine, scope, effort, name)
        self._orders = orders

    def _filter(self, store: Store) -> bool:
        # With no effort at all, the rule's own propagators have the last word.
        self.gave_up = self._engine.work_limit == self._engine.store.work
        for x, twin, order in zip(self.scope, self._engine.vars, self._orders, strict=True):
            if order:
                alive = self._trim(store, x, twin, order) and self._trim(
                    store, x, twin, order[::-1]
                )
            else:
                alive = self._support_end(twin, 1) and self._support_end(twin, -1)
                alive = alive and narrow_bounds(store, x, twin)
            if not alive:
                return False
        return True

    def _trim(self, store: Store, x: Var, twin: Var, order: list[int]) -> bool:
        for code in order:
            if x.contains(code):
                outcome = self._engine.seek(twin, code, code, self._point)
                if outcome == UNFINISHED:
                    self._run_out()
                if outcome != EXHAUSTED:
                    return True
                if not store.remove(x, code):
                    return False
        return True
