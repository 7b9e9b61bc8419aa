"""Each form of XCSP3-core and XCSP 2.1, against a definition written by hand."""

import itertools
import math
import re

import pytest

import arcwise as aw
from arcwise.formats.files import read_model
from arcwise.model.constraint import Constraint
from tests.support.xcsp import THREE, assert_means, distinct, first_tag, group, lists, tag

LIST = '<array id="x" size="[4]"> 0..3 </array>'
MATRIX = '<array id="x" size="[1][2][3]"> 0..2 </array>'


def from_one(text):
    return tag('list startIndex="1"', text)


@pytest.fixture
def write(tmp_path):
    def write(constraints="", variables=LIST, objective=""):
        body = tag("variables", variables) + "\n" + tag("constraints", constraints)
        body += tag("objectives", objective) if objective else ""
        (tmp_path / "m.xml").write_text(tag('instance format="XCSP3"', body))
        return tmp_path / "m.xml"

    return write


def tour_size(successors):
    """The nodes on the one cycle that is not a self loop, or 0."""
    moved = {i for i, j in enumerate(successors) if i != j}
    if not moved or sorted(successors) != list(range(len(successors))):
        return 0
    node, seen = min(moved), set()
    while node not in seen:
        seen.add(node)
        node = successors[node]
    return len(seen) if seen == moved else 0


def load(bins, number):
    return sum(size for place, size in zip(bins, (1, 2, 3), strict=False) if place == number)


def peak(*tasks):
    return max(sum(h for s, d, h in tasks if s <= time < s + d) for time in range(-4, 9))


def in_order(items, values):
    return all(
        late not in items or early in items[: items.index(late)]
        for early, late in itertools.pairwise(values)
    )


def apart(start, length, other_start, other_length):
    return start + length <= other_start or other_start + other_length <= start


