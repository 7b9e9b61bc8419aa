import csv
import gzip
import io
import os
import random
from itertools import product
from pathlib import Path

import pytest

import arcwise as aw
from arcwise.base.budget import Budget
from arcwise.base.errors import OutOfTimeError
from arcwise.formats.cell_values import ValueMatcher
from arcwise.formats.sheets.files import SheetFiles
from arcwise.formats.sheets.table_reader import TableReader

PLAIN = "frame,size,rack\nsteel,*,true\ncafé,54,false\n"
ROWS = [("steel", aw.ANY, True), ("café", 54, False)]
MODEL = '[variables]\nframe = ["steel", "café"]\nsize = "48..62"\nrack = [true, false]\n'


@pytest.fixture(autouse=True)
def in_scratch_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def network(**domains):
    net = aw.Network()
    bikes = {"frame": ["steel", "café"], "size": range(48, 63), "rack": [True, False]}
    for name, values in (domains or bikes).items():
        net.var(name, values)
    return net


def read(content, net=None, **options):
    Path("t.csv").write_bytes(content.encode() if isinstance(content, str) else content)
    return aw.read_table("t.csv", net or network(), **options)


def read_model(rules, folder="."):
    Path(folder, "m.toml").write_text(MODEL + rules, encoding="utf-8")
    return aw.read(Path(folder, "m.toml"))


@pytest.mark.parametrize(
    "content",
    [
        PLAIN,
        PLAIN.rstrip(),
        PLAIN.upper(),
        *(PLAIN.replace(",", separator) for separator in (";", "\t", "|", " , ")),
        *(PLAIN.replace("\n", end) for end in ("\r\n", "\r", ",,\n", "\n\n,,\n \n")),
        *(PLAIN.encode(name) for name in ("utf-8-sig", "utf-16", "utf-16-be", "cp1252")),
        gzip.compress(PLAIN.encode(), mtime=0),
        "sep=:\n" + PLAIN.replace(",", ":"),
        "Size\nSizes, by frame\nExported,2024-01-02,\n\n" + PLAIN,
        '"Two\nlines"\n26" wheels\n' + PLAIN,
        ",frame,,size,rack\n,steel,,*,yes\n,cafe\u0301,,54.0,0\n",
        '"frame", "size", "rack"\n"steel" , " * ",WAHR\n"café","54,0",no\n',
        ",frame,size,rack\n0,steel,*,True\n1,café,54,False\n",
        ";frame;size;rack;\nfirst;steel;*;True;\n;;;;\n;café;54;False;",
        ",,frame,size,rack\na,7,steel,*,True\na,3,café,54,False\n",
        ",Unnamed: 0,frame,size,rack\n0,4,steel,*,True\n1,9,café,54,False\n",
        '"","frame","size","rack"\n"1","steel","*",TRUE\n"2","café",54,FALSE\n',
    ],
)
def test_files_as_spreadsheets_save_them(content):
    table = read(content)
    assert [x.name for x in table.args] == ["frame", "size", "rack"]
    assert list(table.rows) == ROWS


