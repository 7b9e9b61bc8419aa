"""The solver configuration, by which MiniZinc finds the executable and the library.

It names this installation by full paths, so it is written when asked for, not when packaged.
"""

from __future__ import annotations

import json
import os
import shlex
import sys
from pathlib import Path
from typing import Final
from zlib import crc32

import arcwise
from arcwise.formats.files import write_atomically

_LAUNCHER: Final = "fzn-arcwise"


def _launcher() -> bytes:
    """MiniZinc follows links, so it would start a virtual environment's Python outside of that."""
    # With -P, a file such as random.py beside the user's model is not imported.
    command = shlex.join([sys.executable, "-P", "-m", str(__package__)])
    return os.fsencode(f'#!/bin/sh\nexec {command} "$@"\n')


def _configuration() -> bytes:
    fields = {
        "id": "org.arcwise.arcwise",
        "name": "arcwise",
        "description": "Constraint propagation, with clause learning",
        "version": arcwise.__version__,
        "executable": f"./{_LAUNCHER}",
        "mznlib": str(Path(__file__).resolve().parent / "library"),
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
    cache = Path(os.environ.get("XDG_CACHE_HOME") or Path.home() / ".cache").absolute()
    digest = crc32(_launcher() + _configuration())
    return _write_into(cache / "arcwise" / f"minizinc-{digest:08x}").parent


def register() -> Path:
    """Put the configuration where MiniZinc always looks, and return the file."""
    return _write_into(Path.home() / ".minizinc" / "solvers")


def _write_into(folder: Path) -> Path:
    folder.mkdir(parents=True, exist_ok=True)
    write_atomically(folder / _LAUNCHER, _launcher())
    (folder / _LAUNCHER).chmod(0o755)
    write_atomically(folder / "arcwise.msc", _configuration())
    return folder / "arcwise.msc"
