"""Reading a TOML model."""

from __future__ import annotations

import re
import tomllib
from collections.abc import Collection
from contextlib import closing
from typing import Any, Final, Self

from arcwise.base.budget import Budget
from arcwise.base.errors import FormatError, ModelError, did_you_mean
from arcwise.base.packed_table import ANY
from arcwise.formats.arrays import cell_names, declare_polling
from arcwise.formats.source import Source, excerpt
from arcwise.formats.toml.lines import Lines
from arcwise.formats.toml.tables import TableFiles
from arcwise.formats.values import hashable
from arcwise.model.domain import Domain, make_domain, merge_intervals
from arcwise.model.expression import Expression
from arcwise.model.model import Model
from arcwise.model.resolving import warned_of_typos
from arcwise.model.table import table

_SECTIONS: Final = ("variables", "totals", "constraints", "wishes", "objective")
_RANGE: Final = re.compile(
    r"\s*([-+]?\d{1,30})\s*(?:\.\.\s*([-+]?\d{1,30})\s*(?:by\s+(-?[1-9]\d{0,30})\s*)?)?"
)
#: Python would read it, but refuse to print it.
_ENDLESS_NUMBER: Final = re.compile(r"\b0[xob][0-9A-Fa-f_]{3500}")


def read(source: Source) -> Model:
    model = Model()
    with closing(TableFiles(source, model)) as files:
        return _read(source, model, files)


def _read(source: Source, model: Model, files: TableFiles) -> Model:
    text = source.text()
    document = _parse(source, text)
    lines = Lines(text, source.budget)

    def visit(*path: str | int) -> tuple[str, int]:
        source.budget.check()
        source.line = lines.of(path)
        return source.name, source.line

    for key, section in document.items():
        visit(key)
        _require_known([key], _SECTIONS)
        if not isinstance(section, dict):
            raise ModelError(f"{key} is a section: put its entries below a line [{key}]")
    if "variables" not in document:
        raise ModelError("the model has no [variables] section")
    for name, entry in document["variables"].items():
        visit("variables", name)
        _declare(model, name, entry, files, source.budget)
    for name, term in document.get("totals", {}).items():
        visit("totals", name)
        if not isinstance(term, str):
            raise ModelError(f"a total is an expression in quotes, not {excerpt(str(term))}")
        model.name_total(name, term)
    for label, entry in document.get("constraints", {}).items():
        for position, rule in enumerate(entry if isinstance(entry, list) else [entry]):
            origin = visit("constraints", label, position)
            model.add(warned_of_typos(model.constraint(_rule(rule, files), label or None, origin)))
    for label, entry in document.get("wishes", {}).items():
        for position, wish in enumerate(entry if isinstance(entry, list) else [entry]):
            origin = visit("wishes", label, position)
            rule, weight = _wish(wish, files)
            model.prefer(warned_of_typos(model.constraint(rule, label or None, origin)), weight)
    for sense, term in document.get("objective", {}).items():
        visit("objective", sense)
        _require_known([sense], ("minimize", "maximize"))
        if model.objective is not None:
            raise ModelError("give minimize or maximize, not both")
        terms = term if isinstance(term, list) and term else [term]
        for each in terms:
            if not isinstance(each, str):
                found = excerpt(str(each))
                raise ModelError(f"an objective is an expression in quotes, not {found}")
        model.optimise_in_turn((each, sense == "maximize") for each in terms)
    return model


class _TimedText(str):
    """`tomllib` has no hook for a time limit, but it calls `startswith` at each text and list."""

    _budget: Budget

    def __new__(cls, text: str, budget: Budget) -> Self:
        timed = super().__new__(cls, text)
        timed._budget = budget
        return timed

    def replace(self, *_arguments: Any, **_options: Any) -> Self:
        return self  # it is called for line ends, which are plain already

    def startswith(self, *arguments: Any) -> bool:
        self._budget.check()
        return super().startswith(*arguments)


def _parse(source: Source, text: str) -> dict[str, Any]:
    if number := _ENDLESS_NUMBER.search(text):
        source.line = text.count("\n", 0, number.start()) + 1
        raise ModelError("a number has too many digits")
    try:
        return tomllib.loads(_TimedText(text, source.budget) if source.budget.is_timed else text)
    except ValueError as error:
        cause, _, place = str(error).partition(" (at ")
        number = re.match(r"line (\d+)", place)
        line = int(number[1]) if number else text.rstrip().count("\n") + 1
        if "\xa0" in text.split("\n")[line - 1]:
            cause += "; the line holds a no-break space, where TOML needs a plain one"
        elif cause == "Invalid value":
            cause += "; text, ranges and rules need quotes"
        raise FormatError(source.name, line, f"bad TOML: {cause}") from None


