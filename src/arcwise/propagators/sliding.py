"""Sliding a support of a rule, so that it covers whole intervals of values."""

from __future__ import annotations

from typing import Final, final

from librt.vecs import vec
from mypy_extensions import i64

from arcwise.base.bits import zeros
from arcwise.engine.store import Store
from arcwise.engine.variable import ABSENT, Var
from arcwise.propagators import program as ops
from arcwise.propagators.program import Program
from arcwise.propagators.residues import Residues

#: A line through a domain with holes is followed value by value, for at most so many.
_MOST_WALKED: Final = 1 << 16


class Slider:
    """Turns one support of a rule into many: where a variable can go while the others stay."""

    def __init__(self) -> None:
        #: The work that sliding may still take. Values that it covers earn more.
        self.credit: i64 = 0
        self.extrapolates = False

    def slide(
        self, store: Store, scope: list[Var], point: vec[i64], residues: Residues, worth: i64
    ) -> None:
        """Add the slides of the latest support. A search would spend `worth` on each value."""
        raise NotImplementedError

    def extrapolate(
        self, store: Store, scope: list[Var], earlier: vec[i64], point: vec[i64], residues: Residues
    ) -> None:
        """Cover what lies further along the line through two supports, if it can."""


@final
class ProgramSlider(Slider):
    """Evaluates an expression along a line, with a value and a slope for each term.

    One pass, linear in the expression, gives its truth and how far the line goes before any
    comparison, minimum, maximum or quotient in it changes.
    """

    def __init__(self, code: list[int], arity: i64) -> None:
        super().__init__()
        self.extrapolates = True
        self._program = Program(code)
        self._code = vec[i64]([i64(number) for number in code])
        self._values, self._slopes = zeros(len(code) // 2 + 2), zeros(len(code) // 2 + 2)
        self._step = zeros(arity)
        #: After `_holds_along`: the steps for which its answer stands.
        self._reach: i64 = 0
        self._turn: i64 = 0

    def slide(
        self, store: Store, scope: list[Var], point: vec[i64], residues: Residues, worth: i64
    ) -> None:
        count: i64 = len(scope)
        self._step = zeros(count)
        for _each in range(count):
            if self.credit <= 0:
                return
            self._turn = (self._turn + 1) % count
            self._sweep(store, scope[self._turn], point, residues, worth)

    def _sweep(self, store: Store, x: Var, point: vec[i64], residues: Residues, worth: i64) -> None:
        """Try the open values of one variable, from the end that is further from the support."""
        place, cost = self._turn, 2 + 3 * self._program.cost
        cover, own = residues.covers[place], point[place]
        step = i64(1) if own - x.lo > x.hi - own else i64(-1)
        value = cover.next_open(x, x.lo) if step > 0 else cover.previous_open(x, x.hi)
        self._step[place] = step
        while value != ABSENT and self.credit > 0:
            point[place] = value
            holds = self._holds_along(point, cover.room(x, value, step))
            end = value + step * self._reach
            if holds:
                residues.add_slide(place, min(value, end), max(value, end))
                self.credit += worth * min(min(self._reach + 1, x.size), 64)
            self.credit -= cost
            store.spend(cost)
            value = cover.next_open(x, end + 1) if step > 0 else cover.previous_open(x, end - 1)
        point[place], self._step[place] = own, 0

    def extrapolate(
        self, store: Store, scope: list[Var], earlier: vec[i64], point: vec[i64], residues: Residues
    ) -> None:
        most: i64 = -ABSENT
        for place in range(len(point)):
            step = self._step[place] = point[place] - earlier[place]
            if step:
                most = _steps_within(store, scope[place], point[place], step, most)
        store.spend(3 * self._program.cost)
        if 0 < most < -ABSENT and self._holds_along(point, most):
            for place in range(len(point)):
                step = self._step[place]
                if step == scope[place].step or step == -scope[place].step:
                    end = point[place] + step * self._reach
                    if residues.covers[place].add(min(point[place], end), max(point[place], end)):
                        self.credit += self._program.cost * min(self._reach, 1 << 12)

    def _holds_along(self, point: vec[i64], most: i64) -> bool:
        """The truth at a point. It stays so for `_reach` steps, of the `most` that are in range."""
        code, values, slopes = self._code, self._values, self._slopes
        self._reach = most
        top: i64 = -1
        at: i64 = 0
        while at < len(code):
            if self._reach == 0:  # the slopes mean nothing now, and might overflow
                return self._program.holds(point)
            op, argument = code[at], code[at + 1]
            at += 2
            if op >= ops.ADD:
                top -= 1
                if op >= ops.FLOOR_DIVIDE and values[top + 1] == 0:
                    self._reach = i64(0) if slopes[top + 1] else self._reach
                    return False
                self._combine(op, top)
            elif op <= ops.PUSH:
                top += 1
                values[top] = point[argument] if op == ops.LOAD else argument
                slopes[top] = self._step[argument] if op == ops.LOAD else i64(0)
            elif op == ops.NOT:
                values[top] = 1 - values[top]
                slopes[top] = -slopes[top]
            elif op == ops.NEGATE or op == ops.ABS:
                if op == ops.NEGATE or self._is_at_most_zero(values[top], slopes[top]):
                    values[top], slopes[top] = -values[top], -slopes[top]
            elif op == ops.WITHIN:
                values[top], slopes[top] = self._within(values[top], slopes[top], at, argument), 0
                at += 2 * argument
            elif op == ops.JUMP:
                at = argument
            else:
                is_true = not self._is_at_most_zero(values[top], slopes[top])
                if is_true == (op == ops.OR):
                    at = argument
                if op == ops.JUMP_UNLESS or is_true != (op == ops.OR):
                    top -= 1
        return not self._is_at_most_zero(values[0], slopes[0])

    def _combine(self, op: i64, top: i64) -> None:
        values, slopes = self._values, self._slopes
        left, right, rise, other_rise = values[top], values[top + 1], slopes[top], slopes[top + 1]
        values[top], slopes[top] = ops.apply(op, left, right), 0
        if rise == 0 and other_rise == 0:
            return
        gap, widening = left - right, rise - other_rise
        if op == ops.ADD:
            slopes[top] = rise + other_rise
        elif op == ops.MULTIPLY and (rise == 0 or other_rise == 0):
            slopes[top] = rise * right + left * other_rise
        elif op == ops.EQ or op == ops.NE:
            if widening and gap % widening == 0 and gap // widening <= 0:
                self._reach = min(self._reach, max(i64(0), -(gap // widening) - 1))
        elif op == ops.LE or op == ops.GT:
            self._is_at_most_zero(gap, widening)
        elif op == ops.GE or op == ops.LT:
            self._is_at_most_zero(-gap, -widening)
        elif op == ops.MIN or op == ops.MAX:
            sign = i64(-1) if gap > 0 or (gap == 0 and widening > 0) else i64(1)
            self._is_at_most_zero(sign * gap, sign * widening)
            slopes[top] = rise if (sign > 0) == (op == ops.MIN) else other_rise
        elif op >= ops.FLOOR_DIVIDE and other_rise == 0 and right > 0 and left >= 0:
            rest = left % right
            self._is_at_most_zero(rest - right + 1 if rise > 0 else -rest, max(rise, -rise))
            slopes[top] = rise if op == ops.MODULO or op == ops.REMAINDER else i64(0)
        else:
            self._reach = 0

    def _is_at_most_zero(self, value: i64, slope: i64) -> bool:
        """It also ends the line before the answer changes."""
        if value <= 0 and slope > 0:
            self._reach = min(self._reach, -value // slope)
        elif value > 0 and slope < 0:
            self._reach = min(self._reach, (value - 1) // -slope)
        return value <= 0

    def _within(self, value: i64, slope: i64, start: i64, count: i64) -> i64:
        inside: i64 = 0
        for at in range(start, start + 2 * count, 2):
            is_from = self._is_at_most_zero(self._code[at] - value, -slope)
            if self._is_at_most_zero(value - self._code[at + 1], slope) and is_from:
                inside = 1
        return inside


def _steps_within(store: Store, x: Var, value: i64, step: i64, most: i64) -> i64:
    """How many steps from a present value, up to `most`, meet only present values."""
    most = min(most, (x.hi - value) // step if step > 0 else (value - x.lo) // -step)
    if len(x.table) == 0 and x.size == x.last - x.first + 1 and step % x.step == 0:
        return most
    steps: i64 = 0
    while steps < min(most, _MOST_WALKED) and x.contains(value + (steps + 1) * step):
        steps += 1
    store.spend(steps >> 2 if x.listed else steps)
    return steps
