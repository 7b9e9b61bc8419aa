"""What XCSP3 files mean, and how bad ones are refused."""

import csv
import itertools
import re

import pytest

from arcwise.base.errors import FormatError, LimitError, UnsupportedError
from arcwise.formats.files import read_model, write_model
from arcwise.formats.xcsp import extension
from tests.support.paths import ROOT

CORPUS = ROOT.resolve().parent / "shared" / "corpus" / "xcsp3"
ARRAY = '<array id="x" size="[3]"> -2..2 </array>'
COLOURS = '<var id="c" type="symbolic"> red red-blue </var> <var id="d" as="c"/>'


@pytest.fixture
def read(tmp_path):
    """Variables start on line 2 and constraints on line 3."""

    def read(constraints="", variables=ARRAY, after="", before=""):
        (tmp_path / "m.xml").write_text(
            f'{before}<instance format="XCSP3" type="CSP">\n<variables>{variables}</variables>\n'
            f"<constraints>{constraints}</constraints>{after}</instance>"
        )
        return read_model(tmp_path / "m.xml")

    return read


def assert_means(model, meaning):
    for row in itertools.product(*(x.domain for x in model.variables.values())):
        holds = not model.violations(dict(zip(model.variables, row, strict=True)))
        assert holds == bool(meaning(*row)), row


def table(scope, rows, tag="supports"):
    return f"<extension><list>{scope}</list><{tag}>{rows}</{tag}></extension>"


def rule(text):
    return f"<intension>{text}</intension>"


@pytest.mark.parametrize(
    ("text", "meaning"),
    [
        ("eq(div(%0,%1),%2)", lambda a, b, c: b and int(a / b) == c),
        ("eq(mod(%0,%1),%2)", lambda a, b, c: b and a - b * int(a / b) == c),
        ("eq(pow(%0,%1),%2)", lambda a, b, c: (a or b >= 0) and int(a**b) == c),
        ("or(eq(%1,0),eq(div(%0,%1),%2))", lambda a, b, c: b == 0 or int(a / b) == c),
        ("eq( dist(%0, %1) , sqr(%2) )", lambda a, b, c: abs(a - b) == c * c),
        ("eq(%...)", lambda a, b, c: a == b == c),
        ("ne(%...)", lambda a, b, c: len({a, b, c}) == 3),
        ("iff(%0,%1,%2)", lambda a, b, c: bool(a) == bool(b) == bool(c)),
        ("xor(%0,%1,%2)", lambda *row: sum(map(bool, row)) % 2),
        ("gt(%0,add(%...))", lambda a, b, c: a > b + c),
        ("imp(in(%0,set(1,%1)),notin(%2,set(0)))", lambda a, b, c: a not in (1, b) or c),
        ("if(%0,in(%1,set()),add(lt(%1,0),%2))", lambda a, b, c: not a and (b < 0) + c),
    ],
)
def test_operators(read, text, meaning):
    assert_means(read(f"<group>{rule(text)}<args>x[]</args></group>"), meaning)


@pytest.mark.parametrize(
    ("text", "meaning"),
    [
        (table("x[0..1]", "(-1, *) (+2,9)\n(0,0)"), lambda a, b, c: a == -1 or a == b == 0),
        (table("x[2] x[0]", "(*,1)", "conflicts"), lambda a, b, c: a != 1),
        (table("x[]", ""), lambda *row: False),
        (table("x[]", "", "conflicts"), lambda *row: True),
        (table("x[1]", "-2 1..999999999999", "conflicts"), lambda a, b, c: b in (-1, 0)),
        ("<allDifferent>x[0..1] add(x[2], 1)</allDifferent>", lambda a, b, c: a != b != c + 1 != a),
        (
            "<block><block>" + rule("<function>x[1]</function>") + "</block></block>",
            lambda *r: r[1],
        ),
        (f"<slide><list>x[]</list>{rule('lt(%0,%1)')}</slide>", lambda a, b, c: a < b < c),
        (
            f'<slide circular="true"><list offset="2">x[]</list>{rule("lt(%0,%1)")}</slide>',
            lambda a, b, c: c < a < b,
        ),
        (
            f'<slide><list collect="2">x[]</list><list>x[2] x[0]</list>{rule("eq(add(%0,%1),%2)")}'
            "</slide>",
            lambda a, b, c: a + b == c and b + c == a,
        ),
    ],
)
def test_constraints(read, text, meaning):
    assert_means(read(text), meaning)


