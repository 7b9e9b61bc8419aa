"""The back end under the real `minizinc`, with Gecode and the standard library as the referee."""

import csv
import json
import random
import re
from contextlib import closing
from pathlib import Path

import pytest

from arcwise.base.budget import Budget
from arcwise.bridges.minizinc import configuration
from arcwise.bridges.minizinc.protocol import solution_text
from arcwise.formats.flatzinc.reader import Instance, unknowns_in
from arcwise.formats.source import open_source
from arcwise.solving.listing import solutions as solutions_of
from tests.support.corpus import CORPUS
from tests.support.minizinc_driver import (
    EXECUTABLE,
    GECODE,
    LIBRARY,
    CurrentCompiler,
    Driver,
    needs_current_minizinc,
    needs_minizinc,
    parts,
)

pytestmark = needs_minizinc


@pytest.fixture(scope="module")
def driver(tmp_path_factory):
    return Driver(tmp_path_factory.mktemp("home")).register()


@pytest.fixture(scope="module")
def current(driver):
    with closing(CurrentCompiler(driver.home / ".minizinc/solvers/arcwise.msc")) as compiler:
        yield compiler


def under_current(test):
    """These share one compiler, which is slow to start."""
    return needs_current_minizinc(pytest.mark.xdist_group("current-minizinc")(test))


def test_the_path_makes_it_known_and_registers_nothing(tmp_path):
    (tmp_path / "a home").mkdir()
    driver = Driver(tmp_path / "a home")
    driver.environment["MZN_SOLVER_PATH"] = driver.arcwise("minizinc", "--path").stdout.strip()
    (driver.home / "argparse.py").write_text("raise SystemExit('a file of the user')")
    assert driver.solve("var 1..3: x; solve maximize x;") == "x = 3;\n----------\n==========\n"
    assert not (driver.home / ".minizinc").exists()
    assert driver.arcwise("minizinc").returncode == 2


def test_on_windows_it_names_the_program_that_pip_made(tmp_path, monkeypatch):
    record = tmp_path / "site/arcwise-1.dist-info/RECORD"
    record.parent.mkdir(parents=True)
    record.write_text("../Scripts/fzn-arcwise.exe,,\n")
    (tmp_path / "Scripts").mkdir()
    (program := tmp_path / "Scripts/fzn-arcwise.exe").touch()
    monkeypatch.syspath_prepend(tmp_path / "site")
    monkeypatch.setenv("APPDATA", str(tmp_path))
    monkeypatch.setattr(configuration, "_ON_WINDOWS", True)
    written = configuration.register()
    assert list((tmp_path / "MiniZinc/solvers").iterdir()) == [written]
    assert json.loads(written.read_bytes())["executable"] == program.resolve().as_posix()


