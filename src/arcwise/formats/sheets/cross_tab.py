"""A table from a sheet that is a cross-tab with ticks."""

from __future__ import annotations

from array import array
from collections.abc import Sequence
from itertools import islice
from typing import Final, NamedTuple

from arcwise.base.errors import ModelError
from arcwise.base.packed_table import Coder, PackedTable, require_cells
from arcwise.formats.cell_values import Spellings, ValueMatcher, tidy
from arcwise.formats.sheets.columns import Column, ignored_positions
from arcwise.formats.sheets.sheet import (
    CellError,
    Header,
    Sheet,
    Unreadable,
    cell_at,
    filled_positions,
)
from arcwise.formats.source import excerpt
from arcwise.model.cross_tab import NO_TICK, corner_names, require_one_meaning, tick
from arcwise.model.expression import Variable
from arcwise.model.table import Table

_MOST_TITLES: Final = 20
#: Of variables that fit equally well. Three leave a choice whichever the other axis takes.
_MOST_RIVALS: Final = 3


class CrossTab(NamedTuple):
    """A grid of ticks that was found in a sheet, with the variables that fit its labels."""

    sheet: Sheet
    header: Header
    #: The column of the rows' labels.
    side: int
    #: The variables of the rows and of the columns, in each way that fits best.
    ways: list[tuple[Variable, Variable]]
    #: The column before the side, if it holds the name of the rows' variable.
    margin: set[int]

    def read(self, allowed: bool, star: str, ignore: list[str]) -> Table:
        sheet, header, coder = self.sheet, self.header, Coder()
        sheet.line = header.line
        down, across = self._variables()
        skipped = ignored_positions(header, ignore) | {self.side} | self.margin
        columns: dict[int, int] = {}
        seen: dict[int, str] = {}
        top = Column(0, across, star, coder)
        for top.position in filled_positions(header.cells):
            if top.position not in skipped:
                place = sheet.column_name(top.position)
                columns[top.position] = _label(top, header.cells, seen, place)
        side, seen, codes = Column(self.side, down, star, coder), {}, array("q")
        marks: set[str] = set()
        for cells in sheet.below(header):
            filled = [at for at in filled_positions(cells) if at not in skipped]
            if not filled and not tidy(cell_at(cells, self.side)):
                continue
            row = _label(side, cells, seen, sheet.row_name(sheet.line or 0))
            for position in filled:
                if _is_ticked(cells[position], position, position in columns):
                    codes.extend((row, columns[position]))
            marks.update(cell_at(cells, position) for position in columns)
            require_cells(len(codes))
        sheet.line = header.line
        require_one_meaning(marks)
        if allowed and not codes:
            raise ModelError("the cross-tab has no ticks, so nothing would be allowed")
        return Table([down, across], PackedTable(2, codes.tobytes(), tuple(coder.symbols)), allowed)

    def is_under(self, names: Header) -> bool:
        """Whether a row above only names its variables: one over the side, one over the labels."""
        places = filled_positions(names.cells)
        labels = [at for at in filled_positions(self.header.cells) if at > self.side]
        corner = tidy(cell_at(self.header.cells, self.side))
        return (
            places[0] == self.side
            and corner in ("", tidy(names.cells[self.side]))
            and len({names.cells[at] for at in places}) == 2 <= len(labels)
        )

    def _variables(self) -> tuple[Variable, Variable]:
        if len(self.ways) == 1:
            return self.ways[0]
        corners = " or ".join(f"'{down.name} \\ {across.name}'" for down, across in self.ways[:4])
        raise CellError(
            self.side,
            f"the cross-tab's labels are ambiguous: write {corners} in this corner, or give just "
            "the two variables, the rows' first (in TOML, as `scope`)",
        )


