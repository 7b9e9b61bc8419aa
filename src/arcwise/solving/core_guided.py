"""Core-guided search (OLL) and objective probing, which raise the lower bound."""

from __future__ import annotations

from functools import cached_property
from typing import Final

from arcwise.base import thresholds
from arcwise.base.limits import MAX_INTEGER
from arcwise.engine.facts import Fact, Facts, packed
from arcwise.engine.propagator import NO_RULE
from arcwise.engine.variable import Var
from arcwise.engine.view import View
from arcwise.flat.form import FlatModel
from arcwise.flat.terms import reach
from arcwise.propagators.linear import LinearLessEqual
from arcwise.search.runs import VSIDS_LEARNING
from arcwise.search.schedule import Schedule
from arcwise.search.search import NEVER, Search
from arcwise.solving.cost_terms import cost_terms
from arcwise.solving.oll import OLL
from arcwise.solving.optimise import Find, add_at_most
from arcwise.solving.session import move_counts

_MOST_SHARE: Final = 1.0
#: One turn in so many probes the cost, where there are terms to find cores among.
_PROBING_TURN: Final = 5
_MOST_TRIMS: Final = 3


class CoreGuided:
    """Wraps the `Find` of a branch and bound, and now and then takes a turn itself.

    It searches the same store, so each side has the other's bounds and clauses. Its share of the
    work is high while its bound rises fast enough to meet the best solution soon.
    """

    def __init__(self, search: Search, cost: View, flats: list[FlatModel], find: Find) -> None:
        self._main, self._cost, self._flats, self._find = search, cost, flats, find
        store = self._store = search.store
        self._due_at = int(store.work)
        self._allowance = thresholds.PRESOLVE_WORK // 2 + 1
        self._limit = self._turns = self._step = self._reached = 0
        self._share = 0.0
        self._must_widen = False
        #: The bound at which the rewritten cost was last posted.
        self._posted_at: int | None = None

    def find(self, wanted: Facts, patience: int) -> bool | None:
        if patience != NEVER or wanted.count:
            return self._find(wanted, patience)
        while True:
            is_due = self._store.work >= self._due_at
            found = self._take_turn() if is_due else self._find(wanted, 1)
            if found is not None:
                return found

    @cached_property
    def _search(self) -> Search:
        return self._main.variant(0, Schedule([VSIDS_LEARNING]))

    @cached_property
    def _oll(self) -> OLL:
        return OLL(self._store, *cost_terms(self._cost, self._flats))

    def _take_turn(self) -> bool | None:
        """True with a better solution in the store, False if there is none, and else None."""
        store, search, started = self._store, self._search, self._store.work
        if not self._return_to_root():
            return False
        before, most = self._oll.bound(), self._cost.hi()
        self._limit, self._turns = store.work + self._allowance, self._turns + 1
        probes = len(self._oll.weights) < 2 or self._turns % _PROBING_TURN == 0
        try:
            found = self._probe_cost() if probes else self._find_cores()
        finally:
            move_counts(search, self._main)
        total = int(store.work)
        work = total - int(started)
        # At this pace, how many times over would all the work so far close the gap?
        pace = (self._reached - before) / max(1, int(most) - before) * total / (work + 1)
        if not (probes and len(self._oll.weights) > 1):
            earned = min(_MOST_SHARE, pace / (40 if probes else 4))
            self._share = max(thresholds.LEAST_SHARE, 0.6 * self._share, earned)
        self._due_at = total + int(work / self._share)
        self._allowance += work // 8
        return found

    def _return_to_root(self) -> bool:
        """Also pass on the bound. False if there is no better solution."""
        store = self._store
        self._search.backtrack(0)
        if store.propagate():
            self._reached = self._oll.bound()
            store.refuted = not self._cost.set_lo(store, min(self._reached, self._cost.hi() + 1))
        return store.propagate()

    def _find_cores(self) -> bool | None:
        oll, has_answers = self._oll, False
        while self._store.work < self._limit:
            if self._must_widen:
                self._must_widen = False
                oll.widen()
                self._post_rewritten_cost()
            if not self._return_to_root():
                return False
            assumed = oll.assumptions()
            if not assumed and oll.widen():
                continue
            found = self._search.attempt(packed(assumed), 1)
            if found:
                self._must_widen = True
                return True
            if found is False:
                has_answers, found = True, self._take_core(assumed)
                if found is not None:
                    return found
        # Once the best solution is good, fewer assumptions are only harder to refute.
        self._must_widen = not has_answers
        return None if self._return_to_root() else False

    def _take_core(self, assumed: list[Fact]) -> bool | None:
        core = self._trimmed(assumed)
        if not (core and self._return_to_root()):
            return False
        risen = self._oll.view(self._oll.relax(core))
        if not self._return_to_root():
            return False
        # A term of many values would otherwise rise by one for each core.
        step = 1
        while risen.var.size > len(core) + 1 and self._store.work < self._limit:
            found = self._probe(risen, step)
            if found is not False or self._store.refuted:
                return found
            step *= 2
        return None

    def _trimmed(self, assumed: list[Fact]) -> list[Var]:
        """The terms to blame for a failure, and fewer if asking in another order shows that."""
        search = self._search
        core = [assumed[at] for at in search.blamed_assumptions()]
        for _ in range(_MOST_TRIMS):
            asked = core[::-1]
            if len(asked) < 3 or search.attempt(packed(asked), 1) is not False:
                break
            core = [asked[at] for at in search.blamed_assumptions()]
            if len(core) == len(asked):
                break
        return [x for x, _, _ in core]

    def _probe_cost(self) -> bool | None:
        """Ask for a cost near the bound, and further from it while that is refuted at once."""
        has_answers = False
        while self._store.work < self._limit:
            found = self._probe(self._cost, self._step)
            if found or self._store.refuted:
                return found
            if found is False:
                has_answers, self._step = True, min(2 * self._step + 1, self._cost.var.size)
        self._step //= 2 if has_answers else 4
        return None if self._return_to_root() else False

    def _probe(self, term: View, step: int) -> bool | None:
        """One short search for a solution in which a term is near its least. A failure lifts it."""
        self._search.backtrack(0)
        most, wanted = term.lo() + min(step, (term.hi() - term.lo()) // 2), Facts()
        add_at_most(wanted, term, most)
        found = self._search.attempt(wanted, 1)
        if found is False:
            self._search.backtrack(0)
            self._store.refuted = self._store.refuted or not term.set_lo(self._store, most + 1)
            self._return_to_root()
        return found

    def _post_rewritten_cost(self) -> None:
        """Branch and bound then prunes from the higher bound too. It is posted anew whenever that
        has closed a good part of the gap.
        """
        oll, cost, bound = self._oll, self._cost, self._oll.bound()
        if self._posted_at is not None and 4 * (bound - self._posted_at) <= cost.hi() - bound:
            return
        terms = {**oll.weights, cost.var: oll.weights.get(cost.var, 0) - cost.scale}
        terms = {x: weight for x, weight in terms.items() if weight}
        constant = cost.offset - oll.constant
        if oll.sums and reach(terms) + abs(constant) < MAX_INTEGER:
            self._posted_at = bound
            self._store.post(LinearLessEqual(list(terms.values()), list(terms), constant), NO_RULE)
