"""Fixing the meaning of a function: a copy of it that later changes around it do not reach."""

from __future__ import annotations

import dis
import sys
import warnings
from collections.abc import Callable, Hashable, MutableSequence
from copy import copy
from functools import lru_cache, partial
from itertools import pairwise
from types import (
    BuiltinMethodType,
    CellType,
    CodeType,
    FunctionType,
    MethodType,
    MethodWrapperType,
    ModuleType,
    SimpleNamespace,
)
from typing import Any, Final

_PLAIN: Final = frozenset({int, bool, float, complex, str, bytes, range, type(None)})
_BUILTIN_METHODS: Final = (BuiltinMethodType, MethodWrapperType)
#: Large data that many predicates read is copied once, while it stays equal to the copy.
_LARGE: Final = 16
_recent_copies: dict[int, Any] = {}


class Frozen:
    """A function with its own copy of the outer variables and globals that it reads.

    An object that is known by identity cannot be copied, since it may be a value of a domain. If
    the function only reads its attributes it gets those instead. Otherwise it is watched.
    """

    def __init__(self, function: Callable[..., object]) -> None:
        self._copies: dict[int, Any] = {}
        self._unfixed: list[str] = []
        self._watched: list[tuple[str, object, str, Any]] = []
        self._names: set[str] = set()
        self.function: Callable[..., object] = self._copy_referent(function, "the function", None)
        del self._copies, self._names
        if self._unfixed:
            _warn(
                f"{', '.join(self._unfixed)} cannot be copied, so a later change will alter it", 4
            )

    def warn_of_changes(self) -> None:
        for name, owner, attribute, then in self._watched:
            if not _are_equal(getattr(owner, attribute, None), then):
                _warn(f"`{attribute}` of {name} has changed since the predicate was made", 2)

    def _copy_referent(self, value: Any, name: str, attributes: frozenset[str] | None) -> Any:
        """Copy what a name stands for. `attributes` are all that is read of it, if that is so."""
        twin = self._copy(value, name)
        owner = value.__self__ if isinstance(value, MethodType) else value
        if (twin is not value and owner is value) or type(value) in _PLAIN or is_library(owner):
            return twin
        if attributes and all(_is_data(value, each) for each in attributes):
            return SimpleNamespace(**{a: self._copy(getattr(value, a), name) for a in attributes})
        methods = [each for each in vars(type(owner)).values() if isinstance(each, FunctionType)]
        named = self._names.union(*(method.__code__.co_names for method in methods))
        for attribute in named & getattr(owner, "__dict__", {}).keys():
            if _is_data(owner, attribute):
                then = self._copy(getattr(owner, attribute), name)
                self._watched.append((name, owner, attribute, then))
        return twin

    def _copy(self, value: Any, name: str) -> Any:
        if type(value) in _PLAIN:
            return value
        if id(value) in self._copies:
            return self._copies[id(value)]
        if isinstance(value, FunctionType):
            return value if is_library(value) else self._copy_function(value)
        if isinstance(value, MethodType):
            return MethodType(self._copy(value.__func__, name), self._copy(value.__self__, name))
        if isinstance(value, _BUILTIN_METHODS) and not isinstance(value.__self__, Hashable):
            return getattr(self._copy(value.__self__, name), value.__name__)
        if isinstance(value, partial):
            keywords = {key: self._copy(each, key) for key, each in value.keywords.items()}
            args = [self._copy_referent(each, name, None) for each in value.args]
            return partial(self._copy(value.func, name), *args, **keywords)
        if hasattr(value, "cache_clear") and hasattr(value, "__wrapped__"):
            return self._copy_cached(value, name)
        if type(value) is tuple:
            return tuple(self._copy(each, name) for each in value)
        return value if isinstance(value, Hashable) else self._copy_mutable(value, name)

    def _copy_cached(self, function: Any, name: str) -> Any:
        inner: list[Any] = []
        twin = self._copies[id(function)] = lru_cache(None)(lambda *a, **k: inner[0](*a, **k))
        inner.append(self._copy(function.__wrapped__, name))
        return twin

    def _copy_mutable(self, value: Any, name: str) -> Any:
        large = type(value) in (list, dict, set) and len(value) >= _LARGE
        if large and _are_equal(earlier := _recent_copies.get(id(value)), value):
            return earlier
        try:
            twin = self._copies[id(value)] = copy(value)
        except Exception:  # an object's own copying code may raise anything
            self._unfixed.append(name)
            return value
        if isinstance(twin, dict | MutableSequence):
            for key, item in list(twin.items() if isinstance(twin, dict) else enumerate(twin)):
                if type(item) not in _PLAIN:
                    twin[key] = self._copy(item, name)
        elif not is_library(twin):
            for attribute, item in list(getattr(twin, "__dict__", {}).items()):
                vars(twin)[attribute] = self._copy(item, name)
        if large:
            if len(_recent_copies) > 256:
                _recent_copies.clear()
            _recent_copies[id(value)] = twin
        return twin

    def _copy_function(self, function: FunctionType) -> FunctionType:
        code, old_globals = function.__code__, function.__globals__
        global_names, attributes, all_names = _uses(code)
        self._names |= all_names
        builtins = vars(sys.modules["builtins"])
        missing = [n for n in global_names if n not in old_globals and n not in builtins]
        new_globals = old_globals if missing else {"__builtins__": builtins}
        outer = list(zip(code.co_freevars, function.__closure__ or (), strict=True))
        empty = [name for name, cell in outer if cell == CellType()]
        self._unfixed.extend(map(repr, missing + empty))

        cells = tuple(cell if name in empty else CellType() for name, cell in outer)
        twin = FunctionType(code, new_globals, function.__name__, None, cells)
        self._copies[id(function)] = twin  # first, since a function may refer to itself
        for (name, old), new in zip(outer, cells, strict=True):
            if new is not old:
                new.cell_contents = self._copy_referent(
                    old.cell_contents, repr(name), attributes.get(name)
                )
        for name in () if missing else global_names & old_globals.keys():
            new_globals[name] = self._copy_referent(
                old_globals[name], repr(name), attributes.get(name)
            )
        twin.__defaults__ = self._copy(function.__defaults__, "a default")
        twin.__kwdefaults__ = self._copy(function.__kwdefaults__, "a default")
        vars(twin).update(self._copy(vars(function), "an attribute") if vars(function) else {})
        return twin


