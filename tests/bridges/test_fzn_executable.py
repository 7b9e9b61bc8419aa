"""The FlatZinc executable by itself: flags, output, search annotations and signals."""

import gc
import random
import re
import signal
import subprocess
from itertools import combinations, product

import pytest

from arcwise.bridges.minizinc.executable import run
from arcwise.parallel.dispatch import solve as solve_model
from arcwise.solving.options import Restarts
from tests.support.minizinc_driver import EXECUTABLE, environment, parts

XY = "var 1..3: x :: output_var; var 1..3: y :: output_var; constraint int_ne(x,y);"
UNSATISFIABLE, UNKNOWN, COMPLETE = "=====UNSATISFIABLE=====", "=====UNKNOWN=====", "=========="


@pytest.fixture
def solve(tmp_path, capsys):
    def solve_text(text, *flags):
        (tmp_path / "m.fzn").write_text(text)
        solve_text.status = run([*flags, str(tmp_path / "m.fzn")])
        gc.unfreeze()
        output, solve_text.errors = capsys.readouterr()
        return parts(output)

    return solve_text


def numbers(solutions):
    return [tuple(map(int, re.findall(r"= (-?\d+)", each))) for each in solutions]


def pigeons(count, goal="satisfy"):
    """Far too hard to refute, unless the last one may take a hole of its own."""
    spare = goal != "satisfy"
    text = "".join(f"var 1..{count - 1}: p{i};" for i in range(count - 1))
    text += f"var 1..{count - 1 + spare}: p{count - 1} :: output_var;"
    text += "".join(f"constraint int_ne(p{i},p{j});" for i, j in combinations(range(count), 2))
    return f"{text} solve {goal};"


def test_only_what_is_marked_is_printed(solve):
    text = """var bool: b :: output_var = true; var 5..6: hidden; var -2..-2: x;
        array [1..4] of var int: a :: output_array([0..1,1..2]) = [x,1,2,x];
        array [1..2] of var bool: c :: output_array([1..2]) = [b,false];
        array [1..0] of var int: e :: output_array([1..0]) = []; solve satisfy;"""
    printed = "b = true;\na = array2d(0..1, 1..2, [-2, 1, 2, -2]);\n"
    printed += "c = array1d(1..2, [true, false]);\ne = array1d(1..0, []);\n"
    assert solve(text, "-a") == ([printed], COMPLETE)


def test_variables_that_are_not_shown_still_need_values(solve):
    hidden = "var 1..2: a; var 1..2: b; var 1..2: c;"
    hidden += "constraint int_ne(a,b); constraint int_ne(b,c); constraint int_ne(a,c);"
    goal = "solve :: int_search([x],input_order,indomain_min,complete) satisfy;"
    for flags in [], ["-a"], ["-a", "-f"]:
        assert solve(hidden + XY + goal, *flags) == ([], UNSATISFIABLE)


@pytest.mark.parametrize("search", ["", ":: int_search([h,y],first_fail,indomain_max,complete)"])
@pytest.mark.parametrize(
    ("flags", "count", "verdict"),
    [
        ("", 1, ""),
        ("-i -r 5 -p 2", 1, ""),
        ("-a", 6, COMPLETE),
        ("-a -f", 6, COMPLETE),
        ("-n 4", 4, ""),
        ("-a -n 1", 1, ""),
        ("-n 7", 6, COMPLETE),
        ("-n 0", 6, COMPLETE),
    ],
)
def test_how_many_solutions(search, flags, count, verdict, solve):
    solutions, last = solve(f"var 1..2: h; {XY} solve {search} satisfy;", *flags.split())
    assert (len(solutions), len(set(solutions)), last) == (count, count, verdict)


