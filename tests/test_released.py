"""What was released at commit 14fd1ec still works.

`released/` has that commit's `interface.txt`, files that it wrote, and in `answers.json` what it
found on reading them back. None of them may be written again.
"""

import ast
import json
from datetime import date

import pytest

import arcwise as aw
from tests.support.paths import ROOT

RELEASED = ROOT / "tests" / "released"
ANSWERS = json.loads((RELEASED / "answers.json").read_text("utf-8"))
MODELS = sorted(path for path in RELEASED.iterdir() if path.suffix in (".toml", ".xml", ".cnf"))


def parameters(signature):
    """The positional and the keyword-only parameters as (name, default), and any `*name`."""
    found = ast.parse(f"def f{signature}: ...").body[0].args
    defaults = [None] * (len(found.posonlyargs + found.args) - len(found.defaults)) + found.defaults

    def pairs(names, values):
        return [(x.arg, v and ast.unparse(v)) for x, v in zip(names, values, strict=True)]

    names = [ast.arg(f"/{x.arg}") for x in found.posonlyargs] + found.args
    return pairs(names, defaults), pairs(found.kwonlyargs, found.kw_defaults), found.vararg


def takes_the_same_calls(old, new):
    (places, keywords, rest), (new_places, new_keywords, new_rest) = map(parameters, (old, new))
    added = {*new_places, *new_keywords} - {*places, *keywords}
    return (
        new_places[: len(places)] == places
        and set(keywords) <= {*new_places, *new_keywords}
        and all(default is not None for _, default in added)
        and (rest is None or (new_rest is not None and new_places == places))
    )


def split(line):
    """What a line is about, and its signature, or its set of flags or keys."""
    if "--json: " in line:
        command, keys = line.split(": ")
        return command, set(keys.split())
    if line.startswith("arcwise "):
        flags = {word for word in line.split() if word[0] == "-"}
        return line.split(" -")[0], flags
    name, bracket, rest = line.partition("(")
    return name, bracket + rest


def is_offered(line, lines):
    name, old = split(line)
    new = dict(map(split, lines)).get(name)
    if isinstance(old, set):
        return new is not None and old <= new
    return takes_the_same_calls(old, new) if old and new else old == new


def test_every_released_line_is_still_offered():
    """`test_interface.py` holds today's list to the code."""
    today = (ROOT / "tests" / "interface.txt").read_text().splitlines()
    released = (RELEASED / "interface.txt").read_text().splitlines()
    assert [line for line in released if not is_offered(line, today)] == []


@pytest.mark.parametrize(
    ("old", "grown", "broken"),
    [
        (
            "f(a, b=1)",
            "f(a, b=1, c=2)",
            "f(a, b=1, *, c)|f(a, b=2)|f(a, b)|f(a, *, b=1)|f|g(a, b=1)",
        ),
        ("f(a, b)", "f(a, b, *more)", "f(b, a)|f(a, c)|f(a)|f(a, /, b)"),
        ("f(*, a=1)", "f(*, b=2, a=1)", "f()|f(*, b=1)"),
        ("f(a, *rest)", "f(a, *rest, b=1)", "f(a)|f(a, b=1, *rest)"),
        ("A.b", "A.b", "A.b()|A.c"),
        ("arcwise go --a -b", "arcwise go --a --c -b", "arcwise go --a|arcwise run --a -b"),
        ("go --json: a a.b", "go --json: a a.b c", "go --json: a|go --all --json: a a.b"),
    ],
)
def test_growth_is_told_from_breakage(old, grown, broken):
    assert is_offered(old, [grown])
    assert [line for line in broken.split("|") if is_offered(old, [line])] == []


@pytest.mark.parametrize("path", MODELS, ids=lambda path: path.name)
def test_a_released_model_file_means_the_same(path):
    net, expected = aw.read(path), ANSWERS.get(path.name) or ANSWERS[path.stem]
    assert [x.name for x in net.variables] == expected["variables"]
    assert sorted(repr(tuple(each.values())) for each in net.solutions()) == expected["solutions"]
    assert net.solve().objective == expected["optimum"]


def test_released_names_of_rules_and_wishes():
    assert [x.name for x in aw.read(RELEASED / "values.toml").constraints][:3] == [
        "blue",
        "sizes",
        "sizes",
    ]
    wishes = aw.read(RELEASED / "wishes.toml").wishes
    assert [(wish.name, wish.weight) for wish in wishes] == [("low", 4), ("x[2] == 2", 2)]


def test_released_choices_mean_the_same():
    shop = aw.read(RELEASED / "values.toml").configurator()
    shop.load(RELEASED / "choices.json")
    assert shop.choices == [("my colour", "青"), ("pair", (3, "a")), ("add", True)]
    assert shop.exclusions == [("f", 1.25), ("step", 5)]
    assert (list(shop.options("f")), list(shop.options("step"))) == ([0.5, 2.0], [10])


def test_released_choices_of_values_that_json_lacks():
    net = aw.Network()
    net.var("extras", [frozenset(), frozenset({"a", 1})])
    net.var("day", [date(2030, 1, 2), None])
    shop = net.configurator()
    shop.load(RELEASED / "tagged_choices.json")
    assert shop.choices == [("extras", frozenset({"a", 1})), ("day", None)]
    assert shop.exclusions == [("day", date(2030, 1, 2))]
