"""One input file as a stream of plain bytes, and the place in it that errors name."""

from __future__ import annotations

import codecs
import json
import os
import re
import sys
from collections import deque
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from typing import IO, Final

from arcwise.base.budget import Budget
from arcwise.base.errors import (
    FormatError,
    LimitError,
    ModelError,
    OutOfTimeError,
    UnsupportedError,
)
from arcwise.base.limits import exhausted, require
from arcwise.formats.compression import MAGIC_LENGTH, decompressing

_CHUNK: Final = 1 << 18
_BOMB_RATIO: Final = 50


@contextmanager
def open_source(path: str | os.PathLike[str], budget: Budget | None = None) -> Iterator[Source]:
    """Open a file, or standard input for `-`.

    A reader keeps `Source.line` current and raises plain errors. They leave this block with the
    file and line added, a `ModelError` as a `FormatError`.
    """
    path = os.fsdecode(path)
    source = Source("<stdin>" if path == "-" else path, budget or Budget())
    try:
        with ExitStack() as opened:
            source.attach(
                sys.stdin.buffer if path == "-" else opened.enter_context(open(path, "rb"))
            )
            yield source
    except OutOfTimeError:
        raise
    except OSError as error:
        if error.filename is None:
            raise
        # Windows answers "Permission denied" for a folder.
        cause = "Is a directory" if os.path.isdir(error.filename) else error.strerror or str(error)
        raise FormatError(source.name, None, cause) from None
    except ModelError as error:
        raise FormatError(source.name, source.line, source.with_encoding(str(error))) from None
    except (UnsupportedError, LimitError) as error:
        raise type(error)(source.located(str(error))) from None
    except (RecursionError, MemoryError) as error:
        raise LimitError(source.located(str(exhausted(error)))) from None


class Source:
    """The decompressed content of a file. UTF-16 and UTF-32 arrive as UTF-8, without a BOM."""

    def __init__(self, name: str, budget: Budget) -> None:
        self.name = name
        self.budget = budget
        #: The line being read, for errors.
        self.line: int | None = None
        #: The first bytes of the content, by which a format is recognised.
        self.head = b""
        #: The 8-bit encoding in which `text` read the content, if it is not UTF-8.
        self.guessed: str | None = None
        self._decoder: codecs.IncrementalDecoder | None = None
        self._size = 0

    def attach(self, stream: IO[bytes]) -> None:
        self._raw = _CountingReader(stream)
        self._plain = decompressing(self._raw, self._raw.head) or self._raw
        first = self._read()
        # Nothing in this is particular to JSON: it tells apart the encodings of Unicode.
        if (encoding := json.detect_encoding(first)) != "utf-8":
            self._decoder = codecs.getincrementaldecoder(encoding)()
        self.head = self._transcode(first)

    @property
    def transcoded(self) -> bool:
        """Whether the content is UTF-8, whatever it says of itself."""
        return self._decoder is not None

    def point_at(self, origin: tuple[str, int]) -> None:
        """Make errors name this file and line, which may be of a file that this one imports."""
        self.name, self.line = origin

    def located(self, cause: str) -> str:
        return str(FormatError(self.name, self.line, cause))

    def with_encoding(self, cause: str) -> str:
        """The cause of an error, and the guessed encoding if that may be to blame."""
        if self.guessed and not cause.isascii():
            cause += f" (the file was read as {self.guessed}; if it is not, save it as UTF-8)"
        return cause

    def chunks(self) -> Iterator[bytes]:
        """The whole content, once, in pieces."""
        ahead = deque([self.head])
        while chunk := ahead.popleft():
            self.budget.check()
            self.budget.report("reading", self._raw.done, self._raw.total)
            yield chunk
            # A bomb is unpacked ahead of the reader, which would take minutes to reach the limit.
            while not ahead or (ahead[-1] and self._size > _BOMB_RATIO * self._raw.done):
                ahead.append(self._transcode(self._read()))
                self.budget.check()

    def text(self, legacy: str | None = None) -> str:
        """The whole content, with line feeds between its lines.

        `legacy` is an 8-bit encoding that the format allows beside UTF-8.
        """
        data = b"".join(self.chunks()).replace(b"\r\n", b"\n").replace(b"\r", b"\n")
        encoding = _encoding(data, legacy) if legacy and not data.isascii() else "utf_8"
        self.guessed = None if encoding == "utf_8" else legacy
        try:
            return data.decode(encoding)
        except UnicodeDecodeError as error:
            self.line = data.count(b"\n", 0, error.start) + 1
            raise ModelError("this is not UTF-8 text; save the file as UTF-8") from None

    def _read(self) -> bytes:
        try:
            chunk = self._plain.read(_CHUNK)
        except MemoryError:
            raise
        except EOFError:
            raise FormatError(self.name, None, "the compressed file is cut off") from None
        except Exception as error:  # each decompressor has an error class of its own
            raise FormatError(self.name, None, f"the file cannot be read: {error}") from None
        self._size += len(chunk)
        require("file_bytes", self._size, "the content has too many bytes")
        return chunk

    def _transcode(self, chunk: bytes) -> bytes:
        if self._decoder is None:
            return chunk
        try:
            return self._decoder.decode(chunk, final=len(chunk) < _CHUNK).encode()
        except UnicodeDecodeError as error:
            cause = f"the file is not valid {error.encoding}: {error.reason}"
            raise FormatError(self.name, None, cause) from None


class _CountingReader:
    """Shows the first bytes of a stream that cannot seek, and counts what has been read."""

    def __init__(self, stream: IO[bytes]) -> None:
        self._stream = stream
        self.head = stream.read(MAGIC_LENGTH)
        self.done = 0
        try:
            self.total = os.fstat(stream.fileno()).st_size
        except OSError:
            self.total = 0

    def read(self, size: int) -> bytes:
        data = self.head[self.done : self.done + size]
        data += self._stream.read(size - len(data))
        self.done += len(data)
        return data


def _encoding(data: bytes, legacy: str) -> str:
    """Which of UTF-8 and `legacy` the data is in. If neither, UTF-8 will show the faulty line."""
    from charset_normalizer import from_bytes  # slow to import, and most formats never need it

    # Statistics misjudge short files. With an empty sample, UTF-8 wins whenever it is valid.
    match = from_bytes(
        data, steps=1, chunk_size=0, cp_isolation=["utf_8", legacy], preemptive_behaviour=False
    ).best()
    return match.encoding if match else "utf_8"


def excerpt(text: str) -> str:
    """A piece of a file, quoted and short enough for a message."""
    text = re.sub(r"[ \t\r\n]+", " ", text[:200]).strip(" ")  # an unusual space may be the fault
    return repr(text if len(text) <= 60 else text[:57] + "...")
