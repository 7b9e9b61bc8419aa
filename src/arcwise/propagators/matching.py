"""All-different over views of distinct variables: domain consistency by matching (Regin 1994).

These leave fixed terms to `DistinctValues`, which has to be posted beside them.
"""

from __future__ import annotations

from typing import Final, final

from librt.vecs import append, vec
from mypy_extensions import i64

from arcwise.base.bits import (
    TOP_BIT,
    bit,
    filled,
    highest_bit,
    lowest_bit,
    through_bit,
    without_lowest,
    zeros,
)
from arcwise.engine.propagator import LINEAR_TIME, QUADRATIC_TIME, Propagator
from arcwise.engine.reason import Reason
from arcwise.engine.store import Store
from arcwise.engine.view import View
from arcwise.propagators.reason_stack import ReasonStack
from arcwise.propagators.strong_components import StrongComponents

_NOBODY: Final = -1
#: A variable with more initial values than this is explained by its whole domain.
_MOST_VALUES_NAMED: Final = 512
#: A term's values are taken run by run if it has this many for each hole, or this many squared.
_LONG_RUN: Final = 16


class _Matching(Propagator):
    """What the two matching propagators share: which terms take part, and Hall sets as reasons.

    A Hall set is k terms with k values between them, which no other term can then take.

    A run that prunes notes its matching. The Hall set behind a removal is found from that on
    demand, by following the removed value to its owner, and the owner's values to theirs.
    """

    def __init__(
        self, store: Store, terms: list[View], exceptions: list[int], priority: i64
    ) -> None:
        super().__init__([term.var for term in terms], priority, True)
        count: i64 = len(terms)
        self._terms = vec[View](terms)
        self._exceptions = vec[i64]([i64(value) for value in exceptions])
        self._with_size = zeros(count + 1)
        #: Node k is the term `_members[k]`. The open terms that are not nodes follow them.
        self._members = zeros(count)
        self._nodes: i64 = 0
        self._open: i64 = 0
        #: The value that each term was last matched to.
        self._value_of = zeros(count)
        self._reached_from = zeros(count)
        self._frontier = zeros(count)
        self._reasons = ReasonStack()
        self._reasons.attach(store)
        self._note: i64 = -1
        self._unmatched: i64 = 0
        self._hall = zeros(count)
        self._others = zeros(_MOST_VALUES_NAMED >> 6)

    def _is_matched(self, node: i64) -> bool:
        raise NotImplementedError

    def _choose_nodes(self) -> bool:
        """Pick the terms small enough to be in a Hall set that matters. False if there is none."""
        members, with_size = self._members, self._with_size
        count: i64 = len(self._terms)
        for size in range(count + 1):
            with_size[size] = 0
        open_count: i64 = 0
        for i in range(count):
            size = self._terms[i].var.size
            if size > 1:
                members[open_count] = i
                open_count += 1
                with_size[min(size, count)] += 1
        largest: i64 = 0
        small: i64 = 0
        for size in range(2, open_count):
            small += with_size[size]
            if small >= size:
                largest = size
        if largest == 0:
            return False
        nodes: i64 = 0
        for k in range(open_count):
            i = members[k]
            if self._terms[i].var.size <= largest and not self._may_be_exception(self._terms[i]):
                members[k] = members[nodes]
                members[nodes] = i
                nodes += 1
        self._nodes, self._open, self._note = nodes, open_count, -1
        return True

    def _may_be_exception(self, term: View) -> bool:
        for k in range(len(self._exceptions)):
            if term.contains(self._exceptions[k]):
                return True
        return False

    def _noted_matching(self, store: Store) -> i64:
        """The address of this run's note: a count, and so many pairs of a term and its value."""
        if self._note < 0:
            self._note = self._reasons.reserve(store, 1 + 2 * self._nodes)
            notes, at = self._reasons.values, self._note + 1
            for k in range(self._nodes):
                if self._is_matched(k):
                    notes[at], notes[at + 1] = self._members[k], self._value_of[self._members[k]]
                    at += 2
            notes[self._note] = (at - self._note) >> 1
        return self._note

    def _fail(self, store: Store, node: i64) -> bool:
        self._unmatched = self._members[node]
        self._noted_matching(store)
        return False

    def explain(self, reason: Reason) -> None:
        count: i64 = len(self._terms)
        note, term = reason.payload // count, self._terms[reason.payload % count]
        pairs = self._list_pairs(note)
        for k in range(pairs):
            if self._reasons.values[self._hall[k] + 1] == term.scale * reason.value + term.offset:
                self._swap_pairs(0, k)
                break
        self._explain_hall_set(reason, self._close(reason, 1, pairs))

    def explain_failure(self, reason: Reason) -> None:
        pairs, term = self._list_pairs(self._note), self._terms[self._unmatched]
        size = self._close(reason, self._reach(reason, term, 0, pairs), pairs)
        self._explain_hall_set(reason, size)
        self._explain_within(reason, term, size)

    def _payload(self, store: Store, i: i64) -> i64:
        return self._noted_matching(store) * len(self._terms) + i

    def _list_pairs(self, note: i64) -> i64:
        """Put the addresses of a note's pairs in `_hall`, where the Hall set's will come first."""
        pairs = self._reasons.values[note]
        for k in range(pairs):
            self._hall[k] = note + 1 + 2 * k
        return pairs

    def _swap_pairs(self, j: i64, k: i64) -> None:
        held = self._hall[j]
        self._hall[j] = self._hall[k]
        self._hall[k] = held

    def _close(self, reason: Reason, size: i64, pairs: i64) -> i64:
        done: i64 = 0
        while done < size:
            owner = self._terms[self._reasons.values[self._hall[done]]]
            size = self._reach(reason, owner, size, pairs)
            done += 1
        return size

    def _reach(self, reason: Reason, term: View, size: i64, pairs: i64) -> i64:
        """Bring in the pairs whose value a term had, and return the new size."""
        x = term.var
        lo, hi, start = reason.lo(x), reason.hi(x), size
        for k in range(start, pairs):
            value = self._reasons.values[self._hall[k] + 1]
            own = term.preimage(value)
            if lo <= own <= hi and term.is_image(value) and reason.had(x, own):
                self._swap_pairs(size, k)
                size += 1
        return size

    def _explain_hall_set(self, reason: Reason, size: i64) -> None:
        for k in range(size):
            self._explain_within(reason, self._terms[self._reasons.values[self._hall[k]]], size)

    def _explain_within(self, reason: Reason, term: View, size: i64) -> None:
        """Answer that a term had no values but those of the Hall set."""
        x = term.var
        if not x.listed or x.capacity > _MOST_VALUES_NAMED:
            reason.domain(x)
            return
        others = self._others
        for w in range(len(x.words)):
            others[w] = through_bit(min(63, x.capacity - 1 - (w << 6)))
        for k in range(size):
            value = self._reasons.values[self._hall[k] + 1]
            index = x.initial_index(term.preimage(value))
            if index >= 0 and term.is_image(value):
                others[index >> 6] &= ~bit(index & 63)
        reason.lacked(x, others, 0)


