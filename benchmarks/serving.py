"""What `arcwise serve` adds to a configurator's calls under 16 clients, and its memory.

    python benchmarks/serving.py MODEL

Each client sends the steps of its own random customers. Every answer is checked against the
library's, which makes the same calls in the same order in this process.
"""

from __future__ import annotations

import argparse
import json
import subprocess
from concurrent.futures import ThreadPoolExecutor
from http.client import HTTPConnection
from itertools import islice
from random import Random
from statistics import mean, median
from time import perf_counter, process_time
from urllib.parse import urlsplit

import psutil
from measure import arcwise, describe_machine, positive, print_table

import arcwise as aw

CLIENTS = 16
#: Requests of each client between two readings of the server's CPU clock, which ticks in 10 ms.
BATCH = 5


def steps(net, seed):
    """Saved choices without end: a customer clicks until nothing is open, and the next starts."""
    random = Random(seed)
    while True:
        shop = net.configurator()
        while free := [name for name, left in shop.options().items() if len(left) > 1]:
            name = random.choice(free)
            shop.choose(name, random.choice(list(shop.options(name))))
            yield shop.to_json()


def by_library(shop, bodies):
    started, offers = process_time(), []
    for body in bodies:
        shop.from_json(body)
        offers.append(shop.options())
    seconds = process_time() - started
    return seconds, [{name: list(left) for name, left in each.items()} for each in offers]


def client(connection, bodies):
    for body in bodies:
        started = perf_counter()
        connection.request("POST", "/api/options", json.dumps(body))
        yield json.load(connection.getresponse())["options"], perf_counter() - started


def measure(net, server, connections, requests):
    shop, size = net.configurator(), CLIENTS * BATCH
    customers = [steps(net, seed) for seed in range(CLIENTS)]
    ours, theirs, waits, memory = [], [], [], []
    with ThreadPoolExecutor(CLIENTS) as pool:
        for batch in range(requests // size):
            bodies = [list(islice(each, BATCH)) for each in customers]
            in_turns = [body for turn in zip(*bodies, strict=True) for body in turn]
            seconds, expected = by_library(shop, in_turns)
            before = sum(server.cpu_times()[:2])
            answers = list(pool.map(list, map(client, connections, bodies)))
            ours.append((sum(server.cpu_times()[:2]) - before) * 1000 / size)
            theirs.append(seconds * 1000 / size)
            in_turns = [answer for turn in zip(*answers, strict=True) for answer in turn]
            if [options for options, _ in in_turns] != expected:
                raise SystemExit("the server's options are not the library's")
            waits += [1000 * wait for _, wait in in_turns]
            memory.append([(batch + 1) * size, server.memory_info().rss / 2**20])
    rows = [[f.__name__, f(ours), f(theirs), f(ours) - f(theirs), f(waits)] for f in (median, mean)]
    headings = ["", "server CPU, ms", "library CPU, ms", "added, ms", "client's wait, ms"]
    print_table("A request", headings, rows)
    print_table("Memory", ["requests", "resident, MiB"], memory[:: -(len(memory) // 10 or 1)][::-1])


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("model", help="a model without totals, such as the big Renault car")
    parser.add_argument("--requests", type=positive, default=20_000)
    arguments = parser.parse_args()
    print(describe_machine())
    command = list(map(str, arcwise("serve", arguments.model, "--port", 0)))
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as process:
        try:
            address = urlsplit(process.stdout.readline().rpartition(" at ")[2].split()[0])
            connections = [HTTPConnection(address.netloc) for _ in range(CLIENTS)]
            server = psutil.Process(process.pid)
            measure(aw.read(arguments.model), server, connections, arguments.requests)
        finally:
            process.terminate()


if __name__ == "__main__":
    main()
