"""Knowledge compilation: the model counter's trace, kept as a decision-DNNF circuit."""

from __future__ import annotations

from collections import Counter as Tally
from collections.abc import Collection, Iterable
from math import inf
from typing import Any, Final

from arcwise.base.bits import zeros
from arcwise.base.budget import Budget, available_memory, format_bytes
from arcwise.base.collector import PausedCollector
from arcwise.base.errors import LimitError, OutOfRoomError
from arcwise.base.limits import exceeded, limits, require
from arcwise.counting.circuit import Circuit, Condition
from arcwise.counting.counter import Counter
from arcwise.counting.decomposition import clusters
from arcwise.counting.hypergraph import Hypergraph
from arcwise.counting.projection import SHOWN, roles
from arcwise.counting.rewriting import for_counting
from arcwise.counting.totalizers import Totalizers
from arcwise.engine.facts import EQUAL, Facts, packed
from arcwise.engine.variable import WIDE, Var
from arcwise.model.expression import Variable
from arcwise.model.model import Model
from arcwise.search.backbone import Backbone
from arcwise.search.branching import Branching
from arcwise.search.search import NEVER, Search
from arcwise.solving.result import ByVariable, SearchStats
from arcwise.solving.session import Session

#: The counter learns nothing, so after this much work a search finds the dead values for it.
_WORK_ON_TRUST: Final = 5_000_000

#: A variable's name, a value, and whether that is chosen or else excluded.
Setting = tuple[str, Any, bool]


def counter_on(
    session: Session,
    shown: Collection[str],
    circuit: Circuit | None = None,
    kept: Collection[str] = (),
) -> tuple[Counter, set[str]] | None:
    """Post the model on a new session. None if that refutes it, and else a counter and the shown
    variables that it has not left out as determined by the others. Those `kept` never are.
    """
    lowered, budget = session.lowered, session.store.budget
    lowered.most_kept_cells = inf
    if not session.post(for_counting(session.model.constraints, budget)):
        return None
    named = lowered.encoding.vars
    with PausedCollector():
        graph, definitions = Hypergraph(session.store, lowered.flats or []), lowered.definitions()
        wanted = [named[name] for name in shown], [named[name] for name in kept]
        parts = roles(graph, *wanted, definitions)
        trees = Totalizers(session.store, lowered.flats or [], parts)
        if trees.definitions:
            lowered.replace_all(trees.flat)
            if not session.store.propagate():
                return None
            graph = Hypergraph(session.store, [trees.flat])
            parts = roles(graph, *wanted, definitions + trees.definitions)
        counter = Counter(graph, clusters(graph, parts), parts, _room(budget), circuit)
    session.search = counter
    return counter, {name for name in shown if parts[named[name].index] == SHOWN}


def _room(budget: Budget) -> int:
    memory = available_memory() // 2 if budget.memory_limit is None else budget.memory_limit
    return int(min(memory, limits.counting_bytes))


def out_of_room(what: str, budget: Budget) -> LimitError:
    if _room(budget) == limits.counting_bytes:
        return OutOfRoomError(*exceeded("counting_bytes", f"{what} takes too many bytes").args)
    return OutOfRoomError(
        f"{what} does not fit in the memory limit of {format_bytes(_room(budget))}"
    )