CONDITIONS = {
    "(lt,4)": lambda total, d: total < 4,
    "(le,x[3])": lambda total, d: total <= d,
    "( ge , 4 )": lambda total, d: total >= 4,
    "(gt,add(x[3],2))": lambda total, d: total > d + 2,
    "(eq,x[3])": lambda total, d: total == d,
    "(ne,3)": lambda total, d: total != 3,
    "(in,2..4)": lambda total, d: 2 <= total <= 4,
    "(notin,-1..4)": lambda total, d: total > 4,
    "(in,{1, 5})": lambda total, d: total in (1, 5),
    "(notin,set(1,5))": lambda total, d: total not in (1, 5),
}
FORMS = [
    (tag("allDifferent", list="x[]", **{"except": "0 3"}), lambda *x: distinct(x, (0, 3))),
    (tag("allDifferent", lists("x[0..1]", "x[2..3]")), lambda *x: x[:2] != x[2:]),
    (
        tag("allDifferent", lists("x[0..1]", "x[2..3]"), **{"except": "(0,1)(2,2)"}),
        lambda *x: distinct([x[:2], x[2:]], [(0, 1), (2, 2)]),
    ),
    (
        tag("allDifferent", matrix="(x[0],x[1]) (x[2],x[3])", **{"except": "0"}),
        lambda a, b, c, d: all(distinct(p, [0]) for p in [(a, b), (c, d), (a, c), (b, d)]),
    ),
    (tag("allEqual", "x[0] add(x[1],1) x[2]"), lambda a, b, c, d: a == b + 1 == c),
    (tag("allEqual", list="x[]", **{"except": "0"}), lambda *x: len(set(x) - {0}) <= 1),
    (tag("allEqual", lists("x[0..1]", "x[2..3]")), lambda *x: x[:2] == x[2:]),
    (tag("ordered", list=THREE, operator="gt"), lambda a, b, c, d: a > b > c),
    (tag('ordered case="increasing"', THREE), lambda a, b, c, d: a <= b <= c),
    (
        tag("ordered", list=THREE, lengths="1 x[3]", operator="le"),
        lambda a, b, c, d: a + 1 <= b and b + d <= c,
    ),
    (
        tag("lex", lists("x[0..1]", "x[2..3]", "2 1"), operator="lt"),
        lambda *x: x[:2] < x[2:] < (2, 1),
    ),
    (tag("precedence", "x[]"), lambda *x: in_order(x, range(4))),
    (tag("precedence", list="x[]", values="2 0"), lambda *x: in_order(x, (2, 0))),
    (
        tag("precedence", lists("x[]") + tag('values covered="true"', "2 0")),
        lambda *x: in_order(x, (2, 0)) and 0 in x,
    ),
    *(
        (tag("sum", list=THREE, condition=text), lambda a, b, c, d, test=test: test(a + b + c, d))
        for text, test in CONDITIONS.items()
    ),
    (
        tag("sum", list="x[]", coeffs="2x3 -1", condition="(eq,5)"),
        lambda a, b, c, d: 2 * (a + b + c) - d == 5,
    ),
    (
        tag("sum", list="x[0] gt(x[1],1)", coeffs="x[2..3]", condition="(eq,4)"),
        lambda a, b, c, d: a * c + (b > 1) * d == 4,
    ),
    (
        group(tag("sum", list="%...", condition="(in,%0)"), "1..2 x[0..1]", "{3,5} x[1..3]"),
        lambda a, b, c, d: 1 <= a + b <= 2 and b + c + d in (3, 5),
    ),
    (
        tag("count", list="x[]", values="1 2", condition="(eq,3)"),
        lambda *x: x.count(1) + x.count(2) == 3,
    ),
    (
        tag("count", list=THREE, values="1 x[3]", condition="(eq,2)"),
        lambda *x: sum(v in (1, x[3]) for v in x[:3]) == 2,
    ),
    (tag("nValues", list=THREE, condition="(eq,x[3])"), lambda *x: len(set(x[:3])) == x[3]),
    (
        tag("nValues", list="x[]", condition="(eq,2)", **{"except": "0"}),
        lambda *x: len(set(x) - {0}) == 2,
    ),
    (
        tag("cardinality", list=THREE, values="0 1 2", occurs="1 1..2 x[3]"),
        lambda *x: x[:3].count(0) == 1 and 1 <= x[:3].count(1) <= 2 and x[:3].count(2) == x[3],
    ),
    (
        tag("cardinality", lists("x[]") + tag('values closed="true"', "0 1"), occurs="1..3x2"),
        lambda *x: set(x) == {0, 1},
    ),
    (
        tag("cardinality", lists(THREE) + tag('values closed="true"', "0 x[3]"), occurs="1 1..2"),
        lambda *x: sorted(x[:3]) == [0, x[3], x[3]] and x[3] > 0,
    ),
    (tag("minimum", list=THREE, condition="(eq,x[3])"), lambda *x: min(x[:3]) == x[3]),
    (tag("maximum", list="x[]", condition="(in,1..2)"), lambda *x: 1 <= max(x) <= 2),
    (
        tag("maximum", from_one(THREE) + tag('index rank="first"', "x[3]"), condition="(ge,2)"),
        lambda *x: x.index(max(x[:3])) + 1 == x[3] and max(x[:3]) >= 2,
    ),
    (tag("minimum", list=THREE, index="x[3]"), lambda *x: x[3] < 3 and x[x[3]] == min(x[:3])),
    (
        tag("maximumArg", list=THREE, condition="(eq,x[3])"),
        lambda *x: x[3] < 3 and x[x[3]] == max(x[:3]),
    ),
    (
        tag('minimumArg rank="first"', list="x[]", condition="(ge,2)"),
        lambda *x: x.index(min(x)) >= 2,
    ),
    (
        tag('maximumArg rank="last"', from_one("x[]"), condition="(ne,3)"),
        lambda *x: 4 - x[::-1].index(max(x)) != 3,
    ),
    (tag("element", list=THREE, value="x[3]"), lambda *x: x[3] in x[:3]),
    (
        tag("element", list="3 1 1", index="x[0]", value="x[1]"),
        lambda a, b, c, d: (a, b) in [(0, 3), (1, 1), (2, 1)],
    ),
    (
        tag("element", list=THREE, index="x[3]", condition="(ne,2)"),
        lambda *x: x[3] < 3 and x[x[3]] != 2,
    ),
    (
        tag("element", from_one(THREE), index="x[3]", value="2"),
        lambda *x: x[3] > 0 and x[x[3] - 1] == 2,
    ),
    (
        tag("element", lists(THREE) + tag('index rank="first"', "x[3]"), value="2"),
        lambda *x: 2 in x[:3] and x.index(2) == x[3],
    ),
    (
        tag("element", from_one(THREE) + tag('index rank="last"', "x[3]"), value="2"),
        lambda *x: 2 in x[:3] and 3 - x[2::-1].index(2) == x[3],
    ),
    (
        tag(
            "element",
            tag('matrix startRowIndex="2" startColIndex="1"', "(0,1,2)(3,x[3],1)"),
            index="x[0..1]",
            value="x[2]",
        ),
        lambda a, b, c, d: a >= 2 and b >= 1 and [(0, 1, 2), (3, d, 1)][a - 2][b - 1] == c,
    ),
    (tag("channel", "x[]"), lambda *x: all(x[j] == i for i, j in enumerate(x))),
    (
        tag("channel", from_one(THREE)),
        lambda *x: all(j and x[j - 1] == i for i, j in enumerate(x[:3], 1)),
    ),
    (
        tag("channel", from_one("x[0..1]") + tag('list startIndex="2"', "x[2..3]")),
        lambda *x: x in [(2, 3, 1, 2), (3, 2, 2, 1)],
    ),
    (tag("channel", lists("x[0]", "x[1..3]")), lambda a, *y: a < 3 and y[a] == 0),
    (
        tag("channel", from_one(THREE), value="x[3]"),
        lambda *x: x[:3].count(1) == 1 and x.index(1) + 1 == x[3],
    ),
    (tag('circuit startIndex="1"', THREE), lambda *x: tour_size([v - 1 for v in x[:3]])),
    (tag("circuit", "x[]"), lambda *x: tour_size(x)),
    (tag("circuit", list="x[]", size="3"), lambda *x: tour_size(x) == 3),
    (
        tag("circuit", from_one(THREE), size="x[3]"),
        lambda *x: 0 < tour_size([v - 1 for v in x[:3]]) == x[3],
    ),
    (
        tag(
            "regular",
            list="x[]",
            transitions="(a,0,a)(a,1,a) (a,1,b)(b,2,c)(c,3,d)",
            start="a",
            final="c d",
        ),
        lambda *x: re.fullmatch("[01]*123?", "".join(map(str, x))),
    ),
    (
        group(
            tag("mdd", list="%...", transitions="(r,0,a)(r,1,b)(a,1,t)(b,0,t)(b,2,t)"),
            "x[0..1]",
            "x[2..3]",
        ),
        lambda *x: {x[:2], x[2:]} <= {(0, 1), (1, 0), (1, 2)},
    ),
    (
        tag("noOverlap", origins="x[0..1]", lengths="2 x[2]"),
        lambda a, b, c, d: not c or apart(a, 2, b, c),
    ),
    (
        tag('noOverlap zeroIgnored="false"', origins="x[0..1]", lengths="2 x[2]"),
        lambda a, b, c, d: apart(a, 2, b, c),
    ),
    (
        tag("noOverlap", origins="(x[0],x[1])(x[2],x[3])", lengths="(2,1)(1,3)"),
        lambda a, b, c, d: apart(a, 2, c, 1) or apart(b, 1, d, 3),
    ),
    (
        tag("cumulative", origins=THREE, lengths="2x2 1", heights="1 1 2", condition="(lt,x[3])"),
        lambda a, b, c, d: peak((a, 2, 1), (b, 2, 1), (c, 1, 2)) < d,
    ),
    (
        tag(
            "cumulative",
            origins="x[0..1]",
            lengths="x[2] 1",
            ends="3 x[3]",
            heights="2 1",
            condition="(le,2)",
        ),
        lambda a, b, c, d: peak((a, c, 2), (b, 1, 1)) <= 2 and a + c == 3 and b + 1 == d,
    ),
    *(
        (tag("binPacking", form, list=THREE, sizes="1 2 3"), meaning)
        for form, meaning in {
            tag("condition", "(le,x[3])"): lambda *x: all(load(x, b) <= x[3] for b in x[:3]),
            tag("condition", "(ge,3)"): lambda *x: all(load(x, b) >= 3 for b in x[:3]),
            tag("limits", "4 x[3]"): lambda *x: (
                max(x[:3]) < 2 and load(x, 0) <= 4 and load(x, 1) <= x[3]
            ),
            tag("loads", "x[3] 3 1"): lambda *x: [load(x, b) for b in range(4)] == [x[3], 3, 1, 0],
            tag("conditions", "(lt,4)(le,3)"): lambda *x: load(x, 0) == load(x, 1) == 3,
            tag('conditions startIndex="1"', "(in,{1,4})(gt,x[3])"): lambda *x: (
                set(x[:3]) <= {1, 2} and load(x, 1) in (1, 4) and load(x, 2) > x[3]
            ),
        }.items()
    ),
    (
        tag(
            "knapsack",
            tag("condition", "(le,7)"),
            list=THREE,
            weights="1 2 3",
            profits="2 1 1",
            condition="(gt,x[3])",
        ),
        lambda a, b, c, d: a + 2 * b + 3 * c <= 7 and 2 * a + b + c > d,
    ),
    (
        tag(
            "knapsack",
            list=THREE,
            weights="1 2 3",
            profits="2 1 1",
            limit="7",
            condition="(eq,x[3])",
        ),
        lambda a, b, c, d: a + 2 * b + 3 * c <= 7 and 2 * a + b + c == d,
    ),
    (tag("instantiation", list=THREE, values="1 2x2"), lambda *x: x[:3] == (1, 2, 2)),
    (group(tag("clause", "%..."), "x[0] not(x[1])"), lambda a, b, c, d: a or not b),
    (tag("not", allDifferent="x[]"), lambda *x: not distinct(x)),
    (
        tag("ifThenElse", intension="eq(x[3],0)", allEqual=THREE, allDifferent=THREE),
        lambda *x: len(set(x[:3])) == (3 if x[3] else 1),
    ),
]


