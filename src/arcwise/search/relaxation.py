"""What search asks of a relaxation."""

from __future__ import annotations

from librt.vecs import vec
from mypy_extensions import i64, mypyc_attr

from arcwise.engine.facts import Facts


@mypyc_attr(allow_interpreted_subclasses=True)
class Relaxation:
    """A relaxation, as search sees it: it has runs of its own, and judges how many it deserves."""

    def is_due(self) -> bool:
        """Whether the next run should be its own. Asked at the root."""
        raise NotImplementedError

    def begin_run(self) -> None:
        """Called at the root."""
        raise NotImplementedError

    def tighten(self, is_top: bool) -> bool:
        """Narrow a propagated store, and propagate. False at a dead end.

        `is_top` says that nothing has been decided but the assumptions.
        """
        raise NotImplementedError

    def choose(self, decisions: Facts, best: vec[i64]) -> bool:
        """Add a decision, if it has one to suggest. `best` has the best solution's values."""
        raise NotImplementedError

    def is_spent(self) -> bool:
        """Whether the run has had its allowance of work."""
        raise NotImplementedError

    def end_run(self, dead_ends: i64, is_exhausted: bool) -> None:
        raise NotImplementedError
