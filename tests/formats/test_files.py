"""Round trips through every format, and files as people save them."""

import bz2
import enum
import gzip
import io
import itertools
import lzma
import os
import random
import subprocess
import sys

import pytest

from arcwise import limits
from arcwise.base.budget import Budget
from arcwise.base.errors import FormatError, LimitError, OutOfTimeError
from arcwise.base.packed_table import ANY
from arcwise.formats.assignment import read_assignment
from arcwise.formats.files import read_model, write_atomically, write_model
from arcwise.formats.xcsp import rule_writer
from arcwise.model.all_different import all_different
from arcwise.model.expression import Constant, operation
from arcwise.model.model import Model
from arcwise.model.predicate import predicate
from arcwise.model.table import table

XML = """<?xml version="1.0" encoding="UTF-8"?>
<instance format="XCSP3" type="CSP">
  <variables> <array id="q" size="[2]" note="é"> 0..2 </array> </variables>
  <constraints> <intension> lt(q[0],q[1]) </intension> </constraints>
</instance>"""
TOML = """# é
[variables]
q = { shape = 2, domain = "0..2" }
[constraints]
order = "q[0] < q[1]"
"""
NAMES = ["x", "add", "q[0]", "q[1]", "q[3]", "m[0][1]", "né <&'\"\n", "3d", "x y", "x_y", "q"]
WORDS = ["red", "*", "a b", "<é'>", 1.5, 1, (1, "a")]


def solutions(model):
    names = sorted(model.variables)
    rows = itertools.product(*(model.variables[name].domain for name in names))
    return {repr(r) for r in rows if not model.violations(dict(zip(names, r, strict=True)))}


class RandomModel:
    def __init__(self, seed):
        rng = self.rng = random.Random(seed)
        self.model = Model()
        names = rng.sample(NAMES, 4)
        domains = [range(-2, 3), range(3), [3, -1, 0], range(4, -3, -3), [False, True], [True]]
        self.numbers = [self.model.declare(name, rng.choice(domains)) for name in names[:2]]
        self.words = [self.model.declare(name, rng.sample(WORDS, 3)) for name in names[2:]]
        for _ in range(rng.randint(1, 2)):
            self.model.post(self.condition(rng.randint(0, 2)), rng.choice([None, "c", "x", "a <b"]))

    def number(self, depth):
        rng = self.rng
        if depth <= 0:
            return rng.choice([*self.numbers, *self.numbers, Constant(rng.randint(-2, 2))])
        op = rng.choice(["add", "sub", "mul", "floordiv", "mod", "div", "rem", "min", "if", "pow"])
        left, right = self.number(depth - 1), self.number(depth - 1)
        if op == "if":
            return operation(op, self.condition(depth - 1), left, right)
        return operation(op, left, rng.choice([0, 2, -1]) if op == "pow" else right)

    def condition(self, depth):
        rng = self.rng
        anything = [*self.numbers, *self.words]
        match rng.randrange(12 if depth else 8):
            case 0 | 1:
                op = rng.choice(["eq", "ne", "lt", "ge"])
                return operation(op, self.number(depth + 1), self.number(depth))
            case 2:
                pair = [rng.choice(self.words), rng.choice([*anything, *WORDS])]
                return operation(rng.choice(["eq", "ne"]), *rng.sample(pair, 2))
            case 3:
                values = rng.choice([range(-1, 20), rng.sample([*WORDS, 0, -2], 3), [], [0, 2]])
                return rng.choice([*anything, self.number(1)]).isin(values)
            case 4 | 5:
                scope = rng.choices(anything, k=rng.randint(1, 3))
                cells = [[*x.domain, *x.domain, ANY, 7] for x in scope]
                rows = [list(map(rng.choice, cells)) for _ in range(rng.choice([0, 2, 5, 14]))]
                return table(scope, rows, rng.random() < 0.5)
            case 6:
                terms = [self.number(1), self.number(0)]
                return all_different(rng.choice([self.words, self.numbers, anything, terms]))
            case 7:
                odd = predicate(lambda a, b: len(repr((a, b))) % 2, rng.sample(anything, 2))
                return rng.choice([odd, Constant(True), Constant(False), self.numbers[0] / 2 < 1])
            case 8:
                return ~self.condition(depth - 1)
        op = rng.choice(["and", "or", "implies", "xor"])
        return operation(op, self.condition(depth - 1), self.condition(depth - 1))


