"""Reading and writing models. A format's code is imported only when a file needs it."""

from __future__ import annotations

import os
import re
import stat
from collections.abc import Callable
from contextlib import suppress
from typing import Final

from arcwise.base.budget import Budget
from arcwise.base.collector import PausedCollector
from arcwise.base.errors import FormatError, LimitError, ModelError, UnsupportedError
from arcwise.base.registry import Registry
from arcwise.formats import compression
from arcwise.formats.source import Source, open_source
from arcwise.model.model import Model

# A format is a package with `reader.read(source) -> Model` and `writer.write(model, budget)`.
_READERS: Final[Registry[Callable[..., Model]]] = Registry(
    "arcwise.formats",
    {name: f"{name}.reader:read" for name in ("dimacs", "flatzinc", "toml", "uvl", "xcsp")},
)
_WRITERS: Final[Registry[Callable[[Model, Budget], str]]] = Registry(
    "arcwise.formats", {name: f"{name}.writer:write" for name in ("dimacs", "toml", "xcsp")}
)
_FORMAT_BY_SUFFIX: Final = {
    ".xml": "xcsp",
    ".xcsp": "xcsp",
    ".xcsp3": "xcsp",
    ".toml": "toml",
    ".cnf": "dimacs",
    ".dimacs": "dimacs",
}
_READ_BY_SUFFIX: Final = {**_FORMAT_BY_SUFFIX, ".col": "dimacs", ".fzn": "flatzinc", ".uvl": "uvl"}
#: Each is sought in the file's head, in which every line, the first too, follows a line feed.
_FORMAT_BY_CONTENT: Final = (
    (re.match, rb"\s*<", "xcsp"),
    # No other format can begin so, and a feature may be called `variables`.
    (
        re.match,
        rb"(?s)(?:\s|//[^\n]*+|/\*.*?\*/)*+"
        rb"(?:(?:features|imports|include)[ \t]*+[\n/]|namespace[ \t]++[^\s=.])",
        "uvl",
    ),
    (re.search, rb"\n[ \t]*+(?:\[[ \t]*variables\b|variables[ \t]*[=.])", "toml"),
    # The comments may be so many that the header is out of sight.
    (re.match, rb"(?i)\s*c\s", "dimacs"),
    (re.search, rb"(?i)\n[ \t]*+p[ \t]+[a-z]+[ \t]+[0-9]", "dimacs"),
    (
        re.match,
        rb"(?:\s|%[^\r\n]*+)*+(?:(?:predicate|var|array|constraint|solve|set)\b(?!\s*[=.])|(?:int|bool|float)\s*:)",
        "flatzinc",
    ),
)


def read_model(
    source: str | os.PathLike[str], budget: Budget | None = None, colors: int | None = None
) -> Model:
    """The model in a file, or in standard input for `-`. A graph is to be coloured in `colors`."""
    if colors is not None and (not isinstance(colors, int) or colors < 1):
        raise ModelError(f"colors must be a whole number, 1 or more, not {colors!r}")
    with PausedCollector(), open_source(source, budget) as opened:
        format_name = _recognise(opened)
        if colors is not None and format_name != "dimacs":
            raise ModelError("a number of colours is for a DIMACS graph, and this is none")
        read = _READERS[format_name]
        return read(opened) if colors is None else read(opened, colors)


def require_known_suffix(name: str) -> None:
    """Refuse a name that `write_model` would, before any long work is done for it."""
    if _suffixes(name)[0] not in _FORMAT_BY_SUFFIX:
        packings = ", ".join(compression.SUFFIXES)
        raise FormatError(
            name, None, f"end the name in .xml, .toml or .cnf, then perhaps {packings}"
        )


def write_model(model: Model, target: str | os.PathLike[str], budget: Budget | None = None) -> None:
    """Write in the format and with the compression that the name ends in."""
    name = os.fsdecode(target)
    require_known_suffix(name)
    suffix, packing = _suffixes(name)
    write = _WRITERS[_FORMAT_BY_SUFFIX[suffix]]
    budget = budget or Budget()
    try:
        text = write(model, budget)
        data = compression.compress(text.encode(), packing, budget)
    except (UnsupportedError, LimitError) as error:
        raise type(error)(f"{name}: {error}") from None
    write_atomically(name, data)


def write_atomically(target: str | os.PathLike[str], data: bytes) -> None:
    """Replace a file's content in one step, so that a failure leaves the old content in place."""
    name = os.fsdecode(target)
    try:
        if os.path.exists(name) and not os.path.isfile(name):
            with open(name, "wb") as device:  # a pipe or a device must not be replaced
                device.write(data)
        else:
            _replace(os.path.realpath(name), data)
    except OSError as error:
        raise FormatError(name, None, f"cannot be written: {error.strerror or error}") from None


def _replace(path: str, data: bytes) -> None:
    draft = os.path.join(os.path.dirname(path), f".arcwise-{os.urandom(6).hex()}.tmp")
    try:
        with open(draft, "xb") as file:
            with suppress(FileNotFoundError):
                os.chmod(draft, stat.S_IMODE(os.stat(path).st_mode))
            file.write(data)
            file.flush()
            os.fsync(file.fileno())
        os.replace(draft, path)
    finally:
        with suppress(FileNotFoundError):
            os.chmod(draft, stat.S_IWRITE)  # Windows does not remove a read-only file
            os.remove(draft)


def _suffixes(name: str) -> tuple[str, str]:
    """The endings that name the format and the compression. Either may be empty."""
    stem, last = os.path.splitext(name.lower())
    return (os.path.splitext(stem)[1], last) if last in compression.SUFFIXES else (last, "")


def _recognise(source: Source) -> str:
    if not source.head.strip() and len(source.head) < 1000:
        raise ModelError("the file is empty")
    suffix = _suffixes(source.name)[0]
    if suffix == ".mzn":
        raise ModelError("a MiniZinc model has to be compiled: run `minizinc --solver arcwise`")
    head = b"\n" + source.head.replace(b"\r", b"\n")
    for find, pattern, format_name in _FORMAT_BY_CONTENT:
        if find(pattern, head):
            return format_name
    if suffix not in _READ_BY_SUFFIX:
        raise ModelError(
            "this is neither an XCSP3 instance, a TOML model, DIMACS, FlatZinc nor UVL"
        )
    return _READ_BY_SUFFIX[suffix]
