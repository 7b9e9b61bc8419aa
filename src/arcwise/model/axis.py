"""One axis of an array: finding its labels, and pairing it with another axis."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable, Sequence
from datetime import date, datetime, time
from functools import cached_property
from itertools import islice
from typing import Any, Final

import numpy as np

from arcwise.base.arguments import is_list, plain_value, shown
from arcwise.base.errors import ModelError, did_you_mean
from arcwise.base.limits import limits, require
from arcwise.model.cross_tab import folded
from arcwise.model.domain import is_missing
from arcwise.model.expression import Expression

#: As many as NumPy can broadcast.
MOST_AXES: Final = 32
_MOST_SHOWN: Final = 4


class Axis:
    """Labels in order. A `plain` axis was given as a length, and its labels are its first places.

    `source` has the labels of the declared axis that it was cut from, and is None for pandas'.
    """

    def __init__(
        self, labels: Sequence[Any], source: Sequence[Any] | None, plain: bool = False
    ) -> None:
        self.labels, self.source, self.plain = labels, source, plain
        #: Whether a list of indexes has picked them.
        self.is_listed = False
        #: What pandas called the index that they came from, or each of its levels.
        self.names: Sequence[Any] = ()

    def __len__(self) -> int:
        return len(self.labels)

    @cached_property
    def keys(self) -> list[Any]:
        return list(self.labels if self.plain else map(_key, self.labels))

    @cached_property
    def places(self) -> dict[Any, int]:
        return {key: place for place, key in enumerate(self.keys)}

    @cached_property
    def has_integer_labels(self) -> bool:
        return not self.plain and any(type(key) is int for key in self.keys)

    def place(self, index: object) -> int:
        """Where a label is. An integer is a position, unless some label is an integer."""
        if isinstance(index, Expression):
            raise ModelError(f"an index cannot be unknown: write aw.element(array, {index!r})")
        key = _key(index)
        if type(key) is int and not self.has_integer_labels:
            if not -len(self) <= key < len(self):
                raise ModelError(f"there is no position {shown(key)} on an axis of {len(self)}")
            return key % len(self)
        if self.plain:
            raise ModelError(f"an axis without labels takes positions, not {shown(index)}")
        if key in self.places and not (type(key) is bool and self.has_integer_labels):
            return self.places[key]
        hint = ""
        if isinstance(key, str):
            days = {str(each): at for each, at in self.places.items() if isinstance(each, date)}
            if key in days:
                return days[key]
            hint = did_you_mean(key, (each for each in self.keys if isinstance(each, str)))
        elif type(key) is int:
            hint = f"; an integer is a label here, and the labels are {_some(self.keys)}"
        hint = hint or f"; the labels are {_some(self.keys)}"
        raise ModelError(f"there is no label {shown(key)}{hint}")

    def span(self, cut: slice) -> slice:
        """A slice in positions. Integer ends are positions, and an end that is a label is kept."""
        start, stop, step = map(_key, (cut.start, cut.stop, cut.step))
        if step is not None and (type(step) is not int or not step):
            raise ModelError(f"the step of a slice is a whole number but 0, not {shown(step)}")
        for end in (start, stop) if self.has_integer_labels else ():
            if type(end) is int and end > len(self):
                raise ModelError(
                    f"a slice goes by position, and there is no position {end} on an axis of "
                    f"{len(self)}; pick integer labels with a list or a range"
                )
        if start is not None and type(start) is not int:
            start = self.place(start)
        if stop is not None and type(stop) is not int:
            stop = self.place(stop) + (1 if (step or 1) > 0 else -1)
            stop = None if stop < 0 else stop
        return slice(start, stop, step)

    def part(self, places: slice | Iterable[int]) -> Axis:
        labels = self.labels
        kept = labels[places] if isinstance(places, slice) else [labels[at] for at in places]
        part = Axis(kept, self.source or self.keys, self.plain)
        part.names = self.names
        part.is_listed = self.is_listed or not isinstance(places, slice)
        return part

    def has_labels_of(self, other: Axis) -> bool:
        return self.places.keys() == other.places.keys()

    def resembles(self, other: Axis) -> bool:
        """Whether they share a label, but for its type, stray spaces and letter case."""
        return not set(map(folded, self.keys)).isdisjoint(map(folded, other.keys))


def plain_axis(length: int) -> Axis:
    return Axis(range(length), range(length), plain=True)


def pandas_axis(index: Iterable[Any]) -> Axis:
    axis = Axis(list(index), None)
    axis.names = _names(index)
    return axis


def _names(labels: object) -> Sequence[Any]:
    return getattr(labels, "names", None) or [getattr(labels, "name", None)]


def declared_axes(name: str, axes: object, declared: int) -> list[Axis]:
    """The axes that a user gave, for a network that has so many variables already."""
    given = axes if isinstance(axes, list | tuple) else [axes]
    if not given or (is_list(axes) and given is not axes):
        raise ModelError(f"the axes of {name!r} are a list, such as [labels] or [labels, 7]")
    if len(given) > MOST_AXES:
        raise ModelError(f"{name!r} has more than {MOST_AXES} axes")
    size, found = 1, []
    for each in given:
        length = each if is_list(each) else plain_value(each)
        if is_list(each) and not isinstance(each, bytes):
            labels = list(islice(each, limits.variables // size + 1))
            length = len(labels)
        elif type(length) is not int or length < 0:
            raise ModelError(
                f"an axis of {name!r} is a length or a list of labels, not {shown(each)}; "
                "for one axis of labels, write [labels]"
            )
        size *= max(1, length)
        require("variables", declared + size, f"with {name!r} there are too many variables")
        if isinstance(each, set | frozenset):  # its own order may differ from run to run
            labels.sort(key=lambda x: (0, x) if isinstance(x, int | float) else (1, str(x)))
        found.append(_labelled(name, labels) if is_list(each) else plain_axis(length))
        found[-1].names = _names(each)
    return found


def _labelled(name: str, labels: list[Any]) -> Axis:
    axis = Axis(labels, None)
    for key in axis.keys:
        if isinstance(key, Expression) or is_missing(key):
            raise ModelError(f"an axis of {name!r} cannot have the label {key!r}")
    _require_distinct(axis, f"an axis of {name!r}")
    axis.source = axis.keys
    return axis


def paired(one: Axis, other: Axis) -> tuple[Axis, list[int] | None]:
    """The axis that two make together, and the order that the other's cells need, if any.

    Only their labels are checked here. Lengths are for broadcasting to judge.
    """
    if one.plain or other.plain:
        plain, second = (one, other) if one.plain else (other, one)
        if second.source is None and len(plain) != 1:
            # A Series of one row lacks labels: it must not stand for them all.
            is_numbered = second.has_integer_labels and second.keys != list(range(len(plain)))
            if is_numbered or len(plain) != len(second) or plain.has_labels_of(second):
                return one, _order(one, other)
            if second.has_integer_labels:
                return plain, None
        elif not second.plain and plain.has_labels_of(second) and not _are_kin(one, other):
            return one, _order(one, other)
        if not second.plain and len(one) == len(other):
            return second, None
    elif not _are_kin(one, other) or _is_shuffled(one, other):
        return one, _order(one, other)
    if len(one) != len(other):
        return (other if len(one) == 1 else one), None
    return (one if one.keys == other.keys else plain_axis(len(one))), None


def _are_kin(one: Axis, other: Axis) -> bool:
    """Whether both were cut from axes that were declared alike."""
    if one.source is None or other.source is None:
        return False
    return one.source is other.source or list(one.source) == list(other.source)


def _is_shuffled(one: Axis, other: Axis) -> bool:
    """Whether a list has put the same labels in another order."""
    is_listed = one.is_listed or other.is_listed
    return is_listed and len(one) == len(other) == len(one.places) and one.has_labels_of(other)


def _order(one: Axis, other: Axis) -> list[int] | None:
    if one.keys == other.keys:
        return None
    _require_distinct(other, "the other operand")
    missing = [key for key in one.places if key not in other.places]
    extra = [key for key in other.places if key not in one.places]
    if missing or extra:
        faults = [f"lacks {_some(missing)}"] if missing else []
        faults += [f"has {_some(extra)}, which the array lacks"] if extra else []
        raise ModelError(
            f"the labels do not match: the other operand {' and '.join(faults)}; select the "
            "same labels on both sides, or pair by position with .to_numpy()"
        )
    return [other.places[key] for key in one.keys]


def _require_distinct(axis: Axis, owner: str) -> None:
    if len(axis.places) < len(axis):
        twice = Counter(axis.keys).most_common(1)[0][0]
        raise ModelError(f"{owner} has the label {twice!r} more than once")


def plain_label(label: Any) -> Any:
    """As Python's own value. NumPy would give a time in nanoseconds as an integer."""
    if isinstance(label, np.datetime64):
        return label.astype("datetime64[us]").item()
    return label if is_list(label) and not isinstance(label, tuple) else plain_value(label)


def _key(label: Any) -> Any:
    """What a label is known by. A day is one label, whichever library's type it has."""
    if type(label) is str or type(label) is int:
        return label
    label = plain_label(label)
    try:
        hash(label)
    except TypeError:
        raise ModelError(f"{label!r} is not hashable, so it cannot be a label") from None
    if isinstance(label, datetime) and not is_missing(label) and label.time() == time():
        return label if label.tzinfo else label.date()
    return label


def _some(keys: Sequence[Any]) -> str:
    texts = [str(key) if isinstance(key, date) else repr(key) for key in keys[:_MOST_SHOWN]]
    more = len(keys) - len(texts)
    return (", ".join(texts) or "none") + (f" and {more:,} more" if more else "")
