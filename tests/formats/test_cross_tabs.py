import io
from decimal import Decimal
from pathlib import Path

import pandas as pd
import pytest

import arcwise as aw
from tests.support.workbooks import write

PLAIN = ",50,54,58\nsteel,x,,x\ncarbon,,x,\n"
PAIRS = [("steel", 50), ("steel", 58), ("carbon", 54)]


@pytest.fixture(autouse=True)
def in_scratch_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.fixture
def net():
    net = aw.Network()
    net.var("frame", ["steel", "carbon"])
    net.var("size", range(48, 63))
    net.var("rack", [True, False])
    return net


def read(content, variables, **options):
    Path("t.csv").write_text(content, encoding="utf-8")
    return aw.read_table("t.csv", variables, **options)


def from_frame(net, frame, names=("frame", "size")):
    return list(aw.table([net.variable(name) for name in names], frame).rows)


@pytest.mark.parametrize(
    "content",
    [
        *(corner + PLAIN for corner in ["", "frame", "Size", "frame \\ size", "size/frame", "Ok?"]),
        *(PLAIN.replace("x", mark) for mark in ["X", " x ", "✓", "✔\ufe0f", "1.0", "yes", "TRUE"]),
        "Frames, by size\n,size\n\n" + PLAIN.replace("\n", "\n,,,\n"),
        ";; 50,0;54;58;\n;Steel ;1;0;1;\n;carbon;-;1;no\n",
        ",50,54,58\nsteel,x,,x\ncarbon,,x\n",
        ",50,54,58\nsteel,✓,✗,✓\ncarbon,❌,✓,\n",
        "frame,size\n" + PLAIN,
        "frame,size,size,size\nframe" + PLAIN,
        ",,size,,\n,,50,54,58\nframe,steel,x,,x\n,carbon,,x,\n",
        ",,size,size,size\n,,50,54,58\nframe,steel,x,,x\nframe,carbon,,x,\n",
    ],
)
def test_cross_tabs_as_people_keep_them(content, net):
    table = read(content, net)
    assert ([x.name for x in table.args], list(table.rows)) == (["frame", "size"], PAIRS)


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (PLAIN.replace("steel,x", "steel,maybe"), ":2: column 2: 'maybe' is not a tick"),
        (PLAIN.replace("carbon", "cabron"), ":3: column 1: .* did you mean 'carbon'"),
        (PLAIN.replace("58", "85"), ":1: column 4: '85' is not a value of 'size'"),
        (PLAIN.replace("58", "50"), ":1: column 4: '50' is already the label of column 2"),
        (PLAIN + "Steel,,x,", ":4: column 1: 'Steel' is already the label of line 2"),
        (PLAIN + ",x,,", ":4: column 1: the cell for 'frame' is empty"),
        (PLAIN.replace(",x,\n", ",x,,x\n"), ":3: column 5: 'x' has no label"),
        (PLAIN.replace("x", "-"), "no ticks"),
        (",50,54\nsteel,✓,x\ncarbon,x,✓", "x beside check marks"),
        (",50,54\nsteel,✓,x\ncarbon,,✓", "x beside check marks"),
        (",50,54\nsteel,yes,x\ncarbon,x,yes", "may mean no"),
        (",50,54\nsteel,✗,x\ncarbon,,✗", "crosses without check marks"),
        ("steel,1\ncarbon,1\n", "no header"),
        ("frame,rack,size\nstele,1,0\ncarbon,1,0\n", "did you mean 'steel'"),
    ],
)
def test_a_fault_is_named(content, cause, net):
    with pytest.raises(aw.FormatError, match=cause):
        read(content, net)


def test_a_workbook_with_merged_ticks_and_remarks(net):
    rows = [["Made"], [None, 50, 54, "Remarks"], ["steel", True, None, "new"], ["carbon", 0, 1]]
    write("t.xlsx", {"S": rows}, merges=[(0, 0, 0, 3), (2, 2, 1, 2)])
    table = aw.read_table("t.xlsx", net, False, ignore="Remarks")
    assert list(table.rows) == [("steel", 50), ("steel", 54), ("carbon", 54)]
    assert not table.allowed


def test_ambiguous_labels_are_settled_by_the_corner_or_the_scope():
    net = aw.Network()
    a, b = net.var("a", "pq"), net.var("b", "pq")
    grid = ",p,q\np,,x\nq,,\n"
    with pytest.raises(aw.FormatError, match=r"ambiguous: write 'a \\ b' or 'b \\ a'"):
        read(grid, net)
    for corner, variables in [("b/a", net), ("b", net), ("b/a", [a, b]), ("", [b, a])]:
        assert [x.name for x in read(corner + grid, variables).args] == ["b", "a"]
    Path("m.toml").write_text(
        '[variables]\na = ["p", "q"]\nb = ["p", "q"]\n'
        '[constraints]\nc = { table = "t.csv", scope = ["b", "a"] }'
    )
    solution = aw.read("m.toml").solve().solution
    assert (solution["b"], solution["a"]) == ("p", "q")


@pytest.mark.parametrize("index_col", [0, None])
@pytest.mark.parametrize(
    "content", [PLAIN, "frame" + PLAIN + ",,,\n", ",50,54,58\nSteel ,1,,True\ncarbon,0,1.0,\n"]
)
def test_a_dataframe_either_way_round(content, index_col, net):
    frame = pd.read_csv(io.StringIO(content), index_col=index_col)
    assert from_frame(net, frame) == PAIRS
    assert from_frame(net, frame, ["size", "frame"]) == [pair[::-1] for pair in PAIRS]


def test_faults_in_a_dataframe(net):
    with pytest.raises(aw.ModelError, match=r"row 'carbon', column 54 .* '\?' is not a tick"):
        from_frame(net, pd.DataFrame({50: ["x", ""], 54: ["", "?"]}, ["steel", "carbon"]))
    with pytest.raises(aw.ModelError, match=r"'cabron' .* did you mean 'carbon'"):
        from_frame(net, pd.DataFrame({50: [1, 0]}, ["steel", "cabron"]))


def test_two_columns_of_values_stay_a_list_unless_the_axes_are_named():
    net = aw.Network()
    net.var("a", range(2)), net.var("b", range(2))
    frame = pd.DataFrame([[1, 1], [0, 0]])
    assert from_frame(net, frame, "ab") == [(1, 1), (0, 0)]
    assert from_frame(net, frame.rename_axis(index="b", columns="a"), "ab") == [(0, 0), (1, 0)]


def test_a_day_or_a_price_is_found_whatever_its_type():
    net = aw.Network()
    stamps = pd.date_range("2030-01-01", periods=2)
    day, stamp = net.var("day", stamps.date), net.var("stamp", stamps)
    price = net.var("price", [Decimal("1.10"), Decimal("2.20")])
    net.add(aw.table([price, day], pd.DataFrame([[1, 0], [0, 1]], [1.1, 2.2], stamps)))
    net.add(aw.table([day, stamp], pd.DataFrame({"day": stamps, "stamp": stamps.date[::-1]})))
    net.add(read("stamp\n2030-01-01\n", net))
    assert [list(each.values()) for each in net.solutions()] == [
        [stamps.date[1], stamps[0], Decimal("2.20")]
    ]
