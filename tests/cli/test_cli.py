import json
import os
import re
import shutil
import signal
import subprocess
import sys
from datetime import date
from pathlib import Path

import pytest

from arcwise.cli import enforce as enforce_command
from arcwise.cli.main import COMMANDS, run
from arcwise.model.domain import make_domain
from arcwise.report.json_data import value_data
from arcwise.report.variables import domain_lines, solution_lines
from tests.support.command import ARCWISE, ENVIRONMENT
from tests.support.paths import ROOT

TRIANGLE = """
[variables]
a = [0, 1]
b = [0, 1]
c = [0, 1]
[constraints]
ab = "a != b"
bc = "b != c"
ac = "a != c"
"""


@pytest.fixture
def queens(cli):
    def write(n):
        cli(f"generate queens {n} -o queens.xml")
        return "queens.xml"

    return write


def toml(text):
    Path("model.toml").write_text(text, encoding="utf-8")
    return "model.toml"


def test_enforce_json_has_the_documented_keys(cli, queens):
    answer = cli(f"enforce {queens(4)} --level path --json")
    assert list(answer.pop("seconds")) == ["read", "build", "enforce"]
    assert answer == {
        "consistent": True,
        "finished": True,
        "exact": True,
        "values": 8,
        "pairs": 12,
        "domains": {"q[0]": [1, 2], "q[1]": [0, 3], "q[2]": [0, 3], "q[3]": [1, 2]},
    }


@pytest.mark.parametrize(
    ("level", "expected"),
    [("arc", (True, 6, None)), ("singleton", (False, 0, None)), ("path", (False, 0, 0))],
)
def test_a_refutation_is_an_answer(cli, level, expected):
    answer = cli(f"enforce {toml(TRIANGLE)} --level {level} --json")
    assert (answer["consistent"], answer["values"], answer["pairs"]) == expected
    assert ("no solution" in cli(f"enforce model.toml --level {level}")) != expected[0]


def test_only_runs_of_more_than_a_thousand_are_folded(cli):
    model = toml('[variables]\nx = "1..1000"\ny = "0..2000"\n[constraints]\nhole = "y != 1"')
    domains = cli(f"enforce {model} --json")["domains"]
    assert domains == {"x": list(range(1, 1001)), "y": [0, {"from": 2, "to": 2000}]}


def test_a_written_closure_has_the_same_solutions(cli, queens):
    cli(f"enforce {queens(6)} --level path -o tight.xml")
    before, after = (
        sorted(list(each.values()) for each in cli(f"solve {file} --all --json")["solutions"])
        for file in ("queens.xml", "tight.xml")
    )
    assert len(before) == 4
    assert before == after


def test_check_takes_what_solve_prints(cli, queens):
    answer = cli(f"solve {queens(8)} --seed 5 --json")
    assert list(answer) == ["status", "objective", "solution", "count", "seconds"]
    assert (answer["status"], answer["objective"], answer["count"]) == ("SAT", None, None)
    Path("answer.json").write_text(json.dumps(answer))
    assert cli("check queens.xml answer.json --json") == {"valid": True, "violations": []}


def test_check_names_what_is_broken(cli):
    Path("guess.json").write_text('{"a": 0, "b": 1, "c": 0}')
    answer = cli(f"check {toml(TRIANGLE)} guess.json --json", status=1)
    assert [(each["name"], each["rule"]) for each in answer["violations"]] == [("ac", "a != c")]


@pytest.mark.parametrize(("n", "status", "count"), [(3, "UNSAT", 0), (8, "SAT", 92)])
@pytest.mark.parametrize("mode", ["--count", "--all"])
def test_counting_and_listing(cli, queens, mode, n, status, count):
    answer = cli(f"solve {queens(n)} {mode} --json")
    assert (answer["status"], answer["count"]) == (status, count)
    assert ("solutions" in answer) == (mode == "--all")


