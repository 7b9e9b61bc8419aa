"""Writing what is left of a problem as bytes, under which its count is cached."""

from __future__ import annotations

from typing import Final, final

from librt.strings import BytesWriter, write_i64_le
from mypy_extensions import i64, u8

from arcwise.engine.variable import Var

#: What Python spends on an entry of a dictionary, beside the content of its key.
ENTRY_BYTES: Final = 130


@final
class Key:
    """A cache key in the making. Each item shows where it ends, so equal keys mean equal items."""

    def __init__(self) -> None:
        self.data = BytesWriter()

    def put(self, number: i64) -> None:
        """Write a number, 0 or more, as a varint: seven bits to a byte."""
        while number > 127:
            self.data.append(u8(number & 127 | 128))
            number >>= 7
        self.data.append(u8(number))

    def put_word(self, word: i64) -> None:
        """Any 64 bits."""
        if word >= 0:
            self.put(word)
        else:
            self.data.write(b"\x80\0")  # which `put` never writes
            write_i64_le(self.data, word)

    def put_domain(self, x: Var) -> None:
        is_interval = x.size == x.last - x.first + 1
        self.put(2 * x.size + (1 if is_interval else 0))
        self.put(x.first)
        if is_interval:
            return
        if x.listed:
            for w in range(x.first >> 6, (x.last >> 6) + 1):
                self.put_word(x.words[w])
            return
        index = x.first
        while index >= 0:
            end = x.end_of_run(index)
            self.put(index)
            self.put(end)
            index = x.next_index(end + 1)

    def take(self) -> bytes:
        """The key so far. The next begins empty."""
        key = self.data.getvalue()
        self.data.truncate(0)
        return key
