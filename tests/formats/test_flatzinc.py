"""The FlatZinc reader: every constraint against its definition, and the format's traps."""

import gzip
import io
import operator
import random
import sys
from itertools import combinations, compress, pairwise, product

import pytest

import arcwise as aw
from arcwise.base.budget import Budget
from arcwise.base.errors import OutOfTimeError
from arcwise.cli.main import run
from arcwise.formats.files import read_model
from arcwise.formats.flatzinc import builtins, globals  # noqa: F401
from arcwise.formats.flatzinc.signatures import VOCABULARY


@pytest.fixture
def read(tmp_path):
    def read_text(text):
        (tmp_path / "m.fzn").write_text(text)
        return aw.read(tmp_path / "m.fzn")

    return read_text


def rows(net, names=None):
    return sorted(tuple(each[x] for x in names or each) for each in net.solutions())


def div(a, b):
    return None if b == 0 else int(a / b)


def power(a, b):
    return a**b if b >= 0 else div(1, a**-b)


def dot(weights, items):
    return sum(map(operator.mul, weights, items))


def element(i, items, value):
    return 1 <= i <= len(items) and items[i - 1] == value


def tour(x, origin, whole):
    x = [each - origin for each in x]
    if sorted(x) != list(range(len(x))):
        return False
    moving = [i for i in range(len(x)) if x[i] != i]
    seen = set(moving[:1])
    for _ in x:
        seen |= {x[i] for i in seen}
    return len(seen) == len(moving) and (not whole or len(moving) == len(x))


def inverse(f, f0, g, g0):
    return {*enumerate(f, f0)} == {(i, j) for j, i in enumerate(g, g0)}


def apart(starts, sides, zero_ignored):
    boxes = zip(zip(*starts, strict=True), zip(*sides, strict=True), strict=True)
    return all(
        any(s + a <= t or t + b <= s for s, a, t, b in zip(*one, *other, strict=True))
        for one, other in combinations([b for b in boxes if all(b[1]) or not zero_ignored], 2)
    )


def cumulative(s, d, r, b):
    def use(t):
        return dot(r, [start <= t < start + length for start, length in zip(s, d, strict=True)])

    return not s or (min(d + r) >= 0 and all(use(t) <= b for t in range(-9, 9)))


def loads(bins, sizes, origin, count):
    if all(origin <= b < origin + count for b in bins):
        return [dot(sizes, [b == origin + k for b in bins]) for k in range(count)]
    return None


def fits(most, origin, bins, sizes):
    found = loads(bins, sizes, origin, len(most))
    return found is not None and all(map(operator.le, found, most))


def accepts(x, _states, symbols, targets, start, finals):
    now = {start}
    for a in x:
        now = {
            t
            for q in now
            if q > 0 and 1 <= a <= symbols
            for t in targets[(q - 1) * symbols + a - 1]
        }
    return bool(now & finals - {0, -1})


def in_table(x, cells):
    return any(x == cells[i : i + len(x)] for i in range(0, len(cells), len(x)))


def between(x, cover, least, most):
    return all(lo <= x.count(v) <= hi for v, lo, hi in zip(cover, least, most, strict=True))


def counted(x, cover, counts):
    return between(x, cover, counts, counts)


def precedes(values, x):
    return all(a in x[: x.index(b)] for a, b in pairwise(values) if b in x)


