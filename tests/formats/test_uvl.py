"""Reading UVL feature models."""

import csv
import io
import math
import operator
import random
import re
import sys
from fractions import Fraction
from itertools import product
from pathlib import Path
from textwrap import dedent

import pytest

import arcwise as aw
from arcwise.base.budget import Budget
from arcwise.base.errors import OutOfTimeError
from arcwise.formats.files import read_model
from arcwise.model.expression import Clause
from arcwise.model.features import Feature
from tests.support.command import run
from tests.support.corpus import CORPUS
from tests.support.paths import ROOT

LAPTOP = ROOT / "examples" / "laptop.uvl"


@pytest.fixture(autouse=True)
def in_a_folder_of_its_own(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def save(text, name="m.uvl"):
    Path(name).parent.mkdir(exist_ok=True)
    Path(name).write_text(dedent(text).lstrip("\n"), "utf-8")
    return name


def read(text):
    return aw.read(save(text))


def flat(features, *constraints, group="optional"):
    """A root R with one group. Its features begin on line 4, and the constraints 1 after them."""
    lines = ["features", " R", f"  {group}", *(f"   {each}" for each in features.split(";"))]
    return "\n".join([*lines, "constraints", *(f" {each}" for each in constraints)])


def products(net):
    """Each solution as the sorted names of its features but R."""
    chosen = ([x for x, value in each.items() if value is True] for each in net.solutions())
    return sorted(" ".join(sorted(set(names) - {"R"})) for names in chosen)


# Random models, against their meaning as Python functions of the set of selected features.

SIGNS = {"+": operator.add, "-": operator.sub, "*": operator.mul, "/": operator.truediv}
ORDERS = {"==": "eq", "!=": "ne", "<": "lt", "<=": "le", ">": "gt", ">=": "ge"}
LOGIC = {"<=>": operator.eq, "=>": operator.le, "|": operator.or_, "&": operator.and_}
NUMBERS = ["0", "1", "2", "3", "-1", "-2", "0.1", "0.2", ".5", "2.5", "-1.25"]


class RandomModel:
    """A term is its text, how tightly that binds, and its function."""

    def __init__(self, seed):
        self.rng = random.Random(seed)
        self.parents, self.weights, self.groups, self.lines = {}, {}, [], ["features"]
        self.grow(None, 1)
        rules = [self.condition(2) for _ in range(self.rng.randint(0, 2))]
        self.lines += ["constraints", *(f"\t{text}" for text, _, _ in rules)]
        self.judges = [judge for _, _, judge in rules]

    def grow(self, parent, depth):
        rng, name = self.rng, f"F{len(self.parents)}"
        self.parents[name] = parent
        self.lines.append("\t" * depth + name)
        if parent is None or rng.random() < 0.8:
            self.weights[name] = Fraction(weight := rng.choice(NUMBERS))
            self.lines[-1] += f" {{w {weight}}}"
        while len(self.parents) < 6 and rng.random() < (0.9 if parent is None else 0.3):
            size, lo, hi = rng.randint(1, 3), rng.randint(0, 2), rng.randint(2, 3)
            kinds = [("mandatory", size, size), *[("optional", 0, size)] * 3, ("or", 1, size)]
            kinds += [("alternative", 1, 1), (f"[{lo}..{hi}]", lo, hi), (f"[{lo}]", lo, lo)]
            kind, least, most = rng.choice([*kinds, (f"[{lo}..*]", lo, size)])
            self.lines.append("\t" * (depth + 1) + kind)
            self.groups.append(
                (name, least, most, {self.grow(name, depth + 2) for _ in range(size)})
            )
        return name

    def is_under(self, name, top):
        return name is not None and (name == top or self.is_under(self.parents[name], top))

    def joined(self, sign, binding, function, left, right):
        a = left[0] if left[1] >= binding else f"({left[0]})"
        b = right[0] if right[1] > binding else f"({right[0]})"
        return f"{a} {sign} {b}", binding, lambda on: function(left[2](on), right[2](on))

    def number(self, depth):
        rng, roll = self.rng, self.rng.random()
        name = rng.choice(list(self.weights))
        weight = self.weights[name]
        if depth and roll < 0.6:
            sign = rng.choice(list(SIGNS))
            sides = self.number(depth - 1), self.number(depth - 1)
            return self.joined(sign, 7 if sign in "+-" else 8, SIGNS[sign], *sides)

        def below(on):
            return [w for x, w in self.weights.items() if x in on and self.is_under(x, name)]

        constant = rng.choice(NUMBERS)
        text, value = rng.choice(
            [
                (constant, lambda on: constant),
                *[(f"{name}.w", lambda on: weight * (name in on))] * 3,
                (f"floor({name}.w)", lambda on: math.floor(weight) * (name in on)),
                (f"ceil({name}.w)", lambda on: math.ceil(weight) * (name in on)),
                ("sum(w)", lambda on: sum(self.weights.get(x, 0) for x in on)),
                (f"sum({name}, w)", lambda on: sum(below(on))),
                (f"avg(w, {name})", lambda on: sum(below(on)) / max(1, len(below(on)))),
            ]
        )
        return text, 9, lambda on: Fraction(value(on))

    def condition(self, depth):
        rng, roll = self.rng, self.rng.random()
        if depth and roll < 0.45:
            binding, sign = rng.choice(list(enumerate(LOGIC)))
            sides = self.condition(depth - 1), self.condition(depth - 1)
            return self.joined(sign, binding, LOGIC[sign], *sides)
        if depth and roll < 0.55:
            text, binding, inner = self.condition(depth - 1)
            return f"!{text}" if binding >= 5 else f"!({text})", 5, lambda on: not inner(on)
        if roll > 0.75 or roll < 0.1:
            sign = rng.choice(list(ORDERS))
            sides = self.number(3), self.number(1)
            text, _, compare = self.joined(sign, 6, getattr(operator, ORDERS[sign]), *sides)

            def holds(on):
                try:
                    return compare(on)
                except ZeroDivisionError:
                    return False

            return text, 6, holds
        name = rng.choice(list(self.parents))
        return name, 9, lambda on: name in on

    def products(self):
        for bits in product([False, True], repeat=len(self.parents) - 1):
            on = {name for name, bit in zip(self.parents, (True, *bits), strict=True) if bit}
            if (
                all(self.parents[x] in on for x in on - {"F0"})
                and all(lo <= len(on & xs) <= hi for x, lo, hi, xs in self.groups if x in on)
                and all(judge(on) for judge in self.judges)
            ):
                yield " ".join(sorted(on))


def test_random_models_have_the_products_that_brute_force_finds():
    for seed in range(150):
        model = RandomModel(seed)
        net = read("\n".join(model.lines))
        assert [x.name for x in net.variables] == list(model.parents)
        assert products(net) == sorted(model.products()), seed
        assert len({rule.name for rule in net.constraints}) == len(net.constraints)


@pytest.mark.parametrize(
    ("rule", "expected"),
    [
        ("A => B => A", ["A", "A B"]),
        ("A.x + B.x == 0.3", ["A B"]),
        ("A.x-0.1 == -B.x", ["A"]),
        ("avg(x) == 0", [""]),
        ("A.x / B.x < 1", ["A B", "B"]),
        ("A.x / B.x > 1 | !B", ["", "A"]),
        ("A + B == 1", ["A", "B"]),
        ("A.box.side == 4", ["A", "A B"]),
        ("A.new | B.new", ["A", "A B"]),
        ("A.maker == 'Ünë'", ["A", "A B"]),
        ("A.maker != B.maker", ["A", "A B", "B"]),
        ("len(A.maker) + len(B.maker) == 3", ["A"]),
        ("A.x * 100000000000000000000000 + B.x > 10000000000000000000000", ["A B"]),
    ],
)
def test_the_meaning_of_a_constraint(rule, expected):
    features = """A {x 0.1, box {side 4}, new, maker 'Ünë'};B {x 0.2, new false, maker "Z"}"""
    assert products(read(flat(features, rule))) == expected


def test_constraints_among_attributes_hold_without_their_feature():
    net = read(flat("A {constraint B};B {constraints [A | C,\n !A | !C]};C"))
    assert products(net) == ["A B", "B C"]
    assert [(x.name, x.origin[1]) for x in net.constraints[-2:]] == [("A | C", 5), ("!A | !C", 6)]


def test_the_tree_and_its_rules():
    model = read_model(
        save("""
        features
          R {abstract, v [1, 'a', [-.5]], n {k true}}
            mandatory
              M
                alternative
                  X
                  Y
                  Z
            or
              O
            [2..2]
              A
              B
              "C c"
        constraints
          X   =>(A /* why not */ |
             B)
          X =>(A | B)
        """)
    )
    attributes = {"abstract": True, "v": (1, "a", (Fraction(-1, 2),)), "n": {"k": True}}
    assert list(model.features) == list(model.variables) == [*"RMXYZOAB", "C c"]
    assert model.features["R"] == Feature(None, "mandatory", attributes)
    assert model.features["A"] == Feature("R", "[2..2]", {})
    rules = [x for x in model.constraints if "its parent" not in x.name or x.name[0] == "X"]
    assert [(x.origin[1], x.name, isinstance(x.expression, Clause)) for x in rules] == [
        (2, "every product has the root R", True),
        (4, "R needs its mandatory child M", True),
        (6, "X needs its parent M", True),
        (9, "R needs its child O", True),
        (11, "R needs at least 2 of A, B and C c", False),
        (11, "R takes at most 2 of A, B and C c", False),
        (5, "M needs one of X, Y and Z", True),
        (5, "M takes only one of X, Y and Z", False),
        (16, "X =>(A | B)", False),
        (18, "X =>(A | B) (line 18)", False),
    ]
    assert str(rules[7]) == "X + Y + Z <= 1"


def test_a_linear_comparison_has_whole_weights():
    net = read(flat("A {x 0.5};B {x 1.25}", "sum(x) / 3 <= 0.5"))
    assert str(net.constraints[-1]) == "2 * A + 5 * B <= 6"


def test_why_not_speaks_of_the_tree():
    choices = read(flat("Graphics\n    optional\n     GPU")).configurator()
    choices.choose("Graphics", False)
    assert '"GPU needs its parent Graphics" (m.uvl:6)' in str(choices.why_not("GPU", True))


DISKS = "Disk cardinality {} {{price 2}}\n    alternative\n     SSD {{price 1}}\n     HDD"


@pytest.mark.parametrize(
    ("cardinality", "rules", "count"),
    [
        ("[1..3]", [], 2 + 4 + 8),
        ("[0..2]", [], 1 + 2 + 4),
        ("[2]", [], 4),
        ("[0]", ["SSD"], 1),
        ("[1..3]", ["SSD"], 3),
        ("[1..3]", ["SSD.price == 0"], 3),
        ("[1..3]", ["sum(price) <= 5"], 2 + 3),
        ("[1..3]", ["Disk.price == 2"], 14),
    ],
)
def test_copies_are_counted_in_order(cardinality, rules, count):
    assert read(flat(DISKS.format(cardinality), *rules, group="mandatory")).count() == count


def test_copies_within_copies_and_beside_them():
    nested = "A cardinality [1..2]\n    or\n     B cardinality [1..2]\n      optional\n       C"
    net = read(flat(nested + ";D cardinality [2]\n    optional\n     E", "C => E"))
    names = "R A A-1 B-1 B-1-1 C-1-1 B-1-2 C-1-2 A-2 B-2 B-2-1 C-2-1 B-2-2 C-2-2 D D-1 E-1 D-2 E-2"
    assert [x.name for x in net.variables] == names.split()
    assert net.constraints[-1].name == "C => E (in A-2, B-2-2, D-2)"
    with_c, without_c = 6 + 6 * 6 - (2 + 2 * 2), 1 + 2 + 2 * 2
    assert net.count() == with_c * (1 + 1) + without_c * (1 + 4)


@pytest.mark.parametrize(
    ("rules", "values"),
    [
        (["N >= 2 & N < 5"], [0, 2, 3, 4]),
        (["1.5 < N", "(R & 3 >= N)", "N <= 9"], [0, 2, 3]),
        (["N => N > -2 & N <= 1"], [-1, 0, 0, 1]),
        (["N == 7", "N"], [7]),
        (["N > 3 & N < 3"], [0]),
        (["N > 0 & N < 9", "N * N / 2 == 8"], [4]),
    ],
)
def test_a_bounded_integer_feature(rules, values):
    assert sorted(x["N.value"] for x in read(flat("Integer N", *rules)).solutions()) == values


def test_imports():
    save("features\n Turbo {p 1}\n  optional\n   Big {p 2}", "parts/turbo.uvl")
    engine = "imports\n turbo\nfeatures\n Engine\n  optional\n   turbo.Turbo\nconstraints\n "
    save(engine + "turbo.Turbo => turbo.Big", "parts/engine.uvl")
    imports = "imports\n parts.engine as a\n parts.engine as b\n parts.turbo as unused\n"
    net = read(imports + flat("a.Engine;b.Engine", "a.turbo.Big.p > 0", "sum(p) < 4"))
    with_a = "a.Engine a.turbo.Big a.turbo.Turbo"
    assert products(net) == [with_a, f"{with_a} b.Engine"]
    origins = {rule.name: rule.origin for rule in net.constraints}
    assert origins["turbo.Turbo => turbo.Big (in b)"] == (str(Path("parts/engine.uvl")), 8)
    assert origins["b.turbo.Big needs its parent b.turbo.Turbo"] == ("parts/turbo.uvl", 4)


@pytest.mark.parametrize(
    ("part", "message"),
    [
        (None, "m.uvl:2: there is no file 'part.uvl'"),
        ("imports\n m\nfeatures\n R", "part.uvl:2: .* m.uvl imports part.uvl imports m.uvl"),
        ("features\n Top", "m.uvl:6: the root of 'p' is 'Top', not 'R'"),
        ("features\n R\n  oops", "part.uvl:3: expected a group"),
        (flat("Alpha", "Alpah"), "part.uvl:6: .* 'Alpah'; did you mean 'Alpha'"),
        (flat("Integer N"), "part.uvl:4: the Integer feature 'p.N'"),
    ],
)
def test_a_faulty_import(part, message):
    if part:
        save(part, "part.uvl")
    with pytest.raises(aw.Error, match=f"^{message}"):
        read("imports\n part as p\n" + flat("p.R"))


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (flat("Real X"), "the Real feature 'X' has no finite domain"),
        (flat('String "X y"'), "the String feature 'X y' has no finite domain"),
        (flat("X cardinality [1..*]"), "the feature 'X' has no finite domain"),
        (flat("Integer X", "X > 0"), "the Integer feature 'X' has no finite domain"),
        (flat("Integer X", "X > 0", "X < 5 | R"), "the Integer feature 'X' has no finite domain"),
        (flat("Integer X", "R => X == 1"), "the Integer feature 'X' has no finite domain"),
        (flat("Integer X", f"X > 0 & X < {2**70}"), "the bounds of 'X' are too wide"),
        (flat("Integer X cardinality [2]"), "the Integer feature 'X' has a cardinality"),
    ],
)
def test_what_has_no_finite_domain_is_refused_by_name_and_line(text, cause):
    with pytest.raises(aw.UnsupportedError, match=f"^m.uvl:4: {cause}"):
        read(text)


