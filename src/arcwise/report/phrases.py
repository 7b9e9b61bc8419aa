"""Facts, values and rules in words."""

from __future__ import annotations

import os
import re
from collections.abc import Collection, Iterable, Iterator, Sequence
from contextlib import contextmanager
from contextvars import ContextVar
from itertools import islice
from typing import Any, Final

from arcwise.explain.steps import Statement
from arcwise.model.constraint import Constraint
from arcwise.model.domain import INTEGER, Domain
from arcwise.model.domain_sets import without
from arcwise.model.expression import Variable
from arcwise.report.families import families, pattern
from arcwise.report.wording import counted, joined, rule_text

_MOST_VALUES: Final = 8
_MOST_LISTED: Final = 16
_MOST_PARTS: Final = 12
#: From so many on, rules of one family, or facts that say the same, are told as one.
_FEWEST_GROUPED: Final = 3
#: Text that would be taken for another value, or for several.
_MISLEADING: Final = re.compile(r"^(?:True|False|None|inf|nan)$|^not |,| (?:or|and) ")
_SWITCHES: Final = ContextVar[Collection[str]]("switches", default=())


@contextmanager
def as_switches(names: Collection[str]) -> Iterator[None]:
    """Meanwhile the values of these variables read No and Yes, as on a configurator's page."""
    token = _SWITCHES.set(names)
    try:
        yield
    finally:
        _SWITCHES.reset(token)


def rule_words(rule: Constraint, with_place: bool = True) -> str:
    label = rule.label
    name = _as_code(label or rule_text(rule)) if label is None or '"' in label else f'"{label}"'
    if rule.origin is None or not with_place:
        return name
    return f"{name} ({os.path.basename(rule.origin[0])}:{rule.origin[1]})"


def _as_code(text: str) -> str:
    """In backticks: as in Markdown, more of them than any run within."""
    fence = "`" * (1 + max(map(len, re.findall("`+", text)), default=0))
    return f"`{text}`" if fence == "`" else f"{fence} {text} {fence}"


def fact_words(fact: Statement) -> str:
    """A fact in its shortest form, such as "x is 3", "x is not 3" or "x is at most 5"."""
    if not fact.scope:
        return "there is no solution"
    if fact.scope[1:]:
        parts = [f"{name} = {any_of(values, [name])}" for name, values in fact.rules_out.items()]
        return f"{joined(parts)} do not go together"
    x = fact.scope[0]
    return f"{x.name} {_predicate(x, fact.rules_out[x.name])}"


def _are_switches(names: Collection[str]) -> bool:
    return bool(names) and all(name in _SWITCHES.get() for name in names)


def value_words(value: Any, of: Collection[str] = ()) -> str:
    """A value, in quotes only where it could mislead. `of` names its variables."""
    if _are_switches(of):
        return "Yes" if value else "No"
    plain = isinstance(value, str) and value == value.strip() and value[:1].isalpha()
    return value if plain and not _MISLEADING.search(value) else repr(value)


def _predicate(x: Variable, gone: Domain) -> str:
    left = without(x.domain, gone)
    if not left.size:
        return "has no value left"
    if x.kind == INTEGER and left.size > 1 and (gone.size > 1 or left.size > _MOST_VALUES):
        if gone.hi < left.lo:
            return f"is at least {left.lo}"
        if gone.lo > left.hi:
            return f"is at most {left.hi}"
    is_few = left.size == 1 or left.size <= 3 < gone.size
    if is_few or (gone.size > 1 and len(_items(left)) <= len(_items(gone))):
        return f"is {any_of(left, [x.name])}"
    return f"is not {any_of(gone, [x.name])}"


def _items(values: Domain, of: Collection[str] = ()) -> list[str]:
    """The first few values, a long run as one item."""
    if values.kind != INTEGER or _are_switches(of):
        return [value_words(value, of) for value in islice(values, _MOST_LISTED + 1)]
    items: list[str] = []
    for run in islice(values.pieces(), _MOST_LISTED + 1):
        step = "" if run.step == 1 else f" by {run.step}"
        items += map(str, run) if len(run) <= 3 else [f"{run[0]}..{run[-1]}{step}"]
    return items


def any_of(values: Domain, of: Collection[str] = ()) -> str:
    """As in "1, 2 or 5..9". `of` names the variables whose values they are."""
    items = _items(values, of)
    if len(items) > _MOST_LISTED:
        return f"one of {values.size:,} values ({', '.join(items[:_MOST_VALUES])}, ...)"
    return joined(items, "or")


def all_of(facts: Sequence[Statement], most: int | None = _MOST_PARTS) -> str:
    """Facts joined by "and". Conclusions pass `most=None`, since later steps rest on them."""
    alike: dict[object, list[Statement]] = {}
    for fact in facts:
        is_groupable = len(fact.scope) == 1 and len(facts) > _FEWEST_GROUPED
        key = fact_words(fact).removeprefix(fact.scope[0].name) if is_groupable else id(fact)
        alike.setdefault(key, []).append(fact)
    parts: list[str] = []
    for said, group in alike.items():
        if len(group) >= _FEWEST_GROUPED and str(said).startswith(" is "):
            names = first_of([fact.scope[0].name for fact in group], "variable", most)
            parts.append(f"{names} are {str(said).removeprefix(' is ')}")
        else:
            parts += map(fact_words, group)
    return first_of(parts, "fact", most)


def first_of(parts: list[str], noun: str, most: int | None = _MOST_PARTS) -> str:
    """As in "a, b and 5 more rules": the first `most` parts, and a count of the others."""
    if most is not None and len(parts) > most + 1:
        parts = [*parts[:most], counted(len(parts) - most, f"more {noun}")]
    return joined(parts or [f"no {noun}"])


def one_of_each(rules: Iterable[Constraint]) -> list[Constraint]:
    """One rule for each name, and all that have none."""
    return list({id(rule) if rule.label is None else rule.label: rule for rule in rules}.values())


def rule_families(rules: Iterable[Constraint]) -> list[list[Constraint]]:
    """Rules with names of one pattern, and those without a name that have one shape."""
    return families(rules, lambda rule: rule.label or f"`{rule_text(rule)}")


def family_words(rules: Sequence[Constraint], with_place: bool) -> str:
    """A name for all the rules of one family."""
    if len(one_of_each(rules)) == 1:
        return rule_words(rules[0], with_place)
    if len(one_of_each(rules)) == 2 and rules[0].label is not None:
        return joined([rule_words(rule, False) for rule in one_of_each(rules)])
    if rules[0].label is None:
        return f"such as {rule_words(rules[0], with_place)}"
    return f'"{pattern([rule.name for rule in rules])}"'


def listed_rules(rules: Iterable[Constraint]) -> list[str]:
    """The items of a list of rules. In a long one, each large family is one item."""
    distinct = one_of_each(rules)
    if len(distinct) <= _MOST_PARTS:
        return list(map(rule_words, distinct))
    items: list[str] = []
    for family in rule_families(distinct):
        whole = [f"{len(family):,} rules: {family_words(family, True)}"]
        items += whole if len(family) >= _FEWEST_GROUPED else map(rule_words, family)
    return items