# The arguments: i and b are variables or constants, n a number, p one that is not negative, t a
# Boolean constant and s a set. A capital is an array of the call's one length, and with a `?` of
# its own.
DEFINITIONS = {
    **{
        f"{kind}_{op}": (f"{kind[0]} {kind[0]}", getattr(operator, op))
        for kind in ("int", "bool")
        for op in ("eq", "ne", "le", "lt", "ge", "gt")
    },
    "int_lin_eq": ("N I n", lambda w, x, c: dot(w, x) == c),
    "int_lin_ne": ("N I n", lambda w, x, c: dot(w, x) != c),
    "int_lin_le": ("N I n", lambda w, x, c: dot(w, x) <= c),
    "bool_lin_eq": ("N B i", lambda w, x, c: dot(w, x) == c),
    "bool_lin_le": ("N B n", lambda w, x, c: dot(w, x) <= c),
    "set_in": ("i s", lambda x, s: x in s),
    "int_plus": ("i i i", lambda a, b, c: a + b == c),
    "int_times": ("i i i", lambda a, b, c: a * b == c),
    "int_div": ("i i i", lambda a, b, c: div(a, b) == c),
    "int_mod": ("i i i", lambda a, b, c: b != 0 and a - b * div(a, b) == c),
    "int_min": ("i i i", lambda a, b, c: min(a, b) == c),
    "int_max": ("i i i", lambda a, b, c: max(a, b) == c),
    "int_abs": ("i i", lambda a, b: abs(a) == b),
    "int_pow": ("i i i", lambda a, b, c: power(a, b) == c),
    "int_pow_fixed": ("i n i", lambda a, b, c: power(a, b) == c),
    "array_int_minimum": ("i I", lambda m, x: min(x, default=None) == m),
    "array_int_maximum": ("i I", lambda m, x: max(x, default=None) == m),
    "bool2int": ("b i", operator.eq),
    "bool_not": ("b b", operator.ne),
    "bool_xor ": ("b b", operator.ne),
    "bool_xor": ("b b b", lambda a, b, c: (a != b) == c),
    "bool_and": ("b b b", lambda a, b, c: (a and b) == c),
    "bool_or": ("b b b", lambda a, b, c: (a or b) == c),
    "bool_clause": ("B B?", lambda yes, no: any(yes) or not all(no)),
    "array_bool_xor": ("B", lambda x: sum(x) % 2 == 1),
    "array_bool_and": ("B b", lambda x, r: all(x) == r),
    "array_bool_or": ("B b", lambda x, r: any(x) == r),
    "array_int_element": ("i N i", element),
    "array_var_int_element": ("i I i", element),
    "array_bool_element": ("i T b", element),
    "array_var_bool_element": ("i B b", element),
    "fzn_all_different_int": ("I", lambda x: len(set(x)) == len(x)),
    "fzn_alldifferent_except": ("I s", lambda x, s: all(x.count(v) == 1 for v in set(x) - s)),
    "fzn_all_equal_int": ("I", lambda x: len(set(x)) <= 1),
    "fzn_count_eq": ("I i i", lambda x, v, c: x.count(v) == c),
    "fzn_among": ("i I s", lambda c, x, s: sum(v in s for v in x) == c),
    "fzn_nvalue": ("i I", lambda n, x: len(set(x)) == n),
    "fzn_lex_less_int": ("I I?", operator.lt),
    "fzn_lex_lesseq_int": ("I I?", operator.le),
    "fzn_lex_less_bool": ("B B?", operator.lt),
    "fzn_lex_lesseq_bool": ("B B?", operator.le),
    "fzn_global_cardinality": ("I? N I", counted),
    "fzn_global_cardinality_closed": ("I? N I", lambda *a: counted(*a) and {*a[0]} <= {*a[1]}),
    "fzn_global_cardinality_low_up": ("I? N N P", between),
    "fzn_global_cardinality_low_up_closed": (
        "I? N N P",
        lambda *a: between(*a) and {*a[0]} <= {*a[1]},
    ),
    "fzn_table_int": ("I2 N8", in_table),
    "fzn_table_bool": ("B3 T9", in_table),
    "fzn_value_precede_int": ("n n I", lambda s, t, x: precedes([s, t], x)),
    "fzn_value_precede_chain_int": ("P? I", precedes),
    "fzn_cumulative": ("I I I i", cumulative),
    "fzn_disjunctive": ("I I", lambda s, d: min([0, *d]) == 0 and apart([s], [d], True)),
    "fzn_disjunctive_strict": ("I I", lambda s, d: min([0, *d]) == 0 and apart([s], [d], False)),
    "arcwise_optional_cumulative": (
        "I P P i B",
        lambda s, d, r, b, p: b >= 0 and cumulative(*([*compress(x, p)] for x in (s, d, r)), b),
    ),
    "arcwise_optional_disjunctive": (
        "I P p B",
        lambda s, d, strict, p: apart([[*compress(s, p)]], [[*compress(d, p)]], not strict),
    ),
    "fzn_diffn": ("I I I P", lambda x, y, w, h: apart([x, y], [w, h], False)),
    "fzn_diffn_nonstrict": ("I I I P", lambda x, y, w, h: apart([x, y], [w, h], True)),
    "fzn_bin_packing": ("p I P", lambda c, b, w: fits([c] * 20, -9, b, w)),
    "arcwise_bin_packing_capa": ("P? 0 I P", fits),
    "arcwise_bin_packing_load": ("I? 1 I P", lambda t, o, b, w: loads(b, w, o, len(t)) == t),
    "arcwise_circuit": ("I 0", lambda x, origin: tour(x, origin, True)),
    "arcwise_subcircuit": ("I -1", lambda x, origin: tour(x, origin, False)),
    "arcwise_inverse": ("I 1 I 0", inverse),
    "fzn_regular": ("I 3 2 P6 1 s", lambda x, q, s, d, *r: accepts(x, q, s, [{t} for t in d], *r)),
    "fzn_regular_nfa": ("I 3 2 S6 1 s", accepts),
}
# The library writes these with `arcwise_`; older files have `fzn_`.
for _name in "table_int", "table_bool", "regular", "regular_nfa":
    DEFINITIONS[f"arcwise_{_name}"] = DEFINITIONS[f"fzn_{_name}"]


