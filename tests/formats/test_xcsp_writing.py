"""Global constraints, objectives and wishes, written and read back."""

import re
from contextlib import suppress
from itertools import product
from pathlib import Path

import pytest

import arcwise as aw
from arcwise.formats.files import read_model, write_model
from arcwise.formats.xcsp import rule_writer
from arcwise.model.evaluation import evaluator
from arcwise.model.expression import UndefinedError
from arcwise.model.model import Model
from tests.support.referee import ace, checker, needs_ace, verdict

DOMAINS = {
    **dict.fromkeys("abcd", range(3)),
    **dict.fromkeys("pq", (False, True)),
    **dict.fromkeys("st", ("red", "green", "blue")),
    "n": range(-1, 4),
}
LONG_AUTOMATON = [(state, value, (state + value) % 20) for state in range(20) for value in range(3)]
#: Each rule, and the element that it is written as. None is for a rule that must be spelled out.
RULES = {
    "all_different(a, b, c, exceptions=[0])": "allDifferent",
    "all_different(a, b + 1, c)": "allDifferent",
    "all_different(s, t, exceptions=['green'])": None,
    "all_different(a, b, 1, exceptions=[0])": None,
    "not all_different(a, b, c, exceptions=[0])": None,
    "distinct_rows([[a, b], [c, d]])": "allDifferent",
    "all_equal(a, b, n)": "allEqual",
    "all_equal(s, t)": "allEqual",
    "ordered([a, b, n], '<=', [1, 0])": "ordered",
    "ordered([a, b, c], '>', [p, q])": "ordered",
    "ordered([s, t], '<')": None,
    "lex([[a, b], [c, d]], '>')": "lex",
    "lex([[a, b], [1, 1]], '<=')": None,
    "precedence([a, b, c], [2, 0], covered=True)": "precedence",
    "precedence([a, b, c])": "precedence",
    "precedence([s, t], ['blue', 'red'])": "precedence",
    "channel([a, b, c])": "channel",
    "channel([a, b], [c, d, p])": "channel",
    "channel([a, b, n])": None,
    "global_cardinality([a, b, c], {0: 1, 1: 2})": "cardinality",
    "global_cardinality([a, b, c], {0: 1, 2: range(1, 3)}, closed=True)": "cardinality",
    "global_cardinality([a, b, c], {0: n, 2: d})": "cardinality",
    "global_cardinality([a, b, c], {0: n, 2: range(2)})": None,
    "global_cardinality([s, t], {'blue': 1})": "cardinality",
    "count([a, b, c], [0, 2]) >= n": "count",
    "2 > count([a, b, c], d)": "count",
    "count([a, b, c], 1) in range(1, 3)": "count",
    "count([s, t], 'green') == 1": "count",
    "count([s, t], 'mauve') == a": None,
    "count([a, b], [1, c]) + 1 == d": None,
    "n_values(a, b, c) == n": "nValues",
    "not n_values(a, b, c, exceptions=[0]) < 2": "nValues",
    "p or n_values(a, b // c) == 2": None,
    "max(a, b, c, d) == n": "maximum",
    "1 <= min(a, b, c + 1, d)": "minimum",
    "element([a, b, c], d) == n": "element",
    "element([a, b, c], n) == d": None,
    "element([2, 0, 1], b) != a": "element",
    "element([[1, 2], [0, 3], [2, 2]], a, p) == n": "element",
    "element([[a, b], [c, d]], p, q) == 1": "element",
    "element([a, 1, c], n) + 1 > d": None,
    "p or not element([a, 1, c], n) == d": None,
    "element([p, q], a)": None,
    "element(['red', 'blue'], a) == s": None,
    "a + 2 * b - c + 1 < n + p": "sum",
    "a + b + c + (d == 1) + 1 in range(3, 5)": "sum",
    "a + b + c + d + 0 * (1 // n) == 3": None,
    "cumulative([a, b, c], [2, 1, 2], [1, 2, 1], 2)": "cumulative",
    "cumulative([a, b], [c, d], [p, q], 1)": "cumulative",
    "cumulative([a, b], [n, 2], [1, 1], 1)": None,
    "no_overlap([a, b, n], [1, 2, 1])": "noOverlap",
    "no_overlap([a, b], [c, d], zero_ignored=False)": None,
    "no_overlap([(a, b), (c, d)], [(2, 1), (1, 2)])": "noOverlap",
    "p == no_overlap([a, b], [c, 2])": None,
    "circuit([a, b, c])": "circuit",
    "circuit([a, b, c], size=n)": "circuit",
    "cycle(1, [a, b, c])": None,
    "cycle(n, [a, b, c])": None,
    "bin_packing([a, b, c], [1, 2, 2], capacity=3)": "binPacking",
    "bin_packing([a, b, c], [1, 2, 2], capacity=[3, 1, 2])": "binPacking",
    "bin_packing([p, q], [1, 2], loads=[a, n])": "binPacking",
    "bin_packing([a, b], [1, 2], loads=[c, n], capacity=2)": None,
    "knapsack([a, b, c], [1, 2, 3], 5, [2, 1, 2], n)": "knapsack",
    f"regular([a, b, c], {LONG_AUTOMATON}, 0, [2, 3])": "regular",
    "regular([s, t], [(0, 'red', 1), (1, 'mauve', 0), (1, 'blue', 1)], 0, [1])": "regular",
    "mdd([a, b], [('x', 1, 't'), ('r', 0, 'x'), ('r', 2, 'y'), ('y', 0, 't')])": "mdd",
    "mdd([a, b], [('r', 0, 'x'), ('x', 1, 't'), ('r', 2, 't')])": "regular",
    "all_different(a, b, c) and circuit([a, b, d])": None,
}
OBJECTIVES = {
    "a": "<maximize> a <",
    "2 * a - b + p": 'type="sum"',
    "max(a, b, n)": 'type="maximum"',
    "n_values(s, t)": 'type="nValues"',
    "a * b + 3": "add(",
    "count([s, t], 'blue')": 'type="sum"',
    "element([3, 1, 2], n) - a // b": "<intension>",
}


