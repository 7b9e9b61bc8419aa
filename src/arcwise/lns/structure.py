"""What a model's shape says about which variables to free together."""

from __future__ import annotations

import re
from typing import Final

from arcwise.engine.store import Store
from arcwise.engine.variable import Var
from arcwise.flat import globals as records
from arcwise.flat.form import GLOBAL, LESS_EQUAL, NO_GUARD, FlatModel
from arcwise.flat.terms import variables_of
from arcwise.lowering.lowered import Lowered
from arcwise.model.constraint import constraint_of
from arcwise.model.expression import Expression
from arcwise.model.linear_form import LinearForm

_MOST_FAMILIES: Final = 12
#: A variable of an inequality counts as a time if it has more values than this.
_FEW_VALUES: Final = 12
#: Probing the arcs of a larger circuit would take too long.
_MOST_PROBED: Final = 150
_STEM: Final = r"[^\[(\d]*"
_LAST_INDEX: Final = r"(\d+)\D*$"


class Structure:
    """A model's families of variables, constraint graph, orderings, resources and circuits.

    Read it at the propagated root. It leaves out the variables that are fixed there. `weights` are
    those of the cost as a sum.
    """

    def __init__(self, lowered: Lowered, objective: Expression, weights: dict[Var, int]) -> None:
        self.store: Final[Store] = lowered.store
        named = {name: lowered.encoding.vars[name] for name in lowered.model.variables}
        self._named = {name: x for name, x in named.items() if x.size > 1}
        #: The user's variables.
        self.variables: Final = list(self._named.values())
        #: Those of each array, or of like name or domain.
        self.families: Final = self._families(lowered)
        #: By a variable's number, the last number in its name: a day or a position, as a rule.
        self.columns: Final[dict[int, int]] = {}
        for name, x in self._named.items():
            if last := re.search(_LAST_INDEX, name):
                self.columns[x.index] = int(last[1][:9])
        #: The constraint graph, with the terms of the objective as constraints.
        self.scopes: Final[list[list[Var]]] = []
        self.scopes_of: Final[dict[int, list[int]]] = {x.index: [] for x in self.variables}
        for scope in lowered.model.constraints.scopes():
            self._add_scope([x.name for x in scope])
        for _, term in LinearForm(objective).weighted():
            self._add_scope([x.name for x in constraint_of(term).scope])
        #: Each is a Boolean, the value at which it orders two times, and those.
        self.orderings: Final[list[tuple[Var, int, Var, Var]]] = []
        #: For each machine or resource: the start, length and demand of its tasks.
        self.resources: Final[list[list[tuple[Var, Var, Var]]]] = []
        self.circuits: Final[list[list[Var]]] = []
        self.flats: Final = lowered.flats or []
        for flat in self.flats:
            self._read(flat)
        #: For a successor in a circuit, what each of its values adds to the cost.
        self.arc_costs: Final = {
            x: self._arc_costs(x, weights)
            for successors in self.circuits
            if len(successors) <= _MOST_PROBED
            for x in successors
        }

    def _arc_costs(self, x: Var, weights: dict[Var, int]) -> dict[int, int]:
        """By probing: for each value, the terms of the cost that any value of `x` settles."""
        store, settled = self.store, dict[int, dict[Var, int]]()
        for value in x.values():
            store.push()
            if store.assign(x, value) and store.propagate():
                settled[value] = {y: w * int(y.lo) for y, w in weights.items() if y.size == 1}
            store.backtrack(0)
        terms = [y for y in weights if y.size > 1 and all(y in each for each in settled.values())]
        return {value: sum(each[y] for y in terms) for value, each in settled.items()}

    def _families(self, lowered: Lowered) -> list[list[Var]]:
        by_stem: dict[object, list[Var]] = {}
        for name, x in self._named.items():
            self.store.spend(20)
            stem = name.partition("[")[0] if "[" in name else _stem(name)
            by_stem.setdefault(stem, []).append(x)
        if not 1 < len(by_stem) <= _MOST_FAMILIES:  # the names say nothing
            by_stem = {}
            for name, x in self._named.items():
                by_stem.setdefault(lowered.model.variables[name].domain.key, []).append(x)
        return [each for each in by_stem.values() if len(each) > 2][:_MOST_FAMILIES]

    def _add_scope(self, names: list[str]) -> None:
        self.store.spend(4 * len(names))
        scope = [self._named[name] for name in names if name in self._named]
        if len(scope) > 1:
            for x in scope:
                self.scopes_of[x.index].append(len(self.scopes))
            self.scopes.append(scope)

    def _read(self, flat: FlatModel) -> None:
        entry = 0
        while entry < flat.end():
            self.store.spend(2)
            if flat.kind(entry) == GLOBAL and flat.guard(entry) == NO_GUARD:
                self._read_record(flat.record(entry))
            elif flat.kind(entry) == LESS_EQUAL and flat.guard(entry) != NO_GUARD:
                self._read_ordering(flat, entry)
            entry = flat.after(entry)

    def _read_record(self, record: object) -> None:
        store = self.store
        if isinstance(record, records.Disjunctive):
            starts, lengths = (variables_of(store, each) for each in record)
            self.resources.append(list(zip(starts, lengths, lengths, strict=True)))
        elif isinstance(record, records.Cumulative):
            starts, lengths, demands = (variables_of(store, each) for each in record[:3])
            self.resources.append(list(zip(starts, lengths, demands, strict=True)))
        elif isinstance(record, records.Circuit):
            self.circuits.append(variables_of(store, record.successors))

    def _read_ordering(self, flat: FlatModel, entry: int) -> None:
        """`a + length <= b`, where the length may be a variable, with fewer values."""
        if flat.length(entry) in (2, 3):
            weights = flat.weights(entry)
            *_, one, other = sorted(weights, key=lambda x: x.size)
            if one.size > _FEW_VALUES and weights[one] + weights[other] == 0:
                guard = flat.guard(entry)
                self.orderings.append((self.store.variables[guard >> 1], guard & 1, one, other))


def _stem(name: str) -> str:
    found = re.match(_STEM, name)
    return found[0] if found else name
