from decimal import Decimal
from fractions import Fraction
from pathlib import Path

import pandas as pd
import pytest

import arcwise as aw
from arcwise.formats.catalogue import read_catalogue
from tests.support.workbooks import KINDS, write

PLAIN = "name;price;gb\nWren;12,50;8\nLinnet;1.299,00;16\n"
ATTRIBUTES = {"price": {"Wren": 12.5, "Linnet": 1299.0}, "gb": {"Wren": 8, "Linnet": 16}}


@pytest.fixture(autouse=True)
def in_scratch_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def read(content):
    Path("c.csv").write_text(content, encoding="utf-8")
    return read_catalogue("c.csv")


def column(cells):
    return read("name;a\n" + "".join(f"i{n};{cell}\n" for n, cell in enumerate(cells.split("|"))))


def assert_plain(catalogue):
    assert list(catalogue) == ["Wren", "Linnet"]
    assert (repr(catalogue.attributes), catalogue.faults) == (repr(ATTRIBUTES), {})


@pytest.mark.parametrize(
    "content",
    [
        PLAIN,
        "Parts, in spring\n" + PLAIN,
        "Supplier:;ACME\n" + PLAIN,
        "Price list;;Spring\n" + PLAIN,
        "Parts;;\nExported;2030-01-02\n\n" + PLAIN.replace("\n", "\n;;\n"),
        PLAIN.replace(";", " \t "),
        PLAIN.removeprefix("name"),
        PLAIN.replace("Linnet", "name;price;gb\nLinnet"),
        "name;Data;Data\n" + PLAIN,
        ';name;price;gb;\n;Wren ;"€ 12.50";8.0\n;Linnet;1,299;16\n',
        ",name,price,gb\n0,Wren,12.5,8\n1,Linnet,1299,16\n",
    ],
)
def test_a_list_as_people_keep_it(content):
    assert_plain(read(content))


@pytest.mark.parametrize("kind", KINDS)
def test_a_workbook(kind):
    rows = [["Parts"], ["name", "price", "gb"], ["Wren", 12.5, "8"], [], [" Linnet", "1 299", 16]]
    path = write(f"c.{kind}", {"Notes": [["Prices in euros"]], "S": rows}, [(0, 0, 0, 2)])
    assert_plain(read_catalogue(path))


def test_faults_in_a_workbook_name_their_cells():
    rows = [["name", "kg", "price", "socket"], ["a", 1.234, 5, "#N/A"], ["b", 2, None, "S4"]]
    catalogue = read_catalogue(write("c.xlsx", {"S": rows, "T": rows}), "S")
    assert catalogue.attributes == {"kg": {"a": 1.234, "b": 2}}
    assert catalogue.faults["price"].startswith("c.xlsx: sheet 'S', cell C3: the cell is empty")
    assert catalogue.faults["socket"].endswith("cell D2: the cell holds the error #N/A")
    with pytest.raises(aw.FormatError, match="`sheet`: 'S', 'T'"):
        read_catalogue("c.xlsx")


@pytest.mark.parametrize(
    ("cells", "values"),
    [
        ("1,299|2,5", [1.299, 2.5]),
        ("1,299|2.5", [1299.0, 2.5]),
        ("1.299|1.000.000", [1299, 1000000]),
        ("12,- €|EUR 3|-€4|1'200", [12, 3, -4, 1200]),
        ("\uff11\uff0e\uff15|2", [1.5, 2.0]),
        ("0.125|1e3", [0.125, 1000.0]),
        ("yes|FALSE", [True, False]),
        ("S4|| a  b |1700", ["S4", None, "a b", 1700]),
        ("1700|AM5|any|", [1700, "AM5", "any", None]),
        ("x||X", [True, False, True]),
        ("\u2713|\u2717|", [True, False, False]),
        ("ja|nein", [True, False]),
        ("650 W|1000 W", [650, 1000]),
        ("007|12", ["007", "12"]),
        ("|", [None, None]),
    ],
)
def test_a_column_is_judged_as_a_whole(cells, values):
    assert repr(list(column(cells).attributes["a"].values())) == repr(values)