@final
class WordMatching(_Matching):
    """Matching for values within 64 consecutive integers, so that a set of them is one word.

    A run costs O(n) operations on words for each lost match, and O(n^2) for the components.
    """

    def __init__(self, store: Store, terms: list[View], exceptions: list[int]) -> None:
        super().__init__(store, terms, exceptions, LINEAR_TIME)
        self._least: i64 = min([term.lo() for term in terms])
        self._value_of = filled(len(terms), self._least)
        #: For each node, its values and the one that it is matched to; for each value, its node.
        self._domain = zeros(len(terms))
        self._match = zeros(len(terms))
        self._owner = zeros(64)
        self._taken: i64 = 0

    def _is_matched(self, node: i64) -> bool:
        return self._match[node] != 0

    def propagate(self, store: Store) -> bool:
        if not self._choose_nodes():
            return True
        self._taken = 0
        for k in range(self._nodes):
            i = self._members[k]
            self._domain[k], self._match[k] = self._word_of(self._terms[i]), 0
            position = self._value_of[i] - self._least
            if self._domain[k] & bit(position) & ~self._taken:
                self._pair(k, position)
        for k in range(self._nodes):
            if self._match[k] == 0 and not self._augment(k):
                return self._fail(store, k)
        self._prune(store)
        return True

    def _word_of(self, term: View) -> i64:
        x = term.var
        if term.scale == 1 and len(x.words) == 1 and x.step == 1 and len(x.table) == 0:
            return _shifted(x.words[0], x.base + term.offset - self._least)
        word: i64 = 0
        index = x.first
        while index >= 0:
            word |= bit(term.value_at(index) - self._least)
            index = x.next_index(index + 1)
        return word

    def _pair(self, node: i64, position: i64) -> None:
        self._match[node], self._owner[position] = bit(position), node
        self._value_of[self._members[node]] = self._least + position
        self._taken |= bit(position)

    def _augment(self, root: i64) -> bool:
        """Match one more node along a shortest alternating path."""
        self._frontier[0] = root
        seen: i64 = 0
        head: i64 = 0
        tail: i64 = 1
        while head < tail:
            node = self._frontier[head]
            head += 1
            free = self._domain[node] & ~self._taken
            if free:
                while free:
                    released = self._match[node]
                    self._pair(node, lowest_bit(free))
                    node, free = self._reached_from[node], released
                return True
            fresh = self._domain[node] & ~seen
            seen |= fresh
            while fresh:
                owner = self._owner[lowest_bit(fresh)]
                self._reached_from[owner], self._frontier[tail] = node, owner
                tail += 1
                fresh = without_lowest(fresh)
        return False

    def _prune(self, store: Store) -> None:
        """Each node keeps the values of its own component, or those that can be set free."""
        loose = self._leading_to(~self._taken, -1)
        if loose == -1:
            return
        for k in range(self._open):
            if k >= self._nodes:
                self._remove(store, k, self._word_of(self._terms[self._members[k]]) & ~loose)
            elif self._match[k] & loose:
                self._remove(store, k, self._domain[k] & ~loose)
        left = ~loose
        while left:
            first = bit(lowest_bit(left))
            component = self._leading_to(first, self._led_to_from(first, left))
            left &= ~component
            for k in range(self._nodes):
                if self._match[k] & component:
                    self._remove(store, k, self._domain[k] & ~component)

    def _leading_to(self, values: i64, within: i64) -> i64:
        """These values, and those whose owner could move to one of them, and so on."""
        before: i64 = 0
        while values != before and values != within:
            before = values
            for k in range(self._nodes):
                if self._domain[k] & values:
                    values |= self._match[k] & within
        return values

    def _led_to_from(self, values: i64, within: i64) -> i64:
        pending = values
        while pending and values != within:
            fresh = self._domain[self._owner[lowest_bit(pending)]] & within & ~values
            values, pending = values | fresh, without_lowest(pending) | fresh
        return values

    def _remove(self, store: Store, k: i64, values: i64) -> None:
        i = self._members[k]
        while values:
            self._terms[i].remove(store, self._least + lowest_bit(values), self._payload(store, i))
            values = without_lowest(values)


