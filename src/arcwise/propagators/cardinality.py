"""The global cardinality constraint (GCC), over distinct listed variables."""

from __future__ import annotations

from typing import Final, final

from librt.vecs import append, vec
from mypy_extensions import i64

from arcwise.base.bits import bit, filled, lowest_bit, without_lowest, zeros
from arcwise.engine.propagator import DOMAIN, LOWER, QUADRATIC_TIME, UPPER, Propagator
from arcwise.engine.reason import Reason
from arcwise.engine.store import Store
from arcwise.engine.variable import Var
from arcwise.propagators.strong_components import StrongComponents

_NOWHERE: Final = -1

# The outcomes of looking for a flow.
_FLOWS: Final = -1
_TOO_FEW: Final = -2  # some values cannot all be taken often enough
_TOO_MANY: Final = -3  # some items do not all fit


@final
class CardinalityFlow(Propagator):
    """Each of `values` is taken at least `least[k].lo` and at most `most[k].hi` times.

    Domain consistent on the items, by flow (Regin 1996). Each value has a bin, and one more bin
    holds all other values. A run costs O(edges), and O(n * bins) for each item that has to move.
    A reason is a minimum cut (Downing, Feydy and Stuckey 2012), which costs as much as a run.
    """

    def __init__(
        self, items: list[Var], values: list[int], least: list[Var], most: list[Var]
    ) -> None:
        counts = [x for x in dict.fromkeys(least + most) if x.size > 1]
        super().__init__(items + counts, QUADRATIC_TIME, not counts)
        count: i64 = len(items)
        self._items, self._least, self._most = vec[Var](items), vec[Var](least), vec[Var](most)
        self._bins: i64 = len(values) + 1
        #: The bin of each initial value of each item, from `_index_starts[i]` on.
        self._bin_at = vec[i64]()
        self._index_starts = zeros(count)
        numbers = {value: k for k, value in enumerate(values)}
        for i in range(count):
            self._index_starts[i] = len(self._bin_at)
            for index in range(items[i].capacity):
                number: i64 = numbers.get(items[i].value_at(index), len(values))
                self._bin_at = append(self._bin_at, number)
        self._edge_starts = zeros(count + 1)
        self._edges = zeros(len(self._bin_at))
        self._place = filled(count, _NOWHERE)
        self._last_place = filled(count, _NOWHERE)
        self._load = zeros(self._bins)
        self._limit = zeros(self._bins)
        self._entered_by = zeros(self._bins)
        self._visited = zeros(self._bins)
        self._visit: i64 = 0
        self._steps: i64 = 0
        self._frontier = zeros(count)
        self._components = StrongComponents(self._bins + count + 1)
        #: The least and the most of each count, and the words of one item, as a run sees them.
        self._floors, self._ceilings = zeros(self._bins), filled(self._bins, count)
        longest: i64 = max([len(x.words) for x in items], default=0)
        self._words, self._given = zeros(longest), zeros(longest)

    def attach(self, store: Store) -> None:
        for x in self._items:
            store.watch(x, DOMAIN, self)
        for k in range(self._bins - 1):
            store.watch(self._least[k], LOWER, self)
            store.watch(self._most[k], UPPER, self)

    def propagate(self, store: Store) -> bool:
        for k in range(self._bins - 1):
            self._floors[k], self._ceilings[k] = max(0, self._least[k].lo), self._most[k].hi
        for i in range(len(self._items)):
            x = self._items[i]
            for w in range(len(x.words)):
                self._words[w] = x.word(w)
            self._list_edges(i)
        outcome = self._find_flow()
        store.spend(self._steps)
        self._steps = 0
        if outcome == _FLOWS:
            self._prune(store)
        return outcome == _FLOWS

    def explain(self, reason: Reason) -> None:
        self._explain_cut(reason, reason.payload)

    def explain_failure(self, reason: Reason) -> None:
        self._explain_cut(reason, _NOWHERE)

    def explain_refutation(self, reason: Reason) -> None:
        self._explain_cut(reason, _NOWHERE)

    def _explain_cut(self, reason: Reason, forced: i64) -> None:
        """Why there was no flow, had the item `forced` taken the value that is asked about."""
        for k in range(self._bins - 1):
            self._floors[k] = max(0, reason.lo(self._least[k]))
            self._ceilings[k] = reason.hi(self._most[k])
        for i in range(len(self._items)):
            reason.words(self._items[i], self._words, self._given)
            if i == forced:
                index = self._items[i].index_from(reason.value)
                for w in range(len(self._words)):
                    self._words[w] = bit(index & 63) if w == index >> 6 else i64(0)
            self._list_edges(i)
        outcome = self._find_flow()
        if outcome >= 0:
            reason.at_least(self._least[outcome], self._floors[outcome])
            reason.at_most(self._most[outcome], self._ceilings[outcome])
            return
        assert outcome != _FLOWS
        # The items that are left over reach only full bins, and so do those in such bins.
        self._visit += 1
        for i in range(len(self._items)):
            if self._place[i] == _NOWHERE:
                self._augment(i)
        for k in range(self._bins - 1):
            if outcome == _TOO_MANY and self._visited[k] == self._visit:
                reason.at_most(self._most[k], self._ceilings[k])
            elif outcome == _TOO_FEW and self._visited[k] != self._visit and self._floors[k]:
                reason.at_least(self._least[k], self._floors[k])
        for i in range(len(self._items)):
            k = self._place[i]
            if i != forced and (k == _NOWHERE or self._visited[k] == self._visit):
                self._explain_confined(reason, i, outcome == _TOO_FEW)
        reason.spend(4 * self._steps)
        self._steps = 0

    def _explain_confined(self, reason: Reason, i: i64, only_wanted: bool) -> None:
        """The item had no value of a bin that was not visited."""
        x, words = self._items[i], self._words
        if x.latest < reason.floor:
            return
        reason.words(x, words, self._given)
        for w in range(len(x.words)):
            lost, words[w] = self._given[w] & ~words[w], 0
            while lost:
                place = lowest_bit(lost)
                lost = without_lowest(lost)
                k = self._bin_at[self._index_starts[i] + (w << 6) + place]
                if self._visited[k] != self._visit and (self._floors[k] > 0 or not only_wanted):
                    words[w] |= bit(place)
        reason.lacked(x, words, 0)

    def _find_flow(self) -> i64:
        """An outcome, or a bin whose least count is above its most."""
        # First the least counts are met. No later move takes away from a bin.
        count: i64 = len(self._items)
        wanted: i64 = 0
        for k in range(self._bins):
            if self._floors[k] > self._ceilings[k]:
                return k
            self._load[k], self._limit[k] = 0, min(self._floors[k], count + 1)
            wanted += self._limit[k]
        if self._fill(wanted) > 0:
            return _TOO_FEW
        for k in range(self._bins):
            self._limit[k] = self._ceilings[k]
        return i64(_TOO_MANY) if self._fill(count - wanted) > 0 else i64(_FLOWS)

    def _list_edges(self, i: i64) -> None:
        """Join an item, after those before it, to the bins of the values in `_words`."""
        edge, last = self._edge_starts[i], self._place[i]
        self._place[i], self._last_place[i] = _NOWHERE, _NOWHERE
        self._visit += 1
        for w in range(len(self._items[i].words)):
            word = self._words[w]
            while word:
                k = self._bin_at[self._index_starts[i] + (w << 6) + lowest_bit(word)]
                word = without_lowest(word)
                self._steps += 1
                if self._visited[k] != self._visit:
                    self._visited[k], self._edges[edge] = self._visit, k
                    edge += 1
                    if k == last:
                        self._last_place[i] = k
        self._edge_starts[i + 1] = edge

    def _fill(self, wanted: i64) -> i64:
        """Place up to `wanted` more items within the limits, and return how many are missing."""
        for i in range(len(self._items)):
            k = self._last_place[i]
            if self._place[i] == _NOWHERE and k != _NOWHERE and self._load[k] < self._limit[k]:
                self._place[i] = k
                self._load[k] += 1
                wanted -= 1
        self._visit += 1
        for i in range(len(self._items)):
            if wanted > 0 and self._place[i] == _NOWHERE and self._augment(i):
                wanted -= 1
                self._visit += 1  # after a failure, the bins that it visited stay dead ends
        return wanted

    def _augment(self, root: i64) -> bool:
        self._frontier[0] = root
        head: i64 = 0
        tail: i64 = 1
        while head < tail:
            i = self._frontier[head]
            head += 1
            for edge in range(self._edge_starts[i], self._edge_starts[i + 1]):
                k = self._edges[edge]
                if self._load[k] < self._limit[k]:
                    self._entered_by[k] = i
                    self._shift_into(k)
                    return True
            for edge in range(self._edge_starts[i], self._edge_starts[i + 1]):
                k = self._edges[edge]
                if self._visited[k] != self._visit:
                    self._visited[k], self._entered_by[k] = self._visit, i
                    self._steps += 1 + (len(self._items) >> 3)
                    for inside in range(len(self._items)):
                        if self._place[inside] == k:
                            self._frontier[tail] = inside
                            tail += 1
        return False

    def _shift_into(self, k: i64) -> None:
        self._load[k] += 1
        while k != _NOWHERE:
            i = self._entered_by[k]
            vacated = self._place[i]
            self._place[i] = k
            k = vacated

    def _prune(self, store: Store) -> None:
        """An item can move only along a cycle of the residual graph."""
        graph, bins = self._components, self._bins
        count: i64 = len(self._items)
        self._build_residual_graph()
        graph.find()
        for i in range(count):
            x, own = self._items[i], graph.component[bins + i]
            index = x.first
            while index >= 0:
                k = self._bin_at[self._index_starts[i] + index]
                if k != self._place[i] and graph.component[k] != own:
                    store.remove(x, x.value_at(index), i)
                index = x.next_index(index + 1)

    def _build_residual_graph(self) -> None:
        """The nodes are the bins, the items, and the sink."""
        graph, bins = self._components, self._bins
        count: i64 = len(self._items)
        # The items of a bin are chained through `_frontier`, starting at `_entered_by`.
        for k in range(bins):
            self._entered_by[k] = _NOWHERE
        for i in range(count):
            self._frontier[i] = self._entered_by[self._place[i]]
            self._entered_by[self._place[i]] = i
        graph.clear()
        for k in range(bins):
            inside = self._entered_by[k]
            while inside != _NOWHERE:
                graph.add_edge(bins + inside)
                inside = self._frontier[inside]
            if self._load[k] < self._limit[k]:
                graph.add_edge(bins + count)
            graph.end_node()
        for i in range(count):
            for edge in range(self._edge_starts[i], self._edge_starts[i + 1]):
                if self._edges[edge] != self._place[i]:
                    graph.add_edge(self._edges[edge])
            graph.end_node()
        for k in range(bins):
            least: i64 = max(0, self._least[k].lo) if k < bins - 1 else i64(0)
            if self._load[k] > least:
                graph.add_edge(k)
        graph.end_node()
