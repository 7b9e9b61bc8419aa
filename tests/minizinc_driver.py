"""Running the FlatZinc executable, by itself and under the real `minizinc`."""

import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

import arcwise

needs_minizinc = pytest.mark.skipif(
    shutil.which("minizinc") is None, reason="minizinc is not on the PATH"
)
EXECUTABLE = [sys.executable, "-m", "arcwise.bridges.minizinc"]
GECODE = ["--solver", "gecode", "-G", "std"]


def environment(home):
    """For a user whose home is a temporary folder."""
    kept = {k: v for k, v in os.environ.items() if k not in ("MZN_SOLVER_PATH", "XDG_CACHE_HOME")}
    return {**kept, "HOME": str(home), "PYTHONPATH": str(Path(arcwise.__file__).parents[1])}


class Driver:
    def __init__(self, home):
        self.home, self.environment = home, environment(home)

    def run(self, *command):
        return subprocess.run(
            list(map(str, command)),
            env=self.environment,
            cwd=self.home,
            capture_output=True,
            text=True,
            timeout=120,
            check=False,
        )

    def arcwise(self, *arguments):
        return self.run(sys.executable, "-m", "arcwise", *arguments)

    def register(self):
        assert self.arcwise("minizinc", "--register").returncode == 0
        return self

    def attempt(self, text, *flags):
        (self.home / "model.mzn").write_text(text)
        solver = [] if "--solver" in flags else ["--solver", "arcwise"]
        return self.run("minizinc", *solver, *flags, "model.mzn")

    def solve(self, text, *flags):
        process = self.attempt(text, *flags)
        assert process.returncode == 0, process.stderr
        return process.stdout


def parts(output):
    """The text of each solution, and the last line."""
    *solutions, verdict = output.split("----------\n")
    return solutions, verdict.strip()
