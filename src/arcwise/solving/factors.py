"""The solutions of a network as a product of factors, each of which can be listed on its own.

A factor is a connected component of the constraint graph, or some unconstrained variables.
"""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Callable, Collection, Generator, Iterator, Sequence
from itertools import chain, islice, product
from math import prod
from typing import Final, Protocol

from librt.vecs import vec
from mypy_extensions import i64

from arcwise.base import thresholds
from arcwise.base.packed_table import FIRST_SYMBOL
from arcwise.engine.facts import Facts
from arcwise.engine.variable import Var
from arcwise.model.constraint import Constraint
from arcwise.model.predicate import Predicate
from arcwise.model.structure import breaks_symmetry
from arcwise.search.annotation import SearchAnnotation
from arcwise.search.branching import Branching
from arcwise.search.components import components
from arcwise.search.enumeration import Enumeration
from arcwise.search.pairs import MOST_PAIRED, pair_lister
from arcwise.search.search import Search, values_of
from arcwise.solving.session import Session

#: The values that one batch of solutions may hold, and the dead ends that end a batch early.
BATCH_CELLS: Final = 1 << 13
_PATIENCE: Final = 64
#: Free variables with few values share a factor of up to this many rows, which lists faster.
_MOST_FREE_ROWS: Final = 256
#: With no more combinations than this, a fixed order of the variables cannot go far wrong.
_SMALL_SPACE_BITS: Final = 23
_SMALL_SPACE: Final = 1 << _SMALL_SPACE_BITS


class Factor(ABC):
    """The combinations of values that some variables take, whatever all others do."""

    def __init__(self, names: list[str]) -> None:
        self.names = names

    @abstractmethod
    def counts(self) -> Generator[int]:
        """How many combinations there are, as parts that each take a short time."""

    @abstractmethod
    def batches(self, most: int) -> Iterator[vec[i64]]:
        """The codes of all the combinations, row by row, in batches of up to `most` rows."""


class Lister(Protocol):
    """Searches the components on other processes."""

    def find_first(self) -> bool:
        """Leave a solution in the caller's store, if there is one."""

    def factor(self, names: list[str], still: dict[Var, int]) -> Factor:
        """The component of some variables, given a value for each variable of the others."""


#: Makes a `Lister` for a posted session, its search, the variables to search and the names shown.
ListRunner = Callable[[Session, Search, list[Var], Collection[str]], Lister]


class _Free(Factor):
    """Variables that take every value that they have left. Only a sole one may have many."""

    def __init__(self) -> None:
        super().__init__([])
        self._vars: list[Var] = []
        self.rows = 1

    def add(self, name: str, var: Var) -> None:
        self.names.append(name)
        self._vars.append(var)
        self.rows *= var.size

    def counts(self) -> Generator[int]:
        yield self.rows

    def batches(self, most: int) -> Iterator[vec[i64]]:
        codes = _codes(self._vars[0])
        if len(self._vars) > 1:
            codes = chain.from_iterable(product(*map(_codes, self._vars)))
        while batch := list(islice(codes, most * len(self._vars))):
            yield vec[i64](batch)


