"""Component analysis: the parts into which the open variables fall, and the key of each."""

from __future__ import annotations

from typing import Final, final

from librt.vecs import append, vec
from mypy_extensions import i32, i64, u8

from arcwise.base.bits import bit, filled, lowest_bit, without_lowest, words_for, zeros
from arcwise.counting.hypergraph import Hypergraph
from arcwise.counting.keys import Key
from arcwise.counting.residuals import Pair, Residual
from arcwise.engine.variable import Var
from arcwise.propagators.clauses import clauses_of
from arcwise.propagators.literals import OPEN, TRUE

_NO_KEY: Final = b""


@final
class _Lists:
    """A list of numbers for each variable, all in one array."""

    def __init__(self, count: i64, entries: vec[i64]) -> None:
        """`entries` has by turns a variable and an item of its list."""
        self.starts = zeros(count + 2)
        for at in range(0, len(entries), 2):
            self.starts[entries[at] + 2] += 1
        for owner in range(count):
            self.starts[owner + 2] += self.starts[owner + 1]
        self.items = vec[i32]([i32(0)] * (len(entries) >> 1))
        for at in range(0, len(entries), 2):
            self.items[self.starts[entries[at] + 1]] = i32(entries[at + 1])
            self.starts[entries[at] + 1] += 1


def _with(entries: vec[i64], owner: i64, item: i64) -> vec[i64]:
    return append(append(entries, owner), item)


