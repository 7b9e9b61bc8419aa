"""Floats in FlatZinc, against exact arithmetic by brute force."""

import operator
from fractions import Fraction as F
from itertools import product
from math import ceil, floor

import pytest

import arcwise as aw

HEAD = """var -3..3: x; var 1..3: y; var float: f; var float: g; var float: a; var float: b;
constraint float_times(f,0.1,a); constraint float_div(g,4.0,b);
constraint int2float(x,f); constraint int2float(y,g);
"""
PAIRS = list(product(range(-3, 4), range(1, 4)))


@pytest.fixture
def read(tmp_path):
    def read_text(text, goal="satisfy"):
        (tmp_path / "m.fzn").write_text(f"{HEAD}{text}\nsolve {goal};")
        return aw.read(tmp_path / "m.fzn")

    return read_text


def rows(net, names="xy"):
    return sorted(tuple(each[x] for x in names) for each in net.solutions())


@pytest.mark.parametrize(
    ("call", "value"),
    [
        ("float_plus(a,b,r)", operator.add),
        ("float_times(a,b,r)", operator.mul),
        ("float_min(a,b,r)", min),
        ("float_abs(a,r)", lambda a, b: abs(a)),
        ("float_pow(a,2.0,r)", lambda a, b: a * a),
        ("float_eq(a,r)", lambda a, b: a),
        ("float_lin_eq([3.0,1.0,-1.0],[r,a,b],0.1)", lambda a, b: (F(1, 10) + b - a) / 3),
        ("array_float_maximum(r,[a,0.15,-1.0])", lambda a, b: max(a, F(15, 100))),
        ("array_var_float_element(y,[a,0.2,b],r)", lambda a, b: [a, F(1, 5), b][int(4 * b) - 1]),
    ],
)
def test_a_float_is_what_defines_it(call, value, read):
    values = {(x, y): value(F(x, 10), F(y, 4)) for x, y in PAIRS}
    for goal, best in ("minimize", min), ("maximize", max):
        result = read(f"var float: r; constraint {call};", f"{goal} r").solve()
        assert result.objective == float(best(values.values()))
    kept = [pair for pair in PAIRS if 0 <= values[pair] <= F(1, 5)]
    assert rows(read(f"var 0.0..0.2: r; constraint {call};")) == kept
    kept = [pair for pair in PAIRS if values[pair] in (0, F(1, 5))]
    assert rows(read(f"var {{0.0,0.2}}: r; constraint {call};")) == kept
    assert rows(read(f"float: r = 0.2; constraint {call};")) == [
        pair for pair in kept if values[pair]
    ]


@pytest.mark.parametrize("op", ["eq", "ne", "le", "lt", "ge", "gt"])
@pytest.mark.parametrize(
    ("weights", "limit", "exact"),
    [
        ("0.1,0.2", "0.3", lambda x, y: x + 2 * y - 3),
        ("0.06999999999999999,0.3333333333333333", "1.07", lambda x, y: 21 * x + 100 * y - 321),
        ("1e-20,1.0", "2.0", lambda x, y: F(x, 10**20) + y - 2),
    ],
)
def test_comparisons_are_exact(op, weights, limit, exact, read):
    truths = [(x, y, getattr(operator, op)(exact(x, y), 0)) for x, y in PAIRS]
    args = f"[{weights}],[f,g],{limit}"
    assert rows(read(f"var bool: t; constraint float_lin_{op}_reif({args},t);"), "xyt") == truths
    assert rows(read(f"constraint float_lin_{op}({args});")) == [r[:2] for r in truths if r[2]]


@pytest.mark.parametrize(
    ("weight", "most"),
    [("0.3", "0.8999999999999999"), ("1.732050807568877", "5.196152422706631")],
)
def test_a_rounded_bound_cuts_nothing_off(weight, most, read):
    assert rows(read(f"var -{most}..{most}: r; constraint float_times(f,{weight},r);")) == PAIRS


@pytest.mark.parametrize(
    ("op", "whole"),
    [("ceil", ceil), ("floor", floor), ("round", lambda v: int(v + (0.5 if v > 0 else -0.5)))],
)
def test_rounding(op, whole, read):
    text = "var -9..9: n; var float: r; constraint float_times(f,b,r);"
    net = read(f"{text} constraint float_{op}(r,n);")
    assert rows(net, "xyn") == [(x, y, whole(x * y / 4)) for x, y in PAIRS]


def test_a_bound_may_have_lost_digits_in_a_difference(read):
    text = """var 1000000..1000001: n; var float: m; var float: d; var 0.0..0.8999999999068677: r;
        constraint int2float(n,m); constraint float_plus(m,-1000000.1,d);
        constraint float_abs(d,r);"""
    assert read(text, "maximize r").solve().objective == 0.9


def test_a_long_chain_needs_no_depth(read):
    links = [f"constraint float_plus(r{i},a,r{i + 1});" for i in reversed(range(1500))]
    declared = "".join(f"var float: r{i};" for i in range(1501))
    net = read(f"{declared}{''.join(links)} constraint float_eq(r0,b);", "maximize r1500")
    assert net.solve().objective == 450.75


@pytest.mark.parametrize(
    ("text", "kind", "cause"),
    [
        ("var 0.0..1.0: r; constraint float_le(r,a);", aw.UnsupportedError, "r is a float var"),
        ("var float: r; constraint float_abs(r,r);", aw.UnsupportedError, "r is a float var"),
        ("constraint float_div(a,b,1.0);", aw.UnsupportedError, "has to be a constant"),
        ("constraint float_pow(a,0.5,b);", aw.UnsupportedError, "whole exponent"),
        ("constraint float_le(x,a);", aw.FormatError, "has to be one float"),
        ("constraint float_le(a);", aw.FormatError, "takes 2 arguments"),
        ("constraint float_le(a,1e999);", aw.LimitError, "not inf"),
        ("constraint float_max(a,1e-30,b);", aw.LimitError, "too many digits"),
    ],
)
def test_a_refusal_has_a_line_and_a_cause(text, kind, cause, read):
    with pytest.raises(kind, match=rf"m\.fzn:4: .*{cause}"):
        read(text)
