"""A configurator's choices, exclusions and requirements as versioned JSON."""

from __future__ import annotations

import json
import os
from collections.abc import Callable, Iterator, Mapping
from functools import partial
from math import isfinite
from typing import Any, Final, TypeVar

from arcwise.base.errors import Error, ModelError, UnsupportedError
from arcwise.configuring.choice import Choice, Choices, Requirement, choice_of, picks, requirements
from arcwise.formats.files import write_atomically
from arcwise.formats.json_text import parse_json
from arcwise.formats.source import open_source
from arcwise.model.domain import OTHER
from arcwise.model.expression import Variable
from arcwise.model.model import Model

_Item = TypeVar("_Item")

_FORMAT: Final = "arcwise-choices"
#: Version 2 adds requirements. Choices without any are written as version 1.
_VERSION: Final = 2
_LISTS: Final = {"choices": True, "exclusions": False}


def choices_data(model: Model, choices: Choices) -> dict[str, Any]:
    required = requirements(choices)
    data: dict[str, Any] = {"format": _FORMAT, "version": _VERSION if required else 1}
    try:
        for key, chosen in _LISTS.items():
            data[key] = [_entry(model, each) for each in picks(choices) if each.chosen == chosen]
    except ModelError as error:
        raise UnsupportedError(str(error)) from None
    for each in required:
        if each.text is None:
            raise UnsupportedError(f"the requirement `{each}` cannot be saved: it has no text")
        data.setdefault("requirements", []).append({"rule": each.text})
    return data


def write_choices(model: Model, choices: Choices, target: str | os.PathLike[str]) -> None:
    try:
        text = json.dumps(choices_data(model, choices), indent=2, allow_nan=False)
    except (UnsupportedError, ValueError) as error:
        raise UnsupportedError(f"{os.fsdecode(target)}: {error}") from None
    write_atomically(target, f"{text}\n".encode())


def choices_of(model: Model, data: Any) -> Choices:
    _require_format(data)
    picked = dict.fromkeys(
        choice
        for key, is_chosen in _LISTS.items()
        for choice in _read_list(key, data.get(key), partial(saved_choice, model, chosen=is_chosen))
    )
    chosen: dict[str, Choice] = {}
    for choice in picked:
        if choice.chosen and chosen.setdefault(choice.name, choice) is not choice:
            raise ModelError(f"{choice.name!r} is given two values")
    rules = data.get("requirements", []) if data["version"] > 1 else []
    required = _read_list("requirements", rules, partial(_saved_requirement, model))
    return (*picked, *dict.fromkeys(required))


def read_choices(model: Model, path: str | os.PathLike[str]) -> Choices:
    with open_source(path) as source:
        return choices_of(model, parse_json(source.name, source.text()))


def holds_choices(path: str) -> bool:
    try:
        with open_source(path) as source:
            _require_format(parse_json(source.name, source.text()))
    except Error:
        return False
    return True


def _require_format(data: Any) -> None:
    if not isinstance(data, Mapping) or data.get("format") != _FORMAT:
        raise ModelError(f'these are not saved choices, which have "format": "{_FORMAT}"')
    version = data.get("version")
    if type(version) is not int or version < 1:
        raise ModelError('"version" has to be a whole number, 1 or more')
    if version > _VERSION:
        raise UnsupportedError(
            f"the choices are of version {version}, and this arcwise reads up to {_VERSION}; "
            "upgrade it"
        )


def _read_list(key: str, entries: Any, read: Callable[[Any], _Item]) -> Iterator[_Item]:
    """Each entry as it is read. An error names its place, as in `choices[2]`."""
    if not isinstance(entries, list):
        raise ModelError(f'"{key}" has to be a list')
    for number, entry in enumerate(entries):
        try:
            yield read(entry)
        except ModelError as error:
            raise ModelError(f"{key}[{number}]: {error}") from None


def _saved_requirement(model: Model, entry: Any) -> Requirement:
    if not (isinstance(entry, dict) and isinstance(entry.get("rule"), str)):
        raise ModelError('expected an object whose "rule" is text')
    return Requirement(model, entry["rule"])


def saved_choice(model: Model, entry: Any, chosen: bool) -> Choice:
    if not (isinstance(entry, dict) and {"variable", "value"} <= entry.keys()):
        raise ModelError('expected an object with "variable" and "value"')
    x = model.variable(entry["variable"])
    return choice_of(x, _value(x, entry["value"]), chosen)


def _entry(model: Model, choice: Choice) -> dict[str, Any]:
    data = saved_value(choice.value)
    _value(model.variables[choice.name], data)  # refuses what would not come back
    if _has_address(choice.value):
        raise ModelError(f"{choice} cannot be saved: the value has no repr that lasts")
    return {"variable": choice.name, "value": data}


def saved_value(value: Any) -> Any:
    """A tuple becomes a list. What JSON has no type for is tagged, and never passes for text."""
    if value is None or isinstance(value, int | str):
        return value
    if isinstance(value, float) and isfinite(value):
        return value
    if isinstance(value, tuple):
        return [saved_value(item) for item in value]
    if isinstance(value, frozenset):  # its order differs from process to process
        return {"set": sorted(map(saved_value, value), key=json.dumps)}
    return {"repr": repr(value)}


def _has_address(value: Any) -> bool:
    if isinstance(value, tuple | frozenset):
        return any(map(_has_address, value))
    return not isinstance(value, str | bytes) and " at 0x" in repr(value)


def _value(x: Variable, data: Any) -> Any:
    """The declared value that is saved so, or else the data. Nothing is ever evaluated."""
    if x.domain.kind != OTHER or not isinstance(data, list | dict):
        return data
    found = [value for value in x.domain if saved_value(value) == data]
    if found[1:]:
        raise ModelError(f"{x.name!r} has several values that are written {found[0]!r}")
    return found[0] if found else data
