"""Who can be timed here, and timing one of them on one instance with its answer checked."""

from __future__ import annotations

import json
import lzma
import re
import subprocess
import sys
from collections.abc import Callable
from functools import partial
from importlib.util import find_spec
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import NamedTuple

from measure import arcwise, find_ace, python

from searching.data import JOBS, expected_rows
from searching.processes import Attempt, attempt

US = "arcwise"
TWO_WORKERS = "2 workers"
#: The module behind each library.
_MODULES = {
    US: "arcwise",
    "pychoco": "pychoco",
    "cp-sat": "ortools",
    "python-constraint2": "constraint",
    "minisat": "pysat",
}
_STATUS_WORDS = {"SAT": "SATISFIABLE", "UNSAT": "UNSATISFIABLE", "OPTIMUM": "OPTIMUM"}
#: CPU seconds that a job may spend off the clock, on imports and data.
_PREPARATION = 3


class Score(NamedTuple):
    """A `fault` is "miss", "wrong" or "error". It counts as the whole time limit."""

    seconds: float
    fault: str = ""


#: Takes the name of an instance.
Entrant = Callable[[str], Score]


def entrant(part: str, name: str, corpus: Path, limit: float) -> Entrant | None:
    """None if it is not installed."""
    if part in JOBS:
        installed = find_spec(_MODULES[name]) is not None
        return partial(_score_job, _MODULES[name], part, corpus, limit) if installed else None
    command = _xcsp_command(name)
    if command is None:
        return None
    is_ours = name in (US, TWO_WORKERS)
    return partial(_score_xcsp, command, is_ours, part == "workers", corpus / "xcsp3", limit)


def _score_job(module: str, job: str, corpus: Path, limit: float, name: str) -> Score:
    script = Path(__file__).with_name("job.py")
    run = attempt(python(script, module, job, corpus, name), limit + _PREPARATION)
    if run.exit_status != 0:
        return _unanswered(run, limit, f"{module} on {name}")
    report = json.loads(run.output.splitlines()[-1])
    if not JOBS[job].judge(corpus, name, report["answer"]):
        return Score(limit, "wrong")
    return Score(report["seconds"]) if report["seconds"] <= limit else Score(limit, "miss")


def _xcsp_command(name: str) -> Callable[[Path], list[object]] | None:
    if name in (US, TWO_WORKERS):
        workers = [] if name == US else ["--workers", 2]
        return lambda file: arcwise("solve", file, "--competition", *workers)
    if name == "cosoco":
        package = find_spec("cosoco_bin")  # its script would add Python's start-up
        if package is None or package.origin is None:
            return None
        program = Path(package.origin).with_name("cosoco")
        return lambda file: [program, file]
    ace = find_ace()
    if ace is None:
        return None
    if name == "ace":
        return lambda file: [*ace, file, "-npc"]
    *java, _, ace_jar = ace
    jars = sorted(Path(str(ace_jar)).parents[1].glob("choco/choco-parsers*.jar"))
    main = "org.chocosolver.parser.xcsp.ChocoXCSP"
    return (lambda file: [*java, "-cp", jars[-1], main, file, "-f", "-p", 1]) if jars else None


def _score_xcsp(
    command: Callable[[Path], list[object]],
    is_ours: bool,
    by_wall_clock: bool,
    folder: Path,
    limit: float,
    name: str,
) -> Score:
    """Status and optimum are compared with the corpus; our solution is judged as well."""
    expected, source = expected_rows(folder)[f"solve/{name}"], folder / "solve" / name
    with TemporaryDirectory() as scratch:
        file, text = Path(scratch, name.removesuffix(".lzma")), source.read_bytes()
        file.write_bytes(lzma.decompress(text) if source.suffix == ".lzma" else text)
        run = attempt(command(file), limit, by_wall_clock)
    output = re.sub(r"\x1b\[[0-9;]*m", "", run.output)
    statuses = re.findall(r"(?m)^s (SATISFIABLE|UNSATISFIABLE|OPTIMUM)", output)
    unproved = expected["status"] == "OPTIMUM" and statuses[-1:] == ["SATISFIABLE"]
    if not statuses or unproved or run.seconds > limit:
        return _unanswered(run, limit, name)
    right = statuses[-1] == _STATUS_WORDS[expected["status"]]
    if expected["objective"]:
        right &= re.findall(r"(?m)^o +(-?[0-9]+)", output)[-1:] == [expected["objective"]]
    if right and is_ours and expected["status"] != "UNSAT":
        right = _is_solution(source, output, expected["objective"])
    return Score(run.seconds) if right else Score(limit, "wrong")


def _is_solution(file: Path, output: str, objective: str) -> bool:
    words = list(map(str, arcwise("check", file, "-", "--json")))
    check = subprocess.run(words, input=output, capture_output=True, text=True, check=False)
    return check.returncode == 0 and str(json.loads(check.stdout).get("objective", "")) == objective


def _unanswered(run: Attempt, limit: float, what: str) -> Score:
    if run.exit_status < 0 or run.seconds > limit:
        return Score(limit, "miss")
    print(f"{what}: no answer after: {run.output[-300:].strip()}", file=sys.stderr)
    return Score(limit, "error")
