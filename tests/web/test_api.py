"""The web API, over a real server."""

import datetime
import json
import signal
import socket
import subprocess
import sys
import threading
from concurrent.futures import ThreadPoolExecutor
from random import Random
from urllib.error import HTTPError
from urllib.request import ProxyHandler, Request, build_opener

import pytest
from starlette.applications import Starlette
from starlette.routing import Mount

import arcwise as aw
import arcwise.web
from tests.support import definitions
from tests.support.paths import ROOT
from tests.support.random_networks import random_network
from tests.support.serving import served

BICYCLE = ROOT / "examples" / "bicycle.toml"
SHOP = ROOT / "examples" / "pc_shop" / "shop.toml"
NOTHING = {"choices": [], "exclusions": [], "requirements": []}


def ask(address, body=None, **headers):
    data = json.dumps(body).encode() if isinstance(body, dict | list) else body
    try:
        response = build_opener(ProxyHandler({})).open(Request(address, data, headers), timeout=60)
    except HTTPError as error:
        response = error
    with response:
        is_json = response.headers.get_content_type() == "application/json"
        return response.status, json.load(response) if is_json else response.read().decode()


def saved(choices=(), exclusions=(), rules=(), **more):
    lists = {"choices": choices, "exclusions": exclusions}
    data = {key: [{"variable": x, "value": v} for x, v in pairs] for key, pairs in lists.items()}
    required = {"requirements": [{"rule": rule} for rule in rules]} if rules else {}
    return {"format": "arcwise-choices", "version": 1 + bool(rules), **data, **required, **more}


@pytest.fixture(scope="module")
def bicycle():
    with served(arcwise.web.app(aw.read(BICYCLE))) as address:
        yield address + "api/"


@pytest.fixture(scope="module")
def shop():
    with served(arcwise.web.app(aw.read(SHOP))) as address:
        yield address + "api/"


def test_options_are_those_of_the_command(shop, cli):
    expected = cli(
        f"configure {SHOP} --choose kits=2 --exclude gpu=none --require price<=1500 --json"
    )
    body = saved([("kits", 2)], [("gpu", "none")], ["price<=1500"])
    assert ask(shop + "options", body) == (200, expected)
    assert expected["totals"]["price"][1] <= 1500


def test_a_clash_is_that_of_the_command(bicycle, cli):
    expected = cli(f"configure {BICYCLE} --choose gears=hub --choose frame=steel --json", 2)
    body = saved([("gears", "hub"), ("frame", "steel")])
    for route in ("options", "complete", "count"):
        assert ask(bicycle + route, body) == (409, expected)
    status, answer = ask(bicycle + "why", body)
    assert (status, answer["give_up"]) == (200, expected["give_up"])
    assert answer["sentences"][0] == {"depth": 0, "text": "You chose gears = hub."}


def test_why(shop):
    cpu = aw.read(SHOP).variable("cpu")
    body = saved([("kits", 1), ("cpu", next(iter(cpu.domain)))])
    boards = ask(shop + "model")[1]["variables"][1]["values"]
    offered = ask(shop + "options", body)[1]["options"]["board"]
    gone = next(board for board in boards if board not in offered)
    answer = ask(shop + "why", body | {"variable": "board", "value": gone})[1]
    assert not answer["possible"] and answer["headline"].startswith("board cannot be")
    assert [name for name, _ in answer["give_up"]["choices"]] == ["cpu"]
    text = " ".join(each["text"] for each in answer["sentences"])
    assert '"the processor fits the board"' in text and "shop.toml" not in text
    answer = ask(shop + "why", body | {"variable": "board", "value": offered[0]})[1]
    assert answer["possible"] and answer["give_up"] == NOTHING
    answer = ask(shop + "why", body | {"rule": "price <= 5"})[1]
    assert not answer["possible"] and answer["give_up"] is None


def test_answers_agree_with_brute_force():
    rng, clashes = Random(1), 0
    nets = [random_network(Random(seed)) for seed in range(25)]
    site = Starlette(routes=[Mount(f"/{n}", arcwise.web.app(net)) for n, net in enumerate(nets)])
    with served(site) as address:
        for n, net in enumerate(nets):
            api, order = f"{address}{n}/api/", [x.name for x in net.variables]
            everything = [
                dict(zip(order, row, strict=True)) for row in definitions.all_solutions(net)
            ]
            domains = {x["name"]: x["values"] for x in ask(api + "model")[1]["variables"]}
            for _ in range(4):
                names = rng.sample([x for x in domains if domains[x]], rng.randint(0, 2))
                picks = [[x, rng.choice(domains[x])] for x in names]
                status, answer = ask(api + "options", saved(picks))
                if status == 409:
                    clashes += 1
                    assert not [s for s in everything if all(s[x] == v for x, v in picks)]
                    picks = [each for each in picks if each not in answer["give_up"]["choices"]]
                    status, answer = ask(api + "options", saved(picks))
                left = [s for s in everything if all(s[x] == v for x, v in picks)]
                assert (status, answer["consistent"]) == (200, bool(everything))
                assert {x: set(vs) for x, vs in answer["options"].items()} == {
                    x: {s[x] for s in left} for x in domains
                }
                assert ask(api + "count", saved(picks)) == (200, {"count": str(len(left))})
                assert ask(api + "complete", saved(picks))[1]["solution"] in (left or [None])
    assert clashes > 5


