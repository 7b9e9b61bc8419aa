"""Listing all the solutions."""

from __future__ import annotations

from collections.abc import Collection, Generator, Hashable, Iterable, Iterator, Sequence
from itertools import chain
from typing import Any, Final

from librt.vecs import vec
from mypy_extensions import i64

from arcwise.base.budget import Budget
from arcwise.base.collector import PausedCollector
from arcwise.engine.facts import Facts
from arcwise.model.expression import Expression, Unparsed, as_operands
from arcwise.model.model import Model
from arcwise.search.enumeration import Enumeration
from arcwise.search.rows import mappings
from arcwise.solving.factors import BATCH_CELLS, Factor, ListRunner, factors_of, search_over
from arcwise.solving.guidance import annotation_of
from arcwise.solving.options import Options
from arcwise.solving.result import ByVariable, SearchStats
from arcwise.solving.session import Session

#: The values that all factors together may keep, to save searching for them again.
_MOST_KEPT_CELLS: Final = 1 << 22


def shown_names(model: Model, over: Iterable[Any] | None) -> Collection[str]:
    """The distinct names of the variables that `over` lists; by default, of all."""
    if over is None:
        return model.variables
    terms = as_operands([over] if isinstance(over, str | Expression) else over)
    given = (term.text if isinstance(term, Unparsed) else term for term in terms)
    return dict.fromkeys(model.variable(each).name for each in given)


def solutions(
    model: Model,
    budget: Budget,
    stats: SearchStats | None = None,
    shown: Collection[str] | None = None,
    keys: Sequence[Hashable] | None = None,
    runner: ListRunner | None = None,
) -> Generator[dict[Any, Any]]:
    shown = model.variables if shown is None else shown
    with Session(model, budget, stats) as session:
        factors = factors_of(session, shown, runner)
        if factors is not None:
            for batch in _Product(session, shown, factors, keys).batches():
                budget.check()
                yield from batch


def solutions_by_annotation(
    model: Model,
    budget: Budget,
    stats: SearchStats,
    shown: Collection[str],
    options: Options,
) -> Generator[ByVariable]:
    """Whole solutions, in the order that the phases give.

    Any two differ in a variable that is shown or in a phase.
    """
    decided = {*shown, *chain.from_iterable(phase.names for phase in options.phases)}
    with Session(model, budget, stats) as session:
        if not session.post():
            return
        annotation = annotation_of(session, options.phases, is_binding=True)
        search = search_over(session, session.vars, decided, options.seed, annotation)
        if search.solve(Facts()):  # with learning, which listing lacks
            enumeration = Enumeration(search)
            while enumeration.next_solution():
                yield session.solution()


class _Product:
    """Every choice of one row from each factor, as on an odometer: the last one turns fastest."""

    def __init__(
        self,
        session: Session,
        shown: Collection[str],
        factors: list[Factor],
        keys: Sequence[Hashable] | None,
    ) -> None:
        encoding, variables = session.lowered.encoding, session.model.variables
        self._factors = factors
        self._decoders = [
            [encoding.decoder(variables[name]) for name in factor.names] for factor in self._factors
        ]
        whole = session.solution()
        key_of = dict(zip(shown, shown if keys is None else keys, strict=True))
        self._kind = ByVariable if keys is None else dict
        self._keys = [[key_of[name] for name in factor.names] for factor in factors]
        self._current = {key: whole[name] for name, key in key_of.items()}
        self._batch_rows = max(1, BATCH_CELLS // max(1, len(shown)))
        self._kept: dict[int, list[vec[i64]]] = {}
        self._room = _MOST_KEPT_CELLS

    def batches(self) -> Iterator[list[dict[Any, Any]]]:
        if not self._factors:
            only: Any = self._current
            yield [only if self._kind is dict else ByVariable(only, only.values())]
            return
        last = len(self._factors) - 1
        names, decoders = self._keys[last], self._decoders[last]
        for _ in self._settings(last):
            for cells in self._cells(last):
                with PausedCollector():
                    batch = mappings(self._kind, self._current, names, decoders, cells)
                yield batch

    def _settings(self, count: int) -> Iterator[None]:
        """Put each choice for the first `count` factors into the current solution."""
        wheels: list[Iterator[bool]] = []
        while True:
            while len(wheels) < count:
                wheels.append(self._turns(len(wheels)))
                next(wheels[-1])
            yield
            while wheels and not next(wheels[-1], False):
                wheels.pop()
            if not wheels:
                return

    def _turns(self, number: int) -> Iterator[bool]:
        names, decoders = self._keys[number], self._decoders[number]
        coded = [(name, each) for name, each in zip(names, decoders, strict=True) if each]
        current, codes = self._current, chain.from_iterable(self._cells(number))
        for row in zip(*[codes] * len(names), strict=True):
            current.update(zip(names, row, strict=True))
            for name, decoder in coded:
                current[name] = decoder[current[name]]
            yield True

    def _cells(self, number: int) -> Iterable[vec[i64]]:
        if number in self._kept:
            return self._kept[number]
        batches = self._factors[number].batches(self._batch_rows)
        return self._keeping(number, batches) if number else batches

    def _keeping(self, number: int, batches: Iterator[vec[i64]]) -> Iterator[vec[i64]]:
        kept: list[vec[i64]] = []
        for cells in batches:
            if len(cells) > self._room:
                self._room += sum(map(len, kept))
                kept.clear()
                yield cells
                yield from batches
                return
            self._room -= len(cells)
            kept.append(cells)
            yield cells
        self._kept[number] = kept
