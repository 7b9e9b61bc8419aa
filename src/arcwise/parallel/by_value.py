"""Pickling a model for a new process, with the code that it uses as that stands in this one."""

from __future__ import annotations

import sys
from contextlib import ExitStack
from types import ModuleType
from typing import Final

import cloudpickle

from arcwise.model.model import pickled
from arcwise.parallel.locks import ProcessLock
from arcwise.parallel.spawning import LIBRARIES

#: cloudpickle has one list of such modules for all threads.
_REGISTERING: Final = ProcessLock()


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
    """Those loaded here that may hold settings. A deployed program's own are installed too."""
    return {name: each for name, each in sys.modules.copy().items() if _is_users_own(name, each)}


def _is_users_own(name: str, module: object) -> bool:
    package = name.partition(".")[0]
    if type(module) is not ModuleType or package in LIBRARIES or package in sys.stdlib_module_names:
        return False
    return str(vars(module).get("__file__")).endswith(".py") and module.__name__ == name