def spelled(value):
    if isinstance(value, list | set):
        inner = ",".join(map(spelled, value))
        return f"[{inner}]" if isinstance(value, list) else f"{{{inner}}}"
    return str(value).lower()


def random_argument(word, length, rng, domains):
    letter = word[0]
    if letter.isupper():
        count = {"": length, "?": rng.randint(0, 3)}.get(word[1:])
        count = int(word[1:]) if count is None else count
        return [random_argument(letter.lower(), 0, rng, domains) for _ in range(count)]
    if letter == "s":
        return {v for v in range(-1, 4) if rng.random() < 0.5}
    if letter in "ib" and rng.random() < 0.85:
        own = [name for name in domains if name[0] == letter]
        if len(own) < 4 and (not own or rng.random() < 0.85):
            values = {*rng.sample(range(-2, 4), 3), rng.randint(0, 2)}
            values = values if rng.random() < 0.6 else {0, 1, 2}
            domains[f"{letter}{len(own)}"] = {False, True} if letter == "b" else values
            return f"{letter}{len(own)}"
        return rng.choice(own)
    if letter in "bt":
        return rng.random() < 0.5
    return rng.randint(0 if letter == "p" else -2, 3) if letter in "inp" else int(word)


def filled(arg, values):
    if isinstance(arg, list):
        return [filled(each, values) for each in arg]
    return values[arg] if isinstance(arg, str) else arg


@pytest.mark.parametrize("name", DEFINITIONS)
def test_a_constraint_and_its_reified_forms_mean_what_they_should(name, read):
    signature, holds = DEFINITIONS[name]
    rng = random.Random(name)
    for trial in range(24):
        domains, length = {}, rng.choice([0, 1, 2, 2, 3, 3, 3])
        args = [random_argument(word, length, rng, domains) for word in signature.split()]
        ending = ["", "", "_reif", "_imp"][trial % 4]
        if ending == "_imp" and name == "bool_xor ":
            continue  # with three arguments that is the implied form of the other bool_xor
        flag = [random_argument("b", 0, rng, domains)] if ending else []
        text = "".join(
            f"var {'bool' if x[0] == 'b' else spelled(values)}: {x};\n"
            for x, values in domains.items()
        )
        text += f"constraint {name.strip()}{ending}({spelled(args + flag)[1:-1]});\nsolve satisfy;"
        link = {"": bool, "_reif": operator.eq, "_imp": operator.ge}[ending]
        expected = []
        for row in product(*map(sorted, domains.values())):
            values = dict(zip(domains, row, strict=True))
            if link(bool(holds(*filled(args, values))), *filled(flag, values)):
                expected.append(row)
        assert rows(read(text)) == expected, text


def test_every_constraint_has_a_definition_here():
    names = {name.removesuffix("_reif").removesuffix("_imp") for name, _ in VOCABULARY._meanings}
    assert names == {name.strip() for name in DEFINITIONS}


