"""Cross-tabs: one variable's values down the side, another's along the top, and ticks between."""

from __future__ import annotations

import re
from collections.abc import Hashable, Iterable, Sequence
from typing import Any, Final
from unicodedata import normalize

from arcwise.base.arguments import plain_value
from arcwise.base.errors import ModelError, did_you_mean
from arcwise.base.packed_table import ANY, require_cells
from arcwise.model.domain import ListedDomain, is_missing
from arcwise.model.equivalents import equivalent_in
from arcwise.model.expression import Expression, Variable

# A spreadsheet saves its Booleans in the language of its user.
TRUTH: Final = {
    **dict.fromkeys(
        ("true", "yes", "y", "on", "wahr", "vrai", "verdadero", "vero", "waar", "ja", "oui"), True
    ),
    **dict.fromkeys(
        ("false", "no", "n", "off", "falsch", "faux", "falso", "onwaar", "nein", "non"), False
    ),
}
_CHECK_MARKS: Final = frozenset("\u2713\u2714\u2705\u2611\u221a")
_CROSSES: Final = frozenset("\u00d7\u2715\u2716\u2717\u2718\u274c")
_TICKS: Final = {
    **TRUTH,
    **dict.fromkeys(("x", "1", "\u25cf", "\u2022", *_CHECK_MARKS), True),
    **dict.fromkeys(("", "0", "-", "\u2013", "\u2014", "\u2212", "\u2610", *_CROSSES), False),
}
#: Invisible characters, and the zeros of `1.0`.
_NOISE: Final = re.compile("[\u200b\u200e\u200f\u2060\ufeff\ufe0e\ufe0f]|(?<=^[01])[.,]0+$")
NO_TICK: Final = "is not a tick: write x, 1 or yes, and for none leave it empty or write -, 0 or no"


def tick(cell: str) -> bool | None:
    """Whether a cell is ticked, or None if it says something else."""
    return _TICKS.get(_mark(cell))


def require_one_meaning(cells: Iterable[str]) -> None:
    """Refuse marks among which a cross may mean yes as well as no."""
    marks = set(map(_mark, cells))
    has_no = not all(map(_TICKS.get, marks))
    if "x" in marks and (marks & _CHECK_MARKS or (len(marks) > 1 and not has_no)):
        raise ModelError("x beside check marks or other ticks may mean no; write - for no")
    if marks & _CROSSES and not any(map(_TICKS.get, marks - {"x"})):
        raise ModelError("crosses without check marks are ambiguous; write x for yes, - for no")


def corner_names(corner: str) -> list[str]:
    """The names that a corner such as `cpu / board` may hold, the rows' first."""
    return re.split(r"\s*[\\/|\n\u00d7]\s*|\s+(?:x|by|vs\.?)\s+", corner.strip())


def ticked_pairs(frame: Any, args: Sequence[Expression]) -> list[tuple[Hashable, ...]] | None:
    """The rows of the table over `args` if the DataFrame is a cross-tab of them, else None."""
    axes = [_Axis(x) for x in args if isinstance(x, Variable)]
    if len(args) != 2 or len(axes) != 2 or frame.empty:
        return None
    is_named = {frame.index.name, frame.columns.name} == {axis.name for axis in axes}
    if len(frame.columns) == 2 and not is_named and _is_row_list(frame, axes):
        return None
    require_cells(frame.size)
    grids = [frame]
    if frame.index.name is None and frame.index.dtype.kind == "i":
        # The labels are in the first column if the frame was read without `index_col`.
        labelled = frame.iloc[:, 1:].set_axis(frame.iloc[:, 0])
        is_label = any(axis.count(frame.columns[:1]) for axis in axes)
        grids = [frame] if is_label else [labelled, frame]
    for grid in grids:
        if ways := [way for way in (axes, axes[::-1]) if _fit(grid, *way)]:
            side, top = max(ways, key=lambda way: (_fit(grid, *way), _named(grid, *way)))
            pairs = _pairs(grid, side, top)
            return pairs if side is axes[0] else [pair[::-1] for pair in pairs]
    return None


