"""Running the command in this process or in one of its own."""

import os
import sys
from contextlib import redirect_stderr, redirect_stdout
from io import StringIO
from pathlib import Path

import arcwise
from arcwise.cli import main

ARCWISE = [sys.executable, "-m", "arcwise"]
ENVIRONMENT = {**os.environ, "PYTHONPATH": str(Path(arcwise.__file__).parent.parent)}


def run(*arguments):
    """The exit status, the output and the errors."""
    with redirect_stdout(StringIO()) as out, redirect_stderr(StringIO()) as err:
        status = main.run(list(map(str, arguments)))
    return status, out.getvalue(), err.getvalue()