@pytest.mark.parametrize(
    ("call", "results"),
    [
        ("int_div(-7,2,z)", [-3]),
        ("int_mod(-7,2,z)", [-1]),
        ("int_mod(7,-2,z)", [1]),
        ("int_div(1,0,z)", []),
        ("int_pow(2,-1,z)", [0]),
        ("int_pow(-1,-3,z)", [-1]),
        ("int_pow(0,-1,z)", []),
        ("int_pow(0,0,z)", [1]),
        ("array_int_element(z,[7,7],7)", [1, 2]),
        ("int_eq(z,0x1F)", [31]),
        ("int_eq(z,-0o17)", [-15]),
        ("int_eq(z,010)", [10]),
        ("int_lin_eq([1,1],[z,z],6)", [3]),
        ("array_bool_or_imp([true,false],false); constraint int_eq(z,0)", [0]),
        ("array_bool_and_imp([true,false],true)", []),
        ("fzn_regular([z],1,2,[0,1],1,0..1)", [2]),
        ("fzn_disjunctive([0,z],[2,0]); constraint set_in(z,1..1)", [1]),
        ("fzn_diffn([0,z],[0,1],[2,0],[2,0]); constraint set_in(z,0..2)", [0, 2]),
        ("fzn_diffn_nonstrict([0,z],[0,1],[2,0],[2,0]); constraint set_in(z,0..2)", [0, 1, 2]),
    ],
)
def test_traps_of_meaning(call, results, read):
    assert rows(read(f"var -40..40: z; constraint {call}; solve satisfy;")) == [*zip(results)]


def test_declarations_alias_and_fix_within_their_domains(read):
    text = "var 1..9: x; var 3..5: y = x; var 0..9: z = 3; array [1..2] of var {0,4,5}: a = [x,0];"
    assert rows(read(text + "solve satisfy;")) == [(4, 4, 3), (5, 5, 3)]
    assert rows(read("var 1..2: x = 3; solve satisfy;")) == []
    assert rows(read("var 2..1: x; solve satisfy;")) == []
    assert read("var 1..2: x; solve minimize 7;").solve().objective == 7


def test_the_whole_syntax(read):
    net = read(
        """% a comment; with a semicolon and a "quote
        predicate mine(array [int, int] of var int: x, set of int: s);
        int: n = 2; bool: yes = true; float: unused = 1.5e-3; set of int: odd = {1, 3};
        array [1..2] of set of int: sets = [1..2, {}];
        array [1..2] of int: w = [ 1, -1, ];
        array [1..0] of var int: none :: output_array([1..0]) = [];
        array [1..2] of var 1..3: a;
        constraint set_in(a[1], odd) :: mzn_path("x;%\\"y") :: "named";  % another
        constraint int_lin_le(w, % inside
            a, -1) :: domain;
        constraint int_le_reif(a[ 2 ], n, yes);
        solve :: restart_geometric(1.5, 100) :: seq_search([unknown, f([g(1..2)])]) maximize a[2];
        """
    )
    assert dict(net.solve().solution) == {"a[1]": 1, "a[2]": 2}


@pytest.mark.parametrize("seed", range(60))
def test_putting_definitions_back_changes_no_solution(seed, read):
    """The definitions come in any order, may go in circles, and need not fit their domains."""
    rng = random.Random(seed)
    numbers, truths = ["x", "y", "i", "j"], ["p", "q", "r"]
    calls = []
    for name in "ijpqr":
        a, b, c, d = *rng.choices(numbers, k=2), *rng.choices(truths, k=2)
        ways = [f"bool2int({c},{name})", f"int_lin_eq([1,-2],[{name},{a}],1)"]
        ways += [f"int_lin_eq([-1,1,2],[{name},{a},{b}],1) :: domain"]
        ways += [f"int_lin_eq([1,-1,-2],[{name},i,j],0)", f"bool2int({d},{name})"]
        if name in truths:
            ways = [f"int_le_reif({a},{b},{name})", f"array_bool_or([{c},{d}],{name})"]
            ways += [f"array_bool_element({a},[true,false],{name})", f"int_eq_imp({a},1,{name})"]
        calls.append(f"constraint {rng.choice(ways)} :: defines_var({name});")
    calls.append(f"constraint int_ne_reif({rng.choice(numbers)},i,{rng.choice(truths)});")
    rng.shuffle(calls)
    text = "var 0..2: x; var -1..2: y;"
    text += "".join(f"var {rng.choice(['-3..7', '{0,1,3}', '1..2'])}: {i} NOTE;" for i in "ij")
    text += "".join(f"var bool: {p} NOTE;" for p in truths) + "".join(calls) + "solve satisfy;"
    plain = rows(read(text.replace("NOTE", "")), "xy")
    assert rows(read(text.replace("NOTE", ":: var_is_introduced")), "xy") == plain


