"""A step that adds up rules (a Farkas sum), in words."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Final

from arcwise.explain.steps import Addend, Step
from arcwise.model.domain import Domain, ListedDomain
from arcwise.model.domain_sets import without
from arcwise.report.families import families, pattern
from arcwise.report.phrases import any_of, family_words, first_of, one_of_each, rule_families

_MOST_NAMED: Final = 4
_MOST_COUNTED_VALUES: Final = 64

_Term = tuple[int, str, Domain | None]


def sum_words(step: Step, with_place: bool) -> str:
    """The sum as a sentence: how much some rules need, and how much the others allow.

    Any split into two sides gives a true sentence: the inequalities of the second, with the least
    that all the terms can come to, bound what the first counts.
    """
    assert step.least is not None
    needing, allowing = _sides(step.added)
    allowed = sum(each.times * each.most for each in allowing)
    if not needing:
        return (
            f"{_quantity(step, allowing, 1)}: {_who(allowing, 'allow', with_place)} at most "
            f"{allowed:,}, but the values that are left make at least {step.least:,}."
        )
    needed = -sum(each.times * each.most for each in needing)
    limit = f"{_who(allowing, 'allow', with_place)} at most" if allowing else "there can be at most"
    return (
        f"{_quantity(step, needing, -1)}: {_who(needing, 'need', with_place)} at least "
        f"{needed:,}, but {limit} {allowed - step.least:,}."
    )


def _sides(added: Sequence[Addend]) -> tuple[list[Addend], list[Addend]]:
    """The inequalities that need an amount, and those that limit it."""
    needing = [each for each in added if each.most < 0 and all(w < 0 for w, _, _ in each.terms)]
    rules = {each.constraint for each in needing}
    groups = rule_families(each.constraint for each in needing)
    if len(needing) == len(added) and len(groups) > 1:
        # Days off that are needed are working days that are not allowed.
        rules.difference_update(groups[-1])
    first = [each for each in added if each.constraint in rules]
    return first, [each for each in added if each.constraint not in rules]


def _who(added: Sequence[Addend], verb: str, with_place: bool) -> str:
    parts = []
    for family in rule_families(each.constraint for each in added):
        name, count = family_words(family, with_place), len(family)
        parts.append(name if count == 1 else f"these {count:,} rules ({name})")
    is_one = len(one_of_each(each.constraint for each in added)) == len(added) == 1
    weighted = ", suitably multiplied," if any(each.times != 1 for each in added) else ""
    return f"{first_of(parts, 'kind')}{weighted} {verb}{'s' if is_one else ''}"


def _quantity(step: Step, added: Sequence[Addend], sign: int) -> str:
    """What is added up. Terms that the given facts make 0 are left out."""
    gone = {name: values for fact in step.given for name, values in fact.rules_out.items()}
    weights: dict[tuple[str, str | None], _Term] = {}
    for each in added:
        for weight, name, values in each.terms:
            if values is None or name not in gone or without(values, gone[name]).size:
                key = name, None if values is None else any_of(values)
                before = weights[key][0] if key in weights else 0
                weights[key] = before + sign * each.times * weight, name, values
    terms = [term for term in weights.values() if term[0]]
    names = _names(list(dict.fromkeys(name for _, name, _ in terms)))
    counted = _counted_values(terms)
    if counted is not None:
        return f"count how many of {names} are {any_of(counted, [name for _, name, _ in terms])}"
    if all(weight == 1 and values is None for weight, _, values in terms):
        return f"add up {names}"
    if len(terms) > _MOST_NAMED and all(w == 1 and values is not None for w, _, values in terms):
        first, last = (_term_words(term)[1:-1] for term in (terms[0], terms[-1]))
        return f'count how many of {len(terms):,} cases hold, from "{first}" to "{last}"'
    if len(terms) <= _MOST_NAMED:
        return f"take {' + '.join(map(_term_words, terms)).replace('+ -', '- ')}"
    return f"take a weighted sum over {names}, starting with {_term_words(terms[0])}"


def _counted_values(terms: Sequence[_Term]) -> Domain | None:
    """The values that count once each, if that is all there is to it and alike for each name."""
    by_name: dict[str, list[object]] = {}
    for weight, name, values in terms:
        if weight != 1 or values is None or values.size > _MOST_COUNTED_VALUES:
            return None
        by_name.setdefault(name, []).extend(values)
    first = next(iter(by_name.values()), [])
    is_alike = all(
        len(each) == len(set(each)) and set(each) == set(first) for each in by_name.values()
    )
    return ListedDomain(first) if first and is_alike else None


def _term_words(term: _Term) -> str:
    weight, name, values = term
    what = name if values is None else f"({name} is {any_of(values, [name])})"
    return what if weight == 1 else f"-{what}" if weight == -1 else f"{weight} * {what}"


def _names(names: Sequence[str]) -> str:
    if len(names) <= _MOST_NAMED:
        return first_of(list(names), "variable")
    patterns = [pattern(family) for family in families(names, str)]
    return f"{len(names):,} variables ({first_of(patterns, 'kind', _MOST_NAMED)})"
