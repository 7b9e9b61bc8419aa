"""Enforcing a level with an observer that logs it."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Sequence
from itertools import islice
from typing import Final, NamedTuple

from arcwise.base.budget import Budget
from arcwise.consistency.binary_network import BinaryNetwork
from arcwise.engine.variable import Var
from arcwise.explain.trace.log import Combination, Kind, Log, Move
from arcwise.explain.trace.network import NetworkFollower
from arcwise.explain.trace.trail import TrailFollower
from arcwise.levels.binary.pairs import Pairs, PairsIn
from arcwise.levels.enforce import enforce
from arcwise.levels.run import Settings
from arcwise.levels.tuples.network import TupleNetwork
from arcwise.levels.tuples.rows import Row, Rows, Scope
from arcwise.lowering.lowered import Lowered
from arcwise.model.constraint import Constraint
from arcwise.model.domain import ListedDomain
from arcwise.model.expression import Variable
from arcwise.model.model import Model

#: AC-3 stands in for the engine only where each value can be listed at once.
_MOST_VALUES_FOR_AC3: Final = 1000
_MOST_TUPLES: Final = 6


class Recording(NamedTuple):
    """A run of a level: its moves, and how it ended."""

    model: Model
    level: str
    #: The named algorithm that ran, perhaps in place of "auto"; or else "auto".
    algorithm: str
    moves: list[Move]
    #: False if the run proved that there is no solution.
    consistent: bool
    finished: bool
    #: Whether the size of the recording stopped it, and not the time limit.
    is_full: bool
    most_moves: int
    weaker: list[Constraint]
    #: The binary rules on two variables, given by name.
    rules_between: Callable[[str, str], Sequence[Constraint]]


def record(
    model: Model,
    level: str,
    budget: Budget,
    most_moves: int,
    algorithm: str = "auto",
    k: int | None = None,
    strong: bool = True,
    order: Iterable[str | Variable] | None = None,
) -> Recording:
    log = Log(model, most_moves)
    recorder = _Recorder(log)
    if level == "arc" and algorithm == "auto" and _suits_ac3(model):
        algorithm = "ac3"
    settings = Settings(algorithm=algorithm, k=k, strong=strong, order=order, workers=1)
    outcome = enforce(model, level, budget, settings, observer=recorder)
    if recorder.network is not None:
        recorder.network.note_queues()
    return Recording(
        model,
        level,
        recorder.stand_in or algorithm,
        log.moves,
        outcome.consistent or not outcome.finished,
        outcome.finished,
        log.is_full,
        most_moves,
        outcome.weaker,
        log.rules_between,
    )


def _suits_ac3(model: Model) -> bool:
    """The engine has no queue of arcs to show, so a binary network is better seen under AC-3."""
    widest = max((x.domain.size for x in model.variables.values()), default=0)
    arity = max((len(rule.scope) for rule in model.constraints), default=0)
    return arity == 2 and widest <= _MOST_VALUES_FOR_AC3


class _Recorder:
    """An `Observer` of a level's driver."""

    def __init__(self, log: Log) -> None:
        self._log = log
        self.stand_in: str | None = None
        self.network: NetworkFollower | None = None

    def started(self, lowered: Lowered) -> None:
        self._store = lowered.store
        self._trail = TrailFollower(self._log, lowered)

    def finished(self) -> None:
        if self._trail.searching:
            self._store.backtrack(0)
        self._trail.catch_up()
        if self._store.refuted:
            self._trail.failed()

    def standing_in(self, algorithm: str) -> None:
        self.stand_in = algorithm

    def loaded(self, pairs: PairsIn[BinaryNetwork], edges: list[Constraint] | None) -> None:
        self._trail.catch_up()
        self.network = pairs.matrix.observer = NetworkFollower(self._log, self._trail, pairs, edges)

    def revising_rule(self, x: Variable, rule: Constraint) -> None:
        self._trail.catch_up()
        self._log.begin(Kind.REVISE, [x.name], [y.name for y in rule.scope if y is not x], [rule])
        self._trail.pinned = True

    def tried(self, x: Var, value: int, start: int, survived: bool) -> None:
        log, trail = self._log, self._trail
        trail.catch_up(start)
        name, supposed = trail.decode(x, value)
        log.suppose(name, supposed)
        trail.catch_up()
        if not survived:
            trail.failed()
        log.retract(survived)
        trail.read = start
        if not survived:
            log.remove(name, ListedDomain([supposed]))

    def projecting(self, network: TupleNetwork, scope: Scope, against: Iterable[int]) -> None:
        self._trail.catch_up()
        names = [network.variables[x].name for x in scope]
        others = [network.variables[x].name for x in against if x not in scope]
        ends = names if len(names) == 2 else [*names, *others]
        self._log.begin(Kind.REVISE, names, others, self._log.rules_between(*ends))

    def narrowing(self, network: TupleNetwork, before: Rows, after: Rows) -> None:
        log, live, move = self._log, network.live, self._log.moves[-1]
        count = before.size(live) - after.size(live)
        if not count or not before.scope:
            return
        if len(before.scope) > 2:
            move.tuple_count = count
            if before.allowed or not after.allowed:  # or else they are too many to look through
                lost = islice(_lost_rows(network, before, after), _MOST_TUPLES)
                move.tuples = [_decoded(network, before.scope, row) for row in lost]
            return
        log.spend(count)
        gone = [_decoded(network, before.scope, row) for row in _lost_rows(network, before, after)]
        if len(before.scope) == 1:
            log.remove(gone[0][0][0], ListedDomain(value for ((_, value),) in gone))
        else:
            for pair in gone:
                log.forbid(pair)

    def emptied(self, network: TupleNetwork, scope: Scope) -> None:
        moves, names = self._log.moves, tuple(network.variables[x].name for x in scope)
        if not moves or (moves[-1].kind, moves[-1].names) != (Kind.REVISE, names):
            self.projecting(network, scope, ())
        moves[-1].failed = True

    def sums_clashed(self) -> None:
        self._trail.catch_up()
        self._log.begin(Kind.ADD_UP).failed = True

    def searching(self) -> None:
        self._trail.catch_up()
        self._trail.searching = True

    def searched_pairs(self, pairs: Pairs, x: int, y: int) -> None:
        self._store.backtrack(0)
        self._trail.catch_up()
        (first, xs), (second, ys), log = pairs.values(x), pairs.values(y), self._log
        log.spend(len(xs) * len(ys))
        rules, kept = log.rules_between(first.name, second.name), pairs.between(first, second)
        log.begin(Kind.SEARCH, [first.name, second.name], rules=rules)
        judges = [(rule.judge(), 1 if rule.scope[0] is first else -1) for rule in rules]
        for pair in ((a, b) for a in xs for b in ys if (a, b) not in (kept or ())):
            if all(holds(pair[::step]) for holds, step in judges):
                log.forbid(((first.name, pair[0]), (second.name, pair[1])))


def _lost_rows(network: TupleNetwork, before: Rows, after: Rows) -> list[Row]:
    if after.allowed:
        return sorted(set(before.listed(network.live, allowed=True)) - set(after.rows))
    return sorted(before.keep(after.rows, before.scope))


def _decoded(network: TupleNetwork, scope: Scope, row: Row) -> Combination:
    cells = zip(scope, row, strict=True)
    return tuple((network.variables[x].name, network.values[x][a]) for x, a in cells)
