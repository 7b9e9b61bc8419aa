"""Run python-constraint2's own tests against the drop-in, in its unpacked source distribution.

    python benchmarks/constraint_own_tests.py FOLDER [pytest's arguments]

The examples in its docstrings are run too, from the installed package.
"""

from __future__ import annotations

import doctest
import os
import sys
from importlib import import_module
from types import ModuleType

import pytest

import arcwise.bridges.constraint as drop_in

SUBMODULES = ["constraints", "domain", "problem", "solvers"]


class Alias:
    """A pytest plug-in under which `import constraint` gives the drop-in."""

    def pytest_configure(self) -> None:
        for name in [name for name in sys.modules if name.partition(".")[0] == "constraint"]:
            del sys.modules[name]
        sys.modules["constraint"] = drop_in
        sys.modules.update({f"constraint.{name}": getattr(drop_in, name) for name in SUBMODULES})


def docstrings(module: ModuleType) -> dict[str, str]:
    classes = [each for each in vars(module).values() if isinstance(each, type)]
    own = [each for each in classes if each.__module__ == module.__name__]
    methods = [each for owner in own for each in vars(owner).values() if callable(each)]
    return {
        each.__qualname__: each.__doc__ for each in own + methods if ">>>" in (each.__doc__ or "")
    }


def run_docstrings() -> int:
    runner, parser = doctest.DocTestRunner(verbose=False), doctest.DocTestParser()
    for submodule in SUBMODULES:
        for name, text in docstrings(import_module(f"constraint.{submodule}")).items():
            runner.run(parser.get_doctest(text, dict(vars(drop_in)), name, submodule, 0))
    print(f"docstring examples: {runner.tries - runner.failures} of {runner.tries} pass")
    return runner.failures


def main() -> int:
    if len(sys.argv) < 2 or not os.path.isdir(os.path.join(sys.argv[1], "tests")):
        sys.exit(__doc__)
    failures = run_docstrings()
    os.chdir(sys.argv[1])
    options = ["-o", "addopts=", "-p", "no:cacheprovider", "--continue-on-collection-errors"]
    return pytest.main([*options, *sys.argv[2:]], plugins=[Alias()]) or int(failures > 0)


if __name__ == "__main__":
    sys.exit(main())