def test_symbols(read):
    model = read(table("c d", "(red,*)(red-blue,red)") + rule("ne(d,red-blue)"), COLOURS)
    assert_means(model, lambda c, d: d == "red")


def test_arrays_with_holes_share_domains(read):
    model = read(
        "<allDifferent><list>m[][1]</list></allDifferent>",
        '<array id="m" size="[3][2]"><domain for="m[0][] m[2][1]">0..9999999999</domain></array>'
        '<array id="n" size="[2]"><domain for="others">1</domain><domain for="n[1]">2</domain>'
        '</array><var id="v"> 0..9999999999 </var>',
        after="<annotations><decision>v</decision></annotations>",
    )
    assert list(model.variables) == ["m[0][0]", "m[0][1]", "m[2][1]", "n[0]", "n[1]", "v"]
    assert model.variables["v"].domain is model.variables["m[0][0]"].domain
    assert [x.name for x in model.constraints[0].scope] == ["m[0][1]", "m[2][1]"]


def test_a_group_shares_its_table_also_when_written(read, tmp_path, monkeypatch):
    monkeypatch.setattr(extension, "_SLICE", 3)
    rows = "\n<args>x[0] x[1]</args>\n<args>x[1..2]</args>"
    model = read(f'<group id="g">{table("%...", "(0,1)(1,2)(2,*)")}{rows}</group>')
    assert [(c.label, c.origin[1]) for c in model.constraints] == [("g", 4), ("g", 5)]
    write_model(model, tmp_path / "out.xml")
    assert '<array id="x" size="[3]">' in (tmp_path / "out.xml").read_text()
    for each in (model, read_model(tmp_path / "out.xml")):
        first, second = each.constraints
        assert first.expression.rows is second.expression.rows
        assert (len(first.expression.rows), second.label) == (3, "g")


def test_codes_still_count_as_numbers_in_rules_added_by_others(read):
    variable = """<var id="c" note='arcwise:{"values": {"0": "red", "1": "raw"}}'> 0 1 </var>"""
    assert_means(read(rule("gt(c,0)"), variable), lambda c: c == "raw")


