"""Model counting (#SAT, #CSP), by a race between listing and a counter that caches components.

Where nothing splits or repeats, listing is several times as quick. Anywhere else it may never end.
"""

from __future__ import annotations

from collections.abc import Callable, Collection, Generator
from contextlib import closing
from functools import partial
from math import inf, log
from time import perf_counter
from typing import TYPE_CHECKING, Final

from arcwise.base import thresholds
from arcwise.base.budget import Budget
from arcwise.base.errors import OutOfRoomError
from arcwise.model.model import Model
from arcwise.search.paths import GuidingPath
from arcwise.solving.factors import Lister, ListRunner, factors_of, is_small
from arcwise.solving.result import SearchStats
from arcwise.solving.session import Session

if TYPE_CHECKING:
    from arcwise.counting.counter import Counter

#: Counts what a path holds on other processes, and yields the count in parts.
CountRunner = Callable[[Session, Collection[str], GuidingPath], Generator[int]]

#: The one that counts faster has this many times the other's time.
_SHARE: Final = 20
#: The counter joins once listing has had this many times as long as building took, or has found
#: so many solutions among more combinations than it could soon list.
_HEAD_START: Final = 10
_MANY: Final = 20_000
#: With more rules, listing takes longer to split them into factors than the counter to finish.
_MANY_RULES: Final = 20_000
#: With this many solutions for each node, the cache pays, and will soon pay more.
_GAIN: Final = 8
#: The counter speeds up as its cache fills, so a trial rates it this much higher.
_PROMISE: Final = 1.5
#: Workers take time to start, so the side that has them yields only to one this many times faster.
_LOYALTY: Final = 8


def count(
    model: Model,
    budget: Budget,
    stats: SearchStats | None = None,
    over: Collection[str] | None = None,
    runners: tuple[Callable[..., Lister], CountRunner] | None = None,
) -> int:
    stats, shown, started = stats or SearchStats(), model.counted(over), perf_counter()
    before, race = stats.seconds, _Race(thresholds.COUNTING_TRIAL if runners else None)
    lister, counter = race.lister, race.counter
    list_runner = runners and partial(runners[0], is_due=partial(race.may_spread, lister))
    count_runner = runners and (runners[1], partial(race.may_spread, counter))
    lister.turns = _by_listing(model, budget, stats, shown, list_runner)
    counter.turns = _by_components(model, budget, stats, shown, count_runner)
    many = inf if is_small([model.variables[name].domain.size for name in shown]) else _MANY
    try:
        with closing(lister.turns), closing(counter.turns):
            return race.run(len(model.constraints) > _MANY_RULES, many)
    finally:
        stats.seconds = before + perf_counter() - started


#: After each turn it yields how many solutions it has counted at least, and it returns the count.
#: Listing first yields the seconds that building took. The counter claims the lead with infinity.
_Turns = Generator[float, None, int]


class _Entrant:
    """One side of the race, with the time that it has had and the solutions that it has counted."""

    turns: _Turns

    def __init__(self) -> None:
        self.seconds = 0.0
        self.found: float = 1
        #: What its pace is multiplied by.
        self.favour = 1.0
        self.is_spread = False

    def take_turn(self) -> None:
        """Raises `StopIteration` with the count."""
        started = perf_counter()
        self.found = max(1, next(self.turns))
        self.seconds += perf_counter() - started

    def pace(self) -> float:
        return log(self.found) + log(self.favour / (self.seconds + 1e-9))


class _Race:
    """Both sides begin in this process. With workers, each first has a `trial` of so many seconds,
    and only one that leads after that is spread over them.
    """

    def __init__(self, trial: float | None) -> None:
        self.lister, self.counter = _Entrant(), _Entrant()
        self._trial = trial
        self.counter.favour = _PROMISE if trial else 1

    def run(self, is_large: bool, many: float) -> int:
        try:
            try:
                if is_large:
                    self._let_counter_descend()
                self._take_turns(many)
            except OutOfRoomError:
                if self._ranking()[0] is self.counter:
                    raise
            self.lister.is_spread = True
            while True:  # listing takes no memory
                self.lister.take_turn()
        except StopIteration as finished:
            total: int = finished.value
            return total

    def may_spread(self, side: _Entrant) -> bool:
        ahead, behind = self._ranking()
        if side is ahead and min(ahead.seconds, behind.seconds) >= (self._trial or 0):
            side.is_spread, side.favour = True, _LOYALTY
        return side.is_spread

    def _let_counter_descend(self) -> None:
        """For as long as it claims the lead, within a head start."""
        counter = self.counter
        counter.take_turn()
        head_start = _HEAD_START * counter.seconds
        while counter.found == inf and counter.seconds <= head_start:
            counter.take_turn()

    def _take_turns(self, many: float) -> None:
        head_start = _HEAD_START * next(self.lister.turns)
        if self._trial is not None:
            head_start = min(head_start, self._trial)
        while self.lister.seconds <= head_start and self.lister.found < many:
            self.lister.take_turn()
        while True:
            ahead, behind = self._ranking()
            due = max(ahead.seconds / _SHARE, min(ahead.seconds, self._trial or 0))
            (behind if behind.seconds < due else ahead).take_turn()

    def _ranking(self) -> tuple[_Entrant, _Entrant]:
        """The faster first. While both meet only dead ends, listing has the better branching."""
        lister, counter = self.lister, self.counter
        leads = counter.found > 1 and counter.pace() > lister.pace()
        return (counter, lister) if leads else (lister, counter)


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
            yield total
        return total


def _by_components(
    model: Model,
    budget: Budget,
    stats: SearchStats,
    shown: Collection[str],
    workers: tuple[CountRunner, Callable[[], bool]] | None,
) -> _Turns:
    from arcwise.solving.compiling import counter_on, out_of_room

    with Session(model, budget, stats) as session:
        if (made := counter_on(session, shown)) is None:
            return 0
        counter, store = made[0], session.store
        spread_at = store.work + thresholds.COUNTING_WORK
        try:
            while not counter.advance(store.work + thresholds.COUNTING_TURN):
                yield (claim := _claim(counter, len(store.variables)))
                # Workers share no cache, so one that pays is given up only after long.
                if workers and (claim < inf or store.work > spread_at) and workers[1]():
                    total = counter.remainder(rest := GuidingPath())
                    with closing(workers[0](session, shown, rest)) as parts:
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
