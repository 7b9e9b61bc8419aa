"""What the page says of each move, of each removal and of the whole run."""

from __future__ import annotations

import os
from collections.abc import Mapping, Sequence
from itertools import islice
from typing import Any, Final, NamedTuple

from arcwise.explain.hall import HallFinder, HallSet, Setting
from arcwise.explain.trace.log import Combination, Item, Kind, Move
from arcwise.explain.trace.record import Recording
from arcwise.model.constraint import Constraint
from arcwise.model.domain import INTEGER, Domain
from arcwise.report.hall_sets import hall_words
from arcwise.report.pages import short
from arcwise.report.phrases import value_words
from arcwise.report.wording import counted, joined, printable, rule_text

_MOST_PARTS: Final = 4
_MOST_VALUES: Final = 8
#: Generous, since it is often the end of a long text that tells it from others.
_LONGEST_NAME: Final = 200


class HallSets(NamedTuple):
    """What is behind a move of an `all_different`: each removal, and its failure."""

    behind: Mapping[Setting, HallSet]
    overfull: HallSet | None


def hall_sets(move: Move, domains: Mapping[str, Domain], finder: HallFinder) -> HallSets:
    if move.kind not in (Kind.FILTER, Kind.REVISE) or len(move.rules) != 1:
        return HallSets({}, None)
    (rule,) = move.rules
    overfull = finder.overfull(rule, domains) if move.is_dead_end else None
    return HallSets(finder.behind(rule, domains, move.removed), overfull)


def name_text(name: str) -> str:
    return short(name, _LONGEST_NAME)


def value_text(value: Any) -> str:
    return short(value_words(value), _LONGEST_NAME)


def values_text(values: Domain) -> str:
    if values.kind == INTEGER:
        return values.text(_MOST_VALUES)
    rest = f", ... ({values.size:,} values)" if values.size > _MOST_VALUES else ""
    return ", ".join(map(value_text, islice(values, _MOST_VALUES))) + rest


def rule_name(rule: Constraint) -> str:
    return name_text(rule.label) if rule.label else short(rule_text(rule))


def rule_in_full(rule: Constraint) -> str:
    """A page gets passed on, so it names the rule's file but not its folder."""
    label = "" if rule.label is None else f"{name_text(rule.label)}: "
    path, line = rule.origin or ("", 0)
    place = f"  ({short(os.path.basename(path))}:{line})" if path else ""
    return label + printable(rule_text(rule)) + place


def item_text(item: Item) -> str:
    """An entry of a queue, such as `x → y` or `x = 1, y = 2`."""
    settings = list(map(_setting, item.names, item.values))
    text = ", ".join([*settings, *map(name_text, item.names[len(settings) :])])
    return text if item.against is None else f"{text} → {name_text(item.against)}"


def title(move: Move) -> str:
    names = _names(move.names)
    match move.kind:
        case Kind.FILL:
            return "Fill the queue"
        case Kind.SWEEP:
            return "Start a pass over the whole network"
        case Kind.REVISE:
            noun = ("", "", "the pairs of ", "the tuples of ")[min(len(move.names), 3)]
            against = f" against {_names(move.against)}" if move.against else ""
            return f"Revise {noun}{names or 'the network'}{against}"
        case Kind.FILTER:
            return f"Filter with “{rule_name(move.rules[0])}”"
        case Kind.SUPPOSE:
            return f"Suppose {supposition(move)}"
        case Kind.RETRACT:
            return f"{supposition(move)} {'fails' if move.failed else 'survives'}"
        case Kind.CONCLUDE:
            return "Remove the pairs that were proved impossible"
        case Kind.SEARCH:
            return f"Search for solutions with the values of {names}" if names else "Search"
        case Kind.ADD_UP:
            return "Add up the linear rules"


def supposition(move: Move) -> str:
    return "" if move.supposed is None else _setting(*move.supposed)