# By the file that claims it. Index sets start at 0, 2 or -1, so that a lost offset shows.
GLOBALS = {
    "all_different_int": "all_different(x)",
    "alldifferent_except": "alldifferent_except_0(x)",
    "all_equal_int": "all_equal(x)",
    "count_eq": "count(x, y[2], n)",
    "among": "among(n, x, {0, 2})",
    "nvalue": "nvalue(n, x)",
    "lex_less_int": "lex_less(x, y)",
    "lex_lesseq_int": "lex_lesseq(y, x)",
    "lex_less_bool": "lex_less([v > 0 | v in x], [v > 1 | v in y])",
    "lex_lesseq_bool": "lex_lesseq([v > 0 | v in x], [v > 1 | v in y])",
    "global_cardinality": "global_cardinality(x, [2, 0], [y[2], y[3]])",
    "global_cardinality_closed": "global_cardinality_closed(x, [2, 0], [y[2], y[3]])",
    "global_cardinality_low_up": "global_cardinality(x, [2, 0], [0, 1], [1, 2])",
    "global_cardinality_low_up_closed": "global_cardinality_closed(x, [2, 0], [0, 1], [1, 2])",
    "table_int": "table(array1d(x), [| 0, 1, 2 | 2, 2, 1 | 1, 0, 9 | 1, 1, 0 |])",
    "table_bool": "table([v > 0 | v in x], [| true, false, true | false, true, true |])",
    "value_precede_int": "value_precede(2, 0, array1d(x))",
    "value_precede_chain_int": "value_precede_chain([2, 0, 1], array1d(x))",
    "cumulative": "cumulative(array1d(x), [y[2], 2, 1], [1, y[3], 2], n)",
    "disjunctive": "disjunctive(array1d(x), [y[2], y[3], 2])",
    "disjunctive_strict": "disjunctive_strict(array1d(x), [y[2], y[3], 2])",
    "diffn": "diffn([x[0], x[1]], [x[2], 1], [y[2], 2], [y[3], 2])",
    "diffn_nonstrict": "diffn_nonstrict([x[0], x[1]], [x[2], 1], [y[2], 2], [y[3], 2])",
    "bin_packing": "bin_packing(3, array1d(x), [1, 2, 2])",
    "bin_packing_capa": "bin_packing_capa(array1d(-1..1, [1, 3, 2]), array1d(x), [1, 2, 2])",
    "bin_packing_load": "bin_packing_load(y, array1d(x), [1, 0, 2])",
    "circuit": "circuit(x)",
    "subcircuit": "subcircuit(x)",
    "inverse": "inverse(y, array1d(0..1, [x[0], x[1]]))",
    "regular": "regular(array1d(x), 2, 3, [| 1, 2, 0 | 0, 1, 2 |], 1, {2})",
    "regular_nfa": "regular_nfa(array1d(x), 2, 2, [| {1, 2}, {} | {2}, {1} |], 1, {2})",
}
OPTIONAL = {
    "cumulative_opt": "cumulative(s, [2, d, 2], [2, 1, 2], 3)",
    "disjunctive_opt": "disjunctive(s, [2, d, 1])",
    "disjunctive_strict_opt": "disjunctive_strict(s, [2, d, 1])",
}


def test_every_claim_is_tested():
    claimed = {path.stem.removeprefix("fzn_") for path in LIBRARY.glob("fzn_*.mzn")}
    claimed -= {"if_then_else_float", "if_then_else_var_float"}  # see test_minizinc_floats.py
    assert claimed == {name + ending for name in GLOBALS for ending in ("", "_reif")} | {*OPTIONAL}


@pytest.mark.parametrize("name", OPTIONAL)
def test_optional_tasks_agree_with_the_standard_library(name, driver):
    text = f'include "{name}.mzn"; array[1..3] of var opt 0..3: s; var 0..2: d;'
    text += f'constraint {OPTIONAL[name]}; output ["\\(s) \\(d)"];'
    found = solution_set(driver, text, "--fzn", "kept.fzn")
    assert "constraint arcwise_optional_" in (driver.home / "kept.fzn").read_text()
    assert set(found) == set(solution_set(driver, text, *GECODE))


def test_a_gap_ends_the_search_and_the_log_is_apart(driver):
    text = (
        "array[1..40] of var 0..2: x; solve maximize sum(i, j in 1..40 where i < j)(x[i] != x[j]);"
    )
    solutions, verdict = parts(driver.solve(text, "--gap", "0.9", "--verbose-solving"))
    assert (len(solutions), verdict) == (1, "")


def test_no_predicate_without_a_body_takes_a_matrix():
    """With one such, MiniZinc 2.8 and later compile no model at all."""
    for path in LIBRARY.glob("*.mzn"):
        for declaration in re.findall(r"predicate[^;=]*;", path.read_text()):
            assert not re.search(r"array\s*\[[^]]*,", declaration), path.name


def solution_set(driver, text, *flags):
    solutions, verdict = parts(driver.solve(text, "-a", "--non-unique", *flags))
    assert verdict == "=========="
    return sorted(solutions)