@pytest.mark.parametrize(
    ("cells", "cause"),
    [
        ("5|1,299", "'1,299' is ambiguous: write 1299 or 1.2990"),
        ("5|on request|6", "'on request' is not a number"),
        ("5||6", "the cell is empty"),
        ("5 €|$6", "'$6' is not in €"),
        ("yes|?|no", "'?' is not yes or no"),
    ],
)
def test_a_faulty_column_is_set_aside(cells, cause):
    catalogue = column(cells)
    assert not catalogue.attributes
    assert catalogue.faults["a"].startswith(f"c.csv:3: column 2: {cause}")


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (PLAIN + "Wren ;1;1", ":4: column 1: 'Wren' is already the item of line 2"),
        (PLAIN + ";1;1", ":4: column 1: the item has no name"),
        (PLAIN + "Total;1311,50;24", ":4: column 1: .* a row of totals"),
        (PLAIN + "Total, net;1311,50;24", ":4: column 1: .* a row of totals"),
        (PLAIN + "Subtotal;1311,50;24\nOwl;1;1", ":4: column 1: .* a row of totals"),
        (PLAIN.replace("Wren", "Sum;1311,50;24\nWren"), ":2: column 1: .* a row of totals"),
        (PLAIN + "\nPrices exclude tax", ":5: column 1: .* looks like a note"),
        (PLAIN + "\nNight\nOwl;1;1", ":5: column 1: 'Night' .* a section's heading"),
        (PLAIN + "Night:\nOwl;1;1", ":4: column 1: .* a section's heading"),
        (PLAIN.replace("Wren", "Day\nWren") + "Night\nOwl;1;1", ":2: .* a section's heading"),
        (PLAIN + "Owl;1;1;x", ":4: column 4: 'x' has no heading"),
        (PLAIN.replace("gb", "price"), ":1: column 3: 'price' is already the heading"),
        (PLAIN.partition("\n")[2], ":1: column 2: .* not a heading"),
        ("name;price\n", "no items"),
    ],
)
def test_what_is_no_catalogue(content, cause):
    with pytest.raises(aw.FormatError, match=cause):
        read(content)


def test_an_item_may_look_like_a_total_or_a_note():
    assert list(read(PLAIN + "Total Care;1311,50;5\nnone"))[2:] == ["Total Care", "none"]
    assert list(read(PLAIN.replace("Wren", "none\nWren")))[:2] == ["none", "Wren"]


def test_x_beside_check_marks_is_not_taken_for_yes():
    assert "may mean no" in column("\u2713|x|").faults["a"]


def test_a_dataframe_keeps_the_values_that_text_would_lose():
    given = {
        "price": [Decimal("1.10"), Decimal(2)],
        "share": [Fraction(1, 3), Fraction(2)],
        "size": [(1, 2), None],
    }
    found = read_catalogue(pd.DataFrame(given, ["a", "b"])).attributes
    assert repr({name: list(each.values()) for name, each in found.items()}) == repr(given)


def test_items_are_numbers_only_if_all_are():
    assert list(read("size,kg\n50,9\n54.0,10\n")) == [50, 54]
    assert list(read("part\n50\n007\n")) == ["50", "007"]


def test_a_dataframe():
    names, prices = ["Wren", "Owl", "Linnet "], [Decimal("12.50"), None, "1.299,00"]
    frame = pd.DataFrame({"name": names, "price": prices, "gb": [8.0, None, 16.0]})
    assert_plain(read_catalogue(frame.dropna()))
    assert_plain(read_catalogue(frame.set_index("name").dropna().rename_axis(None)))
    assert "row 1, column 'gb': the cell is empty" in read_catalogue(frame).faults["gb"]
    sizes = pd.DataFrame({"kg": [1.234, 2]}, pd.Index([50, 54], name="size"), dtype="float32")
    assert repr(read_catalogue(sizes).attributes) == "{'kg': {50: 1.234, 54: 2.0}}"
    with pytest.raises(aw.ModelError, match="already the item"):
        read_catalogue(pd.concat([frame, frame]))
    with pytest.raises(aw.ModelError, match="no items"):
        read_catalogue(pd.DataFrame())


@pytest.mark.parametrize(
    ("entry", "cause"),
    [
        ('catalogue = "c.cvs"', "m.toml:2: there is no file"),
        ("catalogue = 3", "name of a CSV file or a workbook"),
        ('catalogue = "c.csv", domain = [1]', "not both"),
        ('domain = [1], sheet = "S"', "`sheet` is for a catalogue"),
    ],
)
def test_bad_catalogues_in_a_model(entry, cause):
    Path("m.toml").write_text(f"[variables]\ncpu = {{ {entry} }}")
    with pytest.raises(aw.FormatError, match=cause):
        aw.read("m.toml")


def test_a_catalogue_keeps_its_attributes_once_a_level_has_removed_items():
    net = aw.Network()
    net.catalogue("cpu", pd.DataFrame({"price": [1, 2, 3]}, ["a", "b", "c"]))
    net.add("cpu.price < 3")
    assert net.solve(preprocess="arc", assume=["cpu.price > 1"]).solution == {"cpu": "b"}
    tightened = net.enforce("arc").network
    tightened.add("cpu.price > 1")
    assert list(tightened.solutions()) == [{"cpu": "b"}]
    tightened.add("cpu.price > 2")
    assert not tightened.solve()
