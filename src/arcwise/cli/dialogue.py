"""The commands of an interactive `arcwise configure`."""

from __future__ import annotations

import re
import sys
from collections.abc import Callable, Iterable
from contextlib import suppress
from typing import Any, Final

from arcwise.api.configurator import ChoiceError
from arcwise.base.errors import Error, LimitError, ModelError, did_you_mean
from arcwise.cli.choice_files import file_name, place_to_save
from arcwise.cli.completing import Completer
from arcwise.cli.configurator_view import ConfiguratorView
from arcwise.cli.job import Job
from arcwise.cli.output import ExitStatus, print_error, print_lines
from arcwise.cli.settings import named, parse_setting
from arcwise.report.configuration import Offer
from arcwise.report.wording import aligned

#: What follows each command, and what it does. Its method has its name.
_COMMANDS: Final = {
    "choose": ("VAR=VALUE", "choose a value, in place of any earlier one"),
    "exclude": ("VAR=VALUE", "rule a value out"),
    "require": ("RULE", "make a rule a choice"),
    "retract": (
        "VAR[=VALUE]|RULE",
        "take back all that was said of a variable, a value, or a rule",
    ),
    "why": ("[VAR=VALUE]", "say why a value is not on offer, or why the last one was refused"),
    "options": ("[VAR]", "show what is on offer"),
    "bounds": ("TERM", "show the least and the greatest value of a term"),
    "complete": ("", "show a solution that keeps the choices"),
    "save": ("FILE", "write the choices to a file"),
    "load": ("FILE", "replace the choices by saved ones"),
    "help": ("", "show this"),
    "quit": ("", "leave; so does Ctrl-D"),
}


class Dialogue:
    """The interactive loop of `configure`. No error ends it, nor in a terminal does Ctrl-C."""

    def __init__(self, view: ConfiguratorView, offer: Offer, new_job: Callable[[], Job]) -> None:
        self._view, self._configurator, self._model = view, view.configurator, view.model
        self._new_job = new_job
        #: The options as they were last shown.
        self._shown = offer
        self._refusal: ChoiceError | None = None
        self._is_over = False

    def run(self) -> ExitStatus:
        """A script gets the status of its first error. A person has seen theirs."""
        status = ExitStatus.ANSWER
        in_terminal = sys.stdin is not None and sys.stdin.isatty()
        with suppress(AttributeError):
            sys.stdin.reconfigure(errors="replace")  # type: ignore[union-attr]
        if in_terminal:
            Completer(self._view, _COMMANDS, lambda: self._shown).install()
            print_lines(["Type help for the commands. Tab completes names and values."])
        while not self._is_over and sys.stdin is not None:
            try:
                self._obey(input("> " if in_terminal else ""))
            except EOFError:
                print_lines([""] if in_terminal else [])
                break
            except KeyboardInterrupt:
                if not in_terminal:
                    raise
                print_lines(["", "Interrupted."])
            except Error as error:
                print_error(str(error))
                if not in_terminal and status is ExitStatus.ANSWER:
                    is_limit = isinstance(error, LimitError)
                    status = ExitStatus.LIMIT if is_limit else ExitStatus.BAD_INPUT
        return status

    def _obey(self, line: str) -> None:
        word, rest = [*line.strip().split(maxsplit=1), "", ""][:2]
        if not word or word.startswith("#"):
            return
        word = "quit" if word == "exit" else word
        if word not in _COMMANDS:
            otherwise = "; write: choose VAR=VALUE" if "=" in line else "; help lists them"
            hint = did_you_mean(word, _COMMANDS) or otherwise
            raise ModelError(f"there is no command {word!r}{hint}")
        operand = _COMMANDS[word][0]
        if bool(rest) != bool(operand) and not operand.startswith("["):
            raise ModelError(f"write: {word} {operand}".rstrip())
        with self._new_job() as self._view.job:
            lines = list(getattr(self, f"_{word}")(rest))
        print_lines(lines)

    def _choose(self, text: str) -> Iterable[str]:
        return self._change(lambda: self._configurator.choose(*parse_setting(self._model, text)))

    def _exclude(self, text: str) -> Iterable[str]:
        return self._change(lambda: self._configurator.exclude(*parse_setting(self._model, text)))

    def _require(self, text: str) -> Iterable[str]:
        return self._change(lambda: self._view.require(text))

    def _bounds(self, text: str) -> Iterable[str]:
        return self._view.total_lines({text: self._configurator.bounds(text)})

    def _retract(self, text: str) -> Iterable[str]:
        is_rule = any(rule.name == text for rule in self._configurator.requirements)
        what: tuple[Any, ...] = (text,)
        if not is_rule and "=" in text and named(self._model, text) is None:
            try:
                what = parse_setting(self._model, text)
            except ModelError:
                if not re.search("[<>!=]=", text):  # else it is a rule, however it is spaced
                    raise
        return self._change(lambda: self._configurator.retract(*what))

    def _load(self, path: str) -> Iterable[str]:
        return self._change(lambda: self._configurator.load(file_name(path)))

    def _change(self, change: Callable[[], None]) -> Iterable[str]:
        self._refusal = None
        try:
            change()
        except ChoiceError as error:
            self._refusal = error
            raise
        try:
            before, self._shown = self._shown, self._view.offer()
        except (Error, KeyboardInterrupt):
            self._view.job.bar.clear()
            print_lines(["The change is made, but the options are not known yet."])
            raise
        yield from self._view.change_lines(before, self._shown)
        yield from self._view.total_lines(self._view.totals())

    def _why(self, text: str) -> Iterable[str]:
        if text:
            x, value = parse_setting(self._model, text)
            explanation = self._configurator.why_not(x, value)
            if not explanation:
                return [f"{x.name} = {value!r} is on offer."]
        elif self._refusal is None:
            raise ModelError("nothing was refused just now; write: why VAR=VALUE")
        else:
            explanation = self._refusal.explanation
        return str(explanation).split("\n")

    def _options(self, name: str) -> Iterable[str]:
        if name:
            return self._view.option_lines(self._view.offer([self._model.variable(name).name]))
        self._shown = self._view.offer()
        return self._view.offer_lines(self._shown, self._view.totals())

    def _complete(self, _: str) -> Iterable[str]:
        return self._view.result_lines(self._view.complete())

    def _save(self, path: str) -> Iterable[str]:
        self._configurator.save(place_to_save(path))
        return [f"Saved the choices to {path}."]

    def _help(self, _: str) -> Iterable[str]:
        return aligned([(f"{word} {rest}", does) for word, (rest, does) in _COMMANDS.items()])

    def _quit(self, _: str) -> Iterable[str]:
        self._is_over = True
        return []
