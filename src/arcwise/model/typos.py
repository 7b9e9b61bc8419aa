"""Warning of text, or a value of the wrong type, that the other side can never equal."""

from __future__ import annotations

import warnings
from collections.abc import Hashable, Iterable, Iterator
from itertools import islice
from typing import Any, Final

from arcwise.base.errors import did_you_mean
from arcwise.base.packed_table import FIRST_SYMBOL
from arcwise.model.automata import Regular
from arcwise.model.bounds import has_codes, possible_values
from arcwise.model.constraint import Constraint
from arcwise.model.domain import OTHER, Domain, RangeDomain, make_domain
from arcwise.model.equivalents import equivalent_in
from arcwise.model.expression import SUSPECT, Constant, Expression, Operation
from arcwise.model.lookup import Lookup
from arcwise.model.table import Table

_MOST_COMPARED: Final = 50_000
#: What has been warned of, so that a loop says it once.
_SHOWN: Final[dict[Any, Any]] = {}


def warn_of_typos(rule: Constraint, seen: set[Any] | None = None) -> None:
    """At most once, at the line where the rule was written, and not again for a text `seen`."""
    stray = next(_strays(rule.expression), None)
    if stray is not None:
        text, term, domain = stray
        if seen is not None:
            if text in seen:
                return
            seen.add(text)
        label = "" if rule.label is None else f'in "{rule.label}": '
        file, line = rule.origin or ("<rule>", 1)
        message = f"{label}{text!r} is not a value of {term!r}{_hint(text, domain)}"
        warnings.warn_explicit(
            message, UserWarning, file, line, "arcwise", _SHOWN.setdefault(file, {})
        )


def _hint(value: Any, domain: Domain) -> str:
    if (own := equivalent_in(domain, value)) is not value:
        return f"; did you mean {own!r}?"
    known = (each for each in islice(domain, _MOST_COMPARED) if isinstance(each, str))
    nearest = did_you_mean(value, known) if isinstance(value, str) else ""
    return nearest or f"; its values are {domain.text(10)}"


def _strays(term: Expression) -> Iterator[tuple[Any, Expression, Domain]]:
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


def _in_columns(table: Table) -> Iterator[tuple[Any, Expression, Domain]]:
    symbols, arity = table.rows.symbols, len(table.args)
    for column, term in enumerate(table.args if symbols else ()):
        codes = dict.fromkeys(table.rows.codes()[column::arity])
        named = (code - FIRST_SYMBOL for code in codes)
        yield from _missing((symbols[at] for at in named if 0 <= at < len(symbols)), [term])


def _missing(
    values: Iterable[Any], terms: Iterable[Expression]
) -> Iterator[tuple[Any, Expression, Domain]]:
    """The texts that none of the terms can be, and other values that miss by their type."""
    terms = [term for term in terms if not isinstance(term, Constant)]
    kinds = Hashable if any(term.kind == OTHER for term in terms) else str
    sought = dict.fromkeys(
        value for value in values if isinstance(value, kinds) and not isinstance(value, Expression)
    )
    if sought and terms and all(map(has_codes, terms)):
        domains = [_values_of(term) for term in terms if term.kind == OTHER]
        for value in sought:
            if not any(value in domain for domain in domains):
                first = _values_of(terms[0])
                if isinstance(value, str) or _has_wrong_type(value, terms[0], first):
                    yield value, terms[0], first


def _has_wrong_type(value: Any, term: Expression, domain: Domain) -> bool:
    """Such as a Timestamp among dates, or a number for a catalogue's column of text."""
    is_attribute = isinstance(term, Lookup) and term.attribute is not None
    if is_attribute and all(each is None or isinstance(each, str) for each in domain):
        return value is not None
    return equivalent_in(domain, value) is not value


def _values_of(term: Expression) -> Domain:
    return make_domain(possible_values(term))