def test_a_long_chain_of_definitions(read):
    text = "".join(f"var bool: b{i} :: var_is_introduced;\n" for i in range(2001))
    text += "".join(
        f"constraint bool_not(b{i + 1},b{i}) :: defines_var(b{i});" for i in range(2000)
    )
    assert read(text + "solve satisfy;").count() == 2


SMALL = """var 1..3: X_INTRODUCED_0_;
var 1..3: X_INTRODUCED_1_;
var bool: b :: var_is_introduced;
array [1..2] of var int: q :: output_array([0..1]) = [X_INTRODUCED_0_,X_INTRODUCED_1_];
constraint int_eq_reif(X_INTRODUCED_0_,1,b) :: defines_var(b);
constraint bool_clause([],[b]);
constraint int_lin_le([1,-1],q,-1);
solve maximize X_INTRODUCED_1_;
"""


def test_rules_read_as_people_wrote_them(read):
    net = read(SMALL)
    assert [x.name for x in net.variables] == ["q[0]", "q[1]"]
    assert [(str(rule), rule.origin[1]) for rule in net.constraints] == [
        ("not (q[0] == 1)", 6),
        ("q[0] <= q[1] - 1", 7),
    ]


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-be"])
@pytest.mark.parametrize("pack", [bytes, gzip.compress])
def test_it_is_recognised_by_content(encoding, pack, tmp_path, monkeypatch):
    data = pack(("% größe\n" + SMALL).replace("\n", "\r\n").encode(encoding))
    (tmp_path / "nameless").write_bytes(data)
    monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(io.BytesIO(data)))
    assert rows(aw.read(tmp_path / "nameless")) == rows(aw.read("-")) == [(2, 3)]


def test_a_cut_off_file_is_never_a_smaller_problem(read):
    for length in range(len(SMALL) - 1):
        with pytest.raises(aw.FormatError, match=r"cut off|empty"):
            read(SMALL[:length])


def test_a_damaged_file_gets_one_of_our_errors(read):
    rng = random.Random(1)
    for _ in range(600):
        at = rng.randrange(len(SMALL))
        word = rng.choice([*';,:[](){}".-', "", "..", "::", "1.5", "[]", "q", "b", "int", "var"])
        try:
            read(SMALL[:at] + word + SMALL[at + rng.choice([0, 1, 2, 15]) :]).count()
        except aw.Error as error:
            assert "m.fzn" in str(error)


