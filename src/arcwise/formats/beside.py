"""Finding a file that a model names."""

from __future__ import annotations

import os

from arcwise.base.errors import ModelError, did_you_mean


def file_beside(model_file: str, name: str, what: str) -> str:
    """The path of a file in the model's folder, or in the working directory if it is piped in."""
    folder = os.path.dirname(model_file)
    if folder in ("/dev", "/dev/fd", "/proc/self/fd"):  # as a shell names a pipe
        folder = ""
    path = os.path.join(folder, name)
    if not os.path.exists(path):
        raise ModelError(f"there is no file {path!r}{_similar_file(path)}")
    # A pipe or a device could keep us waiting for ever, and so could the system's own files,
    # which claim to be empty.
    if not os.path.isfile(path):
        raise ModelError(f"the {what} {path!r} is not a regular file")
    if not os.path.getsize(path):
        raise ModelError(f"the {what} {path!r} is empty")
    return os.path.join(os.curdir, path) if path == "-" else path


def _similar_file(path: str) -> str:
    folder, name = os.path.split(path)
    try:
        return did_you_mean(name, os.listdir(folder or os.curdir))
    except (OSError, ValueError):
        return ""
