"""Writing any model as an XCSP3 instance over integers."""

from __future__ import annotations

from collections.abc import Hashable, Iterator
from math import prod

from arcwise.base.budget import Budget
from arcwise.formats.values import is_literal
from arcwise.formats.xcsp.notes import Note
from arcwise.formats.xcsp.objective_writer import write_objectives
from arcwise.formats.xcsp.rule_writer import RuleWriter
from arcwise.formats.xcsp.spelling import Declaration, Spelling, runs_text
from arcwise.model.domain import BOOLEAN, INTEGER
from arcwise.model.expression import Variable
from arcwise.model.model import Model


def write(model: Model, budget: Budget) -> str:
    spelling = Spelling(model, budget)
    objective, guards = write_objectives(model, spelling, budget)
    declarations = budget.polling(spelling.declarations)
    lines = [
        f'<instance format="XCSP3" type="{"COP" if objective else "CSP"}">',
        "  <variables>",
        *(f"    {line}" for each in declarations for line in _declare(each, spelling)),
        "  </variables>",
        "  <constraints>",
        *(f"    {line}" for line in budget.polling(RuleWriter(model, spelling, budget).lines())),
        *(f"    {line}" for line in guards),
        "  </constraints>",
        *(f"  {line}" for line in objective),
        "</instance>\n",
    ]
    return "\n".join(lines)


def _declare(declaration: Declaration, spelling: Spelling) -> Iterator[str]:
    cells_by_domain: dict[Hashable, list[Variable]] = {}
    for cell in declaration.cells:
        cells_by_domain.setdefault(cell.domain.key, []).append(cell)
    groups = list(cells_by_domain.values())
    # XCSP3 has no empty domain. Constraints rule out the stand-in.
    texts = [runs_text(spelling.integers(cells[0])) or "0 1" for cells in groups]
    note = Note(values=_meanings([cells[0] for cells in groups], spelling))
    if not declaration.shape:
        name = declaration.cells[0].name
        note.name = None if name == declaration.identifier else name
        yield f'<var id="{declaration.identifier}"{note.attribute()}> {texts[0]} </var>'
        return
    size = "".join(f"[{length}]" for length in declaration.shape)
    opening = f'<array id="{declaration.identifier}" size="{size}"{note.attribute()}>'
    if len(groups) == 1 and len(groups[0]) == prod(declaration.shape):
        yield f"{opening} {texts[0]} </array>"
        return
    yield opening
    for cells, text in zip(groups, texts, strict=True):
        yield f'  <domain for="{" ".join(cell.name for cell in cells)}"> {text} </domain>'
    yield "</array>"


def _meanings(variables: list[Variable], spelling: Spelling) -> dict[int, Hashable]:
    """What the integers of these variables, which are all of one kind, stand for."""
    if variables[0].kind == INTEGER or not all(x.domain for x in variables):
        return {}
    if variables[0].kind == BOOLEAN:
        return {0: False, 1: True}
    coded = ((spelling.codes[value], value) for x in variables for value in x.domain)
    return {
        code: value if value is None or is_literal(value) else f"{value!r} #{code}"
        for code, value in coded
    }
