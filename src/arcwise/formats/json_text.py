"""JSON files, as solutions and saved choices are."""

from __future__ import annotations

import json
from typing import Any

from arcwise.base.errors import FormatError, ModelError


def parse_json(name: str, text: str | bytes) -> Any:
    if not text.strip():
        raise ModelError(f"{'the file' if isinstance(text, str) else name} is empty")
    try:
        return json.loads(text, object_pairs_hook=_without_repeats)
    except json.JSONDecodeError as error:
        text = error.doc
        rest, cause = text[error.pos :].strip(), error.msg.removesuffix(" starting at")
        if not rest:
            cause = "the file is cut off"
        elif rest.startswith(("//", "/*", "#")):
            cause = "it allows no comments"
        elif rest[0] in "]}" and text[: error.pos].rstrip().endswith(","):
            cause = "no comma may follow the last item"
        raise FormatError(name, error.lineno, f"bad JSON: {cause}") from None
    except UnicodeDecodeError:
        raise ModelError("bad JSON: it is not UTF-8 text") from None
    except ValueError:
        raise ModelError("bad JSON: a number has too many digits") from None


def _without_repeats(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    values: dict[str, Any] = {}
    for name, value in pairs:
        if name in values and values[name] != value:
            raise ModelError(f"{name!r} is given two values")
        values[name] = value
    return values
