"""Writing a model's objectives and wishes as the objectives of an XCSP3 instance."""

from __future__ import annotations

from contextlib import suppress

from arcwise.base.budget import Budget
from arcwise.base.errors import UnsupportedError
from arcwise.formats.tabulating import tabulate
from arcwise.formats.xcsp.formula_writer import FormulaWriter, NoFormulaError
from arcwise.formats.xcsp.global_writer import GlobalWriter, markup
from arcwise.formats.xcsp.spelling import Spelling
from arcwise.model.constraint import constraint_of
from arcwise.model.domain import OTHER
from arcwise.model.model import Model
from arcwise.model.objective import Objective, Wish, with_wishes


def write_objectives(
    model: Model, spelling: Spelling, budget: Budget
) -> tuple[list[str], list[str]]:
    """The lines of the section, if there is one, and the constraints that keep it defined."""
    formulas = FormulaWriter(spelling)
    first = with_wishes(
        model.objective, [_spellable(wish, formulas, budget) for wish in model.wishes]
    )
    if first is None:
        return [], []
    written = [_objective(goal, spelling, formulas) for goal in (first, *model.tie_breakers)]
    opening = '<objectives combination="lexico">' if model.tie_breakers else "<objectives>"
    lines = [opening, *(f"  {element}" for element, _ in written), "</objectives>"]
    return lines, [guard for _, guards in written for guard in guards]


def _objective(
    goal: Objective, spelling: Spelling, formulas: FormulaWriter
) -> tuple[str, list[str]]:
    if goal.term.kind == OTHER:
        raise UnsupportedError("an objective in XCSP3 is an integer; scale it up, or write .toml")
    tag = "maximize" if goal.maximize else "minimize"
    with suppress(NoFormulaError):
        kind, content = GlobalWriter(spelling, formulas).objective(goal.term)
        return markup(tag, content, f' type="{kind}"'), []
    try:
        text, guards = formulas.number(goal.term)
    except NoFormulaError:
        raise UnsupportedError(
            "the objective has no formula; optimise a variable that a rule makes equal to it"
        ) from None
    return markup(tag, text), [markup("intension", guard) for guard in guards]


def _spellable(wish: Wish, formulas: FormulaWriter, budget: Budget) -> Wish:
    budget.check()
    try:
        formulas.condition(wish.expression)
    except NoFormulaError:
        return Wish(constraint_of(tabulate(wish, budget), wish), wish.weight)
    return wish
