"""Chronological backtracking with a named inference, such as forward checking or MAC."""

from __future__ import annotations

from collections.abc import Callable, Sequence

from arcwise.consistency.bit_matrix import BitMatrix
from arcwise.engine.facts import Facts
from arcwise.search.backtracking import (
    Backtracking,
    CalledInference,
    Checking,
    Inference,
    SingletonInference,
)
from arcwise.solving.session import Session


def backtracking(
    session: Session, inference: str, order: Sequence[str]
) -> Callable[[Facts, int], bool]:
    """A function that looks for a solution with some facts, and leaves it in the store."""
    store, lowered, rules = session.store, session.lowered, session.model.constraints
    engine_vars = lowered.encoding.vars
    variables = [engine_vars[name] for name in order]
    looks_ahead = inference not in ("none", "forward-checking")
    if not session.post([rule for rule in rules if looks_ahead or len(rule.scope) < 2]):
        return lambda _facts, _patience: False

    chosen = Inference(store)
    if inference == "singleton":
        chosen = SingletonInference(store, lowered.linked_vars())
    elif inference == "path":
        chosen = CalledInference(store, _PathInference(session))
    elif not looks_ahead:
        chosen = checking = Checking(store, variables, inference == "forward-checking")
        for rule in rules:
            if len(rule.scope) > 1:
                scope = [engine_vars[x.name] for x in rule.scope]
                checking.add(lowered.tabulator.check(rule), scope)
    search = session.search = Backtracking(chosen, variables)
    return lambda facts, _patience: search.find(facts)


class _PathInference:
    """Enforces path consistency on a new matrix at each node, so nothing derived outlives it."""

    def __init__(self, session: Session) -> None:
        lowered = session.lowered
        rules = [rule for rule in session.model.constraints if len(rule.scope) == 2]
        names = dict.fromkeys(x.name for rule in rules for x in rule.scope)
        numbers = {name: number for number, name in enumerate(names)}
        self._store = session.store
        self._vars = [lowered.encoding.vars[name] for name in names]
        BitMatrix([var.size for var in self._vars], self._store.budget)  # refuses before tabulating
        self._codes = [list(var.values()) for var in self._vars]
        self._relations = []
        for rule in rules:
            both = lowered.tabulator.matrices(rule, compact=True)
            x, y = (numbers[each.name] for each in rule.scope)
            self._relations.append((x, y, both.forward.to_bytes(), both.backward.to_bytes()))

    def __call__(self) -> bool:
        store = self._store
        matrix = BitMatrix([len(codes) for codes in self._codes], store.budget)
        for relation in self._relations:
            matrix.restrict(*relation)
        while True:
            for x, (var, codes) in enumerate(zip(self._vars, self._codes, strict=True)):
                for a in matrix.domain(x):
                    if not var.contains(codes[a]):
                        matrix.remove_value(x, a)
            if not matrix.enforce("path", 1):
                return False
            before = store.trail.length
            for x, (var, codes) in enumerate(zip(self._vars, self._codes, strict=True)):
                for a in set(range(len(codes))).difference(matrix.domain(x)):
                    store.remove(var, codes[a])
            if store.trail.length == before:
                return True
            if not store.propagate():
                return False
