"""Values that are ruled out, as intervals of the engine's codes."""

from __future__ import annotations

from collections.abc import Mapping

from arcwise.base.intervals import FAR, Intervals, complement, difference, of_values, union
from arcwise.engine.changes import Change
from arcwise.engine.facts import AT_LEAST, AT_MOST, EQUAL

#: Values that are ruled out, by the name of their variable.
Removals = dict[str, Intervals]


def include(removals: Removals, more: Mapping[str, Intervals]) -> None:
    """Add `more` to `removals`."""
    for name, intervals in more.items():
        removals[name] = union((*removals.get(name, ()), *intervals))


def discharge(needs: Removals, shown: Mapping[str, Intervals]) -> bool:
    """Take from `needs` what is `shown`, and say whether that was anything."""
    helped = False
    for name in shown.keys() & needs.keys():
        left = difference(needs[name], shown[name])
        helped |= left != needs.pop(name)
        if left:
            needs[name] = left
    return helped


def ruled_out_by(change: Change) -> Intervals:
    if change.kind == AT_LEAST:
        return ((-FAR, change.value - 1),)
    if change.kind == AT_MOST:
        return ((change.value + 1, FAR),)
    if change.kind == EQUAL:
        return complement(((change.value, change.value),))
    if change.word < 0:
        return ((change.value, change.removed),)
    return of_values(change.excluded_between(change.old_lo, change.old_hi))
