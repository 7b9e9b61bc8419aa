"""Every reader, on its samples as people save them, and cut off at every byte."""

import io
import json
import re
import sys

import pytest
import targets

import arcwise as aw
from arcwise.base.errors import OutOfTimeError
from arcwise.formats.files import read_model
from arcwise.model.catalogue import Catalogue
from arcwise.model.model import Model
from tests.support.budgets import Countdown

SAMPLES = {
    name: reader
    for target, (reader, names) in targets.TARGETS.items()
    for name in names
    if target not in ("rule", "web", "workbook")
}
COMMENTS = {
    "uvl": "// mine",
    "xml": "<!-- 1 2 <var> é -->",
    "fzn": "% solve; é",
    "toml": "# x = [ é",
    **dict.fromkeys(["cnf", "col", "out"], "c p cnf é"),
}
#: These have no end marker or count, so a cut may leave a valid file.
UNMARKED = {"model.uvl", "part.uvl", "model.toml", "table.csv", "cross_tab.csv", "catalogue.csv"}


def sample(name):
    return (targets.SAMPLES / name).read_text("utf-8")


def meaning(name, path):
    found = SAMPLES[name](path)
    if isinstance(found, Catalogue):
        return list(found), found.attributes, list(found.faults)
    if not isinstance(found, Model):
        return repr(found)
    domains = [(x.name, list(x.domain)) for x in found.variables.values()]
    goal = found.goal()
    return domains, list(map(str, found.constraints)), goal and (repr(goal.term), goal.maximize)


def commented(name, text):
    ending = name.split(".")[1]
    if ending == "csv":
        return "Spring range\n\n" + text
    return re.sub(r"(?m)^(?!v <values)", COMMENTS[ending] + "\n", text)


def tabbed(name, text):
    if name.endswith("csv"):
        return text.replace(";" if ";" in text else ",", "\t")
    return re.sub(" (?![é式])", "\t", text)


WAYS = {
    "bom": lambda name, text: text.encode("utf-8-sig"),
    "crlf": lambda name, text: text.replace("\n", "\r\n").encode(),
    "cr": lambda name, text: ("\n" + text).replace("\n", "\r").encode(),
    "utf-16": lambda name, text: text.replace("\n", "\r\n").encode("utf-16"),
    "utf-16-be": lambda name, text: ("\ufeff" + text).encode("utf-16-be"),
    "tabs": lambda name, text: tabbed(name, text).encode(),
    "comments": lambda name, text: commented(name, text).encode(),
}


@pytest.mark.parametrize("way", WAYS)
@pytest.mark.parametrize("name", SAMPLES)
def test_files_as_people_save_them(name, way, tmp_path, monkeypatch):
    if way == "comments" and name.endswith("json"):
        (tmp_path / name).write_text("// mine\n" + sample(name), "utf-8")
        with pytest.raises(aw.FormatError, match=":1: bad JSON: it allows no comments"):
            meaning(name, tmp_path / name)
        return
    clean, data = meaning(name, targets.SAMPLES / name), WAYS[way](name, sample(name))
    for path in (tmp_path / each for each in (name, name.upper(), "nameless")):
        path.write_bytes(data)
        assert meaning(name, path) == clean
    monkeypatch.chdir(tmp_path)  # piped UVL gets its import written here
    monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(io.BytesIO(data)))
    assert meaning(name, "-") == clean


@pytest.mark.long
@pytest.mark.parametrize("name", SAMPLES)
def test_a_cut_off_file_is_refused_where_its_format_can_tell(name, tmp_path):
    clean, data = meaning(name, targets.SAMPLES / name), sample(name).encode()
    for length in range(len(data)):
        (tmp_path / name).write_bytes(data[:length])
        try:
            found = meaning(name, tmp_path / name)
        except (aw.FormatError, aw.UnsupportedError):
            continue
        in_last_edge = name == "graph.col" and length > data.rindex(b" ")
        assert found == clean or name in UNMARKED or in_last_edge


@pytest.mark.parametrize("name", SAMPLES)
def test_the_last_line_end_is_optional(name, tmp_path):
    (tmp_path / name).write_text(sample(name).rstrip(), "utf-8")
    assert meaning(name, tmp_path / name) == meaning(name, targets.SAMPLES / name)


@pytest.mark.parametrize(
    ("values", "cell", "value"),
    [
        (range(13), "1", 1),
        (range(13), '"1"', 1),
        (range(-19, 0, 2), "-1", -1),
        (range(7, 10**6, 70_000), "7", 7),
        ([48, 48.5], "48", 48),
        (["dark", "dark red"], "Dark", "dark"),
    ],
)
def test_a_table_may_end_in_the_start_of_another_value(values, cell, value, tmp_path):
    (tmp_path / "t.csv").write_text(f"x\n{cell}")
    assert list(aw.read_table(tmp_path / "t.csv", [aw.Network().var("x", values)]).rows) == [
        (value,)
    ]


@pytest.mark.parametrize("last", [1, 2, 10, 100])
def test_a_graph_may_end_in_any_vertex(last, tmp_path):
    (tmp_path / "g").write_text(f"p edge 100 1\ne 3 {last}")
    (edge,) = read_model(tmp_path / "g").constraints
    assert {x.name for x in edge.scope} == {"x3", f"x{last}"}


