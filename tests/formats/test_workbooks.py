import io
import runpy
import subprocess
import sys
from datetime import date
from pathlib import Path

import openpyxl
import pytest

import arcwise as aw
from arcwise.base.budget import Budget
from arcwise.base.errors import OutOfTimeError
from arcwise.formats.sheets.files import SheetFiles
from tests.support.paths import ROOT
from tests.support.workbooks import KINDS, replace, write

HEADER = ["frame", "size"]
PLAIN = [HEADER, ["steel", 50]]
SHOP = ROOT / "examples" / "pc_shop"


@pytest.fixture(autouse=True)
def in_scratch_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def read(path, **options):
    net = aw.Network()
    net.var("frame", ["steel", "carbon"])
    net.var("size", range(48, 63))
    net.var("rack", [True, False])
    net.var("kg", [0.3, 1.234, 1234, 1 / 3])
    net.var("day", [date(2030, 1, 2)])
    return list(aw.read_table(path, net, **options).rows)


@pytest.mark.parametrize("kind", KINDS)
def test_a_sheet_as_people_keep_it(kind):
    rows = [
        [],
        [None, "Size"],
        [None, " Frame", "size ", "rack", "kg", "Remarks"],
        [None, "steel ", 50, True, 1.234, "#N/A"],
        [None, None, " 54,0", False, 0.1 + 0.2],
        [],
        [None, "Carbon", "*", "no", 1 / 3],
    ]
    path = write(f"t.{kind}", {"Bikes": rows}, merges=[(1, 1, 1, 5), (3, 4, 1, 1)])
    assert read(path, ignore="Remarks") == [
        ("steel", 50, True, 1.234),
        ("steel", 54, False, 0.3),
        ("carbon", aw.ANY, False, 1 / 3),
    ]


@pytest.mark.parametrize(
    ("kind", "cell", "cause"),
    [
        ("xlsx", 70, "'70' is not a value of 'size'"),
        *((kind, "#N/A", "the cell holds the error #N/A") for kind in KINDS),
        *((kind, "=25*2", "the formula has no saved value") for kind in ("xlsx", "ods")),
    ],
)
def test_an_error_names_the_sheet_and_the_cell(kind, cell, cause):
    path = write(f"t.{kind}", {"Bikes": [[], [None, *HEADER], [], [None, "steel", cell]]})
    with pytest.raises(aw.FormatError, match=f"^t.{kind}: sheet 'Bikes', cell C4: {cause}"):
        read(path)


def test_dates_and_the_saved_values_of_formulas():
    write("t.xlsx", {"S": [["day", "size"], [date(2030, 1, 2), 7]]})
    replace("t.xlsx", "xl/worksheets/sheet1.xml", b"<v>7</v>", b"<f>25*2</f><v>50</v>")
    assert read("t.xlsx") == [(date(2030, 1, 2), 50)]


def test_the_only_visible_sheet_that_fits_is_taken():
    old = [HEADER, ["carbon", 48]]
    write("t.xlsx", {"Notes": [["Size"], ["in cm"]], "Old": old, "New": PLAIN}, hidden=["Old"])
    assert read("t.xlsx") == [("steel", 50)]
    assert read("t.xlsx", sheet="old") == [("carbon", 48)]


@pytest.mark.parametrize(
    ("sheets", "sheet", "cause"),
    [
        ({"A": PLAIN, "B": [HEADER, ["stele", 50]], "C": [["x"]]}, None, "`sheet`: 'A', 'B'$"),
        ({"A": [["x"]], "B": [["y"]]}, None, "no sheet has .* 'A', 'B'"),
        ({"Bikes": PLAIN}, "Bike", "no sheet 'Bike' .* did you mean 'Bikes'"),
        ({"A": []}, None, "every sheet is empty"),
    ],
)
def test_otherwise_the_sheets_are_named(sheets, sheet, cause):
    with pytest.raises(aw.FormatError, match=cause):
        read(write("t.xlsx", sheets), sheet=sheet)


def test_sheet_is_the_name_of_a_sheet_in_a_workbook():
    Path("t.csv").write_text("size\n50\n")
    with pytest.raises(aw.FormatError, match="not a workbook"):
        read("t.csv", sheet="A")
    with pytest.raises(aw.ModelError, match="name of a sheet"):
        read("t.csv", sheet=0)


