"""A list of pairs for each literal, all in one array."""

from __future__ import annotations

from typing import Final, final

from librt.vecs import append, vec
from mypy_extensions import i32, i64

from arcwise.base.bits import MOST_I32

# The fields of a literal's span: where its pairs start and end in `items`, and where its room does.
START: Final = 0
END: Final = 1
_LIMIT: Final = 2
SPAN: Final = 3


@final
class WatchLists:
    """A full list moves to the end of the array and doubles its room, so adding is O(1) amortised.

    A literal beyond `spans` has no pairs. Adding may replace both arrays.
    """

    def __init__(self) -> None:
        self.items = vec[i32]()
        self.spans = vec[i32]()

    def add(self, literal: i64, first: i64, second: i64) -> None:
        span = SPAN * literal
        if span >= len(self.spans) or self.spans[span + END] == self.spans[span + _LIMIT]:
            self._make_room(span)
        end = i64(self.spans[span + END])
        self.items[end], self.items[end + 1] = i32(first), i32(second)
        self.spans[span + END] = i32(end + 2)

    def drop_from(self, literal: i64, least: i64) -> None:
        """Drop a literal's pairs whose second is `least` or more."""
        items, span = self.items, SPAN * literal
        kept = i64(self.spans[span + START])
        for at in range(kept, i64(self.spans[span + END]), 2):
            if i64(items[at + 1]) < least:
                items[kept], items[kept + 1] = items[at], items[at + 1]
                kept += 2
        self.spans[span + END] = i32(kept)

    def clear(self) -> None:
        """Empty every list, but keep its room."""
        for span in range(0, len(self.spans), SPAN):
            self.spans[span + END] = self.spans[span + START]

    def _make_room(self, span: i64) -> None:
        while len(self.spans) < span + SPAN:
            self.spans = append(self.spans, 0)
        spans, moved = self.spans, len(self.items)
        start, end = i64(spans[span + START]), i64(spans[span + END])
        limit = moved + max(2, 2 * (end - start))
        if limit > MOST_I32:
            raise MemoryError("there are too many clauses")
        for at in range(start, end):
            self.items = append(self.items, self.items[at])
        while len(self.items) < limit:
            self.items = append(self.items, 0)
        spans[span + START], spans[span + END] = i32(moved), i32(moved + end - start)
        spans[span + _LIMIT] = i32(limit)