def test_a_model_may_end_in_a_number(tmp_path):
    path = tmp_path / "m.toml"
    path.write_text('[variables.q]\ndomain = "0..1"\nshape = 3')
    assert aw.read(path).count() == 8
    path.write_text('[variables]\nx = [0]\n[wishes.w]\nrule = "x == 1"\nweight = 5')
    assert aw.read(path).solve().objective == 5


@pytest.mark.parametrize(
    "encoding",
    ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "utf-32-le", "cp1252"],
)
def test_one_accented_letter_is_enough(encoding, tmp_path):
    signs = bytes(range(128, 256)).decode("cp1252", "ignore").replace("\xa0", "")
    words = [start + sign for sign in signs for start in ("", "a")]
    x = aw.Network().var("x", words)
    for word in words:
        (tmp_path / "t.csv").write_bytes(f"x\n{word}".encode(encoding))
        assert list(aw.read_table(tmp_path / "t.csv", [x]).rows) == [(word,)]


@pytest.mark.parametrize("encoding", ["utf-8", "cp1252"])
def test_neither_a_late_accent_nor_a_title_misleads(encoding, tmp_path):
    text = "charset=cp1252\nx\n" + "a\n" * 3000 + "é\n"
    (tmp_path / "t.csv").write_bytes(text.encode(encoding))
    table = aw.read_table(tmp_path / "t.csv", [aw.Network().var("x", ["a", "é", "Ã©"])])
    assert set(table.rows) == {("a",), ("é",)}


@pytest.mark.parametrize(
    ("name", "old", "new", "cause"),
    [
        ("model.fzn", "var bool", "var\xa0bool", r"\\xa0"),
        ("choices.json", "Größe", "Gro\u0308ße", "accents are encoded"),
        ("choices.json", '"青"', '"rouge e\u0301"', "accents are encoded"),
        ("choices.json", '"version": 1', '"exclusions": []', "two values"),
        ("solution.json", "12\n", "12,\n", "comma"),
        ("solution.json", "}", "", "cut off"),
    ],
)
def test_a_refusal_names_the_cause(name, old, new, cause, tmp_path):
    (tmp_path / name).write_text(sample(name).replace(old, new), "utf-8")
    with pytest.raises(aw.FormatError, match=cause):
        meaning(name, tmp_path / name)


@pytest.mark.parametrize("name", ["model.xml", "version2.xml", "solution.xml"])
@pytest.mark.parametrize(
    ("before", "inside"),
    [
        ('<!DOCTYPE a [<!ENTITY e SYSTEM "{}">]>', "&e;"),
        ('<!DOCTYPE a [<!ENTITY % e SYSTEM "{}"> %e;]>', ""),
        ('<!DOCTYPE a SYSTEM "{}">', ""),
        ("", '<xi:include href="{}" parse="text"/>'),
    ],
)
def test_xml_reaches_no_other_file(name, before, inside, tmp_path):
    (tmp_path / "mine").write_text("private")
    before, inside = (part.format((tmp_path / "mine").as_uri()) for part in (before, inside))
    (tmp_path / name).write_text(before + sample(name).replace(">", ">" + inside, 1), "utf-8")
    with pytest.raises(aw.Error, match=r"DOCTYPE|xi:include") as caught:
        meaning(name, tmp_path / name)
    assert "private" not in str(caught.value)


@pytest.mark.parametrize(
    "shape",
    [
        "{}",
        "eval({!r})",
        "x == f'{{{}}}'",
        "(lambda: {})()",
        "x in [{} for y in [1]]",
        "sum(*[{}])",
        "abs(**{{'operand': {}}})",
        "(y := {})",
        "x[{}]",
        "x.__class__({})",
        "x > 0; {}",
    ],
)
def test_text_rules_run_no_code(shape, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    rule = json.dumps(shape.format('open("made", "w")'))
    (tmp_path / "m").write_text(f"[variables]\nx = [1]\n[constraints]\nr = {rule}\n")
    with pytest.raises(aw.FormatError, match="m:4: "):
        aw.read("m")
    assert not (tmp_path / "made").exists()


@pytest.mark.parametrize(
    "rule",
    [
        "{0} > 1  # it's `first`\n and {0} < 3",
        "{0} > 1 # a\r\n\tand\t{0} < 3 # b",
        "{0}\xa0==\u30002",
        "{0} == 2 and '#' != 'é'",
        "`{0}` == 2 and é == 0",
    ],
)
@pytest.mark.parametrize("name", ["x", "Gro\u0308ße", "रंग", "สี", "ﬁ", "x²", "__name0__"])
def test_rules_as_people_type_them(name, rule):
    net = aw.Network()
    net.var(name, range(5))
    net.var("é", range(1))
    net.add(rule.format(name))
    assert [each[name] for each in net.solutions()] == [2]


def test_the_time_limit_holds_while_toml_is_parsed(tmp_path):
    (tmp_path / "m.toml").write_text("[variables]\nx = [" + "1, " * 1000 + "\nunparsed")
    with pytest.raises(OutOfTimeError):
        read_model(tmp_path / "m.toml", Countdown())