@pytest.mark.parametrize(
    ("content", "line", "cause"),
    [
        (PLAIN + "stele,54,true", 4, "column 1: 'stele' .* did you mean 'steel'"),
        (PLAIN + "steel,70,true", 4, "column 2: '70' .* the nearest is 62"),
        ('sep=,\n"a\nb"\n\n' + PLAIN + "steel,54,2", 8, "column 3"),
        (PLAIN + "steel,54", 4, "column 3: the row ends before 'rack'"),
        (PLAIN + ",54,true", 4, "column 1: the cell for 'frame' is empty"),
        (PLAIN + "steel,54,true,x", 4, "column 4: 'x' has no heading"),
        (PLAIN + 'steel,54,"true\n', 4, "column 3: a quote is opened"),
        (PLAIN + '"steel,54,true\n"steel,55,true\n', 4, "several lines"),
        pytest.param(PLAIN + '"' + "steel,54,true\n" * 10_000, 4, "quote", id="long quote"),
        ('"Title\n' + PLAIN, 1, "a quote is opened"),
        (PLAIN + PLAIN, 4, "'frame' is not a value"),
        (PLAIN + "\0\0\0", 4, "zero byte"),
        ("Title\nframe;szie\nsteel;54\n", 2, "column 2: .* did you mean 'size'"),
        ("frame,size,Frame\n", 1, "column 3: 'frame' is already the heading of column 1"),
        ("frame,Notes\nsteel,new\n", 1, r"column 2: .* add ignore=\['Notes'\]"),
        (",frame,,size\n0,steel,x,54\n", 2, r"column 3: 'x' has no heading.*ignore=\[''\]"),
        (",frame,size\nsteel,54\n", 2, "column 3: the row ends before 'size'"),
        (",frame,size\n0,,\n", 2, "column 2: the cell for 'frame' is empty"),
        (PLAIN.encode() + b"\x81", 4, "not UTF-8"),
        ("steel,54\n", 1, "no header"),
        ("frames,sizes\nsteel,54\n", 1, "no header.*did you mean 'frame'"),
        ("café,54\nframe,size\nsteel,54\n", 1, "above the header, on line 2"),
        ("size,frame\n54,steel\n\n" + PLAIN, 4, "column 3: 'rack' has no heading"),
        ("frame,size\n\n", 1, "no rows"),
        (" \n", None, "empty"),
        (b"PK\x03\x04", None, "damaged"),
        (PLAIN.encode("mac-roman"), 3, "read as windows-1252"),
        (PLAIN.encode("utf-16")[:-1], None, "not valid"),
    ],
)
def test_a_damaged_file_is_refused_with_its_place(content, line, cause):
    with pytest.raises(aw.FormatError, match=cause) as caught:
        read(content)
    assert (caught.value.file, caught.value.line) == ("t.csv", line)


@pytest.mark.parametrize(
    ("content", "ignore"),
    [
        ('frame,size,Notes\nsteel,50,"new, light"\n,,see below\ncafé,54\n', ["Notes"]),
        ("NOTES ;frame;Price;size\nx;steel;1,5;50\n;café;;54", ("notes", "Price")),
        (",frame,Notes,size,Notes\n0,steel,a,50,b\n1,café,,54,\n", "Notes"),
        ("frame,rack,size\nsteel,maybe,50\ncafé,,54\n", {"rack"}),
        ("frame,,size\nsteel,x,50\ncafé,,54\n", [""]),
    ],
)
def test_ignored_columns_are_left_out(content, ignore):
    table = read(content, ignore=ignore)
    assert [x.name for x in table.args] == ["frame", "size"]
    assert list(table.rows) == [("steel", 50), ("café", 54)]


def test_one_variable_beside_other_columns():
    assert list(read("Size\nsize,Notes\n50,frame\n", ignore=["Notes"]).rows) == [(50,)]
    assert list(read(",size\n0,50\n1,54\n").rows) == [(50,), (54,)]


@pytest.mark.parametrize(
    ("ignore", "cause"),
    [
        (["Note"], "t.csv:1: there is no column 'Note' to ignore; did you mean 'Notes'"),
        (["Notes", "size"], "t.csv:1: every column is ignored"),
        (["Notes"], "t.csv:2: column 3: 'light' has no heading"),
        ([1], "a list of headings"),
        (None, "a list of headings"),
    ],
)
def test_what_ignoring_does_not_excuse(ignore, cause):
    with pytest.raises(aw.ModelError if "list" in cause else aw.FormatError, match=cause):
        read("size,Notes\n50,new, light\n", ignore=ignore)


def test_a_model_ignores_columns():
    Path("t.csv").write_text("frame,size,Notes\nsteel,50,new\nsteel,54,")
    assert read_model('[constraints]\nc = { table = "t.csv", ignore = ["Notes"] }').count() == 4
    wish = '[wishes]\nw = { table = "t.csv", ignore = ["Notes"], weight = 2 }'
    assert read_model(wish).solve().objective == 0