class _Searched(Factor):
    """A component on an engine that is ready for it. It can be counted or listed only once."""

    def __init__(self, names: list[str], session: Session, search: Search) -> None:
        super().__init__(names)
        self._vars = [session.lowered.encoding.vars[name] for name in names]
        self._enumeration, self._store = Enumeration(search), session.store
        self._pairs = None
        if len(names) <= MOST_PAIRED and _has_only_lazy_rules(session, set(names)):
            self._pairs = pair_lister(self._store, search, self._vars)
        search.branching.put_first(vec[Var](listing_order(session, names)))

    def counts(self) -> Generator[int]:
        store = self._store
        if self._pairs is not None:
            yield from (len(cells) // len(self._vars) for cells in self.batches(BATCH_CELLS))
            return
        while not store.refuted:
            yield self._enumeration.count_until(store.work + thresholds.COUNTING_TURN)

    def batches(self, most: int) -> Iterator[vec[i64]]:
        """They start small, so that a caller who wants few solutions waits for few."""
        size = 1
        while not self._store.refuted:
            if self._pairs is None:
                cells = self._enumeration.next_rows(self._vars, size, _PATIENCE)
            elif not len(cells := self._pairs.next_rows(size, _PATIENCE)):
                return
            if len(cells):
                yield cells
            size = min(most, 2 * size)


class _Apart(Factor):
    """A component as a model of its own, which gets a new engine each time that it is listed."""

    def __init__(self, names: list[str], whole: Session, rules: list[Constraint]) -> None:
        super().__init__(names)
        self._whole, self._coder = whole, whole.lowered.encoding.coder
        self._model = whole.lowered.model_of(rules)

    def counts(self) -> Generator[int]:
        with self._whole.part(self._model) as session:
            yield from self._searched(session).counts()

    def batches(self, most: int) -> Iterator[vec[i64]]:
        with self._whole.part(self._model) as session:
            batches = self._searched(session).batches(most)
            symbols, encode = session.lowered.encoding.coder.symbols, self._coder.encode
            # Each engine numbers in its own way the values that are not integers.
            new = {old: encode(symbol) for old, symbol in enumerate(symbols, FIRST_SYMBOL)}
            for cells in batches:
                yield vec[i64]([new.get(code, code) for code in cells]) if new else cells

    def _searched(self, session: Session) -> Factor:
        session.post()
        search = listing_search(session, session.vars, set(self.names))
        if search.solve(Facts()):
            _start_from_solution(session, search)
        return _Searched(self.names, session, search)


def factors_of(
    session: Session, shown: Collection[str], runner: ListRunner | None
) -> list[Factor] | None:
    """Factors that cover the unfixed ones of some variables, or None if there is no solution.

    Only the first factor may be one that cannot be listed again.
    """
    if not session.post():
        return None
    store, engine_vars = session.store, session.lowered.encoding.vars
    # A rule that is already sure to hold ties nothing together.
    polled = session.store.budget.polling(session.lowered.rules)
    rules = [
        rule for rule in polled if len(rule.scope) < 2 or not session.lowered.is_entailed(rule)
    ]
    tied = {engine_vars[name] for name in _names_in(rules)}
    linked = [var for var in session.lowered.linked_vars() if var in tied]
    search = listing_search(session, linked, shown)
    lister = None if runner is None else runner(session, search, linked, shown)
    if not (search.solve(Facts()) if lister is None else lister.find_first()):
        return None
    witness = _start_from_solution(session, search)
    is_open = {name for name in shown if engine_vars[name].size > 1}
    searched = set(linked)
    free = [name for name in shown if name in is_open and engine_vars[name] not in searched]
    is_open.difference_update(free)
    parts: list[tuple[list[str], list[Constraint]]] = []
    for group in components(store, [[engine_vars[x.name] for x in rule.scope] for rule in rules]):
        members = [rules[number] for number in group]
        if names := [name for name in _names_in(members) if name in is_open]:
            parts.append((names, members))
    parts.sort(key=lambda part: -len(part[0]))

    def others(members: list[Constraint]) -> dict[Var, int]:
        moving = {engine_vars[name] for name in _names_in(members)}
        return {var: witness[var.index] for var in linked if var not in moving}

    factors: list[Factor] = []
    for names, members in parts:
        if lister is not None and not (factors and _is_small(session, names)):
            factors.append(lister.factor(names, others(members)))
        elif names is not parts[0][0]:
            factors.append(_Apart(names, session, members))
    if parts and lister is None:
        # The largest component keeps this engine, on which all the others now stand still.
        for var, value in others(parts[0][1]).items():
            store.assign(var, value)
        factors.insert(0, _Searched(parts[0][0], session, search))
    return factors + _free_factors({name: engine_vars[name] for name in free})


def listing_order(session: Session, names: list[str]) -> list[Var]:
    """A fixed order in which to decide some variables, where that beats choosing each time."""
    if _is_small(session, names):
        # Most nodes are near the leaves, so the variables that wake least propagation go there.
        ties = dict.fromkeys(names, 0)
        for rule in session.lowered.rules:
            for x in rule.scope:
                if x.name in ties:
                    ties[x.name] += len(rule.scope) - 1
        names = sorted(names, key=lambda name: -ties[name])
    elif not breaks_symmetry(session.lowered.rules):
        names = []
    return [session.lowered.encoding.vars[name] for name in names]


def is_small(sizes: list[int]) -> bool:
    """Whether domains of these sizes have few combinations."""
    return len(sizes) <= _SMALL_SPACE_BITS and prod(sizes) <= _SMALL_SPACE


def _is_small(session: Session, names: list[str]) -> bool:
    return is_small([session.lowered.encoding.vars[name].size for name in names])


def _has_only_lazy_rules(session: Session, names: set[str]) -> bool:
    return all(
        isinstance(rule.expression, Predicate)
        and rule.expression.is_lazy
        and rule.expression.depth == 1
        for rule in session.lowered.rules
        if any(x.name in names for x in rule.scope)
    )


def _names_in(rules: list[Constraint]) -> Collection[str]:
    return dict.fromkeys(x.name for rule in rules for x in rule.scope)


def _free_factors(variables: dict[str, Var]) -> list[Factor]:
    factors: list[_Free] = []
    for name, var in variables.items():
        if not factors or factors[-1].rows * var.size > _MOST_FREE_ROWS:
            factors.append(_Free())
        factors[-1].add(name, var)
    factors.sort(key=lambda factor: factor.rows)
    return [*factors]


def _codes(var: Var) -> Iterator[int]:
    if var.listed:
        return iter(var.values())
    return chain.from_iterable(range(lo, hi + 1, var.step) for lo, hi in var.runs())


def search_over(
    session: Session,
    variables: Sequence[Var],
    shown: Collection[str],
    seed: int = 0,
    annotation: SearchAnnotation | None = None,
) -> Search:
    """A search that lists each combination for the shown variables once."""
    names = dict(zip(session.vars, session.model.variables, strict=True))
    for var in variables:
        var.is_helper = names[var] not in shown
    decided = [x for x in variables if not x.is_helper]
    search = session.search = Search(Branching(session.store, decided, seed, annotation=annotation))
    return search


def listing_search(session: Session, variables: Sequence[Var], shown: Collection[str]) -> Search:
    """The same, trying from the top down any domain that was declared in that direction."""
    search = search_over(session, variables, shown)
    names = dict(zip(session.vars, session.model.variables, strict=True))
    for var in variables:
        declared = session.model.variables[names[var]].domain
        if var.size > 1 and session.lowered.encoding.coder.encode(next(iter(declared))) >= var.hi:
            search.value_order.descending[var.index] = 1
    return search


def _start_from_solution(session: Session, search: Search) -> list[int]:
    """The first solution is found by restarts and learning, which listing lacks."""
    witness = values_of(session.vars)
    search.value_order.aim_at_solution(session.store)
    search.assume(Facts())
    return witness