def test_optimising(solve):
    text = XY + "solve :: int_search([x,y],input_order,indomain_min,complete) maximize x;"
    for flags, found, verdict in [
        ([], [(3, 1)], COMPLETE),
        (["-a"], [(1, 2), (2, 1), (3, 1)], COMPLETE),
        (["-i"], [(1, 2), (2, 1), (3, 1)], COMPLETE),
        (["-n", "2"], [(1, 2), (2, 1)], ""),
    ]:
        solutions, last = solve(text, *flags)
        assert (numbers(solutions), last) == (found, verdict)
    assert solve(XY + "solve minimize 4;")[1] == COMPLETE
    assert solve(XY + "constraint int_lt(x,1); solve minimize x;") == ([], UNSATISFIABLE)


def test_statistics(solve):
    verdict, *figures, end = solve(XY + "solve maximize x;", "-s")[1].splitlines()
    assert (verdict, end) == (COMPLETE, "%%%mzn-stat-end")
    assert all(re.fullmatch(r"%%%mzn-stat: \w+=[\d.]+", line) for line in figures)
    assert "%%%mzn-stat: objective=3" in figures


def test_the_time_limit_is_in_milliseconds_and_proves_nothing(solve):
    assert solve(pigeons(30), "-t", "50") == ([], UNKNOWN)
    assert solve(pigeons(30), "-a", "-t", "50") == ([], UNKNOWN)
    assert solve.status == 0


def test_errors_go_to_standard_error(solve):
    assert solve("var float: f;\nsolve satisfy;") == ([], "")
    assert solve.status == 2
    assert re.fullmatch(r"arcwise: .*m\.fzn:1: f is a float variable.*\n", solve.errors)


@pytest.mark.parametrize(
    ("rules", "goal", "last", "verdict"),
    [
        ("int_lt(3000000000,x)", "satisfy", (3000000001,), ""),
        ("int_lin_eq([1,-1],[x,y],3000000000)", "satisfy", None, UNKNOWN),
        ("int_le(x,y); constraint int_le(0,x)", "maximize x", (10**9,), ""),
        (
            "int_le(x,y); constraint int_le(0,x); constraint int_le(y,-1)",
            "satisfy",
            None,
            UNSATISFIABLE,
        ),
        ("int_le(7,y); constraint int_lt(y,x)", "minimize x", (8,), COMPLETE),
        ("int_ne(0,y); constraint int_abs(y,x)", "minimize x", (1,), COMPLETE),
        (
            "int_lin_le([-1,-1],[x,y],0); constraint int_le(-2000000000,x)",
            "minimize x",
            (-(10**9),),
            "",
        ),
    ],
)
def test_nothing_is_proved_within_bounds_that_were_made_up(rules, goal, last, verdict, solve):
    text = f"var int: x :: output_var; var int: y; constraint {rules}; solve {goal};"
    solutions, said = solve(text)
    assert (numbers(solutions), said) == ([last] if last else [], verdict)
    assert ("has no bounds" in solve.errors) == (
        verdict == UNKNOWN or (goal != "satisfy" and not verdict)
    )


def test_a_list_within_bounds_that_were_made_up_is_not_complete(solve):
    text = "var int: x :: output_var; constraint int_mod(x,900000000,0); solve satisfy;"
    solutions, verdict = solve(text, "-a")
    assert (len(solutions), verdict) == (3, "")


@pytest.mark.parametrize(
    ("rule", "order"),
    [
        ("indomain_min", [1, 2, 3, 7, 20]),
        ("indomain", [1, 2, 3, 7, 20]),
        ("indomain_split", [1, 2, 3, 7, 20]),
        ("indomain_max", [20, 7, 3, 2, 1]),
        ("indomain_reverse_split", [20, 7, 3, 2, 1]),
        ("indomain_median", [3, 2, 7, 1, 20]),
        ("indomain_middle", [7, 3, 2, 1, 20]),
    ],
)
def test_value_rules(rule, order, solve):
    text = "var {1,2,3,7,20}: x :: output_var;"
    text += f"solve :: int_search([4,x],input_order,{rule},complete) satisfy;"
    assert numbers(solve(text, "-a")[0]) == [*zip(order)]
    assert numbers(solve(text)[0]) == [(order[0],)]