@final
class Splitter:
    """Breadth-first search over the live constraints, as in sharpSAT (Thurley 2006): O(size).

    A variable goes by its rank, which is its place in `variables`. A component is a stretch of
    `members` in increasing order. Two with equal keys have the same solutions.
    """

    def __init__(self, graph: Hypergraph, variables: list[Var]) -> None:
        count: i64 = len(variables)
        self._store = graph.store
        self.variables = vec[Var](variables)
        #: A stack of components, which begins with all the variables as one.
        self.members = vec[i32]([i32(rank) for rank in range(count)])
        self.top = count
        self._ranks = ranks = filled(len(graph.store.variables), -1)
        for rank in range(count):
            ranks[self.variables[rank].index] = rank

        self._literals, self._starts = graph.literals, graph.starts
        self._owners = vec[i64]([ranks[number] for number in graph.owners])
        self._truth = vec[u8]()
        if graph.clause_count():
            self._truth = clauses_of(graph.store).literals.truth
        neighbours, clauses = vec[i64](), vec[i64]()
        for clause in range(graph.clause_count()):
            start, end = graph.starts[clause], graph.starts[clause + 1]
            if end - start == 2 and self._joins_two_booleans(start):
                one, other = self._owners[start], self._owners[start + 1]
                neighbours = _with(_with(neighbours, one, other), other, one)
            else:
                for at in range(start, end):
                    clauses = _with(clauses, self._owners[at], clause)
                    clauses = _with(clauses, self._owners[at], graph.literals[at])
        pairs, others = vec[i64](), vec[i64]()
        for number, residual in enumerate(graph.residuals):
            if isinstance(residual, Pair):
                one, other = ranks[residual.x.index], ranks[residual.y.index]
                pairs = _with(_with(pairs, one, other), one, number)
                pairs = _with(_with(pairs, other, one), other, number)
            else:
                for x in residual.scope:
                    others = _with(others, ranks[x.index], number)
        self._residuals = vec[Residual](graph.residuals)
        # Those of binary clauses; clauses with its literal in each; those of matrices with the
        # number of each; and other residuals.
        self._neighbours = _Lists(count, neighbours)
        self._clauses = _Lists(count, clauses)
        self._pairs = _Lists(count, pairs)
        self._others = _Lists(count, others)

        # The marks of the present split: on variables that are in no component yet, and on
        # constraints that have been looked at.
        self._stamp: i64 = 0
        self._waiting = zeros(count)
        self._waiting_count: i64 = 0
        self._seen_clauses = zeros(graph.clause_count())
        self._seen_residuals = zeros(len(graph.residuals))
        self._queue = zeros(count)
        self._reached: i64 = 0
        self._bits = zeros(words_for(count))
        self._key = Key()

    def _joins_two_booleans(self, start: i64) -> bool:
        """Such a clause is live exactly while both are open, so it needs no place in a key."""
        x, y = self.variables[self._owners[start]], self.variables[self._owners[start + 1]]
        return x is not y and x.size == 2 and y.size == 2

    def begin(self, start: i64, end: i64) -> None:
        """Split the variables of a component that are still open."""
        self._stamp += 1
        self._waiting_count = 0
        for at in range(start, end):
            rank = i64(self.members[at])
            if self.variables[rank].size > 1:
                self._waiting[rank] = self._stamp
                self._waiting_count += 1
        self._store.spend(1 + ((end - start) >> 2))

    def is_waiting(self, rank: i64) -> bool:
        return self._waiting[rank] == self._stamp

    def push_component(self, first: i64) -> bytes:
        """Stack the component of the least waiting variable, and return its key.

        If no live constraint has that variable, nothing is stacked and the key is empty.
        """
        self._reached = 0
        self._reach(first)
        done: i64 = 0
        work: i64 = 0
        while done < self._reached:
            rank = self._queue[done]
            done += 1
            if self._waiting_count:
                work += self._follow_pairs(rank)
            work += self._follow_clauses(rank) + self._follow_others(rank)
        self._store.spend(done + (work >> 2))
        if done == 1 and len(self._key.data) == 0:
            return _NO_KEY
        self._stack_in_order(first)
        return self._key.take()

    def _reach(self, rank: i64) -> None:
        if self._waiting[rank] == self._stamp:
            self._waiting[rank] = 0
            self._waiting_count -= 1
            self._queue[self._reached] = rank
            self._reached += 1

    def _follow_pairs(self, rank: i64) -> i64:
        lists, waiting, stamp = self._neighbours, self._waiting, self._stamp
        start, end = lists.starts[rank], lists.starts[rank + 1]
        for at in range(start, end):
            if waiting[i64(lists.items[at])] == stamp:
                self._reach(i64(lists.items[at]))
        lists = self._pairs
        for at in range(lists.starts[rank], lists.starts[rank + 1], 2):
            if waiting[i64(lists.items[at])] == stamp:
                pair = self._residuals[i64(lists.items[at + 1])]
                if isinstance(pair, Pair) and pair.forbids_some():
                    self._reach(i64(lists.items[at]))
        return ((end - start) >> 2) + lists.starts[rank + 1] - lists.starts[rank]

    def _follow_clauses(self, rank: i64) -> i64:
        lists, truth, literals = self._clauses, self._truth, self._literals
        work: i64 = 0
        for at in range(lists.starts[rank], lists.starts[rank + 1], 2):
            clause = i64(lists.items[at])
            if self._seen_clauses[clause] == self._stamp or truth[i64(lists.items[at + 1])] != OPEN:
                continue
            self._seen_clauses[clause] = self._stamp
            start, end = self._starts[clause], self._starts[clause + 1]
            place = start
            while place < end and truth[literals[place]] != TRUE:
                place += 1
            work += 1 + place - start
            if place < end:
                continue
            # A whole clause follows from the domains, unless it is all that makes a component.
            is_named = self._reached == 1
            for place in range(start, end):
                if truth[literals[place]] == OPEN:
                    self._reach(self._owners[place])
                else:
                    is_named = True
            if is_named:
                self._key.put(2 * clause + 1)
        return work

    def _follow_others(self, rank: i64) -> i64:
        lists, key = self._others, self._key
        work: i64 = 0
        for at in range(lists.starts[rank], lists.starts[rank + 1]):
            number = i64(lists.items[at])
            if self._seen_residuals[number] == self._stamp:
                continue
            self._seen_residuals[number] = self._stamp
            residual, length = self._residuals[number], len(key.data)
            work += 4 + 2 * len(residual.scope)
            key.put(2 * number + 2)
            if not residual.is_live(key):
                key.data.truncate(length)
            elif self._waiting_count:
                for x in residual.scope:
                    self._reach(self._ranks[x.index])
        return work

    def _stack_in_order(self, first: i64) -> None:
        """Sort the queue through a bitset, which also goes on the key with the domains."""
        bits, key, last = self._bits, self._key, first
        for at in range(self._reached):
            rank = self._queue[at]
            bits[rank >> 6] |= bit(rank & 63)
            last = max(last, rank)
        while len(self.members) < self.top + self._reached:
            self.members = append(self.members, 0)
        key.put(0)
        for w in range(first >> 6, (last >> 6) + 1):
            word = bits[w]
            if word:
                bits[w] = 0
                key.put(w)
                key.put_word(word)
            while word:
                rank = (w << 6) + lowest_bit(word)
                word = without_lowest(word)
                self.members[self.top] = i32(rank)
                self.top += 1
                if self.variables[rank].capacity > 2:
                    key.put_domain(self.variables[rank])