@pytest.mark.parametrize(("suffix", "small"), [(".xml", 0), (".xml", 999), (".toml", 0)])
def test_random_models_read_back_with_the_same_solutions(tmp_path, monkeypatch, suffix, small):
    monkeypatch.setattr(rule_writer, "_SMALL", small)
    monkeypatch.setattr(rule_writer, "_MOST_UNSTARRED", small)
    monkeypatch.setattr(os, "fsync", lambda descriptor: None)
    path = tmp_path / f"model{suffix}"
    for seed in range(150):
        model = RandomModel(seed).model
        write_model(model, path)
        back = read_model(path)
        assert set(back.variables) == set(model.variables), seed
        assert solutions(back) == solutions(model), (seed, model.constraints)
        assert {c.label for c in back.constraints} <= {c.label for c in model.constraints}


@pytest.mark.parametrize("suffix", [".xml", ".toml"])
def test_empty_and_wide_domains_and_no_variables(tmp_path, suffix):
    path = tmp_path / f"model{suffix}"
    model = Model()
    model.post(False)
    write_model(model, path)
    assert not solutions(read_model(path))
    model = Model()
    x = model.declare("x", range(10**12))
    model.post((x // 3 > 5) | (model.declare("colour", ["red", "raw"]) == "raw"))
    write_model(model, path)
    back = read_model(path)
    assert len(back.variables["x"].domain) == 10**12
    assert back.violations({"x": 0, "colour": "red"})
    assert not back.violations({"x": 0, "colour": "raw"})
    model.post(predicate(lambda x: x > 3, [x]), "wide")
    with pytest.raises(LimitError, match=r"model.*`wide` can only be written as a table"):
        write_model(model, path)
    assert len(read_model(path).constraints) == 1
    model = Model()
    model.declare("x", [])
    write_model(model, path)
    assert not solutions(read_model(path))


def test_objects_are_written_to_xcsp_as_text(tmp_path):
    model = Model()
    model.declare("x", [*enum.Enum("Side", "LEFT"), None])
    write_model(model, tmp_path / "m.xml")
    assert list(read_model(tmp_path / "m.xml").variables["x"].domain) == ["<Side.LEFT: 1> #0", None]


SAVED = {
    "bom": lambda text: text.encode("utf-8-sig"),
    "crlf": lambda text: text.replace("\n", "\r\n").encode(),
    "blank": lambda text: b"\n " + text.encode(),
    "utf16": lambda text: text.encode("utf-16"),
    "utf16be": lambda text: text.encode("utf-16-be"),
    "utf32": lambda text: text.encode("utf-32"),
    "gz": lambda text: gzip.compress(text.encode("utf-16")),
    "bz2": lambda text: bz2.compress(text.encode()),
    "xz": lambda text: lzma.compress(text.encode()),
    "lzma": lambda text: lzma.compress(text.encode(), lzma.FORMAT_ALONE),
}


@pytest.mark.parametrize("text", [XML, TOML], ids=["xml", "toml"])
@pytest.mark.parametrize("how", SAVED)
def test_content_is_recognised_without_a_name(monkeypatch, text, how):
    monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(io.BytesIO(SAVED[how](text))))
    assert solutions(read_model("-")) == {"(0, 1)", "(0, 2)", "(1, 2)"}


@pytest.mark.parametrize("name", ["m.XML", "m.xml.gz", "m.toml.bz2", "m.xml.xz", "m.xml.lzma"])
def test_a_cut_off_file_is_refused(tmp_path, name):
    (tmp_path / "in").write_text(XML, encoding="utf-8")
    path = tmp_path / name
    write_model(read_model(tmp_path / "in"), path)
    assert len(solutions(read_model(path))) == 3
    data = path.read_bytes().removesuffix(b">\n")
    for length in range(0, len(data), 3):
        path.write_bytes(data[:length])
        with pytest.raises(FormatError):
            read_model(path)


def test_unreadable_files_limits_and_progress(tmp_path, monkeypatch):
    path = tmp_path / "m"
    with pytest.raises(FormatError, match="No such file"):
        read_model(path)
    for data, cause in [(b" \n", "empty"), (b"hello", "neither"), (b"\x1f\x8b" * 9, "cannot be")]:
        path.write_bytes(data)
        with pytest.raises(FormatError, match=cause):
            read_model(path)
    path.write_bytes(gzip.compress(XML.encode() + b" " * 600_000))
    reports = []
    read_model(path, Budget(progress=lambda *report: reports.append(report)))
    assert reports[-1] == ("reading", path.stat().st_size, path.stat().st_size)
    with pytest.raises(OutOfTimeError):
        read_model(path, Budget(time_limit=0))
    monkeypatch.setattr(limits, "file_bytes", 500_000)
    with pytest.raises(LimitError, match="too many bytes"):
        read_model(path)


@pytest.mark.posix
def test_writing_keeps_links_modes_and_old_content(tmp_path, monkeypatch):
    real, link = tmp_path / "real", tmp_path / "link"
    real.write_bytes(b"old")
    real.chmod(0o600)
    link.symlink_to(real)
    write_atomically(link, b"new")
    assert (real.read_bytes(), real.stat().st_mode & 0o777) == (b"new", 0o600)
    monkeypatch.setattr(os, "fsync", lambda descriptor: os.close(-1))
    with pytest.raises(FormatError, match="cannot be written"):
        write_atomically(link, b"lost")
    assert real.read_bytes() == b"new"
    assert sorted(tmp_path.iterdir()) == [link, real]
    with pytest.raises(FormatError, match=r"end the name in \.xml"):
        write_model(Model(), tmp_path / "m.txt")


def test_reading_imports_nothing_heavy(tmp_path):
    (tmp_path / "m.xml").write_text(XML, encoding="utf-8")
    code = "import sys, arcwise.formats.files as f; f.read_model(sys.argv[1]); print(*sys.modules)"
    loaded = subprocess.check_output([sys.executable, "-c", code, tmp_path / "m.xml"], text=True)
    assert not {"numpy", "lxml", "dataclasses", "tomllib", "charset_normalizer"} & set(
        loaded.split()
    )


@pytest.fixture
def assignment(tmp_path):
    model = Model()
    model.post(all_different([model.declare(f"q[{i}]", range(3)) for i in (0, 2)]))
    model.post(model.declare("my colour", ["red", "raw"]) == "raw")
    model.declare("free", [False, True])

    def read(text):
        (tmp_path / "solution").write_text(text)
        return read_assignment(tmp_path / "solution", model)

    return read


def instantiation(names, values):
    return f"<instantiation>\n<list> {names} </list>\n<values> {values} </values></instantiation>"


@pytest.mark.parametrize(
    "text",
    [
        '{"q[0]": 1, "q[2]": 1, "my colour": "raw", "free": false}',
        '{"status": "SAT", "solution": {"q[0]": 1, "q[2]": 1, "my colour": "raw", "free": false}}',
        instantiation("q[] my_colour free", "1 * 1 raw *"),
        instantiation("q[] my_colour free", "1x3 0"),
        instantiation("q[] my_colour", "1 * 1 *x2 1"),
        "c hello\nv <instantiation/>\ns SATISFIABLE\nv "
        + instantiation("q[0] q[2] my_colour", "1 1 1").replace("\n", "\nv "),
    ],
)
def test_assignments(assignment, text):
    assert assignment(text) == {"q[0]": 1, "q[2]": 1, "my colour": "raw", "free": False}


@pytest.mark.parametrize(
    ("text", "line", "cause"),
    [
        ('{\n"q[0]": }', 2, "bad JSON"),
        ('{"q[0]": 1}', None, "no value for 'q.2.' and 2 more"),
        ('{"fre": 1}', None, "did you mean 'free'"),
        ('{"free": 1, "free": 0}', None, "two values"),
        ('{"status": "UNSAT", "solution": null}', None, "no solution"),
        ("s UNSATISFIABLE", None, "no solution"),
        (instantiation("q[0]", "*"), 3, "in a constraint"),
        (instantiation("q[]", "1"), 3, "2 variables, but there are 1"),
        (instantiation("z", "1"), 2, "no variable named 'z'"),
        (instantiation("my_colour", "5"), 3, "stands for no value"),
    ],
)
def test_bad_assignments(assignment, text, line, cause):
    with pytest.raises(FormatError, match=cause) as caught:
        assignment(text)
    assert caught.value.line == line
