"""Tab completion for an interactive `arcwise configure`."""

from __future__ import annotations

import glob
import os
from collections.abc import Callable, Iterable
from itertools import islice
from typing import Any, Final

from arcwise.cli.configurator_view import ConfiguratorView
from arcwise.cli.settings import typed_settings
from arcwise.report.configuration import Offer

_MOST_VALUES: Final = 5000


class Completer:
    """It works on whole lines, since names may hold spaces, and never starts a search."""

    def __init__(
        self, view: ConfiguratorView, commands: Iterable[str], offer: Callable[[], Offer]
    ) -> None:
        self._view, self._commands, self._offer = view, commands, offer
        self._matches: list[str] = []

    def install(self) -> None:
        try:
            import readline
        except ImportError:  # Python has none on Windows; all but completion still works
            return

        def complete(word: str, number: int) -> str | None:
            if number == 0:
                line = readline.get_line_buffer()[: readline.get_endidx()]
                self._matches = [each[len(line) - len(word) :] for each in self.lines(line)]
            return self._matches[number] if number < len(self._matches) else None

        readline.set_completer(complete)
        readline.set_completer_delims(" =")
        is_libedit = "libedit" in (readline.__doc__ or "")
        readline.parse_and_bind("bind ^I rl_complete" if is_libedit else "tab: complete")

    def lines(self, line: str) -> list[str]:
        """The ways in which a line may go on."""
        word, space, rest = line.lstrip().partition(" ")
        typed = rest.lstrip() if space else word
        endings = self._operands(word, typed) if space else (f"{each} " for each in self._commands)
        start = line[: len(line) - len(typed)]
        return [start + each for each in _continuing(typed, endings)]

    def _operands(self, command: str, typed: str) -> Iterable[str]:
        configurator, variables = self._view.configurator, self._view.model.variables
        if command in ("save", "load"):
            paths = glob.glob(glob.escape(typed) + "*")
            return (path + os.sep if os.path.isdir(path) else path for path in paths)
        if command == "options":
            return variables
        if command == "retract":
            said = [*configurator.choices, *configurator.exclusions]
            return (
                typed_settings(variables[name], [value])[0] if "=" in typed else name
                for name, value in said
            )
        if command not in ("choose", "exclude", "why"):
            return ()
        settled = [name for name in variables if typed.startswith(f"{name}=")]
        values = [
            each
            for name in settled
            for each in typed_settings(variables[name], self._values(command, name))
        ]
        return [*values, *(f"{name}=" for name in variables if name not in settled)]

    def _values(self, command: str, name: str) -> Iterable[Any]:
        declared, left = self._view.model.variables[name].domain, self._offer()[name]
        if left is None or (command == "choose" and name in dict(self._view.configurator.choices)):
            return islice(declared, _MOST_VALUES)
        if command == "why":
            return (value for value in islice(declared, _MOST_VALUES) if value not in left)
        return islice(left, _MOST_VALUES)


def _continuing(typed: str, endings: Iterable[str]) -> list[str]:
    """If none fits as it is, a value may be in another case, as `true` is for True."""
    name, equals, value = typed.rpartition("=")
    fitting = [each for each in endings if each.startswith(name) and each.isprintable()]
    if exact := [each for each in fitting if each.startswith(typed)]:
        return exact
    start = (equals + value).lower()
    return [each for each in fitting if equals and each[len(name) :].lower().startswith(start)]