def model_over(*texts):
    model = Model()
    for name, values in DOMAINS.items():
        if any(re.search(rf"(?<!')\b{name}\b", text) for text in texts):
            model.declare(name, values)
    return model


def meaning(model):
    """The objective of each solution, by brute force."""
    names, goal, found = list(model.variables), model.goal(), {}
    value_of = goal and evaluator(goal.term, {name: i for i, name in enumerate(names)})
    judges = [
        (rule.judge(), [names.index(x.name) for x in rule.scope]) for rule in model.constraints
    ]
    for row in product(*(x.domain for x in model.variables.values())):
        if all(holds([row[i] for i in places]) for holds, places in judges):
            with suppress(UndefinedError):
                found[row] = goal and (goal.maximize, value_of(row))
    return found


def round_trip(model, path):
    write_model(model, path)
    assert meaning(read_model(path)) == meaning(model) != {}
    return path.read_text()


@pytest.mark.parametrize("rule", RULES, ids=lambda rule: rule[:60])
def test_rules_keep_their_solutions(rule, tmp_path, monkeypatch):
    model = model_over(rule)
    model.post(rule)
    assert "rows = " not in round_trip(model, tmp_path / "model.toml")
    text = round_trip(model, tmp_path / "model.xml")
    assert RULES[rule] is None or f"<{RULES[rule]}" in text
    monkeypatch.setattr(rule_writer, "_SMALL", 0)  # as if the domains were too wide for a table
    round_trip(model, tmp_path / "wide.xml")


@pytest.mark.parametrize("term", OBJECTIVES)
def test_objectives_keep_their_values(term, tmp_path):
    model = model_over(term)
    model.optimise(term, maximize=True)
    round_trip(model, tmp_path / "model.toml")
    assert OBJECTIVES[term] in round_trip(model, tmp_path / "model.xml")


