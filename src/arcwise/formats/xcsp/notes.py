"""The `note` attributes that carry the names and values which XCSP3 cannot spell."""

from __future__ import annotations

from collections.abc import Hashable
from typing import Any, Final

from arcwise.base.errors import ModelError
from arcwise.formats.values import hashable
from arcwise.formats.xcsp.elements import Element

_PREFIX: Final = "arcwise:"


class Note:
    """The real `name` of a variable or rule, and the value that each integer stands for."""

    def __init__(self, name: str | None = None, values: dict[int, Hashable] | None = None) -> None:
        self.name = name
        self.values = values or {}

    def attribute(self) -> str:
        """The attribute with its leading blank, or nothing if there is nothing to say."""
        import json

        fields: dict[str, Any] = {} if self.name is None else {"name": self.name}
        if self.values:
            fields["values"] = self.values
        text = json.dumps(fields).replace("&", "&amp;").replace("<", "&lt;").replace("'", "&apos;")
        return f" note='{_PREFIX}{text}'" if fields else ""


def read_note(element: Element) -> Note | None:
    text = element.attributes.get("note", "")
    if not text.startswith(_PREFIX + "{"):
        return None
    import json

    try:
        fields = json.loads(text.removeprefix(_PREFIX))
        values = {int(code): hashable(value) for code, value in fields.get("values", {}).items()}
        if isinstance(fields.get("name", ""), str) and len(set(values.values())) == len(values):
            return Note(fields.get("name"), values)
    except (ValueError, AttributeError):
        pass
    raise ModelError(f"the note that begins {_PREFIX!r} is damaged")
