"""Why a closure lacks a value, a pair or any solution."""

import json
import random
from itertools import combinations, pairwise, product
from math import prod
from unittest import mock

import pytest
from hypothesis import given, settings

import arcwise as aw
from arcwise.base.intervals import of_values
from arcwise.explain.steps import Statement
from arcwise.explain.why import rule_stores
from arcwise.levels.registry import LEVELS
from arcwise.lowering import thresholds
from arcwise.lowering.flatten.completing import Completer
from arcwise.model.domain_sets import within
from arcwise.report.reasoning import fact_words
from tests.support.declarations import arithmetic, basic, counting, scheduling
from tests.support.harness import NO_TABULATION
from tests.support.random_networks import random_binary_network, random_network, random_table, rngs
from tests.support.replay import check


def questions(net, closure):
    if not closure.consistent:
        yield (), {}
    for x in net.variables:
        for value in x.domain:
            if value not in closure.domains[x]:
                yield (x, value), {x.name: value}
    for x, y in combinations(net.variables, 2):
        for a, b in set(product(x.domain, y.domain)) - set(closure.pairs(x, y)):
            yield ((x, y), (a, b)), {x.name: a, y.name: b}


def check_some(net, closure, rng, most=6):
    asked = list(questions(net, closure))
    for question, impossible in rng.sample(asked, min(most, len(asked))):
        explanation = closure.why(*question)
        assert set(check(net, explanation, impossible)) == set(explanation.constraints)
        assert "left out" not in str(explanation)
        json.dumps(explanation.to_json())


@pytest.mark.parametrize("level", LEVELS)
@settings(max_examples=25)
@given(rng=rngs)
def test_every_step_follows_from_the_users_rules(level, rng):
    net = random_binary_network(rng) if rng.random() < 0.5 else random_network(rng)
    check_some(net, net.enforce(level, k=3 if level == "k" else None, workers=1), rng)


def test_a_chain_is_told_without_the_rules_beside_it():
    net = aw.Network()
    x, y, z, w = (net.var(name, range(1, 10)) for name in "xyzw")
    first, _, second = net.add(x < y, "first"), net.add(w < x), net.add(y + 3 < z, "second")
    explanation = net.enforce().why(x, 5)
    assert explanation.constraints == [first, second]
    line = first.origin[1]
    assert str(explanation).splitlines() == [
        "x cannot be 5:",
        f'  "second" (test_why.py:{line}) means that y is at most 5.',
        f'  Since y is at most 5, "first" (test_why.py:{line}) means that x is at most 4.',
    ]


def pigeons(count):
    net = aw.Network()
    net.add(a != b for a, b in combinations(net.vars("p", count, range(count - 1)), 2))
    return net


def test_search_is_told_as_nested_suppositions():
    net = pigeons(5)
    explanation = net.enforce("minimal-domains").why()
    check(net, explanation)
    assert any(inner.steps for step in explanation.steps for inner in step.steps)


def test_a_proof_too_long_to_tell_still_names_its_rules():
    net = pigeons(8)
    (step,) = net.enforce("minimal-domains").why().steps
    assert step.constraint is None and set(step.together) == set(net.constraints)


def test_the_time_limit_leaves_a_true_explanation():
    net = pigeons(4)
    explanation = net.enforce("minimal-domains").why(time_limit=0)
    check(net, explanation)
    assert "the steps are left out" in str(explanation)


def test_wide_domains_are_never_listed():
    net = aw.Network()
    x, y = net.var("x", range(10**15)), net.var("y", range(0, 10**15, 5))
    net.add([~y.isin(range(10**6, 10**14)), y < 10**13, x <= y])
    last = net.enforce().why(x, 10**7).to_json()["steps"][-1]
    assert last["concluded"]["text"] == "x is at most 999995"
    assert last["concluded"]["rules_out"] == {"x": [{"from": 999996, "to": 10**15 - 1}]}


def test_a_cycle_of_inequalities_is_blamed_whole():
    net = aw.Network()
    x, y, z, w = net.vars("t", 4, range(10**12))
    net.add(w < x)
    cycle = net.add([x < y, y < z, z < x])
    assert net.enforce().why().constraints == cycle


