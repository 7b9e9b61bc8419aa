"""Searches with different settings that race on one problem, as in ManySAT (Hamadi et al. 2009)."""

from __future__ import annotations

import pickle
from contextlib import suppress
from functools import partial
from math import inf
from time import monotonic
from typing import TYPE_CHECKING, Any, Final

from arcwise.base.budget import Budget
from arcwise.base.errors import ModelError, OutOfTimeError
from arcwise.engine.facts import Facts
from arcwise.parallel.sharing import Member, News, Nogood
from arcwise.search.runs import (
    ANNOTATED_BACKTRACKING,
    HINT_REPAIR,
    VSIDS_LEARNING,
    WDEG_BACKTRACKING,
    WDEG_LEARNING,
    RunKind,
)
from arcwise.search.schedule import Schedule
from arcwise.search.search import NEVER
from arcwise.solving.assumptions import joined, posted_again
from arcwise.solving.guidance import guided_search
from arcwise.solving.improving import with_lns
from arcwise.solving.optimise import BranchAndBound
from arcwise.solving.session import Session
from arcwise.solving.solve import Problem

if TYPE_CHECKING:
    from arcwise.parallel.process import Children, Parent

#: The caller searches alone for this long.
SECONDS_ALONE = 0.2
#: By worker, from the caller on, and then round again with other seeds. The caller also looks
#: for cores, and the next worker has the relaxation. All have LNS.
_KINDS: Final[list[list[RunKind]]] = [
    [VSIDS_LEARNING],
    [WDEG_BACKTRACKING],
    [WDEG_LEARNING],
    [],
]


class Portfolio:
    """Stands in for the caller's search, which is the first worker and passes on the others' news.

    The others are processes, which end with the `with` block. The caller never waits for one, so
    a fork that is stuck on a lock which another thread held costs only its help.
    """

    def __init__(self, problem: Problem) -> None:
        store = self._store = problem.session.store
        self._search, self._assumptions, self._cost = problem.search, problem.given, problem.cost
        self._problem = problem
        self._workers, self._seed = problem.options.workers, problem.options.seed
        self._member = Member(store, self._cost, problem.given, self._send, self._receive)
        self._children: Children | None = None
        self._start_at = monotonic() + SECONDS_ALONE
        #: The nodes and dead ends of the other workers, as each last reported them.
        self._efforts: dict[int, tuple[int, int]] = {}

    def __enter__(self) -> Portfolio:
        return self

    def __exit__(self, *_: object) -> None:
        if self._children is not None:
            self._children.stop()
        for nodes, dead_ends in self._efforts.values():
            self._search.nodes += nodes
            self._search.dead_ends += dead_ends

    def attempt(self, assumptions: Facts, patience: int) -> bool | None:
        if self._children is not None:
            self._member.announce_best(self._search)
        return self._member.solve(self._search, assumptions, self._on_restart, patience)

    def blamed_assumptions(self) -> list[int]:
        return self._search.blamed_assumptions()

    def _on_restart(self) -> None:
        if self._children is not None:
            self._member.exchange()
        elif monotonic() >= self._start_at:
            self._start_at = inf
            self._start_others()

    def _start_others(self) -> None:
        from arcwise.parallel import process

        if process.FORKS:
            common = len(self._store.variables)
            work = partial(self._work, common)
        else:
            common = len(self._problem.session.vars)
            try:
                work = partial(_work_afresh, _packed(self._problem), common)
            except ModelError as error:
                process.warn_of_fewer_workers(error)
                return
        self._member.begin_sharing(common)
        self._children = process.Children()
        for number in range(1, self._workers):
            self._children.start(partial(work, number))
        if not process.FORKS:
            self._member.announce_best(self._search)
        elif self._children.all:
            self._specialise()

    def _specialise(self) -> None:
        """Leave the other kinds of run to the others, once they are at work."""
        self._search.schedule.keep_to(self._kinds(0))
        self._search.schedule.relaxation = None

    def _send(self, news: News) -> None:
        assert self._children is not None
        self._children.send(news)

    def _receive(self) -> list[News]:
        assert self._children is not None
        messages = self._children.receive()
        if messages and not self._efforts:  # a spawned worker is ready only now
            self._specialise()
        self._efforts.update((number, effort) for number, effort, _ in messages)
        return [news for _, _, news in messages]

    def _kinds(self, number: int) -> list[RunKind]:
        """Kinds that the user's options call for are kept, and then only the seeds differ."""
        kinds = _KINDS[number % len(_KINDS)]
        if WDEG_BACKTRACKING in kinds and len(self._search.branching.annotation.vars):
            kinds = [*kinds, ANNOTATED_BACKTRACKING]
        if self._search.branching.is_hinted() and not number:
            kinds = [*kinds, HINT_REPAIR]
        return self._search.schedule.kinds or kinds

    def _work(self, common: int, number: int, parent: Parent) -> None:
        """The whole life of another worker, in its own process."""
        store, cost, assumptions = self._store, self._cost, self._assumptions
        store.budget = _Silent(store.budget)
        relaxation = self._search.schedule.relaxation if number == 1 else None
        search = self._search.variant(
            self._seed + number, Schedule(self._kinds(number), None, relaxation)
        )

        def send(news: News) -> None:
            parent.send((number, (search.nodes, search.dead_ends), news))

        member = Member(store, cost, assumptions, send, parent.receive)
        member.begin_sharing(common)

        def look(wanted: Facts, patience: int) -> bool | None:
            return member.solve(search, joined(assumptions, wanted), member.exchange, patience)

        options = self._problem.options._replace(seed=self._seed + number)
        find = with_lns(self._problem.session, search, cost, options, look)

        with suppress(OutOfTimeError):  # the caller has the same deadline
            if cost is not None:
                for _ in BranchAndBound(store, cost, find):
                    member.announce_solution()
                    search.keep_as_best()
            elif find(Facts(), NEVER):
                member.announce_solution()
                return
            send(Nogood(search.blamed_assumptions() if assumptions.count else []))


