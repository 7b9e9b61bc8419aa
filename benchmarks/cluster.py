"""Counting queens on one Dask worker and on two, and what a task and a message cost.

python benchmarks/cluster.py [--queens 14] [--repeats 3]
"""

import argparse
import pickle
from functools import partial
from time import perf_counter, process_time
from unittest import mock
from uuid import uuid4

from distributed import Client, LocalCluster

from arcwise.api.network import network_of
from arcwise.base.budget import Budget
from arcwise.experiments.generators import queens
from arcwise.parallel.cluster import Cluster


def timed(job):
    started = perf_counter()
    return job(), perf_counter() - started


def unseen_queens(size):
    """A worker keeps its cache for a network that it knows, so each run gets another."""
    net = network_of(queens(size))
    net.var(f"run_{uuid4().hex}", [0])
    return net


def _empty_engine(_model, _budget):
    return None


def task_cost(executor, tasks=500):
    """Seconds of the process that holds the caller and the scheduler, for a task with no work."""
    with Cluster(executor, Budget()) as cluster:
        network = cluster.pack(_empty_engine, queens(4))
        cluster.broadcast(network)
        started = process_time()
        for _ in range(tasks):
            while not cluster.has_room:
                cluster.next_answer()
            cluster.submit(network, bool)
        while cluster.is_busy:
            cluster.next_answer()
        return (process_time() - started) / tasks


def message_sizes(net, executor):
    sizes, next_answer = [], Cluster.next_answer

    def noted(self):
        label, answer = next_answer(self)
        sizes.append(len(pickle.dumps(answer)))
        return label, answer

    with (
        mock.patch.object(Cluster, "next_answer", noted),
        mock.patch.object(executor, "submit", wraps=executor.submit) as submit,
    ):
        net.count(executor=executor)
    sent = [len(call.args[1]) for call in submit.call_args_list]
    return len(sent), sum(sent) // max(1, len(sent)), sum(sizes) // max(1, len(sizes))


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--queens", type=int, default=14)
    parser.add_argument("--repeats", type=int, default=3)
    options = parser.parse_args()
    settings = {"host": "127.0.0.1", "threads_per_worker": 1, "dashboard_address": "127.0.0.1:0"}
    with LocalCluster(n_workers=2, **settings) as cluster, Client(cluster) as client:
        first, second = client.nthreads()
        ways = {
            "no executor": None,
            "one worker": client.get_executor(workers=[first]),
            "two workers": client.get_executor(workers=[first, second]),
        }
        best, counts = dict.fromkeys(ways, float("inf")), set()
        for executor in ways.values():
            list(unseen_queens(8).solutions(executor=executor))  # the workers import arcwise
        for _ in range(options.repeats):
            for name, executor in ways.items():
                net = unseen_queens(options.queens)
                count, seconds = timed(partial(net.count, executor=executor))
                best[name] = min(best[name], seconds)
                counts.add(count)
        (count,) = counts
        print(f"{options.queens} queens: {count:,} solutions")
        for name, seconds in best.items():
            print(f"{name:12} {seconds:6.2f} s  {best['one worker'] / seconds:.2f}x")
        net = unseen_queens(options.queens)
        tasks, sent, received = message_sizes(net, ways["two workers"])
        print(f"{tasks} tasks, of {sent} bytes out and {received} back on average")
        print(f"the network is {len(pickle.dumps(net)):,} bytes")
        print(f"an empty task costs {1000 * task_cost(ways['two workers']):.2f} ms")


if __name__ == "__main__":
    main()