@pytest.mark.parametrize(("text", "meaning"), FORMS, ids=first_tag)
def test_constraints(write, text, meaning):
    assert_means(write(text), meaning)
    assert len(aw.read(write(text)).constraints) == max(1, text.count("<args>"))


@pytest.mark.parametrize(
    ("text", "meaning"),
    [
        (
            tag("allDifferent", matrix="x[0][][]"),
            lambda *x: all(map(distinct, [x[:3], x[3:], x[::3], x[1::3], x[2::3]])),
        ),
        (
            tag("lex", matrix="x[0][][]", operator="ge"),
            lambda *x: x[:3] >= x[3:] and x[::3] >= x[1::3] >= x[2::3],
        ),
        (
            tag("element", matrix="x[0][][1..2]", index="x[0][][0]", condition="(gt,1)"),
            lambda a, b, c, d, e, f: a < 2 and d < 2 and [(b, c), (e, f)][a][d] > 1,
        ),
    ],
    ids=first_tag,
)
def test_compact_matrices(write, text, meaning):
    assert_means(write(text, MATRIX), meaning)


@pytest.mark.parametrize(
    ("text", "meaning"),
    [
        (
            tag("count", list="x[]", values="red", condition="(eq,2)"),
            lambda *x: x.count("red") == 2,
        ),
        (tag("instantiation", list="x[1]", values="fox"), lambda a, b, c: b == "fox"),
        (tag("allEqual", "x[]"), lambda a, b, c: a == b == c),
    ],
    ids=first_tag,
)
def test_symbols(write, text, meaning):
    assert_means(write(text, '<array id="x" size="[3]" type="symbolic">red fox</array>'), meaning)


