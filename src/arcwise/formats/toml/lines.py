"""The lines on which the entries of a TOML file stand, which `tomllib` does not tell."""

from __future__ import annotations

import re
import tomllib
from collections import Counter
from collections.abc import Iterator
from typing import Any, Final

from arcwise.base.budget import Budget

#: Keys and list positions, from the top of the file down.
Path = tuple[str | int, ...]
#: Text, line, and the number of brackets around it.
_Token = tuple[str, int, int]

_TOKEN: Final = re.compile(
    r'''"""(?:\\.|[^\\])*?"{3,5}|"(?:\\.|[^"\\])*"'''
    r"""|'''.*?'{3,5}|'[^']*'|#[^\n]*|[][{}=,\n]|[^][{}=,\s"'#]+""",
    re.DOTALL,
)


class Lines:
    """The line of each key and list item."""

    def __init__(self, valid_toml: str, budget: Budget) -> None:
        self._lines: dict[Path, int] = {}
        section: Path = ()
        repeats: Counter[Path] = Counter()
        for statement in _statements(valid_toml, budget):
            words, line = [text for text, _, _ in statement], statement[0][1]
            if words[0] != "[":
                equals = words.index("=")
                path = section + _key(words[:equals])
                self._note(path, line)
                if words[equals + 1] == "[":
                    self._note_items(path, statement[equals + 2 : -1])
                continue
            section = _key([word for word in words if word not in ("[", "]")])
            if words[1] == "[":
                repeats[section] += 1
                section += (repeats[section] - 1,)
            self._note(section, line)

    def of(self, path: Path) -> int:
        """The line of the entry, or else of the nearest one around it."""
        while path and path not in self._lines:
            path = path[:-1]
        return self._lines.get(path, 1)

    def _note(self, path: Path, line: int) -> None:
        for length in range(1, len(path) + 1):
            self._lines.setdefault(path[:length], line)

    def _note_items(self, path: Path, tokens: list[_Token]) -> None:
        position = 0
        for text, line, depth in tokens:
            if depth == 1 and text == ",":
                position += 1
            elif depth == 1:
                self._lines.setdefault((*path, position), line)


def _statements(text: str, budget: Budget) -> Iterator[list[_Token]]:
    """The tokens of each header and each `key = value`, but for those nested deeply."""
    statement: list[_Token] = []
    line, depth = 1, 0
    for token in map(re.Match.group, budget.polling(_TOKEN.finditer(text + "\n"))):
        depth -= token in ("]", "}")
        if token == "\n" and not depth and statement:
            yield statement
            statement = []
        elif depth <= 2 and token[0] not in "#\n":
            statement.append((token, line, depth))
        depth += token in ("[", "{")
        line += token.count("\n")


def _key(words: list[str]) -> Path:
    path = []
    nest: Any = tomllib.loads("".join(words) + " = 0")
    while isinstance(nest, dict):
        [(key, nest)] = nest.items()
        path.append(key)
    return tuple(path)
