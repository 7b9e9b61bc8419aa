"""The files that `arcwise configure` loads choices from and saves them to."""

from __future__ import annotations

import os

from arcwise.base.errors import FormatError, ModelError


def file_name(text: str) -> str:
    if text in ("", "-") or "\0" in text:
        raise ModelError(f"{text!r} is not the name of a file")
    return os.path.expanduser(text)


def place_to_save(text: str) -> str:
    """A file for choices. A slip such as `save model.toml` must not cost the model."""
    name = file_name(text)
    if os.path.isdir(name):
        raise FormatError(name, None, "cannot be written: it is a directory")
    if not os.path.isdir(os.path.dirname(name) or "."):
        raise FormatError(name, None, "cannot be written: there is no such directory")
    if os.path.isfile(name) and os.path.getsize(name) and not name.lower().endswith(".json"):
        from arcwise.formats.choices import holds_choices

        if not holds_choices(name):
            raise FormatError(name, None, "it holds something other than choices; use another name")
    return name
