"""Adding flat constraints and helper variables for the rule in hand."""

from __future__ import annotations

from collections.abc import Iterable
from typing import Any, Final, final

from mypy_extensions import i64

from arcwise.base.intervals import Intervals
from arcwise.engine.facts import AT_LEAST, AT_MOST, EQUAL, NOT_EQUAL, Fact, holds_for, negated
from arcwise.engine.propagator import NO_RULE
from arcwise.engine.variable import WIDE, Var
from arcwise.engine.view import View
from arcwise.flat.form import NO_GUARD, FlatModel
from arcwise.flat.tables import Member
from arcwise.lowering import thresholds
from arcwise.lowering.aims import SEARCH
from arcwise.lowering.encoding import Encoding
from arcwise.lowering.flatten.tabulator import Tabulator
from arcwise.model.domain import make_domain
from arcwise.model.expression import Variable

#: A step of flattening, in units of `Store.spend`.
_WORK_PER_STEP: Final = 50


class Builder:
    """Writes a flat model. What it adds holds only while `guard`, a view of 0 or 1, is 1.

    `aim` is one of `lowering/aims.py`.
    """

    def __init__(self, encoding: Encoding, aim: int) -> None:
        self.encoding = encoding
        self.store = encoding.store
        self.aim = aim
        #: Whether each rule stands by itself, and gets the strongest propagators.
        self.exact = aim != SEARCH
        self.tabulator = Tabulator(encoding, self.exact)
        #: The work that tabulating is worth for each rule that propagators could take instead.
        self.table_allowance = max(thresholds.TABLE_WORK, thresholds.MATRIX_WORK * (aim == SEARCH))
        self.rule_number: i64 = NO_RULE
        self.guard: View | None = None
        self.flat = FlatModel(encoding.store)
        self._constants: dict[int, Var] = {}
        self._booleans: dict[Fact, View] = {}

    def take(self) -> FlatModel:
        """All that was added since the last call. Helpers stay known to later rules."""
        flat = self.flat
        self.flat = FlatModel(self.store)
        return flat

    def under(self, guard: View | None) -> Under:
        """For a `with` block that adds under another guard, or none, in place of this one."""
        return Under(self, guard)

    def spend(self, steps: i64 = 1) -> None:
        """Count work, so that a limit can stop the flattening of a large rule."""
        self.store.spend(_WORK_PER_STEP * steps)

    def packed_guard(self) -> i64:
        guard = self.guard
        return i64(NO_GUARD) if guard is None else 2 * guard.var.index + guard.preimage(1)

    def add(self, record: object) -> None:
        """Add one of the records of `flat/tables.py` and `flat/globals.py`."""
        self.spend()
        self.flat.add_global(record, self.rule_number, self.packed_guard())

    def clause(self, facts: list[Fact]) -> None:
        self.begin_clause(len(facts))
        for x, kind, value in facts:
            self.flat.add_fact(x.index, kind, value)
        self.end_clause()

    def begin_clause(self, length: i64) -> None:
        self.spend(1 + (length >> 2))
        self.flat.begin_clause(self.rule_number, length + (0 if self.guard is None else 1))

    def end_clause(self) -> None:
        guard = self.guard
        if guard is not None:
            self.flat.add_fact(guard.var.index, NOT_EQUAL, guard.preimage(1))

    def fail(self) -> None:
        """Add that the rule cannot hold."""
        self.clause([])

    def member(self, x: Var, intervals: Intervals) -> None:
        if self.guard is None or x.listed or not intervals:
            self.add(Member(x.index, intervals))
            return
        # A wide hole that is made above the root would have to be explained value by value.
        self.clause([(x, AT_LEAST, intervals[0][0])])
        self.clause([(x, AT_MOST, intervals[-1][1])])
        for i in range(1, len(intervals)):
            end, start = intervals[i - 1][1], intervals[i][0]
            around: list[Fact] = [(x, AT_MOST, end), (x, AT_LEAST, start)]
            self.clause([(x, NOT_EQUAL, end + 1)] if start - end == 2 else around)

    def new_variable(self, values: Iterable[Any]) -> Variable:
        """A helper to write decompositions with. Solutions do not show it, nor counts count it."""
        self.spend()
        return self.encoding.declare_helper(make_domain(values))

    def new_var(self, lo: int, hi: int) -> Var:
        self.spend()
        var = self.store.new_range(lo, max(lo, hi))
        var.is_helper = True
        return var

    def new_image(self, view: View) -> Var:
        """A helper for the values of a view. It is listed if the view's variable is."""
        x = view.var
        if not x.listed or (
            (view.scale == 1 or view.scale == -1) and x.is_dense() and x.hi - x.lo < WIDE
        ):
            return self.new_var(view.lo(), view.hi())
        self.spend(x.size >> 3)
        image = [int(view.scale * each + view.offset) for each in x.values()]
        var = self.store.new_listed(sorted(image))
        var.is_helper = True
        return var

    def constant(self, code: int) -> Var:
        if code not in self._constants:
            self._constants[code] = self.new_var(code, code)
        return self._constants[code]

    def boolean(self, fact: Fact) -> View:
        """A view that is 1 if the fact holds, and else 0."""
        x, kind, value = fact
        if x.value_at(0) >= 0 and x.value_at(x.capacity - 1) <= 1:
            at_one = holds_for(kind, value, 1)
            if holds_for(kind, value, 0) == at_one:
                return View(self.constant(int(at_one)))
            return View(x) if at_one else View(x, -1, 1)
        if kind & 1:
            return opposite(self.boolean(negated(fact)))
        if fact not in self._booleans:
            view = self._booleans[fact] = View(self.new_var(0, 1))
            with self.under(None):
                self.clause([negated(fact), is_one(view)])
                self.clause([fact, negated(is_one(view))])
        return self._booleans[fact]


@final
class Under:
    def __init__(self, builder: Builder, guard: View | None) -> None:
        self._builder = builder
        self._inner = guard
        self._outer = builder.guard

    def __enter__(self) -> None:
        self._builder.guard = self._inner

    def __exit__(self, kind: object, error: object, trace: object) -> None:
        self._builder.guard = self._outer


def is_one(view: View) -> Fact:
    return view.var, EQUAL, view.preimage(1)


def opposite(view: View) -> View:
    """1 minus a view."""
    return View(view.var, -view.scale, 1 - view.offset)
