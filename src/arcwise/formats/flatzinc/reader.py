"""Reading FlatZinc."""

from __future__ import annotations

from collections.abc import Iterator
from importlib import import_module
from itertools import product
from typing import Any, Final

from arcwise.base.errors import UnsupportedError
from arcwise.base.limits import MAX_INTEGER
from arcwise.formats.flatzinc.bounding import Bounds, is_bounded
from arcwise.formats.flatzinc.program import UNBOUNDED, Annotation, Program, Sum, Unknown
from arcwise.formats.flatzinc.signatures import VOCABULARY, Meaning
from arcwise.formats.flatzinc.syntax import parse
from arcwise.formats.flatzinc.translating import Translation
from arcwise.formats.source import Source
from arcwise.model.bounds import Interval
from arcwise.model.model import Model

#: How far a missing bound is put. The product of two such values still fits the engine.
GUESSED_BOUND: Final = 10**9


def read(source: Source) -> Model:
    """A network with exactly the file's solutions, which needs a bound for every variable."""
    instance = Instance(source)
    if instance.guessed:
        x = next(iter(instance.guessed))
        source.line = x.line
        raise UnsupportedError(
            f"{x.name} has no bounds within ±2**61, and none follow from the constraints; "
            "declare a range for it"
        )
    return instance.model


class Instance:
    """A file's model, in which the variables that have no bounds are given some."""

    def __init__(self, source: Source) -> None:
        program = self.program = parse(source)
        if _has_floats(program):
            from arcwise.formats.flatzinc.floats import remove_floats  # it loads `fractions`

            remove_floats(program, source)
        meanings = list(_meanings(program, source))
        _name_cells(program)
        shown = [output.items for output in program.outputs]
        for x in unknowns_in([shown, program.search, program.objective]):
            x.is_introduced = False
        self._bounds = Bounds(program, source.budget)
        found = self._bounds.found
        #: The bounds that were made up. The model has only the solutions that are within them.
        self.guessed = {x: _guess(*span) for x, span in found.items() if not is_bounded(*span)}
        self.model = Translation(program, meanings, found | self.guessed, source).model()

    def has_all_solutions(self, better_than: int | None = None) -> bool:
        """Whether the model is sure to have all solutions, or all with a better objective."""
        program, bounds = self.program, self._bounds
        if (
            self.guessed
            and better_than is not None
            and isinstance(program.objective, Unknown | int)
        ):
            lo, hi = (
                (better_than + 1, UNBOUNDED) if program.maximize else (-UNBOUNDED, better_than - 1)
            )
            least, most = bounds.of(program.objective)
            if max(lo, least) > min(hi, most):
                return True
            bounds.narrow([(program.objective, lo, hi)])
        return any(lo > hi for lo, hi in bounds.found.values()) or all(
            lo <= bounds.found[x][0] and bounds.found[x][1] <= hi
            for x, (lo, hi) in self.guessed.items()
        )


def _has_floats(program: Program) -> bool:
    named = any("float" in call.name for call in program.calls)
    return named or bool(program.reals) or isinstance(program.objective, float)


def _meanings(program: Program, source: Source) -> Iterator[Meaning]:
    """That of each call. Importing a module of constraints adds them to the vocabulary."""
    import_module(f"{__package__}.builtins")
    if any(call.name.startswith(("fzn_", "arcwise_")) for call in program.calls):
        import_module(f"{__package__}.globals")
    for call in program.calls:
        source.line = call.line
        source.budget.check()
        yield VOCABULARY.meaning(call)


def _guess(lo: int, hi: int) -> Interval:
    most = MAX_INTEGER - 1
    return (
        lo if lo >= -most else max(min(hi, 0) - GUESSED_BOUND, -most),
        hi if hi <= most else min(max(lo, 0) + GUESSED_BOUND, most),
    )


def _name_cells(program: Program) -> None:
    """Give the cells of shown arrays their names back: `q[1]` for `X_INTRODUCED_0_`."""
    for name, items, ranges in program.outputs:
        if ranges is None or not items:
            continue
        if any(isinstance(x, Unknown) and x.name.startswith(f"{name}[") for x in items):
            continue
        places = product(*(range(lo, hi + 1) for lo, hi in ranges))
        for x, place in zip(items, places, strict=True):
            if isinstance(x, Unknown) and x.name.startswith("X_INTRODUCED_"):
                x.name = name + "".join(f"[{index}]" for index in place)


def unknowns_in(value: Any) -> Iterator[Unknown]:
    if isinstance(value, Unknown):
        yield value
    elif isinstance(value, Sum):
        yield from value.weights
    elif isinstance(value, list | Annotation):
        for part in value.args if isinstance(value, Annotation) else value:
            yield from unknowns_in(part)