class CompiledModel:
    """The solutions of a model, over some of its variables, as a circuit."""

    def __init__(
        self,
        model: Model,
        budget: Budget,
        shown: Collection[str],
        kept: Collection[str] = (),
        stats: SearchStats | None = None,
    ) -> None:
        self.circuit = Circuit()
        #: The variables that it can be asked about.
        self.names = set(shown)
        with Session(model, budget, stats) as self._session:
            self._encoding = self._session.lowered.encoding
            if (made := counter_on(self._session, shown, self.circuit, kept)) is not None:
                counter, self.names = made
                self._run(counter, budget)
        self._session.search = None  # and with it the cache
        self._latest: tuple[list[Setting], list[int]] = [], self.circuit.counts

    def _run(self, counter: Counter, budget: Budget) -> None:
        store = self._session.store
        try:
            if counter.advance(store.work + _WORK_ON_TRUST + 10 * self._session.building_work):
                return
            if self._keep_supported(budget):
                counter.restart()
                counter.advance(NEVER)
        except OutOfRoomError:
            raise out_of_room("the circuit of all solutions", budget) from None

    def _keep_supported(self, budget: Budget) -> bool:
        """Remove the values that no solution has, by searches on an engine that may learn."""
        store, other = self._session.store, Session(self._session.model, budget, None)
        if not other.post():
            return False
        theirs = other.lowered.encoding.vars
        names = [name for name, x in theirs.items() if name in self.names and x.listed]
        asked = [theirs[name] for name in names]
        if not Backbone(other.store, other.vars).keep_supported(Facts(), asked):
            return False
        store.backtrack(0)
        for name in budget.polling(names):
            x = self._encoding.vars[name]
            for code in x.values() if x.listed else ():
                if not theirs[name].contains(code):
                    store.remove(x, code)
        return store.propagate()

    def count(self, settings: list[Setting], budget: Budget) -> int:
        return self._counts(settings, budget)[self.circuit.root]

    def counts(self, x: Variable, settings: list[Setting], budget: Budget) -> Tally[Any]:
        """By value. Those with no solution are listed too, unless the domain is wide."""
        var, by_index = self._encoding.vars[x.name], Tally[int]()
        condition = self._conditions(settings).get(var, Condition())
        leaves = self.circuit.marginals(var, self._counts(settings, budget), budget)
        for runs, weight in leaves:
            for first, last in runs if weight else ():
                if condition.chosen is not None:
                    first, last = max(first, condition.chosen), min(last, condition.chosen)
                require("listed_values", last - first + 1, f"{x.name!r} has too many values")
                for index in budget.polling(filter(condition.allows, range(first, last + 1))):
                    by_index[index] += weight
            require("listed_values", len(by_index), f"{x.name!r} has too many values")
        indexes = sorted(by_index)
        values = self._encoding.decode(x, [var.value_at(index) for index in indexes])
        found = dict.fromkeys(x.domain if x.domain.size <= WIDE else (), 0)
        found.update(zip(values, map(by_index.__getitem__, indexes), strict=True))
        return Tally(found)

    def _counts(self, settings: list[Setting], budget: Budget) -> list[int]:
        if self._latest[0] != settings:
            self._latest = settings, self.circuit.conditioned(self._conditions(settings), budget)
        return self._latest[1]

    def _conditions(self, settings: Iterable[Setting]) -> dict[Var, Condition]:
        found: dict[Var, Condition] = {}
        for name, value, is_chosen in settings:
            var = self._encoding.vars[name]
            index = var.initial_index(self._encoding.coder.encode(value))
            condition = found.setdefault(var, Condition())
            if is_chosen:
                condition.chosen = index
            else:
                condition.excluded.add(index)
        return found

    def solutions(self, numbers: Iterable[int], names: Collection[str]) -> list[ByVariable]:
        """Those of some numbers, from 0. A search gives values to the variables that it lacks."""
        session, encoding = self._session, self._encoding
        variables = [encoding.vars[name] for name in names]
        decoders = [encoding.decoder(session.model.variables[name]) for name in names]
        search = None if self.names.issuperset(names) else _search_on(session)
        given = [x for name, x in encoding.vars.items() if name in self.names and x.size > 1]
        codes, found = zeros(len(session.vars)), []
        for number in numbers:
            session.store.budget.check()
            self.circuit.unrank(number, codes)
            if search is None:
                row = [codes[x.index] for x in variables]
            else:
                is_solved = search.solve(packed((x, EQUAL, codes[x.index]) for x in given))
                assert is_solved, "the circuit holds only solutions"
                row = [x.lo for x in variables]
            pairs = zip(row, decoders, strict=True)
            found.append(ByVariable(names, [each[code] if each else code for code, each in pairs]))
        return found


def _search_on(session: Session) -> Search:
    return Search(Branching(session.store, session.vars))
