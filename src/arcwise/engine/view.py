"""A variable seen through a scale and an offset, so that an algorithm is written once."""

from __future__ import annotations

from typing import final

from librt.vecs import vec
from mypy_extensions import i64

from arcwise.engine.propagator import BOUNDS, LOWER, UPPER, Propagator
from arcwise.engine.store import Store
from arcwise.engine.variable import Var


@final
class View:
    """The term `scale * var + offset`, with a scale other than 0."""

    def __init__(self, var: Var, scale: i64 = 1, offset: i64 = 0) -> None:
        self.var = var
        self.scale = scale
        self.offset = offset

    def lo(self) -> i64:
        return self.scale * (self.var.lo if self.scale > 0 else self.var.hi) + self.offset

    def hi(self) -> i64:
        return self.scale * (self.var.hi if self.scale > 0 else self.var.lo) + self.offset

    def value_at(self, index: i64) -> i64:
        return self.scale * self.var.value_at(index) + self.offset

    def value_in(self, values: vec[i64]) -> i64:
        """Its value in a solution, which has a value for each variable of the store."""
        return self.scale * values[self.var.index] + self.offset

    def is_image(self, value: i64) -> bool:
        """Whether some integer, in the domain or not, gives this value."""
        return self.scale == 1 or (value - self.offset) % self.scale == 0

    def preimage(self, value: i64) -> i64:
        return value - self.offset if self.scale == 1 else (value - self.offset) // self.scale

    def contains(self, value: i64) -> bool:
        return self.is_image(value) and self.var.contains(self.preimage(value))

    def set_lo(self, store: Store, value: i64, payload: i64 = 0) -> bool:
        if self.scale > 0:
            return store.set_lo(self.var, self.preimage(value + self.scale - 1), payload)
        return store.set_hi(self.var, self.preimage(value), payload)

    def set_hi(self, store: Store, value: i64, payload: i64 = 0) -> bool:
        if self.scale > 0:
            return store.set_hi(self.var, self.preimage(value), payload)
        return store.set_lo(self.var, self.preimage(value + self.scale + 1), payload)

    def remove(self, store: Store, value: i64, payload: i64 = 0) -> bool:
        return not self.is_image(value) or store.remove(self.var, self.preimage(value), payload)

    def watch(self, store: Store, events: i64, propagator: Propagator) -> None:
        one_bound = events & BOUNDS == LOWER or events & BOUNDS == UPPER
        store.watch(
            self.var, events ^ BOUNDS if one_bound and self.scale < 0 else events, propagator
        )