@pytest.mark.parametrize("form", [[], ["--json"]])
def test_a_count_of_thousands_of_digits_is_printed(cli, capsys, form):
    model = toml("[variables]\n" + "".join(f'x{i} = "1..1000000000"\n' for i in range(600)))
    assert run(["solve", model, "--count", *form]) == 0
    assert "1" + "0" * 5400 in capsys.readouterr().out.replace(",", "")


def test_info(cli):
    assert cli(f"info {toml(TRIANGLE)} --json") == {
        "variables": 3,
        "values": 6,
        "smallest_domain": 2,
        "largest_domain": 2,
        "constraints": 3,
        "kinds": {"expression": 3},
        "arities": {"2": 3},
        "density": 1.0,
        "tightness": 0.5,
        "width": 2,
        "forest": False,
        "two_sat": True,
        "horn": False,
    }


def test_running_out_of_time_is_never_no_solution(cli, queens):
    closure = cli(f"enforce {queens(3)} --level path --time-limit 0 --json", status=3)
    assert closure["consistent"]
    assert not closure["finished"]
    for mode in ("", "--all", "--count"):
        answer = cli(f"solve queens.xml {mode} --time-limit 0 --json", status=3)
        assert (answer["status"], answer["count"]) == ("UNKNOWN", None)


def test_a_count_that_was_cut_short_is_not_given(cli, queens):
    assert cli(f"solve {queens(30)} --count --time-limit 0.3 --json", status=3)["count"] is None


def test_memory_limits_are_explained(cli, queens, monkeypatch):
    assert "would take about" in cli(f"enforce {queens(40)} --level path --memory-limit 100k", 3)

    def exhaust(*_arguments, **_options):
        raise MemoryError

    monkeypatch.setattr(enforce_command, "enforce", exhaust)
    assert "memory limit" in cli("enforce queens.xml", status=3)


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("enfroce model.toml", "did you mean 'enforce'"),
        ("enforce absent.xml", "absent.xml"),
        ("enforce .", "directory"),
        ("enforce model.toml --level strong", "'path'"),
        ("enforce model.toml --algorithm guess", "guess"),
        ("enforce model.toml --workers 0", "--workers"),
        ("enforce model.toml --time-limit nan", "nan"),
        ("enforce model.toml --memory-limit lots", "not a size"),
        ("enforce model.toml -o absent/out.xml", "absent"),
        ("solve model.toml --all --count", "not both"),
        ("check - -", "standard input"),
        ("generate queens 0", "1 or more"),
        ("generate queens 4 --json", "needs -o"),
        ("generate random 3 2 9 0.5", "0 to 3 constraints"),
    ],
)
def test_bad_input_gets_a_message_and_status_2(cli, line, message):
    toml(TRIANGLE)
    assert message in cli(line, status=2)


@pytest.mark.parametrize("name", COMMANDS)
def test_every_command_has_help(cli, name):
    assert name in cli("--help")
    assert f"Usage: arcwise {name}" in cli(f"{name} --help")


@pytest.mark.parametrize("verb", ["enforce", "solve"])
def test_users_text_stays_text(cli, verb):
    printed = cli(f"{verb} " + toml('[variables]\n"[red]a\\u001b[2J\\n" = ["\\u202e[/b]é"]'))
    assert r"[red]a\x1b[2J\n  '\u202e[/b]é'" in printed


def test_long_output_is_cut_with_a_notice(cli):
    model = toml("[variables]\n" + "".join(f"x{i} = [{i}]\n" for i in range(100)))
    assert "60 more lines; --full" in cli(f"enforce {model}")
    assert "x99" in cli(f"enforce {model} --full")


def test_arrays_are_shown_compactly():
    wide, narrow = make_domain(range(9)), make_domain([1, 5])
    domains = {"q[0]": wide, "q[1]": wide, "q[2]": narrow, "q[4]": narrow}
    assert list(domain_lines(domains, None)) == [
        "  q[0..1]  0..8",
        "  q[2]     1, 5",
        "  q[4]     1, 5",
    ]
    grid = {"m[0][0]": 1, "m[0][1]": 10, "m[1][0]": 20, "m[1][1]": 2, "ok": True}
    assert list(solution_lines(grid, None)) == [
        "  m[0][0..1]   1 10",
        "  m[1][0..1]  20  2",
        "  ok          True",
    ]


