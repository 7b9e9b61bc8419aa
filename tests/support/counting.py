"""The counter, circuits, coverings and audits against a list of all solutions."""

from collections import Counter
from itertools import combinations, product
from math import inf
from random import Random
from unittest import mock

import arcwise as aw
from arcwise.base.budget import Budget
from arcwise.model.domain import OTHER
from arcwise.search.search import NEVER
from arcwise.solving.compiling import CompiledModel, counter_on
from arcwise.solving.session import Session
from tests.support.random_models import NAMES, holds_at, random_rule, remembering, some_literal
from tests.support.random_networks import random_domain


def mosaic(rng):
    """Up to 11 variables under rules of all kinds on a few neighbours each, so that parts split
    off and come back.
    """
    net, room, xs = aw.Network(), 1500, []
    while room > 1 and len(xs) < 11:
        values = rng.choice([[False, True], [0, 1], range(3), random_domain(rng, 3)])
        xs.append(net.var(f"x{len(xs)}", range(3) if len(xs) % 3 == 0 else values))
        room //= len(xs[-1].domain)
    point = {x.name: rng.choice(list(x.domain)) for x in xs}
    for _ in range(rng.randint(2, 7)):
        start = rng.randrange(len(xs) - 2)
        near = xs[start : start + rng.choice([3, 3, 4, 6])]
        for _ in range(4):
            rule = _budget(rng, xs) if rng.random() < 0.06 else _local_rule(rng, near)
            rule = net._model.constraint(rule)
            if holds_at(rule, point):
                net.add(rule)
                break
    return net


def _budget(rng, xs):
    total = sum(rng.randint(-60, 200) * x for x in xs if x.kind != OTHER)
    return total <= rng.randint(0, 700) if rng.random() < 0.8 else total >= 300


