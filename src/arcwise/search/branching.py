"""Choosing the next decision."""

from __future__ import annotations

from typing import Final, final

from librt.random import Random
from librt.vecs import append, vec
from mypy_extensions import i64

from arcwise.engine.facts import AT_LEAST, AT_MOST, EQUAL, Facts, opposite_value
from arcwise.engine.store import Store
from arcwise.engine.variable import ABSENT, Var
from arcwise.search.annotation import (
    FEWEST_VALUES,
    GREATEST,
    LOWER_HALF,
    UPPER_HALF,
    USUAL,
    SearchAnnotation,
    annotated_value,
)
from arcwise.search.cdcl import CDCL
from arcwise.search.domwdeg import DomWDeg
from arcwise.search.relaxation import Relaxation
from arcwise.search.runs import (
    BY_ANNOTATION,
    BY_HINT,
    BY_RELAXATION,
    BY_VSIDS,
    VSIDS_BRIEF,
    WDEG_BACKTRACKING,
)
from arcwise.search.schedule import Turn
from arcwise.search.values import ValueOrder

#: A larger domain is halved instead.
_MOST_TRIED_IN_TURN: Final = 512
_SEEDS: Final = 1 << 62


@final
class _Cursor:
    """A place in a list of variables, before which none is left to decide."""

    def __init__(self) -> None:
        self.at: i64 = 0
        #: Pairs: a level at which it moved, and where it was before.
        self._moves = vec[i64]()
        self._length: i64 = 0

    def move(self, to: i64, level: i64) -> None:
        if to != self.at:
            if self._length == len(self._moves):
                self._moves = append(append(self._moves, 0), 0)
            self._moves[self._length], self._moves[self._length + 1] = level, self.at
            self._length += 2
            self.at = to

    def skip_fixed(self, variables: vec[Var], level: i64) -> bool:
        """Move to the first open variable. False if there is none."""
        at = self.at
        while at < len(variables) and variables[at].size == 1:
            at += 1
        self.move(at, level)
        return at < len(variables)

    def backtrack(self, level: i64) -> None:
        while self._length and self._moves[self._length - 2] > level:
            self._length -= 2
            self.at = self._moves[self._length + 1]

    def reset(self) -> None:
        self.at = self._length = 0