@pytest.mark.parametrize(
    ("text", "line", "cause"),
    [
        ("namespace n", 1, "there are no features"),
        ("featurs\n R", 1, "did you mean 'features'?"),
        ("features\n R\nfeatures\n S", 3, "already a section"),
        ("features\n R\n S", 3, "one root"),
        ("features\n R\n  optinal\n   A", 3, "did you mean 'optional'?"),
        ("features\n R\n  or\n  optional\n   A", 3, "`or` has no features"),
        ("features\n R\n  or\n     A\n    B", 5, "indentation matches no line"),
        ("include\n Boolean.groups\nfeatures\n R", 2, "no language level"),
        ("imports\n a\n b as a", 3, "already an import"),
        (flat("A;or"), 5, "a group is indented under its feature"),
        (flat("A;A"), 5, "already a feature named 'A', on line 4"),
        (flat('A cardinality [1];"A-1"'), 5, "and of a copy"),
        (flat("Wi-Fi"), 4, "needs double quotes"),
        (flat("3D"), 4, "needs double quotes"),
        (flat("a.B"), 4, "no import called 'a'"),
        (flat('"A'), 4, "double quote is not closed"),
        (flat('""'), 4, "expected a feature"),
        (flat("A /* B"), 4, "comment is never closed"),
        (flat("A {x 1;B"), 4, "'{' is never closed"),
        (flat("A {x 1, x 2}"), 4, "given twice"),
        (flat("A {x red}"), 4, "text needs quotes"),
        (flat("A {x " + "9" * 5000 + "}"), 4, "too many digits"),
        (flat("A", group="[2..1]"), 3, "ends below its start"),
        (flat("A", group="[1.5]"), 3, "a whole number"),
        (flat("Graphics", "(R |\n Grafics)"), 7, "'Grafics'; did you mean 'Graphics'?"),
        (flat("A {price 1}", "A.prize > 0"), 6, "'prize'; did you mean 'price'?"),
        (flat("A {price 1}", "sum(prize) > 0"), 6, "'prize'; did you mean 'price'?"),
        (flat("A {x 1}", "A.x"), 6, "a number stands where a condition should"),
        (flat("A {x 1}", "0 < A.x < 2"), 6, "'<' has a condition where it needs a number"),
        (flat("A {x 1}", "A.x == 'a'"), 6, "'==' has text where it needs a number"),
        (flat("A {x [1]}", "A.x == 1"), 6, "not a single value"),
        (flat("A", "len(A) == 1"), 6, "'A' is not text"),
        (flat("A", "A &", "R"), 6, "only within parentheses"),
        (flat("A", "A R"), 6, "expected an operator"),
        (flat("A", group="xor"), 3, "did you mean 'alternative'?"),
        (flat("“A B”"), 4, "quotes have to be straight"),
        (flat("A # note"), 4, "a comment begins with //"),
        (flat("A", "A = R"), 6, "write '==' or '=>'"),
    ],
    ids=lambda value: str(value)[-24:],
)
def test_a_fault_is_named_with_its_line(text, line, cause):
    with pytest.raises(aw.FormatError, match=re.escape(cause)) as caught:
        read(text)
    assert (caught.value.file, caught.value.line) == ("m.uvl", line)