@pytest.mark.parametrize(
    ("item", "kind", "cause"),
    [
        ("var float: f;", aw.UnsupportedError, "f is a float variable"),
        ("var 0.0..1e3: f;", aw.UnsupportedError, "no floats"),
        ("constraint float_sin(1.0,2.0);", aw.UnsupportedError, "float_sin is not among"),
        ("constraint int_le(x,2.0);", aw.UnsupportedError, "no floats"),
        ("var set of 1..3: s;", aw.UnsupportedError, "turns them into Booleans"),
        ("constraint int_leq(x,1);", aw.UnsupportedError, "int_leq is unknown.*'int_le'"),
        ("var int: y;", aw.UnsupportedError, "y has no bounds"),
        ("var 0..9223372036854775807: y;", aw.UnsupportedError, "y has no bounds"),
        ("constraint int_le(x);", aw.FormatError, "takes 2 arguments, not 1"),
        ("constraint int_le(x,true);", aw.FormatError, "argument 2 of int_le has to be one int"),
        ("constraint int_le(x,y);", aw.FormatError, "'y' is not declared"),
        ("constraint int_le(x 1);", aw.FormatError, "expected `,` or `\\)`"),
        ("constraint int_lin_le([1],[x,x],1);", aw.FormatError, "1 coefficients, 2 variables"),
        ("constraint fzn_table_int([x,x],[1]);", aw.FormatError, "do not make rows of 2"),
        ("var 1..2: x;", aw.FormatError, "declared twice"),
        ("array [1..2] of int: a = [1];", aw.FormatError, "a list of 2 items"),
        ("solve satisfy; var bool: b;", aw.FormatError, "nothing may follow"),
        (f"int: n = {'9' * 5000};", aw.LimitError, "64 bits"),
        (f"solve :: {'f(' * 5000}{')' * 5000} satisfy;", aw.LimitError, "nested too deeply"),
    ],
    ids=lambda value: str(value)[:30],
)
def test_errors_have_a_place_and_a_cause(item, kind, cause, read):
    with pytest.raises(kind, match=rf"m\.fzn:3: .*{cause}"):
        read(f"var 1..3:\n x;\n{item}\nsolve satisfy;")


def test_a_minizinc_model_is_sent_to_the_compiler(tmp_path):
    (tmp_path / "m.mzn").write_text("var 1..3: x; constraint x > 1;")
    with pytest.raises(aw.FormatError, match="minizinc --solver arcwise"):
        aw.read(tmp_path / "m.mzn")


def test_reading_looks_at_the_clock_all_along(tmp_path):
    class Counting(Budget):
        left = 20

        def check(self):
            self.left -= 1
            if not self.left:
                raise OutOfTimeError("now")

    (tmp_path / "m.fzn").write_text("constraint int_le(1,2);" * 6000 + "never reached")
    with pytest.raises(OutOfTimeError):
        read_model(tmp_path / "m.fzn", Counting())


@pytest.mark.parametrize("name", [n for n, (s, _) in DEFINITIONS.items() if "i" in s.lower()])
def test_bounds_that_are_worked_out_lose_no_solution(name, read):
    signature, holds = DEFINITIONS[name]
    rng = random.Random(name)
    for _ in range(8):
        domains = {}
        args = [random_argument(word, 2, rng, domains) for word in signature.split()]
        free = rng.choice([x for x in domains if x[0] == "i"] or [None])
        text = "".join(
            f"var {'int' if x == free else 'bool' if x[0] == 'b' else spelled(values)}: {x};"
            for x, values in domains.items()
        )
        try:
            net = read(f"{text} constraint {name}({spelled(args)[1:-1]}); solve satisfy;")
        except aw.UnsupportedError:
            continue
        for row in product(*(range(-30, 31) if x == free else domains[x] for x in domains)):
            values = dict(zip(domains, row, strict=True))
            if free and holds(*filled(args, values)):
                assert values[free] in net.variable(free).domain, (text, args)


def test_bounds_follow_through_several_constraints(read):
    net = read(
        """var int: c; var int: b; var int: a;
        constraint int_times(b,b,c); constraint int_lin_eq([1,-1000],[b,a],0);
        constraint int_le(a,100000); constraint int_lt(5,a); solve maximize c;"""
    )
    assert net.solve().objective == 10**16


