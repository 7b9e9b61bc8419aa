"""The main jobs run in processes that lack what only POSIX has."""

import json
import os
import subprocess
import sys

import pytest

from tests.support.paths import ROOT
from tests.support.workbooks import replace, write

#: Python runs this as it starts, in the processes that arcwise spawns too.
WITHOUT_POSIX = """
import os, select, signal, sys
import psutil, subprocess  # these know the real system, and are trusted on the others
os.environ["NUMPY_MADVISE_HUGEPAGE"] = "0"  # or else NumPy, which sees Linux, calls os.uname

for name in "fcntl grp pty pwd readline resource syslog termios tty".split():
    sys.modules[name] = None
for module, names in {
    os: "fork forkpty getuid geteuid getpgid killpg mkfifo nice register_at_fork sched_getaffinity"
    " setsid sysconf uname wait wait4 O_NONBLOCK",
    signal: "alarm pause pthread_kill pthread_sigmask setitimer SIGALRM SIGCHLD SIGHUP SIGPIPE"
    " SIG_BLOCK SIG_SETMASK SIG_UNBLOCK",
    select: "epoll poll",
}.items():
    for name in names.split():
        vars(module).pop(name, None)
"""


@pytest.fixture
def python(tmp_path):
    """Runs Python without POSIX, where text with no stated encoding is an error too."""
    (tmp_path / "sitecustomize.py").write_text(WITHOUT_POSIX)
    path = os.pathsep.join([str(tmp_path), *sys.path])
    # Spawned processes inherit these, as they would not flags.
    strict = {"PYTHONWARNDEFAULTENCODING": "1", "PYTHONWARNINGS": "error::EncodingWarning"}

    def run(*words, status=0):
        done = subprocess.run(
            [sys.executable, *map(str, words)],
            cwd=tmp_path,
            env={**os.environ, **strict, "PYTHONPATH": path},
            capture_output=True,
            text=True,
        )
        assert done.returncode == status, done.stderr
        return done.stdout + done.stderr

    return run


JOBS = """
import itertools, os, sys
import arcwise as aw
from arcwise.base.budget import available_memory
from arcwise.parallel import portfolio

assert not hasattr(os, "fork") and available_memory() > 1 << 26
net = aw.read(sys.argv[1])
shop = net.configurator()
shop.save("choices.json")
shop.load("choices.json")
assert net.enforce("singleton", workers=2).consistent and shop.complete() and net.count() > 1

def receive(self, receive=portfolio.Portfolio._receive):
    if receive(self):
        print("a second worker took part")
        raise aw.Stop
    return []

portfolio.Portfolio._receive = receive
net = aw.Network()
pigeons = net.vars("p", 15, range(14))
net.add(aw.predicate(lambda a, b: a != b, pair) for pair in itertools.combinations(pigeons, 2))
net.solve(workers=2, time_limit=100)
"""


def test_the_library(python):
    assert python("-c", JOBS, ROOT / "examples/pc_shop/shop.toml") == "a second worker took part\n"


def test_the_commands(python, tmp_path):
    python("-m", "arcwise", "generate", "queens", 6, "-o", "queens.xml.gz")
    assert "s SATISFIABLE" in python("-m", "arcwise", "solve", "queens.xml.gz", "--competition")
    runs = python("-m", "arcwise", "compare", "queens.xml.gz", "--level", "path", "--json")
    assert [run["status"] for run in json.loads(runs)["runs"]] == ["finished"]
    (tmp_path / "m.fzn").write_text("var 1..3: x :: output_var;\nsolve maximize x;\n")
    assert python("-m", "arcwise.bridges.minizinc", "m.fzn") == "x = 3;\n----------\n==========\n"


def test_a_workbook_is_held_to_its_memory(python, tmp_path):
    book = str(tmp_path / "t.xlsx")
    write(book, {"S": [["a", "b"], [1, 2]]})
    replace(book, "xl/worksheets/sheet1.xml", b'r="B2"', b'r="AZ1000000"')
    (tmp_path / "m.toml").write_text('[variables]\na = { catalogue = "t.xlsx" }\n')
    assert "far from the rest" in python("-m", "arcwise", "info", "m.toml", status=3)