@pytest.mark.long
@pytest.mark.parametrize("name", GLOBALS)
def test_a_global_and_its_reified_form_agree_with_the_standard_library(name, driver):
    """The standard library cannot reify them all, so the plain form is the referee of both."""
    rule, rng = GLOBALS[name], random.Random(name)
    text = "".join(
        f'include "{each}.mzn";' for each in {re.match(r"\w+", rule)[0], "all_different"}
    )
    text += "array[0..2] of var -1..3: x; var bool: b;"
    text += (
        "array[2..3] of var 0..2: y;"
        if re.search(r"\by\b", rule)
        else "array[2..3] of int: y = array1d(2..3, [0, 0]);"
    )
    text += "var 1..3: n;" if re.search(r"\bn\b", rule) else "int: n = 0;"
    text += f"constraint x[{rng.randrange(3)}] != -1 /\\ x[2] != {rng.choice([-1, 3])};"
    text += 'output ["\\(b) \\(x) \\(y) \\(n)"];'
    expected = solution_set(driver, f"{text} constraint b /\\ {rule};", *GECODE)
    for ending, link in ("", "/\\"), ("_reif", "<->"):
        found = solution_set(driver, f"{text} constraint b {link} {rule};", "--fzn", "kept.fzn")
        assert [each for each in found if each.startswith("true")] == expected
        flat = (driver.home / "kept.fzn").read_text()
        assert re.search(rf"constraint (fzn|arcwise)_{name}{ending}\(", flat)
    sizes = [4 * 5 * 4, 3 * 5 * 5, 4 * 5 * 5]
    others = (9 if "of var 0..2: y" in text else 1) * (3 if "var 1..3: n" in text else 1)
    assert len({each.partition(" ")[2] for each in found}) == len(found)
    assert len(found) in [size * others for size in sizes]


def shown_solutions(flat, groups, path):
    """For each group of output names, the text of every solution that shows just those."""
    path.write_text(flat)
    budget = Budget(None)
    with open_source(path, budget) as source:
        instance = Instance(source)
    by_name = {output.name: output for output in instance.program.outputs}
    for names in groups:
        outputs = [by_name[name] for name in names]
        shown = {x.name: None for output in outputs for x in unknowns_in(output.items)}
        found = solutions_of(instance.model, budget, None, shown)
        yield sorted(solution_text(outputs, each) for each in found)


@pytest.mark.long
@under_current
@pytest.mark.parametrize("ending", ["", "_reif"])
def test_current_minizinc_gives_every_global_the_same_solutions(ending, current, driver, tmp_path):
    """One model has them all, on variables of their own. The older compiler is the referee."""
    text, groups = 'include "globals.mzn";', []
    # Newer compilers rename an output array that does not count from 1, so scalars are shown.
    declarations = """var -1..3: p; var -1..2: q; var -1..2: r; var 0..2: s; var 0..2: t;
        array[0..2] of var int: x = array1d(0..2, [p, q, r]); var 1..3: n;
        array[2..3] of var int: y = array1d(2..3, [s, t]); var bool: b;"""
    scalars = {"x": "pqr", "y": "st", "n": "n", "b": "b"}
    for i, rule in enumerate(GLOBALS.values()):
        constraint = f"constraint b <-> {rule};" if ending else f"constraint {rule};"
        text += re.sub(r"\b[pqrstxynb]\b", rf"\g<0>{i}", declarations + constraint)
        used = dict.fromkeys(re.findall(r"\b[xynb]\b", constraint))
        groups.append([f"{scalar}{i}" for name in used for scalar in scalars[name]])
    flat, older = current.compile(text), driver.solve(text, "-c", "--output-fzn-to-stdout")
    for name in GLOBALS:
        assert re.search(rf"constraint (fzn|arcwise)_{name}{ending}\(", flat)
    found, expected = (shown_solutions(each, groups, tmp_path / "m.fzn") for each in (flat, older))
    for name, ours, theirs in zip(GLOBALS, found, expected, strict=True):
        assert ours == theirs != [], name


UNSATISFIABLE = "=====UNSATISFIABLE=====\n"
ANSWERS = {
    "no global": ("var 1..3: x; solve maximize x;", "x = 3;\n----------\n==========\n"),
    "regular gives bounds": (
        """include "regular.mzn"; var int: x; var int: y;
        constraint regular([x, y], 2, 2, [| 2, 0 | 0, 2 |], 1, {2}) /\\ y != 2;""",
        UNSATISFIABLE,
    ),
    "bins give bounds": (
        """include "bin_packing_capa.mzn"; array[1..2] of var int: bin;
        constraint bin_packing_capa([3, 1], bin, [2, 2]);""",
        UNSATISFIABLE,
    ),
    "annotations": (
        """var 1..9: x; var 1..9: y; var 1..9: z; constraint x != y;
        solve :: restart_geometric(1.5, 100) :: warm_start_array([
            warm_start([z, y], [<>, 2]), int_search([x, z], input_order, indomain_max)
        ]) satisfy;""",
        "x = 9;\ny = 2;\nz = 9;\n----------\n",
    ),
}