def test_the_model_is_described():
    net = aw.Network()
    net.var("on", [True, False]), net.var("n", range(10**6)), net.var("<b>", [(1, 2), "\x1b"])
    net.var("day", [datetime.date(2030, 1, 2)])
    with served(arcwise.web.app(net, title="T")) as address:
        net.var("later", [1])
        described = ask(address + "api/model")[1]
        day = described["variables"][3]["saved"][0]
        assert ask(address + "api/options", saved([("day", day), ("<b>", [1, 2])]))[0] == 200
    on, n, b, _ = described["variables"]
    assert on == {"name": "on", "control": "switch", "values": [False, True]}
    assert n == {"name": "n", "control": "number", "values": [{"from": 0, "to": 999_999}]}
    assert b["labels"] == ["(1, 2)", "\\x1b"] and described["title"] == "T"


def test_a_count_of_thousands_of_digits():
    net = aw.Network()
    net.vars("x", 1000, range(10**5))
    with served(arcwise.web.app(net)) as address:
        assert ask(address + "api/count", saved())[1]["count"] == "1" + "0" * 5000


@pytest.mark.parametrize(
    ("body", "cause"),
    [
        (b" ", "the body is empty"),
        (b"{", "bad JSON"),
        (b'{"a": "\xff"}', "not UTF-8"),
        (b"[" * 100_000, "nested too deeply"),
        (b"1" * 5000, "too many digits"),
        ([], "not saved choices"),
        (saved(version=3), "version 3"),
        (saved([("gear", "hub")]), "did you mean 'gears'"),
        (saved([("gears", "hup")]), "choices[0]"),
        (saved([(["gears"], {})]), "choices[0]"),
        (saved([("size", float("nan"))]), "choices[0]"),
        (saved([("gears", "\ud800")]), "choices[0]"),
        (saved(rules=["size >"]), "requirements[0]"),
        (saved(rules=["__import__('os').getpid() > 0"]), "requirements[0]"),
        (saved(rules=["size.__class__ == 1"]), "requirements[0]"),
        (saved(rules=["table([size], 'sizes.csv')"]), "requirements[0]"),
        (saved(rules=["-" * 300 + "size > 0"]), "depth"),
        (saved(rules=["size < 9 ** 9 ** 9"]), "integer_bits"),
        (saved(rules=["size > " + "1 + " * 20_000 + "1"]), "50,000 characters"),
    ],
    ids=range(19),
)
def test_bad_input_gets_its_cause(bicycle, body, cause):
    status, answer = ask(bicycle + "options", body)
    assert status == 400 and cause in answer["error"]


@pytest.mark.parametrize(
    "more",
    [
        {"variable": "gears"},
        {"value": 1},
        {"rule": 3},
        {"exclude": True},
        {"rule": "rack", "value": 1},
        {"variable": "gears", "value": "hub", "exclude": "no"},
    ],
)
def test_half_a_question(bicycle, more):
    assert ask(bicycle + "why", saved(**more))[0] == 400


def test_why_a_value_cannot_be_excluded(bicycle):
    question = {"variable": "frame", "value": "aluminium", "exclude": True}
    assert ask(bicycle + "why", saved(**question))[1]["possible"]
    answer = ask(bicycle + "why", saved([("gears", "hub")], **question))[1]
    assert answer["give_up"] == NOTHING | {"choices": [["gears", "hub"]]}


def test_a_body_that_stalls_is_not_blamed_on_the_search():
    with served(arcwise.web.app(aw.read(BICYCLE), time_limit=0)) as address:
        status, answer = ask(address + "api/options", b"{", **{"Content-Length": "9"})
    assert status == 408 and "did not arrive" in answer["error"]


def test_a_large_body_is_refused(bicycle):
    status, answer = ask(bicycle + "options", b" " * 1_060_000)
    assert status == 413 and "larger than" in answer["error"]
    assert ask(bicycle + "options", b"\xef\xbb\xbf" + json.dumps(saved()).encode())[0] == 200