def _local_rule(rng, xs):
    numbers = [x for x in xs if all(isinstance(value, int) for value in x.domain)]
    kind = rng.choice("sum sum clause gate table automaton filter any any any".split())
    if kind == "sum":
        total = sum(rng.choice([1, 1, -1, 2, 3]) * x for x in numbers)
        bound = rng.randint(0, 4)
        rule = rng.choice([total <= bound, total >= bound, total == bound, total != bound])
    elif kind == "clause":
        rule = aw.clause([some_literal(rng, xs) for _ in range(rng.randint(2, 4))])
    elif kind == "gate":
        rule = some_literal(rng, xs[:1]) == (some_literal(rng, xs) | some_literal(rng, xs))
    elif kind == "table":
        scope = rng.sample(xs, rng.randint(2, min(4, len(xs))))
        stars = rng.choice([0, 0, 0.3])
        cells = [[aw.ANY if rng.random() < stars else rng.choice([*x.domain]) for x in scope]
                 for _ in range(rng.randint(2, 14))]  # fmt: skip
        rule = aw.table(scope, cells)
    elif kind == "automaton":
        values = list({value: None for x in xs for value in x.domain})
        arcs = [(s, v, rng.randrange(3)) for s in range(3) for v in values]
        rule = aw.regular(xs, arcs + [(0, rng.choice(values), 2)] * rng.randint(0, 1), 0, [1, 2])
    elif kind == "filter":
        a, b = xs[0], rng.choice(numbers)
        divides = aw.predicate(lambda a, b: 2 // b != a, [a, b], propagate=lambda *_: None)
        return (b == 0) | divides
    else:
        return random_rule(rng, xs, rng.choice([0, 0, 1]), rng.choice([None, rng.choice(NAMES)]))
    return rule | some_literal(rng, xs) if rng.random() < 0.2 else rule


def groups(rng):
    """Clauses and sums over most of a dozen variables of two values, and a few short rules."""
    net = aw.Network()
    xs = [net.var(f"x{i}", rng.choice([[0, 1]] * 8 + [[3, 4], [0, 2]])) for i in range(11)]
    parent = net.var("parent", range(rng.choice([2, 2, 3])))
    if rng.random() < 0.5:
        net.add((x == max(x.domain)).implies(parent > 0) for x in xs)
    for _ in range(rng.randint(1, 3)):
        members = rng.choice([xs, rng.sample(xs, rng.randint(5, 11))])
        if rng.random() < 0.3:
            rule = aw.clause([parent == 0, *(x == rng.choice([*x.domain]) for x in members)])
        else:
            weights = rng.choice([[1], [1], [-2], [1, -1], [3, 3, 3, 1]])
            terms = [(rng.choice(weights), x) for x in members]
            total = sum(weight * x for weight, x in terms) + rng.randint(-2, 2) * parent
            end, step = rng.choice([(min, 1), (max, -1)])
            bound = sum(end(w * value for value in x.domain) for w, x in terms)
            bound += step * rng.randint(0, 5)
            rule = rng.choice([total <= bound, total >= bound, total == bound, total != bound])
        net.add(rule | some_literal(rng, [parent, xs[0]]) if rng.random() < 0.2 else rule)
    for _ in range(rng.randint(0, 3)):
        net.add(some_literal(rng, xs) | some_literal(rng, xs))
    return net


def formula(size, clauses, seed=1):
    net, rng = aw.Network(), Random(seed)
    xs = net.vars("x", size, [False, True])
    for _ in range(clauses):
        net.add(aw.clause([rng.choice([x, ~x]) for x in rng.sample(xs, 3)]))
    return net


def only_listing():
    """The counter never joins the race."""
    return mock.patch("arcwise.solving.counting._SHARE", inf)


def by_counter(net, over=None, budget=None):
    """With no race."""
    model = net._model
    made = counter_on(Session(model, budget or Budget(), None), model.counted(over))
    if made is None:
        return 0
    assert made[0].advance(NEVER)
    return made[0].count


def check_counting(rng, net, rows):
    names = [x.name for x in net.variables]
    solutions = [dict(zip(names, row, strict=True)) for row in rows]
    over = names if rng.random() < 0.5 else rng.sample(names, rng.randint(0, len(names)))
    expected = {tuple(each[name] for name in over) for each in solutions}
    assert by_counter(net, over) == len(expected), f"the count over {over}"
    compiled = CompiledModel(net._model, Budget(), over)
    numbered = compiled.solutions(range(compiled.count([], Budget())), over)
    assert Counter(tuple(each.values()) for each in numbered) == Counter(expected), "the circuit"

    net = net.__copy__()
    net._model.projection = tuple(over)
    shop = net.configurator("node")
    for x in rng.sample(net.variables, min(len(names), 3)):
        asked = rng.choice(net.variables)
        shown = {tuple(each[name] for name in (asked.name, *over)) for each in solutions}
        assert shop.counts(asked) == Counter(row[0] for row in shown), f"{asked} in {shop}, {over}"
        assert shop.count() == len({row[1:] for row in shown}), f"{shop}, over {over}"
        value, is_chosen = rng.choice([*x.domain]), rng.random() < 0.4
        try:
            (shop.choose if is_chosen else shop.exclude)(x, value)
        except aw.ChoiceError:
            continue
        solutions = [each for each in solutions if (each[x.name] == value) == is_chosen]


def combinations_in(rows, strength):
    return {each for row in rows for each in combinations(enumerate(row), strength)}


def check_covering(rng, net, rows):
    strength = min(rng.choice([1, 2, 2, 3, 4]), len(net.variables))
    found = [tuple(each.values()) for each in net.covering(strength, rng.randrange(99))]
    assert set(found) <= set(rows) and len(set(found)) == len(found)
    assert combinations_in(found, strength) == combinations_in(rows, strength)


def check_audit(rng, net, rows):
    audit = net.audit()
    used = {x.name: {row[i] for row in rows} for i, x in enumerate(net.variables)}
    dead = {x.name: set(x.domain) - used[x.name] for x in net.variables}
    assert {n: set(v) for n, v in audit.dead.items()} == {n: v for n, v in dead.items() if v}
    assert audit.fixed == {name: min(values) for name, values in used.items() if len(values) == 1}

    rules = {rule: remembering(rule) for rule in net.constraints}
    kept = set(rules) - set(audit.redundant)
    points = (
        dict(zip(used, row, strict=True)) for row in product(*(x.domain for x in net.variables))
    )
    broken = {frozenset(r for r in rules if not holds_at(rules[r], point)) for point in points}
    assert all(each & kept for each in broken if each), "a rule that is needed was dropped"
    assert all(any(each & kept == {rule} for each in broken) for rule in kept), "one is implied"
    for rule in audit.redundant[:1]:
        reasons = set(audit.why(rule).constraints)
        assert reasons <= kept and all(each & reasons for each in broken if rule in each)