class _Axis:
    """A variable whose values are looked for among labels."""

    def __init__(self, variable: Variable) -> None:
        self.name, self.domain = variable.name, variable.domain
        self._spelled: dict[str, list[Any]] | None = None

    def find(self, label: Any) -> list[Any]:
        """The label itself if it is a value, else those spelt so but for spaces and case."""
        if (label := equivalent_in(self.domain, plain_value(label))) in self.domain:
            return [label]
        if self._spelled is None:
            self._spelled = {}
            for value in self.domain if isinstance(self.domain, ListedDomain) else ():
                self._spelled.setdefault(folded(value), []).append(value)
        text = folded(label)
        if re.fullmatch(r"-?\d{1,19}", text) and int(text) in self.domain:
            return [int(text)]
        return self._spelled.get(text, [])

    def count(self, labels: Iterable[Any]) -> int:
        return sum(bool(self.find(label)) for label in labels)

    def values(self, labels: Iterable[Any]) -> list[Any]:
        values: dict[Any, None] = {}
        for label in labels:
            found, start = self.find(label), f"the cross-tab's label {plain_value(label)!r}"
            if len(found) != 1:
                hint = did_you_mean(str(label), self._spelled or ())
                cause = "is ambiguous for" if found else "is not a value of"
                raise ModelError(f"{start} {cause} {self.name!r}{'' if found else hint}")
            if found[0] in values:
                raise ModelError(f"{start} is there twice")
            values[found[0]] = None
        return list(values)


def _is_row_list(frame: Any, axes: list[_Axis]) -> bool:
    """Whether two columns are just numbered, or hold a pair of values."""
    first, second = (axis.domain for axis in axes)
    rows = frame.itertuples(index=False, name=None)
    is_numbered = list(frame.columns) == [0, 1] and frame.index.dtype.kind == "i"
    return is_numbered or any(_may_be(a, first) and _may_be(b, second) for a, b in rows)


def _may_be(cell: Any, domain: Any) -> bool:
    return cell is ANY or (not is_missing(cell) and plain_value(cell) in domain)


def _fit(grid: Any, side: _Axis, top: _Axis) -> int:
    """How many labels are values, or 0 if on either axis fewer than half are."""
    down, across = side.count(grid.index.dropna()), top.count(grid.columns)
    fits = down and across and 2 * down >= len(grid.index.dropna()) and 2 * across >= grid.shape[1]
    return down + across if fits else 0


def _named(grid: Any, side: _Axis, top: _Axis) -> bool:
    corner = corner_names(folded(grid.index.name))
    return corner[0] == folded(side.name) or folded(grid.columns.name) == folded(top.name)


def _pairs(grid: Any, side: _Axis, top: _Axis) -> list[tuple[Hashable, ...]]:
    if grid.index.nlevels == 1:
        grid = grid[grid.index.notna() | grid.notna().any(axis=1).to_numpy()]  # no empty rows
    rows = grid.astype(object).where(grid.notna(), "").astype(str).to_numpy().tolist()
    columns = top.values(grid.columns)
    pairs: list[tuple[Hashable, ...]] = []
    for a, cells in zip(side.values(grid.index), rows, strict=True):
        for b, cell in zip(columns, cells, strict=True):
            if (ticked := tick(cell)) is None:
                raise ModelError(f"row {a!r}, column {b!r} of the cross-tab: {cell!r} {NO_TICK}")
            if ticked:
                pairs.append((a, b))
    require_one_meaning({cell for cells in rows for cell in cells})
    return pairs


def _mark(cell: str) -> str:
    return cell if cell in _TICKS else _NOISE.sub("", cell.strip()).strip().casefold()


def folded(label: object) -> str:
    """As text, without stray spaces or letter case."""
    return normalize("NFKC", " ".join(str(label).split()).casefold())
