"""A list of rules, of which some may still be packed in blocks."""

from __future__ import annotations

from bisect import bisect_right
from collections.abc import Iterable, Iterator, Sequence
from typing import Final, overload

from arcwise.model.blocks import Block, Excerpt, parts_with_arity, whole
from arcwise.model.constraint import Constraint
from arcwise.model.expression import Variable

#: In `with_arity`: three variables or more.
NON_BINARY: Final = 3


class Rules(Sequence[Constraint]):
    """A list of rules that only grows. Indexing and iterating unpack blocks; nothing else does."""

    __slots__ = ("_marks", "parts")

    def __init__(self, rules: Iterable[Constraint] = ()) -> None:
        self.parts: list[Constraint | Excerpt] = []
        #: For each excerpt: the number of its first rule, that after its last, and its place.
        self._marks: list[tuple[int, int, int]] = []
        self.extend(rules)

    def append(self, rule: Constraint) -> None:
        self.parts.append(rule)

    def add_block(self, block: Block) -> None:
        self._add_excerpt(whole(block))

    def _add_excerpt(self, excerpt: Excerpt) -> None:
        if count := len(excerpt.rows):
            self._marks.append((len(self), len(self) + count, len(self.parts)))
            self.parts.append(excerpt)

    def extend(self, rules: Iterable[Constraint]) -> None:
        if not isinstance(rules, Rules):
            self.parts += rules
            return
        before, places = len(self), len(self.parts)
        self.parts += rules.parts
        self._marks += [(before + a, before + b, places + at) for a, b, at in rules._marks]

    def copy(self) -> Rules:
        return Rules(self)

    def with_arity(self, least: int, most: int = NON_BINARY) -> Rules:
        """Those that have from `least` to `most` variables. Any more than 2 count as 3."""
        return self.of_parts(parts_with_arity(self.parts, least, most))

    def of_parts(self, parts: list[Constraint | Excerpt]) -> Rules:
        """Some of its own parts, or of their excerpts."""
        chosen = Rules()
        if not self._marks:
            chosen.parts = parts
            return chosen
        for part in parts:
            if isinstance(part, Excerpt):
                chosen._add_excerpt(part)
            else:
                chosen.parts.append(part)
        return chosen

    def scopes(self) -> Iterator[tuple[Variable, ...]]:
        for part in self.parts:
            if isinstance(part, Excerpt):
                yield from map(part.block.scope, part.rows)
            else:
                yield part.scope

    def in_passing(self) -> Iterator[Constraint]:
        """The rules, for a caller that keeps none: those of blocks are made anew."""
        for part in self.parts:
            if isinstance(part, Excerpt):
                yield from map(part.block.passing_rule, part.rows)
            else:
                yield part

    def __iter__(self) -> Iterator[Constraint]:
        for part in self.parts:
            if isinstance(part, Excerpt):
                yield from map(part.block.rule, part.rows)
            else:
                yield part

    def __len__(self) -> int:
        if not self._marks:
            return len(self.parts)
        _, end, place = self._marks[-1]
        return end + len(self.parts) - place - 1

    @overload
    def __getitem__(self, number: int) -> Constraint: ...
    @overload
    def __getitem__(self, number: slice) -> list[Constraint]: ...
    def __getitem__(self, number: int | slice) -> Constraint | list[Constraint]:
        if isinstance(number, slice):
            return [self[each] for each in range(len(self))[number]]
        number = range(len(self))[number]
        after = bisect_right(self._marks, number, key=lambda mark: mark[0])
        first, end, place = self._marks[after - 1] if after else (0, 0, -1)
        part = self.parts[place if number < end else place + 1 + number - end]
        return part.block.rule(part.rows[number - first]) if isinstance(part, Excerpt) else part
