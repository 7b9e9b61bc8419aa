"""Totalizers (Bailleux and Boufkhad 2003): balanced trees of counts under long clauses and sums.

Nothing splits while such a constraint is live, so k terms cost k^2. A count for each half of the
terms is something to branch on that does split them, which costs k log k.
"""

from __future__ import annotations

from collections import Counter
from typing import Final, final

from librt.vecs import vec
from mypy_extensions import i64

from arcwise.base import thresholds
from arcwise.base.bits import zeros
from arcwise.counting.projection import HIDDEN, Definition
from arcwise.engine.facts import AT_LEAST, AT_MOST, holds_for, is_true
from arcwise.engine.propagator import NO_RULE
from arcwise.engine.store import Store
from arcwise.engine.variable import WIDE, Var
from arcwise.flat.form import CLAUSE, GLOBAL, LESS_EQUAL, NO_GUARD, FlatModel
from arcwise.flat.scopes import scope_of
from arcwise.flat.terms import span, variables_of

_GREATEST_CAP: Final = 64


@final
class _Cardinality:
    """A long constraint, of whose `members` it only matters how many are true, up to a `cap`."""

    def __init__(self, members: dict[Var, int], weight: int, cap: int) -> None:
        #: Variables of two values, each with the one that counts as true.
        self.members = members
        #: What a true member adds to the sum.
        self.weight = weight
        self.cap = cap
        #: The members that trees have taken over, and the count at the root of each tree.
        self.taken: dict[Var, int] = {}
        self.roots: list[Var] = []