def test_one_column_keeps_its_decimal_commas():
    assert list(read("X, in cm\nx\n1,5\n2\n", network(x=[1.5, 2])).rows) == [(1.5,), (2,)]


def test_values_that_look_like_names_do_not_become_the_header():
    net = network(a="ab", b="ab")
    assert list(read("a,b\na,b\nb,a\n", net).rows) == [("a", "b"), ("b", "a")]
    with pytest.raises(aw.FormatError, match="no variable named 'c'"):
        read("a,c\na,b\nb,a\n", net)


def test_markers_and_empty_texts():
    net = network(op=["*", "+", ""], n=[1, 2])
    assert list(read("op,n\n*,?\n,1\n", net, any="?").rows) == [("*", aw.ANY), ("", 1)]
    assert list(read("frame,size\n,54\n,\n", any="").rows) == [(aw.ANY, 54)]
    assert not read("frame\n", allowed=False).rows
    with pytest.raises(aw.FormatError, match="another marker"):
        read("op,n\n*,1\n", net)
    with pytest.raises(aw.FormatError, match="empty texts"):
        read('op\n+\n""\n', net)


@pytest.mark.parametrize("seed", range(40))
def test_random_tables_have_the_solutions_that_their_rows_say(seed):
    rng = random.Random(seed)
    pool = ["a", "A", " a", "x,y", "x;y", 'q"', "two\nlines", "é", -3, 7, 2.5, (1, 2), None]
    domains = {name: rng.sample(pool, 4) for name in "uvw"}
    scope, allowed = rng.sample("uvw", rng.randint(2, 3)), rng.random() < 0.5
    rows = [[rng.choice([*domains[name], "*"]) for name in scope] for _ in range(6)]
    text = io.StringIO()
    writer = csv.writer(text, delimiter=rng.choice(",;\t"), quoting=rng.choice([0, 1]))
    writer.writerows([scope, *([str(cell) for cell in row] for row in rows)])
    net = network(**domains)
    net.add(read(text.getvalue().encode(rng.choice(["utf-16", "cp1252"])), net, allowed=allowed))
    expected = {
        values
        for values in product(*(domains[name] for name in scope))
        if allowed
        == any(all(c in ("*", v) for c, v in zip(row, values, strict=True)) for row in rows)
    }
    assert {tuple(each[name] for name in scope) for each in net.solutions()} == expected


def test_a_long_table_keeps_every_row_and_respects_the_budget():
    net = network(x=range(10**12), y=range(7))
    rows = [(n * 1001, n % 7) for n in range(20_000)]
    assert list(read("x,y\n" + "".join(f"{x},{y}\n" for x, y in rows), net).rows) == rows

    def read_within(budget):
        TableReader(net.variables).read(SheetFiles(budget).sheets("t.csv"), True, "*")

    with pytest.raises(aw.LimitError, match="the table would take"):
        read_within(Budget(memory_limit=10_000))

    def expire_midway(label, done, total):
        if label == "reading a table" and done > total // 2:
            budget._deadline = 0

    budget = Budget(progress=expire_midway)
    with pytest.raises(OutOfTimeError):
        read_within(budget)


def test_the_header_picks_among_the_variables_given():
    grid = aw.Network().vars("g", (2, 2), range(3))
    assert [x.name for x in read("G[1][0],g[0][1]\n1,2\n", grid).args] == ["g[1][0]", "g[0][1]"]
    with pytest.raises(aw.ModelError, match="a network or its variables"):
        read(PLAIN, ["frame"])
    with pytest.raises(aw.FormatError, match="write 'ab' or 'AB'"):
        read("Ab\n1\n", network(ab=[1], AB=[1]))