@pytest.mark.parametrize("name", ANSWERS)
def test_known_answers(name, driver):
    text, answer = ANSWERS[name]
    process = driver.attempt(text)
    assert (process.stdout, process.stderr) == (answer, "")


@under_current
@pytest.mark.parametrize("name", ANSWERS)
def test_known_answers_under_current_minizinc(name, current, driver):
    text, answer = ANSWERS[name]
    (driver.home / "current.fzn").write_text(current.compile(text))
    process = driver.run(*EXECUTABLE, "current.fzn")
    assert (process.stdout, process.stderr) == (answer, "")


MODELS = {
    "arithmetic": """var -4..4: x; var -2..2: y; var -9..9: z;
        constraint z = x div y \\/ z = x mod y + abs(x * y) - max([x, y, 1]) + min([x, y, z]);""",
    "logic": """array[1..4] of var bool: b; var 0..5: i;
        constraint xorall(b) \\/ (b[i] <-> (b[1] -> b[2] \\/ not b[3])); constraint sum(b) != i;""",
    "matrix": """array[0..1, 2..3] of var 0..1: m; var -1..1: i; var 2..4: j;
        constraint m[i, j] = 1 \\/ [| 1, 2 | 3, 4 |][i + 1, j - 1] = 2;""",
    "sets": """var set of 1..3: s; var set of 2..4: t; var 1..4: x;
        constraint card(s intersect t) = 1 /\\ (x in s diff t \\/ t subset s);""",
    "globals.mzn": """include "globals.mzn"; array[1..4] of var 1..4: x; var opt 1..2: o;
        constraint increasing(x) /\\ count(x, 1) <= 2 /\\ member(x, 3) /\\ o < x[2];""",
    "empty": """include "globals.mzn"; array[1..0] of var 1..3: x; var 1..2: y;
        constraint all_different(x) /\\ inverse(x, x) /\\ all_equal(x);""",
}


@pytest.mark.parametrize("name", MODELS)
def test_a_model_has_the_solutions_that_gecode_finds(name, driver):
    flags = "--output-mode", "json"
    expected = solution_set(driver, MODELS[name], *flags, *GECODE)
    assert solution_set(driver, MODELS[name], *flags) == expected


def test_the_driver_passes_every_flag_on(driver):
    text = "var 1..3: x; solve :: int_search([x], input_order, indomain_min) maximize x;"
    assert len(parts(driver.solve(text, "-a"))[0]) == 3
    output = driver.solve(text, *"-f -p 2 -r 3 -s -t 60000".split())
    assert "x = 3;\n----------\n==========\n" in output
    assert "%%%mzn-stat: failures=" in output
    assert len(parts(driver.solve("var 1..9: x;", "-n", "4"))[0]) == 4


def test_free_floats_are_refused(driver):
    process = driver.attempt("array[1..3] of var 0.0..1.0: f; constraint max(f) > 0.5;")
    assert process.returncode != 0
    assert "no floats" in process.stderr


def corpus():
    """The models that Gecode does in a moment. The benchmark checks all."""
    table = CORPUS / "minizinc" / "expected.tsv"
    if not table.exists():
        return [pytest.param(None, marks=pytest.mark.skip(reason="../shared is not there"))]
    rows = csv.DictReader(table.read_text().splitlines(), delimiter="\t")
    quick = [
        row for row in rows if float(row["gecode_cpu"]) <= 0.03 and "set" not in row["globals"]
    ]
    return [pytest.param(row, id=Path(row["model"]).parent.name) for row in quick]


@pytest.mark.parametrize("row", corpus())
@pytest.mark.long
def test_the_corpus(row, driver):
    files = [CORPUS / "minizinc" / row[key] for key in ("model", "data") if row[key]]
    flags = "--solver", "arcwise", "--output-mode", "dzn", "--output-objective"
    solutions, verdict = parts(driver.run("minizinc", *flags, *files).stdout)
    verdicts = {"SAT": "", "OPTIMUM": "==========", "UNSAT": "=====UNSATISFIABLE====="}
    assert verdict == verdicts[row["status"]]
    if row["status"] == "OPTIMUM":
        assert f"_objective = {row['objective']};" in solutions[0]
    if row["status"] == "SAT":
        (driver.home / "answer.dzn").write_text(solutions[0])
        assert "----------" in driver.run("minizinc", *GECODE, *files, "answer.dzn").stdout
