"""Explanations as plain sentences."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from itertools import groupby
from typing import Final

from arcwise.explain.hall import HallFinder, HallSet
from arcwise.explain.steps import Reasoning, Statement, Step, conjoined
from arcwise.model.all_different import AllDifferent
from arcwise.model.constraint import Constraint
from arcwise.model.domain_sets import without
from arcwise.model.expression import Variable
from arcwise.report.families import families
from arcwise.report.farkas_sums import sum_words
from arcwise.report.hall_sets import hall_words
from arcwise.report.phrases import (
    all_of,
    any_of,
    fact_words,
    family_words,
    first_of,
    listed_rules,
    one_of_each,
    rule_words,
    value_words,
)

#: A rule narrows a variable so many times in words, and after that a long run of steps is folded.
_ROUNDS_TOLD: Final = 2
_FEWEST_FOLDED: Final = 8
#: So many facts that were used before, or rules of one family, are not told one by one.
_FEWEST_RECALLED: Final = 4


def reasoning_lines(reasoning: Reasoning) -> Iterator[str]:
    yield headline(reasoning)
    if reasoning.minimal is not None and reasoning.concluded is not None:
        yield from (f"  - {item}" for item in listed_rules(reasoning.constraints))
        if _is_untold(reasoning):
            yield "The steps are left out: there are too many, or the time limit came first."
            return
        yield "Here is why:"
    for depth, sentence in sentences(reasoning):
        yield "  " * (depth + 1) + sentence


def _is_untold(reasoning: Reasoning) -> bool:
    """Whether the only step would just list a conflict's rules again."""
    return not reasoning.kept and all(
        s.together and not (s.circular or s.added) for s in reasoning.steps
    )


def repair_lines(dropped: Iterable[Constraint]) -> Iterator[str]:
    rules = one_of_each(dropped)
    yield f"There is a solution without {'these rules' if rules[1:] else 'this rule'}:"
    yield from (f"  - {rule_words(rule)}" for rule in rules)


def headline(reasoning: Reasoning) -> str:
    if reasoning.on_offer:
        return "There is nothing to explain: the value is on offer."
    if reasoning.concluded is None:
        return "There is no conflict: the network has a solution."
    if reasoning.implied is not None:
        return f"{rule_words(reasoning.implied)} holds anyway, since the opposite cannot:"
    if reasoning.minimal is None:
        goal = reasoning.concluded
        if not goal.scope:
            return "There is no solution:"
        if goal.scope[1:]:
            return f"{fact_words(goal)}:"
        name = goal.scope[0].name
        return f"{name} cannot be {any_of(goal.rules_out[name], [name])}:"
    count = len(one_of_each(reasoning.constraints))
    if not count:
        return "There is no solution, even with only the rules that are not up for blame."
    claim = "This rule cannot hold" if count == 1 else f"These {count} rules cannot all hold"
    beside = " beside those that are kept" if reasoning.kept else ""
    doubt = "" if reasoning.minimal else " (the time limit came first, so fewer may be enough)"
    return f"{claim}{beside}{doubt}:"


def sentences(reasoning: Reasoning, with_place: bool = True) -> Iterator[tuple[int, str]]:
    """Each sentence, with the number of suppositions that it stands under."""
    for name, value in reasoning.choices:
        yield 0, f"You chose {name} = {value_words(value, [name])}."
    for name, value in reasoning.exclusions:
        yield 0, f"You excluded {name} = {value_words(value, [name])}."
    if any(choice in reasoning.exclusions for choice in reasoning.choices):
        yield 0, "A value cannot be both chosen and excluded."
        return
    yield from _sentences(reasoning.steps, 0, with_place and reasoning.minimal is None, set())


def _sentences(
    steps: Iterable[Step], depth: int, with_place: bool, used: set[str]
) -> Iterator[tuple[int, str]]:
    """Where the same rules go on narrowing the same variables, only the outcome is told."""
    rounds: Counter[object] = Counter()

    def is_repeat(step: Step) -> bool:
        if step.constraint is None or not step.concluded.scope:
            return False
        key = step.constraint, *step.concluded.rules_out
        rounds[key] += 1
        return rounds[key] > _ROUNDS_TOLD

    told: list[Step] = []
    for repeats, group in groupby(steps, is_repeat):
        run = list(group)
        if not repeats or len(run) < _FEWEST_FOLDED:
            told += run
            continue
        yield from _told(told, depth, with_place, used)
        outcome = all_of(_merged(step.concluded for step in run))
        yield depth, f"The same rules go on like this for {len(run):,} steps, until {outcome}."
        told = []
    yield from _told(told, depth, with_place, used)


def _merged(facts: Iterable[Statement]) -> list[Statement]:
    """For each variable, one fact that says what all do."""
    parts: dict[str, list[Statement]] = {}
    for fact in facts:
        parts.setdefault(fact.scope[0].name, []).append(fact)
    return [conjoined(each) for each in parts.values()]


