"""Optimising from the command line, and the output for the competitions."""

import json
import signal
import subprocess
from itertools import combinations, product
from pathlib import Path

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import arcwise as aw
from arcwise.base.budget import Budget
from arcwise.formats.files import read_model
from arcwise.solving.colouring import solve_colouring
from arcwise.solving.options import Options
from arcwise.solving.solve import solve as solve_model
from tests.support.command import ARCWISE, ENVIRONMENT
from tests.support.corpus import corpus_rows


def save(name, text):
    Path(name).write_text(text)
    return name


def graph_text(size, edges):
    return f"p edge {size} {len(edges)}\n" + "".join(f"e {u + 1} {v + 1}\n" for u, v in edges)


def mycielski(colours):
    """A graph with no triangle that needs this many colours: easy to colour, hard to prove."""
    size, edges = 2, [(0, 1)]
    for _ in range(colours - 2):
        edges += [edge for u, v in edges for edge in ((u, size + v), (v, size + u))]
        edges += [(size + u, 2 * size) for u in range(size)]
        size = 2 * size + 1
    return graph_text(size, edges)


@settings(max_examples=40)
@given(st.sets(st.sampled_from(list(combinations(range(6), 2)))))
def test_the_chromatic_number_is_the_least_that_works(tmp_path_factory, edges):
    model = read_model(save(tmp_path_factory.mktemp("g") / "g.col", graph_text(6, sorted(edges))))
    least = next(
        k
        for k in range(1, 7)
        if any(all(c[u] != c[v] for u, v in edges) for c in product(range(k), repeat=6))
    )
    result = solve_colouring(model, Budget(), Options(), solve_model)
    assert (result.status, result.objective, result.bound) == (aw.Status.OPTIMUM, least, least)
    assert not model.violations(result.solution)
    assert len(set(result.solution.values())) == least


@pytest.mark.parametrize("row", corpus_rows("dimacs/expected.tsv", lambda row: row["chromatic"]))
def test_published_chromatic_numbers(cli, row):
    answer = cli(f"solve {row['path']} --json")
    colours = int(row["chromatic"])
    assert (answer["status"], answer["objective"], answer["bound"]) == ("OPTIMUM", colours, colours)
    save("answer.json", json.dumps(answer))
    assert cli(f"check {row['path']} answer.json --json")["objective"] == colours


def test_a_graph_without_colours(cli):
    save("g.col", mycielski(3))
    assert "objective 3.\nOPTIMUM: the best objective is 3." in cli("solve g.col")
    assert "--colors K" in cli("solve g.col --count", 2)
    assert cli("info g.col --json")["objective"].startswith("minimize max(")
    assert aw.read("g.col").solve().objective == 3
    assert cli(f"solve {save('none.col', 'p edge 0 0')} --json")["objective"] == 0


def test_a_time_limit_leaves_the_best_so_far(cli):
    answer = cli(f"solve {save('g.col', mycielski(8))} --time-limit 2 --json")
    assert (answer["status"], answer["objective"]) == ("SAT", 8)
    assert 2 <= answer["bound"] < 8
    assert cli("solve g.col --time-limit 0 --competition").endswith("s UNKNOWN\n")


@pytest.mark.parametrize(
    ("option", "number", "status", "verdict"),
    [
        ("--competition", signal.SIGTERM, 0, "s SATISFIABLE\nv <instantiation"),
        ("--competition", signal.SIGINT, 130, "s SATISFIABLE\nv <instantiation"),
        ("--full", signal.SIGINT, 130, "SAT: interrupted; the best objective so far is 8"),
    ],
)
@pytest.mark.posix
def test_a_signal_leaves_the_best_so_far(cli, option, number, status, verdict):
    with subprocess.Popen(
        [*ARCWISE, "solve", save("g.col", mycielski(8)), option, "--time-limit", "60"],
        stdout=subprocess.PIPE,
        text=True,
        env=ENVIRONMENT,
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    ) as process:
        assert "8" in process.stdout.readline()
        process.send_signal(number)
        printed = process.stdout.read()
    assert process.returncode == status
    assert printed.removeprefix("o 8\n").startswith(verdict)  # the signal may repeat the line
    if option == "--competition":
        assert "Its objective is 8." in cli(f"check g.col {save('answer', printed)}")


def test_formulas_are_answered_as_in_the_sat_competition(cli):
    units = [n if n % 3 else -n for n in range(1, 2001)]
    save("f.cnf", "p cnf 2000 2000\n" + "".join(f"{n} 0\n" for n in units))
    printed = cli("solve f.cnf --competition", 10)
    verdict, *lines = printed.splitlines()
    assert verdict == "s SATISFIABLE"
    assert all(line.startswith("v ") and len(line) <= 4096 for line in lines)
    assert [int(word) for line in lines for word in line.split()[1:]] == [*units, 0]
    assert "A solution" in cli(f"check f.cnf {save('answer', printed)}")
    save("no.cnf", "p cnf 1 2\n1 0\n-1 0\n")
    assert cli("solve no.cnf --competition", 20) == "s UNSATISFIABLE\n"


@pytest.mark.parametrize(
    ("lines", "status", "message"),
    [
        ("v -1\nv -2 0", 1, "breaks 1 constraint"),
        ("v 1 2", 2, "cut off"),
        ("v 1 0", 2, "no value for 'x2'"),
        ("c\nv 1 3 0", 2, "answer:2: variable 3 is past"),
        ("v 1 -1 0", 2, "two values"),
    ],
)
def test_bad_literals(cli, lines, status, message):
    save("f.cnf", "p cnf 2 1\n1 2 0\n")
    assert message in cli(f"check f.cnf {save('answer', lines)}", status)


def test_unsupported_input(cli):
    assert cli(f"solve {save('f.cnf', 'p wcnf 1 1')} --competition", 2).startswith(
        "s UNSUPPORTED\n"
    )
    assert "does not go with" in cli("solve f.cnf --competition --count", 2)