@final
class Totalizers:
    """The same constraints as `flat`, if any has got a tree, with the helpers' `definitions`.

    Without the long constraints and the hubs, such as the parent of a group, the variables fall
    into blocks. Only blocks that touch just the same of those share a tree, and each stays whole.
    So the treewidth grows by no more than a few counts.
    """

    def __init__(self, store: Store, flats: list[FlatModel], roles: vec[i64]) -> None:
        self.flat = FlatModel(store)
        self.definitions: list[Definition] = []
        self._store, self._flats, self._roles = store, flats, roles
        self._long: i64 = thresholds.LONG_CONSTRAINT
        self._leaf: i64 = max(1, self._long >> 3)
        #: By the number of a flat form and the address of an entry.
        self._found: dict[tuple[int, int], _Cardinality] = {}
        for number, flat in enumerate(flats):
            entry: i64 = 0
            while entry < flat.end():
                if flat.kind(entry) != GLOBAL and flat.length(entry) > self._long:
                    self._consider(number, entry)
                entry = flat.after(entry)
        for blocks in self._bundles() if self._found else ():
            if len(blocks) > self._long:
                self._count(blocks)
        if self.definitions:
            self._copy_all()

    def _consider(self, number: int, entry: i64) -> None:
        flat = self._flats[number]
        self._store.spend(flat.length(entry))
        if not self._scope(flat, entry):
            return
        is_clause = flat.kind(entry) == CLAUSE
        found = self._of_clause(flat, entry) if is_clause else self._of_sum(flat, entry)
        size = len(found.members)
        # A tree costs the square of its cap, and the constraint as it stands only the cap.
        if size > self._long and found.cap <= min(_GREATEST_CAP, size * 4 // self._long):
            self._found[number, int(entry)] = found

    def _can_count(self, x: Var) -> bool:
        return x.size == 2 and x.hi == x.lo + 1 and self._roles[x.index] != HIDDEN

    def _of_clause(self, flat: FlatModel, entry: i64) -> _Cardinality:
        members: dict[Var, int] = {}
        for x, kind, value in flat.facts(entry):
            if self._can_count(x) and holds_for(kind, value, x.lo) != holds_for(kind, value, x.hi):
                members[x] = x.lo if holds_for(kind, value, x.lo) else x.hi
        return _Cardinality(members, 1, 1)

    def _of_sum(self, flat: FlatModel, entry: i64) -> _Cardinality:
        """Its terms of the commonest weight, counted from the end that is nearer the constant."""
        weights = flat.weights(entry)
        tally = Counter([abs(weight) for x, weight in weights.items() if self._can_count(x)])
        unit = tally.most_common(1)[0][0] if tally else 1
        members = {x: w for x, w in weights.items() if abs(w) == unit and self._can_count(x)}
        rest_lo, rest_hi = span({x: w for x, w in weights.items() if x not in members})
        lo, hi = span(members)
        constant, is_inequality = int(flat.constant(entry)), flat.kind(entry) == LESS_EQUAL
        # With so many raised the sum is past the constant, whatever the rest is. Likewise lowered.
        raised = (constant - lo - rest_lo) // unit + 1
        lowered = (hi + rest_hi - constant - int(is_inequality)) // unit + 1
        weight = unit if raised <= lowered else -unit
        values = {x: int(x.hi if w == weight else x.lo) for x, w in members.items()}
        return _Cardinality(values, weight, max(1, min(raised, lowered)))

    def _scope(self, flat: FlatModel, entry: i64) -> list[Var]:
        """The open variables of an entry, and none of a clause that holds."""
        scope: list[Var] = []
        if flat.kind(entry) == GLOBAL:
            scope = variables_of(self._store, scope_of(flat.record(entry)))
        elif flat.kind(entry) != CLAUSE:
            scope = list(flat.weights(entry))
        else:
            for x, kind, value in flat.facts(entry):
                if is_true(x, kind, value):
                    return []
                scope.append(x)
        if flat.guard(entry) != NO_GUARD:
            scope.append(self._store.variables[flat.guard(entry) >> 1])
        self._store.spend(1 + len(scope))
        return [x for x in scope if x.size > 1]

    def _bundles(self) -> list[list[dict[_Cardinality, list[Var]]]]:
        """Lists of the blocks that touch the same. Each block has its members by constraint."""
        variables = self._store.variables
        scopes: list[list[Var]] = []
        places: dict[Var, list[_Cardinality]] = {}
        # These tie their blocks to a long constraint in a way that no count can stand for.
        tied: set[Var] = set()
        for number, flat in enumerate(self._flats):
            entry: i64 = 0
            while entry < flat.end():
                scope, found = self._scope(flat, entry), self._found.get((number, int(entry)))
                if found is None:
                    scopes.append(scope)
                else:
                    for x, occurrences in Counter(scope).items():
                        places.setdefault(x, []).append(found)
                        if occurrences > 1 or x not in found.members:
                            tied.add(x)
                entry = flat.after(entry)
        uses: list[list[int]] = [[] for _ in range(len(variables))]
        for number, scope in enumerate(scopes):
            for x in scope:
                uses[x.index].append(number)
        is_reached = zeros(len(variables))
        bundles: dict[object, list[dict[_Cardinality, list[Var]]]] = {}
        for first in places:
            if is_reached[first.index] or self._is_hub(first, uses):
                continue
            block, hubs = [first], set[Var]()
            members: dict[_Cardinality, list[Var]] = {}
            is_reached[first.index] = 1
            for x in block:
                for found in places.get(x, []):
                    members.setdefault(found, []).append(x)
                for number in uses[x.index]:
                    self._store.spend(1 + len(scopes[number]))
                    for y in scopes[number]:
                        if self._is_hub(y, uses):
                            hubs.add(y)
                        elif not is_reached[y.index]:
                            is_reached[y.index] = 1
                            block.append(y)
                    scopes[number] = []
            if tied.isdisjoint(block):
                bundles.setdefault((frozenset(hubs), frozenset(members)), []).append(members)
        return list(bundles.values())

    def _is_hub(self, x: Var, uses: list[list[int]]) -> bool:
        return len(uses[x.index]) > self._long and x.size <= WIDE and self._roles[x.index] != HIDDEN

    def _count(self, blocks: list[dict[_Cardinality, list[Var]]]) -> None:
        """Constraints on the same members, such as the two ends of a range, share a tree."""
        sharing: dict[frozenset[tuple[Var, int]], list[_Cardinality]] = {}
        for found in blocks[0]:
            literals = [(x, found.members[x]) for block in blocks for x in block[found]]
            found.taken.update(literals)
            sharing.setdefault(frozenset(literals), []).append(found)
        for group in sharing.values():
            parts = [block[group[0]] for block in blocks]
            root = self._tree(parts, group[0].members, max([each.cap for each in group]))
            for found in group:
                found.roots.append(root)

    def _tree(self, blocks: list[list[Var]], members: dict[Var, int], cap: int) -> Var:
        """A helper for the number of true members in the blocks, or the cap if that is less."""
        constant, weights = 0, dict[Var, int]()
        if len(blocks) > self._leaf:
            for half in blocks[: len(blocks) // 2], blocks[len(blocks) // 2 :]:
                weights[self._tree(half, members, cap)] = 1
        else:
            for block in blocks:
                for x in block:
                    weights[x] = 1 if members[x] == x.hi else -1
                    constant += 1 - weights[x] * members[x]
        most, given = constant + span(weights)[1], list(weights)
        count = self._helper(min(cap, most), given)
        self._add_at_most({**{x: -w for x, w in weights.items()}, count: 1}, constant)
        weights[count] = -1
        if most > cap:
            is_full = count if cap == 1 else self._is_at_least(count, cap)
            weights[is_full] = weights.get(is_full, 0) + cap - most
        self._add_at_most(weights, -constant)
        return count

    def _helper(self, most: int, given: list[Var]) -> Var:
        x = self._store.new_range(0, most)
        x.is_helper = True
        self.definitions.append((x, given))
        return x

    def _is_at_least(self, count: Var, least: int) -> Var:
        flag, flat = self._helper(1, [count]), self.flat
        flat.begin_clause(NO_RULE, 2)
        flat.add_fact(flag.index, AT_MOST, 0)
        flat.add_fact(count.index, AT_LEAST, least)
        flat.begin_clause(NO_RULE, 2)
        flat.add_fact(flag.index, AT_LEAST, 1)
        flat.add_fact(count.index, AT_MOST, least - 1)
        return flag

    def _add_at_most(self, weights: dict[Var, int], constant: int) -> None:
        self._add_sum(LESS_EQUAL, NO_RULE, NO_GUARD, weights, constant)

    def _add_sum(
        self, kind: i64, rule: i64, guard: i64, weights: dict[Var, int], constant: int
    ) -> None:
        self.flat.begin_linear(kind, rule, guard, len(weights), constant)
        for x, weight in weights.items():
            self.flat.add_term(x.index, weight)

    def _copy_all(self) -> None:
        plain = _Cardinality({}, 1, 1)
        for number, flat in enumerate(self._flats):
            entry: i64 = 0
            while entry < flat.end():
                self._store.spend(4)
                self._copy(flat, entry, self._found.get((number, int(entry)), plain))
                entry = flat.after(entry)

    def _copy(self, flat: FlatModel, entry: i64, found: _Cardinality) -> None:
        """With the roots of its trees in the place of their members."""
        kind, rule, guard = flat.kind(entry), flat.rule(entry), flat.guard(entry)
        if kind == GLOBAL:
            self.flat.add_global(flat.record(entry), rule, guard)
        elif kind == CLAUSE:
            facts = [fact for fact in flat.facts(entry) if fact[0] not in found.taken]
            self.flat.begin_clause(rule, len(facts) + len(found.roots))
            for x, relation, value in facts:
                self.flat.add_fact(x.index, relation, value)
            for root in found.roots:
                self.flat.add_fact(root.index, AT_LEAST, 1)
        else:
            weights, constant = flat.weights(entry), int(flat.constant(entry))
            for x, value in found.taken.items():
                constant -= weights.pop(x) * value - found.weight
            weights.update(dict.fromkeys(found.roots, found.weight))
            self._add_sum(kind, rule, guard, weights, constant)