def test_a_predicate_may_rely_on_another_rule():
    net = aw.Network()
    x, y = net.var("x", range(4)), net.var("y", range(3))
    rules = net.add([y != 0, aw.predicate(lambda a, b: a // b == 1, [x, y])])
    assert net.enforce().why(x, 0).constraints == rules


def test_values_of_any_type_keep_their_names():
    net = aw.Network()
    net.var("a", ["<b>\x1b", None, (1, 2), 2.5])
    net.var("b", [2.5, "x", None])
    net.add("a == b")
    net.add("b != 2.5")
    closure = net.enforce()
    check_some(net, closure, random.Random(0), most=20)
    assert "\x1b" not in str(closure.why("a", "<b>\x1b"))


def test_an_empty_domain_explains_itself():
    net = aw.Network()
    net.var("x", [])
    assert "`x in []` cannot hold" in str(net.enforce().why())


@pytest.mark.parametrize(
    ("question", "message"),
    [
        ((), "has not refuted"),
        (("x", 1), "has not ruled out x = 1"),
        (("x",), "say which value of 'x'"),
        ((None, 1), "say which variable"),
        (("x", 7), "7 is not a value of 'x'"),
        (("x", []), "is not a value of 'x'"),
        (("z", 1), "no variable named 'z'"),
        ((("x", "y"), (0, 1)), "has not ruled out x = 0 with y = 1"),
        ((("x", "x"), (0, 1)), "two different variables"),
        ((("x", "y"), 1), "ask about a pair"),
    ],
)
def test_a_question_with_no_answer_is_refused(question, message):
    net = aw.Network()
    net.add(net.var("x", range(3)) < net.var("y", range(3)))
    with pytest.raises(aw.ModelError, match=message):
        net.enforce().why(*question)


MODULES = arithmetic, counting, basic, scheduling
DECLARATIONS = [each for module in MODULES for each in module.DECLARATIONS.values()]


@settings(max_examples=150)
@given(rngs)
def test_every_constraint_is_explained_without_its_helpers(rng):
    declaration, net = rng.choice(DECLARATIONS), aw.Network()
    xs = [net.var(f"x{i}", declaration.domain(rng)) for i in range(declaration.arity)]
    term = declaration.build(rng, *xs)
    net.add(term if rng.random() < 0.7 else ~term | (xs[0] == xs[-1]))
    for _ in range(rng.randint(1, 3)):
        net.add(random_table(rng, rng.choices(xs, k=2), stars=0, share=0.7))
    if prod(len(x.domain) for x in xs) <= 3000:
        with mock.patch.multiple(thresholds, **NO_TABULATION):
            check_some(net, net.enforce("minimal-domains"), rng, most=3)


def test_bounds_that_creep_are_told_in_one_step_for_each_rule():
    net = aw.Network()
    xs = net.vars("x", 150, range(200))
    net.add(a < b for a, b in reversed(list(pairwise(xs))))
    explanation = net.enforce().why(xs[-1], 148)
    assert [step.constraint for step in explanation.steps] == list(net.constraints[::-1])


def test_a_cycle_is_called_one():
    net = aw.Network()
    x, y = net.vars("t", 2, range(10**6))
    net.add(x < y, "first"), net.add(y < x, "second")
    clash = net.conflict()
    assert clash.to_json()["steps"][0]["circular"]
    assert str(clash).endswith("round in a circle, until no value is left.")


def test_repeated_narrowing_is_folded_into_its_outcome():
    net = aw.Network()
    x, y = net.vars("t", 2, range(36))
    net.add(x < y, "first"), net.add(y < x, "second")
    clash = net.conflict()
    check(net, clash)
    *before, folded, _ = str(clash).splitlines()
    assert len(before) < 15 < len(clash.steps)
    assert folded.startswith("  The same rules go on like this")
    for z in x, y:
        gone = {a for step in clash.steps for a in step.concluded.rules_out.get(z.name, ())}
        fact = Statement([(z, within(z.domain, of_values(gone)))])
        assert fact_words(fact) in folded


def test_a_pair_that_one_rule_forbids_needs_no_supposition():
    net = aw.Network()
    rule = net.add(net.var("a", range(4)) < net.var("b", range(4)))
    explanation = net.enforce("path").why(("a", "b"), (1, 1))
    check(net, explanation, {"a": 1, "b": 1})
    assert [step.constraint for step in explanation.steps] == [rule]


def test_a_wide_rule_alone_is_one_step():
    net = aw.Network()
    x, y, z = net.var("x", range(8)), net.var("y", range(2000)), net.var("z", range(40))
    rule = net.add(y * y == 4 * z + x)
    assert [step.constraint for step in net.enforce().why(x, 3).steps] == [rule]


def test_a_day_in_seconds_is_explained_by_bounds(monkeypatch):
    net = aw.Network()
    starts = net.vars("start", 3, range(50_000))
    net.add((a + 30_000 <= b) | (b + 30_000 <= a) for a, b in combinations(starts, 2))
    monkeypatch.setattr(Completer, "to_domain_consistency", None)
    assert "left out" not in str(net.conflict())


def test_clues_with_one_name_share_a_sentence():
    net = aw.Network()
    xs = net.vars("x", 15, range(20))
    net.add([x == 1 for x in xs], "clue")
    net.add(aw.count(xs, [1]) < 15)
    (line,) = (line for line in str(net.conflict()).splitlines() if '"clue" means' in line)
    assert all(x.name in line for x in xs) and line.endswith(" are 1.")


def test_a_conflict_without_steps_lists_its_rules_once():
    assert str(pigeons(8).conflict()).count("p[0] != p[1]") == 1


@pytest.mark.parametrize("value", ["a`b", "True", "salt, pepper", "tea or coffee", "not sure"])
def test_odd_text_is_not_mistaken(value):
    net = aw.Network()
    net.add(net.var("x", [value, "plain"]) == value)
    sentence = str(net.enforce().why("x", "plain")).splitlines()[1].strip()
    if "`" in value:
        assert sentence.startswith("`` x == 'a`b' ``")
    else:
        assert sentence.endswith(f"x is {value!r}.")


@settings(max_examples=40)
@given(rngs)
def test_steps_follow_where_rules_are_too_wide_for_support_search(rng):
    net = random_network(rng)
    closure = net.enforce("minimal-domains")
    narrow = mock.patch.object(rule_stores, "_WIDEST_SEARCHED", 1)
    with narrow, mock.patch.multiple(thresholds, **NO_TABULATION):
        check_some(net, closure, rng, most=3)