def test_random_values_follow_the_seed(solve):
    text = "var 1..99999: x :: output_var;"
    text += "solve :: int_search([x],dom_w_deg,indomain_random,complete) satisfy;"
    assert solve(text, "-r", "1") == solve(text, "-r", "1") != solve(text, "-r", "2")


@pytest.mark.parametrize(
    ("first", "rule"),
    [*enumerate("input_order first_fail anti_first_fail smallest largest max_regret".split())],
)
def test_variable_rules(rule, first, solve):
    """Only one variable may take its least value, and it is the one that is decided first."""
    domains = ["3..5", "3..4", "3..9", "1..3", "{20,21,22}", "{3,8,9}"]
    least = [3, 3, 3, 1, 20, 3]
    text = "".join(f"var {d}: x{i} :: output_var; var bool: b{i};" for i, d in enumerate(domains))
    text += "".join(f"constraint int_eq_reif(x{i},{v},b{i});" for i, v in enumerate(least))
    text += "constraint bool_lin_le([1,1,1,1,1,1],[b0,b1,b2,b3,b4,b5],1);"
    text += f"solve :: int_search([x0,x1,x2,x3,x4,x5],{rule},indomain_min,complete) satisfy;"
    assert numbers(solve(text)[0])[0][first] == least[first]


@pytest.mark.parametrize("seed", range(5))
def test_phases_list_solutions_in_their_order(seed, solve):
    rng = random.Random(seed)
    weights = [rng.randint(-4, 4) for _ in range(4)]
    text = "".join(f"var 0..3: {x} :: output_var;" for x in "wxyz")
    text += f"""var bool: b; constraint int_le_reif(z,1,b);
        constraint int_lin_le({weights},[w,x,y,z],1); solve :: seq_search([
        int_search([y,w],input_order,indomain_max,complete),
        seq_search([bool_search([true,b],input_order,indomain_min,complete)]),
        int_search([x,z],input_order,indomain_min,complete)]) satisfy;"""
    rows = [r for r in product(range(4), repeat=4) if sum(map(int.__mul__, weights, r)) <= 1]
    rows.sort(key=lambda r: (-r[2], -r[0], r[3] <= 1, r[1], r[3]))
    assert numbers(solve(text, "-a")[0]) == rows


def test_restarts_and_learning_keep_the_order(solve):
    n = 16
    text = "".join(f"var 1..{n}: q{i} :: output_var;" for i in range(n))
    for i, j in combinations(range(n), 2):
        for gap in 0, j - i, i - j:
            text += f"constraint int_lin_ne([1,-1],[q{i},q{j}],{gap});"
    names = ",".join(f"q{i}" for i in range(n))
    text += f"solve :: int_search([{names}],input_order,indomain_min,complete) satisfy;"
    solutions, figures = solve(text, "-s")
    assert numbers(solutions) == [(1, 3, 5, 2, 13, 9, 14, 12, 15, 6, 16, 7, 4, 11, 8, 10)]
    assert int(re.search(r"failures=(\d+)", figures)[1]) > 1000


@pytest.mark.parametrize("flags", [[], ["-f"]])
@pytest.mark.parametrize(
    ("notes", "values"),
    [
        ("warm_start([x,y],[3,2])", (3, 2)),
        ("warm_start([7,x,y,h],[7,2,3])", (2, 3)),
        ("warm_start([x],[2]) :: warm_start([x,y],[1,3])", (2, 3)),
        ("seq_search([warm_start_array([warm_start([x],[3]),warm_start([y],[2])])])", (3, 2)),
        ("warm_start([h,x,y],[99,3,2])", (3, 2)),
        ("warm_start([y],[1])", (2, 1)),
        ("warm_start([x],[1]) :: int_search([y],input_order,indomain_min,complete)", (1, 2)),
        ("warm_start([x,y],[2,3]) :: int_search([x,y],first_fail,indomain_max,complete)", (2, 3)),
    ],
)
def test_a_warm_start_is_tried_first(notes, values, flags, solve):
    solutions, _ = solve(f"var 1..2: h; {XY} solve :: {notes} satisfy;", *flags)
    assert (numbers(solutions), solve.errors) == ([values], "")