def outcome(move: Move, recording: Recording, halls: HallSets) -> str:
    """What a move did, and why."""
    if move.kind is Kind.SUPPOSE:
        return "Its other values are set aside, to see what follows."
    parts = []
    if move.kind is Kind.RETRACT:
        parts.append("What followed from it is taken back.")
    if move.removed:
        rest = len(move.removed) - _MOST_PARTS
        # One more is as short to name as to count.
        losses = islice(move.removed.items(), _MOST_PARTS if rest > 1 else None)
        lost = [f"{name_text(name)} loses {values_text(values)}" for name, values in losses]
        if rest > 1:
            lost.append(f"{rest:,} more variables lose values")
        why = "" if halls.overfull else f": {value_reason(move, halls, move.removed)}"
        parts.append(f"{'; '.join(lost)}{why}.")
    if move.pairs:
        pairs = [pair for pair, _ in move.pairs[:_MOST_PARTS]]
        why = _pair_reason(recording.moves[move.pairs[0][1]])
        parts.append(f"{_combinations(pairs, len(move.pairs), 'pair')}: {why}.")
    if move.tuple_count:
        parts.append(f"{_combinations(move.tuples[:2], move.tuple_count, 'tuple')}.")
    if move.is_dead_end:
        result = "the supposition fails" if move.is_tentative else "there is no solution"
        parts.append(f"{dead_end(move, halls)}, so {result}.")
    if not recording.finished and move is recording.moves[-1]:
        parts.append("The recording stops here.")  # perhaps before the move is over
    if not parts and move.kind not in (Kind.FILL, Kind.SWEEP):
        return "Nothing is removed."
    return " ".join(parts)


def dead_end(move: Move, halls: HallSets) -> str:
    if halls.overfull:
        return printable(hall_words([halls.overfull]))
    emptied = [name for name, left in move.left.items() if not left.size]
    return f"{name_text(emptied[0])} has no value left" if emptied else "Nothing fits"


def value_reason(move: Move, halls: HallSets, removed: Mapping[str, Domain]) -> str:
    """Why a move removed these values, which are some or all of its own."""
    count = sum(values.size for values in removed.values())
    if count <= len(halls.behind):
        sets = [halls.behind.get((name, a)) for name, values in removed.items() for a in values]
        if all(sets):
            return printable(hall_words(filter(None, sets)))
    it = "them" if count > 1 else "it"
    match move.kind:
        case Kind.SUPPOSE:
            return f"{supposition(move)} is supposed"
        case Kind.RETRACT if move.failed:
            return "supposing it led to a contradiction"
        case Kind.SEARCH:
            return f"no solution has {it}"
        case Kind.REVISE if move.against:
            noun = "combination" if move.against[1:] else "value"
            return f"no {noun} left of {_names(move.against)} goes with {it}"
        case Kind.FILTER if len(move.names) == 2 and len(move.removed) == 1:
            (other,) = (name for name in move.names if name not in move.removed)
            return f"no value left of {name_text(other)} goes with {it}"
        case Kind.FILTER if move.names[1:]:
            return f"the rule cannot hold with {it} and the values that are left"
        case Kind.FILTER:
            return f"the rule forbids {it}"
    return f"nothing that is still allowed goes with {it}"


def verdict(recording: Recording, values: int, pairs: int) -> str:
    if not recording.consistent:
        return "There is no solution."
    removed = counted(values, "value") + (f" and {counted(pairs, 'pair')}" if pairs else "")
    if not recording.finished:
        return f"The run is not finished. So far it has removed {removed}."
    if values or pairs:
        return f"The run removed {removed}."
    if any(move.tuple_count for move in recording.moves):
        return "The run removed no value or pair, but longer tuples."
    return "The run removed nothing."


def _pair_reason(proof: Move) -> str:
    if proof.kind is Kind.RETRACT:
        return f"supposing {supposition(proof)} ruled out the other value"
    if proof.kind is Kind.SEARCH:
        return "no solution has both values"
    if not proof.against:
        return "the rules on both variables forbid that"
    noun = "combination" if proof.against[1:] else "value"
    return f"no {noun} of {_names(proof.against)} goes with both values"


def _combinations(some: Sequence[Combination], total: int, noun: str) -> str:
    listed = ", ".join(f"({', '.join(_setting(*cell) for cell in each)})" for each in some)
    if total == len(some):
        return f"{listed} {'goes' if total == 1 else 'go'}"
    amount = f"{counted(total, noun)} {'goes' if total == 1 else 'go'}"
    return f"{amount}, such as {listed}" if some else amount


def _setting(name: str, value: Any) -> str:
    return f"{name_text(name)} = {value_text(value)}"


def _names(names: Sequence[str]) -> str:
    parts = [name_text(name) for name in names[:_MOST_PARTS]]
    if len(names) > _MOST_PARTS:
        parts.append(f"{len(names) - _MOST_PARTS:,} more")
    return joined(parts)