OBJECTIVES = [
    ("", "sub(x[0],mul(x[1],x[2]))", lambda a, b, c, d: a - b * c),
    ("sum", "x[]", lambda *x: sum(x)),
    (
        "sum",
        lists("x[0] gt(x[1],1)") + tag("coeffs", "-2 x[2]"),
        lambda a, b, c, d: (b > 1) * c - 2 * a,
    ),
    ("product", "x[]", lambda *x: math.prod(x)),
    ("minimum", lists("x[]"), lambda *x: min(x)),
    ("maximum", lists("x[0..1]") + tag("coeffs", "2 -1"), lambda a, b, c, d: max(2 * a, -b)),
    ("nValues", "x[]", lambda *x: len(set(x))),
    ("lex", "x[]", lambda *x: int("".join(map(str, x)), 4)),
]


@pytest.mark.parametrize(("sense", "best"), [("minimize", min), ("maximize", max)])
@pytest.mark.parametrize(("kind", "text", "value"), OBJECTIVES, ids=[o[0] for o in OBJECTIVES])
def test_objectives(write, sense, best, kind, text, value):
    objective = tag(f'{sense} type="{kind}"' if kind else sense, text)
    path = write(tag("sum", list="x[]", condition="(eq,7)"), objective=objective)
    rows = list(itertools.product(range(4), repeat=4))
    model = read_model(path)
    for row in rows:
        rule = Constraint(model.objective.term == value(*row), tuple(model.variables.values()))
        assert rule.judge()(row)
    assert aw.read(path).solve().objective == best(value(*row) for row in rows if sum(row) == 7)