@pytest.mark.parametrize(
    ("text", "limit"),
    [
        (flat("A cardinality [999999999999]"), "variables"),
        (flat("A cardinality [9999]\n    or\n     B cardinality [9999]"), "variables"),
        (
            flat(";".join(f"{x} cardinality [300]\n    or\n     {x}x" for x in "ABC"), "Ax|Bx|Cx"),
            "terms",
        ),
        (flat("A", "!" * 5000 + "A"), "depth"),
        (flat("A", "A => " * 5000 + "A"), "depth"),
        (flat("A {x " + "[" * 5000 + "]" * 5000 + "}"), "depth"),
        (flat("A " + "{x " * 5000 + "}" * 5000), "depth"),
        (flat("A", "A" + f" * {'9' * 900}" * 50 + " > 1"), "integer_bits"),
    ],
    ids=lambda value: value[-12:],
)
def test_limits(text, limit):
    with pytest.raises(aw.LimitError, match=rf"^m.uvl:\d+: .*limits.{limit} "):
        read(text)


def test_imports_that_multiply_are_refused_before_they_are_made():
    save("features\n R", "f0.uvl")
    for n in range(40):
        save(f"imports\n f{n} as a\n f{n} as b\n" + flat("a.R;b.R"), f"f{n + 1}.uvl")
    with pytest.raises(aw.LimitError, match=r"^f20.uvl:8: .*limits.variables"):
        aw.read("f40.uvl")


