"""Writing a model's objective and wishes as the one objective of an XCSP3 instance."""

from __future__ import annotations

from contextlib import suppress

from arcwise.base.budget import Budget
from arcwise.base.errors import UnsupportedError
from arcwise.formats.tabulating import tabulate
from arcwise.formats.xcsp.formulas import NoFormulaError, Translator
from arcwise.formats.xcsp.global_writer import GlobalWriter, markup
from arcwise.formats.xcsp.spelling import Spelling
from arcwise.model.constraint import constraint_of
from arcwise.model.model import Model
from arcwise.model.objective import Wish, with_wishes


def write_objective(
    model: Model, spelling: Spelling, budget: Budget
) -> tuple[str | None, list[str]]:
    """The element of the objective, if any, and the constraints that keep it defined."""
    translator = Translator(spelling)
    goal = with_wishes(
        model.objective, [_spellable(wish, translator, budget) for wish in model.wishes]
    )
    if goal is None:
        return None, []
    tag = "maximize" if goal.maximize else "minimize"
    with suppress(NoFormulaError):
        kind, content = GlobalWriter(spelling, translator).objective(goal.term)
        return markup(tag, content, f' type="{kind}"'), []
    try:
        text, guards = translator.number(goal.term)
    except NoFormulaError:
        raise UnsupportedError(
            "the objective has no formula; optimise a variable that a rule makes equal to it"
        ) from None
    return markup(tag, text), [markup("intension", guard) for guard in guards]


def _spellable(wish: Wish, translator: Translator, budget: Budget) -> Wish:
    budget.check()
    try:
        translator.condition(wish.rule.expression)
    except NoFormulaError:
        return Wish(constraint_of(tabulate(wish.rule, budget), wish.rule), wish.weight)
    return wish