def test_a_warm_start_of_booleans_and_a_search_inside_it(solve):
    text = f"""var bool: b :: output_var; {XY} solve :: warm_start_array([warm_start([b],[true]),
        warm_start([y],[2]), int_search([x],input_order,indomain_max,complete)]) satisfy;"""
    assert solve(text)[0] == ["b = true;\nx = 3;\ny = 2;\n"]


def test_a_warm_start_loses_no_solution(solve):
    text = XY + "solve :: warm_start([x,y],[2,2]) "
    assert len(solve(text + "satisfy;", "-a")[0]) == 6
    solutions, verdict = solve(text + "maximize x;")
    assert (numbers(solutions)[0][0], verdict) == (3, COMPLETE)


@pytest.mark.parametrize(
    ("notes", "flags", "policy"),
    [
        ("restart_none", [], Restarts("none")),
        ("restart_constant(7)", [], Restarts("constant", 7)),
        ("restart_linear(8)", [], Restarts("linear", 8)),
        ("seq_search([restart_luby(9)])", [], Restarts("luby", 9)),
        ("restart_geometric(1.5,10)", [], Restarts("geometric", 10, 1.5)),
        ("restart_geometric(2,10)", [], Restarts("geometric", 10, 2.0)),
        ("restart_luby(9)", ["-f"], None),
    ],
)
def test_restart_annotations_reach_the_search(notes, flags, policy, solve, monkeypatch):
    given = []

    def spy(model, budget, options):
        given.append(options.restarts)
        return solve_model(model, budget, options)

    monkeypatch.setattr("arcwise.bridges.minizinc.run.solve", spy)
    assert solve(f"{XY} solve :: {notes} maximize x;", *flags)[1] == COMPLETE
    assert (given, solve.errors) == ([policy], "")


@pytest.mark.parametrize(
    "note",
    [
        "restart_luby",
        "restart_luby(0)",
        "restart_luby(x)",
        "restart_linear(1.5)",
        "restart_constant(true)",
        "restart_geometric(0.5,10)",
        "restart_geometric(1e999,10)",
        "restart_none :: restart_none",
        "warm_start(x,1)",
        "warm_start([x],[y])",
        "warm_start([x],[1.5])",
        "warm_start_array(x)",
    ],
)
def test_an_annotation_that_does_not_fit_is_skipped_with_a_warning(note, solve):
    assert len(solve(f"{XY} solve :: {note} satisfy;")[0]) == 1
    assert re.findall(r"annotation (\w+) is ignored", solve.errors) == [re.match(r"\w+", note)[0]]


def test_unknown_annotations_are_skipped_with_a_warning(solve):
    text = XY + "solve :: relax(9) :: int_search([x],impact,indomain_max,complete) satisfy;"
    assert numbers(solve(text)[0])[0][0] == 3
    assert re.findall(r"annotation (\w+) is ignored", solve.errors) == ["relax", "impact"]


@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGTERM])
@pytest.mark.posix
def test_solutions_are_flushed_and_a_signal_ends_the_search(number, tmp_path):
    (tmp_path / "m.fzn").write_text(pigeons(30, "minimize p29"))
    buffered = {**environment(tmp_path), "PYTHONUNBUFFERED": ""}
    command, pipe = [*EXECUTABLE, "-i", "-t", "60000", tmp_path / "m.fzn"], subprocess.PIPE
    with subprocess.Popen(command, stdout=pipe, stderr=pipe, text=True, env=buffered) as process:
        first = [process.stdout.readline(), process.stdout.readline()]
        assert process.poll() is None
        process.send_signal(number)
        assert (first, process.communicate()) == (["p29 = 30;\n", "----------\n"], ("", ""))
    assert process.returncode == 0