@pytest.mark.parametrize(
    ("text", "error", "line", "cause"),
    [
        ("\n<stretch/>", UnsupportedError, 4, "<stretch> in <constraints>"),
        ("<allDifferent><list/>\n<set/></allDifferent>", UnsupportedError, 4, "<set>"),
        ("<sum><list/><list/></sum>", UnsupportedError, 3, "second <list>"),
        ('<intension type="soft">1</intension>', UnsupportedError, 3, "type='soft'"),
        (rule("sqrt(x[0])"), UnsupportedError, 3, "operator 'sqrt'"),
        (rule("eq(y,1)"), FormatError, 3, "no variable or symbol named 'y'"),
        (rule("eq(x[0],1"), FormatError, 3, "never closed"),
        (rule("eq(x[0] 1)"), FormatError, 3, "unexpected '1'"),
        (rule("eq(x[0],)"), FormatError, 3, "unexpected ')'"),
        (rule("sub(1,2,3)"), FormatError, 3, "takes 2 operands"),
        (rule("eq(x[0],set(1))"), FormatError, 3, "set(...)"),
        (rule("in(x[0],1)"), FormatError, 3, "set(...)"),
        (rule("lt(c,red)"), FormatError, 3, "symbolic"),
        (rule(""), FormatError, 3, "exactly one"),
        (rule("eq(%0,1)"), FormatError, 3, "takes 1 arguments, not 0"),
        (rule(f"eq(x[0],{2**61})"), LimitError, 3, "2**61"),
        (rule("not(" * 999 + "x[0]" + ")" * 999), LimitError, 3, "nested"),
        ("<block>" * 999, LimitError, 3, "nested"),
        (table("x[0..3]", ""), FormatError, 3, "outside the array"),
        (table("x[][]", ""), FormatError, 3, "of the form x[]"),
        (table("", ""), FormatError, 3, "is empty"),
        (table("x[]", "(1,2,3)<!--\n-->\n(1,2)"), FormatError, 5, "3 values, not '(1,2)'"),
        (table("x[]", "(1,2,3.5)"), FormatError, 3, "3 values"),
        (table("x[]", f"(1,2,{2**64})"), FormatError, 3, "3 values"),
        (table("x[]", "\n(1,2,a)"), FormatError, 4, "not 'a'"),
        ("<extension><list/></extension>", FormatError, 3, "either <supports>"),
        ("<group><args/></group>", FormatError, 3, "begins with"),
        (f"<group>{rule('%0')}\n<args>1 2</args></group>", FormatError, 4, "not 2"),
        (f"<group>{rule('%0')}\n<args>%0</args></group>", FormatError, 4, "parameter"),
        (f"<slide>{rule('%0')}</slide>", FormatError, 3, "one or more <list>"),
        (f'<slide><list offset="0"/>{rule("%0")}</slide>', FormatError, 3, "1 or more"),
        ("eq(x[0],1)", FormatError, 3, "does not belong"),
        ("\n</block>", FormatError, 4, "mismatched tag"),
        ("&lost;", FormatError, 3, "undefined entity"),
    ],
    ids=lambda value: str(value)[:40],
)
def test_bad_constraints(read, text, error, line, cause):
    with pytest.raises(error, match=rf"m\.xml:{line}: .*{re.escape(cause)}"):
        read(text, ARRAY + COLOURS)


@pytest.mark.parametrize(
    ("text", "error", "cause"),
    [
        ("<var>1</var>", FormatError, "attribute 'id'"),
        ('<var id="a b">1</var>', FormatError, "not an identifier"),
        (ARRAY + '<var id="x">1</var>', FormatError, "declared twice"),
        ('<var id="v"/>', FormatError, "domain is missing"),
        ('<var id="v">3..1</var>', FormatError, "backwards"),
        ('<var id="v">1_0</var>', FormatError, "expected an integer"),
        ('<var id="v" as="w"/>', FormatError, "no variable named 'w'"),
        ('<var id="v">0..+infinity</var>', UnsupportedError, "infinite"),
        ('<var id="v" type="real">1</var>', UnsupportedError, "'real'"),
        ('<var id="v" note="arcwise:{">1</var>', FormatError, "damaged"),
        ('<array id="v" size="3">1</array>', FormatError, "a size looks like"),
        ('<array id="v" size="[99999][99999]">1</array>', LimitError, "too many variables"),
        ('<array id="v" size="[1]" startIndex="1">1</array>', UnsupportedError, "startIndex"),
    ],
)
def test_bad_variables(read, text, error, cause):
    with pytest.raises(error, match=rf"m\.xml:2: .*{re.escape(cause)}"):
        read(variables=text)


def test_doctypes_are_refused(read):
    with pytest.raises(FormatError, match=":1: a DOCTYPE"):
        read(before='<!DOCTYPE instance [<!ENTITY a "b">]>')


@pytest.mark.skipif(not CORPUS.is_dir(), reason="the corpus is not beside the repository")
@pytest.mark.long
def test_the_binary_corpus_has_the_listed_sizes():
    with open(CORPUS / "closures.tsv") as listing:
        for row in csv.DictReader(listing, delimiter="\t"):
            sizes = [len(x.domain) for x in read_model(CORPUS / row["file"]).variables.values()]
            assert (len(sizes), sum(sizes)) == (int(row["variables"]), int(row["values"]))
