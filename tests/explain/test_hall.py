"""What is said of an `all_different`, against brute force."""

import random
import re
from itertools import product

import arcwise as aw
from arcwise.base.budget import Budget
from arcwise.explain.hall import HallFinder
from arcwise.explain.trace.log import domains_before
from arcwise.explain.trace.record import record
from arcwise.model.domain import ListedDomain
from arcwise.report.trace import narration
from tests.support.sudoku import PUZZLE, sudoku

LIST = r"[^:;]+?"
CLAIM = re.compile(
    rf"(?P<k>\d+) \w+ \((?P<crowd>{LIST})\) share only (?P<n>\d+) values? \((?P<few>{LIST})\)"
    rf"|(?P<terms>{LIST}) need (?P<values>{LIST}) between them"
    r"|the rule itself lists (?P<listed>\d+)"
    rf"|(?P<holder>{LIST}) (?:holds|is) (?P<held>-?\d+)"
)


def random_rule(rng, is_plain):
    net = aw.Network()
    xs = [net.var(name, rng.sample(range(4), rng.choice([1, 2, 2, 3]))) for name in "abcd"]
    shapes = [lambda x: x, lambda x: x + 1, lambda x: x % 3, lambda x: x + rng.choice(xs)]
    items = [x if is_plain else rng.choice(shapes)(x) for x in xs[: rng.choice([3, 4])]]
    items += [] if is_plain or rng.random() < 0.8 else [2]
    exceptions = [0] if rng.random() < 0.4 else []
    rule = net.add(aw.all_different(items, exceptions), name="apart")
    return net, rule, {x.name: x.domain for x in xs}, exceptions


def assignments(domains):
    return [dict(zip(domains, row, strict=True)) for row in product(*domains.values())]


def check(words, domains, exceptions):
    """Each claim is read back from the words, and its terms evaluated by Python."""
    claims = list(CLAIM.finditer(words))
    assert claims, words
    for claim in (claim for claim in claims if not claim["listed"]):
        terms, values = (
            re.split(
                ", | and ", re.sub("^(, | and | )", "", next(filter(None, claim.group(*names))))
            )
            for names in (("crowd", "terms", "holder"), ("few", "values", "held"))
        )
        taken = {eval(term, {}, row) for term in terms for row in assignments(domains)}
        assert taken == set(map(int, values)) and not taken & set(exceptions), words
        if claim["k"]:
            assert len(terms) == int(claim["k"]) > int(claim["n"]) == len(taken), words
        else:
            assert len(terms) == len(taken), words


def test_why_tells_true_hall_sets():
    told = set()
    for seed in range(250):
        is_plain = seed % 2 == 0
        net, _, domains, exceptions = random_rule(random.Random(seed), is_plain)
        closure = net.enforce("arc")
        if closure.consistent:
            gone = [(x, a) for x in domains for a in domains[x] if a not in closure.domains[x]]
        else:
            gone = [()]
        for question in gone[:2]:
            _, line = str(closure.why(*question)).splitlines()
            _, *words = line.removesuffix(".").split(": ")
            assert words or not is_plain, line
            if words:
                check(words[0], domains, exceptions)
                told.add((is_plain, bool(exceptions), closure.consistent))
    assert len(told) == 8


def test_each_hall_set_proves_its_removal():
    for seed in range(250):
        is_plain = seed % 2 == 0
        _, rule, domains, _ = random_rule(random.Random(seed), is_plain)
        holds = rule.judge()
        solutions = [
            row for row in assignments(domains) if holds([row[x.name] for x in rule.scope])
        ]
        overfull = HallFinder().overfull(rule, domains)
        assert not solutions if overfull else solutions or not is_plain
        for name in (x.name for x in rule.scope):
            for value in domains[name]:
                found = HallFinder().behind(rule, domains, {name: ListedDomain([value])})
                is_possible = any(row[name] == value for row in solutions)
                assert not is_possible if found else is_possible or not is_plain


def test_a_trace_names_the_cell_that_holds_a_digit():
    net = sudoku()
    solution, model = net.solve().solution, net._model
    moves = record(model, "arc", Budget(), 3000).moves
    for move, before in zip(moves, domains_before(model, moves), strict=True):
        halls = narration.hall_sets(move, before, HallFinder())
        for name, values in move.removed.items() if move.names[1:] else ():
            for value in values:
                words = narration.value_reason(move, halls, {name: ListedDomain([value])})
                cells = re.findall(r"c\[\d\]\[\d\]", words)
                left = {a for cell in cells for a in move.left.get(cell, before[cell])}
                assert name not in cells and set(cells) <= set(move.names)
                assert len(left) == len(cells) and value in left
                assert cells[1:] or (words, solution[cells[0]]) == (
                    f"{cells[0]} holds {value}",
                    value,
                )


def test_why_names_the_cell_that_holds_a_digit():
    closure = sudoku().enforce("arc")
    for row, column in (0, 2), (4, 4), (8, 6):
        peers = [(row, i) for i in range(9)] + [(i, column) for i in range(9)]
        for digit in {PUZZLE[9 * r + c] for r, c in peers} - {"."}:
            last = str(closure.why(f"c[{row}][{column}]", int(digit))).splitlines()[-1]
            r, c = re.search(rf"c\[(\d)\]\[(\d)\] (?:is|holds) {digit}", last).groups()
            assert PUZZLE[9 * int(r) + int(c)] == digit


def test_a_supposition_does_not_outlast_its_moves():
    net = aw.Network()
    a, b, c = (net.var(name, range(3)) for name in "abc")
    net.add([aw.all_different([a, b, c]), a + b + c * 2 == 3])
    moves = record(net._model, "singleton", Budget(), 3000).moves
    assert any(move.is_tentative for move in moves)
    for move, before in zip(moves, domains_before(net._model, moves), strict=True):
        for name, gone in move.removed.items():
            assert set(before[name]) == {*gone, *move.left[name]}
