"""Model counting (#SAT, #CSP), by a race between listing and a counter that caches components.

Where nothing splits or repeats, listing is several times as quick. Anywhere else it may never end.
"""

from __future__ import annotations

from collections.abc import Callable, Collection, Generator
from contextlib import closing
from math import inf, log
from time import perf_counter
from typing import TYPE_CHECKING, Final

from arcwise.base import thresholds
from arcwise.base.budget import Budget
from arcwise.base.errors import OutOfRoomError
from arcwise.model.model import Model
from arcwise.search.paths import GuidingPath
from arcwise.solving.factors import ListRunner, factors_of
from arcwise.solving.result import SearchStats
from arcwise.solving.session import Session

if TYPE_CHECKING:
    from arcwise.counting.counter import Counter

#: Counts what a path holds on other processes, and yields the count in parts.
CountRunner = Callable[[Session, Collection[str], GuidingPath], Generator[int]]

#: The one that counts faster has this many times the other's time.
_SHARE: Final = 20
#: The counter joins once listing has had this many times as long as building took, or has found
#: so many solutions.
_HEAD_START: Final = 10
_MANY: Final = 20_000
#: With more rules, listing takes longer to split them into factors than the counter to finish.
_MANY_RULES: Final = 20_000
#: With this many solutions for each node, the cache pays, and will soon pay more.
_GAIN: Final = 8


def count(
    model: Model,
    budget: Budget,
    stats: SearchStats | None = None,
    over: Collection[str] | None = None,
    runners: tuple[ListRunner, CountRunner] | None = None,
) -> int:
    stats, shown, started = stats or SearchStats(), model.counted(over), perf_counter()
    before, (list_runner, count_runner) = stats.seconds, runners or (None, None)
    lister = _Entrant(_by_listing(model, budget, stats, shown, list_runner))
    counter = _Entrant(_by_components(model, budget, stats, shown, count_runner))
    try:
        with closing(lister.turns), closing(counter.turns):
            return _race(lister, counter, len(model.constraints) > _MANY_RULES)
    finally:
        stats.seconds = before + perf_counter() - started


#: After each turn it yields how many solutions it has counted at least, and it returns the count.
#: Listing first yields the seconds that building took. The counter claims the lead with infinity.
_Turns = Generator[float, None, int]


class _Entrant:
    """One side of the race, with the time that it has had and the solutions that it has counted."""

    def __init__(self, turns: _Turns) -> None:
        self.turns = turns
        self.seconds = 0.0
        self.found: float = 1

    def take_turn(self) -> None:
        """Raises `StopIteration` with the count."""
        started = perf_counter()
        self.found = max(1, next(self.turns))
        self.seconds += perf_counter() - started

    def pace(self) -> float:
        return log(self.found) - log(self.seconds + 1e-9)


def _race(lister: _Entrant, counter: _Entrant, is_large: bool) -> int:
    try:
        try:
            if is_large:
                _go_first(counter)
            _take_turns(lister, counter)
        except OutOfRoomError:
            if _leads(counter, lister):
                raise
        while True:  # listing takes no memory
            lister.take_turn()
    except StopIteration as finished:
        total: int = finished.value
        return total


def _go_first(counter: _Entrant) -> None:
    """For as long as it claims the lead, within a head start."""
    counter.take_turn()
    head_start = _HEAD_START * counter.seconds
    while counter.found == inf and counter.seconds <= head_start:
        counter.take_turn()


def _take_turns(lister: _Entrant, counter: _Entrant) -> None:
    head_start = _HEAD_START * next(lister.turns)
    while lister.seconds <= head_start and lister.found < _MANY:
        lister.take_turn()
    while True:
        ahead, behind = (counter, lister) if _leads(counter, lister) else (lister, counter)
        (behind if _SHARE * behind.seconds < ahead.seconds else ahead).take_turn()


def _leads(counter: _Entrant, lister: _Entrant) -> bool:
    """While both meet only dead ends, listing has the better branching."""
    return counter.found > 1 and counter.pace() > lister.pace()


def _by_listing(
    model: Model,
    budget: Budget,
    stats: SearchStats,
    shown: Collection[str],
    runner: ListRunner | None,
) -> _Turns:
    with Session(model, budget, stats) as session:
        factors = factors_of(session, shown, runner)
        if factors is None:
            return 0
        yield session.lowered.build_seconds
        total = 1
        for factor in reversed(factors):  # the small ones first, as the counter takes them
            rows = 0
            with closing(factor.counts()) as parts:
                for part in parts:
                    if rows or not part:
                        yield total * rows
                    rows += part
            total *= rows
            if runner is None:
                yield total
        return total


def _by_components(
    model: Model,
    budget: Budget,
    stats: SearchStats,
    shown: Collection[str],
    runner: CountRunner | None,
) -> _Turns:
    from arcwise.solving.compiling import counter_on, out_of_room

    with Session(model, budget, stats) as session:
        if (made := counter_on(session, shown)) is None:
            return 0
        counter, store = made[0], session.store
        spread_at = store.work + thresholds.COUNTING_WORK
        try:
            while not counter.advance(store.work + thresholds.COUNTING_TURN):
                yield _claim(counter, len(store.variables))
                if runner is not None and store.work > spread_at:
                    total = counter.remainder(rest := GuidingPath())
                    with closing(runner(session, shown, rest)) as parts:
                        for part in parts:
                            total += part
                            yield max(total, _claim(counter, 0))
                    return total
        except OutOfRoomError:
            yield _claim(counter, len(store.variables))
            raise out_of_room("the search for the count", budget) from None
        return counter.count


def _claim(counter: Counter, variables: int) -> float:
    """How many solutions the counter reports to the race; infinity to take the lead.

    It does so until its first descent is over, and while its cache pays.
    """
    is_descending = not counter.dead_ends and counter.nodes <= 2 * variables
    return inf if is_descending or counter.found() > _GAIN * counter.nodes else counter.found()