def test_an_objective_outlives_notes(write):
    variable = """<var id="v" note='arcwise:{"name": "my v"}'> 2..5 </var>"""
    assert aw.read(write("", variable, tag("maximize", "v"))).solve().solution["my v"] == 5


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (tag("sum", list="x[]"), "<sum> needs <condition>"),
        (tag("sum", list="x[]", coeffs="1 2", condition="(le,1)"), "needs 4 entries, not 2"),
        (tag("sum", list="x[]", coeffs="1x0", condition="(le,1)"), "fewer than once"),
        (tag("sum", list="x[]", coeffs="1x99999999999", condition="(le,1)"), "too many"),
        (tag("sum", list="x[]", condition="(near,1)"), "a condition looks like"),
        (tag("sum", list="x[]", condition="(le,x[])"), "needs one operand"),
        (tag("sum", list="x[]", condition="(le,1..2)"), "expected an integer"),
        (group(tag("sum", list="%0", condition="(in,%1)"), "1..2 1..2"), "%0 cannot be the range"),
        (tag("lex", lists("x[0]", "x[1..2]"), operator="lt"), "differ in length"),
        (tag("lex", matrix="x[]", operator="lt"), "a matrix has two dimensions"),
        (tag("lex", matrix="(x[0],x[1])(x[2]", operator="lt"), "never closed"),
        (tag("lex", matrix="(x[0],)", operator="lt"), "an empty place"),
        (tag("ordered", list="x[]", operator="eq"), "the operator is"),
        (tag("element", list="x[]", value="1", condition="(le,1)"), "one <value> or <condition>"),
        (tag("element", list="x[]", index="x[]", value="1"), "<index> holds one term"),
        (tag("channel", lists("x[0]", "x[1]", "x[2]")), "one list, two lists"),
        (tag("allDifferent", list="x[]", **{"except": "x[0]"}), "values, not variables"),
        (tag("mdd", list="x[]", transitions="(a,1)"), "a transition is"),
        (tag('noOverlap zeroIgnored="no"', origins="x[0]", lengths="1"), "true or false"),
    ],
    ids=first_tag,
)
def test_bad_constraints_are_refused(write, text, cause):
    with pytest.raises(aw.Error, match=f"m.xml:2: .*{re.escape(cause)}"):
        aw.read(write(text))


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (tag("minimize", "x[0]") + tag("maximize", "x[1]"), 'need combination="lexico"'),
        (tag("minimize", "x[]"), "one expression"),
        (tag("minimize", "%0"), "a parameter cannot"),
        (tag('minimize type="mean"', "x[]"), "not 'mean'"),
    ],
    ids=first_tag,
)
def test_bad_objectives_are_refused(write, text, cause):
    with pytest.raises(aw.Error, match=f"m.xml:2: .*{cause}"):
        aw.read(write(objective=text))


