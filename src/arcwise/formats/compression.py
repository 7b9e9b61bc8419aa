"""The kinds of compression: known by their first bytes when read, and by name when written."""

from __future__ import annotations

from importlib import import_module
from typing import IO, Any, Final

from arcwise.base.budget import Budget

SUFFIXES: Final = (".gz", ".bz2", ".xz", ".lzma")
#: Enough bytes to tell them apart.
MAGIC_LENGTH: Final = 10
_CHUNK: Final = 1 << 16


def decompressing(stream: Any, head: bytes) -> IO[bytes] | None:
    """The plain content of a stream that begins with `head`, or None if it is plain already."""
    if head.startswith(b"\x1f\x8b"):
        module = "gzip"
    elif head.startswith(b"BZh") and head[4:] in (b"1AY&SY", b"\x17rE8P\x90"):
        module = "bz2"
    elif head.startswith((b"\xfd7zXZ\x00", b"]\x00")):
        module = "lzma"
    else:
        return None
    plain: IO[bytes] = import_module(module).open(stream, "rb")
    return plain


def compress(data: bytes, suffix: str, budget: Budget) -> bytes:
    if not suffix:
        return data
    compressor, pieces = _compressor(suffix), []
    for start in range(0, len(data), _CHUNK):
        budget.check()
        pieces.append(compressor.compress(data[start : start + _CHUNK]))
    return b"".join([*pieces, compressor.flush()])


def _compressor(suffix: str) -> Any:
    if suffix == ".gz":
        import zlib

        return zlib.compressobj(6, wbits=31)  # with gzip's header
    if suffix == ".bz2":
        import bz2

        return bz2.BZ2Compressor()
    import lzma

    return lzma.LZMACompressor(lzma.FORMAT_XZ if suffix == ".xz" else lzma.FORMAT_ALONE)