@pytest.mark.parametrize("suffix", ["toml", "xml"])
@pytest.mark.parametrize("maximize", [None, False, True])
def test_wishes_keep_their_weights(suffix, maximize, tmp_path):
    model = model_over("a b p s")
    wishes = ["p", "a // b == 1", "s != 'red'", aw.predicate(lambda a, b: a > b, ["a", "b"])]
    for weight, wish in enumerate(wishes):
        model.prefer(model.constraint(wish, f"wish {weight}"), 3**weight)
    if maximize is not None:
        model.optimise("a - b", maximize)
    round_trip(model, tmp_path / f"model.{suffix}")


@pytest.mark.parametrize(
    ("section", "cause"),
    [
        ('[objective]\nminimise = "x"', "minimize"),
        ('[objective]\nminimize = "x"\nmaximize = "x"', "not both"),
        ("[objective]\nminimize = 3", "in quotes"),
        ('[objective]\nminimize = "2 / x"', "number"),
        ("[wishes]\nw = { weight = 2 }", "needs a `rule`"),
        ('[wishes]\nw = { rule = "x > 1", weight = -2 }', "weight"),
    ],
)
def test_bad_goals_in_toml(section, cause, tmp_path):
    text = f'[variables]\nx = "0..3"\n{section}'
    (tmp_path / "model.toml").write_text(text)
    with pytest.raises(aw.FormatError, match=cause) as refusal:
        aw.read(tmp_path / "model.toml")
    assert refusal.value.line == text.count("\n") + 1


def test_what_a_format_cannot_hold_is_refused(tmp_path):
    net = aw.Network()
    net.minimize(net.bool_var("p") + aw.predicate(lambda p: p, ["p"]))
    for suffix in "xml", "toml", "cnf":
        with pytest.raises(aw.UnsupportedError, match="objective"):
            net.write(tmp_path / f"model.{suffix}")
    net = aw.Network()
    net.add(aw.cycle(2, net.vars("next", 12, range(12))))
    with pytest.raises(aw.LimitError, match="only be written as a table"):
        net.write(tmp_path / "model.xml")


@needs_ace
def test_ace_and_the_checker_agree_on_a_written_file(cli):
    net = aw.Network()
    x, start = net.vars("x", 5, range(5)), net.vars("start time", 3, range(8))
    colour = net.var("colour", ["red", "green"])
    net.add([aw.circuit(x), aw.count(x, [0, 1]) == 2, aw.lex([x[:2], x[2:4]], ">")])
    net.add(
        [aw.cumulative(start, [2, 3, 2], [2, 1, 2], 3), aw.element([2, 4, 1, 0, 3], x[4]) == x[0]]
    )
    net.add(sum(x[:3]) + start[1] >= 9)
    net.prefer((colour == "green") & (x[1] < 2), weight=3)
    net.minimize(sum(start) + 2 * x[2])
    net.write("model.xml")
    Path("answer").write_text(ours := cli("solve model.xml --competition"))
    assert verdict(ours) == verdict(ace("model.xml")) == ("OPTIMUM FOUND", net.solve().objective)
    assert checker("model.xml", "answer").startswith("OK")


@needs_ace
def test_the_checker_accepts_holes(cli):
    Path("model.xml").write_text(
        """<instance format="XCSP3" type="CSP"> <variables>
        <array id="x" size="[2][3]"> <domain for="x[0][0..1] x[1][1]"> -1..1 </domain> </array>
        <var id="e"> 1 2 </var> <var id="free"> 4 5 </var> </variables> <constraints>
        <allDifferent> x[0][0] x[0][1] x[1][1] e </allDifferent> </constraints> </instance>"""
    )
    Path("answer").write_text(ours := cli("solve model.xml --competition"))
    assert " * " in ours
    assert checker("model.xml", "answer").startswith("OK")
    assert "A solution" in cli("check model.xml answer")
    Path("answer").write_text(re.sub(r"<values> \S+ \S+", "<values> 0 0", ours))
    assert not checker("model.xml", "answer").startswith("OK")
