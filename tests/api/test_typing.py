"""A user's script passes `mypy --strict`, and its mistakes do not."""

import os
import re
import subprocess
import sys
from pathlib import Path
from typing import get_args

import arcwise as aw
from arcwise.api.names import Inference, Level
from arcwise.levels.registry import LEVELS
from arcwise.solving.options import INFERENCES

SCRIPT = """
from typing import assert_type

import numpy as np

import arcwise as aw

net = aw.Network()
size = net.var("size", range(9))
assert_type(net.vars("a", 2, range(3))[0], aw.Variable)
assert_type(net.vars("b", (2, 2), range(3))[0][0], aw.Variable)
assert_type(net.vars("c", (2, 2, 2), range(3))[0][0][0], aw.Variable)
x = net.array("x", [["Ann", "Ben"], 7], range(3))
assert_type(net.add((x == 1).sum(axis=0) >= [1] * 7, name="cover"), list[aw.Constraint])
assert_type(net.add(x.sum() <= 9), aw.Constraint)
assert_type(np.arange(7) * x - 1, aw.Array)
assert_type(~(1 + x[1:] != x[:-1]) | x.T.isin([1]), aw.Array)
net.add((x[:, 1:] > 0).implies(x[:, :-1] > 0))
net.add([aw.all_different(x["Ann", :3]), x["Ann", 3] == size])
net.add(np.arange(2) @ x <= 5)
net.add(size * np.arange(7) <= x)
net.remove(net.prefer(x == 0, weight=np.arange(7)))
print(net.prefer(size == 0, 2).weight, [wish.weight for wish in net.prefer(x == 0)])
net.minimize(x.max())
net.enforce("path"), net.configurator("arc")
result = net.solve(preprocess="singleton", inference="forward-checking", order=x)
if result:
    print(result.solution[size] + 1, result.value(x).loc["Ann"], result.value(size) + 1)

net.enforce("arcs")  # arg-type
net.configurator("minimal")  # arg-type
net.solve(preprocess="pth")  # arg-type
net.solve(inference="dual")  # arg-type
net.vars("d", (2, 2), range(3))[0].name  # attr-defined
(x + 1).summ()  # attr-defined
net.add(x == 1).name  # attr-defined
net.minimize(x)  # arg-type
result.solution.append(1)  # union-attr
"""


def test_the_types_name_what_the_registries_do():
    assert get_args(Level) == tuple(LEVELS)
    assert get_args(Inference) == INFERENCES


def test_a_script(tmp_path, pytestconfig):
    (tmp_path / "script.py").write_text(SCRIPT)
    cache = getattr(pytestconfig, "cache", None)
    folder = cache.mkdir("mypy") if cache else tmp_path / "cache"
    # On Python's path it counts as installed, so mypy reports nothing from inside it.
    path = {"PYTHONPATH": str(Path(aw.__file__).parents[1]), "MYPYPATH": ""}
    command = [sys.executable, "-m", "mypy", "--strict", f"--cache-dir={folder}", "script.py"]
    done = subprocess.run(
        command, cwd=tmp_path, env=os.environ | path, capture_output=True, text=True, timeout=300
    )
    lines = enumerate(SCRIPT.splitlines(), 1)
    expected = [(f"script.py:{at}", line.split("# ")[1]) for at, line in lines if "# " in line]
    found = re.findall(r"(?m)^(\S+): error: .*\[([\w-]+)\]$", done.stdout)
    assert found == expected, done.stdout + done.stderr