class CrossTabFinder:
    """Recognises a cross-tab by its labels. If `is_ordered`, two variables are rows and columns."""

    def __init__(self, variables: Sequence[Variable], names: Spellings, is_ordered: bool) -> None:
        self._names = names
        self._order = [x.name for x in variables] if is_ordered else []
        alike: dict[int, list[Variable]] = {}
        for x in variables:
            alike.setdefault(id(x.domain), []).append(x)
        self._groups = [(ValueMatcher(group[0]), group) for group in alike.values()]

    def find(self, sheet: Sheet, ignore: list[str]) -> CrossTab | None:
        ignored = Spellings((text, text) for text in ignore)
        for rows in sheet.tops():
            for at, header in enumerate(rows[:-1][:_MOST_TITLES]):
                sheet.budget.check()
                if found := self._under(sheet, header, rows[at + 1 :], ignored):
                    return found
        return None

    def _under(
        self, sheet: Sheet, header: Header, rows: list[Header], ignored: Spellings
    ) -> CrossTab | None:
        skipped = {at for at in filled_positions(header.cells) if ignored.find(header.cells[at])}
        side = next((at for at in filled_positions(rows[0].cells) if at not in skipped), 0)
        corner, margin = cell_at(header.cells, side), set[int]()
        is_beside = not any(tidy(cell_at(header.cells, at)) for at in (side, side + 1))
        if is_beside and self._names.find(name := cell_at(rows[0].cells, side)):
            corner, margin, side = name, {side}, side + 1
        columns = [at for at in filled_positions(header.cells) if at > side and at not in skipped]
        named = self._named(corner)
        # One column under an unknown corner is more likely a list that has lost its header.
        if len(columns) < (2 if tidy(corner) and not named else 1):
            return None
        body = [cell_at(row.cells, at) for row in rows[:10] for at in columns]
        if len(named) < 2 and 2 * sum(tick(cell) is not None for cell in body) < len(body):
            return None
        top = [header.cells[at] for at in columns]
        labels = [cell for row in rows if tidy(cell := cell_at(row.cells, side))]
        ways = self._ways(sheet, labels, top, named)
        # A value in the corner shows that this is a row of the table, and not its header.
        if not ways or (not named and tidy(corner) and ValueMatcher(ways[0][0]).candidates(corner)):
            return None
        return CrossTab(sheet, header, side, ways, margin)

    def _named(self, corner: str) -> list[Variable]:
        parts = [corner] if self._names.find(corner) else corner_names(corner)
        found = [x[0] for part in parts[:2] if len(x := self._names.find(part)) == 1]
        return list({x.name: x for x in found}.values())

    def _ways(
        self, sheet: Sheet, side: list[str], top: list[str], named: list[Variable]
    ) -> list[tuple[Variable, Variable]]:
        names = [x.name for x in named]
        across = self._fitting(sheet, top, named)
        downs = self._fitting(sheet, side, named) if across else []
        # The labels decide, then the corner, then the order in which the two were given.
        merits = [
            ((m + n, names[:1] == [a.name], self._order == [a.name, b.name]), (a, b))
            for m, a in downs
            for n, b in across
            if a is not b and {a.name, b.name} >= set(names)
        ]
        best = max((merit for merit, _ in merits), default=None)
        return [way for merit, way in merits if merit == best]

    def _fitting(
        self, sheet: Sheet, labels: list[str], named: list[Variable]
    ) -> list[tuple[int, Variable]]:
        """The variables that the corner names, and the best that half the labels are values of."""
        found = [(_count(ValueMatcher(x), labels), x) for x in named]
        others = []
        for matcher, group in self._groups if len(named) < 2 else ():
            sheet.budget.check()
            count = _count(matcher, labels)
            unnamed = (x for x in group if all(x is not y for y in named))
            others += [(count, x) for x in islice(unnamed, _MOST_RIVALS)]
        found += sorted(others, key=lambda each: -each[0])[:_MOST_RIVALS]
        least = 0 if len(named) == 2 else max(len(labels), 1)
        return [(count, x) for count, x in found if 2 * count >= least]


def _count(matcher: ValueMatcher, labels: list[str]) -> int:
    return sum(bool(matcher.candidates(label)) for label in labels)


def _label(column: Column, cells: list[str], seen: dict[int, str], place: str) -> int:
    """The code of a label, which must not have been seen yet."""
    label = cell_at(cells, column.position)
    code = column[label]
    if (first := seen.setdefault(code, place)) != place:
        raise CellError(column.position, f"{excerpt(label)} is already the label of {first}")
    return code


def _is_ticked(cell: str, position: int, has_label: bool) -> bool:
    if not has_label:
        advice = "ignore=[''] leaves out a column with no heading"
        raise CellError(position, f"{excerpt(cell)} has no label above it; {advice}")
    if (ticked := tick(cell)) is None:
        cause = cell if isinstance(cell, Unreadable) else f"{excerpt(cell)} {NO_TICK}"
        raise CellError(position, cause)
    return ticked
