"""The lines of a UVL file, as indentation and tokens."""

from __future__ import annotations

import re
from collections.abc import Iterator
from fractions import Fraction
from typing import Final

from arcwise.base.errors import ModelError
from arcwise.base.limits import exceeded, limits, require
from arcwise.formats.source import Source, excerpt

Number = int | Fraction

_TOKEN: Final = re.compile(
    r"""[ \t\xa0]*+(?:
        (?P<name>[^\W\d](?:[\w\#§%?\\';]++|[^\x00-\xff\s])*+|"[^"\n]*+")
      | (?P<indent>\n[ \t\xa0]*+)
      | (?P<comment>//[^\n]*+|/\*(?s:.*?)\*/|\f|\Z)
      | (?P<number>[0-9]*+\.[0-9]++|[0-9]++)
      | (?P<text>'[^'\n]*+')
      | (?P<open>[(\[{])
      | (?P<close>[)\]}])
      | (?P<sign><=>|=>|[<>=!]=|\.\.|/(?!\*)|[-+*<>!&|,.])
      | (?P<stray>/\*|.)
    )""",
    re.VERBOSE,
)
_STRAYS: Final = {
    "/*": "this comment is never closed",
    '"': "a double quote is not closed on its line",
    "'": "a single quote is not closed on its line",
    **dict.fromkeys("“”„\u2018\u2019", "quotes have to be straight: \" for a name, and ' for text"),
    "#": "a comment begins with //",
    "=": "'=' is no operator; write '==' or '=>'",
}
_TAB_WIDTH: Final = 8
_MOST_DIGITS: Final = 1000

#: Its kind, which is a group of `_TOKEN`; its text; its line; and whether a gap comes before it.
Token = tuple[str, str, int, bool]


class Line:
    """One line, with those that an open bracket joins to it, and a place among its tokens."""

    __slots__ = ("_source", "_tokens", "indent", "kind", "number", "place", "word")

    def __init__(self, source: Source, indent: int, tokens: list[Token]) -> None:
        self._source = source
        self._tokens = tokens
        self.indent = indent
        self.place = 0
        #: The kind, text and line of the next token. After the last one, its kind is "end".
        self.kind, self.word, self.number, _ = tokens[0]
        tokens.append(("end", "", tokens[-1][2], False))

    def take(self) -> str:
        word = self.word
        self._source.line = self.number
        if self.kind != "end":
            self.place += 1
            self.kind, self.word, self.number, _ = self._tokens[self.place]
            if not self.place % 1024:
                self._source.budget.check()
        return word

    def skip(self, word: str) -> bool:
        """Take the next token if it is this one."""
        return self.word == word and bool(self.take())

    def expect(self, word: str) -> None:
        if not self.skip(word):
            raise self.unexpected(repr(word))

    def finish(self, hint: str = "") -> None:
        if self.kind != "end":
            raise self.unexpected("the end of the line", hint)

    def unexpected(self, wanted: str, hint: str = "") -> ModelError:
        self._source.line = self.number
        found = excerpt(self.word) if self.word else "the end of the line"
        return ModelError(f"expected {wanted}, not {found}{hint}")

    def second_kind(self) -> str:
        """The kind of the token after the next, which is not the end."""
        return self._tokens[self.place + 1][0]

    def take_name(self, wanted: str, hint: str = "") -> str:
        """A name without its quotes."""
        if self.kind != "name" or self.word == '""':
            raise self.unexpected(wanted, hint if self.kind == "number" else "")
        return self.take().strip('"')

    def take_path(self, wanted: str, hint: str = "") -> tuple[str, ...]:
        """Names with dots between them."""
        path: tuple[str, ...] = (self.take_name(wanted, hint),)
        while self.skip("."):
            path += (self.take_name("a name after the dot"),)
            require("depth", len(path), "a name has too many parts")
        return path

    def take_number(self) -> Number:
        if self.kind != "number":
            raise self.unexpected("a number")
        word = self.take()
        if len(word) > _MOST_DIGITS:
            raise ModelError("a number has too many digits")
        return Fraction(word) if "." in word else int(word)

    def text_since(self, place: int) -> str:
        """The tokens taken since then, with one space wherever the file has a gap."""
        taken = self._tokens[place : self.place]
        return "".join([f" {word}" if gap else word for _, word, _, gap in taken]).lstrip()


def lines(source: Source) -> Iterator[Line]:
    """The lines that hold more than comments."""
    tokens: list[Token] = []
    opened: list[Token] = []
    number = indent = end = 0
    for match in source.budget.polling(_TOKEN.finditer(f"\n{source.text()}\n")):
        kind = match.lastgroup or ""
        word = match[kind]
        if kind == "indent":
            number += 1
            if not opened:
                if tokens:
                    source.line = tokens[0][2]
                    yield Line(source, indent, tokens)
                    tokens = []
                indent = len(word.expandtabs(_TAB_WIDTH)) - 1
        elif kind == "comment":
            number += word.count("\n")
        elif kind == "stray":
            source.line = number
            raise ModelError(_STRAYS.get(word, f"{word!r} can only stand within quotes"))
        else:
            if not tokens and not indent:
                indent = _indent_after_comment(match[0].removesuffix(word))
            tokens.append((kind, word, number, match.start(kind) > end))
            end = match.end()
            if kind == "open":
                opened.append(tokens[-1])
            elif kind == "close" and opened:
                opened.pop()
            if len(tokens) > limits.terms:
                source.line = number
                raise exceeded("terms", "a line has too many terms")
    if opened:
        _, word, source.line, _ = opened[-1]
        raise ModelError(f"this {word!r} is never closed")


def _indent_after_comment(blanks: str) -> int:
    """A comment at the margin may come before the indentation. One space only sets it apart."""
    return 0 if blanks == " " else len(blanks.expandtabs(_TAB_WIDTH))
