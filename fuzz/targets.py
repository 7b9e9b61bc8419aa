"""Each reader as a function of a file, and the samples that its fuzzing starts from."""

import json
import re
from contextlib import suppress
from pathlib import Path

import arcwise as aw
from arcwise.base.budget import Budget
from arcwise.base.limits import guarded
from arcwise.formats.assignment import read_assignment
from arcwise.formats.catalogue import read_catalogue
from arcwise.formats.choices import read_choices
from arcwise.formats.files import read_model, write_model
from arcwise.formats.json_text import parse_json
from arcwise.formats.sheets.files import SheetFiles
from arcwise.formats.sheets.table_reader import TableReader
from arcwise.model.model import Model
from arcwise.web.answers import BUDGET, Answers, ClashError

SAMPLES = Path(__file__).parent / "samples"
SECONDS = 1
RULES = (SAMPLES / "rules.txt").read_text("utf-8").splitlines()


def variables():
    """What the tables, choices, solutions and rules among the samples speak of."""
    model = Model()
    for index in range(3):
        model.declare(f"x[{index}]", range(3))
    model.declare("色", ["rouge é", "青"])
    model.declare("b", [False, True])
    model.declare("pair", [(1, 2), (3, 4)])
    model.declare("Größe", range(1, 13))
    return model


def budget():
    return Budget(time_limit=SECONDS, memory_limit=200 << 20)


def model(path):
    return read_model(path, budget())


def features(path):
    imported = Path(path).with_name("part.uvl")
    if not imported.exists():
        imported.write_bytes((SAMPLES / "part.uvl").read_bytes())
    return model(path)


def table(path):
    model = variables()
    with SheetFiles(budget()) as files:
        model.post(TableReader(model.variables.values()).read(files.sheets(path), True, "*"))
    return model


def catalogue(path):
    return read_catalogue(path, budget=budget())


def rule(path):
    model = variables()
    model.post(Path(path).read_bytes().decode(errors="surrogateescape"))
    return model


def choices(path):
    return read_choices(variables(), path)


def solution(path):
    model = variables()
    values = read_assignment(path, model)
    model.violations(values)
    return values


@guarded
def web(path):
    """The answers to all four questions. Each body meets a new server, so findings repeat."""
    model = variables()
    for text in "all_different(x)", "implies(b, 色 == '青')", "Größe > 3 * x[0] + b":
        model.post(text)
    model.name_total("size", "Größe + 2 * x[1]")
    answers, body = Answers(model), parse_json("the body", Path(path).read_bytes())
    found = []
    for question in answers.options, answers.complete, answers.count, answers.why:
        BUDGET.set(budget())
        try:
            found.append(question(body))
        except ClashError as clash:
            found.append(clash.args[0])
    return json.dumps(found, allow_nan=False)


#: Each target's reader and samples. The first sample's ending is that of the fuzzed file.
TARGETS = {
    "xcsp": (model, ["model.xml", "version2.xml"]),
    "flatzinc": (model, ["model.fzn"]),
    "dimacs": (model, ["model.cnf", "graph.col"]),
    "toml": (model, ["model.toml"]),
    "uvl": (features, ["model.uvl", "part.uvl"]),
    "csv": (table, ["table.csv", "cross_tab.csv"]),
    "workbook": (table, ["table.xlsx", "table.xls", "table.ods"]),
    "catalogue": (catalogue, ["catalogue.csv"]),
    "choices": (choices, ["choices.json"]),
    "solution": (solution, ["solution.json", "solution.xml", "solver.out", "sat.out"]),
    "rule": (rule, ["rules.txt"]),
    "web": (web, ["question.json", "clash.json", "choices.json"]),
}


def seeds(target, folder):
    """The target's samples, and every sample rule if the writers can spell it for the target."""
    if target == "rule":
        yield from map(str.encode, RULES)
        return
    yield from ((SAMPLES / name).read_bytes() for name in TARGETS[target][1])
    for text in RULES if target == "web" else ():
        body = {"format": "arcwise-choices", "version": 2, "choices": [], "exclusions": []}
        for asked in {"requirements": [{"rule": text}]}, {"rule": text}:
            yield json.dumps(body | asked, ensure_ascii=False).encode()
    for text in RULES if target in ("xcsp", "toml") else ():
        model = variables()
        model.post(text)
        write_model(model, scratch_file(target, folder))
        yield scratch_file(target, folder).read_bytes()


def scratch_file(target, folder):
    return Path(folder, TARGETS[target][1][0])


def read(target, data, folder):
    scratch_file(target, folder).write_bytes(data)
    return TARGETS[target][0](scratch_file(target, folder))


def survive(target, data, folder):
    """Any error that comes out of this is a finding."""
    if target == "toml" and re.search(b"table|catalogue", data) and re.search(rb"[/\\]", data):
        return  # it could name a file outside the folder
    with suppress(aw.Error):
        read(target, data, folder)
