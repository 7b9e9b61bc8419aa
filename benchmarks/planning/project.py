"""A project of 60 tasks on four scarce resources (RCPSP), like those of PSPLIB's set j60."""

from __future__ import annotations

from random import Random
from typing import Any

TASKS, RESOURCES = 60, 4


class Project:
    """`strength` puts each capacity between the greatest demand, at 0, and plenty, at 1."""

    def __init__(self, seed: int, strength: float) -> None:
        rng, tasks = Random(seed), range(TASKS)
        self.days = days = [rng.randint(1, 10) for _ in tasks]
        self.demands = [
            [rng.randint(1, 10) * (rng.random() < 0.6) for _ in tasks] for _ in range(RESOURCES)
        ]
        self.arcs: list[tuple[int, int]] = []
        earliest = [0] * TASKS
        for then in tasks[3:]:
            for first in rng.sample(range(max(0, then - 20), then), rng.randint(1, 2)):
                self.arcs.append((first, then))
                earliest[then] = max(earliest[then], earliest[first] + days[first])
        running = [[i for i in tasks if 0 <= t - earliest[i] < days[i]] for t in earliest]
        peaks = (max(sum(row[i] for i in each) for each in running) for row in self.demands)
        self.capacities = [round(10 + strength * (peak - 10)) for peak in peaks]


def for_arcwise(seed: int, strength: float) -> Any:
    import arcwise as aw

    project, net = Project(seed, strength), aw.Network()
    start, days = net.vars("start", TASKS, range(sum(project.days))), project.days
    net.add(start[first] + days[first] <= start[then] for first, then in project.arcs)
    for demands, capacity in zip(project.demands, project.capacities, strict=True):
        net.add(aw.cumulative(start, days, demands, capacity))
    net.minimize(aw.maximum(x + n for x, n in zip(start, days, strict=True)))
    return net


def for_cp_sat(seed: int, strength: float) -> Any:
    from ortools.sat.python import cp_model

    project, model = Project(seed, strength), cp_model.CpModel()
    days, horizon = project.days, sum(project.days)
    start = [model.new_int_var(0, horizon - 1, "") for _ in days]
    for first, then in project.arcs:
        model.add(start[first] + days[first] <= start[then])
    spans = [model.new_fixed_size_interval_var(x, n, "") for x, n in zip(start, days, strict=True)]
    for demands, capacity in zip(project.demands, project.capacities, strict=True):
        model.add_cumulative(spans, demands, capacity)
    makespan = model.new_int_var(0, 2 * horizon, "")
    model.add_max_equality(makespan, [span.end_expr() for span in spans])
    model.minimize(makespan)
    return model
