"""Many rules of one kind as packed numbers, the form in which readers deliver them.

A `Constraint` is made for a row only when someone asks for it, and is then kept.
"""

from __future__ import annotations

from typing import Any, final

from librt.vecs import append, vec
from mypy_extensions import i64

from arcwise.model.constraint import Constraint
from arcwise.model.expression import Clause, Expression, Variable, substituted


class Block:
    """Row `r` is the `cells` from `starts[r]` up to `starts[r + 1]`, written at `lines[r]`.

    A cell is twice a position in `variables`, plus 1 for a negation.
    """

    def __init__(
        self,
        variables: list[Variable],
        cells: vec[i64],
        starts: vec[i64],
        file: str,
        lines: vec[i64],
        label: str | None,
    ) -> None:
        self.variables = variables
        self.cells = cells
        self.starts = starts
        self.file = file
        self.lines = lines
        self.label = label
        self._made: dict[int, Constraint] = {}

    def expression(self, row: i64) -> Expression:
        raise NotImplementedError

    def scope(self, row: i64) -> tuple[Variable, ...]:
        numbers = [self.cells[at] >> 1 for at in range(self.starts[row], self.starts[row + 1])]
        return tuple([self.variables[number] for number in dict.fromkeys(numbers)])

    def small_arity(self, row: i64) -> i64:
        """The number of a row's distinct variables, or 3 if there are more."""
        first: i64 = -1
        second: i64 = -1
        for at in range(self.starts[row], self.starts[row + 1]):
            number = self.cells[at] >> 1
            if first < 0:
                first = number
            elif number != first and number != second:
                if second >= 0:
                    return 3
                second = number
        return i64(0) if first < 0 else i64(1) if second < 0 else i64(2)

    def rule(self, row: i64) -> Constraint:
        """The same object each time."""
        made = self._made.get(row)
        return self._made.setdefault(row, self.passing_rule(row)) if made is None else made

    def passing_rule(self, row: i64) -> Constraint:
        """A new object, for a caller that looks at it and keeps nothing."""
        origin = self.file, int(self.lines[row])
        return Constraint(self.expression(row), self.scope(row), self.label, origin)

    def __reduce__(self) -> tuple[Any, ...]:
        numbers = list(self.cells), list(self.starts), list(self.lines)
        settings = self.variables, self.file, self.label, self._made, self.extras()
        return _unpickled, (type(self), *numbers, *settings)

    def extras(self) -> tuple[Any, ...]:
        """The further arguments of its constructor."""
        return ()


@final
class ClauseBlock(Block):
    """Each row is a clause over Boolean variables."""

    def expression(self, row: i64) -> Expression:
        literals: list[Expression] = []
        for at in range(self.starts[row], self.starts[row + 1]):
            x = self.variables[self.cells[at] >> 1]
            literals.append(~x if self.cells[at] & 1 else x)
        return Clause(tuple(literals))


@final
class PatternBlock(Block):
    """Row `r` is the rule `patterns[choices[r]]`, with the row's variables in place of its own.

    A row's variables are distinct, and stand in the order of the pattern's scope. Each has the
    very domain of the variable that it replaces, so all that is known of a pattern holds for its
    rows too.
    """

    def __init__(
        self,
        variables: list[Variable],
        cells: vec[i64],
        starts: vec[i64],
        file: str,
        lines: vec[i64],
        label: str | None,
        patterns: list[Constraint],
        choices: list[int],
    ) -> None:
        super().__init__(variables, cells, starts, file, lines, label)
        self.patterns = patterns
        self.choices = choices

    def expression(self, row: i64) -> Expression:
        pattern, start = self.patterns[self.choices[row]], self.starts[row]
        replacements: dict[Expression, Expression] = {}
        for place, x in enumerate(pattern.scope):
            replacements[x] = self.variables[self.cells[start + place] >> 1]
        return substituted(pattern.expression, replacements)

    def extras(self) -> tuple[Any, ...]:
        return self.patterns, self.choices


@final
class Excerpt:
    """Some rows of a block, in order."""

    def __init__(self, block: Block, rows: vec[i64]) -> None:
        self.block = block
        self.rows = rows

    def with_arity(self, least: i64, most: i64) -> Excerpt:
        rows = vec[i64]()
        for row in self.rows:
            if least <= self.block.small_arity(row) <= most:
                rows = append(rows, row)
        return self if len(rows) == len(self.rows) else Excerpt(self.block, rows)

    def __reduce__(self) -> tuple[Any, ...]:
        return _excerpt, (self.block, list(self.rows))


def parts_with_arity(
    parts: list[Constraint | Excerpt], least: i64, most: i64
) -> list[Constraint | Excerpt]:
    chosen: list[Constraint | Excerpt] = []
    for part in parts:
        if isinstance(part, Excerpt):
            chosen.append(part.with_arity(least, most))
        elif least <= min(len(part.scope), 3) <= most:
            chosen.append(part)
    return chosen


def whole(block: Block) -> Excerpt:
    return Excerpt(block, vec[i64]([row for row in range(len(block.lines))]))


def _packed(numbers: list[int]) -> vec[i64]:
    return vec[i64]([i64(number) for number in numbers])


def _excerpt(block: Block, rows: list[int]) -> Excerpt:
    return Excerpt(block, _packed(rows))


def _unpickled(
    kind: Any,
    cells: list[int],
    starts: list[int],
    lines: list[int],
    variables: list[Variable],
    file: str,
    label: str | None,
    made: dict[int, Constraint],
    extras: tuple[Any, ...],
) -> Block:
    block: Block = kind(
        variables, _packed(cells), _packed(starts), file, _packed(lines), label, *extras
    )
    block._made = made
    return block
