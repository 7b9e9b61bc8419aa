import random
from itertools import product

import pytest

import arcwise as aw
from arcwise.lowering import thresholds
from arcwise.lowering.flatten.constraints import counting
from arcwise.model import linear_form
from tests.support.declarations.counting import (
    DECLARATIONS,
    SMALL,
    shifted,
)
from tests.support.harness import FORMS, Declaration, check_declaration


def interval(rng):
    start = rng.randint(0, 3)
    return range(start, start + rng.randint(1, 4))


@pytest.mark.parametrize("name", DECLARATIONS)
@pytest.mark.parametrize("form", FORMS)
def test_against_brute_force(name, form):
    check_declaration(DECLARATIONS[name], form)


@pytest.mark.parametrize("form", FORMS)
@pytest.mark.parametrize("on_views", [False, True])
def test_all_different_by_bounds(form, on_views, monkeypatch):
    def build(rng, *xs):
        return aw.all_different(shifted(rng, xs) if on_views else xs)

    monkeypatch.setattr(thresholds, "MATCHING_EDGES", 0)
    monkeypatch.setattr(thresholds, "MANY_DIFFERENT", 0)
    strength = "check" if on_views else "bounds"
    check_declaration(Declaration("HallIntervals", strength, 5, build, interval), form)


@pytest.mark.parametrize("form", FORMS)
@pytest.mark.parametrize(
    ("propagator", "build"),
    [
        ("ValueCount", lambda rng, a, *xs: aw.n_values(xs, rng.choice([(), [0, 2]])) == a),
        ("ValueCount", lambda rng, *xs: ~aw.all_different(xs, rng.choice([(), [0]]))),
        ("LinearLessEqual", lambda rng, a, b, *xs: aw.count(xs, [a, b]) == 2),
        ("CompactTable", lambda rng, *xs: ~aw.table(xs[:3], [(0, 1, 2), (1, 1, 1)], False)),
    ],
)
def test_the_forms_for_very_many_items(propagator, build, form, monkeypatch):
    monkeypatch.setattr(counting, "_MOST_LITERALS", 0)
    monkeypatch.setattr(counting, "_MOST_COMPARED", 0)
    monkeypatch.setattr(linear_form, "_MOST_SPELLED_OUT", 0)
    check_declaration(Declaration(propagator, "check", 5, build, SMALL, trials=15), form)


def first(row, value):
    return row.index(value) if value in row else len(row)


MEANINGS = {
    "all_different(q, exceptions=[0])": lambda *q: all(q.count(v) < 2 for v in (1, 2, 3)),
    "distinct_rows([[q[0], q[1]], [q[2], q[3]]])": lambda a, b, c, d: a != c or b != d,
    "global_cardinality(q, {0: 1, 1: range(2), 2: q[0]}, closed=True)": lambda *q: (
        q.count(0) == 1 and q.count(1) < 2 and q.count(2) == q[0] and 3 not in q
    ),
    "count(q, [1, q[0]]) == 2": lambda *q: len([v for v in q if v in (1, q[0])]) == 2,
    "n_values(q, exceptions=[3]) == 2": lambda *q: len(set(q) - {3}) == 2,
    "all_equal(q)": lambda a, b, c, d: a == b == c == d,
    "ordered(q, '>', lengths=[0, 1, 2])": lambda a, b, c, d: a > b and b + 1 > c and c + 2 > d,
    "lex([[q[0], q[1]], [q[2], q[3]]], '>')": lambda a, b, c, d: 4 * a + b > 4 * c + d,
    "precedence(q)": lambda *q: all(v <= max(q[:i], default=-1) + 1 for i, v in enumerate(q)),
    "precedence(q, [2, 0], covered=True)": lambda *q: first(q, 2) < first(q, 0) < 4,
    "channel(q)": lambda *q: all(q[q[i]] == i for i in range(4)),
    "channel([q[0]], [q[1], q[2], q[3]])": lambda *q: q[0] < 3 and q[1 + q[0]] == 0,
}


@pytest.mark.parametrize("text", MEANINGS)
def test_meaning_and_text(text):
    net, reread = aw.Network(), aw.Network()
    for each in net, reread:
        each.vars("q", 4, range(4))
    net.add(text)
    reread.add(repr(net.constraints[0].expression))
    expected = [row for row in product(range(4), repeat=4) if MEANINGS[text](*row)]
    for each in net, reread:
        assert sorted(tuple(found.values()) for found in each.solutions()) == expected


@pytest.mark.parametrize(
    ("build", "message"),
    [
        (lambda q: aw.lex([q, q[1:]]), "row 1 has 2 items"),
        (lambda q: aw.ordered(q, "=="), "op is one of"),
        (lambda q: aw.ordered(q, "<", [1]), "needs 2 lengths"),
        (lambda q: aw.channel(q, q[1:]), "more than the second"),
        (lambda q: aw.precedence(q, [1, 1]), "twice"),
        (lambda q: aw.all_different(q, 0), "list of values"),
        (lambda q: aw.n_values(q, [q[0]]), "are constants"),
        (lambda q: aw.global_cardinality(q, {1: 0.5}), "count of 1"),
    ],
)
def test_bad_input(build, message):
    with pytest.raises(aw.ModelError, match=message):
        build(aw.Network().vars("q", 3, range(3)))


def test_wide_domains():
    net = aw.Network()
    q = net.vars("q", 4, range(10**9))
    net.add([aw.n_values(q) == 2, aw.global_cardinality(q, {7: 1, 10**8: range(1, 4)})])
    net.add(aw.lex([q[:2], q[2:]], "<"))
    assert not net.violations(net.solve().solution)


@pytest.mark.parametrize("level", ["arc", "bounds"])
def test_a_long_staircase_is_settled(level):
    net, heights = aw.Network(), random.Random(1).sample(range(1500), 1500)
    xs = [net.var(f"x{height}", range(height + 1)) for height in heights]
    net.add(aw.all_different(xs))
    domains = net.enforce(level).domains
    assert all(list(domains[f"x{height}"]) == [height] for height in heights)


@pytest.mark.parametrize("size", [3, 40])
@pytest.mark.parametrize(
    "counted",
    ["[x, y // z], []", "[], y // z", "[], [x, y // z]", "[x], [1, y // z]", "[x], [y, 2 // z]"],
)
def test_a_count_is_undefined_where_an_operand_is_even_if_it_does_not_matter(counted, size):
    net = aw.Network()
    for name in "xyzn":
        net.var(name, range(size))
    net.add(f"count({counted}) == n")
    assert 0 not in net.enforce("arc").domains["z"]
    assert net.solve(assume={"z": 0}).status == aw.Status.UNSAT
