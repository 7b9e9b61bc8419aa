"""Which clicks stand in the way. `allows` must hold for any part of what it holds for."""

from __future__ import annotations

from collections.abc import Callable

from arcwise.configuring.clicks import Clicks

Allows = Callable[[Clicks], bool]


def clashing(allows: Allows, wanted: Clicks, clicks: Clicks) -> Clicks:
    """A minimal part of `clicks`, all of which rule out `wanted`, that does so too.

    Each round finds by bisection the shortest prefix that clashes (Hemery et al. 2006):
    O(k log n) questions for k of n clicks. Earlier clicks are preferred.
    """
    needed: Clicks = ()
    while clicks and allows(wanted + needed):
        fitting = _longest_fit(allows, wanted + needed, clicks)
        clicks, needed = clicks[:fitting], (clicks[fitting], *needed)
    return needed


def to_give_up(allows: Allows, wanted: Clicks, clicks: Clicks) -> Clicks:
    """A minimal part of `clicks` without which `wanted` is allowed, as it is by itself.

    O(k log n) questions. Earlier clicks are kept by preference.
    """
    dropped: Clicks = ()
    while clicks and not allows(wanted + clicks):
        fitting = _longest_fit(allows, wanted, clicks)
        wanted, dropped = wanted + clicks[:fitting], (*dropped, clicks[fitting])
        clicks = clicks[fitting + 1 :]
    return dropped


def _longest_fit(allows: Allows, base: Clicks, clicks: Clicks) -> int:
    """How many of the first clicks go with `base`. It is allowed with none, and not with all."""
    fits, clashes = 0, len(clicks)
    while clashes - fits > 1:
        middle = (fits + clashes) // 2
        fits, clashes = (middle, clashes) if allows(base + clicks[:middle]) else (fits, middle)
    return fits