def test_a_model_finds_its_tables_beside_it():
    os.mkdir("shop")
    Path("shop/made.csv").write_text(PLAIN, encoding="utf-8")
    Path("shop/gone.csv").write_text("size;frame\n48;?\n")
    net = read_model(
        '[constraints]\nmade = { table = "made.csv" }\n'
        'gone = { table = "gone.csv", allowed = false, any = "?" }\n'
        '[wishes]\nsmall = { table = "gone.csv", any = "?", weight = 3 }\n',
        "shop",
    )
    assert (net.count(), net.solve().objective) == (15, 3)
    assert (net.constraints[1].name, net.constraints[1].origin) == (
        "gone",
        (str(Path("shop/m.toml")), 7),
    )
    net.write("copy.toml")
    assert aw.read("copy.toml").count() == 15


def test_a_piped_model_finds_its_tables_in_the_working_directory(monkeypatch):
    Path("-").write_text(PLAIN, encoding="utf-8")
    model = MODEL + '[constraints]\nmade = { table = "-" }\n'
    monkeypatch.setattr("sys.stdin", io.TextIOWrapper(io.BytesIO(model.encode())))
    assert aw.read("-").count() == 16


@pytest.mark.parametrize(
    ("entry", "cause"),
    [
        ('table = "size.csv"', "m.toml:6: there is no file .* did you mean 'sizes.csv'"),
        ('table = "sizes.csv"', "sizes.csv:2: column 1"),
        pytest.param('table = "pipe"', "m.toml:6: .* not a regular file", marks=pytest.mark.posix),
        ('table = "."', "not a regular file"),
        ('table = "a\\u0000"', "no file"),
        ("table = 3", "name of a CSV file"),
        ('table = "sizes.csv", rows = [[50]]', "no `rows`"),
        ('table = "sizes.csv", any = 0', "`any` is text"),
        ('table = "sizes.csv", ignore = 3', "m.toml:6: `ignore` is a list of headings"),
        ('scope = ["size"], rows = [[50]], ignore = []', "`ignore` is for a table in a file"),
        ('tabel = "sizes.csv"', "did you mean 'table'"),
    ],
)
def test_bad_tables_in_a_model(entry, cause):
    Path("sizes.csv").write_text("size\n3\n")
    if "pipe" in entry:
        os.mkfifo("pipe")
    with pytest.raises(aw.FormatError, match=cause):
        read_model(f"[constraints]\nc = {{ {entry} }}\n")


@pytest.mark.parametrize(
    ("values", "text", "value"),
    [
        (["red", "Red"], " Red ", "Red"),
        (["Straße"], "STRASSE", "Straße"),
        (["dark red"], "dark\xa0 red\u200b", "dark red"),
        (["1", 1], "1", "1"),
        (["no", False], "NO", "no"),
        ([False, True], "1", True),
        (range(2), "yes", 1),
        (range(-(10**18), 10**18), "\u22124.8E+01", -48),
        (range(10**18), "9007199254740993.0", 9007199254740993),
        (range(10**18), "1.234.567,00", 1234567),
        (range(100, 5000), "1,000", 1000),
        ([0.1, 2.0], "0,10", 0.1),
        ([0.1, 2.0], "2", 2.0),
        ([(1, "a")], '[1, "a"]', (1, "a")),
    ],
)
def test_text_is_matched_to_a_value(values, text, value):
    assert repr(ValueMatcher(network(x=values).variable("x")).match(text)) == repr(value)


@pytest.mark.parametrize(
    ("values", "text", "cause"),
    [
        (["red", "Red"], "RED", "ambiguous"),
        (range(5000), "1.000", "write 1 or 1000"),
        (range(10**18), "9007199254740992.5", "not a value"),
        (range(10**18), "1.23457E+11", "rounded"),
        (range(100, 0, -10), "47", "the nearest is 50"),
        (range(9), "yes", "its values are 0..8"),
        (range(9), "(5)", "not a value"),
        (range(9), "2..5", "one value, not a range"),
        (range(9), "2 - 5", "one value, not a range"),
        pytest.param(range(9), "9" * 5000, "not a value", id="long"),
        ([1.5, 4], "3", "the nearest is 4"),
        ([], "1", "has none"),
    ],
)
def test_text_that_fits_no_single_value(values, text, cause):
    with pytest.raises(aw.ModelError, match=cause):
        ValueMatcher(network(x=values).variable("x")).match(text)