def test_values_that_json_lacks_become_text():
    assert value_data((1, date(2020, 1, 2), float("inf"), 0.5)) == [1, "2020-01-02", "inf", 0.5]


def test_the_json_path_imports_nothing_heavy(queens):
    line = ["enforce", queens(8), "--level", "singleton", "--json"]
    script = f"import sys, arcwise.cli.main as m; m.run({line}); print(*sys.modules)"
    printed = subprocess.check_output([sys.executable, "-c", script], env=ENVIRONMENT, text=True)
    assert not {"rich", "numpy", "networkx", "arcwise.cli.solve"} & set(printed.split())


def start(*arguments, stderr=subprocess.PIPE):
    return subprocess.Popen(
        [*ARCWISE, *arguments],
        stdout=subprocess.PIPE,
        stderr=stderr,
        env={**ENVIRONMENT, "TERM": "xterm"},
        # A test run in the background would pass on that it ignores Ctrl-C.
        preexec_fn=(lambda: signal.signal(signal.SIGINT, signal.SIG_DFL))
        if os.name == "posix"
        else None,
    )


def test_a_closed_pipe_is_quiet(queens):
    with start("solve", queens(14), "--all") as process:
        process.stdout.readline()
        process.stdout.close()
        assert process.stderr.read() == b""
    assert process.returncode == 141


@pytest.mark.posix
def test_a_terminal_shows_progress_until_ctrl_c(queens):
    screen, terminal = os.openpty()
    with start("solve", queens(30), "--count", "--time-limit", "60", stderr=terminal) as process:
        os.close(terminal)
        shown = b""
        while b"0:00:0" not in shown:
            shown += os.read(screen, 4096)
        process.send_signal(signal.SIGINT)
        while b"arcwise: interrupted" not in shown:
            shown += os.read(screen, 4096)
    os.close(screen)
    assert process.returncode == 130
    assert b"Traceback" not in shown
    assert b"\x1b[?25h" in shown, "the cursor is shown again"


def transcripts(page):
    """The commands of a page's console blocks that run arcwise, each with its expected output."""
    for block in re.findall(r"^```console\n(.*?)^```", page.read_text("utf-8"), re.M | re.S):
        if re.search(r"^\$ arcwise ", block, re.M):
            for step in re.split(r"^\$ ", block, flags=re.M)[1:]:
                command, _, expected = step.partition("\n")
                yield command, expected


PAGES = [
    pytest.param(page, marks=[] if page.name == "README.md" else pytest.mark.long)
    for page in [*ROOT.glob("README.md"), *sorted(ROOT.glob("docs/*.md"))]
    if any(transcripts(page))
]


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
@pytest.mark.posix
def test_the_commands_in_the_docs_print_what_is_shown(page, tmp_path):
    if "$ minizinc " in page.read_text("utf-8") and shutil.which("minizinc") is None:
        pytest.skip("minizinc is not on the PATH")
    shutil.copytree(ROOT / "examples", tmp_path / "examples")
    for command, expected in transcripts(page):
        printed = subprocess.run(
            ["sh", "-c", f'arcwise() {{ "$0" -m arcwise "$@"; }}; {command}', sys.executable],
            cwd=tmp_path,
            env={**ENVIRONMENT, "HOME": str(tmp_path)},
            stdout=subprocess.PIPE,
            stderr=subprocess.STDOUT,
            text=True,
            check=False,
        ).stdout
        pattern = ".*".join(map(re.escape, expected.strip().split("...")))
        assert re.fullmatch(pattern, printed.strip(), re.S), f"$ {command}\n{printed}"
