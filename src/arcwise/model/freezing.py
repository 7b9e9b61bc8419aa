"""Fixing the meaning of a function: a copy of it that later changes around it do not reach."""

from __future__ import annotations

import dis
import sys
import warnings
from collections.abc import Callable
from copy import deepcopy
from functools import lru_cache, partial
from types import BuiltinMethodType, CellType, CodeType, FunctionType, MethodType, ModuleType
from typing import Any, Final

_IMMUTABLE: Final = (int, float, complex, str, bytes, range, type, ModuleType, type(None))


def freeze(function: Callable[..., object]) -> Callable[..., object]:
    """Copy the function with the outer variables and globals that it reads, as they are now."""
    freezer = _Freezer()
    frozen: Callable[..., object] = freezer.copy(function, "the function")
    if freezer.still_live:
        warnings.warn(
            f"a predicate's meaning could not be fixed: {', '.join(freezer.still_live)} cannot be "
            "copied now, so later changes will alter the constraint",
            stacklevel=3,
        )
    return frozen


class _Freezer:
    def __init__(self) -> None:
        self.still_live: list[str] = []
        self._copies: dict[int, Any] = {}

    def copy(self, value: Any, name: str) -> Any:
        if isinstance(value, _IMMUTABLE):
            return value
        if id(value) in self._copies:
            return self._copies[id(value)]
        if isinstance(value, FunctionType):
            return value if _is_library_function(value) else self._copy_function(value)
        if isinstance(value, MethodType):
            return MethodType(self.copy(value.__func__, name), self.copy(value.__self__, name))
        if isinstance(value, BuiltinMethodType) and not isinstance(value.__self__, _IMMUTABLE):
            return getattr(self.copy(value.__self__, name), value.__name__)
        if isinstance(value, partial):
            keywords = {key: self.copy(each, key) for key, each in value.keywords.items()}
            args = [self.copy(each, name) for each in value.args]
            return partial(self.copy(value.func, name), *args, **keywords)
        try:
            return deepcopy(value, self._copies)
        except Exception:  # an object's own copying code may raise anything
            self.still_live.append(name)
            return value

    def _copy_function(self, function: FunctionType) -> FunctionType:
        code, old_globals = function.__code__, function.__globals__
        names = _globals_read(code)
        builtins = vars(sys.modules["builtins"])
        missing = [name for name in names if name not in old_globals and name not in builtins]
        self.still_live.extend(map(repr, missing))
        new_globals = old_globals if missing else {"__builtins__": builtins}

        outer = list(zip(code.co_freevars, function.__closure__ or (), strict=True))
        self.still_live.extend(repr(name) for name, cell in outer if cell == CellType())
        cells = tuple(cell if cell == CellType() else CellType() for _, cell in outer)
        twin = FunctionType(code, new_globals, function.__name__, None, cells)
        self._copies[id(function)] = twin  # first, since a function may refer to itself

        for (name, old), new in zip(outer, cells, strict=True):
            if new is not old:
                new.cell_contents = self.copy(old.cell_contents, repr(name))
        if not missing:
            for name in names & old_globals.keys():
                new_globals[name] = self.copy(old_globals[name], repr(name))
        if function.__defaults__:
            twin.__defaults__ = tuple(self.copy(v, "a default") for v in function.__defaults__)
        if function.__kwdefaults__:
            twin.__kwdefaults__ = {k: self.copy(v, k) for k, v in function.__kwdefaults__.items()}
        return twin


def _is_library_function(function: FunctionType) -> bool:
    """Installed code is taken not to change. Its closures may still hold the user's values."""
    if function.__closure__:
        return False
    package = (function.__module__ or "").partition(".")[0]
    return package in sys.stdlib_module_names or "site-packages" in function.__code__.co_filename


@lru_cache(maxsize=1024)
def _globals_read(code: CodeType) -> frozenset[str]:
    names = {step.argval for step in dis.get_instructions(code) if step.opname == "LOAD_GLOBAL"}
    inner = (_globals_read(each) for each in code.co_consts if isinstance(each, CodeType))
    return frozenset(names.union(*inner))
