"""A real Dask cluster of separate processes, on the loopback interface."""

import json
import os
import signal
import socket
import subprocess
import sys
from itertools import combinations, pairwise
from unittest import mock

import pytest

import arcwise as aw
from arcwise.api.network import network_of
from arcwise.cli.main import run
from arcwise.experiments.generators import langford, queens
from arcwise.parallel import rounds
from arcwise.parallel.cluster import Cluster
from tests.support.counting import only_listing

distributed = pytest.importorskip("distributed", reason="needs the extra 'dask'")
pytestmark = [
    pytest.mark.xdist_group("dask"),
    pytest.mark.filterwarnings("ignore::ResourceWarning"),
]


@pytest.fixture(scope="module")
def client():
    import dask

    with (
        # Else a worker that is down 15 s after an earlier kill is given up, and never restarts.
        dask.config.set({"distributed.deploy.lost-worker-timeout": "1h"}),
        distributed.LocalCluster(
            host="127.0.0.1",
            n_workers=2,
            threads_per_worker=1,
            processes=True,
            dashboard_address="127.0.0.1:0",
            silence_logs=50,
        ) as cluster,
        distributed.Client(cluster, set_as_default=False) as client,
    ):
        yield client


@pytest.fixture(params=["calm", "killed"])
def executor(request, client):
    """With "killed", a worker dies after the second answer, and its nanny starts another."""
    client.wait_for_workers(2, timeout=60)
    answers, next_answer = [], Cluster.next_answer

    def answer_and_kill(self):
        answers.append(next_answer(self))
        if request.param == "killed" and len(answers) == 2:
            os.kill(min(client.run(os.getpid, on_error="ignore").values()), signal.SIGKILL)
        return answers[-1]

    with mock.patch.object(Cluster, "next_answer", answer_and_kill):
        yield client.get_executor()
    assert len(answers) > 2


def test_counts(executor):
    with only_listing():
        assert network_of(queens(12)).count(executor=executor) == 14200


@pytest.mark.long
def test_optima(executor):
    net = aw.Network()
    marks = net.vars("m", 8, range(64))
    net.add([marks[0] == 0, aw.ordered(marks)])
    net.add(aw.all_different(b - a for a, b in combinations(marks, 2)))
    net.minimize(marks[-1])
    result = net.solve(executor=executor)
    assert (result.status, result.objective) == (aw.Status.OPTIMUM, 34)


@pytest.mark.long
def test_closures(executor):
    binary, wider = network_of(langford(3, 9)), network_of(langford(3, 9))
    wider.add(sum(wider.variables[::3]) <= 70)
    for net in binary, wider:
        for level in "singleton", "dual", "conservative-dual", "minimal-domains":
            with mock.patch.object(rounds, "_overhead", lambda _: -1):
                here, there = net.enforce(level), net.enforce(level, executor=executor)
            assert there.finished and there.domains == here.domains
            assert there.stats.removed_pairs == here.stats.removed_pairs


def test_lambdas_and_lists(client):
    net = aw.Network()
    xs = net.vars("x", 6, ["a", "b", "c"])
    net.add(aw.predicate(lambda a, b: a <= b, pair) for pair in pairwise(xs))
    found = [tuple(each.values()) for each in net.solutions(executor=client.get_executor())]
    assert sorted(found) == sorted(tuple(each.values()) for each in net.solutions())


def test_no_task_carries_the_network(client):
    executor = client.get_executor()
    with (
        mock.patch.object(executor, "submit", wraps=executor.submit) as submit,
        mock.patch("arcwise.parallel.dask._SECONDS_TO_ANSWER", 60),
        mock.patch("arcwise.parallel.dask.DaskWorkers.count", return_value=2),
        mock.patch("arcwise.parallel.spread.frontier._SECONDS_TO_SPLIT", 60),
        only_listing(),
    ):
        client.wait_for_workers(2, timeout=60)
        assert network_of(queens(9)).count(executor=executor) == 352
    assert submit.call_count >= 32 and not any(call.args[2] for call in submit.call_args_list)


def test_a_workers_error_has_its_cause(client):
    net, caller = aw.Network(), os.getpid()
    rule = aw.predicate(lambda *v: 1 / (os.getpid() == caller), net.vars("x", 8, range(9)))
    net.add(rule, name="elsewhere")
    with pytest.raises(aw.Error, match="elsewhere") as caught:
        net.count(executor=client.get_executor())
    assert isinstance(caught.value.__cause__, ZeroDivisionError)


def test_a_client_is_not_an_executor(client):
    with pytest.raises(aw.ModelError, match="call its get_executor"):
        network_of(queens(4)).count(executor=client)


def test_the_commands(client, tmp_path, capsys):
    def call(*words):
        assert run([*map(str, words), "--cluster", client.scheduler.address, "--json"]) == 0
        return json.loads(capsys.readouterr().out)

    files = [tmp_path / f"{n}.xml" for n in (3, 4, 8)]
    for file in files:
        network_of(queens(int(file.stem))).write(file)
    assert call("solve", files[2], "--count")["count"] == 92
    assert len(call("solve", files[2], "--all")["solutions"]) == 92
    assert call("solve", files[0])["status"] == "UNSAT"
    assert call("enforce", files[1], "--level", "singleton")["values"] == 8
    runs = call("compare", *files, tmp_path / "none.xml", "--level", "singleton")["runs"]
    assert [each["values"] for each in runs] == [0, 8, 64, None]
    assert [each["file"] for each in runs[:3]] == list(map(str, files))
    assert runs[3]["status"] == "refused" and "none.xml" in runs[3]["reason"]


def test_an_unreachable_scheduler(tmp_path, capsys):
    network_of(queens(4)).write(file := tmp_path / "q.xml")
    with socket.socket() as ours, mock.patch("arcwise.parallel.dask._SECONDS_TO_CONNECT", 0.3):
        ours.bind(("127.0.0.1", 0))  # bound and not listening, so nothing else can be there
        address = f"tcp://127.0.0.1:{ours.getsockname()[1]}"
        assert run(["solve", str(file), "--cluster", address]) == 2
    assert f"there is no Dask scheduler at {address}: nothing answers" in capsys.readouterr().err


def test_a_malformed_address_gets_one_line(tmp_path):
    network_of(queens(4)).write(file := tmp_path / "q.xml")
    command = [sys.executable, "-m", "arcwise", "solve", file, "--cluster", "tcp://127.0.0.1:x"]
    done = subprocess.run(command, capture_output=True, text=True, timeout=60, check=False)
    (line,) = done.stderr.splitlines()
    assert done.returncode == 2 and "there is no Dask scheduler" in line


def test_a_lost_scheduler_ends_the_command(tmp_path, capsys):
    network_of(queens(8)).write(file := tmp_path / "q.xml")
    options = {"host": "127.0.0.1", "dashboard_address": "127.0.0.1:0", "silence_logs": 50}
    next_answer = Cluster.next_answer
    with distributed.LocalCluster(n_workers=0, **options) as cluster:

        def close_and_wait(self):
            cluster.close()
            return next_answer(self)

        words = ["solve", str(file), "--count", "--time-limit", "30"]
        with mock.patch.object(Cluster, "next_answer", close_and_wait):
            assert run([*words, "--cluster", cluster.scheduler_address]) == 2
    assert "the connection to the Dask scheduler is lost" in capsys.readouterr().err
