"""Posting the clauses of a formula, of which there may be millions."""

from __future__ import annotations

from typing import Final, final

from librt.vecs import append, vec
from mypy_extensions import i64

from arcwise.engine.store import Store
from arcwise.engine.variable import Var
from arcwise.propagators.clauses import clauses_of
from arcwise.propagators.literals import OPEN, TRUE, initial_truth

_ALWAYS: Final = -1
_NEVER: Final = -2


@final
class Formula:
    """As `Clauses.add`, for keys that stand for facts. Each key is made a literal only once."""

    def __init__(self, store: Store, facts: dict[object, tuple[Var, int, int]]) -> None:
        self._clauses = clauses_of(store)
        self._facts = facts
        self._literals: dict[object, int] = {}
        #: For each literal, the latest clause that had it.
        self._seen_in = vec[i64]()
        self._count: i64 = 0

    def add(self, keys: tuple[object, ...], rule: i64) -> None:
        self._count += 1
        literals = vec[i64](capacity=len(keys))
        for key in keys:
            known = self._literals.get(key)
            literal = self._new_literal(key) if known is None else i64(known)
            if literal == _NEVER:
                continue
            if literal == _ALWAYS or self._seen_in[literal ^ 1] == self._count:
                return
            if self._seen_in[literal] != self._count:
                self._seen_in[literal] = self._count
                literals = append(literals, literal)
        self._clauses.add_distinct(literals, rule)

    def _new_literal(self, key: object) -> i64:
        x, kind, value = self._facts[key]
        truth = initial_truth(x, kind, value)
        literal = i64(_ALWAYS) if truth == TRUE else i64(_NEVER)
        if truth == OPEN:
            literal = self._clauses.literals.of(x, kind, value)
        while len(self._seen_in) <= literal | 1:
            self._seen_in = append(self._seen_in, 0)
        self._literals[key] = literal
        return literal
