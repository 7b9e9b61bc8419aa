"""Search annotations as the phases of a search."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Mapping
from typing import Any, Final

from arcwise.formats.flatzinc.program import Annotation
from arcwise.formats.flatzinc.reader import unknowns_in
from arcwise.search import plan
from arcwise.solving.options import Phase

_VARIABLE_RULES: Final = {
    "input_order": plan.IN_ORDER,
    "first_fail": plan.FEWEST_VALUES,
    "most_constrained": plan.FEWEST_VALUES,
    "anti_first_fail": plan.MOST_VALUES,
    "smallest": plan.LEAST_VALUE,
    "largest": plan.GREATEST_VALUE,
    "max_regret": plan.GREATEST_REGRET,
    "dom_w_deg": plan.HEAVIEST,
}
_VALUE_RULES: Final = {
    "indomain_min": plan.LEAST,
    "indomain": plan.LEAST,
    "indomain_max": plan.GREATEST,
    "indomain_split": plan.LOWER_HALF,
    "indomain_reverse_split": plan.UPPER_HALF,
    "indomain_median": plan.MEDIAN,
    "indomain_middle": plan.MIDDLE,
    "indomain_random": plan.RANDOM,
}


def phases_of(notes: list[Any], warn: Callable[[str], object]) -> Iterator[Phase]:
    """`warn` is given the name of each annotation that is passed over."""
    for note in notes:
        name, args = note if isinstance(note, Annotation) else ("that is a plain value", [])
        if name == "seq_search" and len(args) == 1 and isinstance(args[0], list):
            yield from phases_of(args[0], warn)
        elif name in ("int_search", "bool_search") and len(args) in (3, 4):
            variable_rule = _rule(args[1], _VARIABLE_RULES, plan.HEAVIEST, warn)
            value_rule = _rule(args[2], _VALUE_RULES, plan.USUAL, warn)
            if names := [x.name for x in unknowns_in(args[0])]:
                yield Phase(names, variable_rule, value_rule)
        else:
            warn(name)


def _rule(note: object, rules: Mapping[str, int], usual: int, warn: Callable[[str], object]) -> int:
    name = note.name if isinstance(note, Annotation) else "that is a plain value"
    if name not in rules:
        warn(name)
    return rules.get(name, usual)
