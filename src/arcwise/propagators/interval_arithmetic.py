"""Interval reasoning on `z = f(x, y)`, and the reasons for it, whatever `f` is."""

from __future__ import annotations

from typing import Final, final

from librt.vecs import vec
from mypy_extensions import i64

from arcwise.engine.propagator import BOUNDS, CONSTANT_TIME, Propagator
from arcwise.engine.reason import Reason
from arcwise.engine.store import Store
from arcwise.engine.view import View
from arcwise.propagators.view_facts import (
    asked_bound,
    asks_lower,
    at_least,
    at_most,
    given_hi,
    given_lo,
    hi_then,
    lo_then,
)

#: Beyond every integer of the engine, and yet one of those can be added to it.
FAR: Final = 1 << 62
#: The rounds of narrowing that may go into showing that a reason can do without a bound.
_ROUNDS_TO_EXPLAIN: Final = 3


@final
class Span:
    """An interval that can be narrowed freely, with no trail. It is empty if `lo > hi`."""

    def __init__(self) -> None:
        self.lo: i64 = 0
        self.hi: i64 = 0
        self.narrowed = False

    def reset(self, lo: i64, hi: i64) -> None:
        self.lo = lo
        self.hi = hi

    def keep(self, lo: i64, hi: i64) -> bool:
        """Intersect with another interval, and say whether anything is left."""
        if lo > self.lo:
            self.lo = lo
            self.narrowed = True
        if hi < self.hi:
            self.hi = hi
            self.narrowed = True
        return self.lo <= self.hi

    def take_magnitudes(self, whole: Span, sign: i64, least: i64) -> bool:
        """Become the magnitudes, from `least` up, of the values of one sign in `whole`."""
        if sign > 0:
            self.reset(max(whole.lo, least), whole.hi)
        else:
            self.reset(max(-whole.hi, least), -whole.lo)
        return self.lo <= self.hi

    def cover(self, magnitudes: Span, sign: i64) -> None:
        self.lo = min(self.lo, magnitudes.lo if sign > 0 else -magnitudes.hi)
        self.hi = max(self.hi, magnitudes.hi if sign > 0 else -magnitudes.lo)


@final
class Box:
    """An interval for each of the two operands and the result."""

    def __init__(self) -> None:
        self.x = Span()
        self.y = Span()
        self.z = Span()

    def side(self, place: i64) -> Span:
        return self.x if place == 0 else self.y if place == 1 else self.z


@final
class Signs:
    """One case of a function: the signs of its operands, and the sign that the result has then."""

    def __init__(self, x: i64, y: i64, z: i64) -> None:
        self.x = x
        self.y = y
        self.z = z


class IntervalPropagator(Propagator):
    """Bounds filtering of `z = f(x, y)` by interval arithmetic (Apt and Zoeteweij 2007).

    It narrows each case of signs to its own fixpoint, and keeps the hull.

    The rounds leave nothing on the trail. A reason is the bounds of the time, less each one
    without which the opposite of the fact is still refuted. The views may share variables.
    """

    def __init__(self, x: View, y: View, z: View, cases: list[Signs]) -> None:
        super().__init__([x.var, y.var, z.var], CONSTANT_TIME, False)
        self._views = vec[View]([x, y, z])
        self._cases = vec[Signs](cases)
        self._box = Box()
        self._case = Box()
        self._hull = Box()

    def narrow(self, x: Span, y: Span, z: Span, signs: Signs) -> bool:
        """One round on magnitudes; False if none fit. It has to judge single values exactly."""
        raise NotImplementedError

    def attach(self, store: Store) -> None:
        for x in self.scope:
            store.watch(x, BOUNDS, self)

    def propagate(self, store: Store) -> bool:
        for place in range(i64(3)):
            view = self._views[place]
            self._box.side(place).reset(view.lo(), view.hi())
        if not self._find_hull(store):
            return False
        for place in range(i64(3)):
            view, span = self._views[place], self._hull.side(place)
            if span.lo > view.lo() and not view.set_lo(store, span.lo, place):
                return False
            if span.hi < view.hi() and not view.set_hi(store, span.hi, place):
                return False
        return True

    def _find_hull(self, store: Store | None) -> bool:
        """False if the box holds no solution. With no store to poll, it stops after few rounds."""
        box, case, hull = self._box, self._case, self._hull
        hull.x.reset(FAR, -FAR)
        hull.y.reset(FAR, -FAR)
        hull.z.reset(FAR, -FAR)
        for signs in self._cases:
            if (
                case.x.take_magnitudes(box.x, signs.x, (1 - signs.x) >> 1)
                and case.y.take_magnitudes(box.y, signs.y, (1 - signs.y) >> 1)
                and case.z.take_magnitudes(box.z, signs.z, 0)
                and self._settle(signs, store)
            ):
                hull.x.cover(case.x, signs.x)
                hull.y.cover(case.y, signs.y)
                hull.z.cover(case.z, signs.z)
        return hull.x.lo <= hull.x.hi

    def _settle(self, signs: Signs, store: Store | None) -> bool:
        x, y, z = self._case.x, self._case.y, self._case.z
        rounds: i64 = 0
        while store is not None or rounds < _ROUNDS_TO_EXPLAIN:
            x.narrowed = y.narrowed = z.narrowed = False
            if not self.narrow(x, y, z, signs):
                return False
            if not (x.narrowed or y.narrowed or z.narrowed):
                break
            rounds += 1
            if store is not None:
                store.spend(1)
        return True

    def explain(self, reason: Reason) -> None:
        place = reason.payload
        view, span = self._views[place], self._box.side(place)
        self._recall(reason)
        if asks_lower(reason, view):
            span.hi = asked_bound(reason, view) - 1
            self._give_needed_bounds(reason, 2 * place + 1)
        else:
            span.lo = asked_bound(reason, view) + 1
            self._give_needed_bounds(reason, 2 * place)

    def explain_failure(self, reason: Reason) -> None:
        self._recall(reason)
        self._give_needed_bounds(reason, -1)

    def _recall(self, reason: Reason) -> None:
        for place in range(i64(3)):
            view = self._views[place]
            self._box.side(place).reset(lo_then(reason, view), hi_then(reason, view))

    def _give_needed_bounds(self, reason: Reason, supposed: i64) -> None:
        """The box holds no solution. Its ends are numbered, and the `supposed` one is no fact."""
        for place in range(i64(3)):
            view, span = self._views[place], self._box.side(place)
            lo, hi = span.lo, span.hi
            if 2 * place != supposed:
                span.lo = given_lo(reason, view)
                if span.lo < lo and self._find_hull(None):
                    span.lo = lo
                    at_least(reason, view, lo)
            if 2 * place + 1 != supposed:
                span.hi = given_hi(reason, view)
                if span.hi > hi and self._find_hull(None):
                    span.hi = hi
                    at_most(reason, view, hi)
