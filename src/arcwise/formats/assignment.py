"""Reading a solution to be checked against a model."""

from __future__ import annotations

import os
import re
from typing import Any

from arcwise.base.budget import Budget
from arcwise.base.errors import ModelError
from arcwise.formats.dimacs.lines import integers
from arcwise.formats.json_text import parse_json
from arcwise.formats.source import Source, open_source
from arcwise.formats.values import hashable
from arcwise.model.domain import OTHER
from arcwise.model.expression import Variable
from arcwise.model.model import Model
from arcwise.report.json_data import value_data


def read_assignment(
    source: str | os.PathLike[str], model: Model, budget: Budget | None = None
) -> dict[str, Any]:
    """A value for every variable, from JSON, an `<instantiation>` or a solver's `v` lines."""
    with open_source(source, budget) as opened:
        text = opened.text()
        if re.match(r"\s*(?:[{]|//|/[*]|\Z)", text):
            values = _read_json(opened, text, model)
        elif "<instantiation" not in text and re.search(r"(?m)^v[ \t]+-?[0-9]", text):
            values = _read_literals(opened, text, model)
        else:
            from arcwise.formats.xcsp.solution_reader import read_instantiation

            values = read_instantiation(opened, _last_instantiation(text), model)
        opened.line = None
        if missing := [name for name in model.variables if name not in values]:
            more = f" and {len(missing) - 1} more" if missing[1:] else ""
            raise ModelError(f"there is no value for {missing[0]!r}{more}")
    return {name: values[name] for name in model.variables}


def _read_json(source: Source, text: str, model: Model) -> dict[str, Any]:
    values = parse_json(source.name, text)
    if isinstance(values.get("solution"), dict):
        values = values["solution"]
    elif values.get("solution", ...) is None and "solution" not in model.variables:
        raise ModelError("the file holds no solution")
    return {name: _value(model.variable(name), data) for name, data in values.items()}


def _value(x: Variable, data: Any) -> Any:
    """The value that `solve --json` prints as `data`, such as a date; or else the data."""
    value = hashable(data)
    if x.kind != OTHER or value in x.domain:
        return value
    found = [each for each in x.domain if value_data(each) == data]
    return found[0] if len(found) == 1 else value


def _read_literals(source: Source, text: str, model: Model) -> dict[str, Any]:
    """A SAT solver's `v 1 -2 0` lines, which number the variables from 1 in declared order."""
    names = list(model.variables)
    values: dict[str, Any] = {}
    for source.line, line in enumerate(text.split("\n"), 1):
        source.budget.check()
        words = line.encode().split()
        for literal in integers(words[1:]) if words[:1] == [b"v"] else ():
            if not literal:
                return values
            if abs(literal) > len(names):
                raise ModelError(f"variable {abs(literal)} is past the last one, {len(names)}")
            if values.setdefault(names[abs(literal) - 1], literal > 0) != (literal > 0):
                raise ModelError(f"variable {abs(literal)} is given two values")
    source.line = None
    raise ModelError("the `v` lines do not end in 0, so the file may be cut off")


def _last_instantiation(text: str) -> str:
    """The XML of a solver's last answer, on the lines where it stood."""
    if text.lstrip().startswith("<"):
        return text
    lines = re.sub(r"\x1b\[[0-9;]*m", "", text).split("\n")  # some solvers colour their output
    text = "\n".join(line[2:] if line.startswith(("v ", "v\t")) else "" for line in lines)
    start = text.rfind("<instantiation")
    if start < 0:
        raise ModelError("the file holds no solution: no JSON object, <instantiation> or `v` line")
    return "\n" * text.count("\n", 0, start) + text[start:]