VERSION_2 = """<instance><presentation format="XCSP 2.1"/>
<domains nbDomains="1"><domain name="D" nbValues="4">-1 1..3</domain></domains>
<variables><variable name="A" domain="D"/><variable name="B" domain="D"/>
  <variable name="C" domain="D"/></variables>
<relations>
  <relation name="R" arity="2" semantics="supports">1 2|2  3 |
     -1 1 </relation>
  <relation name="N" arity="1" semantics="conflicts">1|3</relation>
  <relation name="E" arity="2" semantics="conflicts"/></relations>
<predicates><predicate name="P"><parameters>int X int X1 int K</parameters>
  <expression><functional>and(true,gt(add(X,K),X1))</functional></expression>
</predicate></predicates>
<constraints>{}</constraints></instance>"""


def refer(reference, scope="A B C", parameters=""):
    inner = parameters and tag("parameters", parameters)
    return tag(f'constraint name="c" scope="{scope}" reference="{reference}"', inner)


@pytest.fixture
def write_version_2(tmp_path):
    def write(constraints):
        (tmp_path / "m.xml").write_text(VERSION_2.format(constraints))
        return tmp_path / "m.xml"

    return write


@pytest.mark.parametrize(
    ("text", "meaning"),
    [
        (refer("R", "B A"), lambda a, b, c: (b, a) in [(1, 2), (2, 3), (-1, 1)]),
        (refer("N", "A") + refer("E", "B C"), lambda a, b, c: a not in (1, 3)),
        (refer("P", "A C", "C A -1"), lambda a, b, c: c - 1 > a),
        (refer("global:allDifferent"), lambda *x: distinct(x)),
        (refer("global:allDifferent", "A B", "[A B 2]"), lambda a, b, c: distinct([a, b, 2])),
        (refer("global:weightedSum", "A B", "[{2 A}{-1 B}]<gt/>3"), lambda a, b, c: 2 * a - b > 3),
        (
            refer("global:element", parameters="A [B 2] C"),
            lambda a, b, c: (a, c) in [(1, b), (2, 2)],
        ),
        (
            refer("global:cumulative", parameters="[{A 2 <nil/> 1} {<nil/> 1 B 2} {1 1 C 1}] 2"),
            lambda a, b, c: c == 2 and peak((a, 2, 1), (b - 1, 1, 2), (1, 1, 1)) <= 2,
        ),
    ],
    ids=first_tag,
)
def test_version_2(write_version_2, text, meaning):
    assert_means(write_version_2(text), meaning)


def test_version_2_shares_a_relation(write_version_2):
    first, second = aw.read(write_version_2(refer("R", "A B") + refer("R", "B C"))).constraints
    assert first.expression.rows is second.expression.rows


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (refer("R"), "R takes 2 arguments, not 3"),
        (refer("Q"), "the reference 'Q' is not declared"),
        (refer("R", "A Z"), "no variable or symbol named 'Z'"),
        (refer("global:among"), "'among' is not supported"),
        (refer("global:weightedSum"), "do not fit weightedSum"),
    ],
    ids=first_tag,
)
def test_bad_version_2_is_refused(write_version_2, text, cause):
    with pytest.raises(aw.Error, match=f"m.xml:13: .*{cause}"):
        aw.read(write_version_2(text))