def _warn(why: str, stacklevel: int) -> None:
    warnings.warn(f"a predicate's meaning could not be fixed: {why}", stacklevel=stacklevel)


def _are_equal(left: Any, right: Any) -> bool:
    try:
        same: Any = left is right or left == right
        return bool(same.all() if hasattr(same, "all") else same)
    except Exception:  # comparing arrays or expressions inside containers raises
        return False


def _is_data(owner: object, attribute: str) -> bool:
    return not callable(getattr(owner, attribute, print))


def is_library(value: Any) -> bool:
    """Installed code is taken not to change. Its closures may still hold the user's values."""
    if isinstance(value, FunctionType) and value.__closure__:
        return False
    defined = value if isinstance(value, type | FunctionType) else type(value)
    name = value.__name__ if isinstance(value, ModuleType) else defined.__module__ or ""
    file = getattr(sys.modules.get(name), "__file__", None) or ""
    installed = name.partition(".")[0] in sys.stdlib_module_names or "-packages" in file
    return installed and not isinstance(value, SimpleNamespace)


@lru_cache(maxsize=1024)
def _uses(code: CodeType) -> tuple[set[str], dict[str, frozenset[str] | None], set[str]]:
    """The globals read; each outer name's attributes, or None if it is used bare; all names."""
    global_names: set[str] = set()
    attributes: dict[str, frozenset[str] | None] = {}
    all_names: set[str] = set()
    pending = [code]
    while pending:
        each = pending.pop()
        pending += [inner for inner in each.co_consts if isinstance(inner, CodeType)]
        all_names.update(each.co_names)
        for step, following in pairwise(dis.get_instructions(each)):
            if step.opname == "LOAD_GLOBAL":
                global_names.add(step.argval)
            elif step.opname != "LOAD_DEREF":
                continue
            known = attributes.get(step.argval, frozenset())
            only_read = known is not None and following.opname == "LOAD_ATTR"
            attributes[step.argval] = (
                frozenset({*(known or ()), following.argval}) if only_read else None
            )
    return global_names, attributes, all_names
