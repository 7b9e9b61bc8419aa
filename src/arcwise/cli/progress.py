"""A progress bar on standard error, for work that lasts."""

from __future__ import annotations

import sys
from time import monotonic
from typing import TYPE_CHECKING, Final

from arcwise.report.wording import printable

if TYPE_CHECKING:
    from rich.progress import Progress

QUIET_SECONDS: Final = 0.5
_SECONDS_BETWEEN_FRAMES: Final = 0.1


class ProgressBar:
    """A listener for `Budget`. Quick work, and work away from a terminal, never imports Rich."""

    def __init__(self) -> None:
        self._display: Progress | None = None
        self._phase: tuple[str, int] | None = None
        self._latest = "searching", 0, 0
        #: Shown after the amount done: the objective and the bound of a search.
        self.note = ""
        self._next_frame = monotonic() + QUIET_SECONDS if sys.stderr.isatty() else float("inf")

    def __call__(self, label: str, done: int, total: int) -> None:
        self._latest = label, done, total
        if monotonic() < self._next_frame:
            return
        if self._display is None:
            self._display = _new_display()
            self._display.start()
        if self._phase != (label, total):
            self._phase = (label, total)
            for task in self._display.task_ids:
                self._display.remove_task(task)
            hint = " (--no-exact skips this)" if label.startswith("supports for") else ""
            self._display.add_task(printable(label + hint), total=total or None, amount="")
        amount = f"{done / total:.0%}" if total else f"{done:,}" if done or not self.note else ""
        amount = f"{amount}  {self.note}".strip()
        self._display.update(self._display.task_ids[0], completed=done, amount=amount, refresh=True)
        self._next_frame = monotonic() + _SECONDS_BETWEEN_FRAMES

    def refresh(self) -> None:
        """Show a new `note`. It comes from a search, whatever was reported last."""
        self(*(self._latest if self._latest[0].startswith("searching") else ("searching", 0, 0)))

    def clear(self) -> None:
        """Take the bar off the screen. It comes back if the work goes on in silence."""
        if self._display is not None:
            self._display.stop()
            self._display = self._phase = None
        self._next_frame = max(self._next_frame, monotonic() + QUIET_SECONDS)


def _new_display() -> Progress:
    from rich.console import Console
    from rich.progress import BarColumn, Progress, TextColumn, TimeElapsedColumn

    return Progress(
        TextColumn("{task.description}", markup=False),
        BarColumn(),
        TextColumn("{task.fields[amount]}"),
        TimeElapsedColumn(),
        console=Console(stderr=True),
        auto_refresh=False,
        transient=True,
        redirect_stdout=False,
        redirect_stderr=False,
    )
