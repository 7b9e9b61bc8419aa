"""Reading a solution that is given as an XCSP3 `<instantiation>`."""

from __future__ import annotations

from collections.abc import Iterator
from itertools import islice, repeat
from typing import Any

from arcwise.base.errors import ModelError
from arcwise.base.limits import limits
from arcwise.base.tuple_text import is_symbol
from arcwise.formats.arrays import find_arrays
from arcwise.formats.source import Source
from arcwise.formats.xcsp.elements import Document
from arcwise.formats.xcsp.spelling import Spelling
from arcwise.formats.xcsp.values import read_integer
from arcwise.formats.xcsp.variables import select_cells
from arcwise.model.constraint import constraint_of
from arcwise.model.domain import BOOLEAN, OTHER
from arcwise.model.expression import Variable
from arcwise.model.model import Model


def read_instantiation(source: Source, text: str, model: Model) -> dict[str, Any]:
    """Identifiers and integers are taken as the writer spells them for this model."""
    document = Document(source, [text.encode()])
    root = document.root()
    if root.tag != "instantiation":
        raise ModelError(f"a solution is an <instantiation>, not <{root.tag}>")
    parts = root.parts("list", "values")
    if len(parts) < 2:
        raise ModelError("<instantiation> needs a <list> and <values>")
    document.finish()
    spelling = Spelling(model)
    variables = {spelled: model.variables[name] for name, spelled in spelling.identifiers.items()}
    cells = list(_listed(parts["list"].text(), variables, model))
    words = _words(parts["values"].text(), cells)
    meanings = list(spelling.codes)
    rules = [*model.constraints, *(constraint_of(goal.term) for goal in model.goals())]
    constrained = {x.name for rule in rules for x in rule.scope}
    # XCSP3 lets a solution leave out a variable that is in no constraint.
    values = {
        name: next(iter(x.domain))
        for name, x in model.variables.items()
        if name not in constrained and x.domain
    }
    given: dict[str, str] = {}
    for variable, word in words:
        if given.setdefault(variable.name, word) != word:
            raise ModelError(f"{variable.name} is given two values")
        if word != "*":
            values[variable.name] = _value(word, variable, meanings)
        elif variable.name in constrained:
            raise ModelError(f"{variable.name} is in a constraint, so its value cannot be *")
    return values


def _listed(text: str, variables: dict[str, Variable], model: Model) -> Iterator[Variable | None]:
    """The variables of the list, with None for each hole in an array."""
    shapes = {stem: shape for stem, (shape, _) in find_arrays(model.variables).items()}
    for item in text.split():
        if "[]" in item or ".." in item:
            yield from map(model.variables.get, select_cells(item, shapes))
        else:
            yield variables[item] if item in variables else model.variable(item)


def _words(text: str, cells: list[Variable | None]) -> list[tuple[Variable, str]]:
    words = list(islice(_repeated(text), limits.variables + 1))
    if len(words) != len(cells):
        # A model does not know the holes at the edge of an array, so match without any holes.
        cells = [cell for cell in cells if cell is not None]
        if len(words) > len(cells):
            words = [word for word in words if word != "*"]
    if len(words) != len(cells):
        raise ModelError(f"the list has {len(cells)} variables, but there are {len(words)} values")
    return [(cell, word) for cell, word in zip(cells, words, strict=True) if cell is not None]


def _repeated(text: str) -> Iterator[str]:
    """The words, with `3x4` written out as four times 3."""
    for item in text.split():
        word, times, count = (item, "", "") if is_symbol(item) else item.partition("x")
        yield from repeat(word, read_integer(count) if times else 1)


def _value(word: str, variable: Variable, meanings: list[Any]) -> Any:
    if is_symbol(word):
        return word
    number = read_integer(word)
    if variable.kind == OTHER:
        if not 0 <= number < len(meanings):
            raise ModelError(f"{number} stands for no value of {variable.name}")
        return meanings[number]
    return bool(number) if variable.kind == BOOLEAN and number in (0, 1) else number
