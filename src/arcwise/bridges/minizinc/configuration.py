"""The solver configuration, by which MiniZinc finds the executable and the library.

It names this installation by full paths, so it is written when asked for, not when packaged.
"""

from __future__ import annotations

import json
import os
import shlex
import sys
from contextlib import suppress
from importlib import metadata
from pathlib import Path
from typing import Final
from zlib import crc32

import arcwise
from arcwise.base.errors import UnsupportedError
from arcwise.formats.files import write_atomically

_LAUNCHER: Final = "fzn-arcwise"
_ON_WINDOWS = sys.platform == "win32"


def _launcher() -> bytes:
    """MiniZinc follows links, so it would start a virtual environment's Python outside of that."""
    # With -P, a file such as random.py beside the user's model is not imported.
    command = shlex.join([sys.executable, "-P", "-m", str(__package__)])
    return os.fsencode(f'#!/bin/sh\nexec {command} "$@"\n')


def _installed_program() -> str:
    """Windows runs no shell script, so there MiniZinc starts the program that pip has made."""
    with suppress(metadata.PackageNotFoundError):
        for file in metadata.files("arcwise") or ():
            if file.name == f"{_LAUNCHER}.exe":
                return Path(str(file.locate())).resolve().as_posix()
    raise UnsupportedError(f"there is no {_LAUNCHER}.exe; install arcwise with pip")


def _configuration() -> bytes:
    fields = {
        "id": "org.arcwise.arcwise",
        "name": "arcwise",
        "description": "Constraint propagation, with clause learning",
        "version": arcwise.__version__,
        "executable": _installed_program() if _ON_WINDOWS else f"./{_LAUNCHER}",
        "mznlib": (Path(__file__).resolve().parent / "library").as_posix(),
        "tags": ["cp", "lcg", "int"],
        "stdFlags": ["-a", "-i", "-n", "-f", "-p", "-r", "-t", "-s", "-v"],
        "extraFlags": [
            ["--gap", "Stop once the bound is within this part of the objective", "float", "0"],
            ["--stall-limit", "Stop once the best solution is so many seconds old", "float", "1e9"],
        ],
        "supportsFzn": True,
        "needsSolns2Out": True,
    }
    return os.fsencode(json.dumps(fields, indent=2, ensure_ascii=False) + "\n")


def solver_folder() -> Path:
    """A folder for `MZN_SOLVER_PATH`, in the user's cache. Each installation has its own."""
    chosen = os.environ.get("LOCALAPPDATA" if _ON_WINDOWS else "XDG_CACHE_HOME")
    cache = Path(chosen or Path.home() / ".cache").absolute()
    digest = crc32(_launcher() + _configuration())
    return _write_into(cache / "arcwise" / f"minizinc-{digest:08x}").parent


def register() -> Path:
    """Put the configuration where MiniZinc always looks, and return the file."""
    if _ON_WINDOWS:
        roaming = os.environ.get("APPDATA") or Path.home() / "AppData" / "Roaming"
        return _write_into(Path(roaming, "MiniZinc", "solvers"))
    return _write_into(Path.home() / ".minizinc" / "solvers")


def _write_into(folder: Path) -> Path:
    folder.mkdir(parents=True, exist_ok=True)
    if not _ON_WINDOWS:
        write_atomically(folder / _LAUNCHER, _launcher())
        (folder / _LAUNCHER).chmod(0o755)
    write_atomically(folder / "arcwise.msc", _configuration())
    return folder / "arcwise.msc"
