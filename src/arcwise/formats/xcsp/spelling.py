"""The identifiers and integers by which an XCSP3 file refers to a model's names and values."""

from __future__ import annotations

import re
from collections.abc import Hashable, Iterable
from math import prod
from typing import Final

from arcwise.base.budget import Budget
from arcwise.base.limits import exceeded, limits
from arcwise.formats.arrays import find_arrays
from arcwise.model.domain import OTHER, Domain, RangeDomain, merge_intervals
from arcwise.model.expression import Variable
from arcwise.model.model import Model

_IDENTIFIER: Final = re.compile(r"[A-Za-z][A-Za-z0-9_]*")
_KEYWORDS: Final = """
    neg abs add sub mul div mod sqr pow min max dist lt le ge gt ne eq set in notin not and or xor
    iff imp if card union inter diff sdiff hull djoint subset subseq supseq supset convex fdiv fmod
    sqrt nroot exp ln log sin cos tan asin acos atan sinh cosh tanh others PI E infinity
"""
#: An array may have this many cells for each one that is a variable.
_SPARSEST_ARRAY: Final = 16


class Respelled(Model):
    """A model whose file has the identifiers and integers of its `Spelling`, with notes."""


class Declaration:
    """One `<array>`, or one `<var>` if the shape is empty."""

    def __init__(self, identifier: str, shape: tuple[int, ...], cells: list[Variable]) -> None:
        self.identifier = identifier
        self.shape = shape
        self.cells = cells


class Spelling:
    """The identifier of each variable, and the integer of each value, in a written file."""

    def __init__(self, model: Model, budget: Budget | None = None) -> None:
        budget = budget or Budget()
        #: The identifier of each variable, by name.
        self.identifiers: dict[str, str] = {}
        self.declarations: list[Declaration] = []
        #: The integer for each value of the variables that are not integers or Booleans.
        self.codes: dict[Hashable, int] = {}
        self._taken = set(_KEYWORDS.split())
        self._renamed = 0
        self._name_variables(model, budget)
        for declaration in self.declarations:
            for cell in declaration.cells:
                for value in cell.domain if cell.kind == OTHER else ():
                    self.codes.setdefault(value, len(self.codes))

    def claim(self, name: str) -> bool:
        """Take a name as an identifier, if it is valid and free."""
        free = name not in self._taken and bool(_IDENTIFIER.fullmatch(name))
        if free:
            self._taken.add(name)
        return free

    def integers(self, variable: Variable) -> list[range]:
        """The variable's domain in the file."""
        if variable.kind == OTHER:
            return _runs(self.codes[value] for value in variable.domain)
        return ascending_runs(variable.domain)

    def _name_variables(self, model: Model, budget: Budget) -> None:
        kept = {name for name in budget.polling(model.variables) if self.claim(name)}
        arrays: dict[str, Declaration] = {}
        for stem, (shape, names) in find_arrays(budget.polling(model.variables)).items():
            cells = [model.variables[name] for name in names]
            if _can_be_array(shape, cells) and self.claim(stem):
                arrays.update(dict.fromkeys(names, Declaration(stem, shape, cells)))
        for name, variable in budget.polling(model.variables.items()):
            if name in self.identifiers:
                continue
            if name in arrays:
                self.declarations.append(arrays[name])
                self.identifiers.update((cell.name, cell.name) for cell in arrays[name].cells)
            else:
                identifier = self.identifiers[name] = name if name in kept else self._invent(name)
                self.declarations.append(Declaration(identifier, (), [variable]))

    def _invent(self, name: str) -> str:
        stem = re.sub(r"[^A-Za-z0-9]+", "_", name).strip("_")
        identifier = stem = stem if stem[:1].isalpha() else f"v{stem}"
        while not self.claim(identifier):
            self._renamed += 1
            identifier = f"{stem}_{self._renamed}"
        return identifier


def _can_be_array(shape: tuple[int, ...], cells: list[Variable]) -> bool:
    if prod(shape) > _SPARSEST_ARRAY * len(cells) or len({cell.kind for cell in cells}) > 1:
        return False
    # The cells share one note, which cannot tell 1 from 1.0.
    typed = {(value, type(value)) for x in cells if x.kind == OTHER for value in x.domain}
    return len(typed) == len(dict(typed))


def ascending_runs(domain: Domain) -> list[range]:
    """The integers of a domain as runs of step 1."""
    if isinstance(domain, RangeDomain) and all(run.step == 1 for run in domain.ascending):
        return list(domain.ascending)
    if len(domain) > limits.listed_values:
        raise exceeded(
            "listed_values", f"XCSP3 has no stepped ranges, and {domain!r} is too long to list"
        )
    return _runs(map(int, domain))


def runs_text(runs: Iterable[range]) -> str:
    return " ".join(" ".join(map(str, r)) if len(r) < 3 else f"{r[0]}..{r[-1]}" for r in runs)


def _runs(values: Iterable[int]) -> list[range]:
    return list(merge_intervals((value, value) for value in values).runs)
