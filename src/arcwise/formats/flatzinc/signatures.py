"""The constraints that a file may call, and the types of their arguments.

In a signature, `i` is an integer variable or constant, `b` a Boolean one, `n` a constant integer
and `s` a constant set; `f` is a float variable or constant, and `r` a constant float.
A capital is an array of such.
"""

from __future__ import annotations

from collections.abc import Callable
from numbers import Rational
from typing import Any, Final, NamedTuple, TypeVar

from arcwise.base.errors import ModelError, UnsupportedError, did_you_mean
from arcwise.formats.flatzinc.program import Call, Real, Unknown
from arcwise.model.domain import Domain
from arcwise.model.expression import Expression

Builder = TypeVar("Builder", bound=Callable[..., Expression])

_TYPES: Final[dict[str, tuple[str, Callable[[Any], bool]]]] = {
    "i": ("integer", lambda a: not a.is_boolean if type(a) is Unknown else type(a) is int),
    "b": ("Boolean", lambda a: a.is_boolean if type(a) is Unknown else type(a) is bool),
    # No file has fractions. They come from float sums that are too fine to scale.
    "n": ("constant integer", lambda a: type(a) is int or _is_fraction(a)),
    "f": ("float", lambda a: type(a) in (Real, float, int)),
    "r": ("constant float", lambda a: type(a) in (float, int)),
    "s": ("constant set", lambda a: isinstance(a, Domain)),
}


class Meaning(NamedTuple):
    """The types of a constraint's arguments, and how it becomes a term."""

    signature: str
    #: Given the arguments, with terms for `i` and `b`, the condition that it states.
    build: Callable[..., Expression]
    #: If set, it states that this argument equals what `build` makes of the others.
    result: int | None = None
    #: Whether a last Boolean only implies what `build` makes of the others.
    is_implied: bool = False
    #: Whether it is a reified form, so false where it is undefined.
    is_reified: bool = False


class Vocabulary:
    """The meaning of each constraint, by its name and its number of arguments."""

    def __init__(self) -> None:
        self._meanings: dict[tuple[str, int], Meaning] = {}

    def add(
        self,
        names: str,
        signature: str,
        build: Callable[..., Expression],
        result: int | None = None,
    ) -> None:
        """Define some names alike, and their forms with `_reif` and `_imp`."""
        result = None if result is None else result % len(signature)
        plain, count = Meaning(signature, build, result), len(signature)

        def whole(*args: Any) -> Expression:
            if result is None:
                return build(*args)
            condition: Expression = build(*args[:result], *args[result + 1 :]) == args[result]
            return condition

        for name in names.split():
            self._meanings[name, count] = plain
            for ending in "reif", "imp":
                form = Meaning(signature + "b", whole, count, ending == "imp", is_reified=True)
                self._meanings[f"{name}_{ending}", count + 1] = form
            if result == count - 1 and signature[-1] == "b":  # as in `array_bool_or_imp(as, b)`
                self._meanings[f"{name}_imp", count] = plain._replace(is_implied=True)

    def define(self, names: str, signature: str) -> Callable[[Builder], Builder]:
        def register(build: Builder) -> Builder:
            self.add(names, signature, build)
            return build

        return register

    def meaning(self, call: Call) -> Meaning:
        """What a call means, once its arguments are seen to fit."""
        meaning = self._meanings.get((call.name, len(call.args)))
        if meaning is None:
            raise self._unknown(call)
        check_arguments(call, meaning.signature)
        return meaning

    def _unknown(self, call: Call) -> Exception:
        counts = " or ".join(str(count) for name, count in self._meanings if name == call.name)
        if counts:
            return ModelError(f"{call.name} takes {counts} arguments, not {len(call.args)}")
        hint = did_you_mean(call.name, [name for name, _ in self._meanings])
        return UnsupportedError(
            f"the constraint {call.name} is unknown (compile with `--solver arcwise`){hint}"
        )


VOCABULARY: Final = Vocabulary()


def _is_fraction(value: object) -> bool:
    return isinstance(value, Rational) and not isinstance(value, int)


def check_arguments(call: Call, signature: str) -> None:
    if len(call.args) != len(signature):
        raise ModelError(f"{call.name} takes {len(signature)} arguments, not {len(call.args)}")
    for number, (letter, arg) in enumerate(zip(signature, call.args, strict=True), 1):
        noun, fits = _TYPES[letter.lower()]
        if fits(arg) if letter.islower() else type(arg) is list and all(map(fits, arg)):
            continue
        items = arg if type(arg) is list else [arg]
        if letter not in "fFrR" and any(type(x) in (Real, float, frozenset) for x in items):
            raise UnsupportedError(f"argument {number} of {call.name} takes no floats")
        wanted = f"one {noun}" if letter.islower() else f"an array of {noun}s"
        raise ModelError(f"argument {number} of {call.name} has to be {wanted}")


def same_length(**arrays: list[Any]) -> None:
    if len(set(map(len, arrays.values()))) > 1:
        counts = ", ".join(f"{len(items)} {role}" for role, items in arrays.items())
        raise ModelError(f"the arrays have to be of one length, but there are {counts}")