def test_a_slow_request_blocks_no_other_and_runs_out_of_time():
    """The first request stays inside the rule until the second has had its answer."""
    entered, leave = threading.Event(), threading.Event()

    def stuck_once(*_):
        if not entered.is_set():
            entered.set()
            leave.wait(60)
        return True

    net = aw.Network()
    net.add(aw.predicate(stuck_once, [net.var("x", range(3))]))
    with served(arcwise.web.app(net, time_limit=1.5)) as address, ThreadPoolExecutor() as pool:
        slow = pool.submit(ask, address + "api/options", saved())
        assert entered.wait(60)
        assert ask(address + "api/options", saved([("x", 1)]))[1]["options"] == {"x": [1]}
        status, answer = slow.result()
        leave.set()
    assert status == 503 and "time limit of 1.5 s" in answer["error"]


def test_a_time_limit_is_never_taken_for_no_solution():
    with served(arcwise.web.app(aw.read(BICYCLE), time_limit=0)) as address:
        for route in ("options", "why"):
            assert ask(f"{address}api/{route}", saved([("gears", "hub")]))[0] == 503


def test_many_clients_get_the_librarys_answers(shop):
    net, rng, bodies, expected = aw.read(SHOP), Random(2), [], []
    for _ in range(8):
        own = net.configurator()
        for name in rng.sample(list(own.options()), 6):
            own.choose(name, rng.choice(list(own.options(name))))
            bodies.append(own.to_json())
            expected.append(({x: list(vs) for x, vs in own.options().items()}, own.bounds("price")))
    with ThreadPoolExecutor(16) as pool:
        answers = pool.map(lambda body: ask(shop + "options", body)[1], bodies)
    assert [(each["options"], tuple(each["totals"]["price"])) for each in answers] == expected


@pytest.mark.posix
def test_the_command_serves_until_ctrl_c():
    line = [sys.executable, "-m", "arcwise", "serve", BICYCLE, "--port", "0"]
    with subprocess.Popen(
        line, stdout=subprocess.PIPE, stderr=subprocess.PIPE, text=True
    ) as server:
        try:
            address = server.stdout.readline().split(" at ")[1].split()[0]
            assert address.startswith("http://127.0.0.1:")
            assert ask(address + "api/model")[1]["title"] == "bicycle.toml"
            assert ask(address + "api/model", Host="elsewhere.example")[0] == 400
        finally:
            server.send_signal(signal.SIGINT)
        assert (server.wait(60), server.stderr.read()) == (130, "\narcwise: interrupted\n")


def test_the_command_says_what_is_wrong(cli, monkeypatch):
    with socket.create_server(("127.0.0.1", 0)) as taken:
        port = taken.getsockname()[1]
        assert f"cannot listen on 127.0.0.1, port {port}" in cli(
            f"serve {BICYCLE} --port {port}", 2
        )
    monkeypatch.setitem(sys.modules, "uvicorn", None)
    assert "pip install 'arcwise[web]'" in cli(f"serve {BICYCLE}", 2)
    with pytest.raises(aw.ModelError, match=r"aw\.read"):
        arcwise.web.app("shop.toml")


def test_a_features_attributes_read_as_they_were_written():
    with served(arcwise.web.app(aw.read(ROOT / "examples" / "laptop.uvl"))) as address:
        variables = ask(address + "api/model")[1]["variables"]
    assert "1.1" in [x["feature"]["attributes"].get("weight") for x in variables if "feature" in x]


def test_a_switch_reads_yes_and_no_in_reasons():
    net = aw.Network()
    roof, rack, size = net.bool_var("roof"), net.var("rack", [0, 1]), net.var("size", [0, 1, 2])
    net.add(~roof | (rack == 0), name="no rack"), net.add((rack == 1) | (size == 1), name="small")
    with served(arcwise.web.app(net)) as address:
        answer = ask(address + "api/why", saved([("size", 0)], variable="roof", value=True))[1]
    text = " ".join(each["text"] for each in answer["sentences"])
    assert answer["headline"] == "roof cannot be Yes:"
    assert all(words in text for words in ("size = 0", "rack is Yes", "roof is No"))
    own = net.configurator()
    own.choose(size, 0)
    assert "roof cannot be True" in str(own.why_not(roof, True))


def test_why_finds_no_conflict_among_choices_that_fit(bicycle):
    answer = ask(bicycle + "why", saved([("gears", "hub")]))[1]
    assert answer["possible"] and answer["headline"].startswith("There is no conflict")


def test_a_wide_range_does_not_take_all_the_time():
    net = aw.Network()
    x, y = net.vars("x", 2, range(10**9))
    net.add(x + y == 10**9), net.add(x % 7 == 3), net.add(net.var("n", [1, 2]) > 1)
    with served(arcwise.web.app(net, time_limit=1)) as address:
        status, answer = ask(address + "api/options", saved())
        assert (status, answer["options"]) == (200, {"x[0]": None, "x[1]": None, "n": [2]})
        assert ask(address + "api/options", saved([("x[0]", 10)]))[1]["options"]["x[0]"] == [10]
