"""Every error that arcwise raises on purpose, and the signal that ends a search."""

from __future__ import annotations

from collections.abc import Iterable


class Error(Exception):
    """The base of all arcwise errors."""


class ModelError(Error):
    """A variable, constraint or argument that has no meaning."""


class FormatError(Error):
    """A file that cannot be read or written, with the place and the cause."""

    def __init__(self, file: str, line: int | None, cause: str) -> None:
        super().__init__(file, line, cause)
        self.file = file
        self.line = line
        self.cause = cause

    def __str__(self) -> str:
        place = self.file if self.line is None else f"{self.file}:{self.line}"
        return f"{place}: {self.cause}"


class UnsupportedError(Error):
    """Something that is well formed, but that arcwise does not do."""


class LimitError(Error):
    """The job does not fit in the time, memory or size allowed. Never means "no solution"."""


class OutOfTimeError(LimitError):
    """The deadline passed. Verbs that have a partial answer catch this one."""


class OutOfRoomError(LimitError):
    """The counter needs more memory than it was given. Its caller says what for."""


class Stop(Exception):
    """Raise it in `on_solution` to end the search. `solve` then returns the best so far."""


def did_you_mean(word: str, choices: Iterable[str]) -> str:
    """The tail of a message about an unknown word: its nearest known one, if any is near."""
    from difflib import get_close_matches
    from unicodedata import normalize

    by_folded = {choice.casefold(): choice for choice in choices}
    nearest = get_close_matches(word.casefold(), by_folded, n=1)
    if not nearest:
        return ""
    known = by_folded[nearest[0]]
    if known != word and normalize("NFC", known) == normalize("NFC", word):
        return f"; its accents are encoded as {word!a}, and the known name's as {known!a}"
    return f"; did you mean {known!r}?"
