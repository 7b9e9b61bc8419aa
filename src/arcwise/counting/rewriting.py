"""Rules in the form that counts best. Each has the solutions of the one that it replaces."""

from __future__ import annotations

from collections.abc import Hashable
from typing import Final

from arcwise.base.budget import Budget
from arcwise.model.automata import Automaton, Regular, Transition
from arcwise.model.blocks import Excerpt
from arcwise.model.constraint import Constraint
from arcwise.model.rules import Rules

#: An automaton is left as it is if the subset construction would make more transitions.
_MOST_TRANSITIONS: Final = 50_000


def for_counting(rules: Rules, budget: Budget) -> Rules:
    """The rules with each automaton made deterministic, unless it would grow too large."""
    automata: dict[Automaton, Automaton] = {}
    parts: list[Constraint | Excerpt] = []
    for part in budget.polling(rules.parts):
        if isinstance(part, Constraint) and isinstance(term := part.expression, Regular):
            if term.automaton not in automata:
                automata[term.automaton] = _deterministic(term.automaton, budget)
            term = Regular(term.args, automata[term.automaton])
            part = Constraint(term, part.scope, part.label, part.origin)
        parts.append(part)
    return rules.of_parts(parts)


def _deterministic(automaton: Automaton, budget: Budget) -> Automaton:
    """By the subset construction. The word then decides the states, which can be branched on."""
    if all(len(to) == 1 for moves in automaton.moves.values() for to in moves.values()):
        return automaton
    # The workers of an executor have to number the subsets alike, whatever their hashes.
    places = {state: place for place, state in enumerate(automaton.moves)}
    subsets = [frozenset([automaton.start])]
    numbers = {subsets[0]: 0}
    transitions: list[Transition] = []
    for states in budget.polling(subsets):
        after: dict[Hashable, set[Hashable]] = {}
        for state in sorted(states & places.keys(), key=places.__getitem__):
            for value, targets in automaton.moves[state].items():
                after.setdefault(value, set()).update(targets)
        for value, reached in after.items():
            if (subset := frozenset(reached)) not in numbers:
                numbers[subset] = len(subsets)
                subsets.append(subset)
            transitions.append((numbers[states], value, numbers[subset]))
        if len(transitions) > _MOST_TRANSITIONS:
            return automaton
    finals = [numbers[states] for states in subsets if not states.isdisjoint(automaton.finals)]
    return Automaton(tuple(transitions), 0, tuple(finals))