def _told(
    steps: Iterable[Step], depth: int, with_place: bool, used: set[str]
) -> Iterator[tuple[int, str]]:
    for needs_nothing, group in groupby(steps, _needs_nothing):
        run = list(group)
        for family in families(run, _label) if needs_nothing else [run]:
            rules = one_of_each(step.constraint for step in family if step.constraint is not None)
            if needs_nothing and len(rules) >= _FEWEST_RECALLED:
                who = f"These {len(rules):,} rules ({family_words(rules, with_place)})"
                concluded = all_of([step.concluded for step in family], most=None)
                yield depth, f"{who} mean that {concluded}."
            else:
                yield from _each_told(family, depth, with_place, used)


def _needs_nothing(step: Step) -> bool:
    """Whether a named rule concludes something by itself, so that its place in a run is free."""
    return bool(_label(step) and step.concluded.scope and not step.given)


def _label(step: Step) -> str:
    return "" if step.constraint is None else step.constraint.label or ""


def _each_told(
    steps: Iterable[Step], depth: int, with_place: bool, used: set[str]
) -> Iterator[tuple[int, str]]:
    for _, run in groupby(steps, _same_sentence):
        step, *alike = run
        concluded = all_of([each.concluded for each in (step, *alike)], most=None)
        if step.steps:
            yield depth, f"Suppose {all_of(step.supposed)}."
            yield from _sentences(step.steps, depth + 1, with_place, used)
            yield depth, f"So {concluded}."
            continue
        since, stated = _since(step.given, used)
        rules = [rule_words(rule, with_place) for rule in one_of_each(step.together)]
        if step.added:
            words = sum_words(step, with_place)
            yield depth, f"{since}{words}" if since else words[0].upper() + words[1:]
        elif step.circular:
            circle = "push each other's bounds round in a circle, until no value is left"
            whose = "" if rules[1:] else "the parts of "
            yield depth, f"{since}{whose}{first_of(rules, 'rule')} {circle}."
        elif step.constraint is None:
            outcome = f"mean that {concluded}" if step.concluded.scope else "cannot all hold"
            yield depth, f"{since}{first_of(rules, 'rule')} {outcome}; the steps are left out."
        else:
            outcome = f"means that {concluded}" if step.concluded.scope else "cannot hold"
            because = _because([step, *alike], stated)
            yield depth, f"{since}{rule_words(step.constraint, with_place)} {outcome}{because}."


def _since(given: Sequence[Statement], used: set[str]) -> tuple[str, Sequence[Statement]]:
    """The premises of a sentence, and those that it spells out. `used` gathers those of all."""
    new = [fact for fact in given if fact_words(fact) not in used]
    used.update(map(fact_words, new))
    if len(given) - len(new) < _FEWEST_RECALLED:
        return (f"Since {all_of(given)}, " if given else ""), given
    recalled = f"{len(given) - len(new):,} facts used before"
    return (f"Since {all_of(new)}, and given {recalled}, " if new else f"Given {recalled}, "), new


def _because(steps: Sequence[Step], stated: Sequence[Statement]) -> str:
    """The Hall sets behind the steps of an `all_different`, unless the premises say the same."""
    fixed = {
        x.name
        for fact in stated
        for x in fact.scope
        if x.domain.size - fact.rules_out[x.name].size == 1
    }
    finder, sets = HallFinder(), []
    for step in steps:
        found = _hall_sets(step, finder)
        if not found:
            return ""
        for hall in found:
            term, *others = hall.terms
            if others or not (isinstance(term, Variable) and term.name in fixed):
                sets.append(hall)
    return f": {hall_words(sets)}" if sets else ""


def _hall_sets(step: Step, finder: HallFinder) -> list[HallSet]:
    """None at all unless they account for the whole conclusion."""
    rule, removed = step.constraint, step.concluded.rules_out
    if rule is None or not isinstance(rule.expression, AllDifferent) or len(removed) > 1:
        return []
    domains = {x.name: x.domain for x in rule.scope}
    for fact in step.given:
        for name in fact.rules_out.keys() & domains.keys() if len(fact.scope) == 1 else ():
            domains[name] = without(domains[name], fact.rules_out[name])
    if not removed:
        overfull = finder.overfull(rule, domains)
        return [overfull] if overfull else []
    ((name, values),) = removed.items()
    if name not in domains:
        return []
    lost = without(domains[name], without(domains[name], values))
    found = finder.behind(rule, domains, {name: lost})
    return list(found.values()) if len(found) == lost.size else []


def _same_sentence(step: Step) -> object:
    if step.constraint is None or not step.concluded.scope:
        return id(step)
    rule = step.constraint
    return (id(rule) if rule.label is None else (rule.label, rule.origin)), [
        str(fact) for fact in step.given
    ]