def test_the_time_limit_stops_copying():
    with pytest.raises(OutOfTimeError):
        read_model(save(flat("A cardinality [100000]")), Budget(time_limit=0.05))


def test_deep_trees_and_long_chains():
    levels = (f"{' ' * (2 * n + 1)}F{n}\n{' ' * (2 * n + 2)}or\n" for n in range(2000))
    names = [f"F{n}" for n in range(2000)]
    nested = "(" * 2000 + "F0" + "".join(f" | {name})" for name in names)
    rules = " & ".join(names), nested, " + ".join(names) + " > 7"
    text = f"features\n{''.join(levels)}{' ' * 4001}Z\nconstraints\n " + "\n ".join(rules)
    Path("m.uvl").write_text(text)
    assert aw.read("m.uvl").solve().solution["Z"] is True


VARIANTS = {
    "tabs": lambda text: text.replace("    ", "\t").encode(),
    "one space": lambda text: text.replace("    ", " ").encode(),
    "three spaces": lambda text: text.replace("    ", "   ").encode(),
    "no-break spaces": lambda text: text.replace("    ", "\xa0 \xa0\xa0").encode(),
    "CRLF": lambda text: text.replace("\n", "\r\n").encode(),
    "CR": lambda text: text.replace("\n", "\r").encode(),
    "BOM": lambda text: text.encode("utf-8-sig"),
    "UTF-16": lambda text: text.encode("utf-16"),
    "blanks": lambda text: text.replace("\n", " \t\n  \n").encode(),
    "comments": lambda text: text.replace("\n", " // it's\n/* (\n */\n").encode(),
    "comments at the margin": lambda text: re.sub(r"(?m)^", "/* a\n b */", text).encode(),
    "comments and a space": lambda text: re.sub(r"(?m)^(\s*)", r"\1/* a */ ", text).encode(),
    "no last line end": lambda text: text.rstrip().encode(),
    "headings": lambda text: f"namespace a.b\ninclude\n Type.numeric-constraints\n{text}".encode(),
}


