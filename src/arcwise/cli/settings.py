"""`VAR=VALUE`, as people type it."""

from __future__ import annotations

from typing import Any

from arcwise.base.errors import ModelError
from arcwise.formats.matching import ValueMatcher
from arcwise.model.expression import Variable
from arcwise.model.model import Model


def parse_setting(model: Model, text: str) -> tuple[Variable, Any]:
    """A variable and one of its declared values. Both the name and the value may hold `=`."""
    cuts = [(text[:at], text[at + 1 :]) for at, char in enumerate(text) if char == "="]
    if not cuts:
        raise ModelError(f"expected VAR=VALUE, not {text!r}")
    readings = [(x, value) for name, value in cuts if (x := named(model, name)) is not None]
    *longer, (x, value) = readings[::-1] or [(model.variable(cuts[0][0].strip()), cuts[0][1])]
    for other, rest in longer:
        try:
            return other, ValueMatcher(other).match(rest)
        except ModelError:
            continue
    return x, ValueMatcher(x).match(value)


def named(model: Model, text: str) -> Variable | None:
    """The variable of that name, with or without the spaces round it."""
    return model.variables.get(text if text in model.variables else text.strip())
