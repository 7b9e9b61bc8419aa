"""Derived constraints say what was inferred, in the simplest way."""

from itertools import product

import pytest
from hypothesis import given, settings

import arcwise as aw
from arcwise.levels.readable import separating
from tests.support.random_networks import random_condition, random_domain, rngs

DIGITS, TRUTH, COLOURS = range(10), [False, True], ["red", "green", "blue"]


def said(domains, holds, known=lambda row: True):
    """The text of the constraint for the rows that `holds` accepts, once checked on every row."""
    net = aw.Network()
    scope = [net.var(name, values) for name, values in zip("xyzw", domains, strict=False)]
    rows = list(filter(known, product(*domains)))
    allowed = {row for row in rows if holds(*row)}
    forbidden = [row for row in rows if row not in allowed]
    rule = net.add(separating(scope, {x.name: x.domain for x in scope}, allowed, forbidden))
    judge, columns = rule.judge(), ["xyzw".index(x.name) for x in rule.scope]
    assert {row for row in rows if judge([row[i] for i in columns])} == allowed
    return str(rule)


@pytest.mark.parametrize(
    ("domains", "text"),
    [
        ([COLOURS] * 2, "x == y"),
        ([[(0, 1), None, 2.5]] * 2, "x != y"),
        ([range(1, 6), range(-10, -1)], "x - y >= 7"),
        ([DIGITS] * 2, "x < y"),
        ([DIGITS] * 2, "x + y == 9"),
        ([DIGITS] * 2, "x - y != 2"),
        ([DIGITS] * 2, "abs(x - y) >= 3"),
        ([DIGITS] * 2, "x + 2 * y <= 11"),
        ([DIGITS] * 2, "2 * x == y"),
        ([range(300), DIGITS], "x == 60 * y"),
        ([DIGITS, range(50)], "7 * x + y == 45"),
        (["abcde"] * 2, "x <= y"),
        ([[0.5, 1.5, 2.5], range(4)], "x > y"),
        ([DIGITS] * 2, "x - y >= 2 and x - y <= 4"),
        ([DIGITS] * 2, "(x - y) % 2 == 0"),
        ([DIGITS] * 2, "abs(x - y) in [1, 4]"),
        ([DIGITS] * 2, "x != 3 or y != 5"),
        ([DIGITS] * 2, "x <= 3 or y >= 5"),
        ([DIGITS] * 3, "x + y <= z"),
        ([DIGITS] * 3, "y != z"),
        ([COLOURS, TRUTH], "x != 'red' or y"),
        ([TRUTH] * 3, "x or not y or z"),
        ([TRUTH] * 2, "x == y"),
        ([COLOURS] * 2, "table([x, y], [('red', 'blue'), ('blue', 'green')])"),
        ([COLOURS] * 2, "table([x, y], [('red', 'blue'), ('blue', 'green')], allowed=False)"),
    ],
)
def test_a_simple_constraint_is_recovered_from_its_rows(domains, text):
    def table(scope, rows, allowed=True):
        return (tuple(scope) in rows) == allowed

    def holds(*row):
        return eval(text, {"table": table}, dict(zip("xyz", row, strict=False)))

    assert said(domains, holds) == text


def test_what_the_given_rules_forbid_is_not_said_again():
    def known(row):
        return row[0] * row[1] % 7 != 3

    assert said([DIGITS] * 2, lambda x, y: x <= y, known) == "x <= y"


@settings(max_examples=400, deadline=None, derandomize=True)
@given(rngs)
def test_it_says_the_same_on_every_known_row(rng):
    kinds = [TRUTH, COLOURS, [0.5, 1, 2], *(random_domain(rng, 6) for _ in range(6))]
    domains = rng.choices(kinds, k=rng.randint(1, 3))
    rows = list(product(*domains))
    share, unknown = rng.random(), rng.choice([0, 0.2, 0.7])
    allowed = {row for row in rows if rng.random() < share}
    known = {row for row in rows if rng.random() >= unknown}
    if COLOURS not in domains and rng.random() < 0.7:
        net = aw.Network()
        xs = [net.var(f"x{i}", values) for i, values in enumerate(domains)]
        net.add(random_condition(rng, xs, 1))
        allowed = {row for row in rows if not net.violations(dict(zip(xs, row, strict=True)))}
    said(domains, lambda *row: row in allowed, known.__contains__)