def _shifted(word: i64, places: i64) -> i64:
    """A word moved up, or down, by a number of places that loses none of its set bits."""
    if places <= 0:
        return (word >> -places) & through_bit(63 + places)
    top: i64 = i64(TOP_BIT) if (word >> (63 - places)) & 1 else i64(0)
    return ((word & ~bit(63 - places)) << places) | top


@final
class GraphMatching(_Matching):
    """Matching for any values: O(edges) for each lost match, and as much for the components.

    An edge leads to a value, by its number, or to a block of values, by a negative number. Blocks
    are the inner nodes of a segment tree, so an unbroken run of d values takes O(log d) edges.
    """

    def __init__(self, store: Store, terms: list[View], exceptions: list[int]) -> None:
        super().__init__(store, terms, exceptions, QUADRATIC_TIME)
        count: i64 = len(terms)
        # Values are numbered from the least, or as they are met if they lie too far apart.
        self._least: i64 = min([term.lo() for term in terms])
        span: i64 = max([term.hi() for term in terms]) - self._least + 1
        self._dense = span <= 64 * count + 1024
        self._numbers: dict[int, int] = {}
        self._values = vec[i64]()
        self._owner = filled(span if self._dense else i64(0), _NOBODY)
        #: The graph of one run, and the number of the value that matches each node.
        self._edge_starts = zeros(count + 1)
        self._edges = vec[i64]()
        self._edge_count: i64 = 0
        self._match = zeros(count)
        self._visited = filled(count, -1)
        self._visit: i64 = 0
        self._run: i64 = 0
        self._components = StrongComponents(count + 1)
        #: The halves of block b are `2 * b + _leaves` and the next. Block b has place -b in:
        self._leaves: i64 = bit(highest_bit(span) + 1) if self._dense else i64(0)
        self._full_in_run = vec[i64]()
        self._block_visited = vec[i64]()
        self._placed_in_run = vec[i64]()
        self._place = vec[i64]()
        #: The blocks among the components' nodes, halves first, and the one component of each
        #: block's values, or -1.
        self._placed = vec[i64]()
        self._placed_count: i64 = 0
        self._shared = vec[i64]()

    def _is_matched(self, node: i64) -> bool:
        return self._match[node] >= 0

    def propagate(self, store: Store) -> bool:
        if not self._choose_nodes():
            return True
        self._run += 1
        try:
            self._build_graph(store)
            for k in range(self._nodes):
                if self._match[k] < 0 and not self._augment(store, k):
                    return self._fail(store, k)
            self._prune(store)
            return True
        finally:
            for k in range(self._nodes):
                if self._match[k] >= 0:
                    self._owner[self._match[k]] = _NOBODY

    def _number(self, value: i64) -> i64:
        if self._dense:
            return value - self._least
        number: i64 = self._numbers.setdefault(value, len(self._numbers))
        if number == len(self._owner):
            self._owner = append(self._owner, _NOBODY)
            self._values = append(self._values, value)
        return number

    def _value(self, number: i64) -> i64:
        return self._least + number if self._dense else self._values[number]

    def _build_graph(self, store: Store) -> None:
        """List the edges, and keep what is left of the matching."""
        for k in range(self._nodes):
            self._match[k] = -1
        self._edge_count = 0
        for k in range(self._nodes):
            i = self._members[k]
            term = self._terms[i]
            self._list_edges(term)
            self._edge_starts[k + 1] = self._edge_count
            store.spend(min(term.var.size, 64 * (self._edge_count - self._edge_starts[k])))
            if term.contains(self._value_of[i]):
                number = self._number(self._value_of[i])
                if self._owner[number] == _NOBODY:
                    self._owner[number], self._match[k] = k, number

    def _list_edges(self, term: View) -> None:
        x = term.var
        holes = x.last - x.first + 1 - x.size
        by_runs = self._dense and x.size >= _LONG_RUN * min(holes + 1, _LONG_RUN)
        index = x.first
        if not by_runs or len(x.table) > 0 or x.step != 1 or term.scale not in (1, -1):
            while index >= 0:
                self._add_edge(self._number(term.value_at(index)))
                index = x.next_index(index + 1)
            return
        while index >= 0:
            end = x.end_of_run(index) if holes else x.last
            one, other = term.value_at(index) - self._least, term.value_at(end) - self._least
            self._add_run(min(one, other), max(one, other) + 1)
            index = x.next_index(end + 1)

    def _add_edge(self, target: i64) -> None:
        if self._edge_count == len(self._edges):
            self._edges = append(self._edges, target)
        self._edges[self._edge_count] = target
        self._edge_count += 1

    def _add_run(self, start: i64, stop: i64) -> None:
        leaves = self._leaves
        if len(self._shared) == 0:
            self._full_in_run, self._block_visited = zeros(leaves), zeros(leaves)
            self._placed_in_run, self._place = zeros(leaves), zeros(leaves)
            self._components = StrongComponents(len(self._terms) + 1 + leaves)
            self._placed, self._shared = zeros(leaves), zeros(leaves)
        left, right = start + leaves, stop + leaves
        while left < right:
            if left & 1:
                self._add_edge(left - leaves)
            if right & 1:
                self._add_edge(right - 1 - leaves)
            left, right = (left + 1) >> 1, right >> 1

    def _augment(self, store: Store, root: i64) -> bool:
        """Match one more node along a shortest alternating path."""
        self._visit += 1
        self._frontier[0], self._visited[root] = root, self._visit
        head: i64 = 0
        tail: i64 = 1
        while head < tail:
            node = self._frontier[head]
            head += 1
            start, stop = self._edge_starts[node], self._edge_starts[node + 1]
            store.spend(1 + ((stop - start) >> 3))
            for edge in range(start, stop):
                free = self._free_value(self._edges[edge])
                if free >= 0:
                    self._flip_path(node, free, root)
                    return True
            for edge in range(start, stop):
                tail = self._reach_owners(self._edges[edge], node, tail)
        return False

    def _free_value(self, target: i64) -> i64:
        """The number of a value there that has no owner, or -1. In a run, owned values stay so."""
        if target >= 0:
            return target if self._owner[target] == _NOBODY else i64(-1)
        if self._full_in_run[-target] == self._run:
            return -1
        free = self._free_value(2 * target + self._leaves)
        if free < 0:
            free = self._free_value(2 * target + self._leaves + 1)
        if free < 0:
            self._full_in_run[-target] = self._run
        return free

    def _reach_owners(self, target: i64, node: i64, tail: i64) -> i64:
        """Put the owners of the values there on the frontier, and return its new length."""
        if target >= 0:
            owner = self._owner[target]
            if self._visited[owner] == self._visit:
                return tail
            self._visited[owner], self._reached_from[owner] = self._visit, node
            self._frontier[tail] = owner
            return tail + 1
        if self._block_visited[-target] == self._visit:
            return tail
        self._block_visited[-target] = self._visit
        half = 2 * target + self._leaves
        return self._reach_owners(half + 1, node, self._reach_owners(half, node, tail))

    def _flip_path(self, node: i64, number: i64, root: i64) -> None:
        while True:
            released = self._match[node]
            self._match[node], self._owner[number] = number, node
            self._value_of[self._members[node]] = self._value(number)
            if node == root:
                return
            node, number = self._reached_from[node], released

    def _prune(self, store: Store) -> None:
        """Keep a value only if its owner can give it up: on a cycle, or for a free value."""
        if self._find_components(store) == 1:
            return
        component, free = self._components.component, self._nodes
        for place in range(self._placed_count):
            half = 2 * self._placed[place] + self._leaves
            shared = self._component_of(half)
            self._shared[place] = shared if shared == self._component_of(half + 1) else i64(-1)
        for k in range(self._nodes):
            for edge in range(self._edge_starts[k], self._edge_starts[k + 1]):
                if self._component_of(self._edges[edge]) != component[k]:
                    self._remove_foreign(store, k, self._edges[edge])
            if component[k] != component[free]:
                self._remove_from_outsiders(store, self._value_of[self._members[k]])

    def _find_components(self, store: Store) -> i64:
        """The nodes are the terms, then one for all free values, then the blocks."""
        graph = self._components
        graph.clear()
        self._placed_count = 0
        for k in range(self._nodes):
            store.spend(1 + ((self._edge_starts[k + 1] - self._edge_starts[k]) >> 3))
            for edge in range(self._edge_starts[k], self._edge_starts[k + 1]):
                graph.add_edge(self._node_of(self._edges[edge]))
            graph.end_node()
        for k in range(self._nodes):
            graph.add_edge(k)
        graph.end_node()
        for place in range(self._placed_count):
            half = 2 * self._placed[place] + self._leaves
            graph.add_edge(self._node_of(half))
            graph.add_edge(self._node_of(half + 1))
            graph.end_node()
        return graph.find()

    def _node_of(self, target: i64) -> i64:
        if target >= 0:
            owner = self._owner[target]
            return self._nodes if owner == _NOBODY else owner
        if self._placed_in_run[-target] != self._run:
            self._place_block(target)
        return self._nodes + 1 + self._place[-target]

    def _place_block(self, block: i64) -> None:
        self._node_of(2 * block + self._leaves)
        self._node_of(2 * block + self._leaves + 1)
        self._placed_in_run[-block], self._place[-block] = self._run, self._placed_count
        self._placed[self._placed_count] = block
        self._placed_count += 1

    def _component_of(self, target: i64) -> i64:
        if target >= 0:
            return self._components.component[self._node_of(target)]
        return self._shared[self._place[-target]]

    def _remove_foreign(self, store: Store, k: i64, target: i64) -> None:
        """Remove from node k the values there that are not of its component."""
        if self._component_of(target) == self._components.component[k]:
            return
        if target >= 0:
            i = self._members[k]
            store.spend(1)
            self._terms[i].remove(store, self._value(target), self._payload(store, i))
        else:
            self._remove_foreign(store, k, 2 * target + self._leaves)
            self._remove_foreign(store, k, 2 * target + self._leaves + 1)

    def _remove_from_outsiders(self, store: Store, value: i64) -> None:
        store.spend(self._open - self._nodes)
        for k in range(self._nodes, self._open):
            i = self._members[k]
            if self._terms[i].contains(value):
                self._terms[i].remove(store, value, self._payload(store, i))