def _packed(problem: Problem) -> bytes:
    from arcwise.parallel.by_value import pickled_by_value

    session, options = problem.session, problem.options._replace(on_solution=None)
    memory_limit = session.store.budget.memory_limit
    return pickled_by_value((vars(session.model), options, memory_limit, _coding(session)))


def _work_afresh(packed: bytes, common: int, number: int, parent: Parent) -> None:
    """A spawned worker first builds an engine of its own. The caller keeps the time."""
    from arcwise.parallel.process import Unfit
    from arcwise.parallel.worker import model_of

    try:
        state, options, memory_limit, coding = pickle.loads(packed)
    except Exception as error:
        parent.send(Unfit.to_load(error))
        return
    model = model_of(state)
    goal = model.goal()
    session, cost, given = posted_again(model, goal, Budget(None, memory_limit), options)
    if _coding(session) != coding:
        parent.send(Unfit("pickling changes which of the model's values are equal"))
        return
    search = guided_search(session, options, goal, cost)
    problem = Problem(session, search, options, given.and_also(Facts()), cost)
    Portfolio(problem)._work(common, number, parent)


def _coding(session: Session) -> list[tuple[int, dict[int, Any] | None]]:
    """All that a fact about one of the model's variables means: its number and its codes."""
    decoders = map(session.lowered.encoding.decoder, session.model.variables.values())
    return [(var.index, decoder) for var, decoder in zip(session.vars, decoders, strict=True)]


class _Silent(Budget):
    """The same limits. Only the caller shows progress, and is steered."""

    def __init__(self, whole: Budget) -> None:
        vars(self).update(vars(whole), is_cut_short=None)

    def report(self, label: str, done: int, total: int) -> None:
        pass
