"""Observing which of search's methods a call really reaches."""

from contextlib import ExitStack, contextmanager
from time import monotonic, sleep
from unittest import mock
from weakref import WeakSet

from arcwise.base import thresholds
from arcwise.lns.walk import LNS
from arcwise.parallel import portfolio
from arcwise.propagators.clauses import clauses_of
from arcwise.relaxation.simplex import Simplex
from arcwise.solving.session import Session

_LONGEST_WAIT = 10


@contextmanager
def second_worker(met):
    """Workers start at once, and the caller waits for their first news, lest it finish alone."""
    receive, heard = portfolio.Portfolio._receive, WeakSet()

    def patient(self):
        deadline = monotonic() + _LONGEST_WAIT
        while not (news := receive(self)) and self not in heard:
            assert monotonic() < deadline, "the second worker says nothing"
            sleep(0.002)
        heard.add(self)
        met.add("reached: a second worker")
        return news

    with (
        mock.patch.object(portfolio, "SECONDS_ALONE", 0),
        mock.patch.object(portfolio.Portfolio, "_receive", patient),
    ):
        yield


@contextmanager
def methods(met):
    """Notes what this process does. Compiled code cannot be patched, so forgetting is seen
    afterwards, by the limit that it raises.
    """

    def after(owner, name, what, has_happened=lambda _: True):
        method = getattr(owner, name)

        def watched(self, *arguments):
            answer = method(self, *arguments)
            if has_happened(self):
                met.add(f"reached: {what}")
            return answer

        return mock.patch.object(owner, name, watched)

    def has_forgotten(session):
        return clauses_of(session.store)._limit > thresholds.LEARNED_CLAUSES

    with ExitStack() as patches:
        patches.enter_context(after(Simplex, "run", "the relaxation"))
        patches.enter_context(after(LNS, "step", "LNS"))
        patches.enter_context(after(Session, "__exit__", "forgetting", has_forgotten))
        yield
