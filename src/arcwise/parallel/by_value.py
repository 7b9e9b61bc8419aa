"""Pickling a model for a new process, with the user's own code as it stands in this one."""

from __future__ import annotations

import sys
from contextlib import ExitStack
from types import ModuleType
from typing import Final

import cloudpickle

from arcwise.model.freezing import is_library
from arcwise.model.model import pickled
from arcwise.parallel.locks import ProcessLock

#: cloudpickle has one list of such modules for all threads.
_REGISTERING: Final = ProcessLock()
#: What a worker imports for itself, wherever it is installed.
_OURS: Final = "arcwise", "cloudpickle", "highspy", "librt", "networkx", "numpy", "psutil"


def pickled_by_value(parts: object) -> bytes:
    """A module that the worker imported for itself would run again, and would lack whatever the
    program has set in it since. A predicate could then mean something else there.
    """
    with _REGISTERING(), ExitStack() as registered:
        already = cloudpickle.list_registry_pickle_by_value()
        for name, module in users_modules().items():
            if name not in already:
                cloudpickle.register_pickle_by_value(module)
                registered.callback(cloudpickle.unregister_pickle_by_value, module)
        return pickled(parts)


def users_modules() -> dict[str, ModuleType]:
    """Those that are loaded here, and are not installed libraries."""
    return {name: each for name, each in sys.modules.copy().items() if _is_users_own(name, each)}


def _is_users_own(name: str, module: object) -> bool:
    if type(module) is not ModuleType or name.partition(".")[0] in _OURS:
        return False
    is_source = str(vars(module).get("__file__")).endswith(".py")
    return is_source and module.__name__ == name and not is_library(module)
