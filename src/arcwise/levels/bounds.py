"""Bounds consistency, in integers."""

from __future__ import annotations

from arcwise.levels.run import Run


def bounds(run: Run) -> None:
    run.lowered.post_for_bounds(run.model.constraints)
    run.store.propagate()