@pytest.mark.parametrize("kind", KINDS)
def test_a_damaged_file_is_refused_quietly(kind, capfd):
    path = Path(write(f"t.{kind}", {"S": PLAIN}))
    path.write_bytes(path.read_bytes()[:1200])
    with pytest.raises(aw.FormatError, match="damaged"):
        read(path)
    assert capfd.readouterr() == ("", "")


def test_an_encrypted_file():
    write("t.ods", {"S": PLAIN})
    entry = b"<manifest:file-entry><manifest:encryption-data/></manifest:file-entry>"
    end = b"</manifest:manifest>"
    replace("t.ods", "META-INF/manifest.xml", end, entry + end)
    with pytest.raises(aw.FormatError, match="encrypted"):
        read("t.ods")


@pytest.mark.parametrize("far", [b"XFD1048576", b"CA1000000"])
def test_a_far_away_cell_is_refused(far):
    write("t.xlsx", {"S": PLAIN})
    replace("t.xlsx", "xl/worksheets/sheet1.xml", b'r="B2"', b'r="%s"' % far)
    with pytest.raises(aw.LimitError, match=r"^t.xlsx: sheet 'S': .* far from the rest"):
        read("t.xlsx")


def test_the_limits_hold(monkeypatch):
    write("t.xlsx", {"S": PLAIN})
    with SheetFiles(budget := Budget(time_limit=60)) as files:
        [sheet] = files.sheets("t.xlsx")
        budget._deadline = 0
        with pytest.raises(OutOfTimeError):
            files.sheets(write("u.xlsx", {"S": PLAIN}))
    monkeypatch.setattr(aw.limits, "table_cells", sheet.most_cells(2) - 1)
    with pytest.raises(aw.LimitError, match=r"sheet 'S'.*table_cells"):
        read("t.xlsx")
    monkeypatch.setattr(aw.limits, "file_bytes", 10_000)
    with pytest.raises(aw.LimitError, match="unpacks to too many bytes"):
        read("t.xlsx")


def test_the_missing_extra_is_named(monkeypatch):
    monkeypatch.setitem(sys.modules, "python_calamine", None)
    with pytest.raises(aw.UnsupportedError, match=r"pip install 'arcwise\[excel\]'"):
        read(SHOP / "parts.xlsx")


@pytest.mark.parametrize(
    ("module", "cause"),
    [("python_calamine", "does not load: no such DLL"), ("arcwise", "could not start one")],
)
def test_a_parser_that_cannot_run_is_not_blamed_on_the_file(module, cause, tmp_path, monkeypatch):
    (tmp_path / f"{module}.py").write_text("raise ImportError('no such DLL')")
    monkeypatch.syspath_prepend(tmp_path)
    with pytest.raises(aw.UnsupportedError, match=cause):
        read(SHOP / "parts.xlsx")


def test_a_model_opens_a_workbook_once_and_closes_it(monkeypatch):
    started, start = [], subprocess.Popen
    monkeypatch.setattr(
        subprocess, "Popen", lambda *a, **k: started.append(start(*a, **k)) or started[-1]
    )
    Path("parts.xlsx").write_bytes((SHOP / "parts.xlsx").read_bytes())
    Path("m.toml").write_text(
        """[variables]
        board = { catalogue = "parts.xlsx", sheet = "Board" }
        case = { catalogue = "parts.xlsx", sheet = "Case" }
        [constraints]
        named = { table = "parts.xlsx", sheet = "Board in case" }
        found = { table = "parts.xlsx", scope = ["board", "case"] }"""
    )
    assert aw.read("m.toml").count() == 23
    assert [process.returncode is not None for process in started] == [True]


def test_the_example_workbook_is_what_its_script_writes():
    def content(file):
        return {sheet.title: list(sheet.values) for sheet in openpyxl.load_workbook(file)}

    script, first, second = runpy.run_path(SHOP / "make_workbook.py"), io.BytesIO(), io.BytesIO()
    script["write"](first)
    script["write"](second)
    assert first.getvalue() == second.getvalue()
    assert content(first) == content(SHOP / "parts.xlsx")
