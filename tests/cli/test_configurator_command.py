"""`arcwise configure`: scripted, piped, and in a real terminal."""

import io
import json
import os
import select
import signal
import subprocess

import pytest

import arcwise as aw
from arcwise.cli.main import run
from arcwise.cli.settings import parse_setting, typed_settings
from tests.support.command import ARCWISE, ENVIRONMENT
from tests.support.paths import ROOT

BICYCLE = str(ROOT / "examples" / "bicycle.toml")


@pytest.fixture
def configure(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)

    def call(line="", typed="", status=0, file=BICYCLE):
        monkeypatch.setattr("sys.stdin", io.StringIO(typed))
        actual = run(["configure", file, *line.split()])
        printed = capsys.readouterr()
        assert actual == status, printed
        return json.loads(printed.out) if "--json" in line else printed

    return call


def test_settings_whose_names_and_values_hold_equals_signs():
    net = aw.Network()
    net.var("a", ["b=c", "d"])
    net.var("a=b", [1, 2])
    read = [parse_setting(net._model, text) for text in ("a=b=c", "a=b=2", " a = D")]
    assert [(x.name, value) for x, value in read] == [("a", "b=c"), ("a=b", 2), ("a", "d")]
    for text, message in ("a", "VAR=VALUE"), ("z=1", "no variable"), ("a=e", "not a value"):
        with pytest.raises(aw.ModelError, match=message):
            parse_setting(net._model, text)


def test_scripted(configure):
    configure("--choose gears=hub --exclude size=48 --save mine.json")
    answer = configure("--load mine.json --choose size=50 --complete --json")
    assert answer["choices"] == [["gears", "hub"], ["size", 50]]
    assert answer["exclusions"] == [["size", 48]]
    assert (answer["options"]["drive"], answer["solution"]["frame"]) == (["chain"], "aluminium")


def test_scripted_failures_save_nothing(configure, tmp_path):
    answer = configure("--choose gears=hub --choose frame=steel --save no.json --json", status=2)
    assert answer["give_up"] == {
        "choices": [["gears", "hub"]],
        "exclusions": [],
        "requirements": [],
    }
    assert "did you mean 'belt'" in configure("--choose drive=blet --save no.json", status=2).err
    configure("--choose gears=hub --time-limit 0 --save no.json", status=3)
    assert list(tmp_path.iterdir()) == []


def test_saving_never_replaces_a_model(configure, tmp_path):
    model = "[variables]\nx = [1, 2]"
    (tmp_path / "m.toml").write_text(model)
    assert "other than choices" in configure("--save m.toml", file="m.toml", status=2).err
    assert "other than choices" in configure(typed="save m.toml", file="m.toml", status=2).err
    assert (tmp_path / "m.toml").read_text() == model
    configure(typed="save order\nchoose x=2\nsave order", file="m.toml")
    assert configure("--load order --json", file="m.toml")["choices"] == [["x", 2]]


@pytest.mark.parametrize("name", ["-", ".", "missing/order.json"])
def test_a_bad_place_to_save_is_refused_before_the_dialogue(configure, name):
    assert not configure(f"--save {name}", typed="choose gears=hub", status=2).out


def test_a_value_is_meant_as_it_is_shown():
    net = aw.Network()
    x = net.var("x", ["2", 2, "None", None, "3"])
    assert [parse_setting(net._model, f"x={v!r}")[1] for v in x.domain] == list(x.domain)
    assert parse_setting(net._model, "x=3")[1] == "3"
    assert typed_settings(x, x.domain) == ["x='2'", "x=2", "x='None'", "x=None", "x=3"]


def test_no_solution_is_an_answer(configure, tmp_path):
    (tmp_path / "none.toml").write_text('[variables]\nx = [1, 2]\n[constraints]\nbig = "x > 2"')
    assert "no solution" in configure(file="none.toml").out
    assert configure("--json", file="none.toml")["consistent"] is False


def test_a_range_with_too_many_options_leaves_the_rest_usable(configure, tmp_path, monkeypatch):
    monkeypatch.setattr("arcwise.configuring.exact_oracle._MOST_SEARCHES", 20)
    model = '[variables]\nx = "0..999999"\ny = "0..999999"\n[constraints]\nsame = "x == y + 1"'
    (tmp_path / "wide.toml").write_text(model)
    out = configure(typed="choose y=4\nretract y", file="wide.toml").out
    assert "x  (too many to prove one by one)" in out
    assert "x  5\n" in out


def test_piped_commands_go_on_after_errors(configure):
    typed = """
        chose drive=belt
        choose
        gears=hub
        choose gears = Hub
        choose frame=steel
        why
        why size=50
        save my bike.json
        retract gears
        load nowhere.json
        load my bike.json
        options frame
        complete
        help
        quit
        choose size=99
    """
    out, err = configure(typed=typed, status=2)
    expected = ["did you mean 'choose'", "write: choose", "write: choose"]
    expected += ["give up gears = 'hub'", "nowhere.json"]
    assert all(part in line for part, line in zip(expected, err.splitlines(), strict=True))
    assert "size = 50 is on offer." in out
    assert "  frame  'aluminium'\nSolution:" in out


class Terminal:
    def __init__(self, *arguments):
        self.ours, theirs = os.openpty()
        streams = dict.fromkeys(("stdin", "stdout", "stderr"), theirs)
        environment = {**ENVIRONMENT, "TERM": "dumb", "INPUTRC": os.devnull}
        self.process = subprocess.Popen([*ARCWISE, *arguments], env=environment, **streams)
        os.close(theirs)

    def type(self, keys, until):
        """Wait for some text, and then for the next prompt."""
        os.write(self.ours, keys.encode())
        screen = ""
        while "> " not in screen.partition(until)[2]:
            assert select.select([self.ours], [], [], 60)[0], screen
            screen += os.read(self.ours, 4096).decode()
        return screen

    def interrupt(self):
        """Python misses a signal that comes between its prompt and its wait for a key."""
        for _ in range(20):
            self.process.send_signal(signal.SIGINT)
            if select.select([self.ours], [], [], 1)[0]:
                break
        self.type("", "Interrupted")


@pytest.mark.long
@pytest.mark.parametrize("leave", ["quit\n", "exit\n", "\x04"])
@pytest.mark.posix
def test_in_a_terminal(tmp_path, leave):
    pytest.importorskip("readline")
    terminal = Terminal("configure", BICYCLE, "--save", tmp_path / "mine.json")
    try:
        terminal.type("", "Tab completes")
        terminal.type("ch\tge\tH\t\n", "variables changed")
        assert "60" not in terminal.type("choose size=\t\t", "58")
        terminal.type("60\n", "whatever else is chosen")
        terminal.type("ex\tsi\t48\n", "variable changed")
        terminal.interrupt()
        os.write(terminal.ours, leave.encode())
        assert terminal.process.wait(60) == 0
    finally:
        terminal.process.kill()
        terminal.process.wait()
        os.close(terminal.ours)
    data = json.loads((tmp_path / "mine.json").read_text())
    assert data["choices"] == [{"variable": "gears", "value": "hub"}]
    assert data["exclusions"] == [{"variable": "size", "value": 48}]


def test_choices_that_clash_by_themselves(configure):
    printed = configure(typed="exclude gears=hub\nexclude gears=derailleur\nwhy\n", status=2).out
    assert "Since gears has no value left, `gears in " in printed
