"""Warning of text in a rule that the other side can never equal."""

from __future__ import annotations

import warnings
from collections.abc import Iterable, Iterator
from itertools import islice
from typing import Any, Final

from arcwise.base.errors import did_you_mean
from arcwise.base.packed_table import FIRST_SYMBOL
from arcwise.model.automata import Regular
from arcwise.model.bounds import has_codes, possible_values
from arcwise.model.constraint import Constraint
from arcwise.model.domain import OTHER, Domain, RangeDomain, make_domain
from arcwise.model.expression import SUSPECT, Constant, Expression, Operation
from arcwise.model.lookup import Lookup
from arcwise.model.table import Table

_MOST_COMPARED: Final = 50_000
#: What has been warned of, so that a loop says it once.
_SHOWN: Final[dict[Any, Any]] = {}


def warn_of_typos(rule: Constraint, seen: set[str] | None = None) -> None:
    """At most once, at the line where the rule was written, and not again for a text `seen`."""
    stray = next(_strays(rule.expression), None)
    if stray is not None:
        text, term, domain = stray
        if seen is not None:
            if text in seen:
                return
            seen.add(text)
        known = (each for each in islice(domain, _MOST_COMPARED) if isinstance(each, str))
        hint = did_you_mean(text, known) or f"; its values are {domain.text(10)}"
        label = "" if rule.label is None else f'in "{rule.label}": '
        file, line = rule.origin or ("<rule>", 1)
        message = f"{label}{text!r} is not a value of {term!r}{hint}"
        warnings.warn_explicit(
            message, UserWarning, file, line, "arcwise", _SHOWN.setdefault(file, {})
        )


def _strays(term: Expression) -> Iterator[tuple[str, Expression, Domain]]:
    if isinstance(term, Operation):
        if term.op in ("eq", "ne"):
            for one, other in term.args, term.args[::-1]:
                if isinstance(other, Constant):
                    yield from _missing([other.value], [one])
    elif isinstance(term, Table):
        yield from _in_columns(term)
    else:
        yield from _missing(_sought(term), term.args)
    for arg in term.args:
        if arg.marks & SUSPECT:
            yield from _strays(arg)


def _sought(term: Expression) -> Iterable[Any]:
    """The values that a function looks for among its operands."""
    if isinstance(term, Regular):
        return (value for _, value, _ in term.transitions)
    if isinstance(term, Lookup):  # a longer price list is no mistake, unless a value is unpriced
        return term.mapping if term.preconditions() else ()
    values = getattr(term, "values", getattr(term, "exceptions", ()))
    return () if isinstance(values, RangeDomain | range) else values


def _in_columns(table: Table) -> Iterator[tuple[str, Expression, Domain]]:
    symbols, arity = table.rows.symbols, len(table.args)
    for column, term in enumerate(table.args if symbols else ()):
        codes = dict.fromkeys(table.rows.codes()[column::arity])
        named = (code - FIRST_SYMBOL for code in codes)
        yield from _missing((symbols[at] for at in named if 0 <= at < len(symbols)), [term])


def _missing(
    values: Iterable[Any], terms: Iterable[Expression]
) -> Iterator[tuple[str, Expression, Domain]]:
    """The texts that none of the terms can be."""
    texts = dict.fromkeys(value for value in values if isinstance(value, str))
    terms = [term for term in terms if not isinstance(term, Constant)] if texts else []
    if terms and all(map(has_codes, terms)):
        for text in texts:
            if not any(text in _values_of(term) for term in terms if term.kind == OTHER):
                yield text, terms[0], _values_of(terms[0])


def _values_of(term: Expression) -> Domain:
    return make_domain(possible_values(term))
