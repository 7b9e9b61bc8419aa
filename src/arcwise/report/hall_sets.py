"""Hall sets in words, for explanations and for the trace page."""

from __future__ import annotations

from collections.abc import Iterable
from typing import Final

from arcwise.explain.hall import HallSet
from arcwise.model.expression import Constant, Expression, Variable
from arcwise.report.phrases import first_of, value_words
from arcwise.report.wording import counted

_MOST_LISTED: Final = 8
_MOST_GROUPS: Final = 3


def hall_words(sets: Iterable[HallSet]) -> str:
    """Such as "a holds 5; b and c need 1 and 2 between them". Each set is told once."""
    told = {_words(hall): hall for hall in sets}
    holders = [words for words, hall in told.items() if len(hall.terms) == 1]
    parts = [first_of(holders, "reason", _MOST_LISTED)] if holders else []
    parts += [words for words, hall in told.items() if len(hall.terms) > 1]
    rest = len(parts) - _MOST_GROUPS
    return "; ".join(parts[:_MOST_GROUPS]) + (f"; and {rest:,} more" if rest > 0 else "")


def _words(hall: HallSet) -> str:
    are_variables = all(isinstance(term, Variable) for term in hall.terms)
    noun = "variable" if are_variables else "term"
    terms = list(map(_term_words, hall.terms))
    names = first_of(terms, noun, _MOST_LISTED)
    values = first_of([value_words(value, terms) for value in hall.values], "value", _MOST_LISTED)
    if hall.is_overfull:
        who = counted(len(hall.terms), noun)
        return f"{who} ({names}) share only {counted(len(hall.values), 'value')} ({values})"
    if hall.terms[1:]:
        return f"{names} need {values} between them"
    if isinstance(hall.terms[0], Constant):
        return f"the rule itself lists {values}"
    return f"{names} {'holds' if are_variables else 'is'} {values}"


def _term_words(term: Expression) -> str:
    return term.name if isinstance(term, Variable) else repr(term)