def _require_known(keys: Collection[str], known: Collection[str]) -> None:
    for key in keys:
        if key not in known:
            hint = did_you_mean(key, known) or f"; expected {' or '.join(known)}"
            raise ModelError(f"unknown key {excerpt(key)}{hint}")


def _declare(model: Model, name: str, entry: Any, files: TableFiles, budget: Budget) -> None:
    if not isinstance(entry, dict):
        model.declare(name, _domain(entry))
        return
    _require_known(entry, ("shape", "domain", "catalogue", "sheet"))
    if ("domain" in entry) == ("catalogue" in entry):
        raise ModelError(f"{name!r} needs a domain or a catalogue, and not both")
    if "sheet" in entry and "domain" in entry:
        raise ModelError("`sheet` is for a catalogue in a workbook")
    shape = entry.get("shape", [])
    shape = shape if isinstance(shape, list) else [shape]
    if not all(type(size) is int and size > 0 for size in shape):
        raise ModelError("a shape is a positive integer, or a list of them")
    if "domain" in entry:
        domain = _domain(entry["domain"])
    else:
        domain = files.catalogue(entry["catalogue"], entry.get("sheet"))
    declare_polling(model, cell_names(name, shape, model), domain, budget)


def _domain(entry: Any) -> Domain:
    if isinstance(entry, list):
        return make_domain(map(hashable, entry))
    pieces = list(map(_RANGE.fullmatch, entry.split(","))) if isinstance(entry, str) else [None]
    if not all(pieces):
        raise ModelError(f'a domain is a list or a range such as "1..9", not {excerpt(str(entry))}')
    runs = [_run(piece) for piece in pieces if piece]
    if len(runs) == 1:
        return make_domain(runs[0])
    if any(run.step != 1 for run in runs):
        raise ModelError("a range with `by` must be the only one in its domain")
    return merge_intervals((run[0], run[-1]) for run in runs)


def _run(piece: re.Match[str]) -> range:
    first, last, step = int(piece[1]), int(piece[2] or piece[1]), int(piece[3] or 1)
    run = range(first, last + (1 if step > 0 else -1), step)
    if not run:
        raise ModelError(f"the range {piece[0].strip()} runs backwards")
    return run


def _wish(entry: Any, files: TableFiles) -> tuple[str | bool | Expression, Any]:
    """A constraint, with a `weight` beside its `rule` or beside the keys of its table."""
    if not isinstance(entry, dict):
        return _rule(entry, files), 1
    rest = {key: value for key, value in entry.items() if key != "weight"}
    if rest.keys() & {"scope", "rows", "table"}:
        return _rule(rest, files), entry.get("weight", 1)
    _require_known(entry, ("rule", "weight"))
    if "rule" not in entry:
        raise ModelError("a wish needs a `rule`")
    return _rule(entry["rule"], files), entry.get("weight", 1)


def _rule(entry: Any, files: TableFiles) -> str | bool | Expression:
    if isinstance(entry, str | bool):
        return entry
    if not isinstance(entry, dict):
        raise ModelError(f"a constraint is a rule in quotes or a table, not {excerpt(str(entry))}")
    _require_known(entry, ("table", "scope", "rows", "allowed", "any", "ignore", "sheet"))
    allowed, star = entry.get("allowed", True), entry.get("any", "*")
    if not isinstance(allowed, bool):
        raise ModelError("`allowed` is true or false")
    scope, rows = entry.get("scope"), entry.get("rows")
    is_named = isinstance(scope, list) and all(isinstance(name, str) for name in scope)
    if not is_named and (scope is not None or "table" not in entry):
        raise ModelError("a table needs `scope`, a list of variable names")
    if "table" in entry:
        if rows is not None:
            raise ModelError("a table from a file takes no `rows`: the file gives them")
        ignore = entry.get("ignore", [])
        return files.table(entry["table"], entry.get("sheet"), scope, allowed, star, ignore)
    for key in ("ignore", "sheet"):
        if key in entry:
            raise ModelError(f"`{key}` is for a table in a file")
    if not isinstance(rows, list) or not all(isinstance(row, list) for row in rows):
        raise ModelError("a table needs `rows`, a list of lists of values")
    cells = [[ANY if cell == star else hashable(cell) for cell in row] for row in rows]
    return table(entry["scope"], cells, allowed)