@pytest.mark.parametrize(
    ("rules", "values"),
    [
        ("int_div(x,3,-2)", [-8, -7, -6]),
        ("int_div(x,-2,0)", [-1, 0, 1]),
        ("int_pow(2,x,1024)", [10]),
        ("int_pow(-2,x,-8)", [3]),
        ("int_pow(x,2,49)", [-7, 7]),
        ("int_eq_reif(x,3,a) int_eq_reif(x,7,b) bool_clause([a,b],[])", [3, 7]),
        (
            "int_lin_eq_imp([2],[x],-6,a) set_in_reif(x,5..6,b) array_bool_or([a,b],true)",
            [-3, 5, 6],
        ),
        ("arcwise_regular([x],1,3,[1,0,1],1,1..1)", [1, 3]),
        ("fzn_regular([x],1,3,[1,0,1],1,1..1)", [1, 3]),
        ("arcwise_regular_nfa([x],1,2,[{},{1}],1,1..1)", [2]),
        ("arcwise_regular_reif([x],1,2,[1,1],1,1..1,true)", [1, 2]),
        ("arcwise_table_int_imp([x,1],[5,1,7,2,9,1],true)", [5, 9]),
        ("arcwise_bin_packing_capa([3,1,2],-1,[x],[2])", [-1, 1]),
        ("arcwise_bin_packing_load([0,2],4,[x],[2])", [5]),
        ("fzn_global_cardinality_closed([x],[4,7],[0,1])", [7]),
        ("fzn_global_cardinality_low_up_closed([x],[4,7],[0,0],[1,1])", [4, 7]),
        ("fzn_global_cardinality([x,4],[4,7],[1,1])", [7]),
        ("fzn_global_cardinality_low_up([x,4],[4,7],[1,1],[2,2])", [7]),
        ("fzn_all_equal_int([x,6])", [6]),
        ("fzn_nvalue(1,[x,6])", [6]),
        ("fzn_count_eq([3,8],x,1)", [3, 8]),
        ("fzn_count_eq([x,8],8,2)", [8]),
        ("fzn_among(2,[x,8],{3,8})", [3, 8]),
        ("fzn_lex_less_int([2,5],[x,0]) fzn_lex_lesseq_int([x],[4])", [3, 4]),
        ("fzn_cumulative([0],[1],[x],2)", [0, 1, 2]),
        ("fzn_disjunctive([0,5],[x,1]) int_le(x,1)", [0, 1]),
        ("arcwise_regular_reif([x],1,2,[1,1],1,1..1,a)", None),
        ("fzn_global_cardinality_closed_reif([x],[4],[1],a)", None),
        ("fzn_global_cardinality([x,4],[4,4],[1,1])", None),
        ("fzn_cumulative([0],[0],[x],2)", None),
        ("int_pow(2,x,0)", None),
        ("int_pow(1,x,1)", None),
        ("int_pow(x,0,1)", None),
        ("int_eq_reif(x,3,a) bool_clause([a,b],[])", None),
        ("int_eq_reif(x,3,a) bool_clause([a],[b])", None),
        ("int_eq_reif(x,3,a) int_le_reif(x,7,b) bool_clause([a,b],[])", None),
        ("int_eq_reif(x,3,a) array_bool_or([a],b)", None),
    ],
)
def test_bounds_follow_for_operands_and_from_alternatives(rules, values, read):
    items = "".join(f"constraint {rule};" for rule in rules.split())
    text = f"var int: x; var bool: a; var bool: b; {items} solve satisfy;"
    if values is None:
        with pytest.raises(aw.UnsupportedError, match="x has no bounds"):
            read(text)
    else:
        assert sorted({solution["x"] for solution in read(text).solutions()}) == values


@pytest.mark.parametrize("result", [-8, -1, 0, 1, 2**60])
def test_a_power_with_a_very_large_exponent(result, read):
    exponents = [-3, 0, 3, 60, 63, 64, 65, 66, 67, 10**6, 10**6 + 1]
    net = read(
        f"var -2..2: x; var {{{','.join(map(str, exponents))}}}: y;"
        f"constraint int_pow(x,y,{result}); solve satisfy;"
    )
    assert {(each["x"], each["y"]) for each in net.solutions()} == {
        (x, y)
        for x in range(-2, 3)
        for y in exponents
        if (x**y == result if y >= 0 else x and int(1 / x**-y) == result)
    }


def test_a_wide_exponent_is_narrowed_by_the_result(read):
    net = read("var 0..1000000000: x; constraint int_pow(2,x,1024); solve satisfy;")
    assert [each["x"] for each in net.solutions()] == [10]


def test_the_commands_take_it(tmp_path, capsys):
    path = tmp_path / "m.fzn"
    path.write_text(SMALL)
    for arguments, said in [
        (["enforce", path], "q[0]  2"),
        (["solve", path], "the best objective is 3"),
        (["explain", path, "q[1]=2"], "m.fzn:7"),
    ]:
        assert run(list(map(str, arguments))) == 0
        assert said in capsys.readouterr().out