@final
class Branching:
    """Chooses each decision. It asks in turn: the hint, the variables that come `first`, the
    search annotation, the relaxation, VSIDS and dom/wdeg.

    The first run, and each that repairs, starts by giving the `hinted` variables their values in
    `values.best`. With `varies_values`, some runs try values from the other end. Create it at the
    root. It decides the store's helpers as well as `variables`; propagation fixes later ones.
    """

    def __init__(
        self,
        store: Store,
        variables: list[Var],
        seed: int = 0,
        *,
        values: ValueOrder | None = None,
        first: list[Var] | None = None,
        hinted: list[Var] | None = None,
        annotation: SearchAnnotation | None = None,
        varies_values: bool = False,
    ) -> None:
        self.store: Final = store
        self._variables = variables
        self._random = Random(seed % _SEEDS)
        self.wdeg: Final = DomWDeg(store, variables, self._random if seed else None)
        self.values: Final = ValueOrder(store) if values is None else values
        self.annotation: Final = SearchAnnotation() if annotation is None else annotation
        self._first = vec[Var]() if first is None else vec[Var](first)
        self._hinted = vec[Var]() if hinted is None else vec[Var](hinted)
        self._varies_values = varies_values
        self._is_first_run = True
        # The present run.
        self._hinted_now = vec[Var]()
        self._follows_annotation = False
        #: Whether Booleans of the objective too aim at their best value.
        self._is_greedy = False
        self._vsids_of: CDCL | None = None
        self._relaxation: Relaxation | None = None
        self._in_hinted = _Cursor()
        self._in_first = _Cursor()
        self._in_annotation = _Cursor()

    def reseeded(self, seed: int) -> Branching:
        """One with the same guidance but for the hint, and with weights of its own."""
        return Branching(
            self.store,
            [x for x in self.store.variables if not x.is_helper],
            seed,
            values=self.values,
            first=list(self._first),
            annotation=self.annotation,
            varies_values=self._varies_values,
        )

    def put_first(self, variables: vec[Var]) -> None:
        """From the next run on, decide these before any other, in this order."""
        self._first = variables
        self._in_first.reset()

    def begin_run(self, turn: Turn, cdcl: CDCL | None, relaxation: Relaxation | None) -> None:
        """Decide as a kind of run does. `cdcl` is given if the run learns clauses."""
        kind, values = turn.kind, self.values
        self.begin_dive()
        alternates = kind is WDEG_BACKTRACKING
        by_narrowing = alternates and turn.runs % 2 == 1
        self.wdeg.rank_by(by_narrowing, by_narrowing or kind is VSIDS_BRIEF)
        values.reversed = self._varies_values and alternates and turn.runs % 4 >= 2
        self._follows_annotation = self.annotation.is_binding or kind.decides == BY_ANNOTATION
        self._vsids_of = cdcl if kind.decides in (BY_VSIDS, BY_RELAXATION, BY_HINT) else None
        self._relaxation, self._is_greedy = relaxation, turn.runs % 2 == 1
        if self._is_first_run or kind.decides == BY_HINT:
            self._hinted_now, self._is_first_run = self._hinted, False

    def is_hinted(self) -> bool:
        return len(self._hinted) > 0

    def begin_dive(self) -> None:
        """Decide by dom/wdeg, with the helpers last, as enumeration needs."""
        if len(self.values.targets) < len(self.store.variables):
            self.values.make_room(len(self.store.variables))
        self.wdeg.make_room()
        self.wdeg.rank_by(False, True)
        self.values.reversed = False
        self._follows_annotation = self.annotation.is_binding
        self._hinted_now, self._vsids_of, self._relaxation = vec[Var](), None, None
        self._in_hinted.reset()
        self._in_first.reset()
        self._in_annotation.reset()

    def backtrack(self, level: i64) -> None:
        self._in_hinted.backtrack(level)
        self._in_first.backtrack(level)
        self._in_annotation.backtrack(level)

    def choose(self, decisions: Facts) -> bool:
        """Add the next decision to a list. False if nothing is left to decide."""
        level = self.store.level
        if len(self._hinted_now) and self._follow_hint(decisions):
            return True
        if len(self._first) and self._in_first.skip_fixed(self._first, level):
            self._try_value(self._first[self._in_first.at], decisions)
            return True
        if self._follows_annotation and self._in_annotation.skip_fixed(self.annotation.vars, level):
            self._follow_annotation(self._in_annotation.at, decisions)
            return True
        cdcl, relaxation = self._vsids_of, self._relaxation
        if relaxation is not None and relaxation.choose(decisions, self.values.best):
            return True
        if cdcl is not None and self._follow_vsids(cdcl, decisions):
            return True
        x = self.wdeg.choose()
        if x is None:
            return False
        self._try_value(x, decisions)
        return True

    def _follow_hint(self, decisions: Facts) -> bool:
        best, at = self.values.best, self._in_hinted.at
        while at < len(self._hinted_now):
            x = self._hinted_now[at]
            if x.size > 1 and x.contains(best[x.index]):
                decisions.add(x.index, EQUAL, best[x.index])
                break
            at += 1
        self._in_hinted.move(at, self.store.level)
        return at < len(self._hinted_now)

    def _try_value(self, x: Var, decisions: Facts) -> None:
        value = self.values.choose(x)
        if (
            x.size <= _MOST_TRIED_IN_TURN
            or not self.values.may_halve
            or x.lo < value < x.hi
            or value == self.values.targets[x.index]
        ):
            decisions.add(x.index, EQUAL, value)
        else:
            _halve(x, value, decisions)

    def _follow_annotation(self, at: i64, decisions: Facts) -> None:
        annotation = self.annotation
        x, rule = annotation.choose(at, self.store, self.wdeg), annotation.value_rules[at]
        if rule == USUAL:
            self._try_value(x, decisions)
            return
        value = annotated_value(x, rule, self._random)
        # Halving meets the values in the same order, if the variable is then chosen again.
        stays_next = annotation.variable_rules[at] <= FEWEST_VALUES
        is_long_walk = rule <= GREATEST and x.size > _MOST_TRIED_IN_TURN and stays_next
        if rule == LOWER_HALF or rule == UPPER_HALF or is_long_walk:
            _halve(x, value, decisions)
        else:
            decisions.add(x.index, EQUAL, value)

    def _follow_vsids(self, cdcl: CDCL, decisions: Facts) -> bool:
        atom = cdcl.activity.choose(self.store.level)
        if atom < 0:
            return False
        literals = cdcl.clauses.literals
        x = self.store.variables[literals.atoms.vars[atom]]
        kind, value = literals.atoms.kinds[atom], literals.atoms.values[atom]
        target, holds = self.values.targets[x.index], literals.was_true[atom] != 0
        if self.values.greedy[x.index] and (x.size > 2 or self._is_greedy):
            target = self.values.choose(x)
        if target != ABSENT:
            holds = target >= value if kind == AT_LEAST else target == value
        if kind == EQUAL and not holds:
            # Ruling out one value gains little, so the variable gets its likeliest one instead.
            likeliest = target if x.contains(target) else literals.recent_value(x, value)
            decisions.add(x.index, EQUAL, likeliest)
        elif holds:
            decisions.add(x.index, kind, value)
        else:
            decisions.add(x.index, kind ^ 1, opposite_value(kind, value))
        return True


def _halve(x: Var, kept: i64, decisions: Facts) -> None:
    middle = x.lo + ((x.hi - x.lo) >> 1)
    if kept <= middle:
        decisions.add(x.index, AT_MOST, middle)
    else:
        decisions.add(x.index, AT_LEAST, middle + 1)