@pytest.mark.parametrize("variant", VARIANTS)
def test_ordinary_variants_are_recognised_and_read(variant, monkeypatch):
    data = VARIANTS[variant](LAPTOP.read_text())
    monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(io.BytesIO(data)))
    assert list(map(repr, aw.read("-").constraints)) == list(map(repr, aw.read(LAPTOP).constraints))


@pytest.mark.parametrize(
    "name",
    ['"图形 卡"', '"हिन्दी"', '"شاشة"', '"a // {b"', '"v1.2"', '"or"', "Größe", "variables", "sum"],
)
def test_names(name):
    assert products(read(flat(name, f"{name} => R", name))) == [name.strip('"')]


def test_the_example_has_a_dead_feature_a_false_option_and_a_redundant_rule():
    net = aw.read(LAPTOP)
    domains = net.enforce("minimal-domains").domains
    assert (list(domains["DVD drive"]), list(domains["Graphics"])) == ([False], [True])
    assert [rule.name for rule in net.audit().redundant] == ["GPU => Cooling"]
    net.remove("GPU => Cooling")
    assert net.count() == aw.read(LAPTOP).count() == 125


@pytest.mark.parametrize(
    ("command", "options", "said"),
    [
        ("enforce", [], "GPU"),
        ("solve", ["--count"], "125 solutions"),
        ("explain", ["Graphics=false"], "Laptop needs its mandatory child Screen"),
        ("configure", ["--choose", "GPU=true"], "Fan"),
        ("trace", ["-o", "trace.html"], ""),
        ("info", [], "21"),
        ("compare", ["--level", "arc"], "arc"),
    ],
)
def test_commands(command, options, said):
    status, out, _ = run(command, LAPTOP, *options)
    assert status == 0 and said in out


def test_a_solution_is_checked():
    Path("product.json").write_text(run("solve", LAPTOP, "--json")[1])
    assert run("check", LAPTOP, "product.json")[0] == 0


@pytest.mark.parametrize("name", ["m.toml", "m.xml", "m.cnf"])
def test_it_is_written_in_the_other_formats(name):
    aw.read(LAPTOP).write(name)
    assert products(aw.read(name)) == products(aw.read(LAPTOP))


def product_lines():
    table = CORPUS / "features" / "expected.tsv"
    if not table.exists():
        return [pytest.param(None, marks=pytest.mark.skip(reason="../shared is not there"))]
    rows = csv.DictReader(table.read_text("utf-8").splitlines(), delimiter="\t")
    return [pytest.param(row, id=row["name"]) for row in rows]


@pytest.mark.parametrize("row", product_lines())
@pytest.mark.long
def test_a_public_model_agrees_with_its_dimacs_twin(row):
    net, twin = (aw.read(CORPUS / "features" / f"{row['name']}.{x}.xz") for x in ("uvl", "cnf"))
    assert {x.name for x in net.variables} == {x.name for x in twin.variables}
    if int(row["features"]) > 10_000:  # the rest would take seconds
        return
    assert not twin.violations(net.sample().solution)
    assert not net.violations(twin.sample().solution)
    if int(row["features"]) > 1000:
        return
    ours, theirs = (each.enforce("minimal-domains").domains for each in (net, twin))
    values = [list(ours[x.name]) for x in net.variables]
    assert values == [list(theirs[x.name]) for x in net.variables]
    assert (values.count([True]), values.count([False])) == (int(row["core"]), int(row["dead"]))
